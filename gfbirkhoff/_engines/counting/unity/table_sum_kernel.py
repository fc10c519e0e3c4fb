"""The compiled part of `TableSum`: searches the torus, and works through the table's tracks.

A point is held as its exponent m in x = ω^m, and a strip has a vector for each exponent.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from ...._runtime.compiler import ROW, VECTORS, allocator, helper, kernel
from ...modular.lanes import Lanes
from ...modular.primes import LANES, Modulus
from ...modular.vector import (
    Array,
    Prime,
    Vector,
    dot,
    inverse,
    load,
    mul,
    power,
    prime_at,
    reduce,
    splat,
    store,
    vectors,
)
from .pair_kernel import pair_sums
from .table import Torus
from .tracks import tracks_of

# Leaves are raised to their powers in batches that fit the processor's fastest cache.
_BATCH = 64
# What the kernel knows of each column: its exponents; whether it shares its class with the one
# before, and with all later ones; the hop of the later ones; the power of x in the summand;
# and where its steps and reads begin.
LOW, HIGH, HOP, TIED, ONWARD, AHEAD, TURN, STEPS, READS = range(9)
_TABLE = "i8[:, ::1]"


def sums(
    torus: Torus, modulus: Modulus, qs: Sequence[int], ranges: Sequence[tuple[int, int]]
) -> list[int]:
    """Do as `plain_sum`, for each q."""
    if torus.table.is_pair:
        return pair_sums(torus, modulus, qs, ranges)
    tracks, period, axes = tracks_of(torus.table), torus.period, torus.axes
    steps, reads = (list(accumulate(map(len, x), initial=0)) for x in (tracks.steps, tracks.reads))
    hops = [period // axis.points for axis in axes]
    columns = np.zeros((len(axes) + 1, READS + 1), np.int64)
    columns[:, STEPS], columns[:, READS] = steps, reads
    for j, (points, position, width) in enumerate(axes):
        low, high = ranges[j] if j < len(ranges) else (0, points)
        columns[j, :STEPS] = (
            *(low * hops[j], high * hops[j], hops[j]),
            *(position > 0, width - position == len(axes) - j, min(hops[j + 1 :], default=1)),
            -(torus.column_sums[j] + tracks.excess[j]) % period,
        )
    degrees = [
        total + sum(cell.copies for cell in row.cells) - 1
        for total, row in zip(torus.row_sums, torus.table.rows, strict=True)
    ]
    lanes = Lanes(modulus, len(qs))
    omega = pow(modulus.root_of_unity, modulus.order // period, modulus.value)
    fractions = _total(
        period,
        tracks.strips,
        tracks.excess_weight,
        columns,
        np.array([(*start[:-1], degrees[start.row]) for start in tracks.starts], np.int64),
        np.array(list(chain(*tracks.steps)), np.int64).reshape(-1, 5),
        np.array(list(chain(*tracks.reads)), np.int64),
        np.array(list(tracks.gaps), np.int64),
        lanes.primes,
        lanes.pack([(omega, q) for q in qs]),
    )
    return lanes.quotients(fractions)


class TableRoom(NamedTuple):
    period: int
    columns: Array
    steps: Array
    reads: Array
    strips: Array
    # G at the exponents from −period to period; each column's power of x; and 1/k.
    gaps: Array
    turns: Array
    reciprocals: Array
    # For each column: its point, how often that is repeated, and the summand so far.
    points: Array
    runs: Array
    factors: Array
    # The waiting leaves: the product of their simple factors, scratch, and each base of a power.
    leaves: Array
    batch: int


@allocator
def _room(
    period: int, strips: int, depth: int, columns: Array, steps: Array, reads: Array, gaps: int
) -> TableRoom:
    size, batch = len(columns), _BATCH + period
    bases = 0
    for read in range(columns[size - 2, READS], len(reads)):
        bases += reads[read, 1] > 1
    return TableRoom(
        period,
        columns,
        steps,
        reads,
        vectors(strips * period),
        vectors(2 * gaps * period),
        vectors(size * period),
        vectors(max(size, depth)),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        vectors(size),
        vectors((2 + bases) * batch),
        batch,
    )


@helper
def _fill_circle(room: TableRoom, omega: Vector, prime: Prime) -> int:
    """Fill the reciprocals, the turns, and after those the powers of ω. Return their start."""
    period, columns, turns = room.period, room.columns, room.turns
    circle, x = (len(columns) - 1) * period, splat(1.0)
    for m in range(period):
        store(turns, circle + m, x)
        x = mul(x, omega, prime)
    for k in range(1, len(room.reciprocals) // LANES):
        store(room.reciprocals, k, inverse(splat(float(k)), prime))
    for j in range(len(columns) - 1):
        turn = 0
        for m in range(period):
            store(turns, j * period + m, load(turns, circle + turn))
            turn += columns[j, TURN]
            turn -= period * (turn >= period)
    return circle


@helper
def _fill_gaps(room: TableRoom, circle: int, q: Vector, gaps: Array, prime: Prime) -> None:
    """Invert each q^δ·ω^m − 1, all through one inverse. The entry for δ = m = 0 is never used."""
    period, table, one, back = room.period, room.gaps, splat(1.0), inverse(q, prime)
    for gap in range(len(gaps)):
        ratio = power(q if gaps[gap] > 0 else back, abs(gaps[gap]), prime)
        start, first, product = 2 * gap * period, 0 if gap else 1, one
        for m in range(first, period):
            difference = mul(ratio, load(room.turns, circle + m), prime) - one
            store(table, start + m, product)
            store(table, start + period + m, difference)
            product = mul(product, difference, prime)
        product = inverse(product, prime)
        for m in range(period - 1, first - 1, -1):
            entry = mul(product, load(table, start + m), prime)
            product = mul(product, load(table, start + period + m), prime)
            store(table, start + m, entry)
            store(table, start + period + m, entry)


@helper
def _fill_starts(room: TableRoom, circle: int, q: Vector, starts: Array, prime: Prime) -> None:
    """With no letter yet, E_k[y] = C(R, k)·y^R for the degree R of f."""
    period = room.period
    for track in range(len(starts)):
        strip, degree = starts[track, 0], starts[track, 3]
        scale = power(power(q, starts[track, 2], prime), degree, prime)
        for k in range(starts[track, 1]):
            if k:
                ratio = mul(splat(degree - k + 1.0), load(room.reciprocals, k), prime)
                scale = mul(scale, ratio, prime)
            turn, step = 0, degree % period
            for m in range(period):
                entry = mul(scale, load(room.turns, circle + turn), prime)
                store(room.strips, (strip + k) * period + m, entry)
                turn += step
                turn -= period * (turn >= period)


@helper
def _add_letters(room: TableRoom, j: int, a: int, prime: Prime) -> None:
    """Make the steps of column j at the point a, for the points that later columns may take."""
    period, columns, steps, _, strips, gaps = room[:6]
    first, hop = a * columns[j, ONWARD], columns[j, AHEAD]
    for step in range(columns[j, STEPS], columns[j + 1, STEPS]):
        source, target = steps[step, 0] * period, steps[step, 1] * period
        pivot, gap = load(strips, steps[step, 3] * period + a), steps[step, 4]
        table = (2 * gap + 1) * period - a
        y = first
        while y < period:
            entry = mul(load(strips, source + y) - pivot, load(gaps, table + y), prime)
            store(strips, target + y, entry)
            y += hop
        for k in range(steps[step, 2]):
            if k:
                y = first
                while y < period:
                    before = load(strips, target - period + y)
                    entry = mul(load(strips, source + y) - before, load(gaps, table + y), prime)
                    store(strips, target + y, reduce(entry - before, prime))
                    y += hop
            if not gap:
                store(strips, target + a, load(strips, source + period + a))
            source, target = source + period, target + period


@helper
def _factor(room: TableRoom, j: int, a: int, prime: Prime) -> Vector:
    """Return the summand's factors that are known once column j is at the point a."""
    columns, reads = room.columns, room.reads
    factor = mul(load(room.factors, j), load(room.turns, j * room.period + a), prime)
    room.runs[j] = room.runs[j - 1] + 1 if columns[j, TIED] and a == room.points[j - 1] else 1
    if room.runs[j] > 1:
        factor = mul(factor, load(room.reciprocals, room.runs[j]), prime)
    for read in range(columns[j, READS], columns[j + 1, READS]):
        value = load(room.strips, reads[read, 0] * room.period + a)
        if reads[read, 1] > 1:
            value = power(value, reads[read, 1], prime)
        factor = mul(factor, value, prime)
    return factor


@helper
def _add_leaves(room: TableRoom, j: int, factor: Vector, count: int, prime: Prime) -> int:
    """Append a leaf for each point of the last column, and return how many now wait."""
    period, columns, _, reads, strips = room[:5]
    leaves, first, hop = room.leaves, room.points[j - 1] * columns[j, TIED], columns[j, HOP]
    end, y = count, first
    while y < period:
        store(leaves, end, mul(factor, load(room.turns, j * period + y), prime))
        end, y = end + 1, y + hop
    if columns[j, TIED]:
        repeated = load(room.reciprocals, room.runs[j - 1] + 1)
        store(leaves, count, mul(load(leaves, count), repeated, prime))
    base = room.batch
    for read in range(columns[j, READS], len(reads)):
        at = reads[read, 0] * period + first
        if reads[read, 1] == 1:
            for k in range(count, end):
                store(leaves, k, mul(load(leaves, k), load(strips, at), prime))
                at += hop
        else:
            base += room.batch
            for k in range(count, end):
                store(leaves, base + k, load(strips, at))
                at += hop
    return end


@helper
def _sum_of_leaves(room: TableRoom, count: int, prime: Prime) -> Vector:
    """Raise all bases to their powers together, by Horner's rule on the bits, and add up."""
    reads, leaves, scratch = room.reads, room.leaves, room.batch
    first, bit = room.columns[len(room.columns) - 2, READS], 1
    for read in range(first, len(reads)):
        while 2 * bit <= reads[read, 1]:
            bit *= 2
    if bit == 1:
        for k in range(count):
            store(leaves, scratch + k, splat(1.0))
    product = 0
    while bit:
        for k in range(count if product else 0):
            value = load(leaves, product + k)
            store(leaves, scratch + k, mul(value, value, prime))
        product, base = scratch if product else 0, scratch
        for read in range(first, len(reads)):
            base += room.batch * (reads[read, 1] > 1)
            if reads[read, 1] > 1 and reads[read, 1] & bit:
                for k in range(count if product else 0):
                    value = mul(load(leaves, product + k), load(leaves, base + k), prime)
                    store(leaves, scratch + k, value)
                product = scratch if product else base
        bit //= 2
    return dot(leaves, 0, leaves, scratch, 1, count, prime)


@helper
def _search(room: TableRoom, prime: Prime) -> Vector:
    columns, points, last = room.columns, room.points, len(room.columns) - 2
    total, count, j = splat(0.0), 0, 0
    points[0] = 0
    store(room.factors, 0, splat(1.0))
    while j >= 0:
        if points[j] >= columns[j, HIGH]:
            j -= 1
        else:
            factor = _factor(room, j, points[j], prime)
            _add_letters(room, j, points[j], prime)
            if j + 1 < last:
                j += 1
                store(room.factors, j, factor)
                points[j] = max(columns[j, LOW], points[j - 1] * columns[j, TIED])
                continue
            count = _add_leaves(room, last, factor, count, prime)
            if count >= _BATCH:
                total, count = reduce(total + _sum_of_leaves(room, count, prime), prime), 0
        points[j] += columns[j, HOP]
    return reduce(total + _sum_of_leaves(room, count, prime), prime)


@kernel(
    f"{VECTORS}(i8, i8, i8, {_TABLE}, {_TABLE}, {_TABLE}, {_TABLE}, {ROW}, {VECTORS}, {VECTORS})"
)
def _total(
    period: int,
    strips: int,
    excess_weight: int,
    columns: Array,
    starts: Array,
    steps: Array,
    reads: Array,
    gaps: Array,
    primes: Array,
    constants: Array,
) -> Array:
    """Return each lane's sum, and the power of q that it is too large by."""
    fractions = np.zeros((len(primes), 2, LANES))
    room = _room(period, strips, starts[:, 1].max(), columns, steps, reads, len(gaps))
    for group in range(len(primes)):
        prime, q = prime_at(primes, group), load(constants, 2 * group + 1)
        circle = _fill_circle(room, load(constants, 2 * group), prime)
        _fill_gaps(room, circle, q, gaps, prime)
        _fill_starts(room, circle, q, starts, prime)
        store(fractions, 2 * group, _search(room, prime))
        store(fractions, 2 * group + 1, power(q, excess_weight, prime))
    return fractions
