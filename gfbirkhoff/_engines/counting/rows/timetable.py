"""Writes the passes that count a block's flows, row by row, with bounds on every register."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from .bundle import Box, Bundle, conjugate, levels_that_pay
from .loads import Loads
from .order import Link
from .passes import Pass, Register, Registers, Transfer


class Timetable:
    """Iterating, once, gives each pass with the transfers before it.

    The public attributes describe the states after the pass that was last given.
    """

    def __init__(self, loads: Loads) -> None:
        self.loads, self.registers = loads, Registers()
        self.singles: dict[int, Register] = {}
        self.bundles: dict[int, Bundle] = {}
        # The sum of the registers less what is left to send: now, and before this row opened `new`.
        self.total = self.total_before = 0
        self.new: set[int] = set()
        self._left = self.registers.new(max(loads.outflows.values()))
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
                passes = self._by_levels if group[0].head in self.bundles else self._singly
                yield from ((self.registers.transfers(), step) for step in passes(group, most_left))

    def _begin_row(self, node: int, links: list[Link]) -> None:
        self.new = {link.head for link in links if not self._done[link.head]}
        for link in links:
            low, high = self.boxes[link.head]
            if link.head not in self.new and high > self.total:
                self.boxes[link.head] = low, max(0, self.total)
        outflow, self.total_before = self.loads.outflows[node], self.total
        self.total += sum(map(self.loads.rooms.__getitem__, self.new)) - outflow
        self.registers.add(self._left, outflow)
        if node in self.singles:
            self.registers.empty(self.singles.pop(node), self._left, -1)

    def _take(self, link: Link) -> None:
        """A node must have so little room left that its remaining links can fill its need."""
        head, capacity = link.head, self.loads.capacities[link]
        self._done[head] += 1
        self._to_come[head] -= capacity
        low, high = self.boxes[head]
        high = min(high, self.loads.outflows[head] + self._to_come[head])
        self.boxes[head] = max(0, low - capacity), high

    def _grouped(self, links: list[Link]) -> list[tuple[Link, ...]]:
        """Open the heads, and return the links that go together. Bundles come last."""
        alike = defaultdict(list)
        for head in dict.fromkeys(link.head for link in links):
            future = self._futures[head][self._done[head]] if head in self._futures else None
            # New heads have far more room than old ones, and would add levels to their bundle.
            alike[~head if future is None else future, head in self.new].append(head)
        for heads in alike.values():
            if len(heads) > 1:
                self._bundle(heads)
            for head in heads:
                if head not in self.bundles and head not in self.singles:
                    self.singles[head] = self.registers.new(self.loads.rooms[head])
                    self.registers.add(self.singles[head], self.loads.rooms[head])
        groups, copies = defaultdict(list), Counter[int]()
        for link in sorted(links, key=lambda link: link.head in self.bundles):
            copies[link.head] += 1
            groups[self.bundles.get(link.head, link.head), copies[link.head]].append(link)
        return list(map(tuple, groups.values()))

    def _bundle(self, sinks: list[int]) -> None:
        """Bring those of these interchangeable sinks into one bundle for which that pays."""
        bundle, *others = (
            *dict.fromkeys(self.bundles[v] for v in sinks if v in self.bundles),
            Bundle(),
        )
        if len(bundle.members) == len(sinks):
            return
        paying = levels_that_pay(sorted(self.boxes[v][1] for v in sinks))
        levels = max(paying, *(len(each.registers) for each in (bundle, *others)))
        members = [v for v in sinks if v in self.bundles or self.boxes[v][1] <= levels]
        if not levels or len(members) == len(bundle.members):
            return
        for level in range(len(bundle.registers), levels):
            bundle.registers.append(
                self.registers.new(len(self._needs) - bisect_right(self._needs, level))
            )
        for other in others:
            for source, target in zip(other.registers, bundle.registers, strict=False):
                self.registers.empty(source, target)
        for sink in members:
            if sink in self.singles:
                self.registers.deal(self.singles.pop(sink), bundle.registers[: self.boxes[sink][1]])
        new = conjugate([self.loads.rooms[v] for v in members if v in self.new], levels)
        for target, amount in zip(bundle.registers, new, strict=True):
            self.registers.add(target, amount)
        bundle.gather(self._boxes_of(members))
        self.bundles |= dict.fromkeys(members, bundle)

    def _boxes_of(self, sinks: list[int]) -> dict[int, Box]:
        return {sink: self.boxes[sink] for sink in sinks}

    def _is_filled(self, node: int) -> bool:
        return node in self._futures and self._done[node] == len(self.loads.arriving[node])

    def _singly(self, links: tuple[Link, ...], most_left: int) -> Iterator[Pass]:
        head, capacity = links[0].head, self.loads.capacities[links[0]]
        yield Pass(self._left, self.singles[head], most_left, self.boxes[head][1], capacity, links)
        if self._is_filled(head):
            self.registers.free(self.singles.pop(head))

    def _by_levels(self, links: tuple[Link, ...], most_left: int) -> Iterator[Pass]:
        """Go down the levels, so that a sink can move again; or up, if each takes 0 or 1."""
        (tail, head, *_), capacities, outflows = (
            links[0],
            self.loads.capacities,
            self.loads.outflows,
        )
        bundle, each = self.bundles[head], capacities[links[0]]
        later = self.loads.arriving[head][self._done[head] :]
        binary = [outflows[link.tail] for link in later if capacities[link] == 1]
        bundle.expect(
            outflows[tail], each, binary, sum(outflows[k.tail] for k in later) - sum(binary)
        )
        registers, boxes = bundle.registers, bundle.boxes_for(self._boxes_of(bundle.members))
        below = list(accumulate((high for _, high in bundle.boxes), initial=most_left))
        for k in range(len(registers)) if each == 1 else reversed(range(len(registers))):
            bundle.boxes[k] = boxes[k]
            step = Pass(self._left, registers[k], below[k], boxes[k][1], len(links), links, k + 1)
            if each == 1:
                tops = tuple(high for _, high in bundle.next_sums[k + 1 :])
                yield step._replace(
                    most_left=most_left, above=tuple(registers[k + 1 :]), later=tops
                )
            else:
                yield step._replace(above=tuple(registers[k + 1 : k + 2]))
        for register in [*bundle.end_row(), *registers * self._is_filled(head)]:
            self.registers.free(register)
        for member in bundle.members if self._is_filled(head) else ():
            del self.bundles[member]


def _future(loads: Loads, sink: int, names: dict[tuple[int, bool, int], int]) -> list[int | None]:
    """Name the sink's remaining links after each number of them, where a bundle can have them.

    A bundle's link carries 0 or 1, or else any amount that its two ends allow.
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
