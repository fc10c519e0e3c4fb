"""MacMahon's Omega, against its classical values and against enumeration."""

from fractions import Fraction
from itertools import product

import pytest
import symengine
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Mul, Rational

import gfbirkhoff as gfb
from gfbirkhoff._generating.values import fractions

x, y, q, a, b = sympy.symbols("x y q a b")
X, L = sympy.symbols("x:12"), sympy.symbols("l:13")


def lecture_hall(weights):
    """The sum over 0 <= a_1/1 <= ... <= a_n/n."""
    n, function = len(weights), sympy.S.One
    for i, weight in enumerate(weights, 1):
        function /= 1 - weight * L[i - 1] ** (i - 1) / L[i] ** ((i + 1) * (i < n))
    return function, *L[1:n]


def polygons(weights):
    """The sum over 1 <= a_1 <= ... <= a_k < a_1 + ... + a_(k-1)."""
    k = len(weights)
    function = weights[0] / L[1] / (1 - weights[0] * L[k] / L[1])
    for i in range(2, k):
        function /= 1 - weights[i - 1] * L[i - 1] * L[k] / L[i]
    return function / (1 - weights[-1] * L[k - 1] / L[k]), *L[1 : k + 1]


def test_macmahons_rules():
    function = 1 / ((1 - x * a**2) * (1 - y / a))
    expected = (1 + x * y) / ((1 - x) * (1 - x * y**2))
    assert gfb.omega(function, a) == expected
    assert gfb.omega(sympy.expand(function), [a]) == expected
    assert gfb.omega(symengine.sympify(function), symengine.Symbol("a")) == expected
    assert gfb.omega(1 / ((1 - x * a) * (1 - y / a)), a, relation="=") == 1 / (1 - x * y)
    assert gfb.laurent_coefficient(1 / ((1 - x * a) * (1 - y / a)), a, 0) == 0


def test_lecture_hall_partitions():
    assert gfb.omega(*lecture_hall([q] * 8)) == 1 / Mul(*(1 - q**k for k in range(1, 16, 2)))
    expected = 1 / Mul(*(1 - x**k * y ** (k - 1) for k in range(1, 6)))
    assert gfb.omega(*lecture_hall([x, y, x, y, x])) == expected


def test_polygons():
    assert gfb.omega(*polygons([q] * 3)) == q**3 / ((1 - q**2) * (1 - q**3) * (1 - q**4))
    every = q**12 / Mul(*(1 - q**i for i in range(1, 13)))
    flat = q**22 / (1 - q) / Mul(*(1 - q ** (2 * i) for i in range(1, 12)))
    assert gfb.cancel(gfb.omega(*polygons([q] * 12)) - every + flat) == 0


def test_a_long_result_stays_a_sum_of_fractions():
    found = gfb.omega(*polygons(X))
    assert sympy.count_ops(found) < 5000
    half = dict.fromkeys(X, sympy.S.Half)
    assert found.xreplace(half) == gfb.omega(*polygons([q] * 12)).subs(q, sympy.S.Half)


@pytest.mark.parametrize("powers", [(307, 601, 911), (1009, 2003, 3001)])
def test_large_exponents_give_a_short_sum_of_fractions(powers):
    i, j, k = powers
    found = gfb.omega(1 / ((1 - x * a**i) * (1 - y / a**j) * (1 - q / a**k)), a)
    assert sympy.count_ops(found) < 1000
    # With x = 1/2, the sum over its exponent is 2/2^least.
    least = {(m, n): -(-(j * m + k * n) // i) for m in range(40) for n in range(40)}
    expected = sum(Fraction(2, 2**e * 3**m * 5**n) for (m, n), e in least.items())
    value = found.xreplace({x: Rational(1, 2), y: Rational(1, 3), q: Rational(1, 5)})
    assert 0 < value - expected < Rational(1, 10**30)


def test_semi_magic_squares():
    rows, columns = X[:4], L[:4]
    function = Mul(*(1 / (1 - r * c) for r in rows for c in columns))
    found = gfb.omega(function / (1 - x / Mul(*rows, *columns)), *rows, *columns, relation="=")
    assert found == gfb.birkhoff(4).ehrhart_series()


ORDER = 6
EXPONENTS = st.tuples(st.integers(-3, 3), st.integers(-2, 2))


@given(
    st.lists(st.tuples(st.sampled_from([1, 1, 2]), EXPONENTS), min_size=1, max_size=4),
    EXPONENTS,
    st.sampled_from([">=", "="]),
    st.booleans(),
)
def test_against_enumeration(factors, shift, relation, by_cones):
    values = [(q * X[j % 2]) ** weight for j, (weight, _) in enumerate(factors)]
    ratios = (value * a**i * b**j for value, (_, (i, j)) in zip(values, factors, strict=True))
    function = a ** shift[0] * b ** shift[1] / Mul(*(1 - ratio for ratio in ratios))
    expected = 0
    for m in product(range(ORDER), repeat=len(factors)):
        powers = [
            shift[i] + sum(k * f[1][i] for k, f in zip(m, factors, strict=True)) for i in (0, 1)
        ]
        is_kept = min(powers) >= 0 if relation == ">=" else not any(powers)
        if is_kept and sum(k * f[0] for k, f in zip(m, factors, strict=True)) < ORDER:
            expected += Mul(*map(pow, values, m))
    with pytest.MonkeyPatch.context() as patch:
        if by_cones:
            patch.setattr(fractions, "_by_boxes", lambda *arguments: None)
        found = gfb.omega(function, a, b, relation=relation)
        in_one_symbol = gfb.omega(function.subs(dict.fromkeys(X, 1)), a, b, relation=relation)
    assert sympy.expand(gfb.laurent(found, q, ORDER).removeO() - expected) == 0
    assert gfb.cancel(in_one_symbol - gfb.cancel(found).subs(dict.fromkeys(X, 1))) == 0


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (1 / (1 - x * a) / (1 - 1 / a), (1 - x) ** -2),
        (1 / (1 - a / x), 0),
        (a / (x - a), -1),
        ((1 - a**3) / (1 - a), 3),
        (1 / (1 - 1 / a) / sympy.expand((1 - x * a) ** 2), (1 + x) / (1 - x) ** 3),
        (1 / (1 - q**b * a) / (1 - q / a), 1 / (1 - q**b) / (1 - q ** (b + 1))),
        (a**3 + 2 / a + y, 1 + y),
        (x / (1 - y), x / (1 - y)),
        (1 / (1 - (x + y) * a) / a, (x + y) / (1 - x - y)),
        (sympy.Product(1 + x * a**b, (b, -1, 1)), (1 + x) * (1 + x + x**2)),
    ],
    ids=str,
)
def test_other_shapes(function, expected):
    assert gfb.cancel(gfb.omega(function, a) - expected) == 0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (1 / (1 - a), "diverges"),
        (1 / (1 - a / 2), "diverges"),
        (1 / (1 - x * a) / (1 - a**2) / (1 - 1 / a), "diverges"),
        (1 / (1 - a) / (1 - 1 / a), "diverges"),
        (1 / sympy.expand((1 - 1 / a) * (1 - x * a)), "neither small nor large"),
        (1 / (x - y * a), "neither small nor large"),
        *((1 / (1 - a * x**power), "neither small nor large") for power in (1 - b, b - 1, 2 - b)),
        (1 / (1 - x * a - y / a), "product of binomials"),
        (sympy.exp(x * a), "product of binomials"),
        (1 / (1 - x * a**b), "product of binomials"),
        (1 / (1 - 0.5 * x * a), "exact"),
    ],
    ids=str,
)
def test_what_has_no_omega_is_an_error(function, message):
    with pytest.raises(ValueError, match=message):
        gfb.omega(function, a)


def test_bad_arguments():
    with pytest.raises(TypeError, match="needs the symbols"):
        gfb.omega(x)
    with pytest.raises(TypeError, match="must be a symbol"):
        gfb.omega(x, "a")
    with pytest.raises(ValueError, match="relation must be one of"):
        gfb.omega(x, a, relation=">")
