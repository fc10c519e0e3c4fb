"""The files of LattE and of cdd."""

import gzip
import io

import pytest
from sympy import Rational

import gfbirkhoff as gfb

CORNERS = [(0, 0), (0, Rational(3, 2)), (3, 0)]
ROWS = "0 1 0\n0 0 1\n3 -1 -2\n"
POINTS = "1 0 0\n1 3 0\n2 0 3\n"


def vertices(text, **options):
    return sorted(gfb.read_polytope(io.StringIO(text), **options).vertices())


@pytest.mark.parametrize(
    "text",
    [
        f"3 3\n{ROWS}",
        "1 3\n3 -1 -2\nnonnegative 2 1 2\n\n",
        "# a triangle\r\n 1  3 \r\n3/2\t-.5 −1.0e0 # the slope\r\nNONNEGATIVE 2\r\n1 2",
        "1 3\n3 -1\n-2\nnonnegative 2 1 2",
        "1 3 3 -1 -2 nonnegative 2 1 2",
        f"a title\n* begin of a comment\nH-representation\nbegin\n3 3 integer\n"
        f"{ROWS}end\nmaximize\n0 1 1\n",
        "nonnegative\nbegin\n1 3 real\n3.0 -1.0 -2.000000000E+00\nend\n",
        f"V-representation\nbegin\n3 3 rational\n{POINTS}end\n",
        "V-representation\nbegin\n***** 3 rational\n1 0 0\n1 3 0\n1 0 3/2\nend\n*Totals: 3\n",
    ],
)
def test_one_triangle(text):
    assert vertices(text) == CORNERS


@pytest.mark.parametrize(
    "text", [f"3 3\n{ROWS}linearity 1 3\n", f"linearity 1 3\nbegin\n3 3 integer\n{ROWS}end\n"]
)
def test_equations(text):
    assert vertices(text) == CORNERS[1:]


def test_points_by_the_suffix_or_the_option(tmp_path):
    assert vertices(f"3 3\n{POINTS}", vertices=True) == CORNERS
    for name, encode in (("a.vrep", bytes), ("a.VREP.latte", bytes), ("a.vrep.gz", gzip.compress)):
        (tmp_path / name).write_bytes(encode(f"3 3\n{POINTS}".encode()))
        assert sorted(gfb.read_polytope(tmp_path / name).vertices()) == CORNERS
    (tmp_path / "b.vrep").write_text(f"3 3\n{ROWS}")
    assert sorted(gfb.read_polytope(tmp_path / "b.vrep", vertices=False).vertices()) == CORNERS


def test_long_numbers():
    assert (
        gfb.read_polytope(io.StringIO(f"2 2\n0 1\n1{'0' * 5000} -1")).count_lattice_points()
        == 10**5000 + 1
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no data"),
        (f"4 3\n{ROWS}", "line 1: this promises 4 rows"),
        (f"2 3\n{ROWS}", "line 4: '3' is past the rows"),
        ("3 3\n0 1\n0 0 1\n3 -1 -2 0\n", "line 2: a row must have 3 numbers"),
        ("3 3\n0 1 0 0\n0 0 1\n3 -1\n", "line 2: a row must have 3 numbers"),
        ("1 3\n3 -1 x\n", "line 2: 'x' is no integer"),
        ("1 3\n3 -1 1/0\n", "divides by 0"),
        ("1 3\n3 -1 -0.333333\n", "may have been rounded"),
        ("1 3\n1.23457E+11 -1 -1\n", "may have been rounded"),
        (f"3 3\n{ROWS}linearity 1 0\n", "line 5: linearity names 0, and the rows are 1 to 3"),
        (f"3 3\n{ROWS}nonnegative 2 1\n", "ends before an entry"),
        (f"3 3\n{ROWS}linear 1 1\n", "neither linearity nor nonnegative"),
        ("1 3\n3 -1 -2\n", "unbounded in the direction"),
        (f"begin\n3 3 integer\n{ROWS}", "ends before the word end"),
        (f"begin\n3 3\n{ROWS}end\n", "integer, rational or real"),
        (
            "V-representation\nbegin\n2 3 integer\n1 0 0\n0 1 2\nend\n",
            r"unbounded in the direction \(x_0 = 1, x_1 = 2\)",
        ),
        ("amb_space 2\ncone 1\n1 1\n", "use gfb.read_polyhedron"),
        ("%%MatrixMarket matrix array integer general\n1 1\n1\n", "in the format Matrix Market"),
    ],
)
def test_bad_files(text, cause):
    with pytest.raises(ValueError, match=cause):
        vertices(text)


def test_bad_arguments():
    with pytest.raises(ValueError, match="says that it lists inequalities"):
        vertices(f"H-representation\nbegin\n3 3 integer\n{ROWS}end\n", vertices=True)
    with pytest.raises(TypeError, match="a path or an open file"):
        gfb.read_polytope([[1, 2]])
    with pytest.raises(TypeError, match="True or False"):
        vertices(f"3 3\n{ROWS}", vertices="yes")


SQUARE = "begin\n4 3 integer\n1 1 0\n1 -1 0\n1 0 1\n1 0 -1\nend\n"


def count(text, **options):
    return gfb.read_polytope(io.StringIO(text), **options).count_lattice_points()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("Nonnegative weights are not assumed\nH-representation\n", 9),
        ("a square, which is not nonnegative\n", 9),
        ("Equality of two loads\n", 9),
        ("We begin with a square, the hull of four points\n", 9),
        ("H-representation\nfrom a V-representation\n", 9),
        ("H-representation nonnegative ", 4),
        ("nonnegative ! for lrs\n", 4),
        ("linearity 1 1 (the left side)\n", 3),
        ("linearity 2 1,3\n", 1),
        ("equality 2, 1, 3\n", 1),
        ("a square\nlinearity\n1 1\n", 3),
    ],
)
def test_a_title_is_told_from_an_option(head, expected):
    assert count(head + SQUARE) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SQUARE + "nonnegative\n", "line 8: nonnegative is ignored"),
        (SQUARE + "hull\n", "line 8: the option hull is ignored"),
        (SQUARE + "incidence hull adjacency\n", "the option hull is ignored"),
        ("nonnegative weights\n" + SQUARE, "line 1: nonnegative is ignored"),
        ("Equality 1 2 of the paper\n" + SQUARE, "Equality is taken for a part of the title"),
        ("The V-representation is elsewhere\n" + SQUARE, "taken for a part of the title"),
        ("hull\n" + SQUARE, "line 1: the option hull is ignored"),
    ],
)
def test_an_option_in_doubt_is_named(text, cause):
    with pytest.warns(UserWarning, match=cause):
        assert count(text) == 9


@pytest.mark.filterwarnings("error")
def test_points_may_be_none_or_have_the_option_hull():
    assert count("V-representation\nbegin\n0 3 integer\nend\n") == 0
    assert count(SQUARE + "hull\n", vertices=True) == count(f"V-representation\n{SQUARE}hull") == 5
