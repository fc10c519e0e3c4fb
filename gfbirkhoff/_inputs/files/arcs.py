"""Finds a list of arcs in a sheet, among its title, header and row labels."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from ..._runtime.limits import MAX_ALLOWED_CELLS, check_size
from ..._runtime.messages import Message, Option, shown
from ..digraph import LabelledArcs, Pair
from ..graph_objects import warn_of_reversal
from ..roles import roles_of, seem_reversed
from .arc_columns import bound_in, taken_bounds
from .numerals import is_index, is_missing, is_numeral, label_of
from .sheet import MOST_TITLE_ROWS, Row, Sheet

# These mark a missing number, but may well name a node.
_POSSIBLE_NAMES = ("na", "Na", "none")


def arcs_in(
    sheet: Sheet, header: bool | None, labels: bool | None, capacities: bool | None
) -> list[tuple[Any, ...]]:
    check_size(f"the number of rows in {sheet.name}", len(sheet.rows), MAX_ALLOWED_CELLS)
    sheet.check_no_total()
    if len(sheet.rows) == 1 and header is not False and roles_of(sheet.rows[0].fields).ends:
        _check_lone_row(sheet)
    whole_width = len(sheet.rows[-1].fields)
    texts = taken_bounds(sheet, header, labels, capacities)
    if capacities and not texts.capacities:
        raise sheet.error(sheet.rows[-1], "there is no capacity after the tail and the head")
    rows = sheet.rows
    width = Counter(len(row.fields) for row in reversed(rows)).most_common(1)[0][0]
    names, rows = _below_header(sheet, _below_title(rows, width), width, header)
    if not rows:
        raise sheet.error(sheet.rows[-1], "there are no arcs below this header")
    if width == 2 < whole_width and _names_ends(names):
        labels = False  # Any labels have gone with the other columns.
    elif labels is None:
        labels = width == 3 and _has_labels(sheet, names, rows, bool(texts.capacities))
    for row in rows:
        if len(row.fields) != 2 + labels:
            raise sheet.error(
                row,
                f"an arc needs a tail and a head, and this has {len(row.fields) - labels} fields. "
                "Start a note with #",
            )
        for text in row.fields[-2:]:
            if is_missing(text) and text not in _POSSIBLE_NAMES:
                raise sheet.error(
                    row,
                    "a node is missing: the cell "
                    f"{'holds ' + shown(text) if text else 'is empty'}. Name the node",
                )
    _check_spellings(sheet, rows)
    named_nodes = _named_nodes(rows)
    for row in sheet.doubtful:
        is_named = not named_nodes.isdisjoint(map(str.strip, row.fields))
        if is_named and len(row.fields) == whole_width:
            sheet.doubt(row)
    if seem_reversed(names[-2:]):
        warn_of_reversal(*names[-2:])
    ends = slice(-1, -3, -1) if _names_ends(names[::-1][:2]) else slice(-2, None)
    if capacities is False:
        texts.capacities.clear()
    digraph = LabelledArcs()
    for row in rows:
        tail, head = map(label_of, row.fields[ends])
        capacity = bound_in(sheet, row, texts.capacities, "capacity")
        digraph.add(tail, head, capacity, bound_in(sheet, row, texts.lower, "lower bound"))
    if header is None and not names and whole_width == width and _may_be_sizes(digraph.pairs):
        cause = "this counts as an arc, but may give the numbers of nodes and arcs. If so, pass "
        sheet.warn(rows[0], cause, Option("header", True), "; if not, ", Option("header", False))
    return digraph.listed(has_capacities=bool(texts.capacities))


def _check_lone_row(sheet: Sheet) -> None:
    """A file's only row names a tail and a head. It may be an arc only if it has no more names."""
    (row,) = sheet.rows
    if sheet.column_names or any(map(is_numeral, row.fields)):
        return
    if len(row.fields) > 2 or _is_plain_header(row.fields):
        raise sheet.error(row, "there are no arcs below this header")
    cause = "this counts as an arc, but may be a header with no arcs below it. For an arc, pass "
    sheet.warn(row, cause, Option("header", False))


def _may_be_sizes(arcs: list[Pair]) -> bool:
    first, nodes = arcs[0], {node for arc in arcs[1:] for node in arc}
    numbers = [node for node in nodes if isinstance(node, int)]
    return len(arcs) > 2 and any(
        size == len(arcs) - 1 and isinstance(order, int) and order >= max([len(nodes), *numbers])
        for order, size in (first, first[::-1])
    )


def _names_ends(names: list[str]) -> bool:
    return len(names) == 2 and roles_of(names).ends == (0, 1)


def _named_nodes(rows: list[Row]) -> set[str]:
    return {text for row in rows for text in row.fields[-2:] if not is_numeral(text)}


def _below_title(rows: list[Row], width: int) -> list[Row]:
    """Pass over the first rows that are not shaped like arcs, and could not be damaged ones."""
    for k, row in enumerate(rows[:-1][:MOST_TITLE_ROWS]):
        words, below = [*filter(None, row.fields)] or [""], rows[k + 1 :]
        if is_numeral(words[0]) or _is_short_header(row, below, width):
            return rows[k:]
        if _is_plain_header(below[0].fields[-2:]):
            return below
        named_nodes = _named_nodes(below[1:] or below)
        lone_node = bool(named_nodes) and len(words) == 1 < len(row.fields) and " " not in words[0]
        mentioned = any(
            word in other.fields for word in words if not is_numeral(word) for other in below
        )
        if len(words) == width or lone_node or mentioned:
            return rows[k:]
    return rows[min(len(rows) - 1, MOST_TITLE_ROWS) :]


def _is_plain_header(names: list[str]) -> bool:
    """Tell whether these are names that no network gives its nodes."""
    return [name.lower() for name in names] in (["tail", "head"], ["from", "to"])


def _is_short_header(row: Row, below: list[Row], width: int) -> bool:
    """Tell whether this is a header with no name for the row numbers, as from pandas and R."""
    has_gap = len(row.fields) == 2 or row.fields[:1] == [""]
    return width == 3 and has_gap and sum(map(bool, row.fields)) == 2 and _is_numbered(below)


def _below_header(
    sheet: Sheet, rows: list[Row], width: int, header: bool | None
) -> tuple[list[str], list[Row]]:
    """Return the names of the columns, if any, and the rows of arcs."""
    if sheet.column_names or header is False:
        return sheet.column_names, rows
    top, rest = rows[0], rows[1:]
    ends = top.fields[-2:]
    if header or _is_plain_header(ends) or _is_short_header(top, rest, width):
        return top.fields, rest
    if not rest or len(ends) < 2:
        return [], rows
    others = {label_of(text) for row in rest for text in row.fields[-2:]}
    numbered = all(isinstance(label, int) for label in others)
    recurs = not others.isdisjoint(map(label_of, ends))
    names_columns = any(map(_names_ends, (ends, ends[::-1], top.fields[:2])))
    if not recurs and (names_columns or (numbered and not any(map(is_numeral, ends)))):
        return top.fields, rest
    if names_columns:
        cause = f"{shown(ends[0])} and {shown(ends[1])} may name the columns, or nodes"
    elif sheet.structured or (numbered and all(map(is_numeral, ends))):
        return [], rows
    elif not recurs or (numbered and sheet.delimiter == " " and not is_numeral(ends[0])):
        cause = f"{shown(ends[0])} is on no other arc"
    else:
        return [], rows
    raise sheet.ambiguity(top, cause, "header", "this is a header or a title")


def _is_numbered(rows: list[Row]) -> bool:
    # R prints the row numbers as [1,].
    return bool(rows) and is_index(["".join(row.fields[:1]).strip("[,]") for row in rows])


def _has_labels(sheet: Sheet, names: list[str], rows: list[Row], has_capacities: bool) -> bool:
    """Tell that the first of three columns holds labels, or raise."""
    firsts = {row.fields[0] for row in rows}
    numeric_ends = all(is_numeral(text) for row in rows for text in row.fields[1:])
    named_arcs = len(firsts) == len(rows) and numeric_ends and not any(map(is_numeral, firsts))
    unnamed_column = len(names) == 2 or names[:1] == [""]
    if unnamed_column or _names_ends(names[1:]) or (named_arcs and not _names_ends(names[:2])):
        return True
    advice = Message("If the first is a row label, pass ", Option("labels", True), ". ")
    yes, no = Option("capacities", True), Option("capacities", False)
    other = Message("If the last holds capacities, pass ", yes, "; to ignore it, ", no)
    raise sheet.error(
        rows[0],
        "an arc needs a tail and a head, and this has 3 fields",
        " beside its capacity. " if has_capacities else ". ",
        "" if _names_ends(names[:2]) else advice,
        "Remove any other column" if has_capacities else other,
    )


def _check_spellings(sheet: Sheet, rows: list[Row]) -> None:
    """Refuse 01 beside 1, and 1,000, which may or may not be the node 1."""
    names = ((row, text) for row in rows for text in row.fields[-2:] if not is_numeral(text))
    sheet.check_spellings(names)
    padded: dict[int | str, str] = {}
    for row in rows:
        for text in row.fields[-2:]:
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
                raise sheet.error(row, f"{text!r} is ambiguous. Write the number without the comma")
            if text.isdecimal() and padded.setdefault(label_of(text), text) != text:
                raise sheet.error(
                    row,
                    f"{text!r} and {padded[label_of(text)]!r} may be one node or two. Spell them "
                    "alike, or rename one",
                )
