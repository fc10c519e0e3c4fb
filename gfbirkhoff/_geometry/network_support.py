"""Splits a network's polytope into constant coordinates and a product of blocks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count

from .cycles import cycle_groups
from .feasible_flow import some_vertex
from .network import Network
from .network_block import NetworkBlock
from .reduction import Capacitated, above_lower_bounds, add_slack
from .support import EMPTY, Factor, Support


def network_support(
    network: Network, vertex: Callable[..., list[int] | None] = some_vertex
) -> Support:
    rest = above_lower_bounds(network)
    if rest is None or (flow := vertex(*rest[1:])) is None:
        return EMPTY
    coordinates, arcs, supply, capacities = rest
    is_full = network.is_full_table and len(arcs) == network.layout.size and not capacities
    if is_full and min(network.layout.shape) > 1 and all(supply):
        groups = [list(range(len(arcs)))]
    else:
        groups = cycle_groups(arcs, len(supply), flow, capacities)
    factors = tuple(_factor(rest, flow, group) for group in groups)
    fixed, grouped = Counter(dict(network.lower)), set[int]().union(*groups)
    fixed.update(
        {coordinates[k]: amount for k, amount in enumerate(flow) if amount and k not in grouped}
    )
    return Support(False, dict(fixed), factors)


def components(network: Network) -> dict[int, int]:
    """Number each node by its connected component."""
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(len(network.supply))
    graph.add_edges_from(network.arcs(network.allowed))
    return {node: k for k, nodes in enumerate(nx.connected_components(graph)) for node in nodes}


def _factor(rest: Capacitated, vertex: Sequence[int], group: Sequence[int]) -> Factor:
    # Lists of integers cost far less than lists of pairs, which the garbage collector visits.
    tails, heads = ([rest.arcs[k][end] for k in group] for end in (0, 1))
    flow, capacities = [vertex[k] for k in group], rest.capacities
    own = {arc: capacities[k] for arc, k in enumerate(group) if k in capacities}
    add_slack(tails, heads, flow, own)
    number = dict(zip(_topological(tails, heads), count())).__getitem__
    scale = math.gcd(*flow)
    block = NetworkBlock(
        tuple(zip(map(number, tails), map(number, heads), strict=True)),
        tuple([amount // scale for amount in flow]),
    )
    return Factor(block, scale, tuple(map(rest.coordinates.__getitem__, group)))


def _topological(tails: Sequence[int], heads: Sequence[int]) -> list[int]:
    """Order the nodes by their longest path from a source, so rows come before columns."""
    senders, takers = set(tails), set(heads)
    if senders.isdisjoint(takers):
        return sorted(senders) + sorted(takers)
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_edges_from(zip(tails, heads, strict=True))
    return [node for layer in nx.topological_generations(graph) for node in sorted(layer)]
