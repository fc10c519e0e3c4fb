"""Lists the lattice points and the vertices of a polytope lazily, from those of its blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from .._runtime import costs
from .blocks import Block
from .support import Factor, Support

T = TypeVar("T")


def lazy_product(sources: Sequence[Callable[[], Iterator[T]]]) -> Iterator[tuple[T, ...]]:
    """Do as itertools.product, but store none of the sources."""
    iterators = [source() for source in sources]
    current = [item for iterator in iterators for item in islice(iterator, 1)]
    while len(current) == len(sources):
        yield tuple(current)
        for position in reversed(range(len(sources))):
            following = next(iterators[position], None)
            if following is not None:
                current[position] = following
                break
            iterators[position] = sources[position]()
            current[position] = next(iterators[position])
        else:
            return


def lattice_points(
    support: Support, size: int, dilation: int, interior: bool = False
) -> Iterator[list[int]]:
    def points(factor: Factor) -> Iterator[tuple[int, ...]]:
        return factor.block.points(dilation * factor.scale, interior)

    return _assembled(support, size, dilation, points)


def vertices(support: Support, size: int) -> Iterator[list[Any]]:
    """Yield the vertices, whose coordinates are integers or fractions."""

    def scaled(factor: Factor) -> Iterator[tuple[Any, ...]]:
        own = factor.block.vertices()
        return (tuple(factor.scale * entry for entry in vertex) for vertex in own)

    return _assembled(support, size, 1, scaled)


def _assembled(
    support: Support, size: int, dilation: int, points: Callable[[Factor], Iterator[Any]]
) -> Iterator[list[int]]:
    choices = lazy_product([partial(points, factor) for factor in support.factors])
    return points_of(support, size, dilation, () if support.empty else choices)


def points_of(
    support: Support, size: int, dilation: int, choices: Iterable[Sequence[Sequence[int]]]
) -> Iterator[list[int]]:
    """Yield a point in the user's coordinates for each choice of a point of every factor."""
    fixed = [dilation * support.fixed.get(coordinate, 0) for coordinate in range(size)]
    for choice in choices:
        point = fixed.copy()
        for factor, own in zip(support.factors, choice, strict=True):
            for coordinate, amount in zip(factor.coordinates, own, strict=False):
                point[coordinate] += amount
        yield point


def vertex_seconds(block: Block) -> float:
    """Return the estimated time for each term of the solid walk, or for a binary block's vertex."""
    writing = 2 * block.width * costs.POINT_COORDINATE
    return writing if block.is_binary else writing + block.solid_walk.term_seconds(False)
