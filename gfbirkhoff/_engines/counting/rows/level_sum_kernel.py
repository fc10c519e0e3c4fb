"""The compiled part of `LevelSum`.

A pass changes two registers by the same amount, so it moves each state along a *line*: the states
that agree in all other registers. A hash table finds the lines, and each gets a contiguous run of
the next layer. Other threads follow a pass behind, and move the counts. Sharing the lines among
threads was no faster, since their states then travel between the caches.
"""

from __future__ import annotations

import math
from concurrent.futures import Future

import numpy as np

from ...._geometry.searches import Integers
from ...._runtime.compiler import ROW, helper, kernel
from ...._runtime.limits import check_size, require_memory
from ...._runtime.pools import in_background
from ...modular.lanes import Lanes
from ...modular.primes import LANES, Modulus
from ...modular.vector import Array, load, mul, prefetch, prime_at, reduce, splat, store
from .level_sum import MOST_STATES, state_bytes
from .passes import NO_REGISTER, WORD, Pass, Register, Transfer

# Fewer states than this do not pay for a thread.
_STATES_PER_THREAD = 4096
# A move takes a state to those from FIRST to LAST, by the amounts from LEAST up, of N sinks.
SOURCE, LINE, FIRST, LAST, LEAST, N = range(6)
# After its words a line has the lowest and highest value of `left`, and its register's excess.
LOW, HIGH, EXCESS = -3, -2, -1
# Memory is asked for so many moves before it is used.
_AHEAD = 12
_GOLDEN = 0x9E3779B97F4A7C15 - 2**64
_TABLE, _FLOATS = "i8[:, ::1]", "f8[::1]"
# Offsets may wrap in 32 bits on their way to a state's number.
_MOVES = "i4[:, ::1]"


class States:
    """A layer's states, one to a row."""

    def __init__(self, vectors: int = 0) -> None:
        self.states = np.zeros((1, 1), np.int64)
        self._vectors, self._turn = vectors, 0
        self._widest = 1
        self._buffers: dict[tuple[str, int], Array] = {}

    def __len__(self) -> int:
        return len(self.states)

    def move(self, transfers: list[Transfer], step: Pass) -> Array:
        """Go to the next layer, and return the moves. They stay valid during the next call."""
        registers = [step.left, step.register, *step.above, NO_REGISTER]
        states = self._transferred(transfers, registers)
        size, words = states.shape
        later = [0, 0, *(step.later or ()), *[0] * len(registers)]
        table = np.array(
            [(*_cut(register), later[k]) for k, register in enumerate(registers)], np.int64
        )
        kept = np.full(words, -1, np.int64)
        for word, shift, mask in map(_cut, registers[:2]):
            kept[word] &= ~(mask << shift)
        limits = np.array([step.most_left, step.most, step.capacity, step.later is not None])
        places = self._room("places", 0, np.int32, 1 << (2 * size).bit_length())
        lines = self._room("lines", 0, np.int64, size, words + 3)
        moves = self._room("moves", self._turn, np.int32, size, N + 1)
        _hash(states, kept, moves)
        found, moved, made = _find(states, kept, table, limits, places, lines, moves)
        self._turn = 1 - self._turn
        self._make_room(made, words)
        _lay_out(self.states, table, lines[:found], moves[:moved])
        return moves[:moved]

    def _transferred(self, transfers: list[Transfer], registers: list[Register]) -> Array:
        states, targets = self.states, (transfer.target for transfer in transfers)
        words = max(register.shift for register in (*registers, *targets)) // WORD + 1
        if words > states.shape[1]:
            states = np.pad(states, ((0, 0), (0, words - states.shape[1])))
        if transfers:
            rows = [(*_cut(a), floor, most, *_cut(b), k) for a, floor, most, b, k in transfers]
            _transfer(states, np.array(rows, np.int64))
        return states

    def _make_room(self, size: int, words: int) -> None:
        check_size("the number of states in a row-by-row count", size, MOST_STATES)
        if size > self._widest:
            # Leave a fifth of the memory to the rest of the system.
            more = 1.25 * size - self._widest
            require_memory(more * state_bytes(words, self._vectors), "a row-by-row count")
            self._widest = size
        self.states = self._room("states", self._turn, np.int64, size, words)

    def _room(self, name: str, number: int, dtype: type, *shape: int) -> Array:
        """Reuse memory, since new pages cost more than the work on them."""
        size, held = math.prod(shape), self._buffers.get((name, number))
        if held is None or len(held) < size:
            self._buffers[name, number] = held = np.empty(2 * size, dtype)
        return held[:size].reshape(shape)


class Layer(States):
    """Does as `PlainLayer`, with vectors of residues for the counts."""

    def __init__(self, modulus: Modulus, has_threads: bool) -> None:
        self._modulus, self._lanes = modulus, Lanes(modulus)
        self._primes = [primes.ravel() for primes in self._lanes.primes]
        self._counts = self._binomials = [np.ones(LANES) for _ in self._primes]
        self._has_threads, self._spreading = has_threads, list[Future[None]]()
        super().__init__(len(self._primes))

    def advance(self, transfers: list[Transfer], step: Pass) -> None:
        moves, n = self.move(transfers, step), len(step.links)
        before = self._settled()
        if len(self._binomials[0]) < LANES * (n + 1) * (n + 2) // 2:
            self._binomials = [_pascal(n, primes) for primes in self._primes]
        size = (len(self) + 1) * LANES
        rooms = (self._room(f"counts {k}", self._turn, float, size) for k in range(self._vectors))
        self._counts = [room[-room.ctypes.data // 8 % LANES :] for room in rooms]
        for arrays in zip(before, self._counts, self._primes, self._binomials, strict=True):
            arguments = *arrays, step.level > 0, moves, len(self)
            if self._has_threads and len(self) >= _STATES_PER_THREAD:
                self._spreading.append(in_background(_spread, *arguments))
            else:
                _spread(*arguments)

    def total(self) -> int:
        """At the end every register is 0, so there is one state at most."""
        if not len(self):
            return 0
        fractions = np.array([(counts[:LANES], np.ones(LANES)) for counts in self._settled()])
        return self._modulus.lift(self._lanes.quotients(fractions)[0])

    def _settled(self) -> list[Array]:
        while self._spreading:
            self._spreading.pop().result()
        return self._counts


def _cut(register: Register) -> tuple[int, int, int]:
    return *divmod(register.shift, WORD), register.mask


@helper
def _read(states: Array, state: int, registers: Array, register: int) -> int:
    return states[state, registers[register, 0]] >> registers[register, 1] & registers[register, 2]  # type: ignore[no-any-return]


@kernel(f"none({_TABLE}, {_TABLE})")
def _transfer(states: Array, transfers: Array) -> None:
    for state in range(len(states)):
        for k in range(len(transfers)):
            amount = _read(states, state, transfers, k) - transfers[k, 3]
            amount = min(max(amount, 0), transfers[k, 4]) * transfers[k, 8]
            states[state, transfers[k, 5]] += amount << transfers[k, 6]


@helper
def _is_on(lines: Array, line: int, states: Array, state: int, kept: Integers) -> bool:
    word = 0
    while word < len(kept) and lines[line, word] == states[state, word] & kept[word]:
        word += 1
    return word == len(kept)


@kernel(f"none({_TABLE}, {ROW}, {_MOVES})")
def _hash(states: Array, kept: Integers, moves: Array) -> None:
    """Note the hash of each state's line, so that `_find` can ask for its memory early."""
    for state in range(len(states)):
        code = 0
        for word in range(len(kept)):
            code = (code ^ code >> 29 ^ states[state, word] & kept[word]) * _GOLDEN
        moves[state, LINE] = (code ^ code >> 32) * _GOLDEN >> 32


@kernel(f"UniTuple(i8, 3)({_TABLE}, {ROW}, {_TABLE}, {ROW}, i4[::1], {_TABLE}, {_MOVES})")
def _find(
    states: Array,
    kept: Integers,
    registers: Array,
    limits: Integers,
    places: Array,
    lines: Array,
    moves: Array,
) -> tuple[int, int, int]:
    """Do as `Pass.amounts` for each state. Return the numbers of lines, moves and targets.

    Until the layer is laid out, a move's targets count from the state with nothing left.
    """
    most_left, most_held, capacity, is_binary = limits[0], limits[1], limits[2], limits[3]
    mask, found, moved, made = len(places) - 1, 0, 0, 0
    places[:] = -1
    for state in range(len(states)):
        if state + 2 * _AHEAD < len(states):
            prefetch(places, moves[state + 2 * _AHEAD, LINE] & mask)
            prefetch(lines, places[moves[state + _AHEAD, LINE] & mask] * lines.shape[1])
        place = moves[state, LINE] & mask
        left, held = _read(states, state, registers, 0), _read(states, state, registers, 1)
        above = _read(states, state, registers, 2)
        least = max(0, held - most_held, left - most_left - above * is_binary)
        most = min(left, held - above, capacity)
        higher = 0
        for register in range(len(registers) - 2, 1 if is_binary else len(registers), -1):
            higher += _read(states, state, registers, register)
            most = min(most, left - higher + registers[register, 3])
        if least > most:
            continue
        while places[place] >= 0 and not _is_on(lines, places[place], states, state, kept):
            place = (place + 1) & mask
        line = places[place]
        if line < 0:
            places[place] = line = found
            found += 1
            for word in range(len(kept)):
                lines[line, word] = states[state, word] & kept[word]
            lines[line, LOW], lines[line, HIGH] = left - most, left - least
            lines[line, EXCESS] = held - left
        lines[line, LOW] = min(lines[line, LOW], left - most)
        lines[line, HIGH] = max(lines[line, HIGH], left - least)
        moves[moved, SOURCE], moves[moved, LINE] = state, line
        moves[moved, FIRST], moves[moved, LAST] = least - left, most - left
        moves[moved, LEAST], moves[moved, N] = least, held - above
        moved += 1
    for line in range(found):
        made += lines[line, HIGH] - lines[line, LOW] + 1
    return found, moved, made


@kernel(f"none({_TABLE}, {_TABLE}, {_TABLE}, {_MOVES})")
def _lay_out(states: Array, registers: Array, lines: Array, moves: Array) -> None:
    """Write each line's states, with `left` falling, and aim the moves at them."""
    start = 0
    for line in range(len(lines)):
        for left in range(lines[line, HIGH], lines[line, LOW] - 1, -1):
            for word in range(states.shape[1]):
                states[start, word] = lines[line, word]
            states[start, registers[0, 0]] += left << registers[0, 1]
            states[start, registers[1, 0]] += left + lines[line, EXCESS] << registers[1, 1]
            start += 1
        # From here on this is where the state with nothing left would stand.
        lines[line, LOW] += start - 1
    for k in range(len(moves)):
        moves[k, FIRST] += lines[moves[k, LINE], LOW]
        moves[k, LAST] += lines[moves[k, LINE], LOW]


@kernel(f"{_FLOATS}(i8, {_FLOATS})")
def _pascal(size: int, primes: Array) -> Array:
    """Return C(n, s) at the place n(n + 1)/2 + s, for n up to this size."""
    triangle, prime = np.ones(LANES * (size + 1) * (size + 2) // 2), prime_at(primes, 0)
    for n in range(2, size + 1):
        for at in range(n * (n + 1) // 2 + 1, n * (n + 3) // 2):
            store(triangle, at, reduce(load(triangle, at - n - 1) + load(triangle, at - n), prime))
    return triangle


@kernel(f"none({_FLOATS}, {_FLOATS}, {_FLOATS}, {_FLOATS}, b1, {_MOVES}, i8)")
def _spread(
    before: Array,
    after: Array,
    primes: Array,
    binomials: Array,
    is_bundle: bool,
    moves: Array,
    size: int,
) -> None:
    """Add each count to its targets: times binomials, or else as two steps of a running sum."""
    prime, running = prime_at(primes, 0), splat(0.0)
    after[: size * LANES] = 0.0
    for k in range(len(moves)):
        ahead = min(k + _AHEAD, len(moves) - 1)
        prefetch(after, moves[ahead, FIRST] * LANES)
        prefetch(before, moves[ahead, SOURCE] * LANES)
        count, first, last = load(before, moves[k, SOURCE]), moves[k, FIRST], moves[k, LAST]
        if is_bundle:
            row = moves[k, N] * (moves[k, N] + 1) // 2 + moves[k, LEAST] - first
            for to in range(first, last + 1):
                ways = mul(count, load(binomials, row + to), prime)
                store(after, to, reduce(load(after, to) + ways, prime))
            continue
        store(after, first, reduce(load(after, first) + count, prime))
        if last + 1 < size:
            store(after, last + 1, reduce(load(after, last + 1) - count, prime))
    for to in range(0 if is_bundle else size):
        running = reduce(running + load(after, to), prime)
        store(after, to, running)
