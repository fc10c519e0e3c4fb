"""The paper's two substitutions, z = exp(τc) and z = s^λ, made in each distinct factor of f."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache

import symengine
import sympy

from .._geometry.cone import Sparse, weight_of
from .._geometry.network import Layout
from .._inputs.bridge import Expression
from .._runtime.plans import Plan, together
from .._series.field import Field
from .building import Builder
from .product import Product, check_regular, singular


class ExponentialBuilder(Builder):
    def __init__(
        self, layout: Layout, t: sympy.Expr, c: Mapping[int, Expression], tau: Expression
    ) -> None:
        super().__init__(symengine, layout, t)
        self._rates = {
            coordinate: tau * symengine.sympify(entry) for coordinate, entry in c.items()
        }
        self._beta = regular_weights(layout, c)
        self._of_number = cache(lambda beta: (1 - symengine.exp(beta * tau)) ** -1)

    def _monomial(self, vector: Sparse, scale: Expression) -> Expression:
        rates = (k * scale * self._rates.get(coordinate, 0) for coordinate, k in vector)
        return symengine.exp(symengine.Add(*rates))

    def _new_factor(self, ray: Sparse) -> Expression:
        beta = self._beta(ray)
        return self._of_number(beta) if isinstance(beta, int) else super()._new_factor(ray)


class DegenerateBuilder(Builder):
    def __init__(
        self, layout: Layout, t: sympy.Expr, weights: Mapping[int, int], s: Expression
    ) -> None:
        super().__init__(symengine, layout, t)
        self._weights, self._s = weights, s

    def _monomial(self, vector: Sparse, scale: Expression) -> Expression:
        others = tuple(entry for entry in vector if entry[0] not in self._weights)
        power = self._s ** (weight_of(vector, self._weights) * scale)
        return power * super()._monomial(others, scale)

    def _new_factor(self, ray: Sparse) -> Expression:
        check_regular(self._layout, [ray], self._weights)
        return super()._new_factor(ray)


def regular_weights(layout: Layout, c: Mapping[int, Expression]) -> Callable[[Sparse], Expression]:
    """Return the function that gives ⟨c, ray⟩, and refuses a ray for which that is 0."""
    field = Field()
    plain = {
        coordinate: int(entry) if isinstance(entry, sympy.Integer) else entry
        for coordinate, entry in c.items()
    }

    def weight(ray: Sparse) -> Expression:
        beta = weight_of(ray, plain)
        if not beta if isinstance(beta, int) else field.is_zero(field.element(beta)):
            raise singular(layout, ray, "c")
        return beta

    return weight


def small_generic(*products: Product) -> Plan[dict[int, int]]:
    """Plan a c that gives each coordinate in turn the least value that keeps its rays from 0.

    Small values keep the series' numbers short, and make many factors equal.
    """

    def gather(tracked: Product) -> set[Sparse]:
        return {ray for part in tracked.sums for cone in part for ray in cone.rays}

    def choose(found: list[set[Sparse]]) -> dict[int, int]:
        rays, ending = set[Sparse]().union(*found), defaultdict(list)
        for ray in rays:
            ending[ray[-1][0]].append(ray)
        c: dict[int, int] = {}
        for coordinate in sorted(ending):
            taken = {-weight_of(ray, c) * ray[-1][1] for ray in ending[coordinate]}
            c[coordinate] = min(set(range(len(taken) + 1)) - taken)
        return c

    return together(product.plan(gather, 0.0) for product in products).then(choose)
