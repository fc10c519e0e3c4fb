"""The primal way agrees with enumeration, with the dual way and with published series."""

import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from multiprocessing import get_context

import pytest
import sympy
from hypothesis import given

import gfbirkhoff as gfb
from gfbirkhoff._engines.simplices import pulling
from gfbirkhoff._engines.simplices.room import LIMBS
from tests.forcing import forced
from tests.support import cases, known, poly
from tests.systems import cloud, hulls, period_of, systems

FORMS = ["in Python", "compiled"]
PRIMAL = {"method": "triangulation"}


def grid_order(rows, columns):
    x = sympy.Matrix(rows, columns, sympy.symbols(f"x:{rows * columns}"))
    covers = [x[i, j] <= x[i, j + 1] for i in range(rows) for j in range(columns - 1)]
    covers += [x[i, j] <= x[i + 1, j] for i in range(rows - 1) for j in range(columns)]
    return gfb.polytope(
        [*covers, *(entry >= 0 for entry in x), *(entry <= 1 for entry in x)], list(x)
    )


def plane_partitions(a, b, c):
    """MacMahon's formula."""
    return math.prod(Fraction(i + j + c + 1, i + j + 1) for i in range(a) for j in range(b))


def job_of(polytope, **options):
    block = polytope._support.factors[0].block
    return replace(pulling.Pulling.of(block, block.incidence_within(math.inf)), **options)


def totals_of(job, seconds=0.0):
    stack, totals = job.start(), Counter()
    while stack:
        job.step(stack, totals, seconds)
    return +totals


@pytest.mark.parametrize("form", FORMS)
@given(systems().filter(lambda each: period_of(each) <= 60))
def test_counts_agree_with_enumeration(form, system):
    with forced("triangulation", form):
        for k, interior in product((1, 2, 3), (False, True)):
            expected = len(system.chosen_points(k, interior))
            assert system.polytope.count_lattice_points(k, interior=interior) == expected


@pytest.mark.parametrize("form", FORMS)
@given(hulls())
def test_hulls_agree_with_the_cones(form, points):
    hull = gfb.convex_hull(points)
    with forced(form):
        volume, series = hull.volume(**PRIMAL), hull.ehrhart_series(**PRIMAL)
    assert (volume, series) == (hull.volume(method="cones"), hull.ehrhart_series(method="cones"))


@given(cases(3))
def test_networks_agree_with_the_cones(case):
    polytope = case.polytope
    assert polytope.volume(**PRIMAL) == polytope.volume(method="cones")
    assert polytope.ehrhart_polynomial(**PRIMAL) == polytope.ehrhart_polynomial(method="cones")


def test_the_papers_polynomial():
    expected = poly(known("birkhoff")["ehrhart"]["5"])
    assert gfb.birkhoff(5).ehrhart_polynomial(**PRIMAL) == expected


def test_faces_that_repeat():
    """It has 701,149,020 simplices."""
    counts = grid_order(5, 5).ehrhart_polynomial()
    assert [counts(c) for c in range(30)] == [plane_partitions(5, 5, c) for c in range(30)]


def test_eulerian_numbers():
    points = [[int(k in some) for k in range(9)] for some in combinations(range(9), 4)]
    assert gfb.convex_hull(points).volume("normalized", **PRIMAL) == 15619


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("faces", [0, 1, 10**4])
@pytest.mark.parametrize(
    "make", [lambda: grid_order(3, 3), lambda: gfb.symmetric(4)], ids=["order", "rational"]
)
def test_neither_the_table_nor_the_steps_change_the_sum(make, faces, compiled):
    expected = totals_of(job_of(make()))
    assert totals_of(job_of(make(), faces=faces, compiled=compiled), 1e-7) == expected
    assert totals_of(job_of(make(), faces=faces, compiled=compiled, bits=200)) == expected


def test_long_sums():
    job = job_of(grid_order(4, 4), faces=1000, compiled=True)
    vertices = tuple((1, *(30 * entry for entry in vertex[1:])) for vertex in job.vertices)
    forms = tuple((30 * form[0], *form[1:]) for form in job.facets)
    large = replace(job, vertices=vertices, facets=forms, is_series=False)
    assert totals_of(large) == totals_of(replace(large, bits=100)) == {0: 24024 * 30**16}
    assert large.room(True).state[LIMBS] > 1


@pytest.mark.parametrize("bits", [10, 20, 28, 31, 40, 55, 62, 70])
@given(hulls(3))
def test_no_size_of_coordinate_overflows(bits, points):
    """A translation and a shear by integers keep the series, and make the entries large."""
    large = 2**bits + 3
    moved = [[first + large, *(entry + large * first for entry in rest)] for first, *rest in points]
    with forced("compiled"):
        assert gfb.convex_hull(moved).ehrhart_series(**PRIMAL) == gfb.convex_hull(
            points
        ).ehrhart_series(method="cones")
        dilated = gfb.convex_hull([[large * entry for entry in point] for point in points])
        own = dilated.volume("euclidean", **PRIMAL)
    assert (
        own
        == gfb.convex_hull(points).volume("euclidean", method="cones") * large**dilated.dimension
    )


@pytest.mark.parametrize("form", FORMS)
def test_boxes_that_are_counted_in_parts(form, monkeypatch):
    monkeypatch.setattr(pulling, "STEP_SECONDS", 1e-5 if form == "compiled" else 1e-3)
    # The first has a cyclic group, and the second has not.
    for points in (cloud(3, 5, 20), [[6 * entry for entry in point] for point in cloud(3, 5, 3)]):
        with forced(form):
            found = gfb.convex_hull(points).ehrhart_polynomial(**PRIMAL)
        assert found == gfb.convex_hull(points).ehrhart_polynomial(method="cones")


def test_many_classes():
    points = [
        [Fraction(entry, 1 + k % 7) for entry in point] for k, point in enumerate(cloud(3, 60, 2))
    ]
    points = [[entry / max(1, sum(map(abs, point))) for entry in point] for point in points]
    hull = gfb.convex_hull(points)
    with forced("triangulation", "compiled"):
        assert hull.count_lattice_points(6) == sum(1 for _ in hull.lattice_points(6))


def test_other_processes_can_share_the_job():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool, gfb.config(executor=pool):
        assert grid_order(3, 4).volume("normalized", **PRIMAL) == 462


def test_a_hopeless_triangulation_is_refused():
    with pytest.raises(gfb.TooLargeError, match="simplices of the volume"):
        gfb.convex_hull(cloud(6, 12, 1000)).ehrhart_series(**PRIMAL)


def test_f_reaches_it():
    hull = gfb.convex_hull(
        [[sign * (k == j) for j in range(9)] for k in range(9) for sign in (1, -1)]
    )
    f, t = hull.generating_function(), sympy.Symbol("t")
    with forced("triangulation"):
        counts = f.subs(dict.fromkeys(f.variables, 1))
    assert counts.subs(t, 5) == sum(2**k * math.comb(9, k) * math.comb(5, k) for k in range(6))
