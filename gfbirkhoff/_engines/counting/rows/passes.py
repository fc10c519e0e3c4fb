"""The instructions of a count by levels, and what they mean for one state.

A state is an integer made of *registers* of a few bits. One holds what the current row has left to
send. Each open node has one for the room that it has left. Sinks with the same remaining links
share a *bundle* instead, whose register k holds how many of them still need more than k.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import accumulate
from operator import sub
from typing import NamedTuple

from .order import Link

# The kernel cuts a state into words of 64 bits. It reads only registers that end before this bit.
WORD, USED_BITS = 64, 62


class Register(NamedTuple):
    shift: int
    mask: int

    @property
    def unit(self) -> int:
        return 1 << self.shift

    def of(self, state: int) -> int:
        return state >> self.shift & self.mask


NO_REGISTER = Register(0, 0)


class Transfer(NamedTuple):
    """Adds to `target`, `times` over, what `source` has above `floor`, but at most `most`."""

    source: Register
    floor: int
    most: int
    target: Register
    times: int


class Registers:
    """Hands out the bits of a state, and gathers the transfers that the next pass must make."""

    def __init__(self) -> None:
        self.bits = 0
        self._spare: dict[int, list[Register]] = defaultdict(list)
        self._transfers: list[Transfer] = []

    def new(self, most: int) -> Register:
        """Return a register that holds 0, with room for this number."""
        width = max(1, most.bit_length())
        if self._spare[width]:
            return self._spare[width].pop()
        if self.bits % WORD + width > USED_BITS:
            self.bits += -self.bits % WORD
        self.bits += width
        return Register(self.bits - width, (1 << width) - 1)

    def free(self, register: Register) -> None:
        self._spare[register.mask.bit_length()].append(register)

    def add(self, target: Register, amount: int) -> None:
        self._transfers += [Transfer(NO_REGISTER, -1, 1, target, amount)] * (amount != 0)

    def empty(self, source: Register, target: Register, times: int = 1) -> None:
        self._transfers.append(Transfer(source, 0, source.mask, target, times))
        self._clear(source)

    def deal(self, source: Register, targets: list[Register]) -> None:
        """Empty a register, one unit into each target in turn."""
        self._transfers += [Transfer(source, k, 1, target, 1) for k, target in enumerate(targets)]
        self._clear(source)

    def transfers(self) -> list[Transfer]:
        gathered, self._transfers = self._transfers, []
        return gathered

    def _clear(self, register: Register) -> None:
        self._transfers.append(Transfer(register, 0, register.mask, register, -1))
        self.free(register)


class Pass(NamedTuple):
    """Takes each possible amount s from both `left` and `register`.

    Along one link, s is up to its `capacity`. In a bundle, s of the n sinks at one level move down,
    in C(n, s) ways.
    """

    left: Register
    register: Register
    # The most that each may hold afterwards.
    most_left: int
    most: int
    capacity: int
    links: tuple[Link, ...]
    # The level in a bundle, from 1 up, and the registers of the higher ones that matter.
    level: int = 0
    above: tuple[Register, ...] = ()
    # For entries of 0 or 1, the most that later rows can take from each of those levels up.
    later: tuple[int, ...] | None = None

    @property
    def unit(self) -> int:
        return self.left.unit + self.register.unit

    def amounts(self, state: int) -> tuple[int, int, int]:
        """Return the least s, the largest, and n."""
        left, held = self.left.of(state), self.register.of(state)
        above = self.above[0].of(state) if self.above else 0
        least, most = max(0, held - self.most), min(left, held - above, self.capacity)
        if self.later is None:
            return max(least, left - self.most_left), most, held - above
        # This is the condition of Gale and Ryser.
        sums = accumulate(register.of(state) for register in reversed(self.above))
        excess = max(map(sub, sums, reversed(self.later)), default=0)
        return max(least, left - self.most_left - above), min(most, left - excess), held - above


def transferred(state: int, transfers: list[Transfer]) -> int:
    for source, floor, most, target, times in transfers:
        state += min(max(source.of(state) - floor, 0), most) * times << target.shift
    return state
