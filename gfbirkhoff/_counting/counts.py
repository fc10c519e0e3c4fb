"""The ways to count a block's lattice points, and to interpolate its Ehrhart polynomial."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise

from flint import fmpq_poly

from .._geometry.block import Block
from .._runtime.jobs import Job
from .._runtime.limits import HUGE, amount, saturated
from .._runtime.plans import Plan, cheapest, compiler_delay, ready, sampled_sum
from .rows.row_sum import RowSum, schedule_of
from .unity.multiset_sum import MultisetSum, modulus_for, plain_seconds
from .unity.residue_sum import LARGEST_ORDER, ResidueSum, residue_seconds

# Each sample of the compiled count's cost lists the partitions of n.
_SAMPLED_PATTERNS = 12_000


def direct_counts(block: Block, dilation: int) -> Iterator[Plan[int]]:
    """Yield plans for e(dilation), of either sign, that need no interpolation."""
    if block.is_birkhoff:
        n = block.matching_order
        if -n < dilation < 0:
            yield ready(0)
            return
        t, sign = (dilation, 1) if dilation >= 0 else (-n - dilation, (-1) ** (n - 1))
        # For a larger t the polynomial is cheaper.
        if t <= _last_dilation(n):
            yield _magic_counts(n, range(t, t + 1)).then(lambda counts: sign * counts[0])
    for oriented in (block, block.reversed):
        yield _row_counts(oriented, range(dilation, dilation + 1)).then(lambda counts: counts[0])


def counted_polynomial(block: Block) -> Plan[fmpq_poly]:
    """Plan the Ehrhart polynomial from as few counts as determine it, and one more as a check."""
    if not block.is_birkhoff:
        return cheapest(_by_rows(oriented) for oriented in (block, block.reversed))
    n = block.matching_order

    def finish(counts: list[int]) -> fmpq_poly:
        # H(−1) = … = H(1 − n) = 0, and H(−n − t) = (−1)^(n−1)·H(t).
        mirrored = [(-1) ** (n - 1) * count for count in reversed(counts[:-1])]
        values = mirrored + [0] * (n - 1) + counts
        return interpolated(values, len(counts) - len(values), block.dimension)

    return _magic_counts(n, range(_last_dilation(n) + 1)).then(finish)


def interpolated(values: Sequence[int], first: int, degree: int) -> fmpq_poly:
    """Return the polynomial with these values from `first` on. Spare values must agree with it."""
    differences, leading = list(values), []
    for _ in range(degree + 1):
        leading.append(differences[0])
        differences = [after - before for before, after in pairwise(differences)]
    if not differences or any(differences):
        raise ArithmeticError(
            "the counts failed their check by one more value: this is a fault in gfbirkhoff"
        )
    polynomial = fmpq_poly()
    for k in range(degree, -1, -1):
        polynomial = polynomial * fmpq_poly([-first - k, 1]) / (k + 1) + leading[k]
    return polynomial


def _last_dilation(n: int) -> int:
    return math.comb(n - 1, 2) + 1


def _magic_counts(n: int, dilations: range) -> Plan[list[int]]:
    def plan(
        kind: Callable[[int, tuple[int, ...]], Job], seconds: float, delay: float
    ) -> Plan[list[int]]:
        def finish(totals: Counter[int]) -> list[int]:
            return [modulus_for(n, t).lift(totals[t]) for t in dilations]

        size = f"sums over the roots of unity up to t = {dilations[-1]:,}"
        return Plan(
            lambda runner: finish(runner.sum(kind(n, tuple(dilations)))), seconds, size, delay=delay
        )

    def plans() -> Iterator[Plan[list[int]]]:
        yield plan(MultisetSum, sampled_sum(partial(plain_seconds, n), dilations, 100), 0.0)
        if n <= LARGEST_ORDER:
            partitions = math.exp(math.pi * math.sqrt(2 * n / 3)) / (7 * n)
            seconds = sampled_sum(
                partial(residue_seconds, n), dilations, int(_SAMPLED_PATTERNS / partitions)
            )
            yield plan(ResidueSum, seconds, compiler_delay(ResidueSum))

    return cheapest(plans())


def _by_rows(block: Block) -> Plan[fmpq_poly]:
    """Split the d + 2 values between positive t and, by reciprocity, negative t, at equal cost."""
    d, estimate = block.dimension, cache(schedule_of(block).estimate)

    def favours_positive(k: int) -> bool:
        return estimate(-k - 1) > estimate(d + 1 - k)

    negative = d // 2
    if min(estimate(-negative - 1), estimate(d + 1 - negative))[0] < HUGE:
        negative = bisect_left(range(d + 1), True, key=favours_positive)
    return _row_counts(block, range(-negative, d + 2 - negative)).then(
        lambda values: interpolated(values, -negative, d)
    )


def _row_counts(block: Block, dilations: range) -> Plan[list[int]]:
    estimate = cache(schedule_of(block).estimate)
    sides = (
        range(max(0, dilations.start), dilations.stop),
        range(min(-1, dilations[-1]), dilations.start - 1, -1),
    )
    seconds = sum(sampled_sum(lambda t: estimate(t)[0], side, 6) for side in sides)

    def finish(totals: Counter[int]) -> list[int]:
        return [totals[t] * (-1) ** (block.dimension if t < 0 else 0) for t in dilations]

    return Plan(
        lambda runner: finish(runner.sum(RowSum(block, tuple(dilations)))),
        seconds,
        f"row-by-row counts up to t = {amount(saturated(max(-dilations[0], dilations[-1])))}",
        memory=max(estimate(dilations[0])[1], estimate(dilations[-1])[1]),
    )
