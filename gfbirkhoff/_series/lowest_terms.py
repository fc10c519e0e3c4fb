"""Puts a rational function in lowest terms.

Reading it into a `Field` does nearly all the work, since the field cancels after each operation.
But the field's gcd takes an algebraic number for one more variable, and so misses such a common
factor as x − ∛2 in (x − ∛2)/(x³ − 2). Where algebraic numbers are left, SymPy finishes the work
over the extension of ℚ that they generate.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress

import sympy

from .._inputs.bridge import ADD, MUL, POW, RATIONAL, Expression
from .._runtime.trials import too_large
from .field import Field
from .fraction_sums import sum_of_fractions
from .ratio import Coefficient, Ratio, Swell
from .zeros.identities import is_algebraic

# SymPy's gcd over algebraic numbers takes about a second at this many terms, or this degree.
_MOST_ALGEBRAIC_TERMS = 400
# More fractions than this, in so few symbols, are added faster with their denominators in factors.
_MANY_FRACTIONS, _FEW_SYMBOLS = 32, 4
_TOO_LARGE = (
    "the fractions in expr grow too large to cancel. For a generating function, use its expand, or "
    "substitute numbers for most of its variables"
)


def lowest_terms(node: Expression, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """Return the expression in lowest terms, with `values` put for its symbols."""
    try:
        return _cancelled(node, values, math.inf)
    except Swell as swell:
        raise too_large(str(swell) or _TOO_LARGE) from None


def _cancelled(
    node: Expression, values: Mapping[sympy.Symbol, sympy.Expr], most_terms: float
) -> sympy.Expr:
    """Do the same, but raise Swell where a size is past its bound."""
    field, value = _read(node, values)
    if isinstance(value, Ratio) and len(value.polynomials()[0]) > most_terms:
        raise Swell
    result = field.expression(value)
    if not isinstance(value, Ratio):
        return result
    numerator, denominator = value.polynomials()
    if len(denominator) == 1:
        return result
    indices = field.ring.used(numerator) + field.ring.used(denominator)
    if not any(is_algebraic(field.atoms[k]) for k in indices):
        return result
    degree = max(numerator.total_degree(), denominator.total_degree())
    if max(degree, len(numerator), len(denominator)) > _MOST_ALGEBRAIC_TERMS:
        raise Swell("expr is too large to cancel over its algebraic numbers")
    return sympy.cancel(result, extension=True)


def _read(node: Expression, values: Mapping[sympy.Symbol, sympy.Expr]) -> tuple[Field, Coefficient]:
    is_long = isinstance(node, ADD) and len(node.args) > _MANY_FRACTIONS
    if is_long and 0 < len(node.free_symbols) <= _FEW_SYMBOLS and is_rational(node):
        with suppress(Swell):
            field = Field(values)
            return field, sum_of_fractions(field, node.args)
    field = Field.holding([node], values=values)
    return field, field.element(node)


def is_rational(node: Expression) -> bool:
    """Tell whether the node is written as a rational function over ℚ of its symbols."""
    stack, seen = [node], set()
    while stack:
        if (top := stack.pop()) not in seen:
            seen.add(top)
            if isinstance(top, ADD + MUL) or (isinstance(top, POW) and top.args[1].is_Integer):
                stack += top.args
            elif not (isinstance(top, RATIONAL) or top.is_Symbol):
                return False
    return True


def simplified(value: sympy.Expr, most_terms: float = math.inf) -> sympy.Expr:
    """Return the value in lowest terms, or as it is if that is too much work or too long."""
    with suppress(Swell):
        return value if value.is_Rational else _cancelled(value, {}, most_terms)
    return value
