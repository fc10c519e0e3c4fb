"""Sums over the lattice points of a polytope whose constraints move with an integer n.

If all their constants are multiples of one a·n + b, the polytopes are the dilations of one, and the
sum is a value of its generating function. Otherwise n becomes a further coordinate. The sum is then
the coefficient of sⁿ in the function of that polyhedron, which is rational.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import sympy

from ..._geometry.cone import Sparse
from ..._geometry.form import Form, lower_bound
from ..._geometry.inspection import varies
from ..._geometry.network import Layout
from ..._geometry.splitting import support_of
from ..._geometry.system import LinearSystem, as_system
from ..._runtime.plans import Plan, ready
from ..._runtime.trials import Inapplicable
from ..._series.meter import metered
from ..summand import Mark, Summand
from .first_cases import GeneralTerm, Index
from .general_term import general_term

# It is `sum_over`, which in turn needs a family for some slices, and so is passed in.
Summation = Callable[..., Plan[sympy.Expr]]


class Moving(NamedTuple):
    """The form ⟨entries, M⟩ + slope·n + offset."""

    entries: Sparse
    constant: Index


def dilated(forms: Iterable[Form], dilation: Index) -> list[Moving]:
    slope, offset = dilation
    return [Moving(entries, Index(c * slope, c * offset)) for entries, c in forms]


def at_levels(forms: Iterable[Form], levels: Iterable[Index]) -> list[Moving]:
    """Return what is 0 where each form has its level."""
    pairs = zip(forms, levels, strict=True)
    return [Moving(entries, Index(-slope, c - offset)) for (entries, c), (slope, offset) in pairs]


class Family(NamedTuple):
    """The sum of values^M·Π marks(M), over the M at which some forms are 0 and others not less."""

    layout: Layout
    equations: Sequence[Moving]
    inequalities: Sequence[Moving]
    values: dict[int, sympy.Expr]
    marks: tuple[Mark, ...] = ()

    def formula(self, n: sympy.Symbol, sum_over: Summation) -> Plan[sympy.Expr]:
        """Plan the sum for every n ≥ 0."""
        dilation = self._dilation()
        plan = None if dilation is None else self._by_dilations(dilation, sum_over)
        if dilation is None or plan is None:
            plan, dilation = self._by_polyhedron(sum_over), Index(1, 0)
        return plan.then(lambda term: term.at(dilation, n))

    def _dilation(self) -> Index | None:
        """Return the a·n + b with a > 0 of which each constant is a multiple, if there is one."""
        found = set()
        for _, (slope, offset) in (*self.equations, *self.inequalities):
            if divisor := math.gcd(slope, offset) * (-1 if slope < 0 else 1):
                found.add(Index(slope // divisor, offset // divisor))
        return found.pop() if len(found) == 1 and min(found).slope else None

    def _by_dilations(self, dilation: Index, sum_over: Summation) -> Plan[GeneralTerm] | None:
        """Return None if only the negative dilations have points."""
        equations, inequalities = (
            [Form(entries, constant.slope // dilation.slope) for entries, constant in each]
            for each in (self.equations, self.inequalities)
        )
        system, t = LinearSystem.of(self.layout, equations, inequalities), sympy.Dummy("t")
        if support_of(system).empty:
            if dilation.offset < 0 and not support_of(system.less(-1, {})).empty:
                return None
            at_origin = sympy.Mul(*(mark.at(mark.statistic.constant) for mark in self.marks))
            return ready(GeneralTerm(sympy.S.Zero, t, 0, [at_origin]))
        plan = sum_over(system, self.values, t, self.marks)
        return plan.then(lambda found: GeneralTerm(found, t))

    def _by_polyhedron(self, sum_over: Summation) -> Plan[GeneralTerm]:
        if self.marks:
            raise Inapplicable(
                "for a derivative of f, each index must be a multiple of its t: substitute for t "
                "first"
            )
        size, s = self.layout.size, sympy.Dummy("s")
        equations, inequalities = (
            [Form.of({**dict(entries), size: slope}, offset) for entries, (slope, offset) in each]
            for each in (self.equations, self.inequalities)
        )
        system = LinearSystem.of(Layout((size + 1,)), equations, [*inequalities, lower_bound(size)])
        plan = sum_over(system, dict.fromkeys(range(size), sympy.S.One) | self.values | {size: s})
        whole = plan.then_plan(lambda found: metered(partial(general_term, found, s)))
        return replace(whole, size=plan.size)


def section(summand: Summand, n: sympy.Symbol, equations: Sequence[Moving] = ()) -> Family:
    """Return the summand without its factor, over its points at which these forms are 0 too."""
    dilation = Index.of(summand.t, n)
    if dilation is None or sympy.Tuple(*summand.arguments).has(n):
        raise Inapplicable(f"the t of f must be a*{n} + b, and its values must be free of {n}")
    system = as_system(summand.product.constraints)
    levels = [Index(0, mark.order) for mark in summand.slices]
    sliced = at_levels((mark.statistic for mark in summand.slices), levels)
    equations = [*dilated(system.equations, dilation), *equations, *sliced]
    for mark in summand.marks:
        if mark.point is not None and not mark.order:
            summand = summand.folded(mark)
    marks = tuple(mark for mark in summand.marks if mark.point is not None and mark.order)
    inequalities = dilated(system.inequalities, dilation)
    if summand.product.recipe.interior:
        # At a lattice point of the interior, each slack that is not constant is at least 1.
        inequalities = [
            Moving(entries, Index(slope, offset - varies(summand.product.support, entries)))
            for entries, (slope, offset) in inequalities
        ]
    return Family(system.layout, equations, inequalities, summand.point, marks)
