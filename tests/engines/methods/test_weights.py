import numpy as np
import pytest
import symengine
import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import cases, q, t


def weights_for(case, entries):
    return st.lists(entries, min_size=len(case.arcs), max_size=len(case.arcs))


def enumerated(case, weights, dilation):
    points = case.points(dilation) if case.points() else []
    return sympy.Add(
        *(q ** sum(w * x for w, x in zip(weights, point, strict=True)) for point in points)
    )


@pytest.mark.usefixtures("each_form")
@given(cases(), st.sampled_from([2, 1, 3, 0]), st.data())
def test_equals_the_sum_over_the_lattice_points(case, dilation, data):
    weights = data.draw(weights_for(case, st.sampled_from([1, 0, -1, 0, 2])))
    result = case.polytope.weight_polynomial(dict(zip(case.cells, weights, strict=True)), dilation)
    assert result == enumerated(case, weights, dilation)


@given(cases(3), st.data())
def test_enormous_weights(case, data):
    weights = data.draw(weights_for(case, st.integers(-(10**25), 10**25)))
    assert case.polytope.weight_polynomial(
        dict(zip(case.cells, weights, strict=True)), 2
    ) == enumerated(case, weights, 2)


@given(cases(3).filter(lambda case: case.polytope.dimension <= 3), st.data())
def test_the_closed_form_holds_at_each_dilation(case, data):
    weights = data.draw(weights_for(case, st.integers(-1, 2)))
    closed = case.polytope.weight_polynomial(dict(zip(case.cells, weights, strict=True)), t)
    for dilation in (0, 2):
        assert sympy.cancel(closed.subs(t, dilation) - enumerated(case, weights, dilation)) == 0


@pytest.mark.parametrize(
    "weights", [np.diag([1500, 1, 0, 0]), 2 ** np.arange(16).reshape(4, 4) // 64]
)
def test_closed_forms_with_large_weights(weights):
    closed = symengine.sympify(gfb.birkhoff(4).weight_polynomial(weights, t))
    expected = sum(2 ** int((weights * point).sum()) for point in gfb.birkhoff(4).lattice_points())
    assert closed.subs({t: 1, q: 2}) == expected


def test_the_trace_of_b4_two_ways():
    closed = gfb.birkhoff(4).weight_polynomial(np.eye(4), t)
    assert closed.subs({t: 200, q: 2}) == gfb.birkhoff(4).weight_polynomial(np.eye(4), 200).subs(
        q, 2
    )


def test_the_trace_of_b5_has_the_right_count_and_mean():
    polytope = gfb.birkhoff(5)
    traces = sympy.Poly(polytope.weight_polynomial(sympy.eye(5), 30), q)
    assert traces(1) == polytope.count_lattice_points(30) == traces.diff()(1) / 30
    assert traces.nth(0) == polytope.face([(k, k) for k in range(5)]).count_lattice_points(30)


@pytest.mark.usefixtures("each_form")
def test_a_short_range_beside_huge_margins():
    big = 10**30
    table = gfb.transportation([3, big, big + 1], [big, big + 4])
    assert table.weight_polynomial({(0, 0): 1}, 1) == sum((big - k + 1) * q**k for k in range(4))


def test_bad_weights():
    with pytest.raises(ValueError, match=r"shape \(3, 3\), and has \(2, 2\)"):
        gfb.birkhoff(3).weight_polynomial(np.eye(2), 1)
    with pytest.raises(ValueError, match=r"weights\[0, 0\] must be a whole number"):
        gfb.birkhoff(3).weight_polynomial(np.eye(3) / 2, 1)
    with pytest.raises(ValueError, match="symbol q"):
        gfb.birkhoff(3).weight_polynomial(np.eye(3), q)
