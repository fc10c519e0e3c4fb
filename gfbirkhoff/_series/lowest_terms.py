"""Puts a rational function in lowest terms.

Reading it into a `Field` does nearly all the work, since the field cancels after each operation.
But the field's gcd takes an algebraic number for one more variable, and so misses such a common
factor as x − ∛2 in (x − ∛2)/(x³ − 2). Where algebraic numbers are left, SymPy finishes the work
over the extension of ℚ that they generate.
"""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from .._inputs.bridge import Expression
from .._runtime.limits import TooLargeError
from .field import Field
from .ratio import Ratio, Swell
from .zeros.identities import is_algebraic

# SymPy's gcd over algebraic numbers takes about a second at this many terms, or this degree.
_MOST_ALGEBRAIC_TERMS = 400


def lowest_terms(node: Expression, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """Return the expression in lowest terms, with `values` put for its symbols."""
    try:
        field = Field.holding([node], values=values)
        value = field.element(node)
        result = field.expression(value)
    except Swell:
        raise TooLargeError(
            "the fractions in expr grow too large to cancel. For a generating function, use its "
            "expand, or substitute numbers for most of its variables"
        ) from None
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
        raise TooLargeError("expr is too large to cancel over its algebraic numbers")
    return sympy.cancel(result, extension=True)
