"""The public functions on series: they check their arguments, and delegate to `_series`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import symengine
import sympy

from . import _arguments
from ._generating.function import GeneratingFunction
from ._runtime.limits import MAX_DEGREE, TooLargeError, check_size
from ._runtime.plans import execute
from ._series.bridge import to_sympy
from ._series.coefficients import Field, Swell
from ._series.expander import Expander
from ._series.todd import todd_polynomial

# Enough for B_3 with all its z, or all of c, left symbolic.
_EFFORT = 3e7


def laurent(expr: Any, x: Any, order: int) -> sympy.Expr:
    """Return the Laurent series of `expr` at x = 0, up to ``O(x**order)``.

    `expr` is a SymPy or SymEngine expression made of sums, products, powers, ``exp``, ``log``
    and the trigonometric and hyperbolic functions. Other symbols are generic constants. An
    essential singularity or a branch point raises ValueError. Coefficients are in lowest terms,
    unless they have too many symbols for that.

    Examples
    --------
    >>> x = sympy.Symbol("x")
    >>> gfb.laurent(1 / (1 - sympy.exp(x)), x, 4)
    -1/x + 1/2 - x/12 + x**3/720 + O(x**4)
    """
    order = _arguments.integer(order, "order", None)
    request = _Request(expr, x)
    variable = to_sympy(request.x, request.originals)
    terms = (value * variable**k for k, value in request.coefficients(None, order).items())
    return sympy.Add(*terms, sympy.Order(variable**order, variable))


def laurent_coefficient(expr: Any, x: Any, k: int) -> sympy.Expr:
    """Return the coefficient of x^k in the Laurent series of `expr` at 0. See `laurent`.

    Examples
    --------
    >>> f = gfb.birkhoff(3).generating_function()
    >>> gfb.laurent_coefficient(f.exponential(), sympy.Symbol("tau"), 0)
    t**4/8 + 3*t**3/4 + 15*t**2/8 + 9*t/4 + 1
    """
    k = _arguments.integer(k, "k", None)
    return _Request(expr, x).coefficients(k, k + 1).get(k, sympy.S.Zero)


def cancel(expr: Any) -> sympy.Expr:
    """Return a rational function in lowest terms, as ``sympy.cancel`` does, but by FLINT.

    It adds fractions one at a time, so the 18 terms of B_3 are quick. Where they would
    swell even so, as for all the variables of B_4, it raises TooLargeError.

    Examples
    --------
    >>> gfb.cancel(gfb.birkhoff(2).generating_function(2))
    z_0_0**2*z_1_1**2 + z_0_0*z_0_1*z_1_0*z_1_1 + z_0_1**2*z_1_0**2
    """
    request = _Request(expr, sympy.Dummy())
    try:
        return request.extracted(0, 1, _EFFORT).get(0, sympy.S.Zero)
    except Swell:
        raise TooLargeError(
            "the fractions in expr grow too large to cancel. For a generating function, use its "
            "expand, or substitute numbers for most of its variables"
        ) from None


def todd(k: int, values: Iterable[Any]) -> sympy.Expr:
    """Return td_k(x_1, ..., x_d), the coefficient of τ^k in Π τx_j / (1 − exp(−τx_j)).

    Examples
    --------
    >>> a, b = sympy.symbols("a b")
    >>> gfb.todd(2, [a, b])
    a**2/12 + a*b/4 + b**2/12
    >>> gfb.todd(3, [1, 2, 3])
    11/4
    """
    k = _arguments.integer(k, "k")
    given = [_arguments.exact(value, "values") for value in _arguments.sequence(values, "values")]
    check_size("the degree k", k, MAX_DEGREE)
    return execute(todd_polynomial(k, given), f"td_{k}")


class _Request:
    def __init__(self, expr: Any, x: Any) -> None:
        # Of two symbols with one name the later is kept, and only SymPy's have assumptions.
        self.originals = [_arguments.symbol(x, "x")]
        self.x = symengine.sympify(x)
        if isinstance(expr, GeneratingFunction):
            self.originals.insert(0, expr._t)
            expr = expr.to_symengine()
        if not isinstance(expr, symengine.Expr):
            converted = _arguments.exact(expr, "expr")
            self.originals.insert(0 if isinstance(x, sympy.Symbol) else 1, converted)
            try:
                expr = symengine.sympify(converted)
            except symengine.SympifyError as error:
                raise ValueError(f"cannot expand {_arguments.shown(converted)}: {error}") from None
        self._node = expr

    def coefficients(self, start: int | None, stop: int) -> dict[int, sympy.Expr]:
        """Return them in lowest terms, or where that is out of reach as sums of fractions."""
        try:
            return self.extracted(start, stop, _EFFORT)
        except Swell:
            return self.extracted(start, stop, None)

    def extracted(
        self, start: int | None, stop: int, effort: float | None
    ) -> dict[int, sympy.Expr]:
        field = Field(effort, self.originals)
        floor, coefficients = Expander(self.x, field).coefficients(self._node, stop)
        return {
            k: to_sympy(field.expression(coefficient), self.originals)
            for k, coefficient in enumerate(coefficients, floor)
            if coefficient and (start is None or k >= start)
        }
