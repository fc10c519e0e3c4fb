"""Opens whatever a reader is given: a path, an open file, a frame, a matrix or a graph."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from ..._runtime.limits import MAX_FILE_LINES, check_size
from .. import foreign
from ..digraph import LabelledArcs
from ..graph_objects import arc_frame, digraph_of, graph_behind
from . import formats, matrix_market, networks
from .decoding import text_of
from .records import sheet_in
from .sheet import Sheet
from .structured import from_frame, from_values


class Options(NamedTuple):
    encoding: str | None = None
    delimiter: str | None = None


class _File(NamedTuple):
    name: str
    text: str
    # Whether its code page is only a guess.
    is_guess: bool
    format: str | None


def table_sheet(source: Any, options: Options, *, of_names: bool) -> Sheet:
    """Return the rows of a table. `of_names` says that any field may be a name, even a number."""
    if not is_file(source):
        return _object_sheet(foreign.column_of(source) or source, "a data frame or a matrix")
    file = opened(source, options)
    if file.format == formats.MATRIX_MARKET:
        return matrix_market.matrix_sheet(file.name, file.text)
    kind = file.format
    if kind is None and networks.node_link_digraph(file.name, file.text):
        kind = "node-link JSON"
    if kind is not None:
        raise ValueError(f"{file.name} is a network in {kind}, and no table: read it as arcs")
    return sheet_in(file.name, file.text, options.delimiter, file.is_guess, of_names=of_names)


def arcs_source(source: Any, options: Options, capacities: bool | None) -> LabelledArcs | Sheet:
    """Return the digraph, if the source says what it means, and else its rows."""
    if not is_file(source):
        is_adjacency = foreign.is_sparse(source) and source.shape[0] == source.shape[-1]
        if is_adjacency or foreign.is_graph(source) or graph_behind(source) is not None:
            return digraph_of(source, capacities)
        return _object_sheet(arc_frame(source) or source, "a data frame or a NetworkX graph")
    name, text, is_guess, kind = opened(source, options)
    if kind == formats.MATRIX_MARKET:
        return matrix_market.adjacency_digraph(name, text, capacities)
    readers = {
        formats.DIMACS: networks.dimacs_digraph,
        formats.GRAPHML: networks.graphml_digraph,
        formats.GML: networks.gml_digraph,
    }
    digraph = (
        readers[kind](name, text) if kind else networks.node_link_digraph(name, text, capacities)
    )
    return digraph or sheet_in(name, text, options.delimiter, is_guess, of_names=True)


def is_file(source: Any) -> bool:
    # A frame answers to the name of each of its columns.
    is_open = hasattr(type(source), "read") or (hasattr(source, "read") and callable(source.read))
    return isinstance(source, str | os.PathLike) or is_open


def opened(source: Any, options: Options) -> _File:
    name = str(source if isinstance(source, str | os.PathLike) else _name_of(source))
    text, is_guess = text_of(source, name, options.encoding)
    check_size(f"the number of lines in {name}", text.count("\n"), MAX_FILE_LINES)
    return _File(name, text, is_guess, formats.format_of(text, name))


def _name_of(file: Any) -> Any:
    return getattr(file, "name", "the file")


def _object_sheet(source: Any, wanted: str) -> Sheet:
    frame = source if isinstance(source, foreign.Frame) else foreign.frame_of(source)
    if frame is not None:
        sheet = from_frame(frame)
    elif (rows := foreign.array_rows(source)) is not None:
        sheet = from_values("the matrix", rows)
    else:
        foreign.check_known(source, "source")
        raise TypeError(
            f"source must be a path, an open file, {wanted}, not {type(source).__name__}"
        )
    if not sheet.rows:
        raise ValueError(f"{sheet.name} holds no data")
    return sheet
