"""The parts that are not rational: exp, log, constant powers, sines, cosines and their inverses.

Each function f is expanded by splitting its argument into a leading term and a rest h with
h(0) = 0. An addition theorem then separates the two:

    exp(c + h)           = exp(c)·exp(h),
    sin(c + h)           = sin(c)·cos(h) + cos(c)·sin(h),
    log(c·u^v·(1 + h))   = log(c) + v·log(u) + log(1 + h),
    (c·u^v·(1 + h))^a    = c^a·u^(va)·(1 + h)^a.

SymPy gives the constants, such as log(c), and so chooses their branch. `truncated.py` gives the
series in h. An inverse function is the integral of its derivative, which is algebraic.

The `Expander` has checked for poles, branch points and cuts before any of these is expanded.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy
from flint import fmpq

from .._engines.cones.todd_products import ToddProduct
from .parts import Part
from .ratio import Coefficient
from .truncated import (
    Truncated,
    added,
    derivative,
    entry,
    exponential,
    integral,
    logarithm,
    multiplied,
    power,
    scaled,
    series_of,
    sine_and_cosine,
)
from .zeros.balls import is_positive, is_real

# SymPy may be slow to factor an expression with more operations than this.
_MOST_FACTORED_OPERATIONS = 50


def value_of(part: Part, k: int = 0) -> sympy.Expr:
    """Return the coefficient of u^k in SymPy, in factors if that makes it shorter.

    SymPy simplifies a root or a logarithm better when its argument is in factors.
    """
    value = part.domain.expression(part.coefficient(k))
    if value.is_Atom or not value.is_rational_function():
        return value
    operations = sympy.count_ops(value)
    if operations > _MOST_FACTORED_OPERATIONS:
        return value
    factored = sympy.factor(value)
    return factored if sympy.count_ops(factored) < operations else value


class Function(Part):
    """A function of a part. `constants` are the values, such as exp(c), that its formula needs."""

    def __init__(self, argument: Part, *constants: sympy.Expr) -> None:
        super().__init__(argument.domain)
        self._argument = argument
        self._constants: list[Coefficient] = [self.domain.element(each) for each in constants]
        if argument.is_symbolic or not all(isinstance(each, fmpq) for each in self._constants):
            self._mark_symbolic()

    def _mark_symbolic(self) -> None:
        self.is_symbolic = self.is_symbolic_numerator = True

    def is_real(self) -> bool:
        return self._argument.is_real()


class Exponential(Function):
    """exp(c + h) = exp(c)·exp(h).

    `value` may give exp(c) in a better form, such as 2^a for exp(a·log 2).
    """

    def __init__(self, argument: Part, value: sympy.Expr | None = None) -> None:
        if argument.slope is not None:
            self.todd = ToddProduct(shift=argument.slope)
            value = sympy.S.One
        elif value is None:
            value = sympy.exp(value_of(argument))
        super().__init__(argument, value)

    def _expanded(self, length: int) -> Truncated:
        series = exponential(self._argument.window(0, length), length)
        return scaled(series, self._constants[0], length)


class SineOrCosine(Function):
    """f(c + h) = f(c)·cos h + f'(c)·sin h, where f is sin or cos. Likewise for sinh and cosh."""

    def __init__(self, argument: Part, function: Callable[[sympy.Expr], sympy.Expr]) -> None:
        z = sympy.Dummy()
        c = value_of(argument)
        super().__init__(argument, function(c), function(z).diff(z).xreplace({z: c}))
        # f'' = sign·f.
        self._sign = -1 if function in (sympy.sin, sympy.cos) else 1

    def _expanded(self, length: int) -> Truncated:
        value, slope = self._constants
        sine, cosine = sine_and_cosine(self._argument.window(0, length), self._sign, length)
        return added(scaled(cosine, value, length), scaled(sine, slope, length))


class _OfLeadingTerm(Function):
    """A function of c·u^valuation·(1 + h), whose one constant is function(c)."""

    def __init__(
        self, argument: Part, valuation: int, function: Callable[[sympy.Expr], sympy.Expr]
    ) -> None:
        self._valuation = valuation
        self._leading = value_of(argument, valuation)
        super().__init__(argument, function(self._leading))

    def is_real(self) -> bool:
        return self._argument.is_real() and is_positive(self._leading)

    def _argument_from_leading(self, length: int) -> tuple[Truncated, Coefficient]:
        """Return c·(1 + h), and 1/c."""
        series = self._argument.window(self._valuation, length)
        return series, self.domain.inverse(entry(series, 0))


class Logarithm(_OfLeadingTerm):
    """log(c) + log(1 + h).

    The term valuation·log(u) is left out. The caller must show that it cancels in the whole.
    """

    def __init__(self, argument: Part, valuation: int) -> None:
        super().__init__(argument, valuation, sympy.log)

    def _expanded(self, length: int) -> Truncated:
        series = logarithm(*self._argument_from_leading(length), length)
        return added(series_of(self._constants), series)


class Power(_OfLeadingTerm):
    """c^a·u^(va)·(1 + h)^a, for a constant exponent a such that v·a is an integer.

    Here v is the valuation of the base. With `may_be_real` False, it is never taken to be real.
    """

    def __init__(
        self, base: Part, valuation: int, exponent: sympy.Expr, may_be_real: bool = True
    ) -> None:
        super().__init__(base, valuation, lambda leading: leading**exponent)
        self.valuation_bound = int(valuation * exponent)
        self._exponent = exponent
        self._may_be_real = may_be_real
        if not exponent.is_Rational:
            self._mark_symbolic()

    def is_real(self) -> bool:
        return self._may_be_real and super().is_real() and is_real(self._exponent)

    def _expanded(self, length: int) -> Truncated:
        exponent = self.domain.element(self._exponent)
        series = power(*self._argument_from_leading(length), exponent, length)
        return scaled(series, self._constants[0], length)


class Antiderivative(Function):
    """f(g) = f(g(0)) + ∫ f'(g)·g' du, where `value` is f(g(0)) and `outer_derivative` is f'(g)."""

    def __init__(self, argument: Part, value: sympy.Expr, outer_derivative: Part) -> None:
        super().__init__(argument, value)
        self._value = value
        self._outer_derivative = outer_derivative
        if outer_derivative.is_symbolic:
            self._mark_symbolic()

    def is_real(self) -> bool:
        return is_real(self._value) and self.has_constant_imaginary_part()

    def has_constant_imaginary_part(self) -> bool:
        return self._argument.is_real() and self._outer_derivative.is_real()

    def _expanded(self, length: int) -> Truncated:
        inner = derivative(self._argument.window(0, length))
        outer = self._outer_derivative.window(0, length - 1)
        return added(series_of(self._constants), integral(multiplied(inner, outer, length - 1)))
