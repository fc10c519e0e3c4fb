"""Recognises a network in which each node that sends has an arc to each later one that takes.

Complete acyclic digraphs are of this kind, and so are tables whose rows' cells are nested.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from ...._geometry.network_block import NetworkBlock


class Stop(NamedTuple):
    node: int
    takes: bool
    sends: bool


class Partitions(NamedTuple):
    """The partitions of the flow in transit, with at most so many rows."""

    size: int
    rows: int


class Move(NamedTuple):
    """A node removes a horizontal strip if it takes, and then adds one if it sends."""

    before: Partitions
    takes: bool
    sends: bool
    after: Partitions

    @property
    def sizes(self) -> range:
        """The sizes of the partitions on the way."""
        least, most = sorted((self.before.size, self.after.size))
        return range(0 if self.takes and self.sends else least, most + 1)

    @property
    def rows(self) -> int:
        return max(self.before.rows, self.after.rows)


@lru_cache(maxsize=8)
def route_of(block: NetworkBlock) -> tuple[Stop, ...] | None:
    """Return the nodes in an order that shows the block to be of this kind, if there is one."""
    sent, taken, supply = Counter(block.tails), Counter(block.heads), block.supply
    senders = sorted(sent, key=lambda node: (-sent[node], -taken[node], supply[node]))
    rank = {node: (taken[node], 0, supply[node]) for node in taken}
    rank |= {node: (k, 1, 0) for k, node in enumerate(senders)}
    route = [
        Stop(node, taken[node] > 0, sent[node] > 0) for node in sorted(rank, key=rank.__getitem__)
    ]
    earlier = accumulate((stop.sends for stop in route), initial=0)
    wanted = sum(count for count, stop in zip(earlier, route, strict=False) if stop.takes)
    forward = {(tail, head) for tail, head in block.arcs if rank[tail] < rank[head]}
    return tuple(route) if len(forward) == len(block.arcs) == wanted else None


def moves_for(route: Sequence[Stop], supply: Sequence[int]) -> list[Move] | None:
    """Return the moves for this supply, or None if it plainly has no flow."""
    steps: list[tuple[bool, bool, int]] = []
    size = 0
    for node, takes, sends in route:
        size += supply[node]
        if size < 0 or (supply[node] < 0 and not takes) or (supply[node] > 0 and not sends):
            return None
        # A row and the next column act as one node if the cell between them cannot be negative.
        # For CRY_n that halves the partitions' size.
        if not sends and len(steps) > 1 and not steps[-1][0] and steps[-2][2] <= -supply[node]:
            steps[-1] = True, True, size
        else:
            steps.append((takes, sends, size))
    moves, layer = [], Partitions(0, 0)
    senders, takers = 0, sum(takes for takes, _, _ in steps)
    for takes, sends, size in steps:
        senders, takers = senders + sends, takers - takes
        moves.append(
            Move(layer, takes, sends, layer := Partitions(size, min(senders, takers, size)))
        )
    return moves


def needed(moves: list[Move]) -> list[Move]:
    """Return the moves to make: the first half, if the second is its mirror image."""
    mirrored = [Move(move.after, move.sends, move.takes, move.before) for move in reversed(moves)]
    return moves[: (len(moves) + 1) // 2] if mirrored == moves else moves
