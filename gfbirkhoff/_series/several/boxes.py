"""Power series in several variables, each cut off past a *box*: a greatest power of each variable.

An iterated Laurent series is no power series: 1/(y − x) is y⁻¹·Σ (x/y)^k. But finitely many small
monomials all become ordinary ones after a triangular change of the variables, here to x/y and y.

A series is an element of a `Field` whose numerator alone holds the new variables.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

import sympy
from flint import fmpq, fmpq_mpoly

from ..._inputs.polynomials import Exponents
from ..._runtime import costs
from ..._runtime.limits import require_memory
from .. import meter
from ..field import Field
from ..ratio import Coefficient, Ratio, balanced_sum, product_work
from ..truncated import ceiling_quotient
from .exponents import minus, times

# One call into FLINT, which Ctrl-C cannot stop, takes at most so many products of monomials.
_WORK_AT_ONCE = 2e7
# The memory for each of them, since most products of monomials fall together.
_TERM_BYTES = 20


class Change:
    """A unimodular change of the exponents after which these small monomials have none below 0.

    Each new exponent is the old one, plus multiples of the earlier new ones.
    """

    def __init__(self, size: int, small: Collection[Exponents]) -> None:
        self._multiples: list[dict[int, int]] = []
        images = [list(vector) for vector in sorted(small)]
        for k in range(size):
            multiples: dict[int, int] = {}
            for image in images:
                deficit = -image[k] - sum(multiple * image[j] for j, multiple in multiples.items())
                if deficit > 0:
                    # The monomial is small, so an earlier exponent is positive.
                    j = max(j for j in range(k) if image[j])
                    multiples[j] = multiples.get(j, 0) + ceiling_quotient(deficit, image[j])
            for image in images:
                image[k] += sum(multiple * image[j] for j, multiple in multiples.items())
            self._multiples.append(multiples)

    def __call__(self, vector: Exponents) -> Exponents:
        image: list[int] = []
        for entry, multiples in zip(vector, self._multiples, strict=True):
            image.append(entry + sum(multiple * image[j] for j, multiple in multiples.items()))
        return tuple(image)


class Boxes:
    """The arithmetic of series in so many variables, over the constants of a field."""

    def __init__(self, field: Field, size: int) -> None:
        self.field, self._ring = field, field.ring
        self._indices = range(len(field.atoms), len(field.atoms) + size)
        for _ in self._indices:
            field.element(sympy.Dummy())

    def polynomial(self, terms: Mapping[Exponents, Coefficient], box: Exponents) -> Ratio:
        """Return the sum of those of the terms that lie in the box."""
        inside = (pair for pair in terms.items() if min(minus(box, pair[0])) >= 0)
        return self.total(self.monomial(vector) * value for vector, value in inside)

    def total(self, terms: Iterable[Coefficient]) -> Ratio:
        total, context = balanced_sum(terms), self._ring.context
        if isinstance(total, Ratio):
            return total
        return Ratio(self._ring, context.constant(total), context.constant(1))

    def monomial(self, vector: Exponents) -> Ratio:
        return Ratio(self._ring, self._monomial(vector), self._ring.context.constant(1))

    def degrees(self, series: Ratio) -> Exponents:
        return self._degrees(series.polynomials()[0])

    def constant_term(self, series: Ratio) -> Coefficient:
        """Return it in lowest terms."""
        numerator, denominator = series.polynomials()
        numerator = self._truncated(numerator, (0,) * len(self._indices))
        if numerator.is_constant() and denominator.is_constant():
            return numerator.coeffs()[0] / denominator.coeffs()[0] if numerator else fmpq(0)
        common = self._ring.gcd(numerator, denominator)
        return Ratio(self._ring, numerator / common, denominator / common)

    def lowered(self, series: Ratio, vector: Exponents) -> Ratio:
        """Divide by a monomial, and drop the terms that it does not divide."""
        numerator, denominator = series.polynomials()
        return Ratio(self._ring, numerator // self._monomial(vector), denominator)

    def product(self, first: Ratio, second: Ratio, box: Exponents) -> Ratio:
        (a, b), (c, d) = first.polynomials(), second.polynomials()
        return self._ring.reduced(self._product(a, c, box), b * d)

    def _product(self, first: fmpq_mpoly, second: fmpq_mpoly, box: Exponents) -> fmpq_mpoly:
        """Return the truncated product. A large one is split, which also saves work."""
        shorter, longer = sorted((self._truncated(p, box) for p in (first, second)), key=len)
        work, degrees = product_work(shorter, longer), self._degrees(shorter)
        meter.foresee(work * costs.SERIES_MONOMIAL_PRODUCT / 2 ** len(box))
        if work <= _WORK_AT_ONCE or max(degrees) < 1:
            height = longer.coefficient(len(longer) // 2).height_bits() if longer else 0
            require_memory(work * (_TERM_BYTES + height / 64), "the series")
            meter.charge(costs.SERIES_OPERATION)
            meter.charge(work * (1 + height / 256) * costs.SERIES_MONOMIAL_PRODUCT)
            return self._truncated(shorter * longer, box)
        widest = degrees.index(max(degrees))
        half = times(self._unit(widest), (degrees[widest] + 1) // 2)
        high, low = divmod(shorter, self._monomial(half))
        upper = self._product(high, longer, minus(box, half)) * self._monomial(half)
        return self._product(low, longer, box) + upper

    def _truncated(self, polynomial: fmpq_mpoly, box: Exponents) -> fmpq_mpoly:
        for k, (degree, most) in enumerate(zip(self._degrees(polynomial), box, strict=True)):
            if degree > most:
                polynomial %= self._monomial(times(self._unit(k), most + 1))
        return polynomial

    def _unit(self, k: int) -> Exponents:
        return tuple(int(j == k) for j in range(len(self._indices)))

    def _degrees(self, polynomial: fmpq_mpoly) -> Exponents:
        degrees = polynomial.degrees()
        return tuple(max(0, int(degrees[self._ring.position(index)])) for index in self._indices)

    def _monomial(self, vector: Exponents) -> fmpq_mpoly:
        exponents = [0] * self._ring.context.nvars()
        for index, entry in zip(self._indices, vector, strict=True):
            exponents[self._ring.position(index)] = entry
        return self._ring.context.term(1, exponents)
