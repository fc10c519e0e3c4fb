"""The operators of a generating function.

SymPy's ``Add.coeff`` asks none of its terms for a coefficient. So sums of generating functions,
and their sums and products with a Laurent polynomial in the z, stay one node, whether an operator
or SymPy itself builds them. All else is SymPy's.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

import sympy

from ..._inputs import arguments
from ..combination import Combination
from .conversion import applies_operator
from .node import Node


class Arithmetic(Node):
    # Above that of an expression, so that x*f comes here, and below that of a matrix.
    _op_priority = 10.005

    def _hold(self, combination: Combination) -> None:
        super()._hold(combination)
        # SymPy's hook for the sums and products that hold a given class. It is entered with the
        # first function, so that importing us changes nothing, and no other expression meets it.
        sympy.Basic._constructor_postprocessor_mapping.setdefault(Arithmetic, _GATHERING)

    def __neg__(self) -> sympy.Expr:
        return self * -1

    def __add__(self, other: Any) -> Any:
        if not isinstance(other := _operand(other), sympy.Expr) or other.is_Matrix:
            return NotImplemented
        is_plain = self._combination.is_plain and (
            other._combination.is_plain if isinstance(other, Node) else other == 0
        )
        node, apart = self._plus(
            sympy.Add.make_args(other) if other.has(Node) else [other], is_plain
        )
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
        quotient = self * arguments.rationalized(divisor) ** -1
        digits = arguments.float_digits(divisor)
        return quotient * sympy.Float(1, digits) if digits else quotient

    def __rtruediv__(self, other: Any) -> Any:
        if (other := _operand(other)) is None:
            return NotImplemented
        return other * self**-1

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
        left, right = [self._factors(), others][::direction]
        return sympy.Mul(*left, *right)

    def _as_combination(self, term: sympy.Expr) -> Combination | None:
        """Read a Laurent polynomial in the z, or its product with one generating function."""
        functions, rest = sympy.sift(sympy.Mul.make_args(term), lambda f: f.has(Node), binary=True)
        if not functions:
            return self._combination.laurent_polynomial(term)
        if len(functions) > 1 or not isinstance(function := functions[0], Node):
            return None
        polynomial = function._combination.laurent_polynomial(sympy.Mul(*rest))
        return None if polynomial is None else function._combination.times(polynomial)

    def _plus(
        self, terms: Iterable[sympy.Expr], is_plain: bool = False
    ) -> tuple[sympy.Expr, list[sympy.Expr]]:
        """Return the sum with those of the terms that can join this function, and the others."""
        total, apart = self._combination, []
        for term in terms:
            own = self._as_combination(term)
            if own is not None and (joined := total.plus(own)) is not None:
                total = joined
            else:
                apart.append(term)
        return self._from(total, is_plain), apart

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
        return self.to_sympy


def _gathered_sum(total: sympy.Expr) -> sympy.Expr:
    """Join the terms of one of SymPy's sums to its first function. A series keeps its terms."""
    if not total.is_Add or total.getO() is not None:
        return total
    terms = list(total.args)
    first = next(term for term in terms if isinstance(term, Arithmetic))
    terms.remove(first)
    # All that holds no function is tried at once, since a polynomial may be long.
    holding, free = sympy.sift(terms, lambda term: term.has(Node), binary=True)
    joining, others = sympy.sift(free, lambda term: bool(first._as_combination(term)), binary=True)
    node, apart = first._plus([*holding, sympy.Add(*joining)])
    if not joining and len(apart) == len(holding):
        return total
    return sympy.Add(node or 0, *apart, *others)


def _gathered_product(product: sympy.Expr) -> sympy.Expr:
    """Return one of SymPy's products as one node, if it is a function times a polynomial.

    In any other product each function gives up its own factor, so that SymPy sees it.
    """
    if not product.is_Mul:
        return product
    function = next(factor for factor in product.args if isinstance(factor, Arithmetic))
    if (found := function._as_combination(product)) is not None:
        return function._from(found) or sympy.S.Zero
    split = (each._factors() if isinstance(each, Node) else [each] for each in product.args)
    factors = tuple(chain.from_iterable(split))
    return product if factors == product.args else sympy.Mul(*factors)


_GATHERING = {"Add": [_gathered_sum], "Mul": [_gathered_product]}


def _operand(value: Any) -> Any:
    """Return an expression or a matrix in SymPy, and else None."""
    if isinstance(value, sympy.Expr | sympy.MatrixBase):
        return value
    try:
        return arguments.expression(value, "the other operand")
    except TypeError:
        return None
