"""The cone of the Birkhoff polytope at the identity matrix: its dual and its triangulations.

These are the objects of section 3 of De Loera, Liu and Yoshida's paper, from which the terms of
the generating function come. The Birkhoff polytope B_n is the set of the non-negative n×n matrices
whose rows and columns sum to 1. Its cone at the identity matrix holds the directions that lead
from there into B_n, and a *ray* is the direction of an edge of a cone.

An *arc* is a pair ``(i, j)`` of different nodes from 0 to n − 1, and has the variable ``x_i_j``.
The dual cone has one ray for each arc. Its *toric ideal* is the kernel of the map from ``x_i_j``
to the monomial whose exponents are that ray. An *arborescence* is a set of arcs that reaches each
node by exactly one path from one node, its *root*.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import sympy

from ._inputs import arguments
from ._inputs.types import ExpressionLike, Matrix
from ._polytopes.constructors import birkhoff
from ._runtime import costs, limits
from ._runtime.plans import execute, listing

__all__ = [
    "arborescences",
    "circuits",
    "dual_rays",
    "groebner_basis",
    "initial_monomials",
    "projection",
    "ray",
    "term_order",
    "triangulation",
]

_Arc = tuple[int, int]


def projection(matrix: Matrix[ExpressionLike]) -> sympy.ImmutableMatrix:
    """Return a square matrix without its last row and column.

    This is the map φ of section 3 of [1]_. It loses nothing on matrices with given row and column
    sums, since those determine the last row and column.

    Parameters
    ----------
    matrix : matrix, array or nested sequences
        An n×n matrix of numbers or expressions.

    Returns
    -------
    sympy.ImmutableMatrix
        Its upper left part, with n − 1 rows and columns.

    Raises
    ------
    ValueError
        If the matrix is empty, ragged or not square, or an entry is not finite.
    TypeError
        If it is no matrix, or an entry is no number or expression.

    See Also
    --------
    dual_rays

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009).

    Examples
    --------
    >>> gfb.toric.projection([[1, 2, 3], [4, 5, 6], [7, 8, 9]]).tolist()
    [[1, 2], [4, 5]]
    """
    rows = [
        [arguments.expression(x, "matrix") for x in row]
        for row in arguments.matrix(matrix, "matrix")
    ]
    if not rows or len(rows) != len(rows[0]):
        raise ValueError("matrix must be square, and not empty")
    return sympy.ImmutableMatrix(rows)[:-1, :-1]


def dual_rays(n: int) -> dict[_Arc, sympy.ImmutableMatrix]:
    """Return the rays of the dual of the Birkhoff polytope's cone at the identity matrix.

    A direction W, whose rows and columns sum to 0, leads from the identity into the polytope if no
    entry off its diagonal is negative. Each of these conditions gives one ray of the dual cone
    [1]_. The ray of the arc ``(i, j)`` is the matrix M that reads this entry from the `projection`
    φ(W)::

        ⟨M, φ(W)⟩ = W[i, j]

    Parameters
    ----------
    n : int
        The number of nodes, which is the order of the Birkhoff polytope's matrices. It is at least
        1.

    Returns
    -------
    dict
        For each of the n(n − 1) arcs ``(i, j)`` with i ≠ j, a ``sympy.ImmutableMatrix`` with n − 1
        rows and columns.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.
    TypeError
        If ``n`` is no integer.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    circuits : The relations among these rays.
    triangulation

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Definition 3.1 and
       Lemmas 3.3 and 3.4.

    Examples
    --------
    >>> gfb.toric.dual_rays(3)[0, 2].tolist()
    [[-1, -1], [0, 0]]
    """
    n = arguments.integer(n, "n", 1)
    last = n - 1

    def dual(i: int, j: int) -> sympy.ImmutableMatrix:
        entries = {(i, j): 1}
        if last in (i, j):
            entries = {(i, k) if j == last else (k, j): -1 for k in range(last)}
        return sympy.ImmutableMatrix(sympy.SparseMatrix(last, last, entries))

    entries, rays = limits.saturated(n**3), ((arc, dual(*arc)) for arc in _arcs(n))
    plan = listing(rays, n * last, 2 * entries * costs.SYMPY_FACTOR, "its rays", 400 * entries)
    return dict(execute(plan, f"the dual cone of B_{n}"))


def circuits(n: int) -> list[sympy.Expr]:
    """Return the binomials that express the minimal linear relations among the dual rays.

    Split the nodes 0 to n − 1 into two non-empty sets S and T. The `dual_rays` of the arcs from S
    to T have the same sum as those of the arcs from T to S. With the variable ``x_i_j`` for the
    arc ``(i, j)``, that relation is the binomial [1]_ ::

        P_(S,T) = Π x_s_t − Π x_t_s, with both products over all s in S and t in T.

    Parameters
    ----------
    n : int
        The number of nodes, which is the order of the Birkhoff polytope's matrices. It is at least
        1.

    Returns
    -------
    list of sympy.Expr
        The 2^n − 2 binomials, ordered by the size of S and then lexicographically. Exchanging S
        and T changes the sign, so each occurs with both signs.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.
    TypeError
        If ``n`` is no integer.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    groebner_basis

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Lemma 3.5 and
       Proposition 3.6.

    Examples
    --------
    >>> gfb.toric.circuits(3)[0]
    x_0_1*x_0_2 - x_1_0*x_2_0
    """
    return _for_partitions(_circuit, n)


def groebner_basis(n: int, root: int) -> list[sympy.Expr]:
    """Return a Gröbner basis of the toric ideal of the dual rays.

    That ideal holds the polynomial relations among the monomials whose exponents are the
    `dual_rays`. The basis consists of those `circuits` whose set S holds the root [1]_. It is a
    Gröbner basis for the lexicographic order of the variables in `term_order`.

    Parameters
    ----------
    n : int
        The number of nodes, which is the order of the Birkhoff polytope's matrices. It is at least
        1.
    root : int
        The node that serves as the root, from 0 to n − 1.

    Returns
    -------
    list of sympy.Expr
        The 2^(n−1) − 1 binomials in the variables ``x_i_j``, in the order of `circuits`.

    Raises
    ------
    ValueError
        If ``n`` is less than 1, or ``root`` is out of range.
    TypeError
        If ``n`` or ``root`` is no integer.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    initial_monomials, term_order

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Corollary 3.12.

    Examples
    --------
    >>> gfb.toric.groebner_basis(3, 2)
    [-x_0_2*x_1_2 + x_2_0*x_2_1, x_0_1*x_2_1 - x_1_0*x_1_2, -x_0_1*x_0_2 + x_1_0*x_2_0]
    """
    return _for_partitions(_circuit, n, _root(n, root))


def initial_monomials(n: int, root: int) -> list[sympy.Expr]:
    """Return the leading monomials of the Gröbner basis.

    For each set S of nodes that holds the root, but not all nodes, this is the product of the
    variables ``x_s_t`` of the arcs that leave S. It leads its binomial in `groebner_basis`, under
    the lexicographic order of the variables in `term_order`.

    Parameters
    ----------
    n : int
        The number of nodes, which is the order of the Birkhoff polytope's matrices. It is at least
        1.
    root : int
        The node that serves as the root, from 0 to n − 1.

    Returns
    -------
    list of sympy.Expr
        The monomials, in the order of `groebner_basis`.

    Raises
    ------
    ValueError
        If ``n`` is less than 1, or ``root`` is out of range.
    TypeError
        If ``n`` or ``root`` is no integer.
    TooLargeError
        If the work is past the limit on time or memory.

    See Also
    --------
    triangulation : The largest sets of arcs that hold none of these monomials.

    Examples
    --------
    >>> gfb.toric.initial_monomials(3, 2)
    [x_2_0*x_2_1, x_0_1*x_2_1, x_1_0*x_2_0]
    """
    return _for_partitions(_cut, n, _root(n, root))


def term_order(n: int, root: int) -> tuple[sympy.Symbol, ...]:
    """Return the variables from the largest down, for the lexicographic order of monomials.

    The variables of the arcs that leave the root come first, and the others follow in row order.
    Pass them to SymPy as the generators, with ``order="lex"``.

    Parameters
    ----------
    n : int
        The number of nodes, which is the order of the Birkhoff polytope's matrices. It is at least
        1.
    root : int
        The node that serves as the root, from 0 to n − 1.

    Returns
    -------
    tuple of sympy.Symbol
        The n(n − 1) variables ``x_i_j`` with i ≠ j.

    Raises
    ------
    ValueError
        If ``n`` is less than 1, or ``root`` is out of range.
    TypeError
        If ``n`` or ``root`` is no integer.
    TooLargeError
        If ``n`` is above 500.

    See Also
    --------
    groebner_basis, initial_monomials

    Examples
    --------
    >>> order = gfb.toric.term_order(3, 2)
    >>> order
    (x_2_0, x_2_1, x_0_1, x_0_2, x_1_0, x_1_2)
    >>> [sympy.LM(p, *order, order="lex") for p in gfb.toric.groebner_basis(3, 2)]
    [x_2_0*x_2_1, x_0_1*x_2_1, x_1_0*x_2_0]
    """
    root = _root(n, root)
    limits.check_size("the number of variables", int(n) ** 2, limits.MAX_ALLOWED_CELLS)
    return tuple(map(_variable, sorted(_arcs(n), key=lambda arc: arc[0] != root)))


def triangulation(n: int, root: int) -> Iterator[frozenset[_Arc]]:
    """Iterate lazily over the simplices of a triangulation of the dual cone.

    A triangulation cuts the cone of the `dual_rays` into simplices, which are cones with linearly
    independent rays. This one has n^(n−2) of them. Each consists of the rays of all the arcs that
    lie outside one of the `arborescences` with this root [1]_.

    Parameters
    ----------
    n : int
        The number of nodes, which is the order of the Birkhoff polytope's matrices. It is at least
        1.
    root : int
        The node that serves as the root, from 0 to n − 1.

    Yields
    ------
    frozenset of tuple
        The (n − 1)² arcs ``(i, j)`` of one simplex.

    Raises
    ------
    ValueError
        If ``n`` is less than 1, or ``root`` is out of range.
    TypeError
        If ``n`` or ``root`` is no integer.
    TooLargeError
        If ``n`` is above 500.

    See Also
    --------
    arborescences : The complements of the simplices, in the same order.

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Proposition 3.14.

    Examples
    --------
    >>> sorted(next(gfb.toric.triangulation(3, 2)))
    [(0, 2), (1, 0), (1, 2), (2, 1)]
    """
    root = _root(n, root)
    if n == 1:
        return iter([frozenset()])
    block = birkhoff(n)._support.factors[0].block
    simplices = (
        frozenset(divmod(cell, int(n)) for cell in frame[2 * int(n) - 1 :])
        for frame in block.walk(root).frames()
    )
    # The walk starts with the terms at the identity, where a cell is an arc.
    return (simplex for _, simplex in zip(range(int(n) ** (int(n) - 2)), simplices, strict=False))


def arborescences(n: int, root: int) -> Iterator[frozenset[_Arc]]:
    """Iterate lazily over the arborescences on n nodes that have this root.

    An arborescence is a tree whose arcs are directed away from the root, so that each node is
    reached from the root by exactly one path. There are n^(n−2) of them.

    Parameters
    ----------
    n : int
        The number of nodes, which is the order of the Birkhoff polytope's matrices. It is at least
        1.
    root : int
        The node that serves as the root, from 0 to n − 1.

    Yields
    ------
    frozenset of tuple
        The n − 1 arcs ``(tail, head)`` of one arborescence.

    Raises
    ------
    ValueError
        If ``n`` is less than 1, or ``root`` is out of range.
    TypeError
        If ``n`` or ``root`` is no integer.
    TooLargeError
        If ``n`` is above 500.

    See Also
    --------
    triangulation : The complements of the arborescences, in the same order.
    ray

    Examples
    --------
    >>> [sorted(tree) for tree in gfb.toric.arborescences(3, 2)]
    [[(0, 1), (2, 0)], [(1, 0), (2, 1)], [(2, 0), (2, 1)]]
    """
    simplices = triangulation(n, root)
    arcs = frozenset(_arcs(n))
    return (arcs - simplex for simplex in simplices)


def ray(arborescence: Iterable[_Arc], arc: _Arc) -> sympy.ImmutableMatrix:
    """Return the matrix W(T, e) of an arborescence T and an arc e outside it.

    Each arborescence gives one term of the Birkhoff polytope's generating function at the identity
    matrix, and these matrices are the rays of that term. For the arc e = (s, t) it is [1]_ ::

        W(T, e) = w^T(s) + w(s, t) − w^T(t)

    Here w(i, j) is the matrix with 1 in the cell (i, j) and −1 in the cell (j, j), and w^T(v) is
    the sum of w over the arcs of T from the root to v.

    The arc e closes a cycle in T. Off the diagonal, the matrix has 1 for the arcs that run along
    this cycle in the direction of e, and −1 for those that run against it. The diagonal makes each
    row and column sum to 0.

    Parameters
    ----------
    arborescence : iterable of pairs of int
        The n − 1 arcs ``(tail, head)`` of a tree on the nodes 0 to n − 1, directed away from its
        root.
    arc : pair of int
        An arc between two different nodes that is not in the arborescence.

    Returns
    -------
    sympy.ImmutableMatrix
        An n×n matrix with the entries −1, 0 and 1.

    Raises
    ------
    ValueError
        If the arcs form no arborescence, if ``arc`` is one of them, or if an arc does not join two
        different nodes from 0 to n − 1.
    TypeError
        If an arc is no sequence, or a node is no integer.

    See Also
    --------
    arborescences
    gfbirkhoff.plot.arborescence : Draws the tree, the cycle and the matrix.

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Definition 3.17 and
       Proposition 3.18.

    Examples
    --------
    >>> gfb.toric.ray([(2, 1), (1, 0)], (0, 2)).tolist()
    [[-1, 0, 1], [1, -1, 0], [0, 1, -1]]
    """
    paths = _paths(arborescence)
    n = len(paths)
    s, t = _checked_arc(arc, n, "arc")
    if (s, t) in paths[t]:
        raise ValueError(f"arc must lie outside the arborescence, and {(s, t)} is in it")
    matrix = sympy.zeros(n)
    for sign, path in ((1, [*paths[s], (s, t)]), (-1, paths[t])):
        for tail, head in path:
            matrix[tail, head] += sign
            matrix[head, head] -= sign
    return sympy.ImmutableMatrix(matrix)


def _paths(arborescence: Iterable[_Arc]) -> dict[int, list[_Arc]]:
    """Return the arcs from the root to each node."""
    given = list(arborescence)
    arcs = sorted(_checked_arc(arc, len(given) + 1, "arborescence") for arc in given)
    roots = set(range(len(arcs) + 1)) - {head for _, head in arcs}
    paths: dict[int, list[_Arc]] = {min(roots): []}
    reached = list(paths)
    for node in reached if len(roots) == 1 else ():
        for tail, head in arcs:
            if tail == node:
                paths[head] = [*paths[tail], (tail, head)]
                reached.append(head)
    if len(paths) <= len(arcs):
        raise ValueError(
            f"arborescence must reach each node from one root by one path, and is {arcs}"
        )
    return paths


def _checked_arc(arc: Any, n: int, name: str) -> _Arc:
    ends = [arguments.integer(end, f"a node in {name}") for end in arguments.sequence(arc, name)]
    if len(ends) != 2 or ends[0] == ends[1] or max(ends) >= n:
        raise ValueError(
            f"{name} must join two different nodes from 0 to {n - 1}, and has {tuple(ends)}"
        )
    return ends[0], ends[1]


def _root(n: Any, root: Any) -> int:
    order, checked = arguments.integer(n, "n", 1), arguments.integer(root, "root")
    if checked >= order:
        raise ValueError(f"root must be a node from 0 to {order - 1}, and is {checked}")
    return checked


def _arcs(n: int) -> Iterator[_Arc]:
    return itertools.permutations(range(n), 2)


def _variable(arc: _Arc) -> sympy.Symbol:
    return sympy.Symbol(f"x_{arc[0]}_{arc[1]}")


def _cut(first: Iterable[int], second: Iterable[int]) -> sympy.Expr:
    return sympy.Mul(*map(_variable, itertools.product(first, second)))


def _circuit(first: Iterable[int], second: Iterable[int]) -> sympy.Expr:
    return _cut(first, second) - _cut(second, first)


def _for_partitions(
    make: Callable[[Iterable[int], Iterable[int]], sympy.Expr], n: Any, root: int | None = None
) -> list[sympy.Expr]:
    order = arguments.integer(n, "n", 1)
    made = (
        make(first, [node for node in range(order) if node not in first])
        for size in range(1, order)
        for first in itertools.combinations(range(order), size)
        if root is None or root in first
    )
    count = limits.saturated(2 ** min(order - (root is not None), 1000))
    factors, size = count * limits.saturated(order**2), f"{limits.amount(count)} binomials"
    plan = listing(made, count, factors * costs.SYMPY_FACTOR, size, 20 * factors)
    return execute(plan, f"the toric ideal of B_{order}")
