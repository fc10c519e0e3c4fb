"""The constructors of rational polytopes, against published values and on bad input."""

import io
import shutil
import subprocess
import sys
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
import pytest
import symengine
import sympy
from hypothesis import given
from sympy import Eq, Rational

import gfbirkhoff as gfb
from tests.support import cases, flat, known, python
from tests.systems import systems

RATIONAL = known("rational")
x, y, z, t = sympy.symbols("x y z t")
B = gfb.birkhoff(3)
X = B.variables


def planar_cube():
    cells = np.array(sympy.symbols("c:27", nonnegative=True)).reshape(3, 3, 3)
    lines = (Eq(line, 1) for axis in range(3) for line in cells.sum(axis).flat)
    return gfb.polytope(lines, cells.ravel())


def condorcet():
    shares = dict(zip(permutations(range(4)), sympy.symbols("p:24", nonnegative=True), strict=True))
    wins = (
        2 * sum(p for order, p in shares.items() if order.index(0) < order.index(k)) >= 1
        for k in (1, 2, 3)
    )
    return gfb.polytope([Eq(sum(shares.values()), 1), *wins], shares.values())


def named(name):
    family, *order = name.split()
    others = {"cube planar": planar_cube, "condorcet 4": condorcet}
    return others[name]() if name in others else getattr(gfb, family)(int(*order))


@pytest.mark.parametrize("name", RATIONAL["series"])
def test_published_series(name):
    polytope, expected = named(name), RATIONAL["series"][name]
    numerator = sum(int(a) * x**k for k, a in enumerate(expected["numerator"].split()))
    factors = (
        (sympy.cyclotomic_poly(int(n), x) if n != "1" else 1 - x) ** k
        for n, k in expected["cyclotomic"].items()
    )
    assert polytope.count_lattice_points(1000) == int(expected["at_1000"])
    assert polytope.ehrhart_series() == numerator / sympy.Mul(*factors)
    counts = list(map(int, expected["first"].split()))
    assert list(map(polytope.ehrhart_quasipolynomial(), range(len(counts)))) == counts


@pytest.mark.parametrize("name", RATIONAL["first"])
def test_published_counts(name):
    counts = list(map(int, RATIONAL["first"][name].split()))[:3]
    assert list(map(named(name).count_lattice_points, range(3))) == counts


@pytest.mark.parametrize("case", RATIONAL["knapsacks"])
def test_knapsacks(case):
    (weights,), (total,) = case["A"], case["b"]
    amounts = sympy.symbols("a:5", nonnegative=True)
    polytope = gfb.polytope(Eq(sum(map(sympy.Mul, weights, amounts)), 1))
    quasi = polytope.ehrhart_quasipolynomial()
    assert polytope.count_lattice_points(total) == quasi(total) == int(case["count"])
    assert quasi.constituent(total).eval(total) == int(case["count"])
    assert quasi.period == sympy.ilcm(*weights)
    with pytest.raises(ValueError, match=f"has the period {quasi.period}"):
        polytope.ehrhart_polynomial()


@pytest.mark.parametrize("denominator", [2, 7, 10**6 + 3])
def test_a_period_that_collapses(denominator):
    """McAllister and Woods's triangle has a vertex with this denominator, and the period 1."""
    triangle = gfb.convex_hull(
        [(0, 0), (1, Rational(denominator - 1, denominator)), (denominator, 0)]
    )
    expected = Rational(denominator - 1, 2) * t**2 + Rational(denominator + 1, 2) * t + 1
    quasi = triangle.ehrhart_quasipolynomial()
    assert quasi.constituent(5).as_expr() == expected
    if denominator < 100:
        assert (quasi.period, triangle.ehrhart_polynomial().as_expr()) == (1, expected)


def test_a_box_is_a_product():
    sides = sympy.primerange(40)
    box = gfb.polytope(p * sympy.Symbol(f"v{p:03}", nonnegative=True) <= 1 for p in sides)
    quasi = box.ehrhart_quasipolynomial()
    assert quasi.period == sympy.primorial(12)
    assert (
        quasi(100)
        == quasi.as_expr().subs(t, 100)
        == sympy.prod(100 // p + 1 for p in sympy.primerange(40))
    )


def test_a_small_job_needs_no_compiler():
    code = "import sys, gfbirkhoff as g; g.magic(4).ehrhart_series(); print('numba' in sys.modules)"
    assert python(code).stdout == "False\n"


@pytest.mark.parametrize(
    "call", ["ehrhart_series", "ehrhart_quasipolynomial", "volume", "multigraded_series"]
)
def test_a_hopeless_job_is_refused(call):
    with pytest.raises(gfb.TooLargeError, match="the magic squares of order 9 needs"):
        getattr(gfb.magic(9), call)()


@given(systems().filter(lambda each: each.vertices))
def test_the_hull_of_the_vertices(system):
    hull = gfb.convex_hull([*system.vertices, *system.points(), system.vertices[0]])
    assert sorted(hull.vertices()) == system.vertices
    assert sorted(hull.lattice_points(2)) == system.points(2)


def test_forms_of_points():
    assert gfb.convex_hull(B.vertices()).ehrhart_polynomial() == B.ehrhart_polynomial()
    assert gfb.convex_hull(map(sympy.Matrix, B.vertices())).variables == X
    corners = [[0, 0], [2, 0], [0, 2.0]]
    forms = (
        corners,
        np.array(corners),
        sympy.Matrix(corners),
        map(sympy.Matrix, corners),
        set(map(tuple, corners)),
    )
    assert {gfb.convex_hull(each).count_lattice_points() for each in forms} == {6}
    point = gfb.convex_hull([(1, Fraction(1, 2))])
    assert (point.dimension, point.volume(), point.ehrhart_series()) == (0, 1, 1 / (1 - x**2))


@pytest.mark.parametrize(
    ("points", "error", "cause"),
    [
        ([], ValueError, "must hold a point"),
        ([(0, 1), (1,)], ValueError, "point 1 has the shape"),
        ([(0.5, 1)], ValueError, "floats are rounded"),
        ([(sympy.sqrt(2), 1)], ValueError, "must be a rational number"),
        ([(float("nan"), 1)], ValueError, "whole number"),
        ([("1", 1)], TypeError, "must be an integer"),
        ([0, 1], TypeError, "point 0 must be a sequence"),
    ],
)
def test_bad_points(points, error, cause):
    with pytest.raises(error, match=cause):
        gfb.convex_hull(points)


def test_forms_of_relations():
    triangle = gfb.polytope([x >= 0, y >= 0, x + y <= Rational(3, 2)])
    a, b = symengine.symbols("x y")
    alike = [
        (x >= 0) & (y >= 0) & (2 * x + 2 * y <= 3),
        [[x >= 0, -y <= 0], {(x + y) / 3 <= Rational(1, 2)}, Eq(x, x)],
        [a >= 0, b >= 0, 2 * (a + b) <= 3],
        [x >= 0, y >= 0, 2.0 * x + 2 * y <= 3.0],
        [sum(sympy.symbols("x y", nonnegative=True)) <= Rational(3, 2)],
    ]
    assert [gfb.polytope(each) for each in alike] == [triangle] * len(alike)
    assert triangle.variables == sympy.Matrix([x, y])
    turned = gfb.polytope([x >= 0, y >= 0, x + 2 * y <= 2], sympy.Matrix([y, x]))
    assert sorted(turned.vertices()) == [(0, 0), (0, 2), (1, 0)]
    assert turned.face([y]) == turned.face([0]) == turned.where(Eq(y, 0))


def test_dummies_and_a_variable_called_t():
    first, second = sympy.Dummy("d"), sympy.Dummy("d")
    box = gfb.polytope(
        [first >= 0, first <= 1, second >= 0, second <= 2, Eq(t, 3)], [first, second, t]
    )
    assert list(box.variables) == [first, second, t]
    assert (box.sum(first, 1), box.sum(second, 1), box.sum(t, 1)) == (3, 6, 18)


@pytest.mark.parametrize(
    ("relations", "error", "cause"),
    [
        (
            [x >= 0, y >= 0, x - 2 * y <= 1, 2 * y - x <= 1],
            ValueError,
            r"direction \(x = 2, y = 1\)",
        ),
        ([x + y >= 0, x + y <= 1], ValueError, r"direction \(x = -?1, y = -?1\)"),
        ([x <= 1], ValueError, r"direction \(x = -1\)"),
        ([x > 0, x <= 1], ValueError, "strict.*with >= instead, and subtract"),
        ([x >= 0, x <= 0.5], ValueError, "floats are rounded"),
        ([x >= 0, x * y <= 1], ValueError, "must be linear"),
        ([x >= 0, abs(x) <= 1], ValueError, "must be linear"),
        ([x >= 0, sympy.sqrt(2) * x <= 1], ValueError, "must be rational"),
        ([x >= 0, x == 1], ValueError, "write sympy.Eq"),
        ([sympy.Ne(x, 0)], ValueError, "in two"),
        ([(x >= 1) | (x <= 0)], ValueError, "no conjunction"),
        ([sympy.Symbol("p", positive=True) <= 1], ValueError, "declared not to be 0"),
        ([], ValueError, "needs a variable"),
        (["x >= 0"], TypeError, "not be text"),
        ([x + 1], TypeError, "is none"),
    ],
)
def test_bad_relations(relations, error, cause):
    with pytest.raises(error, match=cause):
        gfb.polytope(relations)


def test_an_empty_set_is_bounded():
    empty = gfb.polytope([x >= 1, x <= 0, y >= 0])
    assert (empty.dimension, empty.ehrhart_series(), empty.ehrhart_quasipolynomial()(0)) == (
        -1,
        0,
        0,
    )


def test_symbols_of_one_name_are_one_variable():
    other = sympy.Symbol("x", real=True)
    with pytest.warns(UserWarning, match="several symbols are named x"):
        assert gfb.polytope([x >= 0, x + other <= 2]).count_lattice_points() == 2


def test_the_estimate_counts_the_monomials_in_the_floors():
    rates = sympy.Add(*(sympy.prime(1000 * k) * each for k, each in enumerate(X[:6], 1)))
    simplex = gfb.polytope([*(each >= 0 for each in X[:6]), rates <= 1])
    with gfb.config(limit=30):
        assert simplex.count_lattice_points(10**4) == 2
        with pytest.raises(gfb.TooLargeError):
            simplex.sum(X[0] ** 4)


def test_unknown_symbols():
    with pytest.raises(ValueError, match="write 1 for t"):
        B.where(X[0, 0] <= t)
    with pytest.raises(ValueError, match=r"unbounded.*write 1 for t"):
        gfb.polytope([x >= 0, y >= 0, x + y <= t])
    with pytest.raises(ValueError, match="holds y, which is none of the variables"):
        gfb.polytope([x >= 0, x <= y], [x])
    with pytest.raises(ValueError, match="holds x twice"):
        gfb.polytope([x >= 0], [x, x])


def test_the_families_are_parts_of_the_birkhoff_polytope():
    assert B.where(Eq(X, X.T)) == gfb.symmetric(3)
    assert B.where(Eq(X.trace(), 1), Eq(X[:, ::-1].trace(), 1)) == gfb.magic(3)
    assert [gfb.magic(n).dimension for n in range(1, 6)] == [0, 0, 2, 7, 14]
    with pytest.raises(ValueError, match="only tables and flows"):
        gfb.magic(3).chamber()


def test_bounds_keep_a_network():
    table = gfb.transportation([4, 5], [3, 3, 3])
    v = table.variables
    assert B.where(X[0, 0] <= 0, Eq(X[1, 1], 0)) == B.face([(0, 0), (1, 1)])
    bounded = gfb.transportation([4, 5], [3, 3, 3], lower={(1, 1): 1}, upper={(0, 0): 2})
    assert table.where(v[0, 0] <= 2, 2 * v[1, 1] >= 2, v[0, 2] >= -1) == bounded
    assert (
        table.where(v[0, 0] <= -1).dimension
        == table.where(v[0, 0] >= 3, v[0, 0] <= 2).dimension
        == -1
    )


@given(cases())
def test_a_network_from_a_file_is_recognised(case):
    if len(case.arcs):
        network, read = case.polytope, gfb.read_polytope(io.StringIO(case.polytope.to_latte()))
        assert read._support.is_unimodular
        assert read.ehrhart_polynomial() == network.ehrhart_polynomial()
        assert read.volume("euclidean") == network.volume("euclidean")
        assert sorted(read.lattice_points(2)) == sorted(map(flat, network.lattice_points(2)))


def test_a_table_is_recognised_through_signs_shifts_and_a_needless_equation():
    v = sympy.Matrix(4, 4, sympy.symbols("v:16"))
    lines = [Eq(-sum(v[k, :]), 3) for k in range(4)] + [Eq(2 * sum(v[:, k]), -6) for k in range(4)]
    shifted = gfb.polytope([*lines, Eq(sum(v), -12), *(entry >= -1 for entry in v)], v)
    (factor,) = shifted._support.factors
    assert factor.block.is_birkhoff
    assert shifted.sum(v[0, 0], 1) == -18


def test_margins_that_are_only_bounds_make_a_network_with_slack_arcs():
    v = sympy.Matrix(2, 3, sympy.symbols("v:6", nonnegative=True))
    lines = [*(v[k, :] for k in range(2)), *(v[:, k] for k in range(3))]
    polytope = gfb.polytope(sum(line) <= 2 for line in lines)
    points = [
        p
        for p in product(range(3), repeat=6)
        if max(*gfb.margins(np.reshape(p, (2, 3)), totals=False)[0], *np.reshape(p, (2, 3)).sum(0))
        <= 2
    ]
    f = polytope.generating_function(1)
    assert polytope._support.is_unimodular
    assert sorted(polytope.lattice_points()) == points
    assert polytope.volume("euclidean") == polytope.volume()
    assert [f.coefficient(p) for p in (points[-1], points[9], (2, 1, 0, 0, 0, 0))] == [1, 1, 0]


@given(systems())
def test_export_and_reading_are_inverse(system):
    read = gfb.read_polytope(io.StringIO(system.polytope.to_latte()))
    assert sorted(read.vertices()) == system.vertices


@pytest.mark.skipif(
    not shutil.which("normaliz") or sys.platform == "win32", reason="needs Normaliz"
)
@given(system=systems().filter(lambda each: each.polytope.dimension > 0))
def test_normaliz_finds_the_same_volume(system, tmp_path_factory):
    polytope, folder = system.polytope, tmp_path_factory.mktemp("normaliz")
    (folder / "job.in").write_text(polytope.to_normaliz())
    subprocess.run(["normaliz", "job"], cwd=folder, check=True)
    lines = (folder / "job.out").read_text().splitlines()
    multiplicity = next(line for line in lines if line.startswith("multiplicity = ")).split()[-1]
    assert Rational(multiplicity) == polytope.volume("normalized")


def test_pythons_true_is_ignored_with_a_warning():
    squares = gfb.magic(3)
    with pytest.warns(UserWarning, match="Python's True"):
        assert squares.where([u != v for u, v in combinations(squares.variables, 2)]) == squares
    with pytest.warns(UserWarning, match="Python's True"):
        assert gfb.polytope([x >= 0, x <= 1, x != 1]).count_lattice_points() == 2


@pytest.mark.filterwarnings("error")
def test_an_order_against_the_numbers_gets_a_warning():
    v = sympy.symbols("x:11", nonnegative=True)
    with pytest.warns(UserWarning, match="x10 comes before x2.*pass variables"):
        assert gfb.polytope([sum(v) <= 1]).variables[2] == v[10]
    assert gfb.polytope([sum(v) <= 1], v).variables[2] == v[2]
    assert gfb.polytope([sum(v[:10]) + y <= 1, y >= 0]).dimension == 11


def test_the_advice_for_a_strict_inequality_gives_its_count():
    weak = [y >= 0, x + y <= 1]
    with pytest.raises(ValueError, match=r"subtract the count with sympy.Eq\(2\*x, y\)"):
        gfb.polytope([*weak, 2 * x > y])
    closed, boundary = (gfb.polytope([*weak, last]) for last in (2 * x >= y, Eq(2 * x, y)))
    expected = sum(2 * i > j for i in range(8) for j in range(8 - i))
    assert closed.count_lattice_points(7) - boundary.count_lattice_points(7) == expected


@pytest.mark.parametrize("variables", [None, [x]])
def test_the_advice_for_a_parameter_has_its_condition(variables):
    with pytest.raises(ValueError, match=r"a value with subs\. If all constant .* multiples of n"):
        gfb.polytope([x >= 1, x <= sympy.Symbol("n")], variables)


def test_hulls_of_floats_and_of_sympys_figures():
    with pytest.raises(ValueError, match=r"sympy.Rational\(str\(x\)\).* 1/10"):
        gfb.convex_hull([(0, 0), (0.1, 0), (0, 0.25)])
    corners = [(0, 0), (0, Rational(1, 4)), (1, 1), (2, 0)]
    for figure in (sympy.Polygon(*corners), sympy.Polygon(*corners[1:])):
        hull = gfb.convex_hull(figure)
        assert (set(hull.vertices()), hull.volume()) == (
            set(map(tuple, figure.vertices)),
            abs(figure.area),
        )
    assert gfb.convex_hull(sympy.Segment((0, 0), (2, 4))).count_lattice_points() == 3


def test_a_mix_up_of_points_and_relations_names_the_right_call():
    a, b = sympy.symbols("a b")
    with pytest.raises(TypeError, match="convex_hull"):
        gfb.polytope([(0, 0), (1, 0), (0, 1)])
    with pytest.raises(TypeError, match=r"gfb\.polyhedron"):
        gfb.cone([a >= 0, b >= a])


def test_own_symbols_are_not_taken_silently_for_those_of_a_hull():
    a, b = sympy.symbols("a b")
    triangle = gfb.convex_hull([(0, 0), (1, 0), (0, 1)])
    with pytest.warns(UserWarning, match="none of the variables, such as x_0"):
        assert triangle.sum(a * b, t=1) == 3 * a * b
    with pytest.raises(ValueError, match=r"a is none of P\.variables"):
        triangle.maximize(2 * a + 5 * b)
