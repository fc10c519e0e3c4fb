"""What SymPy may assume of a generating function, without a look at its lattice points.

The function is a polynomial with positive integer coefficients in its *ingredients*: the factors
and the values. So it is real, an integer or non-negative where they all are.
"""

from __future__ import annotations

from collections.abc import Callable, Set

import sympy

from ..summand import Summand
from .node import Node


class Assumptions(Node):
    def _all(self, assumption: str) -> bool | None:
        ingredients = self._combination.ingredients()
        return all(getattr(each, f"is_{assumption}") for each in ingredients) or None

    def _eval_is_commutative(self) -> bool:
        # The z commute, and a large polytope has too many of them to ask.
        given = (e for s in self._combination.parts for e in (s.factor, *dict(s.values).values()))
        return all(each.is_commutative for each in given)

    def _eval_is_complex(self) -> bool | None:
        return self._all("complex")

    def _eval_is_real(self) -> bool | None:
        return self._all("real")

    def _eval_is_rational(self) -> bool | None:
        return self._all("rational")

    def _eval_is_integer(self) -> bool | None:
        return self._all("integer")

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return self._all("nonnegative")

    def _eval_is_extended_positive(self) -> bool | None:
        return (
            self._all("nonnegative") and any(map(_is_positive, self._combination.parts))
        ) or None

    def _eval_is_zero(self) -> bool | None:
        return all(each.product.empty for each in self._combination.parts) or None

    def _eval_is_polynomial(self, symbols: Set[sympy.Symbol]) -> bool | None:
        if self._is_finite_sum(symbols, lambda each: each.is_polynomial(*symbols)):
            return True
        return self._polynomial.is_polynomial(*symbols) if self._has_few_points else None

    def _eval_is_rational_function(self, symbols: Set[sympy.Symbol]) -> bool | None:
        return self._is_finite_sum(symbols, lambda e: e.is_rational_function(*symbols)) or None

    def _is_finite_sum(
        self, symbols: Set[sympy.Symbol], test: Callable[[sympy.Expr], bool | None]
    ) -> bool:
        """Tell whether no exponent of these symbols depends on t, and all ingredients pass."""
        for each in self._summands:
            if not each.t.is_Integer and not symbols.isdisjoint(each.symbols | each.t.free_symbols):
                return False
        return all(map(test, self._combination.ingredients()))


def _is_positive(summand: Summand) -> bool:
    """Only a whole polytope surely has a lattice point at each t."""
    is_whole = not (summand.marks or summand.product.empty or summand.product.recipe.interior)
    return is_whole and all(each.is_positive for each in (summand.factor, *summand.arguments))
