"""Finds the matrix of numbers in a sheet, among its title, header and row labels.

A row or a column is dropped only if it cannot be data. Where it can be either, the user decides.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import message_of, shown
from ..roles import is_frequency
from .long_tables import BY, list_of_cells
from .numerals import is_index, is_missing, whole_or_none
from .sheet import MOST_TITLE_ROWS, Row, Sheet

IntegerRows = tuple[tuple[int, ...], ...]

_YEARS = range(1800, 2200)
# Such as <5, 5* or 5 (62%).
_SPOILT_NUMBER = re.compile(r"\W*\d")
_NOTES = re.compile("note|comment|remark|source|descr|label|name", re.IGNORECASE)
_LIKE_NUMBERS = {"", "l", "I", "O", "o", "yes", "no"}
INDEX_NAMES = ("", "unnamed: 0", "index")


@dataclass(frozen=True)
class Grid:
    """The rows of data without their labels, and the names of the rows and the columns."""

    sheet: Sheet
    rows: list[Row]
    row_names: list[str]
    column_names: list[str]
    has_labels: bool = False

    def numbers(self, parse: Callable[[str], int]) -> IntegerRows:
        check_size("the number of cells", len(self.rows) * len(self.rows[0].fields), MAX_CELLS)
        parse, matrix = cache(parse), []
        for row in self.rows:
            entries: list[int] = []
            try:
                entries.extend(map(parse, row.fields))
            except ValueError as error:
                column = f"in column {len(entries) + 1} of the data, "
                raise self.sheet.error(row, column, message_of(error)) from None
            matrix.append(tuple(entries))
        return tuple(matrix)


class Named(NamedTuple):
    """A matrix, with whatever names its rows and its columns had."""

    matrix: IntegerRows
    rows: list[str]
    columns: list[str]


class Finder:
    """`is_value` tells the cells that may be data, and `is_bits` that they are only 0 and 1."""

    def __init__(self, sheet: Sheet, is_value: Callable[[str], bool], *, is_bits: bool) -> None:
        self._sheet, self._is_value, self._is_bits = sheet, cache(is_value), is_bits
        widths = Counter(len(row.fields) for row in reversed(sheet.rows) if self._has_values(row))
        if not widths:
            advice = () if is_bits else (". If each row is an observation, ", BY)
            raise sheet.error(sheet.rows[-1], "there are no numbers here, nor above", *advice)
        self._width = widths.most_common(1)[0][0]
        while self._drop_last_words():
            self._width -= 1
        self._seems_labelled = self._is_text(sheet.rows[-1].fields[0])

    def grid(self, header: bool | None, labels: bool | None) -> Grid:
        """Return the data. `header` and `labels` are None where they are to be detected."""
        sheet = self._sheet
        if header is not False and self._drop_index_name():
            header, labels = True, labels is not False
        top, rows = self._below_words(header)
        if top is None and rows and header is not False and not sheet.column_names:
            top, rows = self._below_numeric_header(rows, confirmed=bool(header))
        self._check_shape(top, rows)
        skip = int(self._has_labels(top, rows, bool(header)) if labels is None else labels)
        if skip:
            self._check_labels(rows, confirmed=bool(labels))
        unsettled = top is None and header is None and not sheet.column_names
        if unsettled and self._may_be_names(rows[0].fields[skip:], len(rows), bool(skip)):
            cause = "these numbers may be the names of the columns"
            raise sheet.ambiguity(rows[0], cause, "header", "they are")
        names = (top.fields if top else sheet.column_names)[skip - self._width :]
        row_names = [row.fields[0] for row in rows] if skip else sheet.row_names[-len(rows) :]
        data = [Row(position, fields[skip:]) for position, fields in rows]
        return Grid(sheet, data, row_names, names, bool(skip))

    def _drop_last_words(self) -> bool:
        """Drop the last column if it holds only words: notes, or else the rows' labels."""
        sheet, width = self._sheet, self._width
        data = [row for row in sheet.rows if len(row.fields) == width and self._has_values(row)]
        words = [row.fields[-1] for row in data]
        has_number = any(self._is_value(word) or _SPOILT_NUMBER.match(word) for word in words)
        # In a single row a word may be a slip, and a single column of numbers may count the rows.
        is_table = len(data) > 1 and sum(map(self._is_value, data[-1].fields)) > 1
        if has_number or not is_table or not any(map(self._is_text, words)):
            return False
        is_labelled = self._is_text(data[-1].fields[0])
        names = [
            *sheet.column_names[-1:],
            *(row.fields[-1] for row in sheet.rows if row.position < data[0].position),
        ]
        are_labels = not is_labelled and len({*words} - _LIKE_NUMBERS) == len(words)
        if not are_labels and not any(map(_NOTES.search, names)):
            sheet.warn(data[0], "the last column holds no number, and is left out as one of notes")
        if is_index(sheet.row_names):
            sheet.row_names = words
        for row in sheet.rows:
            is_short = len(row.fields) == width - 1 > 1 and (is_labelled or sheet.is_quoted(row))
            if len(row.fields) == width or (is_short and not self._has_values(row)):
                row.fields.pop()
        del sheet.column_names[width - 1 :]
        return True

    def _drop_index_name(self) -> bool:
        """pandas prints the name of the row labels on a line of its own, below the header."""
        sheet, rows = self._sheet, self._sheet.rows
        for k in range(1, min(len(rows) - 1, MOST_TITLE_ROWS) if sheet.delimiter == " " else 0):
            above, own, below = rows[k - 1 : k + 2]
            ends = {len(sheet.lines[row.position].rstrip()) for row in (above, below, rows[-1])}
            is_name = len(own.fields) == 1 < self._width and self._is_text(own.fields[0])
            is_full = len(above.fields) == self._width
            is_header = self._fits(above) and (self._is_text(above.fields[0]) or not is_full)
            if is_name and is_header and len(ends) == 1 and len(below.fields) == self._width:
                sheet.rows = [above, *rows[k + 1 :]]
                return True
            if is_full and self._has_values(above):
                break
        return False

    def _is_text(self, text: str) -> bool:
        return not self._is_value(text) and not is_missing(text)

    def _has_values(self, row: Row) -> bool:
        return any(map(self._is_value, row.fields))

    def _fits(self, row: Row) -> bool:
        """Tell whether the row is as wide as a header, which may lack a name for the labels."""
        return len(row.fields) in (self._width, self._width - 1)

    def _below_words(self, header: bool | None) -> tuple[Row | None, list[Row]]:
        """Pass over titles and a header in words. Return that header, and the other rows."""
        rows, top = self._sheet.rows, None
        for k, row in enumerate(rows):
            words = sum(map(self._is_text, row.fields))
            if self._has_values(row) or not words:
                is_header = header and self._fits(row)
                if top or is_header or not self._is_numbered_title(row, words, rows[k + 1 : k + 2]):
                    return top, rows[k:]
            elif top and row.fields[0] and any(map(_SPOILT_NUMBER.match, row.fields[1:])):
                return top, rows[k:]
            elif words > 1 or not row.fields[0] or self._width == 1:
                top = row if self._fits(row) or not row.fields[0] else top
            elif self._seems_labelled and len(row.fields) > 1 and (top or any(row.fields[1:])):
                return top, rows[k:]  # A label whose numbers are missing.
        return top, []

    def _is_numbered_title(self, row: Row, words: int, following: list[Row]) -> bool:
        """Tell a title such as "Table 1" from a row of data with a field too few or too many."""
        if len(row.fields) == self._width or not self._is_text(row.fields[0]):
            return False
        if all(map(self._is_value, row.fields[-max(2, self._width - 1) :])):
            return False
        return words > 1 or not self._seems_labelled or not any(map(self._has_values, following))

    def _below_numeric_header(
        self, rows: list[Row], confirmed: bool
    ) -> tuple[Row | None, list[Row]]:
        first, rest = rows[0], rows[1:]
        if not rest or not self._fits(first):
            return None, rows
        # pandas prints the name of the index on a line of its own.
        named_index = (
            self._seems_labelled and len(rest[0].fields) == 1 and not self._has_values(rest[0])
        )
        if confirmed:
            return first, rest[named_index:]
        short = len(first.fields) < self._width and not self._is_text(first.fields[0])
        has_corner = short or not first.fields[0]
        if has_corner and self._is_evident_header(first, rest):
            return first, rest
        if named_index or any(map(self._is_text, first.fields[1:])):
            cause = "this first row mixes words and numbers"
        elif has_corner:
            cause = "this row has an empty cell or lacks one, as a header does above row labels"
        else:
            return None, rows
        raise self._sheet.ambiguity(first, cause, "header", "it names the columns")

    def _is_evident_header(self, row: Row, below: list[Row]) -> bool:
        """Tell whether numbers beside an empty corner are a header as pandas and R write one."""
        firsts = [other.fields[0] for other in below]
        numbered = len(below) > 1 and is_index(firsts) and is_index(list(filter(None, row.fields)))
        quoted = self._sheet.is_quoted(row) and not self._sheet.is_quoted(below[-1])
        return all(map(self._is_text, firsts)) or numbered or quoted

    def _check_shape(self, top: Row | None, rows: list[Row]) -> None:
        if not rows:
            raise self._sheet.error(self._sheet.rows[-1], "there are no numbers below this header")
        for row in [top, *rows] if top and not top.fields[0] else rows:
            if len(row.fields) != self._width:
                raise self._sheet.error(
                    row,
                    f"there are {len(row.fields)} fields, and most rows have {self._width}. Fill "
                    "every cell, write 1,234 as 1234, quote labels that hold the separator, and "
                    "start a title or a note with #",
                )

    def _has_labels(self, top: Row | None, rows: list[Row], confirmed_header: bool) -> bool:
        sheet, firsts = self._sheet, [row.fields[0] for row in rows]
        names = [name.lower() for name in (top.fields if top else sheet.column_names)]
        if not any(map(self._is_value, firsts)) and any(map(self._is_text, firsts)):
            return True
        if len(names) == self._width and names[0] in INDEX_NAMES:
            return True
        if top and len(names) < self._width:
            if (
                confirmed_header
                or sheet.is_quoted(top)
                or sheet.is_indented(top)
                or self._has_values(top)
            ):
                return True
            if sheet.delimiter != " " and not self._is_bits:
                cause = (
                    f"this header or title has {len(names)} fields, and the rows have {self._width}"
                )
                raise sheet.ambiguity(top, cause, "labels", "the first column holds row labels")
            names = []  # It was a title.
        for row in rows:
            if self._is_text(row.fields[0]):
                cause = f"the first column mixes numbers and words such as {shown(row.fields[0])}"
                meaning = "it holds row labels (and this is no title, which needs a #)"
                raise sheet.ambiguity(row, cause, "labels", meaning)
        if len(names) > 2 and is_frequency(names[-1], surely=True):
            raise list_of_cells(sheet, top or rows[0], labels=False)
        columns_named = any(map(self._is_text, names)) and is_index(sheet.row_names)
        if self._may_be_names(firsts, self._width, columns_named):
            cause = "the numbers in the first column may be row labels"
            raise sheet.ambiguity(rows[0], cause, "labels", "they are")
        return False

    def _check_labels(self, rows: list[Row], confirmed: bool) -> None:
        sheet, seen = self._sheet, set()
        if self._width == 1:
            raise sheet.error(rows[0], "there are no numbers beside the row labels")
        for row in sheet.doubtful:
            if len(row.fields) == self._width and self._is_value(row.fields[-1].strip()):
                sheet.doubt(row)
        for row in rows if sheet.delimiter == " " or not confirmed else ():
            if row.fields[0] in seen:
                raise sheet.error(
                    row,
                    f"the row label {shown(row.fields[0])} comes twice, so the next column may "
                    "belong to it. Give each row its own label, in quotes if it holds a space. "
                    "For a long table, ",
                    BY,
                )
            seen.add(row.fields[0])

    def _may_be_names(self, texts: Sequence[str], lines: int, others_named: bool) -> bool:
        """Tell whether the first of so many rows, or columns, runs on as codes or years do."""
        numbers = [number for number in map(whole_or_none, texts) if number is not None]
        if (
            lines < 3
            or len(numbers) < max(2, len(texts))
            or (self._sheet.structured and not others_named)
        ):
            return False
        if self._is_bits:
            return max(numbers) > 1 and is_index(texts)
        steps = {after - before for before, after in pairwise(numbers)}
        if is_index(texts) or (
            min(numbers) in _YEARS and max(numbers) in _YEARS and 0 not in steps
        ):
            return True
        if steps in ({1}, {-1}):
            return others_named or len(numbers) > 2
        return others_named and len(numbers) > 2 and len(steps) == 1 and 0 not in steps
