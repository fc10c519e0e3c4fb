"""The table of the ways to count, and the candidates that they give the planner.

Each way counts at given dilations. So it finds one value directly, or the whole polynomial by
interpolation, which may be the cheaper way to a value at a large dilation too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import product
from typing import NamedTuple

from flint import fmpq_poly

from ..._geometry.network_block import NetworkBlock
from ..._runtime import costs
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, deferred, is_refused
from ..._runtime.resumption import resuming
from . import dilations
from .partitions.moves import route_of
from .partitions.partition_sum import PartitionSum
from .problem import CountJob, Problem
from .rows.level_sum import LevelSum
from .unity.magic_counts import magic_count, magic_polynomial
from .unity.table import table_of
from .unity.table_sum import TableSum, distribution

# The estimate for a polynomial takes as long as so many for single counts.
_ESTIMATES_PER_POLYNOMIAL = 5


class Way(NamedTuple):
    # Yields the job in each of its forms, or nothing if the way does not apply.
    jobs: Callable[[Problem], Iterator[CountJob]]
    # About how long the estimate of one count takes, for a block of 25 arcs.
    effort: float

    def effort_for(self, problem: Problem) -> float:
        return self.effort * math.sqrt(len(problem.arcs) / 25)


def _by_partitions(problem: Problem) -> Iterator[CountJob]:
    if not problem.repeats and route_of(problem.block):
        yield from (PartitionSum(problem, compiled=compiled) for compiled in (False, True))


def _by_unity(problem: Problem, weights: tuple[int, ...] = ()) -> Iterator[TableSum]:
    for compiled, transposed in product((False, True), repeat=2):
        if table_of(problem, transposed, weights):
            yield TableSum(problem, transposed, weights=weights, compiled=compiled)


def _by_rows(problem: Problem) -> Iterator[CountJob]:
    sides = (False,) if _is_magic(problem) else (False, True)
    for compiled, transposed in product((False, True), sides):
        yield LevelSum(problem, transposed, compiled=compiled)


WAYS: dict[str, Way] = {
    "partitions": Way(_by_partitions, costs.ESTIMATING_PARTITIONS),
    "roots of unity": Way(_by_unity, costs.ESTIMATING_UNITY),
    "rows": Way(_by_rows, costs.ESTIMATING_ROWS),
}
_MORE_WAYS: ContextVar[dict[str, Way]] = ContextVar("gfbirkhoff_ways")


@contextmanager
def offering(more: dict[str, Way]) -> Iterator[None]:
    """Let the plans that are made in this block choose among further ways."""
    token = _MORE_WAYS.set(more)
    try:
        yield
    finally:
        _MORE_WAYS.reset(token)


def counted_value(problem: Problem, dilation: int) -> Plan[int]:
    return cheapest("a count", value_candidates(problem, dilation))


def counted_polynomial(problem: Problem) -> Plan[fmpq_poly]:
    return cheapest("a polynomial by counts", polynomial_candidates(problem))


def value_candidates(problem: Problem, dilation: int) -> list[Candidate[int]]:
    """Return the ways to the value at a dilation of either sign."""

    def plans(way: Way) -> Iterator[Plan[int]]:
        return (dilations.value(problem, job, dilation) for job in way.jobs(problem))

    def at_dilation(polynomial: fmpq_poly) -> int:
        return int(polynomial(dilation).p)

    candidates = [
        Candidate(name, partial(plans, way), way.effort_for(problem))
        for name, way in _ways().items()
    ]
    if _is_magic(problem):
        count = partial(magic_count, problem.block.matching_order, dilation)
        candidates.append(Candidate("roots of unity for B_n", count))
    if abs(dilation) > 1 or resuming():
        candidates += [each.then(at_dilation) for each in polynomial_candidates(problem)]
    return candidates


def polynomial_candidates(problem: Problem) -> list[Candidate[fmpq_poly]]:
    """Return the ways to the whole polynomial, each by interpolation."""
    if _is_magic(problem):
        # Its symmetry halves the values, and no other way comes near.
        polynomial = partial(magic_polynomial, problem.block.matching_order)
        return [Candidate("interpolation by roots of unity for B_n", polynomial)]

    def plans(way: Way) -> Iterator[Plan[fmpq_poly]]:
        return (dilations.polynomial(problem, job) for job in way.jobs(problem))

    candidates = [
        Candidate(
            f"interpolation by {name}",
            partial(plans, way),
            _ESTIMATES_PER_POLYNOMIAL * way.effort_for(problem),
        )
        for name, way in _ways().items()
    ]
    # Each value takes at least a look at each arc.
    if is_refused(least := problem.degree * len(problem.arcs) * costs.LEVEL_STATE):
        plan = partial(cheapest, "a polynomial by counts", candidates)
        size = f"{problem.degree + 2:,} counts"
        return [Candidate("interpolation", partial(deferred, plan, least, size))]
    return candidates


def weighted_plans(
    block: NetworkBlock, weights: Sequence[int], dilation: int, span: range
) -> Iterator[Plan[list[int]]]:
    """Yield plans for the number of points of each weight in `span`, which holds all of them."""
    for job in _by_unity(Problem(block), tuple(weights)):
        yield distribution(job, dilation, span)


def _ways() -> dict[str, Way]:
    return WAYS | _MORE_WAYS.get({})


def _is_magic(problem: Problem) -> bool:
    return problem.block.is_birkhoff and not problem.repeats
