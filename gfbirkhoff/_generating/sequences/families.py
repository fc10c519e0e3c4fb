"""Sums over the lattice points of a polytope whose constraints move with some integers.

With several of those parameters, the sum has a formula in each chamber. One parameter n has two
ways that need no chamber. If all constants are multiples of one a·n + b, the polytopes are the
dilations of one, and the sum is a value of its generating function. Otherwise the sum is the
coefficient of sⁿ in the function of the whole region, which is rational.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import sympy

from ..._engines.parametric.sums import RegionSum
from ..._geometry.conditions.regions import region_of
from ..._geometry.form import Form, lower_bound
from ..._geometry.inspection import varies
from ..._geometry.network import Layout
from ..._geometry.splitting import support_of
from ..._geometry.system import LinearSystem, as_system
from ..._inputs.bridge import fraction
from ..._runtime.plans import Plan, ready, together
from ..._runtime.trials import Inapplicable
from ..._series.meter import metered
from ..piecewise import piecewise_sum, valued_sum
from ..summand import Mark, Summand
from .first_cases import GeneralTerm, Index
from .general_term import general_term

# It is `sum_over`, which in turn needs a family for some slices, and so is passed in.
Summation = Callable[..., Plan[sympy.Expr]]


class Family(NamedTuple):
    """The sum of values^M·Π marks(M), over the M of a region that has its parameters first."""

    region: LinearSystem
    # That of M.
    layout: Layout
    values: dict[int, sympy.Expr]
    marks: tuple[Mark, ...] = ()

    @classmethod
    def of(
        cls,
        system: LinearSystem,
        dilation: Form,
        levels: Iterable[tuple[Form, Form]],
        parameters: int,
        values: dict[int, sympy.Expr],
    ) -> Family:
        """Take the M of a dilation at which some forms have their levels.

        The dilation and the levels are forms in the parameters.
        """

        def moved(form: Form, multiple: int, other: Form) -> Form:
            """Return ⟨form, M⟩ + multiple·other."""
            weights = {k + parameters: weight for k, weight in form.entries}
            return Form.of(
                weights | {k: multiple * a for k, a in other.entries}, multiple * other.constant
            )

        equations, inequalities = (
            [moved(form, form.constant, dilation) for form in own]
            for own in (system.equations, system.inequalities)
        )
        equations += (
            moved(form, -1, Form(level.entries, level.constant - form.constant))
            for form, level in levels
        )
        layout = Layout((parameters + system.layout.size,))
        return cls(LinearSystem.of(layout, equations, inequalities), system.layout, values)

    def formula(self, n: sympy.Symbol, sum_over: Summation) -> Plan[sympy.Expr]:
        """Plan the sum for every value n ≥ 0 of its one parameter."""
        dilation = self._dilation()
        plan = None if dilation is None else self._by_dilations(dilation, sum_over)
        if dilation is None or plan is None:
            plan, dilation = self._by_polyhedron(sum_over), Index(1, 0)
        return plan.then(lambda term: term.at(dilation, n))

    def _dilation(self) -> Index | None:
        """Return the a·n + b with a > 0 of which each constant is a multiple, if there is one."""
        found = set()
        for entries, offset in (*self.region.equations, *self.region.inequalities):
            slope = dict(entries).get(0, 0)
            if divisor := math.gcd(slope, offset) * (-1 if slope < 0 else 1):
                found.add(Index(slope // divisor, offset // divisor))
        return found.pop() if len(found) == 1 and min(found).slope else None

    def _by_dilations(self, dilation: Index, sum_over: Summation) -> Plan[GeneralTerm] | None:
        """Return None if only the negative dilations have points."""

        def undilated(form: Form) -> Form:
            weights = {k - 1: weight for k, weight in form.entries}
            constant = weights.pop(-1, 0) // dilation.slope
            return Form.of(weights, constant)

        forms = (map(undilated, each) for each in (self.region.equations, self.region.inequalities))
        system, t = LinearSystem.of(self.layout, next(forms), next(forms)), sympy.Dummy("t")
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
        s = sympy.Dummy("s")
        point = [s, *(self.values.get(k, sympy.S.One) for k in range(self.layout.size))]
        plan = sum_over(self.region.where((), [lower_bound(0)]), dict(enumerate(point)))
        whole = plan.then_plan(lambda found: metered(partial(general_term, found, s)))
        return replace(whole, size=plan.size)


def combined_formula(
    multiples: Iterable[tuple[sympy.Expr, Family]],
    symbols: Sequence[sympy.Symbol],
    sum_over: Summation,
) -> Plan[sympy.Expr]:
    """Plan a linear combination of families. With several parameters, they must have no marks."""
    if len(symbols) == 1:
        plans = (
            family.formula(symbols[0], sum_over).then(scale.__mul__) for scale, family in multiples
        )
        return together(plans).then(lambda formulas: sympy.Add(*formulas))
    counts, others = defaultdict(list), []
    for scale, (region, _, values, _) in multiples:
        if all(value == 1 for value in values.values()):
            number, factor = scale.as_coeff_Mul(rational=True)
            counts[factor].append(RegionSum(region, {(): fraction(number)}))
        else:
            point = {k + len(symbols): value for k, value in values.items()}
            others.append(valued_sum(region, point, symbols).then(scale.__mul__))
    parts = together([piecewise_sum(counts, region_of(len(symbols)), symbols), *others])
    return parts.then(lambda formulas: sympy.Add(*formulas))


def section(summand: Summand, n: sympy.Symbol, levels: Iterable[tuple[Form, Form]] = ()) -> Family:
    """Return the summand without its factor, over the points where some forms have given levels."""
    dilation = Index.of(summand.t, n)
    if dilation is None or sympy.Tuple(*summand.arguments).has(n):
        raise Inapplicable(f"the t of f must be a*{n} + b, and its values must be free of {n}")
    system, support = as_system(summand.product.constraints), summand.product.support
    levels = [*levels, *((mark.statistic, Form((), mark.order)) for mark in summand.slices)]
    for mark in summand.marks:
        if mark.point is not None and not mark.order:
            summand = summand.folded(mark)
    marks = tuple(mark for mark in summand.marks if mark.point is not None and mark.order)
    family = Family.of(
        system, Form.of({0: dilation.slope}, dilation.offset), levels, 1, summand.point
    )
    if summand.product.recipe.interior:
        # At a lattice point of the interior, each slack that is not constant is at least 1.
        inequalities = (
            Form(entries, constant - varies(support, tuple((k - 1, a) for k, a in entries if k)))
            for entries, constant in family.region.inequalities
        )
        family = family._replace(
            region=LinearSystem.of(family.region.layout, family.region.equations, inequalities)
        )
    return family._replace(marks=marks)
