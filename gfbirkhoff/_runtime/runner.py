"""Hands the units of a job to a pool, and gathers what comes back."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

from .checkpoint import Checkpoint
from .checkpoint_format import Tally
from .jobs import Job, Node, Outcome
from .pools import LOCAL_SLICE, Pool, pool_for
from .progress import Progress

T = TypeVar("T")

# The estimated time that this process has spent on each kind of job without a kernel.
PLAIN_SECONDS: dict[str, float] = defaultdict(float)


class Runner:
    def __init__(self, progress: Progress, checkpoint: Checkpoint | None) -> None:
        self.progress = progress
        self._checkpoint = checkpoint

    def sum(self, job: Job, watch: Callable[[], None] = lambda: None) -> Counter[int]:
        """Return the job's totals, starting from the checkpoint if there is one.

        `watch` is called whenever work has come back, and may end the run.
        """
        tally = Tally(job.start())
        if self._checkpoint is not None:
            tally = self._checkpoint.record.tallies.setdefault(job.key, tally)
            self.progress.skip(tally.work)
        if tally.pending:
            before, left = tally.work, self.progress.left

            def look() -> None:
                watch()
                if self.progress.is_shown and (gauged := job.gauge(tally.pending)):
                    seconds, share = gauged
                    later = max(0.0, left - max(0.0, seconds - before))
                    self.progress.expect(later + tally.work * (1 - share) / share)

            self._drain(pool_for(job), tally, look)
            PLAIN_SECONDS[job.kind] += 0.0 if job.compiled else tally.work - before
        return tally.totals

    def track(self, items: Iterable[T], seconds: float) -> Iterator[T]:
        """Yield the items of work that is no job, and report this estimate for each."""
        for item in items:
            yield item
            self.progress.add(seconds)

    def _drain(self, pool: Pool, tally: Tally, watch: Callable[[], None]) -> None:
        waiting = [tally.pending]
        running: dict[Future[Outcome], list[Node]] = {}
        try:
            while waiting or running:
                _spread(waiting, pool.window - len(running))
                # While a worker idles, units come back after one step, to be split.
                busy = len(waiting) + len(running) >= pool.window
                seconds = pool.slice_for(self.progress.left) if busy else 0.0
                while waiting and len(running) < pool.window:
                    unit = waiting.pop()
                    running[pool.submit(unit, seconds)] = unit
                totals, work = tally.totals.copy(), 0.0
                for future in wait(running, LOCAL_SLICE, FIRST_COMPLETED).done:
                    outcome = future.result()
                    del running[future]
                    totals.update(outcome.totals)
                    work += outcome.work
                    if outcome.rest:
                        waiting.append(outcome.rest)
                pending = [node for unit in (*waiting, *running.values()) for node in unit]
                # One call, so that Ctrl-C cannot leave the totals and the nodes out of step.
                vars(tally).update(pending=pending, totals=totals, work=tally.work + work)
                self.progress.add(work)
                if self._checkpoint is not None and self._checkpoint.due:
                    self._checkpoint.save()
                if pending:
                    watch()
        finally:
            pool.abandoned.set()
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
