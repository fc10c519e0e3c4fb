"""Finds the extreme rays of the cone on which some forms are not negative.

This is the double description method (Motzkin and others, 1953; Fukuda and Prodon, 1996). It starts
from a simplicial cone, and cuts by one more form at a time. The rays on the wrong side go, and each
edge that the hyperplane crosses gives a new ray. It visits no basis, so that a degenerate ray costs
no more than another. By duality it also turns the rays of a cone into its facets.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from ..._runtime import costs
from ..._runtime.jobs import STEP_SECONDS
from ..._runtime.limits import amount, require_memory
from ..._runtime.plans import Plan, load_delay, revise
from ..._runtime.runner import PLAIN_SECONDS, Runner
from . import adjacency
from .arrays import IntegerArray, as_sets, exact, inner_products, primitive, widened
from .matrices import independent, integer_rows

_KERNEL = f"{adjacency.__name__}_kernel"
# The forms that cut nothing are sought among so many products at once.
_SIFTED_PRODUCTS = 2**17
# In comparisons of two words: the calls for one form, and an entry of a ray, short or long.
_CALLS, _ENTRY, _LONG_ENTRY = 200_000, 5, 100
# In Python, to turn a row of words into a set takes as long as so many comparisons.
_CONVERSION = 15


class _Stage(NamedTuple):
    """The cone after some cuts. Bit k of a row of `tight` says that the k-th is 0 on that ray."""

    rays: IntegerArray
    tight: IntegerArray
    cuts: tuple[int, ...]
    waiting: IntegerArray


class DoubleDescription:
    """The forms must span their space, so that the cone holds no line. They cut in turn."""

    def __init__(self, forms: Sequence[Sequence[int]]) -> None:
        basis, self._forms = independent(forms), exact(forms)
        inverse, _ = fmpz_mat([list(forms[i]) for i in basis]).inv().transpose().numer_denom()
        rays = primitive(exact(integer_rows(inverse)))
        others = np.pad(1 - np.eye(len(basis), dtype=np.uint8), ((0, 0), (0, -len(basis) % 64)))
        tight = np.packbits(others, axis=1, bitorder="little").view("<i8").astype(np.int64)
        self._stage = _Stage(rays, tight, tuple(basis), np.delete(np.arange(len(forms)), basis))
        self._cutting: Iterator[tuple[int, float]] | None = None
        self._lock = threading.Lock()
        # The work so far is the same on every machine. Its seconds depend on the form that ran.
        self.work, self.seconds = 0, 0.0

    @property
    def is_done(self) -> bool:
        return not (len(self._stage.waiting) and len(self._stage.rays))

    @property
    def ray_count(self) -> int:
        return len(self._stage.rays)

    @property
    def rays(self) -> list[list[int]]:
        return self._stage.rays.tolist()  # type: ignore[no-any-return]

    @property
    def cuts(self) -> tuple[int, ...]:
        """The forms that have cut. All others are redundant, and some of these may be."""
        return self._stage.cuts

    @property
    def tight(self) -> list[int]:
        """For each ray, the set of the places in `cuts` of the forms that are 0 on it."""
        return as_sets(self._stage.tight)

    def step(self) -> None:
        """Do a short piece of work. If that is interrupted, only the present cut is lost."""
        with self._lock:
            if not self.is_done:
                cutting, self._cutting = self._cutting or self._cut(), None
                if spent := next(cutting, None):
                    self._cutting = cutting
                    self.work, self.seconds = self.work + spent[0], self.seconds + spent[1]

    def plan(self) -> Plan[None]:
        """Nothing tells its cost in advance. The cuts that wait are taken to cost as the last."""

        def run(runner: Runner) -> None:
            stage, start, told = self._stage, self.seconds, self.seconds
            while not self.is_done:
                self.step()
                if self.seconds > told + STEP_SECONDS:
                    runner.progress.add(self.seconds - told)
                    told, size = self.seconds, f"{amount(len(stage.rays))} rays or more"
                    revise(runner, (told - start) * self._likely_cuts(), size, is_guess=True)
                if self._stage is not stage:
                    stage, start = self._stage, self.seconds

        return Plan(run)

    def _likely_cuts(self) -> float:
        """Of many points most are interior, and they come last."""
        return min(len(self._stage.waiting), len(self.cuts))

    def _cut(self) -> Iterator[tuple[int, float]]:
        """Cut by the next form, and yield the work and the seconds of each piece."""
        rays, tight, cuts, waiting = self._stage
        values = inner_products(rays, self._forms[waiting[:1]])[:, 0]
        entry = _LONG_ENTRY if values.dtype == object else _ENTRY
        if values.min() >= 0:
            sifted = waiting[: 1 + _SIFTED_PRODUCTS // len(rays)]
            is_cut = (inner_products(self._forms[sifted], rays) < 0).any(axis=1)
            waiting = np.concatenate([sifted[is_cut], waiting[len(sifted) :]])
            self._stage = _Stage(rays, tight, cuts, waiting)
            yield _timed(_CALLS + len(sifted) * rays.size * entry // _ENTRY)
            return
        signs, pairs = np.sign(values).astype(np.int64), [np.zeros((0, 2), np.int64)]
        for found, work, seconds in _crossed_edges(tight, signs, rays.shape[1]):
            pairs.append(found)
            memory = sum(map(len, pairs)) * 8 * (entry * rays.shape[1] + 4 * tight.shape[1])
            require_memory(memory + 2 * (rays.nbytes + tight.nbytes), "the double description")
            yield work, seconds
        first, second = np.concatenate(pairs).T
        sizes, ends = widened(abs(values)[:, None], rays, 2)
        new = primitive(sizes[first] * ends[second] + sizes[second] * ends[first])
        kept = signs >= 0
        tight = np.concatenate([tight[kept], tight[first] & tight[second]])
        if len(cuts) == 64 * tight.shape[1]:
            tight = np.pad(tight, ((0, 0), (0, 1)))
        is_on = np.concatenate([signs[kept] == 0, np.ones(len(new), bool)])
        tight[:, len(cuts) // 64] |= is_on.astype(np.int64) << len(cuts) % 64
        rays = np.concatenate([rays[kept], new])
        self._stage = _Stage(rays, tight, (*cuts, int(waiting[0])), waiting[1:])
        yield _timed(_CALLS + entry * (rays.size + 5 * new.size) + _ENTRY * tight.size)


def _crossed_edges(
    tight: IntegerArray, signs: IntegerArray, rank: int
) -> Iterator[tuple[IntegerArray, int, float]]:
    """Yield batches of the edges whose rays have opposite signs, with their work and seconds."""
    sign = 1 if np.count_nonzero(signs > 0) < np.count_nonzero(signs < 0) else -1
    comparisons = len(tight) * (np.count_nonzero(signs == sign) + _CONVERSION)
    is_compiled = load_delay(_KERNEL, "adjacency") <= comparisons * costs.COMPARISON
    if is_compiled and _KERNEL not in sys.modules:
        yield np.zeros((0, 2), np.int64), 0, load_delay(_KERNEL, "adjacency")
    backend = import_module(_KERNEL) if is_compiled else adjacency
    # An edge lies on rank − 2 hyperplanes, so only a ray near this side can matter.
    near = backend.meeting(tight, np.bitwise_or.reduce(tight[signs == sign]), rank - 2)
    sets, signs = backend.prepared(tight[near]), signs[near]
    own, converted = np.flatnonzero(signs == sign), _CONVERSION * (len(tight) + len(near))
    each = costs.COMPILED_COMPARISON * tight.shape[1] if is_compiled else costs.COMPARISON
    while len(own):
        pairs, done, tests = backend.edges(sets, signs, own, rank - 2, int(STEP_SECONDS / each))
        work, seconds = _timed(tests * min(tight.shape[1], rank))
        if not is_compiled:
            seconds = (tests + converted) * costs.COMPARISON
            PLAIN_SECONDS["adjacency"] += seconds
        own, converted = own[done:], 0
        yield near[np.array(pairs, np.int64).reshape(-1, 2)], work, seconds


def _timed(work: int) -> tuple[int, float]:
    return work, work * costs.COMPILED_COMPARISON
