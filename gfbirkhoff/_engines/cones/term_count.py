"""The exact number of a block's cone terms."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ..._geometry.arborescence_walk import birkhoff_term_count
from ..._geometry.walk import Walk
from ..._runtime.jobs import STEP_SECONDS, Job, Node
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, job_plan, ready


@dataclass(frozen=True)
class TermCount(Job):
    kind = "terms"

    walk: Walk

    @property
    def kernel_module(self) -> str:  # type: ignore[override]
        return self.walk.kernel_module

    def start(self) -> list[Node]:
        return self.walk.start()

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        seconds = self.walk.count_seconds(self.compiled)
        found = self.walk.count(stack, 1 + int(STEP_SECONDS / seconds), self.compiled)
        totals[0] += found
        return found * seconds


def term_count(walk: Walk) -> Plan[int]:
    if walk.block.is_birkhoff:
        return ready(birkhoff_term_count(math.isqrt(walk.block.width)))

    def plans() -> Iterator[Plan[Counter[int]]]:
        for job in (TermCount(walk), TermCount(walk, compiled=True)):
            seconds = walk.size.terms * walk.count_seconds(job.compiled)
            yield job_plan(job, seconds, f"a search through {walk.size}")

    search = cheapest("the number of terms", [Candidate("a search", plans)])
    return search.then(lambda totals: totals[0])
