"""Plans a problem's values by a given way to count, and its polynomial through them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from flint import fmpq_poly

from ..._runtime.limits import HUGE, amount, sampled_sum, saturated
from ..._runtime.planner import seconds_to_beat
from ..._runtime.plans import Plan, deferred, job_plan, time_limit
from ..._runtime.resumption import is_recorded, resuming
from .interpolation import interpolated
from .problem import Cost, CountJob, Problem

# So many dilations on each side stand for all in an estimate.
_SAMPLES = 6
# Up to here a full estimate is quick, and a refusal should give it.
_FEW_ARCS = 1000


def value(problem: Problem, way: CountJob, dilation: int) -> Plan[int]:
    values = _values(problem, way, range(dilation, dilation + 1), cache(way.cost))
    return values.then(lambda found: found[0])


def polynomial(problem: Problem, way: CountJob) -> Plan[fmpq_poly]:
    """Plan the polynomial from as few values as determine it, and one more as a check.

    The estimate stops at a lower bound as soon as that shows the plan to lose, or to be refused.
    """
    enough = seconds_to_beat()
    if len(problem.arcs) > _FEW_ARCS:
        enough = min(enough, time_limit())
    return _polynomial(problem, way, enough)


def _polynomial(problem: Problem, way: CountJob, enough: float) -> Plan[fmpq_poly]:
    cost = cache(way.cost)
    dilations = _recorded_split(problem.degree, way) or _even_split(problem.degree, cost, enough)
    if not isinstance(dilations, range):
        size = f"{problem.degree + 2:,} values from {way.method}"
        return deferred(partial(_polynomial, problem, way, math.inf), dilations, size)
    return _values(problem, way, dilations, cost).then(
        lambda values: interpolated(values, dilations.start, problem.degree)
    )


def _split(degree: int, negatives: int) -> range:
    return range(-negatives, degree + 2 - negatives)


def _recorded_split(degree: int, way: CountJob) -> range | None:
    if not resuming():
        return None
    splits = (_split(degree, negatives) for negatives in range(degree + 2))
    return next((split for split in splits if is_recorded(_at(way, split))), None)


def _even_split(degree: int, cost: Callable[[int], Cost], enough: float) -> range | float:
    """Split the values between positive and negative t, at equal cost.

    If every split is seen to take more than `enough` seconds, return that lower bound instead.
    """
    # On one side or the other, any split goes on to twice this dilation.
    quarter = degree // 4
    if (least := quarter * min(cost(quarter), cost(-quarter)).seconds) > enough:
        return min(HUGE, least)
    low, high = 0, degree + 1
    while low < high:
        middle = (low + high) // 2
        split = _split(degree, middle)
        negative, positive = cost(split.start - 1), cost(split[-1])
        # Any split has one of these two values, or one beyond it.
        if (least := min(negative, positive).seconds) > enough:
            return least
        if least >= HUGE:
            return split
        low, high = (low, middle) if negative > positive else (middle + 1, high)
    return _split(degree, low)


def _values(
    problem: Problem, way: CountJob, dilations: range, cost: Callable[[int], Cost]
) -> Plan[list[int]]:
    first, last = dilations[0], dilations[-1]
    sides = range(max(0, first), last + 1), range(min(-1, last), first - 1, -1)
    job, farthest = _at(way, dilations), max(-first, last)
    return job_plan(
        job,
        sum(_side_seconds(side, cost) for side in sides),
        way.method + f" up to t = {amount(saturated(farthest))}" * (farthest > 1),
        max(cost(first).memory, cost(last).memory),
    ).then(lambda totals: [problem.sign(t) * job.count(totals[t], t) for t in dilations])


def _side_seconds(side: range, cost: Callable[[int], Cost]) -> float:
    """Sum the costs, which may grow so fast that only the last few matter."""
    tail, rest = side[-_SAMPLES // 2 :], side[: -_SAMPLES // 2]
    seconds = sampled_sum(lambda t: cost(t).seconds, tail, _SAMPLES)
    if seconds < HUGE:
        seconds += sampled_sum(lambda t: cost(t).seconds, rest, _SAMPLES)
    return min(HUGE, seconds)


def _at(way: CountJob, dilations: range) -> CountJob:
    return replace(way, dilations=tuple(dilations))  # type: ignore[call-arg]
