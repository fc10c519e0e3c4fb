"""Quotients of FLINT's polynomials in several variables, with a bound on the work for each."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from .._runtime import costs
from .._runtime.limits import MAX_NUMBER_BITS, check_size, from_logarithm, log_binomial, saturated
from . import meter

# A rational number, a `Ratio` or a `Formula`.
Coefficient = Any

# A long sum is given up once its work, in all, is foreseen to be this many times the effort.
_EFFORTS_IN_ALL = 40


class Swell(Exception):
    """A fraction would outgrow the effort that is allowed."""


class Ring:
    """Polynomials in a growing number of variables, modulo one relation for some of them.

    `effort` bounds the products of monomials in one operation, past which it raises `Swell`.
    """

    def __init__(self, effort: float) -> None:
        self._effort, self._work = effort, 0.0
        self._size = 0
        self.context = _context(1)
        self.relations: list[Ratio] = []

    def new_variable(self) -> Ratio:
        self._size += 1
        if self._size > self.context.nvars():
            self.context = _context(2 * self._size)
        return self.variable(self._size - 1)

    def variable(self, index: int) -> Ratio:
        return Ratio(self, self.context.gen(self.place(index)), self.context.constant(1))

    def place(self, index: int) -> int:
        """Later variables come first in the monomial order, so that each leads its relation."""
        return int(self.context.nvars() - 1 - index)

    def used(self, polynomial: fmpq_mpoly) -> list[int]:
        return [index for index, degree in enumerate(polynomial.degrees()[::-1]) if degree > 0]

    def remainder(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        for relation in reversed(self.relations):
            divisor = relation.parts()[0]
            leading = zip(polynomial.degrees(), divisor.monomial(0), strict=True)
            if (excess := max(own // least for own, least in leading if least)) > 0:
                self.spend(len(polynomial) * saturated(int(excess)) * len(divisor))
                polynomial %= divisor
        return polynomial

    def reduced(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> Ratio:
        """Return the quotient of coprime polynomials, with the relations applied."""
        above, below = self.remainder(numerator), self.remainder(denominator)
        if above is numerator and below is denominator:
            return Ratio(self, above, below)
        common = self.gcd(above, below)
        return Ratio(self, above / common, below / common)

    def gcd(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        if len(first) > 1 < len(second):
            # FLINT treats them as dense in each variable.
            degree = saturated(int(max(first.total_degree(), second.total_degree())))
            alone = degree > 100 and len({*self.used(first), *self.used(second)}) == 1
            self.spend(30 * degree if alone else degree**2 / 10)
        return first.gcd(second)

    def product(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        self.spend(len(first) * len(second))
        return first * second

    def power(self, base: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
        if len(base) > 1:
            dense = math.prod(int(degree) * exponent + 1 for degree in base.degrees())
            terms = min(dense, from_logarithm(log_binomial(exponent, len(base) - 1)))
            self.spend(saturated(terms) * (len(base) + saturated(exponent) / 8))
        elif len(base):
            check_power(base.leading_coefficient(), exponent)
        return base**exponent

    def spend(self, work: float) -> None:
        self._work += work
        if work > self._effort or self._work * meter.scale() > _EFFORTS_IN_ALL * self._effort:
            raise Swell
        meter.charge((150 + work) * costs.SERIES_MONOMIAL_PRODUCT)


def check_power(base: fmpq, exponent: int) -> None:
    """Refuse a number so long that computing it would abort the process."""
    bits = base.height_bits() - 1
    check_size("the number of bits in a power", bits * abs(exponent), MAX_NUMBER_BITS)


def balanced_sum(values: Iterable[Coefficient]) -> Coefficient:
    """Add in pairs of like length, since each addition copies both polynomials."""
    partial: list[Coefficient] = []
    for count, value in enumerate(values, 1):
        partial.append(value)
        for _ in range((count & -count).bit_length() - 1):
            partial.append(partial.pop() + partial.pop())
    return sum(reversed(partial), fmpq(0))


def _context(size: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get([f"a{index}" for index in reversed(range(size))], "lex")


class Ratio:
    """A quotient in lowest terms. It mixes with `int` and `fmpq`."""

    __slots__ = ("_denominator", "_numerator", "ring")

    def __init__(self, ring: Ring, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> None:
        self.ring, self._numerator, self._denominator = ring, numerator, denominator

    def parts(self) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        context = self.ring.context
        if self._numerator.context() is not context:
            self._numerator = self._numerator.project_to_context(context)
            self._denominator = self._denominator.project_to_context(context)
        return self._numerator, self._denominator

    def __bool__(self) -> bool:
        return not self._numerator.is_zero()

    def __add__(self, other: Coefficient) -> Ratio:
        ring, (a, b) = self.ring, self.parts()
        if not isinstance(other, Ratio):
            return Ratio(ring, a + b * other, b)
        c, d = other.parts()
        if b.is_one() and d.is_one():
            ring.spend(len(a) + len(c))
            return Ratio(ring, a + c, b)
        # The effort is checked before the gcd, which may cost as much as this product.
        ring.spend(len(b) * len(d))
        common = ring.gcd(b, d)
        b, rest = b / common, d / common
        numerator = ring.product(a, rest) + ring.product(c, b)
        shared = ring.gcd(numerator, common)
        return ring.reduced(numerator / shared, b * (d / shared))

    def __mul__(self, other: Coefficient) -> Coefficient:
        ring, (a, b) = self.ring, self.parts()
        if not isinstance(other, Ratio):
            return Ratio(ring, a * other, b) if other else other
        c, d = other.parts()
        ring.spend(len(a) * len(c) + len(b) * len(d))
        if b.is_one() and d.is_one():
            return ring.reduced(a * c, b)
        first, second = ring.gcd(a, d), ring.gcd(c, b)
        return ring.reduced(a / first * (c / second), b / second * (d / first))

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Ratio:
        """Return a power that is not negative. `Field.inverse` divides."""
        a, b = self.parts()
        return self.ring.reduced(self.ring.power(a, exponent), self.ring.power(b, exponent))
