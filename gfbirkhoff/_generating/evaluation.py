"""Evaluates a generating function term by term, at numbers or expressions, even on its poles.

Each sum is a polynomial, so where terms have poles its value is their constant term in τ at
z·exp(τc). The series of a term is the exponential of the sum of its factors' logarithms.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, reduce

import sympy
from flint import fmpq, fmpq_poly

from .._geometry.frames import Sparse
from .._runtime import costs
from .._runtime.plans import Plan
from .._series import truncated
from .._series.domain import Domain
from .._series.field import Field
from .._series.formulas import Formulas
from .._series.ratio import Coefficient, Swell
from .product import Cone, Product, Sum, batches, weight_of

# Cancelling is worth a short try: with few symbols it gives a polynomial or a short closed form.
_EFFORT = 2e5


def by_terms(product: Product, t: sympy.Expr, values: Mapping[int, sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan the sum of the terms, with an exact value other than 0 for each z."""

    def work(tracked: Product) -> sympy.Expr:
        try:
            return _Evaluator(t, values, Field.holding(values.values(), _EFFORT)).value(tracked)
        except Swell:
            return _Evaluator(t, values, Formulas()).value(tracked)

    if all(value.is_Rational for value in values.values()):
        return product.plan(work, (10 + product.dimension) * costs.RAY_AT_NUMBERS)
    return product.plan(work, costs.RAY_AT_SYMBOLS, 3 * costs.RAY_BYTES)


class _Evaluator:
    def __init__(self, t: sympy.Expr, z: Mapping[int, sympy.Expr], domain: Domain) -> None:
        self._t, self._z, self._domain = t, z, domain
        self._inverses = {place: domain.element(1 / value) for place, value in z.items()}
        self._factor, self._logarithm = cache(self._new_factor), cache(self._new_logarithm)

    def value(self, product: Product) -> sympy.Expr:
        return sympy.Mul(self._apex(product.fixed), *map(self._total, product.sums))

    def _apex(self, vertex: Sparse) -> sympy.Expr:
        """Return z^(t·vertex). As t is an integer, (q^w)^t may be written q^(wt)."""
        base = sympy.Mul(*(self._raised(self._z[place], sympy.Integer(k)) for place, k in vertex))
        pairs = (factor.as_base_exp() for factor in sympy.Mul.make_args(base))
        return sympy.Mul(*(self._raised(z, exponent * self._t) for z, exponent in pairs))

    def _raised(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        number = base.as_coeff_Mul()[0]
        if exponent.is_Integer:
            self._domain.power(
                self._domain.element(number), int(exponent)
            )  # This refuses a huge one.
        return base**exponent

    def _total(self, part: Sum) -> sympy.Expr:
        domain = self._domain
        # Signed sums of distinct powers of 2 are never 0.
        c = {place: 2**k for k, place in enumerate(part.coordinates)}
        sums: dict[sympy.Expr, Coefficient] = defaultdict(fmpq)
        for vertex, batch in batches(part):
            # Entry j multiplies (t·⟨c, vertex⟩)^j/j!.
            powers = reduce(truncated.added, (self._term(cone, c) for cone in batch))
            shift, total = domain.element(self._t * weight_of(vertex, c)), fmpq(0)
            for j in reversed(range(len(powers))):
                total = total * shift * fmpq(1, j + 1) + powers[j]
            sums[self._apex(vertex)] += total
        if self._t.is_Integer and isinstance(domain, Field):
            return domain.expression(sum(domain.element(z) * total for z, total in sums.items()))
        return sympy.Add(*(z * domain.expression(total) for z, total in sums.items()))

    def _term(self, cone: Cone, c: Mapping[int, int]) -> list[Coefficient]:
        """Return the coefficients of τ^0, τ^−1, ... in 1/Π (1 − z^ray·exp(τ⟨c, ray⟩))."""
        factors = [self._factor(ray) for ray in cone.rays]
        order = sum(factor is None for factor in factors)
        lead = math.prod(factor for factor in factors if factor is not None)
        if not order:
            return [lead]
        rays = [(ray, weight_of(ray, c)) for ray in cone.rays]
        poles = (-beta for (_, beta), factor in zip(rays, factors, strict=True) if factor is None)
        logarithms = (self._logarithm(*ray, order + 1) for ray in rays)
        series = truncated.exponential(reduce(truncated.added, logarithms), order + 1)
        lead *= fmpq(1, math.prod(poles))
        return [lead * entry for entry in reversed(truncated.entries(series, order + 1))]

    def _new_factor(self, ray: Sparse) -> Coefficient | None:
        """Return 1/(1 − z^ray), or None at a pole."""
        domain = self._domain
        monomial = math.prod(
            domain.element(self._z[place]) if k > 0 else self._inverses[place] for place, k in ray
        )
        gap = monomial * -1 + 1
        return None if domain.is_zero(gap) else domain.inverse(gap)

    def _new_logarithm(self, ray: Sparse, beta: int, length: int) -> truncated.Series:
        """Return the logarithm of the ray's factor, divided by its leading term."""
        factor = self._factor(ray)
        result = [fmpq(0)]
        for k in range(1, length):
            if factor is None:
                value = pole_log_derivative(k)
            else:
                value = reduce(
                    lambda total, a: total * factor + a, log_derivative(k).coeffs()[::-1]
                )
            result.append(value * fmpq(beta**k, math.factorial(k)))
        return truncated.series_of(result)


def pole_log_derivative(k: int) -> fmpq:
    """Return the k-th derivative at 0 of log(τ/(exp(τ) − 1))."""
    return -fmpq.bernoulli(k) * (-1) ** k / k


@cache
def log_derivative(k: int) -> fmpq_poly:
    """Return the k-th derivative of log y, as a polynomial in y = 1/(1 − u·exp(τ)): y' = y² − y."""
    return (
        fmpq_poly([-1, 1]) if k == 1 else log_derivative(k - 1).derivative() * fmpq_poly([0, -1, 1])
    )
