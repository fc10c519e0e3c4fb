"""The instructions of a row-by-row count, and what they do to one state.

A state is an integer made of registers. One holds what the current row has left to send. Each open
node has one for its need, unless it is in a bundle, which has one for each N_k.

A `Pass` subtracts each possible amount s from both `left` and one other register. Along a single
link that is the need of its head, and s is sent in one way. At level k of a bundle it is N_k: s of
the n = N_k − N_(k+1) sinks at that level get one unit, in C(n, s) ways, and no other N_j changes.

Between passes, a `Transfer` does bookkeeping that involves no choice: it starts a row, opens a
node, or moves sinks into a bundle.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import accumulate
from operator import sub
from typing import NamedTuple

from .order import Link

# The kernel cuts a state into words of 64 bits, and reads only registers in the lowest 62 of one.
WORD, USED_BITS = 64, 62


class Register(NamedTuple):
    """The bits `mask << shift` of a state."""

    shift: int
    mask: int

    @property
    def unit(self) -> int:
        """What a state gains when this register gains 1."""
        return 1 << self.shift

    def of(self, state: int) -> int:
        return (state >> self.shift) & self.mask


# It holds 0 in every state.
NO_REGISTER = Register(0, 0)


class Transfer(NamedTuple):
    """The assignment target += factor · min(max(source − threshold, 0), limit)."""

    source: Register
    threshold: int
    limit: int
    target: Register
    factor: int


class Registers:
    """Hands out the bits of a state, and gathers the transfers to make before the next pass."""

    def __init__(self) -> None:
        # The length of a state so far.
        self.bits = 0
        self._free_by_width: dict[int, list[Register]] = defaultdict(list)
        self._transfers: list[Transfer] = []

    def new(self, largest: int) -> Register:
        """Return a register that holds 0, and is wide enough for this number."""
        width = max(1, largest.bit_length())
        if self._free_by_width[width]:
            return self._free_by_width[width].pop()
        if self.bits % WORD + width > USED_BITS:
            rest_of_word = -self.bits % WORD
            self.bits += rest_of_word
        register = Register(self.bits, (1 << width) - 1)
        self.bits += width
        return register

    def free(self, register: Register) -> None:
        """Take back a register that holds 0 in every state."""
        self._free_by_width[register.mask.bit_length()].append(register)

    def add(self, target: Register, amount: int) -> None:
        if amount:
            # A source of 0 is 1 above the threshold −1, so the factor is added once.
            self._transfers.append(Transfer(NO_REGISTER, -1, 1, target, amount))

    def merge(self, source: Register, target: Register, factor: int = 1) -> None:
        """Add factor · source to the target, and free the source."""
        self._transfers.append(Transfer(source, 0, source.mask, target, factor))
        self._clear(source)

    def deal(self, source: Register, targets: list[Register]) -> None:
        """Add 1 to each of the first n targets, for the n that the source holds, and free it."""
        self._transfers += [Transfer(source, k, 1, target, 1) for k, target in enumerate(targets)]
        self._clear(source)

    def pop_transfers(self) -> list[Transfer]:
        """Return the transfers that were gathered since the last call."""
        gathered = self._transfers
        self._transfers = []
        return gathered

    def _clear(self, register: Register) -> None:
        self._transfers.append(Transfer(register, 0, register.mask, register, -1))
        self.free(register)


class Pass(NamedTuple):
    """Subtracts each possible amount s from both `left` and `register`."""

    left: Register
    register: Register
    # The most that `left` may hold afterwards. A binary pass adds what the higher levels can take.
    max_left: int
    # The most that `register` may hold afterwards.
    max_held: int
    # The largest s: the capacity of the one link, or the number of sinks in the bundle.
    capacity: int
    links: tuple[Link, ...]
    # The level k in a bundle, or 0 along a single link.
    level: int = 0
    # The register N_(k+1) if there is one, and in a binary pass all higher ones too.
    above: tuple[Register, ...] = ()
    # Only in a binary pass: for each N_j in `above`, the largest N_j + N_(j+1) + … after the row.
    max_sums: tuple[int, ...] | None = None

    @property
    def is_binary(self) -> bool:
        """Whether it belongs to a row that gives each sink of a bundle 0 or 1."""
        return self.max_sums is not None

    @property
    def unit(self) -> int:
        """What a state loses for each unit of s."""
        return self.left.unit + self.register.unit

    def amounts(self, state: int) -> tuple[int, int, int]:
        """Return the least s, the largest, and n. If the least is greater, the state ends here."""
        left, held = self.left.of(state), self.register.of(state)
        above = self.above[0].of(state) if self.above else 0
        n = held - above
        least = max(0, held - self.max_held)
        most = min(left, n, self.capacity)
        if self.max_sums is None:
            return max(least, left - self.max_left), most, n
        # The higher levels are still to come, and their sinks can take one unit each. The row must
        # keep enough to bring their sums within the bounds of Gale and Ryser.
        sums = accumulate(register.of(state) for register in reversed(self.above))
        excess = max(map(sub, sums, reversed(self.max_sums)), default=0)
        return max(least, left - self.max_left - above), min(most, left - excess), n


def transferred(state: int, transfers: list[Transfer]) -> int:
    for source, threshold, limit, target, factor in transfers:
        amount = min(max(source.of(state) - threshold, 0), limit)
        state += (factor * amount) << target.shift
    return state
