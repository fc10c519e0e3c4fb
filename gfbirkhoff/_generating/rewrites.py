"""The paper's two substitutions, made in each distinct factor of f as it is built.

At z = exp(τc), a term becomes exp(τt·⟨c, vertex⟩) / Π (1 − exp(τβ)), with β = ⟨c, ray⟩. The
constant term in τ of their sum is the number of lattice points. The vector c must be *generic*: no
β may be 0.

At z = s^λ on some coordinates, a monomial z^v becomes s^⟨λ, v⟩ times its powers of the other z. The
limit at s = 0 is the function of the face on which those coordinates vanish.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache

import symengine
import sympy

from .._geometry.cone import Sparse, SparseVector, weight_of
from .._geometry.network import Layout
from .._inputs.bridge import Expression
from .._runtime.plans import Plan, together
from .._series.field import Field
from .building import Builder
from .product import Product, check_regular, singular


class ExponentialBuilder(Builder):
    """Writes the terms at z = exp(τc). A coordinate that c leaves out has z = 1."""

    def __init__(
        self, layout: Layout, t: sympy.Expr, c: Mapping[int, Expression], tau: Expression
    ) -> None:
        super().__init__(symengine, layout, t)
        self._logarithms = {k: tau * symengine.sympify(entry) for k, entry in c.items()}
        self._beta = regular_weights(layout, c)
        # Rays with the same integer β share one factor.
        self._factor_for = cache(lambda beta: (1 - symengine.exp(beta * tau)) ** -1)

    def monomial(self, vector: SparseVector) -> Expression:
        exponents = (entry * self._logarithms.get(k, 0) for k, entry in vector)
        return symengine.exp(symengine.Add(*exponents))

    def _new_factor(self, ray: Sparse) -> Expression:
        beta = self._beta(ray)
        return self._factor_for(beta) if isinstance(beta, int) else super()._new_factor(ray)


class DegenerateBuilder(Builder):
    """Writes the terms at z = s^weight on the coordinates that have a weight."""

    def __init__(
        self, layout: Layout, t: sympy.Expr, weights: Mapping[int, int], s: Expression
    ) -> None:
        super().__init__(symengine, layout, t)
        self._weights, self._s = weights, s

    def monomial(self, vector: SparseVector) -> Expression:
        others = tuple(entry for entry in vector if entry[0] not in self._weights)
        power = self._s ** weight_of(vector, self._weights)
        return power * super().monomial(others)

    def _new_factor(self, ray: Sparse) -> Expression:
        check_regular(self._layout, [ray], self._weights)
        return super()._new_factor(ray)


def regular_weights(layout: Layout, c: Mapping[int, Expression]) -> Callable[[Sparse], Expression]:
    """Return the function that gives ⟨c, ray⟩, and refuses a ray for which that is 0."""
    field = Field()
    # Python's integers add much faster than SymPy's.
    plain = {k: int(entry) if isinstance(entry, sympy.Integer) else entry for k, entry in c.items()}

    def weight(ray: Sparse) -> Expression:
        beta = weight_of(ray, plain)
        is_zero = beta == 0 if isinstance(beta, int) else field.is_zero(field.element(beta))
        if is_zero:
            raise singular(layout, ray, "c")
        return beta

    return weight


def small_generic(*products: Product) -> Plan[dict[int, int]]:
    """Plan a vector c of small integers with ⟨c, ray⟩ ≠ 0 for all rays of these products.

    Small values keep the series' numbers short, and make many factors equal.
    """
    return together(product.plan(_distinct_rays, 0.0) for product in products).then(_greedy_generic)


def _distinct_rays(product: Product) -> set[Sparse]:
    return {ray for block_sum in product.sums for cone in block_sum for ray in cone.rays}


def _greedy_generic(ray_sets: list[set[Sparse]]) -> dict[int, int]:
    """Give each coordinate in turn the least value ≥ 0 that no ray forbids.

    A ray's weight is settled at its last coordinate, where it forbids at most one value.
    """
    ending_at = defaultdict(list)
    for ray in set[Sparse]().union(*ray_sets):
        last, _ = ray[-1]
        ending_at[last].append(ray)
    c: dict[int, int] = {}
    for coordinate in sorted(ending_at):
        roots = (divmod(-weight_of(ray, c), ray[-1][1]) for ray in ending_at[coordinate])
        forbidden = {root for root, rest in roots if not rest}
        c[coordinate] = min(set(range(len(forbidden) + 1)) - forbidden)
    return c
