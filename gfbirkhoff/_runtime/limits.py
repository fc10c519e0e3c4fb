"""The limits on size, which docs/limits.md lists, and arithmetic on estimates past any limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from .. import TooLargeError as TooLargeError
from .memory import free_memory
from .trials import too_large

MAX_FILE_BYTES = 64 * 2**20
MAX_FILE_LINES = 1_000_000
MAX_CELLS = 4_000_000
MAX_ALLOWED_CELLS = 250_000
MAX_TABLEAU_ENTRIES = 2_000_000
MAX_DEGREE = 1_000
MAX_MONOMIALS = 200_000
MAX_SERIES_TERMS = 5_000
MAX_NUMBER_BITS = 4_000_000

# Estimates saturate here, so that their products stay finite.
HUGE = 1e150

# Needs below this are not worth the system calls.
_SMALL_MEMORY = 2**24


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


def sampled_sum(cost: Callable[[int], float], values: Sequence[int], samples: int) -> float:
    """Estimate the sum of a growing cost from a few of its values, the last among them."""
    last = cost(values[-1]) if values else 0.0
    if last >= HUGE:
        return HUGE
    spacing = -(-len(values) // samples) or 1
    return spacing * sum(map(cost, values[::-spacing][1:]), last) - (spacing - 1) * last / 2


def amount(number: float) -> str:
    if number >= HUGE:
        return f"over {HUGE:.0e}"
    return f"{round(number):,}" if number < 1e12 else f"{number:.1e}"


def duration(seconds: float) -> str:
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


def check_size(what: str, size: int, most: int) -> None:
    if size > most:
        raise too_large(f"{what} is {amount(saturated(size))}, past the limit of {most:,}")


def require_memory(memory: float, what: str) -> None:
    """Stop running work that is about to take more memory than there is."""
    if not fits(memory):
        raise too_large(
            f"{what} outgrew its estimate: it needs {memory / 1e9:.3g} GB more memory, and "
            f"{free_memory() / 1e9:.3g} GB are available"
        )


def fits(memory: float) -> bool:
    return memory < _SMALL_MEMORY or memory <= free_memory()
