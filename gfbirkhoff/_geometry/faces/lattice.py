"""Walks a face lattice by the method of Kliem and Stump (2022), which stores no face for long.

A face is a set of vertices, and its facets are the largest of its intersections with other facets.
The search takes the facets of a face from the last to the first. Each passes on its intersections
with the earlier ones, but for those that lie in a facet which was *visited* before.

The same search runs up from the vertices, if a face is taken as the set of its tight slacks.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..blocks import Block, Face, bits, members
from .slacks import tight_at


@dataclass(frozen=True)
class Incidence:
    """The vertices of a block in the lexicographic order, and the tight slacks of each.

    A redundant slack may be left out everywhere.
    """

    dimension: int
    vertices: list[tuple[Any, ...]]
    tight: list[int]
    slacks: int

    @classmethod
    def of(cls, block: Block, vertices: Iterable[tuple[Any, ...]]) -> Incidence:
        ordered = sorted(vertices)
        tight = [tight_at(block, vertex) for vertex in ordered]
        return cls(block.dimension, ordered, tight, block.slack_count)

    @cached_property
    def on_slacks(self) -> list[int]:
        """For each slack, the vertices at which it is 0."""
        return transposed(self.tight, self.slacks)

    @cached_property
    def facets(self) -> list[int]:
        """One slack for each facet."""
        return maximal(self.on_slacks, self.tight)

    @property
    def is_simple(self) -> bool:
        """Whether each vertex lies on just d facets."""
        facets = bits(self.facets)
        return all((tight & facets).bit_count() == self.dimension for tight in self.tight)

    @property
    def least_bases(self) -> int:
        """A vertex on k facets has at least k − d + 1 bases."""
        facets = bits(self.facets)
        return sum((tight & facets).bit_count() - self.dimension + 1 for tight in self.tight)

    @property
    def is_easier_upwards(self) -> bool:
        return len(self.vertices) < len(self.facets)

    def coatoms(self, upwards: bool) -> list[int]:
        """Return the faces at which a search starts."""
        return self.tight if upwards else [self.on_slacks[i] for i in self.facets]

    def faces(self, dimension: int | None) -> Iterator[Face]:
        """Yield the faces other than the block itself, or those of one dimension."""
        d = self.dimension
        upwards = self.is_easier_upwards if dimension is None else 2 * dimension < d - 1
        wanted = None if dimension is None else dimension + 1 if upwards else d - dimension
        for face, depth in descendants(self.coatoms(upwards), [], wanted or d):
            if wanted in (None, depth):
                yield Face(face, depth - 1) if upwards else Face(self._tight_on(face), d - depth)

    def _tight_on(self, vertices: int) -> int:
        return bits(i for i, own in enumerate(self.on_slacks) if own & vertices == vertices)

    def simple_edges(self) -> Iterator[tuple[int, int]]:
        """Yield the edges of a simple block, each of which leaves one of a vertex's d facets."""
        facets, waiting = bits(self.facets), dict[int, int]()
        for vertex, tight in enumerate(self.tight):
            for i in members(tight & facets):
                edge = tight & facets ^ 1 << i
                if edge in waiting:
                    yield waiting.pop(edge), vertex
                else:
                    waiting[edge] = vertex

    def earlier_neighbours(self, vertex: int) -> Iterator[int]:
        """Yield those with which it spans a face that has no third vertex."""
        for other in range(vertex):
            common, face = self.tight[vertex] & self.tight[other], (1 << len(self.tight)) - 1
            if common.bit_count() >= self.dimension - 1:
                for i in members(common):
                    face &= self.on_slacks[i]
                if face.bit_count() == 2:
                    yield other


def transposed(sets: Sequence[int], size: int) -> list[int]:
    """Return for each number below the size the set of the places of those sets that hold it."""
    if 20 * sum(map(int.bit_count, sets)) > len(sets) * size:
        rows = [f"{each:0{size}b}" for each in reversed(sets)]
        return [int("".join(column), 2) for column in zip(*rows, strict=True)][::-1]
    columns = [bytearray(len(sets) // 8 + 1) for _ in range(size)]
    for place, each in enumerate(sets):
        for k in members(each):
            columns[k][place // 8] |= 1 << place % 8
    return [int.from_bytes(column, "little") for column in columns]


def maximal(sets: Sequence[int], transpose: Sequence[int]) -> list[int]:
    """Return the places of the sets that are not empty, and lie in no other but a later copy."""

    def is_maximal(place: int, own: int) -> bool:
        holding = -1
        for k in members(own):
            if (holding := holding & transpose[k]) == 1 << place:
                break
        return all(k >= place and sets[k] == own for k in members(holding))

    return [place for place, own in enumerate(sets) if own and is_maximal(place, own)]


def children(faces: Sequence[int], j: int, visited: Sequence[int]) -> list[int]:
    """Return the facets of the j-th face that lie in no later one, and in none that is visited."""
    found: list[int] = []
    for i in range(j):
        own = faces[i] & faces[j]
        others = *faces[i + 1 : j], *faces[j + 1 :], *visited, *found
        if own and all(own & other != own for other in others):
            found.append(own)
    return found


def descendants(
    faces: Sequence[int], visited: Sequence[int], most: int, count: int | None = None
) -> Iterator[tuple[int, int]]:
    """Yield the first `count` faces and those below them, each with its depth, up to the `most`."""
    stack = [(faces, visited, len(faces) if count is None else count)]
    while stack:
        faces, visited, j = stack.pop()
        if j:
            j -= 1
            stack.append((faces, visited, j))
            yield faces[j], len(stack)
            if j and len(stack) < most and (below := children(faces, j, visited)):
                stack.append((below, [*visited, *faces[j + 1 :]], len(below)))
