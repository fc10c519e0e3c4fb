"""Coefficients left as sums and products, for expressions whose fractions would swell."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sympy
from flint import fmpq

from .._inputs.bridge import Expression, rational
from .._runtime import costs
from .._runtime.limits import saturated
from . import meter
from .domain import Domain
from .field import Field, vanishes
from .ratio import Coefficient, Swell


class Formula:
    """An operation on coefficients, or with None a `Ratio`. `size` counts its leaves as a tree."""

    __slots__ = ("operands", "operation", "size")

    def __init__(self, operation: Any, *operands: Any) -> None:
        self.operation, self.operands = operation, operands
        self.size: int = sum(each.size if isinstance(each, Formula) else 1 for each in operands)
        meter.charge(costs.SYMPY_FACTOR)
        # Shared parts are built once, but whatever the user does with the result sees a tree.
        meter.foresee(saturated(self.size) * costs.SYMPY_FACTOR)

    def __add__(self, other: Coefficient) -> Formula:
        return Formula(sympy.Add, self, other) if other else self

    def __mul__(self, other: Coefficient) -> Coefficient:
        if isinstance(other, Formula) or other not in (0, 1):
            return Formula(sympy.Mul, self, other)
        return self if other else other

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Formula:
        return Formula(sympy.Pow, self, exponent)

    def flattened(self) -> Iterator[Coefficient]:
        """Yield the operands of a chain of one operation, which may be too deep for recursion."""
        stack = [self]
        while stack:
            top = stack.pop()
            if isinstance(top, Formula) and top.operation is self.operation:
                stack += top.operands
            else:
                yield top


class Formulas(Domain):
    def __init__(self, values: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> None:
        super().__init__(values or {})
        # This holds the leaves, and decides what is zero.
        field = self._field = Field(values)
        self._exact = _Fold(lambda ratio: ratio, lambda number: number, sum, math.prod, field.power)
        self._written = _Fold(
            field.expression,
            rational,
            lambda terms: sympy.Add(*terms),
            lambda factors: sympy.Mul(*factors),
            sympy.Pow,
        )

    def leaf(self, node: Expression) -> Coefficient:
        value = self._field.leaf(node)
        return value if isinstance(value, fmpq) else Formula(None, value)

    def unknown(self) -> Formula:
        return Formula(None, self._field.unknown())

    def inverse(self, value: Coefficient) -> Coefficient:
        return value**-1

    def is_zero(self, value: Coefficient) -> bool:
        try:
            return self._field.is_zero(self._exact(value))
        except Swell:
            return vanishes(self.expression(value))

    def expression(self, value: Coefficient) -> sympy.Expr:
        return self._written(value)


class _Fold:
    """Evaluates formulas by these operations, each shared part once."""

    def __init__(self, *operations: Callable[..., Any]) -> None:
        self._leaf, self._number, self._add, self._multiply, self._power = operations
        self._known: dict[Formula, Any] = {}

    def __call__(self, value: Coefficient) -> Any:
        if not isinstance(value, Formula):
            return self._number(fmpq(value))
        if value not in self._known:
            self._known[value] = self._computed(value)
        return self._known[value]

    def _computed(self, formula: Formula) -> Any:
        if formula.operation is None:
            return self._leaf(*formula.operands)
        if formula.operation is sympy.Pow:
            return self._power(self(formula.operands[0]), formula.operands[1])
        operands = list(formula.flattened())
        meter.charge(len(operands) * costs.RAY_IN_SYMPY)
        combine = self._add if formula.operation is sympy.Add else self._multiply
        return combine([self(each) for each in meter.over(operands)])
