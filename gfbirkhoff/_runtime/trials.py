"""Lets one way to a result give way to the next, and never at the price of a refusal.

A way may not apply, or its cost may be unknown until it has been tried. Neither is told by catching
a `ValueError`, since `TooLargeError` is one too and must always reach the user.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

from .. import TooLargeError

T = TypeVar("T")

# The seconds that the innermost trial may take.
_BUDGET: ContextVar[float | None] = ContextVar("gfbirkhoff_budget", default=None)


class Inapplicable(ValueError):
    """This way cannot give the result. If no other is left, the user sees a plain `ValueError`."""

    def __reduce__(self) -> tuple[Any, ...]:
        return ValueError, self.args


Inapplicable.__module__, Inapplicable.__qualname__ = "builtins", "ValueError"
Inapplicable.__name__ = "ValueError"


class _TrialEnded(Exception):
    pass


def tried(work: Callable[[], T], seconds: float = math.inf) -> T | None:
    """Return the result, or None once the work proves to need more time or room than it has."""
    token = _BUDGET.set(min(seconds, budget()))
    try:
        return work()
    except _TrialEnded:
        return None
    finally:
        _BUDGET.reset(token)


def budget() -> float:
    seconds = _BUDGET.get()
    return math.inf if seconds is None else seconds


def too_large(message: object) -> Exception:
    """Return the refusal of work past a limit on size. Within a trial it only ends that trial."""
    return TooLargeError(message) if _BUDGET.get() is None else _TrialEnded()
