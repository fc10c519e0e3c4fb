"""A block that is no network: a linear system that holds no line, with a vertex to start from."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from operator import mul
from typing import Any

from flint import fmpz_mat

from ..._runtime import costs
from ..blocks import Block, Descent, Entries, Face, SearchSize, bits, members
from ..faces.lattice import Incidence
from ..form import Form, as_inequalities, bounds_in
from ..network import Layout
from ..system import LinearSystem
from ..words import WORD_BITS
from .barvinok_walk import BarvinokWalk
from .basis_walk import BasisWalk
from .chart import Chart
from .congruences import solutions
from .frames import COLUMNS
from .matrices import independent
from .parallelepipeds import Parallelepiped
from .points import Search, linear_points
from .sizes import survey_seconds
from .tableau import Tableau, Unbounded, as_columns, as_row
from .vertices import Vertices, homogeneous

# In a higher dimension no walk ends, unless the inequalities are few.
_MOST_REDUCED_DIMENSION = 50
# Past these sizes, to set up the search for lattice points would delay a refusal.
_MOST_SEARCH_ENTRIES, _MOST_SEARCH_WORDS = 10**7, 2 * 10**7
# Past this size the linear programs take seconds, and the double description may do this much work.
_MOST_PROGRAM_ENTRIES, _MOST_COMPARISONS = 2_000_000, 2 * 10**9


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
    # Those of a hull, in the lexicographic order. With them, no inequality is redundant.
    known_vertices: tuple[tuple[Any, ...], ...] = field(default=(), compare=False)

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

    @cached_property
    def chart(self) -> Chart:
        return Chart(self.width, self.equations)

    @property
    def stride(self) -> int:
        return (self.chart if self.known_vertices else self.lattice).stride

    @cached_property
    def vertex_search(self) -> Vertices:
        return Vertices(self)

    def incidence_within(self, seconds: float) -> Incidence | None:
        return self.vertex_search.within(seconds) if self.dimension and self.is_bounded else None

    @cached_property
    def irredundant(self) -> LinearBlock:
        """The same block by its facets alone, unless its sizes rule out the search for them."""
        n, d = self.slack_count, self.dimension
        if self.known_vertices or n <= d + self.is_bounded or not 0 < d <= _MOST_REDUCED_DIMENSION:
            return self
        if n * n * d <= _MOST_PROGRAM_ENTRIES:
            found = self.incidence_within(self._program_seconds * n / d / 2)
            facets = found.facets if found else self.tableau.facets()
        else:
            found = self.vertex_search.by_work(_MOST_COMPARISONS) if self.is_bounded else None
            facets = found.facets if found else list(range(n))
        if len(facets) == n:
            return self
        block = block_of(
            self.width, self.equations, [self.inequalities[i] for i in facets], is_bounded=False
        )
        assert block is not None
        vars(block)["irredundant"] = block
        return block

    @property
    def _program_seconds(self) -> float:
        """About how long it takes to find the facets by a linear program for each slack."""
        n, d = self.slack_count, self.dimension
        if self.known_vertices or d > _MOST_REDUCED_DIMENSION:
            return 0.0
        return n * d / 8 * (1000 + n * (d + 20)) * costs.TABLEAU_ENTRY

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
        if self.known_vertices:
            rows = (as_row(form, self.width) for form in self.inequalities[-self.dimension :])
            constant, *weights = map(sum, zip(*rows, strict=True))
            return constant - self.least([-weight for weight in weights])
        return self.tableau.greatest(dict.fromkeys(self.tableau.columns, 1))

    @cached_property
    def coordinate_rows(self) -> list[list[int]]:
        """Each coordinate's row in the tableau."""
        return self.tableau.numerators(self.tableau.coordinates)

    @cached_property
    def ranges(self) -> list[tuple[Fraction, Fraction]]:
        """Bounds on each coordinate: evident ones, or its range over that simplex."""
        if self.known_vertices:
            return [(min(each), max(each)) for each in zip(*self.known_vertices, strict=True)]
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
        if self.known_vertices:
            return Fraction(min(sum(map(mul, weights, vertex)) for vertex in self.known_vertices))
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

    @property
    def entry_words(self) -> int:
        """About how many words a number has on the lattice. Dense equations make them long."""
        return 1 + int(self.tableau.denominator).bit_length() // WORD_BITS if self.equations else 1

    @property
    def is_searchable(self) -> bool:
        entries = (self.slack_count + self.width) * self.dimension**2
        # A large block is ruled out before it builds a tableau.
        return entries <= _MOST_SEARCH_ENTRIES and entries * self.entry_words <= _MOST_SEARCH_WORDS

    def search_size(self, t: int, interior: bool, seconds: float) -> SearchSize:
        if not self.is_searchable:
            return super().search_size(t, interior, seconds)
        return SearchSize(0) if t % self.stride else Search(self, t, interior).size(seconds)

    def vertices(self) -> Iterator[tuple[Any, ...]]:
        return iter(self.vertex_search)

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
        block = self.irredundant
        return _terms_of(block) if t is None else BarvinokWalk(block, t // self.stride)

    @property
    def bases_effort(self) -> float:
        """About how long it takes to estimate the number of bases. It needs no tableau."""
        n, d = self.slack_count, self.dimension
        return self._program_seconds + survey_seconds(d, n, (n + self.width - d + 2) * (d + 6))

    @property
    def walk_effort(self) -> float:
        return 0.002 + 1.2 * self.bases_effort

    @property
    def search_effort(self) -> float:
        """About how long it takes to set up the search for lattice points."""
        n, d = self.slack_count, self.dimension
        return 0.003 + (n + self.width) * d * 1e-5 + self._program_seconds * (n > 2 * d)

    @property
    def solid_walk(self) -> BasisWalk:
        return _bases_of(self.irredundant)

    def boxes(self, *, sample: bool = False) -> Iterator[Parallelepiped]:
        walk, columns = self.solid_walk, slice(COLUMNS, COLUMNS + self.dimension)
        if sample:
            return (
                Parallelepiped(walk.block, each) for each in sorted(set(walk.survey.samples))[:4]
            )
        return (Parallelepiped(walk.block, frame[columns]) for frame in walk.frames())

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
    slacks = _simplest_last(slacks)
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
            key = tuple(entry // divisor for entry in row) if divisor > 1 else tuple(row)
            distinct[key] = i if i in basis else distinct.get(key, i)
    varying = sorted(set(distinct.values()).difference(basis))
    ordered = tuple(slacks[i] for i in (*varying, *basis))
    return LinearBlock(width, tuple(equations), ordered, len(basis))


def block_of_hull(system: LinearSystem) -> LinearBlock:
    """Return the block of a hull that is more than a point, and build no tableau."""
    width, slacks = system.layout.size, _simplest_last(system.inequalities)
    t, *first = homogeneous(system.vertices[0])
    tight = [form for form in reversed(slacks) if form.at(first) == (1 - t) * form.constant]
    rows = [as_row(form, width) for form in (*system.equations, *tight)]
    places = (k - len(system.equations) for k in reversed(independent(rows)))
    basis = dict.fromkeys(tight[k] for k in places if k >= 0)
    ordered = *(form for form in slacks if form not in basis), *basis
    return LinearBlock(width, system.equations, ordered, len(basis), system.vertices)


def _simplest_last(slacks: Iterable[Form]) -> list[Form]:
    """A basis of simple bounds has small minors, and the tableau prefers the last slacks."""
    return sorted(slacks, key=lambda form: (-len(form.entries), -abs(form.constant)))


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
