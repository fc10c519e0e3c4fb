"""The families of polytopes. Each is a network, and gains every operation by that alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._geometry.network import Layout, Network
from .._inputs import arguments
from .._inputs.bounds import bounded
from .._inputs.flows import flow_network
from .._inputs.tables import beside_margins, mask_cells
from .._inputs.types import Arcs, Bounds, Mask, Netflow, Vector
from .._runtime.limits import MAX_ALLOWED_CELLS, MAX_CELLS, check_size
from .._runtime.messages import shown
from .polytope import Polytope


def birkhoff(n: int) -> Polytope:
    """Return B_n, the polytope of the doubly stochastic n×n matrices.

    Examples
    --------
    >>> gfb.birkhoff(4)
    <B_4, of dimension 9>
    """
    n = _order(n)
    return Polytope(_table([1] * n, [1] * n, None))


def cry(n: int) -> Polytope:
    """Return the Chan–Robbins–Yuen polytope: the face of B_n with the cells j <= i + 1.

    Examples
    --------
    >>> gfb.cry(5).volume("normalized")
    10
    """
    n = _order(n)
    cells = [i * n + j for i in range(n) for j in range(min(n, i + 2))]
    return Polytope(_table([1] * n, [1] * n, cells))


def face(mask: Mask) -> Polytope:
    """Return the face of B_n on which only the cells with a 1 in the square `mask` are allowed.

    The mask is a list of lists or of strings, a NumPy or SymPy matrix, or a data frame.

    Examples
    --------
    >>> gfb.face(["011", "101", "110"]).ehrhart_polynomial().as_expr()
    t + 1
    """
    (rows, columns), allowed = mask_cells(mask)
    if rows != columns:
        raise ValueError(f"mask must be square, and is {rows}x{columns}")
    return Polytope(_table([1] * rows, [1] * rows, allowed))


def transportation(
    rows: Vector[int],
    columns: Vector[int],
    mask: Mask | None = None,
    *,
    lower: Bounds = 0,
    upper: Bounds = None,
) -> Polytope:
    """Return the polytope of the non-negative matrices with these row and column sums.

    Its lattice points are the contingency tables. A 0 in `mask` is a structural zero.

    Parameters
    ----------
    lower, upper
        Bounds on the entries: one integer for all allowed cells, a matrix, or a mapping from
        cells. None and infinity mean no bound, and ``upper=1`` gives the 0/1 matrices.

    Examples
    --------
    >>> gfb.transportation([5, 5, 10], [10, 5, 5]).count_lattice_points()
    301
    >>> gfb.transportation([2, 2, 2], [2, 2, 2], upper=1).count_lattice_points()
    6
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
    """Return the polytope of the non-negative flows on a digraph.

    Parameters
    ----------
    arcs
        Pairs (tail, head) of any hashable labels, each perhaps followed by its capacity; a NetworkX
        ``DiGraph`` or ``MultiDiGraph``, with any ``capacity`` and ``lower`` attributes; a data
        frame, whose columns go by their names; or a square sparse matrix. Arcs are numbered from
        0, in the order of the list or of ``graph.edges``.
    netflow
        Outflow less inflow. A mapping gives it by label, with 0 for nodes left out. A sequence
        gives it in the order of integer labels, or else in the order of the graph's nodes. The
        default is minus each node's ``demand`` attribute, or else 0.
    lower, upper
        One integer, a sequence with one for each arc, or a mapping from the arcs' numbers or
        pairs. Infinity means no bound. An arc's own bounds hold where these name none, and
        ``lower=None`` ignores its lower ones. Each directed cycle needs an arc with an upper bound.

    Examples
    --------
    >>> P = gfb.flow([("a", "b"), ("b", "c"), ("a", "c")], {"a": 2, "c": -2})
    >>> sorted(P.lattice_points())
    [(0, 0, 2), (1, 1, 1), (2, 2, 0)]
    >>> sorted(gfb.flow([("a", "b", 2), ("b", "a")], lower=1).lattice_points())
    [(1, 1), (2, 2)]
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
