"""f as an expression of SymPy: each verb gives what it gives for the enumerated polynomial."""

import copy
import functools
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Matrix, Poly, Rational, Sum, exp, oo, sin
from sympy.vector import CoordSys3D

import gfbirkhoff as gfb
from gfbirkhoff._generating.product import BlockSum
from tests import chains
from tests.support import enumerated, q, s, t, table_case

x, u = sympy.symbols("x u")
SQUARES = table_case([1] * 3, [1] * 3, [[1] * 3] * 3)
f, g = (SQUARES.polytope.generating_function(dilation) for dilation in (t, 2))
polynomial, z = enumerated(SQUARES, 2), f.variables
a, b, one = z[0, 0], z[1, 1], dict.fromkeys(z, 1)
EHRHART = (t**4 + 6 * t**3 + 15 * t**2 + 18 * t + 8) / 8
NEAR_ONE = [1 + 0.0001 * k for k in (1, 5, 2, 9, 4, 17, 30, 3, 11)]
SEGMENT = gfb.birkhoff(2).generating_function().at([[q, 1], [1, 1]])
AXES = CoordSys3D("N")
DERIVED = [
    f,
    f + 1,
    (a + x) * f - g / 2.0,
    f.diff(a, b),
    f.at({a: q, b: exp(q)}).diff(q),
    f.coeff(a, 1),
    f.restrict([(0, 0)]),
    f - f,
    gfb.face(["10", "10"]).generating_function(),
]


def test_random_chains_of_verbs():
    ends = chains.run_chains(100, 19)
    assert {chain: end for chain, end in ends.items() if end[0].isupper()} == {}
    assert list(ends.values()).count("agreed") >= 80


def test_a_chain_notices_a_wrong_value(monkeypatch):
    monkeypatch.setattr(gfb.GeneratingFunction, "_eval_derivative", lambda self, x: self)
    given = chains.Given(a, b, q, sympy.S.One, 1, one)
    end = chains.outcome(SQUARES, 2, False, [("diff", given)], ("nothing", given), 0)
    assert end.startswith("WRONG")


@pytest.mark.parametrize("function", DERIVED, ids=range(len(DERIVED)))
def test_a_node_is_rebuilt_from_its_arguments(function):
    names = vars(sympy) | {"GeneratingFunction": gfb.GeneratingFunction}
    assert isinstance(function, gfb.GeneratingFunction)
    for again in (
        function.func(*function.args),
        pickle.loads(pickle.dumps(function)),
        copy.deepcopy(function),
        eval(sympy.srepr(function), names),
    ):
        assert (again, hash(again), again.args) == (function, hash(function), function.args)
    assert function.free_symbols <= function.atoms(sympy.Symbol)


def test_the_arguments_are_t_and_the_values():
    assert {t, *z} < set(f.args)
    assert {2, q, b} < set(g.at({(0, 0): q}).args)
    assert (f + g) * f == (g + f) * f
    assert f.at({a: q}) == f.at({(0, 0): q}) == f.xreplace({a: q}) == f.subs(a, q)
    assert f.at(z) == f.at({}) == f


@pytest.mark.parametrize(
    "verb",
    [
        lambda e: e.evalf(subs=one),
        lambda e: sympy.N(e * e, 30, subs=one),
        lambda e: e.evalf(subs={a: 2}),
        lambda e: e.diff(a).subs(one),
        lambda e: e.diff(a, b).subs(one),
        lambda e: e.diff(z).subs(one),
        lambda e: [(e + 1).subs(one), (e * e).subs(one), Matrix([e, e]).subs(one)],
        lambda e: [e.xreplace(one), e.subs(one, simultaneous=True), sin(e + e**2).subs(one)],
        lambda e: (e / (2 - a)).subs(one, simultaneous=True),
        lambda e: [e.subs(a**2, 0), e.xreplace({a**2: 0}), e.subs(a * b, q)],
        lambda e: (e + 1).coeff(a, 1).expand(),
        lambda e: [(x + 1).subs(x, e).coeff(a, k).expand() for k in (0, 1)],
        lambda e: [sympy.Add(e, e).coeff(a).expand(), (2 * x).subs(x, e).coeff(a).expand()],
        lambda e: (e.xreplace(one | {a: q}) / e).subs(one).coeff(q, 1),
        lambda e: [e.as_coefficients_dict(a)[a], e.as_coefficients_dict()[z[2, 2]]],
        lambda e: ((a + x) * e).expand().coeff(a, 2),
        lambda e: [e.coeff(x) == 0, (e + 3 * x).coeff(x), e.coeff(a, n=2).expand()],
        lambda e: (sympy.pi * e + 1).expand().coeff(sympy.pi),
        lambda e: [e.is_polynomial(*z), (e / a).expand().is_polynomial(a), e.as_poly(*z)],
        lambda e: [sympy.total_degree(e), Poly(e + 1, *z), Poly(e**2, *z), sympy.expand(e * e)],
        lambda e: [e.factor(), sympy.simplify(e), sympy.apart(e, a), e.collect(a)],
        lambda e: [sympy.cancel(e * e / (2 * e)).expand(), sympy.factor((a + 1) * e)],
        lambda e: [sympy.integrate(e, (a, 0, 1)), sympy.integrate(e * exp(a), a).expand()],
        lambda e: sympy.solve(e.xreplace(one | {a: a}), a),
        lambda e: [sympy.limit(e, a, 1), sympy.limit(e / a**2, a, oo), sympy.series(e, a, 0, 2)],
        lambda e: [entry.expand() for entry in np.array([1, 2]) * e],
        lambda e: [(Matrix([1, 2]) * e).expand(), Matrix([[e, 1], [a, 2]]).det().expand()],
        lambda e: sympy.lambdify(z, e, cse=True)([1] * 9),
        lambda e: [sympy.mathml(e), sympy.ccode(e).strip("()"), e.doit()],
        lambda e: sympy.Eq(e, polynomial).simplify(),
        lambda e: [sympy.gcd(e, a + 1), sympy.lcm(e, a + 1), sympy.gcd((a + b) * e, e**2)],
        lambda e: [(e % 2).subs(one), sympy.symmetrize(e.xreplace(one | {a: q}))],
        lambda e: sympy.dsolve(sympy.Function("y")(q).diff(q) - e.xreplace(one | {a: q})),
        lambda e: sympy.plot(e.xreplace(one | {a: q}), (q, 0, 1), show=False)[0].get_points()[1][
            -1
        ],
        lambda e: [
            (e * sympy.Quaternion(1, 2, 3, 4)).c.expand(),
            (e * AXES.i).dot(AXES.i).expand(),
        ],
        lambda e: [(e + sin(a)).coeff(sin(a)), (e + x * sin(a)).coeff(x)],
    ],
)
def test_a_verb_gives_what_it_does_for_the_polynomial(verb):
    assert verb(g) == verb(polynomial)


def test_values_may_arrive_in_any_order():
    for order in (list(z), list(z)[::-1]):
        assert functools.reduce(lambda e, each: e.subs(each, 1), order, f) == EHRHART.expand()
    assert f.at(sympy.ones(3)).subs(t, 2) == f.xreplace(one | {t: 2}) == 21
    assert (f * f).subs(one).expand() == (EHRHART**2).expand()
    with pytest.warns(UserWarning, match="no entry of a matrix"):
        assert (f / (1 + a)).subs(z, sympy.ones(3)) == f / (1 + a)
    assert f.subs(a, 0).subs(one).subs(t, 2) == polynomial.subs(a, 0).subs(one)
    assert sympy.posify(f)[0].has(gfb.GeneratingFunction)
    assert f.evalf(subs={t: 50}) == f.subs(t, 50)


def test_only_a_polytopes_own_function_takes_a_chain_of_values_at_once():
    chain, swap = [(a, q), (q, 2)], {a: b, b: a}
    for verb in (lambda e: e + 1, lambda e: e.diff(b), lambda e: (a + b) * e):
        for pairs in (chain, swap):
            assert verb(g).subs(pairs).expand() == verb(polynomial).subs(pairs).expand()
    assert g.subs(swap) == polynomial.subs(swap, simultaneous=True)
    with pytest.warns(UserWarning, match="at once, so q stays"):
        assert g.subs(chain) == g.subs(chain, simultaneous=True) == polynomial.subs(a, q)


@pytest.mark.parametrize("dilation", [2, 13])
def test_sympys_own_sums_of_functions_keep_their_coefficients(dilation):
    """Past 5,000 lattice points, these coefficients are lazy."""
    function, points = f.subs(t, dilation), list(SQUARES.polytope.lattice_points(dilation))
    expected = sum(m[0][0] <= 1 and m[1][1] == 0 for m in points)
    for result in (
        gfb.laurent_coefficient(function / (1 - a), a, 1),
        gfb.laurent(function, a, 2).removeO().subs(a, 1),
    ):
        assert result.coeff(b, 0).subs(one) == expected
    assert Sum(f, (t, 1, 2)).doit(deep=False) == f.subs(t, 1) + g
    assert gfb.laurent(f, a, 3).coeff(a, 2) == f.coeff(a, 2)


def test_symbols_in_the_values_are_told_from_their_namesakes():
    real = sympy.Symbol("q", real=True)
    point, values = one | {a: q, b: real}, {q: 2, real: 3}
    assert g.at(point).subs(values) == polynomial.subs(point).subs(values)
    marked = g.at(one | {a: q})
    assert (marked.diff(real), marked.subs(real, 1), marked.subs("q", 1)) == (0, marked, 21)


def test_floats_keep_their_digits_near_the_poles_of_the_terms():
    exact = polynomial.xreplace(dict(zip(z, map(Rational, NEAR_ONE), strict=True)))
    assert sympy.lambdify(list(z), g)(*NEAR_ONE) == pytest.approx(float(exact), rel=1e-14)
    for modules in ("math", "numpy"):
        value = sympy.lambdify([t, *z], f, modules, cse=True)(2, *NEAR_ONE)
        assert (type(value), value) == (float, pytest.approx(float(exact), rel=1e-15))
    with mpmath.workdps(40):
        value = sympy.lambdify([t, *z], f, "mpmath")(2, *map(mpmath.mpf, NEAR_ONE))
        assert abs(value - exact) < 1e-38
    count = sympy.lambdify([t, a], f.subs(one | {a: a}))
    assert count(np.array([1, 2, 3]), 1).tolist() == [6, 21, 55]
    assert count(2, 1j) == complex(polynomial.subs(one | {a: sympy.I}))
    assert sympy.lambdify([t, *z], f, "sympy")(2, *z) == polynomial
    assert isinstance((g / 2 * g).subs(one), Rational)
    assert isinstance((0.5 * g * g).subs(one), sympy.Float)
    with pytest.warns(UserWarning, match="lose all digits"):
        sympy.ccode(f)


# SymPy first calls doit on the function with a plain t, and then throws that result away.
@pytest.mark.parametrize(
    "index",
    [
        pytest.param(t, marks=pytest.mark.filterwarnings("ignore")),
        sympy.Symbol("n", integer=True, nonnegative=True),
    ],
    ids=str,
)
def test_a_sum_over_t(index):
    expected = sum(x**k * enumerated(SQUARES, k) for k in range(3))
    assert Sum(x**index * f.subs(t, index), (index, 0, 2)).doit() == expected.expand()
    assert Sum(f.subs(t, index), (index, 0, 2)).doit() == expected.subs(x, 1)


def test_a_symbolic_t_stays_free_of_poles():
    quotient = f.diff(a) / f
    assert sympy.simplify(quotient) == sympy.expand(quotient) == sympy.cancel(quotient) == quotient
    assert sympy.simplify(sin(f * f) + f) == sin(f * f) + f
    assert sympy.simplify(f / (5 + g)).subs(one).subs(t, 1) == Rational(6, 26)
    assert sympy.simplify(g * g - sympy.expand(polynomial**2)) == 0
    assert sympy.integrate(x * f, (x, 0, 2)).subs(one).expand() == 2 * EHRHART.expand()
    assert sympy.solve(x * f - 1, x) == [1 / f]
    assert sympy.solve(f / x - 1, x) == [f]
    with pytest.warns(gfb.PoleWarning):
        assert (f.doit(), f.diff(t).doit()) == (f.to_sympy(), f.to_sympy().diff(t))
    assert (f.is_polynomial(*z), f.as_poly(*z), (x * f).is_polynomial(x)) == (None, None, True)
    with pytest.raises(NotImplementedError):
        sympy.solve(f, a)


def test_what_cancels_is_gone():
    assert (g - g == 0, (g - g).is_zero, (g + 1) - g, (g + sin(a)) - g) == (True, True, 1, sin(a))
    assert (2 * f / f, f.diff(a, b) - f.diff(b, a), 2 * g**2 / g) == (2, 0, 2 * g)
    assert (a + b) * f - (a + b) * f == 0
    assert not f.coeff(a, 1).equals(0)


def test_an_empty_polytope_has_partial_fractions_for_a_symbolic_t():
    empty = gfb.birkhoff(2).face([(1, 0), (1, 1)]).generating_function()
    assert sympy.apart(empty, q) == 0


def test_assumptions_are_true_or_unknown():
    p, n = sympy.Symbol("p", positive=True), sympy.Symbol("n", integer=True)
    at_p, at_n = (f.at(sympy.ones(3) * value) for value in (p, n))
    assert (at_p.is_positive, at_p.diff(p).is_nonnegative, at_n.is_integer) == (True, True, True)
    # These are 0 at t = 0, may be negative, and are no integers.
    assert at_p.diff(p).is_positive is None
    assert f.at(sympy.ones(3) / p).diff(p).is_nonnegative is None
    assert (at_n.is_nonnegative, (at_n / 2).is_integer, f.is_real, f.is_zero) == (None,) * 4


def test_nothing_lazy_builds_a_term(monkeypatch):
    monkeypatch.setattr(BlockSum, "__iter__", None)
    large, other = (gfb.birkhoff(12).generating_function(root=root) for root in (0, 1))
    results = [large + 1, large * other, large.diff(a, b), large.at({a: q}), large.diff(a) / large]
    results += [large.coeff(a, 2), large.subs(a, 0), sympy.simplify(large**2), large.subs(t, 50)]
    assert len(set(results)) == len(results)
    for printer in (str, sympy.latex, sympy.pretty, sympy.srepr):
        assert all(printer(result) for result in results)


def test_a_sum_with_another_function_is_sympys_own():
    total, plain = g + sin(a), sympy.Add._from_args((g + sin(a)).args)
    assert (total, plain, hash(total), total.compare(plain)) == (plain, total, hash(plain), 0)
    assert pickle.loads(pickle.dumps(total)) == total
    assert b"expression" not in pickle.dumps(total)
    with pytest.warns(UserWarning, match="use its own collect"):
        assert sympy.collect(g, a, evaluate=False) == {1: g}
    with pytest.warns(UserWarning, match="use solve"), pytest.raises(ValueError, match="nonlinear"):
        sympy.linsolve([g * x - 1], x)
    assert sympy.solve([g * x - 1], x) == {x: 1 / polynomial}
    assert g.collect(a, evaluate=False) == sympy.collect(polynomial, a, evaluate=False)


def test_an_integer_t_prints_its_monomials_if_they_are_few():
    assert str(f.subs(t, 1)) == str(enumerated(SQUARES, 1))
    assert str(f.subs(t, 3)) == "Sum(z**M, M in 3*B_3)  (18 terms)"


def test_printing_names_the_sum():
    assert str(f.diff(a, 2) / f) == (
        "Sum(M_0_0*z**M*(M_0_0 - 1)/z_0_0**2, M in t*B_3)/Sum(z**M, M in t*B_3)"
    )
    assert str((f - 1) * g) == "(Sum(z**M, M in t*B_3) - 1)*Sum(z**M, M in 2*B_3)"
    sliced = f.subs(t, t + 1).at([[q * u, u, 1], [1, q, 1], [1, 1, 1]]).coeff(q, 2)
    assert str(sliced) == "Sum(u**(M_0_0 + M_0_1), M in (t + 1)*B_3, M_0_0 + M_1_1 = 2)"
    assert sympy.latex(f**2) == r"\left(\sum_{\substack{M \in t\,B_{3}}} z^{M}\right)^{2}"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: (g + sin(a)).coeff(a), ValueError, "larger sum"),
        (lambda: (g + g**2).coeff(a), ValueError, "larger sum"),
        (lambda: (g + sin(a)).coeff(a, 0), ValueError, "larger sum"),
        (lambda: (2 * (f + sin(a))).coeff(a * b), ValueError, "larger sum"),
        (lambda: (g + sin(a) + x).as_independent(a)[1].coeff(b, 0), ValueError, "larger sum"),
        (lambda: sympy.Add._from_args((g, sin(a))).coeff(a), ValueError, "larger sum"),
        (lambda: sympy.Array([g]), TypeError, "call expand first"),
        (lambda: sympy.derive_by_array(g, [a]), TypeError, "call expand first"),
        (lambda: f.at({a: exp(q)}).coeff(q), ValueError, "Laurent polynomial in q"),
        (lambda: (f / (1 - q)).coeff(q), ValueError, "Laurent polynomial in q"),
        (lambda: f.coeff(t), ValueError, "Laurent polynomial in t"),
        (lambda: f.subs(a**2, 0), ValueError, "needs an integer t"),
        (lambda: gfb.GeneratingFunction(SQUARES.polytope, t), TypeError, "generating_function of"),
        (lambda: gfb.laurent(f.at({a: 1 / q}), q, 0), ValueError, "pole at q = 0 has no bound"),
        (lambda: f.at(dict.fromkeys(z, 1) | {a: 1 / q}).series(q), NotImplementedError, "on t"),
        (lambda: sympy.limit((SEGMENT - 1 - q) / q**2, q, 0), NotImplementedError, None),
        (lambda: f.at({q: 1}), ValueError, "one of the variables"),
        (lambda: f.at([1, 2]), TypeError, "must be a sequence"),
        (lambda: f.at({a: "q"}), TypeError, "not text"),
        (lambda: f.xreplace({a: oo}), ValueError, "finite"),
        (lambda: f.xreplace({t: Rational(1, 2)}), TypeError, "t must be an integer"),
        (lambda: f.at({a: 1 / q}).subs(q, 0), ValueError, "divided by q"),
        (lambda: f.at({a: 1 / q}).diff(q).subs(q, 0), ValueError, "not finite"),
        (lambda: f.at({a: q}).restrict([(0, 0)]), ValueError, "has a value already"),
        (lambda: f.diff(a).exponential(), ValueError, "terms of f itself"),
        (lambda: list(f.at({a: q})), ValueError, "terms of f itself"),
        (lambda: sympy.limit(f.at({a: s}), s, oo), NotImplementedError, "depends on t"),
    ],
)
def test_what_cannot_be_done_says_so(call, error, message):
    with pytest.raises(error, match=message):
        call()
