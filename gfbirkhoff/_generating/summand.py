"""One summand of a generating function: factor · Σ v^M · Π marks, over the points M of tP.

The v are the values that stand for the z. A *mark* follows a statistic ℓ(M), an affine form. At a
point y it multiplies by the k-th derivative of y^ℓ(M), which is (ℓ(M))_k · y^(ℓ(M) − k) with a
falling power. With no point it is a *slice*, and keeps only the M with ℓ(M) = k. Derivatives and
coefficients of such sums are again such sums, and none of them has a pole that the v have not.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from .._engines.methods.polarization import Form
from .._geometry.cone import weight_of
from .._geometry.network import Layout, Network
from .._geometry.support import support_of
from .._inputs.arguments import shown
from .faces import made_by
from .monomials import coordinate_of, monomial_in, over_bases, z_at
from .product import Product, Recipe

Rewriting = Callable[[sympy.Expr], sympy.Expr]


class Mark(NamedTuple):
    statistic: Form
    order: int
    point: sympy.Expr | None = None

    def at(self, level: int) -> sympy.Expr:
        """Return what multiplies a lattice point at which the statistic has this level."""
        if self.point is None:
            return sympy.Integer(level == self.order)
        if not (falling := falling_power(level, self.order)):
            return sympy.S.Zero
        return falling * self.point ** (level - self.order)


def falling_power(base: int, exponent: int) -> int:
    return math.prod(range(base - exponent + 1, base + 1))


def statistic_of(weights: Mapping[int, int], constant: int = 0) -> Form:
    return Form(tuple(sorted(pair for pair in weights.items() if pair[1])), constant)


@dataclass(frozen=True)
class Summand:
    """`values` names only the coordinates whose z has been replaced."""

    product: Product
    t: sympy.Expr
    factor: sympy.Expr = sympy.S.One
    values: tuple[tuple[int, sympy.Expr], ...] = ()
    marks: tuple[Mark, ...] = ()

    def __post_init__(self) -> None:
        if self.product.recipe.interior and self.t == 0:
            raise ValueError("t must be at least 1 for the interior points")

    @property
    def layout(self) -> Layout:
        return self.product.layout

    @property
    def is_plain(self) -> bool:
        """Whether this is a multiple of f(tP, z) itself, and so a sum of its terms."""
        return not (self.values or self.marks)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """What summands must share to be joined. Multiples by different monomials stay apart."""
        monomial = monomial_in(self.layout, self.factor) if self.is_plain else None
        shift = None if monomial is None else tuple(sorted(monomial[1].items()))
        return self.product.origin, self.product.recipe[1:], self.t, self.values, self.marks, shift

    @property
    def scale(self) -> sympy.Expr:
        """What multiplies each of the product's terms."""
        return self.factor * self.product.sign

    @cached_property
    def point(self) -> dict[int, sympy.Expr]:
        """The value of each z that occurs."""
        given, coordinates = dict(self.values), sorted(self.product.coordinates)
        return {k: given[k] if k in given else z_at(self.layout, k) for k in coordinates}

    @property
    def arguments(self) -> list[sympy.Expr]:
        """The expressions whose powers are summed."""
        points = (mark.point for mark in self.marks if mark.point is not None)
        return [*self.point.values(), *points]

    @cached_property
    def symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols whose powers are summed."""
        return frozenset(s for argument in self.arguments for s in argument.free_symbols)

    @property
    def has_symbols(self) -> bool:
        return len(self.values) < len(self.product.coordinates) or bool(self.symbols)

    @property
    def slices(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.point is None]

    def rewritten(self, rewriting: Rewriting, symbols: Iterable[sympy.Basic] = ()) -> Summand:
        """Rewrite the values and the points of the marks, and the z among these symbols."""
        coordinates = (coordinate_of(self.layout, symbol) for symbol in symbols)
        values = {k: z_at(self.layout, k) for k in coordinates if k is not None} | dict(self.values)
        marks = (m if m.point is None else m._replace(point=rewriting(m.point)) for m in self.marks)
        return replace(
            self, values=tuple((k, rewriting(v)) for k, v in values.items()), marks=tuple(marks)
        )

    def separated(self, x: sympy.Symbol | None = None) -> Summand:
        """Move each base that holds x, or every base, out of the values into a mark of order 0."""
        rest, moved = dict(self.values), {}
        for coordinate, value in self.point.items():
            if x is None:
                rest[coordinate], moved[coordinate] = sympy.S.One, value
            elif x in value.free_symbols:
                rest[coordinate], moved[coordinate] = value.as_independent(x, as_Add=False)
        marks = (
            Mark(statistic_of(weights), 0, base) for base, weights in over_bases(moved).items()
        )
        return replace(self, values=tuple(rest.items()), marks=(*self.marks, *marks))

    def folded(self, mark: Mark) -> Summand:
        """Multiply by y^(ℓ(M) − k), the power in this mark, through the values and the factor."""
        assert mark.point is not None
        values, (entries, constant) = dict(self.values), mark.statistic
        for coordinate, weight in entries:
            values[coordinate] = (
                values.get(coordinate, z_at(self.layout, coordinate)) * mark.point**weight
            )
        factor = self.factor * mark.point ** (constant - mark.order)
        return replace(self, factor=factor, values=tuple(values.items()))

    def closed(self) -> Summand:
        """For an integer t, write interior points as all those of a smaller polytope, moved in."""
        product = self.product
        if not product.recipe.interior or product.empty:
            return self
        return self._moved(*product.network.inside(int(self.t), product.support.varying))

    def _moved(self, network: Network, shift: Mapping[int, int]) -> Summand:
        """Return the same sum, given that the M are the network's lattice points plus the shift."""
        factor = sympy.Mul(self.factor, *(self.point[k] ** step for k, step in shift.items()))
        marks = (
            mark._replace(statistic=Form(entries, constant + weight_of(entries, shift)))
            for mark in self.marks
            for entries, constant in [mark.statistic]
        )
        product = Product.of(network, support_of(network))
        return Summand(product, sympy.S.One, factor, self.values, tuple(marks))

    def reduced(self) -> Summand | sympy.Expr:
        """Return the simplest form of the same sum: an expression, if no sum is left.

        A value 0 gives a face, and for an integer t a slice on one coordinate gives a network.
        """
        if self.is_plain:
            return self
        if self.product.empty:
            return sympy.S.Zero
        tidy = self._tidied()
        if tidy.t == 0:
            return tidy.at_origin()
        if zeros := tidy._zeros():
            return tidy._on_face(zeros)
        for (entries, constant), order, _ in tidy.slices:
            if all(weight * (order - constant) < 0 for _, weight in entries):
                return sympy.S.Zero
            if len(entries) == 1 and tidy.t.is_Integer:
                return tidy._sliced(*entries[0], order - constant)
        return tidy

    def _tidied(self) -> Summand:
        """Drop the coordinates that are 0 on all of P, and the marks that are only a factor."""
        tidy = replace(self, product=self.product.direct(), marks=())
        occurring, marks = tidy.product.coordinates, []
        for (entries, constant), order, point in self.marks:
            statistic = Form(tuple(pair for pair in entries if pair[0] in occurring), constant)
            mark, factor = Mark(statistic, order, point), 1
            if point is not None and _is_zero(point):
                check_regular(statistic)
                mark, factor = Mark(statistic, order), math.factorial(order)
            if not statistic.entries:
                factor *= mark.at(constant)
            elif order == 0 and mark.point is not None:
                tidy = tidy.folded(mark)
            else:
                marks.append(mark)
            tidy = replace(tidy, factor=tidy.factor * factor)
        values = ((k, v) for k, v in tidy.values if k in occurring and v != z_at(self.layout, k))
        marks.sort(key=lambda m: (m.statistic, m.order, sympy.default_sort_key(m.point or 0)))
        return replace(tidy, values=tuple(sorted(values)), marks=tuple(marks))

    def _zeros(self) -> set[int]:
        """Return the coordinates that a value 0 or a slice holds at 0."""
        zeros = {coordinate for coordinate, value in self.values if _is_zero(value)}
        for (entries, constant), order, _ in self.slices:
            if order == constant and len({weight > 0 for _, weight in entries}) == 1:
                zeros.update(coordinate for coordinate, _ in entries)
        return zeros

    def _on_face(self, zeros: set[int]) -> Summand | sympy.Expr:
        if self.product.recipe.interior:
            return sympy.S.Zero
        network = self.product.network.without(zeros)
        if (support := support_of(network)).empty:
            return sympy.KroneckerDelta(self.t, 0) * self.at_origin()
        return replace(self, product=Product.of(network, support)).reduced()

    def at_origin(self) -> sympy.Expr:
        """Return the sum for t = 0, where M = 0 is the only point."""
        return sympy.Mul(self.factor, *(mark.at(mark.statistic.constant) for mark in self.marks))

    def _sliced(self, coordinate: int, weight: int, level: int) -> Summand | sympy.Expr:
        """Return the sum over the M with weight·M[place] = level, which a slice asks for."""
        if self.product.recipe.interior:
            return self.closed().reduced()
        if level % weight:
            return sympy.S.Zero
        amount = {coordinate: level // weight}
        network = self.product.network.less(int(self.t), amount).without(amount)
        return self._moved(network, amount).reduced()

    def within(self, layout: Layout) -> Summand:
        """Return the same function, with the coordinates of a layout that is at least as large."""
        own = self.layout
        if own == layout:
            return self

        def moved(coordinate: int) -> int:
            return layout.coordinate(own.index(coordinate))

        def renumbered(pairs: Iterable[tuple[int, Any]]) -> tuple[Any, ...]:
            return tuple((moved(coordinate), entry) for coordinate, entry in pairs)

        network, root, interior, restrictions = self.product.recipe
        steps = tuple((tuple(map(moved, zeros)), weights) for zeros, weights in restrictions)
        product = made_by(Recipe(network.within(layout), root, interior, steps))
        marks = (
            Mark(Form(renumbered(entries), constant), order, point)
            for (entries, constant), order, point in self.marks
        )
        return Summand(product, self.t, self.factor, renumbered(self.values), tuple(marks))

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values and SymPy expressions, for pickles."""
        network, *recipe = self.product.recipe
        marks = tuple((*statistic, order, point) for statistic, order, point in self.marks)
        return (network.state, *recipe), self.t, self.factor, self.values, marks

    @classmethod
    def from_state(cls, recipe: Any, t: Any, factor: Any, values: Any, marks: Any) -> Summand:
        product = made_by(Recipe(Network.from_state(recipe[0]), *recipe[1:]))
        marks = tuple(Mark(Form(entries, constant), *rest) for entries, constant, *rest in marks)
        return cls(product, t, factor, values, marks)


def _is_zero(value: sympy.Expr) -> bool:
    """Tell an evident zero. Any other is found when the sum is evaluated."""
    return bool(value.is_Atom and value.is_zero)


def check_regular(statistic: Form) -> None:
    """Raise ValueError if y^ℓ(M) may have a pole at y = 0."""
    least = min([statistic.constant, *(weight for _, weight in statistic.entries)])
    if least < 0:
        raise ValueError(
            f"the function is not finite there: it holds the power {shown(least)} of what is now 0"
        )
