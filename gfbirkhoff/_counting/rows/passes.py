"""The instructions of a count by levels, and what they mean for one state.

A state is an integer made of bit fields. One field holds what the current row has left to send.
Each open node has one for the room that it has left. Sinks with the same remaining links share a
*pool* instead, whose field k holds how many of them still need more than k.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import accumulate
from operator import sub
from typing import NamedTuple

from .order import Link

# The kernel cuts a state into words of 64 bits. It can read only fields that end before this bit.
WORD, USED_BITS = 64, 62


class Field(NamedTuple):
    shift: int
    mask: int

    @property
    def unit(self) -> int:
        return 1 << self.shift

    def of(self, state: int) -> int:
        return state >> self.shift & self.mask


NO_FIELD = Field(0, 0)


class Transfer(NamedTuple):
    """Adds to `target`, `times` over, what `source` has above `floor`, but at most `most`."""

    source: Field
    floor: int
    most: int
    target: Field
    times: int


class Fields:
    """Hands out the bits of a state, and gathers the transfers that the next pass must make."""

    def __init__(self) -> None:
        self.bits = 0
        self._spare: dict[int, list[Field]] = defaultdict(list)
        self._transfers: list[Transfer] = []

    def new(self, most: int) -> Field:
        """Return a field that holds 0, with room for this number."""
        width = max(1, most.bit_length())
        if self._spare[width]:
            return self._spare[width].pop()
        if self.bits % WORD + width > USED_BITS:
            self.bits += -self.bits % WORD
        self.bits += width
        return Field(self.bits - width, (1 << width) - 1)

    def free(self, field: Field) -> None:
        self._spare[field.mask.bit_length()].append(field)

    def add(self, target: Field, amount: int) -> None:
        self._transfers += [Transfer(NO_FIELD, -1, 1, target, amount)] * (amount != 0)

    def empty(self, source: Field, target: Field, times: int = 1) -> None:
        self._transfers.append(Transfer(source, 0, source.mask, target, times))
        self._clear(source)

    def deal(self, source: Field, targets: list[Field]) -> None:
        """Empty a field, one unit into each target in turn."""
        self._transfers += [Transfer(source, k, 1, target, 1) for k, target in enumerate(targets)]
        self._clear(source)

    def transfers(self) -> list[Transfer]:
        gathered, self._transfers = self._transfers, []
        return gathered

    def _clear(self, field: Field) -> None:
        self._transfers.append(Transfer(field, 0, field.mask, field, -1))
        self.free(field)


class Pass(NamedTuple):
    """Takes each possible amount s from both `left` and `field`.

    Along one link, s is up to its `capacity`. In a pool, s of the n sinks at one level move down,
    in C(n, s) ways.
    """

    left: Field
    field: Field
    # The most that each may hold afterwards.
    most_left: int
    most: int
    capacity: int
    links: tuple[Link, ...]
    # The level in a pool, from 1 up, and the fields of the higher ones that matter.
    level: int = 0
    above: tuple[Field, ...] = ()
    # For entries of 0 or 1, the most that later rows can take from each of those levels up.
    later: tuple[int, ...] | None = None

    @property
    def unit(self) -> int:
        return self.left.unit + self.field.unit

    def amounts(self, state: int) -> tuple[int, int, int]:
        """Return the least s, the largest, and n."""
        left, held = self.left.of(state), self.field.of(state)
        above = self.above[0].of(state) if self.above else 0
        least, most = max(0, held - self.most), min(left, held - above, self.capacity)
        if self.later is None:
            return max(least, left - self.most_left), most, held - above
        # This is the condition of Gale and Ryser.
        sums = accumulate(field.of(state) for field in reversed(self.above))
        excess = max(map(sub, sums, reversed(self.later)), default=0)
        return max(least, left - self.most_left - above), min(most, left - excess), held - above


def transferred(state: int, transfers: list[Transfer]) -> int:
    for source, floor, most, target, times in transfers:
        state += min(max(source.of(state) - floor, 0), most) * times << target.shift
    return state
