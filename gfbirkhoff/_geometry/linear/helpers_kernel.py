"""Lets compiled code call the functions of `frames`. Importing this compiles nothing of them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.extending import overload

from ..._runtime.compiler import INLINED, helper
from .. import searches_kernel  # noqa: F401 (lets kernels make arrays, and read trees)
from ..searches import Integers
from . import frames


# These two loop over views from 0 on, which lets LLVM use vector instructions.
@overload(frames.copy, strict=False, jit_options=INLINED)
def _copy(source: Any, at: Any, target: Any, to: Any, size: Any) -> Any:
    def copy(source: Integers, at: int, target: Integers, to: int, size: int) -> None:
        old, new = source[at : at + size], target[to : to + size]
        for j in range(size):
            new[j] = old[j]

    return copy


@overload(frames.combine, strict=False, jit_options=INLINED)
def _combine(
    row: Any, at: Any, a: Any, form: Any, start: Any, b: Any, divisor: Any, size: Any
) -> Any:
    def combine(
        row: Integers, at: int, a: int, form: Integers, start: int, b: int, divisor: int, size: int
    ) -> None:
        own, other = row[at : at + size], form[start : start + size]
        # An exact division is a shift, and a product with the odd part's inverse modulo 2^64.
        shift = 0
        while not divisor >> shift & 1:
            shift += 1
        odd = inverse = np.uint64(divisor >> shift)
        while odd * inverse != np.uint64(1):
            inverse *= np.uint64(2) - odd * inverse
        if divisor == 1:
            for j in range(size):
                own[j] = a * own[j] - b * other[j]
        else:
            for j in range(size):
                own[j] = np.int64(np.uint64((a * own[j] - b * other[j]) >> shift) * inverse)

    return combine


for _function in frames.HELPERS:
    helper(_function)
