"""Builds a generating function as an expression, and rewrites that expression."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from types import ModuleType

import symengine
import sympy

from .._geometry.frames import Sparse
from .._geometry.network import Layout
from .._runtime import costs
from .._runtime.plans import Plan
from .._runtime.runner import Runner
from .._series.bridge import Expression, vanishes
from .product import Cone, Product, batches, singular, weight_of

Pieces = list[list[Expression]]


def variables(layout: Layout, letter: str) -> sympy.ImmutableMatrix:
    symbols = [sympy.Symbol(layout.name(letter, k)) for k in range(layout.size)]
    return sympy.ImmutableMatrix(*(*layout.shape, 1)[:2], symbols)


class Builder:
    """Writes terms in SymEngine or SymPy, and makes each distinct factor only once."""

    def __init__(self, library: ModuleType, layout: Layout, t: sympy.Expr) -> None:
        self._library, self._layout, self._t = library, layout, library.sympify(t)
        self.factors: dict[Sparse, Expression] = {}
        self.powers: dict[tuple[int, int], Expression] = {}
        self._symbols: dict[int, Expression] = {}

    def symbol(self, place: int) -> Expression:
        if place not in self._symbols:
            self._symbols[place] = self._library.Symbol(self._layout.name("z", place))
        return self._symbols[place]

    def term(self, cone: Cone) -> Expression:
        """Return z^(t·vertex) / Π (1 − z^ray)."""
        return self._library.Mul(*map(self._power, cone.vertex), *map(self._factor, cone.rays))

    def pieces(self, product: Product) -> Plan[Pieces]:
        """Plan the factors of f, each as a list of summands of moderate size."""
        seconds = costs.RAY_IN_SYMPY if self._library is sympy else costs.RAY_IN_SYMENGINE
        return product.plan(self._pieces, seconds, costs.RAY_BYTES)

    def _pieces(self, product: Product) -> Pieces:
        if product.empty:
            return [[]]
        sums = [
            [self._library.Add(*map(self.term, batch)) for _, batch in batches(part)]
            for part in product.sums
        ]
        return [[self.term(Cone(product.fixed, ()))], *sums]

    def joined(self, pieces: Pieces) -> Expression:
        return self._library.Mul(*(self._library.Add(*summands) for summands in pieces))

    def _power(self, entry: tuple[int, int]) -> Expression:
        if entry not in self.powers:
            self.powers[entry] = self.symbol(entry[0]) ** (entry[1] * self._t)
        return self.powers[entry]

    def _factor(self, ray: Sparse) -> Expression:
        factor = self.factors.get(ray)
        if factor is None:
            monomial = self._library.Mul(*(self.symbol(place) ** entry for place, entry in ray))
            factor = self.factors[ray] = (1 - monomial) ** -1
        return factor


class Built:
    """A generating function in SymEngine, with what its rewrites need to know."""

    def __init__(self, product: Product, t: sympy.Expr, builder: Builder, pieces: Pieces) -> None:
        self._product, self._layout, self._t = product, product.layout, symengine.sympify(t)
        self._builder, self._pieces = builder, pieces

    @classmethod
    def plan(cls, product: Product, t: sympy.Expr) -> Plan[Built]:
        builder = Builder(symengine, product.layout, t)
        return builder.pieces(product).then(lambda pieces: cls(product, t, builder, pieces))

    @cached_property
    def expression(self) -> Expression:
        return self._builder.joined(self._pieces)

    def exponential(self, c: Mapping[int, Expression] | None, tau: Expression) -> Plan[Expression]:
        """Plan the expression at z = exp(τc)."""
        rays = self._builder.factors
        values = _small_generic(rays) if c is None else c
        for ray in () if c is None else rays:
            if vanishes(symengine.sympify(weight_of(ray, values))):
                raise singular(self._layout, ray, "c")
        return self._rewritten(
            self._product.coordinates,
            lambda place, exponent: symengine.exp(tau * values.get(place, 0) * exponent),
        )

    def degenerate(self, weights: Mapping[int, int], s: Expression) -> Plan[Expression]:
        """Plan the expression at z = s^weights, on the coordinates that have a weight."""
        check_regular(self._layout, self._builder.factors, weights)
        return self._rewritten(weights, lambda place, exponent: s ** (weights[place] * exponent))

    def _rewritten(
        self, places: Iterable[int], image: Callable[[int, Expression], Expression]
    ) -> Plan[Expression]:
        chosen = set(places)
        rules = {self._builder.symbol(place): image(place, 1) for place in chosen}
        # SymEngine would leave exp(τc)^t as it is, so each power z^(kt) has a rule of its own.
        for (place, amount), power in self._builder.powers.items():
            if place in chosen and not self._t.is_Number:
                rules[power] = image(place, amount * self._t)
        whole = self._builder.pieces(self._product)
        each = whole.seconds / (sum(map(len, self._pieces)) or 1)

        def run(runner: Runner) -> Expression:
            # Piece by piece, since Ctrl-C cannot stop a call into SymEngine.
            return self._builder.joined(
                [
                    [piece.xreplace(rules) for piece in runner.track(part, each)]
                    for part in self._pieces
                ]
            )

        return replace(whole, run=run)


def check_regular(layout: Layout, rays: Iterable[Sparse], weights: Mapping[int, int]) -> None:
    """Refuse weights under which a ray's monomial becomes s^0."""
    for ray in rays:
        if all(place in weights for place, _ in ray) and not weight_of(ray, weights):
            raise singular(layout, ray, "weights")


def _small_generic(rays: Iterable[Sparse]) -> dict[int, int]:
    """Give each coordinate in turn the least value that keeps the rays ending there from 0.

    Small values keep the series' numbers short, and make many factors equal.
    """
    ending = defaultdict(list)
    for ray in rays:
        ending[ray[-1][0]].append(ray)
    c: dict[int, int] = {}
    for place in sorted(ending):
        taken = {-weight_of(ray, c) * ray[-1][1] for ray in ending[place]}
        c[place] = min(set(range(len(taken) + 1)) - taken)
    return c
