"""Plans a problem's values by a given way to count, and its polynomial through them."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from flint import fmpq_poly

from .._runtime.limits import HUGE, amount, saturated
from .._runtime.plans import Plan, is_recorded, job_plan, resuming, sampled_sum
from .interpolation import interpolated
from .problem import Cost, CountJob, Problem

# So many dilations on each side stand for all in an estimate.
_SAMPLES = 8


def value(problem: Problem, way: CountJob, dilation: int) -> Plan[int]:
    values = _values(problem, way, range(dilation, dilation + 1), cache(way.cost))
    return values.then(lambda found: found[0])


def polynomial(problem: Problem, way: CountJob) -> Plan[fmpq_poly]:
    """Plan the polynomial from as few values as determine it, and one more as a check."""
    cost = cache(way.cost)
    dilations = _dilations(problem.degree, way, cost)
    return _values(problem, way, dilations, cost).then(
        lambda values: interpolated(values, dilations.start, problem.degree)
    )


def _dilations(degree: int, way: CountJob, cost: Callable[[int], Cost]) -> range:
    """Split the values between positive and negative t, at equal cost."""
    splits = [range(-negative, degree + 2 - negative) for negative in range(degree + 2)]
    for split in splits if resuming() else ():
        if is_recorded(_at(way, split)):
            return split

    def favours_positive(split: range) -> bool:
        return cost(split.start - 1) > cost(split[-1])

    middle = splits[degree // 2]
    if min(cost(middle.start - 1), cost(middle[-1])).seconds >= HUGE:
        return middle
    return splits[bisect_left(splits, True, hi=degree + 1, key=favours_positive)]


def _values(
    problem: Problem, way: CountJob, dilations: range, cost: Callable[[int], Cost]
) -> Plan[list[int]]:
    first, last = dilations[0], dilations[-1]
    sides = range(max(0, first), last + 1), range(min(-1, last), first - 1, -1)
    job = _at(way, dilations)
    return job_plan(
        job,
        sum(_side_seconds(side, cost) for side in sides),
        f"{way.method} up to t = {amount(saturated(max(-first, last)))}",
        max(cost(first).memory, cost(last).memory),
    ).then(lambda totals: [problem.sign(t) * job.count(totals[t], t) for t in dilations])


def _side_seconds(side: range, cost: Callable[[int], Cost]) -> float:
    """Sum the costs, which may grow so fast that only the last few matter."""
    tail, rest = side[-_SAMPLES // 2 :], side[: -_SAMPLES // 2]
    return min(
        HUGE, sum(sampled_sum(lambda t: cost(t).seconds, ts, _SAMPLES) for ts in (tail, rest))
    )


def _at(way: CountJob, dilations: range) -> CountJob:
    return replace(way, dilations=tuple(dilations))  # type: ignore[call-arg]
