import math
from collections import Counter

import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._engines.sampling import draws, samples, unranking
from tests.support import cases, complete, flat, known, python

FINCHES = known("bounds_and_shapes")["published"][0]
HAIR_AND_EYES = gfb.transportation([220, 215, 93, 64], [108, 286, 71, 127])


def _ranks(side, compiled):
    def plan(block, dilation, count, random):
        problem = samples.Problem(block)
        ranked = unranking.by_ranks(problem, side, dilation, count, random)
        return ranked.then(lambda flows: samples._on_arcs(problem.supply(dilation), flows))

    return plan, -math.inf if compiled else math.inf


def _rejection(side):
    def plan(block, dilation, count, random):
        problem = samples.Problem(block)
        drawn = samples.Proposal(samples.loads_at(problem, side, dilation)).plan(-3, count, random)
        return drawn.then(lambda flows: samples._on_arcs(problem.supply(dilation), flows))

    return plan, 0


WAYS = {
    "ranks": _ranks(False, False),
    "ranks, compiled": _ranks(False, True),
    "ranks, transposed": _ranks(True, False),
    "rejection": _rejection(False),
    "rejection, transposed": _rejection(True),
    "bisection": (samples.by_bisection, 0),
}


def force(monkeypatch, name):
    monkeypatch.setattr(samples, "_flows", WAYS[name][0])
    monkeypatch.setattr(unranking, "kernel_delay", lambda job: WAYS[name][1])


def is_uniform(drawn, points):
    """Every point is met, and χ² is within five standard deviations of its mean."""
    seen, each, freedom = Counter(drawn), len(drawn) / len(points), len(points) - 1
    statistic = sum((seen[point] - each) ** 2 / each for point in points)
    return set(seen) == set(points) and statistic <= freedom + 5 * math.sqrt(2 * freedom) + 8


def test_the_test_of_uniformity_sees_a_bias():
    assert is_uniform([0, 1] * 300, [0, 1])
    assert not is_uniform([0, 1, 1] * 200, [0, 1])


@pytest.mark.parametrize("name", [name for name in WAYS if name != "bisection"])
@given(cases(), st.sampled_from([2, 1, 0]))
def test_every_way_is_uniform(name, case, dilation):
    points = case.points(dilation)
    assume(case.points() and len(points) < 150)
    with pytest.MonkeyPatch.context() as patch:
        force(patch, name)
        drawn = case.polytope.sample(40 * len(points), dilation, seed=1)
    assert is_uniform(list(map(flat, drawn)), points)


@given(cases(3))
def test_bisection_maps_the_ranks_onto_the_points(case):
    points = case.points()
    assume(len(case.polytope._support.factors) == 1 and len(points) < 40)
    with pytest.MonkeyPatch.context() as patch:
        force(patch, "bisection")
        ranks = "gfbirkhoff._engines.sampling.bisection.integers_below"
        patch.setattr(ranks, lambda _, n, count: range(n))
        assert sorted(map(flat, case.polytope.sample(len(points)))) == points


@pytest.mark.parametrize("name", ["ranks", "ranks, compiled", "ranks, transposed"])
@pytest.mark.parametrize("upper", [None, 1])
def test_interchangeable_columns_are_uniform(monkeypatch, name, upper):
    table = gfb.transportation(
        [3, 2, 2] if upper else [3, 2, 1], [2, 1, 2, 1] + [1] * bool(upper), upper=upper
    )
    force(monkeypatch, name)
    points = list(table.lattice_points())
    assert is_uniform(table.sample(300 * len(points), seed=2), points)


@pytest.mark.parametrize(
    ("polytope", "cell", "count"),
    [
        (HAIR_AND_EYES, (3, 1), 10_000),
        (gfb.transportation(FINCHES["rows"], FINCHES["columns"], upper=1), (3, 1), 4_000),
        (
            gfb.transportation([10**30, 3 * 10**30], [10**30 + 7, 10**30 - 7, 2 * 10**30]),
            (0, 2),
            2_000,
        ),
        (gfb.transportation([2, 10**12, 10**12], [10**12, 10**12 + 2]), (1, 0), 2_000),
        (complete([2] * 6 + [-12]), (20, 0), 2_000),
    ],
)
def test_the_mean_of_a_cell_is_the_exact_one(polytope, cell, count):
    x, total = polytope.variables[cell], polytope.count_lattice_points()
    mean, square = (polytope.sum(x**k, 1) / total for k in (1, 2))
    place = cell[0] * polytope.variables.cols + cell[1]
    seen = sympy.Rational(sum(flat(p)[place] for p in polytope.sample(count, seed=3)), count)
    assert (seen - mean) ** 2 < 16 * (square - mean**2) / count


def test_the_low_bits_of_huge_entries_are_random():
    table = gfb.transportation([10**40] * 2, [10**40] * 2)
    assert is_uniform([point[0][0] % 16 for point in table.sample(800, seed=4)], range(16))


@pytest.mark.parametrize("bound", [2**62, 2**62 + 1, 3 * 2**63, 2**72, 10**40])
def test_integers_of_any_size_fill_their_range(bound):
    drawn = draws.integers_below(np.random.default_rng(5), bound, 600)
    assert is_uniform([6 * int(number) // bound for number in drawn], range(6))


def test_a_shape_that_only_the_partitions_can_count():
    (point,) = complete([1] * 24 + [-24]).sample(seed=6)
    assert sum(point[:24]) == 1 <= max(point)


def test_a_seed_gives_the_same_samples_in_any_process_and_form():
    code = """
import sys, gfbirkhoff as gfb
gfb.set_config(workers=int(sys.argv[1]))
if sys.argv[1] == "3":
    import gfbirkhoff._engines.counting.rows.level_sum_kernel, gfbirkhoff._geometry.searches_kernel
for rows in (range(1, 10), [220, 215, 93, 64], [2] * 12):
    print(gfb.transportation(rows, rows).sample(3, seed=7))
"""
    assert python(code, 1).stdout == python(code, 3).stdout != ""


def test_a_generator_goes_on():
    random = np.random.default_rng(8)
    first, second = (HAIR_AND_EYES.sample(2, seed=random) for _ in range(2))
    assert HAIR_AND_EYES.sample(2, seed=8) == first != second
    assert {type(entry) for entry in flat(first[0])} == {int}


def test_edges():
    assert gfb.birkhoff(3).sample(0) == []
    assert gfb.birkhoff(1).sample(2, 5) == [((5,),)] * 2
    assert gfb.birkhoff(2).sample(t=0) == [((0, 0), (0, 0))]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gfb.face(["10", "10"]).sample(), ValueError, "empty"),
        (lambda: gfb.birkhoff(2).sample(-1), ValueError, "count"),
        (lambda: gfb.birkhoff(2).sample(t=sympy.Symbol("t")), TypeError, "t must"),
        (lambda: gfb.birkhoff(2).sample(seed=1.5), TypeError, "seed"),
        (lambda: gfb.birkhoff(2).sample(seed=-1), ValueError, "seed"),
        (lambda: gfb.birkhoff(2).sample(10**400), gfb.TooLargeError, "sample"),
        (lambda: gfb.cry(10).sample(t=1000), gfb.TooLargeError, "sample"),
        (lambda: gfb.birkhoff(200).sample(t=30), gfb.TooLargeError, "sample.*or more"),
        (
            lambda: gfb.transportation([99, 101] * 15, [98, 102] * 15).sample(),
            gfb.TooLargeError,
            "sample",
        ),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_wrong_sample_is_caught(monkeypatch):
    monkeypatch.setattr(unranking, "some_of", lambda random, allowed, wanted: allowed)
    with pytest.raises(ArithmeticError, match="no lattice point"):
        gfb.birkhoff(5).sample()
