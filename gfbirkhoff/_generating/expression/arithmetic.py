"""The operators of a generating function.

SymPy's ``Add.coeff`` reads how its terms are written, and asks none of them for a coefficient. So
f + g as an ``Add`` would have wrong coefficients. For that reason sums of generating functions, and
their sums and products with a Laurent polynomial in the z, stay one node. Any other arithmetic
gives SymPy's own sum, product or power.

The operators see to this where Python calls them. Where SymPy builds an ``Add`` or a ``Mul``
itself, `_gathered_sum` and `_gathered_product` correct the result.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any

import sympy

from ..._inputs import arguments
from ..combination import Combination
from .node import FunctionNode, as_operand
from .sums import guarded


class Arithmetic(FunctionNode):
    # SymPy's operators defer to the operand with the higher priority. This is above the 10 of an
    # expression, so that x*f comes here, and below the 10.01 of a mutable matrix.
    _op_priority = 10.005

    def _hold(self, combination: Combination) -> None:
        super()._hold(combination)
        # SymPy passes each new Add or Mul with an argument of this class through these functions.
        # They are registered only now, so that importing the library changes nothing in SymPy.
        sympy.Basic._constructor_postprocessor_mapping.setdefault(Arithmetic, _GATHERING)

    def __neg__(self) -> sympy.Expr:
        return self * -1

    def __add__(self, other: Any) -> Any:
        other = _operand(other)
        if not _is_scalar(other):
            return NotImplemented
        other_is_plain = (
            other._combination.is_plain if isinstance(other, FunctionNode) else other == 0
        )
        terms = sympy.Add.make_args(other) if other.has(FunctionNode) else [other]
        node, left_over = self._plus(terms, self._combination.is_plain and other_is_plain)
        return sympy.Add(as_operand(node), *left_over) if left_over else node

    def __sub__(self, other: Any) -> Any:
        other = _operand(other)
        return NotImplemented if other is None else self.__add__(-other)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Any:
        return self._times(_operand(other), is_reflected=False)

    def __rmul__(self, other: Any) -> Any:
        return self._times(_operand(other), is_reflected=True)

    __radd__ = __add__

    def __truediv__(self, other: Any) -> Any:
        divisor = _operand(other)
        if not _is_scalar(divisor):
            return NotImplemented
        if divisor.is_zero:
            raise ZeroDivisionError("a generating function cannot be divided by zero")
        # A float is inverted as the fraction that it holds. The factor 1.0 restores its precision.
        quotient = self * arguments.rationalized(divisor) ** -1
        digits = arguments.float_digits(divisor)
        return quotient * sympy.Float(1, digits) if digits else quotient

    def __rtruediv__(self, other: Any) -> Any:
        other = _operand(other)
        return NotImplemented if other is None else other * self**-1

    def __pow__(self, other: Any) -> Any:
        exponent = _operand(other)
        if not isinstance(exponent, sympy.Expr):
            return NotImplemented
        if not exponent.is_Integer or exponent == 1:
            return sympy.Pow(self, exponent)
        return sympy.Mul(*(sympy.Pow(factor, exponent) for factor in self._factors()))

    def __rpow__(self, other: Any) -> Any:
        base = _operand(other)
        return sympy.Pow(base, self) if isinstance(base, sympy.Expr) else NotImplemented

    def _times(self, other: Any, is_reflected: bool) -> Any:
        """Return self·other, or other·self if `is_reflected`: a symbol need not commute."""
        if other is None:
            return NotImplemented
        if isinstance(other, sympy.MatrixBase):
            return other.applyfunc(lambda entry: self._times(entry, is_reflected))
        if other.is_Matrix:
            return sympy.MatMul(self, other)
        if not _is_scalar(other):
            return NotImplemented
        polynomial = (
            None if other.has(FunctionNode) else self._combination.laurent_polynomial(other)
        )
        if polynomial is not None:
            return self._evaluated_if_constant(
                self._combination.times(polynomial), self._combination.is_plain
            )
        others = other._factors() if isinstance(other, FunctionNode) else [other]
        if is_reflected:
            return sympy.Mul(*others, *self._factors())
        return sympy.Mul(*self._factors(), *others)

    def _as_combination(self, term: sympy.Expr) -> Combination | None:
        """Read a Laurent polynomial in the z, or its product with one generating function."""
        functions, rest = sympy.sift(
            sympy.Mul.make_args(term), lambda f: f.has(FunctionNode), binary=True
        )
        if not functions:
            return self._combination.laurent_polynomial(term)
        function = functions[0]
        if len(functions) > 1 or not isinstance(function, FunctionNode):
            return None
        polynomial = function._combination.laurent_polynomial(sympy.Mul(*rest))
        return None if polynomial is None else function._combination.times(polynomial)

    def _plus(
        self, terms: Iterable[sympy.Expr], is_plain: bool = False
    ) -> tuple[sympy.Expr, list[sympy.Expr]]:
        """Return the sum with those of the terms that can join this function, and the others."""
        total = self._combination
        left_over = []
        for term in terms:
            addend = self._as_combination(term)
            joined = None if addend is None else total.plus(addend)
            if joined is None:
                left_over.append(term)
            else:
                total = joined
        return self._evaluated_if_constant(total, is_plain), left_over


def _gathered_sum(total: sympy.Expr) -> sympy.Expr:
    """Join the terms of one of SymPy's sums to its first function. A series keeps its terms."""
    if not total.is_Add or total.getO() is not None:
        return guarded(total)
    terms = list(total.args)
    first = next(term for term in terms if isinstance(term, Arithmetic))
    terms.remove(first)

    def can_join(term: sympy.Expr) -> bool:
        return first._as_combination(term) is not None

    # The terms that hold no function are added in one step, since a polynomial may be long.
    holding, free = sympy.sift(terms, lambda term: term.has(FunctionNode), binary=True)
    joining, others = sympy.sift(free, can_join, binary=True)
    node, left_over = first._plus([*holding, sympy.Add(*joining)])
    if not joining and len(left_over) == len(holding):
        return guarded(total)
    return sympy.Add(as_operand(node), *left_over, *others)


def _gathered_product(product: sympy.Expr) -> sympy.Expr:
    """Return one of SymPy's products as one node, if it is a function times a polynomial.

    In any other product each function gives up its own factor, so that SymPy sees it.
    """
    if not product.is_Mul:
        return product
    function = next(factor for factor in product.args if isinstance(factor, Arithmetic))
    combination = function._as_combination(product)
    if combination is not None:
        return as_operand(function._evaluated_if_constant(combination))
    split = (arg._factors() if isinstance(arg, FunctionNode) else [arg] for arg in product.args)
    factors = tuple(chain.from_iterable(split))
    return product if factors == product.args else sympy.Mul(*factors)


_GATHERING = {"Add": [_gathered_sum], "Mul": [_gathered_product]}


def _is_scalar(value: Any) -> bool:
    """A vector or a quaternion has operators of its own, and claims a higher priority for them."""
    if not isinstance(value, sympy.Expr) or value.is_Matrix:
        return False
    return bool(value._op_priority <= Arithmetic._op_priority)


def _operand(value: Any) -> Any:
    """Return an expression or a matrix in SymPy, and else None."""
    if isinstance(value, sympy.Expr | sympy.MatrixBase):
        return value
    try:
        return arguments.expression(value, "the other operand")
    except TypeError:
        return None
