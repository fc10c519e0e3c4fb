"""A table or a flow, with its margins as parameters."""

from __future__ import annotations

from collections import Counter

from ..form import Form, lower_bound
from ..network import Layout, Network
from ..network_support import components
from ..system import Constraints, LinearSystem


def with_free_margins(network: Constraints) -> tuple[LinearSystem, dict[str, int]]:
    """Return the region, and each parameter's name with the network's own value for it.

    The last margin of each component is left out. The bounds stay as they are.
    """
    if not isinstance(network, Network):
        raise ValueError(
            "a chamber is a formula in the margins, which only tables and flows have. For other "
            "parameters, use gfb.chambers"
        )
    margins, component = network.margins(), components(network)
    last = set({component[node]: node for node in margins}.values())
    nodes = [node for node in margins if node not in last]
    values = {margins[node][0]: margins[node][1] * network.supply[node] for node in nodes}
    if not nodes or len(values) < len(nodes):
        raise ValueError("a chamber needs an arc, and nodes whose labels are spelt differently")
    place = {coordinate: k for k, coordinate in enumerate(network.allowed, len(nodes))}
    balances = {node: Counter({k: -margins[node][1]}) for k, node in enumerate(nodes)}
    for k, arc in zip(place.values(), network.arcs(network.allowed), strict=True):
        for node, sign in zip(arc, (1, -1), strict=True):
            balances.get(node, Counter())[k] += sign
    lower = dict.fromkeys(network.allowed, 0) | dict(network.lower)
    bounds = [lower_bound(place[k], least) for k, least in lower.items()]
    bounds += [lower_bound(place[k], most).negated() for k, most in network.upper]
    layout = Layout((len(nodes) + len(place),))
    return LinearSystem.of(layout, map(Form.of, balances.values()), bounds), values
