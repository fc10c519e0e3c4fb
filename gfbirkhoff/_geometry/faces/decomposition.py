"""Writes a point of a polytope as a mean of at most d + 1 vertices, as Carathéodory did.

Take a vertex of the least face that holds the point, and subtract as much of it as leaves no slack
negative. One more slack is then 0, so what is left lies in a smaller face. On B_n that vertex is a
perfect matching among the positive entries, and this is Birkhoff and von Neumann's decomposition.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from ..blocks import Entries
from ..form import over_common_denominator
from ..support import Factor, Support

# An integer or a fraction.
Number = Any


def decomposition(
    support: Support, point: Sequence[Fraction]
) -> Iterator[tuple[Fraction, Entries]]:
    """Yield each weight and its vertex. The point must lie in the polytope.

    The blocks' own weights each divide the unit interval, and all their cuts together divide it
    for the product.
    """
    scaled, whole = over_common_denominator(point)
    # Each block's vertices come with weights that add up to this multiple of the denominator.
    scale = math.lcm(*(factor.scale for factor in support.factors))
    streams = [_of_factor(factor, support, scaled, whole, scale) for factor in support.factors]
    current, left = [next(stream) for stream in streams], whole * scale
    while left:
        weight = min((own for own, _ in current), default=left)
        vertex = dict(support.fixed)
        for _, entries in current:
            vertex.update({k: support.fixed.get(k, 0) + entry for k, entry in entries.items()})
        yield Fraction(weight, whole * scale), vertex
        if left := left - weight:
            current = [
                (own - weight, entries) if own > weight else next(stream)
                for (own, entries), stream in zip(current, streams, strict=True)
            ]


def _of_factor(
    factor: Factor, support: Support, scaled: Sequence[int], whole: int, scale: int
) -> Iterator[tuple[Number, Entries]]:
    """Yield the weights and the vertices for one block, for the point scaled/whole."""
    block, coordinates = factor.block, factor.coordinates
    slacks = [
        scale // factor.scale * form._replace(constant=whole * form.constant).at(scaled)
        for form in factor.slack_forms(support.fixed)
    ]
    left: Number = whole * scale
    tight = [i for i, slack in enumerate(slacks) if not slack]
    finder = block.descent(tight)
    while left:
        vertex, own = finder.vertex(tight)
        shares = (slacks[i] if k == 1 else Fraction(slacks[i], k) for i, k in own.items())
        weight = min(shares, default=left)
        entries = ((i, entry) for i, entry in vertex.items() if i < len(coordinates))
        yield weight, {coordinates[i]: factor.scale * entry for i, entry in entries}
        for i, amount in own.items():
            slacks[i] -= weight * amount
        left, tight = left - weight, [i for i in own if not slacks[i]]
