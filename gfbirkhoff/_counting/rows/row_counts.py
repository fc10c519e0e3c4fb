"""Plans for a block's counts, row by row."""

from __future__ import annotations

from bisect import bisect_left
from functools import cache

from flint import fmpq_poly

from ..._geometry.block import Block
from ..._runtime.limits import HUGE, amount, saturated
from ..._runtime.plans import Plan, is_recorded, job_plan, resuming, sampled_sum
from ..interpolation import interpolated
from .row_sum import RowSum, schedule_of


def row_count(block: Block, dilation: int) -> Plan[int]:
    return _counts(block, range(dilation, dilation + 1)).then(lambda counts: counts[0])


def row_polynomial(block: Block) -> Plan[fmpq_poly]:
    dilations = _dilations(block)
    return _counts(block, dilations).then(
        lambda values: interpolated(values, dilations.start, block.dimension)
    )


def _dilations(block: Block) -> range:
    """Split the d + 2 values between positive t and, by reciprocity, negative t, at equal cost."""
    d, estimate = block.dimension, cache(schedule_of(block).estimate)
    splits = [range(-negative, d + 2 - negative) for negative in range(d + 2)]
    for split in splits if resuming() else ():
        if is_recorded(RowSum(block, tuple(split))):
            return split

    def favours_positive(split: range) -> bool:
        return estimate(split.start - 1) > estimate(split[-1])

    middle = splits[d // 2]
    if min(estimate(middle.start - 1), estimate(middle[-1]))[0] >= HUGE:
        return middle
    return splits[bisect_left(splits, True, hi=d + 1, key=favours_positive)]


def _counts(block: Block, dilations: range) -> Plan[list[int]]:
    estimate = cache(schedule_of(block).estimate)
    sides = (
        range(max(0, dilations.start), dilations.stop),
        range(min(-1, dilations[-1]), dilations.start - 1, -1),
    )
    return job_plan(
        RowSum(block, tuple(dilations)),
        sum(sampled_sum(lambda t: estimate(t)[0], side, 6) for side in sides),
        f"row-by-row counts up to t = {amount(saturated(max(-dilations[0], dilations[-1])))}",
        max(estimate(dilations[0])[1], estimate(dilations[-1])[1]),
    ).then(lambda totals: [totals[t] * (-1) ** (block.dimension * (t < 0)) for t in dilations])
