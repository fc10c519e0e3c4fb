"""What the two walks on a linear block share: how their frames are weighed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul
from typing import TYPE_CHECKING

from ..walk import Scales, Walk
from . import searches
from .frames import (
    COLUMNS,
    COORDINATES,
    DENOMINATOR,
    INDEX,
    LARGEST_ENTRY,
    ROWS,
    SIGN,
    labels_at,
    length,
    offsets_at,
    row_at,
)

if TYPE_CHECKING:
    from .block import LinearBlock

KERNEL = f"{searches.__name__}_kernel"
# A search keeps the frames of so many levels of its tree. Deeper ones wait as nodes.
LEVELS = 12
# A plain step in the place of a compiled one takes so many times fewer terms.
PLAIN_SLOWDOWN = 100


@dataclass(frozen=True)
class LinearWalk(Walk, ABC):
    """Its frames are those of `frames.py`. Their vertices are those of the dilation `stride`."""

    block: LinearBlock

    kernel_module = KERNEL

    @property
    @abstractmethod
    def shape(self) -> list[int]:
        """The shape of the frames."""

    @property
    def frame_length(self) -> int:
        return length(self.shape)

    @property
    def legend(self) -> tuple[list[int], list[int], list[int]]:
        return [], [], self.shape

    @property
    def weighing_products(self) -> float:
        return 20 + self.frame_length / 4

    def weigh(self, frame: Sequence[int], weights: Sequence[int]) -> tuple[int, list[int]]:
        shape, d = self.shape, self.block.dimension

        def weights_at(start: int, count: int) -> list[int]:
            coordinates = (shape[COORDINATES + label] for label in frame[start : start + count])
            return [weights[k] if k >= 0 else 0 for k in coordinates]

        of_rows, matrix = weights_at(labels_at(shape, 0), shape[ROWS]), frame[row_at(shape, 0, 0) :]
        vertex, *rays = (sum(map(mul, of_rows, matrix[j :: d + 1])) for j in range(d + 1))
        own = weights_at(COLUMNS, d)
        return vertex, [ray + frame[INDEX] * w for ray, w in zip(rays, own, strict=True)]

    def scales(self, frame: Sequence[int]) -> Scales:
        offsets = frame[offsets_at(self.shape, 0) : labels_at(self.shape, 0)]
        return Scales(frame[SIGN], frame[INDEX], frame[DENOMINATOR], offsets)


def fits(entries: Sequence[int]) -> bool:
    """Tell whether a kernel may take these numbers."""
    return max(map(abs, entries), default=0) < LARGEST_ENTRY
