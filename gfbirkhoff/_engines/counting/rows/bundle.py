"""Sinks with the same remaining links, and what is known of their needs before any count."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from .passes import Register

# A bundle has a pass and a register for each level.
_MOST_LEVELS = 256

# The least and the most.
Box = tuple[int, int]


@dataclass(eq=False)
class Bundle:
    """Register k holds how many members need more than k."""

    members: list[int] = field(default_factory=list)
    registers: list[Register] = field(default_factory=list)
    # Bounds on each register, and on the sum from each one up: before this row, and after it.
    boxes: list[Box] = field(default_factory=list)
    sums: list[Box] = field(default_factory=list)
    next_sums: list[Box] = field(default_factory=list)
    # The needs, if each row so far had given all that it can to those that need the most.
    flattest: list[int] = field(default_factory=list)

    def gather(self, needs: dict[int, Box]) -> None:
        """Make these the members."""
        self.members, self.flattest = list(needs), sorted(low for low, _ in needs.values())
        self.boxes = self.boxes_for(needs)
        lows, highs = (_upward([box[side] for box in self.boxes]) for side in (0, 1))
        self.sums = list(zip(lows, highs, strict=True))

    def boxes_for(self, needs: dict[int, Box]) -> list[Box]:
        sides = ([box[side] for box in needs.values()] for side in (0, 1))
        return list(zip(*(conjugate(side, len(self.registers)) for side in sides), strict=True))

    def expect(self, outflow: int, each: int, binary: list[int], others: int) -> None:
        """Find the sums after a row that gives at most `each` to a sink.

        Of the later rows, some give 0 or 1 to so many sinks, and the others this much in all. A
        sink that needs k + j takes at least j from the rows outside any k of the former.
        """
        kept, levels = max(0, len(self.members) - outflow), len(self.registers)
        lowered = [max(0, need - each) for need in self.flattest[kept:]]
        self.flattest = sorted(self.flattest[:kept] + lowered)
        given = list(accumulate(sorted(min(n, len(self.members)) for n in binary), initial=others))
        highs = (given[max(0, len(binary) - k)] for k in range(levels))
        self.next_sums = list(zip(_upward(conjugate(self.flattest, levels)), highs, strict=True))

    def midway(self, level: int, left: int, spent: int) -> tuple[list[Box], list[Box]]:
        """Return the boxes and sums when a row of 0s and 1s has passed so many levels."""
        boxes, sums = list(self.boxes), []
        if level < len(boxes):
            # The registers fall with the level, and so must their bounds.
            boxes[: level + 1] = [(max(low, left), high) for low, high in boxes[: level + 1]]
            most = len(self.members) - spent
            boxes[level:] = [(low, min(high, most)) for low, high in boxes[level:]]
        for k, (before, after) in enumerate(zip(self.sums, self.next_sums, strict=False)):
            low = after[0] + left if k < level else before[0]
            sums.append((low, min(before[1], after[1] + left)))
        return boxes, sums

    def end_row(self) -> Iterator[Register]:
        """Yield the registers that are now 0 for good. One stays, so that each row has a pass."""
        pairs = zip(self.sums, self.next_sums, strict=False)
        self.sums = [(low, min(before, high)) for (_, before), (low, high) in pairs]
        while len(self.registers) > 1 and not self.boxes[-1][1]:
            self.boxes.pop()
            yield self.registers.pop()


def conjugate(needs: list[int], levels: int) -> list[int]:
    """Return how many of the needs are above 0, above 1, and so on."""
    ordered = sorted(needs)
    return [len(ordered) - bisect_right(ordered, level) for level in range(levels)]


def levels_that_pay(needs: list[int]) -> int:
    """Return the largest of these ascending needs to bundle: m sinks save a factor up to m!."""
    for m in range(len(needs), 1, -1):
        saved = m * math.factorial(min(m, 6)) // 2
        if needs[m - 1] <= min(2 * needs[m - 2] + 2, saved, _MOST_LEVELS):
            return needs[m - 1]
    return 0


def _upward(counts: list[int]) -> list[int]:
    return list(accumulate(reversed(counts)))[::-1]
