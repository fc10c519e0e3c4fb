"""Estimates the states of a count by levels, by counting all that its bounds allow."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...._runtime.limits import HUGE, from_logarithm, log_binomial
from .bundle import Box
from .loads import Loads
from .passes import Pass
from .timetable import Timetable

# So many passes stand for all, and so many amounts left for all in a row of 0s and 1s.
_PASSES, _AMOUNTS = 16, 3
# Sums are counted in steps that keep their range below this.
_RESOLUTION = 2048
# Partitions are counted exactly up to so many levels, and so many values for each.
_GRID = 28
# The estimate stops at some years of work, so that a hopeless job is refused at once.
_HOPELESS_STATES = 1e14
# Of the states that the bounds allow, about this share is reached.
_REACHED = 0.75


class Work(NamedTuple):
    passes: int
    # The states after all passes together, and after the one with the most.
    states: float
    widest: float
    bits: int
    largest_bundle: int


class _Part(NamedTuple):
    """The bounds on a single register, or on a bundle's registers and their sums."""

    is_new: bool
    boxes: list[Box]
    sums: list[Box]


def work_of(loads: Loads) -> Work:
    """A pass counts for its share of its row's links, and the samples are even in that measure."""
    timetable, stride = Timetable(loads), max(1.0, len(loads.capacities) / _PASSES)
    passes, states, widest, bundle = 0, 0.0, 0.0, 0
    due, waiting, last = stride / 2, 0, 1.0
    for _, step in timetable:
        passes, waiting, bundle = passes + 1, waiting + 1, max(bundle, len(step.links))
        levels = len(timetable.bundles[step.links[0].head].registers) if step.level else 1
        due -= len(step.links) / levels
        if due <= 0:
            count = _states(timetable, step)
            states += waiting * _REACHED * (count + last) / 2
            due, waiting, last, widest = max(due, -stride) + stride, 0, count, max(widest, count)
            if states > _HOPELESS_STATES:
                return Work(passes, HUGE, widest, timetable.registers.bits, bundle)
    return Work(passes, states + waiting * (last + 1) / 2, widest, timetable.registers.bits, bundle)


def _states(timetable: Timetable, step: Pass) -> float:
    new, (tail, head, *_) = timetable.new, step.links[0]
    outflow, own = timetable.loads.outflows[tail], timetable.bundles.get(head)
    parts = [_Part(node in new, [timetable.boxes[node]], []) for node in timetable.singles]
    for bundle in dict.fromkeys(timetable.bundles.values()):
        if bundle is not own:
            parts.append(_Part(bundle.members[0] in new, bundle.boxes, bundle.sums))

    def count(part: list[_Part], least: int, most: int) -> float:
        sums = timetable.total + least, timetable.total + min(most, outflow)
        return from_logarithm(_log_count(sorted(parts + part), sums, timetable.total_before))

    if own is None:
        return count([], 0, step.most_left)
    if step.later is None or step.most_left or len(timetable.loads.rows[tail]) > len(step.links):
        above = own.boxes[step.level][1] if step.later else 0
        sums = [(0, high) for _, high in own.sums]
        return count([_Part(head in new, own.boxes, sums)], 0, step.most_left + above)
    low, high = own.boxes[step.level] if step.above else (0, 0)
    lefts = range(max(0, outflow - len(step.links) + low), min(outflow, high) + 1)
    stride = -(-len(lefts) // _AMOUNTS) or 1
    return stride * sum(
        count([_Part(head in new, *own.midway(step.level, left, outflow - left))], left, left)
        for left in lefts[stride // 2 :: stride]
    )


def _log_count(parts: list[_Part], sums: Box, most_old: int) -> float:
    """Count the states with a sum in this range. The old parts come first, and have a bound too."""
    import numpy as np

    boxes = [(part.is_new, *box) for part in parts for box in part.boxes]
    lows, highs = (sum(box[side] for box in boxes) for side in (1, 2))
    least, most = max(sums[0], lows), min(sums[1], highs)
    if least > most:
        return 0.0
    old_lows, old_highs = (sum(box[side] for box in boxes if not box[0]) for side in (1, 2))
    # Count from the nearer end.
    if highs - least < most - lows:
        direction, first, last = -1, highs - most, highs - least
        old = slice(0, max(0, old_highs - most_old) // (last // _RESOLUTION + 1))
    else:
        direction, first, last = 1, least - lows, most - lows
        old = slice(max(0, most_old - old_lows) // (last // _RESOLUTION + 1) + 1, None)
    step, logarithm = last // _RESOLUTION + 1, 0.0
    counts = np.eye(1, last // step + 1)[0]
    olds = sum(not part.is_new for part in parts)
    for number, part in enumerate(parts, 1):
        if len(part.boxes) == 1:
            width = max(0, min(part.boxes[0][1] - part.boxes[0][0], last)) + 1
            steps, counts = max(1, width // step), counts.cumsum()
            counts[steps:] -= counts[:-steps].copy()
            logarithm += math.log(width) - math.log(steps)
        else:
            sizes = _partitions(part.boxes, part.sums, step)[::direction]
            counts = np.convolve(counts, sizes[: len(counts)])[: len(counts)]
        if number == olds:
            counts[old] = 0
        largest = counts.max() or 1.0
        counts, logarithm = counts / largest, logarithm + math.log(largest)
    mean = counts[first // step :].mean()
    if mean <= 0:
        return 0.0
    return max(0.0, logarithm + math.log(mean) + math.log(last - first + 1) - math.log(step))


def _partitions(boxes: list[Box], sums: list[Box], step: int) -> Any:
    """Count the falling sequences in these boxes by their sum, in steps from the least sum up.

    Large ones are counted on a coarser grid, and scaled as the partitions in a rectangle would.
    """
    import numpy as np

    levels, width = sum(high > low for low, high in boxes), max(0, boxes[0][1] - boxes[-1][0])
    g, h = -(-levels // _GRID) or 1, -(-max(high - low for low, high in boxes) // _GRID) or 1
    if g == h == 1:
        sizes = _exact_partitions(boxes, sums)
        return np.add.reduceat(sizes, np.arange(0, len(sizes), min(step, len(sizes))))
    coarse = _exact_partitions(
        [(low // h, high // h) for low, high in boxes[g // 2 :: g]],
        [(low // (g * h) - _GRID, high // (g * h) + _GRID // 4) for low, high in sums[g // 2 :: g]],
    )
    size = sum(max(0, high - low) for low, high in boxes) // step + 1
    sizes = np.interp(np.linspace(0, len(coarse) - 1, size), np.arange(len(coarse)), coarse)
    finer = log_binomial(levels, width) - log_binomial(levels / g, width / h)
    return sizes * (len(coarse) / size * from_logarithm(finer))


def _exact_partitions(boxes: list[Box], sums: list[Box]) -> Any:
    import numpy as np

    size = sum(max(0, high - low) for low, high in boxes) + 1
    # The sequences so far, by their last entry above its low, and by their sum above the lows.
    table, before, lows = np.eye(1, size), 0, 0
    for level in reversed(range(len(boxes))):
        low, high = boxes[level]
        width, lows = max(0, high - low) + 1, lows + low
        rows = table.cumsum(0)[np.minimum(np.arange(width) + max(0, low - before), len(table) - 1)]
        # Reading with a shorter row shifts row v by v.
        table = np.zeros((width, size + width + 1))
        table[:, :size] = np.minimum(rows, math.sqrt(HUGE))
        table = table.ravel()[:-width].reshape(width, -1)[:, :size]
        for least, most in sums[level : level + 1]:
            table[:, : max(0, least - lows)] = table[:, max(0, most - lows + 1) :] = 0
        before = low
    return table.sum(0)
