"""The weights of a term's apex and rays, modulo primes. `term_kernel.py` has the twin."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from ..._geometry.tree_walk import TreeWalk
from ..._geometry.walk import Walk
from ..modular.primes import Modulus

# The kernels look up the inverses of the integers below this, and compute those of others.
_LISTED_INVERSES = 65


class Weighed(NamedTuple):
    """The apex has the weight t·vertex + offset, and the term is to be divided by `divisor`."""

    vertex: int
    offset: int
    betas: list[int]
    divisor: int


def weigh(walk: Walk, frame: Sequence[int], weights: Sequence[int], modulus: Modulus) -> Weighed:
    vertex, betas = walk.weigh(frame, weights)
    if isinstance(walk, TreeWalk):
        return Weighed(vertex, 0, betas, 1)
    sign, index, denominator, offsets = walk.scales(frame)
    if index > 1:
        inverse = modulus.inverse(index)
        betas = [beta * inverse % modulus.value for beta in betas]
    stride = walk.block.stride
    inverse = modulus.inverse(denominator * stride)
    offset = sum(map(mul, offsets, betas)) * stride * inverse
    return Weighed(vertex * inverse % modulus.value, offset % modulus.value, betas, sign * index)


def supply_row(walk: Walk, modulus: Modulus, dilation: int = 1) -> list[int]:
    """Return the residues from which a kernel finds the weight of the dilated vertex.

    For a network they are the supplies. For a linear block they are t/stride, and then inverses.
    """
    if isinstance(walk, TreeWalk):
        return [dilation * amount for amount in walk.block.supply]
    inverses = map(modulus.inverse, range(1, _LISTED_INVERSES))
    return [dilation * modulus.inverse(walk.block.stride), *inverses]
