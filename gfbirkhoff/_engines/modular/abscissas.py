"""Where a polynomial in q is evaluated, and the way back from its values to its coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpz_poly

from .primes import Modulus


@dataclass(frozen=True)
class Abscissas:
    """The points q = g·ω^j, for ω of the order `size`, and a generic g that keeps q^k from 1."""

    modulus: Modulus
    size: int
    seed: int = -1

    def __getitem__(self, j: int) -> int:
        return self._first * pow(self._omega, j, self.modulus.value) % self.modulus.value

    def counts(self, values: Sequence[int]) -> list[int]:
        """Return the integer coefficients, but for the last: that one is spare, and must be 0."""
        *counts, spare = map(self.modulus.lift, self._coefficients(values))
        if spare:
            raise ArithmeticError("a weighted count failed its check by a spare value")
        return counts

    @cached_property
    def _first(self) -> int:
        return self.modulus.draw(self.seed, 1)[0]

    @cached_property
    def _omega(self) -> int:
        return pow(self.modulus.root_of_unity, self.modulus.order // self.size, self.modulus.value)

    def _coefficients(self, values: Sequence[int]) -> list[int]:
        """Apply Bluestein's inverse transform: jk = C(j + k, 2) − C(j, 2) − C(k, 2)."""
        size, value, inverse = self.size, self.modulus.value, self.modulus.inverse

        def chirp(base: int, length: int) -> list[int]:
            powers, step = [1], 1
            while len(powers) < length:
                powers.append(powers[-1] * step % value)
                step = step * base % value
            return powers

        forward = chirp(self._omega, size)
        scaled = [entry * factor % value for entry, factor in zip(values, forward, strict=True)]
        convolution = fmpz_poly(scaled[::-1]) * fmpz_poly(chirp(inverse(self._omega), 2 * size - 1))
        scale, shrink = inverse(size), inverse(self._first)
        coefficients = []
        for k in range(size):
            coefficients.append(int(convolution[size - 1 + k]) * forward[k] * scale % value)
            scale = scale * shrink % value
        return coefficients
