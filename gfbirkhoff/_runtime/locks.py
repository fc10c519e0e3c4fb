"""Keeps two runs from writing one file."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# File locks belong to a process, and so do not keep its own threads apart.
_HELD: set[Path] = set()
_HELD_GUARD = threading.Lock()


class InUseError(Exception):
    """Another run holds the lock."""


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Hold `PATH.lock`. Give False, with a warning, where the file system has no locks."""
    from fasteners import InterProcessLock

    lock = InterProcessLock(path.with_name(path.name + ".lock"))
    with _HELD_GUARD:
        if path in _HELD:
            raise InUseError
        _HELD.add(path)
    try:
        yield _acquired(lock, path)
    finally:
        if lock.acquired:
            lock.release()
        elif lock.lockfile is not None:
            # Left to the collector, this would close later, and drop a lock taken in between.
            lock.lockfile.close()
        _HELD.remove(path)


def _acquired(lock: Any, path: Path) -> bool:
    try:
        if not lock.acquire(blocking=False):
            raise InUseError
    except threading.ThreadError as error:
        cause = getattr(error.__context__, "strerror", error)
        warnings.warn(
            f"cannot lock {path}: {cause}. The run goes on, so start no other on this file",
            RuntimeWarning,
            stacklevel=2,
        )
    return bool(lock.acquired)
