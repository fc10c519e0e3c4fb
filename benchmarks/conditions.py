"""Times counts with parameters beside barvinok, or checks random ones.

Usage: python benchmarks/conditions.py [--check COUNT [COUNT_FOR_BARVINOK]]

B is barvinok's time for the same count, and U is Normaliz's for B_5. barvinok needs an environment
of its own, whose Python is named by the variable BARVINOK_PYTHON.
"""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import jobs
import peers
import sympy
from machine import hardware

import gfbirkhoff as gfb

sys.path.insert(0, str(jobs.ROOT))
from tests.conditions import (
    check_by_enumeration,
    distinct_squares,
    in_python,
    kostant,
    random_condition,
    roots_of_a,
    roots_of_b,
)

Problem = tuple[Sequence[Any], Sequence[sympy.Symbol]]

_STOPPED_AFTER = 120
_SCRIPT = """
import islpy, json, sys, time
start = time.perf_counter()
count = islpy.Set(sys.argv[1]).card()
seconds = time.perf_counter() - start
print(json.dumps([seconds, [str(count.eval_with_dict(each)) for each in json.loads(sys.argv[2])]]))
"""


def in_isl(node: Any) -> str:
    node = sympy.S(node)
    if isinstance(node, sympy.Rel):
        scale = sympy.lcm(
            [
                term.as_coeff_Mul()[0].q
                for term in sympy.Add.make_args(sympy.expand(node.lhs - node.rhs, deep=False))
            ]
        )
        return f"{in_isl(scale * (node.lhs - node.rhs))} {node.rel_op.replace('==', '=')} 0"
    if isinstance(node, sympy.logic.boolalg.BooleanFunction | sympy.logic.boolalg.BooleanAtom):
        if not isinstance(node := sympy.to_nnf(node, simplify=False), sympy.And | sympy.Or):
            return in_isl(node) if node.args else str(node).lower()
        return f" {type(node).__name__.lower()} ".join(f"({in_isl(each)})" for each in node.args)
    if node.is_Atom:
        return str(node)
    if node.is_Add:
        return " + ".join(map(in_isl, node.args))
    if node.is_Mul:
        number, rest = node.as_coeff_Mul()
        return f"{number}*({in_isl(rest)})"
    if isinstance(node, sympy.Mod):
        value, modulus = node.args
        return (
            f"{in_isl(value)} + {-modulus}*{in_isl(sympy.floor(value / modulus, evaluate=False))}"
        )
    if isinstance(node, sympy.floor | sympy.ceiling):
        top, bottom = node.args[0].as_numer_denom()
        return f"{'floor' if isinstance(node, sympy.floor) else 'ceil'}(({in_isl(top)})/{bottom})"
    options = (node.args[0], -node.args[0]) if isinstance(node, sympy.Abs) else node.args
    return f"{'min' if isinstance(node, sympy.Min) else 'max'}({', '.join(map(in_isl, options))})"


def parameters_of(problem: Problem) -> list[sympy.Symbol]:
    return sorted(sympy.Tuple(*problem[0]).free_symbols - set(problem[1]), key=str)


def barvinok(
    problem: Problem, points: Sequence[Sequence[int]], most: float
) -> tuple[float, list[int]] | None:
    """Return its time, and its counts at these parameters. Return None if it gives no answer."""
    names = list(map(str, parameters_of(problem)))
    condition = " and ".join(f"({in_isl(each)})" for each in problem[0])
    text = f"[{', '.join(names)}] -> {{ {list(problem[1])} : {condition} }}"
    values = json.dumps([dict(zip(names, point, strict=True)) for point in points])
    try:
        done = subprocess.run(
            [os.environ["BARVINOK_PYTHON"], "-c", _SCRIPT, text, values],
            capture_output=True,
            timeout=most,
            check=True,
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    seconds, counts = json.loads(done.stdout)
    return seconds, list(map(int, counts))


def polynomials(problem: Problem) -> int:
    return sum(chamber.polynomial is not None for chamber in gfb.chambers(*problem))


def rows() -> Iterator[
    tuple[str, Problem, Callable[[Problem], Any], Callable[[float, float], float]]
]:
    """Yield each job's name, problem and call, and its target from U and B."""

    def usual(u: float, b: float) -> float:
        return u / 12 + 3 * b

    def count(problem: Problem) -> Any:
        return gfb.count(*problem)

    i, j, k, m, n = sympy.symbols("i j k m n")
    nest = [i >= 0, i < n, j >= 0, j <= i, j < m, k >= 0, k < i + j], [i, j, k]
    cells = [
        [int(r == a) for a in range(3)] + [int(c == a) for a in range(2)]
        for r in range(3)
        for c in range(3)
    ]
    yield "a nest of three loops with two parameters", nest, count, usual
    yield "Kostant's function for A_3", kostant(roots_of_a(3)), count, usual
    yield "Kostant's function for B_3", kostant(roots_of_b(3)), count, usual
    yield "3×3 magic squares with distinct entries", distinct_squares(3, n, True), count, usual
    yield "the 48 polynomials of A_4", kostant(roots_of_a(4)), polynomials, usual
    yield "the 342 polynomials of 3×3 tables", kostant(cells), polynomials, lambda u, b: b
    yield "the 820 polynomials of A_5", kostant(roots_of_a(5)), polynomials, lambda u, b: 4 * u
    yield (
        "the first chamber of A_7, with no formula",
        kostant(roots_of_a(7)),
        lambda p: next(gfb.chambers(*p)),
        lambda u, b: u / 2,
    )
    yield (
        "3×3 semi-magic squares with distinct entries",
        distinct_squares(3, n, False),
        count,
        lambda u, b: 4 * u,
    )


def table() -> None:
    if (unit := peers.normaliz_ehrhart(5)) is None or "BARVINOK_PYTHON" not in os.environ:
        sys.exit("this benchmark needs Normaliz and barvinok")
    print(f"{hardware()}. U = {unit[0]:.3g} s.\n")
    print("| Job | Warm (s) | B (s) | Target (s) | |\n|---|--:|--:|--:|---|")
    for name, problem, job, target in rows():
        warm = jobs.measure(partial(job, problem), 1.0)["warm"]
        # barvinok has no call for a single chamber.
        theirs = None if "first" in name else barvinok(problem, [], _STOPPED_AFTER)
        most = target(unit[0], theirs[0] if theirs else _STOPPED_AFTER)
        text = f"{theirs[0]:.2g}" if theirs else "" if "first" in name else f"over {_STOPPED_AFTER}"
        verdict = "met" if warm <= most else "**missed**"
        print(f"| {name} | {warm:.2g} | {text} | {most:.2g} | {verdict} |", flush=True)


def check(count: int, with_barvinok: int = 0) -> None:
    tally = Counter[str]()
    for seed in range(count):
        try:
            with gfb.config(limit=30):
                found = check_by_enumeration(seed)
        except gfb.TooLargeError:
            tally["refused"] += 1
            continue
        tally["agreed with enumeration"] += 1
        problem, chooser = random_condition(seed)[:2], random.Random(seed)
        if tally["agreed with barvinok"] < with_barvinok and (symbols := parameters_of(problem)):
            points = [
                [chooser.randint(-(10**k), 10**k) for _ in symbols] for k in (1, 2, 4, 6, 9) * 6
            ]
            theirs = barvinok(problem, points, 10)
            assert not theirs or theirs[1] == list(map(in_python(found, symbols), points)), seed
            tally["agreed with barvinok" if theirs else "no answer from barvinok"] += 1
    print(dict(tally))


if __name__ == "__main__":
    jobs.load_kernels()
    if sys.argv[1:2] == ["--check"]:
        check(*map(int, sys.argv[2:]))
    else:
        table()
