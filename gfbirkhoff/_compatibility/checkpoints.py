"""Finds the plan that an earlier release chose, so that its checkpoint can go on.

A checkpoint knows a job by its kind and its fields. Two things have changed since the format 1.
Rows were counted arc by arc, and a block was named by another of its vertices.
Up to version 0.3, a walk also kept redundant inequalities, and a hull's started at another vertex.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from .._engines.counting.counts import WAYS, Way, offering
from .._engines.counting.problem import CountJob, Problem
from .._geometry.feasible_flow import greedy_flow
from .._geometry.network import Arc, Network
from .._geometry.network_support import network_support
from .._geometry.simplex import cheapest_flow
from .._geometry.splitting import support_of
from .._geometry.support import Support
from .._geometry.system import Constraints
from .._runtime.plans import Plan
from .._runtime.resumption import left_out
from .row_sum import RowSum

T = TypeVar("T")


def continued(
    plan: Plan[T], planner: Callable[[Support], Plan[T]], network: Constraints
) -> Plan[T]:
    """Return the plan that has most of the checkpoint's jobs: today's, or an earlier one."""
    if not isinstance(network, Network):
        support = support_of(replace(network, vertices=()))
        for factor in support.factors:
            vars(factor.block)["irredundant"] = factor.block
        return min(plan, planner(support), key=lambda each: left_out(each.jobs()))
    with offering({"arcs": Way(_arc_by_arc, WAYS["rows"].effort)}):
        earlier = [
            planner(network_support(network)),
            planner(network_support(network, simplex_vertex)),
        ]
    return min(plan, *earlier, key=lambda each: left_out(each.jobs()))


def simplex_vertex(
    arcs: Sequence[Arc], supply: Sequence[int], capacities: Mapping[int, int]
) -> list[int] | None:
    """Return the vertex that the jobs in the checkpoints of the format 1 name."""
    flow, left = greedy_flow(arcs, supply, capacities)
    return cheapest_flow(arcs, supply, capacities, [0] * len(arcs)) if any(left) else flow


def _arc_by_arc(problem: Problem) -> Iterator[CountJob]:
    if not problem.repeats:
        yield from (RowSum(problem.block), RowSum(problem.block.reversed))
