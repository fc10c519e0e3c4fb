"""Finds the totals that tables are so often saved with."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeVar

from ..._runtime.messages import message_of, warn
from ..roles import TOTAL
from .grid import Grid, IntegerRows, Named
from .numerals import is_index

T = TypeVar("T")

_PERHAPS_TOTAL = re.compile(r".*(total|sum|all|gesamt|margin|σ).*|n", re.IGNORECASE)


class _Side(NamedTuple):
    """The rows of a table, or its columns."""

    lines: IntegerRows
    names: list[str]

    def sums_the_rest(self, k: int) -> bool:
        return all(sum(entries) == 2 * entries[k] for entries in zip(*self.lines, strict=True))

    def named_totals(self) -> list[int]:
        return [
            k
            for k, name in enumerate(self.names if len(self.names) == len(self.lines) > 1 else ())
            if TOTAL.fullmatch(name) or (_PERHAPS_TOTAL.fullmatch(name) and self.sums_the_rest(k))
        ]

    def totals(self, some_named: bool) -> list[int]:
        has_names = bool(self.names) and not is_index(self.names)
        if some_named and has_names:
            # Beside totals with a name, a sum under another name is a coincidence.
            return self.named_totals()
        last = len(self.lines) - 1
        ends = [last, 0] if has_names else [last]
        return [k for k in ends if last > 1 and any(self.lines[k]) and self.sums_the_rest(k)]


def without_totals(
    grid: Grid,
    table: IntegerRows,
    confirmed: bool | None,
    unnamed: Literal["ask", "warn", "ignore"] = "ask",
) -> Named:
    """Drop the totals if the user has confirmed that there are some, and else ask.

    `unnamed` says what to do where only the sums, and no name, hint at totals.
    """
    whole = Named(table, grid.row_names, grid.column_names)
    if confirmed is False:
        return whole
    across = _Side(table, grid.row_names)
    down = _Side(tuple(zip(*table, strict=True)), grid.column_names)
    some_named = bool(across.named_totals() or down.named_totals())
    rows, columns = across.totals(some_named), down.totals(some_named)
    if not confirmed and (rows or columns):
        what = ["this row"] * bool(rows) + [f"column {k + 1} of the data" for k in columns[:1]]
        cause = f"{' and '.join(what)} may hold totals"
        doubt = grid.sheet.ambiguity(grid.rows[rows[0] if rows else 0], cause, "totals", "so")
        if some_named or unnamed == "ask":
            raise doubt
        if unnamed == "warn":
            warn(message_of(doubt), ". It counts as data")
        return whole
    agreeing = [*map(across.sums_the_rest, rows), *map(down.sums_the_rest, columns)]
    if confirmed and not (agreeing and all(agreeing)):
        message = "the totals are not the sums of the other rows or columns. Correct or remove them"
        raise grid.sheet.error(grid.rows[rows[0] if rows else -1], message)
    kept = tuple(tuple(_without(row, columns)) for row in _without(table, rows))
    return Named(kept, _without(grid.row_names, rows), _without(grid.column_names, columns))


def _without(items: Sequence[T], positions: list[int]) -> list[T]:
    return [item for k, item in enumerate(items) if k not in positions]
