"""The interface of a domain of coefficients, and how an expression becomes an element of one.

An expression is read from its leaves up. Rational numbers become `fmpq`. Sums, products and integer
powers become the same operations on elements. Anything else is a *leaf*, which each of the two
domains, `Field` and `Formulas`, reads in its own way.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import sympy
from flint import fmpq

from .._inputs.bridge import ADD, INTEGER, MUL, POW, RATIONAL, Expression, fraction, replaced
from .._runtime.messages import shown
from .._runtime.trials import Inapplicable
from .ratio import Coefficient, check_power


class TooShort(Exception):
    """A result depends on a coefficient that the input leaves unknown, as O(x³) does that of x³."""


class Domain(ABC):
    """A set of coefficients, which add and multiply with each other and with `fmpq`.

    `values` gives replacements for symbols, which are made in every expression that is read.
    """

    def __init__(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        self.values = values
        self._elements: dict[Expression, Coefficient] = {}

    @abstractmethod
    def is_zero(self, value: Coefficient) -> bool:
        """Return True if the value is identically zero, and False if it is zero almost nowhere.

        Raise Inapplicable if neither can be proved, and TooShort if that depends on an unknown.
        """

    @abstractmethod
    def inverse(self, value: Coefficient) -> Coefficient:
        """Return 1/value, for a value that has been shown not to be zero."""

    @abstractmethod
    def expression(self, value: Coefficient) -> sympy.Expr:
        """Return the value in SymPy, or raise TooShort if it holds an unknown."""

    @abstractmethod
    def unknown(self) -> Coefficient:
        """Return a new coefficient of which nothing is known."""

    @abstractmethod
    def leaf(self, node: Expression) -> Coefficient:
        """Return the element for a node that is not a sum, a product or an integer power."""

    def in_sympy(self, node: Expression) -> sympy.Expr:
        """Return a node of SymPy or SymEngine in SymPy, with `values` put for its symbols."""
        converted = sympy.sympify(node, strict=True)
        return replaced(converted, self.values) if self.values else converted

    def element(self, node: Expression) -> Coefficient:
        """Return the element that an expression stands for. Each node is read only once."""
        if isinstance(node, RATIONAL):
            return fraction(node)
        if node not in self._elements:
            self._elements[node] = self._new_element(node)
        return self._elements[node]

    def power(self, value: Coefficient, exponent: int) -> Coefficient:
        """Return value^exponent. For a negative exponent, the value must not be zero."""
        if isinstance(value, fmpq):
            check_power(value, exponent)
            if exponent != 0 and (not value or abs(value) == 1):
                # FLINT takes no exponent past a machine word, and here only its parity matters.
                exponent = 1 if exponent % 2 else 2
            return value**exponent
        if exponent < 0:
            value = self.inverse(value)
            exponent = -exponent
        return value if exponent == 1 else value**exponent

    def _new_element(self, node: Expression) -> Coefficient:
        if isinstance(node, ADD):
            return sum(map(self.element, node.args))
        if isinstance(node, MUL):
            return math.prod(map(self.element, node.args))
        if not (isinstance(node, POW) and isinstance(node.args[1], INTEGER)):
            return self.leaf(node)
        base = self.element(node.args[0])
        exponent = int(node.args[1])
        if exponent < 0 and self.is_zero(base):
            raise Inapplicable(f"the expression divides by {shown(node.args[0])}, which is zero")
        return self.power(base, exponent)
