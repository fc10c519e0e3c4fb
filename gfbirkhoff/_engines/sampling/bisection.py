"""Samples by counts alone: a random rank fixes one coordinate after another, each by bisection."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
from numpy.random import Generator

from ..._geometry.network import Network
from ..._geometry.network_block import NetworkBlock
from ..._geometry.pivot_walk import PivotWalk
from ..._geometry.splitting import support_of
from ..._geometry.system import Constraints
from ..._runtime import costs
from ..._runtime.limits import HUGE, amount, saturated
from ..._runtime.plans import Plan, ready
from ..._runtime.runner import Runner
from ..counting.counts import WAYS
from ..counting.problem import Problem
from ..methods import ehrhart
from .draws import Numbers, integers_below


def by_bisection(
    block: NetworkBlock, dilation: int, count: int, random: Generator
) -> Plan[Numbers]:
    """Plan the flows on the arcs. The counts soon get cheaper, so the estimate is a rough one."""
    bounds = [dilation * block.throughput[tail] for tail in block.tails]
    counts = saturated(count) * block.dimension * math.log2(max(bounds) + 1)
    each = max(costs.PLANNING / 5, _count_seconds(block, dilation) / 30)
    # This order keeps the shapes that a walk on partitions needs.
    arriving = Counter(block.heads)
    order = sorted(range(len(bounds)), key=lambda k: (block.tails[k], arriving[block.heads[k]]))
    whole = Network.of_arcs(block.arcs, block.supply).less(dilation, {})
    run = partial(bisected, whole, order, bounds, count, random)
    return Plan(run, min(HUGE, counts * each), f"about {amount(counts)} counts")


def bisected(
    whole: Constraints,
    order: Sequence[int],
    bounds: Sequence[int],
    count: int,
    random: Generator,
    runner: Runner,
) -> Numbers:
    """Return samples of a polytope whose lattice points lie between 0 and these bounds."""

    @lru_cache(maxsize=4096)
    def points(part: Constraints) -> int:
        return ready(support_of(part)).then_plan(lambda s: ehrhart.count(s, 1)).run(runner)

    def point(rank: int) -> list[int]:
        part, amounts = whole, [0] * len(order)
        for k in order:
            support = support_of(part)
            low, high, above = support.fixed.get(k, 0), bounds[k] + 1, 0
            varies = k in support.varying
            while varies and high - low > 1:
                middle = (low + high) // 2
                if (at_least := points(part.above(k, middle))) > rank:
                    low = middle
                else:
                    high, above = middle, at_least
            amounts[k], rank = low, rank - above
            part = part.less(1, {k: low}).without([k])
        return amounts

    ranks = integers_below(random, points(whole), count)
    return np.array([point(int(rank)) for rank in ranks], object).T


def _count_seconds(block: NetworkBlock, dilation: int) -> float:
    """Estimate a count as if every kernel were loaded, so that a seed always takes the same way."""
    ways = (job for way in WAYS.values() for job in way.jobs(Problem(block)))
    # Once an arc is fixed, even a face of B_n has other margins.
    walk = PivotWalk(block)
    by_cones = walk.steady_size.terms * 2 * walk.term_seconds(compiled=True)
    return min(by_cones, *(way.cost(dilation).seconds for way in ways))
