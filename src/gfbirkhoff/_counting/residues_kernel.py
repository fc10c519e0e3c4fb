"""The compiled part of `ResidueSum`: places the repeated points, and finds their residues.

At a point a of multiplicity m, with z = a·(1 + ε), the residue that adds to h_t of k points is
[ε^(m−2)] (1 + ε)^(k−2) · ((1 + ε)^N − 1)/ε / a / Π_(x ≠ a) (1 − x/a + ε).
"""

from __future__ import annotations

import numpy as np

from .._geometry.searches import Integers
from .._modular.primes import LANES
from .._modular.vector import (
    Array,
    Field,
    field_of,
    load,
    mul,
    power,
    reduce,
    splat,
    store,
    vectors,
)
from .._runtime.compiler import helper, kernel
from .constants_kernel import BINOMIAL, GAP, OMEGA, RECIPROCAL, RHO, constant, difference
from .direct_kernel import BATCH, add_sets, fill_steps, power_sum
from .expansion_kernel import room_for, sum_of_sets


@helper
def _next_placement(
    pattern: Integers,
    lows: Integers,
    highs: Integers,
    places: Integers,
    marks: Integers,
    level: int,
) -> bool:
    """Move the points on from this level. `marks` holds each root's multiplicity, twice over."""
    roots = len(marks) // 2
    while level > 0:
        place = places[level] + 1
        if places[level]:
            marks[place - 1] = marks[place - 1 + roots] = 0
        elif pattern[level] == pattern[level - 1]:
            place = places[level - 1] + 1
        place = max(place, lows[level])
        while place < highs[level] and marks[place]:
            place += 1
        if place >= highs[level]:
            places[level] = 0
            level -= 1
            continue
        places[level] = place
        marks[place] = marks[place + roots] = pattern[level]
        if level == len(pattern) - 1:
            return True
        level += 1
    return False


@helper
def _symmetries(pattern: Integers, places: Integers, marks: Integers) -> int:
    """Count the rotations that fix the placement, or return 0 if another one stands for it."""
    roots, count = len(marks) // 2, 1
    for point in range(1, len(pattern)):
        if pattern[point] != pattern[0]:
            break
        k = 1
        while k < roots and marks[k] == marks[k + places[point]]:
            k += 1
        if k == roots:
            count += 1
        elif marks[k] < marks[k + places[point]]:
            return 0
    return count


@helper
def _fill_series(
    numerator: Array,
    poles: Array,
    length: int,
    points: int,
    roots: int,
    constants: Array,
    field: Field,
) -> None:
    """Expand the residues' common numerator, and 1/(1 − ω^k + ε) for each k."""
    for r in range(length):
        store(numerator, r, constant(constants, BINOMIAL, r))
    for _ in range(points - 2):
        for r in range(length - 1, 0, -1):
            store(numerator, r, reduce(load(numerator, r) + load(numerator, r - 1), field))
    for k in range(roots):
        entry = gap = constant(constants, GAP, k)
        for r in range(length):
            store(poles, r * roots + k, entry)
            entry = splat(0.0) - mul(entry, gap, field)


@helper
def _fill_residues(
    residues: Array,
    pattern: Integers,
    places: Integers,
    roots: int,
    numerator: Array,
    constants: Array,
    field: Field,
) -> None:
    """Store each point's series, highest power first, times the n-th root of Π x."""
    root = splat(1.0)
    for point in range(len(pattern)):
        root = mul(
            root, power(constant(constants, RHO, places[point]), pattern[point], field), field
        )
    end = -1
    for point in range(len(pattern)):
        length = pattern[point] - 1
        end += length
        scale = mul(root, constant(constants, OMEGA, difference(0, places[point], roots)), field)
        for r in range(length):
            store(residues, end - r, mul(scale, load(numerator, r), field))
        for other in range(len(pattern)):
            gap = constant(constants, GAP, difference(places[other], places[point], roots))
            for _ in range(0 if other == point else pattern[other]):
                entry = splat(0.0)
                for r in range(length):
                    entry = mul(load(residues, end - r) - entry, gap, field)
                    store(residues, end - r, entry)


@helper
def _fill_row(
    row: Array,
    start: int,
    kind: int,
    pattern: Integers,
    places: Integers,
    free: Integers,
    roots: int,
    residues: Array,
    poles: Array,
    constants: Array,
    field: Field,
) -> None:
    """Store h_t(P, y) for each free point y, times its constant of this kind."""
    size, variable = len(free), 0
    for k in range(size):
        store(row, start + k, splat(0.0))
    for point in range(len(pattern)):
        for r in range(pattern[point] - 1):
            residue = load(residues, variable)
            variable += 1
            for k in range(size):
                pole = load(poles, r * roots + difference(free[k], places[point], roots))
                store(row, start + k, load(row, start + k) + mul(residue, pole, field))
    for k in range(size):
        store(row, start + k, mul(load(row, start + k), constant(constants, kind, free[k]), field))


_ROW, _VECTORS = "i8[::1]", "f8[:, :, ::1]"
_TABLES = f"Tuple((i8[:, ::1], {_ROW}, i8[:, ::1], f8[::1], i4[:, ::1], f8[::1]))"


@kernel(f"{_VECTORS}(i8, i8, {_ROW}, {_ROW}, {_ROW}, {_VECTORS}, {_VECTORS}, b1, {_TABLES})")
def total(
    n: int,
    roots: int,
    pattern: Integers,
    lows: Integers,
    highs: Integers,
    primes: Array,
    all_constants: Array,
    expand: bool,
    tables: Array,
) -> Array:
    """Sum h_t^n·x_1⋯x_n over the multisets of a pattern up to rotation, within the given ranges."""
    repeated, singles = len(pattern), n
    for multiplicity in pattern:
        singles -= multiplicity
    size, rank = roots - repeated, n - singles - repeated
    places, marks = np.zeros(repeated, np.int64), np.zeros(2 * roots, np.int64)
    free, choice = np.zeros(size, np.int64), np.zeros(n, np.int64)
    marks[0] = marks[roots] = pattern[0]
    numerator, poles, residues = vectors(n), vectors(roots * pattern[0]), vectors(rank)
    stepping = singles > 1 and not expand
    rows, steps = vectors(singles * size), vectors(2 * roots * roots * stepping)
    leaves, scratch = vectors(BATCH + roots), vectors(BATCH + roots)
    room = room_for(n, singles, rank, size * expand, tables)
    single_lows, single_highs = lows[repeated:], highs[repeated:]
    fractions = np.ones((len(primes), 2, LANES))
    for group in range(len(primes)):
        field, constants = field_of(primes, group), all_constants[group]
        points = n if expand or singles == 0 else n - singles + 1
        _fill_series(numerator, poles, pattern[0] - 1, points, roots, constants, field)
        if stepping:
            fill_steps(steps, roots, constants, field)
        result, part, count = splat(0.0), splat(0.0), 0
        found = repeated == 1 or _next_placement(pattern, lows, highs, places, marks, 1)
        while found:
            symmetries = _symmetries(pattern, places, marks)
            if symmetries:
                _fill_residues(residues, pattern, places, roots, numerator, constants, field)
                k = 0
                for y in range(roots if singles else 0):
                    if not marks[y]:
                        free[k] = y
                        k += 1
                if expand:
                    part = sum_of_sets(
                        singles,
                        roots,
                        pattern,
                        places,
                        free,
                        residues,
                        poles,
                        constants,
                        tables,
                        room,
                        field,
                    )
                elif singles == 0:
                    part, k = splat(0.0), 0
                    for multiplicity in pattern:
                        part = part + load(residues, k)
                        k += multiplicity - 1
                    part = power(reduce(part, field), n, field)
                else:
                    row, kind = (rows, OMEGA) if stepping else (leaves, RHO)
                    _fill_row(
                        row,
                        0,
                        kind,
                        pattern,
                        places,
                        free,
                        roots,
                        residues,
                        poles,
                        constants,
                        field,
                    )
                    count, part = size, splat(0.0)
                    if stepping:
                        count, part = add_sets(
                            n,
                            singles,
                            roots,
                            free,
                            single_lows,
                            single_highs,
                            choice,
                            rows,
                            steps,
                            leaves,
                            scratch,
                            0,
                            part,
                            field,
                        )
                    part = part + power_sum(leaves, count, n, scratch, field)
                result = reduce(
                    result + mul(part, constant(constants, RECIPROCAL, symmetries), field), field
                )
            found = _next_placement(pattern, lows, highs, places, marks, repeated - 1)
        store(fractions, 2 * group, result)
    return fractions
