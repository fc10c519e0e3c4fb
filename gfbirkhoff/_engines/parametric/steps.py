"""Step polynomials: the polynomials in some integers q, and in residues of affine forms in them.

Residues satisfy many relations, such as (q mod 2)² = q mod 2. Where the periods are short,
`reduced` finds all of these from a table of values.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mat

from ..._geometry.conditions.regions import AffineRow
from ..._geometry.linear.congruences import solutions
from ..._geometry.linear.matrices import identity

# A table of values has at most so many rows, and so many entries.
_MOST_CLASSES, _MOST_VALUES = 6000, 1_000_000
# A residue is compared with those for each of these moduli that divides its own.
_SMALL_MODULI = range(2, 7)


class Residue(NamedTuple):
    """The number (⟨slopes, q⟩ + constant) mod modulus."""

    modulus: int
    constant: int
    slopes: tuple[int, ...]

    def at(self, q: Sequence[int]) -> int:
        return int((self.constant + sum(map(mul, self.slopes, q))) % self.modulus)


# A product of residues, in order and with repeats.
Periodic = tuple[Residue, ...]


class StepPolynomial:
    def __init__(self, size: int, terms: Iterable[tuple[Periodic, Any]] = ()) -> None:
        """Add these products of residues, each times a polynomial of FLINT's in `size` integers."""
        sums: dict[Periodic, Any] = {}
        for periodic, polynomial in terms:
            sums[periodic] = sums[periodic] + polynomial if periodic in sums else polynomial
        self.size, self.terms = size, {key: each for key, each in sums.items() if each}

    @classmethod
    def affine(cls, row: Sequence[Any]) -> StepPolynomial:
        return cls(len(row) - 1, [((), _linear(row))])

    @classmethod
    def residue(cls, row: AffineRow, modulus: int) -> StepPolynomial:
        """Return an affine form modulo a number, in terms of a residue with the least numbers."""
        constant, *slopes = map(int, row)
        divisor, one = math.gcd(modulus, *slopes), ring(len(slopes)).constant(1)
        (constant, rest), modulus = divmod(constant, divisor), modulus // divisor
        if modulus == 1:
            return cls(len(slopes), [((), rest * one)])
        half = (modulus - 1) // 2
        plus, minus = (
            tuple((sign * a // divisor + half) % modulus - half for a in slopes) for sign in (1, -1)
        )
        if minus > plus:
            # e mod m = m − 1 − ((−1 − e) mod m).
            rest += divisor * (modulus - 1)
            divisor, constant, plus = -divisor, -1 - constant, minus
        own = Residue(modulus, constant % modulus, plus)
        return cls(len(slopes), [((), rest * one), ((own,), divisor * one)])

    @classmethod
    def indicator(cls, row: AffineRow, modulus: int) -> StepPolynomial:
        """Return what is 1 where the modulus divides the form, and is 0 elsewhere."""
        jump = cls.residue([row[0] - 1, *row[1:]], modulus) - cls.residue(row, modulus)
        return (jump + 1).over(modulus)

    @classmethod
    def sum(cls, size: int, parts: Iterable[StepPolynomial]) -> StepPolynomial:
        return cls(size, (term for part in parts for term in part.terms.items()))

    def __add__(self, other: StepPolynomial | int | fmpq) -> StepPolynomial:
        if not isinstance(other, StepPolynomial):
            other = StepPolynomial(self.size, [((), ring(self.size).constant(other))])
        return self.sum(self.size, [self, other])

    def __sub__(self, other: StepPolynomial) -> StepPolynomial:
        return self + other * -1

    def __mul__(self, other: StepPolynomial | int | fmpq) -> StepPolynomial:
        if not isinstance(other, StepPolynomial):
            return StepPolynomial(
                self.size, ((key, each * other) for key, each in self.terms.items())
            )
        pairs = product(self.terms.items(), other.terms.items())
        return StepPolynomial(
            self.size, ((tuple(sorted(a + b)), f * g) for (a, f), (b, g) in pairs)
        )

    def over(self, divisor: int) -> StepPolynomial:
        return StepPolynomial(
            self.size, ((key, each / divisor) for key, each in self.terms.items())
        )

    def __len__(self) -> int:
        """The number of its monomials. It may be 0 at all integers, and yet have some."""
        return sum(map(len, self.terms.values()))

    @property
    def residues(self) -> list[Residue]:
        return sorted({residue for periodic in self.terms for residue in periodic})

    def at(self, q: Sequence[int]) -> fmpq:
        values = (each(*q) * math.prod(r.at(q) for r in key) for key, each in self.terms.items())
        return sum(values, fmpq(0))

    def substituted(self, matrix: Any) -> StepPolynomial:
        """Return it in integers p, with (1, q) = (1, p)·matrix. It holds where q is whole."""
        size = matrix.nrows() - 1
        if size == self.size and matrix == identity(size + 1):
            return self
        images = list(map(_linear, matrix.transpose().tolist()[1:]))
        whole, denominator = (matrix, 1) if isinstance(matrix, fmpz_mat) else matrix.numer_denom()

        def image_of(residue: Residue) -> StepPolynomial:
            row = (whole * fmpz_mat([[residue.constant, *residue.slopes]]).transpose()).entries()
            return self.residue(row, residue.modulus * int(denominator)).over(denominator)

        known, parts = {each: image_of(each) for each in self.residues}, []
        for periodic, polynomial in self.terms.items():
            first = StepPolynomial(size, [((), polynomial.compose(*images, ctx=ring(size)))])
            parts.append(math.prod(map(known.__getitem__, periodic), start=first))
        return self.sum(size, parts)

    def reduced(self) -> StepPolynomial:
        """Write each product of residues in terms of simpler ones, where its values allow that."""
        # The listed residues are periodic in this lattice, whose basis is triangular.
        lattice, listed, periods = identity(self.size), set[Residue](), list[int]()
        for residue in self.residues:
            steps = (lattice * fmpz_mat([residue.slopes]).transpose()).entries()
            finer = (
                fmpz_mat(solutions([list(map(int, steps))], residue.modulus, self.size)) * lattice
            )
            if finer.det() <= min(_MOST_CLASSES, _MOST_VALUES // len(self.terms)):
                lattice, periods = finer, [int(finer[k, k]) for k in range(self.size)]
                listed.add(residue)
        if not listed:
            return self
        products = {(), *(key for key in self.terms if listed.issuperset(key))}
        for modulus, _, slopes in listed:
            for small in (m for m in _SMALL_MODULI if modulus % m == 0):
                (simpler,) = self.residue([0, *slopes], small).residues
                products.update((simpler,) * k for k in range(1, small))
        relations = _relations(sorted(products, key=_complexity), periods)
        return StepPolynomial(
            self.size,
            (
                (simpler, polynomial * number)
                for key, polynomial in self.terms.items()
                for simpler, number in relations.get(key, [(key, 1)])
            ),
        )


def ring(size: int) -> Any:
    return fmpq_mpoly_ctx.get(("q", size), "lex")


def _linear(row: Sequence[Any]) -> Any:
    size = len(row) - 1
    units = (tuple(int(j == k) for j in range(size)) for k in range(-1, size))
    return ring(size).from_dict(
        {unit: entry for unit, entry in zip(units, row, strict=True) if entry}
    )


def _complexity(periodic: Periodic) -> tuple[Any, ...]:
    return math.lcm(*(residue.modulus for residue in periodic)), len(periodic), periodic


def _relations(
    products: Sequence[Periodic], periods: Sequence[int]
) -> dict[Periodic, list[tuple[Periodic, fmpq]]]:
    """Return each product as a combination of the earliest ones that are independent."""
    import numpy as np

    classes = np.indices(periods).reshape(len(periods), -1).astype(object)
    columns: dict[Periodic, Any] = {(): np.ones(classes.shape[1], object)}

    def values(periodic: Periodic) -> Any:
        if periodic not in columns:
            modulus, constant, slopes = periodic[-1]
            last = (
                values(periodic[-1:])
                if periodic[1:]
                else (np.dot(slopes, classes) + constant) % modulus
            )
            columns[periodic] = values(periodic[:-1]) * last
        return columns[periodic]

    table = fmpz_mat([values(periodic).tolist() for periodic in products])
    echelon, scale, rank = table.transpose().rref()
    rows = (
        fmpz_mat([[int(j == i) for j in range(table.ncols())] for i in range(rank)]) * echelon
    ).tolist()
    pivots = [products[next(j for j, entry in enumerate(row) if entry)] for row in rows]
    return {
        periodic: [
            (pivot, fmpq(entry, scale))
            for pivot, entry in zip(pivots, column, strict=True)
            if entry
        ]
        for periodic, column in zip(products, zip(*rows, strict=True), strict=True)
    }
