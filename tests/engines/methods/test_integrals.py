import itertools
import math

import pytest
import symengine
import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import cases, faces, known, t

B3 = gfb.birkhoff(3)
x = B3.variables
a, b = sympy.symbols("a b")


def polynomials(case):
    variables = st.sampled_from([*case.polytope.variables, 1])
    form = st.lists(st.tuples(st.integers(-3, 3), variables), min_size=1, max_size=3)
    form = form.map(lambda terms: sympy.Add(*(k * v for k, v in terms)))
    return st.lists(form, min_size=1, max_size=3).map(sympy.prod)


@pytest.mark.usefixtures("each_form")
def test_integrals_from_latte():
    for case in known("integrals")["cases"]:
        integral = gfb.face(case["mask"]).integrate(sympy.sympify(case["integrand"]))
        assert integral == sympy.Rational(case["value"])


@pytest.mark.usefixtures("each_form")
@given(cases(), st.data())
def test_linearity_and_expansion(case, data):
    integrate = case.polytope.integrate
    f, g = data.draw(polynomials(case)), data.draw(polynomials(case))
    assert integrate(a * f + 3 * g) == a * integrate(sympy.expand(f)) + 3 * integrate(g)


@given(cases(), st.sampled_from(["relative", "normalized", "euclidean"]))
def test_the_integral_of_one_is_the_volume(case, measure):
    assert case.polytope.integrate(1, measure) == case.polytope.volume(measure)


@given(cases().filter(lambda case: case.polytope.dimension >= 0), st.data())
def test_the_mean_is_the_integral_over_the_volume(case, data):
    f = data.draw(polynomials(case)) + case.polytope.variables[0] ** 2
    assert case.polytope.mean(f) * case.polytope.volume() == case.polytope.integrate(f)


def test_forms_that_span_several_dilated_blocks():
    segments = gfb.flow([(0, 1), (0, 1), (1, 2), (1, 2), (2, 3), (2, 3)], [2, 1, 2, -5])
    u, v, w = segments.variables[::2]
    f = (u + 2 * v - 1) ** 3 * (v - w) + u * w**2 + v
    assert segments.integrate(f) == sympy.integrate(f, (u, 0, 2), (v, 0, 3), (w, 0, 5))


@given(faces(), st.data())
def test_a_row_sum_changes_nothing(case, data):
    f, variables = data.draw(polynomials(case)), case.polytope.variables
    assert case.polytope.integrate(f * sum(variables[0, :]) ** 2) == case.polytope.integrate(f)


@given(cases(3).filter(lambda case: 0 <= case.polytope.dimension <= 3), st.data())
def test_integrals_lead_the_sums_over_lattice_points(case, data):
    places = data.draw(st.lists(st.integers(0, len(case.arcs) - 1), min_size=1, max_size=2))
    degree = case.polytope.dimension + len(places)
    sums = [
        sum(math.prod(point[k] for k in places) for point in case.points(n))
        for n in range(degree + 1)
    ]
    leading = sympy.Poly(sympy.interpolate(list(enumerate(sums)), t), t).nth(degree)
    assert (
        case.polytope.integrate(sympy.prod(case.polytope.variables[k] for k in places)) == leading
    )


def test_a_high_power_is_not_expanded():
    assert gfb.birkhoff(2).mean((x[0, 0] + x[1, 1] + 1) ** 600) == sympy.Rational(
        3**601 - 1, 2 * 601
    )
    simplex = gfb.flow([(0, 1)] * 6, [1, -1])
    assert simplex.mean(sum(simplex.variables[:3]) ** 200) == sympy.rf(3, 200) / sympy.rf(6, 200)


def test_parameters_pass_through():
    assert sympy.expand(B3.mean((a * x[0, 0] + b) ** 2)) == 7 * a**2 / 45 + 2 * a * b / 3 + b**2
    assert B3.mean(sympy.sqrt(2) * x[0, 0] / a + sympy.sin(b)) == sympy.sqrt(2) / (
        3 * a
    ) + sympy.sin(b)


A, B = sympy.symbols("A B", commutative=False)


@pytest.mark.parametrize(
    ("p", "q"), [(A, B), (A * B, a / A), (sympy.sqrt(2), 1 / a), (sympy.I * a, sympy.exp(b) / a)]
)
def test_parameters_multiply_as_in_sympy(p, q):
    u, v = x[0, 0], x[1, 2]
    expected = sum(
        math.prod(factors) * B3.mean(math.prod(variables))
        for choice in itertools.product([(p, u), (q, v)], repeat=3)
        for factors, variables in [zip(*choice, strict=True)]
    )
    assert sympy.expand(B3.mean((p * u + q * v) ** 3) - expected) == 0


def test_symbols_are_matched_by_name():
    for variable in (
        sympy.Symbol("x_0_0", positive=True),
        symengine.Symbol("x_0_0"),
        sympy.Poly(x[0, 0]),
    ):
        assert B3.mean(variable) == sympy.Rational(1, 3)
    assert str(B3.mean(a * x[0, 0] + sympy.Symbol("a", positive=True) * x[0, 1])) == "2*a/3"


def test_a_float_gives_a_float():
    result = B3.integrate(0.5 * x[0, 0])
    assert result.is_Float
    assert float(result) == pytest.approx(1 / 48, rel=1e-14)
    assert B3.integrate(2.0).is_Float


def test_degenerate_faces():
    assert B3.face([(0, 0)]).integrate(x[0, 0] * x[1, 1]) == 0
    assert gfb.face(["01", "11"]).integrate(5 * x[0, 1] ** 3 + x[1, 1]) == 5
    assert gfb.face(["10", "10"]).integrate(x[0, 0] + 1) == 0
    with pytest.raises(ValueError, match="no mean"):
        gfb.face(["10", "10"]).mean(1)


@pytest.mark.parametrize(
    ("integrand", "error", "message"),
    [
        (1 / x[0, 0], ValueError, "polynomial"),
        (sympy.sqrt(x[0, 0]), ValueError, "polynomial"),
        (sympy.exp(x[0, 0]), ValueError, "polynomial"),
        (x[0, 0] ** a, ValueError, "polynomial"),
        (sympy.Symbol("x_0_3"), ValueError, "x_0_3 is not one of the variables"),
        (sympy.Symbol("x_1"), ValueError, "x_1 is not one of the variables"),
        (sympy.oo, ValueError, "finite"),
        ("x_0_0", TypeError, "not text"),
        (sympy.IndexedBase("x")[0, 0], TypeError, "plain symbols"),
        (x, TypeError, "polynomial"),
        (x[0, 0] ** 10**9, gfb.TooLargeError, "degree"),
        ((x[0, 0] + a + b) ** 999, gfb.TooLargeError, "monomials"),
    ],
)
def test_bad_integrands(integrand, error, message):
    with pytest.raises(error, match=message):
        B3.integrate(integrand)
