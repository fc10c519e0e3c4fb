"""Truncated power series: an `fmpq_poly` while all is rational, else a list of coefficients.

Entries past the length that a caller asked for are to be ignored. FLINT's own series type is not
used, since it is cut at a global precision.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from .._runtime import costs
from . import meter
from .ratio import Coefficient

Series = Any
_Sparse = list[tuple[int, Coefficient]]

# One call into FLINT, which Ctrl-C cannot stop, multiplies series of at most so many bits.
_BITS_AT_ONCE = 2**26
# Shorter series are not worth measuring.
_SHORT = 64


def series_of(coefficients: list[Coefficient]) -> Series:
    if not all(isinstance(entry, fmpq | int) for entry in coefficients):
        return coefficients
    if len(coefficients) < _SHORT:
        return fmpq_poly(coefficients)
    # FLINT would rescale all the entries for each new denominator.
    numbers, common = list(map(fmpq, coefficients)), fmpz(1)
    for number in numbers:
        common = common.lcm(number.q)
    return fmpq_poly(fmpz_poly([number.p * (common // number.q) for number in numbers]), common)


def entry(series: Series, k: int) -> Coefficient:
    return series[k] if 0 <= k < len(series) else fmpq(0)


def entries(series: Series, length: int) -> list[Coefficient]:
    return [entry(series, k) for k in range(length)]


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


def scaled(series: Series, factor: Coefficient, length: int) -> Series:
    return multiplied(series_of([factor]), series, length)


def multiplied(first: Series, second: Series, length: int) -> Series:
    if not isinstance(first, list) and not isinstance(second, list):
        return _rational_product(first, second, length)
    left, right = _nonzero(first, length), entries(second, length)
    return [_convolved(left, right, k) for k in meter.over(range(length))]


def raised(series: Series, exponent: int, length: int) -> Series:
    """Return a positive power."""
    result = series
    for bit in f"{exponent:b}"[1:]:
        result = multiplied(result, result, length)
        if bit == "1":
            result = multiplied(result, series, length)
    return result


def inverse(series: Series, first: Coefficient, length: int) -> Series:
    """Return 1/series, given its `first` coefficient."""
    if isinstance(series, list):
        rest, result, factor = _nonzero(series, length)[1:], [first], first * -1
        for k in meter.over(range(1, length)):
            result.append(_convolved(rest, result, k) * factor)
        return result
    result = fmpq_poly([first])
    for known in _doubling(length):
        result = multiplied(result, 2 - multiplied(series, result, known), known)
    return result


def derivative(series: Series) -> Series:
    if isinstance(series, list):
        return [each * k for k, each in enumerate(series)][1:]
    return series.derivative()


def integral(series: Series) -> Series:
    if isinstance(series, list):
        return [fmpq(0), *(each * fmpq(1, k) for k, each in enumerate(series, 1))]
    return series.integral()


def logarithm(series: Series, first: Coefficient, length: int) -> Series:
    """Return log(series·first), where `first` is the inverse of its first coefficient."""
    return integral(multiplied(derivative(series), inverse(series, first, length), length - 1))


def exponential(series: Series, length: int) -> Series:
    """Return exp(series − series[0])."""
    slopes = _slopes(series, length)
    if not isinstance(series, list) and len(slopes) > _SHORT:
        result = fmpq_poly([1])
        for known in _doubling(length):
            error = series - series[0] - logarithm(result, fmpq(1), known)
            result = multiplied(result, 1 + error, known)
        return result
    # E' = series'·E.
    values = [fmpq(1)]
    for k in meter.over(range(1, length)):
        values.append(_convolved(slopes, values, k) * fmpq(1, k))
    return series_of(values)


def sine_and_cosine(series: Series, sign: int, length: int) -> tuple[Series, Series]:
    """Return those of series − series[0]: circular for the sign −1, and else hyperbolic."""
    slopes, sine, cosine = _slopes(series, length), [fmpq(0)], [fmpq(1)]
    for k in meter.over(range(1, length)):
        sine.append(_convolved(slopes, cosine, k) * fmpq(1, k))
        cosine.append(_convolved(slopes, sine, k) * fmpq(sign, k))
    return series_of(sine), series_of(cosine)


def _doubling(length: int) -> Iterator[int]:
    """Yield the precisions of Newton's iteration, which doubles the right coefficients."""
    return (-(-length >> k) for k in reversed(range((length - 1).bit_length())))


def _rational_product(first: fmpq_poly, second: fmpq_poly, length: int) -> fmpq_poly:
    if length < _SHORT:
        meter.charge(2e4 * costs.SERIES_BIT)
        return first.mul_low(second, length)
    first, second = sorted((first.truncate(length), second.truncate(length)), key=len)
    height = sum(p.numer().height_bits() + p.denom().bit_length() for p in (first, second))
    bits = (len(first) + len(second)) * height
    meter.foresee(bits * max(1, bits / _BITS_AT_ONCE / 4) * costs.SERIES_BIT)
    if bits <= _BITS_AT_ONCE or len(second) < 2:
        meter.charge(bits * costs.SERIES_BIT)
        return first.mul_low(second, length)
    half = len(second) // 2
    high = _rational_product(first, second.right_shift(half), length - half)
    return _rational_product(first, second.truncate(half), length) + high.left_shift(half)


def _nonzero(series: Series, length: int) -> _Sparse:
    return [(k, each) for k, each in enumerate(entries(series, min(length, len(series)))) if each]


def _slopes(series: Series, length: int) -> _Sparse:
    return [(k, each * k) for k, each in _nonzero(series, length) if k]


def _convolved(sparse: _Sparse, dense: list[Coefficient], k: int) -> Coefficient:
    products = [each * dense[k - j] for j, each in sparse if j <= k and dense[k - j]]
    total = sum(products, fmpq(0))
    if isinstance(total, fmpq):
        meter.charge(len(products) * (500 + 2 * total.height_bits()) * costs.SERIES_BIT)
    return total
