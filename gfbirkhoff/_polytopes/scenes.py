"""What the picture of a polygon or a solid shows, in coordinates of the plane or of space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._geometry import points
from .._runtime.limits import check_size
from .polytope import Polytope

Spot = list[float]

_MOST_POINTS = 20_000


class Scene(NamedTuple):
    # The polytope itself, or a solid's facets, each with its corners in their cyclic order.
    polygons: list[list[Spot]]
    boundary: list[Spot]
    interior: list[Spot]
    # The names of the axes, which are empty if those are no variables.
    labels: list[str]


def scene_of(polytope: Polytope, t: int) -> Scene:
    import numpy as np

    size, d, support = polytope._layout.size, polytope.dimension, polytope._support
    if d < 0 or not (d in (2, 3) or size in (2, 3)):
        raise ValueError(f"polytope must have the dimension 2 or 3, and has {d}")
    count = polytope.count_lattice_points(t)
    check_size("the number of lattice points in a picture", count, _MOST_POINTS)
    corners = polytope._corners()

    def own_axes(some: Any, rank: int) -> Any:
        """Return an orthonormal basis of the directions in some points' affine hull."""
        return np.linalg.svd(some - some.mean(axis=0))[2][:rank].T

    axes = np.eye(size) if size <= 3 else own_axes(np.array(corners, float), d)

    def spots(some: Sequence[Sequence[Any]], scale: int = 1) -> Any:
        return np.array(some, float).reshape(-1, size) * scale @ axes

    def polygon(some: Sequence[Sequence[Any]]) -> list[Spot]:
        own = spots(some, t)
        across, up = ((own - own.mean(axis=0)) @ own_axes(own, 2)).T
        return own[np.argsort(np.arctan2(up, across))].tolist()  # type: ignore[no-any-return]

    facets = ([x for x in corners if not form.at(x)] for form in polytope._facet_forms)
    inside = set(map(tuple, points.lattice_points(support, size, t, interior=True)))
    rim = [x for x in points.lattice_points(support, size, t) if tuple(x) not in inside]
    labels = list(map(str, polytope.variables)) if size <= 3 else [""] * d
    polygons = list(map(polygon, facets if d == 3 else [corners]))
    return Scene(polygons, spots(rim).tolist(), spots(sorted(inside)).tolist(), labels)
