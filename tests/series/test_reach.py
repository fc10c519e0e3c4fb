"""What people type: compositions, error terms, other points, several variables, far indices."""

import itertools
import math
from itertools import combinations, permutations

import pytest
import symengine
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import E, Eq, I, O, Piecewise, Rational, atan, cos, exp, log, oo, sin, sqrt

import gfbirkhoff as gfb
from gfbirkhoff._engines.cones import todd_products
from gfbirkhoff._runtime import progress
from gfbirkhoff._series import parts, truncated
from tests.support import cases, s, t, tau

x, y, m = sympy.symbols("x y m")


@pytest.mark.parametrize(
    ("expression", "order", "expected"),
    [
        (sin(x + x**2), 4, x + x**2 - x**3 / 6),
        (sin(x + y), 2, sin(y) + x * cos(y)),
        (sympy.tan(x + y), 2, sin(y) / cos(y) + x / cos(y) ** 2),
        ((1 + x) ** (1 / x), 2, E - E * x / 2),
        (cos(sqrt(x)), 3, 1 - x / 2 + x**2 / 24),
        (sympy.atanh(sqrt(y * x)) / sqrt(y * x), 2, 1 + x * y / 3),
        (exp(sqrt(x)) + exp(-sqrt(x)), 2, 2 + x),
        (atan(x) / x**3, 2, x**-2 - Rational(1, 3)),
        (1 / (1 + x + O(x**3)), 2, 1 - x),
        (cos(x + O(x**3)), 4, 1 - x**2 / 2),
        # Lost precision, as reported against SymPy (10761, 14143), Pynac (226) and Sage (39886).
        (1 / (x**-2 + x**-3), 6, x**3 - x**4 + x**5),
        (log(1 + x) / log(1 - x), 3, -1 + x - x**2 / 2),
        ((cos(x) - sympy.sec(x)) ** -3, -3, -(x**-6) + x**-4 / 2),
        (
            (1 / sqrt(x * (1 / x - 4)) - x**-3) / (1 / sqrt(x * (1 / x - 4)) + 1),
            2,
            -(x**-3) / 2 + x**-2 / 2 + 1 / x + 3 + 15 * x / 2,
        ),
    ],
    ids=str,
)
def test_compositions(expression, order, expected):
    assert gfb.laurent(expression, x, order) == expected + O(x**order)
    if not expression.has(O):
        assert gfb.laurent(symengine.sympify(expression), x, order) == expected + O(x**order)


@pytest.mark.parametrize(
    ("expression", "order"),
    [
        (1 / (1 + x + O(x**3)), 4),
        (1 / (1 + x + O(x**3)), 400),
        (cos(x + O(x**3)), 5),
        (1 / (sin(x + O(x**3)) - sin(2 * x + O(x**3)) / 2), 0),
    ],
    ids=str,
)
def test_input_that_is_too_short(expression, order):
    with pytest.raises(ValueError, match=r"O\(...\) hides"):
        gfb.laurent(expression, x, order)


@pytest.mark.parametrize(
    ("expression", "at"),
    [
        (exp(x), 1),
        (1 / (x**2 - 4), -2),
        (log(x), y),
        (sympy.cot(x), sympy.pi),
        (atan(x), oo),
        (atan(x), -oo),
        (sqrt(x**2 + 1), -oo),
        ((1 + 1 / x) ** x, oo),
        (x * (log(x + 1) - log(x)), oo),
        (sqrt(x + 1) / sqrt(x), oo),
    ],
    ids=str,
)
def test_other_points_are_written_as_sympy_does(expression, at):
    ours, theirs = gfb.laurent(expression, x, 3, at=at), sympy.series(expression, x, at, 3)
    assert ours.getO() == theirs.getO()
    assert sympy.expand(ours.removeO() - theirs.removeO()) == 0
    assert gfb.laurent(ours, x, 2, at=at) == gfb.laurent(expression, x, 2, at=at)


def test_coefficients_at_other_points():
    assert gfb.laurent_coefficient(1 / (x**2 + 1), x, -1, at=I) == -I / 2
    for at in (oo, -oo, math.inf):
        assert [gfb.laurent_coefficient(x**2 / (x - 3), x, k, at=at) for k in (2, 1, 0, -1)] == [
            0,
            1,
            3,
            9,
        ]
    assert gfb.laurent_coefficient(1 / (x * y - 1), (x, y), (-1, 1), at=(1 / y, 1)) == -1


@pytest.mark.parametrize(
    ("arguments", "at", "error", "message"),
    [
        ((exp(-x), x, 0), oo, ValueError, "essential singularity"),
        ((log(x), x, 0), oo, ValueError, "branch point"),
        ((sqrt(x + 1), x, 0), oo, ValueError, "branch point"),
        ((x + O(y), x, 0), 0, ValueError, "no error term at x = 0"),
        ((x + O(x**2), x, 0), 1, ValueError, "no error term at x = 1"),
        ((x, x, 0), x, ValueError, "at must not hold"),
        ((x, x, 0), 0.5, ValueError, "at must be exact"),
        ((x, x, 0), "oo", TypeError, "not text"),
        ((x, (x, y), (0,)), 0, ValueError, "one length"),
        ((x, (x, y), 0), 0, TypeError, "k must be a sequence"),
        ((x, (x, x), (0, 0)), 0, ValueError, "twice"),
        ((x**-t, x, 0), 0, ValueError, "no bound"),
        ((x ** (t / 2), x, 0), 0, ValueError, "no integer"),
        ((1 / (x**t + x ** (2 * t)), x, 0), 0, ValueError, "however large t"),
        ((x ** sympy.Symbol("t", negative=True), x, 0), 0, ValueError, "assumptions forbid"),
        ((x ** sympy.Symbol("t", integer=False), x, 0), 0, ValueError, "assumptions forbid"),
        ((1 / (sympy.asin(x) + sympy.acos(x) - sympy.pi / 2), x, 0), 0, ValueError, "may be zero"),
    ],
    ids=str,
)
def test_bad_requests(arguments, at, error, message):
    with pytest.raises(error, match=message):
        gfb.laurent_coefficient(*arguments, at=at)


def test_a_refusal_names_a_symbol_with_braces():
    n = sympy.Symbol("n_{1}")
    with pytest.raises(ValueError, match=r"however large n_\{1\} may be"):
        gfb.laurent_coefficient(1 / (x**n + x ** (2 * n)), x, 0)


@pytest.mark.parametrize("exponents", [(1, 1, 1), (3, 2, 1), (2, 2, 2, 2), (1, 2, 1, 2, 1)])
def test_dysons_identity(exponents):
    xs = sympy.symbols(f"x:{len(exponents)}")
    product = sympy.prod(
        (1 - xs[i] / xs[j]) ** exponents[i] for i, j in permutations(range(len(xs)), 2)
    )
    expected = math.factorial(sum(exponents)) // math.prod(map(math.factorial, exponents))
    assert gfb.laurent_coefficient(product, xs, [0] * len(xs)) == expected


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_morriss_identity_gives_the_volume_of_cry(n):
    xs = sympy.symbols(f"x:{n}")
    product = sympy.prod((1 - v) ** -2 for v in xs) / sympy.prod(
        v - u for u, v in combinations(xs, 2)
    )
    volume = gfb.laurent_coefficient(product, xs, [0] * n)
    assert (
        volume == math.prod(map(sympy.catalan, range(n + 1))) == gfb.cry(n + 2).volume("normalized")
    )


def test_the_order_of_the_variables_matters():
    assert gfb.laurent_coefficient(1 / (y - x), (x, y), (0, -1)) == 1
    assert gfb.laurent_coefficient(1 / (y - x), (y, x), (-1, 0)) == 0


@pytest.mark.parametrize(
    "expression",
    [
        x**t / (1 - x),
        1 / (1 - x**t),
        1 / (x**t + x**3),
        t * y**t * sin(x) ** (2 * t - 3) * exp(x),
        (-x) ** t / (1 - x**m),
        exp(x ** (t * m)),
    ],
    ids=str,
)
def test_a_symbolic_exponent_is_right_at_each_value(expression):
    series = gfb.laurent(expression, x, 4).removeO()
    for values in ({t: j, m: k} for j in (1, 2, 3, 4, 5, 9) for k in (1, 2, 7)):
        expected = gfb.laurent(expression.subs(values), x, 4).removeO()
        assert sympy.expand(series.subs(values) - expected) == 0


def test_cases_carry_over_to_the_next_variable():
    both = gfb.laurent_coefficient(x**t * y**t / (1 - x) / (1 - y), (x, y), (3, 2))
    assert [both.subs(t, k) for k in (1, 2, 3, 4)] == [1, 1, 0, 0]


def test_several_exponents_may_each_be_0():
    sizes = sympy.symbols("n:4")
    box = sympy.Mul(*((1 - x**size) / (1 - x) for size in sizes))
    found = gfb.laurent_coefficient(box, x, 2)
    assert sympy.count_ops(found) < 700
    for values in itertools.product((0, 1, 3), repeat=4):
        expected = sum(sum(point) == 2 for point in itertools.product(*map(range, values)))
        assert found.xreplace(dict(zip(sizes, map(sympy.S, values), strict=True))) == expected


def test_the_cases_of_an_exponent_are_short():
    assert gfb.laurent_coefficient(x**t / (1 - x), x, 100) == Piecewise((1, t <= 100), (0, True))
    assert gfb.laurent_coefficient(x**t + 1, x, 0) == Piecewise((2, Eq(t, 0)), (1, True))
    assert gfb.laurent_coefficient(x ** sympy.Symbol("t", positive=True) + 1, x, 0) == 1
    assert gfb.laurent_coefficient(x ** (t + 1) + 1, x, 0) == 1
    # This one has no series for t = 0.
    assert gfb.laurent_coefficient(1 / (1 - x**t), x, 2) == Piecewise((1, t <= 2), (0, True))
    even = sympy.Symbol("t", even=True)
    assert gfb.laurent_coefficient(x**even / (1 - x), x, 2) == Piecewise((1, even <= 2), (0, True))


@given(cases(3), st.data())
def test_the_papers_limit_for_a_symbolic_dilation(case, data):
    zeros = data.draw(st.lists(st.sampled_from(case.cells), min_size=1, max_size=2))
    f = case.polytope.generating_function()
    limit = gfb.laurent_coefficient(f.degenerate(zeros), s, 0)
    z = {variable: sympy.prime(k + 1) for k, variable in enumerate(f.variables)}
    for dilation in range(not case.points(), 3):
        points = (
            p for p in case.points(dilation) if not any(p[case.cells.index(c)] for c in zeros)
        )
        expected = sum(math.prod(map(pow, z.values(), point)) for point in points)
        assert limit.xreplace(z | {t: sympy.Integer(dilation)}) == expected


def test_the_limit_for_b4_has_the_terms_of_the_facet():
    f = gfb.birkhoff(4).generating_function()
    limit = gfb.laurent_coefficient(f.degenerate([(0, 0)]), s, 0)
    assert sympy.expand_mul(limit, deep=False).count_ops() < 2 * f.to_sympy().count_ops()
    z = {variable: sympy.prime(k + 1) for k, variable in enumerate(f.variables)} | {t: 2}
    assert limit.xreplace(z) == f.restrict([(0, 0)]).subs(z)


def test_far_coefficients():
    polytope, far = gfb.birkhoff(4), 10**18
    assert gfb.laurent_coefficient(
        polytope.ehrhart_series(), x, far
    ) == polytope.count_lattice_points(far)
    assert gfb.laurent_coefficient(gfb.birkhoff(3).ehrhart_series(), x, 10000) == 1250750187522501
    assert gfb.laurent_coefficient(x / (1 - x - x**2), x, 10**5) == sympy.fibonacci(10**5)
    assert gfb.laurent_coefficient(1 / (1 - y * x) ** 2, x, far) == (far + 1) * y**far
    assert gfb.laurent_coefficient(x**-far / (1 - x**2) / (1 - x), x, 0) == far // 2 + 1
    assert gfb.laurent_coefficient(x / (x + 1), x, -far - 1, at=oo) == -1
    geometric = gfb.laurent_coefficient(1 / (1 - y * x) / (1 - x), x, far)
    assert sympy.together(geometric - (y ** (far + 1) - 1) / (y - 1)).subs(y, -1) == 0
    for expression in (1 / (1 - x - x**2), 1 / (1 - y * x - x**2), exp(x)):
        with pytest.raises(gfb.TooLargeError):
            gfb.laurent_coefficient(expression, x, far)


POLYNOMIALS = st.lists(st.sampled_from([1, 0, -1, 2, Rational(1, 2)]), min_size=1, max_size=5).map(
    lambda entries: sum(entry * x**k for k, entry in enumerate(entries))
)


@given(POLYNOMIALS, POLYNOMIALS.filter(bool), st.integers(201, 230), st.sampled_from([0, 0, 1, oo]))
def test_halving_agrees_with_the_whole_series(above, below, k, at):
    local = 1 / x if at == oo else x + at
    whole = gfb.laurent(sympy.S(above / below).subs(x, local), x, k + 1).coeff(x, k)
    assert gfb.laurent_coefficient(above / below, x, -k if at == oo else k, at=at) == whole


def test_long_series(monkeypatch):
    assert gfb.laurent_coefficient(sin(x) * cos(x), x, 1001) == 2**1000 / sympy.factorial(1001)
    monkeypatch.setattr(truncated, "_BITS_AT_ONCE", 20_000)
    assert gfb.laurent_coefficient(exp(exp(x) - 1), x, 150) == sympy.bell(150) / sympy.factorial(
        150
    )


RATES = st.sampled_from([1, -1, 2, -3, 7, 1000, Rational(1, 2), 2**50])
FACTORS = st.one_of(
    st.builds(lambda b: 1 / (1 - exp(b * tau)), RATES),
    st.builds(lambda b: (3 * exp(b * tau) - 3) ** -2, RATES),
    st.builds(lambda b: 1 / (exp(b * tau) - exp(5 * tau)), RATES),
    st.builds(lambda b: exp(b * tau), RATES),
    st.sampled_from([tau, 1 / tau, Rational(-2, 3), exp(t * tau), 1 / (1 + exp(tau)), y]),
)


@given(st.lists(st.lists(FACTORS, min_size=1, max_size=5), min_size=1, max_size=4), st.booleans())
def test_the_todd_kernel_agrees_with_plain_products(terms, in_symengine):
    expression = sympy.Add(*(sympy.Mul(*factors) for factors in terms))
    expression = symengine.sympify(expression) if in_symengine else expression
    results = []
    for compiled in (False, True):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(parts, "gains_from_kernel", lambda *_, compiled=compiled: compiled)
            results.append(gfb.laurent(expression, tau, 2))
    assert results[0] == results[1]


def test_products_that_a_user_built_reach_the_kernel(monkeypatch):
    todd_products.load_kernel()
    rows, sums = [], todd_products._sums
    monkeypatch.setattr(todd_products, "_sums", lambda *a: rows.extend(a[0]) or sums(*a))
    f = gfb.birkhoff(4).generating_function(3)
    rules = {z: exp(2**k * tau) for k, z in enumerate(f.variables)}
    assert gfb.laurent_coefficient(f.to_sympy().xreplace(rules), tau, 0) == 2008
    assert len(rows) == 384


def test_a_long_extraction_reports_progress_and_a_hopeless_one_is_refused(monkeypatch):
    steps, add = [], progress.Progress.add
    monkeypatch.setattr(progress.Progress, "add", lambda *a: steps.append(a[1]) or add(*a))
    gfb.laurent(exp(x * y + m * x**2), x, 30)
    assert len(steps) > 3
    c = sympy.Matrix(4, 4, sympy.symbols("c:16"))
    rewritten = gfb.birkhoff(4).generating_function().exponential(c)
    with pytest.raises(gfb.TooLargeError, match="on one core, past the limit"):
        gfb.laurent_coefficient(rewritten, tau, 0)
