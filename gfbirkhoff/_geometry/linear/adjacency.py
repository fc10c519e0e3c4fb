"""Tells which rays of a cone span edges, from the sets of the forms that are 0 on them.

The neighbours of a ray are those with which it shares the maximal sets. So the others are tried
from the largest common set down, and each only against the neighbours that are known.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arrays import IntegerArray, as_sets

prepared = as_sets


def meeting(tight: IntegerArray, some: IntegerArray, least: int) -> IntegerArray:
    """Return the rays on which at least so many of some forms are 0."""
    return np.flatnonzero([each.bit_count() >= least for each in as_sets(tight & some)])


def edges(
    sets: Sequence[int], signs: IntegerArray, own: IntegerArray, least: int, budget: int
) -> tuple[list[tuple[int, int]], int, int]:
    """Take some of these rays, for about so many tests, and find their edges to the other sign.

    Return the edges, and the numbers of the rays that are done and of the tests.
    """
    found, done, tests = [], 0, 0
    while done < len(own) and tests <= budget:
        ray, done, tests = int(own[done]), done + 1, tests + len(sets)
        tight = sets[ray]
        close = [k for k, other in enumerate(sets) if (tight & other).bit_count() >= least]
        close.remove(ray)
        close.sort(key=lambda k: -(tight & sets[k]).bit_count())
        maximal: list[int] = []
        for k in close:
            common = tight & sets[k]
            tests += len(maximal)
            if all(common & other != common for other in maximal):
                maximal.append(common)
                if signs[k] == -signs[ray]:
                    found.append((ray, k))
    return found, done, tests
