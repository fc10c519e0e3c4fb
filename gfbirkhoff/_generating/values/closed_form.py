"""The closed form of f at z = q^w, for a symbolic t.

    f(tP, q^w) = Σ_h q^(ht) · R_h(q, t)

Here h runs over the weights ⟨w, vertex⟩, and R_h is a polynomial in t whose coefficients are
rational functions of q. As in `evaluation.py`, it is a sum of constant terms in τ at
z = q^w·exp(τc). A ray with k = ⟨w, ray⟩ and β = ⟨c, ray⟩ gives the factor 1/(1 − q^k·exp(τβ)),
which has a pole if k = 0.

A term's series in τ has no denominators but the 1 − q^k of its rays. Let Δ be the product of the
distinct ones. With τ scaled by Δ, all arithmetic is on polynomials in q, and needs no gcd. The
numerators of terms with the same denominator are added, and are cancelled only at the end.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

import sympy
from flint import fmpq, fmpq_poly

from ..._engines.cones.term_series import pole_rate, regular_rate, term_series
from ..._geometry.cone import Sparse, weight_of
from ..._runtime import costs
from ..._runtime.limits import saturated
from ..._runtime.plans import Plan
from ..._runtime.trials import too_large
from ..._series.field import EFFORT, Field
from ..._series.ratio import Coefficient, Swell, balanced_sum
from ..product import Product, TermSum, batches
from ..rewrites import small_generic

# Pairs of a weight k and the number of a term's rays with the weight ±k, by increasing k. The first
# pair has k = 0, and counts the poles. Terms with the same signature have the same denominators.
_Signature = tuple[tuple[int, int], ...]
# A polynomial in t, whose coefficients are rational functions of q.
_InT = list[Coefficient]

# Past this degree, the sparse arithmetic of `evaluation.py` is faster.
_HIGHEST_DEGREE = 3000


@dataclass(frozen=True)
class ClosedForm:
    """The sum Σ_h q^(ht)·R_h(q, t)."""

    field: Field
    # The R_h hold only powers of q^unit, and this symbol of the field stands for that.
    symbol: sympy.Symbol
    unit: int
    # R_h for each weight h of a vertex.
    polynomials: dict[int, _InT]

    def at(self, q: sympy.Symbol, t: sympy.Expr) -> sympy.Expr:
        """Return the sum as an expression in q and t."""
        dilation = sympy.Dummy()
        t_in_field = self.field.element(dilation)
        names = {self.symbol: q**self.unit, dilation: t}
        terms = []
        for h, polynomial in self.polynomials.items():
            total = balanced_sum(entry * t_in_field**j for j, entry in enumerate(polynomial))
            terms.append(q ** (h * t) * self.field.expression(total, names))
        return sympy.Add(*terms)

    def series(self, q: sympy.Symbol, x: sympy.Symbol) -> sympy.Expr:
        """Return Σ_t x^t·f(tP, q^w) in lowest terms, over Π_h (1 − q^h·x)^(1 + deg R_h)."""
        least = min(self.polynomials, default=0)
        # This stands for q^least·x, so that all powers of q are those of q^unit.
        scaled_x = sympy.Dummy()
        try:
            total = self._series_numerator(self.field.element(scaled_x), least)
        except Swell:
            raise too_large("the series has too many terms: take smaller weights") from None
        names = {self.symbol: q**self.unit, scaled_x: q**least * x}
        numerator = self.field.expression(total, names)
        factors = ((1 - q**h * x) ** len(polynomial) for h, polynomial in self.polynomials.items())
        return numerator / sympy.Mul(*factors)

    def _series_numerator(self, scaled_x: Coefficient, least: int) -> Coefficient:
        """Add the fractions Σ_t R_h(q, t)·y^t, with y = q^h·x, and return the numerator."""
        numerator, denominator = fmpq(0), fmpq(1)
        for h, polynomial in self.polynomials.items():
            y = self.field.element(self.symbol) ** ((h - least) // self.unit) * scaled_x
            new_numerator, new_denominator = _summed_over_t(polynomial, y)
            numerator = numerator * new_denominator + new_numerator * denominator
            denominator = denominator * new_denominator
        return numerator


def _summed_over_t(polynomial: _InT, y: Coefficient) -> tuple[Coefficient, Coefficient]:
    """Return the numerator and the denominator of Σ_t polynomial(t)·y^t.

    With the Eulerian polynomials A_j, Σ_t t^j·y^t = A_j(y)/(1 − y)^(j + 1).
    """
    one_minus_y = y * -1 + 1  # The elements of a field have no subtraction.
    numerator = fmpq(0)
    for j, entry in enumerate(polynomial):
        eulerian = sum(y**k * a for k, a in enumerate(_eulerian(j).coeffs()))
        numerator = numerator * one_minus_y + entry * eulerian
    return numerator, one_minus_y ** len(polynomial)


def closed_form(product: Product, weights: Mapping[int, int]) -> Plan[ClosedForm]:
    """Plan f(tP, z) at z = q^weights for a product of networks, without its sign."""
    unit, degree = _unit_and_degree(product, weights)

    def work(product: Product, c: Mapping[int, int]) -> ClosedForm:
        field, symbol = Field(effort=10 * EFFORT), sympy.Dummy()
        form = {} if product.empty else {weight_of(product.fixed, weights): [fmpq(1)]}
        for block_sum in product.sums:
            numerators = _numerators(block_sum, weights, unit, c)
            of_block = {h: _joined(sums, field, symbol) for h, sums in numerators.items()}
            form = _multiplied(form, of_block)
        return ClosedForm(field, symbol, unit, dict(sorted(form.items())))

    def with_vector(c: Mapping[int, int]) -> Plan[ClosedForm]:
        seconds = (1 + degree / 100) * (product.dimension + 2) * costs.RAY_IN_CLOSED_FORM
        seconds += degree * costs.SYMPY_TERM / max(1, product.size.terms)
        return product.plan(partial(work, c=c), seconds, degree / 10)

    return small_generic(product).then_run(with_vector, with_vector({}))


def has_low_degree(product: Product, weights: Mapping[int, int]) -> bool:
    """Tell whether dense polynomials in q are worth their length, for so many terms."""
    _, degree = _unit_and_degree(product, weights)
    return degree <= min(_HIGHEST_DEGREE, 2 * product.steady_size.terms)


def _unit_and_degree(product: Product, weights: Mapping[int, int]) -> tuple[int, float]:
    """Return the common divisor of the weights, and about the degree of a term's denominator."""
    in_blocks = [weights.get(k, 0) for block_sum in product.sums for k in block_sum.coordinates]
    unit = math.gcd(*in_blocks) or 1
    longest = max((factor.block.ray_length for factor in product.support.factors), default=1)
    heaviest = saturated(sum(sorted(map(abs, in_blocks))[-longest:]) // unit)
    return unit, heaviest * min(heaviest, product.dimension)


def _numerators(
    block_sum: TermSum, weights: Mapping[int, int], unit: int, c: Mapping[int, int]
) -> dict[int, dict[_Signature, list[fmpq_poly]]]:
    """Sum the numerators of each power of t, for each weight of a vertex and each signature.

    In the constant term, a term's coefficient of τ^−j is multiplied by (t·⟨c, vertex⟩)^j/j!.
    """

    @cache
    def k_and_beta(ray: Sparse) -> tuple[int, int]:
        return weight_of(ray, weights) // unit, weight_of(ray, c)

    sums: dict[int, dict[_Signature, list[fmpq_poly]]] = defaultdict(dict)
    for (vertex, _), batch in batches(block_sum):
        by_signature, vertex_beta = sums[weight_of(vertex, weights)], weight_of(vertex, c)
        for cone in batch:
            signature, numerators, scale = _term([*map(k_and_beta, cone.rays)])
            totals = by_signature.setdefault(signature, [fmpq_poly()] * len(numerators))
            for j, numerator in enumerate(numerators):
                totals[j] += numerator * scale
                scale = scale * vertex_beta / (j + 1)
    return sums


def _term(rays: list[tuple[int, int]]) -> tuple[_Signature, list[fmpq_poly], fmpq]:
    """Expand 1/Π (1 − q^k·exp(τβ)) in τ, given the k and the β of each ray.

    Return the signature, the numerators N_j, and a rational number s. If p rays have k = 0, then
    the coefficient of τ^−j is s·N_j / (Δ^(p − j) · Π (1 − q^|k|)), with the product over the other
    rays.
    """
    betas: dict[int, list[int]] = defaultdict(list, {0: []})
    sign, power, shift = 1, 0, 0
    for k, beta in rays:
        if k < 0:
            # Reverse the ray, by 1/(1 − 1/u) = −u/(1 − u). The numerator u = q^k·exp(τβ) stays.
            k, beta, sign = -k, -beta, -sign
            power, shift = power + k, shift + beta
        betas[k].append(beta)
    ks = tuple(sorted(betas))
    order = len(betas[0])
    groups = zip(_scaled_rates(ks, order), (betas[k] for k in ks), strict=True)
    series = term_series(groups, _delta(ks[1:]) * shift, order)
    return (
        tuple((k, len(betas[k])) for k in ks),
        [fmpq_poly(coefficient).left_shift(power) for coefficient in reversed(series)],
        fmpq(sign, math.prod(-beta for beta in betas[0])),
    )


@cache
def _delta(ks: tuple[int, ...]) -> fmpq_poly:
    """Return Δ = Π (1 − q^k), over these k."""
    return math.prod((1 - fmpq_poly([1]).left_shift(k) for k in ks), start=fmpq_poly([1]))


@cache
def _scaled_rates(ks: tuple[int, ...], depth: int) -> list[list[fmpq_poly]]:
    """Return Δ^n·r_n for n up to `depth`: for the poles, and then for each other weight k.

    The rate r_n has the degree n in y = 1/(1 − q^k), so Δ^n clears its denominator.
    """
    delta = _delta(ks[1:])
    orders = range(1, depth + 1)
    rates = [[delta**n * pole_rate(n) for n in orders]]
    for k in ks[1:]:
        binomial = _delta((k,))
        cofactor = delta // binomial
        # r_n(y)/y^n is r_n with its coefficients reversed, at 1/y = 1 − q^k.
        reversed_rates = {n: fmpq_poly(regular_rate(n).coeffs()[::-1]) for n in orders}
        rates.append([cofactor**n * reversed_rates[n](binomial) for n in orders])
    return rates


def _joined(sums: Mapping[_Signature, list[fmpq_poly]], field: Field, symbol: sympy.Symbol) -> _InT:
    """Return R_h: put the numerators over one denominator, add them, and cancel."""

    @cache
    def binomial_power(k: int, exponent: int) -> fmpq_poly:
        return _delta((k,)) ** exponent

    common = Counter[int]()
    for signature in sums:
        common |= _denominator(signature)
    totals = [fmpq_poly()] * max(map(len, sums.values()))
    for signature, numerators in sums.items():
        exponents = _denominator(signature)
        cofactor = math.prod(binomial_power(k, common[k] - exponents[k]) for k in common)
        for j, numerator in enumerate(numerators):
            totals[j] += numerator * cofactor
            # The next power of t has one factor Δ less in its denominator.
            cofactor *= _delta(tuple(exponents))
    denominator = math.prod((binomial_power(k, common[k]) for k in common), start=fmpq_poly([1]))
    return [field.quotient(total, denominator, symbol) for total in totals]


def _denominator(signature: _Signature) -> Counter[int]:
    """Return the exponent of each 1 − q^k in the denominator of a term's coefficient of t^0."""
    (_, poles), *others = signature
    return Counter({k: count + poles for k, count in others})


def _multiplied(first: Mapping[int, _InT], second: Mapping[int, _InT]) -> dict[int, _InT]:
    """Multiply two sums Σ_h q^(ht)·R_h. No R_h of the result is 0, or has a leading zero."""
    sums: dict[int, dict[int, Coefficient]] = defaultdict(lambda: defaultdict(fmpq))
    for g, left in first.items():
        for h, right in second.items():
            for i, a in enumerate(left):
                for j, b in enumerate(right):
                    sums[g + h][i + j] += a * b
    product = {}
    for h, coefficients in sums.items():
        powers = [j for j, coefficient in coefficients.items() if coefficient]
        if powers:
            product[h] = [coefficients[j] for j in range(max(powers) + 1)]
    return product


@cache
def _eulerian(j: int) -> fmpq_poly:
    """Return A_j, from A_0 = 1 and A_j = y·((1 − y)·A′_(j−1) + j·A_(j−1))."""
    if j == 0:
        return fmpq_poly([1])
    before = _eulerian(j - 1)
    return (before.derivative() * fmpq_poly([1, -1]) + j * before).left_shift(1)
