import copy
import math
import pickle
from fractions import Fraction
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import symengine
import sympy
from hypothesis import given

import gfbirkhoff as gfb
from tests.support import cases, flat, python, t

B3 = gfb.birkhoff(3)


@pytest.mark.parametrize(
    "mask",
    [
        ["110", "111", "111"],
        [[1, 1, 0], [1.0, True, 1], (1, 1, 1)],
        np.array([[1, 1, 0], [1, 1, 1], [1, 1, 1]]),
        np.array([[1, 1, 0], [1, 1, 1], [1, 1, 1]], dtype=bool),
        np.array([[1, 1, 0], [1, 1, 1], [1, 1, 1]], dtype=np.float32),
        list(np.array([[1, 1, 0], [1, 1, 1], [1, 1, 1]], dtype=bool)),
        sympy.Matrix([[1, 1, 0], [1, 1, 1], [1, 1, 1]]),
        symengine.Matrix([[1, 1, 0], [1, 1, 1], [1, 1, 1]]),
        pd.DataFrame([[1, 1, 0], [1, 1, 1], [1, 1, 1]], columns=list("abc")),
    ],
)
def test_every_kind_of_mask(mask):
    assert gfb.face(mask) == gfb.cry(3) == B3.face([(0, 2)])


def test_equality_looks_at_the_free_cells():
    forced = gfb.face(["11", "01"])
    assert forced == gfb.face(["10", "01"]) != gfb.birkhoff(2)
    assert len({forced, gfb.face(["10", "01"]), gfb.transportation([1, 1], [1, 1])}) == 2
    assert gfb.transportation([2, 2], [2, 2]) != gfb.birkhoff(2) != "B_2"
    assert gfb.flow([("a", "b")], {"a": 1, "b": -1}) == gfb.flow([(0, 1)], [1, -1])


def test_polytopes_are_immutable():
    with pytest.raises(AttributeError):
        B3.dimension = 5
    with pytest.raises(AttributeError):
        del B3._constraints


@given(cases())
def test_pickling(case):
    assert (
        pickle.loads(pickle.dumps(case.polytope)) == copy.deepcopy(case.polytope) == case.polytope
    )


@given(cases())
def test_lattice_points_and_dimension(case):
    for dilation in (0, 1, 2):
        expected = case.points(dilation) if case.points() else []
        assert sorted(map(flat, case.polytope.lattice_points(dilation))) == expected
    rank = np.linalg.matrix_rank([[1, *point] for point in case.points()]) if case.points() else 0
    assert case.polytope.dimension == rank - 1


@given(cases())
def test_vertices_are_the_points_without_a_loose_cycle(case):
    def carries_no_cycle(point):
        entries = zip(case.arcs, point, case.bounds(1), strict=True)
        loose = [arc for arc, amount, bounds in entries if amount not in bounds]
        return not loose or nx.is_forest(nx.MultiGraph(loose))

    assert sorted(map(flat, case.polytope.vertices())) == list(
        filter(carries_no_cycle, case.points())
    )


@pytest.mark.parametrize("upper", [None, 1])
@pytest.mark.parametrize("arcs_per_node", [0, 1, 2, 5])
def test_a_thinned_network_has_the_same_support(monkeypatch, upper, arcs_per_node):
    mask = np.random.default_rng(0).random((40, 40)) < 0.8
    blocks = mask.copy()
    blocks[:20, 20:] = False

    def supports():
        tables = (gfb.transportation([3] * 40, [3] * 40, m, upper=upper) for m in (mask, blocks))
        return [[(f.coordinates, f.block.supply) for f in p._support.factors] for p in tables]

    expected = supports()
    monkeypatch.setattr("gfbirkhoff._geometry.cycles._DENSE_ARCS", 0)
    monkeypatch.setattr("gfbirkhoff._geometry.cycles._ARCS_PER_NODE", arcs_per_node)
    assert supports() == expected
    assert list(map(len, expected)) == [1, 2]


def test_an_empty_function_keeps_its_face():
    restricted = B3.generating_function(interior=True).restrict([(0, 0)])
    assert restricted.polytope == B3.face([(0, 0)])


def test_enumeration_is_lazy():
    huge = gfb.birkhoff(40)
    assert (
        len(set(islice(huge.vertices(), 5)))
        == len(set(islice(huge.lattice_points(10**30), 5)))
        == 5
    )


def test_empty_polytope_and_point():
    empty, point = gfb.face(["10", "10"]), gfb.face(["01", "11"])
    assert (empty.dimension, point.dimension) == (-1, 0)
    for polytope, value in ((empty, 0), (point, 1)):
        assert polytope.ehrhart_polynomial() == sympy.Poly(value, t, domain="QQ")
        assert [polytope.volume(m) for m in ("relative", "normalized", "euclidean")] == [value] * 3
        assert [
            polytope.count_lattice_points(k, interior=b) for k in (0, 3) for b in (True, False)
        ] == [value] * 4
        assert polytope.h_star_vector() == (1,) * value
        assert polytope.ehrhart_series() == value / (1 - sympy.Symbol("x"))
        assert polytope.generating_function().term_count == value
        assert polytope.verify(0)


def test_many_small_blocks():
    mask = np.kron(np.eye(50), np.ones((4, 4)))
    polytope = gfb.face(mask)
    assert polytope.ehrhart_polynomial() == gfb.birkhoff(4).ehrhart_polynomial() ** 50
    assert polytope.generating_function().term_count == 384**50
    assert polytope.mean(
        sympy.prod(sympy.Symbol(f"x_{k}_{k}") for k in range(0, 200, 4))
    ) == sympy.Rational(1, 4**50)


@pytest.mark.parametrize("method", ["auto", "cones", "count", "symbolic"])
def test_a_long_cycle(method):
    n = 600
    polytope = gfb.face(np.eye(n) + np.roll(np.eye(n), 1, axis=1))
    assert polytope.ehrhart_polynomial(method=method).as_expr() == t + 1
    assert polytope.volume("euclidean") == sympy.sqrt(2 * n)
    assert len(list(polytope.lattice_points(2))) == 3


def test_integers_of_every_library():
    assert (
        gfb.birkhoff(np.int8(3))
        == gfb.birkhoff(sympy.Integer(3))
        == gfb.birkhoff(symengine.Integer(3))
        == B3
    )
    assert B3.count_lattice_points(np.uint8(200)) == B3.count_lattice_points(200)
    table = gfb.transportation([2, 3], [4, 1])
    assert gfb.transportation(np.array([2.0, 3.0]), pd.Series([4, 1], index=["a", "b"])) == table
    assert gfb.transportation([Fraction(2), sympy.Float(3)], sympy.Matrix([4, 1])) == table


def test_flows_take_graphs_and_any_labels():
    arcs = [(("s",), "m"), (("s",), "m"), ("m", 3.5), (("s",), 3.5)]
    netflow = {("s",): 2, 3.5: -2}
    assert gfb.flow(arcs, netflow).count_lattice_points() == 6
    assert gfb.flow(nx.MultiDiGraph(arcs), netflow).count_lattice_points() == 6
    assert gfb.flow(nx.DiGraph(arcs), [2, 0, -2]).count_lattice_points() == 3
    assert gfb.flow(nx.DiGraph(arcs).edges, netflow).count_lattice_points() == 3
    assert list(gfb.flow([(2, 0), (1, 2)], [-1, 1, 0]).vertices()) == [(1, 1)]
    assert list(gfb.flow([(3, 1), (2, 3)], [-1, 1, 0]).vertices()) == [(1, 1)]
    assert list(gfb.flow([], []).lattice_points(4)) == [()]
    assert (
        gfb.flow([(0, 1)], [0, -1, 1]).dimension
        == gfb.flow([(0, 1)], {0: 1, 2: -1}).dimension
        == -1
    )


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gfb.birkhoff(-1), ValueError, "n must be at least 1"),
        (lambda: gfb.birkhoff(3.0), TypeError, "n must be an integer"),
        (lambda: gfb.cry(True), TypeError, "n must be an integer"),
        (lambda: gfb.face(["11", "1"]), ValueError, "mask is ragged: row 1"),
        (lambda: gfb.face([[1, 2], [1, 1]]), ValueError, "entry 1 in row 0 of mask is 2"),
        (lambda: gfb.face(["1x", "11"]), ValueError, "only 0 and 1"),
        (lambda: gfb.face([[1, 0.5], [1, 1]]), ValueError, "mask"),
        (lambda: gfb.face(["111", "111"]), ValueError, "square, and is 2x3"),
        (lambda: gfb.face("11"), TypeError, "mask"),
        (lambda: gfb.face([]), ValueError, "mask must not be empty"),
        (lambda: B3.face([(0, 3)]), ValueError, r"\(0, 3\) in zeros is out of range"),
        (lambda: B3.face([(-1, 0)]), ValueError, "out of range"),
        (lambda: B3.face((0, 1)), TypeError, "zeros must hold cells"),
        (lambda: B3.lattice_points(-1), ValueError, "t must not be negative"),
        (lambda: B3.count_lattice_points("2"), TypeError, "t must be an integer"),
        (lambda: B3.count_lattice_points(2, interior="yes"), TypeError, "interior"),
        (lambda: B3.volume("lattice"), ValueError, "measure must be one of"),
        (lambda: B3.ehrhart_polynomial(method="fast"), ValueError, "method must be one of"),
        (lambda: B3.generating_function("t"), TypeError, "t must"),
        (lambda: B3.generating_function(sympy.Rational(1, 2)), TypeError, "t must"),
        (lambda: B3.generating_function(root=3), ValueError, "root must be a row from 0 to 2"),
        (lambda: gfb.face(["10", "01"]).generating_function(root=0), ValueError, "2 blocks"),
        (
            lambda: gfb.transportation([1, 2], [2, 1]).generating_function(root=0),
            ValueError,
            "root",
        ),
        (lambda: gfb.transportation([1, 2], [2, 2]), ValueError, "have 3 and 4"),
        (lambda: gfb.transportation([4, -1], [2, 1]), ValueError, r"rows\[1\].*-1"),
        (lambda: gfb.transportation([3], [1.5, 1.5]), ValueError, r"columns\[0\].*1.5"),
        (lambda: gfb.transportation([math.nan], [1]), ValueError, "nan"),
        (lambda: gfb.transportation([1e23], [1e23]), ValueError, "too large to be exact"),
        (
            lambda: gfb.transportation([2], [1, 1], ["1"]),
            ValueError,
            "1x2 like the margins, and is 1x1",
        ),
        (
            lambda: gfb.flow([(0, 1), (1, 2), (2, 0)], [0, 0, 0]),
            ValueError,
            "0 -> 1 -> 2 -> 0|1 -> 2 -> 0 -> 1",
        ),
        (lambda: gfb.flow([("a", "a")], {}), ValueError, "'a' -> 'a'"),
        (lambda: gfb.flow([(0, 1)], [2, -1]), ValueError, "sums to 1"),
        (lambda: gfb.flow([(0, 1), (1, 2)], [1, -1]), ValueError, "2 entries, and there are 3"),
        (lambda: gfb.flow([("s", "a")], [1, -1]), ValueError, "as a mapping"),
        (lambda: gfb.flow([("s", "a")], {"s": 1, "b": -1}), ValueError, "'b', which is on no arc"),
        (lambda: gfb.flow(nx.path_graph(2), [1, -1]), TypeError, "directed"),
        (lambda: gfb.flow([(0, 1, 5, 6)], [1, -1]), ValueError, "pairs"),
        (
            lambda: gfb.flow([(0, 1)], [1, -1]).face([1]),
            ValueError,
            "arc 1 in zeros is out of range",
        ),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_display():
    assert (
        repr(gfb.face(["110", "111", "001"]))
        == "<a face of B_3, free cells 110 110 001, of dimension 1>"
    )
    assert "rows (1, 2), columns (2, 1)" in sympy.pretty(gfb.transportation([1, 2], [2, 1]))
    assert sympy.latex(B3) == r"B_{3},\quad \dim = 4"
    assert r"\ast & \ast & 0" in gfb.cry(3)._repr_latex_()
    assert "empty" in repr(gfb.flow([(0, 1), (2, 3)], [1, 0, 0, -1]))


def test_small_jobs_start_no_compiler_and_change_no_global_state():
    result = python(
        """
import random, sys, flint, sympy
from sympy.core.parameters import global_parameters as parameters
def state():
    context = flint.ctx
    limits = context.cap, context.prec, sys.getrecursionlimit(), sys.get_int_max_str_digits()
    return random.getstate(), limits, dict(vars(parameters))
before = state()
import gfbirkhoff as gfb
gfb.birkhoff(5).ehrhart_polynomial()
gfb.birkhoff(20).count_lattice_points(3)
gfb.birkhoff(6).count_lattice_points(10**30)
for method in ("cones", "symbolic"):
    gfb.birkhoff(4).volume(method=method)
table = gfb.transportation([220, 215, 93, 64], [108, 286, 71, 127])
table.count_lattice_points(), table.ehrhart_polynomial()
print(state() == before, "numba" in sys.modules)
"""
    )
    assert (result.stdout, result.stderr) == ("True False\n", "")
