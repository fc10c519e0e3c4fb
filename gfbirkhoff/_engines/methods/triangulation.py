"""The series and the volume of a block, from a triangulation of the block itself."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from flint import fmpq, fmpz_poly

from ..._geometry.blocks import Block
from ..._geometry.faces.lattice import Incidence
from ..._geometry.linear.block import LinearBlock, block_of
from ..._geometry.linear.tableau import check_tableau_size
from ..._geometry.system import as_system
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, seconds_to_beat
from ..._runtime.plans import Plan, ready, unless_refused
from ..._runtime.resumption import resuming
from ..cones.characters import divisors
from ..cones.cone_sum import cone_effort
from ..simplices.estimates import pulled
from ..simplices.pulling import Pulling
from .series import Series, checked

T = TypeVar("T")

# The planner first looks for the vertices for this share of the time that the estimates of the
# walks take. Later it looks for this share of the best plan, and never for longer than this.
_FIRST_SHARE, _LATER_SHARE, _LONGEST_SEARCH = 0.25, 0.03, 1.0
# A run that resumes must surely find them, if the first run did.
_RESUMED_SEARCH = 3 * _LONGEST_SEARCH


def triangulated(plan: Callable[[LinearBlock, Incidence], Plan[T]], block: LinearBlock) -> Plan[T]:
    """Plan to find the vertices, however long that takes, and then the job that needs them."""
    if not block.dimension:
        return plan(block, Incidence(0, [next(block.vertices())], [0], 0))
    if incidence := block.incidence_within(_LONGEST_SEARCH):
        return plan(block, incidence)
    return block.vertex_search.plan().then_plan(partial(plan, block))


def by_triangulation(
    block: LinearBlock, plan: Callable[[LinearBlock, Incidence, float], Plan[T]]
) -> list[Candidate[T]]:
    """Offer the job once, and as early as its estimate is worth its time.

    It comes first if a short estimate shows it to be quicker than to survey the bases. Else it
    comes after that survey, or if the vertices are slow to find, after all other ways.
    """
    is_offered = False

    def within(seconds: float, most: float = math.inf) -> Iterator[Plan[T]]:
        nonlocal is_offered
        if not is_offered and (incidence := block.incidence_within(seconds)):
            made = plan(block, incidence, _FIRST_SHARE * most)
            if is_offered := made.seconds <= most:
                yield made

    def last() -> Iterator[Plan[T]]:
        if resuming():
            return within(_RESUMED_SEARCH)
        return within(min(_LATER_SHARE * seconds_to_beat(), _LONGEST_SEARCH))

    survey = block.bases_effort
    first = min(_FIRST_SHARE * survey, _LONGEST_SEARCH / 2)
    return [
        Candidate("triangulation", partial(within, first, survey), first),
        Candidate("triangulation", partial(within, first), survey * 1.01),
        Candidate("triangulation", last, cone_effort(block) * 1.01),
    ]


def triangulated_coefficients(network: Block, depth: int) -> Plan[list[fmpq]]:
    """Plan the top coefficients of a network's polynomial, with its block as a linear system."""
    system, d = as_system(network.constraints), network.dimension
    check_tableau_size(network.width, len(system.equations) + len(system.inequalities))
    block = block_of(network.width, system.equations, system.inequalities)
    assert block is not None
    if not depth:
        return triangulated(primal_volume, block).then(lambda volume: [volume])
    whole = triangulated(primal_series, block).then(lambda series: series.constituent(0))
    return whole.then(lambda polynomial: [polynomial[d - j] for j in range(depth + 1)])


def primal_volume(block: LinearBlock, incidence: Incidence, rival: float = math.inf) -> Plan[fmpq]:
    """Dilate the block until its vertices are lattice points, and add up the simplices' indices."""
    if not (d := block.dimension):
        return ready(fmpq(1))
    job = Pulling.of(block, incidence)
    period = math.lcm(*(ray[0] for ray in job.vertices))
    vertices = tuple(
        (1, *(entry * (period // ray[0]) for entry in ray[1:])) for ray in job.vertices
    )
    forms = tuple((period * form[0], *form[1:]) for form in job.facets)
    scale = math.factorial(d) * (period * block.stride) ** d
    return pulled(replace(job, vertices=vertices, facets=forms, is_series=False), rival).then(
        lambda found: fmpq(found[1][0], scale)
    )


def primal_series(
    block: LinearBlock, incidence: Incidence, rival: float = math.inf
) -> Plan[Series]:
    if not block.dimension:
        return ready(Series(fmpz_poly([1]), {1: 1}, block.stride))
    job = Pulling.of(block, incidence)
    # Each class is brought to the common denominator, whose degree is at most this.
    degree = saturated(sum(job.degrees.elements()))
    classes = min(job.class_count, len(job.vertices) ** 2)
    adding = saturated(degree * classes * job.rank * costs.SERIES_COEFFICIENT / 10)
    size = f"a denominator of the degree {amount(degree)}"

    def plan() -> Plan[Series]:
        like = Plan(ready(Series(fmpz_poly(), {})).run, adding, size, 100 * degree)
        return pulled(job, rival).then_plan(
            lambda found: replace(like, run=lambda runner: _added(*found, block.stride)), like
        )

    return unless_refused(plan, adding, size, job.room_memory)


def _added(job: Pulling, totals: Counter[int], stride: int) -> Series:
    """Add the fractions of all classes."""
    numerators: dict[int, dict[int, int]] = defaultdict(dict)
    for slot, count in totals.items():
        numerators[slot // job.length][slot % job.length] = count
    fractions = []
    for own_class, counts in numerators.items():
        poles = Counter[int]()
        for degree, unit in job.class_of.items():
            if times := own_class // unit % (job.degrees[degree] + 1):
                poles.update(dict.fromkeys(divisors(degree), times))
        fractions.append((fmpz_poly([counts.get(k, 0) for k in range(max(counts) + 1)]), poles))
    return checked(Series.of_sum(fractions, stride))
