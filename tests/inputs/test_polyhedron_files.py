"""Files with rays and lines. Each reading of Normaliz's was confirmed with its version 3.11."""

import io
import pickle

import pytest
import sympy
from hypothesis import given

import gfbirkhoff as gfb
from tests.support import cases, flat
from tests.systems import systems

WEDGE = gfb.cone([(1, 0), (1, 2)])
HALF = sympy.Rational(1, 2)


def read(text):
    return gfb.read_polyhedron(io.StringIO(text))


@pytest.mark.parametrize(
    "text",
    [
        "amb_space 2\ncone 2\n1 0\n1 2\nHilbertSeries",
        "/* a\ncone 5 */ amb_space 2 cone 1 1/2 0 /* more */ cone 1 0.5 1",
        "amb_space 2 cone 2 sparse 1:1; 1..2:2 1:1;",
        "amb_space 2 cone transpose 2  1 1  0 2",
        "amb_space auto\ncone [[1, 0], [1, 2]]",
        "amb_space auto cone transpose [[1 1]; [0 2]]",
        "amb_space 2 inequalities 2  0 1  2 -1",
        "amb_space 2 inequalities 1  2 -1 signs 0 1",
        "amb_space 2 inequalities 1  2 -1 nonnegative",
        "amb_space 2 cone unit_matrix inhom_inequalities 1  2 -1 0",
        "amb_space 2 vertices 1  0 0 7 cone 2  1 0  1 2",
        "V-representation\nbegin\n2 3 integer\n0 1 0\n0 1 2\nend",
        "H-representation\nbegin\n2 3 rational\n0 0 1\n0 1 -1/2\nend",
        "2 3\n0 0 1\n0 2 -1",
    ],
)
def test_each_spelling(text):
    assert read(text) == read(text.replace("\n", "\r\n")) == WEDGE


@pytest.mark.parametrize(
    ("text", "vertices", "rays", "lines"),
    [
        ("amb_space 2 equations 1  1 -2", [(0, 0)], [(2, 1)], []),
        ("amb_space 2 equations 1  1 1 signs 0 0", [(0, 0)], [], [(1, -1)]),
        ("amb_space 2 inhom_equations 1  1 1 -3", [(0, 3), (3, 0)], [], []),
        ("amb_space 2 inequalities 1  1 0", [(0, 0)], [(1, 0)], [(0, 1)]),
        ("amb_space 2 subspace 1  1 1", [(0, 0)], [], [(1, 1)]),
        ("amb_space 2 cone 1  1 1 inhom_inequalities 1  1 0 -1", [(1, 1)], [(1, 1)], []),
        ("amb_space 2 vertices 1  1 1 2 equations 1  1 -1", [(HALF, HALF)], [], []),
        ("amb_space 3 polytope 2  0 0  1/2 1", [(0, 0), (HALF, 1)], [], []),
        ("amb_space 2 polytope 2  0  2 inequalities 1  1 -1", [(1,), (2,)], [], []),
        (
            "V-representation\nlinearity 1 2\nbegin\n3 3 rational\n2 0 1\n0 1 0\n0 5 1\nend",
            [(0, HALF)],
            [(0, 1)],
            [(1, 0)],
        ),
        ("V-representation\nbegin\n0 3 rational\nend", [], [], []),
    ],
)
def test_what_is_read(text, vertices, rays, lines):
    found = read(text)
    assert (list(found.vertices()), found.rays(), found.lines()) == (vertices, rays, lines)


@pytest.mark.parametrize("grading", ["1 0", "[1, 0]", "unit_vector 1", "sparse 1:1;"])
def test_a_grading_is_kept(grading):
    found = pickle.loads(pickle.dumps(read(f"amb_space 2 cone 2 1 0 1 2 grading {grading}")))
    assert found.grading == (1, 0)
    assert found.hilbert_series() == WEDGE.hilbert_series([1, 0]) != WEDGE.hilbert_series()


@given(cases(3).map(lambda case: case.polytope) | systems().map(lambda each: each.polytope))
def test_our_export_reads_back(polytope):
    if len(polytope.variables):
        again = gfb.read_polytope(io.StringIO(polytope.to_normaliz()))
        assert len(again.variables) == len(polytope.variables)
        assert sorted(again.vertices()) == sorted(map(flat, polytope.vertices()))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("amb_space 2\ncongruences 1\n1 1 2", "line 2: the input type congruences cannot be read"),
        ("amb_space 2 strict_inequalities 1 1 0", "strict_inequalities cannot"),
        ("amb_space 2 Cone 1 1 0", "must be written cone"),
        ("amb_space 2 cone 1 1 0 5", "'5' stands where an input type"),
        ("amb_space 2 cone 2 1 0 1", "ends before a number of cone"),
        ("amb_space 2 cone 2 1 0 1 HilbertBasis", "is no integer"),
        ("amb_space 2 cone 1 sparse 3:1;", "from 1 to 2"),
        ("amb_space auto cone 1 1 0", "must stand in brackets"),
        ("amb_space auto cone [[1 0] [1]]", "differ in length"),
        ("amb_space 3 cone [[1 0]]", "must have 3 numbers"),
        ("amb_space 2 vertices 1 1 1 0", "must be positive"),
        ("amb_space 2 signs 2 0", "-1, 0 or 1"),
        ("amb_space 2 grading 1 1 grading 1 0", "given twice"),
        ("amb_space 3 polytope 1 0 0 cone 1 1 0 0", "does not go together with cone"),
        ("amb_space 2 cone 1 1 0 /* inequalities 1 1 0", "is never closed"),
        ("V-representation\nlinearity 1 1\nbegin\n1 2 integer\n1 5\nend", "may list only rays"),
    ],
)
def test_errors(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_read_polytope_takes_only_bounded_sets():
    assert (
        gfb.read_polytope(io.StringIO("amb_space 3 polytope 3 0 0 2 0 0 2")).count_lattice_points()
        == 6
    )
    with pytest.raises(ValueError, match=r"unbounded .* use gfb\.read_polyhedron"):
        gfb.read_polytope(io.StringIO("amb_space 2 cone 2 1 0 1 2"))
