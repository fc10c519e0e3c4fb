"""What a block must offer to the generating function, and to the sums over its terms.

A block gives a `Walk`, which lists its terms as a search tree that can be split and resumed. The
walk writes each term as a *frame*, a short list of integers that only it and the kernels read. All
else asks the walk for a frame's `Cone`, or just for the weights of its vertex and its rays.
"""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from .._runtime.jobs import Node, PicklesFields
from .._runtime.limits import HUGE, amount, from_logarithm, log_binomial
from . import searches
from .block import Block
from .cone import Cone
from .frames import ConeReader, weigh
from .searches import Integers

SEARCH_KERNEL = f"{searches.__name__}_kernel"


@dataclass(frozen=True)
class Size:
    """The number of terms; `vertices` counts the nodes that cost a visit in Python."""

    terms: float
    vertices: float = 0.0
    accuracy: str = "about "

    def __str__(self) -> str:
        if self.terms > HUGE / 2:
            return "a vast number of cone terms"
        return f"{self.accuracy}{amount(self.terms)} cone terms"


@dataclass(frozen=True)
class Walk(PicklesFields, ABC):
    block: Block

    @abstractmethod
    def start(self) -> list[Node]:
        """Return the nodes of the search whose subtrees hold all the terms."""

    @abstractmethod
    def take(self, stack: list[Node], budget: int, compiled: bool) -> Integers:
        """Advance the search by up to about `budget` terms, and return their frames end to end."""

    @property
    @abstractmethod
    def size(self) -> Size:
        """An estimate that takes well under a second."""

    @property
    @abstractmethod
    def effort(self) -> float:
        """About how long it takes to find `size`."""

    @abstractmethod
    def term_seconds(self, compiled: bool) -> float:
        """Return the estimated time to find one term."""

    def count(self, stack: list[Node], budget: int, compiled: bool) -> int:
        """Advance the search, and return only the number of terms passed."""
        return len(self.take(stack, budget, compiled)) // len(self.block.arcs)

    def count_seconds(self, compiled: bool) -> float:
        """Return the estimated time to count one term."""
        return self.term_seconds(compiled)

    def weigh(self, frame: Sequence[int], weights: Sequence[int]) -> tuple[int, list[int]]:
        """Return ⟨weights, vertex⟩ and each ⟨weights, ray⟩, with no ray built."""
        return weigh(self.block, frame, weights)

    def cones(
        self, frames: Iterable[Sequence[int]], coordinates: Sequence[int], scale: int
    ) -> Iterator[Cone]:
        """Yield the terms of the block dilated by `scale`, at these coordinates of the polytope."""
        reader = ConeReader(self.block, coordinates)
        return (Cone(reader.vertex(frame, scale), reader.rays(frame)) for frame in frames)

    def frames(self) -> Iterator[list[int]]:
        """Yield the frame of each term. The first comes at once, and the batches then grow."""
        stack, budget = self.start(), 1
        while stack:
            yield from self.split(self.take(stack, budget, compiled=False))
            budget = min(2 * budget, 1 + 20_000 // len(self.block.arcs))

    def split(self, frames: list[int]) -> Iterator[list[int]]:
        arcs = len(self.block.arcs)
        return (frames[at : at + arcs] for at in range(0, len(frames), arcs))

    def _upper_bound(self) -> Size:
        """Bound the number of spanning trees, for a block too large to sample."""
        logarithm = sum(math.log(len(arcs)) for arcs in self.block.incident[1:])
        subsets = log_binomial(self.block.dimension, self.block.nodes - 1)
        return Size(from_logarithm(min(logarithm, subsets)), accuracy="up to ")


def backend(compiled: bool) -> Any:
    return import_module(SEARCH_KERNEL) if compiled else searches


def is_kernel_loaded() -> bool:
    return SEARCH_KERNEL in sys.modules
