"""Shows terms and generating functions, shortened where they are long."""

from __future__ import annotations

from itertools import islice
from typing import Any

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from .._geometry.network import Layout
from .building import Builder
from .product import Cone, LimitSum, Product

# The 18 terms of B_3 are shown in full.
_WHOLE_RAYS = 100
_FIRST_TERMS = 3
_FIRST_FACTORS = 9
# Past these, even the first term would keep the user waiting.
_LARGEST_DIMENSION = 1_000
_LONGEST_SEARCH = 2.0


class Printable:
    """Prints through SymPy's printers and in Jupyter."""

    __slots__ = ()

    def _shown(self, dots: sympy.Symbol) -> tuple[list[sympy.Expr], str]:
        """Return the summands to show, and a remark to follow them."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(sympy.sstr(self))

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {sympy.latex(self)}$"

    def _sympystr(self, printer: Any) -> str:
        summands, remark = self._shown(sympy.Symbol("..."))
        return " + ".join(map(printer._print, summands)) + (f"  ({remark})" if remark else "")

    def _latex(self, printer: Any) -> str:
        summands, remark = self._shown(sympy.Symbol(r"\cdots"))
        return " + ".join(map(printer._print, summands)) + (
            rf"\quad\text{{({remark})}}" if remark else ""
        )

    def _pretty(self, printer: Any) -> Any:
        summands, remark = self._shown(sympy.Symbol("..."))
        pieces = [piece for summand in summands for piece in (" + ", printer._print(summand))][1:]
        return prettyForm(*prettyForm.next(*pieces, f"  ({remark})" if remark else ""))


def shown_term(layout: Layout, t: sympy.Expr, cone: Cone, dots: sympy.Symbol) -> sympy.Expr:
    term = Builder(sympy, layout, t).term(Cone(cone.vertex, cone.rays[:_FIRST_FACTORS]))
    return term / dots if len(cone.rays) > _FIRST_FACTORS else term


def shown_function(
    product: Product, t: sympy.Expr, count: int | None, dots: sympy.Symbol
) -> tuple[list[sympy.Expr], str]:
    """Return the whole function, or its first terms and its count, estimated if it is not known."""
    if product.empty:
        return [sympy.S.Zero], ""
    size = f"{count:,} terms" if count is not None and count < 1e100 else str(product.size)
    search = sum(part.seconds for part in product.sums if isinstance(part, LimitSum))
    if product.dimension > _LARGEST_DIMENSION or search > _LONGEST_SEARCH:
        return [dots], size
    if count is not None and count * product.dimension <= _WHOLE_RAYS:
        return [Builder(sympy, product.layout, t).term(cone) for cone in product], ""
    first = [shown_term(product.layout, t, cone, dots) for cone in islice(product, _FIRST_TERMS)]
    return first + [dots] * (count is None or count > len(first)), size
