"""Finds the matrix of numbers in a sheet, among its title, header and row labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from .._arguments import shown
from .._runtime.limits import MAX_CELLS, check_size
from .numerals import is_index, is_missing, is_numeral, truth_value, whole_or_none
from .records import Row, Sheet

Matrix = tuple[tuple[int, ...], ...]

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


def find_grid(sheet: Sheet, header: bool | None, labels: bool | None, *, is_mask: bool) -> Grid:
    """Return the data. `header` and `labels` are None where they are to be detected."""
    return _Finder(sheet, is_mask).grid(header, labels)


class _Finder:
    def __init__(self, sheet: Sheet, is_mask: bool) -> None:
        @cache
        def is_value(text: str) -> bool:
            return is_numeral(text) or (is_mask and truth_value(text) is not None)

        self._sheet, self._is_mask, self._is_value = sheet, is_mask, is_value
        widths = Counter(len(row.fields) for row in reversed(sheet.rows) if self._has_values(row))
        if not widths:
            raise sheet.error(sheet.rows[-1], "there are no numbers here, nor above")
        self._width = widths.most_common(1)[0][0]
        self._seems_labelled = self._is_text(sheet.rows[-1].fields[0])

    def grid(self, header: bool | None, labels: bool | None) -> Grid:
        sheet = self._sheet
        top, rows = self._below_words(header)
        if top is None and rows and header is not False:
            top, rows = self._below_numeric_header(rows, confirmed=bool(header))
        self._check_shape(rows)
        skip = int(self._has_labels(top, rows) if labels is None else labels)
        if skip:
            self._check_labels(rows)
        unsettled = top is None and header is None
        if unsettled and self._may_be_names(rows[0].fields[skip:], len(rows), bool(skip)):
            cause = "these numbers may be the names of the columns"
            raise sheet.ambiguity(rows[0], cause, "header", "they are")
        names = (top.fields if top else sheet.column_names)[skip - self._width :]
        row_names = [row.fields[0] for row in rows] if skip else sheet.row_names
        return Grid(sheet, [Row(place, fields[skip:]) for place, fields in rows], row_names, names)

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
            elif words > 1 or not row.fields[0] or self._width == 1:
                top = row if self._fits(row) else top
            elif self._seems_labelled and len(row.fields) > 1 and (top or any(row.fields[1:])):
                return top, rows[k:]  # A label whose numbers are missing.
        return top, []

    def _is_numbered_title(self, row: Row, words: int, following: list[Row]) -> bool:
        """Tell a title such as "Table 1" from a row of data with a field too few or too many."""
        last = row.fields[-max(2, self._width - 1) :]
        if (
            len(row.fields) == self._width
            or not self._is_text(row.fields[0])
            or all(map(self._is_value, last))
        ):
            return False
        return words > 1 or not self._seems_labelled or not any(map(self._has_values, following))

    def _below_numeric_header(
        self, rows: list[Row], confirmed: bool
    ) -> tuple[Row | None, list[Row]]:
        first, rest = rows[0], rows[1:]
        if (confirmed and not self._sheet.column_names) or self._is_evident_header(first, rest):
            return first, rest
        if self._fits(first) and any(map(self._is_text, first.fields[1:])):
            cause = "this first row mixes words and numbers"
            raise self._sheet.ambiguity(first, cause, "header", "it names the columns")
        return None, rows

    def _check_shape(self, rows: list[Row]) -> None:
        if not rows:
            raise self._sheet.error(self._sheet.rows[-1], "there are no numbers below this header")
        for row in rows:
            if len(row.fields) != self._width:
                raise self._sheet.error(row, self._raggedness(row))

    def _check_labels(self, rows: list[Row]) -> None:
        if self._width == 1:
            raise self._sheet.error(rows[0], "there are no numbers beside the row labels")
        for row in self._sheet.doubtful:
            if len(row.fields) == self._width and self._is_value(row.fields[-1].strip()):
                raise self._sheet.error(
                    row,
                    "this may be a comment or a row of data. Put a space after the # of a "
                    "comment, or drop the # of a label",
                )

    def _is_evident_header(self, row: Row, below: list[Row]) -> bool:
        """Tell whether the row has numbers, yet is a header as pandas and R write one."""
        short = len(row.fields) == self._width - 1 and not self._is_text(row.fields[0])
        if not below or not (short or (len(row.fields) == self._width and not row.fields[0])):
            return False
        firsts = [other.fields[0] for other in below]
        numbered = is_index(firsts) and is_index(row.fields[not short :])
        return all(map(self._is_text, firsts)) or (numbered and len(below) > 1)

    def _has_labels(self, top: Row | None, rows: list[Row]) -> bool:
        firsts = [row.fields[0] for row in rows]
        if not any(map(self._is_value, firsts)) and any(firsts):
            return True
        if top is not None and len(top.fields) == self._width and not top.fields[0]:
            return True
        if top is not None and len(top.fields) < self._width:
            if self._is_mask and all(whole_or_none(text) in (0, 1) for text in firsts):
                return False  # It was a title.
            if is_index(firsts):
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
            return max(numbers) > 1 and is_index(texts)
        steps = {after - before for before, after in pairwise(numbers)}
        years = all(number in _YEARS for number in numbers) and min(steps) > 0
        regular = len(steps) == 1 and min(steps) > 0 and len(numbers) > 2 and others_named
        return is_index(texts) or years or regular

    def _raggedness(self, row: Row) -> str:
        found = f"there are {len(row.fields)} fields, and most rows have {self._width}"
        if not self._has_values(row):
            return f"{found}. If this is a note, start it with #"
        if len(row.fields) < self._width:
            return f"{found}. Fill in every cell, with 0 where that is meant"
        return f"{found}. Write 1,234 as 1234, and quote labels that hold the separator"
