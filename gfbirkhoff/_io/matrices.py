"""Reads a sheet's numbers as a mask, or as a table of counts."""

from __future__ import annotations

import re

from .._arguments import shown
from .._runtime.limits import MAX_CELLS, check_size
from .grid import Finder, Matrix
from .numerals import is_numeral, truth_value, whole_number
from .records import Row, Sheet
from .totals import without_totals


def mask_in(sheet: Sheet, header: bool | None, labels: bool | None) -> Matrix:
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
    return table if totals is False else without_totals(grid, table, confirmed=bool(totals))
