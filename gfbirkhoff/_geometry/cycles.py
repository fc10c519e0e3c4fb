"""Finds the arcs whose flow can vary, and groups them by the cycles that they share."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, filterfalse

from .network import Arc

_DENSE_ARCS, _ARCS_PER_NODE = 30_000, 8


def cycle_groups(
    arcs: Sequence[Arc], nodes: int, flow: Sequence[int], capacities: Mapping[int, int]
) -> list[list[int]]:
    """Return the arcs of each block.

    In a dense network a few arcs show a core of nodes to be in one block. The other arcs within
    the core then belong to that block, and need no search.
    """

    def among(some: Iterable[int]) -> list[list[int]]:
        return _two_connected(arcs, _usable(arcs, sorted(some), flow, capacities))

    if len(arcs) < max(_DENSE_ARCS, 2 * _ARCS_PER_NODE * nodes):
        return among(range(len(arcs)))
    few = {k for k in compress(range(len(arcs)), flow) if flow[k] != capacities.get(k)}
    few.update(random.Random(0).sample(range(len(arcs)), _ARCS_PER_NODE * nodes))
    core = {node for k in max(among(few), key=len, default=[]) for node in arcs[k]}
    inner = {k for k, (u, v) in enumerate(arcs) if u in core and v in core and u != v}
    groups = among(few.union(filterfalse(inner.__contains__, range(len(arcs)))))
    return sorted(
        group if inner.isdisjoint(group) else sorted(inner.union(group)) for group in groups
    )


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
