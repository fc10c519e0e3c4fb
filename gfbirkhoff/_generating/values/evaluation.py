"""Evaluates a generating function term by term, at numbers or expressions, even on its poles.

The sum of the terms has no pole, although a term has one wherever z^ray = 1. So move the point to
z·exp(τc), for a generic c, and expand each term in τ by `term_series`. Their sum satisfies

    [τ^m] f(tP, z·exp(τc)) = Σ_M ⟨c, M⟩^m/m! · z^M.

With m = 0 that is the value. The marks of a derivative weigh each M by a polynomial, and
polarization writes this as a sum of such powers ⟨c, M⟩^m, for several c.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import islice
from statistics import fmean
from typing import NamedTuple

import sympy
from flint import fmpq, fmpz

from ..._engines.cones.term_series import rates_at, term_series
from ..._engines.methods.polarization import Monomial, Polarization, degree_of
from ..._geometry.cone import Apex, Cone, Sparse, SparseVector, weight_of
from ..._runtime import costs
from ..._runtime.limits import saturated
from ..._runtime.plans import Plan
from ..._series import truncated
from ..._series.domain import Domain
from ..._series.field import Field
from ..._series.formulas import Formulas
from ..._series.ratio import Coefficient, Swell, balanced_sum
from ..monomials import exponents_of
from ..product import Product, TermSum, batches, homogenized
from ..summand import Mark, Summand

# Cancelling is worth a short try: with few symbols it gives a polynomial or a short closed form.
_EFFORT = 2e5
_SAMPLED_TERMS = 16


def by_terms(
    summand: Summand, patient: bool = True, *, by_vertex: bool = False, effort: float = _EFFORT
) -> Plan[sympy.Expr]:
    """Plan the sum of the terms, for a summand with no slice and no value 0.

    Where the fractions swell they stay as they are, or give None if the plan is not `patient`.
    With `by_vertex`, those of different vertices are not added even for an integer t.
    """
    folded = reduce(Summand.folded, summand.marks, summand)
    product, values = summand.product, folded.point

    def work(product: Product) -> sympy.Expr | None:
        summed = replace(folded, product=product)

        def value_in(domain: Domain) -> sympy.Expr:
            return _Evaluator(summed.t, values, domain, by_vertex).value(
                summed, folded.product.largest_entry
            )

        if summed.t.is_Integer and summed.t % product.support.stride:
            return sympy.S.Zero
        try:
            field = Field.holding([summed.factor, *values.values()], effort)
            return value_in(field)
        except Swell:
            return value_in(Formulas()) if patient else None

    # Polarization needs at most this many vectors c, and each takes a pass over the terms.
    passes = saturated(math.prod(mark.order + 1 for mark in summand.marks))
    is_flat = bool(summand.marks) and len(product.sums) > 1
    if all(value.is_Rational for value in values.values()):
        seconds = passes * (10 + product.dimension) * costs.RAY_AT_NUMBERS
        has_floors = not (summand.t.is_Integer or product.support.is_unimodular)
        if has_floors and set(values.values()) == {1}:
            order = sum(mark.order for mark in summand.marks)
            listed: Sequence[Product | TermSum] = [product] if is_flat else product.sums
            seconds += max((_floors_seconds(terms, order) for terms in listed), default=0)
        return product.plan(work, seconds, flat=is_flat)
    return product.plan(work, passes * costs.RAY_AT_SYMBOLS, 3 * costs.RAY_BYTES, flat=is_flat)


def _floors_seconds(terms: Product | TermSum, order: int) -> float:
    """Estimate, for each ray, the time to write the terms' polynomials in t and in their floors."""
    degree = terms.dimension + order
    floors = [len(cone.offsets) for cone in islice(terms, _SAMPLED_TERMS)]
    # The powers of t alone are common to all terms, and cost nothing more.
    monomials = [saturated(math.comb(degree + 1 + k, degree) - degree - 1) for k in floors]
    return fmean(monomials or [0]) * costs.FLOOR_MONOMIAL / (terms.dimension + 2)


def graded_series(
    product: Product, values: Mapping[int, sympy.Expr], x: sympy.Symbol
) -> Plan[sympy.Expr]:
    """Plan Σ_t x^t·f(tP, z) in lowest terms, with these values for the z."""
    grading = product.layout.size
    z = {k: values[k] for k in sorted(product.coordinates)} | {grading: x}

    def work(product: Product) -> sympy.Expr:
        cones = list(homogenized(product, grading))
        largest = max(abs(entry) for cone in cones for ray in cone.rays for _, entry in ray)
        evaluator = _Evaluator(sympy.S.One, z, Field.holding(z.values(), math.inf), by_vertex=False)
        return evaluator.total(cones, _directions(z, (), largest))

    return product.plan(work, 2 * costs.RAY_AT_SYMBOLS, 3 * costs.RAY_BYTES, flat=True)


def weight_of_marks(marks: Iterable[Mark]) -> dict[Monomial, int]:
    """Return the product of the marks' falling powers, as a polynomial in their statistics.

    It uses (ℓ)_k = Σ_j s(k, j)·ℓ^j, with the Stirling numbers s of the first kind.
    """
    weight: dict[Monomial, int] = {(): 1}
    for statistic, order, _ in marks:
        before, weight = weight, defaultdict(int)
        for monomial, number in before.items():
            for power in range(order + 1):
                exponents = Counter(dict(monomial)) + Counter({statistic: power})
                stirling = int(fmpz.stirling_s1(order, power))
                weight[tuple(sorted(exponents.items()))] += number * stirling
    return {monomial: number for monomial, number in weight.items() if number}


class _Direction(NamedTuple):
    """A vector c that contributes Σ_m multiples[m] · [τ^m] exp(τ·constant)·f(z·exp(τc))."""

    c: Mapping[int, int]
    constant: int
    multiples: Mapping[int, int]


def _directions(
    coordinates: Iterable[int], marks: Sequence[Mark], largest: int
) -> list[_Direction]:
    """Return directions whose contributions add up to Σ z^M · `weight_of_marks`(M).

    Each c is one generic vector plus a combination of the statistics, as `Polarization` asks. No
    entry of a ray may be larger than `largest`.
    """
    weight = weight_of_marks(marks)
    polarization = Polarization(list(weight))
    multiples: dict[int, Counter[int]] = defaultdict(Counter)
    for monomial, coefficient in weight.items():
        for number, multiple in polarization.expansion(monomial):
            multiples[number][degree_of(monomial)] += coefficient * multiple
    # The generic vector has the entries unit·(largest + 1)^j. It gives each ray a non-zero multiple
    # of the unit as its weight, and the statistics change that by less than the unit.
    unit = 1 + largest * sum(
        m.order * abs(entry) for m in marks for _, entry in m.statistic.entries
    )
    forms = [dict(form.entries) for form in polarization.forms]
    columns = {}
    for j, coordinate in enumerate(coordinates):
        entries = polarization.combined([form.get(coordinate, 0) for form in forms])
        columns[coordinate] = [unit * (largest + 1) ** j + entry for entry in entries]
    constants = polarization.combined([form.constant for form in polarization.forms])
    directions = []
    for number, by_degree in multiples.items():
        c = {coordinate: column[number] for coordinate, column in columns.items()}
        directions.append(_Direction(c, constants[number], by_degree))
    return directions


class _Evaluator:
    """Sums the terms of one summand, with its arithmetic in the given domain.

    The powers in the summand's marks must be `folded` into its values already, so that each mark
    stands only for its falling power.
    """

    def __init__(
        self, t: sympy.Expr, z: Mapping[int, sympy.Expr], domain: Domain, by_vertex: bool
    ) -> None:
        self._t, self._z, self._domain = t, z, domain
        # Only for an integer t is z^apex in the field, so that different vertices can cancel.
        self._adds_vertices = t.is_Integer and isinstance(domain, Field) and not by_vertex
        self._inverses = {k: domain.element(1 / value) for k, value in z.items()}
        self._factor = cache(self._new_factor)
        self._rates = cache(rates_at)

    def value(self, summand: Summand, largest: int) -> sympy.Expr:
        product, marks, scale = summand.product, summand.marks, summand.scale
        if marks:
            # A statistic may involve several blocks, so the sum is no product over them.
            return self.total(
                product, _directions(sorted(product.coordinates), marks, largest), scale
            )
        sums = (
            self.total(each, _directions(each.coordinates, (), largest)) for each in product.sums
        )
        return sympy.Mul(scale, self._numerator(exponents_of(Apex(product.fixed), self._t)), *sums)

    def _numerator(self, exponents: SparseVector) -> sympy.Expr:
        """Return z^exponents. As those are integers, (q^w)^e may be written q^(we)."""
        powers = defaultdict(list)
        for k, exponent in exponents:
            # SymPy would take long over 1 to the power of a sum of floors.
            for factor in sympy.Mul.make_args(self._z[k]) if self._z[k] != 1 else ():
                base, inner = factor.as_base_exp()
                powers[base].append(inner * exponent)
        return sympy.Mul(*(self._raised(base, sympy.Add(*own)) for base, own in powers.items()))

    def _raised(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        """Return base^exponent, but first let the domain refuse a number that would be huge."""
        number = base.as_coeff_Mul()[0]
        if exponent.is_Integer:
            self._domain.power(self._domain.element(number), int(exponent))
        return base**exponent

    def total(
        self, cones: Iterable[Cone], directions: list[_Direction], scale: sympy.Expr = sympy.S.One
    ) -> sympy.Expr:
        """Return the scale times what these terms contribute, in all the directions."""
        domain = self._domain
        addends: dict[sympy.Expr, list[Coefficient]] = defaultdict(list)
        for apex, batch in batches(cones):
            exponents = exponents_of(apex, self._t)
            own = sum(self._at_apex(exponents, batch, d) for d in directions)
            addends[self._numerator(exponents)].append(own)
        sums = {z: balanced_sum(each) for z, each in addends.items()}
        if self._adds_vertices:
            total = sum(domain.element(z) * total for z, total in sums.items())
            return domain.expression(domain.element(scale) * total)
        return sympy.Add(*(scale * z * domain.expression(total) for z, total in sums.items()))

    def _at_apex(self, apex: SparseVector, cones: list[Cone], direction: _Direction) -> Coefficient:
        """Return what these terms contribute, but for their numerator z^apex.

        Moving the point multiplies them by exp(τ·rate), with rate = ⟨c, apex⟩ + constant.
        """
        c, constant, multiples = direction
        top = max(multiples)
        descending = reduce(truncated.added, (self._term(cone, c, top) for cone in cones))
        rate = self._domain.element(sympy.Add(constant, *(c[k] * entry for k, entry in apex)))
        result = fmpq(0)
        for m, multiple in multiples.items():
            # The coefficient of τ^(m − j) multiplies rate^j/j!. Horner's rule adds these up.
            total = fmpq(0)
            for j in reversed(range(len(descending) - top + m)):
                total = total * rate * fmpq(1, j + 1) + descending[top - m + j]
            result = total * multiple + result
        return result

    def _term(self, cone: Cone, c: Mapping[int, int], top: int) -> list[Coefficient]:
        """Return the coefficients of τ^top, τ^(top − 1), ... in ±1/Π (1 − z^ray·exp(τ⟨c, ray⟩))."""
        factors = [self._factor(ray) for ray in cone.rays]
        leading = math.prod((factor for factor in factors if factor is not None), start=cone.sign)
        depth = top + sum(factor is None for factor in factors)
        if depth == 0:
            return [leading]
        betas = defaultdict(list)
        for ray, factor in zip(cone.rays, factors, strict=True):
            betas[factor].append(weight_of(ray, c))
        groups = [(self._rates(factor, depth), group) for factor, group in betas.items()]
        leading *= fmpq(1, math.prod(-beta for beta in betas[None]))
        return [leading * entry for entry in reversed(term_series(groups, 0, depth))]

    def _new_factor(self, ray: Sparse) -> Coefficient | None:
        """Return 1/(1 − z^ray), or None at a pole."""
        domain = self._domain
        bases = (
            (domain.element(self._z[k]) if e > 0 else self._inverses[k], abs(e)) for k, e in ray
        )
        monomial = math.prod(base if e == 1 else domain.power(base, e) for base, e in bases)
        denominator = monomial * -1 + 1  # The elements of a domain have no subtraction.
        return None if domain.is_zero(denominator) else domain.inverse(denominator)
