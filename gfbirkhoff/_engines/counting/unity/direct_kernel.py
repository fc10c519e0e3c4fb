"""Sums h_t^n·x_1⋯x_n over the sets of single points one by one, by divided differences.

B[y] = y·h_t(P, y) at each free point y, and adding a to P turns it into (B[a] − B[y])·y/(a − y).
The factor x_1⋯x_n rides along as its n-th root, so a leaf only needs its n-th power.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._geometry.searches import Integers
from ...._runtime.compiler import VECTORS, allocator, helper, kernel
from ...modular.primes import LANES
from ...modular.vector import (
    Array,
    Prime,
    Vector,
    dot,
    load,
    mul,
    power,
    prime_at,
    reduce,
    splat,
    store,
    vectors,
)
from .placement_kernel import GAP, OMEGA, RHO, Circle, Placement, constant, pole

# Leaves are raised to their power in batches that fit the first-level cache.
_BATCH = 96


class DirectRoom(NamedTuple):
    # The range of each single point, and the index that it tries next.
    lows: Integers
    highs: Integers
    choice: Integers
    # B after each number of single points.
    rows: Array
    steps: Array
    leaves: Array
    scratch: Array


@kernel(f"{VECTORS}(i8, {VECTORS}, {VECTORS})")
def step_tables(period: int, primes: Array, constants: Array) -> Array:
    """Tabulate, for a < y, the factor for adding a, and then that for ending with a and y."""
    tables = vectors(len(primes) * 2 * period * period).reshape(len(primes), -1, LANES)
    for group in range(len(primes)):
        prime = prime_at(primes, group)
        circle = Circle(period, constants[group])
        steps = tables[group]
        for y in range(period):
            last = mul(constant(circle, RHO, y), constant(circle, OMEGA, -y), prime)
            for a in range(y):
                step = mul(constant(circle, RHO, a), constant(circle, GAP, a - y), prime)
                store(steps, a * period + y, step)
                store(steps, (period + a) * period + y, mul(step, last, prime))
    return tables


@allocator
def room_for(placement: Placement, lows: Integers, highs: Integers, steps: Array) -> DirectRoom:
    period, singles = placement.period, placement.singles
    choice, rows = np.zeros(singles, np.int64), vectors(singles * period)
    return DirectRoom(
        lows, highs, choice, rows, steps, vectors(_BATCH + period), vectors(_BATCH + period)
    )


@helper
def sum_of_sets(placement: Placement, room: DirectRoom) -> Vector:
    n, prime = placement.n, placement.prime
    if placement.singles == 0:
        h, start = splat(0.0), 0
        for multiplicity in placement.pattern:
            h = h + load(placement.residues, start)
            start += multiplicity - 1
        return power(reduce(h, prime), n, prime)
    if placement.singles == 1:
        _fill_row(placement, room.leaves, RHO)
        count, total = len(placement.free), splat(0.0)
    else:
        _fill_row(placement, room.rows, OMEGA)
        count, total = _search(placement, room)
    return total + _power_sum(room.leaves, count, n, room.scratch, prime)


@helper
def _fill_row(placement: Placement, row: Array, kind: int) -> None:
    """Store h_t(P, y) for each free point y, times its constant of this kind."""
    free, prime, variable = placement.free, placement.prime, 0
    for k in range(len(free)):
        store(row, k, splat(0.0))
    for point in range(len(placement.pattern)):
        for r in range(placement.pattern[point] - 1):
            residue = load(placement.residues, variable)
            variable += 1
            for k in range(len(free)):
                store(
                    row, k, load(row, k) + mul(residue, pole(placement, point, r, free[k]), prime)
                )
    for k in range(len(free)):
        store(row, k, mul(load(row, k), constant(placement, kind, free[k]), prime))


@helper
def _search(placement: Placement, room: DirectRoom) -> tuple[int, Vector]:
    """Visit the sets in increasing order. Return how many leaves still wait, and the sum so far."""
    lows, highs, choice, rows, steps, leaves, scratch = room
    free = placement.free
    period = placement.period
    singles = placement.singles
    prime = placement.prime
    size, level, count, total = len(free), 0, 0, splat(0.0)
    choice[0] = 0
    while level >= 0:
        index = choice[level]
        choice[level] += 1
        if index > size - singles + level or free[index] >= highs[level]:
            level -= 1
            continue
        a, row = free[index], level * size
        if a < lows[level]:
            continue
        added = load(rows, row + index)
        if level < singles - 2:
            for k in range(index + 1, size):
                step = load(steps, a * period + free[k])
                store(rows, row + size + k, mul(load(rows, row + k) - added, step, prime))
            level += 1
            choice[level] = index + 1
            continue
        for k in range(index + 1, size):
            step = load(steps, (period + a) * period + free[k])
            store(leaves, count, mul(load(rows, row + k) - added, step, prime))
            count += 1
        if count >= _BATCH:
            total = reduce(total + _power_sum(leaves, count, placement.n, scratch, prime), prime)
            count = 0
    return count, total


@helper
def _power_sum(leaves: Array, count: int, n: int, scratch: Array, prime: Prime) -> Vector:
    """Return the sum of the leaves' n-th powers. The last product is part of the dot product."""
    half, bit = n // 2, 1
    while 2 * bit <= half:
        bit *= 2
    if half == 1:
        for k in range(count):
            store(scratch, k, load(leaves, k))
    first = True
    while bit > 1:
        bit //= 2
        for k in range(count):
            value = load(leaves, k) if first else load(scratch, k)
            store(scratch, k, mul(value, value, prime))
        first = False
        if half & bit:
            for k in range(count):
                store(scratch, k, mul(load(scratch, k), load(leaves, k), prime))
    if n % 2 == 0:
        return dot(scratch, 0, scratch, 0, 1, count, prime)
    for k in range(count):
        store(leaves, k, mul(load(scratch, k), load(leaves, k), prime))
    return dot(scratch, 0, leaves, 0, 1, count, prime)
