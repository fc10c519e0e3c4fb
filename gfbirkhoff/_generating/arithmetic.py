"""The operators of a generating function, and its place among SymPy's and SymEngine's objects."""

from __future__ import annotations

import operator
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

import sympy

from .. import _arguments
from .._runtime.limits import TooLargeError
from .combination import Combination
from .hooks import Purpose, purpose


class Arithmetic(ABC):
    """Sums, and products with a monomial, stay lazy. All else gives a SymPy expression."""

    _combination: Combination

    # SymPy would take the terms for the entries of a list, and NumPy for an array.
    _iterable = False
    __array_ufunc__ = None

    @abstractmethod
    def to_sympy(self) -> sympy.Expr: ...

    @abstractmethod
    def to_symengine(self) -> Any: ...

    @abstractmethod
    def expand(self) -> sympy.Expr: ...

    @classmethod
    def _of(cls, combination: Combination) -> Self:
        function = cls.__new__(cls)
        function._combination = combination
        return function

    def __eq__(self, other: object) -> bool:
        # NotImplemented would only hand the question to a library that builds f to answer it.
        return (
            isinstance(other, Arithmetic)
            and self._combination.identity == other._combination.identity
        )

    def __hash__(self) -> int:
        return hash(self._combination.identity)

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Any:
        return self * -1

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Arithmetic):
            if (total := self._combination.plus(other._combination)) is not None:
                return self._of(total)
        elif _operand(other) == 0:
            return self
        return self._eager(operator.add, other)

    def __sub__(self, other: Any) -> Any:
        return NotImplemented if _operand(other) is None else self + -1 * other

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Any:
        factor = _operand(other)
        if (
            isinstance(factor, sympy.Expr)
            and (product := self._combination.times(factor)) is not None
        ):
            return self._of(product)
        return self._eager(operator.mul, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        divisor = _operand(other)
        if not isinstance(divisor, sympy.Expr):
            return self._eager(operator.truediv, other)
        if divisor.is_zero:
            raise ZeroDivisionError("a generating function cannot be divided by zero")
        quotient = self * (1 / _arguments.rationalized(divisor))
        digits = _arguments.float_digits(divisor)
        return quotient * sympy.Float(1, digits) if digits else quotient

    def __rtruediv__(self, other: Any) -> Any:
        return self._eager(lambda own, value: value / own, other)

    def __pow__(self, other: Any) -> Any:
        return self._eager(operator.pow, other)

    def __rpow__(self, other: Any) -> Any:
        return self._eager(lambda own, value: value**own, other)

    def _eager(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        value = _operand(other)
        if value is None:
            return NotImplemented
        return operation(
            self.to_sympy(), value.to_sympy() if isinstance(value, Arithmetic) else value
        )

    @property
    def _sympy_(self) -> Callable[[], sympy.Expr]:
        wanted = purpose(sys._getframe(1))
        if wanted is Purpose.OPERATOR:
            raise AttributeError("_sympy_")
        return self._as_polynomial if wanted is Purpose.POLYNOMIAL else self.to_sympy

    @property
    def _symengine_(self) -> Callable[[], Any]:
        if purpose(sys._getframe(1)) is Purpose.OPERATOR:
            raise AttributeError("_symengine_")
        return self.to_symengine

    def _as_polynomial(self) -> sympy.Expr:
        if all(summand.t.is_Integer for summand in self._combination.summands):
            with suppress(TooLargeError):
                return self.expand()
        return self.to_sympy()

    def __getattr__(self, name: str) -> Any:
        """Lend SymPy's other methods, which build the expression only when they are called."""
        member = None if name.startswith("_") else getattr(sympy.Expr, name, None)
        if callable(member):
            return lambda *values, **options: getattr(self.to_sympy(), name)(*values, **options)
        advice = "" if member is None else f": use to_sympy().{name}"
        raise AttributeError(f"a generating function has no attribute {name!r}{advice}")


def _operand(value: Any) -> Any:
    """Return another function or a matrix as it is, a scalar in SymPy, and else None."""
    if isinstance(value, Arithmetic | sympy.MatrixBase):
        return value
    if isinstance(value, sympy.Expr) and value.has(sympy.Order, sympy.Indexed):
        return value
    try:
        return _arguments.expression(value, "the other operand")
    except TypeError:
        return None
