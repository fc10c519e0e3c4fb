"""What the two kinds of coefficients share: how an expression becomes one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import sympy
from flint import fmpq

from .._inputs.arguments import shown
from .._inputs.bridge import ADD, INTEGER, MUL, POW, RATIONAL, Expression, fraction
from .ratio import Coefficient, check_power


class TooShort(Exception):
    """A result depends on a coefficient that the input leaves unknown."""


class Domain(ABC):
    """Coefficients add and multiply with each other and with rationals, which stay `fmpq`.

    `values` replaces symbols in all that is read.
    """

    def __init__(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        self.values = values
        self._elements: dict[Expression, Coefficient] = {}

    @abstractmethod
    def is_zero(self, value: Coefficient) -> bool:
        """Tell whether this is zero for all values of its symbols or for almost none, or raise."""

    @abstractmethod
    def inverse(self, value: Coefficient) -> Coefficient:
        """Return 1/value, which must have been shown not to be zero."""

    @abstractmethod
    def expression(self, value: Coefficient) -> sympy.Expr:
        """Return it in SymPy, or raise TooShort if it holds an unknown."""

    @abstractmethod
    def unknown(self) -> Coefficient:
        """Return a new coefficient of which nothing is known."""

    @abstractmethod
    def leaf(self, node: Expression) -> Coefficient:
        """Return what is no sum, product or integer power."""

    def in_sympy(self, node: Expression) -> sympy.Expr:
        converted = sympy.sympify(node, strict=True)
        return converted.xreplace(self.values) if self.values else converted

    def element(self, node: Expression) -> Coefficient:
        if isinstance(node, RATIONAL):
            return fraction(node)
        if node not in self._elements:
            self._elements[node] = self._new_element(node)
        return self._elements[node]

    def power(self, value: Coefficient, exponent: int) -> Coefficient:
        if isinstance(value, fmpq):
            check_power(value, exponent)
            # FLINT takes no exponent past a machine word.
            return value ** (
                exponent if abs(value) != 1 and value else exponent and 2 - exponent % 2
            )
        value = self.inverse(value) if exponent < 0 else value
        return value if abs(exponent) == 1 else value ** abs(exponent)

    def _new_element(self, node: Expression) -> Coefficient:
        if isinstance(node, ADD):
            return sum(map(self.element, node.args))
        if isinstance(node, MUL):
            return math.prod(map(self.element, node.args))
        if not (isinstance(node, POW) and isinstance(node.args[1], INTEGER)):
            return self.leaf(node)
        base, exponent = self.element(node.args[0]), int(node.args[1])
        if exponent < 0 and self.is_zero(base):
            raise ValueError(f"the expression divides by {shown(node.args[0])}, which is zero")
        return self.power(base, exponent)
