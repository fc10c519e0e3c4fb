"""Splits a network's polytope into constant coordinates and a product of blocks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .block import Block
from .feasible_flow import some_vertex, thinned
from .network import Arc, Network
from .reduction import Capacitated, above_lower_bounds, with_slack


@dataclass(frozen=True)
class Factor:
    """The block dilated by `scale`, with its arcs at these coordinates of the polytope.

    Any further arcs are slack ones, which have no coordinate.
    """

    block: Block
    scale: int
    coordinates: tuple[int, ...]

    @property
    def largest(self) -> dict[int, int]:
        """A bound on each of its coordinates."""
        bounds = (self.scale * self.block.throughput[tail] for tail in self.block.tails)
        return dict(zip(self.coordinates, bounds, strict=False))


@dataclass(frozen=True)
class Support:
    """A point is the sum of `fixed`, which holds no 0, and of a point of each factor."""

    empty: bool
    fixed: dict[int, int]
    factors: tuple[Factor, ...]

    @property
    def dimension(self) -> int:
        return -1 if self.empty else sum(factor.block.dimension for factor in self.factors)

    @property
    def varying(self) -> dict[int, int]:
        """The coordinates that are not constant, each with the number of its factor."""
        return {place: k for k, factor in enumerate(self.factors) for place in factor.coordinates}

    @property
    def free(self) -> frozenset[int]:
        """The coordinates that are not zero everywhere."""
        return frozenset(self.fixed).union(self.varying)


def support_of(network: Network) -> Support:
    rest = above_lower_bounds(network)
    if rest is None or (flow := some_vertex(*rest[1:])) is None:
        return Support(True, {}, ())
    places, arcs, supply, capacities = rest
    is_full = network.is_full_table and len(arcs) == network.layout.size and not capacities
    if (is_full and min(network.layout.shape) > 1 and all(supply)) or _is_one_block(rest, flow):
        groups = [list(range(len(arcs)))]
    else:
        groups = _two_connected(arcs, _usable(arcs, range(len(arcs)), flow, capacities))
    factors = tuple(
        _factor(
            *with_slack(
                [arcs[k] for k in group],
                [flow[k] for k in group],
                {place: capacities[k] for place, k in enumerate(group) if k in capacities},
            ),
            [places[k] for k in group],
        )
        for group in groups
    )
    fixed, grouped = Counter(dict(network.lower)), set[int]().union(*groups)
    fixed.update(
        {places[k]: amount for k, amount in enumerate(flow) if amount and k not in grouped}
    )
    return Support(False, dict(fixed), factors)


def identity_of(network: Network, support: Support) -> tuple[Any, ...]:
    """Return what tells a polytope from others. Checkpoints hold a digest of it."""
    free = support.free
    upper = tuple(pair for pair in network.upper if pair[0] in free or support.empty)
    bounds = (network.lower, upper) if network.lower or upper else ()
    return network.layout.shape, network.supply, network.ends, tuple(sorted(free)), *bounds


def components(network: Network) -> dict[int, int]:
    """Number each node by its connected component."""
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(len(network.supply))
    graph.add_edges_from(map(network.arc, network.allowed))
    return {node: k for k, nodes in enumerate(nx.connected_components(graph)) for node in nodes}


def _is_one_block(network: Capacitated, flow: Sequence[int]) -> bool:
    """Tell whether a few arcs of a dense network make a block that has all nodes."""
    _, arcs, supply, capacities = network
    if not (few := thinned(arcs, len(supply), flow)) or any(tail == head for tail, head in arcs):
        return False
    groups = _two_connected(arcs, _usable(arcs, few, flow, capacities))
    return any(len({node for k in group for node in arcs[k]}) == len(supply) for group in groups)


def _usable(
    arcs: Sequence[Arc], among: Sequence[int], flow: Sequence[int], capacities: Mapping[int, int]
) -> list[int]:
    """Return the arcs that no bound holds fast: those within a strong residual component."""
    import networkx as nx

    residual: nx.DiGraph[int] = nx.DiGraph()
    residual.add_edges_from(arcs[k] for k in among if flow[k] != capacities.get(k))
    residual.add_edges_from(arcs[k][::-1] for k in among if flow[k])
    component = {
        node: number
        for number, nodes in enumerate(nx.strongly_connected_components(residual))
        for node in nodes
    }
    return [k for k in among if component[arcs[k][0]] == component[arcs[k][1]]]


def _two_connected(arcs: Sequence[Arc], usable: Sequence[int]) -> list[list[int]]:
    """Group the arcs on cycles so that no cycle uses two groups, which are thus independent."""
    import networkx as nx

    parallel: dict[Arc, list[int]] = {}
    loops = []
    for k in usable:
        tail, head = arcs[k]
        if tail == head:
            loops.append([k])
        else:
            parallel.setdefault((min(tail, head), max(tail, head)), []).append(k)
    graph: nx.Graph[int] = nx.Graph()
    graph.add_edges_from(parallel)
    groups = (
        sorted(k for u, v in edges for k in parallel[min(u, v), max(u, v)])
        for edges in nx.biconnected_component_edges(graph)
    )
    return sorted(loops + [group for group in groups if len(group) > 1])


def _factor(arcs: list[Arc], flow: list[int], coordinates: list[int]) -> Factor:
    number = {node: k for k, node in enumerate(_topological(arcs))}
    scale = math.gcd(*flow)
    block = Block(
        tuple((number[tail], number[head]) for tail, head in arcs),
        tuple(amount // scale for amount in flow),
    )
    return Factor(block, scale, tuple(coordinates))


def _topological(arcs: Sequence[Arc]) -> list[int]:
    """Order the nodes by their longest path from a source, so rows come before columns."""
    tails, heads = {tail for tail, _ in arcs}, {head for _, head in arcs}
    if tails.isdisjoint(heads):
        return sorted(tails) + sorted(heads)
    import networkx as nx

    return [
        node for layer in nx.topological_generations(nx.DiGraph(arcs)) for node in sorted(layer)
    ]
