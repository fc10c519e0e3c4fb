"""The compiled part of `ResidueSum`: places the repeated points, and finds their residues.

At a point a of multiplicity m, with z = a·(1 + ε), the residue that adds to h_t of k points is
[ε^(m−2)] (1 + ε)^(k−2) · ((1 + ε)^N − 1)/ε / a / Π_(x ≠ a) (1 − x/a + ε).
"""

from __future__ import annotations

import numpy as np

from ...._geometry.searches import Integers
from ...._runtime.compiler import ROW, VECTORS, allocator, helper, kernel
from ...modular.primes import LANES
from ...modular.vector import (
    Array,
    Vector,
    load,
    mul,
    power,
    prime_at,
    reduce,
    splat,
    store,
    vectors,
)
from . import direct_kernel, expansion_kernel
from .placement_kernel import BINOMIAL, GAP, OMEGA, RECIPROCAL, RHO, Placement, constant

_TABLES = f"Tuple((i8[:, ::1], {ROW}, i8[:, ::1], f8[::1], i4[:, ::1], f8[::1]))"


@helper
def _next_placement(
    pattern: Integers,
    lows: Integers,
    highs: Integers,
    positions: Integers,
    marks: Integers,
    level: int,
) -> bool:
    """Move the points on from this level. `marks` holds each point's multiplicity, twice over."""
    period = len(marks) // 2
    while level > 0:
        position = positions[level] + 1
        if positions[level]:
            marks[position - 1] = marks[position - 1 + period] = 0
        elif pattern[level] == pattern[level - 1]:
            position = positions[level - 1] + 1
        position = max(position, lows[level])
        while position < highs[level] and marks[position]:
            position += 1
        if position >= highs[level]:
            positions[level] = 0
            level -= 1
            continue
        positions[level] = position
        marks[position] = marks[position + period] = pattern[level]
        if level == len(pattern) - 1:
            return True
        level += 1
    return False


@helper
def _symmetries(pattern: Integers, positions: Integers, marks: Integers) -> int:
    """Count the rotations that fix the placement, or return 0 if another one stands for it."""
    period, count = len(marks) // 2, 1
    for point in range(1, len(pattern)):
        if pattern[point] != pattern[0]:
            break
        k = 1
        while k < period and marks[k] == marks[k + positions[point]]:
            k += 1
        if k == period:
            count += 1
        elif marks[k] < marks[k + positions[point]]:
            return 0
    return count


@allocator
def _series(placement: Placement, points: int) -> Array:
    """Fill the poles, and return the common numerator of the residues for h_t of so many points."""
    length, period, prime = placement.pattern[0] - 1, placement.period, placement.prime
    for k in range(period):
        entry = gap = constant(placement, GAP, k)
        for r in range(length):
            store(placement.poles, r * period + k, entry)
            entry = splat(0.0) - mul(entry, gap, prime)
    numerator = vectors(length)
    for r in range(length):
        store(numerator, r, constant(placement, BINOMIAL, r))
    for _ in range(points - 2):
        for r in range(length - 1, 0, -1):
            store(numerator, r, reduce(load(numerator, r) + load(numerator, r - 1), prime))
    return numerator


@helper
def _settle(placement: Placement, marks: Integers, numerator: Array) -> None:
    """Fill the free points, and the residues times the n-th root of the points' product."""
    pattern, positions, residues = placement.pattern, placement.positions, placement.residues
    prime, rho, end, count = placement.prime, splat(1.0), -1, 0
    for y in range(placement.period if placement.singles else 0):
        if not marks[y]:
            placement.free[count] = y
            count += 1
    for point in range(len(pattern)):
        rho = mul(
            rho, power(constant(placement, RHO, positions[point]), pattern[point], prime), prime
        )
    for point in range(len(pattern)):
        length = pattern[point] - 1
        end += length
        scale = mul(rho, constant(placement, OMEGA, -positions[point]), prime)
        for r in range(length):
            store(residues, end - r, mul(scale, load(numerator, r), prime))
        for other in range(len(pattern)):
            gap = constant(placement, GAP, positions[other] - positions[point])
            for _ in range(0 if other == point else pattern[other]):
                entry = splat(0.0)
                for r in range(length):
                    entry = mul(load(residues, end - r) - entry, gap, prime)
                    store(residues, end - r, entry)


@allocator
def _sum(
    placement: Placement, lows: Integers, highs: Integers, steps: Array, expand: bool, tables: Array
) -> Vector:
    n, period, singles, pattern, positions = placement[:5]
    repeated, prime = len(pattern), placement.prime
    # The direct sum starts from h_t of the repeated points and one more.
    numerator = _series(placement, n if expand else min(n, n - singles + 1))
    direct = direct_kernel.room_for(placement, lows[repeated:], highs[repeated:], steps)
    expansion = expansion_kernel.room_for(placement, tables)
    marks, result = np.zeros(2 * period, np.int64), splat(0.0)
    marks[0] = marks[period] = pattern[0]
    found = repeated == 1 or _next_placement(pattern, lows, highs, positions, marks, 1)
    while found:
        symmetries = _symmetries(pattern, positions, marks)
        if symmetries:
            _settle(placement, marks, numerator)
            if expand:
                part = expansion_kernel.sum_of_sets(placement, expansion)
            else:
                part = direct_kernel.sum_of_sets(placement, direct)
            result = reduce(
                result + mul(part, constant(placement, RECIPROCAL, symmetries), prime), prime
            )
        found = _next_placement(pattern, lows, highs, positions, marks, repeated - 1)
    return result


@kernel(f"{VECTORS}(i8, i8, {ROW}, {ROW}, {ROW}, {VECTORS}, {VECTORS}, {VECTORS}, b1, {_TABLES})")
def total(
    n: int,
    period: int,
    pattern: Integers,
    lows: Integers,
    highs: Integers,
    primes: Array,
    constants: Array,
    steps: Array,
    expand: bool,
    tables: Array,
) -> Array:
    """Sum h_t^n·x_1⋯x_n over the multisets of a pattern up to rotation, within the given ranges."""
    positions, free = np.zeros(len(pattern), np.int64), np.zeros(period - len(pattern), np.int64)
    singles, residues, poles = n - pattern.sum(), vectors(n), vectors(period * pattern[0])
    fractions = np.ones((len(primes), 2, LANES))
    for group in range(len(primes)):
        own, prime = constants[group], prime_at(primes, group)
        placement = Placement(
            n, period, singles, pattern, positions, free, residues, poles, own, prime
        )
        store(fractions, 2 * group, _sum(placement, lows, highs, steps[group], expand, tables))
    return fractions
