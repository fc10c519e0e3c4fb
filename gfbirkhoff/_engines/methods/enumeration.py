"""Plans work on the lattice points one by one, which uses no cone and no formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import Plan

P = TypeVar("P")
T = TypeVar("T")


def point_seconds(size: int) -> float:
    """Return about how long it takes to list one lattice point with this many coordinates."""
    return (10 + size) * costs.POINT_COORDINATE


def over_points(
    points: Callable[[], Iterable[P]],
    work: Callable[[Iterator[P]], T],
    number: int,
    seconds: float,
    *,
    is_bound: bool = False,
) -> Plan[T]:
    """Plan work that takes these seconds for each point. `number` counts them, or bounds them."""
    size = f"{'up to ' if is_bound else ''}{amount(saturated(number))} lattice points"
    return Plan(
        lambda runner: work(runner.track(points(), seconds)), saturated(number) * seconds, size
    )
