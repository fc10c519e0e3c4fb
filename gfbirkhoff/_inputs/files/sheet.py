"""Rows of fields, each with its position, and the messages that point to one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._runtime.messages import Message, Option, message_of, shown, warn
from ..roles import TOTAL
from .numerals import exact_integer, is_missing

MOST_TITLE_ROWS = 20


class Row(NamedTuple):
    position: int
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
        return bool(re.fullmatch(r'".*"', self.lines.get(row.position, "").strip()))

    def is_indented(self, row: Row) -> bool:
        """Tell whether the row starts to the right of the last one, as a printed header does."""
        own, last = (self.lines.get(each.position, "") for each in (row, self.rows[-1]))
        return len(own) - len(own.lstrip()) > len(last) - len(last.lstrip())

    def error(self, row: Row, *message: str | Option) -> ValueError:
        return ValueError(Message(self._position(row), *message))

    def warn(self, row: Row, *message: str | Option) -> None:
        warn(self._position(row), *message)

    def doubt(self, row: Row) -> None:
        """Speak up about a comment that would fit among the data."""
        if not re.match(r"\s*#\s", row.fields[0] + " " * (self.delimiter == " ")):
            raise self.error(
                row,
                "this may be a comment or a row of data. Put a space after the # of a comment, or "
                "quote a label that starts with #",
            )
        self.warn(row, "this counts as a comment. If it is a row of data, quote its label")

    def check_spellings(self, names: Iterable[tuple[Row, str]]) -> None:
        """Warn of the first two names that differ only in case, width, a space or a stop."""
        first: dict[str, str] = {}
        for row, name in names:
            key = name if name.isascii() else unicodedata.normalize("NFKC", name)
            if (other := first.setdefault(key.strip().rstrip(".").casefold(), name)) != name:
                cause = f"{shown(name)} and {shown(other)} count as two names. "
                if name.strip() == other.strip():
                    self.warn(row, cause, "If they are misspelt, pass ", Option("encoding"))
                else:
                    self.warn(row, cause, "If they are one, spell them alike")
                return

    def check_no_total(self) -> None:
        """Speak up about a last row called Total, where the data can have no totals.

        It is an error if the row is incomplete. A complete one may be data, with an odd name.
        """
        *others, last = self.rows
        filled = [text for text in last.fields if not is_missing(text)]
        if not (others and filled and TOTAL.fullmatch(filled[0])):
            return
        if any(filled[0] in row.fields for row in others):
            return
        if len(filled) < 2 or (last.fields[1:2] and is_missing(last.fields[1])):
            raise self.total_error(last)
        if len(last.fields) < len(others[-1].fields):
            raise self.total_error(last)
        self.warn(last, f"{shown(filled[0])} counts as a name. If this row holds totals, remove it")

    def total_error(self, row: Row) -> ValueError:
        return self.error(row, "this is a row of totals, which have no meaning here. Remove it")

    def integers(self, row: Row, count: int) -> list[int]:
        """Return the fields of a row of a strict format, which must be so many whole numbers."""
        if len(row.fields) != count:
            raise self.error(row, f"there are {len(row.fields)} numbers, and must be {count}")
        try:
            return [exact_integer(text) for text in row.fields]
        except ValueError as error:
            raise self.error(row, message_of(error)) from None

    def ambiguity(self, row: Row, cause: str, option: str, meaning: str) -> ValueError:
        yes, no = Option(option, True), Option(option, False)
        return self.error(row, f"{cause}. If {meaning}, pass ", yes, "; if not, ", no)

    def _position(self, row: Row) -> str:
        return f"{self.name}, {'row' if self.structured else 'line'} {row.position}: "


def cleaned(value: str) -> str:
    return (value if value.isascii() else unicodedata.normalize("NFC", value)).strip()


def numbered_lines(name: str, text: str) -> Sheet:
    """Return the words of each line that has any."""
    rows = (Row(number, line.split()) for number, line in enumerate(text.split("\n"), 1))
    return Sheet(name, [row for row in rows if row.fields])
