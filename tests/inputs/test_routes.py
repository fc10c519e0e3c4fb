"""One table, or one network, has the same count by every route and in every format.

The objects and the files are those that the libraries themselves make.
"""

import bz2
import gzip
import io
import json
import lzma
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import scipy.io
import scipy.sparse
import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import Case, grids, table_case

SPARSE = [
    getattr(scipy.sparse, f"{kind}_{suffix}")
    for kind in ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
    for suffix in ("array", "matrix")
]


def written(write, packing=bytes):
    file = io.BytesIO()
    write(file)
    return io.BytesIO(packing(file.getvalue()))


def polars_of(frame):
    return pl.DataFrame({str(name): frame[name].tolist() for name in frame})


def table_routes(frame, order):
    """Yield the name and the margins of each route. `order` shuffles the cells of a long table."""
    cells = frame.rename_axis(index="row", columns="column").stack().rename("count").iloc[order]
    long, labelled = cells.reset_index(), frame.reset_index(names="name")
    people = long.loc[long.index.repeat(long["count"]), ["row", "column"]].assign(age=7, cm=9)
    sparse = scipy.sparse.coo_array(frame.to_numpy())
    objects = {
        "frame": frame,
        "nullable frame": frame.astype("Int64"),
        "labels in a column": labelled,
        "polars": polars_of(frame),
        "polars with labels": polars_of(labelled),
        "array": frame.to_numpy(),
        "SymPy": sympy.Matrix(frame.to_numpy()),
        "series of cells": cells,
        "frame of cells": cells.to_frame(),
        "value_counts": people.value_counts(["row", "column"]).to_frame(),
        "sizes of groups": people.groupby(["row", "column"]).size(),
        **{kind.__name__: kind(frame.to_numpy()) for kind in SPARSE},
    }
    for name, value in objects.items():
        yield f"margins of {name}", gfb.margins(value, totals=False)
        # With no labels of its own, a first column such as 0, 1, 2 may be one of labels.
        table = gfb.read_table(value, totals=False, labels=False if name == "polars" else None)
        yield name, gfb.margins(table, totals=False)
    by, counted = {"by": ("row", "column")}, {"by": ("ROW", "Column"), "count": "count"}
    sources = {
        "CSV": (written(frame.to_csv), {}),
        "gzip": (written(frame.to_csv, gzip.compress), {}),
        "bzip2": (written(frame.to_csv, bz2.compress), {}),
        "xz": (written(frame.to_csv, lzma.compress), {}),
        "Matrix Market": (written(lambda file: scipy.io.mmwrite(file, sparse)), {}),
        "in floats": (written(lambda file: scipy.io.mmwrite(file, sparse * 1.0)), {}),
        "as an array": (written(lambda file: scipy.io.mmwrite(file, frame.to_numpy())), {}),
        "long": (long[["count", "column", "row"]], counted),
        "long CSV": (written(long.to_csv), counted),
        "long polars": (polars_of(long), counted),
        "people": (people, by),
        "people by two levels": (people.set_index(["column", "row"]), by),
        "people by one level": (people.set_index("row"), by),
    }
    for name, (source, options) in sources.items():
        yield name, gfb.margins(gfb.read_table(source, totals=False, **options), totals=False)


@st.composite
def shuffled_tables(draw):
    rows, columns = draw(st.sampled_from([(2, 3), (3, 3), (2, 2), (3, 2)]))
    table = draw(grids(rows, columns, st.sampled_from([1, 0, 2])).filter(lambda t: all(t[0])))
    frame = pd.DataFrame(table, index=[*"uvw"][:rows], columns=[*"abc"][:columns])
    frame = frame.iloc[draw(st.permutations(range(rows))), draw(st.permutations(range(columns)))]
    return table, frame, draw(st.permutations(range(rows * columns)))


@given(shuffled_tables())
def test_a_table_by_every_route(shuffled):
    table, frame, order = shuffled
    sums = [*map(sum, table)], [*map(sum, zip(*table, strict=True))]
    expected = len(table_case(*sums, np.ones_like(table)).points())
    with warnings.catch_warnings(action="ignore"):
        routes = dict(table_routes(frame, order))
    counts = {name: gfb.transportation(*m).count_lattice_points() for name, m in routes.items()}
    assert counts == dict.fromkeys(counts, expected)


@given(shuffled_tables(), st.data())
def test_bounds_and_masks_by_every_route(shuffled, data):
    _, frame, order = shuffled
    upper = frame + np.array(data.draw(grids(*frame.shape, st.sampled_from([1, 0]))))
    rows, columns, bounds = frame.sum(axis=1), frame.sum(), upper.to_numpy().tolist()
    everywhere = np.ones(frame.shape, int)
    expected = table_case(rows.tolist(), columns.tolist(), everywhere, upper=bounds)
    for matrix, option in ((upper, "upper"), ((upper > 0).astype(int), "mask")):
        if option == "mask":
            expected = table_case(rows.tolist(), columns.tolist(), matrix.to_numpy().tolist())
        forms = [matrix, matrix.reset_index(), matrix.stack().iloc[order], polars_of(matrix)]
        forms += [kind(matrix.to_numpy()) for kind in SPARSE]
        found = {gfb.transportation(rows, columns, **{option: form}) for form in forms}
        numbered = pd.DataFrame(matrix.to_numpy()).stack().iloc[order]
        found.add(
            gfb.transportation(rows.tolist(), pl.Series(columns.tolist()), **{option: numbered})
        )
        assert [each.count_lattice_points() for each in found] == [len(expected.points())]


def dimacs(graph, number):
    lines = ["c made by a test", f"p min {len(graph)} {graph.number_of_edges()}"]
    lines += [
        f"n {number[node]} {-demand}" for node, demand in graph.nodes(data="demand") if demand
    ]
    for tail, head, arc in graph.edges(data=True):
        lines.append(f"a {number[tail]} {number[head]} {arc['lower']} {arc['capacity']} 1.5")
    return io.StringIO("\n".join(lines))


def flow_routes(graph, columns, order):
    """Yield the name and the polytope of each route. The last two arguments shuffle a frame."""
    netflow = pd.Series({node: -demand for node, demand in graph.nodes(data="demand")})
    frame = nx.to_pandas_edgelist(graph).iloc[order][columns]
    graphs = {
        "graph": graph,
        "edges": graph.edges,
        "edges with data": graph.edges(data=True),
        "edges with capacities": graph.edges(data="capacity"),
        "incoming edges": graph.in_edges,
    }
    frames = {
        "frame": frame,
        "ends in the index": frame.set_index(["target", "source"]),
        "polars": polars_of(frame),
    }
    for name, value in (graphs | frames).items():
        given = None if name in graphs else netflow
        yield name, gfb.flow(value, given)
        yield f"{name}, read", gfb.flow(gfb.read_arcs(value), given)
    node_link = json.dumps(nx.node_link_data(graph, edges="edges"))
    with_demands = {
        "GraphML": written(lambda file: nx.write_graphml(graph, file)),
        "GraphML in xz": written(lambda file: nx.write_graphml(graph, file), lzma.compress),
        "GML": written(lambda file: nx.write_gml(graph, file)),
        "node-link": io.StringIO(node_link),
        "node-link with links": io.StringIO(node_link.replace('"edges"', '"links"')),
        "DIMACS": dimacs(graph, {node: k for k, node in enumerate(graph, 1)}),
    }
    for name, file in with_demands.items():
        yield name, gfb.flow(gfb.read_arcs(file))
    without = {
        "CSV": written(frame.to_csv),
        "CSV in gzip": written(lambda file: frame.to_csv(file, index=False), gzip.compress),
        "records": io.StringIO(frame.to_json(orient="records")),
        "edge list": written(lambda file: nx.write_edgelist(graph, file)),
    }
    for name, file in without.items():
        yield name, gfb.flow(gfb.read_arcs(file, header=name != "edge list"), netflow)
    by_label = frame.sort_index()
    bounds = {"lower": by_label["lower"], "upper": by_label["capacity"]}
    yield "bounds by the frame's index", gfb.flow(frame[["target", "source"]], netflow, **bounds)
    if not graph.is_multigraph():
        by_pair = frame.set_index(["source", "target"])
        bounds = {"lower": by_pair["lower"], "upper": by_pair["capacity"]}
        yield "bounds by pairs", gfb.flow(list(graph.edges), netflow, **bounds)
        yield "series of capacities", gfb.flow(bounds["upper"], netflow, lower=bounds["lower"])
        matrix = nx.to_scipy_sparse_array(graph, weight="capacity")
        market = gfb.read_arcs(written(lambda file: scipy.io.mmwrite(file, matrix)))
        for name, arcs, first in (("sparse", matrix, 0), ("Matrix Market", market, 1)):
            number = {node: k for k, node in enumerate(graph, first)}
            lower = {(number[u], number[v]): x for u, v, x in graph.edges(data="lower")}
            yield name, gfb.flow(arcs, netflow.tolist(), lower=lower)


@st.composite
def networks(draw):
    """Return a case, and its graph with the nodes in any order, and some on no arc."""
    names = draw(st.sampled_from([[*"abcd"], [3, 1, 4, 2], [0, 1, 2, 3]]))
    pair = st.tuples(st.integers(0, 3), st.integers(0, 3))
    is_simple = draw(st.booleans())
    arcs = draw(st.lists(pair, min_size=4, max_size=6, unique=is_simple))
    supply, lower, upper = [0] * 4, [], []
    graph = nx.DiGraph() if is_simple else nx.MultiDiGraph()
    graph.add_nodes_from(sorted(names) if 0 in names else draw(st.permutations(names)))
    for tail, head in arcs:
        amount = draw(st.sampled_from([1, 2, 0]))
        supply[tail] += amount
        supply[head] -= amount
        lower.append(draw(st.integers(0, amount)))
        upper.append(amount + draw(st.sampled_from([1, 2])))
        graph.add_edge(names[tail], names[head], capacity=upper[-1], lower=lower[-1], weight=9)
    nx.set_node_attributes(graph, {n: -b for n, b in zip(names, supply, strict=True)}, "demand")
    return Case(None, arcs, supply, lower, upper), graph


@given(networks(), st.permutations(["source", "target", "capacity", "lower", "weight"]), st.data())
def test_a_network_by_every_route(network, columns, data):
    case, graph = network
    order = data.draw(st.permutations(range(len(case.arcs))))
    with warnings.catch_warnings(action="ignore"):
        routes = dict(flow_routes(graph, columns, order))
    counts = {name: polytope.count_lattice_points() for name, polytope in routes.items()}
    assert counts == dict.fromkeys(counts, len(case.points()))
