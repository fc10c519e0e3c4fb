"""A polytope as a constant point and a product of blocks. `splitting.py` finds them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .blocks import Block
from .cone import weight_of
from .form import Form
from .network import Network
from .system import Constraints


@dataclass(frozen=True)
class Factor:
    """The block dilated by `scale`, with its entries at these coordinates of the polytope.

    Any further entries are a network's slack arcs, which have no coordinate.
    """

    block: Block
    scale: int
    coordinates: tuple[int, ...]

    @property
    def largest(self) -> dict[int, int]:
        """A bound on the size of each of its coordinates."""
        bounds = zip(self.coordinates, self.block.largest, strict=False)
        return {k: self.scale * bound for k, bound in bounds}

    def slack_forms(self, fixed: Mapping[int, int]) -> list[Form]:
        """Return each slack as a form in the coordinates of a polytope with this constant point."""
        own = self.block.slack_forms(self.coordinates, self.scale)
        return [Form(entries, constant - weight_of(entries, fixed)) for entries, constant in own]

    def weights(self, weights: Mapping[int, int]) -> tuple[int, ...]:
        """Return a weight for each entry of the block, from those of the polytope's coordinates."""
        own = [weights.get(coordinate, 0) for coordinate in self.coordinates]
        return *own, *[0] * (self.block.width - len(own))


@dataclass(frozen=True)
class Support:
    """A point is the sum of `fixed`, which holds no 0, and of a point of each factor."""

    empty: bool
    fixed: dict[int, int]
    factors: tuple[Factor, ...]

    @property
    def dimension(self) -> int:
        return -1 if self.empty else sum(factor.block.dimension for factor in self.factors)

    @property
    def is_bounded(self) -> bool:
        return all(factor.block.is_bounded for factor in self.factors)

    @property
    def is_unimodular(self) -> bool:
        """Whether each block is. Then every count is a polynomial in t."""
        return all(factor.block.is_unimodular for factor in self.factors)

    @property
    def stride(self) -> int:
        """The affine hull of tP has lattice points exactly if this divides t."""
        return math.lcm(*(factor.block.stride for factor in self.factors))

    @cached_property
    def varying(self) -> dict[int, int]:
        """The coordinates that are no fixed integers, each with the number of its factor."""
        return {
            coordinate: k
            for k, factor in enumerate(self.factors)
            for coordinate in factor.coordinates
        }

    @property
    def free(self) -> frozenset[int]:
        """The coordinates that are not zero everywhere."""
        return frozenset(self.fixed).union(self.varying)


EMPTY = Support(True, {}, ())


def identity_of(constraints: Constraints, support: Support) -> tuple[Any, ...]:
    """Return what tells a polytope from others. Checkpoints hold a digest of it."""
    if not isinstance(constraints, Network):
        names = tuple(name for name, *_ in constraints.layout.symbols)
        return constraints.layout.shape, names, constraints.equations, constraints.inequalities
    network, free = constraints, support.free
    upper = tuple(pair for pair in network.upper if pair[0] in free or support.empty)
    bounds = (network.lower, upper) if network.lower or upper else ()
    return network.layout.shape, network.supply, network.ends, tuple(sorted(free)), *bounds
