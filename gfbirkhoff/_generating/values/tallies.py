"""A summand for an integer t, as a sum over its lattice points or over their statistics.

Once the values are written as marks, a lattice point contributes Π marks(M), which depends only on
the levels of the marks' statistics. So

    Σ_M Π marks(M) = Σ_levels (the number of M with these levels) · Π marks(levels).

`by_points` lists the M one by one, and `Statistics` asks the engines for those numbers. Neither
uses a term, so no fraction with a pole can arise.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import sympy
from flint import fmpq

from ..._engines.methods.enumeration import over_points, point_seconds
from ..._engines.methods.weights import joint_counts, weight_range
from ..._geometry.cone import Sparse
from ..._geometry.form import Form
from ..._geometry.points import lattice_points
from ..._runtime import costs
from ..._runtime.limits import saturated
from ..._runtime.plans import Plan
from ..._series.field import Field
from ..._series.ratio import Coefficient, balanced_sum
from ..summand import Mark, Summand, falling_power

# With more statistics, or more tuples of their levels, a joint distribution is hopeless.
_MOST_STATISTICS, _MOST_LEVELS = 4, 10**9


def by_points(summand: Summand, points: int) -> Plan[sympy.Expr]:
    """Plan the sum over the lattice points, of which there are this many."""
    size = summand.layout.size
    is_rational = summand.is_rational
    seconds_per_point = point_seconds(size) * (2 if is_rational else 10)
    cells = [coordinate for coordinate, value in summand.point.items() if value != 1]
    # The power v^M[k] is a mark of order 0, with the statistic M[k].
    powers = [Mark(Form(((k, 1),), 0), 0, summand.point[k]) for k in cells]

    def levels(point: list[int]) -> list[int]:
        return [mark.statistic.at(point) for mark in summand.marks] + [point[k] for k in cells]

    def summed(listed: Iterator[list[int]]) -> sympy.Expr:
        return _total([*summand.marks, *powers], ((levels(point), 1) for point in listed))

    listed = partial(lattice_points, summand.product.support, size, int(summand.t))
    memory = 0.0 if is_rational else saturated(points) * costs.SYMPY_TERM_BYTES
    return replace(over_points(listed, summed, points, seconds_per_point), memory=memory)


class Statistics:
    """The linear forms, each without a common factor, on which a summand's monomials depend."""

    def __init__(self, summand: Summand) -> None:
        self._support, self._t = summand.product.support, int(summand.t)
        self._marks = summand.separated().marks
        # Each mark's statistic, less its constant, as a multiple of one of the distinct forms.
        self._multiples = [_primitive(mark.statistic.entries) for mark in self._marks]
        self._forms = list(dict.fromkeys(form for _, form in self._multiples))

    @property
    def are_few(self) -> bool:
        """Whether there is hope to find the joint distribution of the forms."""
        if len(self._forms) > _MOST_STATISTICS:
            return False
        return len(self._forms) == 1 or math.prod(self._lengths.values()) <= _MOST_LEVELS

    @property
    def most_monomials(self) -> float:
        """A bound on the number of monomials in the sum."""
        pairs = zip(self._marks, self._multiples, strict=True)
        varying = {form for mark, (_, form) in pairs if mark.point and mark.point.free_symbols}
        if len(self._forms) > _MOST_STATISTICS:
            return math.inf
        # Without a symbol, these are the monomials in the numbers.
        return saturated(math.prod(self._lengths[form] for form in varying or self._forms))

    def plans(self) -> Iterator[Plan[sympy.Expr]]:
        """Yield the plan for the sum over their joint distribution, if there is hope for it."""
        numbers = [self._forms.index(form) for _, form in self._multiples]

        def levels(weights: Sequence[int]) -> list[int]:
            triples = zip(self._marks, self._multiples, numbers, strict=True)
            return [mark.statistic.constant + m * weights[k] for mark, (m, _), k in triples]

        def summed(counts: Mapping[tuple[int, ...], int]) -> sympy.Expr:
            rows = ((levels(weights), count) for weights, count in counts.items())
            return _total(self._marks, rows)

        if self.are_few:
            counts = joint_counts(self._support, [dict(form) for form in self._forms], self._t)
            yield counts.then(summed)

    @cached_property
    def _lengths(self) -> dict[Sparse, int]:
        """The number of integers from each form's least value on tP to its greatest."""
        ranges = {form: weight_range(self._support, dict(form), self._t) for form in self._forms}
        return {form: high - low + 1 for form, (low, high) in ranges.items()}


def _primitive(entries: Sparse) -> tuple[int, Sparse]:
    """Write a linear form as a multiple of one with coprime entries, of which the first is > 0."""
    if not entries:
        return 0, ()
    multiple = math.gcd(*(weight for _, weight in entries)) * (1 if entries[0][1] > 0 else -1)
    return multiple, tuple((coordinate, weight // multiple) for coordinate, weight in entries)


def _total(marks: Sequence[Mark], rows: Iterable[tuple[Sequence[int], int]]) -> sympy.Expr:
    """Return Σ count · Π marks, from the levels of the marks' statistics and a count for each."""
    points = [mark.point for mark in marks if mark.point is not None]
    field = Field.holding(points, effort=math.inf)

    @cache
    def factor(number: int, level: int) -> Coefficient:
        """Return `Mark.at` for the mark with this number, as an element of the field."""
        _, order, point = marks[number]
        if point is None:
            return int(level == order)
        falling = falling_power(level, order)
        if not falling or level == order:
            return falling
        return field.power(field.element(point), level - order) * falling

    def terms() -> Iterator[Coefficient]:
        for levels, count in rows:
            term: Coefficient = fmpq(count)
            for number, level in enumerate(levels):
                weight = factor(number, level)
                if not weight:
                    break
                if not (isinstance(weight, int) and weight == 1):
                    term = weight * term
            else:
                yield term

    return field.expression(balanced_sum(terms()))
