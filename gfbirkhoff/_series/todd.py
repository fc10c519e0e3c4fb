"""Todd polynomials of numbers and symbols.

The Todd polynomial td_k(x_1, ..., x_d) is the coefficient of τ^k in Π τx_j / (1 − exp(−τx_j)). With
the power sums p_j = x_1^j + ... + x_d^j and the Bernoulli numbers B_j, where B_1 = −1/2,

    Σ td_k·τ^k = exp(−Σ B_j/(j·j!) · p_j·τ^j),      for j ≥ 1.

Since B_j = 0 for the odd j past 1, only p_1 and the even power sums occur.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import sympy

from .._engines.cones.term_series import todd_constants, todd_series
from .._inputs.bridge import rational
from .._runtime import costs
from .._runtime.limits import from_logarithm, log_binomial
from .._runtime.plans import Plan
from .context import Centre
from .expander import Expander
from .field import Field
from .meter import metered


def todd_polynomial(k: int, values: Sequence[sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan td_k of these values, multiplied out."""

    def work() -> sympy.Expr:
        field = Field(effort=math.inf)
        elements = list(map(field.element, values))
        return field.expression(todd_series(elements, 0, k, todd_constants(k), lambda x: x)[k])

    # The estimate is the number of monomials of degree k in the values that are not rational.
    variables = sum(not value.is_Rational for value in values)
    monomials = from_logarithm(log_binomial(k, max(0, variables - 1)))
    return Plan(
        metered(work).run,
        monomials * costs.TODD_MONOMIAL,
        "its monomials",
        monomials * costs.SYMPY_TERM_BYTES,
    )


@cache
def in_power_sums(m: int) -> tuple[sympy.Expr, dict[int, sympy.Symbol]]:
    """Return td_m as a polynomial in the power sums p_1, p_2, p_4, ..., and their symbols."""
    constants = todd_constants(m)  # Entry 2j + 1 is −B_j/j!.
    tau = sympy.Symbol("tau")
    names = {j: sympy.Symbol(f"p{j}") for j in range(1, m + 1) if j == 1 or j % 2 == 0}
    logarithm = sum(rational(constants[2 * j + 1] / j) * name * tau**j for j, name in names.items())
    field = Field(effort=math.inf)
    series = Expander(Centre(tau), field).part(sympy.exp(logarithm))
    return field.expression(series.coefficient(m)), names
