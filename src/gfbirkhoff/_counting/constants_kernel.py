"""The layout of the table of constants that the counting kernels share."""

from __future__ import annotations

from .._modular.vector import Array, Vector, load
from .._runtime.compiler import helper

# For each k: ρ^k, ω^k, 1/(1 − ω^k), 1/k, and C(N, k + 1).
RHO, OMEGA, GAP, RECIPROCAL, BINOMIAL = range(5)


@helper
def constant(constants: Array, kind: int, k: int) -> Vector:
    return load(constants, 5 * k + kind)


@helper
def difference(a: int, b: int, roots: int) -> int:
    """Return a − b modulo the number of roots, without a division."""
    return a - b if a >= b else a - b + roots
