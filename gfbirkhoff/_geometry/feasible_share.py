"""Estimates what share of a block's spanning trees is feasible, by multilevel splitting.

A random exchange of arcs walks uniformly over the trees with at most k negative flows. The share
of its time with fewer than k is one factor of the answer. Sampling the reverse search itself
would be off by factors of ten and more, since its tree is so uneven.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .searches import unlink

if TYPE_CHECKING:
    from .network_block import NetworkBlock

# About a quarter of a second.
_NODE_STEPS = 600_000


def log_feasible_share(block: NetworkBlock, frame: Sequence[int], supply: Sequence[int]) -> float:
    """Return the share's logarithm. `frame` is a feasible tree for the perturbed `supply`."""
    chain, logarithm = _Chain(block, frame, supply), 0.0
    steps = 20 + _NODE_STEPS // ((block.nodes + 10) * (block.nodes // 2 + 3))
    for most in range(1, block.nodes):
        fewer = sum(chain.step(most) < most for _ in range(steps))
        logarithm += math.log((fewer + 0.5) / (steps + 0.5))
        if fewer > 0.99 * steps:
            break
    return logarithm


class _Chain:
    def __init__(self, block: NetworkBlock, frame: Sequence[int], supply: Sequence[int]) -> None:
        self._arcs, self._chords = block.arcs, list(frame[block.nodes - 1 :])
        self._random = random.Random(0).random
        self._above = [(-1, -1)] * block.nodes
        self._flow = [0] * len(block.arcs)
        self._negatives = 0
        below = list(supply)
        for link in reversed(frame[: block.nodes - 1]):
            arc, upper, lower, down = unlink(block.tails, block.heads, link)
            self._above[lower], self._flow[arc] = (upper, arc), -down * below[lower]
            below[upper] += below[lower]

    def step(self, most: int) -> int:
        """Try one exchange, and return the number of negative flows."""
        slot = int(self._random() * len(self._chords))
        chord, flow, above = self._chords[slot], self._flow, self._above
        tail, head = self._arcs[chord]
        rising, falling = self._path(head), self._path(tail)
        while rising and falling and rising[-1] == falling[-1]:
            del rising[-1], falling[-1]
        # Arcs run from lower nodes to higher ones.
        cycle = [(above[v][1], 1 if v < above[v][0] else -1) for v in rising]
        cycle += [(above[v][1], -1 if v < above[v][0] else 1) for v in falling]
        cut = int(self._random() * len(cycle))
        leaving, sign = cycle[cut]
        push = -sign * flow[leaving]
        cycle.append((chord, 1))
        negatives = self._negatives
        for arc, sign in cycle:
            negatives += (flow[arc] + sign * push < 0) - (flow[arc] < 0)
        if negatives <= most:
            for arc, sign in cycle:
                flow[arc] += sign * push
            on_rising = cut < len(rising)
            link = (tail if on_rising else head, chord)
            for node in rising[: cut + 1] if on_rising else falling[: cut + 1 - len(rising)]:
                above[node], link = link, (node, above[node][1])
            self._chords[slot], self._negatives = leaving, negatives
        return self._negatives

    def _path(self, node: int) -> list[int]:
        path = []
        while node:
            path.append(node)
            node = self._above[node][0]
        return path
