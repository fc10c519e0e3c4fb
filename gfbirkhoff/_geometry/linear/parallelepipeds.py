"""The lattice points of a basis's cone, with no decomposition.

Each of them is, in exactly one way, a point of the half-open parallelepiped that the cone's rays
span, plus multiples of those rays. In the slacks of the basis, that parallelepiped is a box.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import mul
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .block import LinearBlock


class Parallelepiped:
    """That of a basis, given by its slacks, in a block whose affine hull has lattice points."""

    def __init__(self, block: LinearBlock, basis: Sequence[int]) -> None:
        slacks = tuple(block.inequalities[i] for i in basis)
        self._cone = cone = replace(block, inequalities=slacks, known_vertices=())
        denominator = cone.tableau.denominator
        _, *edges = zip(*cone.coordinate_rows, strict=True)
        divisors = [math.gcd(*edge) for edge in edges]
        self.rays = [tuple(entry // g for entry in e) for e, g in zip(edges, divisors, strict=True)]
        # Each slack grows by so much along its ray.
        self._sides = [denominator // divisor for divisor in divisors]

    @property
    def size(self) -> int:
        """The number of its lattice points."""
        return math.prod(self._sides) // self._cone.lattice.index

    def weights(self, forms: Sequence[Sequence[int]]) -> Iterator[tuple[int, ...]]:
        """Yield the values of some linear forms at each of its lattice points."""
        cone, lattice, d = self._cone, self._cone.lattice, self._cone.dimension
        columns = list(zip(*cone.coordinate_rows, strict=True))
        rows = [[sum(map(mul, form, column)) for column in columns] for form in forms]

        def extended(t: int, slacks: list[int]) -> list[int]:
            values = (sum(map(mul, row, (t, *slacks))) // cone.tableau.denominator for row in rows)
            return [*slacks, *values]

        steps = [extended(0, vector) for vector in lattice.basis]

        def points(j: int, point: list[int]) -> Iterator[tuple[int, ...]]:
            """The lattice's basis is triangular, so its j-th vector keeps the earlier slacks."""
            if j == d:
                yield tuple(point[d:])
                return
            step = steps[j]
            first = -(point[j] // step[j])
            for multiple in range(first, first + self._sides[j] // step[j]):
                yield from points(
                    j + 1, [a + multiple * b for a, b in zip(point, step, strict=True)]
                )

        return points(0, extended(1, lattice.point))
