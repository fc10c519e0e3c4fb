"""Takes the bounds out of a list of arcs, and leaves each row's tail and head at its end.

A name outranks a position: where a header names the two ends, they may stand anywhere.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ..._runtime.messages import Option, message_of, shown
from ..digraph import warn_of_attributes
from ..roles import PERHAPS_LOWER, ROW_LABEL, Roles, roles_of, warn_if_telling
from .numerals import is_grouped, is_index, is_missing, is_numeral, whole_number
from .sheet import MOST_TITLE_ROWS, Row, Sheet

_NONE = re.compile(r"(\+?inf(inity)?|∞)?", re.IGNORECASE)
# As NetworkX writes an arc's attributes.
_ATTRIBUTES = re.compile(r"\{(?:'.*)?\}")
_ATTRIBUTE = r"'(?:{})': ?(?:np\.\w+\()?([^, )}}]+)"


@dataclass
class BoundTexts:
    """The texts of the capacities and of the lower bounds, by the position of their rows."""

    capacities: dict[int, str] = field(default_factory=dict)
    lower: dict[int, str] = field(default_factory=dict)


def taken_bounds(
    sheet: Sheet, header: bool | None, labels: bool | None, capacities: bool | None
) -> BoundTexts:
    """`capacities` says whether a column that no name marks as theirs holds them."""
    texts = _attributes(sheet)
    if texts.capacities or len(sheet.rows[-1].fields) < 3:
        return texts
    names = _names(sheet, header)
    roles = roles_of(names)
    if labels and roles.ends and 0 in roles.ends and len(names) == len(sheet.rows[-1].fields):
        # The user knows better than a name such as V1.
        roles = roles._replace(ends=None, others=sorted([*roles.others, *roles.ends]))
    if roles.ends:
        kept = list(roles.ends)
        roles = _settled(sheet, names, roles, capacities)
        _warn_of_others(sheet, names, roles, is_settled=capacities is not None or bool(labels))
    elif len(sheet.rows[-1].fields) < 3 + bool(labels):
        return texts
    else:
        if roles.capacity is None and roles.lower is None:
            if capacities is None and not _is_evident(sheet, labels):
                return texts
            names = [""] * len(sheet.rows[-1].fields)
            roles = Roles(None, len(names) - 1, None, list(range(len(names) - 1)))
        kept = roles.others
    return _arranged(sheet, len(names), roles, kept)


def _names(sheet: Sheet, header: bool | None) -> list[str]:
    """Return the names of the columns if they tell an end or a bound, and else none."""
    last = sheet.rows[-1].fields
    above = [] if sheet.column_names else [row.fields for row in sheet.rows[:MOST_TITLE_ROWS]]
    for names in [sheet.column_names, *above]:
        if 2 < len(names) <= len(last):
            ends, capacity, lower, _ = roles_of(names)
            bounds = [last[k - len(names)] for k in (capacity, lower) if k is not None]
            is_header = names is sheet.column_names or not any(map(is_numeral, names))
            if ends and is_header and header is not False:
                return names
            if bounds and all(map(_is_bound, bounds)) and names is not last:
                return names
        if any(map(is_numeral, names[-1:])):
            break
    return []


def _settled(sheet: Sheet, names: list[str], roles: Roles, capacities: bool | None) -> Roles:
    """Find the capacities beside named ends, and refuse a column that may hold other bounds."""
    assert roles.ends is not None
    last = sheet.rows[-1]
    # An error names the first row of data.
    start = next((k + 1 for k, row in enumerate(sheet.rows[:-1]) if row.fields is names), 0)
    first = sheet.rows[start]
    # The columns before both ends are the labels of the rows, unless the user says otherwise.
    doubtful = [k for k in roles.others if k > min(roles.ends)]
    for name in (names[k] for k in doubtful):
        if PERHAPS_LOWER.match(name):
            cause = f"the column {shown(name)} may hold lower bounds. Name it lower, or remove it"
            raise sheet.error(first, cause)
    if roles.capacity is not None or capacities is False:
        return roles
    numeric = [k for k in roles.others if _is_bound(last.fields[k - len(names)])]
    numeric = [k for k in numeric if not ROW_LABEL.fullmatch(names[k])]
    if capacities and len(numeric) > 1:
        numeric = [k for k in numeric if k in doubtful]
    if capacities and len(numeric or doubtful) == 1:
        return roles._replace(capacity=(numeric or doubtful)[0])
    if doubtful:
        yes, no = Option("capacities", True), Option("capacities", False)
        cause = f"an arc needs a tail and a head, and this has {len(last.fields)} fields. "
        if len(doubtful) > 1:
            raise sheet.error(first, cause, "Name one capacity, or to ignore the others, pass ", no)
        name = shown(names[doubtful[0]])
        raise sheet.error(
            first, cause, f"If {name} holds capacities, pass ", yes, "; to ignore it, ", no
        )
    return roles


def _warn_of_others(sheet: Sheet, names: list[str], roles: Roles, is_settled: bool) -> None:
    """`is_settled` says that the user has told what a column beside the ends is."""
    rows = [row.fields for row in sheet.rows if len(row.fields) >= len(names)]
    for k in roles.others:
        column = [fields[k - len(names)] for fields in rows if fields is not names]
        are_numbers = all(map(_is_bound, column)) and not is_index(column)
        may_be_capacity = are_numbers and roles.capacity is None and not is_settled
        warn_if_telling(names[k], "".join(column[-1:]), may_be_capacity=may_be_capacity)


def _arranged(sheet: Sheet, width: int, roles: Roles, kept: list[int]) -> BoundTexts:
    """Leave only the kept columns in the sheet, and return the bounds.

    A header may lack the name of the row labels, so columns count from the right.
    """
    texts, whole_width = BoundTexts(), len(sheet.rows[-1].fields)
    bounds = (texts.capacities, roles.capacity), (texts.lower, roles.lower)
    for position, fields in sheet.rows:
        is_short_header = len(fields) == whole_width - 1 > 2 and not is_numeral(fields[-1])
        if len(fields) == whole_width or is_short_header:
            for column, k in bounds:
                if k is not None:
                    column[position] = fields[k - width]
            fields[:] = _kept(fields, width, kept, with_labels=not roles.ends)
    sheet.column_names = _kept(sheet.column_names, width, kept, with_labels=not roles.ends)
    return texts


def _kept(fields: list[str], width: int, kept: list[int], with_labels: bool) -> list[str]:
    unnamed = fields[:-width] if with_labels else []
    return unnamed + [fields[k - width] for k in kept if width - k <= len(fields)]


def bound_in(sheet: Sheet, row: Row, texts: dict[int, str], what: str) -> int | None:
    """Return the row's capacity or its lower bound, or None if it has none."""
    if not texts:
        return None
    if row.position not in texts:
        raise sheet.error(row, f"this arc lacks a {what}, as others have. Write inf for none")
    # pandas marks so the arcs without the attribute.
    if _NONE.fullmatch(text := texts[row.position]) or (sheet.structured and text == "nan"):
        return None
    if is_missing(text):
        raise sheet.error(row, f"the {what} {shown(text)} is missing. Write inf for no bound")
    try:
        bound = whole_number(text, decimals=sheet.structured)
    except ValueError as error:
        # A list of arcs has no option for thousands.
        advice = f"{shown(text)} is ambiguous. Write it with digits alone"
        cause = advice if is_grouped(text) else message_of(error)
        raise sheet.error(row, f"in the {what}, ", cause) from None
    if bound < 0:
        raise sheet.error(row, f"the {what} {shown(text)} is negative")
    return bound


def _attributes(sheet: Sheet) -> BoundTexts:
    """Take the dictionaries that NetworkX writes after the ends."""
    capacities, lower = {}, {}
    names: dict[str, None] = {}
    for position, fields in sheet.rows:
        start = next((k for k, text in enumerate(fields) if text.startswith("{")), len(fields))
        if found := _ATTRIBUTES.fullmatch(" ".join(fields[start:])):
            capacities[position] = _attribute(found[0], "capacity")
            lower[position] = _attribute(found[0], "lower(?:_bound)?")
            names |= dict.fromkeys(re.findall(r"'(\w+)':", found[0]))
            del fields[max(1, start) :]
    warn_of_attributes(names)
    return BoundTexts(*(texts if any(texts.values()) else {} for texts in (capacities, lower)))


def _attribute(dictionary: str, name: str) -> str:
    found = re.search(_ATTRIBUTE.format(name), dictionary)
    text = found[1] if found else ""
    return "inf" if text in ("None", "nan", "<NA>", "NaT") else text


def _is_bound(text: str) -> bool:
    return is_numeral(text) or is_missing(text) or bool(_NONE.fullmatch(text))


def _is_evident(sheet: Sheet, labels: bool | None) -> bool:
    """Tell whether three columns without a header end in numbers, and have no row labels."""
    rows = [row for row in sheet.rows if len(row.fields) == 3 and all(row.fields[:2])]
    tails, heads, thirds = ([row.fields[k] for row in rows] for k in range(3))
    has_header = sheet.column_names or len(rows) < len(sheet.rows)
    if has_header or not all(map(_is_bound, thirds)):
        return False
    if labels is None:
        if len(set(tails)) == len(rows) and any(map(is_numeral, heads)):
            return False
        cause = "the third column has no name, and counts as capacities. If it has them, pass "
        yes, no = Option("capacities", True), Option("capacities", False)
        sheet.warn(rows[0], cause, yes, "; if not, ", no)
    return True
