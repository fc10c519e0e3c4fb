"""Estimates how many bases a block has, and how many unimodular cones they fall into.

The *distance* of a basis is the number of its slacks that the first basis lacks. A pivot changes it
by at most 1. Count the edges between the distances m − 1 and m from both sides:

    N_(m−1) · (the mean number that lead out) = N_m · (the mean number that lead back).

A random walk finds those means, and is let out to one more distance at a time. Sampling the reverse
search itself would be off by factors of ten and more, since its tree is so uneven. The seed is
fixed, so a block always gets the same estimate.
"""

from __future__ import annotations

import random
from collections import defaultdict
from dataclasses import dataclass

from ..._runtime import costs
from ..._runtime.limits import HUGE
from .barvinok import split
from .bases import leaving, pivot, sort_columns
from .frames import COLUMNS, DIMENSION, INDEX, SLACK_ROWS, labels_at, length, row_at
from .short_vectors import any_short_vector

# The walk takes about this many products of words, and so many steps at each distance.
_WORK = 500_000
_FEWEST_STEPS, _MOST_STEPS = 2, 60
# With so many bases every job is refused, and a better estimate would only delay that.
_HOPELESS = 1e15
_SAMPLES = 32
# In a higher dimension, to find one short vector would take seconds.
_LARGEST_REDUCED = 64


@dataclass(frozen=True)
class Survey:
    """The estimated number of bases, and some of them that are chosen about uniformly."""

    bases: float
    samples: list[tuple[int, ...]]


def survey_seconds(d: int, slacks: int, entries: int) -> float:
    """Return about how long the survey of a block takes, if its frames have so many entries."""
    farthest = min(d, slacks - d)
    steps = min(_MOST_STEPS, d * (slacks - d), _WORK // ((farthest + 1) * entries))
    # A step tries each edge, and a sample is rebuilt by a pivot for each distance.
    pivots = farthest * (3 * max(_FEWEST_STEPS, steps) + farthest + _SAMPLES / 2)
    return (1 + pivots) * (50 + entries) * costs.BASIS_ENTRY


def survey(shape: list[int], root: list[int]) -> Survey:
    d, farthest = shape[DIMENSION], min(shape[DIMENSION], shape[SLACK_ROWS])
    work = (farthest + 1) * length(shape) * (1 + root[INDEX].bit_length() // 64)
    # A small block has few bases, and is not worth many steps.
    steps = max(_FEWEST_STEPS, min(_MOST_STEPS, d * shape[SLACK_ROWS], _WORK // work))
    walker, counts = _Walker(shape, root), [1.0]
    for most in range(1, farthest + 1):
        walker.walk(most, steps)
        counts = walker.counts()
        if len(counts) <= most or sum(counts) > _HOPELESS:
            break
    bases, weights = zip(*walker.visits(counts), strict=True)
    total = sum(counts) if sum(counts) <= _HOPELESS else HUGE
    return Survey(total, walker.chooser.choices(bases, weights, k=_SAMPLES))


class _Walker:
    def __init__(self, shape: list[int], root: list[int]) -> None:
        self.chooser = random.Random(0)
        self._shape, self._frame, self._distance = shape, root, 0
        self._first = set(self._basis)
        self._visits = [(self._basis, 0, 1.0)]
        # For each distance and each change of it, the sum of the visits' weights over those edges.
        self._edges: dict[tuple[int, int], float] = defaultdict(float)

    def walk(self, most: int, steps: int) -> None:
        """Take random edges within this distance. A basis with more of them weighs less."""
        for _ in range(steps + most + 1):
            # The first visit to the new distance is not left to chance.
            self._step(most, is_climbing=not self._edges[most, -1])
            steps -= bool(self._edges[most, -1])
            if not steps:
                return

    def _step(self, most: int, is_climbing: bool) -> None:
        edges = self._pivots()
        allowed = [edge for edge in edges if self._distance + edge[2] <= most]
        if not allowed:
            return  # All the edges of a cone's only basis are endless.
        self._visits.append((self._basis, self._distance, 1 / len(allowed)))
        for _, _, change in edges:
            self._edges[self._distance, change] += 1 / len(allowed)
        outward = [edge for edge in allowed if edge[2] > 0 and is_climbing]
        row, column, change = self.chooser.choice(outward or allowed)
        before, self._frame = self._frame, self._frame.copy()
        pivot(self._shape, before, 0, row, column, self._frame, 0)
        self._distance += change

    def counts(self) -> list[float]:
        """Return the estimated number of bases at each distance that the walk has seen."""

        def mean(distance: int, change: int) -> float:
            return self._edges[distance, change] / sum(self._edges[distance, k] for k in (-1, 0, 1))

        counts = [1.0]
        while self._edges[len(counts), -1]:
            counts.append(counts[-1] * mean(len(counts) - 1, 1) / mean(len(counts), -1))
        return counts

    def visits(self, counts: list[float]) -> list[tuple[tuple[int, ...], float]]:
        """Return each basis that was seen, with the number of bases that it stands for."""
        totals = [sum(w for _, own, w in self._visits if own == m) for m in range(len(counts))]
        seen = (visit for visit in self._visits if visit[1] < len(counts))
        return [(basis, weight * counts[m] / totals[m]) for basis, m, weight in seen]

    @property
    def _basis(self) -> tuple[int, ...]:
        return tuple(sorted(self._frame[COLUMNS : COLUMNS + self._shape[DIMENSION]]))

    def _pivots(self) -> list[tuple[int, int, int]]:
        """Return each edge's row and column, and how it changes the distance."""
        shape, frame, order = self._shape, self._frame, [0] * self._shape[DIMENSION]
        sort_columns(shape, frame, 0, order, [0] * len(shape))
        edges = []
        for column in order:
            row = leaving(shape, frame, 0, column, order)
            if row >= 0:
                lost, gained = frame[COLUMNS + column - 1], frame[labels_at(shape, 0) + row]
                edges.append((row, column, (lost in self._first) - (gained in self._first)))
        return edges


def random_part(
    shape: list[int], cone: list[int], chooser: random.Random
) -> tuple[float, list[int]]:
    """Follow random parts down to a unimodular one. Return an estimate of their number, and it.

    A part is taken in proportion to a rough guess at its own number of parts (Knuth, 1975).
    """
    d, index, parts = shape[DIMENSION], cone[INDEX], 1.0
    if d > _LARGEST_REDUCED:
        # Here a split about halves the index, and has a part for each entry that is not 0.
        rows = (cone[at + 1 : at + d + 1] for at in range(row_at(shape, 0, 0), len(cone), d + 1))
        width = max(sum(entry % index != 0 for entry in row) for row in rows)
        return float(min(max(1, width) ** (index.bit_length() - 1), _HOPELESS)), cone
    while cone[INDEX] > 1 and parts < _HOPELESS:
        form, part = any_short_vector(shape, cone), [0] * length(shape)
        # The part of a column has the size of that entry as its index.
        guesses = [abs(entry).bit_length() ** 2 for entry in form[1:]]
        (k,) = chooser.choices(range(len(guesses)), guesses)
        split(shape, cone, form, part, 0, k + 1)
        cone, parts = part, parts * sum(guesses) / guesses[k]
    return parts, cone
