"""Sums h_t^n·x_1⋯x_n over the sets of single points one by one, by divided differences.

B[y] = y·h_t(P, y) at each free point y, and adding a to P turns it into (B[a] − B[y])·y/(a − y).
The factor x_1⋯x_n rides along as its n-th root, so a leaf only needs its n-th power.
"""

from __future__ import annotations

from .._geometry.searches import Integers
from .._modular.vector import Array, Field, Vector, dot, load, mul, reduce, store
from .._runtime.compiler import helper
from .constants_kernel import GAP, OMEGA, RHO, constant, difference

# Leaves are raised to their power in batches that fit the first-level cache.
BATCH = 96


@helper
def fill_steps(steps: Array, roots: int, constants: Array, field: Field) -> None:
    """Tabulate, for a < y, the factor for adding a, and then that for ending with a and y."""
    for y in range(roots):
        last = mul(
            constant(constants, RHO, y), constant(constants, OMEGA, difference(0, y, roots)), field
        )
        for a in range(y):
            step = mul(constant(constants, RHO, a), constant(constants, GAP, a - y + roots), field)
            store(steps, a * roots + y, step)
            store(steps, (roots + a) * roots + y, mul(step, last, field))


@helper
def power_sum(leaves: Array, count: int, n: int, scratch: Array, field: Field) -> Vector:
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
            store(scratch, k, mul(value, value, field))
        first = False
        if half & bit:
            for k in range(count):
                store(scratch, k, mul(load(scratch, k), load(leaves, k), field))
    if n % 2 == 0:
        return dot(scratch, 0, scratch, 0, 1, count, field)
    for k in range(count):
        store(leaves, k, mul(load(scratch, k), load(leaves, k), field))
    return dot(scratch, 0, leaves, 0, 1, count, field)


@helper
def add_sets(
    n: int,
    singles: int,
    roots: int,
    free: Integers,
    lows: Integers,
    highs: Integers,
    choice: Integers,
    rows: Array,
    steps: Array,
    leaves: Array,
    scratch: Array,
    count: int,
    total: Vector,
    field: Field,
) -> tuple[int, Vector]:
    """Add the leaves of all sets of at least two free points, given B in the first of the `rows`.

    `count` leaves wait in `leaves`; return the new count and total.
    """
    size, level = len(free), 0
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
                step = load(steps, a * roots + free[k])
                store(rows, row + size + k, mul(load(rows, row + k) - added, step, field))
            level += 1
            choice[level] = index + 1
            continue
        for k in range(index + 1, size):
            step = load(steps, (roots + a) * roots + free[k])
            store(leaves, count, mul(load(rows, row + k) - added, step, field))
            count += 1
        if count >= BATCH:
            total = reduce(total + power_sum(leaves, count, n, scratch, field), field)
            count = 0
    return count, total
