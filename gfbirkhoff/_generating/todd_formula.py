"""Todd polynomials of numbers and symbols, and the paper's formula with c left symbolic."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import symengine
import sympy

from .. import _arguments
from .._cones.todd_sum import todd_constants, todd_series
from .._geometry.frames import Sparse
from .._geometry.network import Layout
from .._runtime.limits import MAX_DEGREE, admit, check_size, from_logarithm, log_binomial
from .._series.bridge import rational, to_sympy, vanishes
from .._series.coefficients import Field
from .._series.expander import Expander
from .product import Cone, singular


def todd(k: int, values: Iterable[Any]) -> sympy.Expr:
    """Return td_k(x_1, ..., x_d), the coefficient of τ^k in Π τx_j / (1 − exp(−τx_j)).

    Examples
    --------
    >>> a, b = sympy.symbols("a b")
    >>> gfb.todd(2, [a, b])
    a**2/12 + a*b/4 + b**2/12
    >>> gfb.todd(3, [1, 2, 3])
    11/4
    """
    k = _arguments.integer(k, "k")
    given = [_arguments.exact(value, "values") for value in _arguments.sequence(values, "values")]
    check_size("the degree k", k, MAX_DEGREE)
    unknowns = sum(not value.is_Rational for value in given)
    monomials = from_logarithm(log_binomial(k, max(0, unknowns - 1)))
    admit(f"td_{k}", "its monomials", monomials * 2e-4, monomials * 1e3)
    field = Field()
    elements = [field.element(symengine.sympify(value)) for value in given]
    return to_sympy(
        field.expression(todd_series(elements, 0, k, todd_constants(k), lambda x: x)[k]), given
    )


def todd_formula(
    layout: Layout, cones: Iterable[Cone], k: int, c: Mapping[int, sympy.Expr]
) -> sympy.Expr:
    """Return Σ (−1)^k/k! · ⟨c, a⟩^k · td_(d−k)(β) / Π β_j, term by term."""

    def weight(vector: Sparse) -> sympy.Expr:
        return sympy.Add(*(entry * c.get(place, 0) for place, entry in vector))

    @cache
    def beta(ray: Sparse) -> sympy.Expr:
        if vanishes(symengine.sympify(weight(ray))):
            raise singular(layout, ray, "c")
        return weight(ray)

    terms, scale = [], sympy.Rational((-1) ** k, math.factorial(k))
    for vertex, rays in cones:
        betas = [beta(ray) for ray in rays]
        if k <= len(betas):
            formula, names = _in_power_sums(len(betas) - k)
            sums = {name: sympy.Add(*(beta**j for beta in betas)) for j, name in names.items()}
            factors = (weight(vertex) ** k, formula.xreplace(sums), *(1 / beta for beta in betas))
            terms.append(sympy.Mul(scale, *factors))
    return sympy.Add(*terms)


@cache
def _in_power_sums(m: int) -> tuple[sympy.Expr, dict[int, sympy.Symbol]]:
    """Return td_m as a polynomial in the power sums p_1, p_2, p_4, ..., and their symbols."""
    constants, tau = todd_constants(m), sympy.Symbol("tau")
    names = {j: sympy.Symbol(f"p{j}") for j in range(1, m + 1) if j == 1 or j % 2 == 0}
    logarithm = sum(rational(constants[2 * j + 1] / j) * name * tau**j for j, name in names.items())
    expander = Expander(symengine.sympify(tau), Field())
    coefficient = expander.coefficient(symengine.exp(logarithm), m)
    return sympy.sympify(expander.field.expression(coefficient)), names
