"""Every limit of the library, and the refusal of jobs past them. docs/limits.md lists them."""

from __future__ import annotations

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

from .settings import current

MAX_FILE_BYTES = 64 * 2**20
MAX_FILE_LINES = 1_000_000
MAX_CELLS = 4_000_000
MAX_ALLOWED_CELLS = 250_000
MAX_DEGREE = 1_000
MAX_MONOMIALS = 200_000
MAX_SERIES_TERMS = 5_000
MAX_NUMBER_BITS = 4_000_000

# Estimates saturate here, so that their products stay finite.
HUGE = 1e150

# Assumed where the system does not tell.
_DEFAULT_MEMORY = 8 * 2**30
# Needs below this are not worth the system calls.
_SMALL_MEMORY = 2**24


class TooLargeError(ValueError):
    """A job is past a limit of time, memory or size, and was not started."""

    __module__ = "gfbirkhoff"


def saturated(amount: float) -> float:
    """Return an integer of any size as a float for estimates."""
    return float(min(amount, HUGE))


def from_logarithm(logarithm: float) -> float:
    return math.exp(min(logarithm, math.log(HUGE)))


def log_binomial(first: float, second: float) -> float:
    """Return log C(first + second, first), accurately enough where one is far the larger."""
    small, large = sorted((saturated(first), saturated(second)))
    if large > 1e6 * (small + 1):
        return small * math.log(large) - math.lgamma(small + 1)
    return math.lgamma(small + large + 1) - math.lgamma(small + 1) - math.lgamma(large + 1)


def amount(number: float) -> str:
    if number >= HUGE:
        return f"over {HUGE:.0e}"
    return f"{round(number):,}" if number < 1e12 else f"{number:.1e}"


def _duration(seconds: float) -> str:
    if seconds >= HUGE / 1e12:
        return "an astronomical time"
    for unit, length in (
        ("years", 31_557_600),
        ("days", 86_400),
        ("hours", 3_600),
        ("minutes", 60),
    ):
        if seconds >= 2 * length:
            return f"about {amount(seconds / length)} {unit}"
    return f"about {seconds:.3g} seconds"


def admit(title: str, size: str, seconds: float, memory: float = 0.0) -> None:
    """Raise TooLargeError unless a job of this estimated time and memory may start."""
    limit = current().limit
    if limit is not None and seconds > limit:
        raise TooLargeError(
            f"{title} needs {size}: {_duration(seconds)} on one core, past the limit of "
            f"{limit:g} seconds. To start it anyway, use gfb.config(limit=None)"
        )
    if not fits(memory):
        raise TooLargeError(
            f"{title} needs {size}: about {memory / 1e9:.3g} GB of memory, and "
            f"{_free_memory() / 1e9:.3g} GB are available. gfb.config(limit=None) lifts only "
            "the limit on time"
        )


def check_size(what: str, size: int, most: int) -> None:
    if size > most:
        raise TooLargeError(f"{what} is {amount(saturated(size))}, past the limit of {most:,}")


def fits(memory: float) -> bool:
    return memory < _SMALL_MEMORY or memory <= _free_memory()


def _free_memory() -> int:
    """Return the bytes that this process may still take, under any cap that it runs with."""
    if sys.platform == "win32":
        return _DEFAULT_MEMORY
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    mapped = resident = 0
    with suppress(OSError):
        mapped, resident = map(int, Path("/proc/self/statm").read_text().split()[:2])
    room = [(os.sysconf("SC_PHYS_PAGES") - resident) * page]
    with suppress(OSError, ValueError):
        room.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - resident * page)
    for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, resident)):
        cap = resource.getrlimit(kind)[0]
        if cap != resource.RLIM_INFINITY:
            room.append(cap - used * page)
    return max(0, min(room))
