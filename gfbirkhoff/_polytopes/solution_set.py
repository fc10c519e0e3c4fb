"""The integer solutions of a condition, as a signed sum of regions.

With no parameter each region is a polytope or a polyhedron, and goes to the engines for those.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import sympy
from flint import fmpq

from .._coefficients.binomial_form import tidied
from .._coefficients.polyhedra import check_joint_convergence, polyhedral_sum
from .._engines.methods import ehrhart, lattice_sums
from .._engines.methods.polarization import Monomial
from .._engines.parametric.sums import RegionSum
from .._generating.monomials import variables
from .._generating.piecewise import piecewise_sum
from .._geometry.conditions.cases import (
    Case,
    case_seconds,
    disjoint_cases,
    endless_direction,
    flats,
)
from .._geometry.generators import lines_of
from .._geometry.linear.tableau import Unbounded
from .._geometry.network import Layout
from .._geometry.points import lattice_points
from .._geometry.splitting import support_of
from .._geometry.system import LinearSystem
from .._inputs import arguments
from .._inputs.bridge import rational
from .._inputs.conditions import ConditionReader, unknowns_in
from .._inputs.polynomials import FormReader
from .._runtime import costs
from .._runtime.limits import HUGE, amount, saturated
from .._runtime.messages import shown
from .._runtime.plans import Plan, execute, ready, together
from .._runtime.resumption import resumable
from .._runtime.runner import Runner
from .._runtime.trials import tried
from .chamber import Chamber, chambers_of

T = TypeVar("T")

# Points are listed and tested against the relations a ≠ b only if that takes at most so long.
_LISTING_SECONDS, _COUNTING_SECONDS = 120.0, 0.5
# Likewise against alternatives: for so many points, or so many for each case that those may give.
_MOST_TESTED, _POINTS_PER_CASE = 2_000_000, 200
_MOST_STEPS_SHOWN = 8
_CASES = "the condition"


class SolutionSet:
    def __init__(self, reader: ConditionReader) -> None:
        self._reader, self._parameters = reader, reader.parameters

    def count(self) -> int | sympy.Expr:
        total = self._sum({sympy.S.One: {(): fmpq(1)}}, "the number of solutions")
        return total if self._parameters else int(total)

    def sum(self, polynomial: Any) -> sympy.Expr:
        # Dummies stand for entries such as x[0], which no other call takes.
        unknowns = unknowns_in(polynomial) if isinstance(polynomial, sympy.Expr) else set()
        entries = {
            sympy.Dummy(str(each)): each for each in unknowns if not isinstance(each, sympy.Symbol)
        }
        if entries:
            polynomial = polynomial.xreplace({each: name for name, each in entries.items()})
        node = sympy.expand_func(arguments.exact(polynomial, "polynomial"))
        found = ((s, self._reader.coordinate_of(entries.get(s, s))) for s in node.free_symbols)
        reader = FormReader(
            {symbol: k for symbol, k in found if k is not None}, node.is_commutative, "the summand"
        )
        weights = defaultdict[sympy.Expr, dict[Monomial, fmpq]](dict)
        for (monomial, others), number in reader.read(node).items():
            weights[reader.written(others).xreplace(entries)][monomial] = number
        return self._sum(weights, "the sum over the solutions")

    def points(self) -> Iterator[tuple[int, ...]]:
        self._check_no_parameter("a list of solutions")
        cases, size = self._unsplit() or self._cases(), len(self._reader.variables)
        return (tuple(point[:size]) for case in cases for point in _points(case))

    def generating_function(self, values: Any) -> sympy.Expr:
        self._check_no_parameter("a generating function")
        layout = Layout((len(self._reader.variables),))
        given = {} if values is None else self._values(layout, values)
        point = [given.get(k, z) for k, z in enumerate(variables(layout, "z"))]
        point += [sympy.S.One] * (self._reader.width - layout.size)
        cases, terms = self._cases(is_finite=False), []
        for multiplicity, region in execute(Plan(partial(_regions, cases)), _CASES):
            if not (lines := lines_of(region)):
                terms.append(multiplicity * polyhedral_sum(region, point))
            elif values is not None:
                raise ValueError(
                    "the solutions hold a line in the direction "
                    f"{shown(lines[0][: layout.size])}, and so the sum diverges at any values"
                )
        if values is not None and len(cases) > 1:
            check_joint_convergence([case.region for case in cases], point[: layout.size])
        return terms[0] if len(terms) == 1 else tidied(sympy.Add(*terms))

    def chambers(self) -> Iterator[Chamber]:
        whole = self._reader.whole
        if not self._parameters:
            raise ValueError("the condition has no parameter, and so no chambers: use gfb.count")
        if whole.undecided or whole.nonzero:
            raise ValueError(
                "only inequalities and equations that all hold at once have chambers. For a "
                "condition with alternatives, such as Or, Ne or a sum of Abs, use gfb.count"
            )
        cases = self._cases()
        return chambers_of(cases[0].region, self._parameters, "the chambers") if cases else iter(())

    def _unsplit(self) -> list[Case]:
        """Return the whole as the only case, if to test its points is quicker than to split it."""
        whole = self._reader.whole
        if self._parameters or not whole.undecided or endless_direction(whole.region, 0):
            return []
        points = _point_count(whole.region)
        most = min(_MOST_TESTED, _POINTS_PER_CASE * 2 ** len(whole.undecided))
        return [whole] if points <= most else []

    def _cases(self, is_finite: bool = True) -> list[Case]:
        whole, m = self._reader.whole, len(self._parameters)

        def run(runner: Runner) -> list[Case]:
            cases = disjoint_cases(whole, m, runner, is_finite)
            return list(map(self._reader.without_idle_floors, cases))

        try:
            return execute(Plan(run), _CASES)
        except Unbounded as error:
            steps = [
                (x, error.direction.get(k, 0)) for k, x in enumerate(self._reader.variables, m)
            ]
            divisor = math.gcd(*error.direction.values())
            moves = [f"{x} = {shown(step // divisor)}" for x, step in steps if step]
            direction = ", ".join(moves[:_MOST_STEPS_SHOWN])
            direction += ", ..." if len(moves) > _MOST_STEPS_SHOWN else ""
            where = " for some values of the parameters" if m else ""
            raise ValueError(
                f"there are infinitely many solutions{where}: "
                f"they go on in the direction ({direction}). A variable may be negative "
                "unless the condition forbids it"
            ) from None

    def _sum(self, weights: Mapping[sympy.Expr, dict[Monomial, fmpq]], title: str) -> sympy.Expr:
        """Return the sum of some polynomials over the solutions, each times its factor."""
        cases = self._unsplit() or self._cases()
        if self._parameters:
            regions = execute(Plan(partial(_regions, cases)), _CASES)
            groups = {
                factor: [RegionSum(region, weight).times(k) for k, region in regions]
                for factor, weight in weights.items()
            }
            return execute(piecewise_sum(groups, self._reader.domain, self._parameters), title)
        monomials = sorted({monomial for weight in weights.values() for monomial in weight})
        if not monomials:
            return sympy.S.Zero
        plans = [plan for case in cases for plan in _plans(case, monomials)]
        identity = (
            "condition",
            [(case.region.state, case.nonzero, case.undecided) for case in cases],
            monomials,
        )
        with resumable(title, identity):
            parts = execute(together(plans), title)
        sums = {
            monomial: sum((part[k] for part in parts), fmpq())
            for k, monomial in enumerate(monomials)
        }

        def total(weight: dict[Monomial, fmpq]) -> sympy.Rational:
            return rational(sum((number * sums[key] for key, number in weight.items()), fmpq()))

        return sympy.Add(*(factor * total(weight) for factor, weight in weights.items()))

    def _values(self, layout: Layout, values: Any) -> dict[int, sympy.Expr]:
        if isinstance(values, Mapping):
            numbers = {z: k for k, z in enumerate(variables(layout, "z"))}
            numbers |= {x: k for k, x in enumerate(self._reader.variables)}
            values = {numbers.get(key, key): entry for key, entry in values.items()}
        elif isinstance(values, sympy.MatrixBase):
            values = list(values)
        return arguments.assignment(layout, values, "values", arguments.exact_datum)

    def _check_no_parameter(self, wanted: str) -> None:
        if self._parameters:
            raise ValueError(
                f"the condition holds {self._parameters[0]}, which is none of the variables, and "
                f"{wanted} allows no parameter. Give it a value with subs, or list it"
            )


def _regions(cases: Sequence[Case], runner: Runner) -> list[tuple[int, LinearSystem]]:
    return [pair for case in cases for pair in flats(case, runner)]


def _points(case: Case) -> Iterator[list[int]]:
    points = lattice_points(support_of(case.region), case.region.layout.size, 1)
    return (point for point in points if case.admits(point))


def _plans(case: Case, monomials: Sequence[Monomial]) -> list[Plan[list[fmpq]]]:
    """Return plans whose results add up to each monomial's sum: by the flats, or by a listing."""

    def by_flats() -> list[Plan[list[fmpq]]]:
        regions = execute(Plan(partial(flats, case)), _CASES)
        seconds = len(regions) * case_seconds(case.region)
        # Too many are refused before any is planned.
        execute(Plan(ready(None).run, seconds, f"{amount(len(regions))} cases"), _CASES)
        return [_over_polytope(region, monomials, multiplicity) for multiplicity, region in regions]

    def by_listing(runner: Runner) -> list[fmpq]:
        totals, support = [0] * len(monomials), support_of(case.region)
        for point in runner.track(lattice_points(support, size, 1), point_seconds):
            if case.admits(point):
                for k, monomial in enumerate(monomials):
                    totals[k] += math.prod(form.at(point) ** power for form, power in monomial)
        return list(map(fmpq, totals))

    if not (case.nonzero or case.undecided):
        return [_over_polytope(case.region, monomials, 1)]
    size, points = case.region.layout.size, _point_count(case.region)
    point_seconds = (size + len(monomials) + len(case.undecided)) * costs.POINT_COORDINATE
    listing = Plan(by_listing, points * point_seconds, f"{amount(points)} lattice points")
    if case.undecided:
        return [listing]
    found = by_flats() if listing.seconds > _LISTING_SECONDS else tried(by_flats, listing.seconds)
    return [listing] if found is None else found


def _point_count(region: LinearSystem) -> float:
    """Return that of a polytope, or a huge number unless it is found quickly."""
    found = tried(
        lambda: [execute(ehrhart.count(support_of(region), 1), _CASES)], _COUNTING_SECONDS
    )
    return saturated(found[0]) if found else HUGE


def _over_polytope(
    region: LinearSystem, monomials: Sequence[Monomial], multiplicity: int
) -> Plan[list[fmpq]]:
    support = support_of(region)
    if list(monomials) == [()]:
        return ehrhart.count(support, 1).then(lambda number: [fmpq(multiplicity * number)])
    sums = lattice_sums.sums_at(support, monomials, 1, False)
    return sums.then(lambda found: [multiplicity * each[0] for each in found])
