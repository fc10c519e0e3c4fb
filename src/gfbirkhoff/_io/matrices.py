"""Reads a sheet's numbers as a mask, or as a table of counts without its totals."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .._arguments import shown
from .grid import Grid, Matrix, find_grid
from .numerals import truth_value, whole_number
from .records import Row, Sheet

_TOTAL = re.compile(
    r"((row|col|column|grand)[ ._]?)?(totals?|sums?)|all|summe|gesamt|σ", re.IGNORECASE
)


def mask_in(sheet: Sheet, header: bool | None, labels: bool | None) -> Matrix:
    def bit(text: str) -> int:
        value = truth_value(text)
        value = whole_number(text, decimals=True) if value is None else value
        if value not in (0, 1):
            raise ValueError(f"{shown(text)} is not 0 or 1")
        return value

    last = sheet.rows[-1].fields
    if len(last) <= 2 and re.fullmatch("[01]{2,}", last[-1]):
        # Rows written as 0110, perhaps after a label.
        sheet.rows = [
            Row(place, [*fields[:-1], *fields[-1]] if re.fullmatch("[01]+", fields[-1]) else fields)
            for place, fields in sheet.rows
        ]
    return find_grid(sheet, header, labels, is_mask=True).numbers(bit)


def table_in(
    sheet: Sheet,
    header: bool | None,
    labels: bool | None,
    totals: bool | None,
    thousands: str | None,
) -> Matrix:
    grid = find_grid(sheet, header, labels, is_mask=False)
    # A program that writes 5.000 writes every number so.
    uniform = all(text.endswith(".000") for row in grid.rows for text in row.fields)
    decimals = sheet.structured or (uniform and sheet.delimiter != ";")

    def count(text: str) -> int:
        if sheet.delimiter == "," and re.fullmatch(r"0\d\d", text):
            raise ValueError(
                f"{text!r} looks like the end of a number such as 1,{text}. Write it without the "
                "comma"
            )
        value = whole_number(text, thousands, decimals=decimals)
        if value < 0:
            raise ValueError(f"{shown(text)} is negative")
        return value

    table = grid.numbers(count)
    return table if totals is False else _without_totals(grid, table, confirmed=bool(totals))


def _without_totals(grid: Grid, table: Matrix, confirmed: bool) -> Matrix:
    rows = _totals_among(table, grid.row_names)
    columns = _totals_among(list(zip(*table, strict=True)), grid.column_names)
    if not confirmed and (rows or columns):
        what = " and ".join(
            ["this row"] * bool(rows) + [f"column {k + 1} of the data" for k in columns[:1]]
        )
        raise grid.sheet.ambiguity(
            grid.rows[rows[0] if rows else 0], f"{what} may hold totals", "totals", "so"
        )
    if confirmed and not rows and not columns:
        raise grid.sheet.error(
            grid.rows[-1], "neither this row nor the last column holds the totals of the others"
        )
    return tuple(
        tuple(entry for j, entry in enumerate(row) if j not in columns)
        for i, row in enumerate(table)
        if i not in rows
    )


def _totals_among(lines: Sequence[Sequence[int]], names: list[str]) -> list[int]:
    """Return the rows or columns called totals, or else the last if it sums the others."""
    if len(names) == len(lines) > 1 and (
        named := [k for k, name in enumerate(names) if _TOTAL.fullmatch(name)]
    ):
        return named
    sums = [sum(entries[:-1]) for entries in zip(*lines, strict=True)]
    return [len(lines) - 1] if len(lines) > 2 and any(sums) and sums == list(lines[-1]) else []
