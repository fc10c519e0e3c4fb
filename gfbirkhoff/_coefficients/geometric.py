"""Reads a product of geometric series, whose coefficients count lattice points.

The coefficient of x^k in Π 1/(1 − c_j·x^(a_j)) is Σ c^m, over the integers m ≥ 0 with
Σ m_j·a_j = k. A factor whose monomial u is large is first turned round, by
1/(1 − u) = −u⁻¹/(1 − u⁻¹). A finite series 1 + u + ⋯ + u^b bounds its m by b, and any other
numerator shifts k, one monomial at a time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy

from .._geometry.form import Form, lower_bound
from .._geometry.network import Layout
from .._geometry.system import LinearSystem
from .._inputs.polynomials import Exponents, Terms, powers_of, summands_of, terms_of
from .._runtime.trials import Inapplicable
from .._series.field import Field
from .._series.several.exponents import is_small, minus, plus, times

# The finite series in a numerator are multiplied out, if that gives no more monomials than this.
_FEW_MONOMIALS = 16
# An expression is not read if it has more series, or its numerator takes more products of terms.
_MOST_SERIES, _MOST_PRODUCTS = 20_000, 20_000


class LaurentTerm(NamedTuple):
    exponents: Exponents
    coefficient: sympy.Expr

    def over(self, other: LaurentTerm) -> LaurentTerm:
        return LaurentTerm(
            minus(self.exponents, other.exponents), self.coefficient / other.coefficient
        )

    def power(self, exponent: int) -> LaurentTerm:
        return LaurentTerm(times(self.exponents, exponent), self.coefficient**exponent)


# Tells whether a divisor with these two ends is expanded in powers of the second over the first.
Orientation = Callable[[LaurentTerm, LaurentTerm], bool]


class Geometric(NamedTuple):
    """The numerator times Π Σ ratio^m. Some of the m have a bound, by the number of their ratio."""

    numerator: Terms
    ratios: list[LaurentTerm]
    bounds: dict[int, int]

    @property
    def values(self) -> dict[int, sympy.Expr]:
        return {j: ratio.coefficient for j, ratio in enumerate(self.ratios)}

    @property
    def orthant(self) -> LinearSystem:
        """The constraints on m that hold whatever the index is."""
        upper = (lower_bound(j, most).negated() for j, most in self.bounds.items())
        size = len(self.ratios)
        return LinearSystem.of(Layout((size,)), (), (*map(lower_bound, range(size)), *upper))

    def exponents(self, shift: Exponents) -> list[Form]:
        """Return the exponent of each variable as a form in m, plus this shift."""
        return [
            Form.of({j: ratio.exponents[i] for j, ratio in enumerate(self.ratios)}, constant)
            for i, constant in enumerate(shift)
        ]

    def fibre(self, shift: Exponents) -> LinearSystem:
        """Return the constraints on the m at which those exponents are 0."""
        return self.orthant.where(self.exponents(shift))


def by_iteration(first: LaurentTerm, second: LaurentTerm) -> bool:
    """The orientation in which each variable is infinitely smaller than the next."""
    return is_small(minus(second.exponents, first.exponents))


def geometric_terms(
    node: sympy.Expr, variables: Sequence[sympy.Symbol], orientation: Orientation = by_iteration
) -> list[Geometric] | None:
    """Return the products that add up to the expression, or None if it is not written so."""
    products = []
    for term in summands_of(node):
        if (product := _product(term, variables, orientation)) is None:
            return None
        products.append(product)
    return products


def _product(
    node: sympy.Expr, variables: Sequence[sympy.Symbol], orientation: Orientation
) -> Geometric | None:
    origin = (0,) * len(variables)
    ratios: list[LaurentTerm] = []
    # The factors of the numerator, each with its exponent.
    factors: list[tuple[Terms, int]] = []
    for base, exponent in powers_of(node):
        terms = terms_of(base, variables)
        if terms is None or (exponent < 0 and not _are_nonzero(terms)):
            return None
        if exponent > 0 or len(terms) == 1:
            factors.append((terms, exponent))
            continue
        progression = _progression(terms)
        if progression is None or len(ratios) - exponent > _MOST_SERIES:
            return None
        if not orientation(progression[0], progression[-1]):
            progression.reverse()
        first, ratio = progression[0], progression[1].over(progression[0])
        factors.append((dict([first]), exponent))
        if len(terms) == 2:
            ratios += [ratio._replace(coefficient=-ratio.coefficient)] * -exponent
        else:
            # 1/(1 + u + ⋯ + u^(n−1)) = (1 − u)/(1 − uⁿ).
            ratios += [ratio.power(len(terms))] * -exponent
            factors.append(({origin: sympy.S.One, ratio.exponents: -ratio.coefficient}, -exponent))
    return _with_numerator(factors, ratios, origin)


def _with_numerator(
    factors: list[tuple[Terms, int]], ratios: list[LaurentTerm], origin: Exponents
) -> Geometric | None:
    """Multiply the numerator out. If it is long, its finite geometric series become bounds."""
    sizes = (math.log(len(terms)) * min(k, _MOST_SERIES) for terms, k in factors if terms)
    is_long = sum(sizes) > math.log(_FEW_MONOMIALS)
    numerator, bounds, work = {origin: sympy.S.One}, dict[int, int](), 0
    for terms, exponent in sorted(factors, key=lambda factor: len(factor[0])):
        if len(terms) > 1 and len(ratios) + exponent > _MOST_SERIES:
            return None
        if is_long and len(terms) > 1 and _are_nonzero(terms) and (own := _progression(terms)):
            bounds |= dict.fromkeys(range(len(ratios), len(ratios) + exponent), len(terms) - 1)
            ratios += [own[1].over(own[0])] * exponent
            terms = dict([own[0]])
        if len(terms) == 1:
            terms, exponent = dict([LaurentTerm(*next(iter(terms.items()))).power(exponent)]), 1
        for _ in range(exponent if terms else 1):
            if (work := work + len(numerator) * len(terms)) > _MOST_PRODUCTS + len(factors):
                return None
            numerator = _multiplied(numerator, terms)
    return Geometric(numerator, ratios, bounds)


def _progression(terms: Terms) -> list[LaurentTerm] | None:
    """Return the monomials in their order, if each is the same multiple of the one before."""
    monomials = [LaurentTerm(vector, terms[vector]) for vector in sorted(terms)]
    ratios = set(map(LaurentTerm.over, monomials[1:], monomials))
    return monomials if len(ratios) == 1 else None


def _are_nonzero(terms: Terms) -> bool:
    field = Field()
    doubtful = (value for value in terms.values() if not value.is_Rational)
    try:
        return bool(terms) and not any(field.is_zero(field.element(value)) for value in doubtful)
    except Inapplicable:
        return False


def _multiplied(first: Terms, second: Terms) -> Terms:
    product: Terms = {}
    for u, a in first.items():
        for v, b in second.items():
            product[plus(u, v)] = product.get(plus(u, v), sympy.S.Zero) + a * b
    return {vector: value for vector, value in product.items() if value != 0}
