"""Lists the faces of a polytope lazily. Each comes as the forms that are 0 on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

from ..blocks import Face, members
from ..form import Form
from ..points import vertex_seconds
from ..support import Factor, Support
from .lattice import Incidence
from .slacks import facets, tight_at

# The vertices are listed first only if they are so few, and so quickly found.
_FEW_VERTICES, _FEW_SLACKS, _QUICK_SECONDS = 1000, 100, 0.5


class Tight(NamedTuple):
    """A face of the polytope: the part on which these forms are 0."""

    forms: list[Form]
    dimension: int


class _Faces(NamedTuple):
    """A polytope's dimension, and what lists its faces: all of them, or those of one dimension."""

    dimension: int
    listed: Callable[[int | None], Iterator[Tight]]


def faces(support: Support, dimension: int | None) -> Iterator[Tight]:
    """Yield the faces that are not empty: all, from the polytope itself on, or of one dimension."""
    if support.empty or (dimension or 0) > support.dimension:
        return
    factors = (_OfFactor(factor, support) for factor in support.factors)
    yield from _product([_Faces(each.block.dimension, each.listed) for each in factors]).listed(
        dimension
    )


def _product(factors: Sequence[_Faces]) -> _Faces:
    """Return the faces of a product. It is split in halves, since there may be very many blocks."""
    if len(factors) < 2:
        return factors[0] if factors else _Faces(0, lambda dimension: iter([Tight([], 0)]))
    left, right = _product(factors[: len(factors) // 2]), _product(factors[len(factors) // 2 :])

    def pairs(j: int | None, k: int | None) -> Iterator[Tight]:
        for first in left.listed(j):
            for second in right.listed(k):
                yield Tight(first.forms + second.forms, first.dimension + second.dimension)

    def listed(total: int | None) -> Iterator[Tight]:
        if total is None:
            yield from pairs(None, None)
        else:
            for j in range(max(0, total - right.dimension), min(total, left.dimension) + 1):
                yield from pairs(j, total - j)

    return _Faces(left.dimension + right.dimension, listed)


class _OfFactor:
    def __init__(self, factor: Factor, support: Support) -> None:
        self.block, self._find_forms = factor.block, partial(factor.slack_forms, support.fixed)

    def listed(self, dimension: int | None) -> Iterator[Tight]:
        for face in self._faces(dimension):
            yield Tight([self._forms[i] for i in members(face.tight)], face.dimension)

    def _faces(self, dimension: int | None) -> Iterator[Face]:
        block, d = self.block, self.block.dimension
        if dimension in (None, d):
            yield Face(0, d)
        if dimension == d or not d:
            return
        if dimension == d - 1:
            yield from facets(block)
        elif dimension == 0:
            yield from (Face(tight_at(block, vertex), 0) for vertex in block.vertices())
        elif self._incidence is not None:
            yield from self._incidence.faces(dimension)
        else:
            yield from self._by_closures(dimension)

    @cached_property
    def _forms(self) -> list[Form]:
        return self._find_forms()

    @cached_property
    def _incidence(self) -> Incidence | None:
        """It is None unless the vertices are few."""
        block = self.block
        if block.is_binary:
            if block.width > _FEW_SLACKS:
                return None
        elif incidence := block.incidence_within(_QUICK_SECONDS):
            return incidence
        elif block.solid_walk.size.terms * vertex_seconds(block) > _QUICK_SECONDS:
            return None
        vertices = list(islice(block.vertices(), _FEW_VERTICES + 1))
        return Incidence.of(block, vertices) if len(vertices) <= _FEW_VERTICES else None

    def _by_closures(self, dimension: int | None) -> Iterator[Face]:
        """Make one more slack tight at a time, in their order. No vertex is listed.

        A face is kept only if no earlier slack has become tight with it. So each is reached once.
        """
        count = self.block.slack_count
        stack = [(0, iter(range(count)))]
        while stack:
            tight, slacks = stack[-1]
            i = next((i for i in slacks if not tight >> i & 1), None)
            if i is None:
                stack.pop()
                continue
            face = self.block.face(tight | 1 << i)
            if face is None or next(members(face.tight ^ tight)) < i:
                continue
            if dimension in (None, face.dimension):
                yield face
            # Each of the slacks that are left can lower the dimension by any amount.
            if face.dimension > (dimension or 0):
                stack.append((face.tight, iter(range(i + 1, count))))
