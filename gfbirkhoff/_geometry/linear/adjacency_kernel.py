"""The compiled form of `adjacency`. A set is a row of words."""

from __future__ import annotations

import numpy as np

from ..._runtime.compiler import ROW, helper, kernel
from .. import words_kernel  # noqa: F401 (lets kernels count bits)
from ..words import bit_count
from .arrays import IntegerArray

_SETS = "i8[:, ::1]"


def prepared(tight: IntegerArray) -> tuple[IntegerArray, IntegerArray]:
    """Return the sets by rays, and by words, in which order vector instructions can count."""
    return tight, np.ascontiguousarray(tight.T)


def meeting(tight: IntegerArray, some: IntegerArray, least: int) -> IntegerArray:
    found = np.empty(len(tight), np.int64)
    return found[: _meeting(tight, some, least, found)]


def edges(
    sets: tuple[IntegerArray, IntegerArray],
    signs: IntegerArray,
    own: IntegerArray,
    least: int,
    budget: int,
) -> tuple[IntegerArray, int, int]:
    found = np.empty(4 * len(signs) + 10_000, np.int64)
    done, count, tests = _edges(*sets, signs, own, least, budget, found)
    return found[:count], done, tests


# Neither kernel returns an array, since Ctrl-C at that moment would become a SystemError.
@kernel(f"i8({_SETS}, {ROW}, i8, {ROW})")
def _meeting(tight: IntegerArray, some: IntegerArray, least: int, found: IntegerArray) -> int:
    count = 0
    for ray in range(len(tight)):
        size = 0
        for word in range(len(some)):
            size += bit_count(tight[ray, word] & some[word])
        found[count] = ray
        count += size >= least
    return count


@helper
def _is_within(tight: IntegerArray, ray: int, other: int, third: int) -> bool:
    """Tell whether all that is tight on the first two rays is tight on the third."""
    for word in range(tight.shape[1]):
        if tight[ray, word] & tight[other, word] & ~tight[third, word]:
            return False
    return True


@kernel(f"UniTuple(i8, 3)({_SETS}, {_SETS}, {ROW}, {ROW}, i8, i8, {ROW})")
def _edges(
    tight: IntegerArray,
    by_words: IntegerArray,
    signs: IntegerArray,
    own: IntegerArray,
    least: int,
    budget: int,
    found: IntegerArray,
) -> tuple[int, int, int]:
    """Write edges while there is room. Return the rays done, the entries written and the tests."""
    size, done, count, tests = len(signs), 0, 0, 0
    shared, close, neighbours = np.empty((3, size), np.int64)
    while done < len(own) and tests <= budget and count + 2 * size <= len(found):
        ray, done, tests = own[done], done + 1, tests + size
        shared[:] = 0
        for word in range(len(by_words)):
            row, mask = by_words[word], tight[ray, word]
            for k in range(size if mask else 0):
                shared[k] += bit_count(row[k] & mask)
        shared[ray], many, most, known = -1, 0, 0, 0
        for k in range(size):
            if shared[k] >= least:
                close[many], many, most = k, many + 1, max(most, shared[k])
        for wanted in range(most, least - 1, -1):
            for k in close[:many]:
                if shared[k] == wanted:
                    tests, j = tests + known, 0
                    while j < known and not _is_within(tight, ray, k, neighbours[j]):
                        j += 1
                    if j == known:
                        neighbours[known], known = k, known + 1
                        if signs[k] == -signs[ray]:
                            found[count], found[count + 1], count = ray, k, count + 2
    return done, count, tests
