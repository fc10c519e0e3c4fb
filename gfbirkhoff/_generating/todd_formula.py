"""The paper's formula for an Ehrhart coefficient, as a sum over the terms that is not simplified.

For a term with the vertex a and the rays b_1, ..., b_d, let β_j = ⟨c, b_j⟩. The constant term in τ
of f at z = exp(τc) gives

    [t^k] e(P, t) = Σ_terms (−⟨c, a⟩)^k / k! · td_(d−k)(β) / Π β_j,

where td_m is the Todd polynomial of degree m. The entries of c may be symbols.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache, partial

import sympy

from .._geometry.cone import weight_of
from .._runtime import costs
from .._runtime.plans import Plan
from .._series.todd import in_power_sums
from .product import Product
from .rewrites import regular_weights


def todd_formula(product: Product, k: int, c: Mapping[int, sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan Σ (−1)^k/k! · ⟨c, a⟩^k · td_(d−k)(β) / Π β_j, term by term."""
    # A rough measure of the length of td_(d−k), by which each term's cost grows.
    length = 1 + max(0, product.dimension - k) ** 2 / 10
    seconds, memory = length * costs.RAY_IN_TODD_FORMULA, 3 * length * costs.RAY_BYTES
    return product.plan(partial(_formula, k=k, c=c), seconds, memory, flat=True)


def _formula(product: Product, k: int, c: Mapping[int, sympy.Expr]) -> sympy.Expr:
    beta_of = cache(regular_weights(product.layout, c))
    scale = sympy.Rational((-1) ** k, math.factorial(k))
    terms = []
    for vertex, rays in product:
        betas = [sympy.sympify(beta_of(ray)) for ray in rays]
        if k <= len(betas):
            formula, names = in_power_sums(len(betas) - k)
            sums = {name: sympy.Add(*(beta**j for beta in betas)) for j, name in names.items()}
            todd = formula.xreplace(sums)
            reciprocals = (1 / beta for beta in betas)
            terms.append(sympy.Mul(scale, weight_of(vertex, c) ** k, todd, *reciprocals))
    return sympy.Add(*terms)
