"""The fractions never arrive unannounced, and SymPy sees the poles that the function does have."""

import functools
import math
import operator
import warnings

import pytest
import symengine
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Derivative, Integral, Interval, Rational, Subs, Sum
from sympy.calculus.util import continuous_domain, function_range, maximum

import gfbirkhoff as gfb
from gfbirkhoff._generating.expression import conversion
from tests.support import cases, enumerated, q, t
from tests.systems import systems

x, y = sympy.symbols("x y")
X = symengine.Symbol("x")
B3 = gfb.birkhoff(3)
f, g = B3.generating_function(), B3.generating_function(2)
z, CORNER = f.variables, sympy.Matrix([[q, 1, 1], [1, 1, 1], [1, 1, 1]])
segment = gfb.polytope([x >= 0, x <= 1]).generating_function()
signed = gfb.polytope([x >= -1, x <= 1]).generating_function()
(w,), h = segment.variables, signed.subs(t, 1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: f.subs(z, CORNER),
        lambda: f.subs(dict(zip(z, CORNER.subs(q, sympy.exp(q)), strict=True))),
        lambda: (f / (2 - x)).subs(z, CORNER),
        lambda: signed.subs(w, 1 / q),
        lambda: f.at(CORNER).doit(),
        lambda: Subs(segment, w, 1).doit(),
        lambda: Sum(segment, (w, 0, 2)).doit(),
        lambda: Derivative(f, z[0, 0]).doit(),
        lambda: Integral(segment, (w, 0, 1)).doit(),
        lambda: symengine.sin(g),
        lambda: symengine.Matrix([g]),
        lambda: list(map(operator.mul, [X], [g])),
    ],
)
def test_the_fractions_come_with_a_warning_at_the_users_line(call):
    with pytest.warns(gfb.PoleWarning, match="with at,.*to_sympy gives") as warned:
        call()
    assert {each.filename for each in warned} == {__file__}


@pytest.mark.filterwarnings("error")
def test_what_has_no_new_pole_or_is_named_for_the_fractions_is_quiet():
    fractions = f.at(CORNER).to_sympy()
    with pytest.warns(gfb.PoleWarning):
        assert f.subs(z, CORNER) == f.at(CORNER).doit() == fractions
    assert B3.weight_polynomial({(0, 0): 1}, t) == fractions
    assert symengine.sympify(g) == g.to_symengine()
    assert f.subs(z, sympy.ones(3)).subs(t, 2) == g.subs(z, CORNER).subs(q, 1) == 21
    assert f.subs(z, q * sympy.ones(3)).subs({t: 2, q: 1}) == 21
    point = gfb.birkhoff(1).generating_function()
    assert (point / (1 - q)).subs(z[0, 0], 1 / (q**2 - 1)).subs({t: 1, q: 2}) == Rational(-1, 3)
    assert point.doit() == z[0, 0] ** t
    assert sympy.integrate(segment, (w, 0, 1)).subs(t, 2).doit() == sympy.harmonic(3)
    assert gfb.cancel(gfb.omega(segment / (1 - x * y), y) * (1 - x) - segment.to_sympy()) == 0


def test_symengines_operators_agree_with_their_functions():
    big, whole, multiply = gfb.birkhoff(12).generating_function(), g.to_symengine(), operator.mul
    products = X * big, operator.mul(X, big), multiply(X, big), math.prod([X, big])
    sums = sum([X, big]), operator.add(*[X, big]), functools.reduce(operator.add, [X, big])
    assert (set(products), set(sums)) == ({x * big}, {x + big})
    comparisons, converted = (whole == g, operator.eq(whole, g), whole in [g]), symengine.sympify(g)
    assert (comparisons, converted) == ((False, False, False), whole)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sum([k for k in (X, g)]),  # noqa: C416
        lambda: sum(k for k in (X, g)),
        lambda: (operator.add if g else operator.mul)(X, g),
        lambda: functools.partial(operator.add, X)(g),
        lambda: [operator.add][0](X, g),
        lambda: operator.add(symengine.sympify(x), g),
        lambda: symengine.sympify(0) + sum(map(operator.add, [X], [g])),
    ],
)
def test_any_spelling_of_an_operator_gives_the_function_or_a_warning(call):
    with warnings.catch_warnings(record=True, action="always") as warned:
        result = call()
    expected = X + g.to_symengine() if warned else x + g
    assert (result, {each.category for each in warned} <= {gfb.PoleWarning}) == (expected, True)


def test_bytecode_that_cannot_be_read_makes_the_hook_loud(monkeypatch):
    monkeypatch.setattr(conversion, "dis", None)
    for call in (lambda: X * g, lambda: symengine.sympify(g)):
        with pytest.warns(gfb.PoleWarning):
            call()


@pytest.mark.parametrize(
    "verb",
    [
        lambda e: [sympy.singularities(e, w), continuous_domain(e, w, sympy.Reals)],
        lambda e: [maximum(e, w, Interval(-1, 1)), function_range(e, w, sympy.Reals)],
        lambda e: [set(sympy.solve(each, w)) for each in (e, e * e + e, w * e * e)],
        lambda e: set(sympy.solve(e.xreplace({w: q - 1}), q)),
        lambda e: sympy.solve(e > 0, w),
        lambda e: [sympy.singularities(e.xreplace({w: 1 / q}).diff(q), q), sympy.denom(e.cancel())],
    ],
)
def test_sympy_sees_a_pole_at_a_negative_coordinate(verb):
    assert verb(h) == verb(1 / w + 1 + w)


def test_a_pole_that_cancels_is_none():
    assert sympy.singularities(signed, w) == sympy.singularities(signed.subs(t, 10**9), w) == {0}
    assert ((w * h).subs(w, 0), sympy.solveset(w * h - 1, w)) == (1, {0, -1})
    assert set(sympy.solve(w**2 * h, w)) == set(sympy.solve(w + w**2 + w**3, w))
    inner = signed.polytope.generating_function(1, interior=True)
    for function in (w * h, inner, signed.subs(t, 0)):
        assert sympy.singularities(function, w) == sympy.EmptySet


@pytest.mark.parametrize("symbol", [t, sympy.Symbol("t", integer=True, nonnegative=True)])
@given(case=cases(3) | systems(2), k=st.integers(0, 3))
def test_the_coefficients_of_our_formulas_hold_from_t_0_on(symbol, case, k):
    polytope = case.polytope
    weights = sympy.Matrix(polytope.variables.applyfunc(lambda each: 0))
    weights[0] = int(all(vertex[0] >= 0 for vertex in getattr(case, "vertices", [])))
    point = dict(zip(polytope.generating_function().variables, weights, strict=True))
    found = gfb.laurent_coefficient(polytope.weight_polynomial(weights, symbol), q, k)
    for dilation in range(4):
        polynomial = enumerated(case, dilation).xreplace({v: q**e for v, e in point.items()})
        assert found.subs(symbol, dilation) == polynomial.coeff(q, k)


@given(systems(2), st.integers(-2, 2), st.booleans())
def test_a_slice_of_a_negative_coordinate_has_a_formula(system, k, interior):
    function = system.polytope.generating_function(interior=interior)
    first, *others = function.variables
    found = function.coeff(first, k)
    ones = dict.fromkeys(others, 1)
    counted = found.subs(ones)
    for dilation in range(interior, 4):
        expected = enumerated(system, dilation, interior).coeff(first, k).subs(ones)
        assert counted.subs(t, dilation).doit() == expected


def test_slices_with_a_symbol_left_or_in_the_index():
    box = gfb.polytope([x >= -1, x <= 1, y >= 0, y <= 1]).generating_function()
    first, second = box.variables
    geometric = (1 - second ** (t + 1)) / (1 - second)
    assert gfb.cancel(box.coeff(first, 0).to_sympy() - geometric) == 0
    assert box.coeff(first, 0).subs(second, 1) == t + 1
    negative = gfb.polytope([x >= -1, x <= 0]).generating_function().at([2 / q]).coeff(q, 1)
    assert [negative.subs(t, k) for k in range(3)] == [0, Rational(1, 2), Rational(1, 2)]
    with pytest.raises(ValueError, match="let x be that symbol"):
        f.at(CORNER).coeff(q, x)
    with pytest.warns(gfb.PoleWarning):
        assert f.coeff(z[0, 0], t) == gfb.laurent_coefficient(f, z[0, 0], t)
    assert f.at(CORNER).coeff(q, t - 1).subs(t, 2) == g.subs(z, CORNER).coeff(q, 1)
