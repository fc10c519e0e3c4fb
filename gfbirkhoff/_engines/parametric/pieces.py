"""Adds functions of the parameters that are given on regions, and writes the sum in few pieces."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import islice

from flint import fmpq

from ..._geometry.conditions.chambers import Report
from ..._geometry.conditions.regions import (
    integer_point,
    is_feasible,
    lower_limit,
    part_of,
    region_of,
    solid_of,
)
from ..._geometry.form import Form, as_inequalities, violated
from ..._geometry.linear.matrices import independent
from ..._geometry.system import LinearSystem
from ..._runtime import costs
from .steps import StepPolynomial

# A formula, with a region on which it holds.
Patch = tuple[LinearSystem, StepPolynomial]

# Two formulas are compared on a thin region only if it has at most so many layers.
_MOST_LAYERS = 64
_PROGRAM_SECONDS = 4000 * costs.TABLEAU_ENTRY


def overlaid(domain: LinearSystem, summands: Iterable[Patch], report: Report) -> Iterator[Patch]:
    """Cut the domain into patches, for the sum of formulas that are 0 outside their regions."""
    size, alike = domain.layout.size, dict[LinearSystem, list[StepPolynomial]]()
    for region, formula in summands:
        alike.setdefault(region, []).append(formula)
    sums = [
        (_sides(region), StepPolynomial.sum(size, own).reduced()) for region, own in alike.items()
    ]
    waiting = [(domain, StepPolynomial(size), [each for each in sums if each[1]])]
    while waiting:
        cell, total, others = waiting.pop()
        if not is_feasible(cell):
            continue
        limit, crossing = cache(partial(lower_limit, cell)), []
        for forms, formula in others:
            report(_PROGRAM_SECONDS + len(formula.terms) * costs.STEP_TERM)
            cutting = [
                f for f in forms if (least := limit(f.entries)) is None or least < -f.constant
            ]
            if not cutting:
                total += formula
            elif is_feasible(part_of(cell, cutting)):
                crossing.append((cutting, formula))
        if crossing:
            ((cut, _),) = Counter(form for forms, _ in crossing for form in forms).most_common(1)
            waiting += ((part_of(cell, [side]), total, crossing) for side in (violated(cut), cut))
        else:
            yield cell, total.reduced()


class _Cell:
    def __init__(self, region: LinearSystem, formula: StepPolynomial, point: Sequence[int]) -> None:
        self.region = region
        self.formula = formula
        self.point = point
        self.value = formula.at(point)

        self.lower_limit = cache(partial(lower_limit, region))

    @cached_property
    def thinness(self) -> int:
        """The number of independent directions in which it is bounded."""
        solid = solid_of(self.region)
        assert solid is not None
        normals = [row[1:] for row in solid.thin_rows]
        return self.formula.size - solid.dimension + (len(independent(normals)) if normals else 0)

    @cached_property
    def fingerprint(self) -> fmpq:
        chooser = random.Random(0)
        return self.formula.at([int(chooser.random() * 2**40) for _ in self.point])

    def excludes(self, form: Form) -> bool:
        """Tell whether the form is negative on all of the cell."""
        least = self.lower_limit(form.negated().entries)
        return least is not None and least > form.constant

    def accepts(self, other: _Cell) -> bool:
        """Tell whether the other's formula holds here too."""
        if self.thinness:
            is_likely = other.formula.at(self.point) == self.value
        else:
            is_likely = other.fingerprint == self.fingerprint
        return is_likely and _vanishes(other.formula - self.formula, self.region)


class Piecewise:
    """A function on a domain. The patches must cover that, and may overlap."""

    def __init__(self, domain: LinearSystem, patches: Iterable[Patch], report: Report) -> None:
        self._domain, self._report, self._cells = domain, report, []
        for region, formula in patches:
            report(10 * _PROGRAM_SECONDS)
            if (point := integer_point(region)) is not None:
                is_zero = not formula.at(point) and _vanishes(formula, region)
                self._cells.append(_Cell(region, formula * 0 if is_zero else formula, point))

    def pieces(self) -> tuple[list[Patch], bool]:
        """Return few patches outside which it is 0, and whether they cover the domain.

        The widest cell that is left starts a piece. It takes in all others that its formula holds
        on, as far as it stays right on the polyhedron around them.
        """
        left, pieces = sorted(self._cells, key=lambda cell: (not cell.formula, cell.thinness)), []
        while left and (first := left[0]).formula:
            self._report(len(left) * _PROGRAM_SECONDS / 10)
            able = [cell for cell in left[1:] if cell.formula and cell.accepts(first)]
            alike = [cell for cell in able if cell.fingerprint == first.fingerprint]
            members, region = [first], first.region
            for group in (able, alike if alike != able else [], *([cell] for cell in able * 2)):
                if new := [cell for cell in group if cell not in members]:
                    wider = self._around([*members, *new])
                    if self._holds(first.formula, wider):
                        members, region = [*members, *new], wider
            region = self._rounded(first.formula, region)
            pieces.append((self._by_few_sides(region), first.formula))
            left = [cell for cell in left if cell not in members and not _is_within(cell, region)]
        return pieces, not left

    def _around(self, cells: Sequence[_Cell]) -> LinearSystem:
        """Return the least polyhedron around these cells whose sides are parallel to theirs."""
        self._report(len(cells) * _PROGRAM_SECONDS)
        forms = []
        for entries in {form.entries for cell in cells for form in _sides(cell.region)}:
            limits = [cell.lower_limit(entries) for cell in cells]
            if None not in limits:
                forms.append(Form(entries, -min(each for each in limits if each is not None)))
        return part_of(self._domain, forms)

    def _holds(self, formula: StepPolynomial, region: LinearSystem) -> bool:
        self._report(len(self._cells) * _PROGRAM_SECONDS)
        sides = _sides(region)
        inside = (cell for cell in self._cells if all(form.at(cell.point) >= 0 for form in sides))
        if any(formula.at(cell.point) != cell.value for cell in inside):
            return False
        others = (cell for cell in self._cells if cell.formula is not formula)
        parts = (
            (cell, part_of(cell.region, sides))
            for cell in others
            if not any(map(cell.excludes, sides))
        )
        return all(
            not is_feasible(part) or _vanishes(formula - cell.formula, part) for cell, part in parts
        )

    def _rounded(self, formula: StepPolynomial, region: LinearSystem) -> LinearSystem:
        """Let a bound such as n ≥ 3 become n ≥ 0, or else n ≥ 1, where the formula stays right."""
        for form in self._by_few_sides(region).inequalities:
            for constant in (c for c in (0, -1) if -_MOST_LAYERS < form.constant < c):
                own = self._by_few_sides(region)
                others = (each for each in own.inequalities if each != form)
                wider = part_of(
                    self._domain, [*others, Form(form.entries, constant)], own.equations
                )
                if self._holds(formula, part_of(wider, [violated(form)])):
                    region = wider
                    break
        return region

    def _by_few_sides(self, region: LinearSystem) -> LinearSystem:
        """Drop what follows from the domain and the rest. The longest forms are tried first."""
        kept = sorted(region.inequalities, key=lambda form: -len(form.entries))
        for form in list(kept):
            others = [each for each in kept if each != form]
            if not is_feasible(part_of(self._domain, [*others, violated(form)], region.equations)):
                kept = others
        return region_of(region.layout.size, kept, region.equations)


def _sides(region: LinearSystem) -> list[Form]:
    return as_inequalities(region.equations, region.inequalities)


def _is_within(cell: _Cell, region: LinearSystem) -> bool:
    sides = _sides(region)
    if any(form.at(cell.point) < 0 for form in sides):
        return False
    return not any(is_feasible(part_of(cell.region, [violated(form)])) for form in sides)


def _vanishes(formula: StepPolynomial, region: LinearSystem) -> bool:
    """Tell whether it is proved to be 0 at all integer points of the region."""
    if not formula or not (solid := solid_of(region)):
        return True
    layers = solid.layers()
    for layer in islice(layers, _MOST_LAYERS):
        if formula.at(layer.tolist()[0][1:]) or formula.substituted(layer).reduced():
            return False
    return next(layers, None) is None or not formula.substituted(solid.embedding).reduced()
