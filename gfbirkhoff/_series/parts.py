"""The parts of an expression, each of which expands itself as far as it is asked.

A part stands for a Laurent series in the local variable u. It knows a lower bound v for its
valuation, and gives any number of the coefficients c_k in

    u^v·(c_0 + c_1·u + c_2·u² + ...),

where c_0 may be zero. The bound of a product is the sum of its factors' bounds, and that of a sum
is the least of its terms' bounds. So n coefficients of a product need just n of each factor, and
the precision is worked out from the top of the tree. The true valuation takes tests for zero, and
is sought only where it matters, as for a divisor.

This file has the leaves of the tree and the rational operations. `functions.py` has the rest.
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
from .binomials import Binomial, binomial_product
from .domain import Domain, TooShort
from .ratio import Coefficient
from .truncated import Truncated, added, entry, inverse, multiplied, raised, series_of, shifted
from .zeros.balls import is_real

# source(start, stop) gives the coefficients that are not zero, for the powers start <= k < stop.
# A start of None takes them from the lowest on.
Provider = Callable[[int | None, int], Mapping[int, Expression]]

# A divisor with so many vanishing coefficients is tested for being zero before the search goes on.
_SUSPICIOUS_TERMS = 32
# A result that asks an O(...) for more coefficients than this is taken to depend on them.
_MOST_UNKNOWNS = 64
# So many binomials, to so many coefficients, are multiplied faster by their logarithms.
_MANY_BINOMIALS, _LONG = 16, 64
_ONE = fmpq(1)


class Part(ABC):
    """A Laurent series in u, which keeps the coefficients that it has computed."""

    # The coefficients of all lower powers are zero.
    valuation_bound = 0
    # Its coefficients may be other than rational numbers.
    is_symbolic = False
    # It is a symbolic factor, and no divisor, that a `Sum` takes out of the terms that share it.
    is_symbolic_numerator = False
    # It is built of constants and u by sums, products and integer powers alone.
    is_rational_function = False
    # The rational number r, if this is exactly r·u.
    slope: fmpq | None = None
    # The product r·exp(au) / Π (1 − exp(−βu)), if this is one up to a power of u.
    todd: ToddProduct | None = None
    # β, if this is exactly 1/(1 − exp(−βu)), as nearly all factors of a large sum are. Else 0.
    beta = 0

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        # The longest series computed so far, and how many of its coefficients are correct.
        self._series = fmpq_poly()
        self._length = 0

    @abstractmethod
    def _expanded(self, length: int) -> Truncated:
        """Compute what `series` returns."""

    @property
    def binomial(self) -> Binomial | None:
        """This part without the power u^valuation_bound, if that is a power of a binomial."""
        return None

    def is_real(self) -> bool:
        """Tell whether this is surely real for real u near 0. At infinity, only u > 0 counts."""
        return False

    def has_constant_imaginary_part(self) -> bool:
        """Tell whether this is surely a constant plus a function that `is_real`."""
        return self.is_real()

    def series(self, length: int) -> Truncated:
        """Return this many coefficients, from that of u^valuation_bound on."""
        if self._length < length:
            if self.is_symbolic and not isinstance(self, Constant):
                what = "the number of symbolic coefficients that the series needs"
                check_size(what, length, MAX_SERIES_TERMS)
            self._series, self._length = self._expanded(length), length
        return self._series

    def window(self, start: int, length: int) -> Truncated:
        """Return this many coefficients, from that of u^start on."""
        needed = start + length - self.valuation_bound
        if needed <= 0:
            return fmpq_poly()
        return shifted(self.series(needed), self.valuation_bound - start)

    def coefficient(self, k: int) -> Coefficient:
        """Return the coefficient of u^k."""
        index = k - self.valuation_bound
        return entry(self.series(index + 1), index)

    def has_pole(self) -> bool:
        length = -self.valuation_bound
        principal_part = self.series(length)
        return not all(self.domain.is_zero(entry(principal_part, k)) for k in range(length))

    def valuation(self, check_nonzero: Callable[[], None]) -> int | None:
        """Return the lowest power whose coefficient is not zero, or None if the limit comes first.

        The search would never succeed for the zero function. So after many zeros it calls
        `check_nonzero`, which may raise an error.
        """
        for k in range(MAX_SERIES_TERMS):
            # Ask for the next power of two, so that the series is computed anew only log k times.
            length = min(1 << k.bit_length(), MAX_SERIES_TERMS)
            if not self.domain.is_zero(entry(self.series(length), k)):
                return self.valuation_bound + k
            if k == _SUSPICIOUS_TERMS:
                check_nonzero()
        return None


class Constant(Part):
    """A value that does not depend on u."""

    is_rational_function = True

    def __init__(self, domain: Domain, value: Coefficient) -> None:
        super().__init__(domain)
        self.value = value
        self.is_symbolic_numerator = self.is_symbolic = not isinstance(value, fmpq)
        self.todd = None if self.is_symbolic else ToddProduct(scale=value)

    def _expanded(self, length: int) -> Truncated:
        return series_of([self.value])

    def is_real(self) -> bool:
        return is_real(self.domain.expression(self.value))


class LocalPower(Part):
    """The power u^exponent."""

    is_rational_function = True
    todd = ToddProduct()

    def __init__(self, domain: Domain, exponent: int) -> None:
        super().__init__(domain)
        self.valuation_bound = exponent
        if exponent == 1:
            self.slope = fmpq(1)

    def _expanded(self, length: int) -> Truncated:
        return fmpq_poly([1])

    def is_real(self) -> bool:
        return True


class Unknown(Part):
    """A function of which it is known only that it is O(u^valuation_bound).

    Each coefficient is a new unknown of the domain, so a result shows whether it depends on any.
    `is_real_if` is a test that, when it passes, shows this function to be real.
    """

    is_symbolic = True

    def __init__(
        self, domain: Domain, valuation_bound: int, is_real_if: Callable[[], bool] | None = None
    ) -> None:
        super().__init__(domain)
        self.valuation_bound = valuation_bound
        self._is_real_if = is_real_if
        self._unknowns: list[Coefficient] = []

    def _expanded(self, length: int) -> Truncated:
        if length > _MOST_UNKNOWNS:
            raise TooShort
        self._unknowns += [self.domain.unknown() for _ in range(length - len(self._unknowns))]
        return list(self._unknowns)

    def is_real(self) -> bool:
        return self._is_real_if is not None and self._is_real_if()


class Given(Part):
    """A function whose coefficients come from a `Provider`, as those of a lazy sum do.

    The source counts in powers of u^ramification, which is x − at for a finite centre.
    """

    is_symbolic = True

    def __init__(self, domain: Domain, source: Provider, ramification: int) -> None:
        super().__init__(domain)
        self._source = source
        self._ramification = ramification
        # All the source's coefficients below the power `_stop`. The first request shows any pole.
        self._stop = 1
        self._known = dict(source(None, self._stop))
        self.valuation_bound = min([0, *self._known]) * ramification

    def _expanded(self, length: int) -> Truncated:
        n = self._ramification
        powers = range(self.valuation_bound, self.valuation_bound + length)
        stop = powers[-1] // n + 1
        if stop > self._stop:
            self._known |= self._source(self._stop, stop)
            self._stop = stop
        values = {k * n: self.domain.element(value) for k, value in self._known.items()}
        return series_of([values.get(k, fmpq(0)) for k in powers])


class IntegerPower(Part):
    """The power base^exponent, for an integer exponent other than 0.

    `valuation` is that of the base. For a positive exponent, any lower bound for it will do.
    """

    def __init__(self, base: Part, exponent: int, valuation: int) -> None:
        super().__init__(base.domain)
        self.base = base
        self.exponent = exponent
        self._base_valuation = valuation
        self.valuation_bound = exponent * valuation
        self.is_symbolic = base.is_symbolic
        self.is_symbolic_numerator = base.is_symbolic and exponent > 0
        self.is_rational_function = base.is_rational_function
        if isinstance(base, Sum) and -MAX_SERIES_TERMS < exponent < 0:
            reciprocal = base.reciprocal_as_todd_product
            if reciprocal is not None:
                self.todd = todd = reciprocal ** abs(exponent)
                if todd.scale == 1 and todd.shift == 0 and len(todd.betas) == 1:
                    self.beta = todd.betas[0]

    @property
    def binomial(self) -> Binomial | None:
        base = self.base.binomial
        return base and base._replace(exponent=base.exponent * self.exponent)

    def _expanded(self, length: int) -> Truncated:
        exponent = self.exponent
        series = self.base.window(self._base_valuation, length)
        leading = entry(series, 0)
        if isinstance(leading, fmpq):
            self.domain.power(leading, exponent)  # This refuses an enormous number.
        if exponent < 0:
            series = inverse(series, self.domain.inverse(leading), length)
        return raised(series, abs(exponent), length)

    def is_real(self) -> bool:
        return self.base.is_real()


# The factors of a product that are symbolic numerators. There may be none.
_Numerator = tuple[Part, ...]


class Sum(Part):
    """A sum of products, each given as the list of its factors.

    A product is not a part of its own, because a large sum has so many of them.
    """

    def __init__(self, domain: Domain, products: Sequence[Sequence[Part]]) -> None:
        super().__init__(domain)
        self.products = products
        bound_of = attrgetter("valuation_bound")
        self._product_bounds = [sum(map(bound_of, factors)) for factors in products]
        self.valuation_bound = min(self._product_bounds)
        self._distinct_factors = factors = set[Part]().union(*products)
        self.is_symbolic_numerator = self.is_symbolic = any(part.is_symbolic for part in factors)
        self.is_rational_function = all(part.is_rational_function for part in factors)
        if self.valuation_bound == 1 and self.is_rational_function and not self.is_symbolic:
            self.slope = _slope(products)

    @cached_property
    def reciprocal_as_todd_product(self) -> ToddProduct | None:
        """1/self, if this is r·(exp(au) − exp(bu)) with rational r ≠ 0 and a ≠ b, and else None.

        The reciprocal is then (1/r)·exp(−au) / (1 − exp(−(a − b)u)).
        """
        if len(self.products) != 2 or any(self._product_bounds):
            return None
        first, second = map(_todd_product, self.products)
        if first is None or second is None or first.betas or second.betas:
            return None
        if first.shift == second.shift or first.scale == 0 or first.scale != -second.scale:
            return None
        if second.shift == 0:
            # With a = 0, no exponential is left in the numerator.
            first, second = second, first
        return ToddProduct(1 / fmpq(first.scale), -first.shift, (first.shift - second.shift,))

    @cached_property
    def binomial(self) -> Binomial | None:
        if len(self.products) != 2 or self.is_symbolic or len(set(self._product_bounds)) == 1:
            return None
        first, second = map(_monomial_coefficient, self.products)
        if not (first and second):
            return None
        step = self._product_bounds[1] - self._product_bounds[0]
        return Binomial(first, second, step, 1) if step > 0 else Binomial(second, first, -step, 1)

    def is_real(self) -> bool:
        return all(part.is_real() for part in self._distinct_factors)

    def has_constant_imaginary_part(self) -> bool:
        return all(
            all(isinstance(part, Constant) for part in factors)
            or (len(factors) == 1 and factors[0].has_constant_imaginary_part())
            or all(part.is_real() for part in factors)
            for factors in self.products
        )

    def _expanded(self, length: int) -> Truncated:
        """Return Σ N·(the sum of the cofactors of N), over the distinct symbolic numerators N.

        Symbolic arithmetic is slow, and this way each N is multiplied only once. In a generating
        function, the terms with one N are those of one vertex, whose denominators cancel.
        """
        cofactors = self._cofactor_sums(length)
        total = fmpq_poly()
        for numerator in meter.over(cofactors):
            series = cofactors[numerator]
            if numerator:
                series = multiplied(series, _product(numerator, length), length)
            total = added(total, series)
        return total

    def _cofactor_sums(self, length: int) -> dict[_Numerator, Truncated]:
        """Return, for each symbolic numerator, the sum of what multiplies it in the products.

        In a large sum, the cofactors that are Todd products go in batches to a compiled kernel.
        """
        sums: dict[_Numerator, Truncated] = defaultdict(fmpq_poly)
        batches: dict[tuple[_Numerator, int], ToddProducts] = defaultdict(ToddProducts)
        uses_kernel = gains_from_kernel(sum(map(len, self.products)), length)
        for k in meter.over(range(len(self.products))):
            factors = self.products[k]
            # This product starts so many powers above the sum, and needs so many fewer terms.
            offset = self._product_bounds[k] - self.valuation_bound
            if offset >= length:
                continue
            others = [part for part in factors if not part.beta]
            numerator = tuple(part for part in others if part.is_symbolic_numerator)
            if uses_kernel:
                todd = _todd_product(part for part in others if not part.is_symbolic_numerator)
                betas = [part.beta for part in factors if part.beta]
                # A batch declines a product whose numbers are too large for the kernel.
                if todd is not None and batches[numerator, offset].add(todd, betas):
                    continue
            cofactor = (part for part in factors if not part.is_symbolic_numerator)
            series = _product(cofactor, length - offset)
            sums[numerator] = added(sums[numerator], shifted(series, offset))
        for numerator, offset in meter.over(batches):
            series = batches[numerator, offset].total(length - offset, meter.charge)
            sums[numerator] = added(sums[numerator], shifted(series, offset))
        return sums


def _product(factors: Iterable[Part], length: int) -> Truncated:
    """Return this many coefficients of the product, from the sum of the factors' bounds on."""
    if length == 1:
        return series_of(
            [math.prod((entry(factor.series(1), 0) for factor in factors), start=_ONE)]
        )
    result = None
    if length >= _LONG:
        factors = list(factors)
        binomials = [binomial for factor in factors if (binomial := factor.binomial)]
        if len(binomials) >= _MANY_BINOMIALS:
            result = binomial_product(binomials, length)
            factors = [factor for factor in factors if not factor.binomial]
    for factor in factors:
        series = factor.series(length)
        result = series if result is None else multiplied(result, series, length)
    return fmpq_poly([1]) if result is None else result


def _monomial_coefficient(factors: Iterable[Part]) -> Coefficient | None:
    """Return c if the product is c·u^k, and else None."""
    number = fmpq(1)
    for part in factors:
        if isinstance(part, Constant):
            number *= part.value
        elif isinstance(part, Sum) and len(part.products) == 1:
            number *= _monomial_coefficient(part.products[0]) or 0
        elif not isinstance(part, LocalPower):
            return None
    return number


def _todd_product(factors: Iterable[Part]) -> ToddProduct | None:
    """Return the product as a `ToddProduct`, or None if a factor does not have that form."""
    result = ToddProduct()
    for factor in factors:
        if factor.todd is None:
            return None
        result *= factor.todd
    return result


def _slope(products: Sequence[Sequence[Part]]) -> fmpq | None:
    """Return r if the sum is r·u because each product is a multiple of u, and else None."""
    total = fmpq(0)
    for factors in products:
        varying = [part for part in factors if not isinstance(part, Constant)]
        if len(varying) != 1 or varying[0].slope is None:
            return None
        numbers = (part.value for part in factors if isinstance(part, Constant))
        total += math.prod(numbers, start=varying[0].slope)
    return total
