"""Truncated power series: an `fmpq_poly` while all is rational, else a list of coefficients.

FLINT's own series type is not used, since it is cut at a global precision.
"""

from __future__ import annotations

from itertools import zip_longest
from typing import Any

from flint import fmpq, fmpq_poly

from .coefficients import Coefficient, Ratio

Series = Any


def series_of(coefficients: list[Coefficient]) -> Series:
    if any(isinstance(entry, Ratio) for entry in coefficients):
        return coefficients
    return fmpq_poly(coefficients)


def entries(series: Series, length: int) -> list[Coefficient]:
    known = series[:length] if isinstance(series, list) else series.truncate(length).coeffs()
    return [*known, *[fmpq(0)] * (length - len(known))]


def shifted(series: Series, places: int) -> Series:
    """Multiply by x^places, and drop what falls below x^0."""
    if isinstance(series, list):
        return [fmpq(0)] * places + series[max(0, -places) :]
    return series.left_shift(places) if places >= 0 else series.right_shift(-places)


def added(first: Series, second: Series) -> Series:
    if isinstance(first, list) or isinstance(second, list):
        pairs = zip_longest(entries(first, len(first)), entries(second, len(second)), fillvalue=0)
        return [a + b for a, b in pairs]
    return first + second


def multiplied(first: Series, second: Series, length: int) -> Series:
    if not isinstance(first, list) and not isinstance(second, list):
        return first.mul_low(second, length)
    left, right = _nonzero(first, length), entries(second, length)
    return [_convolved(left, right, k) for k in range(length)]


def raised(series: Series, exponent: int, length: int) -> Series:
    """Return an integer power. For a negative one, the first coefficient must not be zero."""
    if exponent < 0:
        series, exponent = _inverse(series, length), -exponent
    result = series
    for bit in f"{exponent:b}"[1:]:
        result = multiplied(result, result, length)
        if bit == "1":
            result = multiplied(result, series, length)
    return result


def exponential(series: Series, length: int) -> Series:
    """Return exp(series − series[0]), from E' = series'·E."""
    slopes = [(k, entry * k) for k, entry in _nonzero(series, length) if k]
    result = [fmpq(1)]
    for k in range(1, length):
        result.append(_convolved(slopes, result, k) * fmpq(1, k))
    return series_of(result)


def logarithm(series: Series, length: int) -> Series:
    """Return log(series / series[0]), from x·L' = x·series'/series."""
    slopes = series_of([entry * k for k, entry in enumerate(entries(series, length))])
    quotient = entries(multiplied(slopes, _inverse(series, length), length), length)
    return series_of([entry * fmpq(1, k or 1) for k, entry in enumerate(quotient)])


def _inverse(series: Series, length: int) -> Series:
    lead = series[0] ** -1
    if isinstance(series, list):
        rest, result = _nonzero(series, length)[1:], [lead]
        for k in range(1, length):
            result.append(_convolved(rest, result, k) * lead * -1)
        return result
    # Newton's iteration doubles the number of right coefficients.
    inverse, known = fmpq_poly([lead]), 1
    while known < length:
        known = min(2 * known, length)
        inverse = inverse.mul_low(2 - series.mul_low(inverse, known), known)
    return inverse


def _nonzero(series: Series, length: int) -> list[tuple[int, Coefficient]]:
    return [(k, entry) for k, entry in enumerate(entries(series, length)) if entry]


def _convolved(
    sparse: list[tuple[int, Coefficient]], dense: list[Coefficient], k: int
) -> Coefficient:
    return sum((entry * dense[k - j] for j, entry in sparse if j <= k and dense[k - j]), fmpq(0))
