"""The arithmetic of one step down a chain: the height, the facet's lattice, and the projection."""

from __future__ import annotations

from ..._geometry.linear.frames import gcd
from ..._geometry.searches import Integers
from ..._geometry.words import fma
from .room import APEX, CARRIED, HEIGHT, INDEX, IS_SERIES, TAKEN, WORK, Room


def value_at(room: Room, label: int, vector: Integers) -> int:
    """Return the value of a facet's form."""
    total, entries = 0, room.entries
    for at in range(room.starts[label], room.starts[label + 1], 2):
        total = fma(entries[at + 1], vector[entries[at]], total)
    return total


def measure(room: Room, depth: int, rank: int) -> int:
    """Find the apex's height over the facet that is taken. Return its form's unit on the face."""
    level = room.levels[depth]
    label = level[TAKEN]
    unit = top = value_at(room, label, room.vertices[level[APEX]])
    for row in range(rank):
        if unit > 1:
            unit = gcd(value_at(room, label, room.bases[depth][row]), unit)
    level[HEIGHT] = top // unit
    return unit


def restrict_basis(room: Room, depth: int, rank: int) -> None:
    """Give the facet a basis, by Euclid's algorithm. The row after it gets the height 1."""
    label, basis, values = room.levels[depth][TAKEN], room.bases[depth + 1], room.scratch
    for row in range(rank):
        copy(room.bases[depth][row], basis[row])
        values[row] = value_at(room, label, basis[row])
    least, others = 0, 1
    while others:
        for row in range(rank):
            if values[row] and (not values[least] or abs(values[row]) <= abs(values[least])):
                least = row
        if values[least] < 0:
            values[least] = -values[least]
            combine(0, basis[least], -1, basis[least], basis[least])
        others = 0
        for row in range(rank):
            if values[row] and row != least:
                multiple = (values[row] + values[least] // 2) // values[least]
                values[row] -= multiple * values[least]
                combine(1, basis[row], -multiple, basis[least], basis[row])
                others += values[row] != 0
                room.state[WORK] += 10 + 2 * len(basis)
    first, last = basis[least], basis[rank - 1]
    for k in range(len(basis)):
        first[k], last[k] = last[k], first[k]
    room.state[WORK] += rank * (len(basis) // 4 + room.starts[label + 1] - room.starts[label])


def project(room: Room, depth: int, rank: int, unit: int) -> None:
    """Project the carried vectors from the apex to the facet. A height above 1 adds one."""
    level, below = room.levels[depth], room.levels[depth + 1]
    count, source, target = level[CARRIED], room.carried[depth], room.carried[depth + 1]
    if level[HEIGHT] > 1 and room.state[IS_SERIES]:
        lowest = room.bases[depth + 1][rank - 1]
        combine(0, lowest, level[INDEX], lowest, source[count])
        count += 1
    for k in range(count):
        weight = value_at(room, level[TAKEN], source[k])
        room.weights[depth][k] = weight = weight // unit if unit > 1 else weight
        combine(level[HEIGHT], source[k], -weight, room.vertices[level[APEX]], target[k])
    below[CARRIED] = count
    room.state[WORK] += 4 * count * len(source)


def is_lacking(room: Room, depth: int, label: int) -> bool:
    """Tell whether a facet's form is negative at ρ + ε·v_0 + ε²·v_1 + …, projected to this face."""
    value, vertex = value_at(room, label, room.carried[depth][0]), 0
    while not value:
        # The last place among the carried vectors is never used.
        vector = room.carried[0][len(room.carried[0]) - 1]
        copy(room.vertices[vertex], vector)
        for above in range(depth):
            taken, apex = room.levels[above][TAKEN], room.vertices[room.levels[above][APEX]]
            top, own = value_at(room, taken, apex), value_at(room, taken, vector)
            common = gcd(own, top)
            combine(top // common, vector, -own // common, apex, vector)
        value, vertex = value_at(room, label, vector), vertex + 1
    return value < 0


def combine(a: int, first: Integers, b: int, second: Integers, out: Integers) -> None:
    for k in range(len(out)):
        out[k] = fma(a, first[k], fma(b, second[k], 0))


def copy(source: Integers, target: Integers) -> None:
    for k in range(len(target)):
        target[k] = source[k]


HELPERS = value_at, combine, copy
ROUTINES = measure, restrict_basis, project, is_lacking
