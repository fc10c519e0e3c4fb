"""A quasi-polynomial Q, held exactly as its series in lowest terms.

    Σ_s Q(stride·s)·y^s = numerator(y) / Π_n Φ_n(y)^(k_n)

Here Φ_n is the n-th cyclotomic polynomial, but Φ_1 = 1 − y. Q is 0 at every t that the stride does
not divide. The partial fraction with Φ_n is the *wave* of the order n: it has the period n in s,
and a degree below k_n.
"""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import Plan, ready
from ..cones.characters import divisors
from ..counting.interpolation import through

# Each order n with its multiplicity k_n.
Poles = Mapping[int, int]


@dataclass(frozen=True)
class Series:
    numerator: fmpz_poly
    poles: Poles
    stride: int = 1

    @classmethod
    def from_values(
        cls, values: Sequence[int], first: int, poles: Poles, stride: int = 1
    ) -> Series:
        """Return the series with these values from s = `first` on, which is not positive.

        The poles may be too many. There must be `degree_of` them values, and more are a check.
        """
        denominator, size = _denominator(poles), degree_of(poles)
        numerator = (fmpz_poly(list(values)) * denominator).truncate(len(values))
        if numerator.length() > size:
            raise ArithmeticError(
                "the counts fit no quasi-polynomial: this is a fault in gfbirkhoff"
            )
        numerator = (
            (numerator - fmpz_poly(list(values[:-first])) * denominator).right_shift(-first)
            if first
            else numerator
        )
        return cls._in_lowest_terms(numerator, poles, stride)

    @classmethod
    def of_sum(cls, fractions: Sequence[tuple[fmpz_poly, Counter[int]]], stride: int) -> Series:
        """Return the sum of some numerators over their poles. Neighbours are added first."""
        waiting = deque(sorted(fractions, key=lambda each: sorted(each[1].items(), reverse=True)))
        while len(waiting) > 1:
            (first, own), (second, other) = waiting.popleft(), waiting.popleft()
            numerator = first * _denominator(other - own) + second * _denominator(own - other)
            waiting.append((numerator, own | other))
        return cls._in_lowest_terms(*waiting[0], stride)

    @classmethod
    def _in_lowest_terms(cls, numerator: fmpz_poly, poles: Poles, stride: int) -> Series:
        left = dict(sorted(poles.items()))
        for n in left:
            while left[n] and (parts := divmod(numerator, cyclotomic(n)))[1] == 0:
                numerator, left[n] = parts[0], left[n] - 1
        return cls(numerator, {n: k for n, k in left.items() if k}, stride)

    @classmethod
    def of_polynomial(cls, polynomial: fmpq_poly) -> Series:
        """Return the series of a polynomial that takes integer values."""
        size = polynomial.length()
        return cls.from_values([int(polynomial(t).p) for t in range(size)], 0, {1: size})

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles."""
        return tuple(map(int, self.numerator.coeffs())), tuple(self.poles.items()), self.stride

    @classmethod
    def from_state(cls, numerator: Sequence[int], poles: Any, stride: int) -> Series:
        return cls(fmpz_poly(list(numerator)), dict(poles), stride)

    @property
    def period(self) -> int:
        """The least period in t."""
        return self.stride * math.lcm(*self.poles) if self.poles else 1

    @property
    def volume(self) -> fmpq:
        """The leading coefficient of a count, which the pole at 1 gives."""
        d = self.poles[1] - 1
        others = math.prod(cyclotomic(n)(1) ** k for n, k in self.poles.items() if n > 1)
        return fmpq(self.numerator(1), others * math.factorial(d) * self.stride**d)

    def times(self, number: int) -> Series:
        return replace(self, numerator=self.numerator * number)

    def values(self, count: int) -> list[int]:
        """Return the values for s below `count`."""
        return list(map(int, _expansion(self.numerator, _denominator(self.poles), count)))

    def value(self, t: int) -> int:
        return int(self.constituent(t)(t).p)

    def planned_value(self, t: int) -> Plan[int]:
        """Plan a value. Near 0 the series is expanded, since its waves may take far longer."""
        s, size = t // self.stride, degree_of(self.poles)
        by_waves = saturated(size) ** 2 * len(self.poles) * costs.SERIES_COEFFICIENT / 10
        by_terms = saturated(abs(s) + size) * 20 * costs.SERIES_COEFFICIENT
        title = f"a denominator of the degree {amount(size)}"
        if t % self.stride:
            return ready(0)
        if by_waves <= by_terms:
            return Plan(lambda runner: self.value(t), by_waves, title)
        top, bottom = self.numerator, _denominator(self.poles)
        if s < 0:
            # Σ Q(−1 − s)·y^s is the series at 1/y, over −y.
            top = -fmpz_poly([top[k] for k in reversed(range(size))])
            bottom, s = fmpz_poly(bottom.coeffs()[::-1]), -1 - s
        return Plan(lambda runner: int(_expansion(top, bottom, s + 1)[s]), by_terms, title)

    def constituent(self, t: int) -> fmpq_poly:
        """Return the polynomial that Q is at this t, and at all others of its residue class."""
        s, rest = divmod(t, self.stride)
        return sum((wave[s % n] for n, wave in self.waves.items() if not rest), fmpq_poly())

    @cached_property
    def waves(self) -> dict[int, list[fmpq_poly]]:
        """For each order n, the wave's polynomial in t for each s modulo n."""
        found, whole = {}, _denominator(self.poles)
        for n, k in self.poles.items():
            power = cyclotomic(n) ** k
            _, inverse, _ = fmpq_poly(whole // power % power).xgcd(fmpq_poly(power))
            values = _expansion(inverse * (self.numerator % power) % power, fmpq_poly(power), n * k)
            found[n] = [through(values[s::n], self.stride * s, self.stride * n) for s in range(n)]
        return found


def product(factors: Sequence[Series]) -> Plan[Series]:
    """Plan the series of the product of the values. Its poles are products of theirs."""
    if len(factors) == 1:
        return Plan(lambda runner: factors[0])
    stride = math.lcm(*(each.stride for each in factors))
    steps = [stride // each.stride for each in factors]
    # To keep only every so many values turns each pole into that power of it.
    thinned = map(_raised, (each.poles for each in factors), steps)
    one: Poles = {1: 1}
    poles = reduce(_multiplied, thinned, one)
    size = degree_of(poles)

    def run(runner: object) -> Series:
        columns = (_thinned(each, step, size) for each, step in zip(factors, steps, strict=True))
        values = [math.prod(row) for row in zip([1] * size, *columns, strict=True)]
        return Series.from_values(values, 0, poles, stride)

    work = saturated(size) * (len(factors) + len(poles))
    return Plan(
        run, 10 * work * costs.MODULAR_PRODUCT, f"{amount(saturated(size))} values", 100 * work
    )


def series_sum(parts: Sequence[Series]) -> Plan[Series]:
    """Plan the series of the sum of the values. Each is first written with the common stride."""
    stride = math.gcd(*(each.stride for each in parts))

    def spread(series: Series) -> tuple[fmpz_poly, Counter[int]]:
        """Φ_n(y^k) is the product of the Φ_m whose roots have k-th powers of the order n."""
        k = series.stride // stride
        poles = {
            m: times
            for n, times in series.poles.items()
            for m in divisors(n * k)
            if m // math.gcd(m, k) == n
        }
        return series.numerator.inflate(k), Counter(poles)

    size = saturated(sum(degree_of(each.poles) * (each.stride // stride) for each in parts))
    seconds = 100 * size * costs.MODULAR_PRODUCT
    title = f"a denominator of the degree {amount(size)}"
    return Plan(
        lambda runner: Series.of_sum(list(map(spread, parts)), stride), seconds, title, 100 * size
    )


def _thinned(series: Series, step: int, count: int) -> list[int]:
    """Return the values at the multiples of this step."""
    if step == 1:
        return series.values(count)
    dilations = range(0, count * step * series.stride, step * series.stride)
    return [series.value(t) for t in dilations]


def _raised(poles: Poles, exponent: int) -> Poles:
    found: dict[int, int] = {}
    for n, k in poles.items():
        order = n // math.gcd(n, exponent)
        found[order] = max(k, found.get(order, 0))
    return found


def _multiplied(first: Poles, second: Poles) -> Poles:
    """Return the orders of the products of two poles. Only a common factor of two can cancel."""
    found: dict[int, int] = {}
    for m, j in first.items():
        for n, k in second.items():
            for divisor in divisors(math.gcd(m, n)):
                order = math.lcm(m, n) // divisor
                found[order] = max(j + k - 1, found.get(order, 0))
    return found


def degree_of(poles: Poles) -> int:
    """Return the degree of the denominator."""
    return sum(int(fmpz(n).euler_phi()) * k for n, k in poles.items())


def cyclotomic(n: int) -> fmpz_poly:
    return fmpz_poly.cyclotomic(n) if n > 1 else fmpz_poly([1, -1])


def _denominator(poles: Poles) -> fmpz_poly:
    factors = [fmpz_poly([1]), *(cyclotomic(n) ** k for n, k in poles.items())]
    # Products of equal sizes are the fastest.
    while len(factors) > 1:
        factors = [*factors[2:], factors[0] * factors[1]]
    return factors[0]


def _expansion(numerator: Any, denominator: Any, count: int) -> list[Any]:
    """Return the first coefficients of a proper fraction, by dividing the reversed polynomials."""
    kind, size = type(denominator), denominator.degree()
    dividend = kind([numerator[j] for j in reversed(range(size))]).left_shift(count)
    quotient = dividend // kind(denominator.coeffs()[::-1])
    return [quotient[count - 1 - j] for j in range(count)]


def checked(series: Series) -> Series:
    if series.numerator[0] != 1:
        raise ArithmeticError("the series failed the check e(0) = 1: this is a fault in gfbirkhoff")
    return series
