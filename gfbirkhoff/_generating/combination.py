"""Linear combinations of the functions of polytopes, with monomials among their coefficients."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy

from .._arguments import float_digits, rationalized
from .._geometry.frames import Sparse
from .._geometry.network import Layout, Network
from .._geometry.support import support_of
from .product import Product, Recipe, added
from .restriction import made_by, restricted


@dataclass(frozen=True)
class Summand:
    """coefficient · z^shift · f(tP, z)."""

    product: Product
    t: sympy.Expr
    shift: Sparse = ()
    coefficient: sympy.Expr = sympy.S.One
    # The precision of the floats that went into the coefficient, which holds them exactly.
    digits: int = 0

    def __post_init__(self) -> None:
        if self.product.recipe.interior and self.t == 0:
            raise ValueError("t must be at least 1 for the interior points")

    @property
    def key(self) -> tuple[Any, ...]:
        """How it was made, but for its coefficient."""
        return self.product.origin, self.product.recipe[1:], self.t, self.shift

    @property
    def factor(self) -> sympy.Expr:
        """What multiplies each of the product's terms."""
        z = (sympy.Symbol(self.product.layout.name("z", place)) ** k for place, k in self.shift)
        return sympy.Mul(self.coefficient * self.product.sign, *z)

    def closed(self) -> Summand:
        """For an integer t, write interior points as all those of a smaller polytope, moved in."""
        product = self.product
        if not product.recipe.interior or product.empty:
            return self
        inner, least = product.network.inside(int(self.t), product.support.varying)
        return self._of(inner, added(self.shift, least.items()))

    def sliced(self, powers: Mapping[int, int]) -> Summand | None:
        """For an integer t, return the coefficient of z^powers: the function of a slice."""
        whole = self.closed()
        shift = dict(whole.shift)
        amounts = {place: k - shift.pop(place, 0) for place, k in powers.items()}
        free = whole.product.support.free
        if whole.product.empty or any(k < 0 or (k and p not in free) for p, k in amounts.items()):
            return None
        network = whole.product.network.less(int(whole.t), amounts).without(amounts)
        result = whole._of(network, tuple(shift.items()))
        return None if result.product.empty else result

    def _of(self, network: Network, shift: Sparse) -> Summand:
        product = Product.of(network, support_of(network))
        return Summand(product, sympy.S.One, shift, self.coefficient, self.digits)

    def within(self, layout: Layout) -> Summand:
        """Return the same function, with the coordinates of a layout that is at least as large."""
        own = self.product.layout
        if own == layout:
            return self

        def moved(places: Iterable[int]) -> tuple[int, ...]:
            return tuple(layout.coordinate(own.index(place)) for place in places)

        network, root, interior, restrictions = self.product.recipe
        steps = tuple((moved(zeros), weights) for zeros, weights in restrictions)
        product = made_by(Recipe(network.within(layout), root, interior, steps))
        shift = zip(moved(dict(self.shift)), dict(self.shift).values(), strict=True)
        return replace(self, product=product, shift=tuple(shift))


@dataclass(frozen=True, eq=False)
class Combination:
    layout: Layout
    summands: tuple[Summand, ...]

    @classmethod
    def of(cls, layout: Layout, summands: Iterable[Summand | None]) -> Combination:
        """Join the summands that were made alike, and drop those that are missing or cancel."""
        joined: dict[Any, Summand] = {}
        for each in filter(None, summands):
            if before := joined.get(each.key):
                total, digits = (
                    before.coefficient + each.coefficient,
                    max(before.digits, each.digits),
                )
                each = replace(each, coefficient=total, digits=digits)
            joined[each.key] = each
        return cls(layout, tuple(each for each in joined.values() if each.coefficient != 0))

    @cached_property
    def identity(self) -> tuple[Layout, frozenset[Any]]:
        return self.layout, frozenset((each.key, each.coefficient) for each in self.summands)

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles."""
        recipes = ((each.product.recipe, each) for each in self.summands)
        return self.layout.shape, tuple(
            (recipe.network.state, *recipe[1:], each.t, each.shift, each.coefficient, each.digits)
            for recipe, each in recipes
        )

    @classmethod
    def from_state(cls, shape: tuple[int, ...], summands: Sequence[Sequence[Any]]) -> Combination:
        def summand(network: Any, root: Any, interior: bool, steps: Any, *rest: Any) -> Summand:
            return Summand(
                made_by(Recipe(Network.from_state(network), root, interior, steps)), *rest
            )

        return cls(Layout(shape), tuple(summand(*values) for values in summands))

    @property
    def parameters(self) -> set[sympy.Symbol]:
        """The symbols other than the z."""
        return {
            s for each in self.summands for s in each.t.free_symbols | each.coefficient.free_symbols
        }

    def plus(self, other: Combination) -> Combination | None:
        """Return the sum, or None for a table and a flow, whose variables are named apart."""
        if self.layout.is_matrix != other.layout.is_matrix:
            return None
        layout = Layout(tuple(map(max, self.layout.shape, other.layout.shape)))
        return self.of(layout, (each.within(layout) for each in self.summands + other.summands))

    def times(self, factor: sympy.Expr) -> Combination | None:
        """Return the product, or None unless the factor is a monomial times what is free of z."""
        layout = _holding(self.layout, factor)
        if (parts := monomial_in(layout, rationalized(factor))) is None:
            return None

        def scaled(own: Summand) -> Summand:
            shift, digits = (
                added(own.shift, parts[1].items()),
                max(own.digits, float_digits(factor)),
            )
            return Summand(own.product, own.t, shift, own.coefficient * parts[0], digits)

        return self.of(layout, (scaled(each.within(layout)) for each in self.summands))

    def restricted(self, zeros: Sequence[int], weights: Sequence[int] | None) -> Combination:
        kept = (each for each in self.summands if survives(each, zeros))
        return self.of(
            self.layout, (replace(s, product=restricted(s.product, zeros, weights)) for s in kept)
        )


def survives(summand: Summand, zeros: Iterable[int]) -> bool:
    """Tell whether the summand's monomial stays as it is where these z are 0, or else vanishes."""
    powers = {place: k for place, k in summand.shift if place in zeros}
    for place, k in powers.items():
        if k < 0:
            name = summand.product.layout.name("z", place)
            raise ValueError(
                f"the function is divided by {name}, which so cannot be 0: for an integer t, "
                f"coeff({name}, 0) gives the part without it"
            )
    return not powers


def monomial_in(layout: Layout, factor: sympy.Expr) -> tuple[sympy.Expr, dict[int, int]] | None:
    """Split a factor into what is free of the z, and their powers. Return None if it is no such."""
    named = {s: s.name for s in factor.free_symbols if s.name.startswith("z_") and not s.is_Dummy}
    try:
        places = {s: layout.coordinate_named("z", name) for s, name in named.items()}
    except ValueError:
        return None  # It holds a variable of another kind of polytope.
    z = {symbol: place for symbol, place in places.items() if place is not None}
    number, rest = factor.as_independent(*z, as_Add=False) if z else (factor, sympy.S.One)
    powers = Counter[int]()
    for base, exponent in (each.as_base_exp() for each in sympy.Mul.make_args(rest) if each != 1):
        if base not in z or not exponent.is_Integer:
            return None
        powers[z[base]] += int(exponent)
    return (number, dict(powers)) if number.is_commutative and not number.has(sympy.Order) else None


def _holding(layout: Layout, factor: sympy.Expr) -> Layout:
    """Return the layout, enlarged for any z of the factor that belong to a larger polytope."""
    shape = layout.shape
    for symbol in factor.free_symbols:
        if re.fullmatch("z" + r"_(0|[1-9]\d{0,2})" * len(shape), str(symbol)):
            index = map(int, symbol.name.split("_")[1:])
            shape = tuple(max(size, k + 1) for size, k in zip(shape, index, strict=True))
    return Layout(shape)
