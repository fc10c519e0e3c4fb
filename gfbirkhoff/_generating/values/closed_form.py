"""f at z = q^w for a symbolic t: Σ_h q^(ht)·R_h(q, t), over the weights h of the vertices.

This is `evaluation` for one symbol. A term's series in τ has no denominators but the 1 − q^k of
its rays. With τ scaled by their product Δ, all its arithmetic is on polynomials in q.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import sympy
from flint import fmpq, fmpq_poly

from ..._engines.cones.term_series import pole_rate, regular_rate, term_series
from ..._geometry.cone import Sparse, weight_of
from ..._runtime import costs
from ..._runtime.limits import TooLargeError, saturated
from ..._runtime.plans import Plan
from ..._series.field import EFFORT, Field
from ..._series.ratio import Coefficient, Swell, balanced_sum
from ..product import Product, Sum, batches
from ..rewrites import small_generic

# How many rays of a term have each weight ±k, by increasing k from 0.
_Signature = tuple[tuple[int, int], ...]
# A polynomial in t, whose coefficients are rational functions of q.
_InT = list[Coefficient]


@dataclass(frozen=True)
class ClosedForm:
    """The field's one symbol stands for q^stride."""

    field: Field
    symbol: sympy.Symbol
    stride: int
    parts: dict[int, _InT]

    def at(self, q: sympy.Symbol, t: sympy.Expr) -> sympy.Expr:
        """Return it in these symbols."""
        own = self.field.element(dilation := sympy.Dummy())
        names, terms = {self.symbol: q**self.stride, dilation: t}, []
        for height, part in self.parts.items():
            total = balanced_sum(entry * own**j for j, entry in enumerate(part))
            terms.append(q ** (height * t) * self.field.expression(total, names))
        return sympy.Add(*terms)

    def series(self, q: sympy.Symbol, x: sympy.Symbol) -> sympy.Expr:
        """Return Σ_t x^t times it, in lowest terms, from Σ_t t^j·y^t = A_j(y)/(1 − y)^(j + 1)."""
        field, least = self.field, min(self.parts, default=0)
        # This stands for q^least·x, so that all powers of q are those of q^stride.
        unit = field.element(scaled := sympy.Dummy())
        above, below = fmpq(0), fmpq(1)
        try:
            for height, part in self.parts.items():
                y = field.element(self.symbol) ** ((height - least) // self.stride) * unit
                gap, own = y * -1 + 1, fmpq(0)
                for j, entry in enumerate(part):
                    own = own * gap + entry * sum(
                        y**k * a for k, a in enumerate(_eulerian(j).coeffs())
                    )
                above, below = above * gap ** len(part) + own * below, below * gap ** len(part)
        except Swell:
            raise TooLargeError("the series has too many terms: take smaller weights") from None
        numerator = field.expression(above, {self.symbol: q**self.stride, scaled: q**least * x})
        return numerator / sympy.Mul(
            *((1 - q**h * x) ** len(part) for h, part in self.parts.items())
        )


def closed_form(product: Product, weights: Mapping[int, int]) -> Plan[ClosedForm]:
    free = [weights.get(coordinate, 0) for part in product.sums for coordinate in part.coordinates]
    stride = math.gcd(*free) or 1

    def work(tracked: Product, c: Mapping[int, int]) -> ClosedForm:
        field, symbol = Field(effort=10 * EFFORT), sympy.Dummy()
        parts = {} if product.empty else {weight_of(product.fixed, weights): [fmpq(1)]}
        for part in tracked.sums:
            sums = _sums(part, weights, stride, c)
            parts = _multiplied(
                parts, {h: _joined(each, field, symbol) for h, each in sums.items()}
            )
        return ClosedForm(field, symbol, stride, dict(sorted(parts.items())))

    def with_vector(c: Mapping[int, int]) -> Plan[ClosedForm]:
        # A ray is a cycle, with one arc for each node at most.
        heaviest = sum(sorted(map(abs, free))[-len(product.network.supply) :]) // stride
        degree = saturated(heaviest) * min(saturated(heaviest), product.dimension)
        seconds = (1 + degree / 100) * (product.dimension + 2) * costs.RAY_IN_CLOSED_FORM
        seconds += degree * costs.SYMPY_TERM / max(1, product.size.terms)
        return product.plan(lambda tracked: work(tracked, c), seconds, degree / 10)

    return small_generic(product).then_run(with_vector, with_vector({}))


def _sums(
    part: Sum, weights: Mapping[int, int], stride: int, c: Mapping[int, int]
) -> dict[int, dict[_Signature, list[fmpq_poly]]]:
    """Sum the numerators of each power of t, for each weight of a vertex and each signature."""

    @cache
    def measured(ray: Sparse) -> tuple[int, int]:
        return weight_of(ray, weights) // stride, weight_of(ray, c)

    sums: dict[int, dict[_Signature, list[fmpq_poly]]] = defaultdict(dict)
    for vertex, batch in batches(part):
        own, apex = sums[weight_of(vertex, weights)], weight_of(vertex, c)
        for cone in batch:
            signature, numerators, scale = _term([*map(measured, cone.rays)])
            totals = own.setdefault(signature, [fmpq_poly()] * len(numerators))
            for j, numerator in enumerate(numerators):
                totals[j] += numerator * scale
                scale = scale * apex / (j + 1)
    return sums


def _term(rays: list[tuple[int, int]]) -> tuple[_Signature, list[fmpq_poly], fmpq]:
    """Return the numerators of τ^0, τ^−1, ... and their common factor, from each ray's k and β."""
    betas: dict[int, list[int]] = defaultdict(list, {0: []})
    sign, power, drift = 1, 0, 0
    for k, beta in rays:
        if k < 0:
            # 1/(1 − 1/u) = −u/(1 − u).
            k, beta, sign = -k, -beta, -sign
            power, drift = power + k, drift + beta
        betas[k].append(beta)
    ks, order = tuple(sorted(betas)), len(betas[0])
    groups = zip(_scaled_rates(ks, order), (betas[k] for k in ks), strict=True)
    series = term_series(groups, _gaps(ks[1:]) * drift, order)
    return (
        tuple((k, len(betas[k])) for k in ks),
        [fmpq_poly(each).left_shift(power) for each in reversed(series)],
        fmpq(sign, math.prod(-beta for beta in betas[0])),
    )


@cache
def _gaps(ks: tuple[int, ...]) -> fmpq_poly:
    return math.prod((1 - fmpq_poly([1]).left_shift(k) for k in ks), start=fmpq_poly([1]))


@cache
def _scaled_rates(ks: tuple[int, ...], depth: int) -> list[list[fmpq_poly]]:
    """Return Δ^n·r_n for n up to `depth`: for the poles, and then for each other weight k.

    The rate r_n has the degree n in y = 1/(1 − q^k), so Δ^n clears its denominator.
    """
    delta, orders = _gaps(ks[1:]), range(1, depth + 1)
    rates = [[delta**n * pole_rate(n) for n in orders]]
    for gap in (_gaps((k,)) for k in ks[1:]):
        numerators = (fmpq_poly(regular_rate(n).coeffs()[::-1])(gap) for n in orders)
        rates.append([(delta // gap) ** n * each for n, each in enumerate(numerators, 1)])
    return rates


def _joined(sums: Mapping[_Signature, list[fmpq_poly]], field: Field, symbol: sympy.Symbol) -> _InT:
    """Put the numerators over one denominator, and then in lowest terms."""
    most, gap = Counter[int](), cache(lambda k, exponent: _gaps((k,)) ** exponent)
    for (_, order), *others in sums:
        most |= {k: count + order for k, count in others}
    totals = [fmpq_poly()] * max(map(len, sums.values()))
    for ((_, order), *others), numerators in sums.items():
        own = {k: count + order for k, count in others}
        cofactor = math.prod(gap(k, exponent - own.get(k, 0)) for k, exponent in most.items())
        for j, numerator in enumerate(numerators):
            totals[j] += numerator * cofactor
            cofactor *= _gaps(tuple(own))
    below = math.prod((gap(*entry) for entry in most.items()), start=fmpq_poly([1]))
    return [field.quotient(total, below, symbol) for total in totals]


def _multiplied(first: Mapping[int, _InT], second: Mapping[int, _InT]) -> dict[int, _InT]:
    sums: dict[int, dict[int, Coefficient]] = defaultdict(lambda: defaultdict(fmpq))
    for height, part in first.items():
        for other, factor in second.items():
            for i, a in enumerate(part):
                for j, b in enumerate(factor):
                    sums[height + other][i + j] += a * b
    degrees = {h: max((j for j in part if part[j]), default=-1) for h, part in sums.items()}
    return {
        h: [sums[h][j] for j in range(degree + 1)] for h, degree in degrees.items() if degree >= 0
    }


@cache
def _eulerian(j: int) -> fmpq_poly:
    if j == 0:
        return fmpq_poly([1])
    before = _eulerian(j - 1)
    return (before.derivative() * fmpq_poly([1, -1]) + j * before).left_shift(1)
