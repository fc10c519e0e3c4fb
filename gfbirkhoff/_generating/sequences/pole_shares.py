"""The share of one factor of the denominator in the k-th coefficient of a rational function R.

With x = exp(−ε)/β near a pole 1/β, that pole has the share

    β^k · Σ_j k^j/j! · [ε^(−1−j)] R(exp(−ε)/β).

The poles of a factor are treated together, by arithmetic modulo the polynomial of the β.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpq_poly

from ..._inputs.bridge import rational
from ..._runtime import costs
from ..._series import meter
from .over_fields import FieldPolynomial, like
from .power_sums import PowerSum, inverse_modulo

# Polynomials over ℚ, each with the monomial in the parameters that multiplies it.
SplitNumerator = list[tuple[sympy.Expr, fmpq_poly]]


class PoleFactor(NamedTuple):
    """A factor of the denominator, with the constant term 1 and no root twice.

    It is FLINT's polynomial if it is one over ℚ. A cyclotomic one has its order, and any other 0.
    """

    factor: Any
    multiplicity: int
    order: int = 0


def share_over_rationals(
    numerator: SplitNumerator, pole: PoleFactor, k: sympy.Symbol
) -> sympy.Expr:
    """Return the coefficient of x^k in numerator/factor^multiplicity, as a sum over the β."""
    minimal = fmpq_poly(pole.factor.coeffs()[::-1])
    polynomials = [(c, _polynomial_in_k(each, pole, minimal)) for c, each in numerator]

    def share(beta: sympy.Expr, terms: list[tuple[sympy.Expr, list[fmpq_poly]]]) -> sympy.Expr:
        powers = (
            sympy.expand_mul(sympy.Add(*(c * _at(own[j], beta) for c, own in terms))) * k**j
            for j in range(pole.multiplicity)
        )
        return sympy.Add(*powers) * beta**k

    if minimal.degree() == 1:
        return share(rational(-minimal[0]), polynomials)
    if minimal.degree() == 2:
        middle, square = rational(-minimal[1] / 2), rational(minimal[1] ** 2 / 4 - minimal[0])
        roots = (middle + sign * sympy.sqrt(square) for sign in (1, -1))
        return sympy.Add(*(share(beta, polynomials) for beta in roots))
    beta = sympy.Dummy("beta")
    integers = sympy.Poly(list(map(int, minimal.numer().coeffs()[::-1])), beta)
    # The parameters stay outside, where a series in them can see them.
    bodies = ((c, share(beta, [(sympy.S.One, own)])) for c, own in polynomials)
    return sympy.Add(*(c * PowerSum(integers, sympy.Lambda(beta, body)) for c, body in bodies))


def share_over_field(numerator: FieldPolynomial, pole: PoleFactor, k: sympy.Expr) -> sympy.Expr:
    """Do the same for a factor that is not over ℚ."""
    minimal, written = pole.factor.like(pole.factor.coeffs()[::-1]), numerator.field.expression
    polynomials = _polynomial_in_k(numerator, pole, minimal)
    if minimal.degree() == 2:
        # Over the derivative, which is ±√discriminant at the roots, the numbers are smallest.
        polynomials = [each * minimal.derivative() % minimal for each in polynomials]
    parts = [
        sympy.Add(*(written(each[i]) * k**j for j, each in enumerate(polynomials)))
        for i in range(minimal.degree())
    ]
    if minimal.degree() == 1:
        return parts[0] * written(minimal[0] * -1) ** k
    if minimal.degree() > 2:
        beta = sympy.Dummy("beta")
        equation = sympy.Add(*(written(c) * beta**j for j, c in enumerate(minimal.coeffs())))
        body = sympy.Add(*(part * beta**i for i, part in enumerate(parts))) * beta**k
        return PowerSum.new(sympy.PurePoly(equation, beta), sympy.Lambda(beta, body))
    middle, product = written(minimal[1] * fmpq(-1, 2)), written(minimal[0])
    if product == 1 and isinstance(middle, sympy.cos):
        (angle,) = middle.args
        return sympy.Add(
            *(c * sympy.sin((k + i) * angle) for i, c in enumerate(parts))
        ) / sympy.sin(angle)
    root = sympy.sqrt(written(minimal[1] ** 2 + minimal[0] * -4))
    terms = (
        sign * c * (middle + sign * root / 2) ** (k + i)
        for sign in (1, -1)
        for i, c in enumerate(parts)
    )
    return sympy.Add(*terms) / root


def _polynomial_in_k(numerator: Any, pole: PoleFactor, minimal: Any) -> list[Any]:
    """Return [ε^(−1−j)]/j! for each j, as polynomials in β modulo its minimal polynomial."""
    m, size = pole.multiplicity, pole.multiplicity * minimal.degree()

    def series(polynomial: Any, start: int) -> list[Any]:
        """Return m coefficients of y^size·polynomial(1/y) at y = β·exp(ε), from ε^start on."""
        reverse, found = like(minimal, [polynomial[size - j] for j in range(size + 1)]), []
        for j in range(start + m):
            found.append(reverse % minimal)
            reverse = reverse.derivative().left_shift(1) / (j + 1)
        return found[start:]

    above, below = series(numerator, 0), series(pole.factor**m, m)
    reciprocal, quotient = inverse_modulo(below[0], minimal), list[Any]()
    for j in meter.over(range(m)):
        meter.charge(j * costs.SERIES_OPERATION)
        known = sum((below[i] * quotient[j - i] for i in range(1, j + 1)), like(minimal, []))
        quotient.append((above[j] - known) * reciprocal % minimal)
    return [quotient[m - 1 - j] / math.factorial(j) for j in range(m)]


def _at(polynomial: fmpq_poly, value: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(rational(c) * value**j for j, c in enumerate(polynomial.coeffs())))
