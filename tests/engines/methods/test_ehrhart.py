"""One suite that every method must pass."""

import math

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import cases, known, masks, poly, t

METHODS = ["symbolic", "cones", "count", "auto"]
BIRKHOFF, PAPER, NETWORKS = known("birkhoff"), known("paper_tables"), known("tables_and_flows")
each_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize(
    ("method", "n"),
    [(m, n) for m, top in zip(METHODS, (5, 6, 8, 8), strict=True) for n in range(1, top + 1)],
)
def test_birkhoff(method, n):
    assert gfb.birkhoff(n).ehrhart_polynomial(method=method) == poly(BIRKHOFF["ehrhart"][str(n)])


@pytest.mark.parametrize("n", range(1, 11))
def test_published_volumes(n):
    assert gfb.birkhoff(n).volume("normalized") == int(BIRKHOFF["normalized_volume"][str(n)])


@pytest.mark.parametrize("n", ["5", "6"])
def test_published_counts(n):
    counts = BIRKHOFF["counts"][n]
    assert [str(gfb.birkhoff(int(n)).count_lattice_points(k)) for k in range(len(counts))] == counts


@pytest.mark.parametrize("n", range(3, 7))
def test_the_papers_facets(n):
    facet = gfb.birkhoff(n).face([(0, 0)])
    assert facet.ehrhart_polynomial(method="cones") == poly(PAPER["facet"][str(n)])


@pytest.mark.parametrize("n", range(3, 8))
@pytest.mark.parametrize("method", ["cones", "count"])
def test_the_papers_cry_polytopes(n, method):
    expected = poly(PAPER["cry"][str(n)])
    assert gfb.cry(n).ehrhart_polynomial(method=method) == expected
    arcs = [(i, j) for j in range(n + 1) for i in range(j)]
    assert gfb.flow(arcs, {0: 1, n: -1}).ehrhart_polynomial(method=method) == expected


def test_cry_volume_is_a_product_of_catalan_numbers():
    assert gfb.cry(10).volume("normalized", method="cones") == math.prod(
        map(sympy.catalan, range(9))
    )


@each_method
@pytest.mark.parametrize("face", known("faces")["cases"], ids=lambda face: "-".join(face["mask"]))
def test_faces_from_normaliz(face, method):
    polytope = gfb.face(face["mask"])
    assert polytope.ehrhart_polynomial(method=method) == poly(face["ehrhart"])
    assert list(polytope.h_star_vector()) == face["h_star"]
    assert len(set(polytope.vertices())) == face["vertices"]


@pytest.mark.usefixtures("each_form")
@pytest.mark.parametrize("case", NETWORKS["tables"] + NETWORKS["flows"])
def test_tables_and_flows_from_latte(case):
    if "arcs" in case:
        polytope = gfb.flow(case["arcs"], case["netflow"])
    else:
        polytope = gfb.transportation(case["rows"], case["columns"], case.get("mask"))
    assert polytope.count_lattice_points() == int(case["count"])
    assert polytope.ehrhart_polynomial(method="cones")(1) == int(case["count"])


@pytest.mark.usefixtures("each_form")
@given(cases())
def test_methods_agree_with_each_other_and_with_enumeration(case):
    first, *others = (case.polytope.ehrhart_polynomial(method=method) for method in METHODS)
    assert others == [first] * 3
    for dilation in (1, 2):
        assert (
            first(dilation)
            == len(case.points(dilation))
            == case.polytope.count_lattice_points(dilation)
        )


@each_method
@given(cases(), st.integers(0, 10))
def test_single_coefficients(method, case, k):
    single = case.polytope.ehrhart_coefficient(k, method=method)
    assert (
        single == case.polytope.ehrhart_polynomial().nth(k) == case.polytope.ehrhart_coefficient(k)
    )


@given(masks(5), st.randoms())
def test_permuting_and_transposing_change_nothing(mask, random):
    columns = random.sample(list(zip(*random.sample(mask, len(mask)), strict=True)), len(mask))
    first, second = gfb.face(mask), gfb.face(columns)
    assert first.ehrhart_polynomial(method="cones") == second.ehrhart_polynomial(method="cones")
    assert first.volume("euclidean") == second.volume("euclidean")


@given(cases(), st.integers(1, 4))
def test_reciprocity(case, dilation):
    polytope = case.polytope
    inside = len(case.chosen_points(dilation, interior=True))
    assert polytope.count_lattice_points(dilation, interior=True) == inside
    assert (
        polytope.ehrhart_polynomial(method="cones")(-dilation) * (-1) ** abs(polytope.dimension)
        == inside
    )


@given(cases())
def test_the_series_generates_the_counts(case):
    x = sympy.Symbol("x")
    series = case.polytope.ehrhart_series()
    assert [gfb.laurent_coefficient(series, x, k) for k in (1, 2)] == [
        len(case.points(k)) for k in (1, 2)
    ]
    assert sum(case.polytope.h_star_vector()) == case.polytope.volume("normalized")


def test_euclidean_volumes():
    assert gfb.birkhoff(2).volume("euclidean") == 2
    assert gfb.birkhoff(4).volume("euclidean") == sympy.Rational(176, 2835)
    # A triangle with sides of length sqrt(2), and a segment of length 3·2.
    assert gfb.flow([(0, 1)] * 3, [1, -1]).volume("euclidean") == sympy.sqrt(3) / 2
    assert gfb.transportation([3, 4], [3, 4]).volume("euclidean") == 6


def test_equal_margins_are_a_dilated_birkhoff_polytope():
    table = gfb.transportation([10**12] * 8, [10**12] * 8)
    assert table.count_lattice_points() == poly(BIRKHOFF["ehrhart"]["8"])(10**12)


@pytest.mark.usefixtures("each_form")
@pytest.mark.parametrize("size", [10**12, 2**40 - 1, 2**64, 10**5000], ids=lambda n: n.bit_length())
def test_margins_of_any_size(size):
    # The first row is any three numbers up to `size` with the sum size + 1.
    table = gfb.transportation([size + 1, 2 * size - 1], [size] * 3)
    assert table.count_lattice_points() == math.comb(size + 3, 2) - 3


def test_small_dilations_of_large_orders():
    assert gfb.birkhoff(60).count_lattice_points(1) == math.factorial(60)
    assert gfb.birkhoff(12).count_lattice_points(2) == 62347376347779600
    assert gfb.birkhoff(30).count_lattice_points(31, interior=True) == math.factorial(30)
    derangements = gfb.birkhoff(11).face([(k, k) for k in range(11)])
    assert derangements.count_lattice_points() == sympy.subfactorial(11)


def test_the_result_is_a_polynomial_over_the_rationals():
    polynomial = gfb.birkhoff(2).ehrhart_polynomial()
    assert (polynomial.gens, polynomial.domain) == ((t,), sympy.QQ)
