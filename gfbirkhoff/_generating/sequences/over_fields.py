"""Polynomials in one variable over a `Field`, with the operations of FLINT's over ℚ."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from flint import fmpq

from ..._series.field import Field
from ..._series.ratio import Coefficient


class FieldPolynomial:
    """Its leading coefficient is proved not to be 0."""

    def __init__(self, field: Field, coefficients: Iterable[Coefficient]) -> None:
        self.field = field
        self._coefficients = [fmpq(c) if isinstance(c, int) else c for c in coefficients]
        while self._coefficients and field.is_zero(self._coefficients[-1]):
            self._coefficients.pop()

    def like(self, coefficients: Iterable[Coefficient]) -> FieldPolynomial:
        return FieldPolynomial(self.field, coefficients)

    def coeffs(self) -> list[Coefficient]:
        return self._coefficients.copy()

    def degree(self) -> int:
        return len(self._coefficients) - 1

    def __getitem__(self, j: int) -> Coefficient:
        return self._coefficients[j] if j <= self.degree() else fmpq(0)

    def __add__(self, other: FieldPolynomial) -> FieldPolynomial:
        return self.like(
            a + b
            for a, b in zip_longest(self._coefficients, other._coefficients, fillvalue=fmpq(0))
        )

    def __sub__(self, other: FieldPolynomial) -> FieldPolynomial:
        return self + other.like(c * -1 for c in other._coefficients)

    def __mul__(self, other: FieldPolynomial) -> FieldPolynomial:
        product = [fmpq(0)] * (self.degree() + other.degree() + 1)
        for i, a in enumerate(self._coefficients):
            for j, b in enumerate(other._coefficients if a else ()):
                product[i + j] += a * b
        return self.like(product)

    def __pow__(self, exponent: int) -> FieldPolynomial:
        result = self.like([1])
        for _ in range(exponent):
            result *= self
        return result

    def __truediv__(self, constant: Coefficient) -> FieldPolynomial:
        reciprocal = self.field.inverse(fmpq(constant) if isinstance(constant, int) else constant)
        return self.like(c * reciprocal for c in self._coefficients)

    def __divmod__(self, other: FieldPolynomial) -> tuple[FieldPolynomial, FieldPolynomial]:
        rest, quotient, (*lower, leading) = self.coeffs(), [], other._coefficients
        reciprocal = self.field.inverse(leading)
        while len(rest) > len(lower):
            quotient.append(rest.pop() * reciprocal)
            for j, c in enumerate(lower if quotient[-1] else (), len(rest) - len(lower)):
                rest[j] += c * quotient[-1] * -1
        return self.like(quotient[::-1]), self.like(rest)

    def __floordiv__(self, other: FieldPolynomial) -> FieldPolynomial:
        return divmod(self, other)[0]

    def __mod__(self, other: FieldPolynomial) -> FieldPolynomial:
        return divmod(self, other)[1]

    def derivative(self) -> FieldPolynomial:
        return self.like(c * j for j, c in enumerate(self._coefficients) if j)

    def left_shift(self, places: int) -> FieldPolynomial:
        return self.like([0] * places + self._coefficients)

    def xgcd(self, other: FieldPolynomial) -> tuple[FieldPolynomial, FieldPolynomial]:
        """Return the monic gcd g, and an s with s·self ≡ g modulo the other."""
        (first, s), (second, t) = (other, self.like([])), (self, self.like([1]))
        while second.degree() > 0:
            quotient, rest = divmod(first, second)
            (first, s), (second, t) = (second, t), (rest, s - quotient * t)
        gcd, multiple = (second, t) if second.degree() == 0 else (first, s)
        return gcd / gcd[gcd.degree()], multiple / gcd[gcd.degree()]


def like(polynomial: Any, coefficients: Sequence[Coefficient]) -> Any:
    """Return a polynomial of the same kind: FLINT's, or one over the same field."""
    return (
        polynomial.like(coefficients)
        if isinstance(polynomial, FieldPolynomial)
        else type(polynomial)(list(coefficients))
    )


def coprime(powers: Sequence[tuple[FieldPolynomial, int]]) -> list[tuple[FieldPolynomial, int]]:
    """Return powers with the same product, whose bases have no root twice or in common.

    Each base has the constant term 1.
    """
    waiting, done = list(powers), list[tuple[FieldPolynomial, int]]()
    while waiting:
        base, k = waiting.pop()
        if base.degree() < 1:
            continue
        for other, j in [(base.derivative(), 0), *done]:
            if (common := other.xgcd(base)[0]).degree():
                common /= common[0]
                waiting += [(common, k + j), (base // common, k)]
                if j:
                    done.remove((other, j))
                    waiting.append((other // common, j))
                break
        else:
            done.append((base, k))
    return done
