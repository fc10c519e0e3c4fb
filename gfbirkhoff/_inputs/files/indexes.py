"""Long tables whose levels stand in a frame's index, as groupby and value_counts leave them."""

from __future__ import annotations

from dataclasses import replace

from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import Option, shown, warn
from ..foreign import Frame
from ..roles import is_frequency
from ..types import Column
from .long_tables import BY
from .structured import label_text


def is_long(frame: Frame) -> bool:
    """Tell whether a frame lists cells: it has one column, and each pair of levels only once."""
    if len(frame.levels) != 2 or len(frame.columns) != 1:
        return False
    if not _has_distinct_rows(frame):
        warn("the frame counts as a table of one column. If each row is one observation, ", BY)
    return _has_distinct_rows(frame)


def crossed(frame: Frame) -> Frame:
    """Return the matrix of a frame that `is_long`, with 0 in the cells that it leaves out.

    A face of B_n must not depend on the order of the list, so levels that are numbers are sorted.
    """
    cells = {labels: entry for labels, (entry,) in zip(frame.index, frame.rows, strict=True)}
    rows, columns = (list(dict.fromkeys(side)) for side in zip(*cells, strict=True))
    check_size("the number of cells", len(rows) * len(columns), MAX_CELLS)
    for side in (rows, columns):
        if all(isinstance(label, int) for label in side):
            side.sort()
    matrix = [[cells.get((i, j), 0) for j in columns] for i in rows]
    return Frame([f"column {j}" for j in columns], matrix, [None], [(f"row {i}",) for i in rows])


def with_levels_as_columns(
    frame: Frame, by: list[Column] | None, count: Column | None
) -> tuple[Frame, list[Column], Column | None]:
    """Return the frame with the levels that are asked for among its columns, `by` and `count`.

    Without `by`, the frame `is_long`.
    """
    # pandas calls the values of an unnamed series 0.
    columns = ["0" if name is None else label_text(name) for name in frame.columns]
    frame = replace(frame, columns=columns)
    if by is None:
        return replace(frame, columns=["count"]).with_levels([0, 1]), [1, 2], 0
    wanted = {str(name).casefold() for name in (*by, count)} - set(map(str.casefold, columns))
    levels = [k for k, name in enumerate(frame.levels) if name and str(name).casefold() in wanted]
    # With further levels, the table is a margin of one with more dimensions.
    may_count = len(columns) == 1 and (len(frame.levels) == 2 or is_frequency(columns[0]))
    if count is None and len(levels) == 2 and may_count:
        count = _count_beside_levels(frame)
    return frame.with_levels(levels), by, count


def _count_beside_levels(frame: Frame) -> Column | None:
    """The only column beside two levels holds counts, unless it seems to be a measurement."""
    (name,) = frame.columns
    if is_frequency(name):
        return 0
    if _has_distinct_rows(frame):
        cause = f"the column {shown(name)} counts as that of the counts. If it is, pass "
        warn(cause, Option("count", name), "; if each row is one observation, drop it")
        return 0
    cause = f"each row counts as one observation. If {shown(name)} holds the counts, pass "
    warn(cause, Option("count", name))
    return None


def _has_distinct_rows(frame: Frame) -> bool:
    return len(set(frame.index)) == len(frame.index)
