import math
import pickle
from fractions import Fraction
from itertools import islice

import pytest
import symengine
import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._engines.cones import todd_sum
from gfbirkhoff._geometry.frames import ConeReader
from tests.support import cases, flat, s, t, tau

B3 = gfb.birkhoff(3)
# The example of section 4 of the paper: the matrices W at the identity, with the last row as root.
PAPER_RAYS = [
    ["-1 1 0|1 -1 0|0 0 0", "-1 0 1|1 -1 0|0 1 -1", "0 0 0|0 -1 1|0 1 -1", "0 0 0|-1 1 0|1 -1 0"],
    ["-1 0 1|0 0 0|1 0 -1", "-1 1 0|1 -1 0|0 0 0", "-1 1 0|0 -1 1|1 0 -1", "1 -1 0|0 0 0|-1 1 0"],
    ["-1 1 0|0 0 0|1 -1 0", "-1 0 1|0 0 0|1 0 -1", "0 0 0|1 -1 0|-1 1 0", "0 0 0|0 -1 1|0 1 -1"],
]


def monomial(z, point):
    return math.prod(base**k for base, k in zip(z, point, strict=True))


def at_primes(f):
    """Distinct primes make no denominator vanish."""
    return {z: sympy.prime(k + 1) for k, z in enumerate(f.variables)}


def value(expression, point):
    return sympy.sympify(symengine.sympify(expression).subs(point))


def test_the_papers_example():
    f = B3.generating_function(root=2)
    terms = [term for term in f if term.vertex == ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    rays = [[tuple(map(int, ray.replace("|", " ").split())) for ray in cone] for cone in PAPER_RAYS]
    assert {frozenset(map(flat, term.rays)) for term in terms} == set(map(frozenset, rays))
    apex = sympy.prod(f.variables[k, k] ** t for k in range(3))
    products = {apex / sympy.prod(1 - monomial(f.variables, ray) for ray in cone) for cone in rays}
    assert {term.to_sympy() for term in terms} == products < set(f.to_sympy().args)


@pytest.mark.parametrize("polytope", [gfb.birkhoff(4), gfb.cry(5)], ids=str)
def test_the_root_does_not_matter(polytope):
    functions = [polytope.generating_function(2, root=root) for root in (0, 1, 2, 3, None)]
    assert len({value(f, at_primes(f)) for f in functions}) == 1
    assert len({frozenset(f) for f in functions[:4]}) == 4
    assert [f.term_count for f in functions] == [len(list(f)) for f in functions]


def test_term_counts():
    assert gfb.birkhoff(12).generating_function().term_count == math.factorial(12) * 12**10
    assert gfb.cry(10).generating_function().term_count == 489_408
    assert gfb.cry(10).generating_function(root=9).term_count == 717_770_880
    assert len(next(iter(gfb.birkhoff(30).generating_function())).rays) == 29**2


@given(cases(), st.integers(0, 2))
def test_the_function_is_the_sum_over_the_lattice_points(case, dilation):
    f, points = (
        case.polytope.generating_function(dilation),
        case.points(dilation) if case.points() else [],
    )
    z = at_primes(f)
    expected = sum(monomial(z.values(), point) for point in points)
    assert value(f, z) == f.subs(z) == expected
    assert value(case.polytope.generating_function(), z | {t: dilation}) == expected
    assert f.expand() == sympy.Add(*(monomial(f.variables, point) for point in points))
    terms = list(f)
    assert f.term_count == len(terms)
    assert all(len(term.rays) == case.polytope.dimension for term in terms)
    assert case.polytope.verify(dilation)


@given(cases(), st.data())
def test_subs_on_poles_and_zeros(case, data):
    values = st.sampled_from([1, -1, 0, 2, Fraction(1, 2), sympy.I, s])
    f = case.polytope.generating_function(2)
    z = {variable: data.draw(values) for variable in f.variables}
    expected = sum(monomial(map(sympy.sympify, z.values()), point) for point in case.points(2))
    assert sympy.expand(f.subs(z) - expected) == 0


def test_partial_and_inexact_subs():
    f = B3.generating_function()
    z = f.variables
    assert isinstance(f.subs(t, 1), gfb.GeneratingFunction)
    assert gfb.cancel(f.subs([(t, 1), (z[0, 0], 0), (z[0, 1], 3)])) == f.subs(t, 1).expand().subs(
        {z[0, 0]: 0, z[0, 1]: 3}
    )
    assert float(f.subs({t: 2, **dict.fromkeys(z, 0.5)})) == pytest.approx(21 / 64)
    assert f.subs(t, 1).subs(z, [[s, 1, 1], [1, tau, 1], [1, 1, 1]]) == s * tau + s + tau + 3
    assert [f.subs(dict.fromkeys(z[0, :], 0)).subs(t, k) for k in (0, 1)] == [1, 0]
    with pytest.raises(gfb.TooLargeError):
        f.subs({t: 10**30, **dict.fromkeys(z, 2)})


def test_it_passes_into_sympy_and_symengine():
    f = gfb.birkhoff(2).generating_function(1)
    z = f.variables
    assert sympy.sympify(f) is f
    assert f.to_sympy() == sympy.sympify(symengine.sympify(f))
    assert sympy.cancel(f) == z[0, 0] * z[1, 1] + z[0, 1] * z[1, 0]
    assert sympy.cancel(sympy.diff(f, z[0, 0])) == z[1, 1]
    assert pickle.loads(pickle.dumps(f)).to_sympy() == f.to_sympy()


@given(cases(), st.data())
def test_coefficients(case, data):
    f, points = case.polytope.generating_function(2), case.points(2)
    point = list(data.draw(st.sampled_from(points or [(0,) * len(case.arcs)])))
    for term in islice(f, 1):
        for ray in data.draw(st.lists(st.sampled_from(term.rays), max_size=3)) if term.rays else ():
            point = [x - step for x, step in zip(point, flat(ray), strict=True)]
    point[0] += data.draw(st.sampled_from([0, 0, 0, 1]))
    assert f.coefficient(dict(zip(case.cells, point, strict=True))) == (tuple(point) in points)


@given(cases(), st.data())
def test_restrict_equals_the_faces_own_function(case, data):
    zeros = data.draw(st.lists(st.sampled_from(case.cells), max_size=3))
    face = case.polytope.face(zeros)
    f, direct = case.polytope.generating_function(2), face.generating_function(2)
    limit, z = f.restrict(zeros), at_primes(f)
    assert value(limit, z) == value(direct, z)
    assert all(len(term.rays) == face.dimension for term in limit)
    assert limit.term_count == len(list(limit))
    assert all(limit.coefficient(point) == 1 for point in islice(face.lattice_points(2), 3))
    assert gfb.laurent_coefficient(f.degenerate(zeros).subs(z), s, 0) == value(direct, z)


def test_careless_weights_keep_more_rays_and_the_same_function():
    zeros = [(0, 0), (0, 1), (1, 2), (0, 2)]
    limit = gfb.birkhoff(4).generating_function(2).restrict(zeros, dict.fromkeys(zeros, 1))
    face = gfb.birkhoff(4).face(zeros)
    assert max(len(term.rays) for term in limit) > face.dimension
    assert limit.expand() == face.generating_function(2).expand()
    assert limit.coefficient(next(face.lattice_points(2))) == 1


def test_an_empty_face_is_zero_even_at_dilation_zero():
    assert B3.generating_function(0).restrict([(0, 0), (0, 1), (0, 2)]).to_sympy() == 0


def test_the_exponential_rewrite():
    f = B3.generating_function()
    ehrhart = B3.ehrhart_polynomial().as_expr()
    c = sympy.Matrix(3, 3, sympy.symbols("c:9"))
    for vector in (None, c, [[1, 2, 4], [8, 16, 32], [64, 128, Fraction(1, 2)]]):
        rewritten = f.exponential(vector)
        assert isinstance(rewritten, symengine.Basic)
        assert gfb.laurent_coefficient(rewritten, tau, 0) == ehrhart
    assert all(
        power.args[0] == symengine.E or power.args[1].is_Integer
        for power in f.exponential().atoms(symengine.Pow)
    )
    c = sympy.Matrix(3, 3, lambda i, j: sympy.Symbol("c") ** (3 * i + j))
    # The next coefficient sums ⟨c, M⟩, and the mean of each cell is t/3.
    assert (
        sympy.expand(gfb.laurent_coefficient(f.exponential(c, s), s, 1) - ehrhart * t * sum(c) / 3)
        == 0
    )


def test_singular_rewrites_name_the_ray():
    f, square = B3.generating_function(), [(0, 0), (0, 1), (1, 0), (1, 1)]
    ray = r"the ray \(\(-?1, -?1, 0\), \(-?1, -?1, 0\), \(0, 0, 0\)\)"
    c = [[1, 2, 40], [3, 4, 500], [6000, 70000, 800000]]
    for call in (
        lambda: f.exponential(c),
        lambda: f.exponential(sympy.Matrix(c) * (s + 1)),
        lambda: f.todd_formula(4, c),
        lambda: f.degenerate(square, c),
        lambda: f.restrict(square, dict.fromkeys(square, 1)),
    ):
        with pytest.raises(ValueError, match=ray):
            call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: f.restrict([(0, 0)], {(0, 0): 0}), "positive"),
        (lambda f: f.degenerate([(0, 0)], {(0, 1): 1}), "missing"),
        (lambda f: f.exponential({(0, 0): 0.5}), "exact"),
        (lambda f: f.exponential(tau=t), "new symbol"),
        (lambda f: f.degenerate([(0, 0)], s=f.variables[0, 1]), "new symbol"),
        (lambda f: f.subs(sympy.Symbol("z_3_0"), 1), "z_3_0"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(B3.generating_function())


@pytest.mark.parametrize("damage", [lambda rays: rays[1:], lambda rays: [rays[1], *rays[1:]]])
def test_verify_fails_when_one_term_is_damaged(monkeypatch, damage):
    calls, rays = iter(range(10**6)), ConeReader.rays
    monkeypatch.setattr(
        ConeReader, "rays", lambda *args: (damage if next(calls) == 7 else list)(rays(*args))
    )
    with pytest.raises(ArithmeticError, match=r"generating function differs.* 21 lattice points"):
        B3.verify(2)


def test_verify_fails_when_the_polynomial_is_wrong(monkeypatch):
    monkeypatch.setattr(todd_sum.Modulus, "lift", lambda self, residue: 24)
    with pytest.raises(ArithmeticError, match="gives 31, and enumeration finds 21"):
        B3.verify(2)


def test_display():
    small, large = gfb.birkhoff(2).generating_function(), gfb.birkhoff(12).generating_function()
    assert sympy.sympify(repr(small)) == small.to_sympy()
    assert sympy.latex(small).count(r"\frac{z") > 2
    for text in (
        repr(large),
        sympy.latex(large),
        sympy.pretty(large, wrap_line=False),
        large._repr_latex_(),
    ):
        assert "29,658,516,531,078,758,400 terms" in text
        assert len(text) < 10_000
    assert "terms" in repr(gfb.birkhoff(300).generating_function())
    assert "terms" in repr(large.restrict([(0, 0)]))
    term = next(iter(small))
    assert (repr(term), sympy.latex(term)) == (str(term.to_sympy()), sympy.latex(term.to_sympy()))
