"""Affine forms with integer coefficients, which serve as constraints and as statistics."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from .cone import Sparse


class Form(NamedTuple):
    """The form ⟨entries, x⟩ + constant."""

    entries: Sparse
    constant: int

    @classmethod
    def of(cls, weights: Mapping[int, int], constant: int = 0) -> Form:
        """Return the form, written so that equal forms compare equal."""
        return cls(tuple(sorted(pair for pair in weights.items() if pair[1])), constant)

    def at(self, point: Sequence[int]) -> int:
        return self.constant + sum(weight * point[k] for k, weight in self.entries)

    def negated(self) -> Form:
        return Form(tuple((k, -weight) for k, weight in self.entries), -self.constant)

    def primitive(self) -> Form:
        """Return the positive multiple whose numbers have no common factor."""
        divisor = math.gcd(self.constant, *(weight for _, weight in self.entries))
        if divisor < 2:
            return self
        entries = tuple((k, weight // divisor) for k, weight in self.entries)
        return Form(entries, self.constant // divisor)

    def renumbered(self, number: Mapping[int, int] | Sequence[int]) -> Form:
        """Return the same form, with new numbers for its coordinates."""
        return Form.of({number[k]: weight for k, weight in self.entries}, self.constant)


def lower_bound(coordinate: int, least: int = 0) -> Form:
    """Return the form that is not negative where the coordinate is at least this."""
    return Form(((coordinate, 1),), -least)


def violated(form: Form) -> Form:
    """Return the inequality that holds at just those integer points at which this one fails."""
    return Form(form.entries, form.constant + 1).negated()


def as_inequalities(equations: Sequence[Form], inequalities: Sequence[Form]) -> list[Form]:
    """Return the inequalities, and two opposite ones for each equation."""
    return [*inequalities, *equations, *map(Form.negated, equations)]


def bounds_in(inequalities: Iterable[Form]) -> tuple[dict[int, Fraction], dict[int, Fraction]]:
    """Return the tightest lower and upper bounds among those on single coordinates."""
    lower: dict[int, Fraction] = {}
    upper: dict[int, Fraction] = {}
    for entries, constant in inequalities:
        if len(entries) == 1:
            ((k, weight),) = entries
            bound = Fraction(-constant, weight)
            known, tighter = (lower, max) if weight > 0 else (upper, min)
            known[k] = tighter(bound, known.get(k, bound))
    return lower, upper


def over_common_denominator(numbers: Sequence[Fraction | int]) -> tuple[list[int], int]:
    """Return the numerators over the least common denominator, and that."""
    common = math.lcm(*(number.denominator for number in numbers))
    return [number.numerator * (common // number.denominator) for number in numbers], common
