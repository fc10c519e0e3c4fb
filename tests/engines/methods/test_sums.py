import math

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import cases, q, t


@st.composite
def polynomials(draw, case):
    x = st.sampled_from(list(case.polytope.variables))
    factors = st.one_of(x, st.builds(lambda a, b: (a - 2 * b + 3) ** 2, x, x), st.just(q / 2))
    return sum(
        map(math.prod, draw(st.lists(st.lists(factors, max_size=2), min_size=1, max_size=2)))
    )


@pytest.mark.usefixtures("each_form")
@pytest.mark.filterwarnings("ignore:the polynomial holds none of the variables")
@given(cases(), st.booleans(), st.data())
def test_equals_the_sum_over_the_points(case, interior, data):
    polytope, polynomial = case.polytope, sympy.S(data.draw(polynomials(case)))
    formula = polytope.sum(polynomial, interior=interior)
    for dilation in (1, 2) if interior else (0, 2):
        points = case.chosen_points(dilation, interior)
        values = (
            polynomial.xreplace(dict(zip(polytope.variables, p, strict=True))) for p in points
        )
        expected = sympy.expand(sum(values))
        assert sympy.expand(formula.subs(t, dilation)) == expected
        assert sympy.expand(polytope.sum(polynomial, dilation, interior=interior)) == expected


@given(cases(), st.data())
def test_the_top_coefficient_is_the_integral(case, data):
    polytope = case.polytope
    factors = data.draw(st.lists(st.sampled_from(list(polytope.variables)), min_size=1, max_size=3))
    top = polytope.sum(math.prod(factors)).coeff(t, max(0, polytope.dimension) + len(factors))
    assert top == polytope.integrate(math.prod(factors))


def test_large_margins_and_small_dilations():
    big = 10**30
    table = gfb.transportation([big, big + 1], [big + 1, big])
    assert table.sum(table.variables[0, 0] ** 2, 1) == big * (big + 1) * (2 * big + 1) // 6
    assert gfb.birkhoff(7).sum(gfb.birkhoff(7).variables.trace() ** 2, 1) == 2 * math.factorial(7)


def test_a_float_is_rounded_only_in_a_number():
    polytope = gfb.birkhoff(2)
    assert polytope.sum(0.5 * polytope.variables[0, 0]) == t**2 / 4 + t / 4
    assert polytope.sum(0.5 * polytope.variables[0, 0], 2) == sympy.Float(1.5)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("z_0_0", "x_0_0"),
        ("x11", "x_1_1"),
        ("X_2_1", "x_2_1"),
        ("x_{0,1}", "x_0_1"),
        ("x33", "last one is x_2_2"),
    ],
)
def test_a_likely_slip_gets_a_warning(name, advice):
    polytope, symbol = gfb.birkhoff(3), sympy.Symbol(name)
    for call, unit in (
        (polytope.integrate, sympy.Rational(1, 8)),
        (polytope.mean, 1),
        (lambda p: polytope.sum(p, 1), 6),
    ):
        with pytest.warns(UserWarning, match=advice) as caught:
            assert call(symbol) == unit * symbol
        assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_t_in_a_sum_for_one_dilation_gets_a_warning():
    with pytest.warns(UserWarning, match="t in the polynomial counts as a parameter.*write 2"):
        assert gfb.birkhoff(2).sum(t, 2) == 3 * t


@pytest.mark.filterwarnings("error")
def test_a_second_symbol_named_t_gets_a_warning():
    whole = sympy.Symbol("t", integer=True)
    with pytest.warns(UserWarning, match="other assumptions than the dilation's"):
        assert gfb.birkhoff(2).sum(whole) == whole * t + whole
    assert gfb.birkhoff(2).sum(whole, whole) == whole**2 + whole
    assert gfb.birkhoff(2).sum(t) == t**2 + t


@pytest.mark.filterwarnings("error")
def test_other_names_get_none():
    assert gfb.birkhoff(3).mean(sum(sympy.symbols("x z x1 a_0_0"))) == sum(
        sympy.symbols("x z x1 a_0_0")
    )
