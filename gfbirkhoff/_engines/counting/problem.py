"""What every way to count is asked, and what it must tell about itself."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from ..._geometry.network import Arc, supply_of
from ..._geometry.network_block import NetworkBlock
from ..._runtime.jobs import Job, PicklesFields


@dataclass(frozen=True)
class Problem(PicklesFields):
    """The polynomial Σ Π C(x_e, α_e) over the lattice points of a block's dilations.

    `repeats` lists the arc e α_e times, so without any this is the Ehrhart polynomial. Each value
    counts the flows on the block with α_e more copies of e.
    """

    block: NetworkBlock
    repeats: tuple[int, ...] = ()

    @property
    def degree(self) -> int:
        return self.block.dimension + len(self.repeats)

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        return self.block.arcs + tuple(self.block.arcs[arc] for arc in self.repeats)

    def supply(self, dilation: int) -> list[int]:
        """Return the supply whose flows give the value at this dilation, up to its `sign`.

        By reciprocity, a negative one asks for the points with a unit to spare on each arc.
        """
        spent = self._spent[dilation < 0]
        return [abs(dilation) * b - less for b, less in zip(self.block.supply, spent, strict=True)]

    def sign(self, dilation: int) -> int:
        return -1 if dilation < 0 and self.degree % 2 else 1

    @cached_property
    def _spent(self) -> list[list[int]]:
        """The supplies of a unit on each copy, and of a unit on each arc of the block."""
        sides = self.arcs[len(self.block.arcs) :], self.block.arcs
        return [supply_of(self.block.nodes, arcs, [1] * len(arcs)) for arcs in sides]


class Cost(NamedTuple):
    seconds: float
    memory: float = 0.0


class CountJob(Job):
    """A way to count. Each has the field `dilations`, and sums the count for t in slot t."""

    # What it does, for a refusal: "a walk on partitions".
    method: ClassVar[str]
    dilations: tuple[int, ...]

    @abstractmethod
    def cost(self, dilation: int) -> Cost:
        """Estimate one count. It must grow with |dilation| on each side of 0."""

    @property
    def unit_memory(self) -> float:
        return max(self.cost(t).memory for t in (self.dilations[0], self.dilations[-1]))

    def count(self, total: int, dilation: int) -> int:
        """Return the count that a slot's total stands for."""
        return total
