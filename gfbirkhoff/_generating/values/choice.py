"""The value of a combination, each summand by the cheapest way that applies.

Where all values are 1, a summand is a count or a moment, and the polytope's own methods give it.
Otherwise it comes from the lattice points, from the distribution of its statistics, or from the
terms. Only the last may leave fractions that have poles. So sizes decide which form a value has,
and estimates choose only among the ways that give this form.
"""

from __future__ import annotations

import enum
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy

from ..._engines.methods.ehrhart import count
from ..._geometry.polyhedra import lattice_support
from ..._geometry.splitting import support_of
from ..._geometry.system import LinearSystem
from ..._inputs.polynomials import is_scaled_monomial
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, ready, together
from ..._runtime.trials import Inapplicable, tried
from ..._series.field import Field
from ..._series.ratio import Swell
from ..combination import Combination
from ..monomials import over_bases
from ..product import Product
from ..summand import Mark, Summand
from .closed_form import closed_form, has_low_degree
from .evaluation import by_terms
from .fractions import factor_function
from .moments import distributed, moments_of
from .sizes import FEW_POINTS, MOST_MONOMIALS, points_up_to
from .slices import by_sections, by_series, has_negative_level
from .tallies import Statistics, by_points

# Terms that take less time than this are summed at once: to estimate the other ways takes as long.
_QUICK_SECONDS = 0.03
# To find the blocks of a section, and to estimate its count, takes about this long.
_SECTION_SECONDS = 0.1


class Wanted(enum.Enum):
    """The form of a value for an integer t."""

    ANY = "the polynomial, unless that is long and the sum of fractions is shorter"
    POLYNOMIAL = "the polynomial"


def value(combination: Combination, wanted: Wanted = Wanted.ANY) -> Plan[sympy.Expr]:
    """Plan the explicit value. Floats count as exact, and only a number is rounded."""
    exact = _prepared(combination)
    # Moments over the same lattice points are found together, with their factors.
    moments, others = defaultdict(list), []
    for summand in exact.summands:
        if not summand.slices and all(argument == 1 for argument in summand.arguments):
            points = summand.product.origin, summand.product.recipe.interior, summand.t
            moments[points].append(summand)
        else:
            others.append(summand)
    factors = [sympy.S.One] * len(moments) + [summand.factor for summand in others]

    def joined(values: list[sympy.Expr]) -> sympy.Expr:
        pairs = [(exact.polynomial, sympy.S.One), *zip(factors, values, strict=True)]
        if exact.has_integer_t:
            total = _multiplied_out(pairs)
        else:
            total = sympy.Add(*(sympy.Mul(*pair) for pair in pairs))
        return total.evalf(exact.digits) if exact.digits and total.is_number else total

    plans = [*map(moments_of, moments.values()), *(_sum(summand, wanted) for summand in others)]
    return together(plans).then(joined)


def sum_over(
    system: LinearSystem,
    point: Mapping[int, sympy.Expr],
    t: sympy.Expr = sympy.S.One,
    marks: tuple[Mark, ...] = (),
) -> Plan[sympy.Expr]:
    """Plan Σ point^M·Π marks(M), over the lattice points M of a system's dilation by t.

    All who build a system of their own come here. At t = 1 and with no marks it may be unbounded,
    if the sum converges and no value is 0. Symbols then give fractions, which the caller cancels.
    """
    is_whole = t == 1 and not marks
    support = lattice_support(system) if is_whole else support_of(system)
    if support.empty:
        return ready(sympy.S.Zero)
    if is_whole and not (support.is_bounded and all(each.is_Rational for each in point.values())):
        fixed = sympy.Mul(*(point[k] ** amount for k, amount in support.fixed.items()))
        factors = together(factor_function(factor, point) for factor in support.factors)
        return factors.then(lambda each: sympy.Mul(fixed, *each))
    summand = Summand(Product.of(system, support), t, values=tuple(point.items()), marks=marks)
    return value(Combination(system.layout, ()).of([summand]))


def _prepared(combination: Combination) -> Combination:
    """Find the hidden zeros among the values, and take each polytope's own terms."""
    field = Field()
    parts = [combination.polynomial]

    def zero_or_same(entry: sympy.Expr) -> sympy.Expr:
        # The zero test may be unable to decide. That matters only to a way that divides by the
        # value, and such a way will raise the error again.
        with suppress(Inapplicable):
            if not entry.is_Atom and field.is_zero(field.element(entry)):
                return sympy.S.Zero
        return entry

    for summand in combination.summands:
        if summand.product.empty:
            continue
        if summand.t == 0 and summand.is_plain:
            parts.append(summand.factor)
        else:
            parts.append(replace(summand.rewritten(zero_or_same), product=summand.product.direct()))
    return combination.of(parts)


def _multiplied_out(pairs: Sequence[tuple[sympy.Expr, sympy.Expr]]) -> sympy.Expr:
    """Return the sum of these products, with each Laurent polynomial as a sum of monomials."""
    total = sympy.Add(*(distributed(sympy.Mul(*pair)) for pair in pairs))
    if all(is_scaled_monomial(factor) for factor, _ in pairs):
        return total
    # Other factors may be sums, or have relations with the values.
    with suppress(Swell):
        return distributed(_whole(total, effort=1e6))
    return sympy.expand_mul(total)


def _whole(expression: sympy.Expr, effort: float = math.inf) -> sympy.Expr:
    """Return the expression over one denominator, with the relations of its numbers applied."""
    field = Field.holding([expression], effort)
    return field.expression(field.element(expression))


def _sum(summand: Summand, wanted: Wanted) -> Plan[sympy.Expr]:
    """Plan Σ v^M · Π marks(M), which is the summand without its factor."""
    summand = replace(summand, factor=sympy.S.One)
    if not summand.t.is_Integer:
        return _formula(summand)
    if summand.product.recipe.interior:
        closed = Combination(summand.layout, ()).of([summand.closed()])
        return value(closed, wanted)
    if not summand.has_symbols:
        wanted = Wanted.ANY  # A number has only one form.
    terms = _formula(summand)
    if summand.is_rational and terms.seconds < _QUICK_SECONDS:
        return terms
    ways = _Ways(summand, wanted, terms, Statistics(summand))
    if (points := points_up_to(summand, FEW_POINTS)) <= FEW_POINTS:
        return ways.best(int(points))
    return count(summand.product.support, int(summand.t)).then_plan(ways.best)


@dataclass(frozen=True)
class _Ways:
    """The ways to a sum for an integer t. The choice needs the number of lattice points."""

    summand: Summand
    wanted: Wanted
    terms: Plan[sympy.Expr]
    statistics: Statistics

    def best(self, points: int) -> Plan[sympy.Expr]:
        """Return the cheapest plan that gives the wanted form, for this many lattice points."""
        listing = by_points(self.summand, points)
        without_terms = [
            Candidate("lattice points", lambda: listing),
            Candidate("their statistics", self.statistics.plans),
        ]
        if self.summand.is_rational:
            with_terms = Candidate("terms", lambda: self.terms)
            section = Candidate("a section", self._by_section, _SECTION_SECONDS)
            return cheapest("a value of f", [*without_terms, with_terms, section])
        if points <= FEW_POINTS:
            return listing
        monomials = min(points, self.statistics.most_monomials)
        is_long = monomials > MOST_MONOMIALS
        may_be_fractions = is_long and self.wanted is Wanted.ANY
        if may_be_fractions and monomials > self.summand.product.steady_size.terms:
            return self.terms
        tally = cheapest("a polynomial", without_terms)
        if is_long:
            return tally
        candidates = [
            Candidate("without terms", lambda: tally),
            Candidate("terms", partial(self._cancelled, tally)),
        ]
        return cheapest("a value of f", candidates)

    def _by_section(self) -> Iterator[Plan[sympy.Expr]]:
        """Yield the plan for a count or a moment over the polytope that the slices cut out."""
        summand = self.summand
        if summand.slices and all(argument == 1 for argument in summand.arguments):
            marks = tuple(mark for mark in summand.marks if mark.point is not None)
            # The section may be too large even to be set up.
            if plan := tried(partial(sum_over, summand.section(), summand.point, marks=marks)):
                yield plan

    def _cancelled(self, tally: Plan[sympy.Expr]) -> Plan[sympy.Expr]:
        """Try to cancel the terms to the polynomial, as the tally writes it. Else take that."""
        attempt = _formula(self.summand, patient=False)
        return attempt.then_plan(lambda found: tally if _has_poles(found) else ready(_whole(found)))


def _has_poles(expression: sympy.Expr | None) -> bool:
    """Tell whether the terms failed to cancel: they swelled, or a sum still divides them."""
    if expression is None:
        return True
    divisors = (power.base for power in expression.atoms(sympy.Pow) if power.exp.is_negative)
    return any(base.is_Add for base in divisors)


def _formula(summand: Summand, patient: bool = True) -> Plan[sympy.Expr]:
    """Plan the sum from its terms. One that is not `patient` gives None where they swell."""
    if not summand.t.is_Integer and has_negative_level(summand):
        return by_sections(summand, sum_over)
    if summand.slices:
        return by_series(summand, _formula)
    return _in_one_symbol(summand) or by_terms(summand, patient)


def _in_one_symbol(summand: Summand) -> Plan[sympy.Expr] | None:
    """Plan the closed form for a symbolic t, if all values are low powers of a single symbol."""
    t = summand.t
    if t.is_Integer or summand.marks or not summand.product.support.is_unimodular:
        return None
    bases = over_bases(summand.point)
    if len(bases) != 1:
        return None
    ((q, weights),) = bases.items()
    if not q.is_Symbol or q in t.free_symbols or not has_low_degree(summand.product, weights):
        return None
    return closed_form(summand.product, weights).then(lambda form: summand.scale * form.at(q, t))
