"""What needs NetworkX's network simplex method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .feasible_flow import all_capacities
from .network import Arc


def cheapest_flow(
    arcs: Sequence[Arc], supply: Sequence[int], capacities: Mapping[int, int], costs: Sequence[int]
) -> list[int] | None:
    """Return a flow of the least cost, or None if there is no flow."""
    import networkx as nx

    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -amount}) for node, amount in enumerate(supply))
    for arc, capacity in enumerate(all_capacities(arcs, supply, capacities)):
        graph.add_edge(*arcs[arc], arc, capacity=capacity, weight=costs[arc])
    try:
        flows = nx.network_simplex(graph)[1]
    except nx.NetworkXUnfeasible:
        return None
    return [flows[tail][head][arc] for arc, (tail, head) in enumerate(arcs)]
