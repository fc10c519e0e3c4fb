"""The calls that count, list and sum over the integer solutions of a condition."""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from .._inputs.conditions import ConditionReader
from .._inputs.types import ExpressionLike, PerCell, Relations, Unknowns
from .chamber import Chamber
from .solution_set import SolutionSet


def count(condition: Relations, variables: Unknowns) -> int | sympy.Expr:
    """Return the number of integer solutions of a condition, which may have parameters.

    Every symbol that is none of the variables is an integer *parameter*. Nothing is dilated here: a
    constant is a constant.

    Parameters
    ----------
    condition : relation, or a Boolean combination or list of them
        A relation compares two affine expressions by ``<``, ``<=``, ``>``, ``>=``, ``sympy.Eq`` or
        ``sympy.Ne``. These may hold ``Abs``, ``Min`` and ``Max``, and ``floor``, ``ceiling`` and
        ``Mod`` with constant divisors. Relations are joined by ``And``, ``Or``, ``Not``,
        ``Implies``, ``Equivalent`` and ``Xor``. A list means ``And``.
    variables : sequence of symbols
        The unknown integers, which may be ``Indexed``. A matrix of them is read row by row. A
        symbol that is declared ``positive`` or ``nonnegative`` is so, and any other may be
        negative.

    Returns
    -------
    int or sympy.Expr
        With parameters it is an expression, as a rule a ``Piecewise``. That is right for all their
        integer values that their assumptions allow, and is 0 where there is no solution.

    Raises
    ------
    ValueError
        If the condition is not linear, has a parameter that multiplies a variable, or holds a float
        that is not whole. Also if it is Python's ``True`` or ``False``, as ``a != b`` and ``a ==
        b`` are. Also if there are infinitely many solutions. The message then names a direction.
    TypeError
        If the condition is text or is no relation, or a variable is no symbol.
    TooLargeError
        If the condition has too many cases, or the job is past another limit.

    See Also
    --------
    summation, solutions, generating_function, chambers, polytope

    Notes
    -----
    Write ``sympy.Ne(a, b)`` and ``sympy.Eq(a, b)``. Within SymPy's ``And`` or ``Or``, the ``True``
    that Python makes of ``a != b`` is gone before this call can see it.

    Examples
    --------
    >>> i, j, n = sympy.symbols("i j n")
    >>> gfb.count([1 <= j, j <= i, i <= n], [i, j])
    Piecewise((n*(n + 1)/2, n >= 0), (0, True))
    >>> gfb.count([abs(i) + abs(j) < 10, sympy.Ne(i, j)], [i, j])
    172
    """
    return SolutionSet(ConditionReader(condition, variables)).count()


def summation(polynomial: ExpressionLike, condition: Relations, variables: Unknowns) -> sympy.Expr:
    """Return the sum of a polynomial over the integer solutions of a condition.

    Parameters
    ----------
    polynomial : expression
        A polynomial in the variables and the parameters. Its coefficients may hold other symbols.
    condition : relation, or a Boolean combination or list of them
        As for `count`.
    variables : sequence of symbols
        The unknown integers.

    Returns
    -------
    sympy.Expr
        With parameters it is right for all their integer values, as for `count`.

    Raises
    ------
    ValueError
        Where `count` does, and if ``polynomial`` is no polynomial or holds a float.
    TypeError
        If the condition is text or is no relation, or a variable is no symbol.
    TooLargeError
        If the condition has too many cases, or the job is past another limit.

    See Also
    --------
    count, Polytope.sum

    Examples
    --------
    >>> i, j = sympy.symbols("i j")
    >>> n = sympy.Symbol("n", positive=True)
    >>> gfb.summation(i * j, [1 <= j, j < i, i <= n], [i, j])
    n*(n - 1)*(n + 1)*(3*n + 2)/24
    """
    return SolutionSet(ConditionReader(condition, variables)).sum(polynomial)


def solutions(condition: Relations, variables: Unknowns) -> Iterator[tuple[int, ...]]:
    """Iterate lazily over the integer solutions of a condition that has no parameter.

    Parameters
    ----------
    condition : relation, or a Boolean combination or list of them
        As for `count`, but every symbol must be a variable.
    variables : sequence of symbols
        The unknown integers, in the order that they have in a solution.

    Returns
    -------
    iterator of tuple of int
        Each solution comes once. Their order is not specified.

    Raises
    ------
    ValueError
        Where `count` does, and if the condition has a parameter.
    TypeError
        If the condition is text or is no relation, or a variable is no symbol.
    TooLargeError
        If the condition has too many cases, or the job is past another limit.

    See Also
    --------
    count, Polytope.lattice_points

    Examples
    --------
    >>> a, b = sympy.symbols("a b", positive=True)
    >>> sorted(gfb.solutions([sympy.Eq(a + b, 6), sympy.Ne(a, b)], [a, b]))
    [(1, 5), (2, 4), (4, 2), (5, 1)]
    """
    return SolutionSet(ConditionReader(condition, variables)).points()


def generating_function(
    condition: Relations, variables: Unknowns, values: PerCell[ExpressionLike] | None = None
) -> sympy.Expr:
    """Return the rational function Σ z^M, over finitely or infinitely many integer solutions M.

    Parameters
    ----------
    condition : relation, or a Boolean combination or list of them
        As for `count`, but every symbol must be a variable.
    variables : sequence of symbols
        The unknown integers. The k-th is the exponent of the symbol ``z_k``.
    values : sequence or mapping, optional
        An expression for each z. A mapping goes from variables or their numbers to expressions, and
        leaves the other z as they are.

    Returns
    -------
    sympy.Expr
        It is in lowest terms if that is small. With no values, a part of the solutions that holds
        a line adds 0, as for `Polyhedron.generating_function`.

    Raises
    ------
    ValueError
        If the condition is not linear, has a parameter that multiplies a variable, or holds a float
        that is not whole. Also if it is Python's ``True`` or ``False``, as ``a != b`` and ``a ==
        b`` are. Also if it has a parameter, or if the sum diverges at the values.
    TypeError
        If the condition is text or is no relation, or a variable is no symbol.
    TooLargeError
        If the condition has too many cases, or the job is past another limit.

    See Also
    --------
    count, Polyhedron.generating_function, omega

    Examples
    --------
    The partitions into two distinct parts, of which the larger is odd:

    >>> a, b, q = sympy.symbols("a b q")
    >>> gfb.generating_function([0 < a, a < b, sympy.Eq(b % 2, 1)], [a, b], [q, q])
    q**4/((1 - q)*(1 - q**4))
    """
    return SolutionSet(ConditionReader(condition, variables)).generating_function(values)


def chambers(condition: Relations, variables: Unknowns) -> Iterator[Chamber]:
    """Iterate lazily over the regions of parameters on which a count is one formula.

    The chambers cover the parameters for which the condition has a real solution. They have the
    full dimension in that set, and meet only in their boundaries. One that holds no integer point
    is left out.

    Parameters
    ----------
    condition : relation, or an ``And`` or a list of them
        Inequalities and equations, as for `count`. They must have a parameter, and leave no
        alternative.
    variables : sequence of symbols
        The unknown integers.

    Returns
    -------
    iterator of Chamber
        Each has its `inequalities` and a `point`. Its formula is computed when it is first read.

    Raises
    ------
    ValueError
        Where `count` does. Also if there is no parameter, or the condition has an alternative, as
        ``Or`` and ``Ne`` give.
    TypeError
        If the condition is text or is no relation, or a variable is no symbol.
    TooLargeError
        If the search for the next chamber is past a limit on time or memory.

    See Also
    --------
    count, Polytope.chambers

    Examples
    --------
    >>> x, a, b = sympy.symbols("x a b")
    >>> found = gfb.chambers([0 <= x, x <= a, x <= b], [x])
    >>> for chamber in sorted(found, key=lambda chamber: str(chamber.expression)):
    ...     print(chamber.expression, chamber.inequalities)
    a + 1 (a >= 0, -a + b >= 0)
    b + 1 (b >= 0, a - b >= 0)
    """
    return SolutionSet(ConditionReader(condition, variables)).chambers()
