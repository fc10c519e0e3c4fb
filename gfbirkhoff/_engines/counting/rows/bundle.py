"""Bounds the registers of a bundle, before any state is known.

A bundle's sinks have the same remaining links, and N_k is the number that need at least k. Bounds
on each sink's need give bounds on each N_k. We also bound the sums

    S_k = N_(k+1) + N_(k+2) + … = Σ_sinks max(0, need − k).

Suppose that of the later rows some give each sink 0 or 1, at most r_1 ≥ r_2 ≥ … in all, and that
the others send at most R together. The first k of the former give a sink at most k, so

    S_k ≤ R + r_(k+1) + r_(k+2) + ….

This is the condition of Gale and Ryser, and a row of 0s and 1s makes no state that breaks it. Only
upper bounds matter to the count. The lower bounds serve the estimate of its cost.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from .passes import Register

# Each level costs a register, and a pass in every row.
_MOST_LEVELS = 256
# The factorial that a bundle saves is counted up to so many sinks.
_LARGEST_FACTORIAL = 6


class Interval(NamedTuple):
    """The integers from `low` to `high`, both included."""

    low: int
    high: int


@dataclass(eq=False)
class Bundle:
    """Interchangeable sinks. Entry k of `registers` holds N_(k+1): how many need more than k."""

    members: list[int] = field(default_factory=list)
    registers: list[Register] = field(default_factory=list)
    # The bounds on each register, as of its last pass.
    bounds: list[Interval] = field(default_factory=list)
    # The bounds on each S_k before the current row, and after it.
    sums: list[Interval] = field(default_factory=list)
    next_sums: list[Interval] = field(default_factory=list)
    # The needs in ascending order, had each row given all it can to the sinks that need the most.
    flattest: list[int] = field(default_factory=list)

    def set_members(self, needs: dict[int, Interval]) -> None:
        """Make these sinks the members, and derive all bounds anew from those on their needs."""
        self.members = list(needs)
        self.flattest = sorted(need.low for need in needs.values())
        self.bounds = self.register_bounds(list(needs.values()))
        lows = _tail_sums([register.low for register in self.bounds])
        highs = _tail_sums([register.high for register in self.bounds])
        self.sums = _paired(lows, highs)

    def register_bounds(self, needs: list[Interval]) -> list[Interval]:
        """Return the bounds on each N_k that follow from these bounds on the members' needs."""
        levels = len(self.registers)
        lows = conjugate([need.low for need in needs], levels)
        highs = conjugate([need.high for need in needs], levels)
        return _paired(lows, highs)

    def begin_row(
        self, outflow: int, capacity: int, binary_rows: list[int], other_rows: int
    ) -> None:
        """Find `next_sums`, for a row that sends up to `outflow`, and up to `capacity` to a sink.

        Of the later rows, `binary_rows` lists the outflows r_i, and `other_rows` is R.
        """
        size, levels = len(self.members), len(self.registers)
        untouched = max(0, size - outflow)
        lowered = [max(0, need - capacity) for need in self.flattest[untouched:]]
        self.flattest = sorted(self.flattest[:untouched] + lowered)
        lows = _tail_sums(conjugate(self.flattest, levels))
        # Entry j is R plus the j smallest r_i, none of which can give more than 1 to every member.
        given = list(accumulate(sorted(min(r, size) for r in binary_rows), initial=other_rows))
        highs = [given[max(0, len(binary_rows) - k)] for k in range(levels)]
        self.next_sums = _paired(lows, highs)

    def midway(self, level: int, left: int, sent: int) -> tuple[list[Interval], list[Interval]]:
        """Return the bounds on the registers and on the S_k in the middle of a binary row.

        The row goes to this bundle alone. It has `sent` so much up to this level, and must give
        what is `left` to the higher ones.
        """
        bounds = list(self.bounds)
        if level < len(bounds):
            # At least `left` sinks are above this level, and so above each lower one.
            lower = bounds[: level + 1]
            bounds[: level + 1] = [Interval(max(low, left), high) for low, high in lower]
            # The `sent` sinks that got a unit are not above it, nor above any higher one.
            unserved = len(self.members) - sent
            bounds[level:] = [Interval(low, min(high, unserved)) for low, high in bounds[level:]]
        sums = []
        for k, (before, after) in enumerate(zip(self.sums, self.next_sums, strict=False)):
            low = after.low + left if k < level else before.low
            sums.append(Interval(low, min(before.high, after.high + left)))
        return bounds, sums

    def end_row(self) -> list[Register]:
        """Update the sums, and remove and return the registers that are now 0 for good.

        One register stays, so that each row has a pass.
        """
        self.sums = [
            Interval(after.low, min(before.high, after.high))
            for before, after in zip(self.sums, self.next_sums, strict=False)
        ]
        emptied = []
        while len(self.registers) > 1 and self.bounds[-1].high == 0:
            self.bounds.pop()
            emptied.append(self.registers.pop())
        return emptied


def conjugate(needs: list[int], levels: int) -> list[int]:
    """Return the first parts of the conjugate partition: how many needs are above 0, 1, 2, …."""
    ordered = sorted(needs)
    return [len(ordered) - bisect_right(ordered, level) for level in range(levels)]


def levels_that_pay(needs: list[int]) -> int:
    """Return the largest of these ascending needs that is worth bundling, or 0 if none is.

    A bundle of m sinks divides the number of states by up to m!. But a row takes a pass for each of
    its levels, where it would take m. A sink that needs far more than the next one is left out too.
    """
    for m in range(len(needs), 1, -1):
        largest, second = needs[m - 1], needs[m - 2]
        affordable = m * math.factorial(min(m, _LARGEST_FACTORIAL)) // 2
        if largest <= min(2 * second + 2, affordable, _MOST_LEVELS):
            return largest
    return 0


def _tail_sums(counts: list[int]) -> list[int]:
    """Return the sum of the entries from each one on."""
    return list(accumulate(reversed(counts)))[::-1]


def _paired(lows: Iterable[int], highs: Iterable[int]) -> list[Interval]:
    return list(map(Interval, lows, highs))
