"""A block of a network: the flows on a 2-connected digraph, in which no arc's flow is constant."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import compress
from typing import Any

from .arborescence_walk import ArborescenceWalk
from .blocks import Block, Descent, Face, bits
from .cycles import cycle_groups
from .feasible_flow import some_vertex
from .flows import FlowDescent, integer_flows
from .form import Form, lower_bound
from .frames import frame_of, spanning_tree_count, vertex_of, weigh
from .network import Arc, Network, supply_of
from .pivot_walk import PivotWalk
from .simplex import cheapest_flow

# Past this order a face can be finished only if it is very sparse, and there a determinant for
# each vertex costs more than a good root saves.
_LARGEST_ROOTED_ORDER = 64


@dataclass(frozen=True)
class NetworkBlock(Block):
    """Arcs run from lower nodes to higher ones, and `flow` is a vertex."""

    arcs: tuple[Arc, ...]
    flow: tuple[int, ...]

    is_unimodular = True

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.arcs, self.flow))

    @cached_property
    def nodes(self) -> int:
        return max(head for _, head in self.arcs) + 1

    @property
    def dimension(self) -> int:  # type: ignore[override]
        return len(self.arcs) - self.nodes + 1

    @property
    def width(self) -> int:  # type: ignore[override]
        return len(self.arcs)

    @property
    def slack_count(self) -> int:
        return len(self.arcs)

    @property
    def ray_length(self) -> int:
        """A ray is a cycle."""
        return self.nodes

    @cached_property
    def tails(self) -> list[int]:
        return [tail for tail, _ in self.arcs]

    @cached_property
    def heads(self) -> list[int]:
        return [head for _, head in self.arcs]

    @cached_property
    def supply(self) -> list[int]:
        return supply_of(self.nodes, self.arcs, self.flow)

    @cached_property
    def incident(self) -> list[list[int]]:
        """The arcs at each node, in increasing order."""
        incident: list[list[int]] = [[] for _ in range(self.nodes)]
        for arc, (tail, head) in enumerate(self.arcs):
            incident[tail].append(arc)
            incident[head].append(arc)
        return incident

    @cached_property
    def throughput(self) -> list[int]:
        """A bound on the flow out of each node."""
        total = sum(amount for amount in self.supply if amount > 0)
        bounds: list[int] = []
        for node, arcs in enumerate(self.incident):
            sources = {self.tails[arc] for arc in arcs} - {node}
            bounds.append(min(total, self.supply[node] + sum(bounds[tail] for tail in sources)))
        return bounds

    @cached_property
    def is_bipartite(self) -> bool:
        """Whether no node both sends and takes. Then the block is a table."""
        return set(self.tails).isdisjoint(self.heads)

    @cached_property
    def matching_order(self) -> int:
        """n if this is a face of B_n, with the rows as the nodes below n; else 0."""
        n = self.nodes // 2
        unit = self.supply == [1] * n + [-1] * n
        bipartite = all(tail < n <= head for tail, head in self.arcs)
        return n if unit and bipartite and len(set(self.arcs)) == len(self.arcs) else 0

    @cached_property
    def is_binary(self) -> bool:
        senders, supply = set(self.tails), self.supply
        return all(
            self.throughput[tail] == 1 or (supply[head] == -1 and head not in senders)
            for tail, head in self.arcs
        )

    @property
    def is_birkhoff(self) -> bool:
        return len(self.arcs) == self.matching_order**2

    @cached_property
    def start_tree(self) -> tuple[int, ...]:
        """A spanning tree that carries `flow`, with its empty arcs pointing towards node 0.

        The perturbation sends a little flow from each node to node 0, so this tree stays feasible.
        """
        tree, reached = [], {0}
        carrying, empty = list[tuple[int, int]](), list[tuple[int, int]]()
        node = 0
        while len(reached) < self.nodes:
            for arc in self.incident[node]:
                tail, head = self.arcs[arc]
                if self.flow[arc]:
                    carrying.append((arc, tail + head - node))
                elif head == node:
                    empty.append((arc, tail))
            while node in reached:
                arc, node = (carrying or empty).pop()
            tree.append(arc)
            reached.add(node)
        return tuple(sorted(tree))

    @cached_property
    def chords(self) -> list[int]:
        """The arcs outside `start_tree`, whose flows are coordinates on the block's lattice."""
        tree = set(self.start_tree)
        return [arc for arc in range(len(self.arcs)) if arc not in tree]

    @property
    def reversed(self) -> NetworkBlock:
        """The same polytope with every arc turned round: for a table, the transpose."""
        last = self.nodes - 1
        return NetworkBlock(
            tuple((last - head, last - tail) for tail, head in self.arcs), self.flow
        )

    @property
    def constraints(self) -> Network:
        return Network.of_arcs(self.arcs, self.supply)

    @property
    def largest(self) -> Iterable[int]:
        return map(self.throughput.__getitem__, self.tails)

    @property
    def simplices(self) -> list[tuple[Fraction | int, int]]:
        """The chords that leave one node add up to at most its throughput."""
        chords = Counter(self.tails[arc] for arc in self.chords)
        return [(self.throughput[node], dimension) for node, dimension in chords.items()]

    def least(self, weights: Sequence[int]) -> int:
        flow = cheapest_flow(self.arcs, self.supply, {}, weights)
        assert flow is not None
        return sum(weight * amount for weight, amount in zip(weights, flow, strict=True))

    def lattice_steps(self, weights: Sequence[int]) -> list[int]:
        return weigh(self, frame_of(self, self.start_tree), weights)[1]

    def gram_determinant(self, shown: int) -> int:
        return spanning_tree_count(self, shown)

    def points(
        self, t: int, interior: bool = False, most_reads: float = math.inf
    ) -> Iterator[tuple[int, ...]]:
        return filter(all, integer_flows(self, t)) if interior else integer_flows(self, t)

    def vertices(self) -> Iterator[tuple[int, ...]]:
        if self.is_binary:
            yield from self.points(1)
            return
        # A degenerate vertex has several trees.
        seen = set()
        for frame in self.walk().frames():
            vertex = vertex_of(self, frame)
            if vertex not in seen:
                seen.add(vertex)
                flow = dict(vertex)
                yield tuple(flow.get(arc, 0) for arc in range(self.width))

    def slacks_at(self, point: Sequence[Any]) -> Sequence[Any]:
        return point

    def slack_forms(self, coordinates: Sequence[int], scale: int) -> list[Form]:
        own = list(map(lower_bound, coordinates))
        return own + _further_arcs(self, own, scale)

    @property
    def slack_orbits(self) -> Sequence[Hashable]:
        """Nodes with the same supply and the same neighbours can be exchanged."""
        return [(self.twins[tail][0], self.twins[head][0]) for tail, head in self.arcs]

    @cached_property
    def twins(self) -> list[list[int]]:
        """For each node, all those with its supply and its neighbours."""
        classes: dict[Hashable, list[int]] = {}
        twins = []
        for node, arcs in enumerate(self.incident):
            sides = sorted((self.tails[arc] == node, sum(self.arcs[arc]) - node) for arc in arcs)
            twins.append(classes.setdefault((self.supply[node], *sides), []))
            twins[node].append(node)
        return twins

    def face(self, tight: int) -> Face | None:
        kept = [arc for arc in range(self.width) if not tight >> arc & 1]
        arcs = [self.arcs[arc] for arc in kept]
        if (flow := some_vertex(arcs, self.supply, {})) is None:
            return None
        groups = cycle_groups(arcs, self.nodes, flow, {})
        free = set(compress(range(len(arcs)), flow)).union(*groups)
        # Each group has one independent cycle for each arc outside a spanning tree.
        dimension = sum(len(own) - len({n for k in own for n in arcs[k]}) + 1 for own in groups)
        return Face((1 << self.width) - 1 ^ bits(kept[k] for k in free), dimension)

    def descent(self, tight: Collection[int]) -> Descent:
        return FlowDescent(self, tight)

    @property
    def walk_effort(self) -> float:
        return self.walk().effort

    def walk(self, root: int | None = None, t: int | None = None) -> ArborescenceWalk | PivotWalk:
        return _walk_of(self, root)


@lru_cache(maxsize=32)
def _walk_of(block: NetworkBlock, root: int | None) -> ArborescenceWalk | PivotWalk:
    """Equal blocks share a walk, and so its estimates."""
    if root is not None or block.is_birkhoff or 0 < block.matching_order <= _LARGEST_ROOTED_ORDER:
        return ArborescenceWalk(block, root)
    return PivotWalk(block)


def _further_arcs(block: NetworkBlock, known: Sequence[Form], scale: int) -> list[Form]:
    """Return the flows on the arcs that have no coordinate. They make a forest.

    At a leaf of it, the node's balance gives the flow. Nodes with few arcs are taken first, so that
    the slack of an upper bound is written as that.
    """
    forms, further = dict(enumerate(known)), range(len(known), block.width)
    unknown = Counter(node for arc in further for node in block.arcs[arc])
    leaves = sorted((len(block.incident[node]), -node) for node in unknown if unknown[node] == 1)
    while len(forms) < block.width:
        node = -heapq.heappop(leaves)[1]
        signs = {arc: 1 if block.tails[arc] == node else -1 for arc in block.incident[node]}
        for arc in signs.keys() - forms.keys():
            sign, weights, constant = signs.pop(arc), Counter[int](), scale * block.supply[node]
            for other, own in signs.items():
                weights.update({k: -sign * own * weight for k, weight in forms[other].entries})
                constant -= own * forms[other].constant
            forms[arc] = Form.of(weights, sign * constant)
            neighbour = sum(block.arcs[arc]) - node
            unknown[neighbour] -= 1
            if unknown[neighbour] == 1:
                heapq.heappush(leaves, (len(block.incident[neighbour]), -neighbour))
    return [forms[arc] for arc in further]
