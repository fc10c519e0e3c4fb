"""Where work units run: in the calling thread, in this process's threads, or on an executor."""

from __future__ import annotations

import os
import pickle
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, TypeVar

from .jobs import Job, Node, Outcome, advance, advance_pickled, advance_until
from .memory import free_memory
from .processor import usable_cores
from .settings import current

T = TypeVar("T")

LOCAL_SLICE = 0.25
_REMOTE_SLICE = 1.0
# A Dask scheduler handles about a thousand tasks a second; longer slices keep well below that.
_UNITS_PER_SECOND = 200
# Threads start only as they are needed, and a pool's window bounds how many are.
_MOST_THREADS = 4096


@dataclass(frozen=True)
class Pool:
    """Takes `window` units at once, and works on each for a `slice` of time."""

    submit: Callable[[list[Node], float], Future[Outcome]]
    window: int
    slice: float
    abandoned: threading.Event = field(default_factory=threading.Event)

    def slice_for(self, work_left: float) -> float:
        """Shorten the slices towards the end, so that no worker finishes long after the others."""
        return max(self.slice / 8, min(self.slice, work_left / self.window / 4))


def pool_for(job: Job) -> Pool:
    settings = current()
    if settings.executor is not None and not job.is_threaded:
        return _remote_pool(job, settings.executor, settings.workers)
    if job.compiled:
        # Compile here, where Ctrl-C arrives.
        job.kernel()
    # Plain Python holds the interpreter's lock, and would gain nothing from threads.
    workers = local_workers() if job.compiled and not job.is_threaded else 1
    if workers > 1 and job.unit_memory:
        workers = min(workers, int(free_memory() // job.unit_memory))
    if workers <= 1:
        return Pool(partial(_run_here, job), 1, LOCAL_SLICE)
    abandoned = threading.Event()
    submit = partial(in_background, advance_until, abandoned, job)
    return Pool(submit, workers, LOCAL_SLICE, abandoned)


def local_workers() -> int:
    """With an executor, `workers` is no number of this machine's."""
    settings = current()
    return (settings.workers if settings.executor is None else None) or usable_cores()


def in_background(function: Callable[..., T], *arguments: Any) -> Future[T]:
    return _threads(os.getpid()).submit(function, *arguments)


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """Return the threads for all sums of this process; a forked one needs its own.

    FLINT keeps about 0.3 MB for each thread that ever used it, so they must not come and go.
    """
    return ThreadPoolExecutor(_MOST_THREADS, thread_name_prefix="gfbirkhoff")


def _remote_pool(job: Job, executor: Any, workers: int | None) -> Pool:
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    # Neither Dask's executor nor the standard ones have a public way to tell their size.
    client = getattr(executor, "_client", None)
    if hasattr(client, "nthreads"):
        threads = sum(executor._client.nthreads().values())
    else:
        threads = getattr(executor, "_max_workers", 0)
    threads = threads or usable_cores()
    return Pool(
        partial(executor.submit, advance_pickled, pickle.dumps(job)),
        # A second unit queued for each thread hides the round trip.
        workers or 2 * threads,
        max(_REMOTE_SLICE, (workers or threads) / _UNITS_PER_SECOND),
    )


def _run_here(job: Job, unit: list[Node], seconds: float) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    future.set_result(advance(job, unit, seconds))
    return future
