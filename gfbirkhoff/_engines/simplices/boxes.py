"""Counts the lattice points of a simplicial cone's box by their degrees.

With the index D, a point is Σ λ_j·v_j/D for integers λ_j, from 0 to D − 1, or from 1 to D if the
facet opposite v_j is lacking. `POINT` holds λ_j, less 1 in that case. Modulo D these λ form a
group. Each height h above 1 gives a step, which has the order h modulo the deeper ones. So an
odometer reaches each point from the last by adding a single step.
"""

from __future__ import annotations

import math

from ..._geometry.searches import Integers
from ..._geometry.words import fma
from .room import (
    APEX,
    CARRIED,
    DEGREES,
    DIGITS,
    HEIGHT,
    INDEX,
    ORDERS,
    POINT,
    RISES,
    SHIFT,
    STEPS,
    Room,
)


def write_box(room: Room, box: Integers) -> None:
    """Write the box of the chain that the search has just ended, at its first point."""
    levels, rank = room.levels, len(room.levels) - 1
    index, steps = levels[rank][INDEX], levels[rank][CARRIED] - 1
    for k in range(steps):
        box[RISES][k] = box[DIGITS][k] = 0
    for depth in range(rank):
        level, below = levels[depth], levels[depth + 1]
        box[DEGREES][depth] = degree = room.vertices[level[APEX]][0]
        box[POINT][depth] = index - 1 if below[SHIFT] > level[SHIFT] else 0
        if level[HEIGHT] > 1:
            box[ORDERS][steps - level[CARRIED]] = level[HEIGHT]
        scale = index // below[INDEX]
        for k in range(steps):
            is_carried = steps - k < below[CARRIED]
            step = room.weights[depth][steps - k] % below[INDEX] * scale if is_carried else 0
            box[STEPS + k][depth], box[RISES][k] = step, fma(degree, step, box[RISES][k])
    for k in range(steps):
        box[RISES][k] //= index
    box[ORDERS][steps] = 0


def count_box(
    box: Integers, index: int, degree: int, count: int, sums: Integers, limbs: int
) -> None:
    """Tally so many points, from the present one on, which has this degree."""
    degrees, point, orders, digits = box[DEGREES], box[POINT], box[ORDERS], box[DIGITS]
    sums[degree * limbs] += 1
    for _ in range(count - 1):
        k = 0
        while digits[k] == orders[k] - 1:
            digits[k] = 0
            k += 1
        digits[k] += 1
        step = box[STEPS + k]
        degree += box[RISES][k]
        for j in range(len(point)):
            entry = point[j] + step[j] - index
            # This is −1 where the entry has not passed the index, and else 0.
            is_below = -int(entry < 0)
            point[j] = entry + (index & is_below)
            degree -= degrees[j] & ~is_below
        sums[degree * limbs] += 1


def advanced(first: list[list[int]], position: int) -> tuple[list[list[int]], int]:
    """Return a box at its point with this number, and by how much the degree is higher there."""
    box, orders = [list(row) for row in first], first[ORDERS][: first[ORDERS].index(0)]
    index, rise = math.prod(orders), 0
    for k, order in enumerate(orders):
        turns, box[DIGITS][k] = divmod(position, order)
        times, position = position - turns, turns
        box[POINT] = [a + times * b for a, b in zip(box[POINT], box[STEPS + k], strict=True)]
        rise += times * box[RISES][k]
    rise -= sum(a // index * b for a, b in zip(box[POINT], box[DEGREES], strict=True))
    box[POINT] = [entry % index for entry in box[POINT]]
    return box, rise
