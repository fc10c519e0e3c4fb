"""The integrals of products of affine forms, by counting or by Brion's formula for their powers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from flint import fmpq, fmpz_poly

from ..._geometry.blocks import Block
from ..._geometry.cone import weight_of
from ..._geometry.form import Form
from ..._geometry.support import Support
from ..._runtime.limits import saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, ready, together
from ..cones.bounds import factorial_bits, volume_bits
from ..cones.moment_sum import MomentSum
from ..cones.periods import with_period
from .ehrhart import block_volume
from .linear_counts import unless_too_many_bases
from .moments import counted_integrals, counting_effort
from .polarization import Monomial, degree_of
from .shared_pass import SharedPass


def integrals(support: Support, monomials: Sequence[Monomial], *, mean: bool) -> Plan[list[fmpq]]:
    """Plan each monomial's mean, or its integral in the relative measure.

    The integral is a product over independent parts, and over the volumes of the other blocks.
    """
    if support.empty:
        return ready([fmpq(0)] * len(monomials))
    factors, owner = support.factors, support.varying
    splits = [_independent(support, owner, monomial) for monomial in monomials]
    groups: dict[frozenset[int], dict[Monomial, None]] = defaultdict(dict)
    # For each monomial, the blocks whose volumes divide its mean, or multiply its integral.
    others = []
    for _, parts in splits:
        for blocks, part in parts.items():
            groups[blocks][part] = None
        touched = set[int]().union(*parts)
        others.append([f.block for k, f in enumerate(factors) if (k in touched) == mean])
    needed = list(dict.fromkeys(block for blocks in others for block in blocks))
    keys: list[Block | Monomial] = [
        *needed,
        *(part for parts in groups.values() for part in parts),
    ]
    dilation = 1 if mean else math.prod(f.scale**f.block.dimension for f in factors)

    def joined(results: list[list[fmpq]]) -> list[fmpq]:
        known = dict(zip(keys, chain.from_iterable(results), strict=True))
        return [
            math.prod((known[part] for part in parts.values()), start=fmpq(constant * dilation))
            * math.prod(known[block] ** (-1 if mean else 1) for block in blocks)
            for (constant, parts), blocks in zip(splits, others, strict=True)
        ]

    volumes = (block_volume(block).then(lambda volume: [volume]) for block in needed)
    sums = (_of_group(support, blocks, list(parts)) for blocks, parts in groups.items())
    return together(chain(volumes, sums)).then(joined)


def _of_group(
    support: Support, blocks: frozenset[int], monomials: list[Monomial]
) -> Plan[list[fmpq]]:
    own = [support.factors[k].block for k in sorted(blocks)]
    plan = partial(with_period, own, lambda p: _Integrals(support, blocks, monomials, p).plan())
    return unless_too_many_bases(own, plan)


def _independent(
    support: Support, owner: dict[int, int], monomial: Monomial
) -> tuple[int, dict[frozenset[int], Monomial]]:
    """Split a monomial into a constant, and parts on disjoint sets of blocks."""
    scale, parts = 1, dict[frozenset[int], Monomial]()
    for form, exponent in monomial:
        constant = form.constant + weight_of(form.entries, support.fixed)
        entries = tuple((k, entry) for k, entry in form.entries if k in owner)
        if not entries:
            scale *= constant**exponent
            continue
        blocks = frozenset(owner[k] for k, _ in entries)
        part = [(Form(entries, constant), exponent)]
        for other in [other for other in parts if other & blocks]:
            blocks |= other
            part += parts.pop(other)
        parts[blocks] = tuple(sorted(part))
    return scale, parts if scale else {}


class _Integrals(SharedPass):
    def __init__(
        self, support: Support, blocks: frozenset[int], monomials: list[Monomial], period: int
    ) -> None:
        """The blocks, dilated by `period`, have lattice vertices."""
        self._period = period
        super().__init__(support, blocks, monomials)

    def plan(self) -> Plan[list[fmpq]]:
        """Plan the integrals, each over the blocks before they are dilated."""
        by_counts = partial(counted_integrals, self._factors, self._monomials)
        candidates = [
            Candidate("cones", self._by_cones),
            Candidate("counts", by_counts, counting_effort()),
        ]
        return cheapest("integrals", candidates)

    def _by_cones(self) -> Plan[list[fmpq]]:
        plan = self._cone_sums(MomentSum, lambda block: block.solid_walk).then(self._integrals)
        width = sum(len(factor.coordinates) for factor in self._factors)
        return replace(plan, memory=plan.memory + saturated(self._polarization.most) * 50 * width)

    def _bits(self) -> int:
        """Bound (m + d)!·period^(m + d) times each integral, which is an integer."""
        largest = {k: most for factor in self._factors for k, most in factor.largest.items()}
        bits = {
            form: math.log2(abs(form.constant) + sum(abs(a) * largest[k] for k, a in form.entries))
            for form in self._polarization.forms
        }
        volume = sum(
            volume_bits(f.block) - factorial_bits(f.block.dimension) for f in self._factors
        )
        values = max(
            sum(bits[form] * exponent for form, exponent in monomial)
            for monomial in self._monomials
        )
        degree = self._degrees[-1] + self._dimension
        return (
            math.ceil(volume + values + factorial_bits(degree) + degree * math.log2(self._period))
            + 1
        )

    def _forms_on(self, k: int) -> list[tuple[int, ...]]:
        """Write each combination on block k. The constants go to the first block."""
        polarization, factor = self._polarization, self._factors[k]
        constants = polarization.combined([form.constant * (k == 0) for form in polarization.forms])
        rows = zip(polarization.on_block(factor), constants, strict=True)
        return [(*(entry * factor.scale for entry in row), constant) for row, constant in rows]

    def _integrals(self, sums: list[list[int]]) -> list[fmpq]:
        modulus, width = self._modulus, len(self._degrees)
        # For each combination ℓ, the integrals of ℓ^p/p!, which convolve over the blocks.
        series = [fmpz_poly([1])] * (len(sums[0]) // width)
        for factor, totals in zip(self._factors, sums, strict=True):
            d = factor.block.dimension
            scales = [(-1) ** d * modulus.inverse(math.factorial(p + d)) for p in self._degrees]
            for k, before in enumerate(series):
                own = fmpz_poly(list(map(int.__mul__, scales, totals[k * width : (k + 1) * width])))
                series[k] = fmpz_poly(
                    [entry % modulus.value for entry in (before * own).coeffs()[:width]]
                )
        results = []
        for monomial in self._monomials:
            degree = degree_of(monomial)
            total = sum(
                weight * series[q][degree - self._degrees.start]
                for q, weight in self._polarization.expansion(monomial)
            )
            whole = degree + self._dimension
            denominator = math.factorial(whole) * self._period**whole
            results.append(fmpq(modulus.lift(int(total) * denominator), denominator))
        return results
