"""A plan is a computation with its estimated cost, so that it can be chosen or refused first."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Generic, TypeVar

from . import checkpoint
from .jobs import Job, digest
from .limits import HUGE, admit, fits
from .progress import Progress
from .runner import Runner
from .settings import current

T = TypeVar("T")
U = TypeVar("U")

# Importing Numba and loading a kernel from its cache.
_COMPILER_SECONDS = 0.7
# Estimating another plan would take about as long.
_NEGLIGIBLE_SECONDS = 0.005


@dataclass(frozen=True)
class Plan(Generic[T]):
    run: Callable[[Runner], T]
    seconds: float = 0.0
    size: str = "no work"
    memory: float = 0.0
    # A wait before the work starts, which counts in a choice but not against the limit.
    delay: float = 0.0

    def then(self, finish: Callable[[T], U]) -> Plan[U]:
        return replace(self, run=lambda runner: finish(self.run(runner)))  # type: ignore[arg-type, return-value]


def ready(value: T) -> Plan[T]:
    return Plan(lambda runner: value)


def together(plans: Iterable[Plan[T]]) -> Plan[list[T]]:
    """Return the plan that runs these in turn. It takes its description from the costliest."""
    parts: list[Plan[T]] = []
    rest, seconds, limit = iter(plans), 0.0, current().limit or math.inf
    for part in rest:
        parts.append(part)
        seconds += part.seconds
        if seconds > limit:
            break  # The refusal is certain, and more estimates would only delay it.
    if not parts:
        return ready([])
    return Plan(
        lambda runner: [part.run(runner) for part in chain(parts, rest)],
        seconds,
        max(parts, key=lambda part: part.seconds).size,
        max(part.memory for part in parts),
        max(part.delay for part in parts),
    )


def cheapest(plans: Iterable[Plan[T]]) -> Plan[T]:
    """Return the fastest plan that fits in memory, or the first that takes next to no time."""
    seen = []
    for plan in plans:
        if plan.seconds + plan.delay < _NEGLIGIBLE_SECONDS:
            return plan
        seen.append(plan)
    return min(seen, key=lambda plan: (not fits(plan.memory), plan.seconds + plan.delay))


def compiler_delay(job: type[Job]) -> float:
    # With a checkpoint, a resumed run must choose as the first one did.
    loaded = job.kernel_module in sys.modules and current().checkpoint is None
    return 0.0 if loaded else _COMPILER_SECONDS


def sampled_sum(cost: Callable[[int], float], values: Sequence[int], samples: int) -> float:
    """Estimate the sum of a growing cost from a few of its values, the last among them."""
    last = cost(values[-1]) if values else 0.0
    if last >= HUGE:
        return HUGE
    stride = -(-len(values) // samples) or 1
    return stride * sum(map(cost, values[::-stride][1:]), last) - (stride - 1) * last / 2


def execute(plan: Plan[T], title: str, identity: Any) -> T:
    """Admit and run a plan. `identity` is all that tells this job from others in a checkpoint."""
    admit(title, plan.size, plan.seconds, plan.memory)
    path = current().checkpoint
    with ExitStack() as cleanup:
        saved = None
        if path is not None:
            saved = cleanup.enter_context(checkpoint.opened(path, title, digest(identity)))
        progress = Progress(title, plan.seconds)
        cleanup.callback(progress.close)
        return plan.run(Runner(progress, saved))
