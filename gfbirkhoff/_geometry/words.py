"""Arithmetic that Python does on integers of any size, and a kernel on words of 64 bits."""

from __future__ import annotations

# A kernel keeps so many members of a set in each word, and no number reaches 2 to this power.
WORD_BITS = 62


def fma(a: int, b: int, c: int) -> int:
    """Return a·b + c. A kernel raises OverflowError if that is too long, and Python takes over."""
    return a * b + c


def bit_count(word: int) -> int:
    return word.bit_count()


def lowest_bit(word: int) -> int:
    """Return the least member of a set that is not empty."""
    return bit_count((word & -word) - 1)
