"""Samples by counts alone: a random rank fixes one arc after another, each by bisection."""

from __future__ import annotations

import math
from collections import Counter
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from ..._geometry.block import Block
from ..._geometry.network import Network
from ..._geometry.pivot_walk import PivotWalk
from ..._geometry.support import support_of
from ..._runtime import costs
from ..._runtime.limits import HUGE, amount, saturated
from ..._runtime.plans import Plan, ready
from ..._runtime.runner import Runner
from ..counting.counts import WAYS
from ..counting.problem import Problem
from ..methods import ehrhart
from .draws import Array, integers_below


def by_bisection(block: Block, dilation: int, count: int, random: Generator) -> Plan[Array]:
    """Plan the flows on the arcs. The counts soon get cheaper, so the estimate is a rough one."""
    bounds = [dilation * block.throughput[tail] for tail in block.tails]
    counts = saturated(count) * block.dimension * math.log2(max(bounds) + 1)
    each = max(costs.PLANNING / 5, _count_seconds(block, dilation) / 30)
    # This order keeps the shapes that a walk on partitions needs.
    arriving = Counter(block.heads)
    order = sorted(range(len(bounds)), key=lambda k: (block.tails[k], arriving[block.heads[k]]))
    whole = Network.of_arcs(block.arcs, block.supply).less(dilation, {})

    def run(runner: Runner) -> Array:
        @lru_cache(maxsize=4096)
        def points(network: Network) -> int:
            return ready(support_of(network)).then_plan(lambda s: ehrhart.count(s, 1)).run(runner)

        def flow(rank: int) -> list[int]:
            network, amounts = whole, [0] * len(order)
            for arc in order:
                support = support_of(network)
                low, high, above = support.fixed.get(arc, 0), bounds[arc] + 1, 0
                varies = arc in support.varying
                while varies and high - low > 1:
                    middle = (low + high) // 2
                    if (at_least := points(network.less(1, {arc: middle}))) > rank:
                        low = middle
                    else:
                        high, above = middle, at_least
                amounts[arc], rank = low, rank - above
                network = network.less(1, {arc: low}).without([arc])
            return amounts

        return np.array(
            [flow(int(rank)) for rank in integers_below(random, points(whole), count)], object
        ).T

    return Plan(run, min(HUGE, counts * each), f"about {amount(counts)} counts")


def _count_seconds(block: Block, dilation: int) -> float:
    """Estimate a count as if every kernel were loaded, so that a seed always takes the same way."""
    ways = (job for way in WAYS.values() for job in way.jobs(Problem(block)))
    # Once an arc is fixed, even a face of B_n has other margins.
    walk = PivotWalk(block)
    by_cones = walk.estimate.terms * 2 * walk.term_seconds(compiled=True)
    return min(by_cones, *(way.cost(dilation).seconds for way in ways))
