"""Bounds the flow on each link, and into and out of each node, for a given supply.

Let b(v) be the supply of the node v, with those that it absorbs, and T the sum of the positive
b(v). A link has a *limit*: the need of the sink that it passes through, or else T. Then

    inflow(v)   = min(Σ capacities of the links into v, T − max(0, b(v)), Σ limits out of v − b(v)),
    outflow(v)  = inflow(v) + b(v),
    capacity(e) = min(limit of e, outflow(tail of e))

are upper bounds, and one sweep over the rows finds them. The *need* of a node is its inflow less
what it has received. A sink must end with a need of 0. Any other node sends its outflow less the
need that it ends with.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...._runtime.limits import log_binomial
from .order import Link, Order


class Loads(NamedTuple):
    # The links that leave each node, and those that enter it, both in the order of the rows.
    rows: dict[int, list[Link]]
    arriving: dict[int, list[Link]]
    # The most that each link carries, that each node receives, and that each node sends.
    capacities: dict[Link, int]
    inflows: dict[int, int]
    outflows: dict[int, int]

    @property
    def bits(self) -> float:
        """Bound log₂ of the number of flows, by the product of the ways to split each row."""
        logarithm = 0.0
        for node, links in self.rows.items():
            if links:
                logarithm += self._log_splits(node)
        # The added bit covers the rounding.
        return logarithm / math.log(2) + 1

    def _log_splits(self, node: int) -> float:
        """Bound the logarithm of the number of ways to share what a node sends among its links.

        The ways are points of a box, since all links but one decide the last. They are also
        compositions of at most the outflow, and they are subsets if no link carries more than 1.
        """
        outflow = self.outflows[node]
        capacities = [self.capacities[link] for link in self.rows[node]]
        parts = len(capacities)
        in_box = sum(math.log(capacity + 1) for capacity in capacities[1:])
        bound = min(in_box, log_binomial(outflow, parts - 1))
        if max(capacities) == 1:
            # A node that receives may send less than its outflow, and C(n, k) peaks at k = n/2.
            ones = min(outflow, parts // 2) if self.inflows[node] else outflow
            bound = min(bound, log_binomial(ones, parts - ones))
        return bound


def loads_of(order: Order, supply: Sequence[int]) -> Loads | None:
    """Return the bounds, or None if one of them is negative, so that there is no flow."""
    supply = [-amount if order.backward else amount for amount in supply]
    net_supply = list(supply)
    for node, end in order.absorbed_by.items():
        net_supply[end] += supply[node]
    total = sum(max(0, net_supply[node]) for node in order.rows)
    loads = Loads(order.rows, defaultdict(list), {}, {}, {})

    def limit_of(link: Link) -> int:
        if link.through is None:
            return total
        # In a backward count the sink has become a source.
        return supply[link.through] if order.backward else -supply[link.through]

    for node, links in order.rows.items():
        limits = [limit_of(link) for link in links]
        offered = sum(loads.capacities[link] for link in loads.arriving[node])
        inflow = min(offered, total - max(0, net_supply[node]), sum(limits) - net_supply[node])
        outflow = inflow + net_supply[node]
        if min(inflow, outflow, *limits) < 0:
            return None
        loads.inflows[node], loads.outflows[node] = inflow, outflow
        for link, limit in zip(links, limits, strict=True):
            loads.capacities[link] = min(limit, outflow)
            loads.arriving[link.head].append(link)
    return loads
