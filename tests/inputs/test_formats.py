"""A foreign format is known by its signature: it is read as what it is, or refused by its name."""

import gzip
import io
import json
import lzma
import pickle
import tarfile

import networkx as nx
import pandas as pd
import polars as pl
import pytest
import scipy.io

import gfbirkhoff as gfb
from gfbirkhoff._cli.main import main
from gfbirkhoff._inputs.files import formats

pytestmark = pytest.mark.filterwarnings("error")

GRAPH = nx.DiGraph([("a", "b"), ("b", "c")])
MARKET = "%%MatrixMarket matrix coordinate integer general\n%\n"
ARCS = MARKET + "4 4 5\n1 2 3\n1 3 4\n2 3 2\n2 4 3\n3 4 4\n"


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def source(content):
    return io.BytesIO(content if isinstance(content, bytes) else content.encode())


def archive(file):
    with tarfile.open(fileobj=file, mode="w:gz") as tar:
        tar.addfile(tarfile.TarInfo("table.csv"))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (written(lambda file: nx.write_pajek(GRAPH, file)), "Pajek"),
        (written(lambda file: nx.write_gexf(GRAPH, file)), "GEXF"),
        (written(lambda file: nx.write_graph6(GRAPH.to_undirected(), file)), "graph6"),
        (json.dumps(nx.adjacency_data(GRAPH)), "adjacency JSON"),
        (json.dumps(nx.cytoscape_data(GRAPH)), "cytoscape JSON"),
        ("digraph G {\n0 -> 1;\n}", "Graphviz"),
        ("@relation t\n@data\n1,2\n3,4", "ARFF"),
        (written(pl.DataFrame({"a": [1]}).write_parquet), "Parquet"),
        (written(pl.DataFrame({"a": [1]}).write_ipc), "Arrow"),
        (written(pd.DataFrame({"a": [1]}).to_stata), "Stata"),
        (pd.DataFrame({"a": [1]}).to_html(), "HTML"),
        (pd.DataFrame({"a": [1]}).to_xml(parser="etree"), "XML"),
        (written(lambda file: scipy.io.savemat(file, {"a": [[1]]})), "MATLAB"),
        (pickle.dumps([[1]]), "a pickle"),
        (written(archive), "tar archive"),
        (gzip.compress(gzip.compress(b"1")), "compressed twice"),
        (lzma.compress(b"1,2\n" * 99)[:-9], "damaged"),
        (b"\x1f\x8b\x08 and then nonsense", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
@pytest.mark.parametrize("read", [gfb.read_table, gfb.read_arcs, gfb.read_mask])
def test_a_format_that_we_do_not_read_is_named(read, content, name):
    with pytest.raises(ValueError, match=name):
        read(source(content))


@pytest.mark.parametrize("label", ["PAR1", "BZh9", "graph", "digraph", "p min", "dl", "c"])
def test_a_label_is_no_signature(label):
    assert gfb.read_table(source(f"{label},1,5\nother,7,4")) == ((1, 5), (7, 4))


def test_the_limit_on_size_counts_after_unpacking(monkeypatch):
    monkeypatch.setattr(formats, "MAX_FILE_BYTES", 1000)
    with pytest.raises(gfb.TooLargeError, match="once unpacked"):
        gfb.read_table(source(gzip.compress(b"1,2\n" * 1000)))


def test_matrix_market():
    arcs = gfb.read_arcs(source(ARCS), capacities=True)
    assert gfb.flow(arcs, [4, 0, 0, -4]).count_lattice_points() == 9
    assert gfb.read_arcs(source(ARCS), capacities=False) == [arc[:2] for arc in arcs]
    with pytest.warns(UserWarning, match="count as capacities"):
        assert gfb.read_arcs(source(ARCS)) == arcs
    pattern = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 3\n"
    assert gfb.read_mask(source(pattern)) == ((0, 1, 0), (1, 0, 0), (0, 0, 1))
    with pytest.warns(UserWarning, match="two opposite arcs"):
        assert gfb.read_arcs(source(pattern)) == [(2, 1), (3, 3), (1, 2)]


def test_a_node_on_no_arc_keeps_its_place_in_the_netflow():
    arcs = gfb.read_arcs(source(MARKET + "3 3 1\n1 2 5\n"), capacities=True)
    assert list(gfb.flow(arcs, [2, -2, 0]).lattice_points()) == [(2,)]


def test_the_other_problems_of_dimacs():
    assert gfb.read_arcs(source("p max 2 1\nn 1 s\nn 2 t\na 1 2 7")) == [(1, 2, 7)]
    assert gfb.read_arcs(source("p sp 2 1\na 1 2 7")) == [(1, 2)]
    assignments = "p asn 4 4\nn 1\nn 2\n" + "".join(
        f"a {i} {j} 9\n" for i in (1, 2) for j in (3, 4)
    )
    assert gfb.flow(gfb.read_arcs(source(assignments))).count_lattice_points() == 2


def test_graphml_applies_its_defaults():
    graph = nx.DiGraph([(0, 1, {"capacity": 5}), (1, 2, {})], edge_default={"capacity": 2})
    arcs = gfb.read_arcs(source(written(lambda file: nx.write_graphml(graph, file))))
    assert arcs == [(0, 1, 5), (1, 2, 2)]


def test_gml_without_labels_and_nodes_that_spell_one_number():
    text = "graph [ directed 1 node [ id 4 ] node [ id 7 ] edge [ source 7 target 4 ] ]"
    assert gfb.read_arcs(source(text)) == [(7, 4)]
    graph = nx.DiGraph([("1", "01"), ((0, 1), "1")])
    assert gfb.read_arcs(source(json.dumps(nx.node_link_data(graph, edges="edges")))) == [
        *graph.edges
    ]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(nx.node_link_data(nx.path_graph(3), edges="edges")),
        written(lambda file: nx.write_graphml(nx.path_graph(3), file)),
        written(lambda file: nx.write_gml(nx.path_graph(3), file)),
        "p edge 2 1\ne 1 2",
    ],
    ids=["JSON", "GraphML", "GML", "DIMACS"],
)
def test_an_undirected_graph_is_refused(content):
    with pytest.raises(TypeError, match="must be a directed graph"):
        gfb.read_arcs(source(content))


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (gfb.read_table, MARKET + "2 2 2\n1 1 1", "line 3: this promises 2 entries, and 1 follow"),
        (gfb.read_table, MARKET + "2 2 1\n3 1 1", "line 4: .*outside"),
        (gfb.read_table, MARKET + "2 2 1\n1 1 1.5", "line 4: .*not a whole number"),
        (gfb.read_table, MARKET + "9999 9999 0", "past the limit"),
        (gfb.read_table, MARKET.replace("integer", "complex") + "1 1 0", "complex"),
        (gfb.read_arcs, MARKET + "2 3 0", "is square"),
        (gfb.read_table, "p min 2 0", "network in DIMACS, and no table"),
        (gfb.read_arcs, "p min 2 2\na 1 2 0 1 1", "line 1: this promises 2 arcs"),
        (gfb.read_arcs, "p min 2 1\na 1 3 0 1 1", "line 2: the nodes are 1 to 2"),
        (gfb.read_arcs, "p min 2 1\na 1 2 1", "line 2: .*lower, capacity, cost"),
        (gfb.read_arcs, "p min 2 0\nn 1 1\nn 1 2", "line 3: .*already"),
        (gfb.read_arcs, "p cnf 2 1\n1 2 0", "'cnf' is no network"),
        (gfb.read_arcs, "<graphml><graph>", "not valid GraphML"),
        (gfb.read_arcs, "graph [ edge [ source 1 ] ]", "not valid GML"),
    ],
)
def test_a_damaged_file_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(source(content))


def test_the_command_takes_the_demands_as_the_netflow(tmp_path, capsys):
    path = tmp_path / "network.min.gz"
    path.write_bytes(gzip.compress(b"p min 2 2\nn 1 4\nn 2 -4\na 1 2 1 9 0\na 1 2 0 9 0\n"))
    for flags, expected in (([], "4\n"), (["--netflow", "2,-2"], "2\n")):
        assert (main(["count", "--flow", str(path), *flags]), capsys.readouterr().out) == (
            0,
            expected,
        )


@pytest.mark.parametrize("title", ["Graph [a]", "*Network A", "<table 1>"])
def test_a_title_is_no_signature(title):
    assert gfb.read_table(source(f"{title}\n1 5\n7 4")) == ((1, 5), (7, 4))


def test_a_signature_may_follow_a_comment():
    assert gfb.read_table(source("% by me\n" + MARKET + "2 2 1\n1 2 3")) == ((0, 3), (0, 0))
    edge = '<graphml><graph edgedefault="directed"><edge source="a" target="b"/></graph></graphml>'
    assert gfb.read_arcs(source("<!-- a -> b -->\n" + edge)) == [("a", "b")]


def test_dimacs_is_known_by_its_problem():
    assert gfb.read_arcs(source("c-----\np\tmax\t2\t1\na\t1\t2\t3")) == [(1, 2, 3)]
    text = "p low 1 2\nq low 3 4"
    assert gfb.read_table(source(text), by=(0, 1), count=3, header=False) == ((2,), (4,))


def test_matrix_market_as_arcs_is_its_matrix():
    with pytest.warns(UserWarning, match="repeats a cell"):
        arcs = gfb.read_arcs(source(MARKET + "2 2 2\n1 2 3\n1 2 4"), capacities=True)
    assert arcs == [(1, 2, 7)]
    with pytest.warns(UserWarning, match=r"names 0, and the nodes are \[1, 2\]"):
        gfb.flow(arcs, {0: 1, 1: -1})


@pytest.mark.parametrize("frame", ["{}", "// a note\n{}", "```json\n{}\n```"])
@pytest.mark.parametrize("keys", [{}, {"source": "from", "target": "to", "name": "name"}])
def test_node_link_json_keeps_its_demands_and_its_direction(frame, keys):
    def read(graph):
        data = nx.node_link_data(graph, edges="edges", **keys)
        return gfb.read_arcs(source(frame.format(json.dumps(data))))

    graph = nx.DiGraph([("s", "t", {"capacity": 2.0})])
    nx.set_node_attributes(graph, {"s": -1, "t": 1}, "demand")
    assert (repr(read(graph)), read(graph).demands) == ("[('s', 't', 2)]", {"s": -1, "t": 1})
    with pytest.raises(TypeError, match="directed graph"):
        read(graph.to_undirected())


def test_node_link_json_of_other_writers():
    def read(key, **options):
        nodes = [{"name": "s", "demand": -1}, {"name": "t", "demand": 1}]
        text = json.dumps({"nodes": nodes, "links": [{"source": 0, "target": 1, key: 2}]})
        return gfb.read_arcs(source(text), **options)

    assert read("cap") == read("weight", capacities=True) == [(0, 1, 2)]
    assert (read("weight"), read("weight").demands) == ([(0, 1)], {0: -1, 1: 1})


def test_graphml_and_gml_lose_no_arc_and_no_default():
    key = '<key id="c" attr.name="capacity" attr.type="int"><default>2</default></key>'
    edge = '<edge id="e" source="a" target="b"/>'
    text = f'<graphml>{key}<graph edgedefault="directed">{{}}</graph></graphml>'
    assert gfb.read_arcs(source(text.format(edge))) == [("a", "b", 2)]
    with pytest.raises(ValueError, match="has 2 edges, and 1 can be read"):
        gfb.read_arcs(source(text.format(edge * 2)))
    edges = "edge [ source 0 target 1 ] " * 2
    text = f'Creator "igraph"\ngraph\n[ directed 1 node [ id 0 ] node [ id 1 ] {edges}]'
    assert gfb.read_arcs(source(text)) == [(0, 1), (0, 1)]


def test_the_attributes_in_an_edge_list_mean_what_they_do_in_the_graph():
    def read(*arcs):
        return gfb.read_arcs(source(written(lambda f: nx.write_edgelist(nx.DiGraph(arcs), f))))

    arcs = read((0, 1, {"capacity": None}), (1, 2, {"capacity": float("nan")}))
    assert arcs == [(0, 1, None), (1, 2, None)]
    with pytest.warns(UserWarning, match="'Capacity' is ignored"):
        assert read((0, 1, {"Capacity": 1}), (1, 2, {})) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("written", "capacity"),
    [("1e+06", 10**6), ("2E3", 2000), ("1.5e+07", 15 * 10**6), ("Inf", None), ("NaN", None)],
)
def test_numbers_in_gml_as_igraph_writes_them(written, capacity):
    nodes = 'node [ id 0 label "a 1e+06" ] # capacity Inf\nnode [ id 1 label "Inf" ]'
    arcs = f"edge [ source 0 target 1 capacity {written} ] edge [ source 0 target 1 capacity 2 ]"
    read = gfb.read_arcs(io.StringIO(f"graph [\ndirected 1\n{nodes}\n{arcs}\n]\n"))
    assert list(read) == [("a 1e+06", "Inf", capacity), ("a 1e+06", "Inf", 2)]


@pytest.mark.parametrize("call", [gfb.margins, lambda frame: gfb.flow(frame, [1, -1]), gfb.face])
def test_a_frame_of_dasks_is_to_be_computed_first(call):
    dataframe = pytest.importorskip("dask.dataframe")
    frame = dataframe.from_dict({"source": [0, 0], "target": [1, 1]}, npartitions=1)
    with pytest.raises(TypeError, match=r"pass its compute\(\)"):
        call(frame)
