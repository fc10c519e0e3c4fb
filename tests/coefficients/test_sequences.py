import pickle

import pytest
import sympy
from sympy import Eq, I, Piecewise, Rational, binomial, cos, exp, factorial, log, pi, sin, sqrt

import gfbirkhoff as gfb
from tests.sequences import outcome

x, y, k, n, q, u, v = sympy.symbols("x y k n q u v")
CATALAN = (1 - sqrt(1 - 4 * x)) / (2 * x)
MOTZKIN = (1 - x - sqrt(1 - 2 * x - 3 * x**2)) / (2 * x**2)


def test_random_formulas_and_recurrences():
    assert [outcome(seed) for seed in range(30)].count("agreed") >= 20


@pytest.mark.parametrize(
    ("series", "formula"),
    [
        (1 / (1 - sqrt(2) * y * x), (sqrt(2) * y) ** n),
        (1 / (1 - (y + I) * x), (y + I) ** n),
        (1 / (1 - 2 * cos(pi / 7) * x + x**2), sin((n + 1) * pi / 7) / sin(pi / 7)),
        (1 / (1 - 2 * sqrt(2) * x + 2 * x**2), (n + 1) * sqrt(2) ** n),
        (CATALAN, binomial(2 * n, n) / (n + 1)),
        (2 / (1 + sqrt(1 - 4 * x)), binomial(2 * n, n) / (n + 1)),
        (exp(x), 1 / factorial(n)),
        ((1 + x) * exp(x), (n + 1) / factorial(n)),
        ((1 - x) ** -k, binomial(n + k - 1, n)),
        ((1 + x) ** k, binomial(k, n)),
        (1 / sqrt(1 - 4 * x), binomial(2 * n, n)),
        (cos(sqrt(x)), (-1) ** n / factorial(2 * n)),
        (sin(sqrt(x)) / sqrt(x), (-1) ** n / factorial(2 * n + 1)),
        (2 * sin(sympy.asin(sqrt(27 * x) / 2) / 3) / sqrt(3 * x), binomial(3 * n, n) / (2 * n + 1)),
        (-log(1 - x), Piecewise((0, Eq(n, 0)), (1 / n, True))),
        (x**1000 * exp(x), Piecewise((0, n < 1000), (1 / factorial(n - 1000), True))),
    ],
)
def test_formulas_are_those_of_a_book(series, formula):
    assert gfb.laurent_coefficient(series, x, n) == formula


def test_fibonacci_polynomials():
    formula = gfb.laurent_coefficient(x / (1 - y * x - x**2), x, n)
    assert [sympy.expand(formula.subs(n, m) - sympy.fibonacci(m, y)) for m in range(1, 8)] == [
        0
    ] * 7


@pytest.mark.parametrize(
    "series",
    [
        1 / (1 - y * x - x**3),
        x**2 / (1 - sqrt(2) * x - x**3) ** 2,
        1 / ((1 - sqrt(2) * x) * (1 - 2 * x**2) * (1 - x)),
        1 / (sin(y) ** 2 + cos(y) ** 2 - 1 + x * (1 - y * x)),
        1 / (1 - x + (sin(y) ** 2 + cos(y) ** 2 - 1) * x**3) + x**2,
        CATALAN**k / x**2,
        sin(x) ** 3 + 1 / (1 - x - x**2),
        log(1 + x + x**2),
        x**80 + exp(x),
    ],
)
def test_other_indices_and_a_pickle(series):
    for index in (n, 2 * n + 1, n - 3, 4 - n):
        formula = pickle.loads(pickle.dumps(gfb.laurent_coefficient(series, x, index)))
        for m in range(6):
            difference = formula.subs(n, m) - gfb.laurent_coefficient(
                series, x, int(index.subs(n, m))
            )
            assert abs(difference.subs({y: 3, k: Rational(5, 7)}).evalf(50)) < 1e-30


def test_a_formula_and_then_a_series():
    assert gfb.laurent_coefficient(exp(x + x * y), (x, y), (n, 2)).subs(n, 5) == Rational(10, 120)
    assert gfb.laurent_coefficient((1 + x) ** y, (y, x), (1, n)).subs(n, 4) == Rational(-1, 4)
    fibonacci = gfb.laurent_coefficient(1 / (1 - x - y * x**2), (x, y), (n, 2))
    assert [fibonacci.subs(n, m) for m in range(8)] == [0, 0, 0, 0, 1, 3, 6, 10]
    with pytest.raises(ValueError, match="put x last"):
        gfb.laurent_coefficient((1 + x) ** y, (x, y), (n, 1))


# The sequences A001006, A000166, A000085 and A001850 of the OEIS.
@pytest.mark.parametrize(
    ("series", "is_exponential", "order", "values"),
    [
        (MOTZKIN, False, 2, [1, 1, 2, 4, 9, 21, 51, 127, 323, 835]),
        (exp(-x) / (1 - x), True, 2, [1, 0, 1, 2, 9, 44, 265, 1854, 14833, 133496]),
        (exp(x + x**2 / 2), True, 2, [1, 1, 2, 4, 10, 26, 76, 232, 764, 2620]),
        (1 / sqrt(1 - 6 * x + x**2), False, 2, [1, 3, 13, 63, 321, 1683, 8989, 48639]),
        (x**5 + exp(x), True, 1, [1, 1, 1, 1, 1, 121, 1, 1, 1]),
        (1 + x**3, False, 0, [1, 0, 0, 1, 0]),
    ],
)
def test_recurrences(series, is_exponential, order, values):
    found = gfb.recurrence(series, x)
    assert found.degree == order
    assert [found[m] * factorial(m) ** int(is_exponential) for m in range(len(values))] == values


def test_a_recurrence_with_a_parameter_called_n():
    legendre = gfb.recurrence(1 / sqrt(1 - 2 * n * x + x**2), x)
    assert sympy.expand(legendre[5]) == sympy.legendre(5, n)
    assert gfb.recurrence(exp(x), x, n=k).n == k


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (sympy.tan(x), "not D-finite, or cannot be proved to be: it divides by"),
        (exp(exp(x)), "not D-finite"),
        (sympy.LambertW(x), "not D-finite"),
        (x ** (k + 5) * exp(x), "depends on a symbol"),
        (x**5 * sqrt(x), "branch point"),
        (x**5 * log(x), "branch point"),
    ],
)
def test_refusals(series, cause):
    for call in (lambda: gfb.recurrence(series, x), lambda: gfb.laurent_coefficient(series, x, n)):
        with pytest.raises(ValueError, match=cause):
            call()


def test_each_call_names_what_to_do():
    with pytest.raises(ValueError, match=r"gfb\.recurrence gives"):
        gfb.laurent_coefficient(MOTZKIN, x, n)
    with pytest.raises(ValueError, match=r"multiply it by x\*\*2"):
        gfb.recurrence(exp(x) / x**2, x)


def test_invariants():
    """The dimensions come from direct counts of monomials by their weights."""
    binary = (1 - u**2) / sympy.prod(1 - x * u ** (12 - 2 * i) for i in range(13))
    found = gfb.laurent_coefficient(gfb.omega(binary, u, relation="="), x, range(15))
    assert found == [1, 0, 1, 1, 3, 3, 8, 10, 20, 28, 52, 73, 127, 181, 291]
    weights = (u ** (2 * i + j - 4) * v ** (i + 2 * j - 4) for i in range(5) for j in range(5 - i))
    ternary = (1 - u / v) * (1 - u**2 * v) * (1 - u * v**2) / sympy.prod(1 - x * w for w in weights)
    found = gfb.laurent_coefficient(gfb.omega(ternary, u, v, relation="="), x, range(0, 31, 3))
    assert found == [1, 1, 2, 4, 7, 11, 19, 29, 44, 67, 98]
