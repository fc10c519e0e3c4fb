"""A rational polyhedron that may be unbounded, as users hold it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import sympy

from .._coefficients.polyhedra import graded_sum, over_binomials, polyhedral_sum
from .._engines.methods import ehrhart
from .._engines.simplices.listing import simplices
from .._engines.simplices.pulling import Pulling
from .._generating import matching
from .._generating.monomials import variables
from .._geometry import description
from .._geometry.faces.lattice import Incidence
from .._geometry.form import Form
from .._geometry.generators import (
    Generators,
    cross_section,
    dual_of,
    flat_ray,
    generators_of,
    lines_of,
    positive_grading,
)
from .._geometry.linear.block import LinearBlock, block_of_hull
from .._geometry.linear.matrices import IntegerVector, primitive_vectors
from .._geometry.linear.tableau import as_form
from .._geometry.linear.vertices import homogeneous
from .._geometry.splitting import support_of
from .._geometry.support import Support
from .._geometry.system import LinearSystem, constraints_from
from .._inputs import arguments
from .._inputs.polynomials import CONSTANT
from .._inputs.relations import affine_function, forms_of, relations_in
from .._inputs.types import ExpressionLike, PerCell, Point, RationalPoint, Relations, SymbolLike
from .._runtime import pickling
from .._runtime.messages import shown
from .._runtime.plans import execute
from . import layouts, running
from .point_set import PointSet


class Polyhedron(PointSet, metaclass=pickling.PublicClass):
    """A rational polyhedron: the set on which some linear relations hold. It may be unbounded.

    Do not call the class. Get a polyhedron from `polyhedron`, `cone`, `convex_hull` with ``rays``,
    `read_polyhedron`, `Polytope.cone` or `Polytope.supporting_cone`. It is immutable, hashable and
    picklable.

    Each of its points is the sum of a weighted mean of the `vertices`, of non-negative multiples of
    the `rays`, and of any multiples of the `lines`. A *cone* is a polyhedron whose only vertex is
    0. It is *pointed* if it holds no line. Points and cells are written as for a `Polytope`.

    Notes
    -----
    The operators ``in``, ``<=``, ``<``, ``&`` and ``==`` are those of a `Polytope`, and either side
    may be one. The intersection with a polytope is a polytope. Two polyhedra are equal when they
    are the same set, in the same variables.

    Examples
    --------
    The lecture hall partitions of the length 3 are as many as those into the parts 1, 3 and 5:

    >>> a, b, c = sympy.symbols("a b c")
    >>> C = gfb.polyhedron([0 <= a, a <= b / 2, b / 2 <= c / 3])
    >>> C.rays()
    [(0, 0, 1), (0, 2, 3), (1, 2, 3)]
    >>> C.hilbert_series()
    1/((1 - x)*(1 - x**3)*(1 - x**5))
    >>> (0, 1, 2) in C
    True
    """

    _is_polytope = False
    _constraints: LinearSystem
    # The grading that a file has named.
    _grading: tuple[int, ...] | None = None

    @classmethod
    def _generated_by(cls, generators: Generators) -> Self:
        polyhedron = cls(generators.system)
        vars(polyhedron)["_generators"] = generators
        return polyhedron

    @property
    def dimension(self) -> int:
        """The dimension of the polyhedron, as an ``int``. That of the empty set is −1.

        Examples
        --------
        >>> gfb.cone([(1, 0, 1), (0, 1, 1), (1, 1, 2)]).dimension
        2
        """
        if known := vars(self).get("_generators"):
            return self._layout.size - len(known.system.equations) if known.vertices else -1
        return -1 if self._support.empty else self._support.dimension + len(self._lines)

    @property
    def variables(self) -> sympy.ImmutableMatrix:
        """The symbols of the coordinates, as a ``sympy.ImmutableMatrix``.

        Examples
        --------
        >>> list(gfb.cone([(1, 0), (1, 2)]).variables)
        [x_0, x_1]
        """
        return variables(self._layout, "x")

    @property
    def grading(self) -> Point:
        """The degrees that `hilbert_series` takes by default, shaped like a point.

        Each is 1, unless the polyhedron was read from a file of Normaliz's that names a grading.

        Examples
        --------
        >>> gfb.cone([(1, 0), (1, 2)]).grading
        (1, 1)
        """
        return self._layout.shaped(self._grading or [1] * self._layout.size)

    def where(self, *relations: Relations) -> Polyhedron:
        """Return the part of the polyhedron on which some linear relations hold.

        Parameters
        ----------
        *relations : relations, or iterables of them
            Linear relations in the `variables`, as `polyhedron` takes them.

        Returns
        -------
        Polyhedron
            It has the same variables and the same `grading`, and may be bounded or empty.

        Raises
        ------
        ValueError
            If a relation is strict or is not linear, or holds another symbol.
        TypeError
            If a relation is text or is no relation.

        Examples
        --------
        >>> C = gfb.cone([(1, 0), (0, 1)])
        >>> x, y = C.variables
        >>> sorted(C.where(x + y >= 2).vertices())
        [(0, 2), (2, 0)]
        """
        forms = forms_of(self._layout, relations_in(relations))
        return Polyhedron(self._constraints.where(*forms))._graded(self._grading)

    def vertices(self) -> Iterator[RationalPoint]:
        """Iterate over the vertices.

        A polyhedron with `lines` has no corners. Its vertices are then those of its part that is
        orthogonal to the lines, which is 0 alone for a cone.

        Returns
        -------
        iterator of tuple
            Each vertex comes once. A coordinate is an ``int``, or a SymPy ``Rational``.

        Raises
        ------
        TooLargeError
            If the job is past a limit on time or memory.

        See Also
        --------
        rays, lines

        Examples
        --------
        >>> x, y = sympy.symbols("x y")
        >>> list(gfb.polyhedron([2 * x >= 1, y >= x]).vertices())
        [(1/2, 1/2)]
        """
        return map(self._point, self._generators.vertices)

    def rays(self) -> list[Point]:
        """Return the extreme directions in which the polyhedron goes on for ever.

        Returns
        -------
        list of tuple
            Sorted primitive integer vectors, of which none is a positive combination of others.
            They are orthogonal to the `lines`.

        Raises
        ------
        TooLargeError
            If the job is past a limit on time or memory.

        See Also
        --------
        vertices, lines, hilbert_basis

        Examples
        --------
        >>> gfb.cone([(2, 0), (1, 1), (3, 6)]).rays()
        [(1, 0), (1, 2)]
        """
        return list(map(self._layout.shaped, self._generators.rays))

    def lines(self) -> list[Point]:
        """Return a basis of the directions in which the polyhedron goes on for ever both ways.

        Returns
        -------
        list of tuple
            Sorted primitive integer vectors. The empty set has none.

        See Also
        --------
        rays, vertices

        Examples
        --------
        >>> x, y = sympy.symbols("x y")
        >>> gfb.polyhedron([x + y >= 0]).lines()
        [(1, -1)]
        """
        return sorted(map(self._layout.shaped, self._lines if self.dimension >= 0 else ()))

    def dual(self) -> Polyhedron:
        """Return the dual of a cone, which holds all y with ⟨x, y⟩ ≥ 0 for each x in the cone.

        Returns
        -------
        Polyhedron
            A cone with the same shape and variables.

        Raises
        ------
        ValueError
            If the polyhedron is no cone.
        TooLargeError
            If the search for its rays is past a limit on time or memory.

        See Also
        --------
        Polytope.polar

        Examples
        --------
        >>> gfb.cone([(1, 0), (1, 2)]).dual().rays()
        [(0, 1), (2, -1)]
        """
        return Polyhedron._generated_by(
            dual_of(self._cone("a dual"), layouts.without_signs(self._layout))
        )

    def triangulation(self) -> Iterator[tuple[Point, ...]]:
        """Iterate lazily over simplicial cones that fill a pointed cone, and meet in common faces.

        Returns
        -------
        iterator of tuple
            Each as a sorted tuple of `rays`, which are as many as the dimension.

        Raises
        ------
        ValueError
            If the polyhedron is no cone, or holds a line.
        TooLargeError
            If the search for the rays, which comes first, is past a limit.

        See Also
        --------
        rays, Polytope.triangulation

        Examples
        --------
        >>> len(list(gfb.polytopes.cube(2).cone().triangulation()))
        2
        """
        cone = self._pointed_cone("a triangulation")
        if len(cone.rays) == self.dimension:
            return iter([tuple(self.rays())])
        block, incidence = _section(cone)
        rays = [
            self._layout.shaped(ray)
            for ray in primitive_vectors(homogeneous(x)[1:] for x in incidence.vertices)
        ]
        found = simplices(Pulling.of(block, incidence))
        return (tuple(sorted(rays[k] for k in simplex.numbers)) for simplex in found)

    def generating_function(self, values: PerCell[ExpressionLike] | None = None) -> sympy.Expr:
        """Return the rational function f(C, z) = Σ z^M, over the lattice points M.

        Parameters
        ----------
        values : array_like or mapping, optional
            An expression for each z. It is shaped like a point, or is a mapping from cells or from
            the z, which may leave some out.

        Returns
        -------
        sympy.Expr
            An expression in ``z_0``, ``z_1``, …, or in ``z_i_j`` for matrices. A small one is in
            lowest terms, and a large one is a sum of fractions. With no ``values``, it is 0 if the
            polyhedron holds a line, which is the value that Brion's theorem needs.

        Raises
        ------
        ValueError
            If the sum diverges at the ``values``, whatever sizes their symbols have. So it does at
            any values if there is a line. Also if a value is a float, or is 0 at a coordinate that
            may be negative.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        hilbert_series, Polytope.generating_function, omega

        Notes
        -----
        The sum is taken over the cones at the vertices, or for a cone with many facets over a
        triangulation of its own. A pole that only single terms have at the values is removed.

        Examples
        --------
        >>> C = gfb.cone([(1, 0), (1, 2)])
        >>> C.generating_function()
        (z_0*z_1 + 1)/((1 - z_0)*(-z_0*z_1**2 + 1))
        >>> C.generating_function([sympy.Symbol("q"), 1])
        (q + 1)/(1 - q)**2
        """
        layout, given = self._layout, {}
        if isinstance(values, Mapping):
            own = set(map(str, self.variables))
            values = {
                key if str(key) in own else matching.cell_of(layout, key): entry
                for key, entry in values.items()
            }
        if values is not None:
            given = arguments.assignment(layout, values, "values", arguments.exact_datum)
        if self.dimension < 0 or (self._lines and values is None):
            return sympy.S.Zero
        self._check_no_line("the sum diverges at any values")
        point = [given.get(k, z) for k, z in enumerate(variables(layout, "z"))]
        return polyhedral_sum(self._constraints, point)

    def hilbert_series(
        self, grading: PerCell[int] | ExpressionLike | None = None, *, x: SymbolLike | None = None
    ) -> sympy.Expr:
        """Return the series Σ x^⟨grading, M⟩, over the lattice points M.

        Parameters
        ----------
        grading : array_like, mapping or sympy.Expr, optional
            An integer degree for each cell, or a linear form in the `variables`. In a mapping, the
            cells that are left out have the degree 0. The default is the polyhedron's `grading`.
        x : sympy.Symbol, optional
            The symbol of the series. The default is ``Symbol("x")``.

        Returns
        -------
        sympy.Expr
            A Laurent polynomial over a product of factors 1 − x^k.

        Raises
        ------
        ValueError
            If some degree is not whole, or if the degree of a ray or of a line is not positive.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        generating_function, hilbert_basis, Polytope.ehrhart_series

        Examples
        --------
        >>> C = gfb.cone([(1, 0), (1, 2)])
        >>> C.hilbert_series([1, 0])
        (x + 1)/(1 - x)**2
        """
        x, degrees = arguments.new_symbol(x, "x"), self._degrees(grading)
        if self.dimension < 0:
            return sympy.S.Zero
        self._check_no_line("it has infinitely many points of one degree, or no least degree")
        system, known = self._constraints, vars(self).get("_generators")
        if ray := flat_ray(system, degrees, known):
            raise ValueError(
                f"the series diverges: the grading must be positive on each ray, and the "
                f"polyhedron goes on in the direction {shown(self._layout.shaped(ray))}"
            )
        if not system.is_homogeneous:
            return graded_sum(system, degrees, x)
        if not self.dimension:
            return sympy.S.One
        section = (
            cross_section(known, degrees) if known else system.where([as_form([-1, *degrees])])
        )
        plan, identity = ehrhart.series, (self._identity, "hilbert", degrees)
        series = running.run(
            plan, section, support_of(section), self._title("the Hilbert series of"), identity
        )
        return over_binomials(series, x)

    def hilbert_basis(self) -> list[Point]:
        """Return the lattice points of a pointed cone that are no sums of two others, 0 apart.

        Every lattice point of the cone is a sum of these.

        Returns
        -------
        list of tuple
            The irreducible points, sorted.

        Raises
        ------
        ValueError
            If the polyhedron is no cone, or holds a line.
        TooLargeError
            If the job is past a limit on time or memory.

        See Also
        --------
        rays, hilbert_series

        Notes
        -----
        The basis is sifted from the parallelepipeds of a triangulation. Where those hold many
        points, Pottier's completion [1]_ is tried first.

        References
        ----------
        .. [1] L. Pottier, "The Euclidean algorithm in dimension n", Proc. ISSAC 1996, 40-42.

        Examples
        --------
        >>> gfb.cone([(1, 0), (1, 3)]).hilbert_basis()
        [(1, 0), (1, 1), (1, 2), (1, 3)]
        >>> len(gfb.magic(4).cone().hilbert_basis())
        20
        """
        from .._engines.monoids.bases import hilbert_basis

        cone = self._pointed_cone("a Hilbert basis")
        if len(cone.rays) < 2:
            return self.rays()
        basis = execute(hilbert_basis(*_section(cone)), self._title("the Hilbert basis of"))
        return list(map(self._layout.shaped, basis))

    def __getstate__(self) -> pickling.State:
        return pickling.stamped("Polyhedron", self._constraints.state, self._grading)

    def __setstate__(self, state: pickling.State) -> None:
        system, grading = pickling.values_in("Polyhedron", state)
        vars(self).update(_constraints=constraints_from(system), _grading=grading)

    def __repr__(self) -> str:
        return (
            f"<{self._name}, {'empty' if self.dimension < 0 else f'of dimension {self.dimension}'}>"
        )

    def _latex(self, printer: object = None) -> str:
        size = r"\text{empty}" if self.dimension < 0 else rf"\dim = {self.dimension}"
        return self._with_relations(rf"\text{{{self._name}}},\quad {size}")

    @property
    def _name(self) -> str:
        system = self._constraints
        return description.system_name(system, "cone" if system.is_homogeneous else "polyhedron")

    @property
    def _is_bounded(self) -> bool:
        if known := vars(self).get("_generators"):
            return not (known.rays or known.lines)
        return self._support.empty or (not self._lines and self._support.is_bounded)

    def _title(self, what: str) -> str:
        return f"{what} {self._name}"

    def _graded(self, grading: tuple[int, ...] | None) -> Self:
        vars(self)["_grading"] = grading
        return self

    def _degrees(self, grading: Any) -> tuple[int, ...]:
        size = self._layout.size
        if grading is None:
            return self._grading or (1,) * size
        given = affine_function(self._layout, grading, "grading")
        if given.get(CONSTANT) or any(degree.denominator > 1 for degree in given.values()):
            raise ValueError(
                "grading must give each coordinate a whole degree, and have no constant"
            )
        return tuple(int(given.get(k, 0)) for k in range(size))

    @cached_property
    def _lines(self) -> list[IntegerVector]:  # type: ignore[override]
        return lines_of(self._constraints)

    @cached_property
    def _support(self) -> Support:
        pointed = self._constraints.where(as_form([0, *line]) for line in self._lines)
        return support_of(pointed, is_bounded=False)

    @cached_property
    def _generators(self) -> Generators:
        return execute(generators_of(self._constraints), self._title("the rays of"))

    @cached_property
    def _facet_forms(self) -> list[Form]:
        """Linear programs find them, where the inequalities are few and the rays may be many."""
        system = self._constraints
        if (
            self._lines
            or "_generators" in vars(self)
            or len(system.inequalities) > 4 * system.layout.size
        ):
            return list(self._generators.system.inequalities)
        return super()._facet_forms

    def _check_no_line(self, effect: str) -> None:
        if self._lines:
            raise ValueError(
                f"the polyhedron holds the line {shown(self.lines()[0])}, and so {effect}"
            )

    def _cone(self, wanted: str) -> Generators:
        if not self._generators.is_cone:
            vertex = next((each for each in self._generators.vertices if any(each)), None)
            cause = "is empty" if vertex is None else f"has the vertex {shown(self._point(vertex))}"
            raise ValueError(f"only a cone has {wanted}, and this polyhedron {cause}")
        return self._generators

    def _pointed_cone(self, wanted: str) -> Generators:
        cone = self._cone(wanted)
        self._check_no_line(f"is no pointed cone, as {wanted} needs")
        return cone


def _section(cone: Generators) -> tuple[LinearBlock, Incidence]:
    """Return a polytope that has this cone over it. There must be two rays."""
    block = block_of_hull(cross_section(cone, positive_grading(cone.system)))
    return block, execute(block.vertex_search.plan(), "the faces of a cone")
