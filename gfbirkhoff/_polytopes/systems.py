"""The polytopes that linear equations and inequalities give, or a list of points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations, islice
from typing import Any, overload

import sympy

from .._geometry.form import Form, lower_bound
from .._geometry.generators import generated
from .._geometry.linear.hull import hull
from .._geometry.linear.tableau import Unbounded, check_tableau_size
from .._geometry.network import Layout
from .._geometry.splitting import support_of
from .._geometry.system import LinearSystem
from .._inputs import arguments
from .._inputs.files.described import Described
from .._inputs.files.polyhedra import polyhedron_in
from .._inputs.points import rational_points
from .._inputs.relations import (
    assumed_signs,
    forms_of,
    matrix_forms,
    parameter_advice,
    relations_in,
    variables_of,
)
from .._inputs.types import File, Matrix, Points, RationalLike, Relations, SymbolLike, VectorLike
from .._runtime.limits import MAX_TABLEAU_ENTRIES, check_size
from .._runtime.messages import Call, Message, shown
from .._runtime.plans import execute
from . import layouts
from .polyhedron import Polyhedron
from .polytope import Polytope

_MOST_STEPS_SHOWN = 20


def polytope(
    relations: Relations = (),
    variables: VectorLike[SymbolLike] | None = None,
    *,
    A_ub: Matrix[RationalLike] | None = None,
    b_ub: VectorLike[RationalLike] | None = None,
    A_eq: Matrix[RationalLike] | None = None,
    b_eq: VectorLike[RationalLike] | None = None,
) -> Polytope:
    """Return the polytope on which some linear relations hold.

    The relations describe the polytope P itself. In the dilation tP, which is P scaled by t, their
    constants are multiplied by t. A coordinate may be negative unless a relation forbids it, or its
    symbol is declared with ``nonnegative=True``.

    Parameters
    ----------
    relations : iterable of relations, optional
        Linear relations with rational numbers. Each is a ``sympy.Eq``, which may be between
        matrices, or uses ``<=`` or ``>=``.
    variables : sequence of sympy.Symbol, optional
        The coordinates, in their order. By default they are the relations' symbols in the order of
        ``sympy.ordered``, in which ``x10`` comes before ``x2``.
    A_ub, b_ub : array_like, optional
        A matrix and a vector of rational numbers, for the inequalities ``A_ub @ x <= b_ub``. The
        names are those of SciPy's ``linprog``, but here a variable may be negative.
    A_eq, b_eq : array_like, optional
        The same for the equations ``A_eq @ x == b_eq``. With matrices, the default variables are
        ``x_0``, ``x_1``, ….

    Returns
    -------
    Polytope
        Its points are flat tuples, and `Polytope.variables` is the column of the symbols, in their
        order. It is empty if the relations contradict each other.

    Raises
    ------
    ValueError
        If the set is unbounded. The message then names a direction in which it is. Also if a
        relation is strict or is not linear, or holds an irrational number, a float that is not
        whole, or a symbol that is none of the variables. If a relation is ``False`` already, as
        Python makes ``a == b``: write ``sympy.Eq(a, b)`` instead. If there is no variable, if
        ``variables`` holds a symbol twice, or if a symbol is declared positive, negative or
        nonzero.
    TypeError
        If a relation is text or is no relation, or if ``variables`` is not a sequence of symbols.
    TooLargeError
        If the system of relations is past the limit on size.

    Warns
    -----
    UserWarning
        If the relations hold symbols of one name with different assumptions. They count as one
        variable. If their order is left to SymPy, and puts ``x10`` before ``x2``. If a relation is
        Python's ``True``, which is what ``a != b`` gives.

    See Also
    --------
    Polytope.where, convex_hull, read_polytope, polyhedron

    Notes
    -----
    Relations that follow from the others do no harm. A relation that is ``True`` already, as SymPy
    makes ``Eq(a, a)``, is ignored.

    A polytope contains its boundary, which is why ``<`` and ``>`` are errors. For one strict
    inequality, count with the weak one, and subtract the count with the equation. With
    ``interior=True``, `Polytope.count_lattice_points` makes all the inequalities strict at once.

    The result has every method of `Polytope` but those for chambers. It is split into blocks
    that share no variable. A block whose relations are those of a table or a flow, with integer
    bounds, is recognised and takes their faster methods. Two polytopes from relations are equal if
    they are the same set, in the same variables.

    Examples
    --------
    A triangle:

    >>> a, b, c = sympy.symbols("a b c")
    >>> P = gfb.polytope([a >= -1, b >= 0, 2 * a + 3 * b <= 2])
    >>> sorted(P.vertices()), P.volume()
    ([(-1, 0), (-1, 4/3), (1, 0)], 4/3)

    The ways to pay 100 with coins of 1, 2 and 5 are the integer points of a dilation:

    >>> P = gfb.polytope([a >= 0, b >= 0, c >= 0, sympy.Eq(a + 2 * b + 5 * c, 1)])
    >>> P.count_lattice_points(100)
    541
    """
    system = system_of(relations, variables, (A_ub, b_ub), (A_eq, b_eq))
    return _bounded(system, "polyhedron", has_symbols=variables is None and A_ub is A_eq is None)


def system_of(
    relations: Any, variables: Any, upper: tuple[Any, Any], equal: tuple[Any, Any]
) -> LinearSystem:
    """Return the system of some relations, and of the matrices and the sides of each kind."""
    given = relations_in(relations)
    (ub_width, below), (eq_width, at) = matrix_forms(*upper, "ub"), matrix_forms(*equal, "eq")
    widths = {ub_width, eq_width} - {None}
    if widths and variables is None:
        variables = [sympy.Symbol(f"x_{k}") for k in range(ub_width or eq_width or 0)]
    symbols = variables_of(given, variables)
    if not symbols:
        raise ValueError(
            "a polytope needs a variable: the relations hold none, so name them in variables"
        )
    if widths - {len(symbols)}:
        raise ValueError(
            f"A_ub and A_eq must have a column for each of the {len(symbols)} variables"
        )
    layout = layouts.flat(symbols)
    equations, inequalities = forms_of(layout, given)
    return LinearSystem.of(
        layout, [*equations, *at], [*inequalities, *below, *assumed_signs(symbols)]
    )


@overload
def convex_hull(points: Points, rays: None = None) -> Polytope: ...


@overload
def convex_hull(points: Points, rays: Points) -> Polyhedron: ...


def convex_hull(points: Points, rays: Points | None = None) -> Polytope | Polyhedron:
    """Return the least polytope that holds some rational points, or with rays the least polyhedron.

    It consists of all weighted means of the points. The inequalities that bound it are computed
    during this call.

    Parameters
    ----------
    points : iterable of sequences or of matrices, or a polygon
        The points, which all have one shape. Their coordinates are integers or fractions. They may
        repeat, or lie inside the hull. A ``sympy.Polygon`` or ``sympy.Segment`` gives its corners.
    rays : iterable of sequences or of matrices, optional
        Directions of the same shape, whose non-negative multiples are added.

    Returns
    -------
    Polytope or Polyhedron
        It is a `Polyhedron` if ``rays`` is given, even if that is empty.
        Its points have the shape of the given ones. Its variables are the symbols ``x_k`` for flat
        points, and ``x_i_j`` for matrices.

    Raises
    ------
    ValueError
        If there is no point, if the shapes differ, or if a coordinate is irrational or is a float
        that is not whole.
    TypeError
        If a point is no sequence or matrix, or a coordinate is text.
    TooLargeError
        If the job is past a limit on time, memory or size.

    See Also
    --------
    polytope, read_polytope, Polytope.vertices

    Examples
    --------
    >>> gfb.convex_hull([(0, 0), (2, 0), (0, sympy.Rational(1, 2))]).count_lattice_points(2)
    6
    >>> sorted(gfb.convex_hull([(0, 0), (1, 1), (3, 3)]).vertices())
    [(0, 0), (3, 3)]
    """
    shape, flat = rational_points(points)
    if not flat:
        raise ValueError("points must hold a point, with at least one coordinate")
    if rays is None:
        return _hull(layouts.shaped(shape), flat)
    own, directions = rational_points(rays, "rays", "ray")
    if directions and own != shape:
        raise ValueError(f"the rays have the shape {own}, and the points have {shape}")
    return generated_by(layouts.shaped(shape), flat, directions)


def generated_by(layout: Layout, *generators: Sequence[Sequence[Fraction | int]]) -> Polyhedron:
    """Return the polyhedron of some points and rays, and perhaps lines."""
    check_tableau_size(layout.size, sum(map(len, generators)))
    return Polyhedron._generated_by(execute(generated(layout, *generators), "the convex hull"))


def magic(n: int) -> Polytope:
    """Return the polytope of the magic squares of order n.

    It is the part of the Birkhoff polytope B_n on which both diagonals sum to 1, as each row and
    column does. The integer matrices in its dilation tP, which is the polytope scaled by t, are the
    magic squares with the line sum t. Their entries may repeat, and may be 0.

    Parameters
    ----------
    n : int
        The number of rows and of columns, at least 1.

    Returns
    -------
    Polytope
        Its points are tuples of n row tuples. Its vertices may have fractions as entries, so its
        count is in general a `QuasiPolynomial`.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.
    TypeError
        If ``n`` is no integer.
    TooLargeError
        If ``n`` is above 31.

    See Also
    --------
    birkhoff, symmetric, Polytope.where

    References
    ----------
    .. [1] M. Ahmed, J. De Loera and R. Hemmecke, "Polyhedral cones of magic cubes and squares",
       Discrete and Computational Geometry, Algorithms and Combinatorics 25 (2003), 25-41.

    Examples
    --------
    >>> [gfb.magic(3).count_lattice_points(t) for t in range(7)]
    [1, 0, 0, 5, 0, 0, 13]
    """
    n = _order(n)
    diagonals = range(0, n * n, n + 1), (i * n + n - 1 - i for i in range(n))
    return _square(n, [_line(cells) for cells in diagonals], f"the magic squares of order {n}")


def symmetric(n: int) -> Polytope:
    """Return the polytope of the symmetric matrices in the Birkhoff polytope B_n.

    The integer matrices in its dilation tP, which is the polytope scaled by t, are the symmetric
    matrices with non-negative entries in which each row and column sums to t.

    Parameters
    ----------
    n : int
        The number of rows and of columns, at least 1.

    Returns
    -------
    Polytope
        Its points are full n×n matrices, as tuples of row tuples. The entries of its vertices are
        0, 1/2 or 1, so its count is in general a `QuasiPolynomial`.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.
    TypeError
        If ``n`` is no integer.
    TooLargeError
        If ``n`` is above 31.

    See Also
    --------
    birkhoff, magic, Polytope.where

    References
    ----------
    .. [1] R. P. Stanley, "Magic labelings of graphs, symmetric magic squares, systems of
       parameters, and Cohen-Macaulay rings", Duke Math. J. 43 (1976), 511-531.

    Examples
    --------
    >>> gfb.symmetric(3).ehrhart_series()
    (x**2 + x + 1)/((1 - x)**4*(x + 1))
    """
    n = _order(n)
    pairs = (Form.of({i * n + j: 1, j * n + i: -1}) for i, j in combinations(range(n), 2))
    return _square(n, pairs, f"the symmetric matrices in B_{n}")


def read_polytope(source: File, *, vertices: bool | None = None) -> Polytope:
    """Read a polytope from a file in the format of LattE, of cdd or of Normaliz.

    The file holds a matrix of integers or fractions. A row (b, a) stands for the inequality b + ⟨a,
    x⟩ ≥ 0. In a file of points it stands for the point a/b, and the polytope is the `convex_hull`
    of those points.

    Parameters
    ----------
    source : path or open file
        The file. It may be compressed with gzip, bzip2 or xz.
    vertices : bool, optional
        Whether the rows are points, and not inequalities. By default they are points if a file of
        cdd's says ``V-representation``, or if the name has the suffix ``.vrep`` or ``.ext``.

    Returns
    -------
    Polytope
        Its points are flat tuples, and its variables are the symbols ``x_k``, from ``x_0`` on.

    Raises
    ------
    ValueError
        If the file is damaged or is in another format, or if it describes an unbounded set.
        Also if it holds a decimal of six or more digits, which may have been
        rounded. A shorter decimal is taken exactly.
    TypeError
        If ``source`` is neither a path nor an open file, or ``vertices`` is not a ``bool``.
    OSError
        If the file cannot be opened.
    TooLargeError
        If the file or the polytope is past a limit on size, or finding a convex hull is past the
        limit on time or memory.

    Warns
    -----
    UserWarning
        If the file has an option on which cdd and lrs disagree, or which stands in the wrong place.

    See Also
    --------
    read_polyhedron, polytope, convex_hull, Polytope.to_latte

    Notes
    -----
    A file of LattE's starts with the numbers of rows and of columns, and then has the rows. A line
    ``linearity`` may follow with the rows that are equations, and a line ``nonnegative`` with the
    variables that are at least 0. Each of these lists starts with its length, and counts from 1.

    A file of cdd's or of lrs's has the sizes, the type of the numbers and the rows between
    ``begin`` and ``end``. Its line ``linearity`` comes before ``begin``, and so does lrs's line
    ``nonnegative``, which holds for all variables. Other words before ``begin`` are a title.

    A file of Normaliz's is read as `read_polyhedron` reads it. If it describes a cone whose grading
    is the last coordinate, as `Polytope.to_normaliz` writes, the polytope is where that is 1.

    Examples
    --------
    The triangle on which x_0 + x_1 ≤ 2 and neither coordinate is negative:

    >>> triangle = io.StringIO("1 3\\n2 -1 -1\\nnonnegative 2 1 2\\n")
    >>> gfb.read_polytope(triangle).count_lattice_points()
    6
    """
    return bounded_set(described_in(source, vertices))


def bounded_set(found: Described) -> Polytope:
    layout = layouts.numbered(found.width)
    if found.has_height:
        return _at_height_one(polyhedron_of(found))
    if found.rays or found.lines or found.points is None or found.equations or found.inequalities:
        return _bounded(polyhedron_of(found)._constraints, "read_polyhedron")
    return _hull(layout, found.points) if found.points else Polytope(LinearSystem.empty(layout))


def _at_height_one(whole: Polyhedron) -> Polytope:
    """Return the part of a cone on which the last coordinate is 1, and drop that coordinate."""
    system = whole._constraints
    height = system.layout.size - 1
    if not system.is_homogeneous and whole.dimension >= 0:
        return _bounded(system, "read_polyhedron")

    def lowered(form: Form) -> Form:
        weights = dict(form.entries)
        return Form.of(weights, weights.pop(height, 0) + form.constant)

    equations = map(lowered, system.equations) if whole.dimension >= 0 else [Form((), 1)]
    part = LinearSystem.of(layouts.numbered(height), equations, map(lowered, system.inequalities))
    return _bounded(part, "read_polyhedron")


def described_in(source: File, vertices: bool | None) -> Described:
    return polyhedron_in(source, None if vertices is None else arguments.flag(vertices, "vertices"))


def polyhedron_of(found: Described) -> Polyhedron:
    """Return the set that a file describes. Generators and constraints together cut each other."""
    layout = layouts.numbered(found.width)
    whole = Polyhedron(LinearSystem.of(layout, [Form((), 1)] * (found.points == []), ()))
    if found.points:
        whole = generated_by(layout, found.points, found.rays, found.lines)
    if found.equations or found.inequalities:
        whole = Polyhedron(whole._constraints.where(found.equations, found.inequalities))
    return whole._graded(found.grading)


def _order(n: Any) -> int:
    order = arguments.integer(n, "n", 1)
    check_tableau_size(order**2, order**2)
    return order


def _line(cells: Iterable[int]) -> Form:
    return Form.of(dict.fromkeys(cells, 1), -1)


def _square(n: int, equations: Iterable[Form], title: str) -> Polytope:
    """Return the part of B_n on which these equations hold."""
    rows = (_line(range(i * n, i * n + n)) for i in range(n))
    columns = (_line(range(j, n * n, n)) for j in range(n))
    signs = map(lower_bound, range(n * n))
    return Polytope(LinearSystem.of(Layout((n, n)), [*rows, *columns, *equations], signs, title))


def _bounded(system: LinearSystem, other: str, has_symbols: bool = False) -> Polytope:
    """`other` takes unbounded sets. `has_symbols` says that each symbol became a variable."""
    try:
        return Polytope(system, support_of(system))
    except Unbounded as error:
        divisor, names = math.gcd(*error.direction.values()), system.layout.symbols
        steps = (f"{names[k][0]} = {shown(x // divisor)}" for k, x in error.direction.items() if x)
        direction = ", ".join(islice(steps, _MOST_STEPS_SHOWN)) + ", ..." * bool(next(steps, ""))
        is_t = any(names[k][0] == "t" for k, x in error.direction.items() if x)
        hint = "A variable may be negative unless a relation forbids it"
        if has_symbols:
            hint += f", and each symbol is a variable. {parameter_advice('t' if is_t else 'n')}"
        cause = (
            f"the relations describe no polytope: the set is unbounded in the direction "
            f"({direction}). {hint}. For an unbounded set, use "
        )
        raise ValueError(Message(cause, Call(f"gfb.{other}", "series, gf or basis"))) from None


def _hull(layout: Layout, points: Sequence[Sequence[Fraction | int]]) -> Polytope:
    check_size(
        "the number of coordinates", (len(points) + layout.size) * layout.size, MAX_TABLEAU_ENTRIES
    )
    return Polytope(execute(hull(layout, points), "the convex hull"))
