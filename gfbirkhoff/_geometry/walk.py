"""What a block must offer to the generating function, and to the sums over its terms.

A block gives a `Walk`, which lists its terms as a search tree that can be split and resumed. The
walk writes each term as a *frame*, a short list of integers that only it and the kernels read. All
else asks the walk for a frame's `Cone`, or just for the weights of its vertex and its rays.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from .._runtime.jobs import Node, PicklesFields
from .._runtime.limits import HUGE, amount
from .blocks import Block
from .cone import Cone
from .searches import Integers


class Scales(NamedTuple):
    """What a term has beside the numerators of its vertex and its rays. The default is a tree's."""

    sign: int = 1
    # The cone's index. It is the rays' denominator, and divides the term too.
    divisor: int = 1
    # The denominator of the vertex, and of each ray's multiple in the apex.
    denominator: int = 1
    offsets: Sequence[int] = ()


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

    # The module that compiles the search.
    kernel_module: ClassVar[str]

    @abstractmethod
    def start(self) -> list[Node]:
        """Return the nodes of the search whose subtrees hold all the terms."""

    @abstractmethod
    def take(self, stack: list[Node], budget: int, compiled: bool) -> Integers:
        """Advance the search by up to about `budget` terms, and return their frames end to end.

        They come as an array if a kernel can take them, and else as a list.
        """

    @property
    @abstractmethod
    def frame_length(self) -> int:
        """The number of integers in each frame."""

    @property
    @abstractmethod
    def legend(self) -> tuple[list[int], list[int], list[int]]:
        """What a kernel needs to read a frame: a network's tails and heads, or a tableau's shape.

        The lists that do not apply are empty.
        """

    @property
    @abstractmethod
    def size(self) -> Size:
        """An estimate that takes well under a second."""

    @property
    def steady_size(self) -> Size:
        """An estimate that depends on the block alone, so that a result's form may follow it."""
        return self.size

    @abstractmethod
    def term_seconds(self, compiled: bool) -> float:
        """Return the estimated time to find one term."""

    @abstractmethod
    def weigh(self, frame: Sequence[int], weights: Sequence[int]) -> tuple[int, list[int]]:
        """Return the numerators of ⟨weights, vertex⟩ and of each ⟨weights, ray⟩."""

    @property
    @abstractmethod
    def weighing_products(self) -> float:
        """About how many modular products `weigh` is worth."""

    @abstractmethod
    def cones(
        self, frames: Iterable[Sequence[int]], coordinates: Sequence[int], scale: int
    ) -> Iterator[Cone]:
        """Yield the terms of the block dilated by `scale`, at these coordinates of the polytope."""

    def scales(self, frame: Sequence[int]) -> Scales:
        return Scales()

    @property
    def compiled_share(self) -> float:
        """About what share of the terms have numbers that are short enough for a kernel."""
        return 1.0

    def share_done(self, pending: list[Node]) -> float | None:
        """Return about what share of the terms lie below none of these nodes, if it can tell."""
        return None

    def count(self, stack: list[Node], budget: int, compiled: bool) -> int:
        """Advance the search, and return only the number of terms passed."""
        return len(self.take(stack, budget, compiled)) // self.frame_length

    def count_seconds(self, compiled: bool) -> float:
        """Return the estimated time to count one term."""
        return self.term_seconds(compiled)

    def frames(self) -> Iterator[list[int]]:
        """Yield the frame of each term. The first comes at once, and the batches then grow."""
        stack, budget = self.start(), 1
        while stack:
            yield from self.split(self.take(stack, budget, compiled=False))
            budget = min(2 * budget, 1 + 20_000 // self.frame_length)

    def split(self, frames: list[int]) -> Iterator[list[int]]:
        size = self.frame_length
        return (frames[at : at + size] for at in range(0, len(frames), size))
