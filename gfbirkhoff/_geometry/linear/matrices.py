"""Small operations on integer matrices, which are FLINT's or lists of rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpz_mat

IntegerVector = tuple[int, ...]


def matrix_of(rows: Sequence[Sequence[int]], width: int) -> Any:
    """Return FLINT's matrix, which has this width even if there is no row."""
    return fmpz_mat(len(rows), width, [entry for row in rows for entry in row])


def integer_rows(matrix: Any) -> list[list[int]]:
    return [list(map(int, row)) for row in matrix.tolist()]


def identity(size: int) -> Any:
    matrix = fmpz_mat(size, size)
    for k in range(size):
        matrix[k, k] = 1
    return matrix


def independent(vectors: Sequence[Sequence[int]]) -> list[int]:
    """Return the places of the earliest vectors that span the same space as all."""
    echelon, _, rank = fmpz_mat([list(vector) for vector in vectors]).transpose().rref()
    return [next(j for j in range(i, len(vectors)) if echelon[i, j]) for i in range(rank)]


def primitive_vectors(vectors: Iterable[Sequence[Any]]) -> list[IntegerVector]:
    """Divide each by the common factor of its entries."""
    found = []
    for vector in (tuple(map(int, each)) for each in vectors):
        divisor = math.gcd(*vector)
        found.append(tuple(entry // divisor for entry in vector) if divisor > 1 else vector)
    return found
