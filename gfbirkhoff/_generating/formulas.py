"""Writes a polytope's volumes, series and weight polynomials as SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping

import sympy
from flint import fmpz_poly

from .._engines.methods.series import Series, cyclotomic
from .._geometry.inspection import squared_covolume
from .._geometry.support import Support
from .._runtime import costs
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


def laurent_polynomial(terms: Mapping[int, int], symbol: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(count * symbol**exponent for exponent, count in terms.items()))


def ehrhart_series(series: Series, x: sympy.Symbol) -> Plan[sympy.Expr]:
    """Plan the numerator over the powers of cyclotomic polynomials."""

    def written(polynomial: fmpz_poly) -> sympy.Expr:
        terms = enumerate(polynomial.coeffs())
        return laurent_polynomial({series.stride * k: int(a) for k, a in terms if a}, x)

    def run(runner: object) -> sympy.Expr:
        factors = (written(cyclotomic(n)) ** k for n, k in series.poles.items())
        return written(series.numerator) / sympy.Mul(*factors)

    terms = 2 * series.numerator.length()
    return Plan(run, terms * costs.SYMPY_TERM, f"{terms:,} terms", terms * costs.SYMPY_TERM_BYTES)


def weighted_series(
    product: Product, weights: Mapping[int, int], q: sympy.Symbol, x: sympy.Symbol
) -> Plan[sympy.Expr]:
    """Plan Σ_t x^t·f(tP, z) at z = q^weights."""
    if product.support.is_of_networks:
        return closed_form(product, weights).then(lambda form: form.series(q, x))
    return graded_series(product, {k: q ** weights.get(k, 0) for k in product.coordinates}, x)


def weight_formula(
    product: Product, weights: Mapping[int, int], t: sympy.Expr, q: sympy.Symbol
) -> sympy.Expr:
    """Return f(tP, z) at z = q^weights."""
    powers = tuple((k, q ** weights.get(k, 0)) for k in product.support.free)
    function = Combination(product.layout, ()).of([Summand(product, t, values=powers)])
    return execute(value(function), "the weight polynomial")
