"""Plans the samples of a polytope, block by block, by the cheapest of three ways.

The choice looks at nothing but the job, so a seed gives the same samples in any process.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from numpy.random import Generator

from ..._geometry.blocks import Block
from ..._geometry.linear.block import LinearBlock
from ..._geometry.network import supply_of
from ..._geometry.network_block import NetworkBlock
from ..._geometry.points import points_of
from ..._geometry.support import Support
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, ready, together
from ..counting.problem import Problem
from ..counting.rows.level_sum import loads_at
from ..counting.rows.order import Link
from ..methods.ehrhart import block_value
from ..methods.network_counts import unless_hopeless
from .bisection import by_bisection
from .draws import Numbers, dtype_for
from .linear import linear_samples
from .rejection import Proposal
from .unranking import by_ranks

# A way that needs this much memory counts as twice as slow.
_MUCH_MEMORY = 1e9
_COORDINATE_BYTES = 60


def samples(
    support: Support, size: int, dilation: int, count: int, random: Generator
) -> Plan[list[list[int]]]:
    if not count:
        return ready([])

    def joined(flows: list[Numbers]) -> list[list[int]]:
        choices = zip(*(each.T.tolist() for each in flows), strict=True) if flows else [()] * count
        return list(points_of(support, size, dilation, choices))

    plan = _of_factors(support, dilation, count, random).then(joined)
    coordinates = saturated(count * (size + 1))
    writing = coordinates * costs.POINT_COORDINATE / 5
    return replace(
        plan,
        seconds=plan.seconds + writing,
        size=plan.size if plan.seconds > writing else f"{amount(saturated(count))} points",
        memory=plan.memory + coordinates * _COORDINATE_BYTES,
    )


def _of_factors(
    support: Support, dilation: int, count: int, random: Generator
) -> Plan[list[Numbers]]:
    def plan(block: Block, t: int) -> Plan[Numbers]:
        if isinstance(block, NetworkBlock):
            alike = partial(_of_factors, dilation=t, count=count, random=random)
            return unless_hopeless(block, partial(_flows, block, t, count, random), alike)
        return linear_samples(cast(LinearBlock, block), t, count, random)

    return together(plan(factor.block, dilation * factor.scale) for factor in support.factors)


def _flows(block: NetworkBlock, dilation: int, count: int, random: Generator) -> Plan[Numbers]:
    """Plan an array with a row for each arc, and a column for each sample."""
    problem = Problem(block)
    supply = problem.supply(dilation)
    on_arcs, checked = partial(_on_arcs, supply), partial(_checked, block, supply)
    by_side = {"ranks by rows": False, "ranks by columns": True}
    candidates = [
        Candidate(name, partial(by_ranks, problem, side, dilation, count, random))
        for name, side in by_side.items()
    ]
    ranked = cheapest("samples by ranks", candidates, _cost).then(on_arcs)
    if ranked.seconds < costs.PLANNING:
        return ranked.then(checked)
    sides = filter(None, (loads_at(problem, side, dilation) for side in (False, True)))
    proposal = min(map(Proposal, sides), key=lambda each: each.log_size)

    def best(log_rate: float) -> Plan[Numbers]:
        bisecting = partial(by_bisection, block, dilation, count, random)
        candidates = [
            Candidate("ranks", lambda: ranked),
            Candidate("rejection", lambda: proposal.plan(log_rate, count, random).then(on_arcs)),
            # Bisection plans a count at each step, and so is never faster than this effort.
            Candidate("bisection", bisecting, saturated(count) * block.dimension * costs.PLANNING),
        ]
        return cheapest("samples", candidates, _cost).then(checked)

    if (log_rate := proposal.log_rate()) is not None:
        return best(log_rate)
    total = block_value(block, dilation)
    return total.then_plan(lambda points: best(math.log(points) - proposal.log_size))


def _cost(plan: Plan[Numbers]) -> float:
    return plan.seconds * (1 + plan.memory / _MUCH_MEMORY)


def _on_arcs(supply: Sequence[int], flows: Mapping[Link, Numbers]) -> Numbers:
    rows, dtype = {}, dtype_for(sum(map(abs, supply)))
    for link, amounts in flows.items():
        rows[link.arc] = amounts.astype(dtype)
        if link.through is not None:
            rows[link.other] = abs(supply[link.through]) - rows[link.arc]
    return np.array([rows[arc] for arc in range(len(rows))])


def _checked(block: NetworkBlock, supply: Sequence[int], flows: Numbers) -> Numbers:
    sent = np.array(supply_of(block.nodes, block.arcs, flows))
    if flows.min() < 0 or (np.array(supply, flows.dtype) != sent.T).any():
        raise ArithmeticError("a sample is no lattice point: this is a fault in gfbirkhoff")
    return flows
