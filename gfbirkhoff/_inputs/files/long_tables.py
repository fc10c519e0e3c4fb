"""Makes a cross table from a long one: a row for each cell, or for each observation."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence

from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import Message, Option, message_of, shown
from ..roles import TOTAL, is_frequency
from ..types import Column
from .numerals import is_index, is_missing, is_numeral
from .sheet import MOST_TITLE_ROWS, Row, Sheet

CellCounts = Counter[tuple[str, str]]

BY = Message("name the two columns of its levels with ", Option("by"))
_WHOLE = re.compile(r"^(-?\d+)\.0$")
# Fewer rows than this may well be a cross table, however alike they are.
_FEWEST_OBSERVATIONS = 6


def cells_in(
    sheet: Sheet,
    by: Sequence[Column],
    count: Column | None,
    header: bool | None,
    parse: Callable[[str], int],
) -> CellCounts:
    """Return the count for each pair of levels, in the order in which the pairs first appear."""
    wanted = [*by, *([] if count is None else [count])]
    names, rows = _below_names(sheet, wanted, header)
    wanted = [_spelt_as_in(names, column) for column in wanted]
    width = len(rows[0].fields)
    positions = [_position(sheet, names, width, column) for column in wanted]
    if len(set(positions)) < len(positions):
        raise ValueError("by and count must name different columns")
    if count is None and (missed := [n for n in names if is_frequency(n) and n not in wanted]):
        cause = f"each row counts as one observation. If {shown(missed[0])} holds the counts, pass "
        sheet.warn(rows[0], cause, Option("count", missed[0]))
    for row in sheet.doubtful:
        if len(row.fields) == width and row.position >= rows[0].position - 1:
            sheet.doubt(row)
    cells = CellCounts()
    for row in rows:
        is_full = len(row.fields) == width and all(row.fields[k] for k in positions[:2])
        if not is_full and any(map(TOTAL.fullmatch, row.fields)):
            raise sheet.total_error(row)
        if len(row.fields) != width:
            counts = f"{len(row.fields)} fields, and the first row of data has {width}"
            raise sheet.error(row, f"there are {counts}. Start a note with #")
        try:
            number = 1 if count is None else parse(row.fields[positions[2]])
        except ValueError as error:
            raise sheet.error(row, "in the column of counts, ", message_of(error)) from None
        for position in positions[:2]:
            row.fields[position] = _WHOLE.sub(r"\1", row.fields[position])
        cells[row.fields[positions[0]], row.fields[positions[1]]] += number
    levels = (_levels(sheet, rows, position) for position in positions[:2])
    check_size("the number of cells", math.prod(levels), MAX_CELLS)
    return cells


def _below_names(
    sheet: Sheet, wanted: list[Column], header: bool | None
) -> tuple[list[str], list[Row]]:
    named, rows = {column.casefold() for column in wanted if isinstance(column, str)}, sheet.rows
    if sheet.column_names or header is False:
        return sheet.column_names, rows
    if not named and not header:
        cause = "by gives the columns by number, so this may be their header or a row of data"
        raise sheet.ambiguity(rows[0], cause, "header", "it is a header")

    def likeness(k: int) -> tuple[int, bool]:
        is_wide = sum(map(bool, rows[k].fields)) >= max(2, len(rows[-1].fields) - 1)
        return len(named.intersection(map(str.casefold, rows[k].fields))), is_wide

    start = max(range(min(len(rows), MOST_TITLE_ROWS)), key=likeness)
    if start + 1 == len(rows):
        raise sheet.error(rows[start], "there are no rows below this header")
    return rows[start].fields, rows[start + 1 :]


def _spelt_as_in(names: list[str], column: Column) -> Column:
    """A name may be given in other letter case, unless that leaves a choice."""
    if isinstance(column, int) or column in names:
        return column
    alike = [name for name in names if name.casefold() == column.casefold()]
    return alike[0] if len(alike) == 1 else column


def _position(sheet: Sheet, names: list[str], width: int, column: Column) -> int:
    """R and pandas leave out the name of the row labels, so names count from the right."""
    if isinstance(column, int):
        if column < width:
            return column
        raise ValueError(f"{sheet.name} has {width} columns, and none with the number {column}")
    if names.count(column) != 1 or not 0 <= width - len(names) <= 1:
        known = f"its {width} columns have the names {shown(names)}"
        raise ValueError(f"{sheet.name} must have one column named {shown(column)}, and {known}")
    return names.index(column) + width - len(names)


def _levels(sheet: Sheet, rows: list[Row], position: int) -> int:
    first: dict[str, Row] = {}
    for row in rows:
        first.setdefault(row.fields[position], row)
    if "" in first:
        raise sheet.error(first[""], "a level is missing. Fill it in, or drop the row")
    words = [level for level in first if not is_numeral(level)]
    for level, row in first.items():
        is_stray = words == [level] and len(first) > 2
        is_stray = is_stray and sum(other.fields[position] == level for other in rows) == 1
        if is_stray or (is_missing(level) and level.lower() not in ("none", "-")):
            sheet.warn(row, f"{shown(level)} counts as a level. If it is none, drop such rows")
    sheet.check_spellings((row, level) for level, row in first.items())
    return len(first)


def evident_columns(sheet: Sheet) -> tuple[list[Column], Column] | None:
    """Return `by` and `count` for a header over two columns of levels, and then one of counts.

    Such a sheet is no cross table if both repeat their levels, and one of them holds words.
    """
    rows = sheet.rows
    counted = (k for k, row in enumerate(rows) if row.fields[2:] and is_numeral(row.fields[-1]))
    start = next(counted, 0)
    # The first counts may be spoilt, and the error should then be about them.
    headers = (k for k in range(start) if rows[k].fields[2:] and is_frequency(rows[k].fields[-1]))
    start = 0 if sheet.column_names else max(headers, default=start - 1) + 1
    names = (sheet.column_names or (rows[start - 1].fields if start else []))[-3:]
    data = [row.fields for row in rows[start:]]
    if {len(fields) for fields in data} not in ({3}, {4}) or len(set(names) - {""}) < 3:
        return None
    *index, first, second, _ = zip(*data, strict=True)
    has_words = [not any(map(is_numeral, side)) for side in (first, second)]
    # Beside a column of numbers, repeated words may be the faulty labels of a cross table.
    is_sure = has_words[1] or (has_words[0] and is_frequency(names[2]))
    repeats = all(len(set(side)) < len(data) for side in (first, second))
    # A first row of data whose count is spoilt must not pass for the header.
    words = names[:2] if sheet.column_names and is_frequency(names[2]) else names
    is_header = not any(map(is_numeral, words)) and set(names).isdisjoint(first + second)
    is_header &= all(sum(map(bool, row.fields)) < 3 for row in rows[: max(0, start - 1)])
    # Observations with a measurement repeat their pairs, too.
    is_sure &= is_frequency(names[2]) or len(set(zip(first, second, strict=True))) == len(data)
    if is_sure and repeats and is_header and all(map(is_index, index)):
        return list(names[:2]), names[2]
    return None


def list_of_cells(sheet: Sheet, row: Row, labels: bool) -> ValueError:
    return sheet.error(
        row,
        "this looks like a list of cells with their frequencies. To make a cross table of it, ",
        BY,
        " and its counts with ",
        Option("count"),
        "; or if it is one, pass ",
        Option("labels", labels),
    )


def lists_a_grid(table: Sequence[Sequence[int]]) -> bool:
    """Tell whether the columns before the last hold each combination of their values once."""
    sizes = [len(set(column)) for column in zip(*table, strict=True)][:-1]
    is_full = len(sizes) > 1 and min(sizes) > 1 and math.prod(sizes) == len(table)
    return is_full and len({tuple(line[:-1]) for line in table}) == len(table)


def check_is_wide(
    sheet: Sheet, row: Row, names: list[str], table: Sequence[Sequence[int]], has_labels: bool
) -> None:
    """Speak up where the numbers of a cross table with these column names may be a long one's."""
    if not names or any(map(is_numeral, names)):
        return
    sizes = [len(set(column)) for column in zip(*table, strict=True)]
    is_grid = lists_a_grid(table)
    if is_grid and is_frequency(names[-1], surely=True):
        raise list_of_cells(sheet, row, has_labels)
    have_few = sum(2 * size < len(table) for size in sizes)
    if is_grid or (len(table) >= _FEWEST_OBSERVATIONS and have_few > 1):
        what = "a cell and its count" if is_grid else "one observation"
        cause = f"this is read as a cross table. If each row is {what}, "
        sheet.warn(row, cause, BY, "; if not, pass ", Option("labels", has_labels))
