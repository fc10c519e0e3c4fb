"""Samples by rejection: draw the chords of a spanning tree, and keep the draws that it can balance.

Each flow is one draw, so all are equally likely. In a table the tree holds the largest row and the
largest column, and each other row is a uniform composition.
"""

from __future__ import annotations

import math
from itertools import accumulate

import networkx as nx
import numpy as np
from numpy.random import Generator, default_rng

from ..._runtime import costs
from ..._runtime.limits import HUGE, amount, from_logarithm, log_binomial, saturated
from ..._runtime.plans import Plan
from ..._runtime.runner import Runner
from ..counting.rows.loads import Loads
from ..counting.rows.order import Link
from .draws import Numbers, dtype_for, in_simplex, integers_below

# The amounts in one batch of draws, which fit the cache.
_BATCH = 2**18
# A trial with fewer hits than this says too little of the rate.
_TELLING_HITS, _TRIAL_BATCHES = 5, (1, 7)


class Proposal:
    def __init__(self, loads: Loads) -> None:
        self._loads = loads
        self._most = {k: min(most, loads.inflows[k.head]) for k, most in loads.capacities.items()}
        self._dtype = dtype_for(sum(loads.outflows.values()) * 2 * (len(self._most) + 1))
        self._draw_seconds = len(self._most) * costs.DRAWN_AMOUNT
        self._batch = _BATCH // len(self._most) + 16
        if self._dtype is object:
            self._draw_seconds, self._batch = 30 * self._draw_seconds, self._batch // 30 + 1
        self._tree = self._widest_tree()
        # The logarithm of the number of possible draws.
        self.log_size = 0.0
        self._alone: list[Link] = []
        self._jointly: dict[int, list[Link]] = {}
        for node, links in loads.rows.items():
            self._split(node, [link for link in links if link not in self._tree])

    def log_rate(self) -> float | None:
        """Estimate the share of the draws that are kept, by a trial that is always the same."""
        random, draws, hits = default_rng(0), 0, 0
        for batches in _TRIAL_BATCHES:
            draws += batches * self._batch
            hits += self._kept(random, batches * self._batch).shape[1]
            if hits >= _TELLING_HITS:
                return math.log(hits / draws)
        return None

    def plan(self, log_rate: float, count: int, random: Generator) -> Plan[dict[Link, Numbers]]:
        draws = min(HUGE, saturated(count) * from_logarithm(-log_rate))
        batch = int(min(self._batch, 2 * draws + 16))

        def run(runner: Runner) -> dict[Link, Numbers]:
            found, missing = [], count
            while missing:
                kept = self._kept(random, batch)[:, :missing]
                if kept.size:
                    found.append(kept)
                    missing -= kept.shape[1]
                runner.progress.add(batch * self._draw_seconds)
            return dict(zip(self._most, np.hstack(found), strict=True))

        return Plan(run, draws * self._draw_seconds, f"about {amount(draws)} random draws")

    def _widest_tree(self) -> dict[Link, int]:
        """Return the tree's links from the leaves inwards, each with its outer end."""
        loads = self._loads
        order = sorted(
            self._most,
            key=lambda k: (self._most[k], loads.outflows[k.tail] * loads.inflows[k.head]),
        )
        graph: nx.Graph[int] = nx.Graph()
        # Of parallel links the widest comes last, and stays.
        graph.add_weighted_edges_from((k.tail, k.head, rank) for rank, k in enumerate(order))
        tree = nx.maximum_spanning_tree(graph)
        outwards = list(nx.bfs_edges(tree, order[0].tail))
        return {order[tree[inner][outer]["weight"]]: outer for inner, outer in reversed(outwards)}

    def _split(self, node: int, chords: list[Link]) -> None:
        """Draw the narrowest chords one by one, and the others as parts of the node's outflow."""
        chords.sort(key=self._most.__getitem__)
        outflow = self._loads.outflows[node]
        boxes = accumulate((math.log(self._most[link] + 1) for link in chords), initial=0.0)
        size, alone = min(
            (box + _log_simplex(outflow, len(chords) - k), k) for k, box in enumerate(boxes)
        )
        self.log_size += size
        self._alone += chords[:alone]
        self._jointly[node] = chords[alone:]

    def _kept(self, random: Generator, batch: int) -> Numbers:
        """Make so many draws, and return those that are flows, as columns."""
        loads, most = self._loads, self._most
        flows = {link: integers_below(random, most[link] + 1, batch) for link in self._alone}
        for node, links in self._jointly.items():
            if links:
                parts = in_simplex(random, len(links), loads.outflows[node], batch)
                flows.update(zip(links, parts, strict=True))
        excess: dict[int, Numbers] = {
            node: np.full(batch, loads.outflows[node] - inflow, self._dtype)
            for node, inflow in loads.inflows.items()
        }
        is_flow = np.ones(batch, bool)
        for link in [*flows, *self._tree]:
            if link in self._tree:
                outer = self._tree[link]
                flows[link] = excess[outer] * (1 if outer == link.tail else -1)
            excess[link.tail] -= flows[link]
            excess[link.head] += flows[link]
            is_flow &= (flows[link] >= 0) & (flows[link] <= most[link])
        return np.array([flows[link][is_flow] for link in most], self._dtype)


def _log_simplex(most: int, parts: int) -> float:
    if most < HUGE:
        return log_binomial(most, parts)
    return parts * math.log(most) - math.lgamma(parts + 1)
