"""The walk over the bases of a linear block, in steps that can be saved, shared and resumed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from importlib import import_module
from statistics import fmean
from typing import Any

from ..._runtime import costs
from ..._runtime.jobs import Node
from ..cone import Cone
from ..searches import Integers
from ..walk import Size
from . import searches
from .bases import BASES, FRAMES, STALLED, WRITTEN, way_to_root
from .frames import (
    COLUMNS,
    COORDINATES,
    INDEX,
    ROWS,
    labels_at,
    row_at,
)
from .sizes import Survey, survey
from .walk import KERNEL, LEVELS, PLAIN_SLOWDOWN, LinearWalk, fits

# A batch of frames should stay in the processor's cache.
_BATCH_ENTRIES = 2**17
# One call of the search is given at most so many waiting nodes.
_LOADED_BASES = 512


@dataclass(frozen=True)
class BasisWalk(LinearWalk):
    """Its terms are simplicial cones of any index. A node is a basis, with its subtree."""

    def start(self) -> list[Node]:
        return [tuple(self.block.tableau.columns)]

    @cached_property
    def shape(self) -> list[int]:
        tableau = self.block.tableau
        # The last label is the objective's.
        coordinates = [-1] * (tableau.slacks + self.block.width + 1)
        for k, label in enumerate(tableau.coordinates):
            coordinates[label] = k
        d = self.block.dimension
        return [len(tableau.rows) + 1, d, tableau.slacks - d, *coordinates]

    def take(self, stack: list[Node], budget: int, compiled: bool) -> Integers:
        return next(self.batches(stack, budget, compiled, budget))

    def batches(
        self, stack: list[Node], budget: int, compiled: bool, most: int | None = None
    ) -> Iterator[Integers]:
        """Do as `take`, in batches of at `most` so many frames, each valid until the next comes."""
        if compiled and fits(self._root):
            most = most or 1 + _BATCH_ENTRIES // self.frame_length
            has_stalled = yield from self._search(stack, budget, most, import_module(KERNEL))
            if not has_stalled:
                return
        if compiled:
            budget = 1 + budget // PLAIN_SLOWDOWN
        yield from self._search(stack, budget, budget, searches)

    def _search(self, stack: list[Node], budget: int, most: int, backend: Any) -> Any:
        """Yield batches that are not empty, and return whether numbers grew too large."""
        d, size = self.block.dimension, self.frame_length
        loaded, kept = stack[-_LOADED_BASES:], max(0, len(stack) - _LOADED_BASES)
        tables = map(backend.pack, (self.shape, self._root, [k for node in loaded for k in node]))
        shape, root, bases = tables
        waiting = backend.zeros((min(budget, LEVELS) * d + 2) * size)
        state, out = backend.pack([len(loaded), 0, 0, 0]), backend.zeros(min(most, budget) * size)
        while True:
            backend.search(shape, root, bases, waiting, state, out, backend is not searches)
            written = int(state[WRITTEN])
            budget -= written
            is_last = budget <= 0 or written * size < len(out)
            if is_last:
                starts = range(COLUMNS, state[FRAMES] * size, size)
                new = (tuple(sorted(map(int, waiting[at : at + d]))) for at in starts)
                stack[kept:] = [*loaded[: state[BASES]], *new]
            if written:
                yield out[: written * size]
            if is_last:
                return bool(state[STALLED])

    @cached_property
    def survey(self) -> Survey:
        """It works with multiples of the true frames, so a hopeless block needs no lattice."""
        return survey(self.shape, self._frame(self.block.tableau.denominator, 1))

    @cached_property
    def samples(self) -> list[list[int]]:
        """The frames of some typical bases."""
        frames = {
            basis: self.take([basis], 1, compiled=False) for basis in set(self.survey.samples)
        }
        return [frames[basis] for basis in self.survey.samples]

    @property
    def size(self) -> Size:
        return Size(self.survey.bases)

    def share_done(self, pending: list[Node]) -> float:
        """A sample is done once no basis on its way to the root is waiting."""
        waiting = set(pending)
        return (1 + sum(map(waiting.isdisjoint, self._ancestors))) / (2 + len(self._ancestors))

    @cached_property
    def _ancestors(self) -> list[list[Node]]:
        return [list(way_to_root(self.shape, frame)) for frame in self.samples]

    @cached_property
    def compiled_share(self) -> float:
        return fmean(fits(frame) and frame[INDEX] < 2**30 for frame in self.samples)

    def term_seconds(self, compiled: bool) -> float:
        plain = (50 + self.frame_length) * costs.BASIS_ENTRY
        if not compiled:
            return plain
        return (50 + self.frame_length) * costs.COMPILED_BASIS_ENTRY + plain * (
            1 - self.compiled_share
        )

    def cones(
        self, frames: Iterable[Sequence[int]], coordinates: Sequence[int], scale: int
    ) -> Iterator[Cone]:
        raise TypeError("the cone of a basis is no term until it is decomposed")

    def vertex(self, frame: Sequence[int]) -> tuple[Fraction, ...]:
        shape, point = self.shape, [Fraction(0)] * self.block.width
        for row in range(shape[ROWS]):
            if (k := shape[COORDINATES + frame[labels_at(shape, 0) + row]]) >= 0:
                point[k] = Fraction(frame[row_at(shape, 0, row)], frame[INDEX] * self.block.stride)
        return tuple(point)

    @cached_property
    def _root(self) -> list[int]:
        return self._frame(self.block.lattice.index, self.block.stride)

    def _frame(self, index: int, dilation: int) -> list[int]:
        """Return the first basis's frame for this dilation, with this denominator."""
        tableau, d = self.block.tableau, self.block.dimension
        frame = [1, index, index, *tableau.columns, *[0] * d, *tableau.rows]
        frame.append(len(self.shape) - COORDINATES - 1)
        for constant, *rates in tableau.numerators(tableau.rows):
            frame += [
                entry * index // tableau.denominator for entry in (dilation * constant, *rates)
            ]
        return [*frame, 0, *[index] * d]
