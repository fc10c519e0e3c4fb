"""Integrals, sums and weights by counting, which the cone sums and reference values check."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._methods import integrals, lattice_sums, moments, weights
from tests.support import cases, known, poly, q

LARGE = known("large")


def both_ways(compute):
    """Compute by the first plan on offer, which is that of the cones, and by the last."""
    results = []
    for place in (0, -1):
        with pytest.MonkeyPatch.context() as patch:
            for module in (integrals, lattice_sums, weights):
                patch.setattr(
                    module, "cheapest", lambda *groups, k=place: [p for g in groups for p in g][k]
                )
            patch.setattr(moments, "resuming", lambda: True)
            results.append(compute())
    return results


@given(cases(), st.booleans(), st.data())
def test_integrals_and_sums_agree_with_the_cones(case, interior, data):
    polytope = case.polytope
    a, b, c = (data.draw(st.sampled_from(list(polytope.variables))) for _ in range(3))
    polynomial = data.draw(st.sampled_from([a**3, a * b * c, (a - 2 * b + 3) ** 2 * c, a + b * q]))
    by_cones, counted = both_ways(
        lambda: (
            polytope.integrate(polynomial),
            polytope.sum(polynomial, interior=interior),
            polytope.sum(polynomial, 2, interior=interior),
        )
    )
    assert counted == by_cones


@given(cases(), st.data())
def test_weights_agree_with_the_cones(case, data):
    given = {cell: data.draw(st.sampled_from([0, 1, 0, -1, 2])) for cell in case.cells}
    by_cones, counted = both_ways(lambda: case.polytope.weight_polynomial(given, 2))
    assert counted == by_cones


@pytest.mark.parametrize("entry", LARGE["sums"], ids=lambda entry: entry["summand"])
def test_reference_sums(entry):
    total = gfb.birkhoff(entry["n"]).sum(sympy.sympify(entry["summand"]))
    assert total == poly(entry["polynomial"]).as_expr()


def test_the_symmetry_brings_any_cells_into_few_lines():
    polytope = gfb.birkhoff(7)
    x = polytope.variables
    assert polytope.mean(x[6, 3] * x[6, 1]) == (1 / sympy.S(7) - polytope.mean(x[2, 5] ** 2)) / 6
    assert polytope.mean(x.trace() ** 2) == 7 * polytope.mean(x[0, 0] ** 2 + 6 * x[3, 1] * x[2, 4])


def test_reference_traces():
    (entry,) = LARGE["traces"]
    traces = gfb.birkhoff(entry["n"]).weight_polynomial(np.eye(entry["n"]), entry["t"])
    assert sympy.Poly(traces, q).all_coeffs()[::-1] == list(map(int, entry["counts"]))
