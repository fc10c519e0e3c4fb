"""Uniform random integers of any size, many at once, with no float between."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

# Integers in 64 bits where they fit, and else Python's.
Numbers = Any

_MOST_IN_A_WORD = 2**62


def dtype_for(largest: int) -> type:
    return np.int64 if largest <= _MOST_IN_A_WORD else object


def integers_below(random: Generator, bound: int, count: int) -> Numbers:
    if bound <= _MOST_IN_A_WORD:
        return random.integers(bound, size=count)
    width, found = bound.bit_length() // 8 + 1, list[int]()
    spare = 8 * width - (bound - 1).bit_length()
    while len(found) < count:
        data = random.bytes(width * (count - len(found)))
        starts = range(0, len(data), width)
        numbers = (int.from_bytes(data[at : at + width], "big") >> spare for at in starts)
        found += [number for number in numbers if number < bound]
    return np.array(found, object)


def in_simplex(random: Generator, parts: int, most: int, count: int) -> Sequence[Numbers]:
    """Return rows that sum to at most `most`: the gaps in a subset, drawn as Floyd does."""
    chosen: Numbers = np.zeros((parts, count), dtype_for(most + parts))
    for k in range(parts):
        drawn = integers_below(random, most + k + 1, count)
        chosen[k] = drawn
        chosen[k, (chosen[:k] == drawn).any(0)] = most + k
    chosen.sort(0)
    return list(np.diff(chosen, axis=0, prepend=-1) - 1)


def some_of(random: Generator, allowed: Numbers, wanted: Numbers) -> Numbers:
    """In each column, mark the wanted number of the allowed entries."""
    marked, left = np.zeros_like(allowed), allowed.sum(0)
    for row, is_allowed in enumerate(allowed):
        (positions,) = (is_allowed & (wanted > 0)).nonzero()
        marked[row, positions] = random.integers(left[positions]) < wanted[positions]
        wanted, left = wanted - marked[row], left - is_allowed
    return marked
