"""Chooses the walk that lists a block's terms."""

from __future__ import annotations

from functools import lru_cache

from .arborescence_walk import ArborescenceWalk
from .block import Block
from .pivot_walk import PivotWalk
from .walk import Walk

# Past this order a face can be finished only if it is very sparse, and there a determinant for
# each vertex costs more than a good root saves.
_LARGEST_ROOTED_ORDER = 64


@lru_cache(maxsize=32)
def walk_of(block: Block, root: int | None = None) -> Walk:
    if root is not None or block.is_birkhoff or 0 < block.matching_order <= _LARGEST_ROOTED_ORDER:
        return ArborescenceWalk(block, root)
    return PivotWalk(block)
