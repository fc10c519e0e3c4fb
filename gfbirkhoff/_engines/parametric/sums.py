"""The sum of polynomials over some regions, as a piecewise formula in their parameters."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_mat

from ..._geometry.conditions.chambers import MovingPolytope, Report
from ..._geometry.conditions.cosets import Coset
from ..._geometry.conditions.half_open import as_cones
from ..._geometry.conditions.regions import AffineRow, part_of, region_of
from ..._geometry.form import Form, violated
from ..._geometry.linear.duality import orthogonal
from ..._geometry.linear.tableau import as_form, as_row
from ..._geometry.splitting import support_of
from ..._geometry.system import LinearSystem
from ..._runtime.limits import amount
from ..._runtime.plans import admitted, reporter
from ..._runtime.runner import Runner
from ..methods import ehrhart
from .pieces import Patch, Piecewise, overlaid
from .steps import StepPolynomial, ring
from .terms import ChamberSums, Weight, writing_plan

# From this dimension on, the dilations of one polytope are counted by its Ehrhart series. That
# has short periods only if the constraints have small coefficients.
_SERIES_DIMENSION, _SERIES_COEFFICIENT = 5, 12


class RegionSum(NamedTuple):
    """The sum of a polynomial over a region that is bounded for each value of the parameters."""

    region: LinearSystem
    weight: Weight

    def times(self, number: int) -> RegionSum:
        return RegionSum(self.region, {key: each * number for key, each in self.weight.items()})


class Pieces(NamedTuple):
    """A function that is 0 off the coset, and outside some patches in the coset's coordinates."""

    coset: Coset
    patches: list[Patch]
    # Whether the patches cover all values of the parameters that were asked for.
    is_complete: bool


def in_pieces(addends: Sequence[RegionSum], domain: LinearSystem, runner: Runner) -> Pieces | None:
    """Return the total for the parameters in the domain, or None if no region has a point."""
    parts = [part for addend in addends for part in _moving(addend, domain.layout.size)]
    if not parts:
        return None
    coset = Coset.around(polytope.coset for _, polytope in parts)
    domain = region_of(
        coset.dimension, coset.pulled(as_row(f, coset.size) for f in domain.inequalities)
    )
    report = reporter(
        runner, f"the pieces of {amount(len(parts))} cases" if parts[1:] else "many pieces"
    )
    if len(parts) == 1:
        chambers = list(_chambers(*parts[0], runner, is_closed=True))
        patches = _with_outside(domain, chambers)
    else:
        summands = (each for part in parts for each in _within(coset, *part, runner))
        patches = overlaid(domain, summands, report)
    pieces, is_covered = Piecewise(domain, patches, report).pieces()
    return Pieces(coset, pieces, is_covered and not (coset.equations or coset.congruences))


def _moving(addend: RegionSum, parameters: int) -> Iterator[tuple[RegionSum, MovingPolytope]]:
    """Yield the addend with its polytope. If that lets series serve, yield closed cones instead."""
    if not (addend.weight and (polytope := MovingPolytope.of(addend.region, parameters))):
        return
    is_split = _suits_series(addend, polytope) and _apex(polytope) is None
    if not (found := is_split and as_cones(addend.region)):
        yield addend, polytope
        return
    point, cones = found
    for sign, cone in cones:
        region = cone.less(1, {k: -entry for k, entry in enumerate(point)})
        if own := MovingPolytope.of(region, parameters):
            yield RegionSum(region, addend.weight).times(sign), own


def _with_outside(
    domain: LinearSystem, chambers: Sequence[tuple[list[AffineRow], StepPolynomial]]
) -> Iterator[Patch]:
    """Yield the closed chambers, and 0 beyond each facet that has no chamber on its other side."""
    facets = {as_form(row) for rows, _ in chambers for row in rows}
    for rows, formula in chambers:
        yield part_of(domain, map(as_form, rows)), formula
    for form in sorted(facets):
        if form.negated() not in facets:
            yield part_of(domain, [violated(form)]), StepPolynomial(domain.layout.size)


def _within(
    larger: Coset, addend: RegionSum, polytope: MovingPolytope, runner: Runner
) -> Iterator[Patch]:
    """Yield the half-open chambers, in the coordinates of a coset that holds the polytope's."""
    own = polytope.coset.within(larger)
    indicators = [StepPolynomial.indicator(*each) for each in own.congruences]
    for rows, formula in _chambers(addend, polytope, runner, is_closed=False):
        yield (
            own.region(rows),
            math.prod(indicators, start=formula.substituted(own.inverse)).reduced(),
        )


def _chambers(
    addend: RegionSum, polytope: MovingPolytope, runner: Runner, is_closed: bool
) -> Iterator[tuple[list[AffineRow], StepPolynomial]]:
    """Yield the inequalities and the formula of each chamber, in the polytope's own q."""
    if _suits_series(addend, polytope) and (apex := _apex(polytope)) is not None:
        yield _by_series(addend, polytope, apex, runner)
        return
    sums = ChamberSums(polytope, addend.weight)
    report = chamber_reporter(sums, runner)
    for chamber in polytope.chambers(report):
        rows = list[AffineRow](chamber.facets) if is_closed else polytope.half_open(chamber.facets)
        yield rows, sums.formula(chamber, report)


def chamber_reporter(sums: ChamberSums, runner: Runner) -> Report:
    """Refuse formulas that are too long, and return what hears of the work on the others."""
    plan = writing_plan(sums.monomials)
    admitted(plan, runner)
    return reporter(runner, plan.size)


def _suits_series(addend: RegionSum, polytope: MovingPolytope) -> bool:
    forms = *addend.region.equations, *addend.region.inequalities
    return (
        polytope.coset.dimension == 1
        and polytope.dimension >= _SERIES_DIMENSION
        and addend.weight.keys() == {()}
        and all(abs(a) <= _SERIES_COEFFICIENT for form in forms for _, a in form.entries)
    )


def _apex(polytope: MovingPolytope) -> int | None:
    """Return the q of the lattice point that lies on all facets, if there is one."""
    common = orthogonal(polytope.solid.dimension + 1, polytope.solid.rows)
    return common[0][1] if len(common) == 1 and common[0][0] == 1 else None


def _by_series(
    addend: RegionSum, polytope: MovingPolytope, apex: int, runner: Runner
) -> tuple[list[AffineRow], StepPolynomial]:
    """The sections of a cone are the dilations of one polytope, by t = ±(q − apex)."""
    _, (_, *step) = polytope.coset.basis.tolist()
    for sign in (1, -1):
        section = addend.region.less(0, {}).where(
            Form(((k, 1),), -sign * int(x)) for k, x in enumerate(step)
        )
        if not (support := support_of(section)).empty:
            break
    series, terms = admitted(ehrhart.series(support), runner), []
    for order, wave in series.waves.items():
        for s, polynomial in enumerate(wave):
            own = StepPolynomial.indicator([-s * series.stride, 1], order * series.stride)
            terms.append(own * _in_one(polynomial) * addend.weight[()])
    t = [-sign * apex, sign]
    return [t], StepPolynomial.sum(1, terms).substituted(fmpz_mat([[1, t[0]], [0, t[1]]])).reduced()


def _in_one(polynomial: fmpq_poly) -> StepPolynomial:
    coefficients: dict[tuple[int], fmpq] = {(k,): c for k, c in enumerate(polynomial.coeffs()) if c}
    return StepPolynomial(1, [((), ring(1).from_dict(coefficients))])
