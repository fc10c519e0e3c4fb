"""The compiled form of `LevelSum`, which holds its layers in arrays and counts modulo primes.

A pass lowers two registers by the same amount, so it moves each state along a *line*: the states
that agree in the difference of those two, and in all other registers. The next layer lists the
states of each line together, with `left` falling. So the targets of a state are a range of rows,
and a *move* records that range. A pass has three stages:

1. `_find_moves` finds each state's amounts, and looks up its line in a hash table.
2. `_lay_out` writes the states of the next layer, line by line.
3. `_spread` adds each state's count to its targets, once for each vector of primes.

The first two need no counts, so other threads can do the third while the next pass begins. Sharing
the lines among threads was no faster, since their states then travel between the caches.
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
# A run leaves a fifth of the memory to the rest of the system.
_MEMORY_MARGIN = 1.25
# Memory is prefetched so many turns of a loop before it is used.
_AHEAD = 12
# The multiplier of Fibonacci hashing, 2^64 over the golden ratio, as a signed word.
_GOLDEN = 0x9E3779B97F4A7C15 - 2**64
# A slot of the hash table holds the number of a line, or this.
_EMPTY = -1

# The columns of a move. It takes the state SOURCE along its LINE to the states from FIRST to LAST,
# by the amounts from LEAST up. At a level of a bundle, it chooses among N sinks.
SOURCE, LINE, FIRST, LAST, LEAST, N = range(6)
# A line has the words of its states, with 0 in both registers of the pass. Then come the lowest and
# highest value of `left` on it, and the other register's excess over `left`.
LOW, HIGH, EXCESS = -3, -2, -1
# The rows of a pass's table of registers. Those of `Pass.above` start at ABOVE, and NO_REGISTER is
# the last, so that there is always a row ABOVE.
LEFT, HELD, ABOVE = range(3)
# The columns of a register: where it is in a state, and its entry in `Pass.max_sums`.
IN_WORD, SHIFT, MASK, MAX_SUM = range(4)
# A transfer starts with the first three of those, for its source, and goes on with these.
THRESHOLD, LIMIT, TARGET_WORD, TARGET_SHIFT, FACTOR = range(3, 8)

_TABLE, _FLOATS = "i8[:, ::1]", "f8[::1]"
# FIRST and LAST may wrap round in 32 bits while they are offsets. They end as numbers of states.
_MOVES = "i4[:, ::1]"


class States:
    """The states of a layer without their counts, as a row of words for each."""

    def __init__(self, vectors: int = 0) -> None:
        self.states = np.zeros((1, 1), np.int64)
        # How many vectors of residues go with a state, and the largest layer so far.
        self._vectors = vectors
        self._widest = 1
        self._buffers: dict[tuple[str, int], Array] = {}
        # An array that must outlast the next pass has two buffers, which are used in turn.
        self._turn = 0

    def __len__(self) -> int:
        return len(self.states)

    def move(self, transfers: list[Transfer], step: Pass) -> Array:
        """Go to the next layer, and return the moves. They stay valid during the next call."""
        states = self._transferred(transfers, step)
        size, words = states.shape
        registers, line_mask = _register_table(step), _line_mask(step, words)
        # The hash table is never more than half full.
        slots = self._buffer("slots", 0, np.int32, 1 << (2 * size).bit_length())
        lines = self._buffer("lines", 0, np.int64, size, words + 3)
        moves = self._buffer("moves", self._turn, np.int32, size, N + 1)
        _hash_lines(states, line_mask, moves)
        limits = step.max_left, step.max_held, step.capacity, step.is_binary
        line_count, move_count, next_size = _find_moves(
            states, line_mask, registers, *limits, slots, lines, moves
        )
        self._turn = 1 - self._turn
        self._allocate_states(next_size, words)
        _lay_out(self.states, registers, lines[:line_count], moves[:move_count])
        return moves[:move_count]

    def _transferred(self, transfers: list[Transfer], step: Pass) -> Array:
        """Return the states after the transfers, with more words if a new register needs them."""
        states, targets = self.states, [transfer.target for transfer in transfers]
        registers = [step.left, step.register, *step.above, *targets]
        words = max(register.shift for register in registers) // WORD + 1
        if words > states.shape[1]:
            states = np.pad(states, ((0, 0), (0, words - states.shape[1])))
        if transfers:
            _transfer(states, _transfer_table(transfers))
        return states

    def _allocate_states(self, size: int, words: int) -> None:
        """Make `states` an array of this shape, unless such a layer is too large."""
        check_size("the number of states in a row-by-row count", size, MOST_STATES)
        if size > self._widest:
            more = _MEMORY_MARGIN * size - self._widest
            require_memory(more * state_bytes(words, self._vectors), "a row-by-row count")
            self._widest = size
        self.states = self._buffer("states", self._turn, np.int64, size, words)

    def _buffer(self, name: str, turn: int, dtype: type, *shape: int) -> Array:
        """Return an array to fill. It is reused, as new pages cost more than the work on them."""
        size = math.prod(shape)
        buffer = self._buffers.get((name, turn))
        if buffer is None or len(buffer) < size:
            buffer = self._buffers[name, turn] = np.empty(2 * size, dtype)
        return buffer[:size].reshape(shape)


class Layer(States):
    """The twin of `PlainLayer`, which holds each count as vectors of residues."""

    def __init__(self, modulus: Modulus, has_threads: bool) -> None:
        self._modulus = modulus
        self._lanes = Lanes(modulus)
        # These three have an array for each vector of primes.
        self._primes = [primes.ravel() for primes in self._lanes.primes]
        self._counts = [np.ones(LANES) for _ in self._primes]
        self._binomials = [np.ones(LANES) for _ in self._primes]
        self._has_threads = has_threads
        # The calls of `_spread` that other threads may not have ended yet.
        self._spreading: list[Future[None]] = []
        super().__init__(len(self._primes))

    def advance(self, transfers: list[Transfer], step: Pass) -> None:
        moves = self.move(transfers, step)
        before = self._finished_counts()
        n = len(step.links)
        if len(self._binomials[0]) < LANES * _start_of_row(n + 1):
            self._binomials = [_pascal(n, primes) for primes in self._primes]
        self._counts = [self._new_counts(vector) for vector in range(self._vectors)]
        for arrays in zip(before, self._counts, self._primes, self._binomials, strict=True):
            arguments = *arrays, step.level > 0, moves, len(self)
            if self._has_threads and len(self) >= _STATES_PER_THREAD:
                self._spreading.append(in_background(_spread, *arguments))
            else:
                _spread(*arguments)

    def total(self) -> int:
        """Return the count after the last pass, when no state but 0 can remain."""
        if not len(self):
            return 0
        residues = [counts[:LANES] for counts in self._finished_counts()]
        fractions = np.array([(numerators, np.ones(LANES)) for numerators in residues])
        return self._modulus.lift(self._lanes.quotients(fractions)[0])

    def _finished_counts(self) -> list[Array]:
        """Wait for the other threads, and return the counts."""
        while self._spreading:
            self._spreading.pop().result()
        return self._counts

    def _new_counts(self, vector: int) -> Array:
        """Return an array for the layer's counts, at an address that is aligned to a vector."""
        floats = self._buffer(f"counts {vector}", self._turn, float, (len(self) + 1) * LANES)
        address = floats.ctypes.data // floats.itemsize
        return floats[-address % LANES :]


def _located(register: Register) -> tuple[int, int, int]:
    """Return the columns IN_WORD, SHIFT and MASK of a register."""
    word, shift = divmod(register.shift, WORD)
    return word, shift, register.mask


def _register_table(step: Pass) -> Array:
    registers = [step.left, step.register, *step.above, NO_REGISTER]
    max_sums = [0] * len(registers)
    if step.max_sums is not None:
        max_sums[ABOVE:-1] = step.max_sums
    rows = [(*_located(register), max_sums[k]) for k, register in enumerate(registers)]
    return np.array(rows, np.int64)


def _transfer_table(transfers: list[Transfer]) -> Array:
    rows = [
        (*_located(source), threshold, limit, *divmod(target.shift, WORD), factor)
        for source, threshold, limit, target, factor in transfers
    ]
    return np.array(rows, np.int64)


def _line_mask(step: Pass, words: int) -> Array:
    """Return the bits of each word that the pass does not change.

    They are enough to tell the lines apart. All needs less `left` have the same sum in every state,
    so the other registers decide the difference of the pass's two.
    """
    line_mask = np.full(words, -1, np.int64)
    for register in (step.left, step.register):
        word, shift, mask = _located(register)
        line_mask[word] &= ~(mask << shift)
    return line_mask


@helper
def _read(states: Array, state: int, table: Array, row: int) -> int:
    """Return a state's value of the register that this row of the table starts with."""
    word = states[state, table[row, IN_WORD]]
    return (word >> table[row, SHIFT]) & table[row, MASK]  # type: ignore[no-any-return]


@kernel(f"none({_TABLE}, {_TABLE})")
def _transfer(states: Array, transfers: Array) -> None:
    """Do as `transferred` for each state, in place."""
    for state in range(len(states)):
        for k in range(len(transfers)):
            amount = _read(states, state, transfers, k) - transfers[k, THRESHOLD]
            amount = min(max(amount, 0), transfers[k, LIMIT]) * transfers[k, FACTOR]
            states[state, transfers[k, TARGET_WORD]] += amount << transfers[k, TARGET_SHIFT]


@helper
def _is_on(lines: Array, line: int, states: Array, state: int, line_mask: Integers) -> bool:
    word = 0
    while word < len(line_mask) and lines[line, word] == (states[state, word] & line_mask[word]):
        word += 1
    return word == len(line_mask)


@kernel(f"none({_TABLE}, {ROW}, {_MOVES})")
def _hash_lines(states: Array, line_mask: Integers, moves: Array) -> None:
    """Put the hash of each state's line in the column LINE, so that `_find_moves` can prefetch."""
    for state in range(len(states)):
        code = 0
        for word in range(len(line_mask)):
            code = (code ^ (code >> 29) ^ (states[state, word] & line_mask[word])) * _GOLDEN
        moves[state, LINE] = ((code ^ (code >> 32)) * _GOLDEN) >> 32


@kernel(f"UniTuple(i8, 3)({_TABLE}, {ROW}, {_TABLE}, i8, i8, i8, b1, i4[::1], {_TABLE}, {_MOVES})")
def _find_moves(
    states: Array,
    line_mask: Integers,
    registers: Array,
    max_left: int,
    max_held: int,
    capacity: int,
    is_binary: bool,
    slots: Array,
    lines: Array,
    moves: Array,
) -> tuple[int, int, int]:
    """Fill in the lines and the moves. Return their numbers, and the size of the next layer.

    For now, FIRST and LAST are offsets from the row where the line would have `left` = 0.
    """
    slot_mask = len(slots) - 1
    slots[:] = _EMPTY
    line_count = move_count = 0
    for state in range(len(states)):
        if state + 2 * _AHEAD < len(states):
            prefetch(slots, moves[state + 2 * _AHEAD, LINE] & slot_mask)
            prefetch(lines, slots[moves[state + _AHEAD, LINE] & slot_mask] * lines.shape[1])
        slot = moves[state, LINE] & slot_mask

        # Find the amounts, as `Pass.amounts` does.
        left = _read(states, state, registers, LEFT)
        held = _read(states, state, registers, HELD)
        above = _read(states, state, registers, ABOVE)
        may_keep = max_left + above if is_binary else max_left
        least = max(0, held - max_held, left - may_keep)
        most = min(left, held - above, capacity)
        if is_binary:
            tail_sum = 0
            for row in range(len(registers) - 2, ABOVE - 1, -1):
                tail_sum += _read(states, state, registers, row)
                most = min(most, left - tail_sum + registers[row, MAX_SUM])
        if least > most:
            continue

        # Look up the line by linear probing, or start a new one, and widen it to the targets.
        while slots[slot] >= 0 and not _is_on(lines, slots[slot], states, state, line_mask):
            slot = (slot + 1) & slot_mask
        line = slots[slot]
        if line < 0:
            slots[slot] = line = line_count
            line_count += 1
            for word in range(len(line_mask)):
                lines[line, word] = states[state, word] & line_mask[word]
            lines[line, LOW], lines[line, HIGH] = left - most, left - least
            lines[line, EXCESS] = held - left
        lines[line, LOW] = min(lines[line, LOW], left - most)
        lines[line, HIGH] = max(lines[line, HIGH], left - least)

        # As move_count ≤ state, this overwrites no hash that is still needed.
        moves[move_count, SOURCE], moves[move_count, LINE] = state, line
        moves[move_count, FIRST], moves[move_count, LAST] = least - left, most - left
        moves[move_count, LEAST], moves[move_count, N] = least, held - above
        move_count += 1
    next_size = 0
    for line in range(line_count):
        next_size += lines[line, HIGH] - lines[line, LOW] + 1
    return line_count, move_count, next_size


@kernel(f"none({_TABLE}, {_TABLE}, {_TABLE}, {_MOVES})")
def _lay_out(states: Array, registers: Array, lines: Array, moves: Array) -> None:
    """Write each line's states, with `left` falling, and turn the moves' offsets into rows."""
    state = 0
    for line in range(len(lines)):
        for left in range(lines[line, HIGH], lines[line, LOW] - 1, -1):
            for word in range(states.shape[1]):
                states[state, word] = lines[line, word]
            held = left + lines[line, EXCESS]
            states[state, registers[LEFT, IN_WORD]] += left << registers[LEFT, SHIFT]
            states[state, registers[HELD, IN_WORD]] += held << registers[HELD, SHIFT]
            state += 1
        # From here on, LOW is the row where the line would have `left` = 0.
        lines[line, LOW] += state - 1
    for k in range(len(moves)):
        moves[k, FIRST] += lines[moves[k, LINE], LOW]
        moves[k, LAST] += lines[moves[k, LINE], LOW]


@helper
def _start_of_row(n: int) -> int:
    """Return the position of C(n, 0) in Pascal's triangle, written out row after row."""
    return n * (n + 1) // 2


@kernel(f"{_FLOATS}(i8, {_FLOATS})")
def _pascal(last_row: int, primes: Array) -> Array:
    """Return Pascal's triangle modulo these primes, by C(n, s) = C(n − 1, s − 1) + C(n − 1, s)."""
    prime = prime_at(primes, 0)
    triangle = np.ones(LANES * _start_of_row(last_row + 1))
    for n in range(2, last_row + 1):
        row, previous = _start_of_row(n), _start_of_row(n - 1)
        for s in range(1, n):
            binomial = load(triangle, previous + s - 1) + load(triangle, previous + s)
            store(triangle, row + s, reduce(binomial, prime))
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
    """Add each move's count to its targets, which are among the `size` states of the next layer.

    In a bundle, the target of the amount s gets C(n, s) times the count. Along a link all targets
    get the same, so it is added at the first, subtracted after the last, and summed up at the end.
    """
    prime = prime_at(primes, 0)
    after[: size * LANES] = 0.0
    for k in range(len(moves)):
        ahead = min(k + _AHEAD, len(moves) - 1)
        prefetch(after, moves[ahead, FIRST] * LANES)
        prefetch(before, moves[ahead, SOURCE] * LANES)
        count = load(before, moves[k, SOURCE])
        first, last = moves[k, FIRST], moves[k, LAST]
        if is_bundle:
            to_binomial = _start_of_row(moves[k, N]) + moves[k, LEAST] - first
            for target in range(first, last + 1):
                ways = mul(count, load(binomials, to_binomial + target), prime)
                store(after, target, reduce(load(after, target) + ways, prime))
        else:
            store(after, first, reduce(load(after, first) + count, prime))
            if last + 1 < size:
                store(after, last + 1, reduce(load(after, last + 1) - count, prime))
    if not is_bundle:
        running = splat(0.0)
        for target in range(size):
            running = reduce(running + load(after, target), prime)
            store(after, target, running)
