"""A rational function in lowest terms."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from .._inputs.bridge import Expression
from .._runtime.limits import TooLargeError
from .field import Field, is_algebraic
from .ratio import Ratio, Swell

# SymPy's gcd over algebraic numbers takes about a second at this many terms.
_MOST_ALGEBRAIC_TERMS = 400


def lowest_terms(node: Expression, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    try:
        field = Field.holding([node], values=values)
        value = field.element(node)
        result = field.expression(value)
    except Swell:
        raise TooLargeError(
            "the fractions in expr grow too large to cancel. For a generating function, use its "
            "expand, or substitute numbers for most of its variables"
        ) from None
    if not isinstance(value, Ratio) or len(value.parts()[1]) == 1:
        return result
    # The field's gcd takes an algebraic number for one more variable.
    atoms = [field.atoms[k] for part in value.parts() for k in field.ring.used(part)]
    if not any(is_algebraic(atom) for atom in atoms):
        return result
    degree = max(part.total_degree() for part in value.parts())
    if max(degree, *map(len, value.parts())) > _MOST_ALGEBRAIC_TERMS:
        raise TooLargeError("expr is too large to cancel over its algebraic numbers")
    return sympy.cancel(result, extension=True)
