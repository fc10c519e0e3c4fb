"""The rational parts of an expression, each of which expands itself as far as it is asked.

A part has a *floor*, below which its coefficients are zero, and gives any number of coefficients
from there. So precision is worked out from the top, and only a divisor needs its true valuation.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter

from flint import fmpq, fmpq_poly

from .._engines.cones.todd_products import ToddProduct, ToddProducts, gains_from_kernel
from .._inputs.bridge import Expression
from .._runtime.limits import MAX_SERIES_TERMS, check_size
from . import meter
from .domain import Domain, TooShort
from .ratio import Coefficient
from .truncated import Series, added, entry, inverse, multiplied, raised, series_of, shifted
from .zeros.balls import is_real

# Gives the coefficients that are not 0, from a power or else from the lowest, and below another.
Source = Callable[[int | None, int], Mapping[int, Expression]]

# A divisor with so many vanishing coefficients is tested for being zero before the search goes on.
_SUSPICIOUS_TERMS = 32
# To ask so far past an O(...) and still not to depend on it is too unlikely to be worth the work.
_MOST_UNKNOWNS = 64


class Part(ABC):
    floor = 0
    # It has symbols in its coefficients, and does not divide by them.
    is_numerator = False
    is_symbolic = False
    is_rational_function = False
    # r, if this is r·x.
    slope: fmpq | None = None
    # Its series from the floor on, if that has this form.
    todd: ToddProduct | None = None
    # β, if this is exactly 1/(1 − exp(−βx)), as nearly all factors of a large sum are.
    beta = 0

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self._length, self._series = 0, fmpq_poly()

    @abstractmethod
    def _expanded(self, length: int) -> Series: ...

    def is_real(self) -> bool:
        """Tell whether this is surely real for real x near the point."""
        return False

    def varies_along_reals(self) -> bool:
        return self.is_real()

    def series(self, length: int) -> Series:
        """Return this many coefficients from the floor on."""
        if self._length < length:
            check_size("the number of coefficients that the series needs", length, MAX_SERIES_TERMS)
            self._series, self._length = self._expanded(length), length
        return self._series

    def window(self, start: int, length: int) -> Series:
        """Return this many coefficients from that of x^start on."""
        needed = start + length - self.floor
        return shifted(self.series(needed), self.floor - start) if needed > 0 else fmpq_poly()

    def coefficient(self, k: int) -> Coefficient:
        return entry(self.series(k + 1 - self.floor), k - self.floor)

    def has_pole(self) -> bool:
        polar = self.series(-self.floor)
        return not all(self.domain.is_zero(entry(polar, k)) for k in range(-self.floor))

    def valuation(self, check_nonzero: Callable[[], None]) -> int | None:
        """Return the lowest power that occurs, if one does within the limit.

        `check_nonzero` may end a search that would have no end.
        """
        for k in range(MAX_SERIES_TERMS):
            series = self.series(min(1 << k.bit_length(), MAX_SERIES_TERMS))
            if not self.domain.is_zero(entry(series, k)):
                return self.floor + k
            if k == _SUSPICIOUS_TERMS:
                check_nonzero()
        return None


class Constant(Part):
    is_rational_function = True

    def __init__(self, domain: Domain, value: Coefficient) -> None:
        super().__init__(domain)
        self.value = value
        self.is_numerator = self.is_symbolic = not isinstance(value, fmpq)
        self.todd = None if self.is_symbolic else ToddProduct(scale=value)

    def _expanded(self, length: int) -> Series:
        return series_of([self.value])

    def is_real(self) -> bool:
        return is_real(self.domain.expression(self.value))


class Monomial(Part):
    is_rational_function = True
    todd = ToddProduct()

    def __init__(self, domain: Domain, exponent: int) -> None:
        super().__init__(domain)
        self.floor, self.slope = exponent, fmpq(1) if exponent == 1 else None

    def _expanded(self, length: int) -> Series:
        return fmpq_poly([1])

    def is_real(self) -> bool:
        return True


class Unknown(Part):
    """O(x^floor). Each coefficient is a new unknown, so a result shows whether it needs any."""

    is_symbolic = True

    def __init__(self, domain: Domain, floor: int, real: Callable[[], bool] = bool) -> None:
        super().__init__(domain)
        self.floor, self._real = floor, real
        self._unknowns: list[Coefficient] = []

    def _expanded(self, length: int) -> Series:
        if length > _MOST_UNKNOWNS:
            raise TooShort
        self._unknowns += [self.domain.unknown() for _ in range(length - len(self._unknowns))]
        return list(self._unknowns)

    def is_real(self) -> bool:
        return self._real()


class Given(Part):
    """A function that finds its own coefficients, in x − at = u^ramification."""

    is_symbolic = True

    def __init__(self, domain: Domain, source: Source, ramification: int) -> None:
        super().__init__(domain)
        self._source, self._ramification = source, ramification
        self._known, self._stop = dict(source(None, 1)), 1
        self.floor = min([0, *self._known]) * ramification

    def _expanded(self, length: int) -> Series:
        n, powers = self._ramification, range(self.floor, self.floor + length)
        if (stop := powers[-1] // n + 1) > self._stop:
            self._known |= self._source(self._stop, stop)
            self._stop = stop
        values = {k * n: self.domain.element(value) for k, value in self._known.items()}
        return series_of([values.get(k, fmpq(0)) for k in powers])


class IntegerPower(Part):
    def __init__(self, base: Part, exponent: int, valuation: int) -> None:
        """`valuation` is that of the base, or for a positive exponent any floor of it."""
        super().__init__(base.domain)
        self._base, self._exponent, self._start = base, exponent, valuation
        self.floor = exponent * valuation
        self.is_symbolic, self.is_rational_function = base.is_symbolic, base.is_rational_function
        self.is_numerator = base.is_symbolic and exponent > 0
        if isinstance(base, Monomial):
            self.todd = base.todd
        elif isinstance(base, Sum) and -MAX_SERIES_TERMS < exponent < 0 and base.gap:
            self.todd = todd = base.gap**-exponent
            self.beta = todd.betas[0] if todd == ToddProduct(betas=todd.betas[:1]) else 0

    def _expanded(self, length: int) -> Series:
        series, exponent = self._base.window(self._start, length), self._exponent
        if isinstance(first := entry(series, 0), fmpq):
            self.domain.power(first, exponent)  # This refuses an enormous number.
        if exponent < 0:
            series = inverse(series, self.domain.inverse(first), length)
        return raised(series, abs(exponent), length)

    def is_real(self) -> bool:
        return self._base.is_real()


class Sum(Part):
    """A sum of products. It keeps no part for a product, as a large sum has so many."""

    def __init__(self, domain: Domain, products: Sequence[Sequence[Part]]) -> None:
        super().__init__(domain)
        self._products = products
        self._floors = [sum(map(attrgetter("floor"), factors)) for factors in products]
        self.floor = min(self._floors)
        parts = self._parts = set[Part]().union(*products)
        self.is_numerator = self.is_symbolic = any(part.is_symbolic for part in parts)
        self.is_rational_function = all(part.is_rational_function for part in parts)
        if self.floor == 1 and self.is_rational_function and not self.is_symbolic:
            self.slope = _slope(products)

    @cached_property
    def gap(self) -> ToddProduct | None:
        """1/self, if this is r·(exp(ax) − exp(bx))."""
        if len(self._products) != 2 or any(self._floors):
            return None
        first, second = map(_todd_product, self._products)
        if not (first and second) or first.betas or second.betas or first.shift == second.shift:
            return None
        if not first.scale or first.scale != -second.scale:
            return None
        if second.shift == 0:
            first, second = second, first
        return ToddProduct(1 / fmpq(first.scale), -first.shift, (first.shift - second.shift,))

    def is_real(self) -> bool:
        return all(part.is_real() for part in self._parts)

    def varies_along_reals(self) -> bool:
        return all(
            all(isinstance(part, Constant) for part in factors)
            or (len(factors) == 1 and factors[0].varies_along_reals())
            or all(part.is_real() for part in factors)
            for factors in self._products
        )

    def _expanded(self, length: int) -> Series:
        """Add first the products with the same symbolic numerator, and multiply by it once.

        In a generating function these are the terms of one vertex, whose denominators cancel.
        """
        groups: dict[tuple[Part, ...], Series] = defaultdict(fmpq_poly)
        batches: dict[tuple[tuple[Part, ...], int], ToddProducts] = defaultdict(ToddProducts)
        compiled = gains_from_kernel(sum(map(len, self._products)), length)
        for k in meter.over(range(len(self._products))):
            factors, rise = self._products[k], self._floors[k] - self.floor
            if rise >= length:
                continue
            others = [part for part in factors if not part.beta]
            key = tuple(part for part in others if part.is_numerator)
            rest = _todd_product(p for p in others if not p.is_numerator) if compiled else None
            if rest and batches[key, rise].add(rest, [p.beta for p in factors if p.beta]):
                continue
            series = _product((part for part in factors if not part.is_numerator), length - rise)
            groups[key] = added(groups[key], shifted(series, rise))
        for key, rise in meter.over(batches):
            series = batches[key, rise].total(length - rise, meter.charge)
            groups[key] = added(groups[key], shifted(series, rise))
        total = fmpq_poly()
        for key in meter.over(groups):
            total = added(
                total,
                multiplied(groups[key], _product(key, length), length) if key else groups[key],
            )
        return total


def _product(factors: Iterable[Part], length: int) -> Series:
    result = None
    for factor in factors:
        series = factor.series(length)
        result = series if result is None else multiplied(result, series, length)
    return fmpq_poly([1]) if result is None else result


def _todd_product(factors: Iterable[Part]) -> ToddProduct | None:
    result = ToddProduct()
    for factor in factors:
        if factor.todd is None:
            return None
        result *= factor.todd
    return result


def _slope(products: Sequence[Sequence[Part]]) -> fmpq | None:
    total = fmpq(0)
    for factors in products:
        varying = [part for part in factors if not isinstance(part, Constant)]
        if len(varying) != 1 or varying[0].slope is None:
            return None
        numbers = (part.value for part in factors if isinstance(part, Constant))
        total += math.prod(numbers, start=varying[0].slope)
    return total
