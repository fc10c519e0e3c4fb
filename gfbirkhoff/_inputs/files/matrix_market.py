"""Reads a Matrix Market file, as a matrix or as the digraph that has it for its adjacency matrix.

The format is that of Boisvert, Pozo and Remington (NIST IR 5935, 1996). After the banner and the
sizes come either the entries with their row and column, from 1, or all entries column by column.
A symmetric file has only the lower triangle.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import dropwhile
from typing import NamedTuple

from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import Option, warn
from ..digraph import LabelledArcs
from .sheet import Row, Sheet, numbered_lines
from .structured import from_values

_BANNER = re.compile("%%?MatrixMarket", re.IGNORECASE)
_FIELDS = ("integer", "unsigned-integer", "real", "double", "pattern")


class Entry(NamedTuple):
    row: int
    column: int
    value: int


class MarketMatrix(NamedTuple):
    shape: tuple[int, int]
    entries: list[Entry]
    # Whether the file says only where the entries are. Each is then 1.
    is_pattern: bool
    is_symmetric: bool


def matrix_sheet(name: str, text: str) -> Sheet:
    (rows, columns), entries, _, _ = _parsed(name, text)
    check_size("the number of cells", rows * columns, MAX_CELLS)
    cells = _cells(entries)
    return from_values(name, [[cells[i + 1, j + 1] for j in range(columns)] for i in range(rows)])


def _cells(entries: list[Entry]) -> Counter[tuple[int, int]]:
    """As in SciPy, entries that share a cell add up."""
    cells = Counter[tuple[int, int]]()
    for row, column, value in entries:
        cells[row, column] += value
    return cells


def adjacency_digraph(name: str, text: str, capacities: bool | None) -> LabelledArcs:
    """Each entry that is not 0 is an arc from its row to its column. Nodes count from 1."""
    (rows, columns), entries, is_pattern, is_symmetric = _parsed(name, text)
    if rows != columns:
        raise ValueError(
            f"{name} is a Matrix Market file of the shape {rows}x{columns}, and the adjacency "
            "matrix of a digraph is square"
        )
    check_size("the number of nodes", rows, MAX_CELLS)
    if is_symmetric:
        warn(f"{name} holds a symmetric matrix, so each of its edges counts as two opposite arcs")
    if capacities is None and not is_pattern:
        cause = f"the entries of {name} count as capacities. If they are, pass "
        warn(cause, Option("capacities", True), "; if not, ", Option("capacities", False))
    if len(cells := _cells(entries)) < len(entries):
        warn(f"{name} repeats a cell. Its entries add up to one arc, and make no parallel ones")
    digraph = LabelledArcs(nodes=list(range(1, rows + 1)))
    for (tail, head), value in cells.items():
        if value:
            digraph.add(tail, head, None if is_pattern else value)
    return digraph


def _parsed(name: str, text: str) -> MarketMatrix:
    sheet = numbered_lines(name, text)
    banner, *rows = dropwhile(lambda row: not _BANNER.match(row.fields[0]), sheet.rows)
    words = [word.lower() for word in banner.fields[1:]]
    if len(words) != 4 or words[0] != "matrix" or words[1] not in ("coordinate", "array"):
        raise sheet.error(banner, "this is not the banner of a Matrix Market matrix")
    _, layout, field, symmetry = words
    if field not in _FIELDS or symmetry not in ("general", "symmetric"):
        cause = f"a {field}, {symmetry} Matrix Market matrix cannot hold counts or capacities"
        raise sheet.error(banner, cause)
    sizes, *rows = [row for row in rows if not row.fields[0].startswith("%")] or [banner]
    height, width, *declared = sheet.integers(sizes, 3 if layout == "coordinate" else 2)
    is_pattern, is_symmetric = field == "pattern", symmetry == "symmetric"
    if min(height, width) < 1 or (is_symmetric and height != width):
        raise sheet.error(sizes, f"a {symmetry} matrix cannot have the shape {height}x{width}")
    if layout == "array":
        declared = [height * (height + 1) // 2 if is_symmetric else height * width]
    if [len(rows)] != declared:
        raise sheet.error(sizes, f"this promises {declared[0]} entries, and {len(rows)} follow")
    if layout == "array":
        cells = ((i, j) for j in range(width) for i in range(j if is_symmetric else 0, height))
        values = (sheet.integers(row, 1)[0] for row in rows)
        entries = [Entry(i + 1, j + 1, x) for (i, j), x in zip(cells, values, strict=True)]
    else:
        entries = list(_listed(sheet, rows, (height, width), is_pattern))
    if is_symmetric:
        entries += [Entry(j, i, value) for i, j, value in entries if i != j]
    return MarketMatrix((height, width), entries, is_pattern, is_symmetric)


def _listed(
    sheet: Sheet, rows: list[Row], shape: tuple[int, int], is_pattern: bool
) -> Iterator[Entry]:
    for row in rows:
        entry = Entry._make([*sheet.integers(row, 2), 1] if is_pattern else sheet.integers(row, 3))
        if not (1 <= entry.row <= shape[0] and 1 <= entry.column <= shape[1]):
            raise sheet.error(row, f"this entry lies outside the {shape[0]}x{shape[1]} matrix")
        yield entry
