"""Bounds as users give them. The random cases of all other tests have bounds too."""

import math
import pickle
import runpy

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import ROOT, bounded_flows, bounded_tables, known, poly

KNOWN = known("bounds_and_shapes")
TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]


@pytest.mark.parametrize("entry", KNOWN["published"] + KNOWN["thin"] + KNOWN["bounded_tables"])
def test_reference_tables(entry):
    bounds = {name: entry[name] for name in ("lower", "upper") if name in entry}
    table = gfb.transportation(entry["rows"], entry["columns"], **bounds)
    assert table.count_lattice_points() == int(entry["count"])


def test_reference_flows():
    for entry in KNOWN["bounded_flows"]:
        flows = gfb.flow(
            entry["arcs"], entry["netflow"], lower=entry["lower"], upper=entry["upper"]
        )
        assert flows.count_lattice_points() == int(entry["count"])
    for capacity, count in enumerate(KNOWN["circulations"], 1):
        circulations = gfb.flow(nx.complete_graph(5, nx.DiGraph), upper=capacity)
        assert circulations.count_lattice_points() == int(count)


def test_alternating_sign_matrices():
    polytope = runpy.run_path(str(ROOT / "examples" / "alternating_signs.py"))["alternating_signs"]
    reference = KNOWN["alternating_sign"]
    assert polytope(4).ehrhart_polynomial() == poly(reference["ehrhart_4"])
    assert polytope(5).volume("normalized") == int(reference["normalized_volume_5"])
    assert [str(polytope(6).count_lattice_points(t)) for t in (1, 2)] == reference["counts_6"]


@given(st.one_of(bounded_tables(), bounded_flows()))
def test_the_euclidean_measure_is_that_of_the_users_coordinates(case):
    polytope = case.polytope
    assume(polytope.dimension > 0)
    rays = sympy.Matrix([np.ravel(ray) for ray in next(iter(polytope.generating_function())).rays])
    assert (polytope.volume("euclidean") / polytope.volume()) ** 2 == (rays * rays.T).det()


def test_a_square_and_a_segment():
    assert gfb.flow([(0, 0, 3), (0, 0, 5)], lower=1).volume("euclidean") == 8
    assert gfb.transportation([9, 9], [9, 9], lower=2, upper={(0, 0): 5}).volume("euclidean") == 6


@pytest.mark.parametrize(
    "upper",
    [
        2,
        2.0,
        np.int8(2),
        sympy.Integer(2),
        np.full((2, 3), 2.0),
        [[2, 2, math.inf], [2, 2, None]],
        sympy.Matrix([[2, 2, sympy.oo], [2, 2, 9]]),
        pd.DataFrame([[2] * 3] * 2),
        {(i, j): 2 for i in (0, 1) for j in (0, 1)},
    ],
)
def test_forms_of_a_bound(upper):
    assert gfb.transportation([4, 4], [3, 3, 2], upper=upper).count_lattice_points() == 4


def test_no_bound_is_no_change():
    table = gfb.transportation([4, 4], [3, 3, 2])
    for lower, upper in (
        (None, None),
        (0, math.inf),
        (np.zeros((2, 3)), {}),
        (-math.inf, sympy.oo),
    ):
        assert gfb.transportation([4, 4], [3, 3, 2], lower=lower, upper=upper) == table
    assert gfb.transportation([4, 4], [3, 3, 2], upper={(0, 0): 0}) == table.face([(0, 0)])
    assert gfb.transportation([4, 4], [3, 3, 2], upper=2) != table


def test_one_lower_bound_spares_the_structural_zeros():
    table = gfb.transportation([2, 3], [1, 4], ["01", "11"], lower=1)
    assert list(table.lattice_points()) == [((0, 2), (1, 2))]
    assert table.face([(1, 0)]).dimension == -1


def test_bounds_that_no_point_meets():
    empty = gfb.transportation([3, 1], [2, 2], upper=1)
    assert (empty.dimension, empty.count_lattice_points(), empty.volume()) == (-1, 0, 0)
    assert gfb.flow([(0, 1)], [0, 0], lower=1) != gfb.flow([(0, 1)], [0, 0])


def test_bounds_are_shown_and_pickled():
    table = gfb.transportation([1, 1], [1, 1], upper={(0, 0): 1})
    assert "with bounds" in repr(table)
    assert "with bounds" in table._repr_latex_()
    f = gfb.flow([(0, 1, 3), (1, 0)], lower=1).generating_function(2)
    assert pickle.loads(pickle.dumps(f)).expand() == f.expand()
    assert len(f.expand().args) == 5


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.filterwarnings("error")
def test_a_graphs_capacities_and_demands(kind):
    graph = kind()
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "c", 5), ("a", "c", 2)], "capacity")
    netflow = {"a": 3, "c": -3}
    views = graph.edges, graph.edges(), graph.out_edges("ab"), graph.edges(data=True)
    for arcs in (graph, *views, graph.edges(data="capacity"), nx.to_pandas_edgelist(graph)):
        assert gfb.flow(arcs, netflow).count_lattice_points() == 1
    assert gfb.flow(graph, netflow, upper=math.inf).count_lattice_points() == 4
    assert gfb.flow(graph, netflow, upper={("a", "b"): 2}).count_lattice_points() == 2
    nx.set_node_attributes(graph, {"a": -3, "c": 3.0}, "demand")
    assert gfb.flow(graph) == gfb.flow(graph, netflow)


def test_capacities_that_stand_for_none():
    assert gfb.flow([(0, 1, math.nan)] * 2, [5, -5]).count_lattice_points() == 6
    with pytest.warns(UserWarning, match="too large to be exact"):
        assert gfb.flow([(0, 1, 1e20)] * 2, [5, -5]).count_lattice_points() == 6


def test_cycles_and_loops():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 3.0), ("b", "a", 1.0), ("b", "b", 4)], "capacity")
    assert gfb.flow(graph, {"a": 2, "b": -2}).count_lattice_points() == 10


def test_likely_slips_get_a_warning():
    graph = nx.DiGraph(TRIANGLE)
    nx.set_node_attributes(graph, {"a": -3, "c": 3}, "demand")
    assert gfb.flow(graph).count_lattice_points() == 4
    for arcs in (graph, TRIANGLE):
        with pytest.warns(UserWarning, match="opposite sign") as caught:
            assert gfb.flow(arcs, [-3, 0, 3]).count_lattice_points() == 0
        assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="multigraph's keys"):
        gfb.flow(list(nx.MultiDiGraph(TRIANGLE * 2).edges), {"a": 1, "c": -1})
    with pytest.warns(UserWarning, match="adjacency matrix"):
        gfb.flow([[0, 1, 1], [0, 0, 1], [0, 0, 0]], [1, -1])


def table(**bounds):
    return gfb.transportation([4, 4], [4, 4], ["11", "10"], **bounds)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: table(lower=3, upper=2), ValueError, r"crossed.*cell \(0, 0\)"),
        (lambda: table(lower={(1, 1): 1}), ValueError, "crossed.*mask"),
        (lambda: table(lower=-1), ValueError, "lower must not be negative"),
        (lambda: table(lower=math.inf), ValueError, "lower must be a whole"),
        (lambda: table(upper=1.5), ValueError, "upper must be a whole"),
        (lambda: table(upper=math.nan), ValueError, "upper must be a whole"),
        (lambda: table(upper="1"), TypeError, "upper"),
        (lambda: table(upper=True), TypeError, "upper"),
        (lambda: table(upper=[[1, 1]]), ValueError, "shape"),
        (
            lambda: gfb.flow([(0, 1, 1), (1, 2), (2, 1)]),
            ValueError,
            "cycle.*(1 -> 2 -> 1|2 -> 1 -> 2)",
        ),
        (lambda: gfb.flow([(0, 0)], lower=1), ValueError, "cycle.*0 -> 0"),
        (lambda: gfb.flow([(0, 1, 2.5)], [1, -1]), ValueError, "capacity of the arc 0.*upper=inf"),
        (
            lambda: gfb.flow(pd.DataFrame({"a": [0], "b": [1], "weight": [1]}), [1, -1]),
            ValueError,
            "weight",
        ),
        (lambda: gfb.flow([(0, 1, 1)], [1, -1], lower=2), ValueError, "crossed"),
        (lambda: gfb.flow([(0, 1)] * 2, [1, -1], upper={(0, 1): 1}), ValueError, "2 such arcs"),
        (lambda: gfb.flow(TRIANGLE), ValueError, "netflow is missing"),
    ],
)
def test_bad_bounds_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
