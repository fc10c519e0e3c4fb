"""Sums h_t^n·x_1⋯x_n over all sets of single points at once.

A single point y multiplies the residues by an element g_y of the algebra A. So the sum over the
sets of s points is a linear function of e_s(g_y ⊗ ⋯ ⊗ g_y), which Newton's identities give
from the power sums. `expansion` builds the tables.
"""

from __future__ import annotations

from typing import Any

from .._geometry.searches import Integers
from .._modular.vector import Array, Field, Vector, dot, load, mul, reduce, splat, store, vectors
from .._runtime.compiler import helper
from .constants_kernel import RECIPROCAL, RHO, constant, difference

Tables = Any
Room = Any


@helper
def room_for(n: int, singles: int, rank: int, size: int, tables: Tables) -> Room:
    right, monomials = tables[0], len(tables[3])
    return (
        vectors(rank * size),
        vectors(rank * size),
        vectors((len(right) + n + 1) * size),
        vectors(monomials * singles),
        vectors(monomials * singles),
        vectors(monomials),
    )


@helper
def _moments(
    values: Array,
    size: int,
    tables: Tables,
    rows: Array,
    out: Array,
    slot: int,
    stride: int,
    field: Field,
) -> None:
    """For each monomial, store its sum over the `size` elements whose coordinates are `values`."""
    right, starts, left = tables[0], tables[1], tables[2]
    n, base = len(starts) - 2, len(right) * size
    for y in range(size):
        store(rows, y, splat(1.0))
        store(rows, base + y, splat(1.0))
    for k in range(1, len(right)):
        _scale(rows, k * size, right[k, 0] * size, values, right[k, 1] * size, size, field)
    for k in range(len(left)):
        degree = left[k, 0]
        row = base + degree * size
        if degree:
            _scale(rows, row, row - size, values, left[k, 1] * size, size, field)
        for other in range(starts[n - degree], starts[n - degree + 1]):
            store(out, slot, dot(rows, row, rows, other * size, 1, size, field))
            slot += stride


@helper
def _scale(
    rows: Array, target: int, source: int, values: Array, start: int, size: int, field: Field
) -> None:
    for y in range(size):
        store(rows, target + y, mul(load(rows, source + y), load(values, start + y), field))


@helper
def _multiply(powers: Array, factors: Array, pattern: Integers, size: int, field: Field) -> None:
    """Multiply each of the `size` elements of A in `powers` by its own in `factors`."""
    start = 0
    for multiplicity in pattern:
        for r in range(multiplicity - 2, -1, -1):
            for y in range(size):
                entry = splat(0.0)
                for a in range(r + 1):
                    first = load(powers, (start + a) * size + y)
                    entry = entry + mul(first, load(factors, (start + r - a) * size + y), field)
                store(powers, (start + r) * size + y, reduce(entry, field))
        start += multiplicity - 1


@helper
def _newton(
    sums: Array, elementary: Array, singles: int, tables: Tables, constants: Array, field: Field
) -> None:
    """Fill e_1 to e_s from m·e_m = Σ (−1)^(j−1)·p_j·e_(m−j). Both lie monomial by monomial."""
    monomials, entries, factors = len(tables[3]), tables[4], tables[5]
    for m in range(singles):
        for k in range(m, monomials * singles, singles):
            if m % 2:
                store(sums, k, splat(0.0) - load(sums, k))
            store(elementary, k, load(sums, k))
        if m == 0:
            continue
        for k in range(len(factors)):
            target = entries[k, 0] * singles + m
            part = dot(
                sums,
                entries[k, 1] * singles,
                elementary,
                entries[k, 2] * singles + m - 1,
                -1,
                m,
                field,
            )
            part = mul(part, splat(factors[k]), field)
            store(elementary, target, reduce(load(elementary, target) + part, field))
        for k in range(m, monomials * singles, singles):
            store(
                elementary,
                k,
                mul(load(elementary, k), constant(constants, RECIPROCAL, m + 1), field),
            )


@helper
def sum_of_sets(
    singles: int,
    roots: int,
    pattern: Integers,
    places: Integers,
    free: Integers,
    residues: Array,
    poles: Array,
    constants: Array,
    tables: Tables,
    room: Room,
    field: Field,
) -> Vector:
    factors, powers, rows, sums, elementary, weights = room
    size, variable = len(free), 0
    for point in range(len(pattern)):
        for r in range(pattern[point] - 1):
            for k in range(size):
                pole = load(poles, r * roots + difference(free[k], places[point], roots))
                factor = mul(pole, constant(constants, RHO, free[k]), field)
                store(factors, variable * size + k, factor)
                store(powers, variable * size + k, factor)
            variable += 1
    # One call site serves the power sums and the linear function, to keep the code small.
    for j in range(singles + 1):
        if 0 < j < singles:
            _multiply(powers, factors, pattern, size, field)
        job = (powers, size, sums, j, singles) if j < singles else (residues, 1, weights, 0, 1)
        _moments(job[0], job[1], tables, rows, job[2], job[3], job[4], field)
    _newton(sums, elementary, singles, tables, constants, field)
    multinomials = tables[3]
    for k in range(len(multinomials)):
        store(weights, k, mul(load(weights, k), splat(multinomials[k]), field))
    return dot(weights, 0, elementary, singles - 1, singles, len(multinomials), field)
