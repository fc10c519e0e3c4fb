import pytest
import symengine
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import O, Rational, cos, exp, log, sin, sqrt

import gfbirkhoff as gfb
from gfbirkhoff._series.products import Products

x, a, b = sympy.symbols("x a b")
n = sympy.Symbol("n", integer=True)

LEAVES = st.sampled_from([x, exp(x), 1 - exp(x), exp(-2 * x), 1 + x, a, exp(a * x), sympy.S(2), -x])
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(sympy.Add, inner, inner),
        st.builds(sympy.Mul, inner, inner),
        st.builds(sympy.Pow, inner, st.sampled_from([-1, 2, -2])),
    ),
    max_leaves=4,
)


def same(first, second):
    return first.getO() == second.getO() and sympy.simplify(first.removeO() - second.removeO()) == 0


@given(EXPRESSIONS, st.integers(1, 3))
def test_agrees_with_sympy(expression, order):
    assume(not expression.has(sympy.zoo, sympy.nan))
    assert same(
        gfb.laurent(expression, x, order), sympy.series(expression, x, 0, order) + O(x**order)
    )


@given(EXPRESSIONS)
def test_a_series_times_its_inverse_is_one(expression):
    assume(not expression.has(sympy.zoo, sympy.nan) and expression != 0)
    expression = expression.subs(a, 7)
    product = (
        gfb.laurent(expression, x, 20).removeO() * gfb.laurent(1 / expression, x, 20).removeO()
    )
    assert sympy.expand(product) + O(x**2) == 1 + O(x**2)


@pytest.mark.parametrize(
    "expression",
    [
        1 / (1 - exp(x)),
        1 / (exp(x) - 1 - x - x**2 / 2),
        1 / (1 - exp(x)) + 1 / (1 - exp(-x)),
        exp(exp(x)),
        exp((exp(x) - 1) / x),
        exp(a + x) / (1 - a * exp(b * x)),
        1 / (exp(a + x) - exp(a)),
        1 / ((a + 1) ** 2 - a**2 - 2 * a - 1 + x),
        1 / (sin(a) ** 2 + cos(a) ** 2 - 1 + x),
        1 / (1 - exp(sympy.I * x)),
        1 / ((1 + sqrt(2) * x) ** 2 - 1 - 2 * sqrt(2) * x),
        exp(x) ** a,
        2**x / x,
        sqrt(4 + x),
        sqrt(x - 1),
        (1 + x) ** (1 + x),
        log(2 + x) / x**2,
        1 / sin(x) ** 2 + sympy.cosh(x),
    ],
    ids=str,
)
def test_hard_cases(expression):
    expected = sympy.series(sympy.simplify(expression), x, 0, 3) + O(x**3)
    assert same(gfb.laurent(expression, x, 3), expected)
    assert same(gfb.laurent(symengine.sympify(expression), symengine.Symbol("x"), 3), expected)


def test_precision_rises_as_far_as_it_must():
    tail = exp(x) - sum(x**k / sympy.factorial(k) for k in range(90))
    assert gfb.laurent_coefficient(1 / tail, x, -90) == sympy.factorial(90)
    assert gfb.laurent_coefficient(1 / tail, x, -91) == 0
    assert gfb.laurent_coefficient(x / (exp(x) - 1), x, 60) == sympy.bernoulli(
        60
    ) / sympy.factorial(60)


def test_low_orders_and_constants():
    assert gfb.laurent(1 / x**3 + 1 / x, x, -1) == 1 / x**3 + O(1 / x)
    assert gfb.laurent(x ** (10**12), x, 2) == O(x**2)
    assert gfb.laurent(Rational(1, 2), x, 1) == Rational(1, 2) + O(x)


def test_a_cancellation_that_needs_an_integer():
    assert gfb.laurent(1 / (x + ((-1) ** n + 1) * ((-1) ** n - 1)), x, 1) == 1 / x + O(x)


def test_a_signed_count_from_the_expression():
    f, t = gfb.birkhoff(3).generating_function(), sympy.Symbol("t")
    rules = {z: (-1 if k == 0 else 1) * exp(x * 2**k) for k, z in enumerate(f.variables)}
    signed = gfb.laurent_coefficient(f.to_sympy().subs(rules), x, 0)
    assert signed.subs(t, 3) == sum((-1) ** m[0][0] for m in gfb.birkhoff(3).lattice_points(3))


def test_fractions_that_would_swell_stay_apart():
    f, s = gfb.birkhoff(4).generating_function(1), sympy.Symbol("s")
    z = {variable: sympy.prime(k + 1) for k, variable in enumerate(f.variables)}
    limit = gfb.laurent_coefficient(f.degenerate([(0, 0)]), s, 0)
    assert limit.xreplace(z) == f.subs(z | {f.variables[0, 0]: 0})
    with pytest.raises(gfb.TooLargeError, match="cancel"):
        gfb.cancel(f)


def test_symbols_keep_their_assumptions():
    p, y = sympy.symbols("p x", positive=True)
    assert gfb.laurent(exp(p * y), y, 2) == 1 + p * y + O(y**2)
    assert gfb.laurent_coefficient(exp(p * y), x, 1) == p


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (exp(1 / x), "essential singularity"),
        (x**9 * exp(1 / (1 - exp(x))), "essential singularity"),
        (sin(1 / x), "essential singularity"),
        (sqrt(x), "branch point"),
        (x**sympy.pi, "branch point"),
        (log(exp(x) - 1), "branch point"),
        (sqrt(sympy.I * x - 1), "branch cut"),
        (sympy.Abs(x), "cannot expand"),
        (sympy.Function("f")(x), "cannot expand"),
        (1 / ((exp(x) + 1) ** 2 - exp(2 * x) - 2 * exp(x) - 1), "which is zero"),
        (x / ((a + 1) ** 2 - a**2 - 2 * a - 1), "which is zero"),
        (exp(0.5 * x), "exact"),
        (symengine.sympify(x) + 0.5, "exact"),
        (x ** (-(10**18)) / (1 - x), "limit"),
    ],
    ids=str,
)
def test_what_cannot_be_expanded_is_an_error(expression, message):
    with pytest.raises(ValueError, match=message):
        gfb.laurent(expression, x, 2)


def test_text_is_never_evaluated():
    with pytest.raises(TypeError, match="not text"):
        gfb.laurent("exp(x)", x, 2)
    with pytest.raises(TypeError, match="x must be a symbol"):
        gfb.laurent(x, "x", 2)


def test_floors_in_an_exponent():
    n = sympy.Symbol("n")
    found = gfb.laurent_coefficient(
        x ** sympy.floor(sympy.floor(2 * n / 3) / 2) / (1 - x) ** 2, x, 4
    )
    assert [found.subs(n, k) for k in range(1, 30)] == [max(0, 5 - k // 3) for k in range(1, 30)]
    with pytest.raises(ValueError, match="may be no integer"):
        gfb.laurent_coefficient(x ** sympy.floor(sympy.sqrt(n) / 2), x, 4)


BASES = st.sampled_from([x, x + 1, 1 - 1 / x, 2 * x, sympy.Symbol("w"), 1 + sympy.sqrt(2), exp(x)])
FACTORS = st.builds(pow, BASES, st.integers(-2, 2)) | st.sampled_from([-1, 0, Rational(2, 3)])


@given(st.lists(st.lists(FACTORS.map(sympy.S), max_size=8), min_size=5))
def test_products_are_sympys_own(lists):
    products = Products()
    assert list(map(products.of, lists)) == [sympy.Mul(*factors) for factors in lists]
