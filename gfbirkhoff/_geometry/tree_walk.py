"""What the walks on a network share. Their terms are spanning trees, and so are unimodular."""

from __future__ import annotations

import math
import sys
from abc import ABC
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .._runtime.limits import from_logarithm, log_binomial
from . import searches
from .cone import Cone
from .frames import ConeReader, weigh
from .walk import Size, Walk

if TYPE_CHECKING:
    from .network_block import NetworkBlock

SEARCH_KERNEL = f"{searches.__name__}_kernel"


@dataclass(frozen=True)
class TreeWalk(Walk, ABC):
    block: NetworkBlock

    kernel_module = SEARCH_KERNEL

    @property
    def frame_length(self) -> int:
        return len(self.block.arcs)

    @property
    def legend(self) -> tuple[list[int], list[int], list[int]]:
        return self.block.tails, self.block.heads, []

    def weigh(self, frame: Sequence[int], weights: Sequence[int]) -> tuple[int, list[int]]:
        return weigh(self.block, frame, weights)

    @property
    def weighing_products(self) -> float:
        return 3 * self.block.nodes

    def cones(
        self, frames: Iterable[Sequence[int]], coordinates: Sequence[int], scale: int
    ) -> Iterator[Cone]:
        reader = ConeReader(self.block, coordinates)
        return (Cone(reader.vertex(frame, scale), reader.rays(frame)) for frame in frames)

    def _upper_bound(self) -> Size:
        """Bound the number of spanning trees, for a block too large to sample."""
        logarithm = sum(math.log(len(arcs)) for arcs in self.block.incident[1:])
        subsets = log_binomial(self.block.dimension, self.block.nodes - 1)
        return Size(from_logarithm(min(logarithm, subsets)), accuracy="up to ")


def backend(compiled: bool) -> Any:
    return import_module(SEARCH_KERNEL) if compiled else searches


def is_kernel_loaded() -> bool:
    return SEARCH_KERNEL in sys.modules
