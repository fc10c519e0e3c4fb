"""The chambers of a polytope whose constraints move with parameters.

Its slacks are u_i = ⟨a_i, y⟩ + b_i(q). A basis J has a vertex v_J(q), and is *active* where no
other slack is negative there. Each of those slacks is affine in q, and its zeros are a *wall* of J.
A chamber is a region of the full dimension with one set of active bases.

The i-th inequality is relaxed by ε·δ_i, for numbers δ_i that grow so fast that no two slacks ever
vanish at once. So at a wall each basis that ends gives way to those that one pivot reaches.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from operator import mul
from typing import Any, NamedTuple

from ..._runtime import costs
from ..form import Form
from ..linear.matrices import integer_rows, matrix_of
from ..linear.tableau import Tableau, as_form
from ..system import LinearSystem
from .cosets import Coset
from .regions import AffineRow, Solid, integer_ray, solid_of

# A primitive row in q, which is not negative on the side of the chamber.
Wall = tuple[int, ...]
# It is told the estimated seconds of each piece of work.
Report = Callable[[float], None]


class MovingBasis:
    """The slacks with these labels, and the others in terms of them."""

    def __init__(
        self, normals: Sequence[AffineRow], sides: Sequence[AffineRow], labels: frozenset[int]
    ) -> None:
        """A row of `sides` has b_i, and then δ_i."""
        self.labels, self.columns = labels, sorted(labels)
        self.others = [i for i in range(len(normals)) if i not in labels]
        d, width = len(labels), len(sides[0])
        inverse, self.denominator = _matrix(normals, self.columns, d).inv().numer_denom()
        # Over the denominator: the vertex, as a matrix that multiplies (1, q, ε); each other
        # slack's rate along each edge; and its value at the vertex.
        self.vertex = -inverse * _matrix(sides, self.columns, width)
        others = _matrix(normals, self.others, d)
        self.rates = integer_rows(others * inverse)
        self.slacks = integer_rows(
            others * self.vertex + _matrix(sides, self.others, width) * self.denominator
        )
        # For each wall, the places in `others` of the slacks that are 0 on it.
        self.walls: dict[Wall, list[int]] = {}
        for place, (*row, _) in enumerate(self.slacks):
            if any(row[1:]):
                divisor = math.gcd(*row)
                self.walls.setdefault(tuple(x // divisor for x in row), []).append(place)

    def pivoted(self, place: int, column: int) -> frozenset[int]:
        return self.labels - {self.columns[column]} | {self.others[place]}

    def neighbours(self, point: Sequence[int]) -> Iterator[frozenset[int]]:
        """Yield the other end of each edge, where (1, q, ε) is a multiple of this point."""
        values = [sum(map(mul, row, point)) for row in self.slacks]
        for column, rates in enumerate(zip(*self.rates, strict=True)):
            first, *later = (place for place, rate in enumerate(rates) if rate < 0)
            for place in later:
                if values[place] * rates[first] > values[first] * rates[place]:
                    first = place
            yield self.pivoted(first, column)

    def heirs(self, wall: Wall) -> Iterator[frozenset[int]]:
        """Yield the bases that are active just after this one has ended at the wall."""
        place = min(
            self.walls[wall],
            key=lambda i: Fraction(self.slacks[i][-1], math.gcd(*self.slacks[i][:-1])),
        )
        return (self.pivoted(place, j) for j, rate in enumerate(self.rates[place]) if rate > 0)


class ActiveSet(NamedTuple):
    """A chamber, by its bases."""

    bases: frozenset[MovingBasis]
    facets: list[Wall]
    # The bases of a neighbour that was found earlier, or none.
    before: frozenset[MovingBasis]


class MovingPolytope:
    """A region with parameters, in coordinates (q, y) on the lattice of its affine hull.

    The q are coordinates on the `coset` of the parameters' values, and the y must be bounded for
    each q.
    """

    def __init__(self, solid: Solid, parameters: int) -> None:
        own = (row[: parameters + 1] for row in solid.embedding.tolist())
        self.solid, self.coset = solid, Coset([row for row in own if any(row)])
        self.dimension, width = solid.dimension - self.coset.dimension, self.coset.dimension + 1
        # With this row, which says that 1 ≥ 0, there is always one.
        self._rows = [*solid.rows, [1] + [0] * solid.dimension]
        self.normals = [row[width:] for row in self._rows]
        # By Hadamard's inequality, no product of two entries of a tableau is larger.
        squares = sorted(sum(entry**2 for entry in row) for row in self._rows)
        self._bound = math.prod(squares[-self.dimension - 1 :])
        self._deltas = [(2 * self._bound + 1) ** i for i in range(len(self._rows))]
        self._sides = [
            [*row[:width], delta] for row, delta in zip(self._rows, self._deltas, strict=True)
        ]
        self._basis = cache(lambda labels: MovingBasis(self.normals, self._sides, labels))
        self._beyond: dict[tuple[MovingBasis, Wall], frozenset[MovingBasis]] = {}

    @classmethod
    def of(cls, region: LinearSystem, parameters: int) -> MovingPolytope | None:
        solid = solid_of(region)
        return solid and cls(solid, parameters)

    def chambers(self, report: Report) -> Iterator[ActiveSet]:
        """Go from one chamber across each of its facets, and on from there."""
        first = self.active_near(None, report)
        waiting, seen = deque([(first, frozenset[MovingBasis]())]), {first}
        while waiting:
            bases, before = waiting.popleft()
            ending = walls_of(bases)
            facets = self._facets(list(ending))
            yield ActiveSet(bases, facets, before)
            for wall in facets:
                beyond = bases.difference(ending[wall]).union(
                    *(self._across(each, wall) for each in ending[wall])
                )
                report(sum(map(len, ending.values())) * self._basis_seconds / 100)
                if beyond and beyond not in seen:
                    seen.add(beyond)
                    waiting.append((beyond, bases))

    def active_near(self, q: Sequence[int] | None, report: Report) -> frozenset[MovingBasis]:
        """Return the bases of the first chamber, or of one whose closure holds this point."""
        point = self._reference if q is None else self._beside([1, *q], self._reference)
        slacks = [
            Form.of(dict(enumerate(normal)), sum(map(mul, side, point)))
            for normal, side in zip(self.normals, self._sides, strict=True)
        ]
        tableau = Tableau.of(self.dimension, (), slacks)
        assert tableau is not None
        tableau.make_feasible()
        found = [frozenset(tableau.columns)]
        seen = set(found)
        for labels in found:
            report(self._basis_seconds)
            new = [each for each in self._basis(labels).neighbours(point) if each not in seen]
            seen.update(new)
            found += new
        return frozenset(map(self._basis, found))

    def half_open(self, facets: Sequence[Wall]) -> list[AffineRow]:
        """Give each wall to the side of the first chamber, so that no two chambers meet."""
        is_open = (sum(map(mul, wall, self._reference)) < 0 for wall in facets)
        return [(wall[0] - shift, *wall[1:]) for wall, shift in zip(facets, is_open, strict=True)]

    @cached_property
    def _reference(self) -> list[int]:
        """A multiple of (1, q, ε) for a tiny ε, and a q that is inside a chamber."""
        width = self.coset.dimension + 1
        point = [0] * width + [1]
        for k in reversed(range(1, width)):
            point = self._beside([j == k for j in range(width)], point)
        return self._beside(integer_ray(self._rows, self._deltas)[:width], point)

    def _beside(self, main: Sequence[int], small: Sequence[int]) -> list[int]:
        """Return a point at which each slack has its sign at `main`, or if that is 0 at `small`."""
        scale = self._bound * (sum(map(abs, small)) + sum(self._deltas))
        return [scale * x + y for x, y in zip([*main, 0], small, strict=True)]

    def _across(self, basis: MovingBasis, wall: Wall) -> frozenset[MovingBasis]:
        """Return what a basis has become on the other side of a wall."""
        if wall not in basis.walls:
            return frozenset([basis])
        if (basis, wall) not in self._beyond:
            heirs = (self._across(self._basis(labels), wall) for labels in basis.heirs(wall))
            self._beyond[basis, wall] = frozenset().union(*heirs)
        return self._beyond[basis, wall]

    def _facets(self, walls: list[Wall]) -> list[Wall]:
        walls.sort()
        tableau = Tableau.of(self.coset.dimension, (), list(map(as_form, walls)))
        assert tableau is not None
        tableau.make_feasible()
        return [walls[i] for i in tableau.facets()]

    @property
    def _basis_seconds(self) -> float:
        return (1000 + 10 * len(self._rows) * self.solid.dimension) * costs.TABLEAU_ENTRY


def walls_of(bases: frozenset[MovingBasis]) -> dict[Wall, list[MovingBasis]]:
    """Return each wall of any of these bases, with those that have it."""
    found: dict[Wall, list[MovingBasis]] = {}
    for basis in bases:
        for wall in basis.walls:
            found.setdefault(wall, []).append(basis)
    return found


def _matrix(rows: Sequence[AffineRow], chosen: Sequence[int], width: int) -> Any:
    return matrix_of([rows[i] for i in chosen], width)
