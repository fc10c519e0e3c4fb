"""The paper's formula for an Ehrhart coefficient, with c left symbolic."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache

import sympy

from .._geometry.cone import weight_of
from .._runtime import costs
from .._runtime.plans import Plan
from .._series.todd import in_power_sums
from .product import Product
from .rewrites import regular_weights


def todd_formula(product: Product, k: int, c: Mapping[int, sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan Σ (−1)^k/k! · ⟨c, a⟩^k · td_(d−k)(β) / Π β_j, term by term."""
    length = 1 + max(0, product.dimension - k) ** 2 / 10
    seconds, memory = length * costs.RAY_IN_TODD_FORMULA, 3 * length * costs.RAY_BYTES
    return product.plan(lambda tracked: _formula(tracked, k, c), seconds, memory, flat=True)


def _formula(product: Product, k: int, c: Mapping[int, sympy.Expr]) -> sympy.Expr:
    beta = cache(regular_weights(product.layout, c))
    terms, scale = [], sympy.Rational((-1) ** k, math.factorial(k))
    for vertex, rays in product:
        betas = [sympy.sympify(beta(ray)) for ray in rays]
        if k <= len(betas):
            formula, names = in_power_sums(len(betas) - k)
            sums = {name: sympy.Add(*(beta**j for beta in betas)) for j, name in names.items()}
            factors = (
                weight_of(vertex, c) ** k,
                formula.xreplace(sums),
                *(1 / beta for beta in betas),
            )
            terms.append(sympy.Mul(scale, *factors))
    return sympy.Add(*terms)
