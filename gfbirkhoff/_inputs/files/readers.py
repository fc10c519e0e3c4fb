"""The public readers of masks, tables and lists of arcs. docs/files.md lists the forms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._runtime.messages import Message, Option
from .. import arguments, types
from .arcs import arcs_in
from .grid import Matrix, Named
from .labels import labels_of
from .long_tables import Column
from .matrices import long_table_in, margins_of, mask_in, table_in
from .records import sheet_of
from .sheet import Sheet, cleaned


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
        A path, an open file or a pandas data frame.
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
    return mask_in(_sheet(source, encoding, delimiter, of_names=False), header, labels)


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
    by: Any,
    count: Any,
    header: bool | None,
    labels: bool | None,
    totals: bool | None,
    thousands: str | None,
    delimiter: str | None,
    encoding: str | None,
) -> Named:
    _check_character(thousands, "thousands")
    _check_flags(header=header, labels=labels, totals=totals)
    if by is None:
        if count is not None:
            raise ValueError(Message("count has a meaning only with ", Option("by")))
        sheet = _sheet(source, encoding, delimiter, of_names=False)
        return table_in(sheet, header, labels, totals, thousands)
    pair = [_column(source, column, "by") for column in arguments.sequence(by, "by")]
    if len(pair) != 2:
        raise ValueError(f"by must name two columns, and names {len(pair)}")
    if set(pair) <= set(getattr(getattr(source, "index", None), "names", ())):
        # As pandas' groupby and value_counts leave it.
        source = source.reset_index()
        count = str(source.columns[-1]) if count is None and source.shape[1] == 3 else count
    sheet = _sheet(source, encoding, delimiter, of_names=True)
    counts = None if count is None else _column(source, count, "count")
    return long_table_in(sheet, pair, counts, header, totals, thousands)


def read_arcs(
    source: types.Source,
    *,
    header: bool | None = None,
    labels: bool | None = None,
    capacities: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> list[tuple[str | int | None, ...]]:
    """Read rows of a tail and a head, for `flow`. It takes the options of `read_mask`.

    With a column named capacity, each arc is a triple, which ends in None for no bound.
    `capacities` says whether the last column holds them, or is to be ignored.

    Examples
    --------
    >>> gfb.read_arcs(io.StringIO("from,to\\n0,1\\n1,depot\\n"))
    [(0, 1), (1, 'depot')]
    """
    _check_flags(header=header, labels=labels, capacities=capacities)
    return arcs_in(_sheet(source, encoding, delimiter, of_names=True), header, labels, capacities)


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
    rows = tuple(
        tuple(arguments.datum(entry, f"table[{i}, {j}]", 0) for j, entry in enumerate(row))
        for i, row in enumerate(arguments.matrix(table, "table"))
    )
    row_names, column_names = labels_of(table) or ([], map(str, getattr(table, "columns", ())))
    return margins_of(rows, row_names, list(column_names), totals)


def _column(source: Any, value: Any, name: str) -> Column:
    """A data frame's column may have a number for its name."""
    if isinstance(value, str):
        return cleaned(value)
    number = arguments.integer(value, f"a column in {name} that is no name")
    return str(number) if number in list(getattr(source, "columns", ())) else number


def _sheet(source: Any, encoding: str | None, delimiter: str | None, *, of_names: bool) -> Sheet:
    _check_character(delimiter, "delimiter")
    return sheet_of(source, encoding, delimiter, of_names=of_names)


def _check_flags(**flags: bool | None) -> None:
    for name, value in flags.items():
        if value is not None:
            arguments.flag(value, name)


def _check_character(value: Any, name: str) -> None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    if value is not None and (len(value) != 1 or value.isalnum() or value in '"\n\r'):
        raise ValueError(f"{name} must be one separating character, not {value!r}")
