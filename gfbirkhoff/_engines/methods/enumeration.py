"""Plans work on the lattice points one by one, which uses no cone and no formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import seconds_to_beat
from ..._runtime.plans import Plan

P = TypeVar("P")
T = TypeVar("T")

# The seconds that the estimate of a search may take.
_SHORTEST_ESTIMATE, _LONGEST_ESTIMATE = 0.003, 0.3


def point_seconds(size: int) -> float:
    """Return about how long it takes to list one lattice point with this many coordinates."""
    return (10 + size) * costs.POINT_COORDINATE


def over_points(
    points: Callable[[], Iterable[P]],
    work: Callable[[Iterator[P]], T],
    number: float,
    seconds: float,
    *,
    is_bound: bool = False,
    searching: float = 0.0,
) -> Plan[T]:
    """Plan work that takes these seconds for each point, after so many for `searching`.

    `number` counts the points, or is a rough bound.
    """
    size = f"{'up to ' if is_bound else ''}{amount(saturated(number))} lattice points"
    whole = saturated(number) * seconds + searching
    each = whole / max(1.0, saturated(number))
    return Plan(lambda runner: work(runner.track(points(), each)), whole, size)


def probing_seconds() -> float:
    """Return the time for the estimate of a search: the more, the slower all other ways are."""
    return min(max(seconds_to_beat() / 20, _SHORTEST_ESTIMATE), _LONGEST_ESTIMATE)
