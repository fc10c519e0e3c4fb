"""Writes the passes that count a block's flows, row by row, with bounds on every field."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from .loads import Loads
from .order import Link
from .passes import Field, Fields, Pass, Transfer
from .sink_pool import Box, SinkPool, conjugate, levels_that_pay


class Timetable:
    """Iterating, once, gives each pass with the transfers before it.

    The public attributes describe the states after the pass that was last given.
    """

    def __init__(self, loads: Loads) -> None:
        self.loads, self.fields = loads, Fields()
        self.singles: dict[int, Field] = {}
        self.pools: dict[int, SinkPool] = {}
        # The sum of the fields less what is left to send: now, and before this row opened `new`.
        self.total = self.total_before = 0
        self.new: set[int] = set()
        self._left = self.fields.new(max(loads.outflows.values()))
        # For each node: bounds on its room, its links that are done, and the others' capacity.
        self.boxes = {node: (room, room) for node, room in loads.rooms.items()}
        self._done, self._to_come = Counter[int](), Counter[int]()
        for link, capacity in loads.capacities.items():
            self._to_come[link.head] += capacity
        sinks = [node for node, links in loads.rows.items() if not links]
        self._needs = sorted(loads.rooms[node] for node in sinks)
        names: dict[tuple[int, bool, int], int] = {}
        self._futures = {node: _future(loads, node, names) for node in sinks}

    def __iter__(self) -> Iterator[tuple[list[Transfer], Pass]]:
        capacities = self.loads.capacities
        for node, links in self.loads.rows.items():
            if not links:
                continue
            self._begin_row(node, links)
            groups = self._grouped(links)
            shares = [sum(min(capacities[k], self.boxes[k.head][1]) for k in g) for g in groups]
            most_left = sum(shares)
            for share, group in zip(shares, groups, strict=True):
                most_left -= share
                for link in group:
                    self._take(link)
                passes = self._by_levels if group[0].head in self.pools else self._singly
                yield from ((self.fields.transfers(), step) for step in passes(group, most_left))

    def _begin_row(self, node: int, links: list[Link]) -> None:
        self.new = {link.head for link in links if not self._done[link.head]}
        for link in links:
            low, high = self.boxes[link.head]
            if link.head not in self.new and high > self.total:
                self.boxes[link.head] = low, max(0, self.total)
        outflow, self.total_before = self.loads.outflows[node], self.total
        self.total += sum(map(self.loads.rooms.__getitem__, self.new)) - outflow
        self.fields.add(self._left, outflow)
        if node in self.singles:
            self.fields.empty(self.singles.pop(node), self._left, -1)

    def _take(self, link: Link) -> None:
        """A node must have so little room left that its remaining links can fill its need."""
        head, capacity = link.head, self.loads.capacities[link]
        self._done[head] += 1
        self._to_come[head] -= capacity
        low, high = self.boxes[head]
        high = min(high, self.loads.outflows[head] + self._to_come[head])
        self.boxes[head] = max(0, low - capacity), high

    def _grouped(self, links: list[Link]) -> list[tuple[Link, ...]]:
        """Open the heads, and return the links that go together. Pools come last."""
        alike = defaultdict(list)
        for head in dict.fromkeys(link.head for link in links):
            future = self._futures[head][self._done[head]] if head in self._futures else None
            # New heads have far more room than old ones, and would add levels to their pool.
            alike[~head if future is None else future, head in self.new].append(head)
        for heads in alike.values():
            if len(heads) > 1:
                self._pool(heads)
            for head in heads:
                if head not in self.pools and head not in self.singles:
                    self.singles[head] = self.fields.new(self.loads.rooms[head])
                    self.fields.add(self.singles[head], self.loads.rooms[head])
        groups, copies = defaultdict(list), Counter[int]()
        for link in sorted(links, key=lambda link: link.head in self.pools):
            copies[link.head] += 1
            groups[self.pools.get(link.head, link.head), copies[link.head]].append(link)
        return list(map(tuple, groups.values()))

    def _pool(self, sinks: list[int]) -> None:
        """Bring those of these interchangeable sinks into one pool for which that pays."""
        pool, *others = *dict.fromkeys(self.pools[v] for v in sinks if v in self.pools), SinkPool()
        if len(pool.members) == len(sinks):
            return
        paying = levels_that_pay(sorted(self.boxes[v][1] for v in sinks))
        levels = max(paying, *(len(each.fields) for each in (pool, *others)))
        members = [v for v in sinks if v in self.pools or self.boxes[v][1] <= levels]
        if not levels or len(members) == len(pool.members):
            return
        for level in range(len(pool.fields), levels):
            pool.fields.append(self.fields.new(len(self._needs) - bisect_right(self._needs, level)))
        for other in others:
            for source, target in zip(other.fields, pool.fields, strict=False):
                self.fields.empty(source, target)
        for sink in members:
            if sink in self.singles:
                self.fields.deal(self.singles.pop(sink), pool.fields[: self.boxes[sink][1]])
        new = conjugate([self.loads.rooms[v] for v in members if v in self.new], levels)
        for target, amount in zip(pool.fields, new, strict=True):
            self.fields.add(target, amount)
        pool.gather(self._boxes_of(members))
        self.pools |= dict.fromkeys(members, pool)

    def _boxes_of(self, sinks: list[int]) -> dict[int, Box]:
        return {sink: self.boxes[sink] for sink in sinks}

    def _is_filled(self, node: int) -> bool:
        return node in self._futures and self._done[node] == len(self.loads.arriving[node])

    def _singly(self, links: tuple[Link, ...], most_left: int) -> Iterator[Pass]:
        head, capacity = links[0].head, self.loads.capacities[links[0]]
        yield Pass(self._left, self.singles[head], most_left, self.boxes[head][1], capacity, links)
        if self._is_filled(head):
            self.fields.free(self.singles.pop(head))

    def _by_levels(self, links: tuple[Link, ...], most_left: int) -> Iterator[Pass]:
        """Go down the levels, so that a sink can move again; or up, if each takes 0 or 1."""
        (tail, head, *_), capacities, outflows = (
            links[0],
            self.loads.capacities,
            self.loads.outflows,
        )
        pool, each = self.pools[head], capacities[links[0]]
        later = self.loads.arriving[head][self._done[head] :]
        binary = [outflows[link.tail] for link in later if capacities[link] == 1]
        pool.expect(
            outflows[tail], each, binary, sum(outflows[k.tail] for k in later) - sum(binary)
        )
        fields, boxes = pool.fields, pool.boxes_for(self._boxes_of(pool.members))
        below = list(accumulate((high for _, high in pool.boxes), initial=most_left))
        for k in range(len(fields)) if each == 1 else reversed(range(len(fields))):
            pool.boxes[k] = boxes[k]
            step = Pass(self._left, fields[k], below[k], boxes[k][1], len(links), links, k + 1)
            if each == 1:
                tops = tuple(high for _, high in pool.next_sums[k + 1 :])
                yield step._replace(most_left=most_left, above=tuple(fields[k + 1 :]), later=tops)
            else:
                yield step._replace(above=tuple(fields[k + 1 : k + 2]))
        for field in [*pool.end_row(), *fields * self._is_filled(head)]:
            self.fields.free(field)
        for member in pool.members if self._is_filled(head) else ():
            del self.pools[member]


def _future(loads: Loads, sink: int, names: dict[tuple[int, bool, int], int]) -> list[int | None]:
    """Name the sink's remaining links after each number of them, where a pool can have them.

    A pool's link carries 0 or 1, or else any amount that its two ends allow.
    """
    future: list[int | None] = [0]
    for link in reversed(loads.arriving[sink]):
        capacity, after = loads.capacities[link], future[-1]
        is_free = capacity >= min(loads.outflows[link.tail], loads.rooms[sink])
        if after is None or not (capacity == 1 or is_free):
            future.append(None)
        else:
            future.append(names.setdefault((link.tail, capacity == 1, after), len(names) + 1))
    return future[::-1]
