"""The public readers of masks, tables and lists of arcs. docs/files.md lists the forms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._runtime.messages import Message, Option
from .. import arguments, foreign, types
from ..types import Column
from .arcs import arcs_in
from .grid import IntegerRows, Named
from .indexes import crossed, is_long, with_levels_as_columns
from .labels import labels_of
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
) -> IntegerRows:
    """Read a mask: a matrix of 0 and 1 that tells which cells may differ from zero.

    Pass the result to `face`, or as the ``mask`` of `transportation`. The entries may be 0 and 1,
    or TRUE and FALSE, and a row may be written without separators, as in ``0110``.

    Parameters
    ----------
    source : path, file, data frame or matrix
        A path or an open file, a data frame of pandas or polars, a series of pandas, an array or a
        sparse matrix. A file holds plain text, JSON or the Matrix Market format, and may be
        compressed with gzip, bzip2 or xz.
    header : bool, optional
        Whether the first row names the columns. By default this is detected.
    labels : bool, optional
        Whether the first column names the rows. By default this is detected.
    delimiter : str, optional
        The character between the fields. By default commas, semicolons, tabs, spaces, ``|`` and
        Excel's ``sep=`` line are detected.
    encoding : str, optional
        The file's encoding, such as ``"cp1251"``. By default UTF-8, UTF-16 and, with a byte-order
        mark, UTF-32 are detected, and anything else is read as Windows-1252.

    Returns
    -------
    tuple of tuple of int
        The rows, without any header or labels.

    Raises
    ------
    ValueError
        If an entry is missing or is not 0 or 1, or if the rows differ in length. Also if the
        layout leaves a doubt: the message then names the line, and the option that settles it.
    TypeError
        If ``source`` or an option has the wrong type.
    OSError
        If the file cannot be opened.
    TooLargeError
        If the file has more than 64 MiB or 1,000,000 lines, or the matrix over 4,000,000 cells.

    See Also
    --------
    read_table, read_arcs, face

    Notes
    -----
    A format is known by the file's content, whatever the file is called. A plain text may have
    blank lines, a title, and comments after ``#``, ``//`` or a ``%`` and a space. JSON holds a
    list of rows or of records, alone or under a key such as ``mask``, ``table`` or ``data``. Other
    known formats, such as Excel and Parquet, are refused, with a way to convert them.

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
) -> IntegerRows:
    """Read a table of counts, such as a contingency table.

    The table may be *wide*, with the counts laid out as a matrix. Or it may be *long*, with one
    line for each observation or cell, and two columns whose values, the *levels*, tell its row and
    its column. ``transportation(*margins(table))`` is the polytope of all tables with the same row
    and column sums.

    Parameters
    ----------
    source : path, file, data frame or matrix
        A path or an open file, a data frame of pandas or polars, a series of pandas, an array or a
        sparse matrix. A file holds plain text, JSON or the Matrix Market format, and may be
        compressed with gzip, bzip2 or xz.
    by : pair of str or int, optional
        For a long table, the two columns whose levels make the rows and the columns. Give their
        names, in small or capital letters, or their numbers from 0. It is not needed for three
        named columns of which the first two repeat words, or for a series with two index levels.
    count : str or int, optional
        With ``by``, the column of the counts. By default each line is one observation.
    header : bool, optional
        Whether the first row names the columns. By default this is detected.
    labels : bool, optional
        Whether the first column names the rows. By default this is detected.
    totals : bool, optional
        True drops a row or a column of totals, and False keeps it as data. By default it is an
        error if a row or a column is called Total, or if an outer one sums the others.
    thousands : str, optional
        The character between groups of digits, as in ``1,234``. By default such a number is an
        error.
    delimiter : str, optional
        The character between the fields. By default commas, semicolons, tabs, spaces, ``|`` and
        Excel's ``sep=`` line are detected.
    encoding : str, optional
        The file's encoding, such as ``"cp1251"``. By default UTF-8, UTF-16 and, with a byte-order
        mark, UTF-32 are detected, and anything else is read as Windows-1252.

    Returns
    -------
    tuple of tuple of int
        The rows of counts, without any header or labels. The levels of a long table stand in the
        order in which they first appear, its missing cells are 0, and other columns are ignored.

    Raises
    ------
    ValueError
        If a count is missing, negative, not whole, or rounded like ``1.23457E+11``, if the rows
        differ in length, or if a row label repeats. If ``by`` does not name two columns, or
        ``count`` is given without it. Also if the layout leaves a doubt: the message then names
        the line, and the option that settles it.
    TypeError
        If ``source`` or an option has the wrong type.
    OSError
        If the file cannot be opened.
    TooLargeError
        If the file has more than 64 MiB or 1,000,000 lines, or the matrix over 4,000,000 cells.

    See Also
    --------
    margins, transportation
    read_mask : Its notes on formats and comments hold here too.

    Notes
    -----
    Numeric column names or row labels, such as doses, look like counts unless they step by one or
    are years. Pass ``header=True`` or ``labels=True`` for them.

    Examples
    --------
    >>> gfb.read_table(io.StringIO(";yes;no\\nmen;3;1\\nwomen;2;4\\n"))
    ((3, 1), (2, 4))

    A long table, and one with totals:

    >>> gfb.read_table(io.StringIO("sex,ill\\nm,yes\\nf,no\\nm,yes\\n"), by=("sex", "ill"))
    ((2, 0), (0, 1))
    >>> gfb.read_table(io.StringIO("5,1,6\\n2,4,6\\n7,5,12\\n"), totals=True)
    ((5, 1), (2, 4))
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
    """Read the arcs of a directed graph, with any bounds on their flows.

    An arc leads from one node, its *tail*, to another, its *head*. Its *capacity* is the upper
    bound on its flow. Pass the result to `flow`.

    Parameters
    ----------
    source : path, file, data frame, matrix or graph
        A path or an open file, a data frame of pandas or polars, or a dense matrix, with one arc
        on each row. Or a NetworkX digraph, a view of its edges, a square sparse adjacency matrix,
        or a file in one of the formats below. A file may be compressed with gzip, bzip2 or xz.
    header : bool, optional
        Whether the first row names the columns. By default this is detected.
    labels : bool, optional
        Whether the first column labels the arcs, and holds no nodes. By default this is detected.
    capacities : bool, optional
        True takes a last column of another name, such as ``weight``, for the capacities. False
        ignores that column, and any capacities. By default they are read where their name or the
        format shows them.
    delimiter : str, optional
        The character between the fields. By default commas, semicolons, tabs, spaces, ``|`` and
        Excel's ``sep=`` line are detected.
    encoding : str, optional
        The file's encoding, such as ``"cp1251"``. By default UTF-8, UTF-16 and, with a byte-order
        mark, UTF-32 are detected, and anything else is read as Windows-1252.

    Returns
    -------
    list of tuple
        The pairs ``(tail, head)``, in which integer labels are ``int``. With capacities, each arc
        is a triple that ends in its capacity, or in None for no bound. With lower bounds, it ends
        in a dictionary with the keys ``"capacity"`` and ``"lower"``. For a graph or one of the
        formats below, the list is an `ArcList`, which takes the nodes' demands along to `flow`.

    Raises
    ------
    ValueError
        If a node is missing, if the rows differ in length, or if ``capacities`` is True and there
        are none. Also if the layout leaves a doubt: the message then names the line, and the
        option that settles it.
    TypeError
        If the graph is undirected, or ``source`` or an option has the wrong type.
    OSError
        If the file cannot be opened.
    TooLargeError
        If the file has more than 64 MiB or 1,000,000 lines, or there are more than 250,000 arcs.

    See Also
    --------
    flow, ArcList

    Notes
    -----
    Columns with names such as ``tail`` and ``head``, ``from`` and ``to``, or ``source`` and
    ``target`` hold the ends of the arcs, wherever they stand. Capacities stand in a column named
    ``capacity``, ``cap``, ``upper`` or ``max``, and lower bounds in one named ``lower``, ``min``
    or ``lb``. An empty cell or ``inf`` means no bound.

    These formats are known by their content, whatever the file is called:

    Matrix Market
        An adjacency matrix. The nodes count from 1, and the entries are capacities unless
        ``capacities=False``. Entries in the same cell add up. A symmetric file gives each arc both
        ways, with a warning.
    DIMACS (``min``, ``max``, ``asn`` and ``sp``)
        The arcs with their bounds, and the supplies. Costs are ignored, and so are the source and
        the sink of a maximal flow.
    GraphML, GML and NetworkX's node-link JSON
        The arcs with their attributes ``capacity`` and ``lower``, and the nodes' ``demand``.

    The arcs keep the order of the file, except in GraphML and GML, where all arcs out of the first
    node come first.

    Examples
    --------
    >>> gfb.read_arcs(io.StringIO("from,to\\n0,1\\n1,depot\\n"))
    [(0, 1), (1, 'depot')]
    >>> gfb.read_arcs(io.StringIO("from,to,capacity\\na,b,3\\nb,c,\\n"))
    [('a', 'b', 3), ('b', 'c', None)]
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

    These are the first two arguments of `transportation`, the polytope of all tables with the same
    sums.

    Parameters
    ----------
    table : matrix
        Non-negative integers, as nested sequences, an array, a sparse matrix, a data frame of
        pandas or polars, or a series with two index levels. A float such as 220.0 counts as an
        integer.
    totals : bool, optional
        True drops a row or a column of totals, and False keeps it as data. By default, totals with
        a name are an error, and a last row or column that sums the others gets a warning.

    Returns
    -------
    rows : tuple of int
        The sum of each row.
    columns : tuple of int
        The sum of each column.

    Raises
    ------
    ValueError
        If an entry is negative or not whole, if the rows differ in length, or if a row or a column
        is named as a total and ``totals`` is not given.
    TypeError
        If ``table`` is no matrix, an entry is no number, or ``totals`` is no ``bool``.

    See Also
    --------
    read_table, transportation

    Examples
    --------
    >>> gfb.margins([[3, 1], [2, 4]])
    ((4, 6), (5, 5))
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
