"""The parts for the gamma function, Lambert's W, and the Bessel functions J and I.

Each is expanded as F(c + h) = Σ F_k·h^k, where c is its argument's value at the centre. The Taylor
coefficients F_k come from a differential equation, and at c = 0 from the known series.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy
from flint import fmpq, fmpz

from .._inputs.bridge import Expression
from .._runtime.limits import MAX_SERIES_TERMS, check_size
from . import meter
from .context import Context
from .domain import Domain
from .functions import Function, value_of
from .parts import Part, Sum
from .ratio import Coefficient
from .truncated import Truncated, composed, entries, exponential, series_of
from .zeros.balls import is_positive, is_real

# Gives so many Taylor coefficients.
_Taylor = Callable[[int], list[Coefficient]]


class _Composition(Function):
    """Σ F_k·h^k. `constants` are the values that its F_k are made of, or some like them."""

    def __init__(
        self, argument: Part, taylor: _Taylor, *constants: sympy.Expr, may_be_real: bool = True
    ) -> None:
        super().__init__(argument, *constants)
        self._taylor = taylor
        self._may_be_real = may_be_real

    def is_real(self) -> bool:
        return self._may_be_real and super().is_real()

    def _expanded(self, length: int) -> Truncated:
        return composed(self._taylor(length), self._argument.window(0, length), length)


def _regular_argument(context: Context, node: Expression, argument: Expression) -> Part:
    part = context.part(argument)
    context.check_regular(node, part)
    return part


def _gamma(context: Context, node: Expression) -> Part:
    """Return Γ(g). At a pole c = −m, that is Γ(g + m + 1)/(g·(g + 1)⋯(g + m))."""
    domain, (g,) = context.domain, node.args
    argument = _regular_argument(context, node, g)
    c, divisors = value_of(argument), []
    if c.is_Integer and c <= 0:
        check_size("the depth of a pole of gamma", -int(c), MAX_SERIES_TERMS)
        divisors = [context.reciprocal(g + k, context.part(g + k)) for k in range(1 - c)]
        c = sympy.S.One
    elif not (is_positive(c) or c.is_positive) and domain.is_zero(_sine_of_half_turns(domain, c)):
        raise context.centre.error(node, "whether it has a pole at {} depends on an integer")
    # `composed` ignores the constant term of its argument, so g serves for g + m + 1.
    taylor = partial(_of_gamma, domain, c)
    regular = _Composition(argument, taylor, sympy.gamma(c), sympy.polygamma(0, c))
    return Sum(domain, [[regular, *divisors]])


def _sine_of_half_turns(domain: Domain, c: sympy.Expr) -> Coefficient:
    """Return sin(πc), which is zero exactly if c is an integer."""
    return domain.element(sympy.sin(sympy.pi * c))


def _of_gamma(domain: Domain, c: sympy.Expr, count: int) -> list[Coefficient]:
    """Use log Γ(c + h) = log Γ(c) + Σ ψ^(k−1)(c)·h^k/k!, with the polygamma functions ψ."""
    logarithm = [fmpq(0)]
    for k in meter.over(range(1, count)):
        logarithm.append(domain.element(sympy.polygamma(k - 1, c)) * fmpq(1, fmpz.fac_ui(k)))
    value = domain.element(sympy.gamma(c))
    return [value * each for each in entries(exponential(series_of(logarithm), count), count)]


def _lambert(context: Context, node: Expression) -> Part:
    """Return the principal branch of W(g), whose cut runs left from −1/e."""
    domain = context.domain
    if len(node.args) > 1:
        raise context.centre.unknown_function(node)
    argument = _regular_argument(context, node, node.args[0])
    if domain.is_zero(argument.coefficient(0)):
        return _Composition(argument, _of_lambert_at_zero)
    distance = Sum(domain, [[argument], [context.number(sympy.exp(-1))]])
    if domain.is_zero(distance.coefficient(0)):
        raise context.centre.branch_point(node)
    context.check_cut(node, distance, 0)
    c = value_of(argument)
    value = sympy.LambertW(c)
    taylor = partial(_of_lambert, domain, argument.coefficient(0), domain.element(value))
    return _Composition(argument, taylor, value, may_be_real=is_positive(c) or is_real(value))


def _of_lambert_at_zero(count: int) -> list[Coefficient]:
    """Return the coefficients (−k)^(k−1)/k!."""
    values, factorial = [fmpq(0)], fmpz(1)
    for k in meter.over(range(1, count)):
        factorial *= k
        meter.charge_bits(4 * factorial.bit_length())
        values.append(fmpq(fmpz(-k) ** (k - 1), factorial))
    return values


def _of_lambert(domain: Domain, c: Coefficient, w: Coefficient, count: int) -> list[Coefficient]:
    """Use (c + h)·S' = W for S = W + W²/2, where w is W(c)."""
    values, s = [w], fmpq(0)
    over_c, over_slope = domain.inverse(c), domain.inverse(w + 1)
    for k in meter.over(range(1, count)):
        s = (values[k - 1] + s * (1 - k)) * over_c * fmpq(1, k)
        square = sum((values[j] * values[k - j] for j in range(1, k)), fmpq(0))
        values.append((s + square * fmpq(-1, 2)) * over_slope)
    return values


def _bessel(sign: int, context: Context, node: Expression) -> Part:
    """Return J_n(g) for the sign 1, and I_n(g) for −1."""
    domain, (order, g) = context.domain, node.args
    if not (order.is_Integer and order >= 0):
        raise context.centre.unknown_function(node)
    n, argument = int(order), _regular_argument(context, node, g)
    if domain.is_zero(argument.coefficient(0)):
        return _Composition(argument, partial(_of_bessel_at_zero, sign, n))
    values = [node.func(k, value_of(argument)) for k in (n, n + 1)]
    taylor = partial(_of_bessel, sign, n, domain, argument.coefficient(0), values)
    return _Composition(argument, taylor, *values)


def _of_bessel_at_zero(sign: int, n: int, count: int) -> list[Coefficient]:
    """Return the coefficients of Σ_m (−sign)^m·(h/2)^(2m+n)/(m!·(m + n)!)."""
    values = [fmpq(0)] * count
    for k in meter.over(range(n, count, 2)):
        if k == n:
            values[k] = fmpq(1, fmpz.fac_ui(n) * 2**n)
        else:
            values[k] = values[k - 2] * fmpq(-sign, k * k - n * n)
        meter.charge_bits(values[k].height_bits())
    return values


def _of_bessel(
    sign: int, n: int, domain: Domain, c: Coefficient, at_c: list[sympy.Expr], count: int
) -> list[Coefficient]:
    """Solve z²·y'' + z·y' + (sign·z² − n²)·y = 0 at z = c + h.

    `at_c` has the values of the orders n and n + 1, and y' = n·y/z − sign·y_(n+1).
    """
    value, following = map(domain.element, at_c)
    over_c = domain.inverse(c)
    # The two zeros stand for the coefficients of h^−2 and h^−1.
    y = [fmpq(0), fmpq(0), value, value * over_c * n + following * -sign]
    for k in meter.over(range(count - 2)):
        earliest, earlier, own, later = y[-4:]
        total = later * c * ((k + 1) * (2 * k + 1)) + own * (c * c * sign + (k * k - n * n))
        total += (earlier * c * 2 + earliest) * sign
        y.append(total * over_c * over_c * fmpq(-1, (k + 1) * (k + 2)))
    return y[2:]


# Each function goes by the name of its class, which is the same in SymPy and in SymEngine.
SPECIAL: dict[str, Callable[[Context, Expression], Part]] = {
    "gamma": _gamma,
    "LambertW": _lambert,
    "besselj": partial(_bessel, 1),
    "besseli": partial(_bessel, -1),
}
