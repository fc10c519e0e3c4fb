"""Chooses a block's walk, and reads vertices, rays and weights from its frames."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from flint import fmpz_mat

from .arborescence_walk import ArborescenceWalk
from .block import Block
from .pivot_walk import PivotWalk
from .searches import hang, unlink, zeros
from .walk import Walk

# Pairs of a position and its non-zero entry, in the order of the positions.
Sparse = tuple[tuple[int, int], ...]

# Past this order a face can be finished only if it is very sparse, and there a determinant for
# each vertex costs more than a good root saves.
_LARGEST_ROOTED_ORDER = 64


@lru_cache(maxsize=32)
def walk_of(block: Block, root: int | None = None) -> Walk:
    if root is not None or block.is_birkhoff or 0 < block.matching_order <= _LARGEST_ROOTED_ORDER:
        return ArborescenceWalk(block, root)
    return PivotWalk(block)


def frame_of(block: Block, tree: Sequence[int]) -> list[int]:
    frame: list[int] = zeros(len(block.arcs))
    hang(block.tails, block.heads, tree, frame, 0, zeros(2 * block.nodes + len(block.arcs)))
    return frame


def vertex_of(block: Block, frame: Sequence[int]) -> Sparse:
    below, flows = list(block.supply), []
    for link in reversed(frame[: block.nodes - 1]):
        arc, upper, lower, down = unlink(block.tails, block.heads, link)
        below[upper] += below[lower]
        if below[lower]:
            flows.append((arc, -down * below[lower]))
    return tuple(sorted(flows))


def rays_of(block: Block, frame: Sequence[int]) -> list[Sparse]:
    """Return each chord's cycle in the tree, with the entry 1 on the chord."""
    above = [(0, 0, 0)] * block.nodes
    place = [0] * block.nodes
    for number, link in enumerate(frame[: block.nodes - 1], 1):
        arc, upper, lower, down = unlink(block.tails, block.heads, link)
        above[lower], place[lower] = (arc, upper, down), number
    rays = []
    for chord in frame[block.nodes - 1 :]:
        (tail, head), cycle = block.arcs[chord], [(chord, 1)]
        while tail != head:
            if place[tail] > place[head]:
                arc, tail, down = above[tail]
                cycle.append((arc, down))
            else:
                arc, head, down = above[head]
                cycle.append((arc, -down))
        rays.append(tuple(sorted(cycle)))
    return rays


def weigh(block: Block, frame: Sequence[int], weights: Sequence[int]) -> tuple[int, list[int]]:
    """Return ⟨weights, vertex⟩ and each ⟨weights, ray⟩, from potentials, with no ray built."""
    tails, heads = block.tails, block.heads
    potential = [0] * block.nodes
    for link in frame[: block.nodes - 1]:
        arc, upper, lower, down = unlink(tails, heads, link)
        potential[lower] = potential[upper] - down * weights[arc]
    return sum(map(int.__mul__, block.supply, potential)), [
        weights[arc] - potential[tails[arc]] + potential[heads[arc]]
        for arc in frame[block.nodes - 1 :]
    ]


def squared_covolume(block: Block) -> int:
    """Return the Gram determinant of a basis of the lattice: the number of spanning trees."""
    basis = fmpz_mat(block.dimension, len(block.arcs))
    for row, ray in enumerate(rays_of(block, frame_of(block, block.start_tree))):
        for arc, entry in ray:
            basis[row, arc] = entry
    return int((basis * basis.transpose()).det())
