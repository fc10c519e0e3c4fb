"""What SymPy may assume of a generating function, without a look at its lattice points.

The function is a polynomial with positive integer coefficients in its *ingredients*: the factors
and the values. So it is real, an integer or non-negative where they all are.

SymPy finds ``f.is_real`` by calling ``_eval_is_real``, and likewise for the others. The answer None
means "unknown". It is the usual answer in place of False, since terms may cancel: a sum of powers
of I can be real.
"""

from __future__ import annotations

from collections.abc import Callable, Set

import sympy

from ..summand import Summand
from .node import FunctionNode


class Assumptions(FunctionNode):
    def _all(self, assumption: str) -> bool | None:
        """Return True if all ingredients are known to satisfy the assumption, and else None."""
        ingredients = self._combination.ingredients()
        return _true_or_unknown(all(getattr(e, f"is_{assumption}") for e in ingredients))

    def _eval_is_commutative(self) -> bool:
        # The z commute, and a large polytope has too many of them to ask.
        given = (e for s in self._combination.parts for e in (s.factor, *dict(s.values).values()))
        return all(e.is_commutative for e in given)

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
        if not self._all("nonnegative"):
            return None
        return _true_or_unknown(any(map(_is_positive, self._combination.parts)))

    def _eval_is_zero(self) -> bool | None:
        return _true_or_unknown(all(part.product.empty for part in self._combination.parts))

    def _eval_is_polynomial(self, symbols: Set[sympy.Symbol]) -> bool | None:
        """Answer ``is_polynomial``. Where the ingredients leave a doubt, ask a short polynomial."""
        if self._is_finite_sum(symbols, lambda e: e.is_polynomial(*symbols)):
            return True
        return self._polynomial.is_polynomial(*symbols) if self._has_few_points else None

    def _eval_is_rational_function(self, symbols: Set[sympy.Symbol]) -> bool | None:
        """Answer ``is_rational_function``. For a symbolic t, z^t is none."""
        is_rational = self._is_finite_sum(symbols, lambda e: e.is_rational_function(*symbols))
        return _true_or_unknown(is_rational)

    def _is_finite_sum(
        self, symbols: Set[sympy.Symbol], test: Callable[[sympy.Expr], bool | None]
    ) -> bool:
        """Tell whether no exponent of these symbols depends on t, and all ingredients pass."""
        for summand in self._summands:
            t = summand.t
            if not t.is_Integer and not symbols.isdisjoint(summand.symbols | t.free_symbols):
                return False
        return all(map(test, self._combination.ingredients()))


def _true_or_unknown(is_proved: bool) -> bool | None:
    return True if is_proved else None


def _is_positive(summand: Summand) -> bool:
    """Tell whether the summand is surely positive. That needs a lattice point at each t.

    Only a whole network is sure to have one: its interior, a slice or a linear block may not.
    """
    is_whole = not (summand.marks or summand.product.empty or summand.product.recipe.interior)
    is_whole &= summand.product.support.is_unimodular
    return is_whole and all(e.is_positive for e in (summand.factor, *summand.arguments))
