"""Splits a text into rows of fields, by its separator or as JSON."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator

from ... import TooLargeError
from ..._runtime.limits import MAX_CELLS
from .numerals import SPREADSHEET_ERROR, is_numeral, truth_value
from .sheet import Row, Sheet, cleaned
from .structured import from_json

_COMMENT = re.compile(rf"\s*(?!{SPREADSHEET_ERROR.pattern})(#|//|```|%(\s|%|$))", re.ASCII)
# A spreadsheet quotes a comment that holds the separator, and pads it with empty fields.
_QUOTED_COMMENT = re.compile(rf'\s*"(?!{SPREADSHEET_ERROR.pattern})#(?:[^"]|"")*+"?[,;|\s]*$')
_TRAILING_COMMENT = re.compile(r'\s#(\s[^"]*)?$', re.ASCII)
# A line, which goes on wherever a quoted field holds a line break.
_RECORD = re.compile(r'(?:(?<![^,;\t| \n])"(?:[^"]++|"")*+"(?![^,;\t| \n])|[^\n"]++|")*+')
# Quoted text, NetworkX's attributes, and R's names [1,] and [,1] hold no separator.
_OPAQUE = re.compile(r'"[^"]*"|\{[^{}]*\}|\[\d*,\d*\]')
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t]+)')
_TWO_NUMBERS = re.compile(r"\d +\d")
# A bracket alone is not enough: R prints a matrix with a first line such as [,1] [,2].
_JSON = re.compile(r'\s*(\[\s*[\[\]{"\d]|\{\s*["}])')
# Room for labels, headers and totals around the largest matrix.
_MOST_FIELDS = MAX_CELLS + MAX_CELLS // 4
_SNIFFED_LINES = 200


def sheet_in(
    name: str, text: str, delimiter: str | None, is_guess: bool, *, of_names: bool
) -> Sheet:
    """`is_guess` says that of the code page, and `of_names` that even a number may be a name."""
    clean = (_exact if of_names else _exact_but_for_numbers) if is_guess else cleaned
    sheet = _from_file(name, text, delimiter, clean)
    if not sheet.rows:
        raise ValueError(f"{name} holds no data")
    return sheet


def json_in(text: str) -> str | None:
    """Return the text without its comments if it starts as JSON does, and else None."""
    bare = "\n".join("" if _COMMENT.match(line) else line for line in text.split("\n"))
    return bare if _JSON.match(bare) else None


def _exact(value: str) -> str:
    """What is a space in the code page that we guessed may be a letter in the true one."""
    return value.strip(" \t\n")


def _exact_but_for_numbers(value: str) -> str:
    bare = value.strip()
    is_value = not bare or value.isascii() or is_numeral(bare) or truth_value(bare) is not None
    return bare if is_value else _exact(value)


def _from_file(name: str, text: str, delimiter: str | None, clean: Callable[[str], str]) -> Sheet:
    # This cheap count comes first, since a field takes far more memory than its text.
    _check_fields(name, max(*map(text.count, ",;\t|"), len(text.split(maxsplit=_MOST_FIELDS))))
    if (bare := json_in(text)) is not None:
        return from_json(name, bare)
    lines: list[tuple[int, str]] = []
    doubtful = []
    for number, line in _records(text):
        if not lines and (declared := re.fullmatch(r'"?sep=(.)"?', line)):
            delimiter = delimiter or declared[1]
        elif _COMMENT.match(line) or _QUOTED_COMMENT.match(line):
            doubtful += [(number, line)] * bool(re.match(r"\s*#[^#]", line))
        elif line.strip():
            lines.append((number, line))
    tail = (_TRAILING_COMMENT.sub("", line) for _, line in lines[-_SNIFFED_LINES:])
    delimiter = delimiter or _sniffed([_OPAQUE.sub("q", line) for line in tail])
    lines = [(number, _uncommented(line, delimiter)) for number, line in lines]
    rows = [row for row in _split(name, lines, delimiter, clean) if any(row.fields)]
    comments = [Row(number, line.split(delimiter.strip(" ") or None)) for number, line in doubtful]
    return Sheet(name, _without_empty_edges(rows), delimiter, doubtful=comments, lines=dict(lines))


def _records(text: str) -> Iterator[tuple[int, str]]:
    lines, number, start = text.split("\n"), 0, 0
    while number < len(lines):
        line = lines[number]
        if '"' in line and not _COMMENT.match(line) and (record := _RECORD.match(text, start)):
            line = record[0]
        yield number + 1, line
        number, start = number + 1 + line.count("\n"), start + 1 + len(line)


def _uncommented(line: str, delimiter: str) -> str:
    """In "Ward # 3,1,5", the # belongs to the label."""
    bare = _TRAILING_COMMENT.sub("", line)
    is_label = delimiter != " " and delimiter not in bare and is_numeral(line.split(delimiter)[-1])
    return line if is_label else bare


def _sniffed(lines: list[str]) -> str:
    """Return a separator that most lines hold, or else one of the last line: titles lack it."""
    body = [line.strip(" ") for line in lines]
    having = {mark: [line for line in body if mark in line] for mark in "\t;|,"}
    common = [mark for mark in having if 2 * len(having[mark]) > len(body)]
    for mark in [*common, *(mark for mark in having if body and mark in body[-1])]:
        # In "1,234 567" the comma is part of a number, and in "1 2<tab>3" the tab is a space.
        spaced = sum(bool(_TWO_NUMBERS.search(line)) for line in having[mark])
        if mark not in ",\t" or 2 * spaced <= len(having[mark]):
            return mark
    return " "


def _split(
    name: str, lines: list[tuple[int, str]], delimiter: str, clean: Callable[[str], str]
) -> Iterator[Row]:
    if delimiter == " ":
        for number, line in lines:
            yield Row(number, [clean(quoted or bare) for quoted, bare in _WORD.findall(line)])
        return
    reader = csv.reader(
        (line + "\n" for _, line in lines), delimiter=delimiter, skipinitialspace=True
    )
    start = 0
    try:
        for fields in reader:
            if reader.line_num > start + 1 and reader.line_num == len(lines):
                raise csv.Error("a quotation mark is not closed")
            yield Row(lines[start][0], list(map(clean, fields)))
            start = reader.line_num
    except csv.Error as error:
        raise ValueError(f"{name}, line {lines[start][0]}: {error}") from None


def _without_empty_edges(rows: list[Row]) -> list[Row]:
    """Drop the unused columns that a spreadsheet writes to the left and the right of the data."""
    # A title in a column of its own does not count.
    wide = [row.fields for row in rows if sum(map(bool, row.fields)) > 1] or [
        row.fields for row in rows
    ]
    left = min((next(k for k, value in enumerate(fields) if value) for fields in wide), default=0)
    right = max(
        (max(k for k, value in enumerate(fields) if value) + 1 for fields in wide), default=0
    )
    return [
        Row(position, fields[left:right] if any(fields[left:right]) else list(filter(None, fields)))
        for position, fields in rows
    ]


def _check_fields(name: str, count: int) -> None:
    if count > _MOST_FIELDS:
        raise TooLargeError(f"{name} has more than the limit of {MAX_CELLS:,} cells")
