"""Proven bounds, in bits, which settle how many primes a sum needs.

The chords of a spanning tree are coordinates on a block's lattice, and those that leave one
node sum to at most its throughput. So the block lies in a product of simplices.
"""

from __future__ import annotations

import math
from collections import Counter

from ..._geometry.block import Block


def volume_bits(block: Block) -> int:
    """Bound the normalized volume."""
    bits = factorial_bits(block.dimension)
    for side, dimension in _simplices(block):
        bits += dimension * math.log2(side) - factorial_bits(dimension)
    return math.ceil(bits) + 1


def coefficient_bits(block: Block, depth: int) -> int:
    """Bound d! times each Ehrhart coefficient down to that of t^(d − depth).

    d!·e(t) is a sum of as many products of d factors t + r, |r| <= d, as the normalized volume.
    """
    d = block.dimension
    return volume_bits(block) + math.ceil(min(2 * depth * math.log2(d), factorial_bits(d + 1)))


def count_bits(block: Block, dilation: int) -> int:
    """Bound |e(dilation)|, for either sign."""
    bits = sum(
        dimension * math.log2(2 * abs(dilation) * side + dimension + 1)
        - dimension
        - factorial_bits(dimension)
        for side, dimension in _simplices(block)
    )
    return max(0, math.ceil(bits)) + 1


def most_points(block: Block, dilation: int) -> int:
    """Bound e(dilation) for a dilation that is not negative, more tightly than `count_bits`."""
    return math.prod(math.comb(dilation * side + k, k) for side, k in _simplices(block))


def factorial_bits(n: int) -> float:
    return math.lgamma(n + 1) / math.log(2)


def _simplices(block: Block) -> list[tuple[int, int]]:
    chords = Counter(block.tails[arc] for arc in block.chords)
    return [(block.throughput[node], dimension) for node, dimension in chords.items()]
