"""Arithmetic on truncated power series f = Σ f_k·x^k.

A series is an `fmpq_poly` while all its coefficients are rational, and else a list of them. A
function that takes a `length` gives that many correct coefficients, and any further ones are to be
ignored. FLINT's own series type is not used, since it is cut at a global precision.

Rational series use FLINT's fast product. Their inverse comes from Newton's iteration
g ← g·(2 − f·g), of which each step doubles the number of correct coefficients. Exponentials and
powers come from their logarithmic derivatives.

Lists, sines and cosines, and series with few terms use recurrences that give one coefficient at a
time. Each function states its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from .._runtime import costs
from .._runtime.limits import require_memory, saturated
from . import meter
from .ratio import Coefficient

# An `fmpq_poly`, or a list of coefficients.
Truncated = Any
# The pairs (k, f_k) for which f_k is not zero, by increasing k.
_Sparse = list[tuple[int, Coefficient]]

# One call into FLINT, which Ctrl-C cannot stop, multiplies series of at most so many bits.
_BITS_AT_ONCE = 2**26
# With fewer terms than this, the simplest method is as fast as any, and its cost is negligible.
_SHORT = 64
# For the meter, in bits: a whole product of short series, and the fixed cost of one of two numbers.
_SHORT_PRODUCT_BITS = 2e4
_NUMBER_PRODUCT_BITS = 500
# A power's recurrence takes a pass for each term of the base. FLINT's products are worth so many.
_FEW_TERMS = 16


def series_of(coefficients: list[Coefficient]) -> Truncated:
    """Return the series with these coefficients, as an `fmpq_poly` if they are all rational."""
    if not all(isinstance(entry, fmpq | int) for entry in coefficients):
        return coefficients
    if len(coefficients) < _SHORT:
        return fmpq_poly(coefficients)
    # Find the common denominator first, as FLINT would rescale all the entries for each new one.
    numbers = list(map(fmpq, coefficients))
    common = fmpz(1)
    for number in numbers:
        common = common.lcm(number.q)
    return fmpq_poly(fmpz_poly([number.p * (common // number.q) for number in numbers]), common)


def entry(series: Truncated, k: int) -> Coefficient:
    """Return the coefficient of x^k, which is zero beyond either end of the series."""
    return series[k] if 0 <= k < len(series) else fmpq(0)


def entries(series: Truncated, length: int) -> list[Coefficient]:
    return [entry(series, k) for k in range(length)]


def shifted(series: Truncated, k: int) -> Truncated:
    """Return x^k·series, without the terms that then have a negative power."""
    if k > _SHORT:
        # The zeros are stored, and each is read at some time.
        meter.foresee(saturated(k) * costs.SERIES_OPERATION)
        require_memory(8 * saturated(k), "the series")
    if isinstance(series, list):
        return [fmpq(0)] * k + series if k >= 0 else series[-k:]
    return series.left_shift(k) if k >= 0 else series.right_shift(-k)


def added(first: Truncated, second: Truncated) -> Truncated:
    if isinstance(first, list) or isinstance(second, list):
        pairs = zip_longest(entries(first, len(first)), entries(second, len(second)), fillvalue=0)
        return [a + b for a, b in pairs]
    return first + second


def scaled(series: Truncated, factor: Coefficient, length: int) -> Truncated:
    if isinstance(factor, fmpq) and not isinstance(series, list):
        return series if factor == 1 else series * factor
    return multiplied(series_of([factor]), series, length)


def multiplied(first: Truncated, second: Truncated, length: int) -> Truncated:
    """Return the product h of two series f and g, with h_k = Σ f_j·g_(k−j)."""
    if not isinstance(first, list) and not isinstance(second, list):
        return _rational_product(first, second, length)
    sparse, dense = _nonzero(first, length), entries(second, length)
    if sum(map(bool, dense)) < len(sparse):
        sparse, dense = _nonzero(second, length), entries(first, length)
    return [_convolved(sparse, dense, k) for k in meter.over(range(length))]


def raised(series: Truncated, exponent: int, length: int) -> Truncated:
    """Return series^exponent, for a positive exponent, by repeated squaring."""
    if _gains_from_recurrence(series, exponent, length):
        length = min(length, series.degree() * exponent + 1)
        leading = series[0]
        return power(series, 1 / leading, exponent, length) * leading**exponent
    result = series
    bits = f"{exponent:b}"
    for bit in bits[1:]:
        result = multiplied(result, result, length)
        if bit == "1":
            result = multiplied(result, series, length)
    return result


def _gains_from_recurrence(series: Truncated, exponent: int, length: int) -> bool:
    """Tell whether the base has so few terms, and the power such long numbers, that it pays."""
    if isinstance(series, list) or min(exponent, length) < _SHORT or not series[0]:
        return False
    terms = len(_nonzero(series, length))
    return terms <= _FEW_TERMS and terms * _NUMBER_PRODUCT_BITS < 4 * min(exponent, length)


def power(
    series: Truncated, reciprocal: Coefficient, exponent: Coefficient, length: int
) -> Truncated:
    """Return g = (f/f_0)^a for the series f and any exponent a, where `reciprocal` is 1/f_0.

    Since f·g' = a·f'·g, the recurrence is k·f_0·g_k = Σ (a·j + j − k)·f_j·g_(k−j), as J. C. P.
    Miller found.
    """
    tail = _nonzero(series, length)[1:]
    if len(tail) > _FEW_TERMS and not isinstance(series, list):
        slope = multiplied(derivative(series), inverse(series, reciprocal, length), length)
        return with_logarithmic_derivative(scaled(shifted(slope, 1), exponent, length), length)
    values = [fmpq(1)]
    for k in meter.over(range(1, length)):
        weights = [(j, (exponent * j + (j - k)) * each) for j, each in tail if j <= k]
        values.append(_convolved(weights, values, k) * (reciprocal * fmpq(1, k)))
    return series_of(values)


def inverse(series: Truncated, reciprocal: Coefficient, length: int) -> Truncated:
    """Return g = 1/f for the series f, where `reciprocal` is 1/f_0.

    Since f·g = 1, the recurrence is g_k = −(f_1·g_(k−1) + ... + f_k·g_0) / f_0.
    """
    if isinstance(series, list):
        tail = _nonzero(series, length)[1:]
        factor = reciprocal * -1
        result = [reciprocal]
        for k in meter.over(range(1, length)):
            result.append(_convolved(tail, result, k) * factor)
        return result
    result = fmpq_poly([reciprocal])
    for precision in _newton_precisions(length):
        result = multiplied(result, 2 - multiplied(series, result, precision), precision)
    return result


def derivative(series: Truncated) -> Truncated:
    if isinstance(series, list):
        return [each * k for k, each in enumerate(series)][1:]
    return series.derivative()


def integral(series: Truncated) -> Truncated:
    """Return the antiderivative whose constant term is zero."""
    if isinstance(series, list):
        return [fmpq(0), *(each * fmpq(1, k) for k, each in enumerate(series, 1))]
    return series.integral()


def logarithm(series: Truncated, reciprocal: Coefficient, length: int) -> Truncated:
    """Return log(f/f_0) = ∫ f'/f for the series f, where `reciprocal` is 1/f_0."""
    quotient = multiplied(derivative(series), inverse(series, reciprocal, length), length - 1)
    return integral(quotient)


def exponential(series: Truncated, length: int) -> Truncated:
    """Return exp(f − f_0) for the series f."""
    return with_logarithmic_derivative(shifted(derivative(series), 1), length)


def with_logarithmic_derivative(w: Truncated, length: int) -> Truncated:
    """Return the series g with g_0 = 1 and x·g'/g = w, from k·g_k = Σ w_j·g_(k−j).

    For a long rational w those sums are taken by halves. Once the first half of g is known, one
    product gives all that it adds to the sums of the second half.
    """
    terms, values = _nonzero(w, length), [fmpq(1)]
    if isinstance(w, list) or len(terms) <= _SHORT:
        for k in meter.over(range(1, length)):
            values.append(_convolved(terms, values, k) * fmpq(1, k))
        return series_of(values)
    if w.denom().bit_length() > length:
        return _newton_exponential(w.right_shift(1).integral(), length)
    near = terms[:_SHORT]

    def solved(start: int, count: int, sums: fmpq_poly) -> fmpq_poly:
        """Return so many coefficients from `start` on, given what the earlier ones add."""
        if count <= _SHORT // 4:
            own: list[fmpq] = []
            for k in range(count):
                total = sums[k] + _convolved(near[:k], own, k)
                own.append(total / (start + k) if start + k else fmpq(1))
            return fmpq_poly(own)
        half = count // 2
        low = solved(start, half, sums.truncate(half))
        rest = (sums + _rational_product(low, w, count)).right_shift(half)
        return low + solved(start + half, count - half, rest).left_shift(half)

    return solved(0, length, fmpq_poly())


def _newton_exponential(series: fmpq_poly, length: int) -> fmpq_poly:
    """Iterate g ← g·(1 + f − log g). That is the faster way if f has long denominators anyway."""
    result = fmpq_poly([1])
    for precision in _newton_precisions(length):
        error = series - logarithm(result, fmpq(1), precision)
        result = multiplied(result, 1 + error, precision)
    return result


def composed(outer: list[Coefficient], series: Truncated, length: int) -> Truncated:
    """Return Σ outer[k]·(f − f_0)^k for the series f."""
    terms = [term for term in _nonzero(series, length) if term[0]]
    if len(terms) == 1:
        ((step, factor),), values, scale = terms, [fmpq(0)] * length, fmpq(1)
        for k in meter.over(range(0, length, step)):
            values[k], scale = outer[k // step] * scale, scale * factor
        return series_of(values)
    rest = series_of([fmpq(0), *entries(series, length)[1:]])
    total, rest_power = series_of(outer[:1]), fmpq_poly([1])
    for k in meter.over(range(1, ceiling_quotient(length, terms[0][0]) if terms else 1)):
        rest_power = multiplied(rest_power, rest, length)
        total = added(total, scaled(rest_power, outer[k], length))
    return total


def sine_and_cosine(series: Truncated, sign: int, length: int) -> tuple[Truncated, Truncated]:
    """Return sin and cos of f − f_0 for the sign −1, or sinh and cosh of it for the sign 1.

    The two results s and c satisfy s' = f'·c and c' = sign·f'·s. So the recurrences are
    k·s_k = Σ j·f_j·c_(k−j) and k·c_k = sign·Σ j·f_j·s_(k−j).
    """
    weighted = _weighted_by_power(series, length)
    sine, cosine = [fmpq(0)], [fmpq(1)]
    for k in meter.over(range(1, length)):
        sine.append(_convolved(weighted, cosine, k) * fmpq(1, k))
        cosine.append(_convolved(weighted, sine, k) * fmpq(sign, k))
    return series_of(sine), series_of(cosine)


def ceiling_quotient(a: int, b: int) -> int:
    """Return ⌈a/b⌉."""
    return -(-a // b)


def _newton_precisions(length: int) -> Iterator[int]:
    """Yield 2, ..., ⌈length/4⌉, ⌈length/2⌉, length, each at most twice the one before."""
    steps = (length - 1).bit_length()
    return (ceiling_quotient(length, 2**k) for k in reversed(range(steps)))


def _rational_product(first: fmpq_poly, second: fmpq_poly, length: int) -> fmpq_poly:
    """Return the truncated product. A very large one is split, so that Ctrl-C can stop it."""
    if length < _SHORT:
        meter.charge_bits(_SHORT_PRODUCT_BITS)
        return first.mul_low(second, length)
    shorter, longer = sorted((first.truncate(length), second.truncate(length)), key=len)
    height = sum(p.numer().height_bits() + p.denom().bit_length() for p in (shorter, longer))
    bits = (len(shorter) + len(longer)) * height
    # Once a product is split in pieces, its cost grows with the square of its size.
    slowdown = max(1, bits / _BITS_AT_ONCE / 4)
    meter.foresee(bits * slowdown * costs.SERIES_BIT)
    require_memory(bits / 4, "the series")
    if bits <= _BITS_AT_ONCE or len(longer) < 2:
        meter.charge_bits(bits)
        return shorter.mul_low(longer, length)
    half = len(longer) // 2
    high = _rational_product(shorter, longer.right_shift(half), length - half)
    low = _rational_product(shorter, longer.truncate(half), length)
    return low + high.left_shift(half)


def bytes_in(series: Truncated) -> float:
    """Return about the least memory that the series takes."""
    if isinstance(series, list):
        return 8.0 * len(series)
    return float(len(series) * (8 + series.numer().height_bits() / 16))


def _nonzero(series: Truncated, length: int) -> _Sparse:
    if not isinstance(series, list) and length >= _SHORT:
        # Each of FLINT's fractions takes a gcd, so look at the numerators first.
        numerators = series.truncate(length).numer().coeffs()
        return [(k, series[k]) for k, each in enumerate(numerators) if each]
    return [(k, each) for k, each in enumerate(entries(series, min(length, len(series)))) if each]


def _weighted_by_power(series: Truncated, length: int) -> _Sparse:
    """Return the terms (k, k·f_k) of x·f'."""
    return [(k, each * k) for k, each in _nonzero(series, length) if k]


def _convolved(sparse: _Sparse, dense: list[Coefficient], k: int) -> Coefficient:
    """Return Σ f_j·g_(k−j), the coefficient of x^k in the product of a sparse f and a dense g."""
    products = [each * dense[k - j] for j, each in sparse if j <= k and dense[k - j]]
    total = sum(products, fmpq(0))
    # The other kinds of coefficient charge the meter themselves.
    if isinstance(total, fmpq):
        bits = len(products) * (_NUMBER_PRODUCT_BITS + 2 * total.height_bits())
        meter.charge_bits(bits)
    return total
