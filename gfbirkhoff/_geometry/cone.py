"""What a term of a generating function is.

By Brion's theorem, f(tP, z) is the sum of the functions of the cones at the vertices of tP. Each
of those is a signed sum over unimodular cones, and such a cone gives the term

    sign · z^apex / Π (1 − z^ray),  with  apex = t·vertex + Σ_j {t·σ_j}·ray_j.

Its rays are a basis of the lattice in which P lies. The fractional parts {t·σ_j} lead from the
vertex of tP to the first lattice point of the cone. In a network every sign is 1, and every vertex
is a lattice point, so that the apex is t·vertex. Vectors are sparse, since there a ray is a cycle.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

# Pairs of a coordinate and its entry, which is not 0, in the order of the coordinates.
Sparse = tuple[tuple[int, int], ...]
# The same, where an entry may also be a fraction or an expression.
SparseVector = tuple[tuple[int, Any], ...]
# Each distinct σ between 0 and 1, with the sum of the rays that have it.
Offsets = tuple[tuple[Fraction, Sparse], ...]


class Apex(NamedTuple):
    """The exponent of a term's numerator, as a function of t."""

    vertex: SparseVector
    offsets: Offsets = ()

    def at(self, t: int) -> SparseVector:
        """Return the exponent for an integer t. It is a lattice point, if tP spans any."""
        total = Counter({coordinate: t * entry for coordinate, entry in self.vertex})
        for sigma, vector in self.offsets:
            total.update({coordinate: t * sigma % 1 * entry for coordinate, entry in vector})
        return sparse(total)


class Cone(NamedTuple):
    vertex: SparseVector
    rays: tuple[Sparse, ...]
    sign: int = 1
    offsets: Offsets = ()

    @property
    def apex(self) -> Apex:
        return Apex(self.vertex, self.offsets)

    def mirrored(self) -> Cone:
        """Return the term at −t and 1/z, which by reciprocity gives interior points."""
        offsets = tuple((1 - sigma, _opposite(vector)) for sigma, vector in reversed(self.offsets))
        return Cone(self.vertex, tuple(map(_opposite, self.rays)), self.sign, offsets)


def product_of(shift: Sparse, cones: Iterable[Cone]) -> Cone:
    """Return the product of the terms of several blocks, with its vertex moved by the shift."""
    vertex, rays, sign, offsets = dict(shift), list[Sparse](), 1, list[tuple[Fraction, Sparse]]()
    for cone in cones:
        rays += cone.rays
        sign *= cone.sign
        offsets += cone.offsets
        for coordinate, entry in cone.vertex:
            vertex[coordinate] = vertex.get(coordinate, 0) + entry
    return Cone(sparse(vertex), tuple(rays), sign, gathered(offsets) if offsets else ())


def gathered(offsets: Iterable[tuple[Fraction, Sparse]]) -> Offsets:
    """Add the vectors that have the same σ, and leave out those with σ = 0."""
    sums: dict[Fraction, Counter[int]] = defaultdict(Counter)
    for sigma, vector in offsets:
        if sigma:
            sums[sigma].update(dict(vector))
    return tuple((sigma, sparse(sums[sigma])) for sigma in sorted(sums))


def sparse(entries: Mapping[int, Any]) -> SparseVector:
    """Return the entries that are not 0, with each fraction that is whole as an integer."""
    return tuple(
        (coordinate, int(entry) if type(entry) is Fraction and entry.denominator == 1 else entry)
        for coordinate, entry in sorted(entries.items())
        if entry
    )


def weight_of(vector: Sparse, weights: Mapping[int, int]) -> int:
    """Return ⟨weights, vector⟩. A coordinate that the weights leave out has the weight 0."""
    return sum(entry * weights.get(coordinate, 0) for coordinate, entry in vector)


def _opposite(vector: Sparse) -> Sparse:
    return tuple((coordinate, -entry) for coordinate, entry in vector)
