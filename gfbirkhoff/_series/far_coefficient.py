"""One coefficient of a rational function, in about log k steps, by Bostan and Mori's halving.

Multiplying P(x)/Q(x) by Q(−x)/Q(−x) makes the denominator even. So the coefficient of x^k is that
of x^(k // 2) in a quotient of the same degrees, made of the even or the odd part of the numerator.
"""

from __future__ import annotations

from collections import defaultdict

import sympy
from flint import fmpq, fmpq_mpoly

from .._runtime import costs
from .._runtime.limits import MAX_NUMBER_BITS, check_size, require_memory, saturated
from . import meter
from .field import Field
from .ratio import Coefficient, Ratio, Swell
from .truncated import Truncated, entries, entry, multiplied, series_of

# A coefficient of the numerator or the denominator takes about so much, as a Python object.
_COEFFICIENT_BYTES = 300
# The work is given up if the symbolic terms are more than a few, grow by this factor in one step,
# and would at that rate become more than the most.
_FEW_TERMS = 1000
_FAST_GROWTH = 1.5
_MOST_TERMS = 1_000_000
# Numbers in the denominator are growing if they are this much longer than roots of size 1 allow.
_SLACK_BITS = 64


def far_coefficient(field: Field, function: Coefficient, x: sympy.Symbol, k: int) -> Coefficient:
    """Return the coefficient of x^k, where x is one of the field's symbols."""
    field.element(x)
    if not isinstance(function, Ratio) or not function:
        return function if k == 0 else fmpq(0)
    position = field.ring.position(field.atoms.index(x))
    p, q = function.polynomials()
    numerator_valuation, numerator = _in_powers_of_x(field, p, position)
    denominator_valuation, denominator = _in_powers_of_x(field, q, position)
    k -= numerator_valuation - denominator_valuation
    if k < 0:
        return fmpq(0)
    # With Q(0) = 1, the numbers in the denominator grow only if the answer does.
    reciprocal = field.inverse(denominator[0])
    return _by_halving(
        series_of([each * reciprocal for each in numerator[: k + 1]]),
        series_of([each * reciprocal for each in denominator[: k + 1]]),
        k,
    )


def _by_halving(numerator: Truncated, denominator: Truncated, k: int) -> Coefficient:
    """Return the coefficient of x^k in P(x)/Q(x), where Q(0) = 1."""
    terms = len(_numbers(numerator)) + len(_numbers(denominator))
    for _ in meter.over(range(k.bit_length())):
        meter.charge((len(numerator) + len(denominator)) * 10 * costs.SERIES_COEFFICIENT)
        _check_growth(denominator, k)
        terms_before = terms
        terms = len(_numbers(numerator)) + len(_numbers(denominator))
        is_growing = terms > max(_FEW_TERMS, _FAST_GROWTH * terms_before)
        # About log₂(k/degree) more steps would each double the terms.
        if is_growing and terms * k > _MOST_TERMS * len(denominator):
            raise Swell
        mirrored = _at_minus_x(denominator)
        numerator = _half_of_product(numerator, mirrored, k % 2, k)
        denominator = _half_of_product(denominator, mirrored, 0, k)
        k //= 2
    return entry(numerator, 0)


def _in_powers_of_x(
    field: Field, polynomial: fmpq_mpoly, position: int
) -> tuple[int, list[Coefficient]]:
    """Return the valuation in the variable at this position, and the coefficients from it on."""
    context = field.ring.context
    groups: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for monomial, number in polynomial.terms():
        without_x = (*monomial[:position], 0, *monomial[position + 1 :])
        groups[int(monomial[position])][without_x] = number
    values = {}
    for power, terms in groups.items():
        value = context.from_dict(terms)
        if value.is_constant():
            values[power] = value.coeffs()[0]
        else:
            values[power] = Ratio(field.ring, value, context.constant(1))
    valuation = next((power for power in sorted(values) if not field.is_zero(values[power])), 0)
    degree = max(values)
    meter.foresee(saturated(degree - valuation) * costs.SERIES_COEFFICIENT)
    require_memory(saturated(degree - valuation) * _COEFFICIENT_BYTES, "the rational function")
    return valuation, [values.get(power, fmpq(0)) for power in range(valuation, degree + 1)]


def _at_minus_x(series: Truncated) -> Truncated:
    return series_of([-1 * c if j % 2 else c for j, c in enumerate(entries(series, len(series)))])


def _half_of_product(first: Truncated, second: Truncated, parity: int, last: int) -> Truncated:
    """Return the even or the odd coefficients of the product, as far as that of x^last."""
    length = min(len(first) + len(second), last + 1)
    return series_of(entries(multiplied(first, second, length), length)[parity::2])


def _numbers(series: Truncated) -> list[fmpq]:
    """Return the rational numbers that occur in the numerators of the coefficients."""
    numbers = []
    for coefficient in entries(series, len(series)):
        if isinstance(coefficient, Ratio):
            numerator, _ = coefficient.polynomials()
            numbers.extend(numerator.coeffs())
        else:
            numbers.append(coefficient)
    return numbers


def _check_growth(denominator: Truncated, k: int) -> None:
    """Raise TooLargeError if the coefficient of x^k is foreseen to have too many bits.

    Each step squares the roots of the denominator. If they all lie on the unit circle, its
    coefficients stay below 2^degree. Any bits beyond that double with each step.
    """
    numbers = _numbers(denominator)
    excess = max(fmpq(number).height_bits() for number in numbers) - len(numbers)
    if excess > _SLACK_BITS and len(denominator) <= k:
        bits = excess * k // len(denominator)
        check_size("the number of bits in the coefficient", bits, MAX_NUMBER_BITS)
