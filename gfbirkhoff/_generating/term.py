"""One term of a generating function, as users get it by iterating over f.

Inside the library a term is a `Cone` of sparse vectors. A `Term` adds what is needed to show it as
factor · z^apex / Π (1 − z^ray): the shape of a lattice point, the dilation and the factor.
"""

from __future__ import annotations

import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import symengine
import sympy

from .._geometry.cone import Cone
from .._geometry.network import Layout
from .._inputs import arguments
from .._inputs.bridge import exact
from .._inputs.types import ExpressionLike, PerCell, Point, RationalPoint, Substitution
from .._runtime import pickling
from .building import Builder
from .expression.display import Printable, Shown
from .matching import values_of_variables
from .monomials import exponents_of
from .product import dense

# A term with more rays than the first number prints only as many as the second.
_MOST_RAYS_SHOWN, _FIRST_RAYS = 50, 9


_Arc = tuple[int, int]
_Operator = Callable[[Any, Any], Any]


def _operators(operation: _Operator) -> tuple[_Operator, _Operator]:
    """Return the methods that apply it to a term's fraction: on the left, and on the right."""

    def operand(value: Any) -> Any:
        return sympy.sympify(value) if isinstance(value, Term | symengine.Basic) else value

    def on_the_left(term: Term, other: Any) -> Any:
        return operation(term.to_sympy(), operand(other))

    def on_the_right(term: Term, other: Any) -> Any:
        return operation(operand(other), term.to_sympy())

    return on_the_left, on_the_right


@dataclass(frozen=True, repr=False)
class Term(Printable, metaclass=pickling.PublicClass):
    """One of the fractions whose sum is a generating function.

    Get the terms by iterating over a `GeneratingFunction`, and do not call this class. Each is ::

        factor · z^apex / Π (1 − z^ray)

    with one factor in the denominator for each of its `rays`. Expanded as a geometric series, it
    lists the lattice points of a cone: the `apex` plus any non-negative integer multiples of the
    rays. Each cone belongs to a `vertex` of the polytope, and a vertex may have several.

    A term is immutable, hashable and picklable. It prints as its fraction, and ``sympy.sympify``
    converts it to that. Arithmetic on it gives SymPy expressions, so ``sum(f)`` is the sum of the
    fractions. For many terms, `GeneratingFunction.to_sympy` gives that sum far faster.

    See Also
    --------
    GeneratingFunction.term_count : The number of terms.
    GeneratingFunction.to_sympy : The sum of all terms.

    Examples
    --------
    The segment from 0 to t has one term at each end:

    >>> x = sympy.Symbol("x")
    >>> list(gfb.polytope([x >= 0, x <= 1]).generating_function())
    [1/(1 - z_0), z_0**t/(1 - 1/z_0)]
    >>> first, second = gfb.polytope([x >= 0, x <= 1]).generating_function()
    >>> sympy.cancel((first + second).subs("t", 2))
    z_0**2 + z_0 + 1
    """

    _layout: Layout
    _t: sympy.Expr = field(compare=False)
    _cone: Cone
    _factor: sympy.Expr = sympy.S.One
    # The root of its arborescence, if it is one of the paper's terms.
    _root: int | None = field(default=None, compare=False)

    @property
    def vertex(self) -> RationalPoint:
        """The vertex of the polytope to which the term belongs, not multiplied by t.

        It is a tuple, shaped like a lattice point. Its entries are integers or fractions.

        Examples
        --------
        >>> [term.vertex for term in gfb.birkhoff(2).generating_function(5)]
        [((1, 0), (0, 1)), ((0, 1), (1, 0))]
        """
        return dense(self._layout, tuple((k, exact(entry)) for k, entry in self._cone.vertex))

    @property
    def apex(self) -> tuple[Any, ...]:
        """The exponents of the numerator: the cone's first lattice point at the dilation t.

        It is a tuple of SymPy expressions in t, shaped like a lattice point. Where the `vertex` is
        a lattice point, as in every table and flow, the apex is t times the vertex.

        Examples
        --------
        >>> x = sympy.Symbol("x")
        >>> [term.apex for term in gfb.polytope([x >= 0, 3 * x <= 1]).generating_function()]
        [(0,), (floor(t/3),)]
        """
        return dense(self._layout, exponents_of(self._cone.apex, self._t))

    @property
    def rays(self) -> tuple[Point, ...]:
        """The directions of the cone's edges, as a tuple.

        Each ray holds integers, is shaped like a lattice point, and gives the denominator the
        factor 1 − z^ray. The rays do not depend on t.

        Examples
        --------
        >>> next(iter(gfb.birkhoff(2).generating_function())).rays
        (((-1, 1), (1, -1)),)
        """
        return tuple(dense(self._layout, ray) for ray in self._cone.rays)

    @property
    def factor(self) -> sympy.Expr:
        """The SymPy expression by which the fraction is multiplied.

        It is the term's sign, 1 or −1, times whatever the generating function was multiplied by.
        It is 0 at a t for which the equations of tP have no solution in integers.

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function()
        >>> [term.factor for term in f], [term.factor for term in 3 * f]
        ([1, 1], [3, 3])
        """
        return self._factor

    @property
    def permutation(self) -> tuple[int, ...]:
        """The permutation σ whose matrix is the `vertex`: row i has its 1 in the column σ[i].

        Raises
        ------
        ValueError
            If the vertex is no permutation matrix. Those of B_n and of its faces all are.

        Examples
        --------
        >>> [term.permutation for term in gfb.birkhoff(2).generating_function()]
        [(0, 1), (1, 0)]
        """
        layout, vertex = self._layout, self._cone.vertex
        if layout.is_matrix and vertex and all(entry == 1 for _, entry in vertex):
            rows, columns = zip(*(layout.index(k) for k, _ in vertex), strict=True)
            n = max(layout.shape)
            if list(rows) == sorted(columns) == list(range(n)):
                return columns
        raise ValueError("the vertex of this term is no permutation matrix: see its vertex")

    @property
    def arborescence(self) -> frozenset[tuple[int, int]]:
        """The tree T of a term of the paper's Theorem 1.1, as a set of arcs ``(tail, head)``.

        Its arcs are directed away from the root. The term has one ray W·σ for each arc e outside
        T, where W is ``toric.ray(T, e)`` and σ is the `vertex`. On a face of B_n, only those
        e = (i, j) count for which the cell (i, σ[j]) is allowed.

        Raises
        ------
        ValueError
            Unless the term comes from the function of B_n, or of a face with a given ``root``.

        See Also
        --------
        gfbirkhoff.toric.ray, gfbirkhoff.plot.arborescence

        Examples
        --------
        >>> term = next(iter(gfb.birkhoff(3).generating_function(root=2)))
        >>> term.permutation, sorted(term.arborescence)
        ((0, 1, 2), [(0, 1), (2, 0)])
        >>> gfb.toric.ray(term.arborescence, (0, 2)) in map(sympy.Matrix, term.rays)
        True
        """
        if self._root is None:
            raise ValueError(
                "only the paper's terms have an arborescence. They are those of B_n, and of a face "
                "with a given root, but not those of an interior or of a restriction"
            )
        node_of = {column: node for node, column in enumerate(self.permutation)}
        cells = [[(self._layout.index(k), entry) for k, entry in ray] for ray in self._cone.rays]
        cycles = [{(i, node_of[j]): e for (i, j), e in ray if i != node_of[j]} for ray in cells]
        return _tree_of(cycles, self._root)

    def subs(
        self,
        old: Substitution,
        new: ExpressionLike | PerCell[ExpressionLike] | None = None,
        **options: bool,
    ) -> sympy.Expr:
        """Return the fraction with values for some of its symbols.

        Unlike the generating function, a term has poles, and is not finite at z = 1.

        Parameters
        ----------
        old : Symbol, str, matrix, mapping or iterable of pairs
            A symbol or its name, or the function's ``variables``. Without ``new``, it is a mapping
            from symbols to their values, or it holds pairs of a symbol and its value.
        new : expression, matrix, sequence or mapping, optional
            The value of the symbol, or the values of all z in the shape of a lattice point.
        **options : bool
            With ``simultaneous=True``, all symbols are replaced at once, as in SymPy.

        Returns
        -------
        sympy.Expr
            The fraction at these values.

        Raises
        ------
        ValueError
            If a value is not finite, or the values have the wrong shape.
        TypeError
            If a value is no number or expression, or if ``old`` is a matrix of other symbols.

        See Also
        --------
        GeneratingFunction.at : Gives values to the whole function, which has no such poles.

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function()
        >>> next(iter(f)).subs(f.variables, [[sympy.Symbol("q"), 1], [1, 1]])
        q**t/(1 - 1/q)
        """
        fraction = self.to_sympy()
        if isinstance(old, sympy.MatrixBase) and new is not None:
            return fraction.xreplace(values_of_variables(self._layout, old, new))
        own = {symbol.name: symbol for symbol in fraction.free_symbols if not symbol.is_Dummy}
        pairs = [
            (_own_key(key, own), arguments.expression(entry, f"the value for {key}"))
            for key, entry in arguments.pairs(old if new is None else [(old, new)])
        ]
        return fraction.subs(dict(pairs) if isinstance(old, Mapping) else pairs, **options)

    def to_symengine(self) -> symengine.Expr:
        """Return the term as a SymEngine expression.

        Returns
        -------
        symengine.Expr
            The fraction factor · z^apex / Π (1 − z^ray).

        See Also
        --------
        GeneratingFunction.to_symengine : The sum of all terms.

        Examples
        --------
        >>> x = sympy.Symbol("x")
        >>> next(iter(gfb.polytope([x >= 0, x <= 1]).generating_function())).to_symengine()
        (1 - z_0)**(-1)
        """
        fraction = Builder(symengine, self._layout, self._t).term(self._cone)
        return symengine.sympify(self._factor) * fraction

    def to_sympy(self) -> sympy.Expr:
        """Return the term as a SymPy expression.

        Returns
        -------
        sympy.Expr
            The fraction factor · z^apex / Π (1 − z^ray).

        See Also
        --------
        GeneratingFunction.to_sympy : The sum of all terms.

        Examples
        --------
        >>> next(iter(gfb.birkhoff(2).generating_function())).to_sympy()
        z_0_0**t*z_1_1**t/(1 - z_0_1*z_1_0/(z_0_0*z_1_1))
        """
        return self._factor * Builder(sympy, self._layout, self._t).term(self._cone)

    # ``sympy.sympify`` calls this.
    _sympy_ = to_sympy

    __add__, __radd__ = _operators(operator.add)
    __sub__, __rsub__ = _operators(operator.sub)
    __mul__, __rmul__ = _operators(operator.mul)
    __truediv__, __rtruediv__ = _operators(operator.truediv)
    __pow__, __rpow__ = _operators(operator.pow)
    __pos__ = to_sympy

    def __neg__(self) -> sympy.Expr:
        return -self.to_sympy()

    def __getstate__(self) -> pickling.State:
        vertex, rays, _, offsets = self._cone
        return pickling.stamped(
            "Term", self._layout.shape, self._t, vertex, rays, self._factor, offsets, self._root
        )

    def __setstate__(self, state: Any) -> None:
        shape, t, vertex, rays, factor, offsets, root = pickling.values_in("Term", state)
        vars(self).update(
            _layout=Layout(shape),
            _t=t,
            _cone=Cone(vertex, rays, 1, offsets),
            _factor=sympy.S(factor),
            _root=root,
        )

    def _shown(self, dots: sympy.Symbol, is_alone: bool) -> Shown:
        rays = self._cone.rays
        if len(rays) <= _MOST_RAYS_SHOWN:
            return Shown([self.to_sympy()])
        first = Builder(sympy, self._layout, self._t).term(
            self._cone._replace(rays=rays[:_FIRST_RAYS])
        )
        return Shown([self._factor * first / dots], f"{len(rays):,} rays")


def _own_key(key: Any, own: Mapping[str, sympy.Symbol]) -> sympy.Expr:
    """Return what a key of `subs` stands for. A symbol is matched by its name."""
    if isinstance(key, str):
        return own.get(key, sympy.Symbol(key))
    given = arguments.expression(key, "each key of subs")
    return own.get(given.name, given) if type(given) is sympy.Symbol else given


def _tree_of(cycles: Sequence[Mapping[_Arc, int]], root: int) -> frozenset[_Arc]:
    """Return the arborescence, from the cycle that each other arc closes, with its arcs' signs.

    An arc outside the tree lies on its own cycle alone, and runs along it. So any other arc is in
    the tree. A node that none of those enters has only one arc that comes from outside its subtree.
    """
    times = Counter(arc for cycle in cycles for arc in cycle)
    certain = {arc for cycle in cycles for arc, sign in cycle.items() if sign < 0 or times[arc] > 1}
    entered = {head for _, head in certain}
    heads = defaultdict(list)
    for tail, head in times:
        if (tail, head) in certain or head not in entered:
            heads[tail].append(head)
    parents, reached = {root: root}, [root]
    for tail in reached:
        for head in heads[tail]:
            if head not in parents:
                parents[head] = tail
                reached.append(head)
    return frozenset((parents[node], node) for node in reached[1:])
