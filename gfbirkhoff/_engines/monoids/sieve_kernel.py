"""The compiled form of `sieve.sifted`."""

from __future__ import annotations

import numpy as np

from ..._geometry.linear.arrays import IntegerArray
from ..._runtime.compiler import helper, kernel

_ROWS = "i8[:, ::1]"


def sifted(
    first: IntegerArray, second: IntegerArray, known: IntegerArray
) -> tuple[IntegerArray, int]:
    pairs = np.empty((len(first) * len(second), 2), np.int64)
    count, tests = _sift(*map(np.ascontiguousarray, (first, second, known)), pairs)
    return pairs[:count].copy(), tests


@helper
def _signs(vector: IntegerArray) -> int:
    """Return bits for the entries that are not 0. They rule most vectors out at one stroke."""
    signs = int(vector[-1] > 0) | int(vector[-1] < 0) << 1
    for k in range(len(vector) - 1):
        signs |= int(vector[k] > 0) << 2 + k % 60
    return signs


@helper
def _can_be_taken(part: IntegerArray, whole: IntegerArray) -> bool:
    """Tell this for two vectors whose signs allow it."""
    k = 0
    while k < len(part) and abs(part[k]) <= abs(whole[k]):
        k += 1
    return k == len(part)


@kernel(f"UniTuple(i8, 2)({_ROWS}, {_ROWS}, {_ROWS}, {_ROWS})")
def _sift(
    first: IntegerArray, second: IntegerArray, known: IntegerArray, pairs: IntegerArray
) -> tuple[int, int]:
    width, count, tests = first.shape[1], 0, known.size
    total = np.empty(width, np.int64)
    order = np.arange(len(known))
    signs = np.empty(len(known), np.int64)
    for k in range(len(known)):
        signs[k] = _signs(known[k])
    for i in range(len(first)):
        for j in range(len(second)):
            for k in range(width):
                total[k] = first[i, k] + second[j, k]
            missing, at = ~_signs(total), 0
            while at < len(known) and (
                signs[at] & missing or not _can_be_taken(known[order[at]], total)
            ):
                at += 1
            tests += 2 * at + 4 * width
            if at == len(known):
                pairs[count, 0], pairs[count, 1], count = i, j, count + 1
            else:
                # A vector that has served moves forward.
                order[at], order[at // 2] = order[at // 2], order[at]
                signs[at], signs[at // 2] = signs[at // 2], signs[at]
    return count, tests
