"""Reads vertices, rays and weights from the frame of a spanning tree, as `searches` writes it."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpz_mat

from .block import Block
from .searches import hang, unlink, zeros

# Pairs of a position and its non-zero entry, in the order of the positions.
Sparse = tuple[tuple[int, int], ...]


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


def spanning_tree_count(block: Block) -> int:
    """Return the squared covolume of the block's lattice, from the smaller of two Gram matrices.

    One is that of the cycles, and the other that of the nodes' cuts: the reduced Laplacian.
    """
    if block.dimension < block.nodes:
        basis = fmpz_mat(block.dimension, len(block.arcs))
        for row, ray in enumerate(rays_of(block, frame_of(block, block.start_tree))):
            for arc, entry in ray:
                basis[row, arc] = entry
        return int((basis * basis.transpose()).det())
    laplacian = [[0] * block.nodes for _ in range(block.nodes)]
    for tail, head in block.arcs:
        for node, other in ((tail, head), (head, tail)):
            laplacian[node][node] += 1
            laplacian[node][other] -= 1
    return int(fmpz_mat([row[1:] for row in laplacian[1:]]).det())
