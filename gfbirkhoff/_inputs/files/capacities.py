"""Finds the column of capacities in a list of arcs, and takes it out of the sheet."""

from __future__ import annotations

import re

from ..._runtime.messages import Option, message_of, shown
from .numerals import is_missing, is_numeral, whole_number
from .sheet import MOST_TITLE_ROWS, Row, Sheet

CAPACITY_NAME = re.compile(r"cap(acity|acities)?|upper([ ._]?bound)?|max(imum)?|ub", re.IGNORECASE)
_NONE = re.compile(r"(\+?inf(inity)?|∞)?", re.IGNORECASE)
# As NetworkX writes an arc's attributes.
_ATTRIBUTES = re.compile(r"\{(?:'.*)?\}")
_ATTRIBUTE = re.compile(r"'capacity': ?(?:np\.\w+\()?([^, )}]+)")


def taken_capacities(sheet: Sheet, given: bool | None, labels: bool | None) -> dict[int, str]:
    """Return their texts by the row's position. `given` says whether the last column has them."""
    texts = _attributes(sheet)
    width = len(sheet.rows[-1].fields)
    if texts or width < 3 + bool(labels):
        return texts
    back = _named_column(sheet) or int(given is not None or _is_evident(sheet, labels))
    for position, fields in sheet.rows if back else ():
        # A header may lack the name of the row labels.
        if len(fields) == width or (len(fields) == width - 1 > 2 and not is_numeral(fields[-back])):
            texts[position] = fields.pop(-back)
    if back and len(sheet.column_names) >= back:
        del sheet.column_names[-back]
    return texts


def capacity_in(sheet: Sheet, row: Row, texts: dict[int, str]) -> int | None:
    if row.position not in texts:
        raise sheet.error(row, "this arc lacks a capacity, as others have. Write inf for none")
    # pandas marks so the arcs without the attribute.
    if _NONE.fullmatch(text := texts[row.position]) or (sheet.structured and text == "nan"):
        return None
    if is_missing(text):
        raise sheet.error(row, f"the capacity {shown(text)} is missing. Write inf for no bound")
    try:
        capacity = whole_number(text, decimals=sheet.structured)
    except ValueError as error:
        raise sheet.error(row, "in the capacity, ", message_of(error)) from None
    if capacity < 0:
        raise sheet.error(row, f"the capacity {shown(text)} is negative")
    return capacity


def _attributes(sheet: Sheet) -> dict[int, str]:
    texts = {}
    for position, fields in sheet.rows:
        start = next((k for k, text in enumerate(fields) if text.startswith("{")), len(fields))
        if found := _ATTRIBUTES.fullmatch(" ".join(fields[start:])):
            texts[position] = "".join(_ATTRIBUTE.findall(found[0]))
            del fields[max(1, start) :]
    return texts if any(texts.values()) else {}


def _is_capacity(text: str) -> bool:
    return is_numeral(text) or is_missing(text) or bool(_NONE.fullmatch(text))


def _named_column(sheet: Sheet) -> int | None:
    """Count from the right, from 1."""
    last = sheet.rows[-1].fields
    for names in [sheet.column_names, *(row.fields for row in sheet.rows[:-1][:MOST_TITLE_ROWS])]:
        for back, name in enumerate(names[::-1] if 2 < len(names) <= len(last) else (), 1):
            if CAPACITY_NAME.fullmatch(name) and _is_capacity(last[-back]):
                return back
        if names and is_numeral(names[-1]):
            break
    return None


def _is_evident(sheet: Sheet, labels: bool | None) -> bool:
    """Tell whether three columns without a header end in numbers, and have no row labels."""
    rows = [row for row in sheet.rows if len(row.fields) == 3 and all(row.fields[:2])]
    tails, heads, thirds = ([row.fields[k] for row in rows] for k in range(3))
    has_header = sheet.column_names or len(rows) < len(sheet.rows)
    if has_header or not all(map(_is_capacity, thirds)):
        return False
    if labels is None:
        if len(set(tails)) == len(rows) and any(map(is_numeral, heads)):
            return False
        cause = "the third column has no name, and counts as capacities. If it has them, pass "
        yes, no = Option("capacities", True), Option("capacities", False)
        sheet.warn(rows[0], cause, yes, "; if not, ", no)
    return True
