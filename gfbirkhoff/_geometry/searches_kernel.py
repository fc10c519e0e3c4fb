"""The searches of `searches`, compiled, under the same names."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba.extending import overload

from .._runtime.compiler import ROW, helper, kernel
from . import searches


def pack(integers: Sequence[int]) -> searches.Integers:
    return np.array(integers, dtype=np.int64)


def zeros(size: int) -> searches.Integers:
    return np.zeros(size, np.int64)


@overload(searches.zeros, strict=False)
def _compiled_zeros(size: Any) -> Any:
    return zeros


@overload(searches.reals, strict=False)
def _compiled_reals(size: Any) -> Any:
    return lambda size: np.zeros(size)


for _function in searches.HELPERS:
    helper(_function)

arborescences = kernel(f"i8({ROW}, {ROW}, {ROW}, {ROW}, {ROW}, i8)", __file__)(
    searches.arborescences
)
pivots = kernel(f"UniTuple(i8, 2)({ROW}, {ROW}, {ROW}, {ROW}, {ROW}, i8, {ROW})", __file__)(
    searches.pivots
)
