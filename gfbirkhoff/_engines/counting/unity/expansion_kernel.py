"""Sums h_t^n·x_1⋯x_n over all sets of single points at once.

A single point y multiplies the residues by an element g_y of the algebra A. So the sum over the
sets of s points is a linear function of e_s(g_y ⊗ ⋯ ⊗ g_y), which Newton's identities give
from the power sums. `expansion` builds the tables.
"""

from __future__ import annotations

from typing import NamedTuple

from ...._runtime.compiler import allocator, helper
from ...modular.vector import Array, Prime, Vector, dot, load, mul, reduce, splat, store, vectors
from .placement_kernel import RECIPROCAL, RHO, Placement, constant, pole

Tables = tuple[Array, Array, Array, Array, Array, Array]


class ExpansionRoom(NamedTuple):
    tables: Tables
    # The coordinates of g_y and of its current power, each for all y.
    factors: Array
    powers: Array
    # Monomials in half of the coordinates, each for all y.
    rows: Array
    # For each whole monomial, the power sums p_1 to p_s; e_1 to e_s; and its weight.
    sums: Array
    elementary: Array
    weights: Array


@allocator
def room_for(placement: Placement, tables: Tables) -> ExpansionRoom:
    n, singles, size = placement.n, placement.singles, len(placement.free)
    elements, monomials = (n - singles - len(placement.pattern)) * size, len(tables[3])
    rows = vectors((len(tables[0]) + n + 1) * size)
    sums, elementary = vectors(monomials * singles), vectors(monomials * singles)
    return ExpansionRoom(
        tables, vectors(elements), vectors(elements), rows, sums, elementary, vectors(monomials)
    )


@helper
def sum_of_sets(placement: Placement, room: ExpansionRoom) -> Vector:
    singles, free, prime = placement.singles, placement.free, placement.prime
    position = 0
    for point in range(len(placement.pattern)):
        for r in range(placement.pattern[point] - 1):
            for y in free:
                factor = mul(pole(placement, point, r, y), constant(placement, RHO, y), prime)
                store(room.factors, position, factor)
                store(room.powers, position, factor)
                position += 1
    for j in range(singles):
        if j:
            _next_powers(placement, room)
        _moments(room.powers, len(free), room, room.sums, j, singles, prime)
    _newton(placement, room)
    _moments(placement.residues, 1, room, room.weights, 0, 1, prime)
    multinomials = room.tables[3]
    for k in range(len(multinomials)):
        store(room.weights, k, mul(load(room.weights, k), splat(multinomials[k]), prime))
    return dot(room.weights, 0, room.elementary, singles - 1, singles, len(multinomials), prime)


@helper
def _moments(
    values: Array, size: int, room: ExpansionRoom, out: Array, slot: int, hop: int, prime: Prime
) -> None:
    """For each monomial, store its sum over the `size` elements whose coordinates are `values`."""
    (right, starts, left), rows = room.tables[:3], room.rows
    n, base = len(starts) - 2, len(right) * size
    for y in range(size):
        store(rows, y, splat(1.0))
        store(rows, base + y, splat(1.0))
    for k in range(1, len(right)):
        _scale(rows, k * size, right[k, 0] * size, values, right[k, 1] * size, size, prime)
    for k in range(len(left)):
        degree = left[k, 0]
        row = base + degree * size
        if degree:
            _scale(rows, row, row - size, values, left[k, 1] * size, size, prime)
        for other in range(starts[n - degree], starts[n - degree + 1]):
            store(out, slot, dot(rows, row, rows, other * size, 1, size, prime))
            slot += hop


@helper
def _scale(
    rows: Array, to: int, source: int, values: Array, at: int, size: int, prime: Prime
) -> None:
    for y in range(size):
        store(rows, to + y, mul(load(rows, source + y), load(values, at + y), prime))


@helper
def _next_powers(placement: Placement, room: ExpansionRoom) -> None:
    """Multiply each power by its g_y: a product of truncated series at each repeated point."""
    size, prime, start = len(placement.free), placement.prime, 0
    for multiplicity in placement.pattern:
        for r in range(multiplicity - 2, -1, -1):
            for y in range(size):
                first, last = start * size + y, (start + r) * size + y
                entry = splat(0.0)
                for step in range(0, (r + 1) * size, size):
                    factor = load(room.factors, last - step)
                    entry = entry + mul(load(room.powers, first + step), factor, prime)
                store(room.powers, last, reduce(entry, prime))
        start += multiplicity - 1


@helper
def _newton(placement: Placement, room: ExpansionRoom) -> None:
    """Fill e_1 to e_s from m·e_m = Σ (−1)^(j−1)·p_j·e_(m−j)."""
    s, prime, sums, elementary = placement.singles, placement.prime, room.sums, room.elementary
    multinomials, entries, factors = room.tables[3:]
    for m in range(s):
        for k in range(m, len(multinomials) * s, s):
            if m % 2:
                store(sums, k, splat(0.0) - load(sums, k))
            store(elementary, k, load(sums, k))
        for k in range(len(factors) if m else 0):
            part = dot(sums, entries[k, 1] * s, elementary, entries[k, 2] * s + m - 1, -1, m, prime)
            part, target = mul(part, splat(factors[k]), prime), entries[k, 0] * s + m
            store(elementary, target, reduce(load(elementary, target) + part, prime))
        reciprocal = constant(placement, RECIPROCAL, m + 1)
        for k in range(m, len(multinomials) * s, s):
            store(elementary, k, mul(load(elementary, k), reciprocal, prime))
