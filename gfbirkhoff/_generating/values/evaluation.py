"""Evaluates a generating function term by term, at numbers or expressions, even on its poles.

Each sum is a polynomial, so where terms have poles its value is their constant term in τ at
z·exp(τc). The coefficient of τ^m is Σ ⟨c, M⟩^m/m! · z^M, and such powers give the weight of any
derivative by polarization. The series of each term comes from `term_series`.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple

import sympy
from flint import fmpq, fmpz

from ..._engines.cones.term_series import rates_at, term_series
from ..._engines.methods.polarization import Monomial, Polarization, degree_of
from ..._geometry.cone import Cone, Sparse, weight_of
from ..._runtime import costs
from ..._runtime.limits import saturated
from ..._runtime.plans import Plan
from ..._series import truncated
from ..._series.domain import Domain
from ..._series.field import Field
from ..._series.formulas import Formulas
from ..._series.ratio import Coefficient, Swell
from ..product import Product, batches
from ..summand import Mark, Summand

# Cancelling is worth a short try: with few symbols it gives a polynomial or a short closed form.
_EFFORT = 2e5


def by_terms(summand: Summand, patient: bool = True, *, apart: bool = False) -> Plan[sympy.Expr]:
    """Plan the sum of the terms, for a summand with no slice and no value 0.

    Where the fractions swell they stay as they are, or give None if the plan is not `patient`.
    With `apart`, those of different vertices are not added even for an integer t.
    """
    folded = reduce(Summand.folded, summand.marks, summand)
    product, values = summand.product, folded.point

    def work(tracked: Product) -> sympy.Expr | None:
        own = replace(folded, product=tracked)
        try:
            field = Field.holding([own.factor, *values.values()], _EFFORT)
            return _Evaluator(own, field, apart).value()
        except Swell:
            return _Evaluator(own, Formulas(), apart).value() if patient else None

    passes = saturated(math.prod(mark.order + 1 for mark in summand.marks))
    is_flat = bool(summand.marks) and len(product.sums) > 1
    if all(value.is_Rational for value in values.values()):
        seconds = (10 + product.dimension) * costs.RAY_AT_NUMBERS
        return product.plan(work, passes * seconds, flat=is_flat)
    return product.plan(work, passes * costs.RAY_AT_SYMBOLS, 3 * costs.RAY_BYTES, flat=is_flat)


def weight_of_marks(marks: Iterable[Mark]) -> dict[Monomial, int]:
    """Return Π (ℓ)_k as a polynomial in the ℓ: a falling power has Stirling's coefficients."""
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
    """It contributes Σ_m multiples[m] · [τ^m] exp(τ·constant)·f(z·exp(τc))."""

    c: Mapping[int, int]
    constant: int
    multiples: Mapping[int, int]


def _directions(coordinates: Iterable[int], marks: Sequence[Mark]) -> list[_Direction]:
    """Return directions with a generic c, which together weigh each M by the marks' powers."""
    weight = weight_of_marks(marks)
    polarization = Polarization(list(weight))
    multiples: dict[int, Counter[int]] = defaultdict(Counter)
    for monomial, number in weight.items():
        for k, sign in polarization.expansion(monomial):
            multiples[k][degree_of(monomial)] += number * sign
    # Signed sums of distinct powers of 2 are never 0, and the statistics are too small to matter.
    unit = 1 + sum(m.order * abs(entry) for m in marks for _, entry in m.statistic.entries)
    forms = [dict(form.entries) for form in polarization.forms]
    columns = {
        coordinate: [
            unit * 2**k + x for x in polarization.combined([f.get(coordinate, 0) for f in forms])
        ]
        for k, coordinate in enumerate(coordinates)
    }
    constants = polarization.combined([form.constant for form in polarization.forms])
    return [
        _Direction(
            {coordinate: column[k] for coordinate, column in columns.items()}, constants[k], own
        )
        for k, own in multiples.items()
    ]


class _Evaluator:
    """The powers in the summand's marks stand in its values already."""

    def __init__(self, summand: Summand, domain: Domain, apart: bool) -> None:
        self._summand, self._t, self._z, self._domain = summand, summand.t, summand.point, domain
        self._adds_vertices = summand.t.is_Integer and isinstance(domain, Field) and not apart
        self._inverses = {
            coordinate: domain.element(1 / value) for coordinate, value in self._z.items()
        }
        self._factor, self._rates = cache(self._new_factor), cache(rates_at)

    def value(self) -> sympy.Expr:
        product, marks, scale = self._summand.product, self._summand.marks, self._summand.scale
        if marks:
            # A statistic may join the blocks.
            return self._total(product, _directions(sorted(product.coordinates), marks), scale)
        sums = (self._total(part, _directions(part.coordinates, ())) for part in product.sums)
        return sympy.Mul(scale, self._apex(product.fixed), *sums)

    def _apex(self, vertex: Sparse) -> sympy.Expr:
        """Return z^(t·vertex). As t is an integer, (q^w)^t may be written q^(wt)."""
        base = sympy.Mul(
            *(self._raised(self._z[coordinate], sympy.Integer(k)) for coordinate, k in vertex)
        )
        pairs = (factor.as_base_exp() for factor in sympy.Mul.make_args(base))
        return sympy.Mul(*(self._raised(z, exponent * self._t) for z, exponent in pairs))

    def _raised(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        number = base.as_coeff_Mul()[0]
        if exponent.is_Integer:
            self._domain.power(
                self._domain.element(number), int(exponent)
            )  # This refuses a huge one.
        return base**exponent

    def _total(
        self, cones: Iterable[Cone], directions: list[_Direction], scale: sympy.Expr = sympy.S.One
    ) -> sympy.Expr:
        domain = self._domain
        sums: dict[sympy.Expr, Coefficient] = defaultdict(fmpq)
        for vertex, batch in batches(cones):
            sums[self._apex(vertex)] += sum(self._at_vertex(vertex, batch, d) for d in directions)
        if self._adds_vertices:
            total = sum(domain.element(z) * total for z, total in sums.items())
            return domain.expression(domain.element(scale) * total)
        return sympy.Add(*(scale * z * domain.expression(total) for z, total in sums.items()))

    def _at_vertex(self, vertex: Sparse, cones: list[Cone], direction: _Direction) -> Coefficient:
        """Return what these terms contribute, but for their numerator z^(t·vertex)."""
        c, constant, multiples = direction
        top = max(multiples)
        falling = reduce(truncated.added, (self._term(cone, c, top) for cone in cones))
        rate, result = self._domain.element(self._t * weight_of(vertex, c) + constant), fmpq(0)
        for m, multiple in multiples.items():
            # The coefficient of τ^(m − j) multiplies rate^j/j!.
            total = fmpq(0)
            for j in reversed(range(len(falling) - top + m)):
                total = total * rate * fmpq(1, j + 1) + falling[top - m + j]
            result = total * multiple + result
        return result

    def _term(self, cone: Cone, c: Mapping[int, int], top: int) -> list[Coefficient]:
        """Return the coefficients of τ^top, τ^(top − 1), ... in 1/Π (1 − z^ray·exp(τ⟨c, ray⟩))."""
        factors = [self._factor(ray) for ray in cone.rays]
        lead = math.prod(factor for factor in factors if factor is not None)
        depth = top + sum(factor is None for factor in factors)
        if depth == 0:
            return [lead]
        betas = defaultdict(list)
        for ray, factor in zip(cone.rays, factors, strict=True):
            betas[factor].append(weight_of(ray, c))
        groups = [(self._rates(factor, depth), own) for factor, own in betas.items()]
        lead *= fmpq(1, math.prod(-beta for beta in betas[None]))
        return [lead * entry for entry in reversed(term_series(groups, 0, depth))]

    def _new_factor(self, ray: Sparse) -> Coefficient | None:
        """Return 1/(1 − z^ray), or None at a pole."""
        domain = self._domain
        monomial = math.prod(
            domain.element(self._z[coordinate]) if k > 0 else self._inverses[coordinate]
            for coordinate, k in ray
        )
        gap = monomial * -1 + 1
        return None if domain.is_zero(gap) else domain.inverse(gap)
