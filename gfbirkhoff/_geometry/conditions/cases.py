"""Splits a Boolean combination of linear relations into systems of equations and inequalities.

`disjoint_cases` branches on the alternatives, and leaves the relations a ≠ b as they are. `flats`
then removes those by inclusion and exclusion (Beck and Zaslavsky, Inside-out polytopes, 2006).
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from flint import fmpz_mat

from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import report, time_limit
from ..._runtime.runner import Runner
from ..form import Form, lower_bound, violated
from ..linear.matrices import primitive_vectors
from ..linear.tableau import Unbounded, as_form
from ..splitting import support_of
from ..system import LinearSystem
from .regions import integer_point, is_feasible, part_of, region_of, solid_of

# Once so many flats have been seen, the number of all is estimated.
_SEEN_BEFORE_ESTIMATE = 200


class Comparison(NamedTuple):
    """It compares a form with 0."""

    kind: Literal[">=", "==", "!="]
    form: Form


class Junction(NamedTuple):
    kind: Literal["and", "or", "xor"]
    parts: tuple[Condition, ...]


Condition: TypeAlias = Comparison | Junction


def negation(condition: Condition) -> Condition:
    if isinstance(condition, Comparison):
        if condition.kind == ">=":
            return Comparison(">=", violated(condition.form))
        return Comparison("!=" if condition.kind == "==" else "==", condition.form)
    kind, parts = condition
    if kind == "xor":
        return Junction(kind, (negation(parts[0]), *parts[1:]))
    return Junction("or" if kind == "and" else "and", tuple(map(negation, parts)))


def holds(condition: Condition, point: Sequence[int]) -> bool:
    if isinstance(condition, Comparison):
        value = condition.form.at(point)
        return value >= 0 if condition.kind == ">=" else (value == 0) == (condition.kind == "==")
    truths = (holds(part, point) for part in condition.parts)
    if condition.kind == "xor":
        return sum(truths) % 2 == 1
    return all(truths) if condition.kind == "and" else any(truths)


class Case(NamedTuple):
    """The points of a region at which some forms are not 0, and some alternatives hold."""

    region: LinearSystem
    nonzero: tuple[Form, ...] = ()
    undecided: tuple[Junction, ...] = ()

    def where(self, *conditions: Condition) -> Case:
        """Add conditions. Their alternatives will be decided first, and in this order."""
        forms: dict[str, list[Form]] = {">=": [], "==": [], "!=": []}
        waiting, undecided = list(reversed(conditions)), []
        while waiting:
            each = waiting.pop()
            if isinstance(each, Comparison):
                forms[each.kind].append(each.form)
            elif each.kind == "and" or len(each.parts) == 1:
                waiting += reversed(each.parts)
            elif each.parts:
                undecided.append(each)
            else:
                forms[">="].append(Form((), -1))
        region = part_of(self.region, forms[">="], forms["=="])
        return Case(region, (*self.nonzero, *forms["!="]), (*undecided, *self.undecided))

    def admits(self, point: Sequence[int]) -> bool:
        """Tell whether a point of the region belongs to the case."""
        return all(form.at(point) for form in self.nonzero) and all(
            holds(each, point) for each in self.undecided
        )

    def branches(self) -> list[Case]:
        """Decide the first part of the first alternative. Leave out a branch with no real point."""
        junction, rest = self.undecided[0], self._replace(undecided=self.undecided[1:])
        first, others = junction.parts[0], Junction(junction.kind, junction.parts[1:])
        if junction.kind == "xor":
            found = [rest.where(first, negation(others)), rest.where(others, negation(first))]
        elif not is_feasible(rest.where(negation(junction)).region):
            found = [rest]
        elif not is_feasible(rest.where(first).region):
            found = [rest.where(others)]
        else:
            found = [rest.where(first), rest.where(others, negation(first))]
        return [case for case in found if is_feasible(case.region)]

    def without_nonzero(self) -> Case:
        """Write each a ≠ b as a < b or a > b."""
        sides = (
            Junction("or", tuple(Comparison(">=", violated(f)) for f in (form, form.negated())))
            for form in self.nonzero
        )
        return Case(self.region).where(*sides)


def disjoint_cases(
    whole: Case, parameters: int, runner: Runner, is_finite: bool = True
) -> Iterator[Case]:
    """Yield cases with nothing undecided. Only one with finitely many points has a form `nonzero`.

    Raise `Unbounded` if the set `is_finite`, and yet has infinitely many points at some parameters.
    """
    waiting, seen, chooser = [whole], 0, random.Random(0)
    while waiting:
        case, seen = waiting.pop(), seen + 1
        # The estimate is made anew whenever the work has grown fourfold.
        is_power_of_4 = seen.bit_count() == 1 and seen.bit_length() % 2 == 1
        expected = _likely_cases(whole, chooser) if is_power_of_4 else 0
        # A condition with no alternative is one polyhedron, which may be large and sparse.
        if case.undecided or seen > 1:
            size = f"{amount(max(expected, seen, 2))} cases or more"
            ahead = expected * case_seconds(case.region)
            report(runner, _program_seconds(case.region), size, ahead)
        if case.undecided:
            waiting += reversed(case.branches())
        elif not (direction := endless_direction(case.region, parameters)):
            yield case
        elif case.nonzero:
            waiting.append(case.without_nonzero())
        elif integer_point(case.region) is not None:
            if is_finite:
                raise Unbounded(direction)
            yield case


def _likely_cases(whole: Case, chooser: random.Random) -> int:
    """Follow random branches, until their product is past the limit (Knuth, 1975).

    Its mean is the number of cases. So it is k times too high with a chance of at most 1/k.
    """
    case, count, most = whole, 1, time_limit() / case_seconds(whole.region)
    while case.undecided and count <= most < math.inf and (branches := case.branches()):
        case, count = chooser.choice(branches), count * len(branches)
    return count


def endless_direction(region: LinearSystem, parameters: int) -> dict[int, int]:
    """Return one that changes no parameter, and in which no constraint ever fails."""
    try:
        support_of(region.less(0, {}).where(map(lower_bound, range(parameters))))
    except Unbounded as error:
        return error.direction
    return {}


def case_seconds(region: LinearSystem) -> float:
    """About how long it takes to count one small case of this size."""
    return max(1, region.layout.size) * costs.CONDITION_CASE


def _program_seconds(region: LinearSystem) -> float:
    size = region.layout.size
    return (4000 + 20 * size * (size + len(region.inequalities))) * costs.TABLEAU_ENTRY


def flats(case: Case, runner: Runner) -> list[tuple[int, LinearSystem]]:
    """Return regions with multiplicities, which add up to a case that has nothing undecided.

    Each hyperplane in turn is subtracted from all regions so far. The multiplicity of an
    intersection comes out as the value of the Möbius function.
    """
    if not case.nonzero:
        return [(1, case.region)]
    if not (solid := solid_of(case.region)):
        return []
    facets = list(map(as_form, solid.rows))
    hyperplanes = {_echelon([solid.pulled(form)]): form for form in case.nonzero}
    multiplicities, sizes = Counter[_Flat]({(): 1}), [1]
    # The forms that define each flat, or None if it misses the region.
    equations: dict[_Flat, tuple[Form, ...] | None] = {(): ()}
    for hyperplane, form in hyperplanes.items():
        for flat, multiplicity in list(multiplicities.items()):
            cut = _echelon([*flat, *hyperplane])
            if cut not in equations:
                section = region_of(solid.dimension, facets, map(as_form, cut))
                equations[cut] = (*(equations[flat] or ()), form) if is_feasible(section) else None
                report(runner, _program_seconds(section), f"{amount(len(equations))} cases or more")
            if equations[cut] is not None:
                multiplicities[cut] -= multiplicity
        sizes.append(len(multiplicities))
        if len(sizes) > 2 and sizes[-1] >= _SEEN_BEFORE_ESTIMATE:
            expected = _extrapolated(sizes, len(hyperplanes), solid.dimension)
            report(
                runner, 0.0, f"about {amount(expected)} cases", expected * case_seconds(case.region)
            )
    return [
        (multiplicity, part_of(case.region, (), equations[flat] or ()))
        for flat, multiplicity in multiplicities.items()
        if multiplicity
    ]


# The equations of an affine subspace, in the reduced echelon form.
_Flat: TypeAlias = tuple[tuple[int, ...], ...]


def _echelon(rows: Sequence[Sequence[int]]) -> _Flat:
    if not rows:
        return ()
    echelon, scale, rank = fmpz_mat([list(row) for row in rows]).rref()
    return tuple(primitive_vectors((echelon if scale > 0 else -echelon).tolist()[:rank]))


def _extrapolated(sizes: Sequence[int], last: int, dimension: int) -> float:
    """Let the number of flats grow by the power of the hyperplanes' number that it has so far."""
    seen = len(sizes) - 1
    power = math.log(sizes[seen] / sizes[seen // 2]) / math.log(seen / (seen // 2))
    return saturated(sizes[seen] * (last / seen) ** min(power, dimension))
