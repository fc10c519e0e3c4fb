"""The lattice point at which a linear form is least.

A network has it at a vertex. For another block, bisect a bound on the form, and ask the search of
`linear/points.py` for any lattice point below it. That search reduces its basis against each new
shape, so that its time does not grow with the sizes of the numbers.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from operator import mul

from .._runtime.plans import Plan, reporter
from .._runtime.runner import Runner
from .blocks import Block
from .linear.block import LinearBlock, block_of
from .linear.points import Search, run_points
from .linear.tableau import as_form
from .network_block import NetworkBlock
from .points import points_of
from .simplex import cheapest_flow
from .support import Support


def lightest_point(
    support: Support, size: int, weights: Mapping[int, int], t: int
) -> Plan[list[int] | None]:
    """Plan a lattice point of tP with the least weight, or None if there is none."""

    def run(runner: Runner) -> list[int] | None:
        parts = []
        for factor in support.factors:
            own = _of_block(factor.block, factor.weights(weights), t * factor.scale, runner)
            if own is None:
                return None
            parts.append(own)
        return None if support.empty else next(points_of(support, size, t, [parts]))

    return Plan(run)


def _of_block(block: Block, weights: Sequence[int], t: int, runner: Runner) -> Sequence[int] | None:
    if not t:
        return [0] * block.width
    if isinstance(block, NetworkBlock):
        return [t * amount for amount in cheapest_flow(block.arcs, block.supply, {}, weights) or ()]
    assert isinstance(block, LinearBlock)
    best = _any_point(block, t, runner)
    system, low, turn = block.constraints.less(t, {}), math.ceil(t * block.least(weights)), 0
    while best is not None and low < (high := sum(map(mul, weights, best))):
        # The point in hand is often the best, and so every other question is for a better one.
        bound, turn = (low + high - 1) // 2 if turn % 2 else high - 1, turn + 1
        part = system.where((), [as_form([bound, *(-weight for weight in weights)])])
        below = block_of(block.width, part.equations, part.inequalities)
        if below and (point := _any_point(below, 1, runner)) is not None:
            best = point
        else:
            low = bound + 1
    return best


def _any_point(block: LinearBlock, t: int, runner: Runner) -> Sequence[int] | None:
    if t % block.stride:
        return None
    report = reporter(runner, "a long search for lattice points")
    for y, last in Search(block, t).runs(report=report):
        return next(run_points(block, t, y, last))
    return None
