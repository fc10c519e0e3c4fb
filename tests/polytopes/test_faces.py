"""Faces, against brute force on the vertices, Euler's relation, and the sum of their interiors."""

import pickle
import random
import shutil
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational

import gfbirkhoff as gfb
from gfbirkhoff._engines.counting import face_count
from gfbirkhoff._geometry.faces import listing
from gfbirkhoff._geometry.system import as_system
from gfbirkhoff._runtime.plans import execute
from tests.support import cases, flat, known
from tests.systems import systems

a, b, c = sympy.symbols("a b c")
POLYTOPES = (
    st.one_of(cases(3), systems(3))
    .map(lambda case: case.polytope)
    .filter(lambda polytope: 0 <= polytope.dimension <= 4)
)


def corners(polytope):
    return frozenset(tuple(flat(vertex)) for vertex in polytope.vertices())


def faces_by_brute_force(polytope):
    """Each face is an intersection of the sets of vertices on some of the inequalities."""
    found = {vertices := corners(polytope)}
    for form in as_system(polytope._constraints).inequalities:
        tight = frozenset(vertex for vertex in vertices if form.at(vertex) == 0)
        found |= {face & tight for face in found}
    return found - {frozenset()}


def affine_rank(points):
    return sympy.Matrix([[1, *point] for point in points]).rank() - 1


@pytest.mark.parametrize(
    ("name", "polytope"),
    [("B_4", gfb.birkhoff(4)), ("B_5", gfb.birkhoff(5)), ("CRY_5", gfb.cry(5))],
)
def test_published_f_vectors(name, polytope):
    assert polytope.f_vector() == tuple(map(int, known("rational")["f_vectors"][name].split()))


@given(POLYTOPES, st.sampled_from([0, 1000]))
def test_the_faces_against_brute_force(polytope, few):
    expected, d = faces_by_brute_force(polytope), polytope.dimension
    assume(len(expected) < 100)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(listing, "_FEW_VERTICES", few)
        faces = list(polytope.faces())
        by_dimension = [list(polytope.faces(k)) for k in range(d + 2)]
    assert faces[0] == polytope
    assert Counter(map(corners, faces)) == Counter(expected)
    assert all(face.dimension == affine_rank(corners(face)) for face in faces)
    assert tuple(map(len, by_dimension)) == (*polytope.f_vector(), 0)
    assert set(faces) == set().union(*by_dimension)
    assert len(set(faces)) == len(faces)
    assert set(polytope.facets()) == {face for face in faces if face.dimension == d - 1}
    graph = polytope.graph()
    assert set(graph) == set(polytope.vertices())
    edges = {frozenset(tuple(flat(end)) for end in edge) for edge in graph.edges}
    assert edges == {face for face in expected if len(face) == 2}


@given(POLYTOPES)
def test_order_and_intersection(polytope):
    faces = list(islice(polytope.faces(), 100))
    for first, second in combinations(faces[:: 1 + len(faces) // 6], 2):
        mine, theirs, meet = corners(first), corners(second), first & second
        assert (first <= second, first < second) == (mine <= theirs, mine < theirs)
        assert (first >= second, first > second) == (mine >= theirs, mine > theirs)
        assert corners(meet) == mine & theirs
        assert [face for face in faces if corners(face) == mine & theirs] == [
            face for face in faces if face == meet
        ]
        assert {v for v in polytope.vertices() if v in first} == set(first.vertices())


@given(POLYTOPES.filter(lambda polytope: sum(polytope.f_vector()) < 40))
def test_the_interiors_of_the_faces_add_up(polytope):
    t = 2 * polytope._support.stride
    counts = (face.count_lattice_points(t, interior=True) for face in polytope.faces())
    assert sum(counts) == polytope.count_lattice_points(t)
    interiors = sum(face.generating_function(interior=True) for face in polytope.faces())
    assert interiors.subs("t", t).equals(polytope.generating_function(t))


@given(st.one_of(cases(4), systems(5)).map(lambda case: case.polytope))
def test_eulers_relation(polytope):
    assume(0 <= polytope.dimension <= 10)
    assert sum((-1) ** k * number for k, number in enumerate(polytope.f_vector())) == 1


@pytest.mark.parametrize("seconds", [1e-7, 1e-3])
def test_the_kernel_and_its_twin_share_their_nodes(seconds):
    """The coatoms are those of a cyclic polytope, with more vertices than a word has bits."""
    n = 70
    pairs = combinations(range(n), 2)
    facets = [{i, (i + 1) % n, j, (j + 1) % n} for i, j in pairs if 1 < j - i < n - 1]
    coatoms = tuple(sum(1 << k for k, own in enumerate(facets) if v in own) for v in range(n))
    jobs = [face_count.FaceCount(coatoms, 4, seconds, compiled=form) for form in (True, False)]
    stack, totals, chooser = jobs[0].start(), Counter(), random.Random(0)
    while stack:
        chooser.choice(jobs).step(stack, totals)
    assert totals == {1: n, 2: n * (n - 1) // 2, 3: n * (n - 3), 4: len(facets)}


def test_the_estimate_of_the_faces():
    vertices = [flat(vertex) for vertex in gfb.birkhoff(4).vertices()]
    coatoms = [sum(1 << k for k, v in enumerate(vertices) if not v[cell]) for cell in range(16)]
    assert 7442 / 2 < face_count._estimate(coatoms)[0] < 7442 * 2
    for plan in face_count.face_counts(coatoms, 9):
        assert execute(plan, "").total() == 7442


def test_simple_polytopes_and_products_need_no_search():
    simplex = gfb.transportation([1, 60], [1] * 61)
    assert simplex.f_vector() == tuple(sympy.binomial(61, k + 1) for k in range(61))
    x = sympy.symbols("x:50", nonnegative=True)
    cube = gfb.polytope([each <= 1 for each in x], x)
    assert cube.f_vector() == tuple(sympy.binomial(50, k) * 2 ** (50 - k) for k in range(51))
    assert next(cube.faces(25)).dimension == 25


def test_large_polytopes():
    for n in (7, 8, 100):
        with pytest.raises(gfb.TooLargeError, match="the f-vector of B_"):
            gfb.birkhoff(n).f_vector()
    with pytest.raises(gfb.TooLargeError, match="the graph of B_10"):
        gfb.birkhoff(10).graph()
    for dimension in (0, 1, 60, 120):
        face = next(gfb.birkhoff(12).faces(dimension))
        assert pickle.loads(pickle.dumps(face)).dimension == dimension
    assert [facet.zeros for facet in islice(gfb.birkhoff(100).facets(), 2)] == [{(0, 0)}, {(0, 1)}]
    assert sum(1 for _ in gfb.birkhoff(30).facets()) == 900


def test_the_graph_of_b4():
    graph = gfb.birkhoff(4).graph()
    assert ({degree for _, degree in graph.degree}, nx.diameter(graph)) == ({20}, 2)


def test_the_empty_polytope_and_points():
    empty, point = gfb.face(["10", "10"]), gfb.polytope([sympy.Eq(2 * a, 1)])
    assert (empty.f_vector(), list(empty.faces()), list(empty.facets())) == ((), [], [])
    assert (len(empty.graph()), len(empty.zeros), empty <= gfb.birkhoff(2)) == (0, 4, True)
    assert (point.f_vector(), list(point.faces()), list(point.facets())) == ((1,), [point], [])
    assert list(point.graph()) == [(Rational(1, 2),)]
    assert point.decompose([Fraction(1, 2)]) == {(Rational(1, 2),): 1}


def test_zeros():
    whole = gfb.birkhoff(3)
    face = whole.face([(0, 1), (0, 2)])
    assert face.zeros == {(0, 1), (0, 2), (1, 0), (2, 0)}
    assert (whole.face(face.zeros), whole.zeros) == (face, set())
    assert gfb.polytope([a >= 0, b >= 0, a + b <= 0, c >= -1, c <= 0]).zeros == {0, 1}


def test_polytopes_of_different_kinds_compare():
    whole, magic = gfb.birkhoff(3), gfb.magic(3)
    hull = gfb.convex_hull(whole.vertices())
    assert magic < whole <= hull <= whole
    assert magic & whole == magic & hull == magic
    assert (gfb.symmetric(3) & magic).dimension == 1
    other = gfb.transportation([1, 1, 2], [2, 1, 1])
    assert (whole <= other, (whole & other).dimension) == (False, -1)
    triangle = gfb.polytope([a >= 0, b >= 0, a + b <= 1])
    assert triangle == gfb.polytope([a >= 0, b >= 0, a + b <= 1, a + 2 * b <= 2])
    assert triangle != gfb.polytope([a >= 0, b >= 0, a + 2 * b <= 1])
    with pytest.raises(ValueError, match="have the shapes"):
        _ = whole <= gfb.birkhoff(4)
    with pytest.raises(ValueError, match="give both the same variables"):
        _ = triangle & gfb.polytope([a >= 0, b >= 0, a + b <= 1], [b, a])
    with pytest.raises(TypeError):
        _ = whole <= 1


def check_decomposition(polytope, point):
    found = polytope.decompose(point)
    assert len(found) <= polytope.dimension + 1
    assert (sum(found.values()), min(found.values()) > 0) == (1, True)
    total = sum(np.array(vertex, dtype=object) * weight for vertex, weight in found.items())
    assert total.tolist() == np.array(point, dtype=object).tolist()
    return found


@given(st.one_of(cases(4), systems(4)).map(lambda case: case.polytope), st.randoms())
def test_a_decomposition_gives_the_point_back(polytope, chooser):
    assume(0 <= polytope.dimension <= 9)
    vertices = list(polytope.vertices())
    weights = [1, *(chooser.choice([0, 0, 1, 5]) for _ in vertices[1:])]
    pairs = zip(vertices, weights, strict=True)
    point = sum(np.array(v, dtype=object) * Rational(w, sum(weights)) for v, w in pairs).tolist()
    assert point in polytope
    assert check_decomposition(polytope, point).keys() <= set(vertices)


def test_birkhoff_and_von_neumann():
    chooser, n = np.random.default_rng(0), 12
    total = sum(int(w) * np.eye(n, dtype=int)[chooser.permutation(n)] for w in range(1000, 1200))
    point = sympy.Matrix(total) / int(total[0].sum())
    found = check_decomposition(gfb.birkhoff(n), point.tolist())
    assert all(sorted(row.index(1) for row in vertex) == list(range(n)) for vertex in found)
    uniform = [[Fraction(1, 100)] * 100] * 100
    assert list(gfb.birkhoff(100).decompose(uniform).values()) == [Rational(1, 100)] * 100


@pytest.mark.parametrize("polytope", [gfb.symmetric(12), gfb.magic(10)], ids=str)
def test_a_decomposition_in_a_large_linear_system(polytope):
    n = polytope.variables.rows
    found = check_decomposition(polytope, (sympy.ones(n) / n).tolist())
    for vertex in islice(found, 0, None, 10):
        zeros = [(i, j) for i in range(n) for j in range(n) if not vertex[i][j]]
        assert polytope.face(zeros).dimension == 0


def test_the_forms_of_a_point():
    whole, half = gfb.birkhoff(2), Fraction(1, 2)
    for point in (np.eye(2, dtype=int), sympy.eye(2), [[half] * 2] * 2, {(0, 1): 1, (1, 0): 1}):
        assert point in whole
    for point in ([[1, 1], [0, 0]], [[2, -1], [-1, 2]], {}):
        assert point not in whole
    assert sympy.eye(2) not in whole.face([(0, 0)])


@pytest.mark.parametrize(
    ("polytope", "point", "message"),
    [
        (gfb.birkhoff(2), np.full((2, 2), 0.5), "is the float 0.5, and rounding"),
        (gfb.birkhoff(2), np.eye(2, dtype=np.float32), "is the float 1.0, and rounding"),
        (gfb.birkhoff(2), sympy.eye(3), r"must have the shape \(2, 2\)"),
        (gfb.birkhoff(2), [[a, 1 - a], [1 - a, a]], "must be a rational number"),
        (gfb.birkhoff(2), sympy.eye(2) / 2, "the sum of row 0 is 1/2, and not 1"),
        (gfb.birkhoff(2), [[2, -1], [-1, 2]], r"the cell \(0, 1\) is less than 0"),
        (gfb.flow([(0, 1, 1), (0, 1)], [2, -2]), [2, 0], "the arc 0 is more than 1"),
        (gfb.magic(3), sympy.eye(3), r"it breaks x_0_0 \+ x_1_1 \+ x_2_2 = 1"),
    ],
)
def test_a_bad_point_is_an_error(polytope, point, message):
    with pytest.raises(ValueError, match=message):
        polytope.decompose(point)


def test_a_bad_dimension_is_an_error_at_once():
    with pytest.raises(ValueError, match="must not be negative"):
        gfb.birkhoff(2).faces(-1)
    with pytest.raises(TypeError, match="must be an integer"):
        gfb.birkhoff(2).faces(0.5)


@pytest.mark.skipif(not shutil.which("normaliz"), reason="Normaliz is not installed")
@pytest.mark.parametrize(
    "polytope",
    [gfb.magic(4), gfb.symmetric(5), gfb.transportation([3, 4, 5], [4, 4, 4], upper=3)],
    ids=["magic", "symmetric", "bounds"],
)
def test_against_normaliz(polytope, tmp_path):
    (tmp_path / "job.in").write_text(polytope.to_normaliz().replace("HilbertSeries", "FVector"))
    subprocess.run(["normaliz", "job"], cwd=tmp_path, check=True)
    line = (tmp_path / "job.out").read_text().split("f-vector:\n")[1].split("\n")[0]
    assert (1, *polytope.f_vector()) == tuple(map(int, line.split()))
