"""Shows a term, and a generating function: written out if it is short, and else as Σ z^M.

SymPy's printers look for a method of their own on each node: ``_sympystr`` for ``str``, ``_latex``
for ``latex``, and ``_pretty`` for ``pprint``. All three print what `_shown` returns. That must be
quick for any polytope, so a large function is only described, with its number of terms.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import sympy
from sympy.core.symbol import Str
from sympy.printing.pretty.stringpict import prettyForm

from ..._geometry import description
from ..._geometry.form import Form
from ..._geometry.network import Layout
from ..._geometry.walk import Size
from ..._runtime.plans import Plan, execute, together
from ..._runtime.settings import config
from ..building import Builder
from ..combination import Combination
from ..monomials import over_bases, z_at
from ..product import LimitSum, TermSum
from ..summand import Summand
from ..values.choice import Wanted, value
from ..values.sizes import has_few_points

# Terms are shown if they have at most this many rays in all. B_3 has 18 terms with 4 rays each.
_WHOLE_RAYS = 100
# For an integer t, the monomials are shown if there are at most so many. 2·B_3 has 21.
_WHOLE_POINTS = 24
# The terms are counted exactly if the search visits about so many of them, or of their vertices.
_MOST_VISITS = 10_000
# A greater number of terms is shown rounded.
_MOST_EXACT_COUNT = 1e100
# A falling power of a higher order is not written as a product.
_LONGEST_FALLING_POWER = 3


class Shown(NamedTuple):
    """The summands to print, and a remark to follow them in brackets."""

    summands: list[sympy.Expr]
    remark: str = ""


class Printable:
    """Prints through SymPy's printers and in Jupyter."""

    __slots__ = ()

    def _shown(self, dots: sympy.Symbol, is_alone: bool) -> Shown:
        """Return what to print. `dots` stands for what is left out.

        `is_alone` is False within a larger expression.
        """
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
        first, *rest = map(printer._print, summands)
        pieces = [first]
        for printed in rest:
            pieces += [" + ", printed]
        form = prettyForm(*prettyForm.next(*pieces, f"  ({remark})" if remark else ""))
        return prettyForm(*form.parens()) if _needs_brackets(printer, summands) else form


def _is_alone(printer: Any) -> bool:
    """Tell whether the printer is at the root of the expression, by the depth that it counts."""
    return bool(printer._print_level <= 1)


def _needs_brackets(printer: Any, summands: list[sympy.Expr]) -> bool:
    return not (_is_alone(printer) or (len(summands) == 1 and isinstance(summands[0], _LatticeSum)))


def _joined(printer: Any, summands: list[sympy.Expr]) -> str:
    """Print the sum in this order, which SymPy's ``Add`` would not keep."""
    first, *rest = map(printer._print, summands)
    return "".join([first, *(f" - {s[1:].lstrip()}" if s[0] == "-" else f" + {s}" for s in rest)])


def term_count(summands: Sequence[Summand]) -> Plan[int]:
    """Plan the number of terms: for each summand, the product of its blocks' numbers."""
    counts = []
    for summand in summands:
        if not summand.product.empty:
            by_block = together(block_sum.count() for block_sum in summand.product.sums)
            counts.append(by_block.then(math.prod))
    return together(counts).then(sum)


def shown_function(combination: Combination, is_alone: bool) -> Shown:
    """Write out a small plain function that stands alone, and else show sums over points."""
    parts = [summand for summand in combination.parts if not summand.product.empty]
    if not parts:
        return Shown([sympy.S.Zero])
    sums = [_lattice_sum(summand) for summand in combination.summands if not summand.product.empty]
    if combination.polynomial != 0:
        sums.append(combination.polynomial)
    if not is_alone or not all(summand.is_plain for summand in parts):
        return Shown(sums)
    with config(limit=None, executor=None, progress=False):
        if has_few_points(combination, _WHOLE_POINTS):
            return Shown([execute(value(combination, Wanted.POLYNOMIAL), "")])
        is_quick = all(_is_quickly_counted(each) for part in parts for each in part.product.sums)
        count = execute(term_count(parts), "") if is_quick else math.inf
    rays = count * max(1, *(summand.product.dimension for summand in parts))
    if rays <= _WHOLE_RAYS and not combination.has_integer_t:
        return Shown([term for summand in parts for term in _terms(summand)])
    if count < _MOST_EXACT_COUNT:
        return Shown(sums, f"{count:,} terms")
    sizes = [summand.product.steady_size for summand in parts]
    estimate = Size(sum(size.terms for size in sizes), accuracy=max(s.accuracy for s in sizes))
    return Shown(sums, str(estimate))


def _is_quickly_counted(terms: TermSum) -> bool:
    """A limit's terms must be listed. Those at a vertex of a face of B_n have a formula."""
    size = terms.steady_size
    if isinstance(terms, LimitSum):
        return size.terms <= _MOST_VISITS
    return not size.accuracy or (size.vertices or size.terms) <= _MOST_VISITS


def _terms(summand: Summand) -> list[sympy.Expr]:
    builder = Builder(sympy, summand.layout, summand.t)
    return [summand.scale * builder.term(cone) for cone in summand.product]


def _lattice_sum(summand: Summand) -> sympy.Expr:
    """Write a summand as factor·Sum(weight·z^M, M in t·P), with its slices as equations."""
    layout, product = summand.layout, summand.product
    marks = [mark for mark in summand.marks if mark.point is not None]
    folded = reduce(Summand.folded, marks, replace(summand, factor=sympy.S.One))
    falling = (_falling(_written(layout, mark.statistic), mark.order) for mark in marks)
    slices = (sympy.Eq(_written(layout, form), k, evaluate=False) for form, k, _ in summand.slices)
    names = description.symbol(product.constraints, product.support)
    if product.recipe.interior:
        names = f"interior({names[0]})", rf"\operatorname{{int}} {names[1]}"
    body = sympy.Mul(*falling, folded.factor, _monomial(folded))
    return sympy.Mul(summand.factor, _LatticeSum(body, summand.t, *map(Str, names), *slices))


def _monomial(summand: Summand) -> sympy.Expr:
    """Write v^M as Π base^ℓ(M). If most z have no value, write it as z^M·(v/z)^M instead."""
    layout = summand.layout
    changed = {k: v for k, v in summand.values if v != z_at(layout, k)}
    if 2 * len(changed) < len(summand.product.coordinates):
        z_to_the_m = sympy.Symbol("z") ** sympy.Symbol("M")
        values = {k: v / z_at(layout, k) for k, v in changed.items()}
    else:
        z_to_the_m = sympy.S.One
        values = summand.point if changed else {}
    bases = over_bases(values).items()
    powers = (base ** _written(layout, Form(tuple(w.items()), 0)) for base, w in bases)
    return sympy.Mul(z_to_the_m, *powers)


def _written(layout: Layout, statistic: Form) -> sympy.Expr:
    """Write a statistic in the symbols M_i_j."""
    terms = (weight * sympy.Symbol(layout.name("M", k)) for k, weight in statistic.entries)
    return sympy.Add(statistic.constant, *terms)


def _falling(base: sympy.Expr, order: int) -> sympy.Expr:
    if order > _LONGEST_FALLING_POWER:
        return sympy.FallingFactorial(base, order, evaluate=False)
    return sympy.Mul(*(base - k for k in range(order)))


class _LatticeSum(sympy.Expr):  # type: ignore[misc]
    """A sum over lattice points, for printing only.

    Its arguments are the body, t, the polytope's name as text and as LaTeX, and any equations.
    """

    is_commutative = True

    def _range(self, printer: Any) -> str:
        _, t, name, _, *equations = self.args
        text = sympy.StrPrinter().parenthesize(t, sympy.printing.precedence.PRECEDENCE["Mul"], True)
        polytope = name.name if t == 1 else f"{text}*{name.name}"
        conditions = (f"{equation.lhs} = {equation.rhs}" for equation in equations)
        return ", ".join([f"M in {polytope}", *conditions])

    def _sympystr(self, printer: Any) -> str:
        return f"Sum({printer._print(self.args[0])}, {self._range(printer)})"

    def _pretty(self, printer: Any) -> Any:
        inner = prettyForm(*printer._print(self.args[0]).right(f", {self._range(printer)}"))
        return prettyForm(*prettyForm(*inner.parens()).left("Sum"))

    def _latex(self, printer: Any) -> str:
        body, t, _, name, *equations = self.args
        scale = rf"\left({printer._print(t)}\right)" if t.is_Add else printer._print(t)
        if t == 1:
            scale = ""
        rows = [rf"M \in {scale}\,{name.name}", *map(printer._print, equations)]
        subscript = r" \\ ".join(rows)
        summed = printer._print(body)
        summed = rf"\left({summed}\right)" if body.is_Add else summed
        return rf"\sum_{{\substack{{{subscript}}}}} {summed}"
