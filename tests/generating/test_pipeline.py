"""The paper's pipeline typed by hand: derivatives, slices and series of f itself."""

import warnings

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Matrix, Rational, exp

import gfbirkhoff as gfb
from gfbirkhoff._generating.product import BlockSum, LimitSum
from tests.support import cases, enumerated, known, poly, q, s, t, tau

u, v = sympy.symbols("u v")
B3 = gfb.birkhoff(3)
f = B3.generating_function()
z = f.variables
a, one = z[0, 0], dict.fromkeys(z, 1)


def diagonals(n):
    return Matrix(n, n, lambda i, j: u ** int(i == j) * v ** int(i + j == n - 1))


@pytest.fixture
def no_terms(monkeypatch):
    monkeypatch.setattr(BlockSum, "__iter__", None)


@st.composite
def derived(draw):
    """Return a case, whether it is the interior, and a derivative and a slice of a function."""
    case, interior = draw(cases(3)), draw(st.sampled_from([False, False, True]))
    entries = st.sampled_from([1, q, u, q * u, q**2, 2 * u, -1, u / q, 0]).map(sympy.sympify)
    point = {each: draw(entries) for each in case.polytope.generating_function().variables}
    order, power = draw(st.integers(0, 2)), draw(st.sampled_from([None, 1, 2, 0]))
    at = draw(st.sampled_from([q, 1, 2, -1, 1 + v]))

    def operation(e):
        e = e.xreplace(point).diff(q, order)
        if power is not None:
            e = (e if isinstance(e, gfb.GeneratingFunction) else e.expand()).coeff(u, power)
        return e.xreplace({q: sympy.sympify(at)})

    return case, interior, operation


@pytest.mark.usefixtures("each_way")
@given(derived())
def test_each_way_gives_derivatives_and_slices(made):
    case, interior, operation = made
    result = operation(case.polytope.generating_function(3, interior=interior))
    assert sympy.cancel(result.doit() - operation(enumerated(case, 3, interior))) == 0


@given(derived())
def test_their_formulas_hold_for_each_t(made):
    case, interior, operation = made
    with warnings.catch_warnings(action="ignore", category=gfb.PoleWarning):
        formula = operation(case.polytope.generating_function(interior=interior)).doit()
    point = {q: Rational(3, 5), u: Rational(7, 2), v: Rational(1, 11)}
    for dilation in range(interior, 4):
        expected = operation(enumerated(case, dilation, interior))
        assert formula.subs(t, dilation).subs(point) == expected.subs(point)


def test_the_mean_and_the_variance_as_in_a_textbook():
    traces = f.at(sympy.ones(3) + (q - 1) * sympy.eye(3))
    mean = (traces.diff(q) / traces).subs(q, 1)
    variance = (traces.diff(q, 2) / traces).subs(q, 1) + mean - mean**2
    cumulants = gfb.laurent(sympy.log(traces.subs(q, exp(tau))), tau, 3)
    assert sympy.cancel(mean) == cumulants.coeff(tau) == t
    assert sympy.cancel(variance - 2 * cumulants.coeff(tau, 2)) == 0
    assert sympy.limit((traces - traces.subs(q, 1)) / (q - 1), q, 1) == traces.diff(q).subs(q, 1)
    sample = [sum(m[k][k] for k in range(3)) for m in B3.lattice_points(4)]
    assert variance.subs(t, 4) == Rational(sum((each - 4) ** 2 for each in sample), len(sample))


@pytest.mark.usefixtures("no_terms")
def test_counts_and_moments_of_large_polytopes():
    polytope = gfb.birkhoff(7)
    large, x = polytope.generating_function(), polytope.variables
    rewritten = large.at(Matrix(7, 7, lambda i, j: exp(tau * (i * j + i))))
    count = poly(known("birkhoff")["ehrhart"]["7"]).as_expr()
    assert gfb.laurent_coefficient(rewritten, tau, 0) == count
    ones = dict.fromkeys(large.variables, 1)
    assert large.diff(a).subs(ones) == (count * t / 7).expand()
    assert large.diff(a, 2).subs(ones) == polytope.sum(x[0, 0] * (x[0, 0] - 1))
    corners = large.at(sympy.ones(7)[:, :-1].row_join(Matrix([exp(tau), *[1] * 6])))
    assert gfb.laurent_coefficient(corners, tau, 2) == polytope.sum(x[0, 6] ** 2 / 2)


@pytest.mark.usefixtures("no_terms")
def test_the_limit_is_the_lazy_function_of_the_face():
    polytope = gfb.birkhoff(8)
    large, face = polytope.generating_function(), polytope.face([(0, 0), (1, 2)])
    degenerate = large.at({(0, 0): s, (1, 2): s**2})
    assert gfb.laurent_coefficient(degenerate, s, 0) == face.generating_function()
    assert sympy.limit(degenerate, s, 0) == degenerate.subs(s, 0) == face.generating_function()
    assert sympy.limit(sympy.sin(s) * degenerate, s, 0) == 0
    assert f.at(dict.fromkeys(z[0, :], s)).coeff(s, 0) == sympy.KroneckerDelta(t, 0)


def test_the_readmes_check_of_the_face_can_fail(monkeypatch):
    facet = B3.face([(0, 0)]).generating_function()
    assert facet.equals(f.restrict([(0, 0)]).to_sympy())
    terms = LimitSum.__iter__
    monkeypatch.setattr(LimitSum, "__iter__", lambda self: iter([*terms(self)][1:]))
    assert not facet.equals(f.restrict([(0, 0)]).to_sympy())


@pytest.mark.parametrize("dilation", [3, 300, 600])
def test_the_magic_squares_of_order_three(dilation):
    """MacMahon: there are 2k² + 2k + 1 with the line sum 3k."""
    k, both = dilation // 3, B3.generating_function(dilation).subs(z, diagonals(3))
    assert both.coeff(u, dilation).coeff(v, dilation) == 2 * k**2 + 2 * k + 1


def test_a_coefficient_does_not_depend_on_the_size():
    polytope = gfb.birkhoff(4)
    for dilation in (2, 4):
        marked = polytope.generating_function(dilation).subs(a, q)
        expected = sum(m[0][0] == 1 for m in polytope.lattice_points(dilation))
        assert marked.coeff(q, 1).subs(dict.fromkeys(marked.free_symbols, 1)) == expected
    assert (type(marked), expected) == (gfb.GeneratingFunction, 3340)
    # Normaliz 3.9.4 counts as many magic squares of order 4.
    magic = polytope.generating_function(5).at(diagonals(4))
    assert magic.coeff((u * v) ** 5) == gfb.laurent_coefficient(magic, (v, u), (5, 5)) == 1904


@pytest.mark.parametrize(
    "operation",
    [
        lambda e: gfb.laurent_coefficient(e, a, 1),
        lambda e: gfb.laurent_coefficient(e / a**2, a, -1),
        lambda e: gfb.laurent_coefficient(e * e, a, 2, at=1),
        lambda e: gfb.laurent(1 / e, a, 2).removeO(),
        lambda e: gfb.laurent(e.xreplace({a: sympy.sin(q) / (1 - q)}) / q, q, 2).removeO(),
        lambda e: sympy.series(e, a, 2, 2).removeO(),
        lambda e: sympy.series(1 / e, a, 0, 2).removeO(),
        lambda e: sympy.limit((e**2 - e.subs(a, 0) ** 2) / a, a, 0),
        lambda e: sympy.expand(e.xreplace({a: 1 + q})).coeff(q, 1),
    ],
)
def test_series_for_a_symbolic_t(operation):
    point = {each: sympy.prime(k + 1) for k, each in enumerate([*z, q])}
    expected = operation(B3.generating_function(2).expand())
    assert operation(f).subs(t, 2).subs(point) == expected.subs(point)


def test_series_that_need_the_terms():
    g = B3.generating_function(2)
    for function in (g, B3.generating_function(40)):
        top = function.coeff(a, function.t)
        assert top.equals(gfb.laurent_coefficient(function, a, function.t, at=sympy.oo))
    inverse = g.at(sympy.ones(3) / q)
    assert gfb.laurent(inverse, q, 0).removeO() == 21 / q**6
    assert gfb.laurent_coefficient(q**8 * inverse, q, 2) == 21
    assert gfb.cancel(g * g + 1) == (g * g + 1).expand()


def test_a_sum_with_a_polynomial_keeps_its_terms():
    g = (a + u) * B3.generating_function(1) + a**2 + 5
    expected = g.expand()
    assert g.term_count == len(list(g)) == 19
    assert gfb.cancel(sum(term.to_sympy() for term in g)) == expected
    assert gfb.laurent_coefficient(g.exponential(), tau, 0) == expected.subs(one)
    assert g.restrict([(0, 0)]).expand() == expected.subs(a, 0)
    points = sympy.zeros(3), sympy.eye(3), sympy.diag(2, 1, 1)
    assert [*map(g.coefficient, points)] == [5, u, 1]
    assert g.diff(a).equals(expected.diff(a))
    assert not g.diff(a).equals(expected.diff(a) + 1)
