"""What polytopes and polyhedra share: their relations, and the operators of sets."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NoReturn, Self

import sympy

from .._generating.monomials import variables
from .._geometry import containment, description
from .._geometry.faces.listing import faces
from .._geometry.form import Form
from .._geometry.inspection import affine_hull
from .._geometry.network import Layout
from .._inputs import bridge
from .._inputs.points import rational_point
from .._inputs.types import PerCell, RationalPoint
from .base import Base

# A notebook shows the relations if they are so few, in so few variables.
_MOST_SHOWN = 12


class PointSet(Base):
    _is_polytope = True
    # The support is that of the part that is orthogonal to these.
    _lines: Sequence[Sequence[int]] = ()

    @property
    def inequalities(self) -> tuple[sympy.Rel, ...]:
        """One inequality for each facet, as a tuple of SymPy's relations in the `variables`.

        Their numbers are coprime integers. Together with the `equations` they describe the set, and
        none of them follows from the others. To find them raises `TooLargeError` if that job is
        past a limit.

        Examples
        --------
        >>> gfb.convex_hull([(0, 0), (3, 0), (0, 2), (1, 1)]).inequalities
        (2*x_0 + 3*x_1 <= 6, x_0 >= 0, x_1 >= 0)
        """
        return self._relations(self._facet_forms, is_equation=False)

    @property
    def equations(self) -> tuple[sympy.Rel, ...]:
        """Independent equations of the affine hull, as a tuple of ``sympy.Eq`` in the `variables`.

        Their numbers are coprime integers. The empty set has the one equation ``Eq(0, 1)``.

        Examples
        --------
        >>> gfb.convex_hull([(2, 0), (0, 1)]).equations
        (Eq(x_0 + 2*x_1, 2),)
        """
        return self._relations(affine_hull(self._constraints, self._support), is_equation=True)

    @cached_property
    def _facet_forms(self) -> list[Form]:
        facets = (
            faces(self._support, self._support.dimension - 1) if self._support.dimension > 0 else ()
        )
        return sorted(facet.forms[0].primitive() for facet in facets)

    def _point(self, entries: Sequence[Any]) -> RationalPoint:
        return self._layout.shaped(list(map(bridge.exact, entries)))

    def _relations(self, forms: Iterable[Form], is_equation: bool) -> tuple[sympy.Rel, ...]:
        """Write the variables on the left, the first with a plus. SymPy must decide nothing."""
        symbols = list(variables(self._layout, "x"))

        def relation(form: Form) -> sympy.Rel:
            sign = -1 if form.entries and form.entries[0][1] < 0 else 1
            left = sympy.Add(*(sign * weight * symbols[k] for k, weight in form.entries))
            kind = sympy.Eq if is_equation else sympy.Ge if sign > 0 else sympy.Le
            return kind(left, -sign * form.constant, evaluate=False)

        return tuple(map(relation, forms))

    def __contains__(self, point: PerCell[Any]) -> bool:
        """Tell whether a rational point lies in the polytope. A float in it is an error."""
        entries = rational_point(self._layout, point)
        return containment.violation(self._constraints, entries) is None

    def __le__(self, other: PointSet) -> bool:
        """Tell whether this set lies within another of the same shape."""
        if not isinstance(other, PointSet):
            return NotImplemented
        check_same_space(self._layout, other._layout)
        return containment.is_within(
            self._constraints, self._support, other._constraints, self._lines
        )

    def __lt__(self, other: PointSet) -> bool:
        """Tell whether this set is a proper part of another."""
        if not isinstance(other, PointSet):
            return NotImplemented
        return self <= other and not other <= self

    def __and__(self, other: PointSet) -> Self:
        """Return the intersection with a polytope of the same shape."""
        if not isinstance(other, PointSet):
            return NotImplemented
        check_same_space(self._layout, other._layout)
        if other._is_polytope and not self._is_polytope:
            return other & self  # type: ignore[return-value]
        return type(self)(containment.intersection(self._constraints, other._constraints))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PointSet):
            return NotImplemented
        if self._layout != other._layout or self._outline != other._outline:
            return False
        # The outline decides for networks.
        return self._constraints.is_unimodular or self <= other <= self

    def __hash__(self) -> int:
        return hash(self._outline)

    @cached_property
    def _outline(self) -> Hashable:
        return containment.outline(self._constraints, self._support)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex()}$"

    def _latex(self, printer: object = None) -> str:
        raise NotImplementedError

    def _with_relations(self, heading: str) -> str:
        """Return this LaTeX, and below it the relations of a small set."""
        given = self._constraints
        if not description.shows_relations(given, _MOST_SHOWN) or self._support.empty:
            return heading
        relations = r" \\ ".join(map(sympy.latex, (*self.equations, *self.inequalities)))
        return (
            rf"\begin{{array}}{{l}}{heading} \\ {relations}\end{{array}}" if relations else heading
        )


def check_same_space(first: Layout, second: Layout) -> None:
    """Coordinates are matched by their places, so a variable must not have two of them."""
    if first.shape != second.shape:
        raise ValueError(
            f"the points of the two polytopes have the shapes {first.shape} and {second.shape}"
        )
    places = {name: k for k, (name, *_) in enumerate(first.symbols)}
    for k, (name, *_) in enumerate(second.symbols):
        if places.get(name, k) != k:
            raise ValueError(
                f"{name} is the coordinate {places[name]} of one polytope, and {k} of the other: "
                "give both the same variables"
            )
