"""Exact integer matrices in NumPy: of words where nothing can overflow, and else of objects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..words import WORD_BITS

IntegerArray = Any


def exact(rows: Sequence[Sequence[int]]) -> IntegerArray:
    return narrowed(np.array(rows, object))


def narrowed(array: IntegerArray) -> IntegerArray:
    """Return the array in words, if its entries are short enough."""
    is_short = array.dtype != object or largest(array) < 2**WORD_BITS
    return array.astype(np.int64, copy=False) if is_short else array


def largest(array: IntegerArray) -> int:
    return int(max(array.max(initial=0), -array.min(initial=0)))


def widened(first: IntegerArray, second: IntegerArray, terms: int) -> list[IntegerArray]:
    """Return the two in a type that holds any sum of so many products of their entries."""
    if terms * largest(first) * largest(second) < 2**WORD_BITS:
        return [first, second]
    return [first.astype(object), second.astype(object)]


def added(first: IntegerArray, second: IntegerArray) -> IntegerArray:
    is_short = largest(first) + largest(second) < 2**WORD_BITS
    return narrowed(first + second if is_short else first.astype(object) + second)


def inner_products(first: IntegerArray, second: IntegerArray) -> IntegerArray:
    """Return the product of each row of the first with each row of the second."""
    first, second = widened(first, second, first.shape[1])
    return first @ second.T


def primitive(rows: IntegerArray) -> IntegerArray:
    """Divide each row, which is not 0, by the common factor of its entries."""
    return narrowed(rows // abs(np.gcd.reduce(rows, axis=1, keepdims=True)))


def as_sets(rows: IntegerArray) -> list[int]:
    """Return each row of bytes or of words as one integer, with the lowest bits first."""
    data = rows.astype(rows.dtype.newbyteorder("<"), order="C").tobytes()
    size = rows.shape[1] * rows.itemsize
    return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]


def zero_sets(first: Sequence[Sequence[int]], second: Sequence[Sequence[int]]) -> list[int]:
    """Return for each of the first rows the set of the second ones that are orthogonal to it."""
    rows, others, found = exact(first), exact(second), []
    for part in np.array_split(rows, 1 + len(rows) * len(others) // 2**22):
        found += as_sets(np.packbits(inner_products(part, others) == 0, axis=1, bitorder="little"))
    return found
