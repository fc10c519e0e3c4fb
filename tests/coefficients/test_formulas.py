"""Formulas in n agree with the coefficients that are listed for each n."""

import pickle

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import I, Mul, Rational, oo, sqrt

import gfbirkhoff as gfb
from tests.support import cases
from tests.systems import systems

x, y, a, b, n, t, u, v = sympy.symbols("x y a b n t u v")
X, Y = sympy.symbols("x:8"), sympy.symbols("y:8")
LC = gfb.laurent_coefficient


def listed(expression, variables, index, at=0):
    """Return a coefficient with none of our code, from f's points or by long division.

    Each variable in turn is infinitely smaller than those after it.
    """
    for function in expression.atoms(gfb.GeneratingFunction):
        expression = expression.xreplace({function: function.expand()})
    if not isinstance(variables, tuple):
        variables, index = [variables], [index]
    for variable, k in zip(variables, index, strict=True):
        moved, k = (1 / variable, -k) if at == oo else (variable + at, k)
        local = expression.subs(variable, moved)
        if not local.is_rational_function(variable):
            local = local.series(variable, 0, k + 1).removeO()
        expression = by_long_division(local, variable, k)
    return expression


def by_long_division(fraction, variable, k):
    top, bottom = sympy.parallel_poly_from_expr(fraction.as_numer_denom(), variable)[0]
    ((shift,), bottom), quotient = bottom.to_field().terms_gcd(), sympy.S.Zero
    rest = top.to_field()
    for _ in range(k + shift + 1):
        quotient = sympy.cancel(rest.TC() / bottom.TC())
        rest = sympy.Poly(
            list(map(sympy.cancel, (rest - bottom * quotient).all_coeffs()[:-1])), variable
        )
    return quotient


def check(expression, variables, index, count=8, **options):
    formula = LC(expression, variables, index, **options)
    for k in range(count):
        own = listed(expression.subs(n, k), variables, sympy.sympify(index).subs(n, k), **options)
        assert gfb.cancel(formula.subs(n, k).doit() - own) == 0
    return formula


def macmahon(size):
    return Mul(*(1 / (1 - p * q) for p in X[:size] for q in Y[:size])), X[:size] + Y[:size]


def diagonals(size, dilation):
    point = sympy.Matrix(size, size, lambda i, j: u ** int(i == j) * v ** int(i + j == size - 1))
    return gfb.birkhoff(size).generating_function(dilation).at(point)


def test_the_three_kinds_of_pole():
    assert LC((5 * x + 3) / (1 - x**2), x, n) == 4 - (-1) ** n
    golden, other = (1 + sqrt(5)) / 2, (1 - sqrt(5)) / 2
    assert LC(x / (1 - x - x**2), x, n) == golden**n / sqrt(5) - other**n / sqrt(5)
    tribonacci = check(x / (1 - x - x**2 - x**3), x, n)
    assert isinstance(tribonacci, sympy.RootSum)
    assert tribonacci.subs(n, 1000) == sympy.tribonacci(1000)
    assert type(pickle.loads(pickle.dumps(tribonacci))) is sympy.RootSum
    polytope = gfb.birkhoff(4)
    assert LC(polytope.ehrhart_series(), x, t) == polytope.ehrhart_polynomial().as_expr()


def test_only_the_first_few_that_differ_get_a_case():
    assert LC(x**5 + 1 / (1 - x), x, n) == sympy.Piecewise((2, sympy.Eq(n, 5)), (1, True))
    assert LC(x**2 / (1 - x) ** 3, x, n) == n**2 / 2 - n / 2
    assert LC(x ** (10**9) / (1 - x), x, n) == sympy.Piecewise((0, n < 10**9), (1, True))


DIVISORS = [1 - x, 1 + x, 1 - x**3, 1 + x**2, 2 - 3 * x, 1 - x - x**2, 1 + 2 * x**2, x]
DIVISORS += [1 - a * x, b - x, 1 - I * x, 1 - sympy.pi * x]


@given(
    st.lists(st.sampled_from(DIVISORS), max_size=4),
    st.lists(st.sampled_from([0, 1, -2, Rational(1, 3), a]), min_size=1, max_size=6),
    st.sampled_from([n, n, 2 * n + 1, n - 3, 4 - n]),
    st.sampled_from([0, 0, 0, 1, oo]),
)
def test_rational_functions(divisors, numerator, index, at):
    expression = sympy.S(sum(c * x**k for k, c in enumerate(numerator))) / Mul(*divisors)
    formula = LC(expression, x, index, at=at) if not (at == 1 and expression.has(I)) else None
    assert formula is None or formula == check(expression, x, index, 7, at=at)


def test_repeated_roots_of_a_cubic():
    check((1 + a * x) / (1 - x - x**3) ** 2 / (1 - b * x), x, n, 4)


def test_large_periods():
    coins = Mul(*(1 / (1 - x**k) for k in (1, 5, 10, 25, 50)))
    assert LC(coins, x, n).subs(n, 100) == 292
    knapsack = Mul(*(1 / (1 - x**k) for k in (12223, 12224, 36674, 61119)))
    assert LC(knapsack, x, n).subs(n, 10**9) == LC(knapsack, x, 10**9) > 0


def test_macmahons_product_is_the_birkhoff_polytope():
    assert LC(*macmahon(6), [t] * 12) == gfb.birkhoff(6).ehrhart_polynomial().as_expr()
    product, variables = macmahon(3)
    check(product * Mul(*variables) ** 3, variables, (n,) * 6, 5)
    check(product * X[0] * Y[0], variables, (n,) * 6, 4)


RATIOS = st.sampled_from([x, y, x * y, x / y, x**2 * y, y**2, a * x, -y, y / x])
INDICES = st.sampled_from([n, n, 2 * n, n + 1, n - 2, -n, 3 - n, 2])


@given(st.lists(RATIOS, min_size=1, max_size=4), st.sampled_from([1, x, 1 + y]), INDICES, INDICES)
def test_products_of_geometric_series(ratios, numerator, first, second):
    expression = numerator / Mul(*(1 - ratio for ratio in ratios))
    try:
        check(expression, (x, y), (first, second), 6)
    except ValueError as error:
        if not (expression.has(a) and "the denominator has the factor" in str(error)):
            raise


def test_f_at_monomials():
    expected = gfb.magic(4).ehrhart_quasipolynomial().as_expr()
    assert LC(diagonals(4, t), (u, v), (t, t)) == expected
    check(diagonals(3, n), (u, v), (n, n + 1), 5)
    check(u * diagonals(3, 3 * n), (u, v), (3 * n + 1, 3 * n), 3)
    check(diagonals(3, 2).subs(v, 1), u, n)
    corner = (
        gfb.birkhoff(3)
        .generating_function(n)
        .at(sympy.diag(u * a, u, u) + sympy.ones(3) - sympy.eye(3))
    )
    check(corner.diff(a).subs(a, 1), u, n, 4)


@given(
    st.one_of(cases(3), systems(2)).map(lambda case: case.polytope),
    st.booleans(),
    st.sampled_from([n, n + 1, 2 * n]),
    st.sampled_from([n, n - 1, 1]),
)
def test_f_of_any_polytope_in_one_coordinate(polytope, interior, dilation, index):
    assume(polytope.dimension in range(4) and len(polytope.variables))
    f = polytope.generating_function(dilation, interior=interior)
    formula = LC(f.at(dict.fromkeys(f.variables, 1) | {f.variables[0]: u}), u, index)
    for k in range(interior, 4):
        own = polytope.generating_function(dilation.subs(n, k), interior=interior).expand()
        in_u = own.subs(f.variables[0], u).subs(dict.fromkeys(f.variables, 1))
        assert formula.subs(n, k) == in_u.coeff(u, sympy.S(index).subs(n, k))


def test_poles_that_coincide_by_a_relation():
    series = 1 / (1 - x * sympy.sin(a) ** 2) / (1 - x * (1 - sympy.cos(a) ** 2))
    assert sympy.simplify(LC(series, x, n).subs(n, 3) - 4 * sympy.sin(a) ** 6) == 0


def test_one_symbolic_index_among_integers():
    assert check(1 / (1 - x - y), (x, y), (n, 2)) == check(1 / (1 - x - y), (x, y), (2, n))
    check(sympy.exp(y) / (1 - x * y), (x, y), (n, 2), 5)
    check((1 + y) / (1 - x - x**3), (x, y), (n, 1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((x**t / (1 - x), x, n), "depends on a symbol"),
        ((1 / (1 - x - y), (x, y), (n, t)), "several symbols only for a product of geometric"),
        ((1 / (1 - x - y), (x, y), (n, n)), "no product of geometric series"),
        ((1 / (1 - n * x), x, n), "holds the index n itself"),
        ((1 / (1 - x), x, n**2), r"a\*n \+ b"),
        ((1 / (1 - x), x, n / 2), r"a\*n \+ b"),
        ((1 / (1 - x), x, x), "must not hold the variable"),
        ((1 / (1 - x), x, sympy.Symbol("n", negative=True)), "assumptions forbid"),
        ((diagonals(3, t), (u, v), (n, n)), "is known only for"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_formula_is_an_error(arguments, message):
    with pytest.raises(ValueError, match=message):
        LC(*arguments)
