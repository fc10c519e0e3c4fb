"""The most that each link can carry and each node can receive, for a given supply."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...._runtime.limits import log_binomial
from .order import Link, Order


class Loads(NamedTuple):
    rows: dict[int, list[Link]]
    arriving: dict[int, list[Link]]
    capacities: dict[Link, int]
    # A node that receives all of its `room` sends its `outflow`.
    rooms: dict[int, int]
    outflows: dict[int, int]

    @property
    def bits(self) -> float:
        """Bound the number of flows by the ways in which each row can be split."""
        logarithm = 0.0
        for node, links in self.rows.items():
            most, capacities = self.outflows[node], [self.capacities[link] for link in links]
            ways = [sum(math.log(capacity + 1) for capacity in capacities[1:])]
            ways += [log_binomial(most, len(links) - 1)] if links else []
            if max(capacities, default=0) == 1:
                ones = min(most, len(links) // 2) if self.rooms[node] else most
                ways.append(log_binomial(ones, len(links) - ones))
            logarithm += min(ways)
        # The added bit covers the rounding.
        return logarithm / math.log(2) + 1


def loads_of(order: Order, supply: Sequence[int]) -> Loads | None:
    """Return None if there is plainly no flow."""
    supply = [-amount if order.backward else amount for amount in supply]
    own = list(supply)
    for node, heir in order.heirs.items():
        own[heir] += supply[node]
    total = sum(max(0, own[node]) for node in order.rows)
    loads = Loads(order.rows, defaultdict(list), {}, {}, {})

    def limit(link: Link) -> int:
        if link.through is None:
            return total
        return supply[link.through] * (1 if order.heirs[link.through] == link.tail else -1)

    for node, links in order.rows.items():
        limits = list(map(limit, links))
        inflow = sum(map(loads.capacities.__getitem__, loads.arriving[node]))
        room = min(inflow, total - max(0, own[node]), sum(limits) - own[node])
        if min(room, room + own[node], *limits) < 0:
            return None
        loads.rooms[node], loads.outflows[node] = room, room + own[node]
        for link, most in zip(links, limits, strict=True):
            loads.capacities[link] = min(most, room + own[node])
            loads.arriving[link.head].append(link)
    return loads
