"""Finds one vertex of a network's polytope, or one of least weight."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .block import Block
from .network import Arc


def some_vertex(
    arcs: Sequence[Arc], supply: Sequence[int], capacities: Mapping[int, int]
) -> list[int] | None:
    """Return None if there is no flow. A checkpoint's jobs depend on which vertex this is."""
    return _greedy_vertex(arcs, supply, capacities) or _simplex_vertex(arcs, supply, capacities)


def least_weight(block: Block, weights: Sequence[int]) -> int:
    """Return the minimum of ⟨weights, x⟩ over the block."""
    flow = _simplex_vertex(block.arcs, block.supply, {}, weights)
    assert flow is not None
    return sum(weight * amount for weight, amount in zip(weights, flow, strict=True))


def _greedy_vertex(
    arcs: Sequence[Arc], supply: Sequence[int], capacities: Mapping[int, int]
) -> list[int] | None:
    """Try the north-west corner rule, which settles full tables without importing NetworkX."""
    left, flow = list(supply), []
    for arc, (tail, head) in enumerate(arcs):
        amount = max(0, min(left[tail], -left[head], capacities.get(arc, left[tail])))
        left[tail] -= amount
        left[head] += amount
        flow.append(amount)
    return None if any(left) else flow


def _simplex_vertex(
    arcs: Sequence[Arc],
    supply: Sequence[int],
    capacities: Mapping[int, int],
    costs: Sequence[int] | None = None,
) -> list[int] | None:
    if not arcs:
        return None if any(supply) else []
    import networkx as nx

    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -amount}) for node, amount in enumerate(supply))
    # An integer that no flow reaches: the default of infinity would bring in floats.
    ample = sum(map(abs, supply)) + sum(capacities.values()) + 1
    for arc, (tail, head) in enumerate(arcs):
        cost = costs[arc] if costs else 0
        graph.add_edge(tail, head, arc, capacity=capacities.get(arc, ample), weight=cost)
    try:
        flows = nx.network_simplex(graph)[1]
    except nx.NetworkXUnfeasible:
        return None
    return [flows[tail][head][arc] for arc, (tail, head) in enumerate(arcs)]
