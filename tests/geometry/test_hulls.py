"""The double description, redundant inequalities, and the search for lattice points."""

import math
import pickle
import sys
from dataclasses import replace
from importlib import import_module
from itertools import combinations, islice, permutations, product

import pytest
import sympy
from flint import fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._geometry.form import Form
from gfbirkhoff._geometry.linear import double_description
from gfbirkhoff._geometry.linear.block import LinearBlock
from gfbirkhoff._geometry.linear.tableau import Tableau
from tests.forcing import forced
from tests.support import python
from tests.systems import System, cloud, hulls, knapsack, systems


@pytest.fixture(params=["in Python", "compiled"])
def each_adjacency(request, monkeypatch):
    delay = 0.0 if request.param == "compiled" else math.inf
    import_module(double_description._KERNEL)
    monkeypatch.setattr(double_description, "load_delay", lambda *arguments: delay)


def linear_blocks(polytope):
    return [each.block for each in polytope._support.factors if isinstance(each.block, LinearBlock)]


def is_in_hull(point, others):
    """By Carathéodory's theorem, it is a mean of affinely independent ones."""
    for size in range(1, len(point) + 2):
        for some in combinations(others, size):
            columns = [[1, *map(str, each)] for each in (*some, point)]
            echelon, rank = fmpq_mat(
                [list(map(str, row)) for row in zip(*columns, strict=True)]
            ).rref()
            is_solved = rank == size and all(echelon[k, k] == 1 for k in range(size))
            if is_solved and all(echelon[k, size] >= 0 for k in range(size)):
                return True
    return False


def cuts(n):
    pairs = list(combinations(range(n), 2))
    return [[int(side[i] != side[j]) for i, j in pairs] for side in product((0, 1), repeat=n)]


@pytest.mark.usefixtures("each_adjacency")
@given(hulls())
@settings(max_examples=100)
def test_the_vertices_of_a_hull(points):
    distinct, hull = set(map(tuple, points)), gfb.convex_hull(points)
    expected = sorted(point for point in distinct if not is_in_hull(point, distinct - {point}))
    assert sorted(hull.vertices()) == expected
    # The copy has only the inequalities, and must find the same vertices from them.
    copy = pickle.loads(pickle.dumps(hull))
    assert sorted(copy.vertices()) == expected
    assert (copy.f_vector(), copy.dimension) == (hull.f_vector(), hull.dimension)
    assert len(hull._constraints.inequalities) == sum(1 for _ in copy.facets())
    assert copy == hull


@pytest.mark.usefixtures("each_adjacency")
@given(systems())
def test_both_searches_find_the_vertices_and_the_facets(system):
    for block in (each for each in linear_blocks(system.polytope) if each.dimension):
        incidence, walk = replace(block).incidence_within(math.inf), block.solid_walk
        assert incidence.vertices == sorted(set(map(walk.vertex, walk.frames())))
        faces = (block.face(1 << i) for i in range(block.slack_count))
        facets = [
            i for i, face in enumerate(faces) if face and face.dimension == block.dimension - 1
        ]
        assert incidence.facets == block.tableau.facets() == facets
        assert block.irredundant.slack_count == len(facets)


@pytest.mark.usefixtures("each_adjacency")
@pytest.mark.parametrize(
    ("points", "facets"),
    [
        (cuts(6), 368),
        (list(permutations(range(5))), 2**5 - 2),
        # By the upper bound theorem. Their facets do not fit in words.
        ([[(1000 * k) ** e for e in range(1, 7)] for k in range(13)], 13 * math.comb(10, 3) // 10),
    ],
    ids=["cuts", "permutohedron", "cyclic"],
)
def test_published_numbers_of_facets(points, facets):
    assert sum(1 for _ in gfb.convex_hull(points).facets()) == facets


def test_degenerate_vertices():
    x = sympy.symbols("x:8")
    cross = gfb.polytope(
        [sum(map(sympy.Mul, signs, x)) <= 1 for signs in product((1, -1), repeat=8)]
    )
    assert sorted(map(sum, cross.vertices())) == [-1] * 8 + [1] * 8
    assert cross.f_vector()[:-1] == tuple(2**k * math.comb(8, k) for k in range(1, 9))


def test_the_order_of_the_vertices_is_always_the_same():
    polytope = gfb.magic(5)
    first = list(polytope.vertices())
    assert len(set(first)) == len(first) == 1940
    assert list(polytope.vertices()) == list(gfb.magic(5).vertices()) == first
    assert len(list(islice(gfb.magic(9).vertices(), 3))) == 3


def test_a_hull_builds_no_tableau(monkeypatch):
    monkeypatch.delattr(Tableau, "of")
    hull = gfb.convex_hull(cuts(5))
    assert hull.f_vector()[0] == len(hull.graph()) == 16
    assert hull.volume("normalized") == sum(hull.h_star_vector(method="triangulation"))


def test_a_small_hull_needs_no_compiler():
    code = "gfb.convex_hull([(0, 0), (3, 1), (1, 4), (5, 5)]).ehrhart_series()"
    assert (
        python(f"import sys, gfbirkhoff as gfb; {code}; print('numba' in sys.modules)").stdout
        == "False\n"
    )


def test_a_hopeless_hull_is_stopped():
    with (
        gfb.config(limit=2),
        pytest.raises(gfb.TooLargeError, match=r"the convex hull needs .* rays"),
    ):
        gfb.convex_hull(cuts(9))


def test_an_interrupted_search_goes_on(monkeypatch):
    (block,) = linear_blocks(gfb.magic(4))
    with monkeypatch.context() as patch:
        patch.setattr(double_description, "widened", lambda *arguments: sys.exit())
        with pytest.raises(SystemExit):
            block.incidence_within(math.inf)
    assert len(block.incidence_within(math.inf).vertices) == 20


@given(systems().filter(lambda each: each.vertices), st.data())
def test_redundant_inequalities_add_no_term(system, data):
    rows = st.sampled_from(system.inequalities or [[1] + [0] * system.width])
    sums = [list(map(sum, zip(data.draw(rows), data.draw(rows), strict=True))) for _ in range(3)]
    more = System(system.width, system.equations, system.inequalities + sums).polytope
    for block in linear_blocks(more):
        facets = sum(1 for _ in gfb.Polytope(block.constraints).facets())
        assert block.walk().block.slack_count == facets
    assert more.generating_function(2).equals(system.polytope.generating_function(2))


@given(systems(), st.data())
def test_the_tableau_of_bounds_is_the_usual_one(system, data):
    def forms(rows):
        return [Form.of(dict(enumerate(rest)), constant) for constant, *rest in rows]

    order = data.draw(st.permutations(range(system.width)))
    signs, shifts = st.sampled_from([1, 1, -1]), st.sampled_from([0, 0, 3])
    bounds = [Form(((k, data.draw(signs)),), data.draw(shifts)) for k in order]
    slacks = [form for form in forms(system.inequalities) if form not in bounds] + bounds
    given = system.width, forms(system.equations), slacks
    quick = Tableau.of(*given)
    # An entry that is 0 hides a bound.
    hidden = Form((*slacks[-1].entries, *[(k, 0) for k in order[:-1][:1]]), slacks[-1].constant)
    usual = Tableau.of(*given[:2], [*slacks[:-1], hidden])
    assert (quick is None) == (usual is None)
    if quick:
        assert (quick.denominator, quick.columns) == (usual.denominator, usual.columns)
        assert quick.numerators(range(len(slacks))) == usual.numerators(range(len(slacks)))
        assert quick.numerators(quick.coordinates) == usual.numerators(usual.coordinates)


@pytest.mark.parametrize("form", ["in Python", "compiled"])
@given(systems(), st.sampled_from([1, 1, 2**20, 2**58, 10**30]))
def test_listing_counts_in_any_skew(form, system, large):
    def moved(row):
        constant, first, *rest = row
        return [constant, first, *(entry + (large - 1) * first for entry in rest)]

    skew = System(
        system.width, *(list(map(moved, rows)) for rows in (system.equations, system.inequalities))
    )
    with forced("lattice points", form):
        for k, interior in product((1, 3), (False, True)):
            expected = len(system.chosen_points(k, interior))
            assert skew.polytope.count_lattice_points(k, interior=interior) == expected


def test_a_redundant_inequality_does_not_slow_the_listing():
    (x, y, u, v), large = sympy.symbols("x y u v"), 10**12
    relations = [x >= 0, y >= 0, u >= 0, x + y + u <= 1, sympy.Eq(u, v - large * x - y)]
    polytope = gfb.polytope([*relations, (large + large // 1000 - 1) * x - v + 1 >= 0])
    assert sum(1 for _ in polytope.lattice_points(2)) == math.comb(5, 3)


def test_few_points_and_huge_indices():
    rows = [[2 * 10**4, *(sign * a for a in row)] for row in cloud(5, 5, 10**4) for sign in (1, -1)]
    slabs = System(5, [], rows).polytope
    points, x = list(slabs.lattice_points()), slabs.variables[0]
    with forced("lattice points", "compiled"):
        assert slabs.count_lattice_points() == len(points) > 100
    assert slabs.sum(x**2, 1) == sum(point[0] ** 2 for point in points)
    q = sympy.Symbol("q")
    assert slabs.weight_polynomial([1, 0, 0, 0, 0]) == sum(q ** point[0] for point in points)


def test_a_compiled_listing_agrees_with_the_triangulation():
    hull = gfb.convex_hull(cloud(5, 8, 12))
    with forced("lattice points", "compiled"):
        count = hull.count_lattice_points(3)
    assert count == hull.ehrhart_polynomial(method="triangulation")(3)


def test_the_weights_of_a_single_point():
    """The sum is one more than the Frobenius number of the knapsack cuww1."""
    polytope = knapsack([12223, 12224, 36674, 61119, 85569], 89643482)
    assert polytope.weight_polynomial([1, 1, 2, 3, 10**5]) == sympy.Symbol("q") ** 7334
