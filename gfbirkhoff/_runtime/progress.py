"""A progress bar that appears only for a long job that somebody watches."""

from __future__ import annotations

import sys
import threading
import time
import warnings
from typing import Any

from .settings import current

_QUIET_SECONDS = 2.0
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"


class Progress:
    """Counts work in estimated seconds; the time left follows from the rate seen so far."""

    def __init__(self, title: str, total: float) -> None:
        asked = current().progress
        self._wanted = _is_open(sys.stderr) and (_watched() if asked is None else asked)
        quiet = 0 if asked else _QUIET_SECONDS
        self._start = time.monotonic() + quiet
        self.title, self._total = title, max(total, 1e-9)
        self.done = 0.0
        self._bar: Any = None
        self._guard = threading.Lock()
        # No work is reported while a kernel compiles, and the user should still see a sign of life.
        self._timer = threading.Timer(quiet, self.add, [0.0])
        if self._wanted and quiet:
            self._timer.start()

    @property
    def left(self) -> float:
        return self._total - self.done

    def expect(self, left: float) -> None:
        """Correct the first estimate."""
        self._total = self.done + left

    def skip(self, work: float) -> None:
        """Count work from a checkpoint, which must not raise the rate."""
        self.done += work
        if self._bar is not None:
            self._bar.initial += work
            self._bar.n += work

    def add(self, work: float) -> None:
        with self._guard:
            self.done += work
            # An estimate that proves too low must not show a finished bar.
            self._total = max(self._total, self.done * 1.001)
            if self._bar is not None:
                self._bar.total = self._total
                self._bar.update(work)
            elif self._wanted and time.monotonic() >= self._start:
                self._bar = self._new_bar()

    def close(self) -> None:
        self._timer.cancel()
        with self._guard:
            self._wanted = False
            if self._bar is not None:
                self._bar.close()

    def _new_bar(self) -> Any:
        with warnings.catch_warnings():
            # Without ipywidgets tqdm warns, and then draws a text bar that serves as well.
            warnings.simplefilter("ignore")
            from tqdm.auto import tqdm
        return tqdm(
            desc=self.title,
            total=self._total,
            initial=self.done,
            bar_format=_BAR,
            smoothing=0,
            miniters=0,
            mininterval=0.5,
            leave=False,
        )


def _is_open(stream: Any) -> bool:
    # It is None under pythonw, and a logger or an editor may put any object in its place.
    return hasattr(stream, "write") and not getattr(stream, "closed", False)


def _watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or getattr(sys.stderr, "isatty", bool)()
