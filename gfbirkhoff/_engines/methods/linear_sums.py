"""Sums of products of affine forms over the lattice points of tP, as quasi-polynomials in t."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from ..._geometry.cone import weight_of
from ..._geometry.form import Form
from ..._geometry.splitting import as_one_block
from ..._geometry.support import Support
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import Plan, unless_refused
from ..cones.wave_sum import WaveRequest
from .linear_counts import exact_series, unless_too_many_bases
from .polarization import Monomial, Polarization, degree_of
from .series import Series


def periodic_sums(support: Support, monomials: Sequence[Monomial]) -> Plan[list[Series]]:
    """Plan each monomial's sum over a polytope that has a block. One walk serves all its blocks."""
    block, coordinates = as_one_block(support.factors)
    polarization = Polarization(monomials)

    def plan() -> Plan[list[Series]]:
        rows = []
        for form in polarization.forms:
            weights = dict(form.entries)
            slope = weight_of(form.entries, support.fixed)
            rows.append([*(weights.get(k, 0) for k in coordinates), slope, form.constant])
        columns = zip(*rows, strict=True) if rows else [()] * (block.width + 2)
        forms = list(zip(*map(polarization.combined, columns), strict=True))
        numbers: dict[WaveRequest, int] = {}
        combinations = [
            [
                (numbers.setdefault((degree_of(monomial), forms[k]), len(numbers)), multiple)
                for k, multiple in polarization.expansion(monomial)
            ]
            for monomial in monomials
        ]
        return exact_series(
            block, list(numbers), combinations, lambda t: sum_bits(support, monomials, t)
        )

    least = saturated(polarization.most) * costs.PLANNING / 50
    size = f"{amount(saturated(polarization.most))} sums over characters"
    return unless_refused(lambda: unless_too_many_bases([block], plan), least, size)


def sum_bits(support: Support, monomials: Sequence[Monomial], t: int) -> int:
    """Bound each monomial's sum at t or at −t."""
    largest = Counter({k: abs(value) for k, value in support.fixed.items()})
    for factor in support.factors:
        largest.update(factor.largest)

    def bits(form: Form) -> int:
        size = abs(form.constant) + abs(t) * sum(abs(a) * largest[k] for k, a in form.entries)
        return size.bit_length()

    points = math.prod(f.block.most_points(abs(t) * f.scale) for f in support.factors)
    return points.bit_length() + max(sum(bits(form) * k for form, k in m) for m in monomials)
