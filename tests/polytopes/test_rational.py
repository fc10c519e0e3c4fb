"""Everything that a rational polytope answers, against brute force on random ones."""

import math
import pickle
from collections import Counter
from itertools import product
from operator import mul
from unittest import mock

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._engines.methods import linear_counts
from gfbirkhoff._geometry import splitting
from tests.forcing import forced
from tests.support import cases, enumerated, flat, q, t
from tests.systems import period_of, systems

x = sympy.Symbol("x")
DILATIONS = range(4)
FORMS = "in Python", "compiled"
WEIGHTS = st.lists(st.integers(-2, 2), min_size=4, max_size=4)


def anew(polytope):
    """Return the same polytope, without the results that it has kept."""
    return pickle.loads(pickle.dumps(polytope))


@given(systems())
@settings(max_examples=150)
def test_vertices_and_points(system):
    polytope = system.polytope
    assert sorted(polytope.vertices()) == system.vertices
    rank = sympy.Matrix([(1, *vertex) for vertex in system.vertices]).rank()
    assert polytope.dimension == rank - 1
    for k in DILATIONS:
        assert sorted(polytope.lattice_points(k)) == system.points(k)
    assert anew(polytope) == polytope
    assert anew(polytope).variables == polytope.variables


@pytest.mark.parametrize(
    "way", [("partial sums",), *product(["characters", "cones"], FORMS)], ids=str
)
@given(systems())
def test_each_way_counts(way, system):
    with forced(*way):
        for k in DILATIONS:
            for interior in (False, True):
                expected = len(system.chosen_points(k, interior))
                assert system.polytope.count_lattice_points(k, interior=interior) == expected


@pytest.mark.parametrize("form", FORMS)
@given(systems(), st.sampled_from([10**3, 10**30 + 1, 6**50]))
def test_characters_and_cones_agree_far_out(form, system, k):
    with forced("characters", form):
        first = system.polytope.count_lattice_points(k)
    with forced("cones", form):
        assert system.polytope.count_lattice_points(k) == first


@given(systems())
@settings(max_examples=60)
def test_the_quasipolynomial_and_the_series(system):
    polytope, period = system.polytope, period_of(system)
    quasi, series = polytope.ehrhart_quasipolynomial(), polytope.ehrhart_series()
    formula, inner = quasi.as_expr(), polytope.count_lattice_points(t, interior=True)
    for k in DILATIONS:
        count = len(system.points(k))
        assert quasi(k) == formula.subs(t, k) == quasi.constituent(k).eval(k) == count
        assert gfb.laurent_coefficient(series, x, k) == count
        if k:
            count = len(system.chosen_points(k, interior=True))
            assert abs(quasi(-k)) == inner.subs(t, k) == count
    assert quasi(1001) == polytope.count_lattice_points(1001)
    assert quasi.degree == polytope.dimension
    assert sympy.latex(quasi) == sympy.latex(sympy.sympify(quasi)) == sympy.latex(formula)
    assert pickle.loads(pickle.dumps(quasi)) == quasi
    if period <= 60:
        each = [quasi.constituent(r) for r in range(period)]
        shifts = (k for k in range(1, period + 1) if each[k:] + each[:k] == each)
        assert quasi.period == next(shifts)
        numerator, denominator = sympy.fraction(series)
        assert sympy.gcd(numerator, denominator).is_number or not system.vertices


@pytest.mark.parametrize(
    ("method", "way"),
    [
        ("cones", ["cones"]),
        ("count", ["partial sums"]),
        ("count", ["lattice points"]),
        ("symbolic", []),
    ],
)
@given(systems(3).filter(lambda each: period_of(each) <= 6))
def test_the_methods_give_one_series(method, way, system):
    polytope = system.polytope
    with forced("characters"):
        series, volume = anew(polytope).ehrhart_series(), anew(polytope).volume()
    with forced(*way):
        assert anew(polytope).ehrhart_series(method=method) == series
        assert anew(polytope).volume(method=method) == volume


@given(systems(3))
def test_a_quasipolynomial_by_cones_alone(system):
    listed = system.polytope.ehrhart_quasipolynomial()
    with mock.patch.object(linear_counts, "_SHORT_DEGREE", 0):
        lazy = anew(system.polytope).ehrhart_quasipolynomial()
    assert (lazy.period, lazy.degree) == (listed.period, listed.degree)
    formula = pickle.loads(pickle.dumps(lazy)).as_expr()
    for k in (-3, 0, 1, 2, 7, 600):
        assert lazy(k) == listed(k) == formula.subs(t, k)
        assert lazy.constituent(k) == listed.constituent(k)
    assert lazy == listed


@given(systems())
def test_a_polynomial_only_where_the_count_is_one(system):
    polytope, quasi = system.polytope, system.polytope.ehrhart_quasipolynomial()
    if quasi.period == 1:
        assert polytope.ehrhart_polynomial() == quasi.constituent(0)
        assert sum(polytope.h_star_vector()) == polytope.volume("normalized")
    else:
        for call in (polytope.ehrhart_polynomial, polytope.h_star_vector):
            with pytest.raises(ValueError, match="ehrhart_quasipolynomial or ehrhart_series"):
                call()
    for k in range(polytope.dimension + 2) if quasi.period <= 30 else ():
        values = {quasi.constituent(r).nth(k) for r in range(quasi.period)}
        if len(values) == 1:
            assert {anew(polytope).ehrhart_coefficient(k)} == values
        else:
            with pytest.raises(ValueError, match="varies periodically"):
                anew(polytope).ehrhart_coefficient(k)


@pytest.mark.parametrize("form", FORMS)
@given(systems(), WEIGHTS, st.booleans())
def test_sums_integrals_and_weights(form, system, w, interior):
    polytope, w = system.polytope, w[: system.width]
    v = list(polytope.variables)
    summand = v[0] * (sum(map(mul, w, v)) + 1) + 3 * v[-1]
    value = sympy.lambdify(v, summand)
    with forced("a formula in t", "cones", form):
        formula = polytope.sum(summand, interior=interior)
        for k in DILATIONS[interior:]:
            total = sum(value(*point) for point in system.chosen_points(k, interior))
            assert polytope.sum(summand, k, interior=interior) == formula.subs(t, k) == total
            counts = Counter(sum(map(mul, w, point)) for point in system.points(k))
            expected = sympy.Add(*(count * q**weight for weight, count in counts.items()))
            assert polytope.weight_polynomial(w, k) == expected
        # The integral is the leading coefficient of the sum, where tP has lattice vertices.
        d, period, top = polytope.dimension, period_of(system), v[0] * sum(map(mul, w, v))
        sums = [polytope.sum(top, period * k) for k in range(d + 3)] if d >= 0 else [0]
        leading = sum(
            (-1) ** (d + k + 2) * math.comb(d + 2, k) * each for k, each in enumerate(sums)
        )
        integral = polytope.integrate(top)
        assert integral * math.factorial(d + 2) * period ** (d + 2) == leading
        if d >= 0:
            assert polytope.volume() == polytope.ehrhart_quasipolynomial().constituent(0).LC()
            assert polytope.mean(top) * polytope.volume() == integral


@given(systems(3), WEIGHTS)
def test_formulas_with_weights(system, w):
    polytope, w = system.polytope, w[: system.width]
    closed = polytope.weight_polynomial(w, t)
    series = polytope.ehrhart_series(weights=w) if period_of(system) <= 6 else None
    for k in DILATIONS:
        expected = sum(sympy.S(2) ** sum(map(mul, w, point)) for point in system.points(k))
        assert closed.subs(t, k).subs(q, 2) == expected
        if series is not None:
            assert gfb.laurent_coefficient(series.subs(q, 2), x, k) == expected


@given(systems(3), st.booleans())
@settings(max_examples=50)
def test_the_generating_function(system, interior):
    polytope = system.polytope
    f = polytope.generating_function(interior=interior)
    z, tau = list(f.variables), sympy.Symbol("tau")
    point = dict(zip(z, map(sympy.Rational, (2, "1/3", 7)), strict=False))
    fractions, rewritten = f.to_sympy().subs(point), f.exponential()
    count = gfb.laurent_coefficient(rewritten, tau, 0)
    assert (
        sympy.Add(*(term.to_sympy() for term in f)).subs(point) == fractions
        or t in fractions.free_symbols
    )
    assert f.term_count == len(list(f))
    graded = polytope.multigraded_series().subs(point)
    for k in DILATIONS[interior:]:
        g, polynomial = f.subs(t, k), enumerated(system, k, interior)
        assert g.expand() == polynomial
        assert fractions.subs(t, k) == g.to_sympy().subs(point) == polynomial.subs(point)
        assert sympy.sympify(f.to_symengine()).subs(t, k).subs(point) == polynomial.subs(point)
        assert count.subs(t, k) == len(system.chosen_points(k, interior))
        assert g.equals(polynomial)
        assert not g.equals(polynomial + z[0])
        assert polytope.verify(k)
        for each in system.points(k)[:3]:
            assert g.coefficient(each) == (each in system.chosen_points(k, interior))
            assert g.coefficient((each[0] + 100, *each[1:])) == 0
        if not interior:
            assert gfb.laurent_coefficient(graded, x, k) == polynomial.subs(point)


@given(systems(3), st.sampled_from([-1, 1, sympy.I]))
def test_values_and_derivatives_on_the_poles(system, root):
    f = system.polytope.generating_function()
    z = list(f.variables)
    point = dict.fromkeys(z, 1) | {z[-1]: root}
    value, slope = f.subs(point), f.diff(z[0]).subs(point)
    for k in DILATIONS:
        polynomial = enumerated(system, k)
        assert sympy.expand(value.subs(t, k) - polynomial.subs(point)) == 0
        assert sympy.expand(slope.subs(t, k) - polynomial.diff(z[0]).subs(point)) == 0


@given(systems(3))
def test_faces_and_slices(system):
    polytope, s = system.polytope, sympy.Symbol("s")
    f = polytope.generating_function(2)
    z, polynomial = f.variables[0], enumerated(system, 2)
    assert sorted(polytope.face([0]).lattice_points(2)) == [p for p in system.points(2) if not p[0]]
    for k in (-1, 0, 1):
        assert f.coeff(z, k).expand() == polynomial.coeff(z, k)
    limit = gfb.laurent_coefficient(f.degenerate([0]), s, 0)
    assert gfb.cancel(limit - polynomial.coeff(z, 0)) == 0
    if any(vertex[0] < 0 for vertex in system.vertices):
        assert not f.is_polynomial(z) or polynomial.is_polynomial(z)
        with pytest.raises(ValueError, match="may have a pole"):
            f.restrict([0])
        # A vertex may be negative where no lattice point is.
        if polynomial.is_polynomial(z):
            assert f.subs(z, 0).expand() == polynomial.subs(z, 0)
        else:
            with pytest.raises(ValueError, match="may have a pole"):
                f.subs(z, 0)
    else:
        assert f.restrict([0]).expand() == f.subs(z, 0).expand() == polynomial.subs(z, 0)


@given(systems(2).filter(lambda each: each.vertices and period_of(each) <= 6), st.booleans())
def test_a_face_and_a_slice_for_a_symbolic_t(system, interior):
    f, s = system.polytope.generating_function(interior=interior), sympy.Symbol("s")
    z = list(f.variables)
    if min(vertex[0] for vertex in system.vertices) < 0:
        with pytest.raises(ValueError, match="has no bound"):
            gfb.laurent_coefficient(f.degenerate([0]), s, 0)
        return
    limit = gfb.laurent_coefficient(f.degenerate([0]), s, 0)
    slice_ = f.coeff(z[0], 2).subs(dict.fromkeys(z, 1)).doit()
    for k in range(1, 9):
        points = system.chosen_points(k, interior)
        expected = sum(sympy.S(3) ** sum(point) for point in points if point[0] == 0)
        assert limit.subs(t, k).subs(z[-1], 3) == expected
        assert slice_.subs(t, k) == sum(point[0] == 2 for point in points)


@given(systems(3).filter(lambda each: each.vertices))
def test_the_todd_formula(system):
    f, quasi = system.polytope.generating_function(), system.polytope.ehrhart_quasipolynomial()
    for k in range(quasi.degree + 1):
        formula = f.todd_formula(k, [1, 1009, 1009**2][: system.width])
        assert [formula.subs(t, r) for r in DILATIONS] == [
            quasi.constituent(r).nth(k) for r in DILATIONS
        ]


def test_equality_sees_the_relations_between_floors():
    a, b = sympy.symbols("a b")
    signs = [a >= 0, b >= 0]
    whole, below, above, line = (
        gfb.polytope([*signs, 2 * a + 3 * b <= 1, *more]).generating_function()
        for more in ([], [a <= b], [a >= b], [sympy.Eq(a, b)])
    )
    assert (below + above - line).equals(whole)
    assert not (below + above).equals(whole)
    odd = sympy.Symbol("n", odd=True)
    assert gfb.magic(2).generating_function(odd).equals(0)
    assert not gfb.magic(2).generating_function(odd + 1).equals(0)
    assert gfb.magic(2).generating_function(2 * t + 1).equals(0)
    assert not gfb.magic(2).generating_function(3 * t + 1).equals(0)


@pytest.mark.parametrize("way", ["ranks", "rejection", "bisection"])
def test_samples_are_uniform(way):
    a, b, c = sympy.symbols("a b c")
    polytope = gfb.polytope([a >= -1, b >= a, c >= 0, sympy.Eq(2 * a + 3 * b + 2 * c, 3)])
    points = sorted(polytope.lattice_points(2))
    with forced(way):
        tally = Counter(polytope.sample(60 * len(points), 2, seed=1))
    assert sorted(tally) == points
    # The mean of this χ² is one less than the number of points.
    assert sum((count - 60) ** 2 / 60 for count in tally.values()) < 3 * len(points)


@pytest.mark.parametrize("way", ["ranks", "rejection", "bisection"])
@given(systems(3).filter(lambda each: each.vertices))
def test_samples_are_lattice_points(way, system):
    with forced(way):
        if points := system.points(2):
            assert set(system.polytope.sample(3, 2, seed=0)) <= set(points)
        else:
            with pytest.raises(ValueError, match="no lattice point"):
                system.polytope.sample(3, 2)


@given(cases())
def test_networks_by_the_general_path(case):
    network, v = case.polytope, case.polytope.variables
    if not len(v):
        return
    with mock.patch.object(splitting, "network_of", return_value=None):
        general = network.where(2 * sum(v) >= -1)
        assert general._support.is_unimodular == (network.dimension <= 0)
    assert general.ehrhart_polynomial() == network.ehrhart_polynomial()
    assert general.volume("euclidean") == network.volume("euclidean")
    assert general.integrate(v[0] * v[-1]) == network.integrate(v[0] * v[-1])
    assert sorted(map(flat, general.vertices())) == sorted(map(flat, network.vertices()))
    assert general.generating_function().equals(network.generating_function())
