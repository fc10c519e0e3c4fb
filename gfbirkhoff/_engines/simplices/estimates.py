"""Estimates the work of a pulling triangulation.

Random chains give the size of the whole tree and the volume (Knuth, 1975). With a table, the work
grows only as a power of the volume that it has covered. A short run of the job finds that power.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from ..._runtime import costs
from ..._runtime.jobs import STEP_SECONDS
from ..._runtime.limits import amount, fits, saturated
from ..._runtime.planner import Candidate, cheapest, seconds_to_beat
from ..._runtime.plans import Plan, deferred, job_plan, load_delay
from ..._runtime.runner import Runner
from .pulling import Pulling, step_seconds
from .room import ARRIVAL, CHANCE, CHANCES, HEIGHT
from .search import box_work

# There are so many probes at the most, and they stop after about these seconds.
_MOST_PROBES, _PROBING_SECONDS = 64, 0.01
# The short run starts with so much time, and may take this share of the estimate, and this time.
_FIRST_SECONDS, _TRIAL_SHARE, _LONGEST_TRIAL = 5e-4, 0.05, 0.5
# The power is fitted to the last so many doublings of the work, and is no less than this.
_DOUBLINGS, _LEAST_POWER = 4, 0.15
# The work for each face in the table.
_FACE_WORK = 3000
# The sums may be so many bits longer than the estimate of the volume.
_SPARE_BITS = 16


class Tree(NamedTuple):
    simplices: float
    volume: float
    # That of the chains and of the boxes, and the share of the chains that a kernel cannot take.
    chain_work: float
    box_work: float
    overflows: float


def pulled(job: Pulling, rival: float = math.inf) -> Plan[tuple[Pulling, Counter[int]]]:
    """Plan the job's totals, in the cheaper of its forms.

    The estimate is kept as short as if another way were known to take `rival` seconds.
    """
    if not fits(job.room_memory):
        return deferred(
            partial(_plan, job, Tree(1, 1, 1, 1, 0), 1.0), 0.0, "a triangulation", job.room_memory
        )
    delay = load_delay(job.kernel_module, job.kind)
    tree = probed(replace(job, compiled=not delay))
    in_python = (tree.chain_work + tree.box_work) * costs.PULLING_STEP
    if 0 < delay < min(seconds_to_beat(), in_python):
        delay, tree = 0.0, probed(replace(job, compiled=True))
    job = replace(job, bits=int(tree.volume).bit_length() + _SPARE_BITS)
    share = _share_with_table(
        replace(job, compiled=not (delay or tree.overflows > 0.5), faces=1000),
        tree,
        min(rival, seconds_to_beat()),
    )
    candidates = [
        Candidate("in Python", partial(_plan, job, tree, share)),
        Candidate("compiled", partial(_plan, replace(job, compiled=True), tree, share)),
    ]
    return cheapest("a sum over simplices", candidates)


def _plan(job: Pulling, tree: Tree, share: float) -> Plan[tuple[Pulling, Counter[int]]]:
    chains, each = tree.chain_work * share, step_seconds(job.compiled)
    seconds = (chains + tree.box_work * share) * each
    if job.compiled:
        seconds += chains * tree.overflows * costs.PULLING_STEP
    job = replace(job, faces=0 if share == 1 else 1 + int(min(chains / _FACE_WORK, 1e9)))
    size = f"about {amount(tree.simplices)} simplices"
    if job.is_series:
        size += f" of the volume {amount(tree.volume)}"
    plan = job_plan(job, saturated(seconds), size, job.room_memory, is_rough=True)

    def run(runner: Runner) -> Counter[int]:
        # A table's gain is foretold only roughly, and so no share is shown for it.
        if share < 1 / 2:
            runner.progress.expect(0.0)
        return plan.run(runner)

    return replace(plan, run=run).then(lambda totals: (job, totals))


def probed(job: Pulling) -> Tree:
    chooser, trees, seconds = random.Random(0), list[Tree](), 0.0
    while len(trees) < 4 or (len(trees) < _MOST_PROBES and seconds < _PROBING_SECONDS):
        levels, compiled = _chain(job, [int(2**53 * chooser.random()) for _ in range(job.rank)])
        weight, work = 1.0, 0.0
        for level, below in pairwise(levels):
            weight = saturated(weight * level[CHANCES] / level[CHANCE])
            work += weight * (below[ARRIVAL] - level[ARRIVAL])
        index = saturated(math.prod(level[HEIGHT] for level in levels[:-1]))
        in_box = box_work(1000, job.rank) / 1000 * (index - 1) * job.is_series
        trees.append(Tree(weight, weight * index, work, weight * in_box, compiled < job.compiled))
        seconds += levels[-1][ARRIVAL] * step_seconds(compiled)
    return Tree(*(saturated(fmean(column)) for column in zip(*trees, strict=True)))


def _chain(job: Pulling, draws: list[int]) -> tuple[list[list[int]], bool]:
    """Return the levels of a random chain, and whether a kernel found it."""
    if job.compiled and (room := job.room(True)):
        with suppress(OverflowError):
            job.kernel().probe(room, job.kernel().pack(draws))
            return room.levels.tolist(), True
    room = job.room(False)
    assert room is not None
    job.backend(False).probe(room, draws)
    return room.levels, False


class _Growth:
    """Extrapolates a job's seconds from the volume that it has covered."""

    def __init__(self, volume: float) -> None:
        self._volume = volume
        # The seconds and the volume after each doubling, and the logarithms of their estimates.
        self._seen, self._estimates = list[tuple[float, float]](), list[float]()

    def whole(self, seconds: float, totals: Counter[int]) -> float:
        """Return the estimate after these seconds, or infinity if it is too early for one."""
        covered, seen = saturated(totals.total()), self._seen
        if covered and (not seen or seconds > 2 * seen[-1][0]):
            seen.append((seconds, covered))
            earlier, less = seen[max(0, len(seen) - _DOUBLINGS)]
            if covered > less:
                power = math.log(seconds / earlier) / math.log(covered / less)
                power = min(1.0, max(_LEAST_POWER, power))
                rest = power * math.log(max(1.0, self._volume / covered))
                self._estimates.append(math.log(seconds) + rest)
        # The volume comes in bursts, so that single estimates are off by factors of ten and more.
        return math.exp(fmean(self._estimates[-2 * _DOUBLINGS :])) if self._estimates else math.inf


def _share_with_table(job: Pulling, tree: Tree, rival: float) -> float:
    """Estimate what share of the tree's work is left with a table. It is 1 if that is useless."""
    whole = (tree.chain_work + tree.box_work) * step_seconds(job.compiled)
    if whole < _FIRST_SECONDS or tree.box_work > 10 * tree.chain_work:
        return 1.0
    stack, totals, growth = job.start(), Counter[int](), _Growth(tree.volume)
    seconds, estimate, allowed = 0.0, whole, 0.0
    while stack and seconds < max(allowed, _FIRST_SECONDS * 2**_DOUBLINGS / 2):
        seconds += job.step(stack, totals, min(max(seconds, _FIRST_SECONDS), STEP_SECONDS))
        estimate = min(whole, growth.whole(seconds, totals))
        allowed = min(_TRIAL_SHARE * min(estimate, 4 * rival), _LONGEST_TRIAL)
    return min(1.0, max(estimate, 2 * seconds) / whole) if stack else min(0.99, seconds / whole)
