"""Coordinates on the lattice of an affine hull, which need no tableau.

A point x of the dilation tP is the vector (t, x). Those with integer entries form a lattice of the
rank d + 1. In the basis here, the first coordinate is the *degree* t/stride.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpz_mat

from ..form import Form
from .congruences import solutions
from .matrices import integer_rows
from .tableau import as_row


class Chart:
    def __init__(self, width: int, equations: Sequence[Form]) -> None:
        """The equations must have a solution."""
        entries = [entry for form in equations for entry in as_row(form, width)[::-1]]
        echelon, scale, rank = fmpz_mat(len(equations), width + 1, entries).rref()
        rows = [list(map(int, row[::-1])) for row in echelon.tolist()[:rank]]
        # Each equation gives its last coordinate from the free ones, of which t is the first.
        solved = {max(k for k, entry in enumerate(row) if entry): row for row in rows}
        self._free = [k for k in range(width + 1) if k not in solved]
        scale = int(scale) if rank else 1
        numerators = [
            [-solved[k][j] if k in solved else scale * (j == k) for j in self._free]
            for k in range(width + 1)
        ]
        basis = solutions((numerators[k] for k in solved), abs(scale), len(self._free))
        self._basis, self.stride = fmpz_mat(basis), basis[0][0]
        # Its rows are the basis as vectors (t, x), and have the echelon form.
        self.embedding = self._basis * fmpz_mat(numerators).transpose() / scale
        self._width = width

    def forms(self, forms: Sequence[Form]) -> list[list[int]]:
        rows = fmpz_mat([as_row(form, self._width) for form in forms])
        return integer_rows(rows * self.embedding.transpose())

    def rays(self, vectors: Sequence[Sequence[int]]) -> list[list[int]]:
        """Return positive multiples of some vectors (t, x), in the lattice's coordinates."""
        free = fmpz_mat([[vector[k] for k in self._free] for vector in vectors])
        return integer_rows(free * self._basis.inv().numer_denom()[0])

    def vectors(self, points: Sequence[Sequence[int]]) -> list[list[int]]:
        """Return the vector (t, x) that each of these points of the lattice is."""
        return integer_rows(fmpz_mat(points) * self.embedding)
