"""Plans for H(t), the number of semi-magic squares of order n with the sum t.

H(−1) = … = H(1 − n) = 0, and H(−n − t) = (−1)^(n−1)·H(t).
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial

from flint import fmpq_poly

from ...._runtime.limits import sampled_sum
from ...._runtime.planner import Candidate, cheapest
from ...._runtime.plans import Plan, job_plan, ready
from ..interpolation import interpolated
from .multiset_sum import MultisetSum, modulus_for, plain_seconds
from .residue_sum import LARGEST_ORDER, ResidueSum, residue_seconds

# Each sample of the compiled count's cost lists the partitions of n.
_SAMPLED_PATTERNS = 12_000


def magic_count(n: int, dilation: int) -> Iterator[Plan[int]]:
    """Yield the plan for H(dilation), unless the whole polynomial is cheaper."""
    t, sign = (dilation, 1) if dilation >= 0 else (-n - dilation, (-1) ** (n - 1))
    if t < 0:
        yield ready(0)
    elif t <= _last_dilation(n):
        yield _counts(n, range(t, t + 1)).then(lambda counts: sign * counts[0])


def magic_polynomial(n: int) -> Plan[fmpq_poly]:
    def finish(counts: list[int]) -> fmpq_poly:
        mirrored = [(-1) ** (n - 1) * count for count in reversed(counts[:-1])]
        values = mirrored + [0] * (n - 1) + counts
        return interpolated(values, len(counts) - len(values), (n - 1) ** 2)

    return _counts(n, range(_last_dilation(n) + 1)).then(finish)


def _last_dilation(n: int) -> int:
    return math.comb(n - 1, 2) + 1


def _counts(n: int, dilations: range) -> Plan[list[int]]:
    size, ts = f"sums over the roots of unity up to t = {dilations[-1]:,}", tuple(dilations)

    def plans() -> Iterator[Plan[Counter[int]]]:
        yield job_plan(MultisetSum(n, ts), sampled_sum(partial(plain_seconds, n), ts, 100), size)
        if n <= LARGEST_ORDER:
            partitions = math.exp(math.pi * math.sqrt(2 * n / 3)) / (7 * n)
            samples = int(_SAMPLED_PATTERNS / partitions)
            seconds = sampled_sum(partial(residue_seconds, n), ts, samples)
            yield job_plan(ResidueSum(n, ts), seconds, size)

    sums = cheapest(f"the counts of B_{n}", [Candidate("roots of unity", plans)])
    return sums.then(lambda totals: [modulus_for(n, t).lift(totals[t]) for t in ts])
