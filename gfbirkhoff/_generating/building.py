"""Builds a generating function as an expression, with anything in the place of each monomial."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from types import ModuleType

import sympy

from .._geometry.cone import Cone, Sparse
from .._geometry.network import Layout
from .._inputs.bridge import Expression
from .._runtime import costs
from .._runtime.plans import Plan
from .monomials import z_in
from .product import Product, Sum, batches
from .summand import Summand


class Builder:
    """Writes terms in SymEngine or SymPy, and makes each distinct factor only once."""

    def __init__(self, library: ModuleType, layout: Layout, t: sympy.Expr) -> None:
        self._library, self._layout, self._t = library, layout, library.sympify(t)
        self._symbol = cache(lambda coordinate: library.Symbol(layout.name("z", coordinate)))
        self._factor: Callable[[Sparse], Expression] = cache(self._new_factor)
        self._apex = cache(lambda vertex: self._monomial(vertex, self._t))

    def term(self, cone: Cone) -> Expression:
        """Return z^(t·vertex) / Π (1 − z^ray)."""
        return self._library.Mul(self._apex(cone.vertex), *map(self._factor, cone.rays))

    def monomial(self, vector: Sparse) -> Expression:
        return self._monomial(vector, 1)

    def by_vertex(self, part: Sum) -> Iterator[Expression]:
        """Yield a sum in pieces, which also keeps each call into SymEngine short for Ctrl-C."""
        return (self._library.Add(*map(self.term, batch)) for _, batch in batches(part))

    def summand(self, summand: Summand) -> Plan[Expression]:
        product = summand.product

        def build(tracked: Product) -> Expression:
            coordinates = z_in(self._layout, summand.factor).values()
            images = {
                self._symbol(coordinate): self.monomial(((coordinate, 1),))
                for coordinate in coordinates
            }
            scale = self._library.sympify(summand.scale * int(not product.empty)).xreplace(images)
            sums = (self._library.Add(*self.by_vertex(part)) for part in tracked.sums)
            return self._library.Mul(scale, self._apex(product.fixed), *sums)

        seconds = costs.RAY_IN_SYMPY if self._library is sympy else costs.RAY_IN_SYMENGINE
        return product.plan(build, seconds, costs.RAY_BYTES)

    def _monomial(self, vector: Sparse, scale: Expression) -> Expression:
        """Return z^(scale·vector)."""
        return self._library.Mul(
            *(self._symbol(coordinate) ** (k * scale) for coordinate, k in vector)
        )

    def _new_factor(self, ray: Sparse) -> Expression:
        return (1 - self.monomial(ray)) ** -1


def multigraded_series(product: Product, x: sympy.Symbol) -> Plan[sympy.Expr]:
    """Plan Σ_t x^t·f(tP, z), in which each z^(t·vertex) becomes 1/(1 − x·z^vertex)."""
    builder = Builder(sympy, product.layout, sympy.S.One)

    def build(tracked: Product) -> sympy.Expr:
        terms = (
            builder.term(Cone((), rays)) / (1 - x * builder.monomial(v)) for v, rays in tracked
        )
        return sympy.Add(*terms)

    return product.plan(build, 2 * costs.RAY_IN_SYMPY, costs.RAY_BYTES, flat=True)
