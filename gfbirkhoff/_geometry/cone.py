"""What a term of a generating function is.

By Brion's theorem, f(tP, z) is the sum of the functions of the cones at the vertices of tP. Each
of those is a sum over unimodular cones, and such a cone gives the term

    z^(t·vertex) / Π (1 − z^ray).

Its rays are a basis of the lattice in which P lies. Vectors are sparse, since a ray is a cycle.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

# Pairs of a coordinate and its entry, which is not 0, in the order of the coordinates.
Sparse = tuple[tuple[int, int], ...]


class Cone(NamedTuple):
    vertex: Sparse
    rays: tuple[Sparse, ...]

    def mirrored(self) -> Cone:
        """Return the cone with the opposite rays, which by reciprocity gives interior points."""
        rays = (tuple((coordinate, -entry) for coordinate, entry in ray) for ray in self.rays)
        return Cone(self.vertex, tuple(rays))


def product_of(shift: Sparse, cones: Iterable[Cone]) -> Cone:
    """Return the product of the terms of several blocks, with its vertex moved by the shift."""
    vertex, rays = dict(shift), list[Sparse]()
    for cone in cones:
        rays += cone.rays
        for coordinate, entry in cone.vertex:
            vertex[coordinate] = vertex.get(coordinate, 0) + entry
    return Cone(tuple(sorted(pair for pair in vertex.items() if pair[1])), tuple(rays))


def weight_of(vector: Sparse, weights: Mapping[int, int]) -> int:
    """Return ⟨weights, vector⟩. A coordinate that the weights leave out has the weight 0."""
    return sum(entry * weights.get(coordinate, 0) for coordinate, entry in vector)
