"""The vertices of a linear block, with the slacks that are tight at each.

The double description suits degenerate vertices, and gives nothing before its end. Reverse search
suits a block that is nearly simple, and gives its first vertex at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from ..._runtime.plans import Plan, ready
from ..blocks import bits, members
from ..faces.lattice import Incidence
from ..form import over_common_denominator
from .basis_walk import BasisWalk
from .tableau import as_row

if TYPE_CHECKING:
    from .block import LinearBlock
    from .double_description import DoubleDescription

# The two searches take turns. The first turn pivots on so many entries, and the other search may
# do so many comparisons for each, beside those that any cut takes.
_FIRST_ENTRIES, _COMPARISONS_PER_ENTRY = 300_000, 500
_COMPARISONS_PER_CUT = 500_000
# To set up the double description takes about this long for each entry of the system.
_ENTRY_SECONDS = 2e-6


class Vertices:
    """The search for the vertices of a bounded block. It goes on where it was left."""

    def __init__(self, block: LinearBlock) -> None:
        self._block = block

    def within(self, seconds: float) -> Incidence | None:
        """Search until this time is used up, counting all earlier calls."""
        block = self._block
        if not block.known_vertices:
            if "_search" not in vars(self) and self._setup_seconds > seconds:
                return None
            while "_incidence" not in vars(self):
                # The rays would all have to be written as vertices.
                writing = self._search.ray_count * block.width * _ENTRY_SECONDS / 2
                if self._search.seconds + writing > seconds:
                    return None
                if self._search.is_done:
                    break
                self._search.step()
        return self._incidence

    def by_work(self, work: float) -> Incidence | None:
        """Do as `within`, with an outcome that depends on no machine and on no earlier call."""
        while not self._search.is_done and self._search.work <= work:
            self._search.step()
        return self._incidence if self._search.work <= work else None

    def plan(self) -> Plan[Incidence]:
        if self._block.known_vertices:
            return ready(self._incidence)
        return self._search.plan().then(lambda _: self._incidence)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        if self._block.known_vertices:
            yield from self._block.known_vertices
            return
        walk, seen = BasisWalk(self._block), set[tuple[Any, ...]]()
        frames = walk.frames()
        for turn in count():
            entries, read = _FIRST_ENTRIES << turn, 0
            most = 1 + entries // (walk.frame_length * (1 + self._block.dimension))
            for frame in islice(frames, most):
                read += 1
                # A degenerate vertex has several bases.
                if (vertex := walk.vertex(frame)) not in seen:
                    seen.add(vertex)
                    yield vertex
            if read < most:
                return
            work = 2 * entries * _COMPARISONS_PER_ENTRY
            work += self._block.slack_count * _COMPARISONS_PER_CUT
            if self._block.is_bounded and (found := self.by_work(work)):
                yield from (vertex for vertex in found.vertices if vertex not in seen)
                return

    @property
    def _setup_seconds(self) -> float:
        """The system is read, and a square matrix is inverted, which is slow for long numbers."""
        block = self._block
        reading = (block.slack_count + block.width) * block.width
        inverting = block.dimension**2 * (block.entry_words**2 - 1)
        return (reading + inverting) * _ENTRY_SECONDS

    @cached_property
    def _order(self) -> list[int]:
        """The lexicographic order of the slacks, in which the cones on the way stay small."""
        rows = [as_row(form, self._block.width) for form in self._block.inequalities]
        return sorted(range(len(rows)), key=rows.__getitem__)

    @cached_property
    def _search(self) -> DoubleDescription:
        from .double_description import DoubleDescription

        forms = self._block.chart.forms(self._block.inequalities)
        return DoubleDescription([forms[i] for i in self._order])

    @cached_property
    def _incidence(self) -> Incidence:
        from .arrays import zero_sets

        block = self._block
        if block.known_vertices:
            forms = [as_row(form, block.width) for form in block.inequalities]
            tight = zero_sets(list(map(homogeneous, block.known_vertices)), forms)
            return Incidence(block.dimension, list(block.known_vertices), tight, len(forms))
        slacks = [self._order[k] for k in self._search.cuts]
        vectors, fraction = block.chart.vectors(self._search.rays), cache(lowest)
        order = _lexicographic_order(vectors)
        vertices = [
            tuple(fraction(entry, t) for entry in entries)
            for t, *entries in map(vectors.__getitem__, order)
        ]
        found = self._search.tight
        tight = [bits(slacks[k] for k in members(found[place])) for place in order]
        return Incidence(block.dimension, vertices, tight, block.slack_count)


def _lexicographic_order(vectors: Sequence[Sequence[int]]) -> list[int]:
    """Return the places of the vectors (t, x) in the order of x/t. Fractions are slow to compare.

    Two fractions with denominators below 2^k differ by more than 4^−k, unless they are equal.
    """
    precision = 2 * max(vector[0] for vector in vectors).bit_length()
    keys = [[(entry << precision) // t for entry in entries] for t, *entries in vectors]
    return sorted(range(len(vectors)), key=keys.__getitem__)


def homogeneous(point: Sequence[Any]) -> list[int]:
    """Return the primitive vector (t, t·point)."""
    numerators, common = over_common_denominator(point)
    return [common, *numerators]


def lowest(numerator: int, denominator: int) -> Fraction | int:
    return Fraction(numerator, denominator) if numerator % denominator else numerator // denominator
