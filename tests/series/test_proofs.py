"""No answer without a proof: zeros, branches and symbols."""

import os

import flint
import pytest
import symengine
import sympy
from sympy import I, O, Rational, cos, exp, log, pi, sin, sqrt

import gfbirkhoff as gfb
from tests.support import python

x, a, b = sympy.symbols("x a b")
p, q = sympy.symbols("p q", positive=True)
r, n = sympy.Symbol("r", real=True), sympy.Symbol("n", integer=True)
g = sympy.Function("g")


@pytest.mark.parametrize(
    "zero",
    [
        sqrt(p**2 + 2 * p * q + q**2) - p - q,
        sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
        cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2),
        sin(2 * a) - 2 * sin(a) * cos(a),
        sympy.tanh(a) * (exp(2 * a) + 1) - exp(2 * a) + 1,
        (exp(a / 2) + 1) * (exp(a / 2) - 1) - exp(a) + 1,
        (a ** Rational(1, 2) + 1) * (a ** Rational(1, 3) + 1)
        - a ** Rational(5, 6)
        - sqrt(a)
        - a ** Rational(1, 3)
        - 1,
        log(6 * p * q) - log(2 * p) - log(3 * q),
        4**a - 2 ** (2 * a),
        g((a + 1) ** 2) - g(a**2 + 2 * a + 1),
        sin(pi * n / 2) ** 3 - sin(pi * n / 2),
        sympy.Symbol("a", zero=True),
    ],
    ids=str,
)
def test_a_hidden_zero_is_found(zero):
    assert gfb.laurent(1 / (zero + x), x, 1) == 1 / x + O(x)


@pytest.mark.parametrize(
    "value",
    [
        exp(Rational(1, 10**400)) - 1,
        exp(pi * sqrt(163)) - 262537412640768744,
        sqrt(a) + sqrt(b) + 1,
        sqrt(p) - sqrt(q),
        1 - a**b,
        1 - a**n,
        2**n - 1,
        (-1) ** n + 2,
        sin(n),
        log(a) + log(b),
        a * log(a) + 1,
        sympy.asin(a) + 1,
        g(a) - g(b) + sympy.gamma(a),
        sympy.Abs(a) + 1,
        sympy.LambertW(1) + sympy.polygamma(1, 2) + sympy.Ei(1),
        sympy.besselj(0, a),
        log(n) + 1,
        cos(log(a)),
        g(a + 1) - g(a) + g(a).diff(a),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_not_zero_is_divided_by(value):
    assert sympy.simplify(gfb.laurent_coefficient(1 / (value + x), x, 0) * value) == 1


@pytest.mark.parametrize(
    "value",
    [
        sqrt(a**2) - a,
        sqrt(r**2 - 2000 * r + 10**6) - r + 1000,
        sqrt(r**2 - 2000 * r + 10**6) + r - 1000,
        sympy.Abs(r - 1000) - r + 1000,
        sqrt(1 + 1 / r**2) + sqrt(r**2 + 1) / r,
        log(a * b) - log(a) - log(b) + 2 * pi * I,
        log(exp(a)) - a,
        log(r) - log(-r) - pi * I,
        sympy.atan(r) + sympy.atan(1 / r) + pi / 2,
        sympy.asin(sin(r)) + r - pi,
        (-1) ** n + 1,
        (-1) ** n - 1,
        cos(pi * n / 37) - 1,
        a**n + (-a) ** n,
        sympy.floor(p / 1000),
    ],
    ids=str,
)
def test_what_is_zero_in_one_region_is_refused(value):
    with pytest.raises(ValueError, match="cannot decide"):
        gfb.laurent(1 / (value + x), x, 1)


def test_the_answer_is_the_same_in_every_process():
    code = """
import gfbirkhoff as gfb, sympy
x, (a, b) = sympy.Symbol("x"), sympy.symbols("a b", positive=True)
print(gfb.laurent_coefficient(1 / (a + b - sympy.sqrt((a + b) ** 2 - x)), x, -1))
"""
    for seed in "123":
        assert python(code, env=os.environ | {"PYTHONHASHSEED": seed}).stdout == "2*a + 2*b\n"


def test_flints_precision_is_left_as_it_was():
    before = flint.ctx.prec
    assert gfb.laurent_coefficient(1 / (sin(x + 1) - sin(1)), x, -1) == 1 / cos(1)
    assert flint.ctx.prec == before


@pytest.mark.parametrize(
    "expression",
    [sqrt(1 / (x - 2)), (1 / (x - 8)) ** Rational(1, 3), log(1 / (x - 2)), (x - 1) ** (x + a)],
    ids=str,
)
def test_a_series_starts_with_sympys_value(expression):
    start = gfb.laurent_coefficient(expression, x, 0) - expression.subs(x, 0)
    assert abs(start.subs(a, Rational(1, 5)).evalf(30, chop=True)) == 0


@pytest.mark.parametrize(
    "expression",
    [
        sqrt(-1 - I * x),
        sqrt(-I * x**2 - x - 3),
        log(r + I * x),
        log(a * x - 1),
        sympy.atan(2 * I + x),
        sympy.asin(2 + I * x),
        sympy.acot(x),
        sympy.atan(1 / x),
    ],
    ids=str,
)
def test_crossing_a_cut_is_refused(expression):
    with pytest.raises(ValueError, match="branch cut"):
        gfb.laurent(expression, x, 2)


@pytest.mark.parametrize(
    "expression",
    [
        1 + x ** Rational(99, 2),
        sqrt(x**2),
        exp(sqrt(x)),
        sin(sqrt(x + x**2)) / sqrt(x),
        x**x,
        sympy.acos(1 + x),
    ],
    ids=str,
)
def test_a_branch_point_is_refused_however_high_its_order(expression):
    with pytest.raises(ValueError, match="branch point"):
        gfb.laurent_coefficient(expression, x, 0)


def test_dummies_stay_apart():
    first, second, variable = sympy.Dummy("a"), sympy.Dummy("a"), sympy.Dummy("a")
    expression = exp(first * variable) - exp(second * variable)
    assert gfb.laurent_coefficient(expression, variable, 1) == first - second
    one, two, own = (symengine.Dummy("a") for _ in range(3))
    result = gfb.laurent_coefficient(symengine.sin(one + own) - symengine.sin(two + own), own, 1)
    assert len(result.free_symbols) == 2
    assert result.is_Add


def test_symbols_that_do_not_commute():
    first, second = sympy.symbols("A C", commutative=False)
    one, two = exp(first * x), exp(second * x)
    assert gfb.laurent_coefficient(one * two - two * one, x, 2) == first * second - second * first
    assert gfb.laurent_coefficient(one / x * two / x, x, -1) == first + second
    assert gfb.laurent_coefficient(one, x, 2) == first**2 / 2
    for call in (
        lambda: gfb.laurent(exp((first + second) * x), x, 3),
        lambda: gfb.cancel(first * second - second * first),
        lambda: gfb.todd(2, [first, second]),
    ):
        with pytest.raises(ValueError, match="do not commute"):
            call()


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ((x**2001 - 1) / (x - 1), sympy.Add(*(x**k for k in range(2001)))),
        ((x ** (10**12) + x ** (10**12 + 1)) / x**5, x ** (10**12 - 5) + x ** (10**12 - 4)),
        ((x**2 - 2) / (x - sqrt(2)), x + sqrt(2)),
        ((x + I) / (x**2 + 1), 1 / (x - I)),
        ((x - 1) / (sqrt(x) - 1), sqrt(x) + 1),
        ((exp(x) - 1) / (exp(x / 2) - 1), exp(x / 2) + 1),
    ],
    ids=range(6),
)
def test_cancel_gives_lowest_terms(expression, expected):
    assert gfb.cancel(expression) == expected


def test_cancel_refuses_a_degree_out_of_reach():
    with pytest.raises(gfb.TooLargeError):
        gfb.cancel((x ** (10**12) - 1) / (x - 1))


def test_values_keep_their_branch_in_subs():
    f, value = gfb.birkhoff(2).generating_function(1), sqrt(1 / (a - 2))
    result = f.subs(f.variables, [[value, 1], [1, 1]])
    assert sympy.simplify(result.subs(a, 0) - value.subs(a, 0)) == 1
