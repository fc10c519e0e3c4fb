"""The public functions on whole series: Laurent and Taylor series, lowest terms, and Todd's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

import sympy

from .._inputs import arguments
from .._inputs.types import ExpressionLike, SymbolLike
from .._runtime.limits import MAX_DEGREE, check_size
from .._runtime.plans import execute
from .centres import centres
from .lowest_terms import lowest_terms
from .meter import metered
from .noncommutative import is_commutative
from .several.taylor import taylor_polynomial
from .subject import Subject
from .todd import todd_polynomial
from .writing import laurent_series


def laurent(
    expr: ExpressionLike,
    x: SymbolLike | Sequence[SymbolLike],
    order: int,
    *,
    at: ExpressionLike | Sequence[ExpressionLike] = 0,
) -> sympy.Expr:
    """Return the Laurent series of an expression, or in several variables its Taylor polynomial.

    Parameters
    ----------
    expr : expression of SymPy or SymEngine
        It may compose sums, products and powers; ``exp``, ``log``, and the trigonometric and
        hyperbolic functions with their inverses; ``gamma``, ``factorial``, ``binomial``,
        ``LambertW``, ``besselj`` and ``besseli``; ``Sum``, ``Product`` and ``Derivative``;
        generating functions; and an ``O(...)``. Other symbols are generic constants, but one in an
        exponent of x is an integer from 0 on.
    x : Symbol, or a sequence of them
        The variable.
    order : int
        The power, or the total degree, of the first term that is left out.
    at : expression, or one for each variable, default 0
        The point. For one variable it may be ``oo`` or ``-oo``.

    Returns
    -------
    sympy.Expr
        The terms and an ``O(...)``, as ``sympy.series`` writes them.

    Raises
    ------
    ValueError
        At a branch point or an essential singularity, for an unknown function, or if a divisor is
        not proved to differ from zero. In several variables, also at a pole.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    laurent_coefficient

    Examples
    --------
    >>> x, y = sympy.symbols("x y")
    >>> gfb.laurent(1 / (1 - sympy.exp(x)), x, 4)
    -1/x + 1/2 - x/12 + x**3/720 + O(x**4)
    >>> gfb.laurent(sympy.sqrt(x**2 + 1), x, 2, at=sympy.oo)
    1/(2*x) + x + O(x**(-2), (x, oo))
    >>> gfb.laurent(sympy.exp(x) / (1 - y), (x, y), 2)
    1 + y + x + O(x**2 + x*y + y**2, x, y)
    """
    order, subject = arguments.integer(order, "order", None), Subject(expr)
    xs, points = centres(x, at)
    if len(xs) == 1:
        found = subject.coefficients(xs[0], points[0], None, order)
        return laurent_series(found, subject.variable(xs[0]), points[0], order)
    node, variables = subject.in_sympy(xs)
    if any(point.is_infinite or point.free_symbols & {*variables} for point in points):
        raise ValueError("at must be finite for a Taylor polynomial, and hold no variable")
    if subject.is_ordered or node.has(sympy.Order):
        raise ValueError("a Taylor polynomial needs symbols that commute, and no O(...)")
    work = partial(taylor_polynomial, node, variables, points, order)
    return execute(metered(work), "the Taylor polynomial")


def cancel(expr: ExpressionLike) -> sympy.Expr:
    """Return a rational function in lowest terms.

    This does the work of ``sympy.cancel`` with FLINT's polynomials. It adds the fractions of a sum
    one at a time, so a sum such as the 18 terms of ``birkhoff(3)`` is quick. Common factors are
    cancelled over the algebraic numbers that the expression holds.

    Parameters
    ----------
    expr : expression of SymPy or SymEngine
        It must hold no float. A generating function in it is written out as its fractions. A part
        that is not rational, such as ``sin(x)``, counts as one more variable.

    Returns
    -------
    sympy.Expr
        The expression in lowest terms. If it holds powers with a symbolic exponent, such as
        ``z**t``, there is one fraction for each product of them.

    Raises
    ------
    ValueError
        If the expression holds a float or several symbols that do not commute, or divides by zero.
    TypeError
        If ``expr`` is no expression, or holds an ``O(...)``.
    TooLargeError
        If the work is past the limit on time or memory, as for the terms of ``birkhoff(4)`` with
        all their variables.

    See Also
    --------
    laurent

    Examples
    --------
    >>> x = sympy.Symbol("x")
    >>> gfb.cancel((x**2 - 2) / (x - sympy.sqrt(2)))
    x + sqrt(2)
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
    """Return the Todd polynomial of the degree k, at these numbers or symbols.

    The Todd polynomial td_k(x_1, ..., x_d) is the coefficient of τ^k in the series of [1]_ ::

        Π τx_j / (1 − exp(−τx_j)), over j = 1, ..., d.

    It is symmetric and homogeneous. It occurs in the formula that counts a polytope's lattice
    points from the terms of its generating function.

    Parameters
    ----------
    k : int
        The degree, from 0 to 1,000.
    values : sequence of expressions
        The exact numbers, symbols or expressions x_1 to x_d.

    Returns
    -------
    sympy.Expr
        The polynomial's value, which is a ``Rational`` if all values are.

    Raises
    ------
    ValueError
        If ``k`` is negative, or the values hold a float or several symbols that do not commute.
    TypeError
        If ``k`` is no integer, or ``values`` is no sequence of numbers or expressions.
    TooLargeError
        If ``k`` is above 1,000, or the work is past the limit on time or memory.

    See Also
    --------
    GeneratingFunction.todd_formula

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Definition 5.1.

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
