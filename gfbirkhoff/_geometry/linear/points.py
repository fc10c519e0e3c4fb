"""Lists the vertices of a linear block, and its lattice points. The latter use no cone.

In coordinates y on the lattice, each inequality bounds the last y that it holds, once the earlier
ones have their values. Where the bounds on one y cross, the two inequalities combine to one without
that y, as in Fourier and Motzkin's elimination. It is kept, so that no later branch ends so.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from operator import mul
from typing import TYPE_CHECKING

from flint import fmpz_mat

from ..blocks import LongSearch
from .basis_walk import BasisWalk

if TYPE_CHECKING:
    from .block import LinearBlock

# A constant, and then a coefficient for each y up to the last that the inequality holds.
Inequality = tuple[int, ...]

# With a larger index, the triangular basis of the lattice is too skew to branch on.
_LARGEST_PLAIN_INDEX = 16


def distinct_vertices(
    walk: BasisWalk, frames: Iterable[list[int]]
) -> Iterator[tuple[Fraction, ...]]:
    # A degenerate vertex has several bases.
    seen = set()
    for vertex in map(walk.vertex, frames):
        if vertex not in seen:
            seen.add(vertex)
            yield vertex


def linear_points(
    block: LinearBlock, t: int, interior: bool = False, most_reads: float = math.inf
) -> Iterator[tuple[int, ...]]:
    if t % block.stride:
        return
    s, (slacks, coordinates, box) = t // block.stride, _in_lattice(block)
    rows = [(s * constant - interior, *rest) for constant, *rest in slacks]
    rows += [(s * constant, *rest) for constant, *rest in box]
    for y in _solutions(block.dimension, rows, most_reads):
        y = [s, *y[1:]]
        yield tuple(sum(map(mul, row, y)) for row in coordinates)


@lru_cache(maxsize=8)
def _in_lattice(block: LinearBlock) -> tuple[list[list[int]], ...]:
    """Write the slacks, the coordinates, and two bounds on each y as affine functions of the y."""
    d, basis, slacks = block.dimension, block.lattice.basis, range(len(block.inequalities))
    if d and block.lattice.index > _LARGEST_PLAIN_INDEX:
        # Few of the lattice's planes across its longest vector meet the block, so that comes first.
        steps = [row[1:] for row in block.in_lattice(slacks, basis).tolist()]
        _, change = fmpz_mat(steps).transpose().lll(transform=True)
        basis = (change * fmpz_mat(basis)).tolist()[::-1]
    labels = slacks, block.tableau.coordinates
    forms = [[list(map(int, row)) for row in block.in_lattice(k, basis).tolist()] for k in labels]
    box = []
    if d:
        # The block lies in a simplex, and each y is extreme at a vertex of that.
        inverse, scale = fmpz_mat(basis).inv().transpose().numer_denom()
        side = math.ceil(block.side * block.stride)
        for j, rates in enumerate(inverse.tolist()):
            start = -int(sum(map(mul, rates, block.lattice.point)))
            unit = [int(scale) * (i == j) for i in range(d)]
            box.append([-start - side * int(min(0, *rates)), *unit])
            box.append([start + side * int(max(0, *rates)), *(-entry for entry in unit)])
    return *forms, box


def _solutions(d: int, rows: Sequence[Sequence[int]], most_reads: float) -> Iterator[list[int]]:
    """Yield 1, y_1, ..., y_d for each integer solution, in one list that is then changed."""
    levels: list[list[Inequality]] = [[] for _ in range(d + 1)]
    for row in rows:
        _keep(levels, row)
    y, most, level, is_new = [1] + [0] * d, [0] * (d + 1), 1, True
    # How many inequalities each level had when its interval was found.
    used = [0] * (d + 1)
    if any(constant < 0 for (constant,) in levels[0]):
        return
    while level:
        if level > d:
            yield y
            level, is_new = d, False
        elif is_new or y[level] < most[level]:
            if is_new or used[level] < len(levels[level]):
                used[level] = len(levels[level])
                most_reads -= used[level]
                if most_reads < 0:
                    raise LongSearch
                lowest, most[level], crossed = _interval(levels[level], y, level)
                if crossed is not None:
                    level, is_new = _keep(levels, crossed), False
                    continue
                y[level] = lowest if is_new else max(lowest, y[level] + 1)
            else:
                y[level] += 1
            is_new = y[level] <= most[level]
            level += 1 if is_new else -1
        else:
            level -= 1


def _interval(
    rows: Sequence[Inequality], y: list[int], level: int
) -> tuple[int, int, Inequality | None]:
    """Return the least and the greatest y at this level, and what follows if no real one fits."""
    known = y[:level]
    # The tightest row on each side, with the value of its other terms, and the size of its rate.
    lower = upper = rows[0]
    low, a, high, b = 1, 0, 1, 0
    for row in rows:
        value, rate = sum(map(mul, row, known)), row[-1]
        if rate > 0 and value * a < low * rate:
            lower, low, a = row, value, rate
        elif rate < 0 and value * b < high * -rate:
            upper, high, b = row, value, -rate
    if low * b + high * a < 0:
        return (
            0,
            0,
            tuple(b * first + a * second for first, second in zip(lower, upper, strict=True)),
        )
    return -(low // a), high // b, None


def _keep(levels: list[list[Inequality]], row: Sequence[int]) -> int:
    """File an inequality under the last y that it holds, and return that level."""
    level = max((j for j, entry in enumerate(row) if entry), default=0)
    # On integers, the constant may be rounded down.
    divisor = math.gcd(*row[1:]) or 1
    levels[level].append(tuple(entry // divisor for entry in row[: level + 1]))
    return level
