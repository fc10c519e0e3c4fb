"""Pottier's completion (1996), which takes in one facet after another.

Let the slacks of the first j facets be at least 0, and let the irreducible vectors for those be
known. The next slack is positive on some of them and negative on others. Each vector that is
irreducible on its own side of that facet is a sum of one from each side. These sums are tried by
their *norms*, the sums of the first j slacks, so that all that could be taken from one is known.

The vectors hold all slacks from the start. While the first j leave a line of the lattice free, a
step along it makes the next slack as small as can be.
"""

from __future__ import annotations

import heapq
from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np
from flint import fmpz_mat

from ..._geometry.linear.arrays import IntegerArray, added, exact, widened
from ..._geometry.linear.matrices import independent, integer_rows
from ..._runtime.runner import Runner
from .sieve import irreducible_sums


def completed(facets: Sequence[Sequence[int]], runner: Runner) -> IntegerArray:
    """Return the slacks of the Hilbert basis, for forms in the coordinates of the lattice."""
    first = independent(facets)
    order = [*first, *sorted(set(range(len(facets))).difference(first))]
    basis = fmpz_mat([list(facets[i]) for i in order]).transpose().hnf()
    steps = exact(integer_rows(basis))
    vectors, done = steps[:0], list[int]()
    for j, step in enumerate(steps):
        times, line = widened(vectors[:, j : j + 1] // step[j], step[None], 2)
        above = added(vectors, -times * line)
        below = added(above[above[:, j] > 0], -step)
        vectors = np.concatenate(
            [_cut(np.concatenate([above, below]), done, j, runner), step[None]]
        )
        done.append(j)
    while waiting := sorted(set(range(len(facets))).difference(done)):
        # The facet with the fewest pairs comes first.
        pairs = (vectors[:, waiting] > 0).sum(axis=0) * (vectors[:, waiting] < 0).sum(axis=0)
        j = waiting[pairs.argmin()]
        vectors = _cut(vectors, done, j, runner)
        done.append(j)
    return vectors[:, np.argsort(order)]


def _cut(vectors: IntegerArray, done: list[int], j: int, runner: Runner) -> IntegerArray:
    """Return the irreducible vectors whose slack j is at least 0 too."""
    columns = [*done, j]
    groups: dict[int, IntegerArray] = {}
    # The vectors on each side by their norms, and the pairs of norms by their sums.
    sides: tuple[dict[int, IntegerArray], ...] = {}, {}
    pairs: dict[int, list[tuple[int, int]]] = defaultdict(list)
    norms = vectors[:, done].astype(object).sum(axis=1)
    waiting, later, known = sorted(set(norms.tolist())), deque[int](), vectors[:0, columns]
    while waiting:
        norm = heapq.heappop(waiting)
        if norm in groups:
            continue
        parts = [vectors[norms == norm]]
        if norm in pairs:
            # Of two vectors that add up to a third, one has at most half its norm.
            while later and 2 * later[0] <= norm:
                known = np.concatenate([known, groups[later.popleft()][:, columns]])
            for a, b in pairs.pop(norm):
                first, second = sides[0][a], sides[1][b]
                i, k = irreducible_sums(first[:, columns], second[:, columns], known, runner).T
                parts.append(added(first[i], second[k]))
        groups[norm] = group = distinct(np.concatenate(parts), columns)
        later.append(norm)
        for side, own in enumerate((group[group[:, j] > 0], group[group[:, j] < 0])):
            if len(own):
                sides[side][norm] = own
                for other in sides[1 - side]:
                    pairs[norm + other].append((other, norm) if side else (norm, other))
                    heapq.heappush(waiting, norm + other)
    found = np.concatenate([vectors[:0], *groups.values()])
    return found[found[:, j] >= 0]


def distinct(vectors: IntegerArray, columns: Sequence[int] | slice = slice(None)) -> IntegerArray:
    """Keep one of the vectors that agree in these columns."""
    places = {tuple(row): k for k, row in enumerate(vectors[:, columns].tolist())}
    return vectors[list(places.values())]
