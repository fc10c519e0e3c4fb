"""The count arc by arc, which only goes on with checkpoints that hold its states.

A state is what each node has left to send. Sinks with the same remaining arcs are
interchangeable, so their entries are kept sorted.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

from .._engines.counting.problem import Cost, CountJob, Problem
from .._engines.counting.rows.level_sum import LevelSum
from .._geometry.network import Arc
from .._geometry.network_block import NetworkBlock
from .._runtime import costs
from .._runtime.jobs import STEP_SECONDS, Node

StateCounts = dict[tuple[int, ...], int]


class Schedule:
    """A block's arcs in the order of their tails, and what is known of each step in advance."""

    def __init__(self, block: NetworkBlock) -> None:
        self.block = block
        self.arcs = sorted(block.arcs)
        senders = set(block.tails)
        self.arrivals: dict[int, list[int]] = {
            node: [] for node in range(block.nodes) if node not in senders
        }
        for position, (_, head) in enumerate(self.arcs):
            if head in self.arrivals:
                self.arrivals[head].append(position)
        # For each sink and each number of arcs done, a name for the tails of its remaining arcs.
        names: dict[tuple[int, int], int] = {}
        self._futures = {}
        for sink, positions in self.arrivals.items():
            future = [0]
            for position in reversed(positions):
                future.append(
                    names.setdefault((self.arcs[position][0], future[-1]), len(names) + 1)
                )
            self._futures[sink] = future[::-1]

    def future(self, sink: int, position: int) -> int:
        """Return the name of the sink's remaining arcs after this position; 0 if there are none."""
        return self._futures[sink][bisect_right(self.arrivals[sink], position)]

    def supply(self, dilation: int) -> list[int] | None:
        """Return the first state, or None if it plainly fails.

        A negative dilation asks for the interior points, which have a unit to spare on each arc.
        """
        supply = [abs(dilation) * amount for amount in self.block.supply]
        for tail, head in self.arcs if dilation < 0 else ():
            supply[tail] -= 1
            supply[head] += 1
        return None if any(supply[sink] > 0 for sink in self.arrivals) else supply


@dataclass(frozen=True)
class RowSum(CountJob):
    """Slot t sums to the points of the block dilated by t, or for t < 0 to the interior ones.

    A node holds t, the number of arcs done, and the pairs of a state and its count.
    """

    kind = "rows"
    method = "row-by-row counts"

    block: NetworkBlock
    dilations: tuple[int, ...] = ()

    def cost(self, dilation: int) -> Cost:
        """It visits about twice the states of its successor, so no new job prefers it."""
        seconds, memory = LevelSum(Problem(self.block), False).cost(dilation)
        return Cost(2 * seconds, memory)

    @cached_property
    def _schedule(self) -> Schedule:
        return Schedule(self.block)

    def start(self) -> list[Node]:
        starts = ((t, self._schedule.supply(t)) for t in self.dilations)
        return [(t, 0, ((tuple(supply), 1),)) for t, supply in starts if supply is not None]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        t, position, pairs = stack.pop()
        states, arcs, seconds = dict(pairs), self._schedule.arcs, 0.0
        while states and position < len(arcs) and seconds < STEP_SECONDS:
            states = self._sent(states, position, arcs[position])
            position += 1
            seconds += (len(states) + 1) * costs.LEVEL_STATE
        if position < len(arcs) and states:
            stack.append((t, position, tuple(states.items())))
        else:
            totals[t] += sum(states.values())
        return seconds

    def _sent(self, states: StateCounts, position: int, arc: Arc) -> StateCounts:
        """Send every possible amount along the arc."""
        schedule, (tail, head) = self._schedule, arc
        is_sink = head in schedule.arrivals
        future = schedule.future(head, position) if is_sink else None
        last_out = position + 1 == len(schedule.arcs) or schedule.arcs[position + 1][0] != tail
        peers = [
            sink
            for sink in schedule.arrivals
            if future and schedule.future(sink, position) == future
        ]
        # States that differ only by an amount on this arc form a line, with running sums along it.
        lines: dict[tuple[int, ...], dict[int, int]] = defaultdict(dict)
        for state, count in states.items():
            pooled = list(state)
            pooled[tail], pooled[head] = 0, state[tail] + state[head]
            lines[tuple(pooled)][state[tail]] = count
        result: StateCounts = defaultdict(int)
        for line, counts in lines.items():
            both = line[head]
            least, most = max(0, both) if is_sink else 0, max(counts)
            if last_out:
                most = min(most, 0)
            if future == 0:
                most = min(most, both)
            running = sum(count for kept, count in counts.items() if kept > most)
            for kept in range(most, least - 1, -1):
                running += counts.get(kept, 0)
                after = list(line)
                after[tail], after[head] = kept, both - kept
                if len(peers) > 1:
                    for peer, amount in zip(
                        peers, sorted(map(after.__getitem__, peers)), strict=True
                    ):
                        after[peer] = amount
                result[tuple(after)] += running
        return result
