"""The public function that gives a recurrence for the coefficients of a series."""

from __future__ import annotations

from functools import partial

import sympy
from sympy.series.sequences import RecursiveSeq

from .._generating.sequences.equations import first_values, recurrence_of
from .._inputs import arguments
from .._inputs.types import ExpressionLike, SymbolLike
from .._runtime.messages import shown
from .._runtime.plans import execute
from .._series.lazy import explicit
from .._series.lowest_terms import simplified
from .._series.meter import metered
from .._series.subject import Subject


def recurrence(expr: ExpressionLike, x: SymbolLike, *, n: SymbolLike | None = None) -> RecursiveSeq:
    """Return the coefficients of a D-finite power series, as a sequence with a linear recurrence.

    A series is *D-finite* if it satisfies a linear differential equation with polynomial
    coefficients. The recurrence is proved by such an equation. It need not be the shortest one.

    Parameters
    ----------
    expr : expression of SymPy or SymEngine
        A function with a power series at 0. It may be a polynomial in algebraic functions, and in
        their powers, exponentials, logarithms, sines, cosines, inverse trigonometric functions and
        Bessel functions. Other symbols are generic constants.
    x : Symbol
        The variable.
    n : Symbol, optional
        The index. By default it is ``Symbol("n")``, or a dummy if ``expr`` holds that.

    Returns
    -------
    sympy.series.sequences.RecursiveSeq
        Its entry ``[k]`` is the coefficient of x^k. Its ``recurrence`` gives a(n) from the terms
        before it, and ``initial`` has the first values. If the rule fails at some later index, it
        is a ``Piecewise`` that has the value there.

    Raises
    ------
    ValueError
        If the function has no power series at 0, or is not D-finite, or cannot be proved to be.
    TypeError
        If ``expr`` is no expression, or ``x`` or ``n`` is no symbol.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    laurent_coefficient : It gives a formula in n for series of hypergeometric type.

    References
    ----------
    .. [1] R. P. Stanley, "Differentiably finite power series", European Journal of Combinatorics 1
       (1980), 175–188.

    Examples
    --------
    Motzkin's numbers:

    >>> x = sympy.Symbol("x")
    >>> motzkin = gfb.recurrence((1 - x - sympy.sqrt(1 - 2 * x - 3 * x**2)) / (2 * x**2), x)
    >>> motzkin.recurrence
    Eq(a(n), ((2*n + 1)*a(n - 1) + (3*n - 3)*a(n - 2))/(n + 2))
    >>> motzkin[:8]
    [1, 1, 2, 4, 9, 21, 51, 127]
    """
    subject = Subject(expr)
    node, (variable,) = subject.in_sympy([arguments.symbol(x, "x")])
    if subject.is_ordered or node.has(sympy.Order):
        raise ValueError("expr must hold no O(...), and its symbols must commute")
    is_taken = n is None and any(each.name == "n" for each in (variable, *node.free_symbols))
    index = sympy.Dummy("n") if is_taken else arguments.new_symbol(n, "n", node, variable)
    return execute(metered(partial(_sequence, explicit(node), variable, index)), "the recurrence")


def _sequence(node: sympy.Expr, x: sympy.Symbol, n: sympy.Symbol) -> RecursiveSeq:
    if (lowest := min(first_values(node, x, 1), default=0)) < 0:
        raise ValueError(
            f"{shown(node)} has a pole at 0, and so no power series: multiply it by {x**-lowest}"
        )
    (leading, *later), own, start = recurrence_of(node, x)
    a, values = sympy.Function("a"), first_values(node, x, max(start, len(later)))
    signed = [-each if not leading.could_extract_minus_sign() else each for each in later]
    leading = -leading if leading.could_extract_minus_sign() else leading
    terms = (
        sympy.Mul(*sympy.Mul.make_args(each), a(own - lag)) for lag, each in enumerate(signed, 1)
    )
    rule = (sympy.Add(*terms) / leading).xreplace({own: n})

    def holds(k: int) -> bool:
        at = {own: sympy.Integer(k)}
        earlier = (values.get(k - lag, 0) for lag in range(1, len(later) + 1))
        total = sympy.Add(
            *(each.xreplace(at) * value for each, value in zip(signed, earlier, strict=True))
        )
        first = simplified(leading.xreplace(at))
        return bool(first != 0 and simplified(total - first * values.get(k, 0)) == 0)

    exceptions = [
        (values.get(k, 0), sympy.Eq(n, k)) for k in range(len(later), start) if not holds(k)
    ]
    initial = [values.get(k, sympy.S.Zero) for k in range(len(later))]
    return RecursiveSeq(sympy.Piecewise(*exceptions, (rule, True)), a(n), n, initial)
