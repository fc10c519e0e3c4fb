"""Which ways to count apply to a block."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq_poly

from .._geometry.block import Block
from .._runtime.plans import Plan, cheapest
from .rows.row_counts import row_count, row_polynomial
from .unity.magic_counts import magic_count, magic_polynomial


def direct_counts(block: Block, dilation: int) -> Iterator[Plan[int]]:
    """Yield plans for e(dilation), of either sign, that need no interpolation."""
    if block.is_birkhoff:
        yield from magic_count(block.matching_order, dilation)
    for oriented in (block, block.reversed):
        yield row_count(oriented, dilation)


def counted_polynomial(block: Block) -> Plan[fmpq_poly]:
    """Plan the Ehrhart polynomial from as few counts as determine it, and one more as a check."""
    if block.is_birkhoff:
        return magic_polynomial(block.matching_order)
    return cheapest(row_polynomial(oriented) for oriented in (block, block.reversed))
