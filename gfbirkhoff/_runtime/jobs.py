"""A job is a sum over a search tree, and a work unit is a stack of its unvisited nodes."""

from __future__ import annotations

import hashlib
import pickle
import threading
import time
from abc import ABC, abstractmethod
from collections import Counter
from concurrent.futures import CancelledError
from contextvars import ContextVar
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from types import ModuleType
from typing import Any, ClassVar

# Nested tuples of integers, so that a checkpoint can hold them.
Node = tuple[Any, ...]

# Long enough to hide Python's overhead, short enough for Ctrl-C and for even units.
STEP_SECONDS = 0.02

_ABANDONED: ContextVar[threading.Event | None] = ContextVar("gfbirkhoff_abandoned", default=None)


class PicklesFields:
    """Leaves a dataclass's cached tables behind when it travels to a worker."""

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}  # type: ignore[arg-type]


@dataclass(frozen=True)
class Job(PicklesFields, ABC):
    """A sum of integers in numbered slots.

    `kind`, the fields that compare, and the meaning of the nodes are part of the checkpoint
    format: a change to any of them needs a new version and a migration.
    """

    kind: ClassVar[str]
    kernel_module: ClassVar[str]

    compiled: bool = field(default=False, compare=False, kw_only=True)

    @abstractmethod
    def start(self) -> list[Node]:
        """Return the nodes whose subtrees make up the whole sum."""

    @abstractmethod
    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        """Do a short piece of work: pop nodes, push what is left of them, and add to the totals.

        Return the share of the job's estimated seconds that this was.
        """

    @property
    def unit_memory(self) -> float:
        """The bytes that each worker needs, where that may limit their number."""
        return 0.0

    @property
    def is_threaded(self) -> bool:
        """Whether this is a single unit, which runs in the caller's process and starts threads."""
        return False

    def gauge(self, pending: list[Node]) -> tuple[float, float] | None:
        """Return the estimated seconds, and the share that is truly done, if that is known."""
        return None

    def kernel(self) -> ModuleType:
        """Return the compiled code, which the first call loads or compiles."""
        return import_module(self.kernel_module)

    @cached_property
    def key(self) -> str:
        return digest((self.kind, self))


def digest(value: Any) -> str:
    """Return a hash of nested dataclasses, tuples, integers and text, the same in every run."""
    return hashlib.sha256(_spelled(value).encode()).hexdigest()


def _spelled(value: Any) -> str:
    if is_dataclass(value):
        value = [getattr(value, item.name) for item in fields(value) if item.compare]
    if isinstance(value, tuple | list | range):
        return f"[{','.join(map(_spelled, value))}]"
    return hex(value) if isinstance(value, int) else repr(value)


@dataclass(frozen=True)
class Outcome:
    totals: Counter[int]
    work: float
    rest: list[Node]


def advance(job: Job, unit: list[Node], seconds: float) -> Outcome:
    """Work on a unit for about this long. The unit is unchanged, so a retry is harmless."""
    stack, totals, work = list(unit), Counter[int](), 0.0
    deadline = time.monotonic() + seconds
    while stack:
        work += job.step(stack, totals)
        if time.monotonic() >= deadline:
            break
    return Outcome(totals, work, stack)


def advance_until(
    abandoned: threading.Event, job: Job, unit: list[Node], seconds: float
) -> Outcome:
    """Do as `advance` in a thread, which Ctrl-C reaches only through this event."""
    _ABANDONED.set(abandoned)
    return advance(job, unit, seconds)


def carry_on() -> None:
    """Let a step that cannot be short stop here, if nobody waits for it any more."""
    abandoned = _ABANDONED.get()
    if abandoned is not None and abandoned.is_set():
        raise CancelledError


def advance_pickled(job: bytes, unit: list[Node], seconds: float) -> Outcome:
    """Do as `advance` on a worker, which so builds the job's tables once for all its units."""
    return advance(_unpickled(job), unit, seconds)


_unpickled = lru_cache(maxsize=4)(pickle.loads)
