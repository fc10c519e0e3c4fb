"""The number of lattice points of each weight, as a product over the blocks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from flint import fmpz_mpoly_ctx

from ..._geometry.blocks import Block
from ..._geometry.inspection import least_value
from ..._geometry.support import Factor, Support
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import Plan, ready
from .distributions import Distribution
from .kinds import kind_of
from .products import for_each


def weight_counts(
    support: Support, weights: Mapping[int, int], dilation: int
) -> Plan[Distribution]:
    if support.empty:
        return ready({})
    lengths: dict[tuple[Block, tuple[int, ...], int], tuple[int, int]] = {}

    def key(factor: Factor) -> tuple[Block, tuple[int, ...], int]:
        return factor.block, factor.weights(weights), dilation * factor.scale

    def plan(own: tuple[Block, tuple[int, ...], int]) -> Plan[Distribution]:
        block, own_weights, t = own
        if not t:
            return ready({0: 1})
        result, lengths[own] = kind_of(block).distribution(block, own_weights, t)
        return result

    def multiplied(parts: list[Distribution]) -> Distribution:
        if not all(parts):
            return {}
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
    common = math.gcd(*(step for _, step in shapes)) or 1
    dense = 1 + sum((length - 1) * step for length, step in shapes) // common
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
    """Return integers between which the weight of each lattice point lies."""
    low = least_value(support, weights)
    high = -least_value(support, {k: -weight for k, weight in weights.items()})
    return math.floor(dilation * low), math.floor(dilation * high)


def _fixed_weight(support: Support, weights: Mapping[int, int]) -> int:
    return sum(weights.get(k, 0) * value for k, value in support.fixed.items())
