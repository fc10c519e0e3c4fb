"""The families of polytopes. Each is a network, and gains every operation by that alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._geometry.network import Layout, Network
from .._inputs import arguments
from .._inputs.bounds import bounded
from .._inputs.flows import flow_network
from .._inputs.tables import beside_margins, mask_cells
from .._inputs.types import Arcs, Bounds, Mask, Netflow, VectorLike
from .._runtime.limits import MAX_ALLOWED_CELLS, MAX_CELLS, check_size
from .._runtime.messages import shown
from .polytope import Polytope


def birkhoff(n: int) -> Polytope:
    """Return the Birkhoff polytope B_n of the doubly stochastic n×n matrices.

    These are the matrices with non-negative entries in which each row and each column sums to 1.
    The polytope has the dimension (n − 1)², and its vertices are the n! permutation matrices. The
    integer matrices in its dilation tB_n, which is B_n scaled by t, are the semi-magic squares with
    the line sum t.

    Parameters
    ----------
    n : int
        The number of rows and of columns, at least 1.

    Returns
    -------
    Polytope
        Its points are tuples of n row tuples.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.
    TypeError
        If ``n`` is no integer.
    TooLargeError
        If ``n`` is above 500.

    See Also
    --------
    face, cry, transportation, magic, symmetric

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", Journal of Algebraic Combinatorics 30 (2009).

    Examples
    --------
    >>> gfb.birkhoff(4)
    <B_4, of dimension 9>
    >>> [gfb.birkhoff(3).count_lattice_points(t) for t in range(5)]
    [1, 6, 21, 55, 120]
    """
    n = _order(n)
    return Polytope(_table([1] * n, [1] * n, None))


def cry(n: int) -> Polytope:
    """Return the Chan–Robbins–Yuen polytope CRY_n.

    It is the face of the Birkhoff polytope B_n on which only the cells (i, j) with j ≤ i + 1 may
    differ from 0. So it consists of the doubly stochastic matrices that are 0 above the first
    superdiagonal. Its dimension is n(n − 1)/2.

    Parameters
    ----------
    n : int
        The number of rows and of columns, at least 1.

    Returns
    -------
    Polytope
        Its points are tuples of n row tuples.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.
    TypeError
        If ``n`` is no integer.
    TooLargeError
        If more than 250,000 cells are allowed, which is so for ``n`` above 705.

    See Also
    --------
    birkhoff, face

    Examples
    --------
    >>> sorted(gfb.cry(4).zeros)
    [(0, 2), (0, 3), (1, 3)]
    >>> gfb.cry(5).volume("normalized")
    10
    """
    n = _order(n)
    cells = [i * n + j for i in range(n) for j in range(min(n, i + 2))]
    return Polytope(_table([1] * n, [1] * n, cells))


def face(mask: Mask) -> Polytope:
    """Return the face of the Birkhoff polytope B_n that a mask of allowed cells gives.

    The face consists of the doubly stochastic matrices that are 0 wherever the mask is 0. Other
    cells may then be forced to be 0 too. If the mask allows no permutation matrix, the face is
    empty.

    Parameters
    ----------
    mask : array_like
        A square matrix with a 1 in each cell that may differ from 0, and a 0 in each other. It is a
        list of lists or of strings such as ``"011"``, a NumPy array, a SymPy or sparse matrix, or a
        data frame. ``True`` and ``False`` count as 1 and 0.

    Returns
    -------
    Polytope
        Its points are tuples of row tuples, with the shape of the mask.

    Raises
    ------
    ValueError
        If the mask is empty, ragged or not square, or holds a value other than 0 and 1.
    TypeError
        If the mask is no matrix.
    TooLargeError
        If there are more than 4,000,000 cells, or more than 250,000 allowed ones.

    See Also
    --------
    Polytope.face, birkhoff, transportation, read_mask

    Examples
    --------
    >>> gfb.face(["011", "101", "110"]).ehrhart_polynomial().as_expr()
    t + 1
    >>> gfb.face([[0, 1], [1, 1]]) == gfb.birkhoff(2).face([(0, 0)])
    True
    """
    (rows, columns), allowed = mask_cells(mask)
    if rows != columns:
        raise ValueError(f"mask must be square, and is {rows}x{columns}")
    return Polytope(_table([1] * rows, [1] * rows, allowed))


def transportation(
    rows: VectorLike[int],
    columns: VectorLike[int],
    mask: Mask | None = None,
    *,
    lower: Bounds = 0,
    upper: Bounds = None,
) -> Polytope:
    """Return the polytope of the non-negative matrices with given row and column sums.

    These sums are called the *margins*. The polytope's lattice points, which are its matrices of
    integers, are the contingency tables with those margins.

    Parameters
    ----------
    rows : sequence of int
        The sum of each row. None may be negative. A whole float such as 220.0 counts as an integer.
    columns : sequence of int
        The sum of each column. The columns must have the same total as the rows.
    mask : array_like, optional
        A matrix with a 1 in each allowed cell, and a 0 in each cell that must be 0 (a structural
        zero). It takes the same forms as in `face`, and need not be square. By default all cells
        are allowed.
    lower : int, array_like or mapping, default 0
        The least value of each entry. It is one integer for all allowed cells, a matrix, or a
        mapping from cells ``(i, j)`` to bounds. ``None`` means no bound other than 0.
    upper : int, array_like or mapping, optional
        The greatest value of each entry, in the same forms. ``None``, which is the default, and
        infinity mean no bound. With ``upper=1`` the tables are the matrices of zeros and ones.

    Returns
    -------
    Polytope
        Its points are tuples of row tuples. It is empty if no matrix meets the margins, the mask
        and the bounds.

    Raises
    ------
    ValueError
        If the margins are empty or have different totals, or if a margin or a bound is negative or
        not whole. If the mask or the bounds do not fit the table's shape, or the mask holds a value
        other than 0 and 1. If the bounds are crossed: a lower bound is above the upper one, or is
        positive in a cell that the mask forbids.
    TypeError
        If the margins are not sequences of numbers, or a bound is no number.
    TooLargeError
        If there are more than 4,000,000 cells, or more than 250,000 allowed ones.

    Warns
    -----
    UserWarning
        If the mask or the bounds are a data frame whose labels stand in another order than those of
        the margins. Its cells count by their positions.

    See Also
    --------
    margins, read_table, birkhoff, flow, Polytope.chamber

    Notes
    -----
    The bounds belong to the polytope P, so in its dilation tP, which is P scaled by t, they are
    multiplied by t too.

    The margins may be series of pandas. A mask or bounds that are a series indexed by cells then
    name the cells by the margins' labels. In a dictionary, integers are always the numbers of rows
    and columns.

    If the row sums are only upper bounds, add a *slack* column that takes up what each row leaves.
    Its sum is the total of the rows' bounds minus that of the other columns. If the column sums are
    upper bounds too, add both a slack row and a slack column. The slack column then has the total
    of the rows' bounds as its sum, and the slack row has that of the columns' bounds.

    Examples
    --------
    >>> gfb.transportation([5, 5, 10], [10, 5, 5]).count_lattice_points()
    301
    >>> gfb.transportation([2, 2, 1], [2, 2, 1], upper=1).count_lattice_points()
    5
    >>> list(gfb.transportation([2, 7], [4, 5], ["01", "11"]).lattice_points())
    [((0, 2), (4, 3))]

    Here the rows sum to at most 4 and 5, and the columns to exactly 2 and 3:

    >>> gfb.transportation([4, 5], [2, 3, 9 - 5]).count_lattice_points()
    11
    """
    mask, lower, upper = beside_margins(rows, columns, mask=mask, lower=lower, upper=upper)
    rows, columns = _margins(rows, "rows"), _margins(columns, "columns")
    if sum(rows) != sum(columns):
        raise ValueError(
            f"rows and columns must have the same total, and have {shown(sum(rows))} and "
            f"{shown(sum(columns))}"
        )
    shape, allowed = ((len(rows), len(columns)), None) if mask is None else mask_cells(mask)
    if shape != (len(rows), len(columns)):
        raise ValueError(
            f"mask must be {len(rows)}x{len(columns)} like the margins, and is "
            f"{shape[0]}x{shape[1]}"
        )
    return Polytope(bounded(_table(rows, columns, allowed), lower, upper))


def flow(
    arcs: Arcs, netflow: Netflow | None = None, *, lower: Bounds = 0, upper: Bounds = None
) -> Polytope:
    """Return the polytope of the non-negative flows on a directed graph.

    A flow gives each arc a number, so that at each node the outflow minus the inflow equals that
    node's *netflow*. A source has a positive netflow, and a sink has a negative one. The polytope's
    lattice points are the flows in integers.

    Parameters
    ----------
    arcs : list of tuples, networkx.DiGraph, data frame or sparse matrix
        The graph. A list holds pairs (tail, head) of any hashable labels, and a third entry after a
        pair is that arc's capacity. A NetworkX ``DiGraph`` or ``MultiDiGraph`` may have the
        attributes ``capacity`` and ``lower`` on its arcs, and ``demand`` on its nodes. The columns
        of a data frame are recognised by their names, such as ``tail``, ``head`` and ``capacity``.
        A square sparse matrix is an adjacency matrix. Arcs are numbered from 0, in the order of the
        list or of ``graph.edges``.
    netflow : mapping or sequence of int, optional
        The outflow minus the inflow at each node. The values must sum to 0. A mapping gives them by
        label, with 0 for the nodes that are left out. A sequence follows the order of the labels if
        they are integers, and otherwise the order of a graph's nodes. For a list of arcs with other
        labels, a sequence is accepted only if the labels first appear in sorted order. The default
        is minus each node's ``demand``, or else 0, which gives the circulations.
    lower : int, sequence or mapping, default 0
        The least flow on each arc. It is one integer for all arcs, a sequence with an entry for
        each arc, or a mapping from the arcs' numbers or pairs to bounds. An arc's own attribute
        ``lower`` holds wherever this argument names no bound, as the default names none.
        ``lower=None`` ignores those attributes.
    upper : int, sequence or mapping, optional
        The greatest flow on each arc, in the same forms. Infinity, or ``None`` as an entry, means
        no bound. An arc's own capacity holds wherever this argument names no bound.
        ``upper=math.inf`` ignores all capacities.

    Returns
    -------
    Polytope
        Its points are flat tuples, with one coordinate for each arc. It is empty if no flow meets
        the netflow and the bounds.

    Raises
    ------
    ValueError
        If the netflow does not sum to 0, is not whole, or cannot be matched with the nodes. If it
        is left out for a graph that has neither demands nor a directed cycle. If a directed cycle
        or a loop has no arc with an upper bound, so that the flows are unbounded. If a bound is
        negative or not whole, or names a pair that is not exactly one arc, or if a lower bound is
        above the upper one.
    TypeError
        If a label is not hashable, or a netflow or a bound is no number.
    TooLargeError
        If there are more than 250,000 arcs.

    Warns
    -----
    UserWarning
        If the netflow seems to have the opposite sign, as NetworkX's ``demand`` has.

    See Also
    --------
    read_arcs, transportation, Polytope.chamber

    Notes
    -----
    The bounds belong to the polytope P, so in its dilation tP, which is P scaled by t, they are
    multiplied by t too.

    A series of pandas that is indexed by nodes or by arcs counts as a mapping. The script
    ``examples/alternating_signs.py`` builds a known polytope as a flow with bounds.

    Examples
    --------
    >>> P = gfb.flow([("a", "b"), ("b", "c"), ("a", "c")], {"a": 2, "c": -2})
    >>> sorted(P.lattice_points())
    [(0, 0, 2), (1, 1, 1), (2, 2, 0)]

    Here the first arc has the capacity 3, and each arc carries at least 1:

    >>> sorted(gfb.flow([("a", "b", 3), ("b", "a")], {"a": 1, "b": -1}, lower=1).vertices())
    [(2, 1), (3, 2)]

    The integer flows on the complete acyclic graph are counted by Kostant's partition function:

    >>> arcs = [(i, j) for j in range(4) for i in range(j)]
    >>> gfb.flow(arcs, [1, 2, 3, -6]).count_lattice_points()
    10
    """
    return Polytope(flow_network(arcs, netflow, lower, upper))


def _order(n: Any) -> int:
    order = arguments.integer(n, "n", 1)
    check_size("the number of cells", order**2, MAX_CELLS)
    return order


def _table(rows: list[int], columns: list[int], allowed: Sequence[int] | None) -> Network:
    layout = Layout((len(rows), len(columns)))
    cells = range(layout.size) if allowed is None else tuple(allowed)
    check_size("the number of allowed cells", len(cells), MAX_ALLOWED_CELLS)
    return Network(layout, (*rows, *(-margin for margin in columns)), cells)


def _margins(values: Any, name: str) -> list[int]:
    margins = [
        arguments.datum(value, f"{name}[{k}]", 0)
        for k, value in enumerate(arguments.sequence(values, name))
    ]
    if not margins:
        raise ValueError(f"{name} must not be empty")
    return margins
