"""Counts the lattice points of a linear block by the search of `_geometry/linear/points.py`.

That search adds up whole runs of points. Its compiled form learns no new inequality, but has those
that the estimate has learnt.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any

from ..._geometry.linear.block import LinearBlock
from ..._geometry.linear.points import Inequality, Search
from ..._runtime import costs
from ..._runtime.jobs import STEP_SECONDS, Job, Node
from ..._runtime.limits import HUGE, amount
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, job_plan, reporter
from ..._runtime.runner import Runner

Levels = tuple[tuple[Inequality, ...], ...]


@dataclass(frozen=True)
class PointCount(Job):
    """Slot 0 is the count. A node holds the values of the first y, and two bounds on the next."""

    kind = "points"
    kernel_module = f"{__name__}_kernel"

    given: Levels
    # These imply the same points, and include those that were learnt.
    levels: Levels = field(compare=False)

    def start(self) -> list[Node]:
        return [(-(2**60), 2**60)]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        seconds = (8 + len(self.levels)) * costs.COMPILED_LISTING_ENTRY
        count, reads, rest = self.kernel().count(
            *self._tables, stack.pop(), int(STEP_SECONDS / seconds)
        )
        for *known, low, high in rest:
            middle = (low + high) // 2 if len(stack) < 16 else high
            stack += ((*known, a, b) for a, b in ((middle + 1, high), (low, middle)) if a <= b)
        totals[0] += count
        return float(reads * seconds)

    @cached_property
    def _tables(self) -> Any:
        return self.kernel().pack(self.levels)


def counted(block: LinearBlock, t: int, interior: bool, effort: float) -> Plan[int]:
    """Plan the count for a dilation that the stride divides, with an estimate of this effort."""
    search = Search(block, t, interior)
    points, seconds = search.size(effort)
    size = f"a search for about {amount(points)} lattice points"

    def run(runner: Runner) -> int:
        runs = Search(block, t, interior).runs(report=reporter(runner, size))
        return sum(last.stop - last.start for _, last in runs)

    def compiled() -> Iterator[Plan[int]]:
        if block.dimension and seconds < HUGE / 1e10 and (levels := search.in_words()):
            job = PointCount(search.given, levels, compiled=True)
            share = costs.COMPILED_LISTING_ENTRY / costs.LISTING_ENTRY
            most = max(seconds, search.size(effort, learns=False).seconds)
            yield job_plan(job, share * most, size, is_rough=True).then(itemgetter(0))

    candidates = [
        Candidate("in Python", lambda: Plan(run, seconds, size)),
        Candidate("compiled", compiled, effort),
    ]
    return cheapest("a search for lattice points", candidates)
