"""The families of polytopes. Each is a network, and gains every operation by that alone."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Mapping, Sequence, Set
from graphlib import CycleError, TopologicalSorter
from typing import Any

from . import _arguments
from ._arguments import shown
from ._geometry.network import Layout, Network
from ._polytope import Polytope
from ._runtime.limits import MAX_ALLOWED_CELLS, MAX_CELLS, check_size
from ._runtime.messages import Message, Option


def birkhoff(n: int) -> Polytope:
    """Return B_n, the polytope of the doubly stochastic n×n matrices.

    Examples
    --------
    >>> gfb.birkhoff(4)
    <B_4, of dimension 9>
    """
    n = _order(n)
    return _table([1] * n, [1] * n, None)


def cry(n: int) -> Polytope:
    """Return the Chan–Robbins–Yuen polytope: the face of B_n with the cells j <= i + 1.

    Examples
    --------
    >>> gfb.cry(5).volume("normalized")
    10
    """
    n = _order(n)
    return _table([1] * n, [1] * n, [i * n + j for i in range(n) for j in range(min(n, i + 2))])


def face(mask: Any) -> Polytope:
    """Return the face of B_n on which only the cells with a 1 in the square `mask` are allowed.

    The mask is a list of lists or of strings, a NumPy or SymPy matrix, or a data frame.

    Examples
    --------
    >>> gfb.face(["011", "101", "110"]).ehrhart_polynomial().as_expr()
    t + 1
    """
    (rows, columns), allowed = _mask(mask)
    if rows != columns:
        raise ValueError(f"mask must be square, and is {rows}x{columns}")
    return _table([1] * rows, [1] * rows, allowed)


def transportation(rows: Any, columns: Any, mask: Any = None) -> Polytope:
    """Return the polytope of the non-negative matrices with these row and column sums.

    Its lattice points are the contingency tables. A 0 in `mask` is a structural zero.

    Examples
    --------
    >>> gfb.transportation([5, 5, 10], [10, 5, 5]).count_lattice_points()
    301
    """
    rows, columns = _margins(rows, "rows"), _margins(columns, "columns")
    if sum(rows) != sum(columns):
        raise ValueError(
            f"rows and columns must have the same total, and have {shown(sum(rows))} and "
            f"{shown(sum(columns))}"
        )
    if mask is None:
        return _table(rows, columns, None)
    shape, allowed = _mask(mask)
    if shape != (len(rows), len(columns)):
        raise ValueError(
            f"mask must be {len(rows)}x{len(columns)} like the margins, and is "
            f"{shape[0]}x{shape[1]}"
        )
    return _table(rows, columns, allowed)


def flow(arcs: Any, netflow: Any) -> Polytope:
    """Return the polytope of the non-negative flows on an acyclic digraph.

    Parameters
    ----------
    arcs
        Pairs (tail, head) of any hashable labels, or a NetworkX ``DiGraph`` or ``MultiDiGraph``.
    netflow
        Outflow less inflow. A mapping gives it by label, with 0 for nodes left out. A sequence
        gives it in the order of integer labels, or else in the order of the graph's nodes.

    Examples
    --------
    >>> P = gfb.flow([("a", "b"), ("b", "c"), ("a", "c")], {"a": 2, "c": -2})
    >>> sorted(P.lattice_points())
    [(0, 0, 2), (1, 1, 1), (2, 2, 0)]
    """
    pairs, labels = _digraph(arcs)
    given = _netflow(netflow, labels, ordered=hasattr(arcs, "is_directed"))
    if sum(given.values()):
        raise ValueError(f"netflow must sum to 0, and sums to {shown(sum(given.values()))}")
    _check_acyclic(pairs)
    # Nodes are numbered by the arcs alone, so that equal networks make equal polytopes.
    used = [
        *(label for pair in pairs for label in pair),
        *(label for label in given if given[label]),
    ]
    number = {label: k for k, label in enumerate(dict.fromkeys(used))}
    supply = tuple(given.get(label, 0) for label in number)
    ends = tuple((number[tail], number[head]) for tail, head in pairs)
    listed: list[Any] = [label for label in dict.fromkeys([*labels, *number]) if label in number]
    names = tuple(
        (number[each], str(each)) for each in (sorted(listed) if _are_numbers(listed) else listed)
    )
    return Polytope(Network(Layout((len(ends),)), supply, range(len(ends)), ends, names))


def _order(n: Any) -> int:
    order = _arguments.integer(n, "n", 1)
    check_size("the number of cells", order**2, MAX_CELLS)
    return order


def _table(rows: list[int], columns: list[int], allowed: Sequence[int] | None) -> Polytope:
    layout = Layout((len(rows), len(columns)))
    cells = range(layout.size) if allowed is None else tuple(allowed)
    check_size("the number of allowed cells", len(cells), MAX_ALLOWED_CELLS)
    return Polytope(Network(layout, (*rows, *(-margin for margin in columns)), cells))


def _margins(values: Any, name: str) -> list[int]:
    margins = [
        _arguments.datum(value, f"{name}[{k}]", 0)
        for k, value in enumerate(_arguments.sequence(values, name))
    ]
    if not margins:
        raise ValueError(f"{name} must not be empty")
    return margins


def _mask(mask: Any) -> tuple[tuple[int, int], list[int]]:
    """Return the shape, and the allowed coordinates."""
    if len(getattr(mask, "shape", ())) == 2:
        check_size("the number of cells", mask.shape[0] * mask.shape[1], MAX_CELLS)
    rows = _arguments.matrix(mask, "mask", _mask_row)
    if not rows or not rows[0]:
        raise ValueError("mask must not be empty")
    width = len(rows[0])
    check_size("the number of cells", len(rows) * width, MAX_CELLS)
    return (len(rows), width), [
        i * width + j for i, row in enumerate(rows) for j, bit in enumerate(row) if bit
    ]


def _mask_row(row: Any, name: str) -> list[Any]:
    if isinstance(row, str):
        entries = [{"0": 0, "1": 1}.get(character, character) for character in row]
    else:
        entries = _arguments.sequence(row, name)
    for j, entry in enumerate(entries):
        if (type(entry) in (int, bool, float) and entry in (0, 1)) or _arguments.is_boolean(entry):
            continue
        if isinstance(row, str) or _arguments.datum(entry, f"entry {j} in {name}") not in (0, 1):
            raise ValueError(
                f"mask must hold only 0 and 1, and entry {j} in {name} is {shown(entry)}"
            )
        entries[j] = int(entry)
    return entries


def _digraph(arcs: Any) -> tuple[list[tuple[Hashable, Hashable]], list[Hashable]]:
    """Return the arcs, and the labels in the graph's order or as they first appear."""
    labels = []
    if hasattr(arcs, "is_directed"):
        if not arcs.is_directed():
            raise TypeError(f"arcs must be a directed graph, not a {type(arcs).__name__}")
        labels, arcs = list(arcs.nodes), list(arcs.edges())
    elif isinstance(arcs, Set) and not isinstance(arcs, set | frozenset):
        arcs = list(arcs)  # A view such as graph.edges, which has an order.
    rows = _arguments.matrix(arcs, "arcs")
    if rows and len(rows[0]) != 2:
        raise ValueError(f"arcs must hold pairs (tail, head), and holds {shown(tuple(rows[0]))}")
    check_size("the number of arcs", len(rows), MAX_ALLOWED_CELLS)
    try:
        labels = list(dict.fromkeys([*labels, *(label for row in rows for label in row)]))
    except TypeError as error:
        raise TypeError(f"the labels in arcs must be hashable: {error}") from None
    if any(label is None or (isinstance(label, float) and label != label) for label in labels):
        raise ValueError("a label in arcs is missing: it is None or NaN")
    return [(tail, head) for tail, head in rows], labels


def _netflow(netflow: Any, labels: list[Any], ordered: bool) -> dict[Hashable, int]:
    # A pandas series is a mapping from its index.
    if isinstance(netflow, Mapping) or hasattr(netflow, "to_dict"):
        given, known = dict(netflow.items()), set(labels)
        for label, value in given.items():
            # A number among numbers is a node on no arc, as in a sequence. A word is a misspelling.
            is_stray = label not in known and not _are_numbers([label, *labels[:1]])
            if is_stray and _arguments.datum(value, f"netflow[{shown(label)}]"):
                raise ValueError(f"netflow names the node {shown(label)}, which is on no arc")
    else:
        values = _arguments.sequence(netflow, "netflow")
        given = dict(zip(_node_order(labels, len(values), ordered), values, strict=True))
    return {
        label: _arguments.datum(value, f"netflow[{shown(label)}]") for label, value in given.items()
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


def _check_acyclic(pairs: list[tuple[Hashable, Hashable]]) -> None:
    before: dict[Hashable, list[Hashable]] = {}
    for tail, head in pairs:
        before.setdefault(head, []).append(tail)
    try:
        TopologicalSorter(before).prepare()
    except CycleError as error:
        cycle = " -> ".join(map(shown, error.args[1]))
        raise ValueError(f"arcs must have no directed cycle, and has {cycle}") from None
