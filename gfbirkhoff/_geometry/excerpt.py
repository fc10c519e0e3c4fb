"""A small part of a large block. It has the same shape, and so is no harder to count."""

from __future__ import annotations

from collections import Counter
from itertools import compress

from .network import Network, supply_of
from .network_block import NetworkBlock

_FEWEST_ARCS = 20_000
# The excerpt of a table has about as many cells as a square with this side.
_SIDE = 96


def excerpt_of(block: NetworkBlock) -> Network | None:
    """Keep the arcs among evenly spaced nodes, with their flow. A small block has no excerpt."""
    if len(block.arcs) < _FEWEST_ARCS:
        return None
    degrees = Counter(block.tails)
    senders = _spaced(degrees, len(block.arcs))
    arcs = list(compress(range(len(block.arcs)), map(senders.__contains__, block.tails)))
    arriving = Counter(block.heads[arc] for arc in arcs)
    supplied = {block.heads[arc] for arc in arcs if block.flow[arc]} - degrees.keys()
    # A sink with two arcs stands for one arc with a bound, and stays with it.
    heads = {head for head in supplied if arriving[head] == 2} | senders
    sinks = sorted(head for head in supplied if arriving[head] > 2)
    heads.update(sinks[:: len(sinks) // max(_SIDE, _SIDE**2 // len(senders)) + 1])
    kept = [arc for arc in arcs if block.heads[arc] in heads]
    if not 0 < 2 * len(kept) < len(block.arcs):
        return None
    number = {node: k for k, node in enumerate(sorted(heads))}
    ends = [(number[block.tails[arc]], number[block.heads[arc]]) for arc in kept]
    return Network.of_arcs(ends, supply_of(len(number), ends, [block.flow[arc] for arc in kept]))


def _spaced(degrees: Counter[int], arcs: int) -> set[int]:
    """Keep all of a short side, and more of a long one where the other is short."""
    kept, due = set(), 0
    for node, degree in sorted(degrees.items()):
        if due <= 0:
            kept.add(node)
            due += arcs
        due -= min(arcs, _SIDE * max(_SIDE, degree))
    return kept
