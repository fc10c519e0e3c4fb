"""The compiled form of `PointCount`."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

import numpy as np

from ..._geometry.searches import Integers
from ..._runtime.compiler import ROW, helper, kernel
from ..._runtime.jobs import Node


def pack(levels: Any) -> tuple[Integers, Integers]:
    """Return the inequalities as the rows of a matrix, and where each level starts."""
    rows = [[*row, *[0] * (len(levels) - len(row))] for level in levels for row in level]
    return np.array(rows, np.int64), np.array(
        list(accumulate(map(len, levels), initial=0)), np.int64
    )


def count(rows: Integers, starts: Integers, node: Node, budget: int) -> tuple[int, int, list[Node]]:
    """Read about so many rows. Return the points, the rows read, and the nodes that are left."""
    *known, low, high = node
    y, most = np.zeros((2, rows.shape[1]), np.int64)
    top = len(known) + 1
    y[: top + 1], most[top] = (1, *known, low), high
    points, reads, level = _search(rows, starts, y, most, top, budget)
    ys, ends = y.tolist(), most.tolist()
    return points, reads, [(*ys[1:k], ys[k] + (k < level), ends[k]) for k in range(top, level + 1)]


@helper
def _narrow(rows: Integers, starts: Integers, y: Integers, most: Integers, level: int) -> int:
    """Narrow the range of one y by its rows, and return their number."""
    low, high = y[level], most[level]
    for row in rows[starts[level] : starts[level + 1]]:
        value = 0
        for k in range(level):
            value += row[k] * y[k]
        if row[level] > 0:
            low = max(low, -(value // row[level]))
        else:
            high = min(high, value // -row[level])
    y[level], most[level] = low, high
    return int(starts[level + 1] - starts[level])


@kernel(f"UniTuple(i8, 3)(i8[:, ::1], {ROW}, {ROW}, {ROW}, i8, i8)")
def _search(
    rows: Integers, starts: Integers, y: Integers, most: Integers, top: int, budget: int
) -> tuple[int, int, int]:
    """Return also the level at which it stopped, before the value that y has there."""
    d, level, points = len(y) - 1, top, 0
    reads = _narrow(rows, starts, y, most, top)
    while level >= top:
        if level == d or y[level] > most[level]:
            points += max(0, most[level] - y[level] + 1)
            level -= 1
            y[level] += 1
        elif reads > budget + len(rows) or points >> 61:
            break
        else:
            level += 1
            y[level], most[level] = -(2**60), 2**60
            reads += 4 + _narrow(rows, starts, y, most, level)
    return points, reads, level
