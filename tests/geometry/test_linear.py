"""The searches on a linear block: compiled against plain, at every size of number."""

import math
from collections import Counter

import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._geometry.linear.barvinok_walk import BarvinokWalk
from gfbirkhoff._geometry.linear.basis_walk import BasisWalk
from gfbirkhoff._geometry.linear.block import LinearBlock
from gfbirkhoff._geometry.linear.congruences import solutions
from gfbirkhoff._geometry.linear.frames import INDEX
from tests.forcing import forced
from tests.systems import System, knapsack, systems


def blocks_of(polytope):
    return [f.block for f in polytope._support.factors if isinstance(f.block, LinearBlock)]


def terms(walk, budget, compiled):
    """Return each term's weights under one generic vector, which tell it from any other."""
    weights, stack, found = [10 ** (60 * k) for k in range(walk.block.width)], walk.start(), []
    while stack:
        for frame in walk.split(list(map(int, walk.take(stack, budget, compiled)))):
            (vertex, rays), (*scales, offsets) = walk.weigh(frame, weights), walk.scales(frame)
            found.append((vertex, *scales, *sorted(zip(rays, offsets, strict=True))))
    return Counter(found)


@given(systems(5), st.sampled_from([1, 3, 1000]), st.sampled_from([1, -7, 10**40 + 1]))
def test_the_kernels_list_what_their_twins_do(system, budget, s):
    for block in blocks_of(system.polytope):
        assert terms(BasisWalk(block), budget, True) == terms(BasisWalk(block), 1000, False)
        walk = BarvinokWalk(block, s)
        assert terms(walk, 1000, True) == terms(walk, 1000, False)


@given(systems(5))
def test_the_parts_are_unimodular(system):
    polytope = system.polytope
    grams = {
        (fmpz_mat(term.rays) * fmpz_mat(term.rays).transpose()).det()
        for term in polytope.generating_function()
        if term.rays
    }
    if polytope.dimension > 0:
        assert grams == {(polytope.volume("euclidean") / polytope.volume()) ** 2}


@pytest.mark.parametrize(
    ("polytope", "indices"),
    [(gfb.magic(5), 46_080), (gfb.symmetric(6), 3240), (gfb.symmetric(7), 36_015)],
)
def test_the_sum_of_the_indices_and_its_estimate(polytope, indices):
    """The sums are those of a separate program, and do not depend on the triangulation."""
    walk = BasisWalk(*blocks_of(polytope))
    stack, found = walk.start(), []
    while stack:
        found += walk.take(stack, 5000, True)[INDEX :: walk.frame_length].tolist()
    assert sum(found) == indices
    assert 1 / 3 < walk.size.terms / len(found) < 3


@pytest.mark.parametrize("form", ["in Python", "compiled"])
@pytest.mark.parametrize("bits", [10, 15, 21, 23, 25, 30, 31, 32, 43, 45, 61, 63, 64, 100])
def test_no_size_of_weight_overflows(form, bits):
    """Popoviciu's formula counts with two weights, and the third takes only a few values."""
    a, b = 2**bits - 1, 2**bits + 1
    total = 9 * a * b + 12345

    def with_two(n):
        return max(0, (n // b - n * pow(b, -1, a) % a) // a + 1)

    big = total // 30
    expected = sum(with_two(total - k * big) for k in range(total // big + 1))
    with forced("cones", form):
        assert knapsack([a, b, big], total).count_lattice_points() == expected
        assert knapsack([a, b], 7 * a * b + 5).count_lattice_points() == with_two(7 * a * b + 5)


@pytest.mark.parametrize("way", ["characters", "cones"])
@given(systems(3), st.sampled_from([12, 28, 31, 40, 44, 62, 70]))
def test_no_size_of_coordinate_overflows(way, system, bits):
    """A translation and a shear by integers keep the count, and make the entries large."""
    large = 2**bits + 3

    def moved(row):
        constant, first, *rest = row
        return [constant + large * first, first, *(entry + large * first for entry in rest)]

    far = System(
        system.width, *(list(map(moved, rows)) for rows in (system.equations, system.inequalities))
    )
    with forced(way, "compiled"):
        assert far.polytope.count_lattice_points(3) == len(system.points(3))
        assert far.polytope.volume() == system.polytope.volume()
        assert far.polytope.weight_polynomial(
            [0] * (system.width - 1) + [int(system.width > 1)], 2
        ).subs("q", 1) == len(system.points(2))


def test_the_cones_grow_with_the_digits_of_the_weights():
    digits = [3141592653589793238, 2718281828459045235, 1414213562373095049]
    counts = [
        knapsack([weight // 10**k for weight in digits], 1).generating_function().term_count
        for k in (12, 6, 0)
    ]
    assert counts == sorted(counts)
    assert counts[-1] < 30 * math.log10(digits[0])


def test_a_needle_is_searched_along_its_thin_direction():
    """This is Cornuéjols, Urbaniak, Weismantel and Wolsey's first knapsack."""
    weights = 12223, 12224, 36674, 61119, 85569
    assert list(knapsack(weights, 89643481).lattice_points()) == []
    assert list(knapsack(weights, 89643482).lattice_points()) == [(7334, 0, 0, 0, 0)]


@given(
    st.lists(st.lists(st.integers(-99, 99), min_size=4, max_size=4), max_size=4),
    st.integers(1, 360),
)
def test_congruences_against_the_dual_lattice(rows, modulus):
    identity = [[modulus * (i == j) for j in range(4)] for i in range(4)]
    dual = fmpz_mat(fmpz_mat(rows + identity).hnf().tolist()[:4])
    basis = (dual.inv() * modulus).numer_denom()[0].transpose().hnf()
    assert fmpz_mat(solutions(rows, modulus, 4)) == basis
