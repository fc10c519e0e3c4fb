"""Evaluates a generating function term by term, at numbers or expressions, even on its poles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import groupby, islice

import symengine
import sympy
from flint import fmpq

from .._arguments import rationalized
from .._geometry.frames import Sparse
from .._runtime.limits import MAX_NUMBER_BITS, check_size
from .bridge import Expression, to_sympy, vanishes
from .coefficients import Coefficient
from .expander import Expander
from .restriction import restricted
from .sums import Cone, Product, Sum

_BATCH = 2048


def evaluate(product: Product, t: sympy.Expr, given: Mapping[int, sympy.Expr]) -> sympy.Expr:
    """Return f with these values for some of the z. A float among them gives a float result.

    Each sum is a polynomial, so where terms have poles its value is their constant term in τ
    at z·exp(τc).
    """
    if t == 0:
        return sympy.Integer(not product.empty)
    values = {place: symengine.sympify(rationalized(entry)) for place, entry in given.items()}
    zeros = [place for place, entry in values.items() if vanishes(entry)]
    if zeros:
        product = restricted(product, zeros, None)
    if product.empty:
        return sympy.S.Zero

    @cache
    def value(place: int) -> Expression:
        return (
            values[place] if place in values else symengine.Symbol(product.layout.name("z", place))
        )

    if all(
        isinstance(value(k), symengine.Rational) for part in product.sums for k in part.coordinates
    ):
        product.admit("the generating function's value", 1e-5 + 1e-6 * product.dimension)
    else:
        product.admit("the generating function's value", 6e-4, 500.0)
    evaluator = _Evaluator(symengine.sympify(t), value)
    result = symengine.Mul(evaluator.power(product.fixed), *map(evaluator.total, product.sums))
    converted = to_sympy(result, [t, *given.values()])
    return (
        converted.evalf() if any(entry.has(sympy.Float) for entry in given.values()) else converted
    )


class _Evaluator:
    def __init__(self, t: Expression, value: Callable[[int], Expression]) -> None:
        self._t, self._value = t, value
        self._tau = symengine.Dummy("tau")
        self._expander = Expander(self._tau)
        self._monomial = cache(self._new_monomial)

    def power(self, vertex: Sparse) -> Expression:
        """Return z^(t·vertex). As t is an integer, (q^w)^t may be written q^(wt)."""
        base = symengine.Mul(
            *(_raised(self._value(place), symengine.Integer(k)) for place, k in vertex)
        )
        factors = base.args if isinstance(base, symengine.Mul) else [base]
        pairs = (
            factor.args if isinstance(factor, symengine.Pow) else (factor, 1) for factor in factors
        )
        return symengine.Mul(*(_raised(root, exponent * self._t) for root, exponent in pairs))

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

        # With one symbol at most, adding as fractions is cheap, and gives a short closed form.
        symbols = set().union(*(self._value(place).free_symbols for place in part.coordinates))
        sums: dict[Expression, Coefficient] = defaultdict(fmpq)
        field, loose = self._expander.field, []
        for vertex, batch in _batches(part):
            plain, singular = [], []
            for cone in batch:
                factors = [regular(ray) for ray in cone.rays]
                if any(factor is None for factor in factors):
                    singular.append(symengine.Mul(*map(perturbed, cone.rays)))
                else:
                    plain.append(symengine.Mul(*factors))
            power = self.power(vertex)
            if len(symbols) <= 1:
                sums[power] += field.element(symengine.Add(*plain))
            else:
                loose.append(power * symengine.Add(*plain))
            if singular:
                node = self._exp(vertex, c, self._t) * symengine.Add(*singular)
                sums[power] += self._expander.coefficient(node, 0)
                self._expander.forget(node)
        if self._t.is_Integer and len(symbols) <= 1:
            return field.expression(sum(field.element(z) * total for z, total in sums.items()))
        return symengine.Add(*loose, *(z * field.expression(total) for z, total in sums.items()))

    def _new_monomial(self, ray: Sparse) -> Expression:
        return symengine.Mul(*(self._value(place) ** entry for place, entry in ray))

    def _exp(self, vector: Sparse, c: dict[int, int], scale: Expression) -> Expression:
        return symengine.exp(self._tau * scale * sum(c[place] * entry for place, entry in vector))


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


def _batches(cones: Iterable[Cone]) -> Iterator[tuple[Sparse, list[Cone]]]:
    """Group the terms by vertex, where their denominators largely cancel."""
    for vertex, group in groupby(cones, key=lambda cone: cone.vertex):
        while batch := list(islice(group, _BATCH)):
            yield vertex, batch
