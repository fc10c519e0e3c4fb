"""Plans an enumeration, whose cost is known once its points have been counted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from ..._geometry.points import lattice_points
from ..._geometry.support import Support
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import Plan
from .ehrhart import count

T = TypeVar("T")


def point_seconds(size: int) -> float:
    """Return about how long it takes to list one lattice point with this many coordinates."""
    return (10 + size) * costs.POINT_COORDINATE


def over_points(
    support: Support,
    size: int,
    dilation: int,
    work: Callable[[Iterator[list[int]]], T],
    seconds: float,
) -> Plan[T]:
    """Plan work on the lattice points that takes this time for each."""

    def plan(found: int) -> Plan[T]:
        points, number = lattice_points(support, size, dilation), saturated(found)
        return Plan(
            lambda runner: work(runner.track(points, seconds)),
            number * seconds,
            f"{amount(number)} lattice points",
        )

    return count(support, dilation).then_plan(plan)
