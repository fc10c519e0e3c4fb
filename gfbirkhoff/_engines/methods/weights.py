"""The number of lattice points of each weight, as a product over the blocks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import mul

from flint import fmpz_mpoly_ctx

from ..._geometry.block import Block
from ..._geometry.frames import frame_of, weigh
from ..._geometry.points import block_points
from ..._geometry.simplex import least_weight
from ..._geometry.support import Factor, Support
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, ready
from ..cones.bounds import most_points
from ..cones.cone_sum import cone_effort
from ..cones.weight_sum import distribution
from ..counting.counts import weighted_plans
from .ehrhart import block_value, for_each
from .enumeration import over_points, point_seconds

Distribution = dict[int, int]


def weight_counts(
    support: Support, weights: Mapping[int, int], dilation: int
) -> Plan[Distribution]:
    if support.empty:
        return ready({})
    lengths: dict[tuple[Block, tuple[int, ...], int], tuple[int, int]] = {}

    def key(factor: Factor) -> tuple[Block, tuple[int, ...], int]:
        return factor.block, _on_arcs(factor, weights), dilation * factor.scale

    def plan(own: tuple[Block, tuple[int, ...], int]) -> Plan[Distribution]:
        result, lengths[own] = _block_counts(*own)
        return result

    def multiplied(parts: list[Distribution]) -> Distribution:
        # A sparse product, since the weights may be far apart.
        ring = fmpz_mpoly_ctx.get(("q", 1))
        least = dilation * _fixed_weight(support, weights)
        product = ring.constant(1)
        for part in parts:
            own = min(part)
            least += own
            product *= ring.from_dict({(weight - own,): count for weight, count in part.items()})
        return {least + int(power): int(count) for (power,), count in product.terms()}

    whole = for_each(support, key, plan).then(multiplied)
    shapes = [lengths.get(key(factor), (1, 0)) for factor in support.factors]
    stride = math.gcd(*(step for _, step in shapes)) or 1
    dense = 1 + sum((length - 1) * step for length, step in shapes) // stride
    terms = saturated(min(dense, math.prod(length for length, _ in shapes)))
    if terms * costs.SYMPY_TERM > whole.seconds:
        whole = replace(whole, size=f"up to {amount(terms)} terms")
    return replace(
        whole,
        seconds=whole.seconds + terms * costs.SYMPY_TERM,
        memory=whole.memory + terms * costs.SYMPY_TERM_BYTES,
    )


def joint_counts(
    support: Support, statistics: Sequence[Mapping[int, int]], dilation: int
) -> Plan[dict[tuple[int, ...], int]]:
    """Plan the number of lattice points for each tuple of their weights under several statistics.

    The weights are the digits of a single one, in a mixed radix (Kronecker's substitution).
    """
    ranges = [weight_range(support, weights, dilation) for weights in statistics[:-1]]
    combined, unit, offset = Counter[int](), 1, 0
    for weights, (low, high) in zip(statistics, [*ranges, (0, 0)], strict=True):
        combined.update({coordinate: unit * weight for coordinate, weight in weights.items()})
        offset, unit = offset + unit * low, unit * (high - low + 1)

    def digits(weight: int) -> tuple[int, ...]:
        rest, found = weight - offset, []
        for low, high in ranges:
            rest, digit = divmod(rest, high - low + 1)
            found.append(low + digit)
        return *found, rest

    counts = weight_counts(support, combined, dilation)
    return counts.then(lambda found: {digits(weight): count for weight, count in found.items()})


def weight_range(support: Support, weights: Mapping[int, int], dilation: int) -> tuple[int, int]:
    """Return the least and the greatest weight of a lattice point."""
    low = high = _fixed_weight(support, weights)
    for factor in support.factors:
        if any(own := _on_arcs(factor, weights)):
            low += factor.scale * least_weight(factor.block, own)
            high -= factor.scale * least_weight(factor.block, [-weight for weight in own])
    return dilation * low, dilation * high


def _fixed_weight(support: Support, weights: Mapping[int, int]) -> int:
    return sum(weights.get(k, 0) * value for k, value in support.fixed.items())


def _on_arcs(factor: Factor, weights: Mapping[int, int]) -> tuple[int, ...]:
    own = [weights.get(coordinate, 0) for coordinate in factor.coordinates]
    slack = [0] * (len(factor.block.arcs) - len(own))
    return *own, *slack


def _block_counts(
    block: Block, weights: tuple[int, ...], dilation: int
) -> tuple[Plan[Distribution], tuple[int, int]]:
    """Return the plan, with a bound on its number of weights and the step between them."""
    start, steps = weigh(block, frame_of(block, block.start_tree), weights)
    start, stride = start * dilation, math.gcd(*steps)
    if stride == 0 or dilation == 0:
        return block_value(block, dilation).then(lambda count: {start: count}), (1, 0)
    # The weight is start + stride·⟨reduced, x⟩, where `reduced` is 0 on the start tree.
    on_chords = dict(zip(block.chords, steps, strict=True))
    reduced = tuple(on_chords.get(arc, 0) // stride for arc in range(len(block.arcs)))
    low = dilation * least_weight(block, reduced)
    high = -dilation * least_weight(block, [-weight for weight in reduced])
    span, points = range(low, high + 1), most_points(block, dilation)

    least, most = start + stride * low, start + stride * high

    def by_cones() -> Plan[Distribution]:
        return distribution(block, reduced, dilation, span).then(partial(_placed, least, stride))

    candidates = [
        Candidate("roots of unity", partial(_by_counting, block, weights, dilation, least, most)),
        Candidate("cones", by_cones, cone_effort(block)),
    ]
    # Weights so far apart leave most coefficients 0, and interpolation would compute them all.
    if high - low >= points:
        by_points = partial(_by_points, block, weights, dilation, points)
        candidates.append(Candidate("lattice points", by_points))
    return cheapest("a weight polynomial", candidates), (min(high - low + 1, points), stride)


def _placed(least: int, stride: int, counts: list[int]) -> Distribution:
    return {least + stride * k: count for k, count in enumerate(counts) if count}


def _by_counting(
    block: Block, weights: tuple[int, ...], dilation: int, least: int, most: int
) -> Iterator[Plan[Distribution]]:
    """Simplify the weights only in ways that keep their symmetry."""
    if not block.is_bipartite:
        return
    lightest = {
        tail: min(weights[arc] for arc in block.incident[tail]) for tail in set(block.tails)
    }
    raised = [weight - lightest[tail] for weight, tail in zip(weights, block.tails, strict=True)]
    stride = math.gcd(*raised)
    start = dilation * sum(weight * block.supply[tail] for tail, weight in lightest.items())
    span = range((least - start) // stride, (most - start) // stride + 1)
    for plan in weighted_plans(block, [weight // stride for weight in raised], dilation, span):
        yield plan.then(partial(_placed, least, stride))


def _by_points(
    block: Block, weights: tuple[int, ...], dilation: int, points: int
) -> Plan[Distribution]:
    def tallied(flows: Iterator[Sequence[int]]) -> Distribution:
        return Counter(sum(map(mul, weights, flow)) for flow in flows)

    flows, seconds = partial(block_points, block, dilation), point_seconds(len(block.arcs))
    return over_points(flows, tallied, points, seconds, is_bound=True)
