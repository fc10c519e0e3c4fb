"""The functions of `search` and `boxes`, compiled, under the same names."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._geometry import words_kernel  # noqa: F401 (lets kernels count bits, and see overflows)
from ..._geometry.linear import helpers_kernel  # noqa: F401 (lets them find common divisors)
from ..._geometry.searches import Integers
from ..._runtime.compiler import ROW, helper, kernel, routine
from . import boxes, facets, lattices, table
from . import search as plain
from .room import Room

for _module in (facets, lattices, table, plain):
    for _function in _module.HELPERS:
        helper(_function)
    for _function in _module.ROUTINES:
        routine(_function)
for _function in (boxes.write_box, boxes.count_box, plain.search, plain.probe):
    routine(_function)

_GRID, _CUBE = "i8[:, ::1]", "i8[:, :, ::1]"
_AXES = dict.fromkeys(
    ["vertices", "on_facet", "levels", "faces", "facets", "lacking", "weights", "sums"], _GRID
)
_AXES |= dict.fromkeys(["bases", "carried", "boxes"], _CUBE)
_ROOM = f"Tuple(({', '.join(_AXES.get(name, ROW) for name in Room._fields)}))"


def pack(integers: Any) -> Integers:
    return np.array(integers, np.int64)


def zeros(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


@kernel(f"none({_ROOM}, i8, i8, {ROW}, i8, i8)")
def _run(arrays: Any, top: int, end: int, path: Integers, size: int, budget: int) -> None:
    # One entry for both, so that what they share is compiled once.
    if size:
        plain.search(Room(*arrays), top, end, path, size, budget)
    else:
        plain.probe(Room(*arrays), path)


def search(room: Room, top: int, end: int, path: Integers, size: int, budget: int) -> None:
    _run(tuple(room), top, end, path, size, budget)


def probe(room: Room, draws: Integers) -> None:
    _run(tuple(room), 0, 0, draws, 0, 0)


@kernel(f"none({_GRID}, i8, i8, i8, {ROW}, i8)")
def count_box(
    box: Integers, index: int, degree: int, count: int, sums: Integers, limbs: int
) -> None:
    boxes.count_box(box, index, degree, count, sums, limbs)
