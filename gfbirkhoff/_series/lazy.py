"""What the series need to know of a generating function, which stands in the layer above.

A lazy sum is a finite sum of monomials that is too long to write out. It has two ways to a series.
It can find its own coefficients, or else it can write itself as fractions, which are then expanded
like any other expression.
"""

from __future__ import annotations

import sympy

from .._inputs.bridge import Expression
from .cases import Coefficients


class LazySum(sympy.Expr):  # type: ignore[misc]
    def to_sympy(self) -> sympy.Expr:
        """Return the sum of fractions."""
        raise NotImplementedError

    def _explicit(self) -> sympy.Expr:
        """Return the polynomial, or for a symbolic t the sum of fractions."""
        raise NotImplementedError

    def _coefficients(
        self, x: sympy.Symbol, at: sympy.Expr, start: int | None, stop: int
    ) -> Coefficients:
        """Return those of the powers of x − at. Raise Inapplicable if they need the fractions."""
        raise NotImplementedError

    def _if_short(self) -> sympy.Expr:
        """Return the polynomial if it has few terms, and else the lazy sum itself."""
        raise NotImplementedError

    def _fractions_in_symengine(self) -> Expression | None:
        """Return the fractions in SymEngine, which is faster, unless that would change them."""
        raise NotImplementedError

    def _ingredients(self) -> list[sympy.Expr]:
        """Return expressions of which this is a polynomial."""
        raise NotImplementedError

    def _proves_nonzero(self) -> bool:
        """Return True with a proof that a series may be divided by this, and else False."""
        raise NotImplementedError


def as_fractions(expression: sympy.Basic) -> sympy.Expr:
    """Return the expression with each lazy sum in it written as fractions."""
    return expression.replace(lambda each: isinstance(each, LazySum), lambda each: each.to_sympy())


def explicit(expression: sympy.Basic) -> sympy.Expr:
    """Do the same, but take the polynomial wherever there is one."""
    return expression.replace(lambda each: isinstance(each, LazySum), lambda each: each._explicit())
