"""Uniform lattice points of a linear block: by ranks, by rejection, or by bisection."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from ..._geometry.linear.block import LinearBlock
from ..._runtime import costs
from ..._runtime.limits import amount, from_logarithm, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan
from ..._runtime.runner import Runner
from ..counting.partial_sums import PartialSums
from ..methods.linear_counts import linear_value
from .bisection import bisected
from .draws import Numbers, dtype_for, in_simplex, integers_below

_MOST_DRAWS = 50_000
_STATE_BYTES = 400


def linear_samples(block: LinearBlock, t: int, count: int, random: Generator) -> Plan[Numbers]:
    """Plan an array with a row for each coordinate, and a column for each sample."""

    def best(points: int) -> Plan[Numbers]:
        if not points:
            raise ValueError(f"the polytope has no lattice point to sample at t = {t}")
        candidates = [
            Candidate("ranks", partial(_by_ranks, block, t, points, count, random)),
            Candidate("rejection", partial(_by_rejection, block, t, points, count, random)),
            Candidate("bisection", partial(_by_bisection, block, t, count, random), costs.PLANNING),
        ]
        return cheapest("samples", candidates)

    return linear_value(block, t).then_plan(best)


def _by_ranks(
    block: LinearBlock, t: int, points: int, count: int, random: Generator
) -> Plan[Numbers]:
    sums = PartialSums(block, t)

    def run(runner: Runner) -> Numbers:
        ranks = list(map(int, integers_below(random, points, count)))
        return np.array(sums.ranked(list(sums.layers(runner)), ranks), object).T

    moves, states = sums.size
    scanned = sum(
        5 + saturated(level.most - level.least) * bool(level.step) for level in sums.levels
    )
    seconds = (3 * moves + saturated(count) * scanned) * costs.PARTIAL_SUM_MOVE
    return Plan(run, seconds, sums.plan().size, min(moves, states * block.width) * _STATE_BYTES)


def _by_rejection(
    block: LinearBlock, t: int, points: int, count: int, random: Generator
) -> Plan[Numbers]:
    """Draw the slacks of the first basis from their simplex, and keep those of lattice points."""
    tableau, side, d = block.tableau, math.floor(t * block.side), block.dimension
    trials = from_logarithm(math.log(block.most_points(t)) - math.log(points))
    each = (d + 1) * (d + len(tableau.rows)) * costs.DRAWN_AMOUNT / 4

    def run(runner: Runner) -> Numbers:
        rows = tableau.numerators([*range(tableau.slacks), *tableau.coordinates])
        largest = max(abs(entry) for row in rows for entry in row) * (side + t + 1)
        matrix: Numbers = np.array(rows, dtype_for(largest))
        found: list[Numbers] = []
        while (wanted := count - sum(batch.shape[1] for batch in found)) > 0:
            draws = int(min(_MOST_DRAWS, 1 + wanted * trials))
            slacks = [
                np.full(draws, t, matrix.dtype),
                *(in_simplex(random, d, side, draws) if d else ()),
            ]
            values = matrix @ np.array(slacks, matrix.dtype)
            is_inside = (values[: tableau.slacks] >= 0).all(0)
            coordinates = values[tableau.slacks :, is_inside]
            is_whole = (coordinates % tableau.denominator == 0).all(0)
            found.append(coordinates[:, is_whole] // tableau.denominator)
            runner.progress.add(draws * each)
        return np.hstack(found)[:, :count]

    draws = saturated(count) * trials
    return Plan(run, draws * each, f"about {amount(draws)} random points")


def _by_bisection(block: LinearBlock, t: int, count: int, random: Generator) -> Plan[Numbers]:
    ranges = [(math.ceil(t * least), math.floor(t * most)) for least, most in block.ranges]
    lowest = {k: least for k, (least, _) in enumerate(ranges)}
    whole = block.constraints.less(t, lowest)
    bounds = [most - least for least, most in ranges]
    # The estimate of a count would depend on which kernels are loaded, and so would the samples.
    walk = block.solid_walk
    each = costs.PLANNING + 10 * walk.size.terms * walk.term_seconds(compiled=True)
    counts = saturated(count) * block.dimension * math.log2(max(bounds) + 2)
    run = partial(bisected, whole, range(block.width), bounds, count, random)
    plan = Plan(run, counts * each, f"about {amount(counts)} counts")
    return plan.then(lambda points: points + np.array([list(lowest.values())], object).T)
