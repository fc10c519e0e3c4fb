"""Sums of products of affine forms over the lattice points of tP.

Σ ℓ(M)^m/m! is the coefficient of τ^m in f at z = exp(τℓ), which is a product over the blocks.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from flint import fmpq_poly, fmpz_poly

from ..._geometry.cone import weight_of
from ..._geometry.form import Form
from ..._geometry.points import lattice_points
from ..._geometry.support import Support
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, ready, together
from ..cones.bounds import factorial_bits
from ..cones.power_sum import FormPowerSum
from . import ehrhart
from .enumeration import over_points, point_seconds, probing_seconds
from .linear_counts import unless_too_many_bases
from .linear_sums import sum_bits
from .moments import counted_sums, counting_effort
from .polarization import Monomial, degree_of
from .shared_pass import SharedPass


def sums_at(
    support: Support, monomials: Sequence[Monomial], t: int, interior: bool
) -> Plan[list[fmpq_poly]]:
    """Plan each monomial's sum at one dilation, as a constant polynomial."""
    if interior and t == 0 and support.dimension > 0:
        return ready([fmpq_poly()] * len(monomials))

    def by_formula() -> Plan[list[fmpq_poly]]:
        polynomials = sums(support, monomials, interior, t)
        return polynomials.then(lambda results: [fmpq_poly([each(t)]) for each in results])

    candidates = [
        Candidate("lattice points", partial(_by_points, support, monomials, t, interior)),
        Candidate("a formula in t", by_formula, costs.PLANNING / 10),
    ]
    return cheapest(f"sums at t = {amount(saturated(t))}", candidates)


def sums(
    support: Support, monomials: Sequence[Monomial], interior: bool, at: int | None = None
) -> Plan[list[fmpq_poly]]:
    """Plan each monomial's sum, as a polynomial in t. With `at`, it may hold only for that t.

    A polytope with a linear block needs `at`.
    """
    if support.empty or (at and at % support.stride):
        return ready([fmpq_poly()] * len(monomials))
    if interior:
        sign, minus = (-1) ** support.dimension, fmpq_poly([0, -1])
        plan = sums(support, list(map(mirrored, monomials)), False, at and -at)
        return plan.then(lambda results: [sign * each(minus) for each in results])
    groups = by_blocks(support, monomials)

    def in_order(results: list[list[fmpq_poly]]) -> list[fmpq_poly]:
        known = dict(zip(chain(*groups.values()), chain(*results), strict=True))
        return [known[monomial] for monomial in monomials]

    def of_group(blocks: frozenset[int], own: list[Monomial]) -> Plan[list[fmpq_poly]]:
        touched = (support.factors[k].block for k in blocks)
        return unless_too_many_bases(touched, lambda: _Sums(support, blocks, own, at).plan())

    return together(of_group(*group) for group in groups.items()).then(in_order)


def by_blocks(
    support: Support, monomials: Sequence[Monomial]
) -> dict[frozenset[int], list[Monomial]]:
    """Group the monomials by the numbers of the blocks in which their variables lie."""
    owner = support.varying
    groups: dict[frozenset[int], list[Monomial]] = defaultdict(list)
    for monomial in monomials:
        blocks = (owner[k] for form, _ in monomial for k, _ in form.entries if k in owner)
        groups[frozenset(blocks)].append(monomial)
    return groups


def mirrored(monomial: Monomial) -> Monomial:
    """Return the monomial at −M. Its sum at −t is (−1)^d times the monomial's over the interior."""
    return tuple((Form(form.negated().entries, form.constant), k) for form, k in monomial)


def _by_points(
    support: Support, monomials: Sequence[Monomial], t: int, interior: bool
) -> Plan[list[fmpq_poly]]:
    size, forms = max(support.free, default=0) + 1, {form for m in monomials for form, _ in m}
    # Each factor is searched anew for each point of the earlier ones.
    most, searching = 1.0, 0.0
    for factor in support.factors:
        own = factor.block.search_size(t * factor.scale, interior, probing_seconds())
        most, searching = saturated(most * own.points), searching + most * own.seconds
    each = point_seconds(size + sum(len(form.entries) for form in forms) + sum(map(len, monomials)))

    def summed(points: Iterator[list[int]]) -> list[fmpq_poly]:
        totals = [0] * len(monomials)
        for point in points:
            at = {
                f: f.constant + sum(k * point[p] for p, k in f.entries if p < size) for f in forms
            }
            for k, monomial in enumerate(monomials):
                totals[k] += math.prod(at[form] ** exponent for form, exponent in monomial)
        return [fmpq_poly([total]) for total in totals]

    points = partial(lattice_points, support, size, t, interior)
    return over_points(points, summed, most, each, is_bound=True, searching=searching)


class _Sums(SharedPass):
    def __init__(
        self, support: Support, blocks: frozenset[int], monomials: list[Monomial], at: int | None
    ) -> None:
        self._at = at
        super().__init__(support, blocks, monomials)

    def plan(self) -> Plan[list[fmpq_poly]]:
        """Plan the sums over these blocks, times the number of points of the others."""
        at = self._at
        by_counts = partial(counted_sums, self._factors, self._support.fixed, self._monomials, at)
        by_cones = partial(self._cone_sums, FormPowerSum, lambda block: block.walk(t=at or 0))
        candidates = [
            Candidate("cones", by_cones).then(self._polynomials),
            Candidate("counts", by_counts, counting_effort()),
        ]
        factors = (f for k, f in enumerate(self._support.factors) if k not in self._blocks)
        others = replace(self._support, factors=tuple(factors))
        if at is None:
            count = ehrhart.polynomial(others)
        else:
            count = ehrhart.value(others, at).then(lambda number: fmpq_poly([number]))

        def multiplied(results: list[list[fmpq_poly]]) -> list[fmpq_poly]:
            own, (factor,) = results
            return [each * factor for each in own]

        plans = [cheapest("sums", candidates), count.then(lambda each: [each])]
        return together(plans).then(multiplied)

    def _affine(self, form: Form) -> fmpq_poly:
        """Return the part of a form that is the same at all points of tP."""
        return fmpq_poly([form.constant, weight_of(form.entries, self._support.fixed)])

    def _bits(self) -> int:
        """Bound D! times each coefficient, an integer, by interpolation from the t in [−h, h].

        With a linear block, bound only the value at the one dilation.
        """
        if not self._is_unimodular:
            return sum_bits(self._support, self._monomials, self._at or 0)
        degree = self._degrees[-1] + self._dimension
        h, largest = degree // 2 + 1, Counter({k: abs(x) for k, x in self._support.fixed.items()})
        for factor in self._factors:
            largest.update(factor.largest)

        def size(form: Form, t: int) -> int:
            return abs(form.constant) + t * sum(abs(k) * largest.get(p, 0) for p, k in form.entries)

        def bits(t: int) -> float:
            """Bound the sum at ±t, times the sum of its Lagrange polynomial's |coefficients|."""
            sizes = {form: math.log2(size(form, t) or 1) for form in self._polarization.forms}
            values = max(sum(sizes[form] * k for form, k in m) for m in self._monomials)
            points = sum(math.log2(f.block.most_points(t * f.scale)) for f in self._factors)
            lagrange = 2 * factorial_bits(h + 1) - factorial_bits(h + t) - factorial_bits(h - t)
            return values + points + lagrange - math.log2(t + 1)

        highest = max(map(bits, range(h + 1)))
        return math.ceil(factorial_bits(degree) + highest + math.log2(2 * h + 1)) + 1

    def _forms_on(self, k: int) -> list[tuple[int, ...]]:
        """Write each combination on block k. What is the same at all points goes to the first."""
        polarization, factor = self._polarization, self._factors[k]
        parts = [self._affine(form) * (k == 0) for form in polarization.forms]
        constants, slopes = (polarization.combined([int(p[j]) for p in parts]) for j in (0, 1))
        inverse = self._modulus.inverse(factor.scale)
        rows = zip(polarization.on_block(factor), slopes, constants, strict=True)
        return [
            (*row, slope * inverse % self._modulus.value, constant) for row, slope, constant in rows
        ]

    def _polynomials(self, sums: list[list[int]]) -> list[fmpq_poly]:
        if not self._factors:
            one = fmpq_poly([1])
            return [
                math.prod((self._affine(f) ** k for f, k in m), start=one) for m in self._monomials
            ]
        modulus, width = self._modulus, self._degrees[-1] + self._dimension + 1
        # For each combination, a polynomial in τ and t, where τ is t^width.
        series = self._series(0, sums[0], width)
        for k in range(1, len(sums)):
            pairs = zip(series, self._series(k, sums[k], width), strict=True)
            products = (a.mul_low(b, width * len(self._degrees)) for a, b in pairs)
            series = [fmpz_poly([c % modulus.value for c in each.coeffs()]) for each in products]
        results = []
        for monomial in self._monomials:
            start = (degree_of(monomial) - self._degrees.start) * width
            total: fmpz_poly = sum(
                series[q].right_shift(start) * k for q, k in self._polarization.expansion(monomial)
            )
            residues = [int(total[j]) for j in range(width)]
            if self._is_unimodular:
                scale = math.factorial(degree_of(monomial) + self._dimension)
                results.append(fmpq_poly([modulus.lift(each * scale) for each in residues], scale))
            else:
                results.append(fmpq_poly([modulus.lift(int(fmpz_poly(residues)(self._at)))]))
        return results

    def _series(self, k: int, totals: list[int], width: int) -> list[fmpz_poly]:
        modulus, factor = self._modulus, self._factors[k]
        d = factor.block.dimension
        scales = [
            pow(factor.scale, j, modulus.value) * modulus.inverse(math.factorial(j))
            for j in range(width)
        ]
        positions = [
            (row * width + j, j) for row, p in enumerate(self._degrees) for j in range(d + p + 1)
        ]
        result = []
        for start in range(0, len(totals), len(positions)):
            entries = [0] * (width * len(self._degrees))
            for (position, j), total in zip(
                positions, totals[start : start + len(positions)], strict=True
            ):
                entries[position] = total * scales[j] % modulus.value
            result.append(fmpz_poly(entries))
        return result
