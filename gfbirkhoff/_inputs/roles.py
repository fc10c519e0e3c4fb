"""What the name of a column, or of an arc's attribute, says about its meaning."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

_END = r"({0})([ ._]?(node|vertex|id))?"
# R and spreadsheets number the columns that have no name.
_NUMBERED = r"(v|x|node|column)[ ._]?{0}|\[,{0}\]"
_TAIL = re.compile(_END.format("tail|from|source|src|start|origin"), re.IGNORECASE)
_HEAD = re.compile(_END.format("head|to|target|dst|dest|destination|end|sink"), re.IGNORECASE)
_FIRST, _SECOND = (re.compile(_NUMBERED.format(k), re.IGNORECASE) for k in (1, 2))
CAPACITY = re.compile(r"cap(acity|acities)?|upper([ ._]?bound)?|max(imum)?|ub", re.IGNORECASE)
LOWER = re.compile(r"(low(er)?|min(imum)?)([ ._]?(bound|flow|cap(acity)?))?|lb", re.IGNORECASE)
# Such as lower_limit, which may hold lower bounds, and minutes, which does not.
PERHAPS_LOWER = re.compile("low|min|lb", re.IGNORECASE)
TOTAL = re.compile(r"((row|col|column|grand)[ ._]?)?(totals?|sums?)", re.IGNORECASE)
_FREQUENCIES = ("freq", "frequency", "count")


class Roles(NamedTuple):
    """The numbers of the columns of a list of arcs. None stands for one that no name marks."""

    ends: tuple[int, int] | None
    capacity: int | None
    lower: int | None
    others: list[int]


def roles_of(names: Sequence[Any]) -> Roles:
    tails, heads = _matching(names, _TAIL, _FIRST), _matching(names, _HEAD, _SECOND)
    ends = (tails[0], heads[0]) if len(tails) == len(heads) == 1 else None
    capacity, lower = (
        # With two columns there is no room for a bound, whatever they are called.
        found[-1] if (found := _matching(names, pattern)) and len(names) > 2 else None
        for pattern in (CAPACITY, LOWER)
    )
    taken = {*(ends or ()), capacity, lower}
    return Roles(ends, capacity, lower, [k for k in range(len(names)) if k not in taken])


def seem_reversed(names: Sequence[Any]) -> bool:
    """Tell whether one of two names puts a head first, or a tail second, and the other is mute."""
    if len(names) != 2 or roles_of(names).ends:
        return False
    return _matching(names, _HEAD) == [0] or _matching(names, _TAIL) == [1]


def is_frequency(name: Any, *, surely: bool = False) -> bool:
    """Tell whether this names a column of counts. pandas calls the sizes of groups size or 0."""
    likely = () if surely else ("n", "counts", "size", "0")
    return str(name).lower() in (*_FREQUENCIES, *likely)


def _matching(names: Sequence[Any], *patterns: re.Pattern[str]) -> list[int]:
    texts = (name.strip() if isinstance(name, str) else "" for name in names)
    return [k for k, text in enumerate(texts) if any(each.fullmatch(text) for each in patterns)]
