"""Finds one vertex of a network's polytope, or one of least weight."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from itertools import compress

from .block import Block
from .network import Arc

_DENSE_ARCS, _ARCS_PER_NODE = 30_000, 8


def some_vertex(
    arcs: Sequence[Arc], supply: Sequence[int], capacities: Mapping[int, int]
) -> list[int] | None:
    """Return None if there is no flow. A checkpoint's jobs depend on which vertex this is."""
    flow, left = _greedy_flow(arcs, supply, capacities)
    if not any(left):
        return flow
    if few := thinned(arcs, len(supply), flow):
        own = {k: capacities[arc] for k, arc in enumerate(few) if arc in capacities}
        if amounts := simplex_vertex([arcs[arc] for arc in few], supply, own):
            for arc, amount in zip(few, amounts, strict=True):
                flow[arc] = amount
            return flow
    return simplex_vertex(arcs, supply, capacities)


def thinned(arcs: Sequence[Arc], nodes: int, flow: Sequence[int]) -> list[int]:
    """Of a large, dense network return the arcs with a flow, and a few more for each node."""
    if len(arcs) < max(_DENSE_ARCS, 2 * _ARCS_PER_NODE * nodes):
        return []
    others = random.Random(0).sample(range(len(arcs)), _ARCS_PER_NODE * nodes)
    return sorted({*compress(range(len(arcs)), flow), *others})


def least_weight(block: Block, weights: Sequence[int]) -> int:
    """Return the minimum of ⟨weights, x⟩ over the block."""
    flow = simplex_vertex(block.arcs, block.supply, {}, weights)
    assert flow is not None
    return sum(weight * amount for weight, amount in zip(weights, flow, strict=True))


def _greedy_flow(
    arcs: Sequence[Arc], supply: Sequence[int], capacities: Mapping[int, int]
) -> tuple[list[int], list[int]]:
    """Follow the north-west corner rule, which settles full tables. Return also what is left."""
    left, flow = list(supply), [0] * len(arcs)
    for arc, (tail, head) in enumerate(arcs):
        if left[tail] > 0 > left[head]:
            flow[arc] = min(left[tail], -left[head], capacities.get(arc, left[tail]))
            left[tail] -= flow[arc]
            left[head] += flow[arc]
    return flow, left


def simplex_vertex(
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
