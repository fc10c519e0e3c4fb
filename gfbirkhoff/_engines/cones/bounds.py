"""Proven bounds, in bits, which settle how many primes a sum needs.

Each comes from the product of simplices that holds the block.
"""

from __future__ import annotations

import math

from ..._geometry.blocks import Block


def volume_bits(block: Block) -> int:
    """Bound the normalized volume."""
    bits = factorial_bits(block.dimension)
    for side, dimension in block.simplices:
        bits += dimension * math.log2(math.ceil(side)) - factorial_bits(dimension)
    return math.ceil(bits) + 1


def coefficient_bits(block: Block, depth: int) -> int:
    """Bound d! times each Ehrhart coefficient down to that of t^(d − depth).

    d!·e(t) is a sum of as many products of d factors t + r, |r| <= d, as the normalized volume.
    """
    d = block.dimension
    return volume_bits(block) + math.ceil(min(2 * depth * math.log2(d), factorial_bits(d + 1)))


def count_bits(block: Block, dilation: int) -> int:
    """Bound |e(dilation)|, for either sign."""
    if not block.is_unimodular:
        # By reciprocity, a negative dilation counts some of the points of the positive one.
        return block.most_points(abs(dilation)).bit_length()
    bits = sum(
        dimension * math.log2(2 * abs(dilation) * side + dimension + 1)
        - dimension
        - factorial_bits(dimension)
        for side, dimension in block.simplices
    )
    return max(0, math.ceil(bits)) + 1


def factorial_bits(n: int) -> float:
    return math.lgamma(n + 1) / math.log(2)
