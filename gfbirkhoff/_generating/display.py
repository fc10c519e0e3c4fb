"""Shows terms and generating functions, shortened where they are long."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from .._geometry.network import Layout
from .._geometry.walk import Size
from .building import Builder
from .combination import Summand
from .product import Cone, LimitSum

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
        return _joined(printer, summands) + (f"  ({remark})" if remark else "")

    def _latex(self, printer: Any) -> str:
        summands, remark = self._shown(sympy.Symbol(r"\cdots"))
        return _joined(printer, summands) + (rf"\quad\text{{({remark})}}" if remark else "")

    def _pretty(self, printer: Any) -> Any:
        summands, remark = self._shown(sympy.Symbol("..."))
        pieces = [piece for summand in summands for piece in (" + ", printer._print(summand))][1:]
        return prettyForm(*prettyForm.next(*pieces, f"  ({remark})" if remark else ""))


def _joined(printer: Any, summands: list[sympy.Expr]) -> str:
    first, *rest = map(printer._print, summands)
    return "".join([first, *(f" - {s[1:].lstrip()}" if s[0] == "-" else f" + {s}" for s in rest)])


def shown_term(layout: Layout, t: sympy.Expr, cone: Cone, dots: sympy.Symbol) -> sympy.Expr:
    term = Builder(sympy, layout, t).term(Cone(cone.vertex, cone.rays[:_FIRST_FACTORS]))
    return term / dots if len(cone.rays) > _FIRST_FACTORS else term


def shown_function(
    summands: Sequence[Summand], count: int | None, dots: sympy.Symbol
) -> tuple[list[sympy.Expr], str]:
    """Return the whole function, or its first terms and its count, estimated if it is not known."""
    summands = [each for each in summands if not each.product.empty]
    if not summands:
        return [sympy.S.Zero], ""
    sizes = [each.product.size for each in summands]
    estimate = Size(sum(size.terms for size in sizes), accuracy=max(s.accuracy for s in sizes))
    size = f"{count:,} terms" if count is not None and count < 1e100 else str(estimate)
    sums = [part for each in summands for part in each.product.sums]
    dimension = max(each.product.dimension for each in summands)
    search = sum(part.seconds for part in sums if isinstance(part, LimitSum))
    if dimension > _LARGEST_DIMENSION or search > _LONGEST_SEARCH:
        return [dots], size
    layout, is_whole = (
        summands[0].product.layout,
        count is not None and count * dimension <= _WHOLE_RAYS,
    )
    shown = []
    for each in summands if is_whole else summands[:_FIRST_TERMS]:
        if is_whole:
            shown += [each.factor * Builder(sympy, layout, each.t).term(c) for c in each.product]
        else:
            first = islice(each.product, max(1, _FIRST_TERMS // len(summands)))
            shown += [each.factor * shown_term(layout, each.t, cone, dots) for cone in first]
    if is_whole:
        return shown, ""
    return shown + [dots] * (count is None or count > len(shown)), size
