"""The one way in for the objects of other libraries: frames, series, matrices and graphs.

Each is known by its public interface, so that none of those libraries is imported. It comes out as
plain lists, with its labels beside them. Every mark of a missing value comes out as None.
"""

from __future__ import annotations

import numbers
from collections.abc import Hashable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

import symengine
import sympy

from .._runtime.limits import MAX_CELLS, check_size

# For a library that we do not read, how its objects become ones that we do.
_ADVICE = {
    "igraph": "pass its to_networkx()",
    "graph_tool": "pass its get_edges(), or a NetworkX graph",
    "rustworkx": "pass its edge_list() as a list, or a NetworkX graph",
    "pyarrow": "pass its to_pandas()",
    "polars": "pass a DataFrame or a Series, as collect() gives",
    "dask": "pass its compute()",
    "xarray": "pass its to_pandas()",
}


@dataclass(frozen=True)
class Frame:
    """The rows of a data frame, or of a series as a frame of one column."""

    columns: list[Any]
    rows: list[list[Any]]
    # The name of each level of the index, or None, and each row's labels on those levels.
    levels: list[Any] = field(default_factory=list)
    index: list[tuple[Any, ...]] = field(default_factory=list)

    def with_levels(self, numbers: list[int]) -> Frame:
        """Return the frame with these levels of its index as its last columns."""
        rows = zip(self.rows, self.index, strict=True) if numbers else ()
        return Frame(
            self.columns + [self.levels[k] for k in numbers],
            [row + [labels[k] for k in numbers] for row, labels in rows] if numbers else self.rows,
        )


class Labelled(NamedTuple):
    """Values with their labels. A label is a tuple where the index has several levels."""

    labels: list[Hashable]
    values: list[Any]
    # The name of each level, or None.
    levels: list[Any]

    @property
    def is_numbered(self) -> bool:
        """Whether the labels are 0, 1, 2, ..., as they are when nobody has given any."""
        return self.labels == list(range(len(self.labels)))

    def as_mapping(self, name: str) -> dict[Hashable, Any]:
        mapping = dict(zip(self.labels, self.values, strict=True))
        if len(mapping) < len(self.labels):
            twice = next(label for label in mapping if self.labels.count(label) > 1)
            raise ValueError(f"the index of {name} holds {twice} twice: give each label one value")
        return mapping


def is_missing(value: Any) -> bool:
    """Tell whether this is None, a NaN of any kind, or the NA or NaT of pandas or NumPy."""
    if type(value) in (int, str):
        return False
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    may_be_nan = isinstance(value, numbers.Real | Decimal) or type(value).__name__ == "datetime64"
    return may_be_nan and bool(value != value)


def is_sparse(value: Any) -> bool:
    return hasattr(value, "toarray") and hasattr(value, "nnz")


def is_graph(value: Any) -> bool:
    """Tell whether this has the interface of a NetworkX graph."""
    return all(hasattr(value, name) for name in ("is_directed", "nodes", "edges"))


def is_symbolic_matrix(value: Any) -> bool:
    return isinstance(value, sympy.MatrixBase | symengine.MatrixBase)


def frame_of(value: Any) -> Frame | None:
    """Return a data frame of pandas or polars, and None for anything else."""
    if _is_of_pandas(value, dimensions=2):
        rows = _with_none(value.to_numpy(dtype=object).tolist())
        return Frame(list(value.columns), rows, *_index_of(value))
    if hasattr(value, "iter_rows") and hasattr(value, "columns"):
        return Frame(list(value.columns), _with_none(value.iter_rows()))
    return None


def column_of(value: Any) -> Frame | None:
    """Return a series of pandas as a frame of one column, and None for anything else."""
    if not _is_of_pandas(value, dimensions=1):
        return None
    return Frame([value.name], _with_none([entry] for entry in value.tolist()), *_index_of(value))


def series_of(value: Any) -> Labelled | None:
    """Return a series of pandas, and None for anything else. That of polars has no labels."""
    return None if (column := column_of(value)) is None else as_series(column)


def as_series(column: Frame) -> Labelled:
    labels = [labels if len(labels) > 1 else labels[0] for labels in column.index]
    return Labelled(labels, [entry for (entry,) in column.rows], column.levels)


def array_rows(value: Any) -> list[list[Any]] | None:
    """Return the rows of an array, or of a sparse or symbolic matrix, and else None."""
    if is_sparse(value) and len(value.shape) == 2:
        check_size("the number of cells", value.shape[0] * value.shape[1], MAX_CELLS)
        value = value.toarray()
    is_array = getattr(value, "ndim", None) == 2 and hasattr(value, "tolist")
    return value.tolist() if is_array or is_symbolic_matrix(value) else None


def check_known(value: Any, name: str) -> None:
    """Refuse a graph, or an object of a library that we do not read, in the place of numbers."""
    library = _library_of(value)
    if is_graph(value):
        advice = "for a matrix, pass networkx.to_numpy_array of it, and for its flows, call flow"
    elif library in _ADVICE and not _is_plain_sequence(value):
        advice = _ADVICE[library]
    else:
        return
    raise TypeError(f"{name} cannot be the {type(value).__name__} of {library}: {advice}")


def _is_plain_sequence(value: Any) -> bool:
    """A series of polars, a one-dimensional array, or a list of edges yields its entries."""
    is_flat = len(getattr(value, "shape", ())) < 2 and not hasattr(type(value), "columns")
    return is_flat and hasattr(value, "__len__") and hasattr(value, "__iter__")


def _is_of_pandas(value: Any, dimensions: int) -> bool:
    """Dask's frames have the same interface, but hold no data yet."""
    is_alike = hasattr(value, "iloc") and getattr(value, "ndim", None) == dimensions
    return is_alike and _library_of(value) not in _ADVICE


def _library_of(value: Any) -> str:
    return type(value).__module__.partition(".")[0].removesuffix("_expr")


def _index_of(value: Any) -> tuple[list[Any], list[tuple[Any, ...]]]:
    # An index of one level may hold pairs too, if it was made from the keys of a dictionary.
    labels = (label if isinstance(label, tuple) else (label,) for label in value.index.tolist())
    index = list(map(tuple, _with_none(labels)))
    names = list(value.index.names)
    depth = max(map(len, index), default=len(names))
    return names if len(names) == depth else [None] * depth, index


def _with_none(rows: Any) -> list[list[Any]]:
    return [[None if is_missing(entry) else entry for entry in row] for row in rows]
