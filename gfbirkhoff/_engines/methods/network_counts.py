"""The counts of a network's block: at one t, and as the top coefficients of its polynomial."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from flint import fmpq, fmpq_poly

from ..._geometry.excerpt import excerpt_of
from ..._geometry.network_block import NetworkBlock
from ..._geometry.splitting import support_of
from ..._geometry.support import Support
from ..._runtime.limits import HUGE
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, unless_refused
from ..cones.cone_sum import cone_effort
from ..cones.todd_sum import ehrhart_values, top_coefficients
from ..counting.counts import polynomial_candidates, value_candidates
from ..counting.interpolation import through
from ..counting.problem import Problem
from .linear_counts import CountFormula
from .products import for_each, unplaced

T = TypeVar("T")

# An estimate for an excerpt may be too high by this factor.
_ROUGHNESS = 10


def counted_coefficients(block: NetworkBlock, depth: int) -> Plan[list[fmpq]]:
    return cheapest("Ehrhart coefficients", _by_counts(block, depth))


def cheapest_coefficients(block: NetworkBlock, depth: int) -> Plan[list[fmpq]]:
    by_cones = Candidate("cones", partial(top_coefficients, block, depth), cone_effort(block))
    return cheapest("Ehrhart coefficients", [*_by_counts(block, depth), by_cones])


def _by_counts(block: NetworkBlock, depth: int) -> list[Candidate[list[fmpq]]]:
    def top(whole: fmpq_poly) -> list[fmpq]:
        return [whole[block.dimension - j] for j in range(depth + 1)]

    return [candidate.then(top) for candidate in polynomial_candidates(Problem(block))]


def network_value(block: NetworkBlock, dilation: int) -> Plan[int]:
    def by_cones() -> Iterator[Plan[int]]:
        yield ehrhart_values(block, [dilation]).then(sum)
        yield network_value_by_cones(block, dilation)

    def plan() -> Plan[int]:
        cones = Candidate("cones", by_cones, cone_effort(block))
        return cheapest("a count", [*value_candidates(Problem(block), dilation), cones])

    def of_factor(own: Any) -> Plan[int]:
        return network_value(own.block, dilation * own.scale)

    def alike(part: Support) -> Plan[Any]:
        return for_each(part, unplaced, of_factor)

    # Inside a part there may be points where the whole has none, so it says nothing of those.
    return unless_hopeless(block, plan, alike) if dilation > 0 else plan()


def unless_hopeless(
    block: NetworkBlock, plan: Callable[[], Plan[T]], alike: Callable[[Support], Plan[Any]]
) -> Plan[T]:
    """Make the plan, unless a like job on an excerpt shows that it would be refused.

    No work grows more slowly than the number of arcs.
    """
    if not (excerpt := excerpt_of(block)):
        return plan()
    part, growth = alike(support_of(excerpt)), len(block.arcs) / len(excerpt.ends)
    return unless_refused(plan, min(HUGE, part.seconds * growth / _ROUGHNESS), part.size)


def network_value_by_cones(block: NetworkBlock, dilation: int) -> Plan[int]:
    plan = top_coefficients(block, block.dimension)
    return plan.then(lambda top: int(fmpq_poly(top[::-1])(dilation).p))


def coefficients_by_formula(
    formula: CountFormula, block: NetworkBlock, depth: int
) -> Plan[list[fmpq]]:
    d = block.dimension

    def top(count: Callable[[int], int]) -> list[fmpq]:
        # One value more than needed is a check.
        whole = through([count(t) for t in range(d + 2)], 0, 1)
        if whole[0] != 1 or whole.degree() != d:
            raise ArithmeticError("the formula failed its check: this is a fault in gfbirkhoff")
        return [whole[d - j] for j in range(depth + 1)]

    return formula(block).then(top)
