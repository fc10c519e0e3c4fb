"""Hands the units of a job to an executor, and gathers what comes back."""

from __future__ import annotations

import os
import pickle
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from .checkpoint import Checkpoint, Tally
from .jobs import Job, Node, Outcome, advance, advance_pickled
from .progress import Progress
from .settings import current

_LOCAL_SLICE = 0.25
_REMOTE_SLICE = 1.0
# A Dask scheduler handles about a thousand tasks a second; longer slices keep well below that.
_UNITS_PER_SECOND = 200


@dataclass(frozen=True)
class _Pool:
    submit: Callable[[list[Node], float], Future[Outcome]]
    window: int
    slice: float

    def slice_for(self, work_left: float) -> float:
        """Shorten the slices towards the end, so that no worker finishes long after the others."""
        return max(self.slice / 8, min(self.slice, work_left / self.window / 4))


class Runner:
    def __init__(self, progress: Progress, checkpoint: Checkpoint | None) -> None:
        self._progress = progress
        self._checkpoint = checkpoint

    def sum(self, job: Job) -> Counter[int]:
        """Return the job's totals, starting from the checkpoint if there is one."""
        tally = Tally(job.start())
        if self._checkpoint is not None:
            tally = self._checkpoint.tallies.setdefault(job.key, tally)
            self._progress.skip(tally.work)
        if tally.pending:
            with _pool(job) as pool:
                self._drain(pool, tally)
        return tally.totals

    def _drain(self, pool: _Pool, tally: Tally) -> None:
        waiting = [tally.pending]
        running: dict[Future[Outcome], list[Node]] = {}
        try:
            while waiting or running:
                _spread(waiting, pool.window - len(running))
                # While a worker idles, units come back after one step, to be split.
                busy = len(waiting) + len(running) >= pool.window
                seconds = pool.slice_for(self._progress.left) if busy else 0.0
                while waiting and len(running) < pool.window:
                    unit = waiting.pop()
                    running[pool.submit(unit, seconds)] = unit
                totals, work = tally.totals.copy(), 0.0
                for future in wait(running, _LOCAL_SLICE, FIRST_COMPLETED).done:
                    outcome = future.result()
                    del running[future]
                    totals.update(outcome.totals)
                    work += outcome.work
                    if outcome.rest:
                        waiting.append(outcome.rest)
                pending = [node for unit in (*waiting, *running.values()) for node in unit]
                # One call, so that Ctrl-C cannot leave the totals and the nodes out of step.
                vars(tally).update(pending=pending, totals=totals, work=tally.work + work)
                self._progress.add(work)
                if self._checkpoint is not None and self._checkpoint.due:
                    self._checkpoint.save()
        finally:
            for future in running:
                future.cancel()


def _spread(units: list[list[Node]], wanted: int) -> None:
    """Split the longest stacks until there are enough. Dealing gives each half large nodes."""
    while 0 < len(units) < wanted:
        units.sort(key=len)
        if len(units[-1]) < 2:
            return
        longest = units.pop()
        units += [longest[::2], longest[1::2]]


@contextmanager
def _pool(job: Job) -> Iterator[_Pool]:
    settings = current()
    if settings.executor is not None:
        yield _remote_pool(job)
        return
    if job.compiled:
        # Compile here, where Ctrl-C arrives.
        job.kernel()
    # Plain Python holds the interpreter's lock, and would gain nothing from threads.
    workers = (settings.workers or _usable_cores()) if job.compiled else 1
    if workers == 1:
        yield _Pool(partial(_run_here, job), 1, _LOCAL_SLICE)
        return
    with ThreadPoolExecutor(workers, thread_name_prefix="gfbirkhoff") as threads:
        yield _Pool(lambda *unit: threads.submit(advance, job, *unit), workers, _LOCAL_SLICE)


def _remote_pool(job: Job) -> _Pool:
    settings = current()
    executor = settings.executor
    threads = getattr(executor, "_max_workers", None)
    if hasattr(executor, "get_executor"):
        threads = sum(executor.nthreads().values())
        executor = executor.get_executor(pure=False)
    threads = threads or _usable_cores()
    return _Pool(
        partial(executor.submit, advance_pickled, pickle.dumps(job)),
        # A second unit queued for each thread hides the round trip.
        settings.workers or 2 * threads,
        max(_REMOTE_SLICE, (settings.workers or threads) / _UNITS_PER_SECOND),
    )


def _run_here(job: Job, unit: list[Node], seconds: float) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    future.set_result(advance(job, unit, seconds))
    return future


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
