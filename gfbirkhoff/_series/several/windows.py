"""One coefficient of a product in several variables, from the terms that can still matter.

Let the wanted exponent of a variable be K, and let the factors that are still to come have the
degree R in it. Then only the *window* of exponents from K − R to K matters. Once a variable's last
factor is in, its window is a single exponent, and it costs nothing more. So the factors are taken
variable by variable, in the order that keeps the windows narrowest.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce

import sympy
from flint import fmpq

from ..._inputs.polynomials import Exponents, summands_of
from ..._runtime import costs
from ..._runtime.limits import amount, require_memory, saturated
from .. import meter
from ..field import Field
from ..ratio import Coefficient, balanced_sum
from .boxes import Boxes, Change
from .exponents import minus, plus, times
from .reading import Extent, Factored, Irregular, read_product

# Reading a factor is worth so many products of monomials.
_FACTOR_WORK = 3000
# So many terms show how dense the windows are. Later ones are taken to be this much thinner.
_MANY_TERMS, _THINNING = 100_000, 30
_TERM_BYTES = 50


class Windows:
    """The coefficient of x^powers at 0. Both its reading and its work may raise `Irregular`."""

    def __init__(
        self, node: sympy.Expr, variables: Sequence[sympy.Symbol], powers: Exponents
    ) -> None:
        if node.has(sympy.Order):
            raise Irregular
        self.size = len(variables)
        self._terms = [_Term(read_product(term, variables), powers) for term in summands_of(node)]

    @cached_property
    def work(self) -> float:
        """A bound on the number of products of monomials."""
        return sum(term.work for term in self._terms)

    @property
    def needs(self) -> tuple[float, str]:
        """A bound on the seconds, and a description of the work."""
        size = f"up to {amount(self.work)} products of monomials"
        return self.work * costs.SERIES_MONOMIAL_PRODUCT, size

    @property
    def farthest(self) -> int:
        """The highest power to which a variable is expanded."""
        return max(max(term.box) for term in self._terms)

    def coefficient(self) -> sympy.Expr:
        boxes = Boxes(Field(effort=math.inf), self.size)
        found = (term.coefficient(boxes) for term in meter.over(self._terms))
        return boxes.field.expression(balanced_sum(found))


class _Term:
    def __init__(self, product: Factored, powers: Exponents) -> None:
        self._product = product
        self._change = Change(len(powers), product.needed)
        self.box = minus(self._change(powers), product.least(self._change))

    @property
    def work(self) -> float:
        if min(self.box) < 0:
            return 0.0
        extents = [factor.extent(self._change, self.box) for factor in self._product.factors]
        work, terms = sum(extent.work + _FACTOR_WORK for extent in extents), 1.0
        for number, volume in _order(extents, self.box):
            terms = saturated(terms * extents[number].terms)
            work, terms = work + terms, min(terms, volume)
        return saturated(work)

    def coefficient(self, boxes: Boxes) -> Coefficient:
        box = self.box
        if min(box) < 0:
            self._product.check(boxes, self._change)
            return fmpq(0)
        factors = [factor.series(boxes, self._change, box) for factor in self._product.factors]
        extents = [Extent(boxes.degrees(each), len(each.polynomials()[0]), 0) for each in factors]
        remaining = reduce(plus, (extent.degrees for extent in extents))
        product = boxes.monomial(times(box, 0))
        steps = list(_order(extents, box))
        for done, (number, volume) in enumerate(steps, 1):
            remaining = minus(remaining, extents[number].degrees)
            start = tuple(max(0, entry) for entry in minus(box, remaining))
            product = boxes.lowered(boxes.product(product, factors[number], box), start)
            box = minus(box, start)
            if (terms := len(product.polynomials()[0])) > _MANY_TERMS:
                _foresee(terms / volume, [volume for _, volume in steps[done:]])
        return boxes.constant_term(product)


def _foresee(density: float, volumes: Sequence[float]) -> None:
    """Refuse the job if the windows to come are too large, even at a part of this density."""
    terms = [density * volume / _THINNING for volume in volumes]
    meter.foresee(sum(terms) * costs.SERIES_MONOMIAL_PRODUCT)
    require_memory(max(terms, default=0) * _TERM_BYTES, "the series")


def _order(factors: Sequence[Extent], box: Exponents) -> Iterator[tuple[int, float]]:
    """Yield the number of each factor in turn, with the volume of the windows once it is in."""
    whole = reduce(plus, (factor.degrees for factor in factors))

    def volume(taken: Exponents) -> float:
        """Return that of the windows, once factors of these degrees are in."""
        ranges = zip(box, taken, minus(whole, taken), strict=True)
        widths = (min(most, own) - max(0, most - rest) + 1 for most, own, rest in ranges)
        return saturated(math.prod(max(1, width) for width in widths))

    def with_all(group: list[int]) -> Exponents:
        return reduce(plus, (factors[number].degrees for number in group), taken)

    # Factors with the same variables come together, and long ones early, while few terms meet them.
    waiting = sorted(
        range(len(factors)),
        key=lambda k: (tuple(map(bool, factors[k].degrees)), -factors[k].terms),
    )
    taken = times(box, 0)
    while waiting:
        groups = ([k for k in waiting if factors[k].degrees[j]] for j in range(len(box)))
        group = min(filter(None, groups), key=lambda each: volume(with_all(each)), default=waiting)
        for number in group:
            taken = plus(taken, factors[number].degrees)
            yield number, volume(taken)
        waiting = [number for number in waiting if number not in set(group)]
