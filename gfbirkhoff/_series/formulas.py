"""Coefficients left as unexpanded sums and products, for when lowest terms would swell.

A sum of many fractions in many symbols can be short as it stands, and enormous over a common
denominator. So here an operation on coefficients only records itself, as a `Formula`. The formulas
make a graph whose leaves are elements of a `Field`, and in which shared parts are held once.

A formula is evaluated for two reasons only: in the field, to tell whether it is zero, and in SymPy,
to write a result.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import sympy
from flint import fmpq

from .._inputs.bridge import Expression, rational
from .._runtime import costs
from .._runtime.limits import saturated
from . import meter
from .domain import Domain
from .field import Field, vanishes
from .products import Products, integer_power
from .ratio import Coefficient, Ratio, Swell


class Formula:
    """An operation on coefficients that has not been carried out.

    The operation is `sympy.Add`, `sympy.Mul` or `sympy.Pow`. A leaf has the operation None, and a
    `Ratio` as its one operand.
    """

    __slots__ = ("operands", "operation", "size")

    def __init__(self, operation: Any, *operands: Any) -> None:
        self.operation = operation
        self.operands = operands
        # The number of leaves, with each shared part counted as often as it occurs.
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
        """Yield the operands of nested sums or of nested products: a, b and c for (a + b) + c.

        The nesting may be too deep for recursion.
        """
        stack = [self]
        while stack:
            top = stack.pop()
            if isinstance(top, Formula) and top.operation is self.operation:
                stack += top.operands
            else:
                yield top


class Formulas(Domain):
    """The domain whose elements are `fmpq` or `Formula`."""

    def __init__(self, values: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> None:
        super().__init__(values or {})
        # This holds the leaves, and decides what is zero.
        self._field = Field(values)
        self._field_evaluation = _FieldEvaluation(self._field)
        self._sympy_evaluation = _SympyEvaluation(self._field)

    def leaf(self, node: Expression) -> Coefficient:
        value = self._field.leaf(node)
        return value if isinstance(value, fmpq) else Formula(None, value)

    def unknown(self) -> Formula:
        return Formula(None, self._field.unknown())

    def inverse(self, value: Coefficient) -> Coefficient:
        return value**-1

    def is_zero(self, value: Coefficient) -> bool:
        try:
            return self._field.is_zero(self._field_evaluation.value_of(value))
        except Swell:
            return vanishes(self.expression(value))

    def expression(self, value: Coefficient) -> sympy.Expr:
        return self._sympy_evaluation.value_of(value)


class _Evaluation(ABC):
    """Evaluates formulas, each shared part only once. A subclass gives the arithmetic."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._known: dict[Formula, Any] = {}

    def value_of(self, coefficient: Coefficient) -> Any:
        if not isinstance(coefficient, Formula):
            return self._number(fmpq(coefficient))
        if coefficient not in self._known:
            self._known[coefficient] = self._computed(coefficient)
        return self._known[coefficient]

    def _computed(self, formula: Formula) -> Any:
        if formula.operation is None:
            return self._leaf(formula.operands[0])
        if formula.operation is sympy.Pow:
            base, exponent = formula.operands
            return self._power(self.value_of(base), exponent)
        operands = list(formula.flattened())
        meter.charge(len(operands) * costs.RAY_IN_SYMPY)
        values = [self.value_of(each) for each in meter.over(operands)]
        return self._sum(values) if formula.operation is sympy.Add else self._product(values)

    @abstractmethod
    def _number(self, number: fmpq) -> Any: ...

    @abstractmethod
    def _leaf(self, ratio: Ratio) -> Any: ...

    @abstractmethod
    def _sum(self, terms: list[Any]) -> Any: ...

    @abstractmethod
    def _product(self, factors: list[Any]) -> Any: ...

    @abstractmethod
    def _power(self, base: Any, exponent: int) -> Any: ...


class _FieldEvaluation(_Evaluation):
    """Gives a formula's value in lowest terms, or raises Swell."""

    def _number(self, number: fmpq) -> Coefficient:
        return number

    def _leaf(self, ratio: Ratio) -> Coefficient:
        return ratio

    def _sum(self, terms: list[Coefficient]) -> Coefficient:
        return sum(terms)

    def _product(self, factors: list[Coefficient]) -> Coefficient:
        return math.prod(factors)

    def _power(self, base: Coefficient, exponent: int) -> Coefficient:
        return self._field.power(base, exponent)


class _SympyEvaluation(_Evaluation):
    """Gives a formula's value as a SymPy expression of the same shape."""

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self._products = Products()

    def _number(self, number: fmpq) -> sympy.Expr:
        return rational(number)

    def _leaf(self, ratio: Ratio) -> sympy.Expr:
        return self._field.expression(ratio)

    def _sum(self, terms: list[sympy.Expr]) -> sympy.Expr:
        return sympy.Add(*terms)

    def _product(self, factors: list[sympy.Expr]) -> sympy.Expr:
        return self._products.of(factors)

    def _power(self, base: sympy.Expr, exponent: int) -> sympy.Expr:
        return integer_power(base, exponent)
