"""Encloses the values of a SymPy expression in FLINT's complex balls, and tells signs by them."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy
from flint import acb, arb, ctx

from ..._inputs.bridge import fraction

# Each of these is one analytic function on the whole plane, but for its poles.
MEROMORPHIC: dict[Any, Callable[..., acb]] = {
    **{
        getattr(sympy, name + h): getattr(acb, name + h)
        for name in ("sin", "cos", "tan", "cot", "sec", "csc")
        for h in ("", "h")
    },
    **{
        getattr(sympy, name): getattr(acb, name) for name in ("exp", "erf", "erfc", "erfi", "gamma")
    },
    sympy.zeta: acb.zeta,
    sympy.Si: acb.si,
    sympy.airyai: acb.airy_ai,
    sympy.factorial: lambda z: (z + 1).gamma(),
    sympy.binomial: lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
}
# So are these, for an integer as their first argument.
OF_INTEGER_ORDER: dict[Any, Callable[..., acb]] = {
    sympy.besselj: lambda order, z: z.bessel_j(order),
    sympy.besseli: lambda order, z: z.bessel_i(order),
    sympy.polygamma: lambda order, z: z.polygamma(order) if order.real >= 0 else acb("nan"),
}
# These are analytic in the real and the imaginary part.
REAL_ANALYTIC: dict[Any, Callable[..., acb]] = {
    sympy.conjugate: acb.conjugate,
    sympy.re: lambda z: acb(z.real),
    sympy.im: lambda z: acb(z.imag),
}
_FUNCTIONS: dict[Any, Callable[..., acb]] = {
    **MEROMORPHIC,
    **REAL_ANALYTIC,
    **{
        getattr(sympy, name): getattr(acb, name)
        for name in ("log", "asin", "acos", "atan", "asinh", "acosh", "atanh")
    },
    sympy.acot: lambda z: (1 / z).atan(),
    sympy.asec: lambda z: (1 / z).acos(),
    sympy.acsc: lambda z: (1 / z).asin(),
    sympy.acoth: lambda z: (1 / z).atanh(),
    sympy.asech: lambda z: (1 / z).acosh(),
    sympy.acsch: lambda z: (1 / z).asinh(),
    sympy.LambertW: lambda z, k=0: z.lambertw(int(acb(k).unique_fmpz())),
    sympy.Ei: acb.ei,
    sympy.li: acb.li,
    sympy.loggamma: acb.lgamma,
    sympy.elliptic_k: acb.elliptic_k,
    sympy.polylog: lambda order, z: z.polylog(order),
    **OF_INTEGER_ORDER,
    sympy.Abs: lambda z: acb(abs(z)),
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: math.prod(factors),
    sympy.Pow: acb.__pow__,
}
_CONSTANTS: dict[Any, Callable[[], Any]] = {
    sympy.I: lambda: acb(0, 1),
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}
_REAL_ON_REALS = (
    sympy.exp,
    sympy.sin,
    sympy.cos,
    sympy.sinh,
    sympy.cosh,
    sympy.tanh,
    sympy.atan,
    sympy.asinh,
)
BITS = 192

# FLINT's precision is one global, which each use here sets and restores.
_PRECISION_GUARD = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _PRECISION_GUARD, ctx.workprec(bits):
        yield


def ball(
    expression: sympy.Expr,
    point: Mapping[sympy.Expr, sympy.Expr],
    sheet: Callable[[sympy.Expr, list[acb]], acb | None] = lambda node, arguments: None,
) -> acb:
    """Return the principal value at the point, or the whole plane for an unknown function.

    `sheet` may give a node another value, from those of its arguments.
    """
    known: dict[sympy.Expr, acb] = {}

    def value(node: sympy.Expr) -> acb:
        if node not in known:
            known[node] = computed(point.get(node, node))
        return known[node]

    def computed(node: sympy.Expr) -> acb:
        if node.is_Rational:
            return acb(fraction(node))
        if node in _CONSTANTS:
            return acb(_CONSTANTS[node]())
        if node.func not in _FUNCTIONS:
            return acb("nan", "nan")
        arguments = list(map(value, node.args))
        other = sheet(node, arguments)
        return _FUNCTIONS[node.func](*arguments) if other is None else other

    return value(expression)


def constant_ball(expression: sympy.Expr) -> acb:
    with precision(BITS):
        return ball(expression, {})


def is_real(expression: sympy.Expr) -> bool:
    """Tell whether this is surely real, and analytic, at all values that the assumptions allow."""
    if expression.is_Symbol:
        return bool(expression.is_real)
    if not expression.free_symbols:
        return bool(constant_ball(expression).imag.is_zero())
    if expression.is_Add or expression.is_Mul or isinstance(expression, _REAL_ON_REALS):
        return all(map(is_real, expression.args))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return is_real(expression.base)
    return is_positive(expression.args[0] if isinstance(expression, sympy.log) else expression)


def is_positive(expression: sympy.Expr) -> bool:
    """Do as `is_real`, for positive values. SymPy's own answer may differ from run to run."""
    if expression.is_Symbol:
        return bool(expression.is_positive)
    if not expression.free_symbols:
        value = constant_ball(expression)
        return bool(value.imag.is_zero() and value.real > 0)
    if expression.is_Add:
        return all(map(_is_nonnegative, expression.args)) and any(map(is_positive, expression.args))
    if expression.is_Mul:
        return all(map(is_positive, expression.args))
    if expression.is_Pow:
        return is_positive(expression.base) and is_real(expression.exp)
    return isinstance(expression, sympy.exp | sympy.cosh) and is_real(expression.args[0])


def _is_nonnegative(expression: sympy.Expr) -> bool:
    if expression.is_Mul:
        return all(map(_is_nonnegative, expression.args))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0 == expression.exp % 2:
        return is_real(expression.base)
    return bool(expression.is_Symbol and expression.is_nonnegative) or is_positive(expression)
