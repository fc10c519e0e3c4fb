"""Reads the objects that may stand for a digraph: graphs, their views, frames, matrices, lists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Set
from typing import Any

from .._runtime.messages import Option, shown, warn
from . import arguments, foreign
from .digraph import ArcList, LabelledArcs, Pair, undirected
from .roles import CAPACITY, PERHAPS_LOWER, roles_of, seem_reversed, warn_if_telling


def digraph_of(arcs: Any, capacities: bool | None = None) -> LabelledArcs:
    """`capacities` is not None if the user has said what the entries of a matrix are."""
    if isinstance(arcs, Set) and not isinstance(arcs, set | frozenset):
        # The keys of a dictionary have an order, unlike a plain set, and so do a graph's edges.
        view = getattr(arcs, "_mapping", arcs)
        arcs = view if _is_view(view) else list(arcs)
    if foreign.is_graph(arcs):
        return from_graph(arcs, "arcs")
    if (graph := graph_behind(arcs)) is not None:
        return _from_view(arcs, graph)
    if (frame := arc_frame(arcs)) is not None:
        return _from_frame(frame)
    if foreign.is_sparse(arcs) and arcs.shape[0] == arcs.shape[-1]:
        return _from_adjacency(arcs, is_settled=capacities is not None)
    digraph = _from_rows(arguments.rows_of(arcs, "arcs"))
    if isinstance(arcs, ArcList):
        digraph.nodes, digraph.demands = arcs.nodes, arcs.demands
    return digraph


def from_graph(graph: Any, name: str) -> LabelledArcs:
    if not graph.is_directed():
        raise undirected(name)
    digraph = LabelledArcs(nodes=list(graph.nodes))
    digraph.add_attributed(graph.edges(data=True))
    digraph.set_demands(graph.nodes(data="demand"))
    if graph.is_multigraph():
        digraph.keys = list(graph.edges(keys=True))
    return digraph


def graph_behind(view: Any) -> Any:
    """Return the graph of a NetworkX view such as ``graph.edges(data=True)``, or else None.

    A view has no public way back to its graph, nor to the attributes that it leaves out.
    """
    if not _is_view(view):
        return None
    whole = getattr(view, "_viewer", view)
    try:
        return getattr(whole, "_graph", None)
    except ReferenceError:  # Since NetworkX 3.7, a view does not keep its graph alive.
        return _rebuilt_graph(whole)


def _rebuilt_graph(view: Any) -> Any:
    """Return a graph with the nodes and the edges of a view. The nodes' attributes are lost."""
    import networkx as nx

    kind = type(view).__name__
    if not kind.startswith(("In", "Out")):
        return nx.Graph()  # It is refused as undirected, whatever its edges are.
    warn("the graph of these arcs is gone, and any demands with it. Pass the graph itself")
    graph: Any = nx.MultiDiGraph() if "Multi" in kind else nx.DiGraph()
    graph.add_nodes_from(view._adjdict)
    graph.add_edges_from(view(data=True))
    return graph


def _is_view(value: Any) -> bool:
    kind = type(value)
    return kind.__module__.startswith("networkx") and "Edge" in kind.__name__


def _from_view(view: Any, graph: Any) -> LabelledArcs:
    if not graph.is_directed():
        raise undirected("the graph of these arcs")
    digraph, shown_attribute = LabelledArcs(), getattr(view, "_data", False)
    whole = getattr(view, "_viewer", view)
    nodes = getattr(view, "_nbunch", None)
    digraph.add_attributed(whole(nodes, data=True))
    if graph.is_multigraph():
        digraph.keys = list(whole(nodes, keys=True))
    if not isinstance(shown_attribute, bool):
        # The user has picked the attribute, and perhaps a default for it.
        digraph.capacities = {k: arc[-1] for k, arc in enumerate(view)}
        if not CAPACITY.fullmatch(str(shown_attribute)):
            warn(
                f"the attribute {shown(shown_attribute)} of the arcs counts as their capacity. If "
                "it is none, pass the graph itself"
            )
    digraph.set_demands(graph.nodes(data="demand"))
    if any(digraph.demands.values()) and len(digraph.pairs) < graph.number_of_edges():
        warn("the graph's demands are ignored, since these are only some of its arcs")
        digraph.demands = {}
    return digraph


def arc_frame(value: Any) -> foreign.Frame | None:
    """Return a frame of arcs with its ends among its columns, even if its index held them.

    That is so if the index names them, or is all that can: a series indexed by pairs is a mapping
    from the arcs to their capacities.
    """
    if hasattr(type(value), "nlevels") and roles_of(value.names).ends:
        value = value.to_frame(index=False)  # It is an index of pandas.
    frame = foreign.frame_of(value) or foreign.column_of(value)
    if frame is None:
        return None
    is_series = foreign.frame_of(value) is None
    levels = list(range(len(frame.levels)))
    ends, _, _, others = roles_of(frame.columns + frame.levels)
    if ends and not roles_of(frame.columns).ends:
        frame = frame.with_levels([k for k in levels if len(frame.columns) + k in ends])
    elif not ends and len(levels) == 2 and sum(k < len(frame.columns) for k in others) < 2:
        frame = foreign.Frame(frame.columns, frame.rows, ["tail", "head"], frame.index)
        frame = frame.with_levels(levels)
    elif is_series:
        return None  # Its entries are the arcs.
    if is_series and frame.columns[0] is None:
        frame.columns[0] = "capacity"
    return frame


def _from_frame(frame: foreign.Frame) -> LabelledArcs:
    ends, capacity, lower, others = roles_of(frame.columns)
    unused = others
    if ends is None:
        if len(others) < 2:
            raise ValueError("arcs needs a column of tails and one of heads")
        (tail, head), others = others[:2], others[2:]
        if seem_reversed([frame.columns[tail], frame.columns[head]]):
            warn_of_reversal(frame.columns[tail], frame.columns[head])
    else:
        tail, head = ends
        # Columns before both ends are the labels of the rows.
        others = [k for k in others if k > min(ends)]
    if capacity is None and len(others) == 1 and not isinstance(frame.columns[others[0]], str):
        capacity = others.pop()
    for name in (frame.columns[k] for k in others):
        if capacity is None or ends is None or _may_be_lower(name):
            raise ValueError(
                f"arcs has the column {shown(name)}: drop it, or name it capacity or lower"
            )
    for k in (k for k in unused if k not in (tail, head, capacity) and frame.rows):
        column = [row[k] for row in frame.rows]
        are_numbers = all(entry is None or arguments.is_real(entry) for entry in column)
        are_numbers &= not any(column == [*range(first, first + len(column))] for first in (0, 1))
        may_be_capacity = are_numbers and capacity is None
        warn_if_telling(frame.columns[k], column[-1], may_be_capacity=may_be_capacity)
    digraph = LabelledArcs(
        keys=[labels if len(labels) > 1 else labels[0] for labels in frame.index]
    )
    for row in frame.rows:
        digraph.add(row[tail], row[head], *(k if k is None else row[k] for k in (capacity, lower)))
    if capacity is not None and not isinstance(frame.columns[capacity], str):
        _warn_of_keys(digraph.pairs, digraph.capacities)
        _warn_of_matrix(digraph.pairs, digraph.capacities)
    return digraph


def warn_of_reversal(first: Any, second: Any) -> None:
    warn(
        f"the arcs run from the column {shown(first)} to {shown(second)}. If they are meant to run "
        "the other way, call those columns head and tail"
    )


def _may_be_lower(name: Any) -> bool:
    return isinstance(name, str) and bool(PERHAPS_LOWER.match(name))


def _from_adjacency(matrix: Any, is_settled: bool) -> LabelledArcs:
    """Each entry of a square sparse matrix that is not 0 is an arc, as it is for NetworkX."""
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    is_pattern = entries.dtype == bool
    digraph = LabelledArcs(nodes=list(range(matrix.shape[0])))
    columns = entries.row.tolist(), entries.col.tolist(), entries.data.tolist()
    for tail, head, entry in zip(*columns, strict=True):
        if entry:
            digraph.add(tail, head, None if is_pattern else entry)
    if digraph.capacities and not is_settled:
        cause = "the entries of the matrix count as capacities. To ignore them, pass "
        warn(cause, Option("upper", float("inf")), ", or the matrix as booleans")
    return digraph


def _from_rows(rows: list[list[Any]]) -> LabelledArcs:
    for row in rows:
        if len(row) not in (2, 3):
            raise ValueError(
                "arcs must hold pairs (tail, head), each perhaps with a capacity, and holds "
                f"{shown(tuple(row))}"
            )
    digraph = LabelledArcs()
    digraph.add_attributed((tail, head, _attributes(*rest)) for tail, head, *rest in rows)
    _warn_of_keys(digraph.pairs, digraph.capacities)
    _warn_of_matrix(digraph.pairs, digraph.capacities)
    return digraph


def _attributes(third: Any = None) -> Mapping[Any, Any]:
    if third is None:
        return {}
    return third if isinstance(third, Mapping) else {"capacity": third}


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
