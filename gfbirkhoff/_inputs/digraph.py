"""A user's digraph with all that bears on its flows, whether it came as an object or as a file.

Each arc is a tail, a head and its attributes. As in NetworkX, `capacity` bounds its flow above.
`lower` bounds it below, and a node's demand is its inflow less its outflow.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._runtime.limits import MAX_ALLOWED_CELLS, check_size
from .._runtime.messages import shown, warn
from .._runtime.pickling import PublicClass, State, stamped, values_in
from .foreign import is_missing
from .roles import CAPACITY, LOWER

Pair = tuple[Hashable, Hashable]

_LOWER_ATTRIBUTES = ("lower", "lower_bound")


class ArcList(list[tuple[Any, ...]], metaclass=PublicClass):
    """A list of arcs that also knows the graph's nodes and their demands.

    `read_arcs` returns one for a graph, and for a file in a format that describes a whole network.
    A node's *demand* is its inflow less its outflow. `flow` takes the demands from the list if it
    is given no ``netflow``. A slice of it, or a copy made by ``list``, is a plain list, which has
    neither nodes nor demands.

    Parameters
    ----------
    arcs : iterable of tuple, default ()
        The arcs, as `flow` takes them: pairs ``(tail, head)``, or triples that end in the bounds.
    nodes : iterable, default ()
        All nodes in their order, including those that are on no arc.
    demands : mapping, optional
        The demand of each node that has one. By default none has.

    Attributes
    ----------
    nodes : list
        The nodes, in their order.
    demands : dict
        The demands, by node.

    See Also
    --------
    read_arcs, flow

    Examples
    --------
    In this DIMACS file, node 1 sends 3 units to node 2, along an arc with the capacity 5:

    >>> arcs = gfb.read_arcs(io.StringIO("p min 2 1\\nn 1 3\\nn 2 -3\\na 1 2 0 5 1\\n"))
    >>> arcs, arcs.demands
    ([(1, 2, 5)], {1: -3, 2: 3})
    >>> list(gfb.flow(arcs).lattice_points())
    [(3,)]
    """

    def __init__(
        self,
        arcs: Iterable[tuple[Any, ...]] = (),
        nodes: Iterable[Hashable] = (),
        demands: Mapping[Hashable, int] | None = None,
    ) -> None:
        super().__init__(arcs)
        self.nodes = list(nodes)
        self.demands = dict(demands or {})

    def __getstate__(self) -> State:
        return stamped("ArcList", self.nodes, self.demands)

    def __setstate__(self, state: State) -> None:
        self.nodes, self.demands = values_in("ArcList", state)


@dataclass
class LabelledArcs:
    pairs: list[Pair] = field(default_factory=list)
    # These go by the number of the arc. A capacity of None says that there is no bound.
    capacities: dict[int, Any] = field(default_factory=dict)
    lower: dict[int, Any] = field(default_factory=dict)
    # All nodes, where the source gives them an order.
    nodes: list[Hashable] = field(default_factory=list)
    demands: dict[Hashable, Any] = field(default_factory=dict)
    # What else names each arc: its triple in a multigraph, or its label in a frame's index.
    keys: list[Hashable] = field(default_factory=list)

    def add(self, tail: Hashable, head: Hashable, capacity: Any = None, lower: Any = None) -> None:
        check_size("the number of arcs", len(self.pairs) + 1, MAX_ALLOWED_CELLS)
        if not is_missing(capacity):
            self.capacities[len(self.pairs)] = capacity
        if not is_missing(lower):
            self.lower[len(self.pairs)] = lower
        self.pairs.append((tail, head))

    def add_attributed(self, arcs: Iterable[tuple[Any, Any, Mapping[Any, Any]]]) -> None:
        """Add arcs with their attributes, and point out any that look like bounds and are none."""
        names: dict[Any, None] = {}
        for tail, head, attributes in arcs:
            lower = next((attributes[k] for k in _LOWER_ATTRIBUTES if k in attributes), None)
            self.add(tail, head, attributes.get("capacity"), lower)
            names |= dict.fromkeys(attributes)
        warn_of_attributes(names)

    def set_demands(self, demands: Iterable[tuple[Hashable, Any]]) -> None:
        self.demands = {node: demand for node, demand in demands if not is_missing(demand)}

    def listed(self, has_capacities: bool) -> list[tuple[Any, ...]]:
        """Return the arcs as `flow` takes them, with nothing lost that bears on the flows."""
        arcs: list[tuple[Any, ...]] = []
        has_lower = any(self.lower.values())
        for k, pair in enumerate(self.pairs):
            capacity = self.capacities.get(k) if has_capacities else None
            if has_lower:
                arcs.append((*pair, {"capacity": capacity, "lower": self.lower.get(k, 0)}))
            else:
                arcs.append((*pair, capacity) if has_capacities else pair)
        return ArcList(arcs, self.nodes, self.demands) if self.nodes or self.demands else arcs


def warn_of_attributes(names: Collection[Any]) -> None:
    for pattern, known in ((CAPACITY, ("capacity",)), (LOWER, _LOWER_ATTRIBUTES)):
        alike = [name for name in names if isinstance(name, str) and pattern.fullmatch(name)]
        if alike and not any(name in names for name in known):
            warn(
                f"the arcs' attribute {shown(alike[0])} is ignored. If it holds bounds, call it "
                f"{known[0]!r}"
            )


def undirected(name: str) -> TypeError:
    return TypeError(
        f"{name} must be a directed graph, and is an undirected one. NetworkX's to_directed() "
        "gives each edge both ways, and list(graph.edges) takes each as it is listed"
    )
