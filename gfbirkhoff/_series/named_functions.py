"""The functions that can be expanded, and how each reduces to a few basic ones.

The basic functions are exp, log, sin, cos, sinh and cosh. Each of the others is one of these:

- a quotient of basic functions, as tan g = sin g / cos g;
- the integral of an algebraic function, as asin' g = (1 − g²)^(−1/2);
- such an integral at 1/g, as acsc g = asin(1/g).

A function is known by the name of its class, which is the same in SymPy and in SymEngine.
"""

from __future__ import annotations

from typing import NamedTuple

import sympy


class Quotient(NamedTuple):
    """The names of two basic functions. A numerator of None stands for 1."""

    numerator: str | None
    denominator: str


class Radicand(NamedTuple):
    """The polynomial constant + coefficient·g^degree."""

    constant: int
    coefficient: int
    degree: int


class InverseDerivative(NamedTuple):
    """The derivative sign·Π binomial^exponent of an inverse function at g.

    The function has its branch points where a binomial is zero, and its cuts where one is negative.
    """

    sign: int
    exponent: sympy.Rational
    binomials: tuple[Radicand, ...]


QUOTIENTS = {
    "tan": Quotient("sin", "cos"),
    "cot": Quotient("cos", "sin"),
    "sec": Quotient(None, "cos"),
    "csc": Quotient(None, "sin"),
    "tanh": Quotient("sinh", "cosh"),
    "coth": Quotient("cosh", "sinh"),
    "sech": Quotient(None, "cosh"),
    "csch": Quotient(None, "sinh"),
}

_ONE_MINUS_SQUARE = Radicand(1, -1, 2)
_ONE_PLUS_SQUARE = Radicand(1, 1, 2)
_MINUS_ONE = sympy.S.NegativeOne
_MINUS_HALF = -sympy.S.Half
INVERSES = {
    "asin": InverseDerivative(1, _MINUS_HALF, (_ONE_MINUS_SQUARE,)),
    "acos": InverseDerivative(-1, _MINUS_HALF, (_ONE_MINUS_SQUARE,)),
    "atan": InverseDerivative(1, _MINUS_ONE, (_ONE_PLUS_SQUARE,)),
    "asinh": InverseDerivative(1, _MINUS_HALF, (_ONE_PLUS_SQUARE,)),
    # √(g − 1)·√(g + 1) is not √(g² − 1), which has the other sign in the left half-plane.
    "acosh": InverseDerivative(1, _MINUS_HALF, (Radicand(-1, 1, 1), Radicand(1, 1, 1))),
    "atanh": InverseDerivative(1, _MINUS_ONE, (_ONE_MINUS_SQUARE,)),
}

# Each key at g is its value at 1/g.
OF_RECIPROCAL = {
    "acsc": "asin",
    "asec": "acos",
    "acot": "atan",
    "acsch": "asinh",
    "asech": "acosh",
    "acoth": "atanh",
}

KNOWN = {"exp", "log", "sin", "cos", "sinh", "cosh", *QUOTIENTS, *INVERSES, *OF_RECIPROCAL}
