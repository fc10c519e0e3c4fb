"""Names for what the public functions take, so that an editor can say what to pass.

They describe the usual arguments. `arguments.py` does the checking, and takes a little more.
"""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import IO, Any, Protocol, TypeAlias, TypeVar

import symengine
import sympy

T = TypeVar("T")


class ArrayLike(Protocol):
    """A NumPy array, a SymPy matrix, a sparse matrix, a data frame or a series."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class Digraph(Protocol):
    """A NetworkX ``DiGraph`` or ``MultiDiGraph``."""

    def is_directed(self) -> bool: ...


class RandomGenerator(Protocol):
    """A NumPy ``Generator``."""

    @property
    def bit_generator(self) -> object: ...


SymbolLike: TypeAlias = sympy.Symbol | symengine.Symbol
ExpressionLike: TypeAlias = sympy.Expr | sympy.Poly | symengine.Expr | Fraction | complex
# The dilation t: a non-negative integer, or an expression in symbols.
Dilation: TypeAlias = int | sympy.Expr | symengine.Expr

# A cell (i, j) of a table, the number of an arc or of a coordinate, or its variable.
Cell: TypeAlias = Sequence[int] | int | sympy.Symbol
Cells: TypeAlias = Iterable[Cell]
VectorLike: TypeAlias = Sequence[T] | ArrayLike
Matrix: TypeAlias = Sequence[Sequence[T]] | ArrayLike
# An entry for each cell or arc: shaped like a lattice point, or a mapping that may leave some out.
PerCell: TypeAlias = Sequence[Sequence[T]] | Sequence[T] | ArrayLike | Mapping[Any, T]
# The rows of a table, or the amounts on the arcs of a flow.
Point: TypeAlias = tuple[tuple[int, ...], ...] | tuple[int, ...]
# The same for a vertex, whose coordinates may be fractions.
RationalPoint: TypeAlias = tuple[Any, ...]
RationalLike: TypeAlias = int | Fraction | sympy.Rational
# A sympy.Eq, a <= or a >=, or any collection of those.
Relations: TypeAlias = sympy.Basic | symengine.Basic | bool | Iterable[Any]
# Symbols or entries such as x[0]: one of them, a sequence or a matrix.
Unknowns: TypeAlias = sympy.Expr | symengine.Symbol | sympy.MatrixBase | Iterable[Any]

# Rows of 0 and 1, each of which may be a string.
Mask: TypeAlias = Sequence[str] | Matrix[int]
# One bound for all, or one for each. None and infinity mean no bound.
Bounds: TypeAlias = float | PerCell[float | None] | None
# Pairs of a tail and a head, each perhaps followed by a capacity.
Arcs: TypeAlias = Iterable[Sequence[Hashable]] | ArrayLike | Digraph
Netflow: TypeAlias = VectorLike[int] | Mapping[Any, int]

File: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]
# A file, a data frame or a matrix, and for arcs a graph too.
Source: TypeAlias = File | ArrayLike | Digraph
# A column of a file, by its name or its number.
Column: TypeAlias = str | int

# A symbol or its name; `variables`; a mapping; or pairs.
Substitution: TypeAlias = (
    ExpressionLike
    | str
    | sympy.MatrixBase
    | Mapping[Any, ExpressionLike]
    | Iterable[tuple[Any, ExpressionLike]]
)
# Points or directions, which are all vectors or all matrices.
Points: TypeAlias = (
    Iterable[VectorLike[RationalLike]] | Iterable[Matrix[RationalLike]] | sympy.Polygon
)
