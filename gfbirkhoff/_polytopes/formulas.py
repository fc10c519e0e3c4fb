"""Writes a polytope's volumes, series and weight polynomials as SymPy expressions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import sympy

from .._generating.combination import Combination
from .._generating.product import Product
from .._generating.summand import Summand
from .._generating.values.choice import Wanted, value
from .._geometry.frames import spanning_tree_count
from .._geometry.support import Support
from .._runtime.plans import execute

MEASURES = ("relative", "normalized", "euclidean")


def unit(support: Support, measure: str) -> sympy.Expr:
    """Return the ratio of this measure to the relative one."""
    if measure == "normalized":
        return sympy.factorial(max(0, support.dimension))
    if measure == "euclidean":
        trees = (spanning_tree_count(f.block, len(f.coordinates)) for f in support.factors)
        return sympy.sqrt(math.prod(trees))
    return sympy.S.One


def laurent_polynomial(terms: Mapping[int, int], symbol: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(count * symbol**exponent for exponent, count in terms.items()))


def ehrhart_series(h_star: Sequence[int], dimension: int, x: sympy.Symbol) -> sympy.Expr:
    return laurent_polynomial(dict(enumerate(h_star)), x) / (1 - x) ** (dimension + 1)


def weight_formula(
    product: Product, weights: Mapping[int, int], t: sympy.Expr, q: sympy.Symbol
) -> sympy.Expr:
    """Return f(tP, z) at z = q^weights."""
    powers = tuple((k, q ** weights.get(k, 0)) for k in product.support.free)
    function = Combination(product.layout, ()).of([Summand(product, t, values=powers)])
    return execute(value(function, Wanted.ANY), "the weight polynomial")
