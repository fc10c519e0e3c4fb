import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import cases, s, t, tau


def test_the_papers_third_polynomial():
    a, b, c = sympy.symbols("a b c")
    assert gfb.todd(3, [a, b, c]) == sympy.expand((a + b + c) * (a * b + b * c + c * a) / 24)
    assert [gfb.todd(k, []) for k in (0, 1, 2)] == [1, 0, 0]


@given(st.integers(0, 8), st.lists(st.fractions(-5, 5, max_denominator=4).filter(bool), max_size=4))
def test_the_definition(k, values):
    product = sympy.prod(tau * x / (1 - sympy.exp(-tau * x)) for x in values)
    assert gfb.todd(k, values) == gfb.laurent_coefficient(product, tau, k)


def test_the_papers_volume_of_b3():
    c = sympy.Matrix(3, 3, lambda i, j: s ** (i + 1) * t ** (j + 1))
    formula = gfb.birkhoff(3).generating_function(root=2).todd_formula(4, c)
    first = (s * t + s**2 * t**2 + s**3 * t**3) ** 4 / (
        (s * t**2 + s**2 * t - s * t - s**2 * t**2)
        * (s**2 * t**3 + s**3 * t**2 - s**2 * t**2 - s**3 * t**3)
        * (s * t**3 + s**3 * t**2 + s**2 * t - s * t - s**2 * t**2 - s**3 * t**3)
        * (s**2 * t**2 + s**3 * t - s**2 * t - s**3 * t**2)
    )
    assert len(formula.args) == 18
    assert first / 24 in formula.args
    assert gfb.cancel(formula) == sympy.Rational(1, 8)


@given(cases(3), st.integers(0, 5))
def test_the_formula_gives_each_coefficient(case, k):
    formula = case.polytope.generating_function().todd_formula(
        k, {cell: s**n for n, cell in enumerate(case.cells)}
    )
    assert formula.subs(s, 2) == case.polytope.ehrhart_coefficient(k)
