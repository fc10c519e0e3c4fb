"""Counts the integer flows of any block node by node, which for a table is row by row.

A state is what each node has left to send. Sinks with the same remaining arcs are
interchangeable, so their entries are kept sorted.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby

from ..._geometry.block import Block
from ..._geometry.network import Arc
from ..._runtime import costs
from ..._runtime.jobs import STEP_SECONDS, Node
from ..._runtime.limits import HUGE, from_logarithm, log_binomial
from ..problem import Cost, CountJob

States = dict[tuple[int, ...], int]

# The estimate stops at some years of work, so that a hopeless job is refused at once.
_HOPELESS_VISITS = 1e14
# Fitted on dense faces and tables, whose classes of columns split up within a row.
_SPREAD = 2.2


class Schedule:
    """A block's arcs in the order of their tails, and what is known of each step in advance."""

    def __init__(self, block: Block) -> None:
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

    @property
    def state_seconds(self) -> float:
        return (1 + self.block.nodes / 37.5) * costs.ROW_STATE

    def estimate(self, dilation: int) -> tuple[float, float]:
        """Return the estimated seconds and the bytes of the states at their widest."""
        supply = self.supply(dilation)
        if supply is None:
            return 0.0, 0.0
        # The most that each open node can have received, and what they have received together.
        inflow: dict[int, int] = {}
        afloat, position = 0, -1
        visits = widest = before = 0.0
        for tail, arcs in groupby(self.arcs, key=lambda arc: arc[0]):
            heads = [head for _, head in arcs]
            position += len(heads)
            afloat += supply[tail]
            outflow = min(afloat, supply[tail] + inflow.pop(tail, 0))
            if outflow < 0:
                break
            if visits > _HOPELESS_VISITS:
                return HUGE, 0.0
            for head in set(heads):
                inflow[head] = inflow.get(head, 0) + outflow
                if head in self.arrivals and not self.future(head, position):
                    afloat += supply[head]
                    del inflow[head]
            after = self._log_states(inflow, supply, position, max(0, afloat))
            # Within a row, what the tail has left is one more variable.
            free = len(heads) > 1 and any(head in inflow for head in heads)
            states = from_logarithm(max(before, after) + free * math.log(outflow + 1))
            visits += len(heads) * (_SPREAD * states + 1)
            widest, before = max(widest, states), after
        return min(HUGE, visits * self.state_seconds), 2 * widest * (200 + 8 * self.block.nodes)

    def _log_states(
        self, inflow: dict[int, int], supply: list[int], position: int, afloat: int
    ) -> float:
        """Estimate the logarithm of the number of states between two rows."""
        if len(inflow) < 2:
            return 0.0
        classes = defaultdict(list)
        for node, most in inflow.items():
            room = -supply[node] if node in self.arrivals else afloat
            key = self.future(node, position) if node in self.arrivals else ~node
            classes[key].append((min(most, room, afloat), room))
        logarithm = widest = 0.0
        for members in classes.values():
            ranges = [math.log(most + 1) for most, _ in members]
            rooms = [room for _, room in members]
            span = max(rooms) - min(rooms) + max(most for most, _ in members)
            span = min(span, (max(rooms) + sum(rooms) // len(rooms)) // 2)
            logarithm += min(sum(ranges), log_binomial(span, len(members)))
            widest = max(widest, *ranges)
        # The sum is fixed. That costs a degree of freedom, and makes a state a composition of
        # what is afloat, or of the room that is left.
        spare = sum(room for members in classes.values() for _, room in members) - afloat
        compositions = log_binomial(max(0, min(afloat, spare)), len(inflow) - 1)
        return max(0.0, min(logarithm - widest - math.log(len(inflow)) / 2, compositions))


@lru_cache(maxsize=8)
def schedule_of(block: Block) -> Schedule:
    return Schedule(block)


@dataclass(frozen=True)
class RowSum(CountJob):
    """Slot t sums to the points of the block dilated by t, or for t < 0 to the interior ones.

    A node holds t, the number of arcs done, and the pairs of a state and its count.
    """

    kind = "rows"
    method = "row-by-row counts"

    block: Block
    dilations: tuple[int, ...] = ()

    def cost(self, dilation: int) -> Cost:
        return Cost(*self._schedule.estimate(dilation))

    @cached_property
    def _schedule(self) -> Schedule:
        return schedule_of(self.block)

    def start(self) -> list[Node]:
        starts = ((t, self._schedule.supply(t)) for t in self.dilations)
        return [(t, 0, ((tuple(supply), 1),)) for t, supply in starts if supply is not None]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        t, position, pairs = stack.pop()
        states, arcs, seconds = dict(pairs), self._schedule.arcs, 0.0
        while states and position < len(arcs) and seconds < STEP_SECONDS:
            states = self._sent(states, position, arcs[position])
            position += 1
            seconds += (len(states) + 1) * self._schedule.state_seconds
        if position < len(arcs) and states:
            stack.append((t, position, tuple(states.items())))
        else:
            totals[t] += sum(states.values())
        return seconds

    def _sent(self, states: States, position: int, arc: Arc) -> States:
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
        result: States = defaultdict(int)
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
