"""Reads a sheet's numbers as a mask, as bounds, or as a table of counts."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence

from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import shown, warn
from ..roles import TOTAL, is_frequency
from ..types import Column
from .grid import INDEX_NAMES, Finder, Grid, IntegerRows, Named
from .long_tables import BY, cells_in, check_is_wide, evident_columns, lists_a_grid
from .numerals import is_index, is_missing, is_numeral, truth_value, whole_number, whole_or_none
from .sheet import Row, Sheet
from .totals import without_totals


def mask_in(sheet: Sheet, header: bool | None, labels: bool | None) -> Named:
    def bit(text: str) -> int:
        value = truth_value(text)
        value = whole_number(text, decimals=True) if value is None else value
        if value not in (0, 1):
            raise ValueError(f"{shown(text)} is not 0 or 1")
        return value

    def is_value(text: str) -> bool:
        # T and F are as likely to be labels, unless the last cell is one of them.
        may_be_truth = len(text) > 1 or last[-1].upper() in ("T", "F")
        return is_numeral(text) or (may_be_truth and truth_value(text) is not None)

    last = sheet.rows[-1].fields
    label = sheet.row_names[-1] if sheet.row_names and not is_index(sheet.row_names) else last[0]
    if TOTAL.fullmatch(label) and any(whole_or_none(text) not in (0, 1, None) for text in last):
        raise sheet.total_error(sheet.rows[-1])
    if len(last) <= 2 and re.fullmatch("[01]{2,}", last[-1]):
        # Rows written as 0110, perhaps after a label.
        digits = (text for row in sheet.rows for text in row.fields[-1:] if text.isdecimal())
        check_size("the number of cells", sum(map(len, digits)), MAX_CELLS)
        sheet.rows = [
            Row(
                position,
                [*fields[:-1], *fields[-1]] if re.fullmatch("[01]+", fields[-1]) else fields,
            )
            for position, fields in sheet.rows
        ]
    grid = Finder(sheet, is_value, is_bits=True).grid(header, labels)
    for name in filter(TOTAL.fullmatch, grid.row_names[-1:] + grid.column_names[-1:]):
        cause = f"{shown(name)} counts as a part of the mask. If it holds totals, remove it"
        sheet.warn(grid.rows[-1], cause)
    return Named(grid.numbers(bit), grid.row_names, grid.column_names)


def bounds_in(sheet: Sheet) -> Named:
    """Read a cross table with no totals, in which inf or a frame's NaN means no bound."""

    def is_infinite(text: str) -> bool:
        return text.lower() == "inf" or (sheet.structured and text == "nan")

    finder = Finder(sheet, lambda text: is_numeral(text) or is_infinite(text), is_bits=False)
    grid, count = finder.grid(None, None), _counter(sheet, [""], None)
    bounds = grid.numbers(lambda text: math.inf if is_infinite(text) else count(text))  # type: ignore[arg-type, return-value]
    return Named(bounds, grid.row_names, grid.column_names)


def table_in(
    sheet: Sheet,
    header: bool | None,
    labels: bool | None,
    totals: bool | None,
    thousands: str | None,
) -> Named:
    if header is not False and labels is None and (columns := evident_columns(sheet)):
        return long_table_in(sheet, *columns, header, totals, thousands)
    grid = Finder(sheet, is_numeral, is_bits=False).grid(header, labels)
    for k, column in enumerate(zip(*(row.fields for row in grid.rows), strict=True), 1):
        if len(column) > 2 and all(text[:1].isalpha() and not is_missing(text) for text in column):
            cause = f"column {k} of the data holds words. If this is a long table, "
            raise sheet.error(grid.rows[0], cause, BY)
    table = grid.numbers(_counter(sheet, (t for row in grid.rows for t in row.fields), thousands))
    if labels is None and is_index(grid.row_names):
        check_is_wide(sheet, grid.rows[0], grid.column_names, table, grid.has_labels)
    return without_totals(grid, table, totals)


def long_table_in(
    sheet: Sheet,
    by: Sequence[Column],
    count: Column | None,
    header: bool | None,
    totals: bool | None,
    thousands: str | None,
) -> Named:
    cells = cells_in(sheet, by, count, header, _counter(sheet, [""], thousands))
    rows, columns = (list(dict.fromkeys(side)) for side in zip(*cells, strict=True))
    table = tuple(tuple(cells[row, column] for column in columns) for row in rows)
    grid = Grid(sheet, [sheet.rows[-1]] * len(rows), rows, columns)
    return without_totals(grid, table, totals, unnamed="ignore")


def margins_of(
    table: IntegerRows, row_names: list[str], column_names: list[str], totals: bool | None
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    rows = [Row(k, []) for k in range(1, len(table) + 1)]
    if column_names and column_names[0].lower() in INDEX_NAMES:
        warn(
            f"the column {shown(column_names[0])} counts as data, but looks like row labels. Drop "
            "it, or pass the table through read_table"
        )
    if column_names and is_frequency(column_names[-1]) and lists_a_grid(table):
        warn(
            "this counts as a cross table, but looks like a list of cells with their frequencies. "
            "If it is one, pass it through read_table, with by and count"
        )
    if table and table[0]:
        grid = Grid(Sheet("the table", rows, structured=True), rows, row_names, column_names)
        table = without_totals(grid, table, totals, unnamed="warn").matrix
    return tuple(map(sum, table)), tuple(map(sum, zip(*table, strict=True)))


def _counter(sheet: Sheet, texts: Iterable[str], thousands: str | None) -> Callable[[str], int]:
    """Return the function that reads one of these counts."""
    # A program that writes 5.000 writes every number so.
    uniform = all(text.endswith(".000") for text in texts)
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

    return count
