"""The simplex method in exact integers, for the questions that come before any count.

The value of an inequality is its *slack*. A basis is a set of d slacks u_j that serve as
coordinates on the solutions of the equations. A tableau writes each other slack, and each
coordinate, as (T_0 + Σ_j T_j·u_j)/D. The T are minors of the system, so a pivot divides exactly
(Edmonds, 1967).
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpz_mat

from ..._runtime.limits import MAX_TABLEAU_ENTRIES, check_size
from ..form import Form
from .matrices import independent


class Unbounded(Exception):
    """The system has solutions, and they go on for ever in this direction."""

    def __init__(self, direction: dict[int, int]) -> None:
        self.direction = direction


@dataclass
class Tableau:
    """Rows and columns have labels: i for the i-th of n slacks, and n + k for the coordinate k.

    The first column of `matrix` holds the constants, and has no label. The slacks' rows come first.
    """

    matrix: Any
    denominator: int
    rows: list[int]
    columns: list[int]
    slacks: int
    # The label of each coordinate. One that is itself a slack has no row of its own.
    coordinates: list[int]

    @classmethod
    def of(cls, width: int, equations: Sequence[Form], slacks: Sequence[Form]) -> Tableau | None:
        """Return the tableau of the latest possible basis, or None if the equations fail.

        If the slacks are too few for a basis, coordinates complete it: the system holds a line.
        """
        n, own = len(slacks), {form: i for i, form in enumerate(slacks)}
        units = [Form(((k, 1),), 0) for k in range(width)]
        coordinates = [own.get(unit, n + k) for k, unit in enumerate(units)]
        bounds = {form.entries for form in slacks[max(0, n - width) :]}
        if all(((k, 1),) in bounds or ((k, -1),) in bounds for k in range(width)):
            return cls._of_bounds(width, equations, slacks, coordinates)
        labels = [*reversed(range(n)), *(label for label in coordinates if label >= n)]
        forms = [*equations, Form((), 1), *(slacks[i] if i < n else units[i - n] for i in labels)]
        # In the reduced echelon form, each form is written in the earliest independent ones.
        echelon, scale, _ = as_columns(forms, width).rref()
        entries = echelon.tolist()
        pivots = [next(j for j, entry in enumerate(row) if entry) for row in entries]
        if len(equations) not in pivots:
            return None
        first, label_of = pivots.index(len(equations)), dict(enumerate(labels, len(equations) + 1))
        others = sorted(label_of.keys() - set(pivots), key=label_of.__getitem__)
        order = [first, *sorted(range(first + 1, width + 1), key=lambda i: label_of[pivots[i]])]
        matrix = fmpz_mat(len(others), len(order), [entries[i][j] for j in others for i in order])
        determinant = abs(int(as_columns([forms[j] for j in pivots], width).det()))
        rows, columns = [label_of[j] for j in others], [label_of[pivots[i]] for i in order[1:]]
        return cls(matrix * determinant / scale, determinant, rows, columns, n, coordinates)

    @classmethod
    def _of_bounds(
        cls, width: int, equations: Sequence[Form], slacks: Sequence[Form], coordinates: list[int]
    ) -> Tableau | None:
        """Do the same where the last slacks are all the ±x_k + c, and reduce only the equations."""
        n, first = len(slacks), len(slacks) - width
        places = {
            entries[0][0]: (j, entries[0][1], c) for j, (entries, c) in enumerate(slacks[first:])
        }

        def in_bounds(forms: Sequence[Form]) -> Any:
            rewritten = (
                Form(
                    tuple((places[k][0], a * places[k][1]) for k, a in entries),
                    constant - sum(a * places[k][1] * places[k][2] for k, a in entries),
                )
                for entries, constant in forms
            )
            return as_columns(list(rewritten), width).transpose()

        given = in_bounds(equations)
        echelon, scale, rank = given.rref()
        solved, scale = echelon.tolist()[:rank], scale if rank else 1
        pivots = [next(j for j, entry in enumerate(row) if entry) for row in solved]
        if width in pivots:
            return None
        minor = [[row[j] for j in pivots] for row in given.tolist()]
        determinant = (
            abs(int(fmpz_mat([minor[i] for i in independent(minor)]).det())) if rank else 1
        )
        rows = [*range(first), *(first + j for j in pivots), *(k for k in coordinates if k >= n)]
        forms = in_bounds([slacks[i] if i < n else Form(((i - n, 1),), 0) for i in rows]).tolist()
        free = [width, *sorted(set(range(width)).difference(pivots))]

        def part(matrix: list[list[Any]], columns: list[int]) -> Any:
            return fmpz_mat(len(matrix), len(columns), [row[j] for row in matrix for j in columns])

        matrix = part(forms, free) * scale - part(forms, pivots) * part(solved, free)
        columns = [first + j for j in free[1:]]
        return cls(matrix * determinant / scale, determinant, rows, columns, n, coordinates)

    def make_feasible(self) -> bool:
        """Pivot until no slack is negative, and tell whether that was possible.

        Each step raises the sum of the negative slacks, and lets no other become negative.
        """
        chooser, has_stalled = random.Random(0), False
        while negative := [i for i in self._slack_rows if self.matrix[i, 0] < 0]:
            column = _entering(self._sum(dict.fromkeys(negative, 1)), chooser, has_stalled)
            if column is None:
                return False
            row = self._leaving(column, chooser)
            assert row is not None
            has_stalled = not self.matrix[row, 0]
            self._pivot(row, column)
        return True

    def implied_equations(self) -> list[int]:
        """Return the slacks that are 0 at all solutions. The tableau must be feasible.

        It suffices to look in the cone at this vertex. Once a slack is known to grow along some
        direction in it, that slack can hold back no other, and is ignored.
        """
        tight = (self.rows[i] for i in self._slack_rows if not self.matrix[i, 0])
        unknown, chooser = {*tight, *self.columns}, random.Random(0)
        while True:
            rows = [i for i in self._slack_rows if self.rows[i] in unknown]
            gains = self._row_of(dict.fromkeys(unknown, 1))
            rising = [j for j, gain in enumerate(gains) if j and gain > 0]
            if not rising:
                return sorted(unknown)
            free = [j for j in rising if all(self.matrix[i, j] >= 0 for i in rows)]
            for j in free:
                unknown -= {self.columns[j - 1], *(self.rows[i] for i in rows if self.matrix[i, j])}
            if not free:
                column = _any_of(rising, chooser)
                blocking = [i for i in rows if self.matrix[i, column] < 0]
                self._pivot(_any_of(blocking, chooser), column)

    def facets(self) -> list[int]:
        """Return the slacks that are not redundant. None may be 0 throughout, or equal another.

        A slack is needed if it alone ends some edge. So each is lowered until it does, or cannot.
        """
        moved, chooser, needed = copy(self), random.Random(0), set[int]()
        for label in range(self.slacks):
            if label in moved.columns and label not in needed:
                column = 1 + moved.columns.index(label)
                tight = (i for i in moved._slack_rows if not moved.matrix[i, 0])
                if blocking := [i for i in tight if moved.matrix[i, column] > 0]:
                    moved._pivot(_any_of(blocking, chooser), column)
                else:
                    needed.add(label)
            has_stalled = False
            while label not in needed:
                own = moved.rows.index(label)
                gains = [-moved.matrix[own, j] for j in range(1 + len(moved.columns))]
                if (entering := _entering(gains, chooser, has_stalled)) is None:
                    break
                rows = moved._first_rows(entering)
                if len(rows) == 1:
                    needed.add(moved.rows[rows[0]])
                if others := [i for i in rows if i != own]:
                    row = _any_of(others, chooser)
                    has_stalled = not moved.matrix[row, 0]
                    moved._pivot(row, entering)
        return sorted(needed)

    def greatest(self, weights: dict[int, int]) -> Fraction:
        """Return the maximum of Σ weight·form, by label. The tableau must be feasible."""
        moved = copy(self)
        return Fraction(int(moved._maximize(weights)[0]), moved.denominator)

    def on_face(self, slacks: Iterable[int]) -> Tableau:
        """Return the tableau of a vertex of the face on which the sum of these slacks is least.

        That sum is a constant plus positive multiples of some columns' slacks, which are 0 on the
        face. Their columns are cleared, so that no later pivot leaves the face.
        """
        moved = copy(self)
        _, *gains = moved._maximize(dict.fromkeys(slacks, -1))
        moved.matrix = fmpz_mat(moved.matrix)
        for column, gain in enumerate(gains, 1):
            for row in range(len(moved.rows)) if gain else ():
                moved.matrix[row, column] = 0
        return moved

    def values(self, labels: Iterable[int]) -> list[Fraction]:
        """Return the value of each of these forms at the vertex."""
        known = {label: int(self.matrix[i, 0]) for i, label in enumerate(self.rows)}
        return [Fraction(known.get(label, 0), self.denominator) for label in labels]

    def direction(self, column: int) -> dict[int, int]:
        """Return a multiple of how the coordinates change as this column's form grows."""
        changes = {label: int(self.matrix[i, column]) for i, label in enumerate(self.rows)}
        changes[self.columns[column - 1]] = self.denominator
        return {k: changes.get(label, 0) for k, label in enumerate(self.coordinates)}

    def numerators(self, labels: Sequence[int]) -> list[list[int]]:
        """Return the row of each of these forms, even if it is in the basis."""
        rows = dict(zip(self.rows, self.matrix.tolist(), strict=True))
        places, size = {label: j for j, label in enumerate(self.columns, 1)}, len(self.columns)
        return [
            list(map(int, rows[label]))
            if label in rows
            else [0] * places[label] + [self.denominator] + [0] * (size - places[label])
            for label in labels
        ]

    @property
    def _slack_rows(self) -> range:
        return range(self.slacks - sum(label < self.slacks for label in self.columns))

    def _maximize(self, weights: dict[int, int]) -> list[Any]:
        """Pivot to a vertex at which Σ weight·form is greatest, and return that sum's row."""
        chooser, has_stalled = random.Random(0), False
        while True:
            objective = self._row_of(weights)
            column = _entering(objective, chooser, has_stalled)
            if column is None:
                return objective
            row = self._leaving(column, chooser)
            if row is None:
                raise Unbounded(self.direction(column))
            has_stalled = not self.matrix[row, 0]
            self._pivot(row, column)

    def _sum(self, weights: dict[int, int]) -> list[Any]:
        """Return this combination of the rows, which go by their numbers."""
        size = len(self.rows)
        return list(
            (fmpz_mat(1, size, [weights.get(i, 0) for i in range(size)]) * self.matrix).entries()
        )

    def _row_of(self, weights: dict[int, int]) -> list[Any]:
        """Return the row of this combination of forms, which go by their labels."""
        row = self._sum(
            {i: weights[label] for i, label in enumerate(self.rows) if label in weights}
        )
        for j, label in enumerate(self.columns, 1):
            row[j] += weights.get(label, 0) * self.denominator
        return row

    def _leaving(self, column: int, chooser: random.Random) -> int | None:
        rows = self._first_rows(column)
        return _any_of(rows, chooser) if rows else None

    def _first_rows(self, column: int) -> list[int]:
        """Return the rows whose slacks first reach 0 as this column's grows."""
        rows: list[int] = []
        least_value, least_rate = 1, 0
        for i in self._slack_rows:
            value, rate = self.matrix[i, 0], -self.matrix[i, column]
            if value < 0:
                value, rate = -value, -rate
            if rate > 0:
                difference = value * least_rate - least_value * rate
                if difference < 0:
                    rows, least_value, least_rate = [i], value, rate
                elif difference == 0:
                    rows.append(i)
        return rows

    def _pivot(self, row: int, column: int) -> None:
        """Exchange this row's form with this column's. It is one update of rank 1."""
        matrix, before = self.matrix, self.denominator
        height, width, pivot = matrix.nrows(), matrix.ncols(), int(matrix[row, column])
        left = fmpz_mat(height, 1, [matrix[i, column] for i in range(height)])
        right = fmpz_mat(1, width, [matrix[row, j] for j in range(width)])
        left[row, 0] += before
        right[0, column] -= before
        self.matrix = (matrix * pivot - left * right) / (before if pivot > 0 else -before)
        self.denominator = abs(pivot)
        self.rows, self.columns = self.rows.copy(), self.columns.copy()
        self.rows[row], self.columns[column - 1] = self.columns[column - 1], self.rows[row]


def check_tableau_size(width: int, constraints: int) -> None:
    """Refuse a system with so many coordinates and constraints, if its tableau is too large."""
    entries = width * (width + constraints)
    check_size("the number of entries in the linear system's tableau", entries, MAX_TABLEAU_ENTRIES)


def as_columns(forms: Sequence[Form], width: int) -> Any:
    """Return the matrix with a column for each form, and the constants in its last row."""
    matrix = fmpz_mat(width + 1, len(forms))
    for j, (entries, constant) in enumerate(forms):
        for k, entry in (*entries, (width, constant)):
            matrix[k, j] = entry
    return matrix


def as_row(form: Form, width: int) -> list[int]:
    """Return the constant, and then the coefficient of each coordinate."""
    row = [form.constant] + [0] * width
    for k, entry in form.entries:
        row[k + 1] = entry
    return row


def as_form(row: Sequence[int]) -> Form:
    return Form.of(dict(enumerate(row[1:])), row[0])


def _entering(gains: Sequence[Any], chooser: random.Random, has_stalled: bool) -> int | None:
    """Return the column with the largest gain. After a stall, chance prevents a cycle."""
    rising = [j for j, gain in enumerate(gains) if j and gain > 0]
    if not rising:
        return None
    return _any_of(rising, chooser) if has_stalled else max(rising, key=gains.__getitem__)


def _any_of(options: Sequence[int], chooser: random.Random) -> int:
    # Python promises the same numbers in every version only for this method.
    return options[int(chooser.random() * len(options))]
