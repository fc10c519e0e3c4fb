"""The tight slacks of a vertex, and those of each facet."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from ..blocks import Block, Face, bits, members

# The vertices are sought for so long, which is less than the linear programs would take.
_SLACK_SECONDS, _MOST_SECONDS = 0.002, 5.0


def facets(block: Block) -> Iterator[Face]:
    """Yield each facet, at the first of its tight slacks."""
    if incidence := block.incidence_within(min(block.slack_count * _SLACK_SECONDS, _MOST_SECONDS)):
        yield from (Face(1 << i, block.dimension - 1) for i in incidence.facets)
        return
    # The orbits whose slacks are each known to be the only tight one of a facet.
    plain = set[Hashable]()
    for i, orbit in enumerate(block.slack_orbits):
        face = Face(1 << i, block.dimension - 1) if orbit in plain else block.face(1 << i)
        if face and face.dimension == block.dimension - 1 and next(members(face.tight)) == i:
            if face.tight == 1 << i:
                plain.add(orbit)
            yield face


def tight_at(block: Block, vertex: Sequence[Any]) -> int:
    return bits(i for i, slack in enumerate(block.slacks_at(vertex)) if not slack)
