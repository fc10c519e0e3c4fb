"""Counts the flows of any block row by row, and within a row level by level.

For a table this is the recurrence of Miller and Harrison (Annals of Statistics 41, 2013).
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ...._runtime import costs
from ...._runtime.jobs import Node, carry_on
from ...._runtime.limits import HUGE, require_memory
from ...._runtime.pools import local_workers
from ...modular.primes import LANES, Modulus, vectors_needed
from ..count_bits import value_bits
from ..problem import Cost, CountJob, Problem
from .loads import Loads, loads_of
from .order import order_of
from .passes import USED_BITS, WORD, Pass, Transfer, transferred
from .state_counts import Work, work_of
from .timetable import Timetable

# Two dictionaries of Python's integers.
_PLAIN_STATE_BYTES = 400
# The kernel numbers them in 32 bits.
MOST_STATES = 2**30


@dataclass(frozen=True)
class LevelSum(CountJob):
    """The node (t,) is the whole count for that dilation, and its slot is exact."""

    kind = "levels"
    kernel_module = f"{__name__}_kernel"
    method = "row-by-row counts"

    problem: Problem
    transposed: bool
    dilations: tuple[int, ...] = ()

    @property
    def is_threaded(self) -> bool:
        return len(self.dilations) == 1

    def cost(self, dilation: int) -> Cost:
        work = work_at(self.problem, self.transposed, dilation)
        if work is None:
            return Cost(0.0)
        if work.states >= HUGE:
            return Cost(HUGE, work.widest * _PLAIN_STATE_BYTES)
        seconds = work.passes * costs.LEVEL_PASS
        if not self.compiled:
            seconds += work.states * costs.LEVEL_STATE
            return Cost(seconds, work.widest * _PLAIN_STATE_BYTES)
        if sum(map(abs, self.problem.supply(dilation))).bit_length() > USED_BITS - 2:
            return Cost(HUGE, HUGE)
        vectors = vectors_needed(self._modulus(dilation).size)
        each = state_bytes(work.bits // WORD + 1, vectors)
        memory = work.widest * each + 8 * LANES * vectors * work.largest_bundle**2
        # States that outgrow the caches take up to twice as long.
        slowness = each / state_bytes(1, 1) * (1 + memory / (memory + 1e8))
        seconds = 4 * seconds + work.states * slowness * costs.COMPILED_LEVEL_STATE
        return Cost(seconds, memory)

    def start(self) -> list[Node]:
        # The longest counts come last, so they are taken first.
        dilations = [t for t in self.dilations if work_at(self.problem, self.transposed, t)]
        return [(t,) for t in sorted(dilations, key=self.cost)]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        """A lone count runs in one process, so it can keep its states between steps."""
        (t,), seconds = stack[-1], 0.0
        passes = self._unfinished.pop(t, None) or self._passes(t)
        try:
            while not (seconds and self.is_threaded):
                seconds += next(passes)
        except StopIteration as end:
            totals[stack.pop()[0]] += end.value
        else:
            self._unfinished[t] = passes
        return seconds

    @cached_property
    def _unfinished(self) -> dict[int, Generator[float, None, int]]:
        return {}

    def _passes(self, t: int) -> Generator[float, None, int]:
        """Yield each pass's share of the estimated seconds, and return the count."""
        work, layer = work_at(self.problem, self.transposed, t), PlainLayer()
        loads = loads_at(self.problem, self.transposed, t)
        assert work is not None
        assert loads is not None
        if self.compiled:
            layer = self.kernel().Layer(self._modulus(t), self.is_threaded and local_workers() > 1)
        left = seconds = self.cost(t).seconds
        for transfers, step in Timetable(loads):
            carry_on()
            layer.advance(transfers, step)
            share = min(left / 2, seconds * (len(layer) + 1) / (work.states + work.passes))
            left -= share
            yield share
        yield left
        return layer.total()

    def _modulus(self, dilation: int) -> Modulus:
        return _modulus(self.problem, self.transposed, dilation)


@lru_cache(maxsize=1024)
def _modulus(problem: Problem, transposed: bool, dilation: int) -> Modulus:
    loads = loads_at(problem, transposed, dilation)
    modulus = Modulus(math.ceil(loads.bits) if loads else 0)
    if modulus.size <= LANES:
        return modulus
    return Modulus(min(modulus.bits, value_bits(problem, dilation)))


@lru_cache(maxsize=4)
def loads_at(problem: Problem, transposed: bool, dilation: int) -> Loads | None:
    return loads_of(order_of(problem, transposed), problem.supply(dilation))


def state_bytes(words: int, vectors: int) -> int:
    """The kernel holds two layers, and for each state two moves, a line and a place in a table."""
    return 2 * 8 * (words + LANES * vectors) + 48 + 8 * (words + 3) + 16


@lru_cache(maxsize=1024)
def work_at(problem: Problem, transposed: bool, dilation: int) -> Work | None:
    loads = loads_at(problem, transposed, dilation)
    return loads and work_of(loads)


class PlainLayer:
    """The kernel's twin: each state with its number of ways."""

    def __init__(self) -> None:
        self.counts = {0: 1}

    def __len__(self) -> int:
        return len(self.counts)

    def advance(self, transfers: list[Transfer], step: Pass) -> None:
        require_memory(len(self) * _PLAIN_STATE_BYTES, "a row-by-row count")
        unit, changes = step.unit, defaultdict[int, int](int)
        for state, count in self.counts.items():
            state = transferred(state, transfers)
            least, most, n = step.amounts(state)
            if step.level:
                for s in range(least, most + 1):
                    changes[state - s * unit] += count * math.comb(n, s)
            elif least <= most:
                changes[state - least * unit] += count
                changes[state - (most + 1) * unit] -= count
        self.counts = changes if step.level else _running_sums(changes, unit)

    def total(self) -> int:
        return sum(self.counts.values())


def _running_sums(changes: dict[int, int], unit: int) -> dict[int, int]:
    sums: dict[int, int] = {}
    for state in sorted(changes, reverse=True):
        running = changes[state] + sums.get(state + unit, 0)
        while running:
            sums[state] = running
            state -= unit
            if state in changes:
                break
    return sums
