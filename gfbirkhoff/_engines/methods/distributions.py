"""The number of a block's lattice points of each weight, for a dilation that is not 0."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import mul

from ..._geometry.frames import frame_of, weigh
from ..._geometry.linear.block import LinearBlock
from ..._geometry.network_block import NetworkBlock
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, ready
from ..cones.cone_sum import cone_effort
from ..cones.weight_sum import distribution
from ..counting.counts import weighted_plans
from .enumeration import over_points, point_seconds, probing_seconds
from .linear_counts import linear_value, unless_too_many_bases
from .network_counts import network_value

Distribution = dict[int, int]
# The plan, with a bound on its number of weights and the step between them.
Spread = tuple[Plan[Distribution], tuple[int, int]]


def linear_distribution(block: LinearBlock, weights: tuple[int, ...], t: int) -> Spread:
    low = math.ceil(t * block.least(weights))
    high = math.floor(-t * block.least([-weight for weight in weights]))
    if low >= high:
        counts = linear_value(block, t) if low == high else ready(0)
        return counts.then(lambda count: {low: count} if count else {}), (1, 0)

    def by_cones() -> Plan[Distribution]:
        if t % block.stride:
            return ready({})
        return distribution(block, weights, t, range(low, high + 1)).then(partial(_placed, low, 1))

    def by_points(count: int) -> Plan[Distribution]:
        return _by_points(
            partial(block.points, t),
            weights,
            count,
            block.search_size(t, False, probing_seconds()).seconds,
        )

    def written(count: int) -> Plan[Distribution]:
        plan, terms = best(count), saturated(min(high - low + 1, count))
        seconds, memory = terms * costs.SYMPY_TERM, terms * costs.SYMPY_TERM_BYTES
        size = f"up to {amount(terms)} terms" if seconds > plan.seconds else plan.size
        return replace(plan, seconds=plan.seconds + seconds, memory=plan.memory + memory, size=size)

    def best(count: int) -> Plan[Distribution]:
        candidates = [
            Candidate("lattice points", partial(by_points, count)),
            Candidate(
                "cones", partial(unless_too_many_bases, [block], by_cones), cone_effort(block)
            ),
        ]
        return cheapest("a weight polynomial", candidates) if count else ready({})

    # The count comes first, and only that tells how many terms the result may have.
    return linear_value(block, t).then_plan(written), (1, 1)


def network_distribution(block: NetworkBlock, weights: tuple[int, ...], dilation: int) -> Spread:
    start, steps = weigh(block, frame_of(block, block.start_tree), weights)
    start, step = start * dilation, math.gcd(*steps)
    if step == 0:
        return network_value(block, dilation).then(lambda count: {start: count}), (1, 0)
    # The weight is start + step·⟨reduced, x⟩, where `reduced` is 0 on the start tree.
    on_chords = dict(zip(block.chords, steps, strict=True))
    reduced = tuple(on_chords.get(arc, 0) // step for arc in range(len(block.arcs)))
    low = dilation * block.least(reduced)
    high = -dilation * block.least([-weight for weight in reduced])
    span, points = range(low, high + 1), block.most_points(dilation)

    least, most = start + step * low, start + step * high

    def by_cones() -> Plan[Distribution]:
        return distribution(block, reduced, dilation, span).then(partial(_placed, least, step))

    candidates = [
        Candidate("roots of unity", partial(_by_counting, block, weights, dilation, least, most)),
        Candidate("cones", by_cones, cone_effort(block)),
    ]
    # Weights so far apart leave most coefficients 0, and interpolation would compute them all.
    if high - low >= points:
        by_points = partial(_by_points, partial(block.points, dilation), weights, points)
        candidates.append(Candidate("lattice points", by_points))
    return cheapest("a weight polynomial", candidates), (min(high - low + 1, points), step)


def _placed(least: int, step: int, counts: list[int]) -> Distribution:
    return {least + step * k: count for k, count in enumerate(counts) if count}


def _by_counting(
    block: NetworkBlock, weights: tuple[int, ...], dilation: int, least: int, most: int
) -> Iterator[Plan[Distribution]]:
    """Simplify the weights only in ways that keep their symmetry."""
    if not block.is_bipartite:
        return
    lightest = {
        tail: min(weights[arc] for arc in block.incident[tail]) for tail in set(block.tails)
    }
    raised = [weight - lightest[tail] for weight, tail in zip(weights, block.tails, strict=True)]
    step = math.gcd(*raised)
    start = dilation * sum(weight * block.supply[tail] for tail, weight in lightest.items())
    span = range((least - start) // step, (most - start) // step + 1)
    for plan in weighted_plans(block, [weight // step for weight in raised], dilation, span):
        yield plan.then(partial(_placed, least, step))


def _by_points(
    points: Callable[[], Iterator[Sequence[int]]],
    weights: tuple[int, ...],
    most: int,
    searching: float = 0.0,
) -> Plan[Distribution]:
    def tallied(listed: Iterator[Sequence[int]]) -> Distribution:
        return Counter(sum(map(mul, weights, point)) for point in listed)

    return over_points(
        points, tallied, most, point_seconds(len(weights)), is_bound=True, searching=searching
    )
