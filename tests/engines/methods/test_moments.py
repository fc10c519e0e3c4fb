"""Integrals, sums and weights by counting, which the cone sums and reference values check."""

import math

import numpy as np
import pytest
import sympy
from flint import fmpz_mpoly_ctx
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.forcing import forced
from tests.support import cases, known, poly, q

LARGE = known("large")


def both_ways(compute, *by_counts):
    """Compute by the cones, and then by these candidates."""
    with forced("cones"):
        by_cones = compute()
    with forced(*by_counts):
        return by_cones, compute()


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
        ),
        "a formula in t",
        "counts",
    )
    assert counted == by_cones


@given(cases(), st.data())
def test_weights_agree_with_the_cones(case, data):
    given = {cell: data.draw(st.sampled_from([0, 1, 0, -1, 2])) for cell in case.cells}
    by_cones, counted = both_ways(
        lambda: case.polytope.weight_polynomial(given, 2), "roots of unity"
    )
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


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 3)), min_size=3, max_size=40), st.data()
)
def test_a_statistic_in_a_table_of_two_rows(columns, data):
    """Each column is a polynomial in the sum and the weight of its upper cell."""
    import gfbirkhoff._engines.counting.unity.table_sum_kernel  # noqa: F401

    columns += columns[:1] * data.draw(st.sampled_from([0, 14]))
    sums, scores = zip(*columns, strict=True)
    first = data.draw(st.integers(1, sum(sums) - 1))
    ring = fmpz_mpoly_ctx.get(("x", 2))
    product = math.prod(ring.from_dict({(k, w * k): 1 for k in range(c + 1)}) for c, w in columns)
    expected = sum(int(n) * q ** int(w) for (k, w), n in product.terms() if k == first)
    table = gfb.transportation([first, sum(sums) - first], sums)
    assert table.weight_polynomial([scores, [0] * len(sums)]) == expected


def test_one_cell_of_a_long_table():
    entry = known("bounds_and_shapes")["thin"][0]
    table = gfb.transportation(entry["rows"], entry["columns"])
    cell = sympy.Poly(table.weight_polynomial({(0, 5): 1}), q)
    assert (cell(1), cell.nth(0)) == (
        int(entry["count"]),
        table.face([(0, 5)]).count_lattice_points(),
    )


def test_reference_traces():
    (entry,) = LARGE["traces"]
    traces = gfb.birkhoff(entry["n"]).weight_polynomial(np.eye(entry["n"]), entry["t"])
    assert sympy.Poly(traces, q).all_coeffs()[::-1] == list(map(int, entry["counts"]))
