"""Reads a user's digraph and its netflow as a network."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

from .._geometry.network import Network, directed_cycle
from .._runtime.limits import MAX_ALLOWED_CELLS, check_size
from .._runtime.messages import Message, Option, shown, warn
from . import arguments
from .bounds import bounded
from .files.capacities import CAPACITY_NAME

Pair = tuple[Hashable, Hashable]


def flow_network(arcs: Any, netflow: Any, lower: Any, upper: Any) -> Network:
    is_graph = hasattr(arcs, "is_directed")
    pairs, capacities = _arcs(arcs)
    labels = _labels(pairs, list(arcs.nodes) if is_graph else [])
    if not is_graph:
        _warn_of_keys(pairs, capacities)
        _warn_of_matrix(pairs, capacities)
    demands = {n: d for n, d in arcs.nodes(data="demand") if d is not None} if is_graph else {}
    if netflow is None:
        if not demands and not directed_cycle(pairs):
            cause = (
                "netflow is missing, and without a directed cycle the only flow would be 0. Give "
            )
            raise ValueError(Message(cause, Option("netflow")))
        given = {n: -arguments.datum(d, f"the demand of {shown(n)}") for n, d in demands.items()}
    else:
        given = _netflow(netflow, labels, ordered=is_graph)
        _warn_of_sign(pairs, {label: b for label, b in given.items() if b}, demands)
    if total := sum(given.values()):
        what = "netflow" if netflow is not None else "the netflow, which is minus the demand,"
        raise ValueError(f"{what} must sum to 0, and sums to {shown(total)}")
    network = _numbered(pairs, labels, given)
    network = bounded(network, _by_number(lower, pairs), _by_number(upper, pairs), capacities)
    limited = dict(network.upper)
    if cycle := directed_cycle(pair for k, pair in enumerate(pairs) if k not in limited):
        path = " -> ".join(map(shown, cycle))
        raise ValueError(f"arcs must have no directed cycle without an upper bound, and has {path}")
    return network


def _numbered(pairs: list[Pair], labels: list[Any], given: Mapping[Hashable, int]) -> Network:
    """Number the nodes by the arcs alone, so that equal networks make equal polytopes."""
    used = [*(label for pair in pairs for label in pair), *filter(given.__getitem__, given)]
    number = {label: k for k, label in enumerate(dict.fromkeys(used))}
    supply = tuple(given.get(label, 0) for label in number)
    ends = tuple((number[tail], number[head]) for tail, head in pairs)
    listed: list[Any] = [label for label in dict.fromkeys([*labels, *number]) if label in number]
    names = tuple(
        (number[each], str(each)) for each in (sorted(listed) if _are_numbers(listed) else listed)
    )
    return replace(Network.of_arcs(ends, supply), labels=names)


def _arcs(arcs: Any) -> tuple[list[Pair], dict[int, Any]]:
    """Return the pairs, and the capacities by the number of the arc."""
    if hasattr(arcs, "is_directed"):
        if not arcs.is_directed():
            raise TypeError(f"arcs must be a directed graph, not a {type(arcs).__name__}")
        arcs = arcs.edges
    if isinstance(arcs, Set) and not isinstance(arcs, set | frozenset):
        # A view such as graph.edges has an order. In a multigraph, its third entries are keys.
        arcs = list(arcs(data="capacity") if callable(arcs) else arcs)
    elif hasattr(arcs, "_viewer") and arcs._data is False:
        # A view such as graph.out_edges(nodes) has no public way back to the attributes.
        arcs = list(arcs._viewer(arcs._nbunch, data="capacity"))
    for name in list(getattr(arcs, "columns", ()))[2:3]:
        if isinstance(name, str) and not CAPACITY_NAME.fullmatch(name):
            raise ValueError(
                f"the third column of arcs is {shown(name)}: drop it, or name it capacity"
            )
    rows = arguments.rows_of(arcs, "arcs")
    check_size("the number of arcs", len(rows), MAX_ALLOWED_CELLS)
    capacities = {}
    for k, row in enumerate(rows):
        if len(row) not in (2, 3):
            raise ValueError(
                "arcs must hold pairs (tail, head), each perhaps with a capacity, and holds "
                f"{shown(tuple(row))}"
            )
        for third in row[2:]:
            capacities[k] = third.get("capacity") if isinstance(third, Mapping) else third
    return [(tail, head) for tail, head, *_ in rows], capacities


def _warn_of_keys(pairs: list[Pair], capacities: Mapping[int, Any]) -> None:
    seen = Counter[Pair]()
    for k, pair in enumerate(pairs):
        if type(capacities.get(k)) is not int or capacities[k] != seen[pair]:
            return
        seen[pair] += 1
    if seen:
        warn(
            "the third entries of arcs count as capacities, but look like a multigraph's keys: "
            "pass the graph itself"
        )


def _warn_of_matrix(pairs: list[Pair], capacities: Mapping[int, Any]) -> None:
    """An adjacency matrix of any other size is an error."""
    if len(pairs) == len(capacities) == 3:
        diagonal = pairs[0][0], pairs[1][1], capacities[2]
        if all(arguments.is_real(entry) and entry == 0 for entry in diagonal):
            warn(
                "each row of arcs counts as a tail, a head and a capacity, but they look like an "
                "adjacency matrix: pass networkx.DiGraph(matrix) for that"
            )


def _labels(pairs: list[Pair], nodes: list[Hashable]) -> list[Hashable]:
    """Return the labels in the graph's order, or as they first appear."""
    try:
        labels = list(dict.fromkeys([*nodes, *(label for pair in pairs for label in pair)]))
    except TypeError as error:
        raise TypeError(f"the labels in arcs must be hashable: {error}") from None
    if any(label is None or (isinstance(label, float) and label != label) for label in labels):
        raise ValueError("a label in arcs is missing: it is None or NaN")
    return labels


def _by_number(bounds: Any, pairs: list[Pair]) -> Any:
    """Replace each pair among a mapping's keys by the number of its arc."""
    if not isinstance(bounds, Mapping):
        return bounds
    copies, number = Counter(pairs), {pair: k for k, pair in enumerate(pairs)}
    for key in bounds:
        if isinstance(key, tuple) and copies[key] != 1:
            raise ValueError(
                f"a bound names {shown(key)}, and there are {copies[key]} such arcs: name each arc "
                "by its pair (tail, head) if that is unique, and else by its number"
            )
    return {number.get(key, key): bound for key, bound in bounds.items()}


def _warn_of_sign(
    pairs: list[Pair], netflow: Mapping[Hashable, int], demands: Mapping[Hashable, Any]
) -> None:
    """NetworkX's demand is inflow less outflow."""
    sides = {tail for tail, _ in pairs}, {head for _, head in pairs}
    fits, fits_reversed = (
        all(label in sides[sign * amount < 0] for label, amount in netflow.items())
        for sign in (1, -1)
    )
    is_demand = netflow == {label: demand for label, demand in demands.items() if demand}
    if netflow and (is_demand or (fits_reversed and not fits)):
        warn(
            "netflow is outflow less inflow, so a source has a positive one. This one seems to "
            "have the opposite sign, as a demand does"
        )


def _netflow(netflow: Any, labels: list[Any], ordered: bool) -> dict[Hashable, int]:
    # A pandas series is a mapping from its index.
    if isinstance(netflow, Mapping) or hasattr(netflow, "to_dict"):
        given, known = dict(netflow.items()), set(labels)
        for label, value in given.items():
            # A number among numbers is a node on no arc, as in a sequence. A word is a misspelling.
            is_stray = label not in known and not _are_numbers([label, *labels[:1]])
            if is_stray and arguments.datum(value, f"netflow[{shown(label)}]"):
                raise ValueError(f"netflow names the node {shown(label)}, which is on no arc")
    else:
        values = arguments.sequence(netflow, "netflow")
        given = dict(zip(_node_order(labels, len(values), ordered), values, strict=True))
    return {
        label: arguments.datum(value, f"netflow[{shown(label)}]") for label, value in given.items()
    }


def _are_numbers(labels: list[Any]) -> bool:
    return all(isinstance(label, numbers.Integral) for label in labels)


def _node_order(labels: list[Any], length: int, ordered: bool) -> Sequence[Hashable]:
    """Return the nodes that a sequence of this length speaks of."""
    numbered = _are_numbers(labels)
    if numbered and all(0 <= label < length for label in labels):
        return range(length)
    if length != len(labels):
        raise ValueError(f"netflow has {length} entries, and there are {len(labels)} nodes")
    if numbered:
        return sorted(labels)
    try:
        plain = ordered or labels == sorted(labels)
    except TypeError:
        plain = False
    if not plain:
        cause = f"the order of the nodes {shown(labels)} is not evident: give netflow as a mapping"
        example = Option("netflow", {"s": 2, "t": -2})
        raise ValueError(Message(cause, " from node to value, as in ", example))
    return labels
