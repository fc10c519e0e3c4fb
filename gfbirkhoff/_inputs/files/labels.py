"""The labels of rows and columns. Cells count by their places, so labels only serve to warn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._runtime.messages import shown, warn
from .numerals import is_index
from .structured import label_text

Labels = Sequence[list[str]]


def labels_of(value: Any) -> list[list[str]]:
    """Return those of each axis of a frame or a series of pandas, and none for anything else."""
    return [list(map(label_text, axis)) for axis in value.axes] if hasattr(value, "iloc") else []


def warn_of_order(table: Labels, other: Labels, name: str) -> None:
    sides, others = ([set(side) for side in labels] for labels in (table, other))
    if sides != others and sides == others[::-1] and not all(map(is_index, table)):
        warn(f"the cells of {name} count by their places, but its rows are the table's columns")
    for ours, theirs in zip(table, other, strict=False):
        if ours != theirs and sorted(ours) == sorted(theirs) and not is_index(ours):
            warn(
                f"the cells of {name} count by their places, but it has the order "
                f"{shown(theirs)}, and the table has {shown(ours)}"
            )
