"""Estimates work on expressions while it runs, since its cost cannot be told before.

The meter counts estimated seconds, and never reads a clock: a call is refused always or never.
Outside `metered`, these functions do nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from .._runtime.jobs import STEP_SECONDS
from .._runtime.plans import Plan, revise
from .._runtime.runner import Runner

T = TypeVar("T")

# A shorter loop says too little about the whole.
_TELLING_ITEMS = 8


@dataclass
class _Meter:
    runner: Runner
    spent: float = 0.0
    reported: float = 0.0
    # What was spent before the outermost long loop, and its items over those begun.
    before: float = 0.0
    scale: float | None = None

    def look_ahead(self, more: float) -> None:
        total = self.before + (self.spent - self.before + more) * (self.scale or 1)
        revise(self.runner, total - self.spent, "long arithmetic on expressions")


_METER: ContextVar[_Meter | None] = ContextVar("gfbirkhoff_meter", default=None)


def metered(work: Callable[[], T]) -> Plan[T]:
    def run(runner: Runner) -> T:
        token = _METER.set(_Meter(runner))
        try:
            return work()
        finally:
            _METER.reset(token)

    return Plan(run)


def charge(seconds: float) -> None:
    """Count the work to come next, or raise TooLargeError if the whole would be too long."""
    if meter := _METER.get():
        meter.spent += seconds
        if meter.spent > meter.reported + STEP_SECONDS:
            meter.runner.progress.add(meter.spent - meter.reported)
            meter.reported = meter.spent
            meter.look_ahead(0.0)


def foresee(seconds: float) -> None:
    """Raise TooLargeError if this much more work, for the items begun, would be too long."""
    if seconds > STEP_SECONDS and (meter := _METER.get()):
        meter.look_ahead(seconds)


def scale() -> float:
    """Return by what factor the work so far will grow, where that is known, and else 0."""
    meter = _METER.get()
    return (meter and meter.scale) or 0.0


def over(items: Collection[T]) -> Iterator[T]:
    """Yield the items. The outermost long loop shows how far the whole has come."""
    meter = _METER.get()
    if meter is None or meter.scale is not None or len(items) < _TELLING_ITEMS:
        yield from items
        return
    meter.before = meter.spent
    try:
        for begun, item in enumerate(items, 1):
            meter.scale = len(items) / begun
            yield item
    finally:
        meter.scale = None
