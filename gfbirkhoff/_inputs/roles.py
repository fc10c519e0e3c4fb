"""What the name of a column, or of an arc's attribute, says about its meaning."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._runtime.messages import shown, warn

_END = r"({0})([ ._]?(node|vertex|id))?"
# R and spreadsheets number the columns that have no name from 1, and polars does from 0.
_NUMBERED = r"(v|x|node|column)[ ._]?{0}|\[,{0}\]"
_TAIL = re.compile(_END.format("tail|from|source|src|start|origin"), re.IGNORECASE)
_HEAD = re.compile(_END.format("head|to|target|dst|dest|destination|end|sink"), re.IGNORECASE)
_PLACES = [re.compile(_NUMBERED.format(k), re.IGNORECASE) for k in range(3)]
CAPACITY = re.compile(r"cap(acity|acities)?|upper([ ._]?bound)?|max(imum)?|ub", re.IGNORECASE)
LOWER = re.compile(r"(low(er)?|min(imum)?)([ ._]?(bound|flow|cap(acity)?))?|lb", re.IGNORECASE)
# Such as lower_limit, which may hold lower bounds, and minutes, which does not.
PERHAPS_LOWER = re.compile("low|min(?!ute|or|e)|lb(?!s)", re.IGNORECASE)
TOTAL = re.compile(r"((row|col|column|grand)[ ._]?)?(totals?|sums?)", re.IGNORECASE)
ROW_LABEL = re.compile(r"(.*[ ._])?(id|key|no|number|index)|arc|edge|unnamed.*|", re.IGNORECASE)
_FREQUENCIES = ("freq", "frequency", "count")


class Roles(NamedTuple):
    """The numbers of the columns of a list of arcs. None stands for one that no name marks."""

    ends: tuple[int, int] | None
    capacity: int | None
    lower: int | None
    others: list[int]


def roles_of(names: Sequence[Any]) -> Roles:
    first, second = _PLACES[:2] if "column_0" in names else _PLACES[1:]
    tails, heads = _matching(names, _TAIL, first), _matching(names, _HEAD, second)
    ends = (tails[0], heads[0]) if len(tails) == len(heads) == 1 else None
    capacity, lower = _bound(names, CAPACITY, "capacity"), _bound(names, LOWER, "lower")
    taken = {*(ends or ()), capacity, lower}
    return Roles(ends, capacity, lower, [k for k in range(len(names)) if k not in taken])


def _bound(names: Sequence[Any], pattern: re.Pattern[str], plainest: str) -> int | None:
    # With two columns there is no room for a bound, whatever they are called.
    found = _matching(names, pattern) if len(names) > 2 else []
    return max(found, key=lambda k: (names[k].lower() == plainest, k), default=None)


def warn_if_telling(name: Any, entry: Any, *, may_be_capacity: bool) -> None:
    """Speak up about a column that is left out, if its name or an entry may bear on the flows."""
    text = str(name).strip()
    if str(entry).lower() == "undirected":
        warn(f"the column {shown(name)} says undirected, but each row counts as one directed arc")
    elif (
        PERHAPS_LOWER.match(text) or text.lower().startswith("capacit") or CAPACITY.fullmatch(text)
    ):
        warn(f"the column {shown(name)} is ignored. If it holds bounds, call it capacity or lower")
    elif may_be_capacity and not ROW_LABEL.fullmatch(text):
        warn(f"the column {shown(name)} is ignored. If it holds capacities, call it capacity")


def seem_reversed(names: Sequence[Any]) -> bool:
    """Tell whether one of two names puts a head first, or a tail second, and the other is mute."""
    if len(names) != 2 or roles_of(names).ends:
        return False
    return _matching(names, _HEAD) == [0] or _matching(names, _TAIL) == [1]


def is_frequency(name: Any, *, surely: bool = False) -> bool:
    """Tell whether this names a column of counts. The sizes of groups are size, 0 or len."""
    likely = () if surely else ("n", "counts", "size", "0", "len")
    return str(name).lower() in (*_FREQUENCIES, *likely)


def _matching(names: Sequence[Any], *patterns: re.Pattern[str]) -> list[int]:
    texts = (name.strip() if isinstance(name, str) else "" for name in names)
    return [k for k, text in enumerate(texts) if any(each.fullmatch(text) for each in patterns)]
