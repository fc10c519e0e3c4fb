"""Writes out the sum of fractions, as an expression in SymPy or in SymEngine.

    factor · z^(t·fixed) · Π_blocks Σ_cones ± z^apex / Π_rays (1 − z^ray)

Many terms share a vertex or a ray, so each numerator and each factor 1/(1 − z^ray) is built once.
The subclasses in `rewrites.py` put something else in the place of each monomial. That substitutes
for the z without ever building the expression in the z.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from types import ModuleType

import sympy

from .._geometry.cone import Apex, Cone, Offsets, Sparse, SparseVector
from .._geometry.network import Layout
from .._inputs.bridge import Expression
from .._runtime import costs
from .._runtime.plans import Plan
from .monomials import exponents_of, z_in
from .product import Product, TermSum, batches, homogenized
from .summand import Summand


class Builder:
    """Writes terms in SymEngine or SymPy, and makes each distinct factor only once."""

    def __init__(self, library: ModuleType, layout: Layout, t: sympy.Expr) -> None:
        self._library = library
        self._layout = layout
        self._t = library.sympify(t)
        self._symbol = cache(lambda coordinate: library.Symbol(layout.name("z", coordinate)))
        # 1/(1 − z^ray) for each ray, and z^apex for each apex.
        self._factor: Callable[[Sparse], Expression] = cache(self._new_factor)
        self._numerator = cache(self._new_numerator)

    def term(self, cone: Cone) -> Expression:
        """Return ± z^apex / Π (1 − z^ray)."""
        numerator = self._numerator(cone.vertex, cone.offsets)
        return self._library.Mul(
            numerator if cone.sign > 0 else -numerator, *map(self._factor, cone.rays)
        )

    def by_vertex(self, block_sum: TermSum) -> Iterator[Expression]:
        """Yield the sum of each batch of terms with the same vertex.

        Ctrl-C cannot interrupt a call into SymEngine, and these pieces keep each call short.
        """
        return (self._library.Add(*map(self.term, batch)) for _, batch in batches(block_sum))

    def summand(self, summand: Summand) -> Plan[Expression]:
        """Plan the fractions of a plain summand, as a product with one sum for each block."""

        def build(product: Product) -> Expression:
            # The z in the summand's factor undergo the same substitution as those in its terms.
            coordinates = z_in(self._layout, summand.factor).values()
            images = {self._symbol(k): self.monomial(((k, 1),)) for k in coordinates}
            scale = sympy.S.Zero if product.empty else summand.scale
            scale = self._library.sympify(scale).xreplace(images)
            sums = (self._library.Add(*self.by_vertex(block_sum)) for block_sum in product.sums)
            return self._library.Mul(scale, self._numerator(product.fixed, ()), *sums)

        seconds = costs.RAY_IN_SYMPY if self._library is sympy else costs.RAY_IN_SYMENGINE
        return summand.product.plan(build, seconds, costs.RAY_BYTES)

    def monomial(self, vector: SparseVector) -> Expression:
        return self._library.Mul(*(self._symbol(k) ** entry for k, entry in vector))

    def _new_numerator(self, vertex: SparseVector, offsets: Offsets) -> Expression:
        return self.monomial(exponents_of(Apex(vertex, offsets), self._t, self._library))

    def _new_factor(self, ray: Sparse) -> Expression:
        return (1 - self.monomial(ray)) ** -1


class _GradedBuilder(Builder):
    """Writes terms at t = 1 that have one more coordinate, whose variable is x."""

    def __init__(self, layout: Layout, x: sympy.Symbol) -> None:
        super().__init__(sympy, layout, sympy.S.One)
        z = self._symbol
        self._symbol = cache(lambda coordinate: x if coordinate == layout.size else z(coordinate))


def multigraded_series(product: Product, x: sympy.Symbol) -> Plan[sympy.Expr]:
    """Plan Σ_t x^t·f(tP, z). For a lattice vertex, z^(t·vertex) becomes 1/(1 − x·z^vertex)."""

    def build(product: Product) -> sympy.Expr:
        builder = _GradedBuilder(product.layout, x)
        return sympy.Add(*map(builder.term, homogenized(product, product.layout.size)))

    return product.plan(build, 2 * costs.RAY_IN_SYMPY, costs.RAY_BYTES, flat=True)
