"""The public function for coefficients. It checks its arguments, and reads the indices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, overload

import symengine
import sympy

from .._generating.sequences.first_cases import Index
from .._inputs import arguments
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
        2*n + 1 gives a formula, for a rational function in one variable, for a product of geometric
        series, and for f(tP, z) at monomials.
    at : expression, or one for each variable, default 0
        The point, which may be ``oo``, ``-oo`` or a ``CRootOf``.

    Returns
    -------
    sympy.Expr, or a list of them
        A formula is right for every integer n ≥ 0. It is a ``Piecewise`` where the first few
        differ. Poles at roots of unity give a quasi-polynomial, quadratic ones give radicals, and
        any others a ``RootSum``.

    Raises
    ------
    ValueError
        Where `laurent` does, and if no formula is known.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    laurent, omega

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
    n, given = _indices(ks)
    indices = [Index(sign * a, sign * b) for sign, (a, b) in zip(signs, given, strict=True)]
    if n is None:
        return iterated_coefficient(expr, xs, points, [index.offset for index in indices])
    return formula_in(n, expr, xs, points, indices)


def _indices(ks: Sequence[Any]) -> tuple[sympy.Symbol | None, list[Index]]:
    """Return the symbol in the indices, if they have one, and each as a linear function of it."""
    formulas = {
        number: arguments.exact(k, "k")
        for number, k in enumerate(ks)
        if isinstance(k, sympy.Expr | symengine.Expr) and k.free_symbols
    }
    symbols = sorted(sympy.Tuple(*formulas.values()).free_symbols, key=sympy.default_sort_key)
    if len(symbols) > 1:
        raise ValueError(f"k may hold only one symbol, and holds {shown(symbols)}")
    indices = [
        _linear(formulas[number], symbols[0])
        if number in formulas
        else Index(0, arguments.integer(k, "k", None))
        for number, k in enumerate(ks)
    ]
    return symbols[0] if any(index.slope for index in indices) else None, indices


def _linear(k: sympy.Expr, n: sympy.Symbol) -> Index:
    index = Index.of(k, n)
    if index is None:
        raise ValueError(f"k must be a*{n} + b for some integers a and b, and is {shown(k)}")
    if n.is_integer is False or n.is_nonnegative is False:
        raise ValueError(f"{n} stands for an integer from 0 on, which its assumptions forbid")
    return index
