"""Each operation on f agrees with the same operation on the enumerated polynomial."""

import math
import operator
import pickle

import numpy as np
import pytest
import symengine
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Rational

import gfbirkhoff as gfb
from gfbirkhoff._generating.product import BlockSum
from tests.support import cases, enumerated, q, s, t, tau

B3 = gfb.birkhoff(3)
x, z = sympy.Symbol("x"), B3.generating_function().variables


def at_primes(expression, f):
    point = {variable: sympy.prime(k + 1) for k, variable in enumerate(f.variables)}
    return sympy.expand(sympy.sympify(expression).xreplace(point))


@st.composite
def combinations(draw):
    """Return a case, a combination of its functions, and the Laurent polynomial that it is."""
    case = draw(cases(3))
    variables = list(case.polytope.generating_function().variables)
    f, expected = 0, 0
    for _ in range(draw(st.integers(1, 3))):
        dilation, interior = draw(st.sampled_from([(2, False), (1, False), (3, True)]))
        own = case.polytope.generating_function(dilation, interior=interior)
        polynomial = enumerated(case, dilation, interior)
        for cell in draw(st.lists(st.sampled_from(case.cells), max_size=2)):
            own = own.restrict([cell])
            polynomial = polynomial.subs(variables[case.cells.index(cell)], 0)
        factor = draw(st.sampled_from([1, -1, q, Rational(2, 3), I]))
        factor *= draw(st.sampled_from(variables)) ** draw(st.sampled_from([0, 0, 1, 2]))
        f, expected = f + factor * own, expected + factor * polynomial
    return case, f, sympy.expand(expected)


@given(combinations())
def test_a_combination_has_every_form(made):
    _, f, expected = made
    assert isinstance(f, gfb.GeneratingFunction)
    assert sympy.expand(f.expand()) == expected
    for form in (f.to_sympy(), f.to_symengine(), sum(term.to_sympy() for term in f)):
        assert at_primes(form, f) == at_primes(expected, f)
    assert f.term_count == len(list(f))
    assert f.free_symbols >= expected.free_symbols
    assert pickle.loads(pickle.dumps(f)) == f
    assert f.equals(expected)
    assert not f.equals(expected + f.variables[0])
    assert sympy.expand(gfb.laurent_coefficient(f.exponential(), tau, 0)) == expected.xreplace(
        dict.fromkeys(f.variables, 1)
    )


@given(combinations(), st.data())
def test_coefficients_faces_and_derivatives(made, data):
    case, f, expected = made
    k, power = data.draw(st.integers(0, len(case.cells) - 1)), data.draw(st.integers(-1, 3))
    variable, other = f.variables[k], f.variables[k - 1]
    assert sympy.expand(f.coeff(variable, power).expand()) == expected.coeff(variable, power)
    if other != variable:
        twice = sympy.expand(expected.coeff(variable, 2).coeff(other))
        assert sympy.expand(f.coeff(variable**2 * other).expand()) == twice
    face = expected.subs(variable, 0)
    assert sympy.expand(f.restrict([case.cells[k]]).expand()) == face
    assert at_primes(gfb.laurent_coefficient(f.degenerate([case.cells[k]]), s, 0), f) == at_primes(
        face, f
    )
    assert at_primes(f.diff(variable), f) == at_primes(expected.diff(variable), f)
    assert sympy.expand(f.subs({variable: 0, q: 5}) - face.subs(q, 5)) == 0
    for point in [(0,) * len(case.cells), *case.points(2)[:2]]:
        wanted = sympy.Poly(expected, *f.variables).coeff_monomial(point)
        assert f.coefficient(dict(zip(case.cells, point, strict=True))) == wanted


@given(cases(3), st.integers(1, 4))
def test_interior_points_and_stanleys_reciprocity(case, dilation):
    polytope = case.polytope
    inner = polytope.generating_function(interior=True)
    assert inner.subs(t, dilation).equals(enumerated(case, dilation, interior=True))
    mirrored = (
        polytope.generating_function()
        .to_sympy()
        .xreplace({t: -t} | {v: 1 / v for v in inner.variables})
    )
    assert inner.equals((-1) ** polytope.dimension * mirrored)
    count = polytope.count_lattice_points(dilation, interior=True)
    assert polytope.count_lattice_points(t, interior=True).subs(t, dilation) == count
    assert inner.subs(dict.fromkeys(inner.variables, 1)).subs(t, dilation) == count


def test_equality_is_by_how_they_were_made():
    f, g = B3.generating_function(), gfb.face(["111"] * 3).generating_function()
    facet = f.restrict([(0, 0)])
    assert (f, hash(f), f - facet + facet, 2 * f / 2, f.subs(t, 2)) == (
        g,
        hash(g),
        f,
        f,
        B3.generating_function(2),
    )
    others = [B3.generating_function(root=1), B3.generating_function(2), facet, 2 * f, f * z[0, 0]]
    others += [B3.generating_function(interior=True), B3.face([(0, 0)]).generating_function()]
    assert len({f, *others}) == 1 + len(others)
    assert [f.equals(other) for other in others] == [True] + [False] * 6
    assert (facet.polytope, facet.t, (2 * f).polytope) == (B3.face([(0, 0)]), t, B3)
    assert ((f - facet).polytope, (f + f.subs(t, 1)).t) == (None, None)
    assert (q * f).free_symbols == (q * f).to_sympy().free_symbols == {q, t, *z}


def test_equals_by_evaluation():
    f = B3.generating_function()
    positive = f - f.restrict([(0, 0)])
    # A square with a positive corner has a positive diagonal or antidiagonal through it.
    assert not positive.equals(f.subs(t, t - 1) * z[0, 0] * z[1, 1] * z[2, 2])
    assert B3.generating_function(interior=True).equals(f.subs(t, t - 3) * math.prod(z))
    assert f.subs(t, 10**40).equals(f.to_sympy().xreplace({t: 10**40}))
    assert not f.subs(t, 2).equals(f.subs(t, 2).to_sympy() + Rational(1, 10**80))
    assert (sympy.sqrt(2) * f).equals(sympy.sqrt(2) * f.to_sympy())
    with pytest.raises(ValueError, match="cannot decide"):
        f.equals((sympy.sin(x) ** 2 + sympy.cos(x) ** 2) * f.to_sympy())


def test_an_emptied_interior_stays_empty():
    assert (
        B3.generating_function(6, interior=True).restrict([(0, 0)]).restrict([(1, 1)]).expand() == 0
    )


def test_the_symbols_of_coefficients():
    g, ones = B3.generating_function(2), sympy.ones(3)
    first, second, zero = sympy.Dummy("q"), sympy.Dummy("q"), sympy.Symbol("c", zero=True)
    assert ((first + second + q) * g).subs({first: 1, second: 2}).subs(z, ones) == 21 * (q + 3)
    assert g.subs(sympy.Dummy("z_0_0"), 0) == g
    assert (zero * g + g).equals(g.expand() + zero)
    assert B3.generating_function(zero).equals(1)
    assert (q ** (t + 1) * sympy.exp(2 * x) * g).equals(q * q**t * sympy.exp(x) ** 2 * g.to_sympy())
    for scaled in (0.5 * g, g / 2.0, (q * g).subs(q, 0.5)):
        assert scaled.subs(z, ones) == sympy.Float(10.5)
    assert g.subs(z[0, 0], sympy.floor(q)) == g.expand().subs(z[0, 0], sympy.floor(q))


def test_the_terms_without_a_monomial():
    g = B3.generating_function(2)
    for monomial in (z[0, 0] * z[1, 1], z[0, 0] ** 2):
        assert g.coeff(monomial, 0).expand() == g.expand().coeff(monomial, 0)


def test_functions_of_different_shapes():
    small, large = (gfb.birkhoff(n).generating_function(1).restrict([(0, 1)]) for n in (2, 3))
    flows = [gfb.flow([(0, 1)] * k, [1, -1]).generating_function(2) for k in (2, 3)]
    for first, second in ((small * z[1, 0], large), flows):
        assert (first + second).expand() == first.expand() + second.expand()
    assert (z[2, 2] * small).expand() == z[2, 2] * small.expand()
    assert (small + flows[0]).expand() == small.expand() + flows[0].expand()
    assert not small.equals(flows[0])


def test_comparisons_and_lazy_arithmetic_build_no_term(monkeypatch):
    monkeypatch.setattr(BlockSum, "__iter__", None)
    f, g = (gfb.birkhoff(12).generating_function(root=root) for root in (0, 1))
    strangers = [
        x,
        sympy.S(2),
        sympy.S.Half,
        sympy.Float(2),
        x + 1,
        sympy.Matrix([1]),
        sympy.Poly(x),
    ]
    for other in [*strangers, symengine.Symbol("x"), symengine.Integer(2), 2, None, g]:
        assert (other == f, f == other, other != f, f in [other]) == (False, False, True, False)
    for factor in (x, z[0, 0] / 2, sympy.S(2), symengine.Symbol("x"), np.int64(2), 0.5):
        assert factor * f == f * factor == f / (1 / sympy.sympify(factor, rational=True))
    assert operator.mul(x, f) - x * f == 0 * f == sum([f, g]) - g - f
    assert sympy.S.Zero + f == +f == -(-1 * f)
    assert f.equals(g)


@pytest.mark.parametrize(
    "operation", [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
)
def test_other_arithmetic_gives_sympy(operation):
    f = gfb.birkhoff(2).generating_function(1)
    whole, other = f.expand(), z[0, 0] / (1 - z[0, 0]) + 2
    for result, expected in (
        (operation(f, other), operation(whole, other)),
        (operation(other, f), operation(other, whole)),
    ):
        assert (type(result), result.doit()) == (type(expected), expected)
    assert operation(f, symengine.sympify(other)) == operation(f, other)
    with pytest.raises(TypeError):
        operation(f, "x")


def test_at_home_in_sympy():
    f, g = B3.generating_function(), B3.generating_function(2)
    polynomial, point = g.expand(), [Rational(sympy.prime(k + 1)) for k in range(9)]
    assert sympy.lambdify(list(z), g, "sympy")(*point) == g.subs(z, sympy.Matrix(3, 3, point))
    assert sympy.lambdify([t, *z], f)(2, *map(float, point)) == pytest.approx(
        float(at_primes(polynomial, g))
    )
    assert sympy.Poly(g, *z) == sympy.Poly(polynomial, *z)
    assert sympy.expand(g) == sympy.cancel(g) == polynomial
    with pytest.warns(gfb.PoleWarning):
        assert sympy.Matrix([f, g]).doit() == sympy.Matrix([f.to_sympy(), polynomial])
    assert (symengine.Symbol("x") - f).equals(x - f.to_sympy())
    small = gfb.birkhoff(2).generating_function(2)
    assert sympy.diff(small, z[0, 0], 2).equals(sympy.diff(small.to_sympy(), z[0, 0], 2))
    assert sympy.series(small, z[0, 0], 0, 1).removeO() == small.coeff(z[0, 0], 0).expand()
    assert small.together().equals(small.to_sympy().together())
    for text in (repr(f - f.restrict([(0, 0)])), sympy.latex(f - 2 * g)):
        assert "terms" in text
        assert "+ -" not in text


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda f: f.coefficient(sympy.eye(3)), ValueError, "integer t"),
        (lambda f: f.subs(t, 1).coeff(2 * z[0, 0]), ValueError, "monomial"),
        (lambda f: (f / z[0, 0]).restrict([(0, 0)]), ValueError, "divided by z_0_0"),
        (lambda f: (f / z[0, 0]).subs(z[0, 0], 0), ValueError, "divided by z_0_0"),
        (lambda f: (f / x).subs(x, 0), ValueError, "finite"),
        (lambda f: f / 0, ZeroDivisionError, "zero"),
        (lambda f: f.equals("f"), TypeError, "not text"),
        (lambda f: f.diff("t"), TypeError, "not text"),
        (lambda f: B3.generating_function(0, interior=True), ValueError, "at least 1"),
    ],
)
def test_bad_calls(call, error, message):
    with pytest.raises(error, match=message):
        call(B3.generating_function())
