"""The job that counts the flows of a block, by applying each pass of its timetable to a layer.

Let F(x) be the number of partial flows that lead to the state x, and u the state that has 1 in both
registers of a pass. The first layer is F(0) = 1, and a pass gives the next one by

    F'(y) = Σ_(x − s·u = y) F(x)              along a single link,
    F'(y) = Σ_(x − s·u = y) F(x) · C(n, s)    at a level of a bundle, where x has n sinks.

Both sums are over the amounts s that the pass allows for x. In the end every register is 0, and
F(0) is the count. For a table this is the recurrence of Miller and Harrison (Exact sampling and
counting for fixed-margin matrices, Annals of Statistics 41, 2013).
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

# The plain form holds a state in two dictionaries of Python's integers.
_PLAIN_STATE_BYTES = 400
# The kernel numbers the states of a layer in 32 bits.
MOST_STATES = 2**30
# The kernel holds each register in one word, so it takes no supplies with a longer sum.
_MOST_SUPPLY_BITS = USED_BITS - 2
# Setting up a pass for the kernel takes so many times as long as setting up a plain one.
_COMPILED_PASS_FACTOR = 4
# States that outgrow the caches take up to twice as long, and at this size half as long again.
_CACHED_BYTES = 1e8


@dataclass(frozen=True)
class LevelSum(CountJob):
    """Counts a problem row by row, at each of these dilations.

    The job's node (t,) stands for the whole count at the dilation t. Slot t gets that count as an
    exact integer, in the compiled form too.
    """

    kind = "levels"
    kernel_module = f"{__name__}_kernel"
    method = "row-by-row counts"

    problem: Problem
    # Which of the two orders of `order_of` it takes.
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
        if self.compiled:
            return self._compiled_cost(work, dilation)
        seconds = work.passes * costs.LEVEL_PASS + work.states * costs.LEVEL_STATE
        return Cost(seconds, work.widest * _PLAIN_STATE_BYTES)

    def _compiled_cost(self, work: Work, dilation: int) -> Cost:
        """Estimate the kernel, whose time for a state grows with the bytes that it takes."""
        if sum(map(abs, self.problem.supply(dilation))).bit_length() > _MOST_SUPPLY_BITS:
            return Cost(HUGE, HUGE)
        vectors = vectors_needed(self._modulus(dilation).size)
        bytes_per_state = state_bytes(work.bits // WORD + 1, vectors)
        binomial_bytes = 8 * LANES * vectors * work.largest_bundle**2
        memory = work.widest * bytes_per_state + binomial_bytes
        slowness = bytes_per_state / state_bytes(1, 1) * (1 + memory / (memory + _CACHED_BYTES))
        for_passes = _COMPILED_PASS_FACTOR * (work.passes * costs.LEVEL_PASS)
        for_states = work.states * slowness * costs.COMPILED_LEVEL_STATE
        return Cost(for_passes + for_states, memory)

    def start(self) -> list[Node]:
        # The longest counts come last, so they are taken first.
        dilations = [t for t in self.dilations if work_at(self.problem, self.transposed, t)]
        return [(t,) for t in sorted(dilations, key=self.cost)]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        """Do the count on top of the stack, or only its next pass if it is the job's only count.

        Such a count stays in one process, so it can keep its layer between steps.
        """
        (t,) = stack[-1]
        passes = self._unfinished.pop(t) if t in self._unfinished else self._passes(t)
        seconds = 0.0
        try:
            while seconds == 0 or not self.is_threaded:
                seconds += next(passes)
        except StopIteration as end:
            stack.pop()
            totals[t] += end.value
        else:
            self._unfinished[t] = passes
        return seconds

    @cached_property
    def _unfinished(self) -> dict[int, Generator[float, None, int]]:
        """The counts that a step has begun and not ended, by their dilations."""
        return {}

    def _passes(self, t: int) -> Generator[float, None, int]:
        """Yield each pass's share of the estimated seconds, and return the count."""
        work = work_at(self.problem, self.transposed, t)
        loads = loads_at(self.problem, self.transposed, t)
        assert work is not None
        assert loads is not None
        if self.compiled:
            has_threads = self.is_threaded and local_workers() > 1
            layer: PlainLayer = self.kernel().Layer(self._modulus(t), has_threads)
        else:
            layer = PlainLayer()
        unreported = seconds = self.cost(t).seconds
        for transfers, step in Timetable(loads):
            carry_on()
            layer.advance(transfers, step)
            # The estimate may be too low, so no pass gets more than half of what remains of it.
            share = min(unreported / 2, seconds * (len(layer) + 1) / (work.states + work.passes))
            unreported -= share
            yield share
        yield unreported
        return layer.total()

    def _modulus(self, dilation: int) -> Modulus:
        return _modulus(self.problem, self.transposed, dilation)


@lru_cache(maxsize=1024)
def _modulus(problem: Problem, transposed: bool, dilation: int) -> Modulus:
    """Return a modulus above the count. A second bound is tried only if it may save a vector."""
    loads = loads_at(problem, transposed, dilation)
    modulus = Modulus(math.ceil(loads.bits) if loads else 0)
    if modulus.size <= LANES:
        return modulus
    return Modulus(min(modulus.bits, value_bits(problem, dilation)))


@lru_cache(maxsize=4)
def loads_at(problem: Problem, transposed: bool, dilation: int) -> Loads | None:
    """Return the bounds on the flows at this dilation, or None if they show that there is none."""
    return loads_of(order_of(problem, transposed), problem.supply(dilation))


def state_bytes(words: int, vectors: int) -> int:
    """Return the kernel's memory for a state of so many words, with so many vectors of residues."""
    in_two_layers = 2 * 8 * (words + LANES * vectors)
    two_moves = 2 * 4 * 6
    line = 8 * (words + 3)
    hash_slots = 4 * 4
    return in_two_layers + two_moves + line + hash_slots


@lru_cache(maxsize=1024)
def work_at(problem: Problem, transposed: bool, dilation: int) -> Work | None:
    """Estimate the count at this dilation. Return None if the loads show that there is no flow."""
    loads = loads_at(problem, transposed, dilation)
    return None if loads is None else work_of(loads)


class PlainLayer:
    """Each state x with its number F(x), in Python's integers. It is the kernel's twin."""

    def __init__(self) -> None:
        self.counts = {0: 1}

    def __len__(self) -> int:
        return len(self.counts)

    def advance(self, transfers: list[Transfer], step: Pass) -> None:
        require_memory(len(self) * _PLAIN_STATE_BYTES, "a row-by-row count")
        if step.level:
            self.counts = self._at_level(transfers, step)
        else:
            self.counts = self._along_link(transfers, step)

    def total(self) -> int:
        return sum(self.counts.values())

    def _at_level(self, transfers: list[Transfer], step: Pass) -> dict[int, int]:
        """Add F(x) · C(n, s) to F'(x − s·u), for each state x and each amount s."""
        unit, counts = step.unit, defaultdict[int, int](int)
        for state, count in self.counts.items():
            state = transferred(state, transfers)
            least, most, n = step.amounts(state)
            for s in range(least, most + 1):
                counts[state - s * unit] += count * math.comb(n, s)
        return counts

    def _along_link(self, transfers: list[Transfer], step: Pass) -> dict[int, int]:
        """Add F(x) to a whole range of F'(x − s·u), by noting only where it begins and ends."""
        unit, differences = step.unit, defaultdict[int, int](int)
        for state, count in self.counts.items():
            state = transferred(state, transfers)
            least, most, _ = step.amounts(state)
            if least <= most:
                differences[state - least * unit] += count
                differences[state - (most + 1) * unit] -= count
        return _running_sums(differences, unit)


def _running_sums(differences: dict[int, int], unit: int) -> dict[int, int]:
    """Return the non-zero values of F(y) = differences(y) + F(y + unit)."""
    sums: dict[int, int] = {}
    for state in sorted(differences, reverse=True):
        running = differences[state] + sums.get(state + unit, 0)
        # F stays the same down to the next state that has a difference.
        while running:
            sums[state] = running
            state -= unit
            if state in differences:
                break
    return sums
