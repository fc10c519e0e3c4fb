"""The public readers of masks, tables and lists of arcs. docs/files.md lists the forms."""

from __future__ import annotations

from typing import Any

from .. import _arguments
from .arcs import Label, arcs_in
from .grid import Matrix
from .matrices import mask_in, table_in
from .records import Sheet, sheet_of


def read_mask(
    source: Any,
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
    return mask_in(
        _sheet(source, encoding, delimiter, header=header, labels=labels), header, labels
    )


def read_table(
    source: Any,
    *,
    header: bool | None = None,
    labels: bool | None = None,
    totals: bool | None = None,
    thousands: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Matrix:
    """Read a table of counts. It takes the options of `read_mask`, and two more.

    Parameters
    ----------
    totals
        Whether a row or a column holds totals, to be dropped. Apparent totals are an error
        until this says.
    thousands
        The character between groups of digits, as in 1,234.

    Examples
    --------
    >>> gfb.read_table(io.StringIO(";yes;no\\nmen;3;1\\nwomen;2;4\\n"))
    ((3, 1), (2, 4))
    """
    _check_character(thousands, "thousands")
    sheet = _sheet(source, encoding, delimiter, header=header, labels=labels, totals=totals)
    return table_in(sheet, header, labels, totals, thousands)


def read_arcs(
    source: Any,
    *,
    header: bool | None = None,
    labels: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> list[tuple[Label, Label]]:
    """Read rows of a tail and a head, for `flow`. It takes the options of `read_mask`.

    Examples
    --------
    >>> gfb.read_arcs(io.StringIO("from,to\\n0,1\\n1,depot\\n"))
    [(0, 1), (1, 'depot')]
    """
    return arcs_in(
        _sheet(source, encoding, delimiter, header=header, labels=labels), header, labels
    )


def margins(table: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return the row sums and the column sums of a table of counts.

    Examples
    --------
    >>> gfb.transportation(*gfb.margins([[3, 1], [2, 4]])).count_lattice_points()
    5
    """
    rows = [
        [_arguments.datum(entry, f"table[{i}, {j}]", 0) for j, entry in enumerate(row)]
        for i, row in enumerate(_arguments.matrix(table, "table"))
    ]
    return tuple(map(sum, rows)), tuple(map(sum, zip(*rows, strict=True)))


def _sheet(source: Any, encoding: str | None, delimiter: str | None, **flags: bool | None) -> Sheet:
    for name, value in flags.items():
        if value is not None:
            _arguments.flag(value, name)
    _check_character(delimiter, "delimiter")
    return sheet_of(source, encoding, delimiter)


def _check_character(value: Any, name: str) -> None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    if value is not None and (len(value) != 1 or value.isalnum() or value in '"\n\r'):
        raise ValueError(f"{name} must be one separating character, not {value!r}")
