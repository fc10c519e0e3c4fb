"""The operators of a generating function.

SymPy's ``Add.coeff`` asks none of its terms for a coefficient. So sums of generating functions,
and their sums and products with a Laurent polynomial in the z, stay one node. All else is SymPy's.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import sympy

from .. import _arguments
from .combination import Combination
from .conversion import applies_operator
from .node import Node


class Arithmetic(Node):
    # Above that of an expression, so that x*f comes here, and below that of a matrix.
    _op_priority = 10.005

    def __neg__(self) -> sympy.Expr:
        return self * -1

    def __add__(self, other: Any) -> Any:
        if not isinstance(other := _operand(other), sympy.Expr) or other.is_Matrix:
            return NotImplemented
        total, apart = self._combination, []
        for part in sympy.Add.make_args(other) if other.has(Node) else [other]:
            own = self._as_combination(part)
            if own is not None and (joined := total.plus(own)) is not None:
                total = joined
            else:
                apart.append(part)
        is_plain = self._combination.is_plain and (
            other._combination.is_plain if isinstance(other, Node) else other == 0
        )
        node = self._from(total, is_plain)
        return sympy.Add(node or 0, *apart) if apart else node

    def __sub__(self, other: Any) -> Any:
        return NotImplemented if (other := _operand(other)) is None else self.__add__(-other)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Any:
        return self._times(_operand(other), 1)

    def __rmul__(self, other: Any) -> Any:
        return self._times(_operand(other), -1)

    __radd__ = __add__

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(divisor := _operand(other), sympy.Expr) or divisor.is_Matrix:
            return NotImplemented
        if divisor.is_zero:
            raise ZeroDivisionError("a generating function cannot be divided by zero")
        quotient = self * _arguments.rationalized(divisor) ** -1
        digits = _arguments.float_digits(divisor)
        return quotient * sympy.Float(1, digits) if digits else quotient

    def __rtruediv__(self, other: Any) -> Any:
        if (other := _operand(other)) is None:
            return NotImplemented
        return self._gathered(other * self**-1)

    def __pow__(self, other: Any) -> Any:
        if not isinstance(exponent := _operand(other), sympy.Expr):
            return NotImplemented
        if not exponent.is_Integer or exponent == 1:
            return sympy.Pow(self, exponent)
        return sympy.Mul(*(sympy.Pow(factor, exponent) for factor in self._factors()))

    def __rpow__(self, other: Any) -> Any:
        base = _operand(other)
        return sympy.Pow(base, self) if isinstance(base, sympy.Expr) else NotImplemented

    def _times(self, other: Any, direction: int) -> Any:
        """Return self·other, or with the direction −1 other·self, for what does not commute."""
        if other is None:
            return NotImplemented
        if isinstance(other, sympy.MatrixBase):
            return other.applyfunc(lambda entry: self._times(entry, direction))
        if other.is_Matrix:
            return sympy.MatMul(self, other)
        polynomial = None if other.has(Node) else self._combination.laurent_polynomial(other)
        if polynomial is not None:
            return self._from(self._combination.times(polynomial), self._combination.is_plain)
        others = other._factors() if isinstance(other, Node) else [other]
        sides = [sympy.Mul(*self._factors()), sympy.Mul(*others)]
        return self._gathered(sympy.Mul(*sides[::direction]))

    def _as_combination(self, term: sympy.Expr) -> Combination | None:
        """Read a Laurent polynomial in the z, or its product with one generating function."""
        functions, rest = sympy.sift(sympy.Mul.make_args(term), lambda f: f.has(Node), binary=True)
        if not functions:
            return self._combination.laurent_polynomial(term)
        if len(functions) > 1 or not isinstance(function := functions[0], Node):
            return None
        polynomial = function._combination.laurent_polynomial(sympy.Mul(*rest))
        return None if polynomial is None else function._combination.times(polynomial)

    def _gathered(self, product: Any) -> Any:
        """Return a product as one node, if all else in it has cancelled."""
        if product.is_Mul and product.has(Node) and (found := self._as_combination(product)):
            return self._from(found)
        return product

    @property
    def _symengine_(self) -> Callable[[], Any]:
        if applies_operator(sys._getframe(1)):
            raise AttributeError("_symengine_")
        return self.to_symengine  # type: ignore[no-any-return]

    @property
    def _sympy_(self) -> Callable[[], sympy.Expr]:
        """SymEngine's second choice of a hook. SymPy does not ask one of its own nodes."""
        if applies_operator(sys._getframe(1)):
            raise AttributeError("_sympy_")
        return self.to_sympy  # type: ignore[no-any-return]


def _operand(value: Any) -> Any:
    """Return an expression or a matrix in SymPy, and else None."""
    if isinstance(value, sympy.Expr | sympy.MatrixBase):
        return value
    try:
        return _arguments.expression(value, "the other operand")
    except TypeError:
        return None
