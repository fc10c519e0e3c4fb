"""Estimates the work of a row-by-row count, by counting the states that its bounds allow.

After a pass, each single register lies between two bounds, the registers of a bundle form a
partition with bounds on its parts and on their sums, and the sum of all needs lies in a known
range. So the number of states is at most the sum, over that range, of the coefficients of

    Π_singles (x^low + … + x^high) · Π_bundles Σ_partitions x^(sum of the parts).

We multiply these polynomials in floating point, on a coarser grid where they are long. That is done
for a sample of the passes, and the trapezoid rule stands in for the others.

The estimates decide between samplers, so a change to them can change the samples of a seed.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...._runtime.limits import HUGE, from_logarithm, log_binomial
from .bundle import Bundle, Interval
from .loads import Loads
from .passes import Pass
from .timetable import Timetable

# The states are counted after about so many of the passes.
_SAMPLED_PASSES = 16
# In a row of 0s and 1s they are counted for at most so many values of `left`.
_SAMPLED_AMOUNTS = 3
# A polynomial keeps at most so many coefficients. Each then stands for several powers of x.
_RESOLUTION = 2048
# Partitions are counted exactly up to so many levels, and about so many values for each.
_GRID = 28
# The estimate stops at some years of work, so that a hopeless job is refused at once.
_HOPELESS_STATES = 1e14
# Of the states that the bounds allow, about this share is reached.
_REACHED = 0.75


class Work(NamedTuple):
    passes: int
    # The number of states in all layers together, and in the largest layer.
    states: float
    widest: float
    # The length of a state.
    bits: int
    # The most links that one pass takes.
    largest_bundle: int


class _Factor(NamedTuple):
    """A single register or a bundle, as one factor of the product. The old ones sort first."""

    # Whether the current row has opened it.
    is_new: bool
    # The bounds on its registers, and for a bundle those on the sums S_k.
    bounds: list[Interval]
    sums: list[Interval]


def work_of(loads: Loads) -> Work:
    """Go through the timetable, and count the states once in every `spacing` links.

    The passes to a bundle share its links equally.
    """
    timetable = Timetable(loads)
    spacing = max(1.0, len(loads.capacities) / _SAMPLED_PASSES)
    passes = largest_bundle = 0
    states = widest = 0.0
    links_to_next_sample = spacing / 2
    passes_since_sample = 0
    last_sample = 1.0
    for _, step in timetable:
        passes += 1
        passes_since_sample += 1
        largest_bundle = max(largest_bundle, len(step.links))
        levels = len(timetable.bundles[step.links[0].head].registers) if step.level else 1
        links_to_next_sample -= len(step.links) / levels
        if links_to_next_sample > 0:
            continue
        sample = _states_after(timetable, step)
        states += passes_since_sample * _REACHED * (sample + last_sample) / 2
        widest = max(widest, sample)
        if states > _HOPELESS_STATES:
            return Work(passes, HUGE, widest, timetable.registers.bits, largest_bundle)
        links_to_next_sample = max(links_to_next_sample, -spacing) + spacing
        passes_since_sample = 0
        last_sample = sample
    # The last layer has one state.
    states += passes_since_sample * (last_sample + 1) / 2
    return Work(passes, states, widest, timetable.registers.bits, largest_bundle)


def _states_after(timetable: Timetable, step: Pass) -> float:
    """Count the states that the bounds allow after this pass, the last that the timetable gave."""
    tail, head = step.links[0].tail, step.links[0].head
    bundle = timetable.bundles.get(head)
    others = _factors_without(timetable, bundle)
    outflow = timetable.loads.outflows[tail]

    def count(factors: list[_Factor], left: Interval) -> float:
        total = timetable.total_need
        needs = Interval(total + left.low, total + min(left.high, outflow))
        return from_logarithm(_log_count(sorted(factors), needs, timetable.total_need_before))

    if bundle is None:
        return count(others, Interval(0, step.max_left))
    is_new = head in timetable.new
    is_whole_row = len(step.links) == len(timetable.loads.rows[tail])
    if step.is_binary and is_whole_row and step.max_left == 0:
        # Here each value of `left` has bounds of its own, which are much sharper.
        lefts = _possible_lefts(bundle, step, outflow)
        spacing = _spacing(len(lefts), _SAMPLED_AMOUNTS)
        counts = []
        for left in lefts[spacing // 2 :: spacing]:
            bounds, sums = bundle.midway(step.level, left, outflow - left)
            counts.append(count([*others, _Factor(is_new, bounds, sums)], Interval(left, left)))
        return spacing * sum(counts)
    max_left = step.max_left
    if step.is_binary and step.above:
        max_left += bundle.bounds[step.level].high
    # The sums fall during a row, so only their upper bounds still hold.
    sums = [Interval(0, before.high) for before in bundle.sums]
    return count([*others, _Factor(is_new, bundle.bounds, sums)], Interval(0, max_left))


def _factors_without(timetable: Timetable, excluded: Bundle | None) -> list[_Factor]:
    new = timetable.new
    factors = [_Factor(node in new, [timetable.needs[node]], []) for node in timetable.singles]
    for bundle in dict.fromkeys(timetable.bundles.values()):
        if bundle is not excluded:
            factors.append(_Factor(bundle.members[0] in new, bundle.bounds, bundle.sums))
    return factors


def _possible_lefts(bundle: Bundle, step: Pass, outflow: int) -> range:
    """Return what a binary row can have left after level k, if it goes to this bundle alone.

    It has sent at most 1 to each sink up to that level, and at most N_(k+1) can still be sent.
    """
    above = bundle.bounds[step.level] if step.above else Interval(0, 0)
    most_sent = len(step.links) - above.low
    return range(max(0, outflow - most_sent), min(outflow, above.high) + 1)


def _spacing(length: int, samples: int) -> int:
    """Return the least step that takes at most so many samples from a range of this length."""
    return max(1, (length + samples - 1) // samples)


def _bounds_on_sum(factors: list[_Factor]) -> Interval:
    registers = [bounds for factor in factors for bounds in factor.bounds]
    return Interval(sum(low for low, _ in registers), sum(high for _, high in registers))


def _log_count(factors: list[_Factor], needs: Interval, max_old: int) -> float:
    """Return the logarithm of the number of states whose needs have a sum within these bounds.

    The old factors come first, and their needs sum to at most `max_old`. The result is at least 0.
    """
    import numpy as np

    whole = _bounds_on_sum(factors)
    least, most = max(needs.low, whole.low), min(needs.high, whole.high)
    if least > most:
        return 0.0
    old_factors = [factor for factor in factors if not factor.is_new]
    old = _bounds_on_sum(old_factors)
    # Powers of x count from the nearer end of the product, and only `first` to `last` are wanted.
    from_top = whole.high - least < most - whole.low
    if from_top:
        first, last = whole.high - most, whole.high - least
    else:
        first, last = least - whole.low, most - whole.low
    step = last // _RESOLUTION + 1
    if from_top:
        above_max_old = slice(0, max(0, old.high - max_old) // step)
    else:
        above_max_old = slice(max(0, max_old - old.low) // step + 1, None)

    # The product so far is exp(logarithm) · counts, and each entry sums `step` coefficients.
    counts, logarithm = np.zeros(last // step + 1), 0.0
    counts[0] = 1.0
    for number, factor in enumerate(factors, 1):
        if len(factor.bounds) == 1:
            low, high = factor.bounds[0]
            values = max(0, min(high - low, last)) + 1
            entries = max(1, values // step)
            counts = _times_ones(counts, entries)
            logarithm += math.log(values) - math.log(entries)
        else:
            sizes = _partitions(factor.bounds, factor.sums, step)
            if from_top:
                sizes = sizes[::-1]
            counts = np.convolve(counts, sizes[: len(counts)])[: len(counts)]
        if number == len(old_factors):
            counts[above_max_old] = 0
        largest = counts.max()
        if largest != 0:
            counts = counts / largest
            logarithm += math.log(largest)
    mean = counts[first // step :].mean()
    if mean <= 0:
        return 0.0
    return max(0.0, logarithm + math.log(mean) + math.log(last - first + 1) - math.log(step))


def _times_ones(coefficients: Any, n: int) -> Any:
    """Multiply a truncated series by 1 + x + … + x^(n−1), which is (1 − x^n)/(1 − x)."""
    product = coefficients.cumsum()
    product[n:] -= product[:-n].copy()
    return product


def _partitions(bounds: list[Interval], sums: list[Interval], step: int) -> Any:
    """Count the partitions within these bounds by size. Each entry has `step` sizes, least first.

    Large ones are counted on a coarser grid, which keeps one part in g and divides it by h. The
    result is scaled by the factor that this loses for the partitions in a rectangle.
    """
    import numpy as np

    free_parts = sum(high > low for low, high in bounds)
    g = _spacing(free_parts, _GRID)
    h = _spacing(max(high - low for low, high in bounds), _GRID)
    if g == h == 1:
        sizes = _exact_partitions(bounds, sums)
        return np.add.reduceat(sizes, np.arange(0, len(sizes), min(step, len(sizes))))
    coarse_bounds = [Interval(low // h, high // h) for low, high in bounds[g // 2 :: g]]
    # The bounds on the sums are widened, since the parts have been rounded.
    coarse_sums = [
        Interval(low // (g * h) - _GRID, high // (g * h) + _GRID // 4)
        for low, high in sums[g // 2 :: g]
    ]
    coarse = _exact_partitions(coarse_bounds, coarse_sums)
    length = sum(max(0, high - low) for low, high in bounds) // step + 1
    sizes = np.interp(np.linspace(0, len(coarse) - 1, length), np.arange(len(coarse)), coarse)
    width = max(0, bounds[0].high - bounds[-1].low)
    log_lost = log_binomial(free_parts, width) - log_binomial(free_parts / g, width / h)
    return sizes * (len(coarse) / length * from_logarithm(log_lost))


def _exact_partitions(bounds: list[Interval], sums: list[Interval]) -> Any:
    """Count the partitions within these bounds by their size, less the sum of the lower bounds.

    The parts are chosen from the last and smallest on. If T_k(v, s) counts the choices from part k
    on that begin with v and have the sum s, then T_k(v, s) = Σ_(w ≤ v) T_(k+1)(w, s − v).
    """
    import numpy as np

    length = sum(max(0, high - low) for low, high in bounds) + 1
    # This is T_k, with v counted from the lower bound of part k, and s from `sum_of_lows`.
    table = np.zeros((1, length))
    table[0, 0] = 1.0
    previous_low = sum_of_lows = 0
    for k in reversed(range(len(bounds))):
        low, high = bounds[k]
        sum_of_lows += low
        values = np.arange(max(0, high - low) + 1)
        largest_w = np.minimum(values + max(0, low - previous_low), len(table) - 1)
        # The cap keeps products of these numbers finite.
        table = _sheared(np.minimum(table.cumsum(0)[largest_w], math.sqrt(HUGE)))
        if k < len(sums):
            table[:, : max(0, sums[k].low - sum_of_lows)] = 0
            table[:, max(0, sums[k].high - sum_of_lows + 1) :] = 0
        previous_low = low
    return table.sum(0)


def _sheared(table: Any) -> Any:
    """Shift row v of a matrix to the right by v, for each v, and drop what no longer fits."""
    import numpy as np

    rows, columns = table.shape
    padded = np.zeros((rows, columns + rows + 1))
    padded[:, :columns] = table
    # Read with rows that are shorter by one entry, each row starts one entry earlier than the last.
    return padded.ravel()[:-rows].reshape(rows, -1)[:, :columns]
