"""The methods of `Polytope` that make new polytopes, cones and simplices, and find best points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice
from operator import add, mul
from typing import Any, Self

import sympy

from .._engines.simplices.listing import simplices
from .._engines.simplices.pulling import Pulling
from .._geometry import containment, operations, points
from .._geometry.form import lower_bound
from .._geometry.generators import Generators
from .._geometry.linear.hull import hull
from .._geometry.linear.vertices import homogeneous
from .._geometry.network import Layout
from .._geometry.optimum import lightest_point
from .._geometry.splitting import as_one_block
from .._geometry.system import LinearSystem, as_system
from .._inputs import arguments, bridge
from .._inputs.points import rational_matrix, rational_point
from .._inputs.polynomials import CONSTANT, whole_form
from .._inputs.relations import affine_function
from .._inputs.types import ExpressionLike, Matrix, PerCell, Point, RationalLike, RationalPoint
from .._runtime.limits import MAX_TABLEAU_ENTRIES, check_size
from .._runtime.messages import shown
from .._runtime.plans import execute
from . import layouts
from .point_set import PointSet, check_same_space
from .polyhedron import Polyhedron


class Constructions(PointSet):
    # NumPy then leaves ``array + P`` to us, and does not add P to each entry.
    __array_ufunc__ = None

    def supporting_cone(self, vertex: PerCell[Any]) -> Polyhedron:
        """Return the cone of the directions that lead from a vertex into the polytope.

        This is C(P, v) in the paper. It lies at 0, and has the polytope's own shape and variables.
        By Brion's theorem, f(P, z) is the sum over the vertices v of z^v times this cone's
        generating function, if all vertices are lattice points.

        Parameters
        ----------
        vertex : array_like or mapping
            One of the `vertices`.

        Returns
        -------
        Polyhedron
            A cone that holds no line.

        Raises
        ------
        ValueError
            If the point is no vertex, has another shape, or holds a float.

        See Also
        --------
        vertices, cone, Polyhedron.generating_function

        Examples
        --------
        >>> gfb.birkhoff(2).supporting_cone([[1, 0], [0, 1]]).rays()
        [((-1, 1), (1, -1))]
        """
        entries = rational_point(self._layout, vertex, "vertex")
        if cause := containment.violation(self._constraints, entries):
            raise ValueError(f"vertex is not in the polytope: {cause}")
        cone = Polyhedron(operations.supporting_cone(as_system(self._constraints), entries))
        if cone._lines:
            raise ValueError(
                f"vertex is no vertex: it lies inside a face of the dimension {len(cone._lines)}"
            )
        return cone

    def cone(self) -> Polyhedron:
        """Return the cone over the polytope, which holds the points (t·x, t) for t ≥ 0.

        Returns
        -------
        Polyhedron
            Its points are flat, with the height t as their last coordinate. Its variables are the
            polytope's own and ``t`` if those were given as symbols, and else ``x_0``, ``x_1``, ….
            The cone over the empty polytope holds only 0.

        See Also
        --------
        supporting_cone, Polyhedron.hilbert_basis

        Examples
        --------
        >>> gfb.convex_hull([[0], [sympy.Rational(3, 2)]]).cone().hilbert_basis()
        [(0, 1), (1, 1), (3, 2)]
        """
        own, system = self._layout, as_system(self._constraints)
        layout = layouts.joined(own, layouts.flat([sympy.Symbol("t")]))
        if own.symbols == layouts.numbered(own.size).symbols:
            layout = layouts.numbered(own.size + 1)
        if self._support.empty:
            return Polyhedron(LinearSystem.of(layout, map(lower_bound, range(layout.size)), ()))
        if system.vertices:
            rays = [(*entries, t) for t, *entries in map(homogeneous, system.vertices)]
            over = operations.cone_over(system, layout, is_point=len(rays) == 1)
            return Polyhedron._generated_by(
                Generators([(0,) * layout.size], sorted(rays), [], over)
            )
        return Polyhedron(operations.cone_over(system, layout, is_point=not self._dimension))

    def triangulation(self) -> Iterator[tuple[RationalPoint, ...]]:
        """Iterate lazily over simplices that fill the polytope, and meet in common faces.

        It is a pulling triangulation, and has no other vertices than the polytope's.

        Returns
        -------
        iterator of tuple
            Each simplex as a sorted tuple of d + 1 vertices, where d is the dimension.

        Raises
        ------
        TooLargeError
            If the search for the vertices, which comes first, is past a limit.

        See Also
        --------
        vertices, volume

        Examples
        --------
        >>> sorted(gfb.polytopes.cube(2).triangulation())
        [((0, 0), (0, 1), (1, 1)), ((0, 0), (1, 0), (1, 1))]
        """
        support, size = self._support, self._layout.size
        if support.dimension <= 0:
            return iter([tuple(map(self._point, self._corners()))] * (not support.empty))
        block, coordinates = as_one_block(support.factors)
        incidence = execute(block.vertex_search.plan(), self._title("the vertices of"))

        @cache
        def vertex(number: int) -> RationalPoint:
            own = dict(zip(coordinates, incidence.vertices[number], strict=True))
            return self._point([support.fixed.get(k, 0) + own.get(k, 0) for k in range(size)])

        found = simplices(Pulling.of(block, incidence))
        return (tuple(sorted(map(vertex, simplex.numbers))) for simplex in found)

    def polar(self) -> Self:
        """Return the polar polytope, of the points y with ⟨x, y⟩ ≤ 1 for all x in this one.

        Returns
        -------
        Polytope
            It has the same shape and variables, and a vertex for each facet of this one.

        Raises
        ------
        ValueError
            If 0 is no interior point. For that, the polytope must have the full dimension.
        TooLargeError
            If the vertices are too many.

        See Also
        --------
        Polyhedron.dual

        Examples
        --------
        >>> sorted(gfb.polytopes.cross(2).polar().vertices())
        [(-1, -1), (-1, 1), (1, -1), (1, 1)]
        """
        if self._dimension < self._layout.size:
            raise ValueError(
                f"the polar needs 0 as an interior point, and the polytope has the dimension "
                f"{self._dimension} in a space of the dimension {self._layout.size}"
            )
        if any(form.constant <= 0 for form in self._facet_forms):
            raise ValueError("the polar needs 0 as an interior point: translate the polytope first")
        layout = layouts.without_signs(self._layout)
        return type(self)(operations.polar_of(layout, self._corners(), self._facet_forms))

    def image(self, matrix: Matrix[RationalLike]) -> Self:
        """Return the image of the polytope under a linear map.

        Parameters
        ----------
        matrix : array_like
            A matrix of rational numbers, with a column for each coordinate. The coordinates of a
            polytope of matrices count along its rows.

        Returns
        -------
        Polytope
            Its points are flat. It keeps the variables of a flat polytope if the matrix is square,
            and else has ``x_0``, ``x_1``, ….

        Raises
        ------
        ValueError
            If the matrix has no row or the wrong number of columns, or holds a float that is not
            whole.
        TooLargeError
            If the vertices are too many, or their hull is past a limit.

        See Also
        --------
        convex_hull

        Examples
        --------
        The diagonals of the 3×3 doubly stochastic matrices:

        >>> diagonal = [[int(k == 4 * i) for k in range(9)] for i in range(3)]
        >>> sorted(gfb.birkhoff(3).image(diagonal).vertices())
        [(0, 0, 0), (0, 0, 1), (0, 1, 0), (1, 0, 0), (1, 1, 1)]
        """
        own, rows = self._layout, rational_matrix(matrix, "matrix")
        if not rows or len(rows[0]) != own.size:
            raise ValueError(
                f"matrix must have rows, and {own.size} columns, one for each coordinate"
            )
        is_kept = len(rows) == own.size and own.symbols
        layout = layouts.without_signs(own) if is_kept else layouts.numbered(len(rows))
        return self._hull(
            layout, [[sum(map(mul, row, x)) for row in rows] for x in self._corners()]
        )

    def maximize(
        self, objective: ExpressionLike | PerCell[RationalLike], t: int = 1
    ) -> tuple[int | sympy.Rational, Point]:
        """Return the greatest value of a linear form on the lattice points, and one point with it.

        Parameters
        ----------
        objective : sympy.Expr, array_like or mapping
            An expression of the degree 1 in the `variables`, or a rational number for each cell.
        t : int, default 1
            The factor by which the polytope is scaled, at least 0.

        Returns
        -------
        value : int or sympy.Rational
            The greatest value.
        point : tuple
            A lattice point of tP at which the form has that value.

        Raises
        ------
        ValueError
            If tP has no lattice point, or if the objective is not linear or not rational.
        TooLargeError
            If the search has used up the limit on time.

        See Also
        --------
        minimize, weight_polynomial

        Examples
        --------
        >>> a, b = sympy.symbols("a b", nonnegative=True)
        >>> gfb.polytope([3 * a + 5 * b <= 14]).maximize(2 * a + 3 * b)
        (9, (3, 1))
        """
        return self._best(objective, t, -1)

    def minimize(
        self, objective: ExpressionLike | PerCell[RationalLike], t: int = 1
    ) -> tuple[int | sympy.Rational, Point]:
        """Return the least value of a linear form on the lattice points, and one point with it.

        Parameters
        ----------
        objective : sympy.Expr, array_like or mapping
            An expression of the degree 1 in the `variables`, or a rational number for each cell.
        t : int, default 1
            The factor by which the polytope is scaled, at least 0.

        Returns
        -------
        value : int or sympy.Rational
            The least value.
        point : tuple
            A lattice point of tP at which the form has that value.

        Raises
        ------
        ValueError
            If tP has no lattice point, or if the objective is not linear or not rational.
        TooLargeError
            If the search has used up the limit on time.

        See Also
        --------
        maximize, weight_polynomial

        Examples
        --------
        The cheapest assignment:

        >>> gfb.birkhoff(3).minimize([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
        (5, ((0, 1, 0), (1, 0, 0), (0, 0, 1)))
        """
        return self._best(objective, t, 1)

    def _best(self, objective: Any, t: int, sign: int) -> tuple[int | sympy.Rational, Point]:
        t, affine = arguments.integer(t, "t"), affine_function(self._layout, objective, "objective")
        weights = {k: sign * weight for k, weight in whole_form(affine).entries}
        plan = lightest_point(self._support, self._layout.size, weights, t)
        if (point := execute(plan, self._title("the best lattice point of"))) is None:
            raise ValueError(f"the polytope has no lattice point at t = {shown(t)}")
        value = sum(number * (1 if k == CONSTANT else point[k]) for k, number in affine.items())
        return bridge.exact(value), self._layout.shaped(point)

    def __add__(self, other: Constructions | PerCell[RationalLike]) -> Self:
        layout = layouts.without_signs(self._layout)
        if isinstance(other, Constructions):
            check_same_space(self._layout, other._layout)
            first, second = self._corners(), other._corners()
            check_size(
                "the number of coordinates in all sums of two vertices",
                len(first) * len(second) * layout.size,
                MAX_TABLEAU_ENTRIES,
            )
            return self._hull(layout, [list(map(add, a, b)) for a in first for b in second])
        if isinstance(other, PointSet | str) or not isinstance(other, Iterable | sympy.MatrixBase):
            return NotImplemented
        return self._moved(Fraction(1), rational_point(layout, other, "the vector"))

    def __radd__(self, other: Any) -> Self:
        # Python's `sum` starts from 0.
        return self if type(other) is int and not other else self + other

    def __sub__(self, other: PerCell[RationalLike]) -> Self:
        if not isinstance(other, Iterable | sympy.MatrixBase):
            return NotImplemented
        shift = rational_point(self._layout, other, "the vector")
        return self._moved(Fraction(1), [-entry for entry in shift])

    def __mul__(self, other: Constructions | RationalLike) -> Self:
        if isinstance(other, Constructions):
            layout = layouts.joined(self._layout, other._layout)
            first, second = as_system(self._constraints), as_system(other._constraints)
            return type(self)(operations.product_of(first, second, layout))
        if not (arguments.is_real(other) or isinstance(other, sympy.Expr)):
            return NotImplemented
        scale, origin = arguments.rational(other, "the factor"), [Fraction(0)] * self._layout.size
        return (
            self._moved(scale, origin)
            if scale
            else self._hull(self._layout, [origin] * (not self._support.empty))
        )

    __rmul__ = __mul__

    def __truediv__(self, other: RationalLike) -> Self:
        if not (arguments.is_real(other) or isinstance(other, sympy.Expr)):
            return NotImplemented
        if not (divisor := arguments.rational(other, "the divisor")):
            raise ZeroDivisionError("a polytope cannot be divided by 0")
        return self * (1 / divisor)

    def __neg__(self) -> Self:
        return self * -1

    def _moved(self, scale: Fraction, shift: Sequence[Fraction]) -> Self:
        layout = (
            self._layout if scale > 0 and not any(shift) else layouts.without_signs(self._layout)
        )
        return type(self)(operations.moved(as_system(self._constraints), scale, shift, layout))

    def _corners(self) -> list[list[Any]]:
        """Return the vertices as flat lists, unless they are too many for a hull."""
        size = self._layout.size
        found = list(
            islice(points.vertices(self._support, size), 1 + MAX_TABLEAU_ENTRIES // max(1, size))
        )
        check_size(
            "the number of the vertices' coordinates", len(found) * size, MAX_TABLEAU_ENTRIES
        )
        return found

    def _hull(self, layout: Layout, corners: Sequence[Sequence[Any]]) -> Self:
        if not corners:
            return type(self)(LinearSystem.empty(layout))
        return type(self)(execute(hull(layout, corners), "the convex hull"))
