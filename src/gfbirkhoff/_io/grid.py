"""Finds the matrix of numbers in a sheet, among its title, header, row labels and totals."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from .._arguments import shown
from .._runtime.limits import MAX_CELLS, check_size
from .numerals import is_missing, is_numeral, truth_value, whole_number, whole_or_none
from .records import Row, Sheet

Matrix = tuple[tuple[int, ...], ...]

_TOTAL = re.compile(
    r"((row|col|column|grand)[ ._]?)?(totals?|sums?)|all|summe|gesamt|σ", re.IGNORECASE
)
_YEARS = range(1800, 2200)


@dataclass(frozen=True)
class Grid:
    """The rows of data without their labels, and the names of the rows and the columns."""

    sheet: Sheet
    rows: list[Row]
    row_names: list[str]
    column_names: list[str]

    def numbers(self, parse: Callable[[str], int]) -> Matrix:
        check_size("the number of cells", len(self.rows) * len(self.rows[0].fields), MAX_CELLS)
        parse, matrix = cache(parse), []
        for row in self.rows:
            entries: list[int] = []
            try:
                entries.extend(map(parse, row.fields))
            except ValueError as error:
                raise self.sheet.error(
                    row, f"in column {len(entries) + 1} of the data, {error}"
                ) from None
            matrix.append(tuple(entries))
        return tuple(matrix)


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
    return _Locator(sheet, is_mask=True).grid(header, labels).numbers(bit)


def table_in(
    sheet: Sheet,
    header: bool | None,
    labels: bool | None,
    totals: bool | None,
    thousands: str | None,
) -> Matrix:
    grid = _Locator(sheet, is_mask=False).grid(header, labels)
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


class _Locator:
    def __init__(self, sheet: Sheet, is_mask: bool) -> None:
        self._sheet, self._is_mask = sheet, is_mask
        self._is_value = cache(
            lambda text: is_numeral(text) or (is_mask and truth_value(text) is not None)
        )
        widths = Counter(
            len(row.fields) for row in reversed(sheet.rows) if any(map(self._is_value, row.fields))
        )
        if not widths:
            raise sheet.error(sheet.rows[-1], "there are no numbers here, nor above")
        self._width = widths.most_common(1)[0][0]

    def grid(self, header: bool | None, labels: bool | None) -> Grid:
        sheet = self._sheet
        top, rows = self._split(header)
        if not rows:
            raise sheet.error(sheet.rows[-1], "there are no numbers below this header")
        for row in rows:
            if len(row.fields) != self._width:
                raise sheet.error(row, self._raggedness(row))
        if labels is None:
            labels = self._has_labels(top, rows)
        if labels and self._width == 1:
            raise sheet.error(rows[0], "there are no numbers beside the row labels")
        skip = int(labels)
        for row in sheet.doubtful if labels else ():
            if len(row.fields) == self._width and self._is_value(row.fields[-1].strip()):
                raise sheet.error(
                    row,
                    "this may be a comment or a row of data. Put a space after the # of a "
                    "comment, or drop the # of a label",
                )
        if (
            top is None
            and header is None
            and self._may_be_names(rows[0].fields[skip:], len(rows), labels)
        ):
            raise sheet.ambiguity(
                rows[0], "these numbers may be the names of the columns", "header", "they are"
            )
        names = (top.fields if top else sheet.column_names)[skip - self._width :]
        row_names = [row.fields[0] for row in rows] if labels else sheet.row_names
        return Grid(sheet, [Row(place, fields[skip:]) for place, fields in rows], row_names, names)

    def _is_text(self, text: str) -> bool:
        return not self._is_value(text) and not is_missing(text)

    def _split(self, header: bool | None) -> tuple[Row | None, list[Row]]:
        """Pass over titles, and return the header, if any, and the rows of data."""
        rows, top = self._sheet.rows, None
        labelled = self._is_text(rows[-1].fields[0])
        for k, row in enumerate(rows):
            values, texts = (
                sum(map(self._is_value, row.fields)),
                sum(map(self._is_text, row.fields)),
            )
            fits = len(row.fields) in (self._width, self._width - 1)
            first_is_text = self._is_text(row.fields[0])
            if not values and texts:
                # In a labelled table, a lone label may be a row whose numbers are missing.
                is_gap = labelled and first_is_text and texts == 1 and len(row.fields) > 1
                if is_gap and (top is not None or any(row.fields[1:])):
                    return top, rows[k:]
                if fits and (texts > 1 or not row.fields[0] or self._width <= 2):
                    top = row
                continue
            if first_is_text and top is None and len(row.fields) != self._width:
                follows_header = k + 1 < len(rows) and not any(
                    map(self._is_value, rows[k + 1].fields)
                )
                if not (header and fits) and (texts > 1 or not labelled or follows_header):
                    continue  # A title with a number in it.
            if top is not None or header is False:
                return top, rows[k:]
            if (header and not self._sheet.column_names) or self._is_evident_header(
                row, rows[k + 1 :]
            ):
                return row, rows[k + 1 :]
            if texts > first_is_text and fits:
                cause = "this first row mixes words and numbers"
                raise self._sheet.ambiguity(row, cause, "header", "it names the columns")
            return None, rows[k:]
        return top, []

    def _is_evident_header(self, row: Row, below: list[Row]) -> bool:
        """Tell whether the row has numbers, yet is a header as pandas and R write one."""
        short = len(row.fields) == self._width - 1 and not self._is_text(row.fields[0])
        if not below or not (short or (len(row.fields) == self._width and not row.fields[0])):
            return False
        firsts = [other.fields[0] for other in below]
        numbered = _is_index(firsts) and _is_index(row.fields[not short :])
        return all(map(self._is_text, firsts)) or (numbered and len(below) > 1)

    def _has_labels(self, top: Row | None, rows: list[Row]) -> bool:
        firsts = [row.fields[0] for row in rows]
        if not any(map(self._is_value, firsts)) and any(firsts):
            return True
        if top is not None and len(top.fields) == self._width and not top.fields[0]:
            return True
        if top is not None and len(top.fields) < self._width:
            if _is_index(firsts):
                return True
            cause = f"the header has {len(top.fields)} fields, and the rows have {self._width}"
            raise self._sheet.ambiguity(top, cause, "labels", "the first column holds row labels")
        for row in rows:
            if self._is_text(row.fields[0]):
                cause = f"the first column mixes numbers and words such as {shown(row.fields[0])}"
                raise self._sheet.ambiguity(row, cause, "labels", "it holds row labels")
        if self._may_be_names(firsts, self._width, top is not None):
            cause = "the numbers in the first column may be row labels"
            raise self._sheet.ambiguity(rows[0], cause, "labels", "they are")
        return False

    def _may_be_names(self, texts: Sequence[str], lines: int, others_named: bool) -> bool:
        """Tell whether the first of so many rows, or columns, counts up as names do."""
        numbers = [number for number in map(whole_or_none, texts) if number is not None]
        if self._sheet.structured or lines < 3 or len(numbers) < max(2, len(texts)):
            return False
        if self._is_mask:
            return max(numbers) > 1 and _is_index(texts)
        steps = {after - before for before, after in pairwise(numbers)}
        years = all(number in _YEARS for number in numbers) and min(steps) > 0
        regular = len(steps) == 1 and min(steps) > 0 and len(numbers) > 2 and others_named
        return _is_index(texts) or years or regular

    def _raggedness(self, row: Row) -> str:
        found = f"there are {len(row.fields)} fields, and most rows have {self._width}"
        if not any(map(self._is_value, row.fields)):
            return f"{found}. If this is a note, start it with #"
        if len(row.fields) < self._width:
            return f"{found}. Fill in every cell, with 0 where that is meant"
        return f"{found}. Write 1,234 as 1234, and quote labels that hold the separator"


def _is_index(texts: Sequence[str]) -> bool:
    numbers = list(map(whole_or_none, texts))
    return any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))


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
