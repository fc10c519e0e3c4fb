"""The integer flows on a network's block: all of them, and a vertex of each smaller face."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from .blocks import Entries
from .feasible_flow import some_vertex, without_cycles

if TYPE_CHECKING:
    from .network_block import NetworkBlock

Flow = tuple[int, ...]


def integer_flows(block: NetworkBlock, dilation: int) -> Iterator[Flow]:
    """List the integer flows, with no dead end.

    With the earlier chords held, a chord's feasible values form an interval. So from one flow,
    step each chord up and down for as long as the tree and the later chords can make up for it.
    """
    chords, rank = block.chords, [len(block.arcs)] * len(block.arcs)
    for level, chord in enumerate(chords):
        rank[chord] = level
    exits = [
        sorted(((rank[arc], arc, sum(block.arcs[arc]) - node) for arc in arcs), reverse=True)
        for node, arcs in enumerate(block.incident)
    ]

    flow = tuple(dilation * amount for amount in block.flow)
    yield flow
    # Move 2k raises the chord k and move 2k + 1 lowers it. An entry tries its moves from the last.
    stack = [(flow, range(2 * len(chords)))]
    while stack:
        flow, moves = stack.pop()
        for move in reversed(moves):
            moved = _stepped(block, exits, flow, move // 2, -1 if move % 2 else 1)
            if moved is not None:
                yield moved
                if move > moves.start:
                    stack.append((flow, range(moves.start, move)))
                stack.append((moved, range(move, move + 1)))
                stack.append((moved, range((move | 1) + 1, 2 * len(chords))))
                break


def _stepped(
    block: NetworkBlock,
    exits: Sequence[Iterable[tuple[int, int, int]]],
    flow: Flow,
    level: int,
    sign: int,
) -> Flow | None:
    """Change a chord by `sign`, and close the cycle through arcs of a higher rank."""
    chord = block.chords[level]
    if flow[chord] + sign < 0:
        return None
    goal, start = block.arcs[chord][::sign]
    reached, queue = {start: chord}, [start]
    for node in queue:
        for rank, arc, other in exits[node]:
            if rank <= level:
                break
            if other not in reached and (other > node or flow[arc]):
                reached[other] = arc
                queue.append(other)
        if goal in reached:
            changed = list(flow)
            changed[chord] += sign
            while goal != start:
                previous = sum(block.arcs[reached[goal]]) - goal
                changed[reached[goal]] += 1 if goal > previous else -1
                goal = previous
            return tuple(changed)
    return None


class FlowDescent:
    """Finds a vertex of each smaller face of a network, by mending the vertex before it."""

    def __init__(self, block: NetworkBlock, tight: Collection[int]) -> None:
        self._block, closed = block, set(tight)
        arcs = [arc for arc in range(block.width) if arc not in closed]
        # For each node, the arcs that may still carry flow to each other node.
        self._open: list[dict[int, list[int]]] = [{} for _ in range(block.nodes)]
        for arc in arcs:
            self._open[block.tails[arc]].setdefault(block.heads[arc], []).append(arc)
        # For each node, the arcs into it that carry flow, with their amounts.
        self._incoming: list[dict[int, int]] = [{} for _ in range(block.nodes)]
        flow = some_vertex([block.arcs[arc] for arc in arcs], block.supply, {})
        assert flow is not None
        self._store(dict(zip(arcs, flow, strict=True)))

    def vertex(self, tight: Collection[int]) -> tuple[Entries, Entries]:
        """Return a vertex on which these arcs are empty too. Its flows are its slacks."""
        block = self._block
        used = [arc for arc in tight if arc in self._incoming[block.heads[arc]]]
        for arc in used:
            tail, head = block.arcs[arc]
            self._open[tail][head].remove(arc)
            if not self._open[tail][head]:
                del self._open[tail][head]
        for arc in used:
            while arc in self._incoming[block.heads[arc]]:
                self._reroute(arc)
        flow = {arc: amount for arcs in self._incoming for arc, amount in arcs.items()}
        if used and not block.is_binary:
            arcs = [block.arcs[arc] for arc in flow]
            flow = dict(zip(flow, without_cycles(arcs, list(flow.values())), strict=True))
            self._store(flow)
            flow = {arc: amount for arc, amount in flow.items() if amount}
        return flow, flow

    def _reroute(self, closed: int) -> None:
        """Move flow from a closed arc to a shortest path between its ends.

        The path may run along open arcs, and against arcs that carry flow.
        """
        block, (start, goal) = self._block, self._block.arcs[closed]
        reached, queue, unseen = {start: closed}, [start], set(range(block.nodes)) - {start}
        for node in queue:
            if goal in reached:
                break
            # Most nodes of a dense network are soon reached, and then are not looked at again.
            forward = [
                (head, self._open[node][head][0]) for head in self._open[node].keys() & unseen
            ]
            backward = [(block.tails[arc], arc) for arc in self._incoming[node]]
            for other, arc in backward + forward:
                if other in unseen:
                    unseen.remove(other)
                    reached[other] = arc
                    queue.append(other)
                    if goal in self._open[other] and goal not in reached:
                        reached[goal] = self._open[other][goal][0]
                        break
        signs, node = {closed: -1}, goal
        while node != start:
            signs[reached[node]] = 1 if block.heads[reached[node]] == node else -1
            node = sum(block.arcs[reached[node]]) - node
        flow = {arc: self._incoming[block.heads[arc]].get(arc, 0) for arc in signs}
        amount = min(flow[arc] for arc, sign in signs.items() if sign < 0)
        self._store({arc: flow[arc] + sign * amount for arc, sign in signs.items()})

    def _store(self, flow: Mapping[int, int]) -> None:
        for arc, amount in flow.items():
            incoming = self._incoming[self._block.heads[arc]]
            incoming[arc] = amount
            if not amount:
                del incoming[arc]
