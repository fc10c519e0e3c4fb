"""The values of the parameters at which some equations have an integer solution."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, islice
from typing import Any

from flint import fmpq_mat, fmpz_mat

from ..form import Form
from ..linear.duality import orthogonal
from ..linear.tableau import as_form
from ..system import LinearSystem
from .regions import AffineRow, region_of

_MOST_CHOICES = 100


class Coset:
    """A translate of a lattice. Its point p has the coordinates q, where (1, p) = (1, q)·basis."""

    def __init__(self, rows: Sequence[AffineRow]) -> None:
        """The rows of the basis must have the echelon form."""
        self.basis, self.size, self.dimension = fmpz_mat(rows), len(rows[0]) - 1, len(rows) - 1

        def square(columns: Sequence[int]) -> Any:
            return fmpq_mat([[row[j] for j in columns] for row in rows])

        # Of the ways to solve for q, take one that needs the fewest congruences.
        earliest = tuple(next(j for j, entry in enumerate(row) if entry) for row in rows)
        others = ((0, *each) for each in combinations(range(1, self.size + 1), self.dimension))
        choices = [earliest, *islice(others, _MOST_CHOICES * (square(earliest).det() != 1))]
        chosen = min(
            filter(lambda each: square(each).det(), choices),
            key=lambda each: abs(square(each).det()),
        )
        inverse = dict(zip(chosen, square(chosen).inv().tolist(), strict=True))
        # The way back: (1, q) = (1, p)·inverse.
        self.inverse = fmpq_mat([inverse.get(j, [0] * len(rows)) for j in range(self.size + 1)])

    @classmethod
    def around(cls, cosets: Iterable[Coset]) -> Coset:
        """Return the least one that holds all of these."""
        echelon = fmpz_mat([row for each in cosets for row in each.basis.tolist()]).hnf()
        return cls([row for row in echelon.tolist() if any(row)])

    def within(self, larger: Coset) -> Coset:
        """Return the same points, in the coordinates of the larger coset."""
        return Coset((self.basis * larger.inverse).numer_denom()[0].tolist())

    @property
    def equations(self) -> list[Form]:
        return list(map(as_form, orthogonal(self.size + 1, self.basis.tolist())))

    @property
    def congruences(self) -> list[tuple[AffineRow, int]]:
        """Each form that a modulus must divide, with that modulus."""
        found: list[tuple[AffineRow, int]] = []
        for column in self.inverse.transpose().tolist():
            if (modulus := math.lcm(*(int(entry.q) for entry in column))) > 1:
                found.append(([int((entry * modulus).p) for entry in column], modulus))
        return found

    def pushed(self, rows: Iterable[AffineRow]) -> list[Form]:
        """Return positive multiples of these forms in q, as forms in p."""
        return _changed(self.inverse.numer_denom()[0], rows)

    def pulled(self, rows: Iterable[AffineRow]) -> list[Form]:
        """Return these forms in p as forms in q."""
        return _changed(self.basis, rows)

    def region(self, rows: Iterable[AffineRow]) -> LinearSystem:
        """Return the p in the affine hull at which these forms in q are not negative."""
        return region_of(self.size, self.pushed(rows), self.equations)


def _changed(matrix: Any, rows: Iterable[AffineRow]) -> list[Form]:
    columns = (matrix * fmpz_mat([list(row)]).transpose() for row in rows)
    return [as_form(list(map(int, column.entries()))).primitive() for column in columns]
