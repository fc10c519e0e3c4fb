"""Makes the network of a flow polytope from a digraph, a netflow and bounds."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._geometry.network import Network, directed_cycle
from .._runtime.messages import Message, Option, shown, warn
from . import arguments, foreign
from .bounds import bounded
from .digraph import LabelledArcs, Pair
from .graph_objects import digraph_of, graph_behind
from .roles import roles_of


def flow_network(arcs: Any, netflow: Any, lower: Any, upper: Any) -> Network:
    digraph = digraph_of(arcs)
    pairs, demands, labels = digraph.pairs, digraph.demands, _labels(digraph)
    if netflow is None:
        if not demands and not directed_cycle(pairs):
            cause = (
                "netflow is missing, and without a directed cycle the only flow would be 0. Give "
            )
            raise ValueError(Message(cause, Option("netflow")))
        given = {n: -arguments.datum(d, f"the demand of {shown(n)}") for n, d in demands.items()}
    else:
        given = _netflow(netflow, labels, bool(digraph.nodes), graph_behind(arcs))
        _warn_of_sign(pairs, {label: b for label, b in given.items() if b}, demands)
    if total := sum(given.values()):
        what = "netflow" if netflow is not None else "the netflow, which is minus the demand,"
        raise ValueError(f"{what} must sum to 0, and sums to {shown(total)}")
    lower, upper = _by_number(lower, digraph, "lower"), _by_number(upper, digraph, "upper")
    network = _numbered(pairs, labels, given)
    network = bounded(network, lower, upper, digraph.capacities, digraph.lower)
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


def _labels(digraph: LabelledArcs) -> list[Hashable]:
    """Return the labels in the graph's order, or as they first appear."""
    labels = [*digraph.nodes, *(label for pair in digraph.pairs for label in pair)]
    if any(map(foreign.is_missing, labels)):
        raise ValueError("a label in arcs is missing: it is None or NaN")
    try:
        return list(dict.fromkeys(labels))
    except TypeError as error:
        raise TypeError(f"the labels in arcs must be hashable: {error}") from None


def _by_number(bounds: Any, digraph: LabelledArcs, name: str) -> Any:
    """Return bounds that name their arcs as a mapping from the arcs' numbers."""
    if (series := foreign.series_of(bounds)) is not None:
        if (ends := roles_of(series.levels).ends) and len(series.levels) == 2:
            pairs: list[Any] = series.labels
            series = series._replace(labels=[(pair[ends[0]], pair[ends[1]]) for pair in pairs])
        # Parallel arcs have one label, but cannot be mistaken where the two orders are the same.
        if series.labels in (digraph.pairs, digraph.keys):
            return series.values
        if _is_reordering(series.labels, digraph.keys):
            by_key = series.as_mapping(name)
            return [by_key[key] for key in digraph.keys]
        if not {*digraph.pairs, *digraph.keys}.isdisjoint(filter(_is_tuple, series.labels)):
            bounds = series.as_mapping(name)
    if not isinstance(bounds, Mapping) or foreign.is_sparse(bounds):
        return bounds
    names = {*enumerate(digraph.pairs), *enumerate(digraph.keys)}
    copies = Counter(key for _, key in names)
    number = {key: k for k, key in names if _is_tuple(key)}
    for key in filter(_is_tuple, bounds):
        if copies[key] != 1:
            raise ValueError(
                f"a bound names {shown(key)}, and there are {copies[key]} such arcs: name each arc "
                "by its pair (tail, head) if that is unique, and else by its number"
            )
    return {number.get(key, key): bound for key, bound in bounds.items()}


def _is_tuple(label: Hashable) -> bool:
    return isinstance(label, tuple)


def _is_reordering(first: list[Hashable], second: list[Hashable]) -> bool:
    return len(set(first)) == len(first) == len(second) and set(first) == set(second)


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


def _netflow(netflow: Any, labels: list[Any], is_ordered: bool, graph: Any) -> dict[Hashable, int]:
    """`graph` is that of which the arcs are a view, if they are one."""
    if (series := foreign.series_of(netflow)) is not None:
        netflow = _of_series(series, labels)
    if isinstance(netflow, Mapping) and not foreign.is_sparse(netflow):
        given, known = dict(netflow), set(labels)
        for label, value in given.items():
            # A number among numbers is a node on no arc, as in a sequence. A word is a misspelling.
            is_stray = label not in known and not _are_numbers([label, *labels[:1]])
            if is_stray and arguments.datum(value, f"netflow[{shown(label)}]"):
                raise ValueError(f"netflow names the node {shown(label)}, which is on no arc")
            if is_ordered and label not in known and arguments.datum(value, "netflow"):
                warn(f"netflow names {shown(label)}, and the nodes are {shown(labels)}")
    else:
        values = arguments.sequence(netflow, "netflow")
        if graph is None:
            order = _node_order(labels, len(values), is_ordered)
        else:
            order = _order_in_view(labels, len(values), list(graph.nodes))
        given = dict(zip(order, values, strict=True))
    return {
        label: arguments.datum(value, f"netflow[{shown(label)}]") for label, value in given.items()
    }


def _of_series(series: foreign.Labelled, labels: list[Any]) -> Any:
    """A series is a mapping. But the index 0, 1, 2, ... may be one that nobody gave it."""
    known = set(labels)
    strays = [
        value
        for label, value in zip(series.labels, series.values, strict=True)
        if label not in known
    ]
    if series.is_numbered and len(series.values) == len(labels) and strays:
        if any(strays):
            return series.values
        warn(
            f"netflow has the index 0 to {len(labels) - 1}, which counts as nodes, and the arcs "
            f"have the nodes {shown(labels)}. To go by the order of its values, pass a list"
        )
    return series.as_mapping("netflow")


def _order_in_view(labels: list[Any], length: int, nodes: list[Any]) -> Sequence[Hashable]:
    """A view shows the nodes as its arcs do. Where that leaves a doubt, its graph decides."""
    try:
        order = _node_order(labels, length, ordered=False)
    except ValueError:
        return _node_order(nodes, length, ordered=True)
    if not _are_numbers(labels) and len(nodes) == length and nodes != order:
        warn(
            f"netflow is taken in the order {shown(order)}, and the graph has {shown(nodes)}: pass "
            "the graph itself, or a mapping"
        )
    return order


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
