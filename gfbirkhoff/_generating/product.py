"""The lazy sums of cone terms whose product is a generating function."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, islice
from typing import Any, NamedTuple, TypeVar

from .._engines.cones.term_count import term_count
from .._geometry.cone import Cone, Sparse, product_of, weight_of
from .._geometry.network import Layout, Network
from .._geometry.points import lazy_product
from .._geometry.support import Factor, Support, identity_of
from .._geometry.walk import Size, Walk
from .._geometry.walk_choice import walk_of
from .._runtime import costs
from .._runtime.limits import saturated
from .._runtime.plans import Plan
from .._runtime.runner import Runner

T = TypeVar("T")

# The cells set to zero, and their weights unless these were left to the default.
Restriction = tuple[tuple[int, ...], tuple[int, ...] | None]
# Passes the terms of a block on, and reports them to a progress bar.
Tracker = Callable[[Iterator[Any]], Iterator[Any]]

_BATCH = 2048


@dataclass(frozen=True)
class BlockSum:
    """The terms of one block, in the polytope's coordinates."""

    factor: Factor
    root: int | None = None
    # By reciprocity the opposite rays give the interior points, up to the sign (−1)^d.
    mirrored: bool = False
    tracker: Tracker = field(default=iter, compare=False)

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
        rays = self.dimension * costs.RAY_LISTING
        return self.size.terms * (self._walk.term_seconds(False) + rays)

    def count(self) -> Plan[int]:
        return term_count(self._walk)

    def tracked(self, tracker: Tracker) -> BlockSum:
        return replace(self, tracker=tracker)

    def __iter__(self) -> Iterator[Cone]:
        frames = self.tracker(self._walk.frames())
        cones = self._walk.cones(frames, self.coordinates, self.factor.scale)
        return map(Cone.mirrored, cones) if self.mirrored else cones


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
        def run(runner: Runner) -> int:
            each = self.seconds / self.size.terms
            return sum(1 for _ in self.tracked(lambda terms: runner.track(terms, each)))

        return Plan(run, self.seconds, f"a search through {self.whole.size}")

    def tracked(self, tracker: Tracker) -> LimitSum:
        return replace(self, whole=self.whole.tracked(tracker))

    def __iter__(self) -> Iterator[Cone]:
        for vertex, rays in self.whole:
            if any(coordinate in self.weights for coordinate, _ in vertex):
                continue
            weights = [weight_of(ray, self.weights) for ray in rays]
            if min(weights, default=0) >= 0:
                kept = (ray for ray, weight in zip(rays, weights, strict=True) if not weight)
                yield Cone(
                    vertex, tuple(tuple(e for e in ray if e[0] not in self.weights) for ray in kept)
                )


Sum = BlockSum | LimitSum


class Recipe(NamedTuple):
    """How a product was made."""

    network: Network
    root: int | None
    interior: bool
    restrictions: tuple[Restriction, ...] = ()


@dataclass(frozen=True)
class Product:
    """z^(t·fixed) times the sums: the function of the polytope of `network` and `support`."""

    recipe: Recipe
    # What tells the recipe's polytope from others.
    origin: tuple[Any, ...]
    network: Network
    support: Support
    fixed: Sparse
    sums: tuple[Sum, ...]

    @classmethod
    def of(
        cls, network: Network, support: Support, root: int | None = None, interior: bool = False
    ) -> Product:
        sums = tuple(BlockSum(factor, root, interior) for factor in support.factors)
        fixed = tuple(sorted(support.fixed.items()))
        return cls(
            Recipe(network, root, interior),
            identity_of(network, support),
            network,
            support,
            fixed,
            sums,
        )

    @property
    def empty(self) -> bool:
        return self.support.empty

    @property
    def sign(self) -> int:
        """What multiplies the terms."""
        return -1 if self.recipe.interior and self.dimension % 2 else 1

    @property
    def simplicial(self) -> bool:
        """A limit under the user's own weights may keep too many rays, or dependent ones."""
        return all(weights is None for _, weights in self.recipe.restrictions)

    @property
    def layout(self) -> Layout:
        return self.network.layout

    @property
    def dimension(self) -> int:
        return sum(part.dimension for part in self.sums)

    @cached_property
    def coordinates(self) -> frozenset[int]:
        """Those whose variables can occur."""
        fixed = frozenset(coordinate for coordinate, _ in self.fixed)
        return fixed.union(*(part.coordinates for part in self.sums))

    def direct(self) -> Product:
        """Return the same function with the polytope's own terms, where these are a limit's."""
        if not self.recipe.restrictions:
            return self
        return Product.of(self.network, self.support, None, self.recipe.interior)

    @property
    def size(self) -> Size:
        """The number of terms when the product is multiplied out."""
        sizes = [part.size for part in self.sums]
        terms = saturated(math.prod(size.terms for size in sizes)) * (not self.empty)
        return Size(terms, accuracy=max((size.accuracy for size in sizes), default=""))

    def plan(
        self,
        work: Callable[[Product], T],
        ray_seconds: float,
        ray_bytes: float = 0.0,
        *,
        flat: bool = False,
    ) -> Plan[T]:
        """Plan work that passes over the sums, or the `flat` terms, at this cost for each ray."""
        counted: Sequence[Product | Sum] = [self] if flat else self.sums
        rays = sum(part.size.terms * (part.dimension + 2) for part in counted)
        size = max((part.size for part in counted), key=lambda s: s.terms, default="")
        seconds = sum(part.seconds for part in self.sums) + rays * ray_seconds
        each = seconds / (sum(part.size.terms for part in counted) or 1)

        def run(runner: Runner) -> T:
            sums = (part.tracked(lambda terms: runner.track(terms, each)) for part in self.sums)
            return work(replace(self, sums=tuple(sums)))

        return Plan(run, seconds, str(size), rays * ray_bytes)

    def __iter__(self) -> Iterator[Cone]:
        if self.empty:
            return
        for cones in lazy_product([part.__iter__ for part in self.sums]):
            yield product_of(self.fixed, cones)


def batches(cones: Iterable[Cone]) -> Iterator[tuple[Sparse, list[Cone]]]:
    """Group the terms by vertex, where their denominators largely cancel."""
    for vertex, group in groupby(cones, key=lambda cone: cone.vertex):
        while batch := list(islice(group, _BATCH)):
            yield vertex, batch


def dense(layout: Layout, vector: Sparse) -> tuple[Any, ...]:
    flat = [0] * layout.size
    for coordinate, entry in vector:
        flat[coordinate] = entry
    return layout.shaped(flat)


def check_regular(layout: Layout, rays: Iterable[Sparse], weights: Mapping[int, int]) -> None:
    """Refuse weights under which a ray's monomial becomes s^0."""
    for ray in rays:
        if all(coordinate in weights for coordinate, _ in ray) and not weight_of(ray, weights):
            raise singular(layout, ray, "weights")


def singular(layout: Layout, ray: Sparse, name: str) -> ValueError:
    """Return the error for a vector that gives a ray the weight 0."""
    numerator, denominator = (
        [layout.name("z", k) for k, entry in ray if entry == sign] for sign in (1, -1)
    )
    monomial = ("*".join(numerator) or "1") + f"/({'*'.join(denominator)})" * bool(denominator)
    entries = f" {dense(layout, ray)}" if layout.size <= 100 else ""
    return ValueError(
        f"the ray{entries} has the weight 0 under {name}, so the denominator 1 - {monomial} "
        f"vanishes: choose {name} more generic"
    )
