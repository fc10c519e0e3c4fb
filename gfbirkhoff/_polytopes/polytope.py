"""The two public classes that give each other: a polytope, and its generating function."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy

from .._generating.monomials import variables
from .._generating.product import Product
from .._geometry import description, points
from .._geometry.cutting import constrained
from .._geometry.system import constraints_from
from .._inputs import arguments, bridge
from .._inputs.relations import forms_of, relations_in
from .._inputs.types import (
    Cells,
    Dilation,
    Point,
    RandomGenerator,
    RationalPoint,
    Relations,
)
from .._runtime import pickling
from .._runtime.plans import execute
from . import export
from .constructions import Constructions
from .faces import Faces
from .function import LatticeSum
from .valuations import Valuations, dilation_or_symbol


class Polytope(Faces, Valuations, Constructions, metaclass=pickling.PublicClass):
    """A rational polytope: a bounded set that linear relations with rational numbers describe.

    Do not call the class. Get a polytope from `birkhoff`, `cry`, `gfbirkhoff.face`,
    `transportation`, `flow`, `magic`, `symmetric`, `polytope`, `convex_hull` or `read_polytope`, or
    from a family in `polytopes`. It is immutable, hashable and picklable.

    The methods use the following terms, for a polytope P of the dimension d.

    - A *point* is a tuple of row tuples if P consists of matrices, and otherwise a flat tuple. A
      *lattice point* is a point whose coordinates are all integers.
    - A *cell* names one coordinate. It is a pair ``(i, j)`` in a matrix, and the number of an arc
      or of a coordinate in a flat point. The coordinate's symbol in `variables` names it too.
      Indices start at 0.
    - The *dilation* tP is the set of the points of P, each multiplied by an integer t ≥ 0. The
      number of its lattice points is written e(P, t).
    - The *affine hull* of P is the least point, line, plane or higher flat space that contains it.
      The *relative interior* is P without its boundary in that space.
    - A *face* is P itself, or a part of P on which some of its inequalities hold as equations. The
      faces of the dimensions 0, 1 and d − 1 are the *vertices*, *edges* and *facets*.

    Notes
    -----
    **Operators.** Polytopes can be tested, compared and intersected as sets are.

    ``point in P``
        Tells whether a point lies in P. The point is given as lists, an array or a matrix, or as a
        mapping in which the cells that are left out are 0. Its entries are integers or fractions. A
        float, or a point of another shape, raises ``ValueError``.
    ``F <= P``, ``F < P``, ``P >= F``, ``P > F``
        Tell whether F is a subset, or a proper subset, of P.
    ``F & G``
        Gives the intersection, as a `Polytope`.
    ``P + Q``, ``P + v``, ``P - v``
        Give the Minkowski sum, which holds each sum of a point of P and one of Q, and the translate
        by a rational vector that is shaped like a point.
    ``k * P``, ``P / k``, ``-P``
        Give the multiple by a rational number.
    ``P * Q``
        Gives the product. Its points are flat, with the coordinates of P first. It keeps the
        variables of two flat polytopes if their names differ, and else has ``x_0``, ``x_1``, ….
    ``P == Q``
        Two tables or flows, which include the faces of B_n, are equal when they have the same
        shape, margins, bounds and free cells, which are the cells that are not 0 on the whole
        polytope. Two polytopes that are not tables or flows are equal when they are the same set,
        in the same variables. In all other cases ``==`` is false, even for the same set. To compare
        two polytopes as sets, write ``P <= Q <= P``.

    The subset tests and ``&`` match coordinates by their places. They raise ``ValueError`` if the
    points of the two polytopes differ in shape, or if a variable has different places in them.

    **Blocks.** A polytope is first split into *blocks*, which are groups of coordinates that do not
    constrain one another, so that counts and volumes are products over the blocks. A block is a
    *network* if its relations are those of a table or a flow, with integer bounds. Such a block is
    recognised however the polytope was built, and takes faster methods.

    **The argument** ``method``. All methods give the same result, at different costs.

    ``"auto"``
        Takes the method with the cheapest estimate, for each block. This is the default.
    ``"symbolic"``
        Builds the `generating_function` at z = exp(τc) in SymEngine, one vertex at a time, and
        extracts the constant term in τ. Here c is a fixed vector of integers. This follows the
        paper [1]_, and reaches B_6.
    ``"cones"``
        Sums a formula in Todd polynomials over the same terms, modulo primes. It is best for
        irregular faces, and for tables with large margins.
    ``"count"``
        Counts the lattice points of several dilations without the generating function, and
        interpolates. It is best for B_n and its faces with few zeros, for staircase shapes such as
        `cry`, for tables with few rows or columns, and for small margins.
    ``"triangulation"``
        Cuts the polytope itself into simplices, and counts the lattice points that each of them
        adds. It is best for a small volume, for vertices on many facets, and where faces repeat, as
        in order polytopes and hypersimplices.

    For a block that is no network, ``"cones"`` sums over characters (roots of unity) or over the
    cones of Barvinok's decomposition, and ``"count"`` reaches only small cases. For its series and
    its volume, ``"auto"`` chooses between ``"cones"`` and ``"triangulation"``.

    **The empty polytope** has the dimension −1 and the volume 0. It has no lattice point, even at
    t = 0, and no mean.

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", Journal of Algebraic Combinatorics 30 (2009).

    Examples
    --------
    >>> B = gfb.birkhoff(3)
    >>> B.dimension, B.count_lattice_points(2), B.volume()
    (4, 21, 1/8)
    >>> F, G = B.face([(0, 0)]), B.face([(1, 1)])
    >>> F & G <= F <= B, F & G == B.face([(0, 0), (1, 1)])
    (True, True)
    >>> M = sympy.Matrix([[0, 1, 2], [1, 1, 1], [2, 1, 0]]) / 3
    >>> M in F, M in G
    (True, False)
    """

    @property
    def dimension(self) -> int:
        """The dimension of the polytope, as an ``int``.

        It is the number of independent directions in which one can move within the polytope, and
        may be less than the number of coordinates. It is 0 for a single point, and −1 for the empty
        polytope.

        Examples
        --------
        >>> gfb.birkhoff(3).dimension
        4
        >>> gfb.face(["10", "10"]).dimension
        -1
        """
        return self._dimension

    @property
    def variables(self) -> sympy.ImmutableMatrix:
        """The symbols of the coordinates, as a ``sympy.ImmutableMatrix``.

        If the points are matrices, this is the matrix of the symbols ``x_i_j``. If they are flat,
        it is a column of the symbols ``x_k``, or of your own symbols for a polytope from
        `polytope`. Write the arguments of `where`, `integrate`, `mean` and `sum` in these symbols.

        Examples
        --------
        >>> gfb.birkhoff(2).variables
        Matrix([
        [x_0_0, x_0_1],
        [x_1_0, x_1_1]])
        >>> list(gfb.convex_hull([(0, 0), (1, 2)]).variables)
        [x_0, x_1]
        """
        return variables(self._layout, "x")

    def face(self, zeros: Cells) -> Polytope:
        """Return the face on which some cells are zero.

        Other cells may then be forced to be zero too, and the face may be empty. If a coordinate
        takes both signs on the polytope, setting it to zero gives a section through the polytope,
        which is no face.

        Parameters
        ----------
        zeros : iterable of cells
            The coordinates to set to zero. Each is a pair ``(i, j)`` if the points are matrices,
            and otherwise the number of an arc or of a coordinate. It may also be one of the
            `variables`.

        Returns
        -------
        Polytope
            Its points have the same shape as those of this polytope.

        Raises
        ------
        ValueError
            If a cell is out of range, or a symbol is none of the variables.
        TypeError
            If a cell is a number where a pair is needed, or the other way round.

        See Also
        --------
        zeros, where, faces, gfbirkhoff.face

        Examples
        --------
        >>> gfb.birkhoff(3).face([(0, 0)]).dimension
        3
        >>> gfb.birkhoff(3).face([(2, 0), (2, 1)])
        <a face of B_3, free cells 110 110 001, of dimension 1>
        """
        return Polytope(
            self._constraints.without(arguments.coordinates(self._layout, zeros, "zeros"))
        )

    def where(self, *relations: Relations) -> Polytope:
        """Return the part of the polytope on which some linear relations hold.

        The relations describe the polytope P itself. In the dilation tP, which is P scaled by t,
        their constants are multiplied by t.

        Parameters
        ----------
        *relations : relation or iterable of relations
            Linear relations in the `variables`, with rational numbers. Each is a ``sympy.Eq``,
            which may be between matrices, or uses ``<=`` or ``>=``.

        Returns
        -------
        Polytope
            Its points have the same shape as those of P. It is empty if no point of P satisfies the
            relations.

        Raises
        ------
        ValueError
            If a relation is strict or is not linear, or holds an irrational number, a float that is
            not whole, or a symbol that is none of the variables. If a relation is ``False``
            already, as Python makes ``a == b``: write ``sympy.Eq(a, b)`` instead.
        TypeError
            If a relation is text, or is no relation.

        See Also
        --------
        face, polytope

        Notes
        -----
        Relations that follow from the others do no harm. A relation that is ``True`` already, as
        SymPy makes ``Eq(a, a)``, is ignored. Python's own ``True``, which is what ``a != b`` gives,
        is ignored with a warning.

        A polytope contains its boundary, which is why ``<`` and ``>`` are errors. For one strict
        inequality, count with the weak one, and subtract the count with the equation. With
        ``interior=True``, `Polytope.count_lattice_points` makes all the inequalities strict.

        Examples
        --------
        >>> B = gfb.birkhoff(3)
        >>> X = B.variables
        >>> B.where(sympy.Eq(X, X.T)) == gfb.symmetric(3)
        True
        >>> B.where(sympy.Eq(X, X.T), X.trace() <= 1).count_lattice_points(4)
        22
        """
        forms = forms_of(self._layout, relations_in(relations))
        return Polytope(constrained(self._constraints, *forms))

    def vertices(self) -> Iterator[RationalPoint]:
        """Iterate lazily over the vertices, which are the corners of the polytope.

        Returns
        -------
        iterator of tuple
            Each vertex comes once, as a tuple of row tuples or as a flat tuple. A coordinate is an
            ``int``, or a SymPy ``Rational`` if it is not whole.

        See Also
        --------
        lattice_points, graph, decompose

        Examples
        --------
        >>> sorted(gfb.birkhoff(2).vertices())
        [((0, 1), (1, 0)), ((1, 0), (0, 1))]
        >>> a, b = sympy.symbols("a b")
        >>> sorted(gfb.polytope([a >= -1, b >= 0, 2 * a + 3 * b <= 2]).vertices())
        [(-1, 0), (-1, 4/3), (1, 0)]
        """
        found = points.vertices(self._support, self._layout.size)
        if not self._support.is_unimodular:
            found = (list(map(bridge.exact, vertex)) for vertex in found)
        return map(self._layout.shaped, found)

    def lattice_points(self, t: int = 1, *, interior: bool = False) -> Iterator[Point]:
        """Iterate lazily over the lattice points of the dilation tP.

        These are the points with integer coordinates in the polytope scaled by t. They are found by
        a direct search, which does not use the generating function.

        Parameters
        ----------
        t : int, default 1
            The factor by which the polytope is scaled, at least 0.
        interior : bool, default False
            Whether to take only the points in the relative interior, which is tP without its
            boundary.

        Returns
        -------
        iterator of tuple
            Each point comes once, as a tuple of row tuples or as a flat tuple of ``int``.

        Raises
        ------
        ValueError
            If ``t`` is negative.
        TypeError
            If ``t`` is no integer.

        See Also
        --------
        count_lattice_points, sample, vertices

        Examples
        --------
        >>> sorted(gfb.birkhoff(2).lattice_points(2))
        [((0, 2), (2, 0)), ((1, 1), (1, 1)), ((2, 0), (0, 2))]
        """
        t, interior = arguments.integer(t, "t"), arguments.flag(interior, "interior")
        if interior and not t and self._dimension > 0:
            return iter(())
        return map(
            self._layout.shaped,
            points.lattice_points(self._support, self._layout.size, t, interior),
        )

    def sample(
        self, count: int = 1, t: int = 1, *, seed: int | RandomGenerator | None = None
    ) -> list[Point]:
        """Return independent, exactly uniform random lattice points of the dilation tP.

        Every point with integer coordinates in the polytope scaled by t is equally likely, however
        large the polytope is. A point may be drawn more than once.

        Parameters
        ----------
        count : int, default 1
            The number of points to draw.
        t : int, default 1
            The factor by which the polytope is scaled, at least 0.
        seed : int or numpy.random.Generator, optional
            The source of randomness. By default each call gives new samples.

        Returns
        -------
        list of tuple
            The points, as `lattice_points` gives them.

        Raises
        ------
        ValueError
            If the polytope is empty, or tP has no lattice point to draw. Also if ``count``, ``t``
            or ``seed`` is negative.
        TypeError
            If ``count`` or ``t`` is no integer, or ``seed`` is neither an integer nor a generator.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        lattice_points, count_lattice_points

        Notes
        -----
        For tables with given row and column sums, the uniform distribution is not the
        hypergeometric one of ``scipy.stats.random_table`` and of Fisher's exact test. The script
        ``examples/volume_test.py`` shows a test that needs the uniform one.

        With one release of gfbirkhoff and of NumPy, the same call with the same seed gives the same
        samples, for any number of workers.

        Examples
        --------
        >>> sorted(set(gfb.birkhoff(2).sample(20, seed=1)))
        [((0, 1), (1, 0)), ((1, 0), (0, 1))]
        >>> tables = gfb.transportation([2, 7], [4, 5])
        >>> [table in tables for table in tables.sample(3)]
        [True, True, True]
        """
        from .._engines.sampling.samples import samples

        count, t = arguments.integer(count, "count"), arguments.integer(t, "t")
        random = arguments.generator(seed)
        if self._support.empty:
            raise ValueError("the empty polytope has no lattice point to sample")
        plan = samples(self._support, self._layout.size, t, count, random)
        return list(map(self._layout.shaped, execute(plan, self._title("a sample of"))))

    def generating_function(
        self, t: Dilation | None = None, *, root: int | None = None, interior: bool = False
    ) -> GeneratingFunction:
        """Return the generating function f(tP, z), unevaluated.

        It is the sum of the monomials z^M over the lattice points M of the dilation tP, that is,
        over the points with integer coordinates in the polytope scaled by t. There is one symbol z
        for each coordinate, and z^M is the product of these symbols, each raised to its coordinate
        of M. The sum can be written with rational terms whose number does not depend on t. This
        call builds none of them.

        Parameters
        ----------
        t : int or sympy.Expr, optional
            The factor by which the polytope is scaled. It is an integer of at least 0, or an
            expression with a symbol that stands for one. The default is ``Symbol("t")``.
        root : int, optional
            A row's number. For a face of B_n, the terms at a vertex correspond to directed trees
            with a common root. Naming it gives the terms of the paper [1]_, with that root at every
            vertex. By default each vertex takes the root with the fewest terms. The function is the
            same either way.
        interior : bool, default False
            Whether to take only the points in the relative interior, which is tP without its
            boundary. A formula in a symbolic ``t`` then holds for t ≥ 1.

        Returns
        -------
        GeneratingFunction
            A SymPy expression in the symbols ``z_i_j``, or ``z_k`` if the points are flat.

        Raises
        ------
        ValueError
            If ``t`` is negative. Also if ``root`` is out of range, or is given for a polytope that
            is not a face of B_n with a single block (see `Polytope`).
        TypeError
            If ``t`` is neither an integer nor an expression with a symbol, ``root`` is no integer,
            or ``interior`` is not a ``bool``.

        See Also
        --------
        multigraded_series, weight_polynomial, verify

        Notes
        -----
        For a general rational polytope the terms have signs, and there is one for each unimodular
        cone of Barvinok's decomposition. A term's numerator is z to the power of its `Term.apex`,
        which holds floors where the vertex is no lattice point. If a coordinate takes negative
        values, the function may have a pole where that coordinate's z is 0.

        References
        ----------
        .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic
           squares and the volume of the Birkhoff polytope", Journal of Algebraic Combinatorics 30
           (2009).

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function(2).expand()
        z_0_0**2*z_1_1**2 + z_0_0*z_0_1*z_1_0*z_1_1 + z_0_1**2*z_1_0**2
        >>> gfb.birkhoff(3).generating_function().term_count
        18
        >>> a = sympy.Symbol("a")
        >>> gfb.polytope([a >= 0, 3 * a <= 2]).generating_function().to_sympy()
        z_0**floor(2*t/3)/(1 - 1/z_0) + 1/(1 - z_0)
        """
        t = dilation_or_symbol(t)
        if root is not None:
            root = self._checked_root(root)
        interior = arguments.flag(interior, "interior")
        return GeneratingFunction._of_polytope(
            Product.of(self._constraints, self._support, root, interior), t
        )

    def to_latte(self) -> str:
        """Return the text of an input file for LattE's program ``count``.

        The file has one variable for each cell, row by row, and includes the cells that are always
        0. A row (b, a) stands for the inequality b + ⟨a, x⟩ ≥ 0, or for an equation if the line
        ``linearity`` lists it.

        Returns
        -------
        str
            The text, which `read_polytope` can read too. No file is written.

        Raises
        ------
        TooLargeError
            If the matrix is too large for a file of 64 MiB.

        See Also
        --------
        to_normaliz, read_polytope

        Examples
        --------
        >>> print(gfb.birkhoff(2).to_latte(), end="")
        4 5
        1 -1 -1 0 0
        1 0 0 -1 -1
        -1 1 0 1 0
        -1 0 1 0 1
        linearity 4 1 2 3 4
        nonnegative 4 1 2 3 4
        """
        return export.latte(self._constraints, self._support)

    def to_normaliz(self) -> str:
        """Return the text of an input file for Normaliz, with the Ehrhart series as its goal.

        The file has one variable for each cell, row by row, and a last one for the factor t by
        which the polytope is scaled. It asks for the Hilbert series with t as the grading, which is
        the `ehrhart_series`. For an empty polytope it holds the equation 1 = 0 in place of the
        relations, so that the series is 0.

        Returns
        -------
        str
            The text. No file is written.

        Raises
        ------
        TooLargeError
            If the matrix is too large for a file of 64 MiB.

        See Also
        --------
        to_latte

        Examples
        --------
        >>> print(gfb.birkhoff(2).to_normaliz(), end="")
        amb_space 5
        equations 4
        1 1 0 0 -1
        0 0 1 1 -1
        -1 0 -1 0 1
        0 -1 0 -1 1
        grading
        0 0 0 0 1
        HilbertSeries
        NoGradingDenom
        """
        return export.normaliz(self._constraints, self._support)

    def __getstate__(self) -> pickling.State:
        return pickling.stamped("Polytope", *self._constraints.state)

    def __setstate__(self, state: pickling.State) -> None:
        vars(self)["_constraints"] = constraints_from(pickling.values_in("Polytope", state))

    def __repr__(self) -> str:
        return description.text(self._constraints, self._support)

    def _latex(self, printer: object = None) -> str:
        return self._with_relations(description.latex(self._constraints, self._support))

    def _checked_root(self, value: Any) -> int:
        root, support = arguments.integer(value, "root"), self._support
        if not self._constraints.is_in_birkhoff:
            raise ValueError("root has a meaning only for faces of B_n, not for other polytopes")
        blocks, last = len(support.factors) + len(support.fixed), self._layout.shape[0] - 1
        if blocks > 1:
            raise ValueError(f"root has no meaning for a face with {blocks} blocks: leave it out")
        if root > last:
            raise ValueError(f"root must be a row from 0 to {last}, and is {root}")
        return root


class GeneratingFunction(LatticeSum, metaclass=pickling.PublicClass):
    """The generating function of a polytope's lattice points, as an unevaluated SymPy expression.

    The *dilation* tP of a polytope P is P scaled by the non-negative integer t, and its *lattice
    points* are its points with integer entries. Each entry of a point is a *cell*: a pair
    ``(i, j)`` of a matrix, or the number of an arc or of a coordinate. With one symbol z for each
    cell, the generating function is ::

        f(tP, z) = Σ z^M, over the lattice points M of tP,

    where z^M is the product of the z, each raised to its entry of M. Get one from
    `Polytope.generating_function`, and do not call this class.

    The sum may be very long, but it equals a sum of fractions whose number does not depend on t
    [1]_. These fractions are its *terms*: see `Term`. The object stands for the sum over the
    points, and not for the fractions, so it does not have their poles. Like ``sin(0)``, it becomes
    a number once no symbol is left in it.

    See Also
    --------
    Polytope.generating_function : Makes a generating function.
    Term : One of the fractions.
    laurent_coefficient : A coefficient of its series in any symbol.

    Notes
    -----
    **Operators.** The sum or the difference of two generating functions is a generating function
    again, unless the points of one are matrices and those of the other are not. The same holds for
    the sum or the product of one with a Laurent polynomial in the z, which is a polynomial that may
    have negative powers. Such a result is called a *combination*. Any other arithmetic, such as
    ``f * g``, ``f / g`` or ``f**2``, gives SymPy's own sum, product or power, with f inside it.
    Division by zero raises ``ZeroDivisionError``. No operator builds a term.

    **Iteration.** ``iter(f)`` yields each `Term`, one at a time, and `term_count` tells how many
    there are. A derivative, a function with values for some z, and most results of `coeff` have no
    terms of their own. Iterating over one of them raises ``ValueError``.

    **Equality.** ``==`` and ``hash`` go by how a function was made: its polytope, its t, its root
    and the operations applied to it. They build nothing, and f is never ``==`` to its polynomial.
    `equals` tells whether two are the same function.

    **Printing.** For an integer t, a function with at most 24 monomials prints them. For a symbolic
    t, one with as few terms as that of ``birkhoff(3)`` prints those. Any other prints as a sum over
    the points M.

    **SymPy's functions.** For an integer t, ``expand``, ``Poly``, ``factor``, ``cancel``,
    ``simplify``, ``apart``, ``limit``, ``series``, ``integrate`` and ``solve`` give what they give
    for the polynomial, except that ``simplify`` does not write out more than 5,000 monomials. For
    a symbolic t, ``diff``, ``series`` and ``limit`` give formulas in t or generating functions
    again. The others work around f, as they would around ``sin(z)``, or they raise an error.

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Theorem 1.1.

    Examples
    --------
    The lattice points of ``birkhoff(n)``, dilated by t, are the n×n semi-magic squares: the
    matrices of non-negative integers whose rows and columns all sum to t.

    >>> gfb.birkhoff(2).generating_function(2).expand()
    z_0_0**2*z_1_1**2 + z_0_0*z_0_1*z_1_0*z_1_1 + z_0_1**2*z_1_0**2

    The mean of a corner, over the 3×3 semi-magic squares with the line sum t:

    >>> f = gfb.birkhoff(3).generating_function()
    >>> z = f.variables
    >>> sympy.cancel((f.diff(z[0, 0]) / f).subs({each: 1 for each in z}))
    t/3

    A difference counts the squares with the line sum 2 whose corner is not 0:

    >>> g = gfb.birkhoff(3).generating_function(2)
    >>> (g - g.restrict([(0, 0)])).subs(z, sympy.ones(3))
    11

    Another root gives other terms, but the same function:

    >>> other = gfb.birkhoff(3).generating_function(root=0)
    >>> f == other, f.equals(other), len(list(other))
    (False, True, 18)
    """

    # SymPy's classes annotate attributes with names that they do not import, on which
    # `typing.get_type_hints` of this class would fail. Those of its methods are not affected.
    __no_type_check__ = True

    @property
    def polytope(self) -> Polytope | None:
        """The `Polytope` P, before it is dilated.

        It is None for a combination of functions of different polytopes, and for one in which all
        functions have cancelled.

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function(5).polytope
        <B_2, of dimension 1>
        """
        # A function may be empty although its face is not: no interior point lies on a face.
        products = (summand.product for summand in self._summands)
        polytopes = {Polytope(p.constraints, None if p.empty else p.support) for p in products}
        return polytopes.pop() if len(polytopes) == 1 else None
