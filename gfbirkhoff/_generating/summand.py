"""One summand of a generating function: a weighted sum over the lattice points M of tP,

    factor · Σ_M v^M · Π marks(M).

The v are the values that stand for the z. A *statistic* ℓ(M) is an affine form, and its value at M
is called its level. A *mark* has a statistic and an order k, and is of one of two kinds.

  - With a point y, it is the k-th derivative of y^ℓ(M). That is (ℓ(M))_k · y^(ℓ(M) − k), with the
    falling power (n)_k = n·(n − 1)⋯(n − k + 1).
  - With no point it is a *slice*: 1 if ℓ(M) = k, and else 0.

Derivatives and coefficients of such sums are again such sums, and have no poles but those of the
monomials themselves.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from .._geometry.cone import weight_of
from .._geometry.form import Form
from .._geometry.inspection import inside
from .._geometry.network import Layout
from .._geometry.splitting import support_of
from .._geometry.system import Constraints, LinearSystem, as_system, constraints_from
from .._runtime.messages import shown
from .._runtime.trials import Inapplicable
from .faces import check_unsigned, made_by
from .monomials import coordinate_of, indicator, monomial_in, over_bases, z_at
from .product import Product, Recipe

Rewriting = Callable[[sympy.Expr], sympy.Expr]


class Mark(NamedTuple):
    """The weight (ℓ(M))_order · point^(ℓ(M) − order), or with no point the slice ℓ(M) = order."""

    statistic: Form
    order: int
    point: sympy.Expr | None = None

    def at(self, level: int) -> sympy.Expr:
        """Return what multiplies a lattice point at which the statistic has this level."""
        if self.point is None:
            return sympy.Integer(level == self.order)
        falling = falling_power(level, self.order)
        if falling == 0:
            return sympy.S.Zero
        return falling * self.point ** (level - self.order)


def falling_power(base: int, exponent: int) -> int:
    return math.prod(range(base - exponent + 1, base + 1))


@dataclass(frozen=True)
class Summand:
    """The sum factor · Σ v^M · Π marks(M), over the lattice points of the product's polytope."""

    product: Product
    t: sympy.Expr
    factor: sympy.Expr = sympy.S.One
    # Pairs of a coordinate and its value v. Any other coordinate keeps its z.
    values: tuple[tuple[int, sympy.Expr], ...] = ()
    marks: tuple[Mark, ...] = ()

    def __post_init__(self) -> None:
        if self.product.recipe.interior and self.t == 0:
            raise Inapplicable("t must be at least 1 for the interior points")

    @property
    def layout(self) -> Layout:
        return self.product.layout

    @property
    def is_plain(self) -> bool:
        """Whether this is a multiple of f(tP, z) itself, and so a sum of its terms."""
        return not (self.values or self.marks)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """What two summands must share to be joined into one, by adding their factors.

        Plain multiples by different monomials in the z stay separate, so that each can still be
        read from its terms.
        """
        monomial = monomial_in(self.layout, self.factor) if self.is_plain else None
        shift = None if monomial is None else tuple(sorted(monomial[1].items()))
        return self.product.origin, self.product.recipe[1:], self.t, self.values, self.marks, shift

    @property
    def scale(self) -> sympy.Expr:
        """What multiplies each of the product's terms."""
        return self.factor * self.product.sign * indicator(self.product.support.stride, self.t)

    @cached_property
    def point(self) -> dict[int, sympy.Expr]:
        """The value of each z that occurs."""
        given = dict(self.values)
        coordinates = sorted(self.product.coordinates)
        return {k: given[k] if k in given else z_at(self.layout, k) for k in coordinates}

    @property
    def arguments(self) -> list[sympy.Expr]:
        """The expressions whose powers are summed."""
        points = (mark.point for mark in self.marks if mark.point is not None)
        return [*self.point.values(), *points]

    def reciprocals(self) -> Iterator[sympy.Expr]:
        """Yield 1/v for each of the `arguments` that may be raised to a negative power."""
        yield from (1 / self.point[k] for k in self.product.signed if k in self.point)
        points = (mark.point for mark in self.marks if self.may_be_negative(mark))
        yield from (1 / point for point in points if point is not None)

    def may_be_negative(self, mark: Mark) -> bool:
        """Tell whether the mark has a point, and a statistic that is not plainly at least 0."""
        (entries, constant), signed = mark.statistic, self.product.signed
        least = min([constant, *(-1 if k in signed else weight for k, weight in entries)])
        return mark.point is not None and least < 0

    @cached_property
    def symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols whose powers are summed: those of the `arguments`."""
        return frozenset(s for argument in self.arguments for s in argument.free_symbols)

    @property
    def has_symbols(self) -> bool:
        """Whether there are any `symbols`. A z without a value shows that without listing them."""
        return len(self.values) < len(self.product.coordinates) or bool(self.symbols)

    @property
    def is_rational(self) -> bool:
        """Whether only the powers of rational numbers are summed."""
        return all(argument.is_Rational for argument in self.arguments)

    @property
    def slices(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.point is None]

    def rewritten(self, rewriting: Rewriting, symbols: Iterable[sympy.Basic] = ()) -> Summand:
        """Apply the rewriting to the values and to the points of the marks.

        A z that has no value yet is rewritten only if it is among the symbols.
        """
        coordinates = (coordinate_of(self.layout, symbol) for symbol in symbols)
        values = {k: z_at(self.layout, k) for k in coordinates if k is not None} | dict(self.values)
        marks = (m if m.point is None else m._replace(point=rewriting(m.point)) for m in self.marks)
        return replace(
            self, values=tuple((k, rewriting(v)) for k, v in values.items()), marks=tuple(marks)
        )

    def separated(self, x: sympy.Symbol | None = None) -> Summand:
        """Return the same sum, with x moved out of the values and into marks of order 0.

        The factors of v^M that hold x are written as Π base^ℓ(M), and each of these powers becomes
        a mark. Without x all factors are moved, and every value becomes 1.
        """
        rest, moved = dict(self.values), {}
        for coordinate, value in self.point.items():
            if x is None:
                rest[coordinate], moved[coordinate] = sympy.S.One, value
            elif x in value.free_symbols:
                rest[coordinate], moved[coordinate] = value.as_independent(x, as_Add=False)
        marks = (Mark(Form.of(weights), 0, base) for base, weights in over_bases(moved).items())
        return replace(self, values=tuple(rest.items()), marks=(*self.marks, *marks))

    def folded(self, mark: Mark) -> Summand:
        """Multiply by y^(ℓ(M) − k), the power in this mark, through the values and the factor.

        This undoes `separated`. The list of marks is left as it is.
        """
        assert mark.point is not None
        values = dict(self.values)
        for k, weight in mark.statistic.entries:
            values[k] = values.get(k, z_at(self.layout, k)) * mark.point**weight
        factor = self.factor * mark.point ** (mark.statistic.constant - mark.order)
        return replace(self, factor=factor, values=tuple(values.items()))

    def closed(self) -> Summand:
        """Return the same sum as one over a closed polytope. It needs an integer t.

        The interior points of tP are all the lattice points of a smaller polytope, shifted.
        """
        product = self.product
        if not product.recipe.interior or product.empty:
            return self
        return self._moved(*inside(product.constraints, product.support, int(self.t)))

    def _moved(self, constraints: Constraints, shift: Mapping[int, int]) -> Summand:
        """Return the same sum, given that the M are this polytope's lattice points plus the shift.

        The factor gains v^shift, and the constant of each statistic gains its weight of the shift.
        """
        factor = sympy.Mul(self.factor, *(self.point[k] ** step for k, step in shift.items()))
        marks = []
        for (entries, constant), order, point in self.marks:
            statistic = Form(entries, constant + weight_of(entries, shift))
            marks.append(Mark(statistic, order, point))
        product = Product.of(constraints, support_of(constraints))
        return Summand(product, sympy.S.One, factor, self.values, tuple(marks))

    def reduced(self) -> Summand | sympy.Expr:
        """Return the simplest form of the same sum: an expression, if no sum is left.

        A value 0 gives a face, and for an integer t a slice on one coordinate gives a polytope.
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
            is_unsigned = tidy.product.signed.isdisjoint(k for k, _ in entries)
            if is_unsigned and all(weight * (order - constant) < 0 for _, weight in entries):
                return sympy.S.Zero  # No M ≥ 0 satisfies this slice.
            if len(entries) == 1 and tidy.t.is_Integer:
                return tidy._sliced(*entries[0], order - constant)
        return tidy

    def _tidied(self) -> Summand:
        """Return the same sum with its values and marks in a normal form.

        The coordinates that are 0 on all of P are dropped. A mark that does not depend on M joins
        the factor, and a mark that is a mere power joins the values.
        """
        tidy = replace(self, product=self.product.direct(), marks=())
        occurring = tidy.product.coordinates
        marks = []
        for (entries, constant), order, point in self.marks:
            statistic = Form(tuple(pair for pair in entries if pair[0] in occurring), constant)
            mark, factor = Mark(statistic, order, point), 1
            if point is not None and _is_zero(point):
                # At y = 0, the k-th derivative of y^ℓ is k! if ℓ = k, and else 0.
                check_finite_at_zero(tidy.product, statistic)
                mark, factor = Mark(statistic, order), math.factorial(order)
            if not statistic.entries:
                factor *= mark.at(constant)
            elif order == 0 and mark.point is not None:
                tidy = tidy.folded(mark)
            else:
                marks.append(mark)
            tidy = replace(tidy, factor=tidy.factor * factor)
        values = ((k, v) for k, v in tidy.values if k in occurring and v != z_at(self.layout, k))
        marks.sort(key=_sort_key)
        return replace(tidy, values=tuple(sorted(values)), marks=tuple(marks))

    def _zeros(self) -> set[int]:
        """Return the coordinates that a value 0 or a slice holds at 0."""
        zeros = {coordinate for coordinate, value in self.values if _is_zero(value)}
        check_unsigned(self.product, zeros)
        for (entries, constant), order, _ in self.slices:
            # Where M ≥ 0, a sum with weights of one sign is 0 only if each of its entries is.
            has_one_sign = len({weight > 0 for _, weight in entries}) == 1
            if order == constant and has_one_sign and self.product.signed.isdisjoint(dict(entries)):
                zeros.update(coordinate for coordinate, _ in entries)
        return zeros

    def _on_face(self, zeros: set[int]) -> Summand | sympy.Expr:
        """Return the sum over the M that vanish on these coordinates.

        Even where that face is empty, 0·P still has the point M = 0.
        """
        if self.product.recipe.interior:
            return sympy.S.Zero
        constraints = self.product.constraints.without(zeros)
        support = support_of(constraints)
        if support.empty:
            return sympy.KroneckerDelta(self.t, 0) * self.at_origin()
        return replace(self, product=Product.of(constraints, support)).reduced()

    def at_origin(self) -> sympy.Expr:
        """Return the sum for t = 0, where M = 0 is the only point."""
        return sympy.Mul(self.factor, *(mark.at(mark.statistic.constant) for mark in self.marks))

    def _sliced(self, coordinate: int, weight: int, level: int) -> Summand | sympy.Expr:
        """Return the sum over the M with weight·M[coordinate] = level, which a slice asks for."""
        if self.product.recipe.interior:
            return self.closed().reduced()
        if level % weight:
            return sympy.S.Zero
        amount = {coordinate: level // weight}
        constraints = self.product.constraints.less(int(self.t), amount).without(amount)
        return self._moved(constraints, amount).reduced()

    def section(self) -> LinearSystem:
        """Return the part of tP that the slices cut out, for an integer t."""
        equations = (Form(entries, constant - k) for (entries, constant), k, _ in self.slices)
        return as_system(self.product.constraints).less(int(self.t), {}).where(equations)

    def within(self, layout: Layout) -> Summand:
        """Return the same function, with the coordinates of a layout that is at least as large."""
        old_layout = self.layout
        if old_layout == layout:
            return self

        def moved(coordinate: int) -> int:
            return layout.coordinate(old_layout.index(coordinate))

        def renumbered(pairs: Iterable[tuple[int, Any]]) -> tuple[Any, ...]:
            return tuple((moved(coordinate), entry) for coordinate, entry in pairs)

        constraints, root, interior, restrictions = self.product.recipe
        steps = tuple((tuple(map(moved, zeros)), weights) for zeros, weights in restrictions)
        product = made_by(Recipe(constraints.within(layout), root, interior, steps))
        marks = (
            Mark(Form(renumbered(entries), constant), order, point)
            for (entries, constant), order, point in self.marks
        )
        return Summand(product, self.t, self.factor, renumbered(self.values), tuple(marks))

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values and SymPy expressions, for pickles."""
        constraints, *recipe = self.product.recipe
        marks = tuple((*statistic, order, point) for statistic, order, point in self.marks)
        return (constraints.state, *recipe), self.t, self.factor, self.values, marks

    @classmethod
    def from_state(cls, recipe: Any, t: Any, factor: Any, values: Any, marks: Any) -> Summand:
        product = made_by(Recipe(constraints_from(recipe[0]), *recipe[1:]))
        marks = tuple(Mark(Form(entries, constant), *rest) for entries, constant, *rest in marks)
        return cls(product, t, factor, values, marks)


def _sort_key(mark: Mark) -> tuple[Any, ...]:
    point = 0 if mark.point is None else mark.point
    return mark.statistic, mark.order, sympy.default_sort_key(point)


def _is_zero(value: sympy.Expr) -> bool:
    """Tell whether the value is evidently 0. A hidden zero is found when the sum is evaluated."""
    return bool(value.is_Atom and value.is_zero)


def check_finite_at_zero(product: Product, statistic: Form) -> None:
    """Raise Inapplicable if y^ℓ(M) may have a pole at y = 0."""
    check_unsigned(product, dict(statistic.entries))
    least = min([statistic.constant, *(weight for _, weight in statistic.entries)])
    if least < 0:
        raise Inapplicable(
            f"the function is not finite there: it holds the power {shown(least)} of what is now 0"
        )
