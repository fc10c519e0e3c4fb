"""Checks on random polytopes that all methods agree, with enumeration and with other programs.

Usage: python benchmarks/agreement.py [NETWORKS [SYSTEMS [HULLS [FIRST SEED]]]]

Every twentieth network also goes to Normaliz, and where it has a dimension, to LattE. Every fourth
linear system that has a dimension goes to Normaliz, and so does every fourth hull.
"""

from __future__ import annotations

import math
import random
import subprocess
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import product
from typing import Any
from unittest import mock

import jobs
import peers
import sympy

import gfbirkhoff as gfb
from gfbirkhoff._engines.counting import counts

sys.path.insert(0, str(jobs.ROOT))
import pickle
import shutil
from fractions import Fraction

from gfbirkhoff._geometry.linear.vertices import homogeneous
from tests.forcing import forced
from tests.support import Case, q, t, table_case
from tests.systems import slack, small_system

_MOST_ENUMERATED, _MOST_SYMBOLIC_TERMS, _MOST_TERMS = 300, 60, 2000
# A way that is estimated to take longer does not apply.
_SECONDS = 0.1
_DILATIONS = 1, 2, 3
_FORMS = "in Python", "compiled"
_FAR = 10**6 + 3
# Normaliz lists every constituent, which a long period makes slow.
_LONGEST_PERIOD = 2000


def bounds_near(draw: random.Random, amount: int, finite: bool) -> tuple[int, int | None]:
    lower = max(0, amount - draw.choice([9] * 12 + [1, 1, 0, -1]))
    extra = draw.choice([0, 1, 1, 2] + [None] * 2 * (not finite))
    return lower, extra if extra is None else max(amount, lower) + extra


def face(draw: random.Random, bounded: bool) -> Case:
    n, share = draw.choice([3, 4, 4, 5]), draw.uniform(0.6, 0.9)
    mask = [[int(draw.random() < share) for _ in range(n)] for _ in range(n)]
    return table_case([1] * n, [1] * n, mask)


def table(draw: random.Random, bounded: bool) -> Case:
    rows, columns = draw.choice([(2, 3), (2, 5), (3, 3), (3, 3), (4, 2), (3, 4)])
    mask = [[int(draw.random() < 0.88) for _ in range(columns)] for _ in range(rows)]
    most = draw.choice([1, 1, 2, 3, 40])
    point = [[bit * draw.randint(0, most) for bit in row] for row in mask]
    pairs = [
        [bounds_near(draw, x, False) if bit else (0, None) for x, bit in zip(*both, strict=True)]
        for both in zip(point, mask, strict=True)
    ]
    bounds = [[[pair[side] for pair in row] for row in pairs] for side in (0, 1)] * bounded
    return table_case(*gfb.margins(point, totals=False), mask, *bounds)


def flow(draw: random.Random, bounded: bool) -> Case:
    nodes, most = draw.randint(3, 6), draw.choice([1, 1, 2, 25])
    pairs = [(i, j) for i in range(nodes) for j in range(nodes) if bounded or i < j]
    arcs, supply, bounds = draw.choices(pairs, k=nodes + draw.randint(0, 4)), [0] * nodes, []
    for tail, head in arcs:
        amount = draw.randint(0, most)
        supply[tail] += amount
        supply[head] -= amount
        bounds.append(bounds_near(draw, amount, tail >= head) if bounded else (0, None))
    lower, upper = map(list, zip(*bounds, strict=True))
    return Case(gfb.flow(arcs, supply, lower=lower, upper=upper), arcs, supply, lower, upper)


KINDS = [(face, False), (table, False), (table, True), (flow, False), (flow, True)]


def settings() -> Iterator[tuple[str, str, list[Any]]]:
    """Yield the name of each method, the `method` that it needs, and the patches that force it."""
    for compiled, form in enumerate(("in Python", "compiled")):
        yield f"cones, {form}", "cones", [forced(form, "a formula in t", "cones")]
        for name, way in counts.WAYS.items():

            def only(problem: Any, way: Any = way, compiled: int = compiled) -> list[Any]:
                if found := [job for job in way.jobs(problem) if job.compiled == compiled]:
                    return found
                raise NotImplementedError

            alone = mock.patch.object(counts, "WAYS", {name: counts.Way(only, 0.0)})
            names = "a formula in t", "counts", name, f"interpolation by {name}", "roots of unity"
            yield f"{name}, {form}", "count", [alone, forced(*names)]


def questions(case: Case, draw: random.Random) -> dict[str, tuple[Callable[[str], Any], Any]]:
    """Return how to compute each answer, and the summand that gives it by enumeration."""
    polytope, places = case.polytope, draw.choices(range(len(case.arcs)), k=2)
    a, b = (polytope.variables[place] for place in places)
    w = [draw.choice([0, 0, 0, 1, 1, -1]) for _ in case.arcs]
    by_cell = dict(zip(case.cells, w, strict=True))
    return {
        "polynomial": (
            lambda method: polytope.ehrhart_polynomial(method=method).as_expr(),
            lambda x: 1,
        ),
        "count": (lambda _: polytope.count_lattice_points(), lambda x: 1),
        "sum": (lambda _: polytope.sum(a * b), lambda x: math.prod(x[k] for k in places)),
        "weights": (
            lambda _: polytope.weight_polynomial(by_cell),
            lambda x: q ** sum(map(int.__mul__, w, x)),
        ),
    }


def check(seed: int, tally: Counter[str]) -> None:
    draw, (kind, bounded) = random.Random(seed), KINDS[seed // 20 % len(KINDS)]
    case = kind(draw, bounded)
    while (terms := case.polytope.generating_function().term_count) > _MOST_TERMS:
        case = kind(draw, bounded)
    polytope, is_small = case.polytope, max(map(abs, case.supply)) <= 9
    points = (
        case.points() if is_small and polytope.count_lattice_points() < _MOST_ENUMERATED else None
    )
    tally[f"polytopes of dimension {'2 or more' if polytope.dimension > 1 else 'below 2'}"] += 1
    for question, (compute, summand) in questions(case, draw).items():
        answers = {"auto": compute("auto")}
        if question == "polynomial" and terms <= _MOST_SYMBOLIC_TERMS:
            answers["symbolic"] = compute("symbolic")
        for name, method, patches in settings():
            if question == "weights" and name.startswith(("partitions", "rows")):
                continue
            with ExitStack() as stack, gfb.config(limit=_SECONDS):
                for patch in patches:
                    stack.enter_context(patch)
                try:
                    answers[name] = compute(method)
                except (NotImplementedError, gfb.TooLargeError):
                    continue
        if len(set(map(sympy.S, answers.values()))) > 1:
            sys.exit(f"seed {seed}: the methods differ on the {question} of {polytope}: {answers}")
        if points is not None and sympy.S(answers["auto"]).subs(t, 1) != sympy.Add(
            *map(summand, points)
        ):
            sys.exit(f"seed {seed}: enumeration gives another {question} of {polytope}")
        if polytope.dimension > 0:
            tally.update([*answers, *["enumeration"] * (points is not None)])
    if seed % 20 == 0:
        compare_with_peers(seed, polytope, tally)


def compare_with_peers(seed: int, polytope: gfb.Polytope, tally: Counter[str]) -> None:
    results = {"Normaliz": (peers.normaliz_h_star(polytope), str(polytope.h_star_vector()))}
    if polytope.dimension > 0:
        compare_faces(seed, polytope, tally)
        results["LattE"] = peers.latte_count(polytope), str(polytope.count_lattice_points())
    for name, (theirs, ours) in results.items():
        if theirs and theirs[1] != ours:
            sys.exit(f"seed {seed}: {name} gives {theirs[1]} for {polytope}, and we give {ours}")
        tally[f"polytopes compared with {name}"] += bool(theirs)


def check_system(seed: int, tally: Counter[str]) -> None:
    system = small_system(random.Random(seed), 5)
    polytope = system.polytope
    tally[
        f"systems {'of networks' if polytope._support.is_unimodular else 'with a linear block'}"
    ] += 1
    expected = [len(system.points(k)) for k in _DILATIONS]
    with forced("partial sums"):
        answers = {"partial sums": [polytope.count_lattice_points(k) for k in _DILATIONS]}
    answers["listing"] = [sum(1 for _ in polytope.lattice_points(k)) for k in _DILATIONS]
    far = set()
    for way, form in product(("characters", "cones"), _FORMS):
        with forced(way, form):
            answers[f"{way}, {form}"] = [polytope.count_lattice_points(k) for k in _DILATIONS]
            far.add(polytope.count_lattice_points(_FAR * polytope._support.stride))
    quasi = polytope.ehrhart_quasipolynomial()
    answers["the quasi-polynomial"] = list(map(quasi, _DILATIONS))
    far.add(quasi(_FAR * polytope._support.stride))
    if len(far) > 1 or any(answer != expected for answer in answers.values()):
        sys.exit(f"seed {seed}: brute force gives {expected} for {system}, and we {answers}, {far}")
    if seed % 4 == 0 and polytope.dimension > 0 and quasi.period < _LONGEST_PERIOD:
        if (theirs := peers.normaliz_series(polytope)) is None:
            return
        if theirs[1] != str(polytope.ehrhart_series()):
            sys.exit(f"seed {seed}: Normaliz gives the series {theirs[1]} for {system}")
        tally["series compared with Normaliz"] += 1
        compare_faces(seed, polytope, tally)


def random_points(draw: random.Random) -> list[list[Fraction]]:
    """Return points with repeats, inner ones and fractions, and often in a lower dimension."""
    d = draw.choice([1, 2, 2, 3, 3, 3, 4, 4, 5])
    denominators = draw.choice([[1], [1], [1, 1, 2], [1, 2, 3]])
    low, high = draw.choice([(0, 1), (-1, 1), (-2, 3) if d < 4 else (0, 2)])

    def point() -> list[Fraction]:
        denominator = draw.choice(denominators)
        return [Fraction(draw.randint(low, high), denominator) for _ in range(d)]

    points = [point() for _ in range(d + 1 + draw.randint(0, 7))]
    points += [
        [(a + b) / 2 for a, b in zip(*draw.choices(points, k=2), strict=True)] for _ in range(2)
    ]
    forms = [[draw.randint(-1, 2) for _ in range(d + 1)] for _ in range(draw.choice([0, 0, 1, 2]))]
    return [[*p, *(slack(form, p) for form in forms)] for p in [*points, draw.choice(points)]]


def enumerated(points: list[list[Fraction]], hull: gfb.Polytope, k: int) -> int:
    """Try each point of a box."""
    ranges = [
        range(math.ceil(k * min(c)), math.floor(k * max(c)) + 1) for c in zip(*points, strict=True)
    ]
    system = hull._constraints
    return sum(
        all(not form.at(x) + (k - 1) * form.constant for form in system.equations)
        and all(form.at(x) + (k - 1) * form.constant >= 0 for form in system.inequalities)
        for x in product(*ranges)
    )


def check_hull(seed: int, tally: Counter[str]) -> None:
    points = random_points(random.Random(seed))
    hull, copy = gfb.convex_hull(points), pickle.loads(pickle.dumps(gfb.convex_hull(points)))
    series = {"the dual way": copy.ehrhart_series(method="cones"), "auto": hull.ehrhart_series()}
    volumes, counts = {copy.volume(method="cones")}, set()
    for form in _FORMS:
        with forced(form):
            series[f"the primal way, {form}"] = hull.ehrhart_series(method="triangulation")
            volumes.add(copy.volume(method="triangulation"))
        with forced("lattice points", form):
            counts.add(tuple(hull.count_lattice_points(k) for k in _DILATIONS[:2]))
    counts.add(tuple(map(hull.ehrhart_quasipolynomial(), _DILATIONS[:2])))
    counts.add(tuple(enumerated(points, hull, k) for k in _DILATIONS[:2]))
    if seed % 4 == 0 and shutil.which("normaliz"):
        rays = [homogeneous(point) for point in points]
        series["Normaliz"] = peers.normaliz_series_of_rays(rays, hull._support.stride)
    is_same = sorted(hull.vertices()) == sorted(copy.vertices())
    if not is_same or len(set(map(str, series.values()))) + len(volumes) + len(counts) > 3:
        sys.exit(f"seed {seed}: the hull of {points} gives {series}, {volumes} and {counts}")
    tally.update(f"hulls, by {name}" for name in series)
    tally["hulls with a rational vertex"] += any(
        x % 1 for vertex in hull.vertices() for x in vertex
    )
    tally["hulls of a lower dimension"] += hull.dimension < len(points[0])


def compare_faces(seed: int, polytope: gfb.Polytope, tally: Counter[str]) -> None:
    try:
        theirs = peers.normaliz_f_vector(polytope)
    except subprocess.CalledProcessError:
        print(f"seed {seed}: Normaliz fails on the f-vector of {polytope}", flush=True)
        tally["f-vectors on which Normaliz fails"] += 1
        return
    if theirs:
        if theirs[1] != str(polytope.f_vector()):
            sys.exit(f"seed {seed}: Normaliz gives the f-vector {theirs[1]} for {polytope}")
        tally["f-vectors compared with Normaliz"] += 1


def main(count: int = 10_000, systems: int = 2000, hulls: int = 2000, first: int = 0) -> None:
    jobs.load_kernels()
    gfb.set_config(workers=1)
    warnings.simplefilter("ignore")
    tally = Counter[str]()
    for seed in range(first, first + count):
        check(seed, tally)
    for seed in range(first, first + systems):
        check_system(seed, tally)
    for seed in range(first, first + hulls):
        check_hull(seed, tally)
    print(
        f"All agree on {count:,} networks, {systems:,} systems and {hulls:,} hulls.\n\n"
        "| Answers by | Number |\n|---|--:|"
    )
    for name, number in sorted(tally.items()):
        print(f"| {name} | {number:,} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
