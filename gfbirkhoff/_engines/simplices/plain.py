"""The names of `search_kernel` in plain Python, where integers have any size."""

from __future__ import annotations

from typing import Any

from ..._geometry.searches import Integers
from .boxes import count_box as count_box
from .search import probe as probe
from .search import search as search


def pack(integers: Any) -> Integers:
    return list(integers)


def zeros(size: int, *shape: int) -> Integers:
    return [zeros(*shape) for _ in range(size)] if shape else [0] * size
