"""Measures each target beside its peer, checks that the answers agree, and prints a table.

Usage: python benchmarks/run.py [TEXT ...], for only the jobs whose names hold one of the texts.
"""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import coefficient_jobs
import jobs
import peers
import sympy
from machine import hardware

import gfbirkhoff as gfb

COMMAND = "gfbirkhoff ehrhart 4"
# The unit of most targets.
U = "Normaliz, B_5"


def ours(name: str) -> dict[str, Any]:
    if name == COMMAND:
        return min((_command() for _ in range(5)), key=lambda result: result["first"])
    script = Path(__file__).with_name("jobs.py")
    return json.loads(subprocess.check_output([sys.executable, script, name]))


def _command() -> dict[str, Any]:
    start = time.perf_counter()
    answer = subprocess.check_output([sys.executable, "-m", *COMMAND.split()], text=True)
    seconds = time.perf_counter() - start
    return {"first": seconds, "warm": seconds, "answer": answer.strip()}


def in_turns(job: str, other: str) -> tuple[dict[str, Any], peers.Result]:
    """Compare two of our own jobs. They alternate, since the machine's speed drifts."""
    rounds = [(ours(job), ours(other)) for _ in range(2)]
    first, second = (min(side, key=lambda run: run["warm"]) for side in zip(*rounds, strict=True))
    return first, (second["warm"], second["answer"])


PEERS: dict[str, Callable[[], peers.Result]] = {
    "`sympy.series`, B_3": partial(peers.sympy_series, 3),
    "`import sympy`": peers.import_sympy,
    "barvinok, B_4": partial(peers.barvinok_ehrhart, 4),
    "LattE, B_5": partial(peers.latte_ehrhart, 5),
    "LattE, the same integral": partial(peers.latte_integral, 4, jobs.INTEGRAND),
    "LattE, its integral": partial(peers.latte_integral, 4, jobs.SUMMAND),
    "LattE, 4×4 table": partial(peers.latte_count, gfb.transportation(*jobs.HAIR_AND_EYES)),
    "LattE, 5×5 table": partial(peers.latte_count, gfb.transportation(*jobs.TABLE_5)),
    "LattE, with bounds": partial(peers.latte_count, jobs.shape("4×4 table with bounds")),
    U: partial(peers.normaliz_ehrhart, 5),
    "Normaliz, CRY_9, stopped at 120 s": partial(peers.normaliz_at_most, gfb.cry(9), 120),
    "Normaliz, magic(5)": lambda: peers.normaliz_series(gfb.magic(5)),
    "Normaliz, f-vector of B_5": lambda: peers.normaliz_f_vector(gfb.birkhoff(5)),
    "Normaliz, condorcet 4": lambda: peers.normaliz_series(jobs.condorcet(4)),
    "LattE, symmetric(6)": lambda: peers.latte_count(jobs.scaled(gfb.symmetric(6), 1000)),
    **{
        f"LattE, {k}": lambda k=k: peers.latte_file(jobs.latte_example(k))
        for k in jobs.LATTE_EXAMPLES
    },
    "two seconds": lambda: (2.0, "True"),
    "Normaliz, volume of B_6": partial(peers.normaliz_volume, 6),
}


class Target(NamedTuple):
    """The peer's time over ours must be at least `ratio`. `same` compares their answers."""

    job: str
    peer: str
    ratio: float | None
    same: bool = False
    clock: str = "warm"
    megabytes: float = math.inf
    may_compile: bool = True
    expected: Callable[[], Any] | None = None


def cry_volume(n: int) -> int:
    return math.prod(map(sympy.catalan, range(n - 1)))


def facet_volume(n: int) -> sympy.Expr:
    return gfb.birkhoff(n).volume("normalized") / n


def magic(n: int, t: int) -> int:
    return gfb.birkhoff(n).count_lattice_points(t)


def both_ways(name: str, peer: str, ratio: float, **options: Any) -> list[Target]:
    if "count" in jobs.SHAPES[name]:
        options["expected"] = lambda: jobs.SHAPES[name]["count"]
    return [Target(job, peer, ratio, **options) for job in (name, f"{name}, transposed")]


TARGETS = [
    Target(COMMAND, "`import sympy`", 1 / 3, clock="first"),
    Target("B_3, symbolic", "`sympy.series`, B_3", 200, same=True),
    Target("B_4", "barvinok, B_4", None, same=True),
    Target("B_5", U, 200, same=True, clock="first", may_compile=False),
    Target("B_5, symbolic", "LattE, B_5", 8, same=True, megabytes=500),
    Target("B_6, symbolic", U, 1 / 25, megabytes=1000, expected=partial(jobs.ehrhart, 6, "count")),
    Target("the limit s → 0 for a facet of B_5", U, 1, expected=lambda: 120 - 24),
    Target("x^1001 in sin(x)·cos(x)", U, 20, expected=lambda: 2**1000 / sympy.factorial(1001)),
    Target(
        "x^(10^18) in the Ehrhart series of B_5",
        U,
        100,
        expected=lambda: gfb.birkhoff(5).count_lattice_points(10**18),
    ),
    Target("+, *, diff, at, ==, hash and printing for B_12", U, None, expected=lambda: True),
    Target("the constant term of f at exp(τc) for B_10", "B_10", 1 / 2, same=True),
    Target(
        "a second derivative at z = 1 for B_8", "the sum of x_0_0·x_1_1 over B_8", 1 / 2, same=True
    ),
    Target("s⁰ in f at z_0_0 = s for B_8", U, 20, expected=lambda: True),
    Target("3×3 magic squares at t = 300, by subs and coeff", U, 10, expected=lambda: 20201),
    Target("equals for two roots of B_5", U, 4, expected=lambda: True),
    Target("equals by evaluation, B_5", U, None, expected=lambda: True),
    Target(
        "the permanent of a 5×5 circulant",
        U,
        10,
        expected=lambda: sympy.expand(jobs.CIRCULANT.per()),
    ),
    Target(
        "traces of B_5, symbolic t",
        U,
        1 / 2,
        expected=lambda: gfb.birkhoff(5).weight_polynomial(sympy.eye(5), 3).subs("q", 2),
    ),
    Target("a sum over B_4", "LattE, its integral", 20, same=True),
    Target("a sum over B_6", U, 1, expected=lambda: gfb.birkhoff(6).integrate(jobs.SUMMAND)),
    Target("the chamber of a 4×4 table", U, 4, expected=partial(jobs.tables, jobs.HAIR_AND_EYES)),
    Target("B_5, cones", U, 100, same=True),
    Target("B_6, cones", U, 3, expected=partial(jobs.ehrhart, 6, "count")),
    Target("a facet of B_6, cones", U, 3, expected=partial(jobs.facet, "count")),
    Target("CRY_10, cones", U, 1, expected=partial(cry_volume, 10)),
    Target("volume of B_6, cones", "Normaliz, volume of B_6", 20, same=True),
    Target(
        "B_7, cones",
        U,
        1 / 30,
        megabytes=500,
        expected=partial(jobs.ehrhart, 7, "count"),
    ),
    Target("a monomial over B_4", "LattE, the same integral", 1000, same=True),
    Target("a monomial over B_4, kernel loaded", "LattE, the same integral", 1000, same=True),
    Target("mean of trace^10 over B_6", "Normaliz, volume of B_6", 1),
    Target("mean of a monomial over B_6", "Normaliz, volume of B_6", 1),
    Target("traces of B_5 at t = 30", U, 4),
    Target("CRY_9", "Normaliz, CRY_9, stopped at 120 s", 1000, expected=partial(cry_volume, 9)),
    Target("CRY_15", U, 10, expected=partial(cry_volume, 15)),
    Target("CRY_20", U, 1 / 2, megabytes=2000, expected=partial(cry_volume, 20)),
    Target("the netflow (1, …, 1, −40)", U, 10),
    Target("2ρ of A_14", U, 4),
    Target("a facet of B_9", U, 1, expected=partial(facet_volume, 9)),
    Target("a facet of B_10", U, 1 / 20, expected=partial(facet_volume, 10)),
    Target("B_8 with two zeros", U, 2),
    Target("mean of x_0_0²·x_0_1·x_2_1 over B_8", U, 1),
    Target("mean of x_0_0³ over B_9", U, 1 / 2),
    Target("traces of B_7 at t = 10", U, 10, expected=partial(magic, 7, 10)),
    Target("traces of B_10 at t = 4", U, 10, expected=partial(magic, 10, 4)),
    Target("refusing CRY_60", "two seconds", 1, same=True, clock="first"),
    Target("refusing a facet of B_20", "two seconds", 1, same=True, clock="first"),
    Target("refusing a 30×30 table", "two seconds", 1, same=True, clock="first"),
    *both_ways("2×100 table", U, 20),
    *both_ways("3×20 table", U, 20),
    *both_ways("4×15 table", U, 20),
    *both_ways("4×20 table", U, 1 / 2),
    *both_ways("birthdays", U, 3, megabytes=1000),
    *both_ways("finches", U, 100),
    *both_ways("lizards", U, 10),
    *both_ways("mammals", U, 2),
    *both_ways("4×4 table with bounds", "LattE, with bounds", 50, same=True),
    Target("mammals", "mammals, one worker", 1.1, same=True),
    Target("mammals, Dask", "mammals", 1 / 1.15, same=True),
    Target("5×5 alternating sign matrices", U, 1, expected=lambda: 201675688),
    Target("10,000 samples, finches", U, 4),
    Target("10,000 samples, hair and eyes", U, 4),
    Target("B_10", U, 4),
    Target("B_10, two workers", "B_10, one worker", 1.8, same=True),
    Target("B_11", U, 1 / 5, megabytes=500),
    Target("B_11, checkpoint", "B_11", 1 / 1.15, same=True),
    Target("B_11, Dask", "B_11", 1 / 1.15, same=True),
    Target("4×4 table", "LattE, 4×4 table", None, same=True, clock="first", may_compile=False),
    Target("5×5 table", "LattE, 5×5 table", 300, same=True),
    Target("6×6 table", "LattE, 5×5 table", 1, megabytes=500),
    Target("6×6 table, margins × 10^6", "6×6 table", 1 / 4),
    Target("magic(4)", "two seconds", 2, clock="first", may_compile=False),
    Target("magic(5)", U, 20),
    Target("magic(5)", "Normaliz, magic(5)", 100, same=True),
    Target("symmetric(7)", U, 10),
    Target("symmetric(8)", U, 1),
    Target("magic(6)", U, 1 / 4, megabytes=1000),
    Target("condorcet 4", "Normaliz, condorcet 4", 30, same=True),
    Target("symmetric(6) at t = 1000", "LattE, symmetric(6)", 100, same=True),
    *(
        Target(k, f"LattE, {k}", 10, same=True)
        for k in jobs.LATTE_EXAMPLES
        if "LATTE_EXAMPLES" in os.environ
    ),
    *(Target(k, U, job.ratio, expected=job.expected) for k, job in coefficient_jobs.JOBS.items()),
    Target("the f-vector of B_5", U, 10),
    Target("the f-vector of B_5", "Normaliz, f-vector of B_5", 1, same=True),
    Target("all faces of B_4", U, 10, expected=lambda: sum(gfb.birkhoff(4).f_vector())),
    Target("decomposing a dense 100×100 matrix", U, 2, expected=lambda: 1),
    Target("refusing the f-vector of B_8", "two seconds", 1, same=True, clock="first"),
    Target("B_9 from a file", "B_9", 1 / 1.5, same=True),
    Target("refusing magic(9)", "two seconds", 1, same=True, clock="first"),
    *(
        Target(f"refusing {m} dense equations in 200 variables", "two seconds", 1, same=True)
        for m in (5, 20, 50)
    ),
]


@cache
def peer(name: str) -> peers.Result:
    return PEERS[name]()


def figure(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}"


def row(target: Target) -> list[str]:
    if target.peer in jobs.JOBS:
        result, other = in_turns(target.job, target.peer)
    else:
        result, other = ours(target.job), peer(target.peer)
    answers = [other[1]] if other and target.same else []
    answers += [jobs.written(target.expected())] if target.expected else []
    if any(answer != result["answer"] for answer in answers):
        sys.exit(f"{target.job}: we give {result['answer']}, and the others {answers}")
    memory = result.get("megabytes")
    cells = [
        target.job,
        figure(result["first"]),
        figure(result["warm"]),
        f"{memory:.0f}" if memory else "",
    ]
    if other is None:
        return [*cells, target.peer, "not installed", "", "", ""]
    ratio = other[0] / result[target.clock]
    met = ratio >= (target.ratio or 0) and (memory or 0) < target.megabytes
    met &= target.may_compile or not result["compiled"]
    wanted = [figure(target.ratio)] if target.ratio else []
    wanted += ["first call"] * (target.clock == "first") + ["no compiler"] * (
        not target.may_compile
    )
    wanted += [f"{target.megabytes} MB"] * (target.megabytes < math.inf)
    return [
        *cells,
        target.peer,
        figure(other[0]),
        figure(ratio),
        ", ".join(wanted),
        "met" if met else "**missed**",
    ]


def main(texts: list[str]) -> None:
    # Fill the cache of compiled code, so that a first call is that of any later Python process.
    jobs.load_kernels()
    print(f"{hardware()}\n")
    print("| Job | First (s) | Warm (s) | MB | Peer | Peer (s) | Ratio | Target | |")
    print("|---|--:|--:|--:|---|--:|--:|---|---|")
    for target in TARGETS:
        if not texts or any(text in target.job for text in texts):
            print(f"| {' | '.join(row(target))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
