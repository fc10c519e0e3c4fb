"""The methods of a polytope that list and count faces, and that place a point in it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import sympy

from .._engines.methods.faces import f_vector, graph
from .._geometry import containment, description
from .._geometry.cutting import constrained
from .._geometry.faces.decomposition import decomposition
from .._geometry.faces.listing import Tight, faces
from .._geometry.network import Layout
from .._geometry.system import Constraints
from .._inputs import arguments, bridge
from .._inputs.points import rational_point
from .._inputs.types import PerCell, RationalPoint
from .._runtime import costs
from .._runtime.limits import amount
from .._runtime.plans import execute, listing
from .point_set import PointSet

if TYPE_CHECKING:
    from networkx import Graph
else:
    Graph = Collection  # NetworkX is slow to import.


class Faces(PointSet):
    @property
    def zeros(self) -> frozenset[Any]:
        """The cells that are 0 on all of the polytope, as a ``frozenset``.

        A cell is a pair ``(i, j)`` if the points are matrices, and otherwise the number of a
        coordinate. The set includes the cells that other zeros force to be 0. For the empty
        polytope it has all cells.

        Examples
        --------
        >>> sorted(gfb.birkhoff(3).face([(0, 1), (0, 2)]).zeros)
        [(0, 1), (0, 2), (1, 0), (2, 0)]
        """
        layout = self._layout
        coordinates = frozenset(range(layout.size)) - self._support.free
        return frozenset(map(layout.index, coordinates)) if layout.is_matrix else coordinates

    def f_vector(self) -> tuple[int, ...]:
        """Return the number of faces of each dimension.

        The entry k is the number of faces of the dimension k, from 0 up to the polytope's own
        dimension. So it counts the vertices first, then the edges, and so on.

        Returns
        -------
        tuple of int
            The last entry is 1, for the polytope itself. For the empty polytope the tuple is
            ``()``.

        Raises
        ------
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        faces, graph

        References
        ----------
        .. [1] J. Kliem and C. Stump, "A new face iterator for polyhedra and for more general finite
           locally branched lattices", Discrete & Computational Geometry 67 (2022), 1147–1173.

        Examples
        --------
        >>> gfb.birkhoff(3).f_vector()
        (6, 15, 18, 9, 1)
        """
        return self._execute(f_vector, "the f-vector of", "faces")

    def faces(self, dimension: int | None = None) -> Iterator[Self]:
        """Iterate lazily over the faces that are not empty.

        A face is the polytope itself, or a part of it on which some of its inequalities hold as
        equations, such as a vertex or an edge. Each face is a `Polytope` like any other.

        Parameters
        ----------
        dimension : int, optional
            List only the faces of this dimension. By default all faces come, starting with the
            polytope itself.

        Returns
        -------
        iterator of Polytope
            Each face comes once, and its points have the same shape as the polytope's. There is
            none if ``dimension`` is above that of the polytope.

        Raises
        ------
        ValueError
            If ``dimension`` is negative.
        TypeError
            If ``dimension`` is no integer.

        See Also
        --------
        facets, f_vector, face

        Examples
        --------
        >>> sum(1 for face in gfb.birkhoff(3).faces())
        49
        >>> next(gfb.birkhoff(12).faces(2)).dimension
        2
        """
        if dimension is not None:
            dimension = arguments.integer(dimension, "dimension")
        return map(self._face, faces(self._support, dimension))

    def facets(self) -> Iterator[Self]:
        """Iterate lazily over the facets, the faces of one dimension less than the polytope.

        The facets make up the polytope's boundary, as the six squares do for a cube. They are found
        without listing the vertices.

        Returns
        -------
        iterator of Polytope
            Each facet comes once. A single point has none, and neither has the empty polytope.

        See Also
        --------
        faces, zeros

        Examples
        --------
        >>> [facet.volume("normalized") for facet in gfb.cry(3).facets()]
        [1, 1, 1, 1]
        """
        return self.faces(self._dimension - 1) if self._dimension > 0 else iter(())

    def graph(self) -> Graph[RationalPoint]:
        """Return the graph of the polytope's vertices and edges.

        Two vertices are adjacent if the segment between them is an edge, that is, a face of the
        dimension 1.

        Returns
        -------
        networkx.Graph
            Its nodes are the vertices, as `vertices` gives them.

        Raises
        ------
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        vertices, f_vector

        Examples
        --------
        >>> G = gfb.birkhoff(4).graph()
        >>> G.number_of_nodes(), G.number_of_edges()
        (24, 240)
        """
        import networkx as nx

        plan = graph(self._support, self._layout.size)
        vertices, edges = execute(plan, self._title("the graph of"))
        nodes = [self._layout.shaped(list(map(bridge.exact, vertex))) for vertex in vertices]
        result: nx.Graph[Any] = nx.empty_graph(nodes)
        result.add_edges_from((nodes[u], nodes[v]) for u, v in edges)
        return result

    def decompose(self, point: PerCell[Any]) -> dict[RationalPoint, sympy.Rational]:
        """Write a point of the polytope as a weighted mean of vertices.

        In a polytope of the dimension d it takes at most d + 1 vertices, and finds them without
        listing the others. For a doubly stochastic matrix, this is Birkhoff and von Neumann's
        decomposition into permutation matrices.

        Parameters
        ----------
        point : array_like or mapping
            A point of the polytope, with integers or fractions as its entries. It is given as
            lists, an array or a matrix, or as a mapping from cells to values, in which the cells
            that are left out are 0.

        Returns
        -------
        dict
            A mapping from each vertex that is used to its weight, a positive SymPy ``Rational``.
            The weights add up to 1.

        Raises
        ------
        ValueError
            If the point is not in the polytope, has another shape, or holds a float or an
            irrational number.
        TypeError
            If an entry is text.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        vertices

        Examples
        --------
        >>> gfb.birkhoff(2).decompose(sympy.Matrix([[1, 2], [2, 1]]) / 3)
        {((1, 0), (0, 1)): 1/3, ((0, 1), (1, 0)): 2/3}
        """
        layout, entries = self._layout, rational_point(self._layout, point)
        if cause := containment.violation(self._constraints, entries):
            raise ValueError(f"point is not in {description.name(self._constraints)}: {cause}")
        shaped = _Shaper(layout).shaped
        pairs = (
            (shaped(vertex), sympy.Rational(weight.numerator, weight.denominator))
            for weight, vertex in decomposition(self._support, entries)
        )
        # An entry that is 0 is 0 at each of the vertices, unless its coordinate takes both signs.
        count = 1 + min(self._dimension, sum(map(bool, entries)))
        width = layout.shape[0]
        seconds = count * (5 * width + layout.size / 100) * costs.POINT_COORDINATE
        seconds += count * sum(factor.block.descent_seconds for factor in self._support.factors)
        plan = listing(pairs, count, seconds, f"up to {amount(count)} vertices", 8 * count * width)
        return dict(execute(plan, self._title("a decomposition in")))

    def _face(self, tight: Tight) -> Self:
        face = object.__new__(type(self))
        vars(face).update(
            _find_constraints=partial(self._where_tight, tight), _dimension=tight.dimension
        )
        return face

    def _where_tight(self, tight: Tight) -> Constraints:
        if all(len(entries) == 1 and not constant for entries, constant in tight.forms):
            face = self._for_faces.without([form.entries[0][0] for form in tight.forms])
        else:
            face = constrained(self._constraints, tight.forms, ())
        is_facet = tight.dimension == self._dimension - 1
        return description.as_facet(face, self._constraints, tight.forms[0]) if is_facet else face

    @cached_property
    def _for_faces(self) -> Constraints:
        """The constraints, in a form whose integers all faces can share."""
        return self._constraints.without(())


class _Shaper:
    """Writes sparse vertices as points. Their equal rows are held once, as thousands may be."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._row = layout, cache(self._new_row)

    def shaped(self, vertex: Mapping[int, int | Fraction]) -> Any:
        width = self._layout.shape[-1]
        rows: list[list[Any]] = [[] for _ in range(math.prod(self._layout.shape[:-1]))]
        for k, entry in vertex.items():
            rows[k // width] += k % width, entry
        written = tuple(self._row(*row) for row in rows)
        return written if self._layout.is_matrix else written[0]

    def _new_row(self, *pairs: Any) -> tuple[Any, ...]:
        row: list[Any] = [0] * self._layout.shape[-1]
        for j, entry in zip(pairs[::2], pairs[1::2], strict=True):
            row[j] = bridge.exact(entry)
        return tuple(row)
