"""The counts of a linear block: at one t, and as a whole series.

The sum over characters suits small indices, and Barvinok's decomposition large ones. A count by
partial sums uses no cone, and suits small dilations.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias, TypeVar

from flint import fmpq, fmpq_poly

from ..._geometry.blocks import Block
from ..._geometry.faces.lattice import Incidence
from ..._geometry.linear.block import LinearBlock
from ..._geometry.linear.frames import INDEX
from ..._geometry.walk import Walk
from ..._runtime import costs
from ..._runtime.limits import HUGE, amount, saturated
from ..._runtime.planner import Candidate, cheapest, seconds_to_beat
from ..._runtime.plans import Plan, deferred, is_refused, ready, unless_refused
from ..._runtime.resumption import resuming
from ..._runtime.runner import Runner
from ..cones.bounds import count_bits
from ..cones.characters import divisors
from ..cones.cone_sum import cone_effort
from ..cones.periods import denominators, likely_denominators, with_period
from ..cones.todd_sum import ehrhart_values, rational_volume
from ..cones.wave_sum import WaveRequest, Waves, waves
from ..counting.interpolation import through
from ..counting.partial_sums import PartialSums
from ..counting.point_count import counted
from .enumeration import probing_seconds
from .series import Poles, Series, checked, degree_of
from .triangulation import by_triangulation, primal_series, primal_volume

T = TypeVar("T")

# Plans a formula for the counts of a block, as a function of t.
CountFormula: TypeAlias = Callable[[Block], Plan[Callable[[int], int]]]
# Plans the counts at the dilations stride·s, for a range of s. It is told a period in s.
Values: TypeAlias = Callable[[LinearBlock, int, range], Plan[list[int]]]
# Pairs of the number of a request and its multiple.
Multiples: TypeAlias = Sequence[tuple[int, int]]

# Past this degree of the denominator, the partial fractions of a series take seconds.
_SHORT_DEGREE = 3000
# Up to this degree, a series is still better than very many cones for each value.
_LONG_DEGREE = 100_000
_COUNT: list[WaveRequest] = [(0, ())]


def unless_too_many_bases(blocks: Iterable[Block], plan: Callable[[], Plan[T]]) -> Plan[T]:
    """Make a plan that walks over these blocks, unless the number of bases alone rules it out."""
    for walk in (block.solid_walk for block in blocks if not block.is_unimodular):
        if is_refused(seconds := _bases_seconds(walk)):
            return deferred(plan, seconds, str(walk.size))
    return plan()


def _bases_seconds(walk: Walk) -> float:
    return walk.size.terms * walk.frame_length * costs.COMPILED_BASIS_ENTRY


def linear_value(block: LinearBlock, t: int) -> Plan[int]:
    """Plan the quasi-polynomial's value, for either sign of t."""

    def from_series(block: LinearBlock, incidence: Incidence, rival: float) -> Plan[int]:
        return primal_series(block, incidence, rival).then_plan(
            lambda series: series.planned_value(t)
        )

    primal = by_triangulation(block, from_series)
    return cheapest(
        "a count", [*_values_without_cones(block, t), *primal, *_values_by_walks(block, t)]
    )


def _values_without_cones(block: LinearBlock, t: int) -> Iterator[Candidate[int]]:
    def by_listing() -> Iterator[Plan[int]]:
        if t % block.stride:
            yield ready(0)
        elif block.is_searchable:
            yield counted(block, abs(t), t < 0, probing_seconds()).then(_sign(block, t).__mul__)

    entries = sum(len(form.entries) for form in (*block.equations, *block.inequalities))
    yield Candidate(
        "partial sums", partial(_partial_sums, block, t), entries * costs.ESTIMATING_CONES
    )
    yield Candidate("lattice points", by_listing, block.search_effort)


def linear_value_by_cones(block: LinearBlock, t: int) -> Plan[int]:
    return cheapest("a count", _values_by_walks(block, t))


def _values_by_walks(block: LinearBlock, t: int) -> Iterator[Candidate[int]]:
    def by_characters() -> Plan[int]:
        if t % block.stride:
            return ready(0)
        plan = waves(block, count_bits(block, t), _COUNT)
        return plan.then(lambda found: found[0].modulus.lift(found[0].at(t // block.stride)))

    def by_cones() -> Plan[int]:
        return ready(0) if t % block.stride else ehrhart_values(block, [t]).then(sum)

    return _by_walks(block, by_characters, by_cones)


def _by_walks(
    block: LinearBlock, by_characters: Callable[[], Plan[T]], by_cones: Callable[[], Plan[T]]
) -> Iterator[Candidate[T]]:
    def guarded(plan: Callable[[], Plan[T]]) -> Plan[T]:
        """The survey of the bases may miss most of them where a vertex lies on very many facets."""
        made = unless_too_many_bases([block], plan)
        if incidence := block.incidence_within(0):
            missed = incidence.least_bases / block.solid_walk.size.terms
            return replace(made, seconds=made.seconds * max(1.0, missed))
        return made

    def unless_slow_to_estimate() -> Iterator[Plan[T]]:
        walk = block.solid_walk
        is_open = walk.size.terms < HUGE and not (resuming() or is_refused(_bases_seconds(walk)))
        if not (is_open and block.walk().reducing_seconds > seconds_to_beat()):
            yield guarded(by_cones)

    yield Candidate("characters", partial(guarded, by_characters), block.bases_effort)
    yield Candidate("cones", unless_slow_to_estimate, cone_effort(block))


def cheapest_volume(block: LinearBlock) -> Plan[fmpq]:
    by_cones = Candidate("cones", partial(volume_by_cones, block), block.bases_effort)
    return cheapest("a volume", [*by_triangulation(block, primal_volume), by_cones])


def volume_by_cones(block: LinearBlock) -> Plan[fmpq]:
    plan = partial(with_period, [block], partial(rational_volume, block))
    return unless_too_many_bases([block], plan)


def linear_constituent(block: LinearBlock, period: int, t: int) -> Plan[fmpq_poly]:
    """Plan the polynomial for the residue class of t, given a dilation with lattice vertices."""
    if t % block.stride:
        return ready(fmpq_poly())
    first = t % period - block.dimension // 2 * period
    dilations = range(first, first + period * (block.dimension + 1), period)
    return ehrhart_values(block, dilations).then(lambda values: through(values, first, period))


def cheapest_series(block: LinearBlock) -> Plan[Series]:
    return cheapest("a series", [*by_triangulation(block, primal_series), *_series_by_walks(block)])


def series_by_cones(block: LinearBlock) -> Plan[Series]:
    return cheapest("a series", _series_by_walks(block))


def _series_by_walks(block: LinearBlock) -> Iterator[Candidate[Series]]:
    """Offer the series by characters, and by Barvinok's cones for each residue class."""

    def by_characters() -> Plan[Series]:
        plan = exact_series(block, _COUNT, [[(0, 1)]], partial(count_bits, block))
        return plan.then(lambda found: checked(found[0]))

    by_classes = partial(_series_from, _by_residue_classes, block)
    return _by_walks(block, by_characters, by_classes)


def series_by_counts(block: LinearBlock) -> Plan[Series]:
    return _series_from(_without_cones, block)


def series_by_formula(formula: CountFormula, block: LinearBlock) -> Plan[Series]:
    def values(block: LinearBlock, period: int, window: range) -> Plan[list[int]]:
        plan = formula(block).then(lambda count: [count(block.stride * s) for s in window])
        return replace(plan, seconds=plan.seconds * (1 + saturated(window.stop) / 25))

    return _series_from(values, block)


def exact_series(
    block: LinearBlock,
    requests: Sequence[WaveRequest],
    combinations: Sequence[Multiples],
    bits_at: Callable[[int], int],
    size: int | None = None,
) -> Plan[list[Series]]:
    """Plan the series of combinations of sums over characters, whose values at ±t have these bits.

    A denominator of the degree N is settled by N values, which are taken around 0. Only the walk
    shows what N is, so `size` guesses it. Should that leave too few primes, the walk is repeated.
    """

    def bits(size: int) -> int:
        return bits_at(block.stride * (size // 2 + 1))

    def lifted(found: list[Waves]) -> Plan[list[Series]]:
        poles: dict[int, int] = {}
        for n, k in (pair for each in found for pair in each.poles.items()):
            poles[n] = max(k, poles.get(n, 0))
        modulus, size = found[0].modulus, degree_of(poles)
        if bits(size) > modulus.bits:
            return exact_series(block, requests, combinations, bits_at, size)
        window = range(-(size // 2), size - size // 2)
        seconds = 2 * sum(poles.values()) * len(found) * modulus.product_seconds

        def run(runner: Runner) -> list[Series]:
            rows = [[each.at(s) for each in found] for s in runner.track(window, seconds)]
            columns = ([sum(row[k] * a for k, a in own) for row in rows] for own in combinations)
            values = (list(map(modulus.lift, column)) for column in columns)
            return [Series.from_values(each, window.start, poles, block.stride) for each in values]

        return Plan(run, size * seconds, f"a denominator of the degree {size:,}")

    return waves(block, bits(size or likely_degree(block)), requests).then_plan(lifted)


def likely_degree(block: LinearBlock) -> int:
    """Guess a bound on the degree of the series' denominator."""
    return (block.dimension + 1) * sum({frame[INDEX] for frame in block.solid_walk.samples})


def has_short_series(block: Block, many_cones: float = math.inf) -> bool:
    """Guess whether a block's waves are few and short enough to be listed.

    They may be longer if the block has more than so many unimodular cones.
    """
    if not isinstance(block, LinearBlock):
        return True
    degree = (block.dimension + 1) * sum(likely_denominators(block))
    if degree <= _SHORT_DEGREE or many_cones == math.inf:
        return degree <= _SHORT_DEGREE
    cones = block.walk().steady_size.terms
    return cones > many_cones and (degree <= _LONG_DEGREE or cones >= HUGE)


def _series_from(values: Values, block: LinearBlock) -> Plan[Series]:
    """Plan the series from values around 0. Each pole's order divides a vertex's denominator."""

    def plan(found: list[int]) -> Plan[Series]:
        least = saturated(max(found)) * costs.MODULAR_PRODUCT
        return unless_refused(
            partial(fitted, found), least, f"{amount(saturated(max(found)))} counts"
        )

    def fitted(found: list[int]) -> Plan[Series]:
        poles: Poles = {n: block.dimension + 1 for q in found for n in divisors(q)}
        size = degree_of(poles) + 1
        window = range(-(size // 2), size - size // 2)
        counts = values(block, math.lcm(*found), window)
        return counts.then(
            lambda each: checked(Series.from_values(each, window.start, poles, block.stride))
        )

    def whole() -> Plan[Series]:
        return denominators(block).then_plan(plan, plan(likely_denominators(block)))

    return whole() if block.known_vertices else unless_too_many_bases([block], whole)


def _by_residue_classes(block: LinearBlock, period: int, window: range) -> Plan[list[int]]:
    count = window.stop - window.start

    def of_class(k: int) -> Plan[list[int]]:
        return ehrhart_values(block, [block.stride * s for s in window[k::period]])

    def run(runner: Runner) -> list[int]:
        classes = [of_class(k).run(runner) for k in range(min(period, count))]
        return [classes[k % period][k // period] for k in range(count)]

    one = of_class(0)
    return replace(one, run=run, seconds=one.seconds * saturated(min(period, count)))


def _without_cones(block: LinearBlock, period: int, window: range) -> Plan[list[int]]:
    def value(s: int) -> Plan[int]:
        return cheapest("a count without cones", _values_without_cones(block, block.stride * s))

    def run(runner: Runner) -> list[int]:
        return [value(s).run(runner) for s in window]

    last = value(window[-1])
    seconds = saturated(window.stop) * (last.seconds / 2 + costs.PLANNING / 50)
    return Plan(run, seconds, last.size, last.memory)


def _sign(block: LinearBlock, t: int) -> int:
    """By reciprocity, the value at a negative t is this times the number of interior points."""
    return -1 if t < 0 and block.dimension % 2 else 1


def _partial_sums(block: LinearBlock, t: int) -> Plan[int]:
    return PartialSums(block, abs(t), interior=t < 0).plan().then(_sign(block, t).__mul__)
