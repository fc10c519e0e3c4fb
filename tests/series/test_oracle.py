import mpmath
import pytest
import sympy
from sympy import I, Rational

import gfbirkhoff as gfb
from gfbirkhoff._series.zeros.balls import constant_ball
from tests import cauchy
from tests.cauchy import FUNCTIONS, x

IMAGINARY_CUTS = "atan", "acot", "asinh", "acsch"


def test_random_trees_agree_with_cauchys_integral():
    """Many trees have no Laurent series, but most have one, and those must not be refused."""
    ends = cauchy.run_trees(40, 7)
    assert {job: end for job, end in ends.items() if end[0].isupper()} == {}
    assert sum(end.startswith("agreed") for end in ends.values()) >= 20


@pytest.mark.parametrize("function", FUNCTIONS, ids=str)
def test_each_function_on_and_off_its_cuts(function):
    half = Rational(1, 2)
    for start in (half, -2, 2, -half - I) if function.__name__[0] in "al" else (-half - I,):
        assert cauchy.outcome(function(start + x + x**2), sympy.S.Zero, 3, {}).startswith("agreed")
    for start in (half * I, -2 * I) if function.__name__[0] == "a" else ():
        # Only the functions with a cut on the imaginary axis may be refused there.
        ends = "agreed", *["refused: branch cut"] * (function.__name__ in IMAGINARY_CUTS)
        assert cauchy.outcome(function(start + I * x), sympy.S.Zero, 3, {}).startswith(ends)


@pytest.mark.parametrize("function", FUNCTIONS, ids=str)
def test_balls_take_sympys_side_of_each_cut(function):
    for point in (
        sign * size * unit for sign in (1, -1) for size in (2, Rational(1, 2)) for unit in (1, I)
    ):
        ball = constant_ball(function(point, evaluate=False))
        assert complex(ball) == pytest.approx(complex(function(point).evalf()))


@pytest.mark.parametrize("expression", [sympy.exp(x), sympy.sqrt(x - 1)])
def test_the_oracle_notices_a_wrong_coefficient(expression, monkeypatch):
    wrong = gfb.laurent(expression, x, 3) + x**2 / 10**6
    monkeypatch.setattr(gfb, "laurent", lambda *_, at: wrong)
    assert cauchy.outcome(expression, sympy.S.Zero, 3, {}) == "WRONG"
    assert mpmath.mp.dps == 15
