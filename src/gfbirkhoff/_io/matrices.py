"""Reads a sheet's numbers as a mask, or as a table of counts without its totals."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .._arguments import shown
from .._runtime.limits import MAX_CELLS, check_size
from .grid import Finder, Grid, Matrix
from .numerals import is_index, is_numeral, truth_value, whole_number
from .records import Row, Sheet

_TOTAL = re.compile(r"((row|col|column|grand)[ ._]?)?(totals?|sums?)", re.IGNORECASE)
_PERHAPS_TOTAL = re.compile(r".*(total|sum|all|gesamt|margin|σ).*|n", re.IGNORECASE)


def mask_in(sheet: Sheet, header: bool | None, labels: bool | None) -> Matrix:
    def bit(text: str) -> int:
        value = truth_value(text)
        value = whole_number(text, decimals=True) if value is None else value
        if value not in (0, 1):
            raise ValueError(f"{shown(text)} is not 0 or 1")
        return value

    def is_value(text: str) -> bool:
        # T and F are as likely to be labels, unless the last cell is one of them.
        is_truth = truth_value(text) is not None and (
            len(text) > 1 or last[-1].upper() in ("T", "F")
        )
        return is_truth or is_numeral(text)

    last = sheet.rows[-1].fields
    if len(last) <= 2 and re.fullmatch("[01]{2,}", last[-1]):
        # Rows written as 0110, perhaps after a label.
        digits = (text for row in sheet.rows for text in row.fields[-1:] if text.isdecimal())
        check_size("the number of cells", sum(map(len, digits)), MAX_CELLS)
        sheet.rows = [
            Row(place, [*fields[:-1], *fields[-1]] if re.fullmatch("[01]+", fields[-1]) else fields)
            for place, fields in sheet.rows
        ]
    return Finder(sheet, is_value, is_bits=True).grid(header, labels).numbers(bit)


def table_in(
    sheet: Sheet,
    header: bool | None,
    labels: bool | None,
    totals: bool | None,
    thousands: str | None,
) -> Matrix:
    grid = Finder(sheet, is_numeral, is_bits=False).grid(header, labels)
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
    sheet, sides = (
        grid.sheet,
        ((table, grid.row_names), (tuple(zip(*table, strict=True)), grid.column_names)),
    )
    rows, columns = (_totals_among(lines, names, by_name=False) for lines, names in sides)
    named = [_totals_among(lines, names, by_name=True) for lines, names in sides]
    if any(named):
        # Beside totals with a name, a sum under another name is a coincidence.
        rows, columns = (
            found if is_index(names) else own
            for found, own, (_, names) in zip((rows, columns), named, sides, strict=True)
        )
    if not confirmed and (rows or columns):
        what = ["this row"] * bool(rows) + [f"column {k + 1} of the data" for k in columns[:1]]
        cause = f"{' and '.join(what)} may hold totals"
        raise sheet.ambiguity(grid.rows[rows[0] if rows else 0], cause, "totals", "so")
    unverified = any(
        not _sums_the_rest(lines, k)
        for found, (lines, _) in zip((rows, columns), sides, strict=True)
        for k in found
    )
    if confirmed and (unverified or not (rows or columns)):
        row = grid.rows[rows[0] if rows else -1]
        raise sheet.error(
            row, "the totals are not the sums of the other rows or columns. Correct or remove them"
        )
    return tuple(
        tuple(entry for j, entry in enumerate(row) if j not in columns)
        for i, row in enumerate(table)
        if i not in rows
    )


def _totals_among(lines: Matrix, names: list[str], *, by_name: bool) -> list[int]:
    """Return the rows or columns that are called totals; or an outer one that sums the others."""
    if by_name:
        return [
            k
            for k, name in enumerate(names if len(names) == len(lines) > 1 else ())
            if _TOTAL.fullmatch(name)
            or (_PERHAPS_TOTAL.fullmatch(name) and _sums_the_rest(lines, k))
        ]
    # Totals come first only in tables with names.
    ends = [len(lines) - 1] if is_index(names) else [len(lines) - 1, 0]
    return [k for k in ends if len(lines) > 2 and any(lines[k]) and _sums_the_rest(lines, k)]


def _sums_the_rest(lines: Sequence[Sequence[int]], k: int) -> bool:
    return all(sum(entries) == 2 * entries[k] for entries in zip(*lines, strict=True))
