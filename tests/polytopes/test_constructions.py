"""New polytopes from old, best points, named families, and arithmetic on quasi-polynomials."""

import math
import pickle
from fractions import Fraction
from itertools import combinations, permutations, product
from operator import add, mul, sub

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

import gfbirkhoff as gfb
from gfbirkhoff import polytopes
from tests.support import cases, flat
from tests.systems import hulls, knapsack, period_of, systems

a, b, t = sympy.symbols("a b t")
SHORT = systems(3).filter(lambda each: period_of(each) <= 12)
POLYTOPES = st.one_of(
    hulls(3).map(gfb.convex_hull),
    cases(3).map(lambda case: case.polytope),
    SHORT.map(lambda each: each.polytope),
).filter(lambda each: len(each.variables))


def corners(polytope):
    return sorted(map(flat, polytope.vertices()))


@given(POLYTOPES)
def test_the_relations_are_the_facets_and_the_affine_hull(polytope):
    again = gfb.polytope([*polytope.inequalities, *polytope.equations], list(polytope.variables))
    assert corners(again) == corners(polytope)
    if polytope.dimension >= 0:
        assert len(polytope.equations) == len(polytope.variables) - polytope.dimension
        assert len(polytope.inequalities) == (0, *polytope.f_vector())[-2]
    for relation in (*polytope.inequalities, *polytope.equations):
        assert sympy.gcd(list((relation.lhs - relation.rhs).as_coefficients_dict().values())) in (
            1,
            -1,
        )


@given(
    POLYTOPES, st.sampled_from([2, -1, Fraction(2, 3), Rational(-1, 2), np.int64(3), 0]), st.data()
)
def test_multiples_and_translates(polytope, k, data):
    scale, shape = sympy.S(k), polytope.variables.shape
    assert (
        corners(k * polytope)
        == corners(polytope * k)
        == sorted({tuple(scale * e for e in v) for v in corners(polytope)})
    )
    shift = [data.draw(st.sampled_from([0, 1, Rational(-1, 2)])) for _ in polytope.variables]
    vector = sympy.Matrix(*shape, shift) if polytope._layout.is_matrix else shift
    moved = polytope + vector
    assert corners(moved) == sorted(tuple(map(add, v, shift)) for v in corners(polytope))
    assert corners(moved - vector) == corners(-(-polytope / 2) * 2) == corners(polytope)
    assert moved.volume("euclidean") == polytope.volume("euclidean")


@given(POLYTOPES, POLYTOPES)
def test_the_count_of_a_product_is_the_product_of_the_counts(first, second):
    own, other = first.ehrhart_quasipolynomial(), second.ehrhart_quasipolynomial()
    assert (first * second).ehrhart_quasipolynomial() == own * other
    assert corners(first * second) == sorted(
        u + v for u, v in product(corners(first), corners(second))
    )


def test_sums():
    segments = [gfb.convex_hull(np.eye(4, dtype=int)[[i, j]]) for i, j in combinations(range(4), 2)]
    assert np.ones(4, int) + sum(segments) == polytopes.permutohedron(4)
    assert (gfb.birkhoff(3) + gfb.birkhoff(3)).count_lattice_points() == 21
    assert (polytopes.cube(1) + polytopes.cube(1).where(sympy.Symbol("x_0") >= 2)).dimension == -1


def test_the_variables_of_results():
    u, v = sympy.symbols("u v", nonnegative=True)
    first, second = gfb.polytope([u <= 1]), gfb.polytope([v <= 2])
    assert list((first * second).variables) == [u, v]
    assert str(list((first * first).variables)) == "[x_0, x_1]"
    assert list(first.cone().variables) == [u, t]
    assert (-first).where((-first).variables[0] <= -1).dimension == 0


@given(hulls(3))
def test_the_polar_of_the_polar(points):
    hull = gfb.convex_hull(points)
    if hull.dimension == len(points[0]):
        centred = hull - [Fraction(sum(each)) / len(points) for each in zip(*points, strict=True)]
        assert centred.polar().polar() == centred
        assert centred.polar().f_vector()[:-1] == centred.f_vector()[-2::-1]
        assert all(
            max(sum(map(mul, x, y)) for x in centred.vertices()) == 1
            for y in centred.polar().vertices()
        )


@given(POLYTOPES)
def test_a_triangulation_fills_the_polytope(polytope):
    parts = list(polytope.triangulation())
    assert all(len(part) == polytope.dimension + 1 for part in parts)
    assert set(map(flat, sum(parts, ()))) == set(corners(polytope))
    assert sum(gfb.convex_hull(part).volume("euclidean") for part in parts) == polytope.volume(
        "euclidean"
    )


@given(POLYTOPES, st.integers(0, 3), st.data())
def test_the_best_point(polytope, k, data):
    costs = [
        data.draw(st.sampled_from([0, 1, -2, 5, Rational(1, 3), 10**20]))
        for _ in polytope.variables
    ]
    objective = sum(map(mul, costs, polytope.variables)) + 1
    values = {point: sum(map(mul, costs, flat(point))) + 1 for point in polytope.lattice_points(k)}
    for call, best in ((polytope.maximize, max), (polytope.minimize, min)):
        if values:
            value, point = call(objective, k)
            assert value == values[point] == best(values.values())
        else:
            with pytest.raises(ValueError, match="no lattice point"):
                call(objective, k)


def test_the_best_point_of_a_hard_knapsack():
    weights, costs = [12223, 12224, 36674, 61119, 85569], [213, -1928, -11111, -2345, 9123]
    polytope = knapsack(weights, 89_643_482 + 12224)
    assert polytope.maximize(costs)[0] == max(
        sum(map(mul, costs, x)) for x in polytope.lattice_points()
    )


@given(POLYTOPES, st.integers(0, 3))
def test_interior_points(polytope, k):
    assert sum(
        1 for _ in polytope.lattice_points(k, interior=True)
    ) == polytope.count_lattice_points(k, interior=True)


def test_matrices_and_the_symbol_of_a_series():
    triangle = gfb.polytope(A_ub=-np.eye(3), b_ub=np.zeros(3), A_eq=[[1, 1, 2]], b_eq=[2])
    assert corners(triangle) == [(0, 0, 1), (0, 2, 0), (2, 0, 0)]
    assert gfb.polytope([a >= 0], [a], A_ub=[[2]], b_ub=[1]).ehrhart_series(x=b) == 1 / (
        (1 - b) ** 2 * (b + 1)
    )
    assert corners(triangle.image([[1, -1, 0]])) == [(-2,), (2,)]


def test_the_families():
    assert polytopes.simplex(4).count_lattice_points(6) == math.comb(10, 4)
    assert polytopes.cube(5).count_lattice_points(2) == 3**5
    assert polytopes.cross(5).h_star_vector() == tuple(math.comb(5, k) for k in range(6))
    assert polytopes.cross(3).polar() == 2 * polytopes.cube(3) - [1, 1, 1]
    assert [polytopes.hypersimplex(k, 5).volume("normalized") for k in range(1, 5)] == [
        1,
        11,
        11,
        1,
    ]
    assert corners(polytopes.permutohedron(4)) == sorted(permutations(range(1, 5)))
    assert polytopes.permutohedron(5).volume() == 5**3


@given(st.lists(st.integers(-2, 4), min_size=2, max_size=4).map(lambda row: sorted(row)[::-1]))
def test_patterns_count_by_weyls_formula(top):
    pairs = combinations(enumerate(top), 2)
    expected = math.prod(
        Fraction(first - second + j - i, j - i) for (i, first), (j, second) in pairs
    )
    assert polytopes.gelfand_tsetlin(top).count_lattice_points() == expected


def test_kostka_numbers():
    assert polytopes.gelfand_tsetlin([3, 2, 0, 0, 0], [1] * 5).count_lattice_points() == 5
    assert polytopes.gelfand_tsetlin([3, 1, 0], [2, 1, 1]).count_lattice_points() == 2
    assert polytopes.gelfand_tsetlin([3, 1, 0], [2, 1, 2]).dimension == -1


@given(st.sets(st.sampled_from(list(combinations(range(5), 2)))))
def test_order_and_chain_polytopes(pairs):
    poset = nx.DiGraph(sorted(pairs))
    poset.add_nodes_from(range(5))
    order, chain = polytopes.order(poset), polytopes.chain(poset)
    assert order.volume("normalized") == sum(1 for _ in nx.all_topological_sorts(poset))
    assert order.ehrhart_polynomial() == chain.ehrhart_polynomial()
    assert corners(order) == [
        x for x in product((0, 1), repeat=5) if all(x[u] <= x[v] for u, v in pairs)
    ]


@given(
    SHORT,
    SHORT,
    st.sampled_from([2, 0, Fraction(-2, 3), Rational(1, 2)]),
    st.sampled_from([add, sub, mul]),
)
def test_arithmetic_on_quasipolynomials(first, second, number, operation):
    own, other = first.polytope.ehrhart_quasipolynomial(), second.polytope.ehrhart_quasipolynomial()
    results = operation(own, other), operation(own, number), operation(number, own * Rational(1, 3))
    for k in (-5, 0, 1, 2, 6, 10**9):
        assert [each(k) for each in results] == [
            operation(own(k), other(k)),
            operation(own(k), number),
            operation(sympy.S(number), Rational(own(k), 3)),
        ]
    for result in results:
        assert result.as_expr().subs(t, 7) == result.constituent(7)(7) == result(7)
        assert result.constituent(result.period + 1) == result.constituent(1)
        assert pickle.loads(pickle.dumps(result)) == result
    assert (own + other) - other == own
    assert (own - own).degree == -1


def test_a_small_polytope_shows_its_relations_and_a_facet_its_equation():
    triangle = gfb.polytope([a >= 0, b >= 0, a + 2 * b <= 2, a <= 5])
    assert r"a + 2 b \leq 2 \\ a \geq 0 \\ b \geq 0" in triangle._repr_latex_()
    names = sorted(repr(facet).split(" of ")[0] for facet in triangle.facets())
    assert names == ["<the facet a + 2*b = 2", "<the facet a = 0", "<the facet b = 0"]
    assert r"\text{the facet }x_{0}\text{ = 0" in next(polytopes.cube(20).facets())._repr_latex_()


SQUARE = polytopes.cube(2)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (SQUARE.polar, ValueError, "translate the polytope first"),
        (gfb.birkhoff(3).polar, ValueError, "dimension 4 in a space"),
        (
            lambda: SQUARE.supporting_cone([Fraction(1, 2), 0]),
            ValueError,
            "face of the dimension 1",
        ),
        (lambda: SQUARE.supporting_cone([2, 0]), ValueError, "not in the polytope"),
        (lambda: SQUARE.image([[1]]), ValueError, "2 columns"),
        (lambda: SQUARE + polytopes.cube(3), ValueError, "shapes"),
        (lambda: SQUARE + 1, TypeError, "unsupported"),
        (lambda: 0.1 * SQUARE, ValueError, "floats are rounded"),
        (lambda: SQUARE * a, ValueError, "must be a rational number"),
        (lambda: SQUARE.maximize(SQUARE.variables[0] ** 2), ValueError, "must be linear"),
        (lambda: polytopes.cross(40), gfb.TooLargeError, "past the limit"),
        (lambda: polytopes.hypersimplex(4, 3), ValueError, "at most n"),
        (lambda: polytopes.gelfand_tsetlin([0, 1]), ValueError, "must not increase"),
        (lambda: polytopes.order([(0, 1), (1, 0)]), ValueError, "no order"),
        (lambda: polytopes.order(nx.path_graph(3)), TypeError, "directed"),
        (lambda: SQUARE.ehrhart_quasipolynomial() * 0.1, ValueError, "floats are rounded"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()
