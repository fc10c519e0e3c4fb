"""The public functions on series: Laurent series, their coefficients, and lowest terms.

They check their arguments, and pass a `Subject` on. A coefficient in several variables is an
iterated one: that of x^j is taken first, with y as a constant, and then that of y^k in the result.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, overload

import symengine
import sympy

from .._inputs import arguments
from .._inputs.types import ExpressionLike, SymbolLike
from .._runtime.limits import MAX_DEGREE, check_size
from .._runtime.messages import shown
from .._runtime.plans import execute
from .lowest_terms import lowest_terms
from .meter import metered
from .noncommutative import is_commutative
from .subject import Subject
from .todd import todd_polynomial
from .writing import laurent_series


def laurent(
    expr: ExpressionLike, x: SymbolLike, order: int, *, at: ExpressionLike = 0
) -> sympy.Expr:
    """Return the Laurent series of `expr` at a point or at ``oo``, as ``sympy.series`` writes it.

    `expr` is a SymPy or SymEngine expression made of sums, products, powers, ``exp``, ``log``, and
    the trigonometric and hyperbolic functions with their inverses. It may hold an ``O(...)``.
    Other symbols are generic constants, but one in an exponent of x is a positive integer. An
    essential singularity or a branch point raises ValueError.

    Examples
    --------
    >>> x = sympy.Symbol("x")
    >>> gfb.laurent(1 / (1 - sympy.exp(x)), x, 4)
    -1/x + 1/2 - x/12 + x**3/720 + O(x**4)
    >>> gfb.laurent(sympy.sqrt(x**2 + 1), x, 2, at=sympy.oo)
    1/(2*x) + x + O(x**(-2), (x, oo))
    """
    order, subject = arguments.integer(order, "order", None), Subject(expr)
    variable, point = subject.variable(x), _point(at, x)
    return laurent_series(subject.coefficients(x, point, None, order), variable, point, order)


@overload
def laurent_coefficient(
    expr: ExpressionLike, x: SymbolLike, k: int, *, at: ExpressionLike = 0
) -> sympy.Expr: ...


@overload
def laurent_coefficient(
    expr: ExpressionLike,
    x: Sequence[SymbolLike],
    k: Sequence[int],
    *,
    at: ExpressionLike | Sequence[ExpressionLike] = 0,
) -> sympy.Expr: ...


def laurent_coefficient(
    expr: ExpressionLike,
    x: SymbolLike | Sequence[SymbolLike],
    k: int | Sequence[int],
    *,
    at: ExpressionLike | Sequence[ExpressionLike] = 0,
) -> sympy.Expr:
    """Return the coefficient of (x − at)^k, or of x^k at ``oo``. See `laurent`.

    With sequences for `x` and `k`, and perhaps `at`, it takes the coefficient in the first
    variable, then that of the result in the second, and so on. For a rational function, k may be
    huge.

    Examples
    --------
    >>> f = gfb.birkhoff(3).generating_function()
    >>> gfb.laurent_coefficient(f.exponential(), sympy.Symbol("tau"), 0)
    t**4/8 + 3*t**3/4 + 15*t**2/8 + 9*t/4 + 1
    >>> x, y = sympy.symbols("x y")
    >>> gfb.laurent_coefficient(1 / (1 - x - y), (x, y), (2, 3))
    10
    """
    for variable, power, point in _steps(x, k, at):
        expr = _coefficient(expr, variable, point, power)
    return expr


def cancel(expr: ExpressionLike) -> sympy.Expr:
    """Return a rational function in lowest terms, as ``sympy.cancel`` does, but by FLINT.

    It adds fractions one at a time, so the 18 terms of B_3 are quick. Where they would
    swell even so, as for all the variables of B_4, it raises TooLargeError.

    Examples
    --------
    >>> gfb.cancel(gfb.birkhoff(2).generating_function(2))
    z_0_0**2*z_1_1**2 + z_0_0*z_0_1*z_1_0*z_1_1 + z_0_1**2*z_1_0**2
    """
    subject = Subject(expr).in_fractions()
    if subject.is_ordered:
        raise ValueError("expr holds several symbols that do not commute, and has no lowest terms")
    if isinstance(subject.node, sympy.Expr) and subject.node.has(sympy.Order):
        raise TypeError("expr must be a rational function, with no O(...)")
    return execute(
        metered(partial(lowest_terms, subject.node, subject.renaming)), "the cancellation"
    )


def todd(k: int, values: Iterable[ExpressionLike]) -> sympy.Expr:
    """Return td_k(x_1, ..., x_d), the coefficient of τ^k in Π τx_j / (1 − exp(−τx_j)).

    Examples
    --------
    >>> a, b = sympy.symbols("a b")
    >>> gfb.todd(2, [a, b])
    a**2/12 + a*b/4 + b**2/12
    >>> gfb.todd(3, [1, 2, 3])
    11/4
    """
    k = arguments.integer(k, "k")
    given = [arguments.exact(value, "values") for value in arguments.sequence(values, "values")]
    check_size("the degree k", k, MAX_DEGREE)
    if not is_commutative(sympy.Tuple(*given)):
        raise ValueError("values holds several symbols that do not commute")
    return execute(todd_polynomial(k, given), f"td_{k}")


def _coefficient(expr: Any, x: Any, at: sympy.Expr, k: int) -> sympy.Expr:
    """Return one coefficient. An earlier one may have left cases, which are taken one by one."""
    if isinstance(expr, sympy.Piecewise):
        conditions = sympy.Tuple(*(condition for _, condition in expr.args))
        if Subject(expr).variable(x) not in conditions.free_symbols:
            pieces = ((_coefficient(value, x, at, k), condition) for value, condition in expr.args)
            return sympy.piecewise_fold(sympy.Piecewise(*pieces))
    return Subject(expr).coefficients(x, at, k, k + 1).get(k, sympy.S.Zero)


def _point(at: Any, *variables: Any) -> sympy.Expr:
    """Return the centre of a series, which may be ±∞ and must not hold the variables."""
    may_be_infinite = isinstance(at, float | sympy.Expr | symengine.Expr)
    if may_be_infinite and sympy.sympify(at) in (sympy.oo, -sympy.oo):
        return sympy.sympify(at)
    point = arguments.exact(at, "at")
    if {str(arguments.symbol(x, "x")) for x in variables} & set(map(str, point.free_symbols)):
        raise ValueError(f"at must not hold the variable itself, and is {shown(point)}")
    return point


def _steps(x: Any, k: Any, at: Any) -> list[tuple[Any, int, sympy.Expr]]:
    """Return each variable, the power of the local variable that is wanted, and the point."""

    def is_several(value: Any) -> bool:
        return isinstance(value, Iterable | sympy.MatrixBase) and not isinstance(value, str)

    if is_several(x):
        xs, ks = arguments.sequence(x, "x"), arguments.sequence(k, "k")
    else:
        xs, ks = [x], [k]
    ats = arguments.sequence(at, "at") if is_several(at) else [at] * len(xs)
    if not len(xs) == len(ks) == len(ats) > 0:
        raise ValueError(
            f"x, k and at must have one length, at least 1, and have {len(xs)}, {len(ks)} and "
            f"{len(ats)}"
        )
    if len({arguments.symbol(each, "x") for each in xs}) < len(xs):
        raise ValueError("x must not hold a variable twice")
    points = [_point(each, *xs[: n + 1]) for n, each in enumerate(ats)]
    powers = [arguments.integer(each, "k", None) for each in ks]
    return [(v, -n if p.is_infinite else n, p) for v, n, p in zip(xs, powers, points, strict=True)]
