"""Reads the formats made for networks: DIMACS, GraphML, GML, and NetworkX's node-link JSON."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Hashable, Mapping
from io import BytesIO
from typing import Any, TypeGuard

from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import warn
from ..digraph import LabelledArcs, undirected
from ..graph_objects import from_graph
from ..roles import ROW_LABEL, roles_of
from .numerals import is_numeral, label_of, whole_or_none
from .records import json_in
from .sheet import Row, Sheet, numbered_lines

# For each problem of the first DIMACS challenge, what follows the tail and the head of an arc.
_DIMACS_FIELDS = {
    "min": ("lower", "capacity", "cost"),
    "max": ("capacity",),
    "asn": ("cost",),
    "sp": ("cost",),
}
# A text, a comment, or a key with a value that is neither a text nor a list.
_GML_PAIR = re.compile(r'"[^"]*"|#.*|\b([A-Za-z]\w*+(?:\s|#.*)++)([^\s"\[\]#]+)')


def dimacs_digraph(name: str, text: str) -> LabelledArcs:
    """The nodes count from 1. Costs, and the source and the sink of a maximal flow, are ignored."""
    sheet = numbered_lines(name, text)
    problem, *rows = (row for row in sheet.rows if row.fields[0][0].lower() != "c")
    kind = problem.fields[1].lower()
    if kind in ("edge", "edges", "col"):
        raise undirected(name)
    if kind not in _DIMACS_FIELDS:
        raise sheet.error(problem, f"the DIMACS problem {kind!r} is no network")
    order, size = sheet.integers(Row(problem.position, problem.fields[2:]), 2)
    check_size("the number of nodes", order, MAX_CELLS)
    digraph = LabelledArcs(nodes=list(range(1, order + 1)))
    if kind == "asn":
        # A line marks each node of the first side, and each of the others takes one unit.
        digraph.demands = dict.fromkeys(digraph.nodes, 1)
    for row in rows:
        letter = row.fields[0].lower()
        if letter == "a":
            _add_dimacs_arc(digraph, sheet, row, _DIMACS_FIELDS[kind])
        elif letter != "n":
            raise sheet.error(row, "a line of a DIMACS network starts with c, n or a")
        elif kind == "min":
            node, supply = sheet.integers(Row(row.position, row.fields[1:]), 2)
            if _node(digraph, sheet, row, node) in digraph.demands:
                raise sheet.error(row, f"the node {node} has a supply already")
            digraph.demands[node] = -supply
        elif kind == "asn":
            (node,) = sheet.integers(Row(row.position, row.fields[1:]), 1)
            digraph.demands[_node(digraph, sheet, row, node)] = -1
    if len(digraph.pairs) != size:
        raise sheet.error(problem, f"this promises {size} arcs, and {len(digraph.pairs)} follow")
    return digraph


def _add_dimacs_arc(digraph: LabelledArcs, sheet: Sheet, row: Row, names: tuple[str, ...]) -> None:
    if len(row.fields) != 3 + len(names):
        raise sheet.error(row, f"an arc needs its tail, its head and its {', '.join(names)}")
    # A cost may be any number.
    wanted = [name for name in names if name != "cost"]
    numbers = Row(row.position, row.fields[1 : 3 + len(wanted)])
    tail, head, *bounds = sheet.integers(numbers, 2 + len(wanted))
    if min(bounds, default=0) < 0:
        raise sheet.error(row, "a bound of this arc is negative")
    ends = _node(digraph, sheet, row, tail), _node(digraph, sheet, row, head)
    digraph.add(*ends, **dict(zip(wanted, bounds, strict=True)))


def _node(digraph: LabelledArcs, sheet: Sheet, row: Row, node: int) -> int:
    if not 1 <= node <= len(digraph.nodes):
        raise sheet.error(row, f"the nodes are 1 to {len(digraph.nodes)}, and {node} is none")
    return node


def graphml_digraph(name: str, text: str) -> LabelledArcs:
    from xml.etree import ElementTree

    import networkx as nx

    if "<!ENTITY" in text:
        raise ValueError(f"{name} defines XML entities, which GraphML does not need: remove them")
    # The text is decoded already, whatever its declaration says.
    content = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
    graph = _parsed(name, "GraphML", lambda: nx.read_graphml(BytesIO(content)))
    root = _parsed(name, "GraphML", lambda: ElementTree.fromstring(content))
    if (size := len(root.findall(".//{*}edge"))) != graph.number_of_edges():
        raise ValueError(
            f"{name} has {size} edges, and {graph.number_of_edges()} can be read. Give each its "
            "own id, and put them all in one graph"
        )
    # NetworkX does not apply the defaults of attributes.
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        for key in root.findall("{*}key[{*}default]"):
            if key.get("for", "all") in (kind, "all"):
                default = (key.findtext("{*}default") or "").strip() or None
                for *_, attributes in items:
                    attributes.setdefault(key.get("attr.name"), default)
    return _relabelled(from_graph(graph, name))


def gml_digraph(name: str, text: str) -> LabelledArcs:
    """A node is known by its label where all have one of their own, and else by its id."""
    import networkx as nx

    # Other writers than NetworkX do not announce parallel arcs.
    text = re.sub(r"(?m)^([ \t]*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    text = _GML_PAIR.sub(_as_networkx_spells_it, text)
    graph = _parsed(name, "GML", lambda: nx.parse_gml(text, label="id"))
    labels = [label for _, label in graph.nodes(data="label")]
    if all(isinstance(label, str | int) for label in labels) and len(set(labels)) == len(labels):
        graph = nx.relabel_nodes(graph, dict(zip(graph, labels, strict=True)))
    return _relabelled(from_graph(graph, name))


def _as_networkx_spells_it(pair: re.Match[str]) -> str:
    """NetworkX would read igraph's 1e+06 as the number 1 and a key e, and knows no Inf or NaN."""
    key, value = pair.groups()
    if key is None:
        return pair[0]
    if re.fullmatch(r"[+-]?(inf|infinity|nan)", value, re.IGNORECASE):
        return key + value.upper().removesuffix("INITY").replace("-NAN", "NAN")
    return key + re.sub(r"^([+-]?[0-9]+)(?=[eE][+-]?[0-9]+$)", r"\1.0", value)


def _parsed(name: str, kind: str, parse: Any) -> Any:
    """NetworkX lets errors of many kinds escape from a damaged file."""
    try:
        return parse()
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(f"{name} is not valid {kind}: {error}") from None


def node_link_digraph(name: str, text: str, capacities: bool | None = None) -> LabelledArcs | None:
    """Return the graph in NetworkX's node-link JSON, or None for a text of any other kind.

    NetworkX's own reader would renumber the arcs, and would merge parallel ones without a word.
    """
    content = _json_object(text) if '"nodes"' in text or '"directed"' in text else {}
    if "nodes" in text and ("adjacency" in content or "elements" in content):
        reader = "adjacency_graph" if "adjacency" in content else "cytoscape_graph"
        raise ValueError(
            f"{name} is NetworkX's {reader.removesuffix('_graph')} JSON: read it with "
            f"networkx.{reader}, and pass the graph, or write it with node_link_data"
        )
    nodes, arcs = content.get("nodes"), content.get("edges", content.get("links"))
    if arcs is not None and content.get("directed") is False:
        raise undirected(name)
    if not (_are_records(nodes) and _are_records(arcs)):
        return None
    # The writer may choose the keys of the ends, and that of a node's name.
    keys = list(dict.fromkeys(key for arc in arcs for key in arc)) or ["source", "target"]
    roles = roles_of(keys)
    ends = [keys[k] for k in roles.ends] if roles.ends else ["source", "target"]
    own = next((key for key in ("id", "name", "label", "key") if _are_records(nodes, key)), None)
    if own is None or not _are_records(arcs, *ends):
        if any("demand" in node for node in nodes):
            warn(f"the demands in {name} are ignored. They need the keys id, source and target")
        return None
    bounds = {"capacity": roles.capacity, "lower": roles.lower}
    numeric = [k for k in roles.others if not (keys[k] in ends or ROW_LABEL.fullmatch(keys[k]))]
    numeric = [k for k in numeric if all(_is_number(arc.get(keys[k], 0)) for arc in arcs)]
    if capacities and roles.capacity is None and len(numeric) == 1:
        bounds["capacity"] = numeric[0]
    labels = [_hashable(node[own]) for node in nodes]
    digraph = LabelledArcs(nodes=labels)
    for arc in arcs:
        given = {bound: arc.get(keys[k]) for bound, k in bounds.items() if k is not None}
        digraph.add(_hashable(arc[ends[0]]), _hashable(arc[ends[1]]), **given)
    digraph.set_demands(zip(labels, (node.get("demand") for node in nodes), strict=True))
    _resolve_places(digraph)
    return _relabelled(digraph)


def _json_object(text: str) -> dict[str, Any]:
    try:
        content = json.loads(json_in(text) or "{}")
    except (ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _resolve_places(digraph: LabelledArcs) -> None:
    """D3 and NetworkX 1 give the ends of an arc by their places in the list of nodes."""
    nodes, ends = digraph.nodes, [end for pair in digraph.pairs for end in pair]
    are_words = all(isinstance(node, str) and not is_numeral(node) for node in nodes)
    are_places = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    if are_words and are_places:
        # The places serve as the labels, as they would in a plain list of these arcs.
        place = {node: k for k, node in enumerate(nodes)}
        digraph.nodes = list(range(len(nodes)))
        digraph.demands = {place[node]: demand for node, demand in digraph.demands.items()}


def _is_number(value: Any) -> bool:
    return value is None or type(_number(value)) in (int, float)


def _are_records(value: Any, *keys: str) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(value, list) and all(
        isinstance(record, Mapping) and all(key in record for key in keys) for record in value
    )


def _hashable(label: Any) -> Hashable:
    """JSON writes a tuple as a list."""
    if isinstance(label, list):
        return tuple(map(_hashable, label))
    return json.dumps(label) if isinstance(label, dict) else label


def _relabelled(digraph: LabelledArcs) -> LabelledArcs:
    """Read a text that spells an integer as that, as in any file, unless nodes would merge."""
    nodes = list(dict.fromkeys([*digraph.nodes, *(end for pair in digraph.pairs for end in pair)]))
    new = {node: label_of(node) if isinstance(node, str) else node for node in nodes}
    if len(set(new.values())) == len(nodes):
        digraph.nodes = list(new.values())
        digraph.pairs = [(new[tail], new[head]) for tail, head in digraph.pairs]
        digraph.demands = {new[node]: demand for node, demand in digraph.demands.items()}
    capacities = ((k, _number(bound)) for k, bound in digraph.capacities.items())
    digraph.capacities = {k: None if bound == math.inf else bound for k, bound in capacities}
    digraph.lower = {k: _number(bound) for k, bound in digraph.lower.items()}
    digraph.demands = {node: _number(demand) for node, demand in digraph.demands.items()}
    return digraph


def _number(value: Any) -> Any:
    """GML writes a large integer as a text, and other programs write every number so."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if not isinstance(value, str):
        return value
    if value.lower() in ("inf", "infinity"):
        return math.inf
    number = whole_or_none(value)
    return value if number is None else number
