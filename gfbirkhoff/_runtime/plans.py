"""A plan is a computation with its estimated cost. `execute` is the one way to start any."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from .. import TooLargeError
from . import costs
from .jobs import Job
from .limits import duration, fits
from .memory import free_memory
from .messages import Message, Setting
from .progress import Progress
from .resumption import claimed
from .runner import PLAIN_SECONDS, Runner
from .settings import current
from .trials import budget, too_large, tried

T = TypeVar("T")
U = TypeVar("U")

# A job with so low a bound is planned quickly, and its refusal can give a true estimate.
_SMALL_SECONDS = 1.0
# Most of the first kernel's load is the import of Numba, which later ones are spared.
_LATER_KERNEL_SHARE = 0.15


@dataclass(frozen=True)
class Plan(Generic[T]):
    run: Callable[[Runner], T]
    seconds: float = 0.0
    size: str = "no work"
    memory: float = 0.0
    # A wait before the work starts, which counts in a choice but not against the limit.
    delay: float = 0.0
    # Whether the seconds are only a lower bound.
    is_least: bool = False
    # The jobs that it will run. A checkpoint knows the plan by them.
    jobs: Callable[[], Iterable[Job]] = tuple

    def then(self, finish: Callable[[T], U]) -> Plan[U]:
        return replace(self, run=lambda runner: finish(self.run(runner)))  # type: ignore[arg-type, return-value]

    def then_plan(self, following: Callable[[T], Plan[U]], like: Plan[U] | None = None) -> Plan[U]:
        """Go on with work whose cost is known only from this plan's result. `like` guesses it."""
        guess = like.seconds if like else 0.0

        def run(runner: Runner) -> U:
            runner.progress.stages += not like
            try:
                plan = following(self.run(runner))
            finally:
                runner.progress.stages -= not like
            _admit(plan, runner.progress.title)
            runner.progress.expect(max(0.0, runner.progress.left - guess) + plan.seconds)
            return plan.run(runner)

        whole = together(list[Plan[Any]]([self, like])) if like else self
        return replace(whole, run=run, jobs=self.jobs)  # type: ignore[arg-type, return-value]

    def then_run(self, following: Callable[[T], Plan[U]], like: Plan[U]) -> Plan[U]:
        """Go on with work that needs this plan's result, and costs what `like` does."""
        return replace(
            like,
            run=lambda runner: following(self.run(runner)).run(runner),
            seconds=self.seconds + like.seconds,
        )


def ready(value: T) -> Plan[T]:
    return Plan(lambda runner: value)


def job_plan(
    job: Job, seconds: float, size: str, memory: float = 0.0, *, is_rough: bool = False
) -> Plan[Counter[int]]:
    """Plan the totals of one job. With a rough estimate, it stops when it has used up the limit."""

    def run(runner: Runner) -> Counter[int]:
        return runner.sum(job, lambda: revise(runner, 0.0, size) if is_rough else None)

    return Plan(run, seconds, size, memory, kernel_delay(job), jobs=lambda: [job])


def kernel_delay(job: Job) -> float:
    return load_delay(job.kernel_module, job.kind) if job.compiled else 0.0


def load_delay(kernel_module: str, kind: str) -> float:
    """Return the wait for a kernel, less the time that its plain twin has cost so far.

    So a long run of small jobs loads the kernel once that would have paid for itself.
    """
    if kernel_module in sys.modules:
        return 0.0
    share = _LATER_KERNEL_SHARE if "numba" in sys.modules else 1.0
    return max(0.0, share * costs.KERNEL_LOAD - PLAIN_SECONDS[kind])


def listing(
    items: Iterable[T], count: float, seconds: float, size: str, memory: float
) -> Plan[list[T]]:
    """Plan to list about `count` items, which take this time and memory in all."""
    return Plan(
        lambda runner: list(runner.track(items, seconds / (count or 1))), seconds, size, memory
    )


def together(plans: Iterable[Plan[T]]) -> Plan[list[T]]:
    """Return the plan that runs these in turn. It takes its description from the costliest."""
    parts: list[Plan[T]] = []
    is_read = False

    def read() -> Iterator[Plan[T]]:
        nonlocal is_read
        yield from plans
        is_read = True

    rest, seconds, limit = read(), 0.0, time_limit()
    for part in rest:
        parts.append(part)
        seconds += part.seconds
        if seconds > limit:
            break  # The refusal is certain, and more estimates would only delay it.
    if not parts:
        return ready([])

    def run(runner: Runner) -> list[T]:
        parts.extend(rest)
        if not is_read:
            raise RuntimeError("a plan was run again after its estimates had failed")
        return [part.run(runner) for part in parts]

    return Plan(
        run,
        seconds,
        max(parts, key=lambda part: part.seconds).size,
        max(part.memory for part in parts),
        max(part.delay for part in parts),
        any(part.is_least for part in parts),
        lambda: (job for part in parts for job in part.jobs()),
    )


def deferred(
    plan: Callable[[], Plan[T]], seconds: float, size: str, memory: float = 0.0
) -> Plan[T]:
    """Stand in for a plan that these least needs rule out, so that it need not be made."""
    return Plan(lambda runner: plan().run(runner), seconds, size, memory, is_least=True)


def trial(work: Callable[[], T], seconds: float, otherwise: Plan[T]) -> Plan[T]:
    """Plan work whose cost cannot be told in advance. After these seconds the other plan runs."""
    attempt = Plan(lambda runner: tried(work, min(seconds, time_limit())))
    return attempt.then_plan(lambda found: otherwise if found is None else ready(found))


def unless_refused(
    plan: Callable[[], Plan[T]], seconds: float, size: str, memory: float = 0.0
) -> Plan[T]:
    """Make the plan, unless these least needs make a refusal certain: that would only delay it."""
    return deferred(plan, seconds, size, memory) if is_refused(seconds, memory) else plan()


def is_refused(seconds: float, memory: float = 0.0) -> bool:
    """Tell whether a job with these least needs is so surely refused that it needs no estimate."""
    return seconds > max(time_limit(), _SMALL_SECONDS) or not fits(memory)


def time_limit() -> float:
    return min(current().limit or math.inf, budget())


def execute(plan: Plan[T], title: str) -> T:
    """Run the plan with a progress bar, or raise TooLargeError if it is past a limit."""
    _admit(plan, title)
    with claimed(plan.jobs) as checkpoint, closing(Progress(title, plan.seconds)) as progress:
        return plan.run(Runner(progress, checkpoint))


def revise(runner: Runner, seconds: float, size: str, *, is_guess: bool = False) -> None:
    """Say how much work is now seen to be left, and stop if the whole is past the limit.

    A guess is too rough for the bar.
    """
    _admit(Plan(ready(None).run, runner.progress.done + seconds, size), runner.progress.title)
    if not is_guess:
        runner.progress.expect(max(seconds, runner.progress.left))


def report(runner: Runner, seconds: float, size: str, ahead: float = 0.0) -> None:
    """Count a piece of work whose end is not known, with a guess at the seconds `ahead` of it."""
    runner.progress.add(seconds)
    revise(runner, ahead, size, is_guess=True)


def reporter(runner: Runner, size: str) -> Callable[[float], None]:
    return lambda seconds: report(runner, seconds, size)


def admitted(plan: Plan[T], runner: Runner) -> T:
    """Run a plan within another, unless it is past a limit."""
    return ready(None).then_plan(lambda _: plan).run(runner)


def _admit(plan: Plan[Any], title: str) -> None:
    limit, lifted = current().limit, Setting("limit", None)
    if plan.seconds > budget():
        raise too_large(title)
    if limit is not None and plan.seconds > limit:
        cause = (
            f"{title} needs {plan.size}: {duration(plan.seconds)}{' or more' * plan.is_least} on "
            f"one core, past the limit of {limit:g} seconds. To start it anyway, use "
        )
        raise TooLargeError(Message(cause, lifted))
    if not fits(plan.memory):
        cause = (
            f"{title} needs {plan.size}: about {plan.memory / 1e9:.3g} GB of memory, and "
            f"{free_memory() / 1e9:.3g} GB are available. "
        )
        raise too_large(Message(cause, lifted, " lifts only the limit on time"))
