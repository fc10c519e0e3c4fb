"""One term of a generating function, as users get it by iterating over f.

Inside the library a term is a `Cone` of sparse vectors. A `Term` adds what is needed to show it as
factor · z^(t·vertex) / Π (1 − z^ray): the shape of a lattice point, the dilation and the factor.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import sympy

from .._geometry.cone import Cone
from .._geometry.network import Layout
from .._inputs.types import Point
from .._runtime import pickling
from .building import Builder
from .expression.display import Printable, Shown
from .product import dense

# A term with more rays than the first number prints only as many as the second.
_MOST_RAYS_SHOWN, _FIRST_RAYS = 50, 9


@dataclass(frozen=True, repr=False)
class Term(Printable, metaclass=pickling.PublicClass):
    """One term factor · z^(t·vertex) / Π (1 − z^ray) of a generating function."""

    _layout: Layout
    _t: sympy.Expr = field(compare=False)
    _cone: Cone
    _factor: sympy.Expr = sympy.S.One

    @property
    def vertex(self) -> Point:
        """The vertex, not multiplied by t, shaped like a lattice point."""
        return dense(self._layout, self._cone.vertex)

    @property
    def rays(self) -> tuple[Point, ...]:
        """The rays, each shaped like a lattice point."""
        return tuple(dense(self._layout, ray) for ray in self._cone.rays)

    @property
    def factor(self) -> sympy.Expr:
        """1, but for the sign of interior points, and the coefficient in a combination."""
        return self._factor

    def to_sympy(self) -> sympy.Expr:
        """Return the term as a SymPy expression."""
        return self._factor * Builder(sympy, self._layout, self._t).term(self._cone)

    # ``sympy.sympify`` calls this.
    _sympy_ = to_sympy

    def __getstate__(self) -> pickling.State:
        return pickling.stamped("Term", self._layout.shape, self._t, *self._cone, self._factor)

    def __setstate__(self, state: Any) -> None:
        shape, t, vertex, rays, factor = pickling.values_in("Term", state)
        vars(self).update(
            _layout=Layout(shape), _t=t, _cone=Cone(vertex, rays), _factor=sympy.S(factor)
        )

    def _shown(self, dots: sympy.Symbol, is_alone: bool) -> Shown:
        vertex, rays = self._cone
        if len(rays) <= _MOST_RAYS_SHOWN:
            return Shown([self.to_sympy()])
        first = Builder(sympy, self._layout, self._t).term(Cone(vertex, rays[:_FIRST_RAYS]))
        return Shown([self._factor * first / dots], f"{len(rays):,} rays")
