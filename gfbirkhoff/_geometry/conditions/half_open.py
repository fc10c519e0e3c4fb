"""Writes a polyhedron as a signed sum of translated cones, whose series are Ehrhart series.

That is possible if, seen from some lattice point, each inequality says h ≥ 0 or h > 0 for a linear
form h. Then h is positive where it is not negative, less where it is 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from flint import fmpz_mat

from ..form import Form
from ..linear.matrices import integer_rows
from ..linear.tableau import as_row
from ..system import LinearSystem
from .regions import tightened

# So many strict inequalities are worth the 2^k cones that they give.
_MOST_STRICT = 5
# The search for the point is made only in so few coordinates, and stops at so many classes.
_MOST_COORDINATES, _MOST_CLASSES = 100, 1000


def as_cones(system: LinearSystem) -> tuple[list[int], list[tuple[int, LinearSystem]]] | None:
    """Return a point, and cones with signs whose translates by it have the same lattice points."""
    forms, size = tightened(system.inequalities), system.layout.size
    point = [0] * size
    is_seen_from_0 = all(form.constant in (0, -1) for form in forms)
    if not is_seen_from_0 or any(form.constant for form in system.equations):
        point = _apex(forms, system.equations, size) if size <= _MOST_COORDINATES else []
    strict = [Form(form.entries, 0) for form in forms if point and form.at(point)]
    if not point or len(strict) > _MOST_STRICT:
        return None
    closed = system.less(0, {})
    subsets = (each for count in range(len(strict) + 1) for each in combinations(strict, count))
    return point, [((-1) ** len(tight), closed.where(tight)) for tight in subsets]


def _apex(forms: Sequence[Form], equations: Sequence[Form], size: int) -> list[int]:
    """Return a lattice point at which few of the forms are −1 and all else is 0, or nothing."""
    constants, *columns = zip(*(as_row(form, size) for form in (*forms, *equations)), strict=True)
    # Each row has the values of the linear parts at some vector, and then that vector.
    rows = [[*column, *(int(j == k) for j in range(size))] for k, column in enumerate(columns)]
    echelon = integer_rows(fmpz_mat(rows).hnf())
    count = len(constants)
    steps = [
        (next(j for j, entry in enumerate(row) if entry), row)
        for row in echelon
        if any(row[:count])
    ]

    def reduced(vector: list[int]) -> list[int]:
        for pivot, row in steps:
            if multiple := vector[pivot] // row[pivot]:
                vector = [a - multiple * b for a, b in zip(vector, row, strict=True)]
        return vector

    # For each class of values modulo those at vectors: the fewest forms that are −1, and the point.
    start = reduced([*constants, *[0] * size])
    best = {tuple(start[:count]): (0, start)}
    for k in range(len(forms)):
        for strict, vector in [each for each in best.values() if each[0] < _MOST_STRICT]:
            moved = reduced([entry + (j == k) for j, entry in enumerate(vector)])
            key = tuple(moved[:count])
            is_better = (
                strict + 1 < best[key][0]
                if key in best
                else len(best) < _MOST_CLASSES or not any(key)
            )
            if is_better:
                best[key] = strict + 1, moved
    return best[(0,) * count][1][count:] if (0,) * count in best else []
