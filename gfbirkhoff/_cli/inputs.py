"""Builds the polytope that the command's arguments describe."""

from __future__ import annotations

import math
import os
import re
import sys
import unicodedata
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from io import BytesIO
from itertools import chain
from typing import Any, TypeVar

import sympy

from .._inputs.files.formats import content_of
from .._inputs.files.grid import Named
from .._inputs.files.labels import warn_of_order
from .._inputs.files.matrices import bounds_in
from .._inputs.files.numerals import is_numeral, label_of, whole_number
from .._inputs.files.readers import margins, named_mask, named_table, read_arcs, read_mask
from .._inputs.files.sources import Options, table_sheet
from .._polytopes.constructors import birkhoff, cry, face, flow, transportation
from .._polytopes.polyhedra import polyhedron
from .._polytopes.polyhedron import Polyhedron
from .._polytopes.polytope import Polytope
from .._polytopes.systems import (
    bounded_set,
    described_in,
    magic,
    polyhedron_of,
    polytope,
    symmetric,
)
from .formula import parse_relations

T = TypeVar("T")

# The flags that each name a polytope.
KINDS = "cry", "magic", "symmetric", "polytope", "rows", "table", "flow"
# Each of the first flags has a meaning only beside one of the second.
_NEEDS = {
    ("netflow", "capacities"): ("flow",),
    ("by", "count"): ("table",),
    ("vertices",): ("polytope",),
    ("lower", "upper"): ("rows", "table", "flow"),
}


def integer(text: str) -> int:
    if "," not in text:
        with suppress(ValueError):
            return whole_number(text.strip())
    raise ArgumentTypeError(f"{text.strip()!r} is not a whole number")


def seconds(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither a number of seconds nor none") from None


def polytope_of(args: Namespace, may_be_unbounded: bool = False) -> Polytope | Polyhedron:
    if (args.rows is None) != (args.columns is None):
        raise ValueError("--rows and --columns go together")
    for flags, needed in _NEEDS.items():
        for flag in (flag for flag in flags if getattr(args, flag) is not None):
            if all(getattr(args, other) is None for other in needed):
                raise ValueError(f"--{flag} goes together with --{' or --'.join(needed)}")
    given = ["N"] * (args.n is not None)
    given += [f"--{flag}" for flag in KINDS if getattr(args, flag) is not None]
    if args.mask is not None and given not in (["--rows"], ["--table"]):
        given.append("--mask")
    relations = [each for text in args.where for each in parse_relations(text, any_name=not given)]
    if relations and not given:
        if args.zero:
            raise ValueError("--zero needs a polytope: with --where alone, write --where 'x = 0'")
        names = sorted(sympy.Tuple(*relations).free_symbols, key=_in_natural_order)
        whole = polyhedron(relations, names)
        return whole if may_be_unbounded and not whole._is_bounded else polytope(relations, names)
    if len(given) != 1:
        raise ValueError(
            "give one polytope: N, --cry, --magic, --symmetric, --polytope, --mask, --rows with "
            "--columns, --table, --flow or --where"
            + (f", not {' and '.join(given)}" if given else "")
        )
    if args.polytope is None:
        found = _whole(args)
    else:
        described = described_in(_source(args.polytope), args.vertices)
        zeros = [k for text in args.zero for k in integers(text, "--zero")]
        # A cone whose grading is its height stands for a polytope, as `export` writes one.
        is_section = (
            described.has_height and args.command != "basis" and not getattr(args, "grading", None)
        )
        if (
            may_be_unbounded
            and not is_section
            and not (whole := polyhedron_of(described))._is_bounded
        ):
            if zeros:
                raise ValueError(
                    "--zero needs a polytope: for an unbounded set, write --where 'x_0 = 0'"
                )
            return whole.where(relations) if relations else whole
        found = bounded_set(described).face(zeros)
    if args.flow is not None:
        found = found.face([k for text in args.zero for k in integers(text, "--zero")])
    elif args.zero and args.polytope is None:
        found = found.face([integers(text.strip("()"), "--zero") for text in args.zero])
    return found.where(relations) if relations else found


def _in_natural_order(symbol: sympy.Symbol) -> list[Any]:
    """So x2 comes before x10."""
    pieces = re.split(r"(\d{1,18})", symbol.name)
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)]


def _whole(args: Namespace) -> Polytope:
    if args.n is not None:
        if os.path.isfile(args.n) and not args.n.isdecimal():
            raise ValueError(
                f"say what the file {args.n} holds, with --mask, --table, --flow or --polytope"
            )
        return birkhoff(_integer(args.n, "N"))
    for flag, family in {"cry": cry, "magic": magic, "symmetric": symmetric}.items():
        if getattr(args, flag) is not None:
            return family(getattr(args, flag))
    if args.flow is not None:
        arcs = _read(read_arcs, _source(args.flow), args, capacities=args.capacities)
        netflow = None if args.netflow is None else _netflow(args.netflow)
        return flow(arcs, netflow, **_bounds(args, None))
    if args.table is not None:
        table = _table(args)
        mask = None if args.mask is None else _beside(table, _second_mask(args), "--mask")
        return transportation(*margins(table.matrix, totals=False), mask, **_bounds(args, table))
    mask = None if args.mask is None else _read(read_mask, _source(args.mask), args)
    if args.rows is None:
        assert mask is not None
        return face(mask)
    sides = integers(args.rows, "--rows"), integers(args.columns, "--columns")
    return transportation(*sides, mask, **_bounds(args, Named((tuple(sides[1]),), [], [])))


def _table(args: Namespace) -> Named:
    """Columns have numbers only where they are said to have no names."""

    def column(text: str) -> str | int:
        return _integer(text, "--by and --count") if args.header is False else text

    by = None if args.by is None else list(map(column, args.by.split(",")))
    count = None if args.count is None else column(args.count)
    options = {"by": by, "count": count, "totals": args.totals, "thousands": args.thousands}
    return _read(named_table, _source(args.table), args, **options)


def _bounds(args: Namespace, table: Named | None) -> dict[str, Any]:
    """A flow has no table."""
    texts = {"lower": args.lower, "upper": args.upper}
    return {key: _bound(text, f"--{key}", table) for key, text in texts.items() if text is not None}


def _bound(text: str, flag: str, table: Named | None) -> Any:
    items = [item.lower() for item in _items(text, flag)]
    if not all(is_numeral(item) or item in ("inf", "") for item in items):
        bounds = bounds_in(table_sheet(_source(text), Options(), of_names=False))
        return _beside(table, bounds, flag) if table else list(chain(*bounds.matrix))
    numbers = [math.inf if item == "inf" else _integer(item, flag) for item in items]
    if len(numbers) == 1 or table is None:
        return numbers[0] if len(numbers) == 1 else numbers
    width = len(table.matrix[0])
    return [numbers[k : k + width] for k in range(0, len(numbers), width)]


def _beside(table: Named, other: Named, flag: str) -> Any:
    warn_of_order((table.rows, table.columns), (other.rows, other.columns), flag)
    return other.matrix


def _second_mask(args: Namespace) -> Named:
    """The options for files speak of the table, and of its mask only if that needs them."""
    source = _source(args.mask)
    try:
        return named_mask(copy(source))
    except ValueError:
        return _read(named_mask, source, args)


def _source(path: str) -> str | BytesIO:
    return BytesIO(content_of(sys.stdin.buffer, "the input")) if path == "-" else path


def _read(reader: Callable[..., T], source: str | BytesIO, args: Namespace, **more: Any) -> T:
    delimiter = "\t" if args.delimiter in (r"\t", "tab") else args.delimiter
    return reader(
        source,
        header=args.header,
        labels=args.labels,
        delimiter=delimiter,
        encoding=args.encoding,
        **more,
    )


def _integer(text: str, name: str) -> int:
    try:
        return integer(text)
    except ArgumentTypeError as error:
        raise ValueError(f"in {name}, {error}") from None


def _items(text: str, name: str) -> list[str]:
    items = re.split(r"\s*[,;]\s*|\s+", text.strip())
    if any(re.fullmatch(r"0\d\d", item) for item in items):
        raise ValueError(f"in {name}, commas separate the numbers: write 1000, not 1,000")
    return items


def integers(text: str, name: str) -> list[int]:
    return [_integer(item, name) for item in _items(text, name)]


def _netflow(text: str) -> list[int] | dict[int | str, int]:
    if "=" not in text:
        return integers(text, "--netflow")
    netflow: dict[int | str, int] = {}
    for item in text.split(","):
        name, _, value = item.rpartition("=")
        label = label_of(unicodedata.normalize("NFC", name).strip())
        if label == "" or label in netflow:
            raise ValueError(
                f"--netflow must name each node once, as in a=2,b=-2, and has {item!r}"
            )
        netflow[label] = _integer(value, "--netflow")
    return netflow
