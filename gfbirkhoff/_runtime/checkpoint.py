"""The checkpoint file. docs/long-runs.md describes its format."""

from __future__ import annotations

import hashlib
import json
import os
import threading
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .jobs import Node

_FORMAT = "gfbirkhoff-checkpoint"
_VERSION = 1
_SAVE_EVERY = 1.0
# A slow disk or a large state stretches the interval, so that saving stays under this share.
_SAVE_SHARE = 0.05

# File locks belong to a process, and so do not keep its own threads apart.
_HELD: set[Path] = set()
_HELD_GUARD = threading.Lock()


class CheckpointError(ValueError):
    """A checkpoint file cannot be used. It is left as it is."""

    __module__ = "gfbirkhoff"


@dataclass
class Tally:
    """How far one sum has come: its totals plus the pending subtrees make the whole."""

    pending: list[Node]
    totals: Counter[int] = field(default_factory=Counter)
    work: float = 0.0


class Checkpoint:
    def __init__(self, path: Path, title: str, identity: str) -> None:
        self._path = path
        self._job = {"title": title, "identity": identity}
        self._due = 0.0
        self._failing = False
        self.tallies: dict[str, Tally] = {}
        if path.exists():
            self._load()
        else:
            self._write()

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self) -> None:
        """Write the file. If that fails, the last good one stays, and the run goes on."""
        start = time.monotonic()
        try:
            self._write()
        except OSError as error:
            if not self._failing:
                warnings.warn(
                    f"cannot update the checkpoint {self._path}: {error.strerror}. "
                    "The run goes on, and will try again",
                    RuntimeWarning,
                    stacklevel=2,
                )
            self._failing = True
        else:
            self._failing = False
        now = time.monotonic()
        self._due = now + max(_SAVE_EVERY, (now - start) / _SAVE_SHARE)

    def _write(self) -> None:
        sums = {
            key: {
                "work": tally.work,
                "totals": _encoded(sorted(tally.totals.items())),
                "pending": _encoded(tally.pending),
            }
            for key, tally in self.tallies.items()
        }
        content = {"format": _FORMAT, "version": _VERSION, "job": self._job, "sums": sums}
        temporary = self._path.with_name(self._path.name + ".tmp")
        try:
            with temporary.open("w", encoding="ascii") as file:
                file.write(json.dumps({**content, "sha256": _checksum(content)}) + "\n")
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, self._path)
        except OSError:
            with suppress(OSError):
                temporary.unlink()
            raise

    def _load(self) -> None:
        try:
            content = json.loads(self._path.read_bytes())
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict) or content.get("format") != _FORMAT:
            raise self._refusal("is damaged, or is not a checkpoint")
        if content.get("version") != _VERSION:
            raise self._refusal(
                f"has the format version {content.get('version')!r}, and this release reads "
                f"version {_VERSION}"
            )
        if content.pop("sha256", None) != _checksum(content):
            raise self._refusal("is damaged: its checksum does not match")
        if content["job"]["identity"] != self._job["identity"]:
            raise self._refusal(f"belongs to another job, {content['job']['title']}")
        for key, entry in content["sums"].items():
            totals = Counter(dict(_decoded(entry["totals"])))
            self.tallies[key] = Tally(list(_decoded(entry["pending"])), totals, entry["work"])

    def _refusal(self, cause: str) -> CheckpointError:
        return CheckpointError(
            f"the checkpoint {self._path} {cause}. It is left as it is: choose another path"
        )


@contextmanager
def opened(path: Path, title: str, identity: str) -> Iterator[Checkpoint]:
    """Hold the checkpoint for one run, and save it at the end however the run ends."""
    if path.exists() and not path.is_file():
        raise CheckpointError(f"the checkpoint {path} is not a regular file")
    if not path.parent.is_dir():
        raise CheckpointError(f"the folder of the checkpoint {path} does not exist")
    if path.exists() and not _lock_path(path).exists():
        # Refuse somebody else's file before leaving a lock beside it.
        with _explained(path):
            Checkpoint(path, title, identity)
    with _locked(path):
        with _explained(path):
            checkpoint = Checkpoint(path, title, identity)
        try:
            yield checkpoint
        finally:
            checkpoint.save()


def _lock_path(path: Path) -> Path:
    return path.with_name(path.name + ".lock")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from fasteners import InterProcessLock

    lock = InterProcessLock(_lock_path(path))
    with _HELD_GUARD, _explained(path):
        if path in _HELD or not lock.acquire(blocking=False):
            raise CheckpointError(f"the checkpoint {path} is in use by another run")
        _HELD.add(path)
    try:
        yield
    finally:
        with _HELD_GUARD:
            lock.release()
            _HELD.remove(path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CheckpointError(f"cannot use the checkpoint {path}: {error.strerror}") from error


def _checksum(content: dict[str, Any]) -> str:
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _encoded(value: Any) -> Any:
    if isinstance(value, int):
        # JSON readers round large numbers, and Python refuses very long decimals.
        return value if abs(value) < 2**53 else hex(value)
    return [_encoded(item) for item in value]


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decoded, value))
    return int(value, 16) if isinstance(value, str) else value
