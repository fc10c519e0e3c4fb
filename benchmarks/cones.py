"""Times cones beside Normaliz, or checks random ones against it and against enumeration.

Usage: python benchmarks/cones.py [--check COUNT]

N is Normaliz's time for the same job, and U that for B_5. If NORMALIZ_EXAMPLES names a folder, the
rays and the facets of each of its input files that we read are timed too.
"""

from __future__ import annotations

import io
import json
import os
import random
import re
import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import jobs
import peers
import sympy
from machine import hardware

import gfbirkhoff as gfb

sys.path.insert(0, str(jobs.ROOT))
from tests.polyhedra import by_relations, check_by_enumeration, random_generators
from tests.systems import knapsack

KNAPSACK = [12223, 12224, 36674, 61119, 85569]
# A name, our job, Normaliz's input if it has one, and the target in seconds from U and N.
Row = tuple[str, Callable[[], Any], str, Callable[[float, float], float]]


def matrix(kind: str, rows: Any) -> str:
    return "\n".join([f"{kind} {len(rows)}", *(" ".join(map(str, row)) for row in rows), ""])


def lecture_hall(n: int) -> str:
    rows = [
        [(k + 1) * -(j == k - 1) + k * (j == k) + (j == k == 0) for j in range(n)] for k in range(n)
    ]
    return f"amb_space {n}\n{matrix('inequalities', rows)}total_degree\n"


def read(text: str) -> gfb.Polyhedron:
    return gfb.read_polyhedron(io.StringIO(text))


def everything(text: str) -> Any:
    cone = read(text)
    return (
        len(cone.rays()),
        len(cone.inequalities),
        cone.hilbert_series(),
        len(cone.hilbert_basis()),
    )


def sizes(text: str) -> Any:
    found = read(text)
    return len(found.rays()), len(found.inequalities)


def rows() -> Iterator[Row]:
    def usual(u: float, n: float) -> float:
        return u / 24 + 3 * n

    whole = "HilbertSeries HilbertBasis"
    for case in json.loads((jobs.ROOT / "tests" / "data" / "cones.json").read_text())["cones"]:
        d = len(case["generators"][0])
        text = f"amb_space {d}\n{matrix('cone', case['generators'])}grading unit_vector {d}\n"
        name = f"all of a cone in {d} variables, with a basis of {case['hilbert_basis']}"
        yield name, partial(everything, text), text + whole, usual
    for n in (8, 10):
        yield (
            f"all of lecture hall {n}",
            partial(everything, lecture_hall(n)),
            lecture_hall(n) + whole,
            usual,
        )
    for n in (3, 4):
        text = gfb.magic(n).to_normaliz()
        yield f"all of magic {n}", partial(everything, text), text + whole, usual
    yield (
        "the series of lecture hall 12",
        lambda: read(lecture_hall(12)).hilbert_series(),
        lecture_hall(12) + "HilbertSeries",
        lambda u, n: u / 2,
    )
    dual = gfb.magic(5).to_normaliz().replace("HilbertSeries", "HilbertBasis DualMode")
    yield (
        "the basis of magic 5",
        lambda: len(gfb.magic(5).cone().hilbert_basis()),
        dual,
        lambda u, n: u,
    )
    for total in (89643482, 10**9):
        best = partial(
            lambda s: knapsack(KNAPSACK, s).maximize([213, -1928, -11111, -2345, 9123]), total
        )
        yield f"`maximize` over a knapsack with the sum {total}", best, "", lambda u, n: u / 12
    for path in sorted(Path(os.environ.get("NORMALIZ_EXAMPLES", "-")).glob("*.in")):
        text = re.sub(r"\b[A-Z]\w*", "", path.read_text())
        yield (
            f"rays and facets of {path.name}",
            partial(sizes, text),
            text + " ExtremeRays SupportHyperplanes",
            lambda u, n: u / 12 + 3 * n,
        )


def table() -> None:
    if (unit := peers.normaliz_ehrhart(5)) is None:
        sys.exit("this benchmark needs Normaliz")
    print(f"{hardware()}. U = {unit[0]:.3g} s.\n")
    print("| Job | Warm (s) | N (s) | Target (s) | |\n|---|--:|--:|--:|---|")
    for name, job, text, target in rows():
        warm, n = jobs.measure(job, 1.0)["warm"], peers.normaliz_on(text)[0] if text else 0.0
        most, theirs = target(unit[0], n), f"{n:.2g}" if text else ""
        verdict = "met" if warm <= most else "**missed**"
        print(f"| {name} | {warm:.2g} | {theirs} | {most:.2g} | {verdict} |", flush=True)


def listed(output: str, *headings: str) -> list[tuple[int, ...]]:
    """Return the vectors that Normaliz prints under any of these headings."""
    parts = re.findall(rf"^\d+ (?:{'|'.join(headings)}).*:\n((?:[-\d ]+\n)*)", output, re.MULTILINE)
    return sorted(tuple(map(int, line.split())) for part in parts for line in part.splitlines())


def check_with_normaliz(points: Any, rays: Any) -> None:
    ours, d = gfb.convex_hull(points, rays), len(points[0])
    is_cone, rises = not any(map(any, points)), all(ray[-1] > 0 for ray in rays)
    text = f"amb_space {d}\n{matrix('cone', [*rays, [0] * d])}"
    text += "" if is_cone else matrix("vertices", [[*point, 1] for point in points])
    has_series = is_cone and rises and bool(rays)
    goals = "ExtremeRays SupportHyperplanes" + " HilbertBasis" * (is_cone and not ours.lines())
    output = peers.normaliz_on(
        text + goals + f" HilbertSeries NoGradingDenom grading unit_vector {d}" * has_series
    )[1]
    assert read(text) == ours == by_relations(ours)
    assert len(listed(output, "basis elements of maximal subspace")) == len(ours.lines())
    theirs = [ray[:d] for ray in listed(output, "extreme rays")]
    assert len(theirs) == len(ours.rays()) if ours.lines() else theirs == ours.rays()
    if is_cone:
        assert len(listed(output, "support hyperplanes")) == len(ours.inequalities)
    else:
        assert len(listed(output, "vertices of polyhedron")) == len(list(ours.vertices()))
    if is_cone and not ours.lines():
        assert (
            listed(output, "lattice points in polytope", "(?:further )?Hilbert basis")
            == ours.hilbert_basis()
        )
    if has_series:
        series = sympy.sympify(peers.series_in(output, 1))
        assert gfb.cancel(series - ours.hilbert_series(ours.variables[-1])) == 0


def check(count: int) -> None:
    tally = Counter[str]()
    for seed in range(count):
        points, rays = random_generators(random.Random(seed))
        try:
            if all(ray[-1] > 0 for ray in rays):
                check_by_enumeration(points, rays)
                tally["enumeration"] += 1
            if shutil.which("normaliz"):
                check_with_normaliz(points, rays)
                tally["Normaliz"] += 1
        except AssertionError:
            print(f"seed {seed}: the hull of {points} with the rays {rays}")
            raise
    print(f"All agree on {count:,} cones and polyhedra: {dict(tally)}")


if __name__ == "__main__":
    jobs.load_kernels()
    if sys.argv[1:2] == ["--check"]:
        check(int(sys.argv[2]))
    else:
        table()
