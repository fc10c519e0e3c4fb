"""Reads vertices, rays and weights from the frame of a spanning tree, as `searches` writes it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flint import fmpz_mat

from .cone import Sparse
from .network import Arc
from .searches import hang, unlink, zeros

if TYPE_CHECKING:
    from .network_block import NetworkBlock

# In a larger block the codes are long, and few rays recur.
_MOST_CODED_ARCS = 128
# About 60 MB.
_MOST_KEPT_RAYS = 300_000


def frame_of(block: NetworkBlock, tree: Sequence[int]) -> list[int]:
    frame: list[int] = zeros(len(block.arcs))
    hang(block.tails, block.heads, tree, frame, 0, zeros(2 * block.nodes + len(block.arcs)))
    return frame


def vertex_of(block: NetworkBlock, frame: Sequence[int]) -> Sparse:
    subtree_supply, flows = list(block.supply), []
    for link in reversed(frame[: block.nodes - 1]):
        arc, upper, lower, down = unlink(block.tails, block.heads, link)
        subtree_supply[upper] += subtree_supply[lower]
        if subtree_supply[lower]:
            flows.append((arc, -down * subtree_supply[lower]))
    return tuple(sorted(flows))


def rays_of(block: NetworkBlock, frame: Sequence[int]) -> list[Sparse]:
    """Return each chord's cycle in the tree, with the entry 1 on the chord."""
    parent = [(0, 0, 0)] * block.nodes
    rank = [0] * block.nodes
    for number, link in enumerate(frame[: block.nodes - 1], 1):
        arc, upper, lower, down = unlink(block.tails, block.heads, link)
        parent[lower], rank[lower] = (arc, upper, down), number
    rays = []
    for chord in frame[block.nodes - 1 :]:
        (tail, head), cycle = block.arcs[chord], [(chord, 1)]
        while tail != head:
            if rank[tail] > rank[head]:
                arc, tail, down = parent[tail]
                cycle.append((arc, down))
            else:
                arc, head, down = parent[head]
                cycle.append((arc, -down))
        rays.append(tuple(sorted(cycle)))
    return rays


def weigh(
    block: NetworkBlock, frame: Sequence[int], weights: Sequence[int]
) -> tuple[int, list[int]]:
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


class ConeReader:
    """Reads vertices and rays with the arcs at these `coordinates`, and builds each ray only once.

    Slack arcs have no coordinate, and are left out. A ray's entries are the digits of its weight
    under the powers of 3, which potentials give.
    """

    def __init__(self, block: NetworkBlock, coordinates: Sequence[int]) -> None:
        self._block, self._coordinates = block, coordinates
        arcs = len(block.arcs)
        self._digits = [3**k for k in range(arcs)] if arcs <= _MOST_CODED_ARCS else []
        self._known: dict[int, Sparse] = {}
        self._entries = [
            {sign: (coordinate, sign) for sign in (1, -1)} for coordinate in coordinates
        ]

    def vertex(self, frame: Sequence[int], scale: int) -> Sparse:
        coordinates, flows = self._coordinates, vertex_of(self._block, frame)
        return tuple((coordinates[arc], scale * k) for arc, k in flows if arc < len(coordinates))

    def rays(self, frame: Sequence[int]) -> tuple[Sparse, ...]:
        if not self._digits:
            return self._built(frame)
        codes = weigh(self._block, frame, self._digits)[1]
        try:
            return tuple(map(self._known.__getitem__, codes))
        except KeyError:
            if len(self._known) > _MOST_KEPT_RAYS:
                self._known.clear()
            return tuple(map(self._known.setdefault, codes, self._built(frame)))

    def _built(self, frame: Sequence[int]) -> tuple[Sparse, ...]:
        entries, rays = self._entries, rays_of(self._block, frame)
        return tuple(tuple(entries[k][sign] for k, sign in ray if k < len(entries)) for ray in rays)


def spanning_tree_count(block: NetworkBlock, shown: int) -> int:
    """Return the squared covolume of the block's lattice, in the coordinates of so many arcs.

    The later ones are slack arcs, which are contracted. Take the smaller of two Gram matrices:
    that of the cycles, and that of the nodes' cuts, which is the reduced Laplacian.
    """
    arcs, merged = block.arcs[:shown], _contracted(block.arcs[shown:])
    nodes = [node for node in range(block.nodes) if node not in merged]
    if block.dimension < len(nodes):
        basis = fmpz_mat(block.dimension, len(arcs))
        start = frame_of(block, block.start_tree)
        for row, ray in enumerate(ConeReader(block, range(shown)).rays(start)):
            for arc, entry in ray:
                basis[row, arc] = entry
        return int((basis * basis.transpose()).det())
    number, laplacian = {node: k for k, node in enumerate(nodes)}, [[0] * len(nodes) for _ in nodes]
    for tail, head in arcs:
        ends = number[merged.get(tail, tail)], number[merged.get(head, head)]
        for node, other in (ends, ends[::-1]):
            laplacian[node][node] += 1
            laplacian[node][other] -= 1
    return int(fmpz_mat([row[1:] for row in laplacian[1:]]).det())


def _contracted(forest: Sequence[Arc]) -> dict[int, int]:
    """Return, for each node of these trees but their roots, the root of its tree."""
    parent: dict[int, int] = {}

    def root(node: int) -> int:
        while node in parent:
            node = parent[node]
        return node

    for tail, head in forest:
        parent[root(head)] = root(tail)
    return {node: root(node) for node in parent}
