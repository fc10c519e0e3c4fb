"""Shows a term, and a generating function: by its terms if they are few, and else as Σ z^M."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import sympy
from sympy.core.symbol import Str
from sympy.printing.pretty.stringpict import prettyForm

from ..._engines.methods.polarization import Form
from ..._geometry import description
from ..._geometry.network import Layout
from ..._geometry.walk import Size
from ..._runtime.plans import Plan, execute, together
from ..._runtime.settings import config
from ..building import Builder
from ..combination import Combination
from ..monomials import over_bases, z_at
from ..summand import Summand

# The 18 terms of B_3 are shown in full.
_WHOLE_RAYS = 100
# Printing waits this long for the exact number of terms.
_COUNT_SECONDS = 0.3
_LONGEST_FALLING_POWER = 3

# The summands to show, and a remark to follow them.
Shown = tuple[list[sympy.Expr], str]


class Printable:
    """Prints through SymPy's printers and in Jupyter."""

    __slots__ = ()

    def _shown(self, dots: sympy.Symbol, is_alone: bool) -> Shown:
        """`is_alone` is False within a larger expression."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(sympy.sstr(self))

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {sympy.latex(self)}$"

    def _sympystr(self, printer: Any) -> str:
        summands, remark = self._shown(sympy.Symbol("..."), _is_alone(printer))
        text = _joined(printer, summands) + (f"  ({remark})" if remark else "")
        return f"({text})" if _needs_brackets(printer, summands) else text

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        summands, remark = self._shown(sympy.Symbol(r"\cdots"), _is_alone(printer))
        text = _joined(printer, summands) + (rf"\quad\text{{({remark})}}" if remark else "")
        # SymPy leaves it to a function to print its own power.
        power = "" if exp is None else f"^{{{exp}}}"
        return text if _is_alone(printer) else rf"\left({text}\right){power}"

    def _pretty(self, printer: Any) -> Any:
        summands, remark = self._shown(sympy.Symbol("..."), _is_alone(printer))
        pieces = [piece for summand in summands for piece in (" + ", printer._print(summand))][1:]
        form = prettyForm(*prettyForm.next(*pieces, f"  ({remark})" if remark else ""))
        return prettyForm(*form.parens()) if _needs_brackets(printer, summands) else form


def _is_alone(printer: Any) -> bool:
    return bool(printer._print_level <= 1)


def _needs_brackets(printer: Any, summands: list[sympy.Expr]) -> bool:
    return not (_is_alone(printer) or (len(summands) == 1 and isinstance(summands[0], _LatticeSum)))


def _joined(printer: Any, summands: list[sympy.Expr]) -> str:
    first, *rest = map(printer._print, summands)
    return "".join([first, *(f" - {s[1:].lstrip()}" if s[0] == "-" else f" + {s}" for s in rest)])


def term_count(summands: Sequence[Summand]) -> Plan[int]:
    products = (each.product for each in summands if not each.product.empty)
    counts = (together(part.count() for part in each.sums).then(math.prod) for each in products)
    return together(counts).then(sum)


def shown_function(combination: Combination, is_alone: bool) -> Shown:
    parts = [each for each in combination.parts if not each.product.empty]
    if not parts:
        return [sympy.S.Zero], ""
    sums = [_lattice_sum(each) for each in combination.summands if not each.product.empty]
    sums += [combination.polynomial] if combination.polynomial != 0 else []
    if not is_alone or not all(each.is_plain for each in parts):
        return sums, ""
    with config(limit=None, executor=None, progress=False):
        plan = term_count(parts)
        count = execute(plan, "") if plan.seconds + plan.delay < _COUNT_SECONDS else math.inf
    if count * max(1, *(each.product.dimension for each in parts)) <= _WHOLE_RAYS:
        builders = ((each, Builder(sympy, each.layout, each.t)) for each in parts)
        return [
            each.scale * build.term(cone) for each, build in builders for cone in each.product
        ], ""
    sizes = [each.product.size for each in parts]
    estimate = Size(sum(size.terms for size in sizes), accuracy=max(s.accuracy for s in sizes))
    return sums, f"{count:,} terms" if count < 1e100 else str(estimate)


def _lattice_sum(summand: Summand) -> sympy.Expr:
    layout, product = summand.layout, summand.product
    marks = [mark for mark in summand.marks if mark.point is not None]
    folded = reduce(Summand.folded, marks, replace(summand, factor=sympy.S.One))
    falling = (_falling(_written(layout, mark.statistic), mark.order) for mark in marks)
    slices = (sympy.Eq(_written(layout, each), k, evaluate=False) for each, k, _ in summand.slices)
    names = description.symbol(product.network, product.support)
    if product.recipe.interior:
        names = f"interior({names[0]})", rf"\operatorname{{int}} {names[1]}"
    body = sympy.Mul(*falling, folded.factor, _monomial(folded))
    return sympy.Mul(summand.factor, _LatticeSum(body, summand.t, *map(Str, names), *slices))


def _monomial(summand: Summand) -> sympy.Expr:
    """Return z^M, times what turns a z into its value. If most have values, name each."""
    layout = summand.layout
    changed = {
        coordinate: value
        for coordinate, value in summand.values
        if value != z_at(layout, coordinate)
    }
    whole, values = sympy.S.One, summand.point if changed else {}
    if 2 * len(changed) < len(summand.product.coordinates):
        whole = sympy.Symbol("z") ** sympy.Symbol("M")
        values = {
            coordinate: value / z_at(layout, coordinate) for coordinate, value in changed.items()
        }
    bases = over_bases(values).items()
    powers = (base ** _written(layout, Form(tuple(w.items()), 0)) for base, w in bases)
    return sympy.Mul(whole, *powers)


def _written(layout: Layout, statistic: Form) -> sympy.Expr:
    terms = (
        weight * sympy.Symbol(layout.name("M", coordinate))
        for coordinate, weight in statistic.entries
    )
    return sympy.Add(statistic.constant, *terms)


def _falling(base: sympy.Expr, order: int) -> sympy.Expr:
    if order > _LONGEST_FALLING_POWER:
        return sympy.FallingFactorial(base, order, evaluate=False)
    return sympy.Mul(*(base - k for k in range(order)))


class _LatticeSum(sympy.Expr):  # type: ignore[misc]
    """For printing only: the body, t, the polytope's name as text and as LaTeX, and equations."""

    is_commutative = True

    def _range(self, printer: Any) -> str:
        _, t, name, _, *equations = self.args
        text = sympy.StrPrinter().parenthesize(t, sympy.printing.precedence.PRECEDENCE["Mul"], True)
        conditions = (f", {each.lhs} = {each.rhs}" for each in equations)
        return f"M in {f'{text}*' * (t != 1)}{name.name}{''.join(conditions)}"

    def _sympystr(self, printer: Any) -> str:
        return f"Sum({printer._print(self.args[0])}, {self._range(printer)})"

    def _pretty(self, printer: Any) -> Any:
        inner = prettyForm(*printer._print(self.args[0]).right(f", {self._range(printer)}"))
        return prettyForm(*prettyForm(*inner.parens()).left("Sum"))

    def _latex(self, printer: Any) -> str:
        body, t, _, name, *equations = self.args
        scale = rf"\left({printer._print(t)}\right)" if t.is_Add else printer._print(t)
        rows = [rf"M \in {scale * (t != 1)}\,{name.name}", *map(printer._print, equations)]
        below = r" \\ ".join(rows)
        summed = printer._print(body)
        summed = rf"\left({summed}\right)" if body.is_Add else summed
        return rf"\sum_{{\substack{{{below}}}}} {summed}"
