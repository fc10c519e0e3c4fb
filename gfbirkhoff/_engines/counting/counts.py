"""The table of the ways to count, and the plans that they give for a problem."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

from flint import fmpq_poly

from ..._compatibility.row_sum import RowSum
from ..._geometry.block import Block
from ..._runtime import costs
from ..._runtime.limits import fits
from ..._runtime.plans import Plan, cheapest, time_limit, unless_refused
from ..._runtime.resumption import resuming
from . import dilations
from .partitions.moves import route_of
from .partitions.partition_sum import PartitionSum
from .problem import CountJob, Problem
from .rows.level_sum import LevelSum
from .unity.magic_counts import magic_count, magic_polynomial
from .unity.table import table_of
from .unity.table_sum import TableSum, distribution

T = TypeVar("T")
Ways = Callable[[Problem], Iterator[CountJob]]

# Up to here a full estimate is quick, and a refusal should give it.
_FEW_ARCS = 1000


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
    if resuming() and not problem.repeats:
        yield from (RowSum(problem.block), RowSum(problem.block.reversed))


WAYS: dict[str, Ways] = {
    "partitions": _by_partitions,
    "unity": _by_unity,
    "rows": _by_rows,
}


def counted_value(problem: Problem, dilation: int) -> Plan[int]:
    """Plan the value at a dilation of either sign: by itself, or from the polynomial."""

    race = _Race()

    def direct(ways: Ways) -> Iterator[Plan[int]]:
        return (race.enter(dilations.value(problem, way, dilation)) for way in ways(problem))

    def interpolating() -> Iterator[Plan[int]]:
        if abs(dilation) > 1 or resuming():
            yield counted_polynomial(problem, race.best).then(lambda whole: int(whole(dilation).p))

    magic = magic_count(problem.block.matching_order, dilation) if _is_magic(problem) else ()
    return cheapest(magic, *map(direct, WAYS.values()), interpolating())


def counted_polynomial(problem: Problem, rival: float = math.inf) -> Plan[fmpq_poly]:
    """A plan that takes longer than the rival's seconds may tell only that."""
    if _is_magic(problem):
        # Its symmetry halves the values, and no other way comes near.
        return magic_polynomial(problem.block.matching_order)
    race = _Race(min(rival, time_limit()) if len(problem.arcs) > _FEW_ARCS else rival)

    def plans(ways: Ways) -> Iterator[Plan[fmpq_poly]]:
        return (race.enter(dilations.polynomial(problem, way, race.best)) for way in ways(problem))

    # Each value takes at least a look at each arc.
    least = problem.degree * len(problem.arcs) * costs.LEVEL_STATE
    return unless_refused(
        lambda: cheapest(*map(plans, WAYS.values())), least, f"{problem.degree + 2:,} counts"
    )


@dataclass
class _Race:
    """The seconds of the best plan so far, which spare the later ones most of their estimates."""

    best: float = math.inf

    def enter(self, plan: Plan[T]) -> Plan[T]:
        if fits(plan.memory):
            self.best = min(self.best, plan.seconds + plan.delay)
        return plan


def weighted_plans(
    block: Block, weights: Sequence[int], dilation: int, span: range
) -> Iterator[Plan[list[int]]]:
    """Yield plans for the number of points of each weight in `span`, which holds all of them."""
    for way in _by_unity(Problem(block), tuple(weights)):
        yield distribution(way, dilation, span)


def _is_magic(problem: Problem) -> bool:
    return problem.block.is_birkhoff and not problem.repeats
