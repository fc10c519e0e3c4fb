"""Writes the passes that count a block's flows, with bounds on every register.

The passes depend only on the loads, and not on any state. So the same timetable serves the count,
the estimate of its cost and the sampler. For each row in turn it

1. puts into `left` what the row's node sends: its outflow, less the need that it still has;
2. opens the heads that are new, and bundles the sinks that have become interchangeable;
3. writes a pass for each link to a single node, and then a pass for each level of each bundle.

Two bounds drop states that cannot be completed. A row may keep no more than its remaining links can
carry. And a node can end with a need of at most its outflow, which is 0 for a sink, so

    need ≤ outflow + Σ capacities of the links into it that are still to come.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import accumulate

from .bundle import Bundle, Interval, conjugate, levels_that_pay
from .loads import Loads
from .order import Link
from .passes import Pass, Register, Registers, Transfer

# The links of one row that are taken together: one to a single node, or one to each of a bundle.
_Group = tuple[Link, ...]


class Timetable:
    """Yields each pass with the transfers to make before it. It can be iterated only once.

    The public attributes describe the states after the pass that was last yielded.
    """

    def __init__(self, loads: Loads) -> None:
        self.loads = loads
        self.registers = Registers()
        # Each open node has a register of its own, or else it is in a bundle.
        self.singles: dict[int, Register] = {}
        self.bundles: dict[int, Bundle] = {}
        self.needs = {node: Interval(inflow, inflow) for node, inflow in loads.inflows.items()}
        # The nodes that the current row has opened.
        self.new: set[int] = set()
        # The sum of the open nodes' needs, less `left`. No pass changes it, so all states share it.
        self.total_need = 0
        # The same before the current row. It bounds the needs of the nodes that are not new.
        self.total_need_before = 0
        self._left = self.registers.new(max(loads.outflows.values()))
        # For each node: how many links into it are done, and what the others can carry.
        self._links_done = Counter[int]()
        self._capacity_to_come = Counter[int]()
        for link, capacity in loads.capacities.items():
            self._capacity_to_come[link.head] += capacity
        sinks = [node for node, links in loads.rows.items() if not links]
        self._sink_needs = sorted(loads.inflows[sink] for sink in sinks)
        self._futures = _futures(loads, sinks)

    def __iter__(self) -> Iterator[tuple[list[Transfer], Pass]]:
        for node, links in self.loads.rows.items():
            if not links:
                continue
            self._begin_row(node, links)
            self._open_heads(links)
            groups = self._grouped(links)
            shares = [self._largest_share(group) for group in groups]
            max_left = sum(shares)
            for share, group in zip(shares, groups, strict=True):
                max_left -= share
                for link in group:
                    self._mark_done(link)
                if group[0].head in self.bundles:
                    passes = self._to_bundle(group, max_left)
                else:
                    passes = self._to_single(group, max_left)
                for step in passes:
                    yield self.registers.pop_transfers(), step

    def _begin_row(self, node: int, links: list[Link]) -> None:
        """Close the node, and put what it sends into `left`."""
        self.new = {link.head for link in links if not self._links_done[link.head]}
        # No open node needs more than all of them together.
        for link in links:
            need = self.needs[link.head]
            if need.high > self.total_need and link.head not in self.new:
                self.needs[link.head] = Interval(need.low, max(0, self.total_need))
        outflow = self.loads.outflows[node]
        self.total_need_before = self.total_need
        self.total_need += sum(self.loads.inflows[head] for head in self.new) - outflow
        self.registers.add(self._left, outflow)
        if node in self.singles:
            self.registers.merge(self.singles.pop(node), self._left, factor=-1)

    def _open_heads(self, links: list[Link]) -> None:
        """See that each head of these links is in a bundle, or has a register of its own."""
        classes = defaultdict(list)
        for head in dict.fromkeys(link.head for link in links):
            classes[self._class_of(head)].append(head)
        for heads in classes.values():
            if len(heads) > 1:
                self._bundle(heads)
            for head in heads:
                if head not in self.bundles and head not in self.singles:
                    inflow = self.loads.inflows[head]
                    self.singles[head] = self.registers.new(inflow)
                    self.registers.add(self.singles[head], inflow)

    def _class_of(self, head: int) -> Hashable:
        """Return a key that two heads share if they may be bundled now."""
        if head in self._futures:
            future = self._futures[head][self._links_done[head]]
            if future is not None:
                # New heads need far more than old ones, and would add levels to their bundle.
                return future, head in self.new
        return head

    def _bundle(self, sinks: list[int]) -> None:
        """Bring these interchangeable sinks into one bundle, but for those that need too much."""
        existing = list(dict.fromkeys(self.bundles[sink] for sink in sinks if sink in self.bundles))
        bundle = existing[0] if existing else Bundle()
        if len(bundle.members) == len(sinks):
            return
        levels = levels_that_pay(sorted(self.needs[sink].high for sink in sinks))
        for other in existing:
            levels = max(levels, len(other.registers))
        members = [
            sink for sink in sinks if sink in self.bundles or self.needs[sink].high <= levels
        ]
        if levels == 0 or len(members) == len(bundle.members):
            return
        self._add_levels(bundle, levels)
        self._move_into(bundle, existing[1:], members)
        bundle.set_members({sink: self.needs[sink] for sink in members})
        self.bundles |= dict.fromkeys(members, bundle)

    def _add_levels(self, bundle: Bundle, levels: int) -> None:
        """Give the bundle so many registers, wide enough for all sinks that may join it later."""
        for k in range(len(bundle.registers), levels):
            needing_more = len(self._sink_needs) - bisect_right(self._sink_needs, k)
            bundle.registers.append(self.registers.new(needing_more))

    def _move_into(self, bundle: Bundle, others: list[Bundle], members: list[int]) -> None:
        """Add to the bundle's N_k those of the other bundles, and its single and new members."""
        for other in others:
            for source, target in zip(other.registers, bundle.registers, strict=False):
                self.registers.merge(source, target)
        for sink in members:
            if sink in self.singles:
                targets = bundle.registers[: self.needs[sink].high]
                self.registers.deal(self.singles.pop(sink), targets)
        new_needs = [self.loads.inflows[sink] for sink in members if sink in self.new]
        amounts = conjugate(new_needs, len(bundle.registers))
        for target, amount in zip(bundle.registers, amounts, strict=True):
            self.registers.add(target, amount)

    def _grouped(self, links: list[Link]) -> list[_Group]:
        """Split a row into groups, with the bundles last. Parallel links go to different groups."""
        groups, copies = defaultdict(list), Counter[int]()
        for link in sorted(links, key=lambda link: link.head in self.bundles):
            copies[link.head] += 1
            receiver = self.bundles.get(link.head, link.head)
            groups[receiver, copies[link.head]].append(link)
        return [tuple(group) for group in groups.values()]

    def _largest_share(self, group: _Group) -> int:
        """Return the most that the row can send along these links."""
        capacities = self.loads.capacities
        return sum(min(capacities[link], self.needs[link.head].high) for link in group)

    def _mark_done(self, link: Link) -> None:
        """Bound the need of the link's head as it will be after the link."""
        head, capacity = link.head, self.loads.capacities[link]
        self._links_done[head] += 1
        self._capacity_to_come[head] -= capacity
        need = self.needs[head]
        high = min(need.high, self.loads.outflows[head] + self._capacity_to_come[head])
        self.needs[head] = Interval(max(0, need.low - capacity), high)

    def _is_filled(self, node: int) -> bool:
        """Tell whether this is a sink whose links are all done, so that it needs 0."""
        is_sink = node in self._futures
        return is_sink and self._links_done[node] == len(self.loads.arriving[node])

    def _to_single(self, group: _Group, max_left: int) -> Iterator[Pass]:
        """Yield the one pass along a link to a node that has its own register."""
        (link,) = group
        head, capacity = link.head, self.loads.capacities[link]
        yield Pass(self._left, self.singles[head], max_left, self.needs[head].high, capacity, group)
        if self._is_filled(head):
            self.registers.free(self.singles.pop(head))

    def _to_bundle(self, group: _Group, max_left: int) -> Iterator[Pass]:
        """Yield a pass for each level of a bundle, and then free the registers that are 0."""
        tail, head = group[0].tail, group[0].head
        bundle, capacity = self.bundles[head], self.loads.capacities[group[0]]
        bundle.begin_row(self.loads.outflows[tail], capacity, *self._later_rows(head))
        after = bundle.register_bounds([self.needs[sink] for sink in bundle.members])
        if capacity == 1:
            yield from self._upwards(bundle, after, group, max_left)
        else:
            yield from self._downwards(bundle, after, group, max_left)
        for register in bundle.end_row():
            self.registers.free(register)
        if self._is_filled(head):
            for register in bundle.registers:
                self.registers.free(register)
            for sink in bundle.members:
                del self.bundles[sink]

    def _later_rows(self, sink: int) -> tuple[list[int], int]:
        """Return the outflows of the sink's later rows of 0s and 1s, and the sum of the others'."""
        capacities, outflows = self.loads.capacities, self.loads.outflows
        links = self.loads.arriving[sink][self._links_done[sink] :]
        binary_rows = [outflows[link.tail] for link in links if capacities[link] == 1]
        return binary_rows, sum(outflows[link.tail] for link in links) - sum(binary_rows)

    def _upwards(
        self, bundle: Bundle, after: list[Interval], group: _Group, max_left: int
    ) -> Iterator[Pass]:
        """Go up the levels, so that a sink that has moved down is not met again: it gets 0 or 1."""
        registers, size = tuple(bundle.registers), len(group)
        max_sums = tuple(bounds.high for bounds in bundle.next_sums)
        for k, register in enumerate(registers):
            bundle.bounds[k] = after[k]
            level = k + 1
            above, sums = registers[level:], max_sums[level:]
            yield Pass(
                self._left, register, max_left, after[k].high, size, group, level, above, sums
            )

    def _downwards(
        self, bundle: Bundle, after: list[Interval], group: _Group, max_left: int
    ) -> Iterator[Pass]:
        """Go down the levels, so that a sink can move again and again, and so get any amount."""
        registers, size = tuple(bundle.registers), len(group)
        # After register k the row may keep what the lower levels and the later groups can take.
        kept = list(accumulate((bounds.high for bounds in bundle.bounds), initial=max_left))
        for k in reversed(range(len(registers))):
            bundle.bounds[k] = after[k]
            level = k + 1
            above = registers[level : level + 1]
            yield Pass(self._left, registers[k], kept[k], after[k].high, size, group, level, above)


def _futures(loads: Loads, sinks: list[int]) -> dict[int, list[int | None]]:
    """Number the sequences of links that each sink has left after 0, 1, 2, … of its links.

    Equal numbers mean interchangeable sinks: the links come from the same rows, and the same ones
    have capacity 1. A link to a bundle must carry 0 or 1, or else any amount that its two ends
    allow. A sequence with any other link gets None.
    """
    numbers: dict[tuple[int, bool, int], int] = {}
    futures = {}
    for sink in sinks:
        # The empty sequence is number 0, and any other is known by its first link and its rest.
        from_last: list[int | None] = [0]
        for link in reversed(loads.arriving[sink]):
            capacity, rest = loads.capacities[link], from_last[-1]
            is_free = capacity >= min(loads.outflows[link.tail], loads.inflows[sink])
            if rest is not None and (capacity == 1 or is_free):
                sequence = link.tail, capacity == 1, rest
                from_last.append(numbers.setdefault(sequence, len(numbers) + 1))
            else:
                from_last.append(None)
        futures[sink] = from_last[::-1]
    return futures
