"""Lists the bases of a block by the reverse search of Avis and Fukuda (1992).

Relax the i-th inequality by ε^(i + 1). That adds no lattice point, and makes the polytope simple.
Its vertices are the *lexicographically feasible* bases, and these triangulate the dual cone at each
vertex of the block. The sum of the first basis's slacks is least at that basis alone. So the
simplex method, with Bland's rule, leads from every other basis to it along a tree. The search walks
this tree the other way, and needs no record of the bases that it has seen. It skips an edge that
never ends, and so serves a polyhedron too.

A frame holds a basis's tableau: the other slacks, the coordinates that are no slack, and last the
objective. Its vertex has the denominator D.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..searches import Integers, zeros
from .frames import (
    COLUMNS,
    COORDINATES,
    DENOMINATOR,
    DIMENSION,
    INDEX,
    LARGEST_ENTRY,
    LARGEST_PRODUCT,
    ROWS,
    SLACK_ROWS,
    copy,
    exchange,
    labels_at,
    largest,
    length,
    row_at,
)

# The places in a search's `state`: how many bases and frames wait, how many frames it has written,
# and whether it has stopped at numbers that are too large for it.
BASES, FRAMES, WRITTEN, STALLED = 0, 1, 2, 3


def search(
    shape: Integers,
    root: Integers,
    bases: Integers,
    stack: Integers,
    state: Integers,
    out: Integers,
    is_checked: bool,
) -> None:
    """Fill `out` with frames from the subtrees of the waiting frames, and then of the `bases`.

    It stops early if the stack is nearly full. If it `is_checked`, it also stops before a frame
    that might overflow, and leaves that waiting.
    """
    d, size = shape[DIMENSION], length(shape)
    order, position = zeros(d), zeros(len(shape) - COORDINATES)
    state[WRITTEN] = 0
    while (state[WRITTEN] + 1) * size <= len(out) and (state[FRAMES] + d + 2) * size <= len(stack):
        if not state[FRAMES]:
            if not state[BASES]:
                return
            if not _rebuild(
                shape, root, bases, (state[BASES] - 1) * d, stack, position, is_checked
            ):
                state[STALLED] = 1
                return
            state[BASES], state[FRAMES] = state[BASES] - 1, 1
        top, at = (state[FRAMES] - 1) * size, state[WRITTEN] * size
        if is_checked and not _is_small(shape, stack, top):
            state[STALLED] = 1
            return
        copy(stack, top, out, at, size)
        state[FRAMES] -= 1
        state[WRITTEN] += 1
        sort_columns(shape, out, at, order, position)
        objective = row_at(shape, at, shape[ROWS] - 1)
        for column in range(1, d + 1):
            if out[objective + column] > 0:
                row = leaving(shape, out, at, column, order)
                if row >= 0 and _leads_back(shape, out, at, row, column, order):
                    pivot(shape, out, at, row, column, stack, state[FRAMES] * size)
                    state[FRAMES] += 1


def way_to_root(shape: list[int], frame: list[int]) -> Iterator[tuple[int, ...]]:
    """Yield a basis, and all those above it in the search."""
    d, objective = shape[DIMENSION], row_at(shape, 0, shape[ROWS] - 1)
    order, position = zeros(d), zeros(len(shape))
    while True:
        yield tuple(sorted(frame[COLUMNS : COLUMNS + d]))
        sort_columns(shape, frame, 0, order, position)
        if not (column := next((j for j in order if frame[objective + j] < 0), 0)):
            return
        before, frame = frame, frame.copy()
        pivot(shape, before, 0, leaving(shape, before, 0, column, order), column, frame, 0)


def pivot(
    shape: Integers, source: Integers, at: int, row: int, column: int, target: Integers, to: int
) -> None:
    """Write the frame of the basis in which this row's slack takes the place of this column's."""
    copy(source, at, target, to, length(shape))
    form, own = row_at(shape, at, row), row_at(shape, to, row)
    exchange(shape, target, to, source, form, column, 0)
    sign = 1 if source[form + column] > 0 else -1
    for j in range(shape[DIMENSION] + 1):
        target[own + j] = -sign * source[form + j]
    target[own + column] = sign * source[at + INDEX]
    target[to + DENOMINATOR] = target[to + INDEX]
    target[to + COLUMNS + column - 1] = source[labels_at(shape, at) + row]
    target[labels_at(shape, to) + row] = source[at + COLUMNS + column - 1]


def sort_columns(
    shape: Integers, frames: Integers, at: int, order: Integers, position: Integers
) -> None:
    """Fill `order` with the columns in the order of their labels. `position` is zeros."""
    d = shape[DIMENSION]
    for column in range(1, d + 1):
        position[frames[at + COLUMNS + column - 1]] = column
    found, label = 0, 0
    while found < d:
        order[found] = position[label]
        found += position[label] > 0
        position[label] = 0
        label += 1


def leaving(shape: Integers, frames: Integers, at: int, column: int, order: Integers) -> int:
    """Return the row whose relaxed slack first reaches 0 as this column's grows, or −1."""
    best, first, width = -1, row_at(shape, at, 0) + column, shape[DIMENSION] + 1
    for row in range(shape[SLACK_ROWS]):
        if frames[first + row * width] < 0 and (
            best < 0 or _is_sooner(shape, frames, at, row, best, column, order)
        ):
            best = row
    return best


def _is_sooner(
    shape: Integers, frames: Integers, at: int, row: int, other: int, column: int, order: Integers
) -> bool:
    """Compare two slacks over their rates of decrease, power by power of ε.

    A slack has −T_j at the power of the j-th column's label, and D at that of its own.
    """
    mine, theirs = row_at(shape, at, row), row_at(shape, at, other)
    my_rate, their_rate = -frames[mine + column], -frames[theirs + column]
    difference = frames[mine] * their_rate - frames[theirs] * my_rate
    if difference:
        return bool(difference < 0)
    my_label, their_label = frames[labels_at(shape, at) + row], frames[labels_at(shape, at) + other]
    for j in order:
        if frames[at + COLUMNS + j - 1] > min(my_label, their_label):
            break
        difference = frames[mine + j] * their_rate - frames[theirs + j] * my_rate
        if difference:
            return bool(difference > 0)
    return bool(my_label > their_label)


def _leads_back(
    shape: Integers, frames: Integers, at: int, row: int, column: int, order: Integers
) -> bool:
    """Tell whether Bland's rule would undo this pivot: then no earlier column may improve."""
    own, objective = row_at(shape, at, row), row_at(shape, at, shape[ROWS] - 1)
    label = frames[labels_at(shape, at) + row]
    rate = frames[own + column]
    cost = frames[objective + column]
    for j in order:
        if frames[at + COLUMNS + j - 1] > label:
            break
        if frames[objective + j] * rate > cost * frames[own + j]:
            return False
    return True


def _is_small(shape: Integers, frames: Integers, at: int) -> bool:
    """Tell whether each product in a pivot fits. One of its two factors is never a constant."""
    matrix = row_at(shape, at, 0)
    every = largest(frames, matrix, at + length(shape) - matrix) | frames[at + INDEX]
    if every < 2**30:
        return True
    rates = frames[at + INDEX]
    for row in range(shape[ROWS]):
        rates |= largest(frames, row_at(shape, at, row) + 1, shape[DIMENSION])
    return bool(every < LARGEST_ENTRY and rates < LARGEST_PRODUCT // every)


def _rebuild(
    shape: Integers,
    root: Integers,
    bases: Integers,
    start: int,
    stack: Integers,
    is_wanted: Integers,
    is_checked: bool,
) -> bool:
    """Pivot from the root to this basis, at the bottom of the stack. `is_wanted` is zeros."""
    d, size, is_done = shape[DIMENSION], length(shape), True
    for j in range(d):
        is_wanted[bases[start + j]] = 1
    copy(root, 0, stack, 0, size)
    for row in range(shape[SLACK_ROWS]):
        if is_wanted[stack[labels_at(shape, 0) + row]]:
            if is_checked and not _is_small(shape, stack, 0):
                is_done = False
                break
            own, column = row_at(shape, 0, row), 1
            while is_wanted[stack[COLUMNS + column - 1]] or not stack[own + column]:
                column += 1
            copy(stack, 0, stack, size, size)
            pivot(shape, stack, size, row, column, stack, 0)
    for j in range(d):
        is_wanted[bases[start + j]] = 0
    return is_done


HELPERS = pivot, sort_columns, leaving, _is_sooner, _leads_back, _is_small, _rebuild
