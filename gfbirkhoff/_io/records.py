"""Splits delimited text, JSON or a data frame into rows of fields, each with its place."""

from __future__ import annotations

import csv
import json
import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .. import _arguments
from .._runtime.limits import MAX_CELLS, MAX_FILE_LINES, TooLargeError, check_size
from .._runtime.messages import Message, Option
from .decoding import text_of
from .numerals import SPREADSHEET_ERROR

_COMMENT = re.compile(rf'\s*(?!"?{SPREADSHEET_ERROR.pattern})("?#|//|```|%(\s|%|$))')
_TRAILING_COMMENT = re.compile(r'\s#(\s[^"]*)?$')
# Quoted text, and R's names [1,] and [,1], hold no separator.
_OPAQUE = re.compile(r'"[^"]*"|\[\d*,\d*\]')
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t]+)')
_TWO_NUMBERS = re.compile(r"\d +\d")
# A bracket alone is not enough: R prints a matrix with a first line such as [,1] [,2].
_JSON = re.compile(r'\s*(\[\s*[\[\]{"\d]|\{\s*["}])')
_JSON_KEYS = ("mask", "table", "arcs", "edges", "data")
# Room for labels, headers and totals around the largest matrix.
_MOST_FIELDS = MAX_CELLS + MAX_CELLS // 4
_SNIFFED_LINES = 200


class Row(NamedTuple):
    place: int
    fields: list[str]


@dataclass
class Sheet:
    name: str
    rows: list[Row]
    delimiter: str = ""
    # JSON and data frames have no numeric header or labels among their data.
    structured: bool = False
    column_names: list[str] = field(default_factory=list)
    row_names: list[str] = field(default_factory=list)
    # Comments that might be rows whose label starts with "#".
    doubtful: list[Row] = field(default_factory=list)
    lines: dict[int, str] = field(default_factory=dict)

    def is_quoted(self, row: Row) -> bool:
        return bool(re.fullmatch(r'".*"', self.lines.get(row.place, "").strip()))

    def is_indented(self, row: Row) -> bool:
        """Tell whether the row starts to the right of the last one, as a printed header does."""
        own, last = (self.lines.get(each.place, "") for each in (row, self.rows[-1]))
        return len(own) - len(own.lstrip()) > len(last) - len(last.lstrip())

    def error(self, row: Row, *message: str | Option) -> ValueError:
        place = f"{self.name}, {'row' if self.structured else 'line'} {row.place}: "
        return ValueError(Message(place, *message))

    def doubt(self, row: Row) -> ValueError:
        return self.error(
            row,
            "this may be a comment or a row of data. Put a space after the # of a comment, or "
            "drop the # of a label",
        )

    def ambiguity(self, row: Row, cause: str, option: str, meaning: str) -> ValueError:
        yes, no = Option(option, True), Option(option, False)
        return self.error(row, f"{cause}. If {meaning}, pass ", yes, "; if not, ", no)


def sheet_of(source: Any, encoding: str | None, delimiter: str | None) -> Sheet:
    if hasattr(source, "columns"):
        sheet = _from_values("the data frame", _arguments.matrix(source, "source"))
        sheet.column_names = list(map(str, source.columns))
        sheet.row_names = list(map(str, getattr(source, "index", ())))
    elif isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        name = str(getattr(source, "name", "the file") if hasattr(source, "read") else source)
        sheet = _from_file(name, text_of(source, name, encoding), delimiter)
    else:
        raise TypeError(
            f"source must be a path, an open file or a data frame, not {type(source).__name__}"
        )
    if not sheet.rows:
        raise ValueError(f"{sheet.name} holds no data")
    return sheet


def _from_file(name: str, text: str, delimiter: str | None) -> Sheet:
    # These cheap counts come first, since a row or a field takes far more memory than its text.
    check_size(f"the number of lines in {name}", text.count("\n"), MAX_FILE_LINES)
    _check_fields(name, max(*map(text.count, ",;\t|"), len(text.split(maxsplit=_MOST_FIELDS))))
    lines = text.split("\n")
    bare = "\n".join("" if _COMMENT.match(line) else line for line in lines)
    return _from_json(name, bare) if _JSON.match(bare) else _from_text(name, lines, delimiter)


def _from_json(name: str, text: str) -> Sheet:
    check_size(f"the number of rows in {name}", text.count("[") + text.count("{"), MAX_FILE_LINES)
    try:
        # Numbers stay text, to be checked like those of any other file.
        content = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        hint = "" if "," in text else ". If NumPy printed it, write it with numpy.savetxt"
        raise ValueError(
            f"{name}, line {error.lineno}: this is not valid JSON: {error.msg}{hint}"
        ) from None
    except RecursionError:
        raise ValueError(f"{name} is nested too deeply for a list of rows") from None
    columns, index = [], []
    if isinstance(content, dict):
        keys = [key for key in _JSON_KEYS if key in content] or list(content)
        if len(keys) != 1:
            raise ValueError(
                f"{name} must hold a list of rows, alone or under one of the keys "
                f"{', '.join(_JSON_KEYS)}. From pandas, write it with orient='split'"
            )
        if keys == ["data"]:
            columns, index = content.get("columns", []), content.get("index", [])
        content = content[keys[0]]
    if not all(isinstance(part, list) for part in (content, columns, index)):
        raise ValueError(f"{name} must hold a list of rows")
    if content and all(isinstance(row, dict) for row in content):
        columns = list(dict.fromkeys(key for row in content for key in row))
        content = [[row.get(key) for key in columns] for row in content]
    sheet = _from_values(name, [row if isinstance(row, list) else [row] for row in content])
    sheet.column_names, sheet.row_names = list(map(str, columns)), list(map(str, index))
    return sheet


def _from_values(name: str, rows: list[list[Any]]) -> Sheet:
    def spelled(value: Any) -> str:
        return "" if value is None else _cleaned(str(value))

    return Sheet(
        name, [Row(k, list(map(spelled, row))) for k, row in enumerate(rows, 1)], structured=True
    )


def _from_text(name: str, text: list[str], delimiter: str | None) -> Sheet:
    lines: list[tuple[int, str]] = []
    doubtful = []
    for number, line in enumerate(text, 1):
        if not lines and (declared := re.fullmatch(r'"?sep=(.)"?', line)):
            delimiter = delimiter or declared[1]
        elif _COMMENT.match(line):
            if re.match(r'\s*"?#[^\s#]', line):
                doubtful.append((number, line))
        elif line.strip():
            lines.append((number, _TRAILING_COMMENT.sub("", line)))
    delimiter = delimiter or _sniffed(
        [_OPAQUE.sub("q", line) for _, line in lines[-_SNIFFED_LINES:]]
    )
    rows = [row for row in _split(name, lines, delimiter) if any(row.fields)]
    comments = [Row(number, line.split(delimiter.strip(" ") or None)) for number, line in doubtful]
    return Sheet(name, _without_empty_edges(rows), delimiter, doubtful=comments, lines=dict(lines))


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


def _split(name: str, lines: list[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        for number, line in lines:
            yield Row(number, [_cleaned(quoted or bare) for quoted, bare in _WORD.findall(line)])
        return
    reader = csv.reader(
        (line + "\n" for _, line in lines), delimiter=delimiter, skipinitialspace=True
    )
    start = 0
    try:
        for fields in reader:
            if reader.line_num > start + 1 and reader.line_num == len(lines):
                raise csv.Error("a quotation mark is not closed")
            yield Row(lines[start][0], list(map(_cleaned, fields)))
            start = reader.line_num
    except csv.Error as error:
        raise ValueError(f"{name}, line {lines[start][0]}: {error}") from None


def _cleaned(value: str) -> str:
    return (value if value.isascii() else unicodedata.normalize("NFC", value)).strip()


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
        Row(place, fields[left:right] if any(fields[left:right]) else list(filter(None, fields)))
        for place, fields in rows
    ]


def _check_fields(name: str, count: int) -> None:
    if count > _MOST_FIELDS:
        raise TooLargeError(f"{name} has more than the limit of {MAX_CELLS:,} cells")
