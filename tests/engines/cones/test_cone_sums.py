import math

import pytest
from hypothesis import given

import gfbirkhoff as gfb
from gfbirkhoff._engines.cones import bounds
from gfbirkhoff._engines.modular.primes import Modulus
from gfbirkhoff._geometry.walk import Walk
from tests.forcing import forced
from tests.support import cases, known, poly

B4 = poly(known("birkhoff")["ehrhart"]["4"])


@given(cases(5))
def test_the_bounds_hold(case):
    for factor in case.polytope._support.factors:
        block, d = factor.block, factor.block.dimension
        ehrhart = gfb.flow(block.arcs, block.supply).ehrhart_polynomial(
            method="count" if d < 8 else "cones"
        )
        for depth, coefficient in enumerate(ehrhart.all_coeffs()):
            assert abs(coefficient) * math.factorial(d) < 2 ** bounds.coefficient_bits(block, depth)
        for dilation in (-50, -1, 1, 2, 1000):
            assert abs(ehrhart(dilation)) < 2 ** bounds.count_bits(block, dilation)


@pytest.mark.usefixtures("each_form")
def test_a_vanishing_denominator_is_drawn_again(monkeypatch):
    draw = Modulus.draw

    def unlucky(self, seed, size):
        return [c * (self.primes[1] if seed == 0 else 1) for c in draw(self, seed, size)]

    monkeypatch.setattr(Modulus, "draw", unlucky)
    assert gfb.birkhoff(4).ehrhart_polynomial(method="cones") == B4


def test_a_lost_term_is_an_error_and_no_wrong_answer(monkeypatch):
    split = Walk.split
    monkeypatch.setattr(Walk, "split", lambda self, frames: list(split(self, frames))[1:])
    for call in (gfb.birkhoff(4).ehrhart_polynomial, gfb.birkhoff(4).volume):
        with forced("in Python"), pytest.raises(ArithmeticError, match="check"):
            call(method="cones")
