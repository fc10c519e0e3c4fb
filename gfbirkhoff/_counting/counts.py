"""The table of the ways to count, and the plans that they give for a problem."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from flint import fmpq_poly

from .._geometry.block import Block
from .._runtime.plans import Plan
from . import values
from .partitions.moves import route_of
from .partitions.partition_sum import PartitionSum
from .problem import CountJob, Problem
from .rows.row_sum import RowSum
from .unity.magic_counts import magic_count, magic_polynomial
from .unity.table import table_of
from .unity.table_sum import TableSum, distribution


def _by_partitions(problem: Problem) -> Iterator[CountJob]:
    if not problem.repeats and route_of(problem.block):
        yield from (PartitionSum(problem, compiled=compiled) for compiled in (False, True))


def _by_unity(problem: Problem, weights: tuple[int, ...] = ()) -> Iterator[TableSum]:
    for compiled, transposed in product((False, True), repeat=2):
        if table_of(problem, transposed, weights):
            yield TableSum(problem, transposed, weights=weights, compiled=compiled)


def _by_rows(problem: Problem) -> Iterator[CountJob]:
    if not problem.repeats:
        yield from (RowSum(block) for block in (problem.block, problem.block.reversed))


WAYS: dict[str, Callable[[Problem], Iterator[CountJob]]] = {
    "partitions": _by_partitions,
    "unity": _by_unity,
    "rows": _by_rows,
}


def value_plans(problem: Problem, dilation: int) -> Iterator[Plan[int]]:
    """Yield plans for the value at a dilation of either sign, which need no interpolation."""
    if _is_magic(problem):
        yield from magic_count(problem.block.matching_order, dilation)
    for ways in WAYS.values():
        yield from (values.value(problem, way, dilation) for way in ways(problem))


def polynomial_plans(problem: Problem) -> Iterator[Plan[fmpq_poly]]:
    if _is_magic(problem):
        # Its symmetry halves the values, and no other way comes near.
        yield magic_polynomial(problem.block.matching_order)
        return
    for ways in WAYS.values():
        yield from (values.polynomial(problem, way) for way in ways(problem))


def is_countable(problem: Problem) -> bool:
    return any(any(ways(problem)) for ways in WAYS.values())


def weighted_plans(
    block: Block, weights: Sequence[int], dilation: int, span: range
) -> Iterator[Plan[list[int]]]:
    """Yield plans for the number of points of each weight in `span`, which holds all of them."""
    for way in _by_unity(Problem(block), tuple(weights)):
        yield distribution(way, dilation, span)


def _is_magic(problem: Problem) -> bool:
    return problem.block.is_birkhoff and not problem.repeats
