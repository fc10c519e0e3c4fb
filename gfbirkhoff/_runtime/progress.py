"""A progress bar that appears only for a long job that somebody watches."""

from __future__ import annotations

import sys
import threading
import time
import warnings
from typing import Any

from .settings import current

_QUIET_SECONDS = 2.0
_TICK_SECONDS = 0.5
# Past this share of its estimate, a job that still runs has outgrown it.
_NEARLY_ALL = 0.99


class Progress:
    """Counts work in estimated seconds; the time left follows from the rate seen so far.

    Where nothing can be foretold, it shows the time spent in place of a bar.
    """

    def __init__(self, title: str, total: float) -> None:
        asked = current().progress
        self._wanted = _is_open(sys.stderr) and (_watched() if asked is None else asked)
        self._quiet = 0 if asked else _QUIET_SECONDS
        self._start = time.monotonic()
        self.title, self._total = title, max(total, 1e-9)
        self.done = self._skipped = 0.0
        self._bar: Any = None
        # How many stages are to follow this one, whose cost only its result will tell.
        self.stages = 0
        self._guard, self._closed = threading.Lock(), threading.Event()
        # No work is reported while a kernel compiles, and the user should still see a sign of life.
        if self._wanted:
            threading.Thread(target=self._tick, daemon=True).start()

    @property
    def left(self) -> float:
        return self._total - self.done

    @property
    def is_shown(self) -> bool:
        return self._bar is not None

    def expect(self, left: float) -> None:
        """Correct the first estimate."""
        self._total = max(self.done + left, 1e-9)

    def skip(self, work: float) -> None:
        """Count work from a checkpoint, which must not raise the rate."""
        self.done += work
        self._skipped += work

    def add(self, work: float) -> None:
        if self._wanted and self._bar is None:
            self._draw()
        self.done += work
        self._total = max(self._total, self.done)

    def close(self) -> None:
        self._closed.set()
        with self._guard:
            if self._bar is not None:
                # A notebook would take an unfilled bar for an error, and keep it.
                self._bar.n = 1
                self._bar.close()

    def _tick(self) -> None:
        while not self._closed.wait(_TICK_SECONDS):
            self._draw()

    def _draw(self) -> None:
        spent = time.monotonic() - self._start
        with self._guard:
            if self._closed.is_set() or spent < self._quiet:
                return
            share, layout = self._line(spent)
            if self._bar is None:
                self._bar = _new_bar(self.title, share, layout)
            else:
                self._bar.n, self._bar.bar_format = share, layout
                self._bar.refresh()

    def _line(self, spent: float) -> tuple[float, str]:
        """Return the share that is done, and the layout of the line for tqdm."""
        share, worked = self.done / self._total, self.done - self._skipped
        seconds = self.left * spent / worked if worked > 0 else self.left - spent
        is_fresh = worked <= 0 and spent < _TICK_SECONDS and self._total > 1e-9
        if share > _NEARLY_ALL or (seconds <= 0 and not is_fresh):
            return 0.0, f"{{desc}}: {_clock(spent)} so far"
        left = f"{_clock(max(seconds, 0))} left" + ", then more stages" * bool(self.stages)
        return share, f"{{desc}}: {{percentage:3.0f}}%|{{bar}}| {left}"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:" * bool(hours) + f"{minutes:02}:{rest:02}"


def _new_bar(title: str, share: float, layout: str) -> Any:
    with warnings.catch_warnings():
        # Without ipywidgets tqdm warns, and then draws a text bar that serves as well.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm
    return tqdm(desc=title, total=1.0, initial=share, bar_format=layout, leave=False)


def _is_open(stream: Any) -> bool:
    # It is None under pythonw, and a logger or an editor may put any object in its place.
    return hasattr(stream, "write") and not getattr(stream, "closed", False)


def _watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or getattr(sys.stderr, "isatty", bool)()
