"""Estimates the two ways to a coefficient of a rational function, from its size.

Listing takes each operation of the expression on a series of the whole length. Halving first writes
the function as one fraction, and then takes two products of its degree for each bit of the index.
Both count the coefficients as short. Long ones favour halving only where it wins already.
"""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import NamedTuple

from .._runtime import costs
from .._runtime.limits import amount, saturated
from .parts import IntegerPower, Part, Sum

# An inverse is worth so many products, and a symbolic coefficient so many numbers.
_INVERSE, _SYMBOLIC = 3, 100
# A coefficient of a fraction is worth so many of a series, since each operation takes a gcd. So is
# one in a halving step, which passes through Python.
_IN_FRACTION, _IN_HALVING = 5, 20


class Complexity(NamedTuple):
    """A rational function's degree, and the number of products of series that make it up."""

    degree: int
    products: int
    is_symbolic: bool = False

    def listing(self, length: int) -> tuple[float, str]:
        """Return the seconds for this many coefficients, and a description of the work."""
        seconds = self.products * self._operation(length)
        return seconds, f"{amount(saturated(length))} coefficients"

    def halving(self, length: int, count: int = 1) -> tuple[float, str]:
        """Return the same for `count` single coefficients, which lie about this far out."""
        fraction = self.products * self._operation(_IN_FRACTION * self.degree // 2)
        one = self._full_steps(length) * self._operation(_IN_HALVING * min(self.degree, length))
        one += length.bit_length() * 5 * costs.SERIES_OPERATION
        size = f"a fraction of the degree {amount(saturated(self.degree))}"
        return fraction + saturated(count) * one, size

    def favours_halving(self, length: int, count: int) -> bool:
        """Tell whether halving handles fewer coefficients than listing does."""
        fraction = self.products * _IN_FRACTION * self.degree // 2
        one = self._full_steps(length) * _IN_HALVING * min(self.degree, length)
        return fraction + count * one < self.products * length

    def _full_steps(self, length: int) -> int:
        """Return the number of halving steps in which the fraction has its full degree."""
        return (length // (self.degree + 1)).bit_length() + 2

    def _operation(self, coefficients: int) -> float:
        each = costs.SERIES_COEFFICIENT * (_SYMBOLIC if self.is_symbolic else 1)
        return costs.SERIES_OPERATION + saturated(coefficients) * each


class _Fraction(NamedTuple):
    """A numerator's degree without its lowest power, and each divisor with its multiplicity."""

    degree: int
    divisors: Counter[Part]


def size_of(whole: Part) -> Complexity:
    """Return bounds for a part that `is_rational_function`. Only equal divisors count once."""
    products = 0

    def degree_of(divisors: Counter[Part]) -> int:
        return sum(fraction(part).degree * power for part, power in divisors.items())

    @cache
    def fraction(part: Part) -> _Fraction:
        nonlocal products
        if isinstance(part, IntegerPower):
            degree, divisors = fraction(part.base)
            power = abs(part.exponent)
            products += power.bit_length() - 1 + _INVERSE * (part.exponent < 0)
            if part.exponent < 0:
                return _Fraction(power * degree_of(divisors), Counter({part.base: power}))
            return _Fraction(power * degree, Counter({d: k * power for d, k in divisors.items()}))
        if not isinstance(part, Sum):
            return _Fraction(0, Counter())
        common, excesses = Counter[Part](), []
        for factors in part.products:
            own = Counter[Part]()
            degree = sum(factor.valuation_bound for factor in factors) - part.valuation_bound
            for factor in factors:
                own.update(fraction(factor).divisors)
                degree += fraction(factor).degree
            products += sum(isinstance(factor, Sum | IntegerPower) for factor in factors)
            excesses.append(degree - degree_of(own))
            for divisor, power in own.items():
                common[divisor] = max(common[divisor], power)
        return _Fraction(max(excesses) + degree_of(common), common)

    degree, divisors = fraction(whole)
    return Complexity(max(degree, degree_of(divisors)), products + 1, whole.is_symbolic)
