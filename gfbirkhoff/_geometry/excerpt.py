"""A small part of a large block. It has the same shape, and so is no harder to count."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import compress

from .block import Block
from .network import Network

_FEWEST_ARCS, _NODES = 20_000, 96


def excerpt_of(block: Block) -> Network | None:
    """Keep the arcs among evenly spaced nodes, with their flow. A small block has no excerpt."""
    if len(block.arcs) < _FEWEST_ARCS or len(everyone := set(block.tails)) <= _NODES:
        return None
    senders = _spaced(everyone)
    arcs = list(compress(range(len(block.arcs)), map(senders.__contains__, block.tails)))
    arriving = Counter(block.heads[arc] for arc in arcs)
    supplied = {block.heads[arc] for arc in arcs if block.flow[arc]} - everyone
    # A sink with two arcs stands for one arc with a bound, and stays with it.
    heads = {head for head in supplied if arriving[head] == 2} | senders
    heads |= _spaced([head for head in supplied if arriving[head] > 2])
    kept = [arc for arc in arcs if block.heads[arc] in heads]
    number = {node: k for k, node in enumerate(sorted(heads))}
    ends = tuple((number[block.tails[arc]], number[block.heads[arc]]) for arc in kept)
    supply = [0] * len(number)
    for arc, (tail, head) in zip(kept, ends, strict=True):
        supply[tail] += block.flow[arc]
        supply[head] -= block.flow[arc]
    return Network.of_arcs(ends, supply)


def _spaced(nodes: Collection[int]) -> set[int]:
    return set(sorted(nodes)[:: -(-len(nodes) // _NODES) or 1])
