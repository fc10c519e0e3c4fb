"""Cones and unbounded polyhedra."""

import math
import pickle
from fractions import Fraction
from itertools import combinations

import pytest
import sympy
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Eq, Rational

import gfbirkhoff as gfb
from gfbirkhoff._engines.monoids import bases, sieve
from gfbirkhoff._generating.values import fractions
from tests.polyhedra import by_relations, check_by_enumeration, generators, x
from tests.support import known
from tests.systems import hulls

a, b, c, q = sympy.symbols("a b c q")
RISING = generators().filter(lambda each: all(ray[-1] > 0 for ray in each[1]))
CONES = generators().map(lambda each: [*each[1], [0] * len(each[0][0])])
POINTED = RISING.map(lambda each: each[1]).filter(bool)


def lecture_hall(n):
    v = sympy.symbols(f"v:{n}")
    return gfb.polyhedron([v[0] >= 0, *(v[k - 1] / k <= v[k] / (k + 1) for k in range(1, n))], v)


@given(RISING)
@settings(max_examples=60)
def test_against_enumeration(made):
    check_by_enumeration(*made)


@pytest.mark.parametrize(
    "case", known("cones")["cones"], ids=lambda case: str(case["hilbert_basis"])
)
def test_cones_from_normaliz(case):
    cone = gfb.cone(case["generators"])
    sizes = len(cone.rays()), len(cone.inequalities), len(cone.hilbert_basis())
    assert sizes == (case["rays"], case["facets"], case["hilbert_basis"])
    numerator = sum(number * x**k for k, number in enumerate(case["numerator"]))
    expected = numerator / sympy.prod(
        (1 - x ** int(k)) ** n for k, n in case["denominator"].items()
    )
    assert gfb.cancel(cone.hilbert_series(cone.variables[-1]) - expected) == 0


@given(generators())
@settings(max_examples=100)
def test_both_descriptions_agree(made):
    points, rays = made
    first = gfb.convex_hull(points, rays)
    second = by_relations(first)
    assert (
        first.dimension
        == second.dimension
        == fmpz_mat(
            [[0, *r] for r in rays] + [[6, *(int(6 * e) for e in p)] for p in points]
        ).rank()
        - 1
    )
    assert len(second.inequalities) == len(first.inequalities)
    assert (list(first.vertices()), first.rays(), first.lines()) == (
        list(second.vertices()),
        second.rays(),
        second.lines(),
    )
    assert first == second == pickle.loads(pickle.dumps(first))
    assert hash(first) == hash(second)
    assert all(
        [p + 7 * r for p, r in zip(point, ray, strict=True)] in first
        for point in points
        for ray in rays
    )
    lines = [[sign * entry for entry in line] for line in first.lines() for sign in (1, -1)]
    assert gfb.convex_hull(first.vertices(), [*first.rays(), *lines]) == first
    for ray in first.rays():
        assert gfb.convex_hull(first.vertices(), [*(set(first.rays()) - {ray}), *lines]) < first


@given(CONES)
@settings(max_examples=60)
def test_the_dual_of_the_dual_is_the_cone(vectors):
    cone = gfb.cone(vectors)
    v = cone.variables
    dual = gfb.polyhedron([sympy.Ge(v.dot(each), 0, evaluate=False) for each in vectors], v)
    assert (cone.dual(), cone.dual().rays(), cone.dual().lines()) == (
        dual,
        dual.rays(),
        dual.lines(),
    )
    assert len(cone.dual().inequalities) == len(dual.inequalities)
    assert cone.dual().dual() == by_relations(cone).dual().dual() == dual.dual() == cone


@given(hulls(3).map(lambda points: [[math.floor(entry) for entry in point] for point in points]))
def test_brions_theorem(points):
    polytope = gfb.convex_hull(points)
    z = polytope.generating_function().variables
    parts = (
        sympy.prod(map(pow, z, v)) * polytope.supporting_cone(v).generating_function()
        for v in polytope.vertices()
    )
    assert gfb.cancel(sum(parts)) == gfb.cancel(polytope.generating_function(1).expand())


def test_the_cone_at_the_identity_gives_the_papers_terms():
    f, identity = gfb.birkhoff(3).generating_function(1, root=0), sympy.eye(3)
    own = sum(term for term in f if term.permutation == (0, 1, 2)) / sympy.prod(
        f.variables.diagonal()
    )
    assert gfb.cancel(gfb.birkhoff(3).supporting_cone(identity).generating_function() - own) == 0


@given(POINTED)
def test_the_primal_function_is_the_dual_one(rays):
    cone = gfb.cone(rays)
    values = [*map(sympy.Integer, (2, 3, 1)[: len(rays[0]) - 1]), q]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fractions, "_by_simplices", lambda *arguments: None)
        dual = cone.generating_function(values)
    assert gfb.cancel(cone.generating_function(values) - dual) == 0


def test_a_cone_with_many_facets_is_triangulated(monkeypatch):
    monkeypatch.delattr(fractions, "_by_boxes")
    found = gfb.polytopes.cross(6).cone().generating_function([1] * 6 + [q])
    assert gfb.cancel(found - (1 + q) ** 6 / (1 - q) ** 7) == 0


@pytest.mark.parametrize("compiled", [False, True])
@given(POINTED, st.sampled_from([0, 0, 2**30, 2**61, 10**30]))
def test_the_completion_agrees_with_the_boxes(compiled, rays, shear):
    def sheared(vectors):
        return sorted(
            (*(entry + shear * each[-1] for entry in each[:-1]), each[-1]) for each in vectors
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sieve, "load_delay", lambda *arguments: 0 if compiled else math.inf)
        patch.setattr(bases, "_QUICK_SECONDS", math.inf)
        expected = gfb.cone(rays).hilbert_basis()
        assert gfb.cone(sheared(rays)).hilbert_basis() == sheared(expected)
        patch.setattr(bases, "_QUICK_SECONDS", 0)
        patch.setattr(
            bases, "trial", lambda work, seconds, otherwise: bases.Plan(lambda runner: work())
        )
        assert gfb.cone(sheared(rays)).hilbert_basis() == sheared(expected)


def test_published_hilbert_bases():
    sizes = known("cones")["hilbert_bases"]
    for n in (3, 4, 5):
        assert len(gfb.magic(n).cone().hilbert_basis()) == sizes[f"magic {n}"]
    assert len(lecture_hall(8).hilbert_basis()) == sizes["lecture hall 8"]


def test_a_plane_cone():
    """Its basis is given by Hirzebruch and Jung's continued fraction, which here is [300, 300]."""
    large = 300
    assert gfb.cone([(0, 1), (large**2 - 1, -large)]).hilbert_basis() == [
        (0, 1),
        (1, 0),
        (large, -1),
        (large**2 - 1, -large),
    ]


def test_a_hopeless_basis_is_stopped():
    with gfb.config(limit=0.5), pytest.raises(gfb.TooLargeError, match="Hilbert basis"):
        gfb.cone([(1, 0, 0), (1, 10**9, 1), (1, 7, 10**9)]).hilbert_basis()


def test_lecture_hall_partitions():
    """They are as many as the partitions into odd parts (Bousquet-Mélou and Eriksson, 1997)."""
    assert lecture_hall(9).hilbert_series() == 1 / sympy.prod(1 - x**k for k in range(1, 18, 2))


@given(POINTED)
def test_a_triangulation_fills_the_cone(rays):
    cone = gfb.cone(rays)

    def volume(some):
        return gfb.convex_hull(
            [[Fraction(entry, ray[-1]) for entry in ray] for ray in some]
        ).volume("euclidean")

    parts = list(cone.triangulation())
    assert {len(part) for part in parts} == {cone.dimension}
    assert sum(map(volume, parts)) == volume(rays)
    assert all(
        (gfb.cone(s) & gfb.cone(t)).rays() == sorted(set(s) & set(t))
        for s, t in combinations(parts[:5], 2)
    )


def test_the_zero_cone_the_whole_space_and_the_empty_set():
    zero, empty = gfb.cone([(0, 0)]), gfb.polyhedron([a >= 1, a <= 0, b >= 0])
    space = zero.dual()
    assert (zero.dimension, zero.rays(), zero.hilbert_basis(), list(zero.triangulation())) == (
        0,
        [],
        [],
        [()],
    )
    assert zero.generating_function() == zero.hilbert_series() == 1
    assert (space.dimension, space.lines(), space.inequalities, space.equations) == (
        2,
        [(0, 1), (1, 0)],
        (),
        (),
    )
    assert (space.generating_function(), list(space.vertices()), space.dual()) == (
        0,
        [(0, 0)],
        zero,
    )
    assert (empty.dimension, list(empty.vertices()), empty.rays(), empty.lines()) == (
        -1,
        [],
        [],
        [],
    )
    assert empty.generating_function() == empty.hilbert_series() == 0
    assert by_relations(empty) == empty <= gfb.polyhedron([a >= 5], [a, b])
    assert gfb.polyhedron([a >= 1, a <= 0], [a, b]).lines() == []


def test_values():
    quadrant, wedge = gfb.polyhedron([a >= 0, b >= 0]), gfb.polyhedron([b >= a, b >= -a])
    assert quadrant.generating_function([Rational(1, 2), Rational(-1, 3)]) == Rational(3, 2)
    assert quadrant.generating_function({a: 0}) == 1 / (1 - sympy.Symbol("z_1"))
    assert gfb.cancel(wedge.generating_function([1, q]) - (1 + q) / (1 - q) ** 2) == 0
    # Each single term at a vertex has a pole here.
    strip = gfb.polyhedron([a >= 0, a <= 2, b >= 0])
    assert strip.generating_function([1, q]) == 3 / (1 - q)
    assert gfb.polyhedron([a >= -2, b >= a]).hilbert_series([1, 2], x=q) == q**-6 / (1 - q**2) / (
        1 - q**3
    )
    assert gfb.polyhedron([Eq(2 * a, 1), b >= 0]).hilbert_series() == 0


def test_polytopes_and_polyhedra_compare():
    triangle = gfb.polytope([a >= 0, b >= 0, a + b <= 1])
    quadrant = gfb.polyhedron([a >= 0, b >= 0])
    assert triangle < quadrant
    assert not quadrant <= triangle
    assert not gfb.polyhedron([a >= 0], [a, b]) <= quadrant
    assert type(triangle & quadrant) is type(quadrant & triangle) is gfb.Polytope
    assert quadrant.where(a + b <= 1) == triangle
    assert hash(quadrant.where(a + b <= 1)) == hash(triangle)


def test_printing():
    wedge = gfb.polyhedron([b >= a, b >= -a, b >= 2 * a - 3 * b])
    assert repr(wedge) == "<a cone in 2 variables with 3 inequalities, of dimension 2>"
    assert r"a - b \leq 0 \\ a + b \geq 0" in wedge._repr_latex_()
    with pytest.raises(AttributeError, match="a Polyhedron is immutable"):
        wedge.name = 1


QUADRANT, HALF = gfb.polyhedron([a >= 0, b >= 0]), gfb.polyhedron([a >= 0], [a, b])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: QUADRANT.generating_function([q, 1]), r"diverges .* direction \(0, 1\)"),
        (lambda: QUADRANT.generating_function([q, 1 / q]), r"diverges .* direction \(1, 1\)"),
        (lambda: QUADRANT.generating_function([q, -2]), "diverges"),
        (lambda: QUADRANT.generating_function([q, sympy.I]), "diverges"),
        (lambda: QUADRANT.generating_function([q, 0.5]), "must be exact"),
        (lambda: gfb.polyhedron([a >= -1]).generating_function([0]), "may be negative"),
        (lambda: HALF.generating_function([q, q]), "holds the line"),
        (lambda: HALF.hilbert_series(), "holds the line"),
        (HALF.hilbert_basis, "no pointed cone"),
        (HALF.triangulation, "no pointed cone"),
        (lambda: gfb.polyhedron([a >= 0, b >= 0]).hilbert_series([1, 0]), r"direction \(0, 1\)"),
        (lambda: gfb.cone([(1, 0), (0, 1)]).hilbert_series([1, -1]), r"direction \(0, 1\)"),
        (lambda: QUADRANT.hilbert_series(a / 2 + b), "whole degree"),
        (QUADRANT.where(a >= 1).dual, r"only a cone has a dual, .* vertex \(1, 0\)"),
        (QUADRANT.where(a <= -1).hilbert_basis, "is empty"),
        (lambda: gfb.cone([]), "must hold a vector"),
        (lambda: gfb.cone([(1, 0), (1,)]), "generator 1 has the shape"),
        (lambda: gfb.convex_hull([(0, 0)], rays=[(1,)]), "the rays have the shape"),
        (lambda: gfb.polytope([a >= 0]), "use gfb.polyhedron"),
        (lambda: gfb.polyhedron(A_ub=[[1]]), "go together"),
        (lambda: gfb.polyhedron(A_ub=[[1]], b_ub=[1, 2]), "must have 1 entries"),
        (
            lambda: gfb.polyhedron(A_ub=[[1]], b_ub=[1], A_eq=[[1, 1]], b_eq=[0]),
            "a column for each",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
