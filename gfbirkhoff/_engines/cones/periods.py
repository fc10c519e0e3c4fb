"""The denominators of a linear block's vertices, which say how periodic its counts can be."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from ..._geometry.blocks import Block
from ..._geometry.linear.basis_walk import BasisWalk
from ..._geometry.linear.block import LinearBlock
from ..._geometry.linear.frames import INDEX, row_at
from ..._geometry.linear.vertices import homogeneous
from ..._geometry.searches import Integers
from ..._runtime.jobs import STEP_SECONDS, Job, Node
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, job_plan, ready, together

T = TypeVar("T")


@dataclass(frozen=True)
class Denominators(Job):
    """Slot q counts the bases whose vertex, times the stride, has the denominator q."""

    kind = "denominators"
    kernel_module = BasisWalk.kernel_module

    walk: BasisWalk

    def start(self) -> list[Node]:
        return self.walk.start()

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        seconds, count = self.walk.term_seconds(self.compiled), 0
        for frames in self.walk.batches(stack, 1 + int(STEP_SECONDS / seconds), self.compiled):
            totals.update(_denominators(self.walk, frames))
            count += len(frames) // self.walk.frame_length
        return count * seconds


def _denominators(walk: BasisWalk, frames: Integers) -> list[int]:
    values = slice(row_at(walk.shape, 0, 0), None, walk.block.dimension + 1)
    if isinstance(frames, list):
        return [each[INDEX] // math.gcd(each[INDEX], *each[values]) for each in walk.split(frames)]
    import numpy as np

    table = frames.reshape(-1, walk.frame_length)
    common = np.gcd(np.gcd.reduce(table[:, values], axis=1), table[:, INDEX])
    return list((table[:, INDEX] // common).tolist())


def denominators(block: LinearBlock) -> Plan[list[int]]:
    """Plan the distinct denominators of the vertices of the dilation by the stride."""
    if block.known_vertices:
        return ready(likely_denominators(block))
    walk = block.solid_walk

    def plans() -> Iterator[Plan[Counter[int]]]:
        for job in (Denominators(walk), Denominators(walk, compiled=True)):
            seconds = walk.size.terms * walk.term_seconds(job.compiled)
            yield job_plan(job, seconds, f"a search through {walk.size}")

    return cheapest("the vertices' denominators", [Candidate("a search", plans)]).then(sorted)


def likely_denominators(block: LinearBlock) -> list[int]:
    """Return those of a few typical bases, for estimates. A hull knows them all."""
    if block.known_vertices:
        return sorted({homogeneous(vertex)[0] // block.stride for vertex in block.known_vertices})
    walk = block.solid_walk
    return sorted({q for frame in walk.samples for q in _denominators(walk, frame)})


def period_of(block: LinearBlock, found: Iterable[int]) -> int:
    """Return the least dilation whose vertices are lattice points, from their `denominators`."""
    return block.stride * math.lcm(*found)


def with_period(given: Iterable[Block], plan: Callable[[int], Plan[T]]) -> Plan[T]:
    """Find the least dilation that gives these blocks lattice vertices, and plan on with that."""
    blocks = [block for block in given if isinstance(block, LinearBlock)]
    if not blocks:
        return plan(1)

    def period(found: Iterable[list[int]]) -> int:
        return math.lcm(*map(period_of, blocks, found))

    like = plan(period(map(likely_denominators, blocks)))
    return together(map(denominators, blocks)).then(period).then_plan(plan, like)
