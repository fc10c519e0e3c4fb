"""The value of a combination at numbers or expressions, by the cheapest of three ways."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

import sympy

from .._arguments import float_digits, rationalized
from .._geometry.network import Layout
from .._geometry.points import lattice_points
from .._methods.ehrhart import count
from .._methods.enumeration import point_seconds
from .._methods.weights import weight_counts
from .._runtime import costs
from .._runtime.limits import amount, saturated
from .._runtime.plans import Plan, cheapest, ready, together
from .._runtime.runner import Runner
from .._series.field import Field
from .._series.ratio import Coefficient, Swell, balanced_sum
from .closed_form import closed_form
from .combination import Summand, survives
from .evaluation import by_terms
from .product import Product
from .restriction import restricted

Values = Mapping[int, sympy.Expr]

# With up to so many lattice points, a value is always multiplied out.
_FEW_POINTS = 5_000
# Estimating the other ways would take about as long.
_QUICK_SECONDS = 0.03


def value(
    layout: Layout, scaled: Sequence[tuple[Summand, sympy.Expr]], given: Values
) -> Plan[sympy.Expr]:
    """Plan the sum of the summands times their scales, with these values for some of the z.

    Floats count as exact, and only a number is rounded.
    """
    exact, field = {place: rationalized(entry) for place, entry in given.items()}, Field()
    zeros = [place for place, entry in exact.items() if _is_surely_zero(field, entry)]
    closed = ((each.closed() if each.t.is_Integer else each, scale) for each, scale in scaled)
    kept = [(each, scale) for each, scale in closed if survives(each, zeros)]
    summands = [each for each, _ in kept]
    z = {sympy.Symbol(layout.name("z", place)): entry for place, entry in exact.items()}

    def joined(values: list[sympy.Expr]) -> sympy.Expr:
        factors = [each.factor.xreplace(z) * rationalized(scale) for each, scale in kept]
        total = sympy.Add(*(a * b for a, b in zip(factors, values, strict=True)))
        if (factors != [1] or total.is_Mul) and all(each.t.is_Integer for each in summands):
            total = _multiplied_out(total)
        digits = float_digits(*given.values(), *(scale for _, scale in scaled))
        digits = max([digits, *(each.digits for each, _ in scaled)])
        return total.evalf(digits) if digits and total.is_number else total

    return together(_of_summand(each, exact, zeros) for each in summands).then(joined)


def _is_surely_zero(field: Field, entry: sympy.Expr) -> bool:
    element = field.element(entry)
    # A doubt matters only to a way that divides by the value, and that raises it again.
    with suppress(ValueError):
        return field.is_zero(element)
    return False


def _multiplied_out(total: sympy.Expr) -> sympy.Expr:
    """Return a Laurent polynomial as a sum of monomials, unless that would take long."""
    with suppress(Swell):
        field = Field.holding([total], effort=1e6)
        total = field.expression(field.element(total))
    sums, rest = sympy.sift(sympy.Mul.make_args(total), lambda each: each.is_Add, binary=True)
    is_monomial = not any(each.as_base_exp()[0].is_Add for each in rest)
    return sympy.expand_mul(total, deep=False) if len(sums) == 1 and is_monomial else total


def _of_summand(summand: Summand, given: Values, zeros: list[int]) -> Plan[sympy.Expr]:
    product, t = summand.product, summand.t
    if t == 0 or product.empty:
        return ready(sympy.Integer(not product.empty))
    if zeros and (product := restricted(product, zeros)).empty:
        # The origin is left.
        return ready(sympy.S.Zero if product.recipe.interior else sympy.KroneckerDelta(t, 0))
    names = {place: sympy.Symbol(product.layout.name("z", place)) for place in product.coordinates}
    values = {place: given.get(place, name) for place, name in names.items()}
    terms, powers = by_terms(product, t, values), _as_powers(values)
    if not t.is_Integer:
        if powers is None or not powers[0].is_Symbol or powers[0] in t.free_symbols:
            return terms
        closed = closed_form(product, powers[1]).then(lambda form: form.at(powers[0], t))
        return min(closed, terms, key=lambda plan: plan.seconds)
    is_rational = all(entry.is_Rational for entry in values.values())
    if is_rational and terms.seconds < _QUICK_SECONDS:
        return terms

    def ways(points: int) -> Iterator[Plan[sympy.Expr]]:
        yield _by_points(product, int(t), values, points)
        if points > _FEW_POINTS or is_rational:
            if powers is not None:
                yield _by_weights(product, int(t), *powers)
            yield terms

    return count(product.support, int(t)).then_plan(lambda points: cheapest(ways(points)))


def _by_points(product: Product, t: int, values: Values, points: int) -> Plan[sympy.Expr]:
    size, number = product.layout.size, saturated(points)
    is_plain = all(entry.is_Rational for entry in values.values())
    each = point_seconds(size) * (2 if is_plain else 10)

    def run(runner: Runner) -> sympy.Expr:
        field = Field.holding(values.values(), effort=math.inf)
        power = cache(lambda place, k: field.power(field.element(values[place]), k))
        listed = runner.track(lattice_points(product.support, size, t), each)
        monomials = (math.prod(power(*entry) for entry in enumerate(p) if entry[1]) for p in listed)
        return field.expression(balanced_sum(monomials))

    memory = 0.0 if is_plain else number * costs.SYMPY_TERM_BYTES
    return Plan(run, number * each, f"{amount(number)} lattice points", memory)


def _by_weights(
    product: Product, t: int, base: sympy.Expr, weights: Mapping[int, int]
) -> Plan[sympy.Expr]:
    def summed(counts: Mapping[int, int]) -> sympy.Expr:
        field = Field(effort=math.inf)
        unit: Coefficient = field.element(base)
        return field.expression(balanced_sum(field.power(unit, k) * n for k, n in counts.items()))

    return weight_counts(product.support, weights, t).then(summed)


def _as_powers(values: Values) -> tuple[sympy.Expr, dict[int, int]] | None:
    """Write the values as powers of one symbol, or of one root of unity, if they are such."""
    pairs = {place: entry.as_base_exp() for place, entry in values.items() if entry != 1}
    bases = {base for base, _ in pairs.values()}
    if len(bases) == 1 and min(bases).is_Symbol and all(k.is_Integer for _, k in pairs.values()):
        return bases.pop(), {place: int(k) for place, (_, k) in pairs.items()}
    turns = {place: _turns(sympy.Mul.make_args(values[place])) for place in pairs}
    if not all(turn.is_Rational for turn in turns.values()):
        return None
    order = math.lcm(*(turn.q for turn in turns.values()))
    base = sympy.exp(2 * sympy.pi * sympy.I / order)
    return base, {place: int(turn * order) % order for place, turn in turns.items()}


def _turns(factors: Iterable[sympy.Expr]) -> sympy.Expr:
    """Return r for a product that is exp(2πi·r). It is no rational for most other products."""
    logarithms = {sympy.E: 1, sympy.S.NegativeOne: sympy.I * sympy.pi}
    pairs = (factor.as_base_exp() for factor in factors)
    return sum(k * logarithms.get(base, sympy.nan) for base, k in pairs) / (2 * sympy.pi * sympy.I)
