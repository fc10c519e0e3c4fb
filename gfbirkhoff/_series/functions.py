"""The transcendental parts of an expression. Each starts with the value that SymPy gives it."""

from __future__ import annotations

from collections.abc import Callable

import sympy
from flint import fmpq

from .._engines.cones.todd_products import ToddProduct
from .parts import Part
from .ratio import Coefficient
from .truncated import (
    Series,
    added,
    derivative,
    entry,
    exponential,
    integral,
    logarithm,
    multiplied,
    scaled,
    series_of,
    sine_and_cosine,
)
from .zeros.balls import is_positive, is_real


def value_of(part: Part, k: int = 0) -> sympy.Expr:
    """Return a coefficient in factors, from which SymPy can take a root or a logarithm."""
    value = part.domain.expression(part.coefficient(k))
    if value.is_Atom or not value.is_rational_function() or sympy.count_ops(value) > 50:
        return value
    factored = sympy.factor(value)
    return factored if sympy.count_ops(factored) < sympy.count_ops(value) else value


class _Function(Part):
    """A function of a part. `_values` are the constants of its series."""

    def __init__(self, argument: Part, *values: sympy.Expr) -> None:
        super().__init__(argument.domain)
        self._argument = argument
        self._values: list[Coefficient] = [self.domain.element(value) for value in values]
        is_plain = all(isinstance(value, fmpq) for value in self._values)
        self.is_numerator = self.is_symbolic = argument.is_symbolic or not is_plain

    def is_real(self) -> bool:
        return self._argument.is_real()


class Exponential(_Function):
    def __init__(self, argument: Part, value: sympy.Expr | None = None) -> None:
        """`value` is another way to write that at the point."""
        if argument.slope is not None:
            self.todd, value = ToddProduct(shift=argument.slope), sympy.S.One
        super().__init__(argument, sympy.exp(value_of(argument)) if value is None else value)

    def _expanded(self, length: int) -> Series:
        return scaled(
            exponential(self._argument.window(0, length), length), self._values[0], length
        )


class Wave(_Function):
    """sin or cos, by f(c + g) = f(c)·cos g + f'(c)·sin g, and sinh or cosh likewise."""

    def __init__(self, argument: Part, function: Callable[[sympy.Expr], sympy.Expr]) -> None:
        z, point = sympy.Dummy(), value_of(argument)
        super().__init__(argument, function(point), function(z).diff(z).xreplace({z: point}))
        self._sign = -1 if function in (sympy.sin, sympy.cos) else 1

    def _expanded(self, length: int) -> Series:
        sine, cosine = sine_and_cosine(self._argument.window(0, length), self._sign, length)
        return added(scaled(cosine, self._values[0], length), scaled(sine, self._values[1], length))


class _OfLeadingTerm(_Function):
    """A function of c·x^valuation·(1 + ...)."""

    def __init__(
        self, argument: Part, valuation: int, function: Callable[[sympy.Expr], sympy.Expr]
    ) -> None:
        self._valuation, self._lead = valuation, value_of(argument, valuation)
        super().__init__(argument, function(self._lead))

    def is_real(self) -> bool:
        return self._argument.is_real() and is_positive(self._lead)

    def _logarithm(self, length: int) -> Series:
        """Return log(1 + ...)."""
        series = self._argument.window(self._valuation, length)
        return logarithm(series, self.domain.inverse(entry(series, 0)), length)


class Logarithm(_OfLeadingTerm):
    """It leaves out valuation·log x, which must cancel in the whole expression."""

    def __init__(self, argument: Part, valuation: int) -> None:
        super().__init__(argument, valuation, sympy.log)

    def _expanded(self, length: int) -> Series:
        return added(series_of(self._values), self._logarithm(length))


class Power(_OfLeadingTerm):
    """A constant power, for which valuation·exponent is an integer."""

    def __init__(self, base: Part, valuation: int, exponent: sympy.Expr, real: bool = True) -> None:
        super().__init__(base, valuation, lambda lead: lead**exponent)
        self.floor, self._exponent, self._real = int(valuation * exponent), exponent, real
        self.is_numerator = self.is_symbolic = self.is_symbolic or not exponent.is_Rational

    def is_real(self) -> bool:
        return self._real and super().is_real() and is_real(self._exponent)

    def _expanded(self, length: int) -> Series:
        power = scaled(self._logarithm(length), self.domain.element(self._exponent), length)
        return scaled(exponential(power, length), self._values[0], length)


class Antiderivative(_Function):
    """f(g) = f(g(0)) + ∫ f'(g)·g', where `rate` is f'(g)."""

    def __init__(self, argument: Part, value: sympy.Expr, rate: Part) -> None:
        super().__init__(argument, value)
        self._value, self._rate = value, rate
        self.is_numerator = self.is_symbolic = self.is_symbolic or rate.is_symbolic

    def is_real(self) -> bool:
        return is_real(self._value) and self.varies_along_reals()

    def varies_along_reals(self) -> bool:
        return self._argument.is_real() and self._rate.is_real()

    def _expanded(self, length: int) -> Series:
        slope = derivative(self._argument.window(0, length))
        change = multiplied(slope, self._rate.window(0, length - 1), length - 1)
        return added(series_of(self._values), integral(change))
