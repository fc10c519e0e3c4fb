"""Values, and series in more variables."""

import math
import warnings
from itertools import permutations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Float, I, Rational, exp, pi

import gfbirkhoff as gfb
from tests.support import cases, enumerated, q, s, t

x = sympy.Symbol("x")
ZETA = exp(2 * pi * I / 3)


@pytest.mark.usefixtures("each_way")
@given(
    cases(3),
    st.sampled_from([[1, q, q**-2], [1, ZETA, -(ZETA**2), -1], [2, 1, 0, s, I]]),
    st.data(),
)
def test_each_way_gives_the_polynomial_multiplied_out(case, entries, data):
    f = case.polytope.generating_function(2)
    point = {variable: sympy.S(data.draw(st.sampled_from(entries))) for variable in f.variables}
    result, expected = f.subs(point), enumerated(case, 2).xreplace(point)
    assert sympy.expand(result - expected, complex=result.is_number) == 0
    assert result == sympy.expand(result)
    assert not result.is_number or len(sympy.Add.make_args(result)) <= 2


def test_floats_are_exact_until_a_number_is_rounded():
    f = gfb.birkhoff(3).generating_function()
    powers = sympy.Matrix(3, 3, lambda i, j: i * j)
    exact = f.subs(t, 2).subs(f.variables, powers.applyfunc(lambda k: Rational(11, 10) ** k))
    late = f.subs(f.variables, [[1.1 ** (i * j) for j in range(3)] for i in range(3)]).subs(t, 2)
    assert late.is_Rational
    assert abs(late - exact) < 1e-13
    long = f.subs(t, 2).subs(f.variables, powers.applyfunc(lambda k: Float("1.1", 50) ** k))
    assert (long._prec, abs(long - exact) < 1e-48) == (Float(1, 50)._prec, True)


def test_the_permanent_of_a_circulant():
    a, f = sympy.symbols("a:5"), gfb.birkhoff(5).generating_function(1)
    expected = sum(
        math.prod(a[(j - i) % 5] for i, j in enumerate(p)) for p in permutations(range(5))
    )
    assert f.subs(f.variables, sympy.Matrix(5, 5, lambda i, j: a[(j - i) % 5])) == expected


def test_roots_of_unity():
    polytope = gfb.birkhoff(4)
    f, point = polytope.generating_function(3), sympy.Matrix(4, 4, lambda i, j: ZETA ** (i * j))
    weights = [
        sum(i * j * m[i][j] for i in range(4) for j in range(4)) % 3
        for m in polytope.lattice_points(3)
    ]
    assert weights.count(1) == weights.count(2)
    assert f.subs(f.variables, point) == weights.count(0) - weights.count(1)
    assert polytope.generating_function(10**9).subs(f.variables, point).is_Integer


@given(cases(3), st.data())
def test_the_series_with_weights(case, data):
    weights = {cell: data.draw(st.sampled_from([1, 0, -1, 2, 0])) for cell in case.cells}
    series = case.polytope.ehrhart_series(weights=weights, q=s)
    point = {
        z: s**w
        for z, w in zip(
            case.polytope.generating_function().variables, weights.values(), strict=True
        )
    }
    terms = gfb.laurent(series, x, 4)
    for dilation in range(4):
        assert (
            sympy.expand(terms.coeff(x, dilation) - enumerated(case, dilation).xreplace(point)) == 0
        )
    below = (sympy.denom(each) for each in (sympy.together(series), gfb.cancel(series)))
    assert len({sympy.degree(each, x) for each in below}) == 1


@given(cases(3))
def test_the_multigraded_series(case):
    f, series = case.polytope.generating_function(), case.polytope.multigraded_series()
    point = {z: sympy.prime(k + 1) for k, z in enumerate(f.variables)}
    for dilation in range(3):
        expected = enumerated(case, dilation).xreplace(point)
        assert gfb.laurent_coefficient(series.xreplace(point), x, dilation) == expected


def test_the_symbol_of_the_weights():
    polytope = gfb.birkhoff(3)
    assert polytope.weight_polynomial(sympy.eye(3), q=s) == s**3 + 3 * s + 2
    assert polytope.weight_polynomial(sympy.eye(3), q, q=t).subs({q: 1, t: 2}) == 16
    for options, message in (
        ({"weights": sympy.eye(3), "q": x}, "new symbol"),
        ({"q": s}, "only with"),
    ):
        with pytest.raises(ValueError, match=message):
            polytope.ehrhart_series(**options)


def test_the_polytopes_variables_get_a_warning():
    polytope = gfb.birkhoff(2)
    f, corner = polytope.generating_function(1), polytope.variables[0, 0]
    with pytest.warns(UserWarning, match="x_0_0 does not occur in the function: is z_0_0 meant"):
        assert f.subs(corner, 0).equals(f)
    with pytest.warns(UserWarning, match="is z_0_0 meant"):
        assert f.diff(corner) == 0
    with warnings.catch_warnings(action="error"):
        assert (corner * f).subs(corner, 3).equals(3 * f)


def test_a_matrix_of_other_symbols_is_an_error():
    with pytest.raises(TypeError, match="this function's `variables`"):
        gfb.birkhoff(2).generating_function().subs(gfb.birkhoff(2).variables, sympy.ones(2))
