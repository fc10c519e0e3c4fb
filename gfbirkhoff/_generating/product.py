"""The terms of a generating function, as a product of sums that are listed only on demand.

A polytope is a constant point plus the product of its blocks, and each block has variables of its
own. So, with Brion's theorem for each block,

    f(tP, z) = z^(t·fixed) · Π_blocks Σ_cones ± z^apex / Π_rays (1 − z^ray).

A `BlockSum` is one of these sums, a `LimitSum` is what remains of one on a face, and a `Product` is
the whole. None of them depends on t, and none stores a term: each iteration lists the cones anew.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from .._engines.cones.term_count import term_count
from .._geometry.blocks import Block
from .._geometry.cone import Apex, Cone, Sparse, product_of, weight_of
from .._geometry.inspection import signed_coordinates
from .._geometry.network import Layout
from .._geometry.points import lazy_product
from .._geometry.support import Factor, Support, identity_of
from .._geometry.system import Constraints
from .._geometry.walk import Size, Walk
from .._runtime import costs
from .._runtime.limits import MAX_SERIES_TERMS, check_size, saturated
from .._runtime.plans import Plan
from .._runtime.runner import Runner
from .._runtime.trials import Inapplicable

T = TypeVar("T")

# The cells set to zero, and their weights unless these were left to the default.
Restriction = tuple[tuple[int, ...], tuple[int, ...] | None]
# Passes the terms of a block on, and reports them to a progress bar.
Tracker = Callable[[Iterator[Any]], Iterator[Any]]

# A batch has at most this many terms, since one vertex may have too many to hold at once.
_BATCH = 2048
_VERTEX_AND_OFFSETS = itemgetter(0, 3)
# An error shows the entries of a ray only if there are at most this many.
_MOST_ENTRIES_SHOWN = 100


@dataclass(frozen=True)
class BlockSum:
    """The terms of one block, in the polytope's coordinates."""

    factor: Factor
    # The root of the paper's arborescences, or None to leave the choice to the walk.
    root: int | None = None
    # By reciprocity the opposite rays give the interior points, up to the sign (−1)^d.
    mirrored: bool = False
    tracker: Tracker = field(default=iter, compare=False)

    @cached_property
    def _walk(self) -> Walk:
        return self.factor.block.walk(self.root)

    @property
    def size(self) -> Size:
        return self._walk.size

    @property
    def steady_size(self) -> Size:
        return self._walk.steady_size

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
        """Plan the exact number of terms, of which `size` may be only an estimate."""
        return term_count(self._walk)

    def with_progress(self, tracker: Tracker) -> BlockSum:
        return replace(self, tracker=tracker)

    def __iter__(self) -> Iterator[Cone]:
        frames = self.tracker(self._walk.frames())
        cones = self._walk.cones(frames, self.coordinates, self.factor.scale)
        return map(Cone.mirrored, cones) if self.mirrored else cones


@dataclass(frozen=True)
class LimitSum:
    """What is left of a network's sum when z = s^weights on some coordinates, and s tends to 0.

    A factor 1/(1 − z^ray) tends to 1 if the ray's weight is positive, and to 0 if it is negative.
    So a term survives if its vertex avoids those coordinates and no ray has a negative weight. It
    keeps its rays of weight 0.
    """

    whole: BlockSum | LimitSum
    weights: Mapping[int, int]

    @property
    def size(self) -> Size:
        return replace(self.whole.size, accuracy="up to ")

    @property
    def steady_size(self) -> Size:
        return replace(self.whole.steady_size, accuracy="up to ")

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
        """Plan the exact number of terms, by listing those that survive."""

        def run(runner: Runner) -> int:
            tracker = _tracker(runner, self.seconds / self.size.terms)
            return sum(1 for _ in self.with_progress(tracker))

        return Plan(run, self.seconds, f"a search through {self.whole.size}")

    def with_progress(self, tracker: Tracker) -> LimitSum:
        return replace(self, whole=self.whole.with_progress(tracker))

    def __iter__(self) -> Iterator[Cone]:
        zeros = self.weights.keys()
        for vertex, rays, *_ in self.whole:
            if any(k in zeros for k, _ in vertex):
                continue
            weights = [weight_of(ray, self.weights) for ray in rays]
            if min(weights, default=0) >= 0:
                kept = (ray for ray, weight in zip(rays, weights, strict=True) if weight == 0)
                on_face = (tuple(pair for pair in ray if pair[0] not in zeros) for ray in kept)
                yield Cone(vertex, tuple(on_face))


TermSum = BlockSum | LimitSum


class Recipe(NamedTuple):
    """How a product was made: from these constraints, and then by these restrictions in turn.

    Pickles hold the recipe, and `faces.made_by` makes the product from it again.
    """

    constraints: Constraints
    root: int | None
    interior: bool
    restrictions: tuple[Restriction, ...] = ()


@dataclass(frozen=True)
class Product:
    """The function z^(t·fixed) · Π sums, of the polytope of `constraints` and `support`.

    After a restriction that polytope is a face, while the recipe still names the whole one.
    Iteration multiplies the sums out, and yields the cones of the whole product.
    """

    recipe: Recipe
    # The identity of the recipe's polytope, before any restriction. Comparisons use it.
    origin: tuple[Any, ...]
    constraints: Constraints
    support: Support
    fixed: Sparse
    sums: tuple[TermSum, ...]

    @classmethod
    def of(
        cls,
        constraints: Constraints,
        support: Support,
        root: int | None = None,
        interior: bool = False,
    ) -> Product:
        sums = tuple(BlockSum(factor, root, interior) for factor in support.factors)
        fixed = tuple(sorted(support.fixed.items()))
        recipe = Recipe(constraints, root, interior)
        return cls(recipe, identity_of(constraints, support), constraints, support, fixed, sums)

    @classmethod
    def of_block(cls, block: Block) -> Product:
        """Return the function of a block by itself, with a coordinate for each of its entries."""
        factor = Factor(block, 1, tuple(range(block.width)))
        return cls.of(block.constraints, Support(False, {}, (factor,)))

    @property
    def empty(self) -> bool:
        return self.support.empty

    @property
    def sign(self) -> int:
        """The sign of every term: (−1)^d for the interior points, by reciprocity, and else 1."""
        return -1 if self.recipe.interior and self.dimension % 2 else 1

    @property
    def simplicial(self) -> bool:
        """Whether the rays of each term are sure to be a basis of the lattice.

        A limit under the user's own weights may keep too many rays, or dependent ones.
        """
        return all(weights is None for _, weights in self.recipe.restrictions)

    @property
    def paper_root(self) -> int | None:
        """The root of the arborescences, if the terms are those of the paper's Theorem 1.1."""
        constraints, root, interior, restrictions = self.recipe
        if not constraints.is_in_birkhoff or interior or restrictions:
            return None
        n = self.layout.shape[0]
        return n - 1 if root is None and len(self.coordinates) == n * n else root

    @property
    def layout(self) -> Layout:
        return self.constraints.layout

    @property
    def dimension(self) -> int:
        """The number of rays in a term. For the terms of a limit it is an upper bound."""
        return sum(block_sum.dimension for block_sum in self.sums)

    @cached_property
    def coordinates(self) -> frozenset[int]:
        """The coordinates whose variables z can occur in a term."""
        fixed = frozenset(coordinate for coordinate, _ in self.fixed)
        return fixed.union(*(block_sum.coordinates for block_sum in self.sums))

    @cached_property
    def signed(self) -> frozenset[int]:
        """The coordinates that are negative somewhere, so that f may have a pole where z is 0."""
        return signed_coordinates(self.constraints, self.support)

    @cached_property
    def largest_entry(self) -> int:
        """A bound on the entries of the rays. Those of a linear block are listed for it."""
        if self.support.is_unimodular:
            return 1
        rays = (ray for block_sum in self.sums for cone in block_sum for ray in cone.rays)
        return max((abs(entry) for ray in rays for _, entry in ray), default=1)

    def direct(self) -> Product:
        """Return the same function with the face's own terms in place of those of a limit."""
        if not self.recipe.restrictions:
            return self
        return Product.of(self.constraints, self.support, None, self.recipe.interior)

    @property
    def size(self) -> Size:
        """The number of terms when the product is multiplied out."""
        return self._multiplied([block_sum.size for block_sum in self.sums])

    @property
    def steady_size(self) -> Size:
        """The same by `Walk.steady_size`, which is the one that a result's form may follow."""
        return self._multiplied([block_sum.steady_size for block_sum in self.sums])

    def _multiplied(self, sizes: Sequence[Size]) -> Size:
        terms = 0.0 if self.empty else saturated(math.prod(size.terms for size in sizes))
        return Size(terms, accuracy=max((size.accuracy for size in sizes), default=""))

    def plan(
        self,
        work: Callable[[Product], T],
        ray_seconds: float,
        ray_bytes: float = 0.0,
        *,
        flat: bool = False,
    ) -> Plan[T]:
        """Plan work that passes once over the terms, at this cost for each ray.

        `work` gets a copy of this product whose sums advance the progress bar. It is expected to
        read each sum by itself or, if `flat`, the terms of the product multiplied out.
        """
        listed: Sequence[Product | TermSum] = [self] if flat else self.sums
        # The rest of the work on a term is counted as two more rays.
        rays = sum(terms.size.terms * (terms.dimension + 2) for terms in listed)
        largest = max((terms.size for terms in listed), key=lambda size: size.terms, default="")
        seconds = sum(block_sum.seconds for block_sum in self.sums) + rays * ray_seconds
        term_seconds = seconds / (sum(terms.size.terms for terms in listed) or 1)

        def run(runner: Runner) -> T:
            tracker = _tracker(runner, term_seconds)
            sums = tuple(block_sum.with_progress(tracker) for block_sum in self.sums)
            return work(replace(self, sums=sums))

        return Plan(run, seconds, str(largest), rays * ray_bytes)

    def __iter__(self) -> Iterator[Cone]:
        if self.empty:
            return
        for cones in lazy_product([block_sum.__iter__ for block_sum in self.sums]):
            yield product_of(self.fixed, cones)


def _tracker(runner: Runner, term_seconds: float) -> Tracker:
    return lambda terms: runner.track(terms, term_seconds)


def batches(cones: Iterable[Cone]) -> Iterator[tuple[Apex, list[Cone]]]:
    """Group consecutive terms with the same apex, whose denominators largely cancel."""
    for (vertex, offsets), group in groupby(cones, key=_VERTEX_AND_OFFSETS):
        while batch := list(islice(group, _BATCH)):
            yield Apex(vertex, offsets), batch


def homogenized(product: Product, grading: int) -> Iterator[Cone]:
    """Yield terms at t = 1 whose sum is Σ_t x^t·f(tP, z), where x belongs to a further coordinate.

    A term's apex grows by p·vertex when t grows by a period p. So each t below p gives a cone with
    one more ray.
    """
    stride = product.support.stride
    for cone in product:
        numbers = (*(entry for _, entry in cone.vertex), *(sigma for sigma, _ in cone.offsets))
        period = math.lcm(stride, *(number.denominator for number in numbers))
        check_size("the period of a term", period // stride, MAX_SERIES_TERMS)
        rays = *cone.rays, (*Apex(cone.vertex).at(period), (grading, period))
        for t in range(0, period, stride):
            yield Cone((*cone.apex.at(t), *[(grading, t)] * bool(t)), rays, cone.sign)


def dense(layout: Layout, vector: Sparse) -> tuple[Any, ...]:
    """Return the vector with its zeros written out, in the shape of a lattice point."""
    flat = [0] * layout.size
    for coordinate, entry in vector:
        flat[coordinate] = entry
    return layout.shaped(flat)


def check_regular(layout: Layout, rays: Iterable[Sparse], weights: Mapping[int, int]) -> None:
    """Raise Inapplicable if z = s^weights turns some z^ray into 1, so that 1 − z^ray vanishes."""
    for ray in rays:
        if all(coordinate in weights for coordinate, _ in ray) and not weight_of(ray, weights):
            raise singular(layout, ray, "weights")


def singular(layout: Layout, ray: Sparse, name: str) -> Inapplicable:
    """Return the error for the argument `name`, which gives this ray the weight 0."""
    numerator, denominator = (
        [layout.name("z", k) + f"**{abs(e)}" * (abs(e) > 1) for k, e in ray if e * sign > 0]
        for sign in (1, -1)
    )
    monomial = "*".join(numerator) if numerator else "1"
    if denominator:
        monomial += f"/({'*'.join(denominator)})"
    entries = f" {dense(layout, ray)}" if layout.size <= _MOST_ENTRIES_SHOWN else ""
    return Inapplicable(
        f"the ray{entries} has the weight 0 under {name}, so the denominator 1 - {monomial} "
        f"vanishes: choose {name} more generic"
    )
