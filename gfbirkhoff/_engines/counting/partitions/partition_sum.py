"""Counts by Pieri's rule: the flow in transit is a sum of Schur functions of the nodes to come."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from ...._runtime import costs
from ...._runtime.jobs import Node, carry_on
from ...._runtime.limits import HUGE, from_logarithm, saturated
from ...._runtime.processor import vector_slowdown
from ...modular.primes import LANES, Modulus, primes_needed, vectors_needed
from ..count_bits import value_bits
from ..problem import Cost, CountJob, Problem
from .moves import Move, moves_for, needed, route_of

Schur = dict[tuple[int, ...], int]

# Past so many additions a walk is out of reach, and not worth a sharp bound on its result.
_HOPELESS_ADDITIONS = 1e14
_SAMPLED_MOVES = 256
# Partitions are counted exactly up to these many rows and this size.
_TABLE_ROWS, _TABLE_SIZE = 64, 1024


@dataclass(frozen=True)
class PartitionSum(CountJob):
    """The node (t, k) is the whole walk for the dilation t, modulo the k-th vector of primes."""

    kind = "partitions"
    kernel_module = f"{__name__}_kernel"
    method = "walks on partitions"

    problem: Problem
    dilations: tuple[int, ...] = ()

    def cost(self, dilation: int) -> Cost:
        moves = _moves(self.problem, dilation)
        if moves is None:
            return Cost(0.0)
        additions, entries = _work(moves)
        if self.compiled:
            each = costs.COMPILED_STRIP_STEP * vector_slowdown()
            seconds, memory = additions * each + len(moves) * costs.STRIP_MOVE, 8 * LANES * entries
        else:
            seconds, memory = additions * costs.STRIP_STEP, 300 * entries
        seconds += memory * costs.NEW_BYTE
        if additions > _HOPELESS_ADDITIONS:
            return Cost(min(HUGE, seconds), memory)
        return Cost(seconds * _vectors(self.problem, dilation), memory)

    def count(self, total: int, dilation: int) -> int:
        return total and self._modulus(dilation).lift(total)

    def start(self) -> list[Node]:
        # The longest walks come last, so they are taken first.
        dilations = [t for t in self.dilations if _moves(self.problem, t) is not None]
        dilations.sort(key=self.cost)
        return [(t, k) for t in dilations for k in range(_vectors(self.problem, t))]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        t, vector = stack.pop()
        moves, modulus = _moves(self.problem, t), self._modulus(t)
        assert moves is not None
        lanes = slice(vector * LANES, (vector + 1) * LANES)
        strips = (
            self.kernel().Strips(moves, modulus.primes[lanes]) if self.compiled else PlainStrips()
        )
        half, layers = needed(moves), [strips.first()]
        for move in half:
            layers = [layers[-1], strips.moved(layers[-1], move)]
        # By Cauchy's identity, the flows across a cut are the inner product of its two sides.
        other = strips.first() if len(half) == len(moves) else layers[1 - len(moves) % 2]
        residues = strips.inner_product(layers[1], other)
        totals[t] += sum(map(int.__mul__, residues, modulus.idempotents[lanes])) % modulus.value
        return self.cost(t).seconds / _vectors(self.problem, t)

    def _modulus(self, dilation: int) -> Modulus:
        return _of_size(LANES * _vectors(self.problem, dilation))


_of_size = lru_cache(maxsize=16)(Modulus.of_size)


class PlainStrips:
    """The kernel's twin. A layer maps each partition, without zeros, to its coefficient."""

    def first(self) -> Schur:
        return {(): 1}

    def moved(self, layer: Schur, move: Move) -> Schur:
        rows, sizes = move.rows, move.sizes
        # A last row of 0 bounds the others.
        terms = {shape + (0,) * (rows + 1 - len(shape)): count for shape, count in layer.items()}
        for row in range(rows) if move.takes else ():
            terms = _swept(terms, row, -1, sizes.start)
        terms = {shape: count for shape, count in terms.items() if not shape[move.after.rows]}
        for row in reversed(range(move.after.rows)) if move.sends else ():
            terms = _swept(terms, row, 1, move.after.size)
        return {
            tuple(filter(None, shape)): count
            for shape, count in terms.items()
            if sum(shape) == move.after.size
        }

    def inner_product(self, left: Schur, right: Schur) -> list[int]:
        return [sum(count * right.get(shape, 0) for shape, count in left.items())] * LANES


def _swept(terms: Schur, row: int, direction: int, size: int) -> Schur:
    """Lengthen or shorten a row by any amount, as far as its neighbour and this size allow."""
    carry_on()
    lines: dict[tuple[tuple[int, ...], ...], dict[int, int]] = defaultdict(dict)
    for shape, count in terms.items():
        lines[shape[:row], shape[row + 1 :]][shape[row]] = count
    result = {}
    for (above, below), counts in lines.items():
        end = size - sum(above) - sum(below)
        if direction > 0:
            lengths = range(min(counts), min((end, *above[-1:])) + 1)
        else:
            lengths = range(max(counts), max(end, below[0]) - 1, -1)
        running = 0
        for length in lengths:
            running += counts.get(length, 0)
            result[(*above, length, *below)] = running
    return result


def _moves(problem: Problem, dilation: int) -> list[Move] | None:
    return moves_for(route_of(problem.block) or (), problem.supply(dilation))


def _vectors(problem: Problem, dilation: int) -> int:
    return vectors_needed(primes_needed(value_bits(problem, dilation)))


def _work(moves: list[Move]) -> tuple[float, float]:
    """Estimate a walk's additions, and the most partitions that it holds at once."""
    additions = most = 0.0
    half = needed(moves)
    spacing = len(half) // _SAMPLED_MOVES + 1
    for move in half[::spacing]:
        sizes, rows = move.sizes, move.rows
        entries = _partitions(rows, sizes[-1], sizes.start)
        # Of a partition's rows only those with a corner take part: about √size at most.
        corners = min(rows, 0.8 * math.sqrt(saturated(sizes[-1])))
        additions += spacing * entries * (1 + corners * (move.takes + move.sends))
        most = max(most, entries + 3 * _partitions(rows, sizes[-1], sizes[-1]))
    return min(HUGE, additions), most


def _partitions(rows: int, most: int, least: int) -> float:
    """Estimate the number of partitions with at most these rows, and a size in this range."""
    if most < _TABLE_SIZE:
        return float(_table()[min(rows, _TABLE_ROWS), least : most + 1].sum())
    rows = min(rows, _TABLE_ROWS)
    top = (rows - 1) * math.log(most + rows**2 // 4) - math.lgamma(rows + 1) - math.lgamma(rows)
    return from_logarithm(top + math.log(min(most - least, most // rows) + 1))


@cache
def _table() -> Any:
    return partition_counts(_TABLE_ROWS, _TABLE_SIZE - 1, float)


def partition_counts(rows: int, size: int, dtype: Any) -> Any:
    """Return the table of the number of partitions with at most j rows and the size s."""
    import numpy as np

    table = np.zeros((rows + 1, size + rows + 1), dtype)
    table[0, 0] = 1
    for j in range(1, rows + 1):
        width = (size // j + 1) * j
        table[j, :width] = table[j - 1, :width].reshape(-1, j).cumsum(0).ravel()
    return table[:, : size + 1].copy()
