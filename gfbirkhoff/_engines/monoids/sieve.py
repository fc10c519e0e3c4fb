"""Finds the sums of two vectors from which no known vector can be taken.

The last entry of a vector has either sign, and the others are not negative. y can be taken from x
if each entry of y lies between 0 and that of x.
"""

from __future__ import annotations

from importlib import import_module

import numpy as np

from ..._geometry.linear.arrays import IntegerArray, largest, narrowed
from ..._geometry.words import WORD_BITS
from ..._runtime import costs
from ..._runtime.limits import amount, require_memory
from ..._runtime.plans import load_delay, report
from ..._runtime.runner import PLAIN_SECONDS, Runner

_KERNEL = f"{__name__}_kernel"
# So many sums are sifted at once.
_BATCH = 2**15
# The calls around one batch take as long as so many comparisons.
_CALLS = 150_000
# In NumPy, so do those around one known vector. It compares words so much faster than objects.
_NUMPY_CALLS, _WORD_GAIN = 3000, 30


def irreducible_sums(
    first: IntegerArray, second: IntegerArray, known: IntegerArray, runner: Runner
) -> IntegerArray:
    """Return the pairs of a row of the first and one of the second whose sums are left."""
    is_short = max(map(largest, (first, second, known))) < 2 ** (WORD_BITS - 1)
    rows, parts = 1 + _BATCH // len(second), []
    for start in range(0, len(first), rows):
        part = first[start : start + rows]
        guess = (len(known) + len(part) * len(second)) * first.shape[1] * costs.COMPARISON
        if is_short and load_delay(_KERNEL, "sieve") <= guess:
            pairs, tests = import_module(_KERNEL).sifted(*map(narrowed, (part, second, known)))
            seconds = tests * costs.COMPILED_COMPARISON
        else:
            pairs, tests = sifted(
                *(each if is_short else each.astype(object) for each in (part, second, known))
            )
            seconds = tests * costs.COMPARISON / (_WORD_GAIN if is_short else 1)
            PLAIN_SECONDS["sieve"] += seconds
        parts.append(pairs + np.array([start, 0]))
        seconds += _CALLS * costs.COMPILED_COMPARISON
        report(runner, seconds, f"over {amount(len(known))} irreducible points")
    require_memory(32 * sum(map(len, parts)) * first.shape[1], "the Hilbert basis")
    return np.concatenate(parts)


def sifted(
    first: IntegerArray, second: IntegerArray, known: IntegerArray
) -> tuple[IntegerArray, int]:
    """Return those pairs, and the number of entries that were compared."""
    sums = (first[:, None] + second[None]).reshape(-1, first.shape[1])
    left, tests = np.arange(len(sums)), 0
    for vector in known:
        if not len(left):
            break
        is_between = (
            sums[:, -1] <= vector[-1]
            if vector[-1] < 0
            else (sums[:, -1] >= vector[-1]) | (not vector[-1])
        )
        tests += _NUMPY_CALLS + sums.size
        if (is_reduced := is_between & (sums[:, :-1] >= vector[:-1]).all(axis=1)).any():
            sums, left = sums[~is_reduced], left[~is_reduced]
    return np.stack(np.divmod(left, len(second)), axis=1), tests
