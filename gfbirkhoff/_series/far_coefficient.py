"""One coefficient of a rational function, in about log k steps, by Bostan and Mori's halving.

Multiplying P(x)/Q(x) by Q(−x)/Q(−x) makes the denominator even. So the coefficient of x^k is that
of x^(k // 2) in a quotient of the same degrees, made of the even or the odd part of the numerator.
"""

from __future__ import annotations

from collections import defaultdict

import sympy
from flint import fmpq, fmpq_mpoly

from .._runtime.limits import MAX_NUMBER_BITS, check_size
from . import meter
from .field import Field
from .ratio import Coefficient, Ratio, Swell
from .truncated import Series, entries, entry, multiplied, series_of

_LARGEST_DEGREE = 200_000
_MOST_TERMS = 1_000_000


def far_coefficient(field: Field, function: Coefficient, x: sympy.Symbol, k: int) -> Coefficient:
    """Return the coefficient of x^k, where x is one of the field's symbols."""
    field.element(x)
    if not (isinstance(function, Ratio) and function):
        return function if k == 0 else fmpq(0)
    place = field.ring.place(field.atoms.index(x))
    (low, above), (shift, below) = (_split(field, each, place) for each in function.parts())
    k += shift - low
    if k < 0:
        return fmpq(0)
    # With the first coefficient 1, only the growth of the answer makes the denominator's grow.
    first = field.inverse(below[0])
    above, below = (series_of([each * first for each in part[: k + 1]]) for part in (above, below))
    terms = len(_numbers(above)) + len(_numbers(below))
    for step in meter.over(range(k.bit_length())):
        rest = k >> step
        _check_growth(below, rest)
        before, terms = terms, len(_numbers(above)) + len(_numbers(below))
        if terms > max(1000, 1.5 * before) and terms * rest > _MOST_TERMS * len(below):
            raise Swell  # They double with each step.
        mirrored = series_of(
            [-1 * c if j % 2 else c for j, c in enumerate(entries(below, len(below)))]
        )
        above, below = _half(above, mirrored, rest % 2, rest), _half(below, mirrored, 0, rest)
    return entry(above, 0)


def _split(field: Field, polynomial: fmpq_mpoly, place: int) -> tuple[int, list[Coefficient]]:
    """Return the lowest power of x whose coefficient is not zero, and those from it on."""
    context = field.ring.context
    groups: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for monomial, number in polynomial.terms():
        groups[int(monomial[place])][(*monomial[:place], 0, *monomial[place + 1 :])] = number
    values = {}
    for power, terms in groups.items():
        value = context.from_dict(terms)
        is_number = value.is_constant()
        values[power] = (
            value.coeffs()[0] if is_number else Ratio(field.ring, value, context.constant(1))
        )
    low = next((power for power in sorted(values) if not field.is_zero(values[power])), 0)
    check_size("the degree of the rational function", max(values) - low, _LARGEST_DEGREE)
    return low, [values.get(power, fmpq(0)) for power in range(low, max(values) + 1)]


def _half(first: Series, second: Series, parity: int, last: int) -> Series:
    """Return every other coefficient of the product, as far as that of x^last."""
    length = min(len(first) + len(second), last + 1)
    return series_of(entries(multiplied(first, second, length), length)[parity::2])


def _numbers(series: Series) -> list[fmpq]:
    return [
        number
        for each in entries(series, len(series))
        for number in (each.parts()[0].coeffs() if isinstance(each, Ratio) else [each])
    ]


def _check_growth(below: Series, rest: int) -> None:
    """With all roots on the unit circle, coefficients stay below 2^degree. Else they square."""
    numbers = _numbers(below)
    excess = max(fmpq(number).height_bits() for number in numbers) - len(numbers)
    if excess > 64 and len(below) <= rest:
        check_size(
            "the number of bits in the coefficient", excess * rest // len(below), MAX_NUMBER_BITS
        )
