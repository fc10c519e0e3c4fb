"""Reads JSON, a data frame or nested lists as a sheet."""

from __future__ import annotations

import json
from typing import Any

from ..._runtime.limits import MAX_FILE_LINES, check_size
from ..foreign import Frame
from .sheet import Row, Sheet, cleaned

_JSON_KEYS = ("mask", "table", "arcs", "edges", "data")


def from_frame(frame: Frame) -> Sheet:
    # Every missing value is spelt as pandas prints the commonest one.
    rows = [["nan" if entry is None else entry for entry in row] for row in frame.rows]
    sheet = from_values("the data frame", rows)
    sheet.column_names = list(map(label_text, frame.columns))
    sheet.row_names = list(map(label_text, frame.index or range(len(rows))))
    return sheet


def label_text(label: Any) -> str:
    """With several levels, pandas names its totals ("All", "")."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join("nan" if part is None else str(part) for part in parts).strip()


def from_json(name: str, text: str) -> Sheet:
    check_size(f"the number of rows in {name}", text.count("[") + text.count("{"), MAX_FILE_LINES)
    try:
        # Numbers stay text, to be checked like those of any other file.
        content = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        hint = "" if "," in text else ". If NumPy printed it, write it with numpy.savetxt"
        if error.msg == "Extra data":
            hint = ". A file holds one table, so give each point or sample its own"
        raise ValueError(
            f"{name}, line {error.lineno}: this is not valid JSON: {error.msg}{hint}"
        ) from None
    except RecursionError:
        raise ValueError(f"{name} is nested too deeply for a list of rows") from None
    columns, index = [], []
    if isinstance(content, dict) and content.get("format") == "gfbirkhoff-result":
        content = _only_point(name, content.get("points"))
    if isinstance(content, dict):
        keys = [key for key in _JSON_KEYS if key in content] or list(content)
        if len(keys) != 1:
            raise ValueError(
                f"{name} must hold a list of rows, alone or under one of the keys "
                f"{', '.join(_JSON_KEYS)}. From pandas, write it with orient='split'"
            )
        if keys == ["data"]:
            columns, index = content.get("columns", []), content.get("index", [])
        content = content[keys[0]]
    if not all(isinstance(part, list) for part in (content, columns, index)):
        raise ValueError(f"{name} must hold a list of rows")
    if content and all(isinstance(row, dict) for row in content):
        columns = list(dict.fromkeys(key for row in content for key in row))
        content = [[row.get(key) for key in columns] for row in content]
    sheet = from_values(name, [row if isinstance(row, list) else [row] for row in content])
    sheet.column_names, sheet.row_names = list(map(str, columns)), list(map(str, index))
    return sheet


def _only_point(name: str, points: Any) -> Any:
    if not isinstance(points, list) or len(points) != 1:
        raise ValueError(f"{name} is a result of gfbirkhoff, which must hold a single point")
    return points[0]


def from_values(name: str, rows: list[list[Any]]) -> Sheet:
    def spelled(value: Any) -> str:
        return "" if value is None else cleaned(str(value))

    return Sheet(
        name, [Row(k, list(map(spelled, row))) for k, row in enumerate(rows, 1)], structured=True
    )
