"""Barvinok's decomposition of a simplicial cone into signed unimodular cones.

Take a short element λ of the cone's group, with a positive entry. Then Σ λ_j·u_j is an integer
form, up to a constant. For each λ_j ≠ 0, put it in the place of u_j. The part has the index
|λ_j|·D and the sign of λ_j, and the parts add up to the cone, but for cones that hold a line. The
functions of those are 0.

Here a frame has a row for each coordinate. At the lattice points of the dilation s, the form u_j
is congruent to s·σ_j modulo 1, or is so at one of them while D > 1. The offsets hold q·σ_j. In a
unimodular cone that is written out they hold q·{s·σ_j}, for the walk's own s.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpz_mat

from ..searches import Integers, zeros
from .bases import BASES, FRAMES, STALLED, WRITTEN
from .frames import (
    COLUMNS,
    COORDINATES,
    DENOMINATOR,
    DIMENSION,
    INDEX,
    LARGEST_ENTRY,
    LARGEST_PRODUCT,
    ROWS,
    SIGN,
    copy,
    exchange,
    gcd,
    labels_at,
    largest,
    length,
    offsets_at,
    row_at,
)
from .short_vectors import LARGE_INDEX, any_short_vector, short_vector

# The dilation may have any size, and comes in digits of so many bits.
DIGIT_BITS = 16


def widen(
    narrow: Integers, bases: Integers, slacks: Integers, shape: Integers, out: Integers
) -> None:
    """Write the frames of bases, which have the `narrow` shape, with a row for each coordinate.

    `slacks` holds the value of each slack at one lattice point. `out` is zeros.
    """
    d, size = shape[DIMENSION], length(shape)
    for number in range(len(bases) // length(narrow)):
        at, to = number * length(narrow), number * size
        index = common = bases[at + INDEX]
        for row in range(narrow[ROWS]):
            common = gcd(common, bases[row_at(narrow, at, row)])
        out[to + SIGN], out[to + INDEX], out[to + DENOMINATOR] = 1, index, index // common
        for row in range(shape[ROWS]):
            out[labels_at(shape, to) + row] = row
        for row in range(narrow[ROWS]):
            coordinate = narrow[COORDINATES + bases[labels_at(narrow, at) + row]]
            if coordinate >= 0:
                copy(bases, row_at(narrow, at, row), out, row_at(shape, to, coordinate), d + 1)
                out[row_at(shape, to, coordinate)] //= common
        for j in range(d):
            label = bases[at + COLUMNS + j]
            if narrow[COORDINATES + label] >= 0:
                out[row_at(shape, to, narrow[COORDINATES + label]) + 1 + j] = index
            out[to + COLUMNS + j] = shape[ROWS]
            # To add D to one u_j moves a lattice point to another.
            out[offsets_at(shape, to) + j] = slacks[label] % index * (index // common)


def decompose(
    shape: Integers,
    dilation: Integers,
    cones: Integers,
    stack: Integers,
    state: Integers,
    out: Integers,
    is_checked: bool,
) -> None:
    """Fill `out` with the unimodular parts of the frames on the stack, and then of the `cones`.

    It stops as `bases.search` does, and also before a large index.
    """
    d, size = shape[DIMENSION], length(shape)
    form, parent = zeros(d + 1), zeros(size)
    state[WRITTEN] = 0
    while (state[WRITTEN] + 1) * size <= len(out) and (state[FRAMES] + d + 1) * size <= len(stack):
        if not state[FRAMES]:
            if not state[BASES]:
                return
            state[BASES], state[FRAMES] = state[BASES] - 1, 1
            copy(cones, state[BASES] * size, stack, 0, size)
        top = (state[FRAMES] - 1) * size
        if stack[top + INDEX] >= LARGE_INDEX or (is_checked and not _is_small(shape, stack, top)):
            state[STALLED] = 1
            return
        state[FRAMES] -= 1
        if stack[top + INDEX] == 1:
            _write(shape, stack, top, dilation, out, state[WRITTEN] * size)
            state[WRITTEN] += 1
        else:
            copy(stack, top, parent, 0, size)
            short_vector(shape, parent, 0, form)
            state[FRAMES] += split(shape, parent, form, stack, top, 0)


def split(
    shape: Integers, parent: Integers, form: Integers, out: Integers, to: int, only: int
) -> int:
    """Write the parts of a cone for the element λ = form/D of its group. Return their number.

    Unless `only` is 0, just the part of that column is written.
    """
    d, size, offsets = shape[DIMENSION], length(shape), offsets_at(shape, 0)
    has_positive = False
    for j in range(1, d + 1):
        has_positive = has_positive or form[j] > 0
    offset = 0
    for j in range(1, d + 1):
        form[j] = form[j] if has_positive else -form[j]
        offset += form[j] * parent[offsets + j - 1]
    offset //= parent[INDEX]
    parts = 0
    for column in range(1, d + 1):
        if form[column] and (not only or only == column):
            at = to + parts * size
            copy(parent, 0, out, at, size)
            exchange(shape, out, at, form, 0, column, 1)
            out[at + SIGN] *= 1 if form[column] > 0 else -1
            out[at + offsets + column - 1] = offset
            for j in range(d):
                out[at + offsets + j] %= parent[DENOMINATOR] * out[at + INDEX]
            parts += 1
    return parts


def unimodular_parts(normals: Sequence[Sequence[int]]) -> Iterator[tuple[int, Any]]:
    """Decompose the cone with these inner normals. Yield each sign, and the rays as columns."""
    d, matrix = len(normals), fmpz_mat([list(normal) for normal in normals])
    if (index := abs(int(matrix.det()))) == 1:
        yield 1, matrix.inv().numer_denom()[0]
        return
    shape, rows = [d, d, 0], (matrix.inv() * index).numer_denom()[0].tolist()
    size, start = length(shape), row_at(shape, 0, 0)
    waiting = [[1, index, 1, *zeros(3 * d), *(int(entry) for row in rows for entry in (0, *row))]]
    while waiting:
        frame = waiting.pop()
        if frame[INDEX] == 1:
            yield (
                frame[SIGN],
                fmpz_mat([frame[at + 1 : at + 1 + d] for at in range(start, size, d + 1)]),
            )
        else:
            out = zeros(d * size)
            count = split(shape, frame, any_short_vector(shape, frame), out, 0, 0)
            waiting += (out[k * size : (k + 1) * size] for k in range(count))


def _write(
    shape: Integers, frames: Integers, at: int, dilation: Integers, out: Integers, to: int
) -> None:
    """Copy a unimodular cone, and multiply its offsets by the dilation, by Horner's rule."""
    copy(frames, at, out, to, length(shape))
    offsets, denominator = offsets_at(shape, to), frames[at + DENOMINATOR]
    if denominator > 1:
        for j in range(offsets, offsets + shape[DIMENSION]):
            product = 0
            for digit in dilation:
                product = ((product << DIGIT_BITS) + digit * out[j]) % denominator
            out[j] = product


def _is_small(shape: Integers, frames: Integers, at: int) -> bool:
    """Tell whether a split fits: it multiplies each entry, and each offset, by at most D/2."""
    index, matrix = frames[at + INDEX], row_at(shape, at, 0)
    room = LARGEST_PRODUCT // index
    rates = 0
    for row in range(shape[ROWS]):
        rates |= largest(frames, row_at(shape, at, row) + 1, shape[DIMENSION])
    every = largest(frames, matrix, at + length(shape) - matrix) | frames[at + DENOMINATOR]
    offsets_fit = frames[at + DENOMINATOR] <= room // index // (shape[DIMENSION] + 1)
    return bool(every < LARGEST_ENTRY and rates < room and offsets_fit)


HELPERS = split, _write, _is_small
