"""Twins are nodes with the same supply and neighbours. Permuting them maps a block to itself."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, permutations

from .network import Arc
from .network_block import NetworkBlock

# Trying fewer orders than all only leaves some equivalent lists apart.
_MOST_ORDERS = 120


class Twins:
    def __init__(self, block: NetworkBlock) -> None:
        self._block = block
        self._number = {ends: arc for arc, ends in enumerate(block.arcs)}
        self._known: dict[tuple[Arc, ...], tuple[int, ...]] = {}

    def representative(self, arcs: Sequence[int]) -> tuple[int, ...]:
        """Return the arcs, with their repeats, that stand for all their images."""
        ends = self._renamed(self._block.arcs[arc] for arc in arcs)
        if ends not in self._known:
            n, images = self._block.matching_order, [Counter(ends)]
            if self._block.is_birkhoff:
                images.append(Counter((head - n, tail + n) for tail, head in ends))
            least = min(
                self._renamed(arc for arc in order for _ in range(image[arc]))
                for image in images
                for order in islice(permutations(image), _MOST_ORDERS)
            )
            self._known[ends] = tuple(sorted(map(self._number.__getitem__, least)))
        return self._known[ends]

    def _renamed(self, arcs: Iterable[Arc]) -> tuple[Arc, ...]:
        """Replace each node, in the order of appearance, by its first twin that is not yet used."""
        names: dict[int, int] = {}
        used = Counter[int]()

        def name(node: int) -> int:
            if node not in names:
                twins = self._block.twins[node]
                names[node] = twins[used[twins[0]]]
                used[twins[0]] += 1
            return names[node]

        return tuple(sorted((name(tail), name(head)) for tail, head in arcs))
