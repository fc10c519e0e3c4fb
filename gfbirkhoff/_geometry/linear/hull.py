"""The constraints of a convex hull. Its facets are the extreme rays of the dual cone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import fmpz_mat

from ..._runtime.plans import Plan
from ..faces.lattice import maximal, transposed
from ..form import Form, over_common_denominator
from ..network import Layout
from ..system import LinearSystem
from .matrices import independent


def hull(layout: Layout, given: Sequence[Sequence[Fraction | int]]) -> Plan[LinearSystem]:
    """Plan the system of the facets, which keeps the vertices. There must be a point."""
    from .double_description import DoubleDescription

    whole = (tuple(x if x.denominator > 1 else x.numerator for x in point) for point in given)
    points = outermost_first(list(dict.fromkeys(whole)))
    rays = [(common, *numerators) for numerators, common in map(over_common_denominator, points)]
    kernel, nullity = fmpz_mat([(*ray[1:], ray[0]) for ray in rays]).nullspace()
    columns = ([*map(int, each)] for each in kernel.transpose().tolist()[:nullity])
    equations = [Form.of(dict(enumerate(each[:-1])), each[-1]) for each in columns]
    # Within the affine hull, the last coordinates that can determine the others.
    _, *latest = independent(list(zip(*(ray[:1] + ray[:0:-1] for ray in rays), strict=True)))
    chart = sorted(layout.size - j for j in latest)
    search = DoubleDescription([(ray[0], *(ray[k + 1] for k in chart)) for ray in rays])

    def system(_: None) -> LinearSystem:
        facets = (Form.of(dict(zip(chart, ray[1:], strict=True)), ray[0]) for ray in search.rays)
        tight = search.tight
        corners = maximal(transposed(tight, len(search.cuts)), tight) if chart else [0]
        vertices = tuple(sorted(points[search.cuts[k]] for k in corners))
        return replace(LinearSystem.of(layout, equations, facets), vertices=vertices)

    return search.plan().then(system)


def outermost_first(points: list[tuple[Fraction | int, ...]]) -> list[tuple[Fraction | int, ...]]:
    """Order the points so that few cuts are wasted, and that the hulls on the way stay small.

    The corners of the bounding box are surely vertices. They come first, and like any others at one
    distance from the centre in the lexicographic order, which fills one face after another.
    """
    columns = list(zip(*points, strict=True))
    ends = [(min(column), max(column)) for column in columns]
    # The distances need not be exact, and so the sums of many fractions are avoided.
    scale = 1 + 2**20 // (max(high - low for low, high in ends) or 1)
    rounded = {point: [int(entry * scale) for entry in point] for point in points}
    centre = [sum(column) for column in zip(*rounded.values(), strict=True)]

    def key(point: tuple[Fraction | int, ...]) -> tuple[bool, int, tuple[Fraction | int, ...]]:
        if all(map(tuple.__contains__, ends, point)):
            return False, 0, point
        offsets = (len(points) * a - b for a, b in zip(rounded[point], centre, strict=True))
        return True, -sum(offset * offset for offset in offsets), point

    return sorted(points, key=key)
