"""A block that is no network: a linear system that holds no line, with a vertex to start from."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from flint import fmpz_mat

from ..._runtime import costs
from ..blocks import Block, Descent, Entries, Face, bits, members
from ..form import Form, as_inequalities, bounds_in
from ..network import Layout
from ..system import LinearSystem
from .barvinok_walk import BarvinokWalk
from .basis_walk import BasisWalk
from .congruences import solutions
from .frames import COLUMNS
from .parallelepipeds import Parallelepiped
from .points import distinct_vertices, linear_points
from .tableau import Tableau, Unbounded, as_columns


@dataclass(frozen=True)
class Lattice:
    """The lattice points of a block's affine hull, by the slacks of its first basis.

    Those of the dilation t = stride·s are s·point + Σ Z·basis, and other dilations have none.
    """

    stride: int
    point: list[int]
    # It is in Hermite's normal form.
    basis: list[list[int]]

    @property
    def index(self) -> int:
        return math.prod(vector[j] for j, vector in enumerate(self.basis))


@dataclass(frozen=True)
class LinearBlock(Block):
    """It has `width` coordinates, and no inequality is constant on it.

    The last `dimension` inequalities are its first basis. They meet at a vertex.
    """

    width: int
    equations: tuple[Form, ...]
    inequalities: tuple[Form, ...]
    dimension: int

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.equations, self.inequalities))

    @cached_property
    def tableau(self) -> Tableau:
        tableau = Tableau.of(self.width, self.equations, self.inequalities)
        assert tableau is not None
        return tableau

    @cached_property
    def lattice(self) -> Lattice:
        """Solve the congruences that make each row of the tableau an integer."""
        size, denominator = self.dimension + 1, self.tableau.denominator
        (stride, *point), *basis = solutions(self._rows, denominator, size)
        return Lattice(stride, point, [vector[1:] for vector in basis])

    @property
    def stride(self) -> int:
        return self.lattice.stride

    @property
    def slack_count(self) -> int:
        return len(self.inequalities)

    @property
    def constraints(self) -> LinearSystem:
        return LinearSystem.of(Layout((self.width,)), self.equations, self.inequalities)

    @cached_property
    def is_bounded(self) -> bool:
        try:
            return bool(self.ranges)
        except Unbounded:
            return False

    @cached_property
    def side(self) -> Fraction:
        """The greatest sum of the first basis's slacks, whose simplex holds the block."""
        return self.tableau.greatest(dict.fromkeys(self.tableau.columns, 1))

    @cached_property
    def coordinate_rows(self) -> list[list[int]]:
        """Each coordinate's row in the tableau."""
        return self.tableau.numerators(self.tableau.coordinates)

    @cached_property
    def ranges(self) -> list[tuple[Fraction, Fraction]]:
        """Bounds on each coordinate: evident ones, or its range over that simplex."""
        if evident := _evident_ranges(self.width, self.equations, self.inequalities):
            return evident
        scale = Fraction(1, self.tableau.denominator)
        return [
            tuple((vertex + self.side * end(0, 0, *rates)) * scale for end in (min, max))  # type: ignore[misc]
            for vertex, *rates in self.coordinate_rows
        ]

    @property
    def largest(self) -> Iterable[int]:
        return (math.ceil(max(-least, most)) for least, most in self.ranges)

    @property
    def simplices(self) -> list[tuple[Fraction | int, int]]:
        return [(self.side, self.dimension)] if self.dimension else []

    def least(self, weights: Sequence[int]) -> Fraction:
        labels = self.tableau.coordinates
        return -self.tableau.greatest({k: -w for k, w in zip(labels, weights, strict=True)})

    def in_lattice(self, labels: Sequence[int], vectors: Iterable[Sequence[int]]) -> Any:
        """Return the matrix of these forms at the lattice's `point`, and along these vectors."""
        points = [[self.stride, *self.lattice.point], *([0, *vector] for vector in vectors)]
        numerators = [entry for row in self.tableau.numerators(labels) for entry in row]
        forms = fmpz_mat(len(labels), self.dimension + 1, numerators)
        return forms * fmpz_mat(points).transpose() / self.tableau.denominator

    def weigh_lattice(self, weights: Sequence[int]) -> tuple[int, list[int]]:
        """Return the weights of the lattice's point and of its basis, as vectors of coordinates."""
        point, *steps = map(int, (fmpz_mat([list(weights)]) * self._embedding).entries())
        return point, steps

    def lattice_steps(self, weights: Sequence[int]) -> list[int]:
        return self.weigh_lattice(weights)[1]

    def gram_determinant(self, shown: int) -> int:
        basis = fmpz_mat([row[1:] for row in self._embedding.tolist()])
        return int((basis.transpose() * basis).det())

    def points(
        self, t: int, interior: bool = False, most_reads: float = math.inf
    ) -> Iterator[tuple[int, ...]]:
        return linear_points(self, t, interior, most_reads)

    def vertices(self) -> Iterator[tuple[Fraction, ...]]:
        return distinct_vertices(self.solid_walk, self.solid_walk.frames())

    def slacks_at(self, point: Sequence[Any]) -> Sequence[Any]:
        return [form.at(point) for form in self.inequalities]

    def slack_forms(self, coordinates: Sequence[int], scale: int) -> list[Form]:
        return [form.renumbered(coordinates) for form in self.inequalities]

    def face(self, tight: int) -> Face | None:
        equations = [*self.equations, *(self.inequalities[i] for i in members(tight))]
        others = [form for i, form in enumerate(self.inequalities) if not tight >> i & 1]
        # It is a part of the block, so that its bounds need no proof.
        face = block_of(self.width, equations, others, is_bounded=False)
        if face is None:
            return None
        # Each slack, as an affine function on the face.
        rows = [*face.coordinate_rows, [face.tableau.denominator, *[0] * face.dimension]]
        slacks = (as_columns(self.inequalities, self.width).transpose() * fmpz_mat(rows)).tolist()
        return Face(bits(i for i, row in enumerate(slacks) if not any(row)), face.dimension)

    def descent(self, tight: Collection[int]) -> Descent:
        return _SimplexDescent(self.tableau)

    @property
    def descent_seconds(self) -> float:
        return self.width * self.dimension * costs.BASIS_ENTRY / 2

    def walk(self, root: int | None = None, t: int | None = None) -> BarvinokWalk:
        return _terms_of(self) if t is None else BarvinokWalk(self, t // self.stride)

    @property
    def solid_walk(self) -> BasisWalk:
        return _bases_of(self)

    def boxes(self, *, sample: bool = False) -> Iterator[Parallelepiped]:
        walk, columns = self.solid_walk, slice(COLUMNS, COLUMNS + self.dimension)
        if sample:
            return (Parallelepiped(self, each) for each in sorted(set(walk.survey.samples))[:4])
        return (Parallelepiped(self, frame[columns]) for frame in walk.frames())

    @cached_property
    def _embedding(self) -> Any:
        return self.in_lattice(self.tableau.coordinates, self.lattice.basis)

    @cached_property
    def _rows(self) -> list[list[int]]:
        return self.tableau.numerators(self.tableau.rows)


# Equal blocks share a walk, and so its estimates.
_bases_of, _terms_of = lru_cache(maxsize=32)(BasisWalk), lru_cache(maxsize=32)(BarvinokWalk)


class _SimplexDescent:
    """Finds a vertex of each smaller face by the simplex method."""

    def __init__(self, tableau: Tableau) -> None:
        self._tableau = tableau

    def vertex(self, tight: Collection[int]) -> tuple[Entries, Entries]:
        self._tableau = tableau = self._tableau.on_face(tight)
        vertex, slacks = map(tableau.values, (tableau.coordinates, range(tableau.slacks)))
        return _nonzero(vertex), _nonzero(slacks)


def _nonzero(vector: Sequence[Fraction]) -> Entries:
    return {k: entry for k, entry in enumerate(vector) if entry}


def block_of(
    width: int, equations: Sequence[Form], slacks: Sequence[Form], *, is_bounded: bool = True
) -> LinearBlock | None:
    """Return the block of these constraints, or None if they have no solution.

    Raise `Unbounded` if they are no polytope. Unless it `is_bounded`, a block need only hold no
    line. Such a one has its terms, but no `side` and no `ranges`.
    """
    # A basis of simple bounds has small minors, and the tableau prefers the last slacks.
    slacks = sorted(slacks, key=lambda form: (-len(form.entries), -abs(form.constant)))
    tableau = Tableau.of(width, equations, slacks)
    if tableau is None or not tableau.make_feasible():
        return None
    for column, label in enumerate(tableau.columns, 1):
        if label >= len(slacks):
            raise Unbounded(tableau.direction(column))
    if implied := tableau.implied_equations():
        others = [form for i, form in enumerate(slacks) if i not in implied]
        equations = [*equations, *(slacks[i] for i in implied)]
        return block_of(width, equations, others, is_bounded=is_bounded)
    basis = sorted(tableau.columns)
    if is_bounded and not _evident_ranges(width, equations, slacks):
        # The other slacks are affine in these, so the block is bounded if their sum is.
        tableau.greatest(dict.fromkeys(basis, 1))
    # A slack that is constant says nothing, and neither does a multiple of another.
    distinct: dict[tuple[int, ...], int] = {}
    for i, row in enumerate(tableau.numerators(range(len(slacks)))):
        if any(row[1:]):
            divisor = math.gcd(*row)
            key = tuple(entry // divisor for entry in row)
            distinct[key] = i if i in basis else distinct.get(key, i)
    varying = sorted(set(distinct.values()).difference(basis))
    ordered = tuple(slacks[i] for i in (*varying, *basis))
    return LinearBlock(width, tuple(equations), ordered, len(basis))


def _evident_ranges(
    width: int, equations: Sequence[Form], slacks: Sequence[Form]
) -> list[tuple[Fraction, Fraction]] | None:
    """Return bounds, if each coordinate has a lower one and is in a bounded positive sum."""
    forms = as_inequalities(equations, slacks)
    lower, _ = bounds_in(forms)
    if len(lower) < width:
        return None
    room: dict[int, Fraction] = {}
    for entries, constant in forms:
        if all(weight < 0 for _, weight in entries):
            slack = constant + sum(weight * lower[k] for k, weight in entries if lower[k])
            for k, weight in entries:
                room[k] = min(own := Fraction(slack, -weight), room.get(k, own))
    return [(lower[k], lower[k] + room[k]) for k in range(width)] if len(room) == width else None
