"""The public function for coefficients. It checks its arguments, and reads the indices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, overload

import symengine
import sympy

from .._geometry.form import Form
from .._inputs import arguments
from .._inputs.polynomials import affine_part, whole_form
from .._inputs.types import ExpressionLike, SymbolLike
from .._runtime.messages import shown
from .._series.centres import centres, is_several
from .._series.subject import Subject
from .choice import coefficient_list, iterated_coefficient
from .symbolic_index import formula_in


@overload
def laurent_coefficient(
    expr: ExpressionLike, x: SymbolLike, k: range, *, at: ExpressionLike = 0
) -> list[sympy.Expr]: ...


@overload
def laurent_coefficient(
    expr: ExpressionLike, x: SymbolLike, k: int | sympy.Expr, *, at: ExpressionLike = 0
) -> sympy.Expr: ...


@overload
def laurent_coefficient(
    expr: ExpressionLike,
    x: Sequence[SymbolLike],
    k: Sequence[int | sympy.Expr],
    *,
    at: ExpressionLike | Sequence[ExpressionLike] = 0,
) -> sympy.Expr: ...


def laurent_coefficient(
    expr: ExpressionLike,
    x: SymbolLike | Sequence[SymbolLike],
    k: int | sympy.Expr | Sequence[int | sympy.Expr],
    *,
    at: ExpressionLike | Sequence[ExpressionLike] = 0,
) -> sympy.Expr | list[sympy.Expr]:
    """Return the coefficient of (x − at)^k, or of x^k at ``oo``: a value, a list or a formula.

    Parameters
    ----------
    expr : expression of SymPy or SymEngine
        Anything that `laurent` expands.
    x : Symbol, or a sequence of them
        With several, the coefficient is taken in the first, then that of the result in the second,
        and so on. So each variable counts as infinitely smaller than the next.
    k : int, range or expression, or one index for each variable
        For a rational function an integer may be huge. A range gives a list. An index such as n or
        2*n + 1 gives a formula: in one variable for a rational function or a sum of series of
        hypergeometric type, and in any number for a product of geometric series and for f(tP, z) at
        monomials. For a product of geometric series, the indices may hold any number of symbols.
    at : expression, or one for each variable, default 0
        The point, which may be ``oo``, ``-oo`` or a ``CRootOf``.

    Returns
    -------
    sympy.Expr, or a list of them
        A formula is right for every integer n ≥ 0. It is a ``Piecewise`` where the first few
        differ. Poles at roots of unity give a quasi-polynomial, quadratic ones give radicals, and
        any others a ``RootSum``. With several symbols it is right for all integers, and has a case
        for each chamber, as for `count`.

    Raises
    ------
    ValueError
        Where `laurent` does, and if no formula is known.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    laurent, recurrence, omega

    Notes
    -----
    The constant term in λ is not MacMahon's Ω=. Here λ is the small symbol, so 1/(1 − y/λ) is
    expanded in powers of λ/y, and the constant term of 1/((1 − xλ)(1 − y/λ)) is 0. For `omega` all
    the other symbols are small, and it gives 1/(1 − xy).

    Examples
    --------
    >>> f = gfb.birkhoff(3).generating_function()
    >>> gfb.laurent_coefficient(f.exponential(), sympy.Symbol("tau"), 0)
    t**4/8 + 3*t**3/4 + 15*t**2/8 + 9*t/4 + 1
    >>> x, y, n = sympy.symbols("x y n")
    >>> gfb.laurent_coefficient(1 / (1 - x - y), (x, y), (2, 3))
    10
    >>> gfb.laurent_coefficient(x / (1 - x - x**2), x, range(8))
    [0, 1, 1, 2, 3, 5, 8, 13]
    >>> gfb.laurent_coefficient((5 * x + 3) / (1 - x**2), x, n)
    4 - (-1)**n
    >>> gfb.laurent_coefficient((1 - sympy.sqrt(1 - 4 * x)) / (2 * x), x, n)
    binomial(2*n, n)/(n + 1)
    >>> a, b = sympy.symbols("a b")
    >>> gfb.laurent_coefficient(1 / ((1 - x) * (1 - y) * (1 - x * y)), (x, y), (a, b))
    Piecewise((a + 1, (a >= 0) & (b >= a)), (b + 1, (a >= b) & (b >= 0)), (0, True))
    """
    xs, points = centres(x, at)
    # At infinity, x^k is the power −k of the local variable.
    signs = [-1 if point.is_infinite else 1 for point in points]
    if isinstance(k, range) and not is_several(x):
        powers = range(signs[0] * k.start, signs[0] * k.stop, signs[0] * k.step)
        return coefficient_list(Subject(expr), x, points[0], powers)
    ks = arguments.sequence(k, "k") if is_several(x) else [k]
    if len(ks) != len(xs):
        raise ValueError(f"x and k must have one length, and have {len(xs)} and {len(ks)}")
    symbols, given = _indices(ks)
    levels = [form.negated() if sign < 0 else form for sign, form in zip(signs, given, strict=True)]
    if not any(level.entries for level in levels):
        return iterated_coefficient(expr, xs, points, [level.constant for level in levels])
    return formula_in(symbols, expr, xs, points, levels)


def _indices(ks: Sequence[Any]) -> tuple[list[sympy.Symbol], list[Form]]:
    """Return the symbols in the indices, and each index as a form in those."""
    indices = [
        arguments.exact(k, "k")
        if isinstance(k, sympy.Expr | symengine.Expr) and k.free_symbols
        else sympy.Integer(arguments.integer(k, "k", None))
        for k in ks
    ]
    symbols = sorted(sympy.Tuple(*indices).free_symbols, key=sympy.default_sort_key)
    if len(set(map(arguments.key_of, symbols))) < len(symbols):
        raise ValueError(
            f"k holds several symbols of one name, with different assumptions: {shown(symbols)}"
        )
    for n in symbols:
        if n.is_integer is False or (n.is_nonnegative is False and len(symbols) == 1):
            raise ValueError(f"{n} stands for an integer from 0 on, which its assumptions forbid")
    return symbols, [_linear(k, symbols) for k in indices]


def _linear(k: sympy.Expr, symbols: list[sympy.Symbol]) -> Form:
    affine, others = affine_part(sympy.expand(k), symbols.index)
    if others or any(number.q > 1 for number in affine.values()):
        shape = (
            f"a*{symbols[0]} + b for some integers a and b"
            if len(symbols) == 1
            else "linear, with integer coefficients"
        )
        raise ValueError(f"k must be {shape}, and is {shown(k)}")
    return whole_form(affine)
