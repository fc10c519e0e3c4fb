"""A block is a factor of a polyhedron that is not itself a product. It answers for itself.

There are two kinds: the flows on a network, in `network_block.py`, and the solutions of any other
linear system, in `linear/block.py`. All that depends on the kind is either a method here, or an
entry in the table of `_engines/methods/kinds.py`.

A point of a block has `width` entries. Its *slacks* are the values of the block's inequalities,
which for a network are the entries themselves. A set of slacks is held as the bits of an integer.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

from .._runtime.jobs import PicklesFields
from .._runtime.limits import saturated
from .form import Form
from .system import Constraints

if TYPE_CHECKING:
    from .faces.lattice import Incidence
    from .linear.parallelepipeds import Parallelepiped
    from .walk import Walk

# The entries of a vector that are not 0, by their places. They are integers or fractions.
Entries = dict[int, Any]


class Face(NamedTuple):
    """A face of a block, by the set of all its tight slacks."""

    tight: int
    dimension: int


class Descent(Protocol):
    """Finds a vertex of each face in a descending chain."""

    def vertex(self, tight: Collection[int]) -> tuple[Entries, Entries]:
        """Return a vertex on which these slacks are 0 too, and its slacks."""


class SearchSize(NamedTuple):
    """About how many lattice points a search finds, and how long it takes beside writing them."""

    points: float
    seconds: float = 0.0


class LongSearch(Exception):
    """The search for lattice points has read more inequalities than it was allowed."""


class Block(PicklesFields, ABC):
    """Its fields are part of the checkpoint format, since each job on a block holds it."""

    width: int
    dimension: int
    # Whether plainly each basis is unimodular. Then the vertices are lattice points, the entries
    # of the rays are 0 and ±1, and every count is a polynomial in t.
    is_unimodular: ClassVar[bool] = False

    @property
    def is_bounded(self) -> bool:
        return True

    @property
    def is_binary(self) -> bool:
        """Whether plainly each entry is 0 or 1. Then every lattice point is a vertex."""
        return False

    @property
    def is_birkhoff(self) -> bool:
        return False

    @property
    @abstractmethod
    def constraints(self) -> Constraints:
        """The block as a polyhedron of its own."""

    # Bounds, which only a bounded block has.

    @property
    @abstractmethod
    def largest(self) -> Iterable[int]:
        """A bound on the size of each entry."""

    @property
    @abstractmethod
    def simplices(self) -> list[tuple[Fraction | int, int]]:
        """The side and the dimension of some standard simplices, whose product holds the block."""

    def most_points(self, t: int) -> int:
        """Bound the number of lattice points of a dilation that is not negative."""
        return math.prod(math.comb(math.floor(t * side) + k, k) for side, k in self.simplices)

    @abstractmethod
    def least(self, weights: Sequence[int]) -> Fraction | int:
        """Return the minimum of ⟨weights, x⟩."""

    # The lattice and the points.

    @property
    def stride(self) -> int:
        """The affine hull of tP has lattice points exactly if this divides t."""
        return 1

    @abstractmethod
    def lattice_steps(self, weights: Sequence[int]) -> list[int]:
        """Return the weight of each vector in a basis of the lattice."""

    @abstractmethod
    def gram_determinant(self, shown: int) -> int:
        """Return that of such a basis, of which only the first so many entries count."""

    @abstractmethod
    def points(
        self, t: int, interior: bool = False, most_reads: float = math.inf
    ) -> Iterator[tuple[int, ...]]:
        """List the lattice points of a dilation, with no cone.

        A search that has dead ends raises `LongSearch` once it has read so many inequalities.
        """

    def search_size(self, t: int, interior: bool, seconds: float) -> SearchSize:
        """Estimate the search for those points, in about these seconds."""
        return SearchSize(saturated(self.most_points(t)))

    @abstractmethod
    def vertices(self) -> Iterator[tuple[Any, ...]]:
        """List the vertices, whose entries are integers or fractions."""

    # The slacks and the faces.

    @property
    @abstractmethod
    def slack_count(self) -> int:
        """The number of inequalities."""

    @abstractmethod
    def slacks_at(self, point: Sequence[Any]) -> Sequence[Any]:
        """Return the value of each slack."""

    @abstractmethod
    def slack_forms(self, coordinates: Sequence[int], scale: int) -> list[Form]:
        """Return each slack of the block dilated by `scale`, as a form in these coordinates."""

    @property
    def slack_orbits(self) -> Sequence[Hashable]:
        """A label for each slack, such that a symmetry of the block joins any two with the same."""
        return range(self.slack_count)

    def incidence_within(self, seconds: float) -> Incidence | None:
        """Return the vertices with their tight slacks, if they are found in about this time."""
        return None

    @abstractmethod
    def face(self, tight: int) -> Face | None:
        """Return the face on which these slacks are 0, or None if that is empty."""

    @abstractmethod
    def descent(self, tight: Collection[int]) -> Descent:
        """Start a chain at the face on which these slacks are 0."""

    @property
    def descent_seconds(self) -> float:
        """About how long one step of a descent takes, beside writing its vertex."""
        return 0.0

    # The cones at the vertices.

    @property
    def ray_length(self) -> int:
        """A bound on the number of a ray's entries that are not 0."""
        return self.width

    @abstractmethod
    def walk(self, root: int | None = None, t: int | None = None) -> Walk:
        """Return a walk over unimodular cones, which are the terms of f.

        `root` is that of the paper's arborescences. With a t that the stride divides, the walk's
        frames hold the apexes for that t.
        """

    @property
    @abstractmethod
    def walk_effort(self) -> float:
        """About how long it takes to estimate the size of that walk."""

    @property
    def solid_walk(self) -> Walk:
        """A walk over simplicial cones of any index, which serves for volumes and integrals."""
        return self.walk()

    def boxes(self, *, sample: bool = False) -> Iterator[Parallelepiped]:
        """Yield the parallelepiped of each of those cones, or of a few typical ones.

        A unimodular block yields none, since its terms are no more than its bases.
        """
        return iter(())


def bits(members: Iterable[int]) -> int:
    """Return the set of these distinct numbers."""
    return sum(1 << k for k in members)


def members(some: int) -> Iterator[int]:
    """Yield the numbers in a set, from the least."""
    while some:
        lowest = some & -some
        yield lowest.bit_length() - 1
        some ^= lowest
