"""Reads points with rational coordinates, each a vector or a matrix."""

from __future__ import annotations

from collections.abc import Iterable, Set
from fractions import Fraction
from typing import Any

import sympy

from .._geometry.network import Layout
from . import arguments, foreign


def rational_points(
    value: Any, name: str = "points", noun: str = "point"
) -> tuple[tuple[int, ...], list[list[Fraction | int]]]:
    """Return the shape that some points share, and the coordinates of each. With none it is ()."""
    if isinstance(value, sympy.Polygon | sympy.Segment):
        value = value.vertices if isinstance(value, sympy.Polygon) else value.points
    if foreign.frame_of(value) or foreign.array_rows(value):
        given = arguments.rows_of(value, name)
    else:
        given = list(value) if isinstance(value, Set) else arguments.sequence(value, name)
    shapes, points = [], []
    for k, point in enumerate(given):
        if isinstance(point, sympy.Rel):
            raise TypeError(
                f"{noun} {k} must be a sequence. For relations, use gfb.polytope or gfb.polyhedron"
            )
        shape, entries = _shaped(point, f"{noun} {k}")
        shapes.append(shape)
        if shape != shapes[0]:
            raise ValueError(f"{noun} {k} has the shape {shape}, and {noun} 0 has {shapes[0]}")
        points.append([_coordinate(entry, noun, k) for entry in entries])
    if points and not points[0]:
        raise ValueError(f"{name} must hold a {noun}, with at least one coordinate")
    return shapes[0] if shapes else (), points


def _coordinate(entry: Any, noun: str, point: int) -> Fraction | int:
    """Return an integer as an ``int``, with which all later arithmetic is far quicker."""
    if type(entry) is int:
        return entry
    number = arguments.rational(entry, f"a coordinate of {noun} {point}")
    return number if number.denominator > 1 else number.numerator


def rational_point(layout: Layout, value: Any, name: str = "point") -> list[Fraction]:
    """Return the coordinates of one point. In a mapping, those that are left out are 0."""
    given = arguments.assignment(layout, value, name, _exact_entry)
    return [given.get(k, Fraction(0)) for k in range(layout.size)]


def rational_matrix(value: Any, name: str) -> list[list[Fraction]]:
    rows = arguments.matrix(value, name)
    return [[arguments.rational(entry, f"an entry of {name}") for entry in row] for row in rows]


def _exact_entry(value: Any, name: str) -> Fraction:
    if arguments.is_float(value):
        raise ValueError(
            f"{name} is the float {float(value)}, and rounding can move a point into a polytope or "
            "out of it: use integers, or fractions such as sympy.Rational(1, 3)"
        )
    return arguments.rational(value, name)


def _shaped(point: Any, name: str) -> tuple[tuple[int, ...], list[Any]]:
    """Return the shape and the entries of a vector or a matrix. A SymPy column is a vector."""
    is_symbolic = foreign.is_symbolic_matrix(point)
    entries = (
        arguments.rows_of(point, name)
        if is_symbolic and 1 not in point.shape
        else arguments.sequence(point, name)
    )
    if not (entries and isinstance(entries[0], Iterable) and not isinstance(entries[0], str)):
        return (len(entries),), entries
    rows = arguments.matrix(entries, name)
    return (len(rows), len(rows[0])), [entry for row in rows for entry in row]
