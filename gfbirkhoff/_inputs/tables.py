"""Reads what stands beside a table's margins: its mask and its bounds, with their labels."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sized
from typing import Any

from .._geometry.network import Layout
from .._runtime.limits import MAX_CELLS, check_size
from .._runtime.messages import shown
from . import arguments, foreign
from .files.labels import labels_of, warn_of_order
from .files.matrices import bounds_in
from .files.readers import has_label_columns, named_mask, read_mask
from .files.sources import Options, table_sheet


def beside_margins(rows: Any, columns: Any, **matrices: Any) -> list[Any]:
    """Return the mask and the bounds in forms that go by the numbers of the cells.

    A series names its cells: by the margins' labels if they have any, and else by numbers. A frame
    goes by its positions, and gets a warning if its labels stand in another order.
    """
    margins = [foreign.series_of(side) for side in (rows, columns)]
    labels = [next(iter(labels_of(side)), []) for side in (rows, columns)]
    found = []
    for name, value in matrices.items():
        if (cells := _named_cells(value, name, columns)) is not None:
            value = {_cell(key, margins, name): x for key, x in cells.items()}
            if name == "mask":
                shape = (len(arguments.sequence(side, "a margin")) for side in (rows, columns))
                value = _dense(value, *shape)
        elif has_label_columns(value):
            if name == "mask":
                named = named_mask(value)
            else:
                named = bounds_in(table_sheet(value, Options(), of_names=False))
            warn_of_order(labels, (named.rows, named.columns), name)
            value = named.matrix
        else:
            warn_of_order(labels, labels_of(value), name)
        found.append(value)
    return found


def _named_cells(value: Any, name: str, columns: Any) -> Mapping[Any, Any] | None:
    """Return the entries of a series, a column or a dictionary that names its cells by labels."""
    if isinstance(value, Mapping):
        cells = list(value.keys())  # A sparse matrix of keys iterates over its rows.
        # A dictionary's integers are the numbers of rows and columns.
        is_named = _are_cells(cells) and any(isinstance(k, str) for cell in cells for k in cell)
        return value if is_named else None
    series, frame = foreign.series_of(value), foreign.frame_of(value)
    # Beside a table of one column, a frame of one is a matrix.
    is_column = frame is not None and len(frame.columns) == 1
    if frame is not None and is_column and not (isinstance(columns, Sized) and len(columns) == 1):
        series = foreign.as_series(frame)
    return series.as_mapping(name) if series and _are_cells(series.labels) else None


def _are_cells(labels: list[Any]) -> bool:
    return bool(labels) and all(isinstance(label, tuple) and len(label) == 2 for label in labels)


def _cell(key: Any, margins: list[foreign.Labelled | None], name: str) -> tuple[Hashable, ...]:
    """Return the numbers of the row and the column that a pair of labels names."""
    cell = []
    for label, side, what in zip(key, margins, ("rows", "columns"), strict=True):
        if side is None or side.is_numbered:
            if isinstance(label, str):
                raise ValueError(
                    f"{name} names the cell {shown(key)}, and {what} has no labels: pass the "
                    "margins as series"
                )
            cell.append(label)
        elif side.labels.count(label) == 1:
            cell.append(side.labels.index(label))
        else:
            raise ValueError(f"{name} names {shown(label)}, which must be in {what} just once")
    return tuple(cell)


def _dense(bits: dict[Any, Any], rows: int, columns: int) -> list[list[Any]]:
    """A cell that a mask leaves out is not allowed."""
    check_size("the number of cells", rows * columns, MAX_CELLS)
    matrix: list[list[Any]] = [[0] * columns for _ in range(rows)]
    for cell, bit in bits.items():
        i, j = divmod(arguments.coordinate(Layout((rows, columns)), cell, "mask"), columns)
        matrix[i][j] = bit
    return matrix


def mask_cells(mask: Any) -> tuple[tuple[int, int], list[int]]:
    """Return the shape, and the allowed coordinates."""
    if has_label_columns(mask):
        mask = read_mask(mask)
    shape: tuple[Any, ...] = getattr(mask, "shape", ())
    # A frame of Dask's does not know its length.
    if len(shape) == 2 and isinstance(shape[0], int):
        check_size("the number of cells", shape[0] * shape[1], MAX_CELLS)
    rows = arguments.matrix(mask, "mask", _mask_row)
    if not rows or not rows[0]:
        raise ValueError("mask must not be empty")
    width = len(rows[0])
    check_size("the number of cells", len(rows) * width, MAX_CELLS)
    return (len(rows), width), [
        i * width + j for i, row in enumerate(rows) for j, bit in enumerate(row) if bit
    ]


def _mask_row(row: Any, name: str) -> list[Any]:
    if isinstance(row, str):
        entries = [{"0": 0, "1": 1}.get(character, character) for character in row]
    else:
        entries = arguments.sequence(row, name)
    for j, entry in enumerate(entries):
        if (type(entry) in (int, bool, float) and entry in (0, 1)) or arguments.is_boolean(entry):
            continue
        if isinstance(row, str) or arguments.datum(entry, f"entry {j} in {name}") not in (0, 1):
            raise ValueError(
                f"mask must hold only 0 and 1, and entry {j} in {name} is {shown(entry)}"
            )
        entries[j] = int(entry)
    return entries
