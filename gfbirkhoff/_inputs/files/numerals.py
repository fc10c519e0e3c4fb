"""Reads whole numbers as programs and people write them, and refuses to guess."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal

from ..._runtime.messages import Message, Option, shown

# The exponent is kept short, so that a few bytes cannot ask for an enormous number.
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([,.'’_ \u00a0\u202f\u2009])\d{3}(\1\d{3})*([.,]\d+)?", re.ASCII
)
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|[A-Z/0]+!)")
_MISSING = {"", "na", "n/a", "<na>", "nan", "null", "none", "-", "–", "—", ".", "?"}
_TRUTH = {"true": 1, "t": 1, "false": 0, "f": 0}
# With more digits than this before an implied run of zeros, a number was probably rounded.
_ROUND_DIGITS = 2


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING or bool(SPREADSHEET_ERROR.fullmatch(text))


def is_numeral(text: str) -> bool:
    """Tell whether this is meant as a number, be it whole or not."""
    text = text.replace("−", "-")
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def is_grouped(text: str) -> bool:
    """Tell whether this may have marks between its thousands."""
    return bool(_GROUPED.fullmatch(text))


def truth_value(text: str) -> int | None:
    return _TRUTH.get(text.lower())


def whole_number(text: str, thousands: str | None = None, *, decimals: bool = False) -> int:
    """Return the integer, or raise a ValueError that says why not.

    `decimals` says that a mark before three digits is known to be a decimal mark.
    """
    if len(text) < 20 and text.isascii() and text.isdecimal():
        return int(text)
    spelled = text.replace("−", "-")
    if is_missing(text):
        what = f"{shown(text)} marks a missing value" if text else "the cell is empty"
        raise ValueError(f"{what}. Write 0 if that is meant, or else the right number")
    if grouped := _GROUPED.fullmatch(spelled):
        mark = grouped[1]
        if thousands and (mark == thousands or (mark.isspace() and thousands.isspace())):
            spelled = spelled.replace(mark, "")
        elif not (_PLAIN.fullmatch(spelled) and (decimals or thousands)):
            raise ValueError(
                Message(
                    f"{shown(text)} is ambiguous. If {mark!r} separates thousands, pass ",
                    Option("thousands", mark),
                    "; if not, write the number without it",
                )
            )
    if not _PLAIN.fullmatch(spelled):
        raise ValueError(f"{shown(text)} is not a number")
    number = Decimal(spelled.replace(",", "."))
    if number != number.to_integral_value():
        raise ValueError(f"{shown(text)} is not a whole number")
    _, digits, exponent = number.as_tuple()
    if int(exponent) > 0 and len("".join(map(str, digits)).rstrip("0")) > _ROUND_DIGITS:
        raise ValueError(f"{shown(text)} may have been rounded. Write all its digits")
    return int(number)


def exact_integer(text: str) -> int:
    """Return a whole number that a program wrote, perhaps as 1.2E1. A comma is no part of one."""
    if not _PLAIN.fullmatch(text) or "," in text:
        raise ValueError(f"{shown(text)} is not a number")
    number = Decimal(text)
    if number != number.to_integral_value():
        raise ValueError(f"{shown(text)} is not a whole number")
    if abs(number) >= 2**53 and not text.lstrip("+-").isdecimal():
        raise ValueError(f"{shown(text)} may have been rounded. Write all its digits")
    return int(number)


def whole_or_none(text: str) -> int | None:
    try:
        return whole_number(text, decimals=True)
    except ValueError:
        return None


def label_of(text: str) -> int | str:
    """Return a node's label: an integer where the text spells one, as 3 and 3.0 do."""
    number = whole_or_none(text)
    return text if number is None else number


def is_index(texts: Sequence[str]) -> bool:
    """Tell whether these count up from 0 or from 1."""
    numbers = list(map(whole_or_none, texts))
    return any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))
