"""Evaluates a generating function term by term, at numbers or expressions, even on its poles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cache

import symengine
import sympy
from flint import fmpq

from .._arguments import rationalized
from .._geometry.frames import Sparse
from .._runtime import costs
from .._runtime.limits import MAX_NUMBER_BITS, check_size
from .._runtime.plans import Plan, ready
from .._series.bridge import Expression, to_sympy, vanishes
from .._series.coefficients import Coefficient, Field, Swell
from .._series.expander import Expander
from .product import Product, Sum, batches, weight_of
from .restriction import restricted

# Cancelling is worth a short try: with few symbols it gives a polynomial or a short closed form.
_EFFORT = 2e5


def evaluate(product: Product, t: sympy.Expr, given: Mapping[int, sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan f with these values for some of the z. A float among them gives a float result.

    Each sum is a polynomial, so where terms have poles its value is their constant term in τ
    at z·exp(τc).
    """
    if t == 0:
        return ready(sympy.Integer(not product.empty))
    values = {place: symengine.sympify(rationalized(entry)) for place, entry in given.items()}
    zeros = [place for place, entry in values.items() if vanishes(entry)]
    if product.empty:
        return ready(sympy.S.Zero)
    if zeros:
        product = restricted(product, zeros)
    if product.empty:
        return ready(sympy.KroneckerDelta(t, 0))  # The origin is left.

    for place in product.coordinates:
        values.setdefault(place, symengine.Symbol(product.layout.name("z", place)))

    def work(tracked: Product) -> sympy.Expr:
        try:
            result = _Evaluator(symengine.sympify(t), values, Field(_EFFORT)).value(tracked)
        except Swell:
            result = _Evaluator(symengine.sympify(t), values, Field(None)).value(tracked)
        converted = to_sympy(result, [t, *given.values()])
        is_float = any(entry.has(sympy.Float) for entry in given.values())
        return converted.evalf() if is_float else converted

    if all(isinstance(value, symengine.Rational) for value in values.values()):
        return product.plan(work, (10 + product.dimension) * costs.RAY_AT_NUMBERS)
    return product.plan(work, costs.RAY_AT_SYMBOLS, 3 * costs.RAY_BYTES)


class _Evaluator:
    def __init__(self, t: Expression, z: Mapping[int, Expression], field: Field) -> None:
        self._t, self._z = t, z
        self._tau = symengine.Dummy("tau")
        self._expander = Expander(self._tau, field)
        self._monomial = cache(self._new_monomial)

    def value(self, product: Product) -> Expression:
        return symengine.Mul(self.power(product.fixed), *map(self.total, product.sums))

    def power(self, vertex: Sparse) -> Expression:
        """Return z^(t·vertex). As t is an integer, (q^w)^t may be written q^(wt)."""
        base = symengine.Mul(*(_raised(self._z[place], symengine.S(k)) for place, k in vertex))
        factors = base.args if isinstance(base, symengine.Mul) else [base]
        pairs = (x.args if isinstance(x, symengine.Pow) else (x, 1) for x in factors)
        return symengine.Mul(*(_raised(z, exponent * self._t) for z, exponent in pairs))

    def total(self, part: Sum) -> Expression:
        # Signed sums of distinct powers of 2 are never 0.
        c = {place: 2**k for k, place in enumerate(part.coordinates)}

        @cache
        def perturbed(ray: Sparse) -> Expression:
            return 1 / (1 - self._monomial(ray) * self._exp(ray, c, 1))

        @cache
        def regular(ray: Sparse) -> Expression | None:
            gap = 1 - self._monomial(ray)
            return None if vanishes(gap) else 1 / gap

        sums: dict[Expression, Coefficient] = defaultdict(fmpq)
        field, loose = self._expander.field, []
        for vertex, batch in batches(part):
            plain, singular = [], []
            for cone in batch:
                factors = [regular(ray) for ray in cone.rays]
                if any(factor is None for factor in factors):
                    singular.append(symengine.Mul(*map(perturbed, cone.rays)))
                else:
                    plain.append(symengine.Mul(*factors))
            power = self.power(vertex)
            if field.effort is not None:
                sums[power] += field.element(symengine.Add(*plain))
            else:
                loose.append(power * symengine.Add(*plain))
            if singular:
                node = self._exp(vertex, c, self._t) * symengine.Add(*singular)
                sums[power] += self._expander.coefficient(node, 0)
                self._expander.forget(node)
        if self._t.is_Integer and field.effort is not None:
            return field.expression(sum(field.element(z) * total for z, total in sums.items()))
        return symengine.Add(*loose, *(z * field.expression(total) for z, total in sums.items()))

    def _new_monomial(self, ray: Sparse) -> Expression:
        return symengine.Mul(*(self._z[place] ** entry for place, entry in ray))

    def _exp(self, vector: Sparse, c: dict[int, int], scale: Expression) -> Expression:
        return symengine.exp(self._tau * scale * weight_of(vector, c))


def _raised(base: Expression, exponent: Expression) -> Expression:
    """Return the power, but refuse a number so long that computing it would abort the process."""
    if base == 1:
        return base
    if isinstance(exponent, symengine.Integer):
        if base == -1:
            return base ** (int(exponent) % 2)
        parts = base.args if isinstance(base, symengine.Mul | symengine.Pow) else [base]
        if isinstance(parts[0], symengine.Rational):
            bits = max(abs(int(parts[0].p)), int(parts[0].q)).bit_length() - 1
            check_size(
                "the number of bits in a power of z", bits * abs(int(exponent)), MAX_NUMBER_BITS
            )
    return base**exponent
