"""The lazy sums of cone terms whose product is a generating function."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice
from typing import NamedTuple

from .._cones.term_count import term_count
from .._geometry.frames import Sparse, rays_of, vertex_of
from .._geometry.network import Layout, Network
from .._geometry.points import lazy_product
from .._geometry.support import Factor, Support
from .._geometry.walk import Size, Walk
from .._geometry.walk_choice import walk_of
from .._runtime.limits import admit, saturated
from .._runtime.plans import Plan

# Reading one ray from its frame, in Python.
_RAY_SECONDS = 4e-6
_BATCH = 2048


class Cone(NamedTuple):
    vertex: Sparse
    rays: tuple[Sparse, ...]


@dataclass(frozen=True)
class BlockSum:
    """The terms of one block, in the polytope's coordinates."""

    factor: Factor
    root: int | None = None

    @cached_property
    def _walk(self) -> Walk:
        return walk_of(self.factor.block, self.root)

    @property
    def size(self) -> Size:
        return self._walk.size

    @property
    def dimension(self) -> int:
        return self.factor.block.dimension

    @property
    def coordinates(self) -> tuple[int, ...]:
        return self.factor.coordinates

    @property
    def seconds(self) -> float:
        """The estimated time to list the terms."""
        return self.size.terms * (self._walk.term_seconds(False) + self.dimension * _RAY_SECONDS)

    def count(self) -> Plan[int]:
        return term_count(self._walk)

    def __iter__(self) -> Iterator[Cone]:
        block, scale, place = self.factor.block, self.factor.scale, self.coordinates
        moved = place[-1] != len(place) - 1
        for frame in self._walk.frames():
            rays = rays_of(block, frame)
            if moved:
                rays = [tuple((place[arc], entry) for arc, entry in ray) for ray in rays]
            vertex = tuple((place[arc], scale * amount) for arc, amount in vertex_of(block, frame))
            yield Cone(vertex, tuple(rays))


@dataclass(frozen=True)
class LimitSum:
    """What is left of a sum when z = s^weights on some coordinates, and s tends to 0.

    A term survives if its vertex avoids them and no ray has a negative weight. It keeps its
    rays of weight 0.
    """

    whole: BlockSum | LimitSum
    weights: Mapping[int, int]

    @property
    def size(self) -> Size:
        return replace(self.whole.size, accuracy="up to ")

    @property
    def dimension(self) -> int:
        return self.whole.dimension

    @property
    def coordinates(self) -> tuple[int, ...]:
        return tuple(k for k in self.whole.coordinates if k not in self.weights)

    @property
    def seconds(self) -> float:
        return self.whole.seconds

    def count(self) -> Plan[int]:
        return Plan(
            lambda runner: sum(1 for _ in self), self.seconds, f"a search through {self.whole.size}"
        )

    def __iter__(self) -> Iterator[Cone]:
        for vertex, rays in self.whole:
            if any(place in self.weights for place, _ in vertex):
                continue
            weights = [weight_of(ray, self.weights) for ray in rays]
            if min(weights, default=0) >= 0:
                kept = (ray for ray, weight in zip(rays, weights, strict=True) if not weight)
                yield Cone(
                    vertex, tuple(tuple(e for e in ray if e[0] not in self.weights) for ray in kept)
                )


Sum = BlockSum | LimitSum


@dataclass(frozen=True)
class Product:
    """z^(t·fixed) times the sums, or 0 if `empty`."""

    network: Network
    empty: bool
    fixed: Sparse
    sums: tuple[Sum, ...]
    # A limit under the user's own weights may keep too many rays, or dependent ones.
    simplicial: bool = True

    @classmethod
    def of(cls, network: Network, support: Support, root: int | None = None) -> Product:
        sums = tuple(BlockSum(factor, root) for factor in support.factors)
        return cls(network, support.empty, tuple(sorted(support.fixed.items())), sums)

    @property
    def layout(self) -> Layout:
        return self.network.layout

    @property
    def dimension(self) -> int:
        return sum(part.dimension for part in self.sums)

    @property
    def coordinates(self) -> set[int]:
        """Those whose variables can occur."""
        return {place for place, _ in self.fixed}.union(*(part.coordinates for part in self.sums))

    @property
    def size(self) -> Size:
        """The number of terms when the product is multiplied out."""
        sizes = [part.size for part in self.sums]
        terms = saturated(math.prod(size.terms for size in sizes)) * (not self.empty)
        return Size(terms, accuracy=max((size.accuracy for size in sizes), default=""))

    def admit(
        self, title: str, ray_seconds: float, ray_bytes: float = 0.0, *, flat: bool = False
    ) -> None:
        """Refuse a pass over the sums, or over the `flat` terms, at this cost for each ray."""
        counted: Sequence[Product | Sum] = [self] if flat else self.sums
        rays = sum(part.size.terms * (part.dimension + 2) for part in counted)
        size = max((part.size for part in counted), key=lambda s: s.terms, default="")
        seconds = sum(part.seconds for part in self.sums) + rays * ray_seconds
        admit(title, str(size), seconds, rays * ray_bytes)

    def __iter__(self) -> Iterator[Cone]:
        if self.empty:
            return
        for cones in lazy_product([part.__iter__ for part in self.sums]):
            vertex = sorted([*self.fixed, *(entry for cone in cones for entry in cone.vertex)])
            yield Cone(tuple(vertex), tuple(ray for cone in cones for ray in cone.rays))


def batches(cones: Iterable[Cone]) -> Iterator[tuple[Sparse, list[Cone]]]:
    """Group the terms by vertex, where their denominators largely cancel."""
    for vertex, group in groupby(cones, key=lambda cone: cone.vertex):
        while batch := list(islice(group, _BATCH)):
            yield vertex, batch


def weight_of(vector: Sparse, weights: Mapping[int, int]) -> int:
    return sum(entry * weights.get(place, 0) for place, entry in vector)


def dense(layout: Layout, vector: Sparse) -> tuple[object, ...]:
    flat = [0] * layout.size
    for place, entry in vector:
        flat[place] = entry
    return layout.shaped(flat)


def singular(layout: Layout, ray: Sparse, name: str) -> ValueError:
    """Return the error for a vector that gives a ray the weight 0."""
    above, below = ([layout.name("z", k) for k, entry in ray if entry == sign] for sign in (1, -1))
    monomial = f"{'*'.join(above)}/({'*'.join(below)})"
    entries = f" {dense(layout, ray)}" if layout.size <= 100 else ""
    return ValueError(
        f"the ray{entries} has the weight 0 under {name}, so the denominator 1 - {monomial} "
        f"vanishes: choose {name} more generic"
    )
