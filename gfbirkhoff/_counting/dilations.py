"""Plans a problem's values by a given way to count, and its polynomial through them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from flint import fmpq_poly

from .._runtime.limits import HUGE, amount, saturated
from .._runtime.plans import Plan, is_recorded, job_plan, resuming, sampled_sum
from .interpolation import interpolated
from .problem import Cost, CountJob, Problem

# So many dilations on each side stand for all in an estimate.
_SAMPLES = 6


def value(problem: Problem, way: CountJob, dilation: int) -> Plan[int]:
    values = _values(problem, way, range(dilation, dilation + 1), cache(way.cost))
    return values.then(lambda found: found[0])


def polynomial(problem: Problem, way: CountJob, rival: float = math.inf) -> Plan[fmpq_poly] | None:
    """Plan the polynomial from as few values as determine it, and one more as a check.

    Return None as soon as it is seen to take longer than a rival's seconds.
    """
    cost = cache(way.cost)
    dilations = _dilations(problem.degree, way, cost, rival)
    if dilations is None:
        return None
    return _values(problem, way, dilations, cost).then(
        lambda values: interpolated(values, dilations.start, problem.degree)
    )


def _dilations(
    degree: int, way: CountJob, cost: Callable[[int], Cost], rival: float
) -> range | None:
    """Split the values between positive and negative t, at equal cost."""
    splits = [range(-negative, degree + 2 - negative) for negative in range(degree + 2)]
    for split in splits if resuming() else ():
        if is_recorded(_at(way, split)):
            return split

    low, high = 0, degree + 1
    while low < high:
        middle = (low + high) // 2
        negative, positive = cost(splits[middle].start - 1), cost(splits[middle][-1])
        # Any split has one of these two values, or one beyond it.
        if min(negative, positive).seconds > rival:
            return None
        if min(negative, positive).seconds >= HUGE:
            return splits[middle]
        low, high = (low, middle) if negative > positive else (middle + 1, high)
    return splits[low]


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
