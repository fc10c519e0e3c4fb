"""Samples from the row-by-row count: a random rank picks each step by its number of completions."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._runtime import costs
from ..._runtime.limits import HUGE, amount, require_memory, saturated
from ..._runtime.plans import Plan, kernel_delay
from ..._runtime.runner import Runner
from ..counting.problem import Problem
from ..counting.rows.level_sum import LevelSum, loads_at, work_at
from ..counting.rows.loads import Loads
from ..counting.rows.order import Link
from ..counting.rows.passes import Pass, transferred
from ..counting.rows.timetable import Timetable
from .draws import Numbers, dtype_for, integers_below, some_of

# A move, and a number of completions.
_STATE_BYTES = 80
# The kernel's moves hold amounts in 32 bits.
_LARGEST_COMPILED_AMOUNT = 2**31 - 1


class Moves(NamedTuple):
    """Each state goes to `width` states from `first` on, by the amounts from `least` up."""

    step: Pass
    first: Numbers
    width: Numbers
    least: Numbers
    n: Numbers


def by_ranks(
    problem: Problem, transposed: bool, dilation: int, count: int, random: Generator
) -> Plan[dict[Link, Numbers]]:
    """Plan the flow on each link. Both forms give the same samples, and have one estimate."""
    loads, work = loads_at(problem, transposed, dilation), work_at(problem, transposed, dilation)
    assert loads is not None
    assert work is not None
    job, gain = LevelSum(problem, transposed, compiled=True), 0.0
    if max(loads.outflows.values()) <= _LARGEST_COMPILED_AMOUNT:
        gain = work.states * costs.LEVEL_STATE
    seconds = work.states * (costs.LEVEL_STATE + costs.COMPLETION) - max(
        0, gain - costs.KERNEL_LOAD
    )
    each_pass = (10 + work.largest_bundle) * (
        costs.LEVEL_PASS + saturated(count) * costs.SAMPLE_STEP
    )
    seconds += work.passes * each_pass

    def run(runner: Runner) -> dict[Link, Numbers]:
        passes = _compiled_moves(loads, job) if gain > kernel_delay(job) else _plain_moves(loads)
        each = seconds / (3 * work.passes)
        moves = list(runner.track(_within_memory(passes), each))
        completions = [np.ones(1, object)]
        for own in runner.track(reversed(moves), each):
            completions.append(_completions(own, completions[-1]))
        (total,) = completions.pop()
        choices = _Choices(loads, integers_below(random, total, count).astype(object), random)
        for own in runner.track(moves, each):
            choices.take(own, completions.pop())
        return choices.flows

    size = f"{amount(work.states)} states of a row-by-row count"
    return Plan(run, min(HUGE, seconds), size, work.states * _STATE_BYTES)


def _within_memory(passes: Iterator[Moves]) -> Iterator[Moves]:
    states = 0
    for moves in passes:
        states += len(moves.first)
        require_memory(states * _STATE_BYTES, "a sample by a row-by-row count")
        yield moves


def _compiled_moves(loads: Loads, job: LevelSum) -> Iterator[Moves]:
    kernel = job.kernel()
    states = kernel.States()
    for transfers, step in Timetable(loads):
        table = np.zeros((4, len(states)), np.int32)
        moves = states.move(transfers, step).T
        first, width = moves[kernel.FIRST], moves[kernel.LAST] - moves[kernel.FIRST] + 1
        table[:, moves[kernel.SOURCE]] = first, width, moves[kernel.LEAST], moves[kernel.N]
        yield Moves(step, *table)


def _plain_moves(loads: Loads) -> Iterator[Moves]:
    """The kernel's twin. A line is named by its state with nothing left to send."""
    states = [0]
    for transfers, step in Timetable(loads):
        unit, moves, lefts = step.unit, [], defaultdict[int, list[int]](list)
        for state in (transferred(state, transfers) for state in states):
            (least, most, n), left = step.amounts(state), step.left.of(state)
            line, width = state - left * unit, max(0, most - least + 1)
            moves.append((line, left - least, width, least * (width > 0), n * (step.level > 0)))
            if width:
                lefts[line] += left - most, left - least
        states, ends = [], {}
        for line, own in lefts.items():
            ends[line] = len(states) + max(own)
            states += range(line + max(own) * unit, line + (min(own) - 1) * unit, -unit)
        first = [width and ends[line] - left for line, left, width, _, _ in moves]
        _, _, widths, leasts, ns = zip(*moves, strict=True)
        amounts: Numbers = np.array(leasts, dtype_for(max(leasts)))
        yield Moves(step, np.array(first), np.array(widths), amounts, np.array(ns))


def _binomials(moves: Moves) -> Numbers:
    sizes = range(len(moves.step.links) + 1)
    return np.array([[math.comb(n, s) for s in sizes] for n in sizes], object)


def _running_sums(numbers: Numbers) -> Numbers:
    return np.concatenate([np.zeros(1, object), numbers.cumsum()])


def _completions(moves: Moves, after: Numbers) -> Numbers:
    """Return the number of ways to finish from each state before the pass."""
    if not moves.step.level:
        sums = _running_sums(after)
        return sums[moves.first + moves.width] - sums[moves.first]
    binomials, before = _binomials(moves), np.zeros(len(moves.first), object)
    for offset in range(moves.width.max()):
        (live,) = (moves.width > offset).nonzero()
        ways = binomials[moves.n[live], moves.least[live] + offset]
        before[live] += ways * after[moves.first[live] + offset]
    return before


class _Choices:
    """All samples at once, each with its state and its rank among that state's completions."""

    def __init__(self, loads: Loads, ranks: Numbers, random: Generator) -> None:
        self._ranks, self._states, self._random = ranks, np.zeros(len(ranks), np.int64), random
        zeros: Numbers = np.zeros(len(ranks), dtype_for(max(loads.outflows.values())))
        self.flows = dict.fromkeys(loads.capacities, zeros)
        self._needs = {node: zeros + inflow for node, inflow in loads.inflows.items()}

    def take(self, moves: Moves, after: Numbers) -> None:
        first, least, links = moves.first[self._states], moves.least[self._states], moves.step.links
        if moves.step.level:
            offsets = self._in_bundle(_binomials(moves), moves.n[self._states], least, first, after)
            at_level = np.array([self._needs[link.head] == moves.step.level for link in links])
            amounts = some_of(self._random, at_level, least + offsets).astype(np.int8)
        else:
            sums = _running_sums(after)
            ranks = self._ranks + sums[first]
            offsets = sums.searchsorted(ranks, "right") - 1 - first
            self._ranks, amounts = ranks - sums[first + offsets], [least + offsets]
        self._states = first + offsets
        for link, sent in zip(links, amounts, strict=True):
            self.flows[link] = self.flows[link] + sent
            self._needs[link.head] = self._needs[link.head] - sent

    def _in_bundle(
        self, binomials: Numbers, n: Numbers, least: Numbers, first: Numbers, after: Numbers
    ) -> Numbers:
        offsets, live = np.zeros_like(self._states), np.arange(len(first))
        while len(live):
            ranks, each = self._ranks[live], after[first[live] + offsets[live]]
            rest = ranks - each * binomials[n[live], least[live] + offsets[live]]
            passes = rest >= 0
            self._ranks[live[~passes]] = ranks[~passes] % each[~passes]
            live = live[passes]
            self._ranks[live] = rest[passes]
            offsets[live] += 1
        return offsets
