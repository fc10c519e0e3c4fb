"""A checkpoint file in use: read before a job is planned, then locked and kept up to date."""

from __future__ import annotations

import os
import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .. import CheckpointError
from .checkpoint_format import Record, parsed, written
from .locks import InUseError, locked

_SAVE_EVERY = 1.0
# A slow disk or a large state stretches the interval, so that saving stays under this share.
_SAVE_SHARE = 0.05


class Checkpoint:
    """Making one reads the file, and writes nothing: a refused job leaves no trace."""

    def __init__(self, path: Path, title: str, identity: str) -> None:
        self._path, self._temporary = path, path.with_name(path.name + ".tmp")
        self._due = 0.0
        self._failing = False
        self.record = Record(title, identity)
        with self._explained():
            if path.exists() and not path.is_file():
                raise CheckpointError(f"the checkpoint {path} is not a regular file")
            if not path.parent.is_dir():
                raise CheckpointError(f"the folder of the checkpoint {path} does not exist")
            self._read()

    @contextmanager
    def held(self, plan: list[str]) -> Iterator[None]:
        """Lock the file for a run of this plan, and save it at the end however the run ends."""
        with ExitStack() as cleanup:
            with self._explained():
                if not cleanup.enter_context(locked(self._path)):
                    # Two runs may then overwrite each other's progress, but never mix their text.
                    self._temporary = Path(f"{self._path}.{uuid.uuid4().hex[:8]}.tmp")
                # Another run may have gone on while this one was planned.
                self._read()
                self._adopt(plan)
                if not self._path.exists():
                    self._write()
            cleanup.callback(self.save)
            yield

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
                self._warn(f"cannot be updated: {error.strerror}. The run goes on, and tries again")
            self._failing = True
        else:
            self._failing = False
        now = time.monotonic()
        self._due = now + max(_SAVE_EVERY, (now - start) / _SAVE_SHARE)

    def _adopt(self, plan: list[str]) -> None:
        record = self.record
        if record.tallies.keys() & set(record.plan) - set(plan):
            self._warn("holds work by a method that this release lacks. That part starts afresh")
        record.plan = plan

    def _read(self) -> None:
        if not self._path.exists():
            return
        try:
            record = parsed(self._path.read_bytes())
            if record.identity != self.record.identity:
                raise ValueError(f"belongs to another job, {record.title}")
        except ValueError as error:
            raise CheckpointError(
                f"the checkpoint {self._path} {error}. It is left as it is: choose another path"
            ) from None
        self.record = record

    def _write(self) -> None:
        try:
            with self._temporary.open("w", encoding="ascii") as file:
                file.write(written(self.record))
                file.flush()
                os.fsync(file.fileno())
            os.replace(self._temporary, self._path)
        except OSError:
            with suppress(OSError):
                self._temporary.unlink()
            raise

    def _warn(self, text: str) -> None:
        warnings.warn(f"the checkpoint {self._path} {text}", RuntimeWarning, stacklevel=3)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InUseError:
            raise CheckpointError(f"the checkpoint {self._path} is in use by another run") from None
        except OSError as error:
            raise CheckpointError(
                f"cannot use the checkpoint {self._path}: {error.strerror}"
            ) from error
