"""Refuses an enumeration that could not finish, by counting its points first."""

from __future__ import annotations

from .._geometry.support import Support
from .._runtime.limits import admit, amount, saturated
from .._runtime.plans import execute
from .._runtime.settings import config
from .ehrhart import count


def point_seconds(size: int) -> float:
    """Return about how long it takes to list one lattice point with this many coordinates."""
    return 1e-5 + 1e-6 * size


def admit_points(
    title: str, support: Support, dilation: int, seconds: float, memory: float = 0.0
) -> None:
    """Raise TooLargeError unless there is room for this time and memory for each lattice point."""
    with config(checkpoint=None):
        points = saturated(execute(count(support, dilation), title, None))
    admit(title, f"{amount(points)} lattice points", points * seconds, points * memory)
