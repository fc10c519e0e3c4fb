"""Laurent series at 0, exactly."""

from __future__ import annotations

from typing import Any

import symengine
import sympy

from .. import _arguments
from .bridge import Expression, to_sympy
from .expander import Expander


def laurent(expr: Any, x: Any, order: int) -> sympy.Expr:
    """Return the Laurent series of `expr` at x = 0, up to ``O(x**order)``.

    `expr` is a SymPy or SymEngine expression made of sums, products, powers, ``exp``, ``log``
    and the trigonometric and hyperbolic functions. Other symbols are generic constants. An
    essential singularity or a branch point raises ValueError.

    Examples
    --------
    >>> x = sympy.Symbol("x")
    >>> gfb.laurent(1 / (1 - sympy.exp(x)), x, 4)
    -1/x + 1/2 - x/12 + x**3/720 + O(x**4)
    """
    order = _arguments.integer(order, "order", None)
    node, variable, originals = _prepared(expr, x)
    expander = Expander(variable)
    floor, coefficients = expander.coefficients(node, order)
    x = to_sympy(variable, originals)
    terms = [
        to_sympy(expander.field.expression(coefficient), originals) * x**k
        for k, coefficient in enumerate(coefficients, floor)
        if coefficient
    ]
    return sympy.Add(*terms, sympy.Order(x**order, x))


def laurent_coefficient(expr: Any, x: Any, k: int) -> sympy.Expr:
    """Return the coefficient of x^k in the Laurent series of `expr` at 0. See `laurent`.

    Examples
    --------
    >>> f = gfb.birkhoff(3).generating_function()
    >>> gfb.laurent_coefficient(f.exponential(), sympy.Symbol("tau"), 0)
    t**4/8 + 3*t**3/4 + 15*t**2/8 + 9*t/4 + 1
    """
    k = _arguments.integer(k, "k", None)
    node, variable, originals = _prepared(expr, x)
    expander = Expander(variable)
    return to_sympy(expander.field.expression(expander.coefficient(node, k)), originals)


def cancel(expr: Any) -> sympy.Expr:
    """Return a rational function in lowest terms, as ``sympy.cancel`` does, but by FLINT.

    It adds fractions one at a time, so a sum of cone terms takes milliseconds, not minutes.

    Examples
    --------
    >>> gfb.cancel(gfb.birkhoff(2).generating_function(2))
    z_0_0**2*z_1_1**2 + z_0_0*z_0_1*z_1_0*z_1_1 + z_0_1**2*z_1_0**2
    """
    return laurent_coefficient(expr, sympy.Dummy(), 0)


def _prepared(expr: Any, x: Any) -> tuple[Expression, Expression, list[sympy.Basic]]:
    originals = [_arguments.symbol(x, "x")]
    if hasattr(expr, "_symengine_"):
        expr = expr._symengine_()
    if not isinstance(expr, symengine.Expr):
        converted = _arguments.exact(expr, "expr")
        # Of two symbols with one name the later is kept, and only SymPy's have assumptions.
        originals.insert(0 if isinstance(x, sympy.Symbol) else 1, converted)
        try:
            expr = symengine.sympify(converted)
        except symengine.SympifyError as error:
            raise ValueError(f"cannot expand {_arguments.shown(converted)}: {error}") from None
    return expr, symengine.sympify(x), originals
