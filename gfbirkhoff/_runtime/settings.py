"""The options of long runs, held for each thread and task apart."""

from __future__ import annotations

import enum
import numbers
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Settings:
    workers: int | None = None
    executor: Any = None
    progress: bool | None = None
    checkpoint: Path | None = None
    limit: float | None = 3600.0


class _Unset(enum.Enum):
    UNCHANGED = enum.auto()

    def __repr__(self) -> str:
        return "<unchanged>"


_UNCHANGED = _Unset.UNCHANGED
_CURRENT: ContextVar[Settings | None] = ContextVar("gfbirkhoff_settings", default=None)


def current() -> Settings:
    return _CURRENT.get() or Settings()


def config(
    *,
    workers: int | _Unset | None = _UNCHANGED,
    executor: Any = _UNCHANGED,
    progress: bool | _Unset | None = _UNCHANGED,
    checkpoint: str | os.PathLike[str] | _Unset | None = _UNCHANGED,
    limit: float | _Unset | None = _UNCHANGED,
) -> AbstractContextManager[None]:
    """Set how the computations in a ``with`` block run. Options left out keep their values.

    Parameters
    ----------
    workers
        How many work units run at once. By default, one for each usable core or each
        thread of the executor.
    executor
        A ``concurrent.futures.Executor`` or a Dask ``Client``. By default, threads.
    progress
        Whether to show progress. By default, only for long jobs in a terminal or a notebook.
    checkpoint
        A file that records the progress of one computation, so that the same call resumes.
    limit
        The largest estimate accepted, in seconds on one core: 3600 by default, ``None`` for any.

    Examples
    --------
    >>> with gfb.config(workers=1, limit=None):
    ...     gfb.birkhoff(3).volume()
    1/8
    """
    given = [
        ("workers", workers, _workers),
        ("executor", executor, _executor),
        ("progress", progress, _progress),
        ("checkpoint", checkpoint, _checkpoint),
        ("limit", limit, _limit),
    ]
    changes = {
        name: None if value is None else check(value)
        for name, value, check in given
        if value is not _UNCHANGED
    }
    return _applied(changes)


@contextmanager
def _applied(changes: dict[str, Any]) -> Iterator[None]:
    token = _CURRENT.set(replace(current(), **changes))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def _workers(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"workers must be an integer, not {type(value).__name__}")
    if int(value) < 1:
        raise ValueError(f"workers must be at least 1, not {value}")
    return int(value)


def _executor(value: Any) -> Any:
    if isinstance(value, type) or not callable(getattr(value, "submit", None)):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not {type(value).__name__}"
        )
    return value


def _progress(value: Any) -> bool:
    if not isinstance(value, bool):
        raise TypeError(f"progress must be True, False or None, not {type(value).__name__}")
    return value


def _checkpoint(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"checkpoint must be a path, not {type(value).__name__}")
    return Path(os.path.realpath(os.path.expanduser(value)))


def _limit(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"limit must be a number of seconds or None, not {type(value).__name__}")
    if not float(value) > 0:
        raise ValueError(f"limit must be positive, or None for no limit, not {value}")
    return float(value)
