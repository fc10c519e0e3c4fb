"""An Ehrhart polynomial from its values."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from flint import fmpq_poly


def interpolated(values: Sequence[int], first: int, degree: int) -> fmpq_poly:
    """Return the polynomial with these values from `first` on. Spare values must agree with it."""
    differences, leading = list(values), []
    for _ in range(degree + 1):
        leading.append(differences[0])
        differences = [after - before for before, after in pairwise(differences)]
    if not differences or any(differences):
        raise ArithmeticError(
            "the counts failed their check by one more value: this is a fault in gfbirkhoff"
        )
    polynomial = fmpq_poly()
    for k in range(degree, -1, -1):
        polynomial = polynomial * fmpq_poly([-first - k, 1]) / (k + 1) + leading[k]
    return polynomial
