"""The compiled part of `PartitionSum`: adds and removes horizontal strips by additions alone.

Let d_j = λ_j − λ_(j+1). Partitions stand by size, and then by d_k, …, d_2, each descending. Those
that share d_k to d_(j+1) form a *branch* of level j, with one contiguous piece for each size. The
sweep F[λ] += F[λ − e_j] stays within a branch and pairs contiguous runs. So a strip is one search
through the branches, of which all but the largest fit the cache.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...._geometry.searches import Integers
from ...._runtime.compiler import helper, kernel
from ...._runtime.jobs import carry_on
from ...modular.primes import LANES
from ...modular.vector import Array, Prime, dot, load, prime_at, reduce, store
from .moves import Move, Partitions
from .partition_sum import partition_counts

# A call visits so many branches, which takes some milliseconds.
_BRANCHES = 20_000
_FLOATS, _TABLE = "f8[::1]", "i8[:, ::1]"


class Strips:
    """A layer is an array with a vector of residues for each partition."""

    def __init__(self, moves: Sequence[Move], primes: Sequence[int]) -> None:
        self._primes = np.array(primes, np.float64)
        rows, size = max(move.rows for move in moves), max(move.after.size for move in moves)
        self._counts = partition_counts(rows, size, np.int64)
        entries = max(self._counts[m.rows, m.sizes.start : m.sizes.stop].sum() for m in moves)
        room = np.empty((entries + 1) * LANES)
        self._room = room[-room.ctypes.data // 8 % LANES :]

    def first(self) -> Array:
        return np.ones(LANES)

    def moved(self, layer: Array, move: Move) -> Array:
        sizes = move.sizes
        ends = np.zeros(sizes.stop, np.int64)
        ends[sizes.start :] = self._counts[move.rows, sizes.start : sizes.stop].cumsum()
        values = self._room[: ends[-1] * LANES]
        values.fill(0.0)

        def piece(of: Partitions) -> Array:
            """The partitions with fewer rows come last."""
            return values[
                (ends[of.size] - self._counts[of.rows, of.size]) * LANES : ends[of.size] * LANES
            ]

        piece(move.before)[:] = layer
        if move.takes:
            self._strip(values, ends, move.before, sizes.start, False)
        if move.sends:
            self._strip(values, ends, move.after, sizes.start, True)
        return piece(move.after).copy()

    def inner_product(self, left: Array, right: Array) -> list[int]:
        return list(map(int, _inner_product(left, right, self._primes)))

    def _strip(self, values: Array, ends: Integers, top: Partitions, least: int, add: bool) -> None:
        starts = np.zeros((top.rows + 1, top.size + 1), np.int64)
        starts[0] = ends[: top.size + 1] - self._counts[top.rows, : top.size + 1]
        path, depth = np.zeros((top.rows + 1, 3), np.int64), 0 if top.rows else -1
        path[0] = top.rows, top.size, 0
        while depth >= 0:
            carry_on()
            depth = _search(
                values, self._primes, self._counts, starts, path, depth, top.size - least, add
            )


@helper
def _run(values: Array, larger: int, smaller: int, length: int, add: bool, prime: Prime) -> None:
    to, source = (larger, smaller) if add else (smaller, larger)
    for k in range(length):
        store(values, to + k, reduce(load(values, to + k) + load(values, source + k), prime))


@helper
def _sweep(
    values: Array,
    counts: Array,
    starts: Integers,
    row: int,
    least: int,
    most: int,
    add: bool,
    prime: Prime,
) -> None:
    """Lengthen or shorten a row by any amount, in a branch whose sizes are least to most."""
    for k in range(most - least):
        size = least + 1 + k if add else most - k
        # The rows above hold `rest`. Before each run stand the partitions with a larger d_row.
        for rest in range(size % row, size - row + 1 if row > 1 else 1, row):
            larger = starts[size] + (counts[row, rest - row] if rest >= row else 0)
            smaller = starts[size - 1] + (counts[row, rest - 1] if rest else 0)
            _run(values, larger, smaller, counts[row - 1, rest], add, prime)


@helper
def _sweep_two(
    values: Array, starts: Integers, least: int, most: int, add: bool, prime: Prime
) -> None:
    """Sweep both rows of a branch of level 2, where each pair of sizes makes a single run."""
    for second in (add, not add):
        for k in range(most - least):
            size = least + 1 + k if add else most - k
            odd = size & 1
            if second:
                _run(values, starts[size], starts[size - 1] + odd, size >> 1, add, prime)
            else:
                _run(values, starts[size] + 1 - odd, starts[size - 1], (size + 1) >> 1, add, prime)


@kernel(f"i8({_FLOATS}, {_FLOATS}, {_TABLE}, {_TABLE}, {_TABLE}, i8, i8, b1)")
def _search(
    values: Array,
    primes: Array,
    counts: Array,
    starts: Array,
    path: Array,
    depth: int,
    span: int,
    add: bool,
) -> int:
    """Go on with the search, and return the depth that it has reached: −1 at the end.

    For each depth, `path` holds a branch's level, its largest size and its next d, and `starts`
    its pieces. Adding takes the rows from the last to the first, and removing the other way.
    """
    prime = prime_at(primes, 0)
    for _ in range(_BRANCHES):
        row, most, d = path[depth, 0], path[depth, 1], path[depth, 2]
        least, inner = max(0, most - span), most - row * d
        is_done = inner <= 0 or row <= 2
        if row == 2:
            _sweep_two(values, starts[depth], least, most, add, prime)
        elif d == 0 if add else is_done:
            _sweep(values, counts, starts[depth], row, least, most, add, prime)
        if is_done:
            depth -= 1
            if depth < 0:
                break
            continue
        for size in range(max(0, inner - span), inner + 1):
            skipped = counts[row, size - row] if size >= row else 0
            starts[depth + 1, size] = starts[depth, size + row * d] + skipped
        path[depth, 2] += 1
        depth += 1
        path[depth, 0], path[depth, 1], path[depth, 2] = max(2, min(row - 1, inner)), inner, 0
    return depth


@kernel(f"{_FLOATS}({_FLOATS}, {_FLOATS}, {_FLOATS})")
def _inner_product(left: Array, right: Array, primes: Array) -> Array:
    result = np.zeros(LANES)
    store(result, 0, dot(left, 0, right, 0, 1, len(left) // LANES, prime_at(primes, 0)))
    return result
