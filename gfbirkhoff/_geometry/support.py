"""Splits a network's polytope into constant coordinates and a product of blocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .block import Block
from .network import Arc, Network


@dataclass(frozen=True)
class Factor:
    """The block dilated by `scale`, with its arcs at these coordinates of the polytope."""

    block: Block
    scale: int
    coordinates: tuple[int, ...]

    @property
    def largest(self) -> dict[int, int]:
        """A bound on each of its coordinates."""
        bounds = (self.scale * self.block.throughput[tail] for tail in self.block.tails)
        return dict(zip(self.coordinates, bounds, strict=True))


@dataclass(frozen=True)
class Support:
    empty: bool
    fixed: dict[int, int]
    factors: tuple[Factor, ...]

    @property
    def dimension(self) -> int:
        return -1 if self.empty else sum(factor.block.dimension for factor in self.factors)

    @property
    def free(self) -> frozenset[int]:
        """The coordinates that are not zero everywhere."""
        return frozenset(self.fixed).union(*(factor.coordinates for factor in self.factors))


def support_of(network: Network) -> Support:
    arcs = [network.arc(coordinate) for coordinate in network.allowed]
    flow = _greedy_vertex(arcs, network.supply) or _simplex_vertex(arcs, network.supply)
    if flow is None:
        return Support(True, {}, ())
    if network.is_full_table and min(network.layout.shape) > 1 and all(network.supply):
        groups = [list(range(len(arcs)))]
    else:
        groups = _two_connected(arcs, _usable(arcs, flow))
    fixed = {network.allowed[group[0]]: flow[group[0]] for group in groups if len(group) == 1}
    factors = tuple(
        _factor(
            [arcs[k] for k in group], [flow[k] for k in group], [network.allowed[k] for k in group]
        )
        for group in groups
        if len(group) > 1
    )
    return Support(False, fixed, factors)


def identity_of(network: Network, support: Support) -> tuple[Any, ...]:
    """Return what tells a polytope from others. Checkpoints hold a digest of it."""
    return network.layout.shape, network.supply, network.ends, tuple(sorted(support.free))


def components(network: Network) -> dict[int, int]:
    """Number each node by its connected component."""
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(len(network.supply))
    graph.add_edges_from(map(network.arc, network.allowed))
    return {node: k for k, nodes in enumerate(nx.connected_components(graph)) for node in nodes}


def _greedy_vertex(arcs: Sequence[Arc], supply: Sequence[int]) -> list[int] | None:
    """Try the north-west corner rule, which settles full tables without importing NetworkX."""
    left, flow = list(supply), []
    for tail, head in arcs:
        amount = max(0, min(left[tail], -left[head]))
        left[tail] -= amount
        left[head] += amount
        flow.append(amount)
    return None if any(left) else flow


def _simplex_vertex(
    arcs: Sequence[Arc], supply: Sequence[int], costs: Sequence[int] | None = None
) -> list[int] | None:
    if not arcs:
        return None if any(supply) else []
    import networkx as nx

    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -amount}) for node, amount in enumerate(supply))
    # An integer that no flow reaches: the default of infinity would bring in floats.
    capacity = sum(map(abs, supply)) + 1
    for arc, (tail, head) in enumerate(arcs):
        graph.add_edge(tail, head, arc, capacity=capacity, weight=costs[arc] if costs else 0)
    try:
        flows = nx.network_simplex(graph)[1]
    except nx.NetworkXUnfeasible:
        return None
    return [flows[tail][head][arc] for arc, (tail, head) in enumerate(arcs)]


def least_weight(block: Block, weights: Sequence[int]) -> int:
    """Return the minimum of ⟨weights, x⟩ over the block."""
    flow = _simplex_vertex(block.arcs, block.supply, weights)
    assert flow is not None
    return sum(weight * amount for weight, amount in zip(weights, flow, strict=True))


def _usable(arcs: Sequence[Arc], flow: Sequence[int]) -> list[int]:
    """Return the arcs that some point uses: those in a strong component of the residual graph."""
    import networkx as nx

    residual: nx.DiGraph[int] = nx.DiGraph()
    residual.add_edges_from(arcs)
    residual.add_edges_from(arc[::-1] for arc, amount in zip(arcs, flow, strict=True) if amount)
    component = {
        node: number
        for number, nodes in enumerate(nx.strongly_connected_components(residual))
        for node in nodes
    }
    return [k for k, (tail, head) in enumerate(arcs) if component[tail] == component[head]]


def _two_connected(arcs: Sequence[Arc], usable: Sequence[int]) -> list[list[int]]:
    """Group the arcs so that no cycle uses two groups, whose flows are thus independent."""
    import networkx as nx

    parallel: dict[Arc, list[int]] = {}
    for k in usable:
        parallel.setdefault(arcs[k], []).append(k)
    graph: nx.Graph[int] = nx.Graph()
    graph.add_edges_from(parallel)
    return sorted(
        sorted(k for u, v in edges for k in parallel.get((u, v)) or parallel[v, u])
        for edges in nx.biconnected_component_edges(graph)
    )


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
