"""Sums the powers of many linear forms at once, by products of integer matrices."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement
from operator import mul

from flint import fmpq, fmpz, fmpz_mat

# The numbers of a monomial's variables, in order and with repeats: b_0²·b_3 is (0, 0, 3).
_Monomial = tuple[int, ...]


class PowerSums:
    """The sums Σ_terms w_|α| · x^α for all |α| ≤ d, where each term has a point x and weights w_k.

    With the variables in two halves, x^α = y^λ · z^μ. So the sums with |λ| = i and |μ| = j are the
    entries of Y · Zᵀ, where Y[λ, term] = w_(i+j) · y^λ and Z[μ, term] = z^μ. Python thus evaluates
    only the monomials of each half, and FLINT does the rest in products of integer matrices.
    """

    def __init__(self, variables: int, d: int) -> None:
        half = variables // 2
        self._d = d
        self._first_half = _monomials_by_degree(range(half), d)
        self._second_half = _monomials_by_degree(range(half, variables), d)
        # For each (i, j), the matrix of the sums so far, times their common denominator.
        self._numerators: dict[tuple[int, int], fmpz_mat] = {}
        self._denominator = fmpz(1)

    def add(self, points: list[list[int]], weights: list[list[fmpq]]) -> None:
        """Add a batch of terms, which have these points and these weights."""
        self._extend_denominator(weight for of_term in weights for weight in of_term)
        integer_weights = [
            [int((weight * self._denominator).p) for weight in of_degree]
            for of_degree in zip(*weights, strict=True)
        ]
        y_powers = _evaluated(self._first_half, points)
        z_powers = _evaluated(self._second_half, points)
        # A half without variables has no monomials of a positive degree.
        for j, z_rows in enumerate(z_powers):
            if not z_rows:
                continue
            z_transposed = fmpz_mat(z_rows).transpose()
            for i, y_rows in enumerate(y_powers[: self._d - j + 1]):
                if not y_rows:
                    continue
                y = fmpz_mat([_entrywise_product(row, integer_weights[i + j]) for row in y_rows])
                if (i, j) in self._numerators:
                    self._numerators[i, j] += y * z_transposed
                else:
                    self._numerators[i, j] = y * z_transposed

    def totals(self) -> Iterator[tuple[_Monomial, fmpq]]:
        """Yield each monomial with its sum, unless that is 0."""
        for (i, j), matrix in self._numerators.items():
            monomials = (y + z for y in self._first_half[i] for z in self._second_half[j])
            for monomial, numerator in zip(monomials, matrix.entries(), strict=True):
                if numerator:
                    yield monomial, fmpq(numerator, self._denominator)

    def _extend_denominator(self, weights: Iterable[fmpq]) -> None:
        """Make the common denominator one of these weights too, and rescale the numerators."""
        before = self._denominator
        for weight in weights:
            self._denominator = self._denominator.lcm(weight.q)
        factor = self._denominator // before
        for degrees in self._numerators:
            self._numerators[degrees] *= factor


def _monomials_by_degree(variables: range, d: int) -> list[list[_Monomial]]:
    return [list(combinations_with_replacement(variables, k)) for k in range(d + 1)]


def _evaluated(monomials: list[list[_Monomial]], points: list[list[int]]) -> list[list[list[int]]]:
    """Return a matrix for each degree, in which a row has one monomial's values at the points."""
    coordinates = list(zip(*points, strict=True))
    values: dict[_Monomial, list[int]] = {(): [1] * len(points)}
    for of_degree in monomials[1:]:
        for monomial in of_degree:
            values[monomial] = _entrywise_product(values[monomial[:-1]], coordinates[monomial[-1]])
    return [[values[monomial] for monomial in of_degree] for of_degree in monomials]


def _entrywise_product(first: Sequence[int], second: Sequence[int]) -> list[int]:
    return list(map(mul, first, second))
