"""Writes a polytope's volumes, series and weight polynomials as SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from .._geometry.inspection import squared_covolume
from .._geometry.support import Support
from .._runtime.plans import Plan, execute
from .combination import Combination
from .product import Product
from .summand import Summand
from .values.choice import value
from .values.closed_form import closed_form
from .values.evaluation import graded_series

MEASURES = ("relative", "normalized", "euclidean")


def unit(support: Support, measure: str) -> sympy.Expr:
    """Return the ratio of this measure to the relative one."""
    if measure == "normalized":
        return sympy.factorial(max(0, support.dimension))
    if measure == "euclidean":
        return sympy.sqrt(squared_covolume(support))
    return sympy.S.One


def weighted_series(
    product: Product, weights: Mapping[int, int], q: sympy.Symbol, x: sympy.Symbol
) -> Plan[sympy.Expr]:
    """Plan Σ_t x^t·f(tP, z) at z = q^weights."""
    if product.support.is_unimodular:
        return closed_form(product, weights).then(lambda form: form.series(q, x))
    return graded_series(product, {k: q ** weights.get(k, 0) for k in product.coordinates}, x)


def weight_formula(
    product: Product, weights: Mapping[int, int], t: sympy.Expr, q: sympy.Symbol
) -> sympy.Expr:
    """Return f(tP, z) at z = q^weights."""
    powers = tuple((k, q ** weights.get(k, 0)) for k in product.support.free)
    function = Combination(product.layout, ()).of([Summand(product, t, values=powers)])
    return execute(value(function), "the weight polynomial")
