"""The calls that make a polyhedron."""

from __future__ import annotations

from .._inputs.points import rational_points
from .._inputs.types import File, Matrix, Points, RationalLike, Relations, SymbolLike, VectorLike
from . import layouts
from .polyhedron import Polyhedron
from .systems import described_in, generated_by, polyhedron_of, system_of


def cone(generators: Points) -> Polyhedron:
    """Return the cone of the non-negative combinations of some rational vectors.

    Its facets are computed during this call.

    Parameters
    ----------
    generators : iterable of sequences or of matrices
        The vectors, which all have one shape. Their coordinates are integers or fractions. They may
        be redundant, and may be 0. For the cone {0}, give the vector 0.

    Returns
    -------
    Polyhedron
        Its variables are the symbols ``x_k`` for flat vectors, and ``x_i_j`` for matrices.

    Raises
    ------
    ValueError
        If there is no vector, if the shapes differ, or if a coordinate is irrational or is a float
        that is not whole.
    TypeError
        If a vector is no sequence or matrix, or a coordinate is text.
    TooLargeError
        If the job is past a limit on time, memory or size.

    See Also
    --------
    polyhedron, convex_hull, Polytope.cone

    Examples
    --------
    >>> C = gfb.cone([(1, 0), (1, 1), (1, 2)])
    >>> C.rays(), C.inequalities
    ([(1, 0), (1, 2)], (2*x_0 - x_1 >= 0, x_1 >= 0))
    """
    shape, rays = rational_points(generators, "generators", "generator")
    if not rays:
        raise ValueError("generators must hold a vector, which tells the dimension. It may be 0")
    return generated_by(layouts.shaped(shape), [[0] * len(rays[0])], rays)


def polyhedron(
    relations: Relations = (),
    variables: VectorLike[SymbolLike] | None = None,
    *,
    A_ub: Matrix[RationalLike] | None = None,
    b_ub: VectorLike[RationalLike] | None = None,
    A_eq: Matrix[RationalLike] | None = None,
    b_eq: VectorLike[RationalLike] | None = None,
) -> Polyhedron:
    """Return the polyhedron on which some linear relations hold. It may be unbounded.

    A coordinate may be negative unless a relation forbids it, or its symbol is declared with
    ``nonnegative=True``.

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
    Polyhedron
        Its points are flat tuples. It is a `Polyhedron` even if it is bounded or empty.

    Raises
    ------
    ValueError
        If a relation is strict or is not linear, and for all else that `polytope` refuses but an
        unbounded set.
    TypeError
        If a relation is text or is no relation, or if ``variables`` is not a sequence of symbols.

    See Also
    --------
    polytope, cone, read_polyhedron

    Examples
    --------
    The partitions into at most three parts:

    >>> a, b, c = sympy.symbols("a b c")
    >>> gfb.polyhedron([a >= b, b >= c, c >= 0]).hilbert_series()
    1/((1 - x)*(1 - x**2)*(1 - x**3))
    >>> gfb.polyhedron(A_ub=[[-1, 0], [1, -1]], b_ub=[0, 1]).rays()
    [(0, 1), (1, 1)]
    """
    return Polyhedron(system_of(relations, variables, (A_ub, b_ub), (A_eq, b_eq)))


def read_polyhedron(source: File, *, vertices: bool | None = None) -> Polyhedron:
    """Read a cone or a polyhedron from a file of LattE's, cdd's, lrs's or Normaliz's.

    Parameters
    ----------
    source : path or open file
        The file. It may be compressed with gzip, bzip2 or xz.
    vertices : bool, optional
        Whether the rows of a file of LattE's are generators, as for `read_polytope`.

    Returns
    -------
    Polyhedron
        Its variables are the symbols ``x_k``. It keeps a file's grading as `Polyhedron.grading`.

    Raises
    ------
    ValueError
        If the file is damaged or is in another format. Also if it has an input type of Normaliz's
        that is not listed below. The message then names that type.
    TypeError
        If ``source`` is neither a path nor an open file, or ``vertices`` is not a ``bool``.
    OSError
        If the file cannot be opened.
    TooLargeError
        If the file is past a limit on size, or finding its facets is past a limit.

    See Also
    --------
    read_polytope, polyhedron, cone

    Notes
    -----
    In a V-representation of cdd's or of lrs's, a row that starts with 0 is a ray, or a line if
    ``linearity`` lists it. If there is no other row, the only vertex is 0.

    Of Normaliz's input types, these are read: ``cone``, ``subspace``, ``polytope``, ``vertices``,
    ``inequalities``, ``equations``, ``inhom_inequalities``, ``inhom_equations``, ``nonnegative``,
    ``signs``, ``grading`` and ``total_degree``. A matrix may be dense, sparse, transposed or in
    brackets. ``polytope`` gives the polytope itself, and not the cone over it. With neither
    generators nor inequalities, no variable is negative. The goals of a computation are skipped.

    Examples
    --------
    >>> text = "amb_space 3 equations 1  1 1 -2"
    >>> gfb.read_polyhedron(io.StringIO(text)).hilbert_basis()
    [(0, 2, 1), (1, 1, 1), (2, 0, 1)]
    """
    return polyhedron_of(described_in(source, vertices))
