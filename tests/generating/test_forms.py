"""The form of a result follows from sizes: no estimate of time changes it, and no limit."""

import random
from contextlib import suppress

import pytest
import sympy
from sympy import I, Mul, pi, sqrt

import gfbirkhoff as gfb
from gfbirkhoff._generating.values import sizes
from gfbirkhoff._geometry.linear.block import _terms_of
from gfbirkhoff._geometry.network_block import _walk_of
from gfbirkhoff._runtime import costs
from tests.support import q, t

a, b, x, y, n = sympy.symbols("a b x y n")
LC = gfb.laurent_coefficient
TIMES = [name for name in vars(costs) if name.isupper() and "BYTES" not in name]


def at(order, dilation, *diagonal):
    f = gfb.birkhoff(order).generating_function(dilation)
    return f, f.variables, sympy.ones(order) + sympy.diag(*diagonal) - sympy.eye(order)


def value(*arguments):
    f, z, point = at(*arguments)
    return f.subs(z, point)


def fractions(*arguments):
    f, _, point = at(*arguments)
    return f.at(point).to_sympy()


def coefficient(*arguments):
    f, _, point = at(*arguments)
    return f.at(point).coeff(q, 2)


def triangle(first, second):
    return gfb.polytope([a >= 0, b >= 0, first * a + second * b <= 1])


CALLS = {
    "a slice of B_4": lambda: coefficient(4, t, q, q, q, q),
    "a slice of B_6": lambda: coefficient(6, t, *[q] * 6),
    "a short polynomial": lambda: value(3, 15, q, q * I, a),
    "a long one": lambda: value(3, 300, q, a, 1),
    "many symbols": lambda: gfb.birkhoff(3).generating_function(13).subs("z_0_0", q),
    "irrational numbers": lambda: value(3, 14, pi, sqrt(2), 1),
    "roots of unity": lambda: value(3, 14, I, sympy.exp(2 * pi * I / 3), 1),
    "fractions for an integer t": lambda: fractions(3, 14, 1 + q, 1 / q, 1),
    "a closed form": lambda: fractions(3, t, q, q**2, q**4),
    "waves": lambda: triangle(5, 7).ehrhart_quasipolynomial().as_expr(),
    "a periodic sum": lambda: triangle(2, 3).sum(a),
    "floors": lambda: triangle(1009, 2003).ehrhart_quasipolynomial().as_expr(),
    "a formula in n": lambda: LC(1 / (1 - x**11) / (1 - x**13), x, n),
    "a far coefficient": lambda: LC(1 / (1 - a * x) / (1 - b * x**2) / (1 - x**3), x, 240),
    "halving": lambda: LC(1 / (a - b - x - x**2), x, 40),
    "two variables": lambda: LC(1 / (a - b - x - y) / (1 - x * y), (x, y), (6, 5)),
    "omega": lambda: gfb.omega(1 / (1 - a * x**7) / (1 - b / x**5) / (1 - a * b * x), x),
    "omega in one symbol": lambda: gfb.omega(1 / Mul(*(1 - q * x**k for k in (3, 1, -2))), x),
    "a printed face": lambda: str(gfb.cry(5).generating_function()),
    "a printed table": lambda: str(
        gfb.transportation([3, 5, 8, 9], [7, 6, 10, 2]).generating_function()
    ),
}


def anew(call):
    for cached in (sizes._block_points, _walk_of, _terms_of):
        cached.cache_clear()
    return call()


@pytest.mark.parametrize("name", CALLS)
def test_estimates_and_limits_change_no_form(name, monkeypatch):
    expected = anew(CALLS[name])
    for limit in (0.1, 0.002):
        with gfb.config(limit=limit), suppress(gfb.TooLargeError):
            assert anew(CALLS[name]) == expected
    chooser = random.Random(name)
    for _ in range(2):
        with monkeypatch.context() as patch, gfb.config(limit=None):
            for each in TIMES:
                patch.setattr(costs, each, getattr(costs, each) * chooser.choice([0.03, 30]))
            assert anew(CALLS[name]) == expected


def test_the_sizes_that_decide():
    def is_lazy(result):
        return isinstance(result, gfb.GeneratingFunction)

    names = ["a slice of B_4", "a slice of B_6", "a short polynomial", "a long one", "many symbols"]
    assert [is_lazy(CALLS[name]()) for name in names] == [False, True, False, True, True]
    segment = gfb.polytope([x >= 0, x <= 1]).generating_function()
    assert [sizes.has_few_points(segment.subs(t, k)._combination) for k in (4999, 5000)] == [
        True,
        False,
    ]
    assert is_lazy(value(12, 50, q, *[1] * 11))
    assert is_lazy(value(10, 30, *[q] * 10))
