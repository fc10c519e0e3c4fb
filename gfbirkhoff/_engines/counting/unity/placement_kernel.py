"""A placement of the repeated points, with the tables that the counting kernels share."""

from __future__ import annotations

from typing import NamedTuple

from ...._geometry.searches import Integers
from ...._runtime.compiler import helper
from ...modular.vector import Array, Prime, Vector, load

# The constants are, for each k: ρ^k, ω^k, 1/(1 − ω^k), 1/k, and C(N, k + 1).
RHO, OMEGA, GAP, RECIPROCAL, BINOMIAL = range(5)


class Circle(NamedTuple):
    period: int
    constants: Array


class Placement(NamedTuple):
    """The arrays change in place from one placement to the next."""

    n: int
    period: int
    singles: int
    pattern: Integers
    # The exponents of the repeated points, and of the points left for single ones.
    positions: Integers
    free: Integers
    # The series of each repeated point, highest power first, one after the other.
    residues: Array
    # [ε^r] 1/(1 − ω^k + ε), at r·period + k.
    poles: Array
    constants: Array
    prime: Prime


@helper
def constant(source: Circle | Placement, kind: int, k: int) -> Vector:
    """Return a constant. A negative k counts back from the period N."""
    return load(source.constants, 5 * (k + source.period * (k < 0)) + kind)


@helper
def pole(placement: Placement, point: int, r: int, y: int) -> Vector:
    """Return [ε^r] of the factor that a single point y adds to a repeated point's residue."""
    k = y - placement.positions[point]
    return load(placement.poles, (r + (k < 0)) * placement.period + k)
