"""The public readers of masks, tables and lists of arcs. docs/files.md lists the forms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._runtime.messages import Message, Option
from .. import arguments, foreign, types
from .arcs import arcs_in
from .grid import Matrix, Named
from .indexes import crossed, is_long, with_levels_as_columns
from .labels import labels_of
from .long_tables import Column
from .matrices import long_table_in, margins_of, mask_in, table_in
from .sheet import Sheet, cleaned
from .sources import Options, arcs_source, table_sheet


def read_mask(
    source: types.Source,
    *,
    header: bool | None = None,
    labels: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Matrix:
    """Read a matrix of 0 and 1, for `face` or `transportation`.

    Parameters
    ----------
    source
        A path, an open file, a data frame of pandas or polars, or a matrix. A file may be in the
        Matrix Market format, and may be compressed with gzip, bzip2 or xz.
    header, labels
        Whether the first row names the columns, and the first column the rows. By default this
        is detected, and a file that leaves a doubt raises a ValueError that names the line.
    delimiter, encoding
        Detected by default.

    Examples
    --------
    >>> gfb.read_mask(io.StringIO("# a facet\\n011\\n111\\n111\\n"))
    ((0, 1, 1), (1, 1, 1), (1, 1, 1))
    """
    return named_mask(source, header, labels, delimiter, encoding).matrix


def named_mask(
    source: Any,
    header: bool | None = None,
    labels: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Named:
    _check_flags(header=header, labels=labels)
    frame = foreign.frame_of(source) or foreign.column_of(source)
    if frame is not None and is_long(frame):
        source = crossed(frame)
    sheet = table_sheet(source, _options(encoding, delimiter), of_names=False)
    return mask_in(sheet, header, labels)


def read_table(
    source: types.Source,
    *,
    by: Sequence[types.Column] | None = None,
    count: types.Column | None = None,
    header: bool | None = None,
    labels: bool | None = None,
    totals: bool | None = None,
    thousands: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Matrix:
    """Read a table of counts. It takes the options of `read_mask`, and these.

    Parameters
    ----------
    by, count
        For a long table: the two columns whose levels make the rows and the columns, and that of
        the counts, by name or by number. Without `count`, each row is one observation. Levels
        stand in the order in which they first appear.
    totals
        Whether a row or a column holds totals, to be dropped. Apparent totals are an error
        until this says.
    thousands
        The character between groups of digits, as in 1,234.

    Examples
    --------
    >>> gfb.read_table(io.StringIO(";yes;no\\nmen;3;1\\nwomen;2;4\\n"))
    ((3, 1), (2, 4))
    >>> gfb.read_table(io.StringIO("sex,ill\\nm,yes\\nf,no\\nm,yes\\n"), by=("sex", "ill"))
    ((2, 0), (0, 1))
    """
    options = header, labels, totals, thousands, delimiter, encoding
    return named_table(source, by, count, *options).matrix


def named_table(
    source: Any,
    by: Any = None,
    count: Any = None,
    header: bool | None = None,
    labels: bool | None = None,
    totals: bool | None = None,
    thousands: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Named:
    _check_character(thousands, "thousands")
    _check_flags(header=header, labels=labels, totals=totals)
    options = _options(encoding, delimiter)
    if by is None and count is not None:
        raise ValueError(Message("count has a meaning only with ", Option("by")))
    frame = foreign.frame_of(source) or foreign.column_of(source)
    if by is None and not (frame and is_long(frame)):
        sheet = table_sheet(source, options, of_names=False)
        return table_in(sheet, header, labels, totals, thousands)
    names = frame.columns if frame else []
    pair = None if by is None else [_column(names, k, "by") for k in arguments.sequence(by, "by")]
    if pair is not None and len(pair) != 2:
        raise ValueError(f"by must name two columns, and names {len(pair)}")
    counts = None if count is None else _column(names, count, "count")
    if frame is not None:
        source, pair, counts = with_levels_as_columns(frame, pair, counts)
    assert pair is not None
    sheet = table_sheet(source, options, of_names=True)
    return long_table_in(sheet, pair, counts, header, totals, thousands)


def read_arcs(
    source: types.Source,
    *,
    header: bool | None = None,
    labels: bool | None = None,
    capacities: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> list[tuple[Any, ...]]:
    """Read rows of a tail and a head, for `flow`. It takes the options of `read_mask`.

    With a column named capacity, each arc is a triple, which ends in None for no bound.
    `capacities` says whether a column of another name holds them, or is to be ignored. With lower
    bounds, each triple ends in a dictionary with the keys ``"capacity"`` and ``"lower"``.

    It also reads a NetworkX graph, and files in the formats Matrix Market, DIMACS, GraphML, GML and
    node-link JSON. The result is then an `ArcList`, which takes the nodes' demands along to `flow`.

    Examples
    --------
    >>> gfb.read_arcs(io.StringIO("from,to\\n0,1\\n1,depot\\n"))
    [(0, 1), (1, 'depot')]
    """
    _check_flags(header=header, labels=labels, capacities=capacities)
    found = arcs_source(source, _options(encoding, delimiter), capacities)
    if isinstance(found, Sheet):
        return arcs_in(found, header, labels, capacities)
    if capacities and not found.capacities:
        raise ValueError("capacities are asked for, and no arc of the network has one")
    return found.listed(has_capacities=bool(found.capacities) and capacities is not False)


def margins(
    table: types.Matrix[int], *, totals: bool | None = None
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the row sums and the column sums of a table of counts.

    `totals` says whether a row or a column holds totals, to be dropped. Until it does, totals with
    a name are an error, and a last row or column that sums the others gets a warning.

    Examples
    --------
    >>> gfb.transportation(*gfb.margins([[3, 1], [2, 4]])).count_lattice_points()
    5
    """
    _check_flags(totals=totals)
    if has_label_columns(table):
        counts = named_table(table, totals=totals).matrix
        return margins_of(counts, [], [], totals=False)
    rows = tuple(
        tuple(arguments.datum(entry, f"table[{i}, {j}]", 0) for j, entry in enumerate(row))
        for i, row in enumerate(arguments.matrix(table, "table"))
    )
    row_names, *rest = labels_of(table) or ([], map(str, getattr(table, "columns", ())))
    return margins_of(rows, row_names, list(*rest), totals)


def has_label_columns(value: Any) -> bool:
    """Tell whether this is a frame or a series that only a reader can make a matrix of."""
    frame = foreign.frame_of(value) or foreign.column_of(value)
    if frame is None:
        return False
    has_words = any(isinstance(entry, str) for row in frame.rows[:1] for entry in row)
    return is_long(frame) or (has_words and len(frame.columns) > 1)


def _column(names: list[Any], value: Any, name: str) -> Column:
    """A data frame's column may have a number for its name."""
    if isinstance(value, str):
        return cleaned(value)
    number = arguments.integer(value, f"a column in {name} that is no name")
    return str(number) if number in names else number


def _options(encoding: str | None, delimiter: str | None) -> Options:
    _check_character(delimiter, "delimiter")
    return Options(encoding, delimiter)


def _check_flags(**flags: bool | None) -> None:
    for name, value in flags.items():
        if value is not None:
            arguments.flag(value, name)


def _check_character(value: Any, name: str) -> None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    if value is not None and (len(value) != 1 or value.isalnum() or value in '"\n\r'):
        raise ValueError(f"{name} must be one separating character, not {value!r}")
