"""Primes that doubles can multiply exactly, and the way back from residues to integers."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from flint import fmpz

from ..._runtime import costs

PRIME_BITS = 46
LANES = 8
# No prime in use is below 2^45.5, which leaves over a million for each order up to 10^5.
_SURE_BITS = 45.5


def primes_needed(bits: float) -> int:
    """Return how many primes determine a signed integer of this size, and one more as a check."""
    return math.ceil((bits + 1) / _SURE_BITS) + 1


def vectors_needed(lanes: int) -> int:
    return -(-lanes // LANES)


@dataclass(frozen=True)
class Modulus:
    """A product of primes that are 1 modulo `order`, enough for integers of `bits` bits."""

    bits: int
    order: int = 1

    @classmethod
    def of_size(cls, primes: int) -> Modulus:
        return cls(math.floor((primes - 1) * _SURE_BITS) - 1)

    def filling_lanes(self) -> Modulus:
        """Return the largest modulus whose primes take no more vectors than these."""
        return Modulus(Modulus.of_size(vectors_needed(self.size) * LANES).bits, self.order)

    @property
    def size(self) -> int:
        return primes_needed(self.bits)

    @cached_property
    def primes(self) -> tuple[int, ...]:
        spacing = math.lcm(2, self.order)
        found: list[int] = []
        for candidate in range(
            (2**PRIME_BITS - 2) // spacing * spacing + 1, int(2**_SURE_BITS), -spacing
        ):
            if fmpz(candidate).is_prime():
                found.append(candidate)
                if len(found) == self.size:
                    return tuple(found)
        raise ArithmeticError(f"there are not {self.size} primes that are 1 modulo {self.order}")

    @cached_property
    def value(self) -> int:
        return math.prod(self.primes)

    @cached_property
    def idempotents(self) -> tuple[int, ...]:
        """For each prime, the residue that is 1 modulo it and 0 modulo the others."""
        return tuple(self.value // p * pow(self.value // p, -1, p) for p in self.primes)

    @cached_property
    def root_of_unity(self) -> int:
        """A root of unity whose order is exactly `order` modulo each prime."""
        divisors = [int(prime) for prime, _ in fmpz(self.order).factor()]
        total = 0
        for p, idempotent in zip(self.primes, self.idempotents, strict=True):
            candidates = (pow(base, (p - 1) // self.order, p) for base in count(2))
            total += idempotent * next(
                unit
                for unit in candidates
                if all(pow(unit, self.order // divisor, p) != 1 for divisor in divisors)
            )
        return total % self.value

    @property
    def product_seconds(self) -> float:
        """About how long Python takes for one modular product."""
        return (1 + self.size / 5 + self.size**2 / 20) * costs.MODULAR_PRODUCT

    def product(self, factors: Iterable[int]) -> int:
        result = 1
        for factor in factors:
            result = result * factor % self.value
        return result

    def inverse(self, residue: int) -> int:
        # FLINT's inverse is far faster than Python's for many primes.
        number = fmpz(residue % self.value)
        if number.gcd(self.value) != 1:
            raise ZeroDivisionError("a denominator vanishes modulo a prime")
        return int(pow(number, -1, self.value))

    def draw(self, seed: int, size: int) -> list[int]:
        """Return generic residues: the same for a seed in every release, as checkpoints need."""
        width = self.value.bit_length() // 8 + 8
        stream = hashlib.shake_256(str(seed).encode()).digest(width * size)
        return [
            int.from_bytes(stream[start : start + width], "big") % self.value
            for start in range(0, len(stream), width)
        ]

    def lift(self, residue: int) -> int:
        """Return the integer with this residue. A wrong one passes with a chance below 2^-45."""
        half = self.value // 2
        integer = (residue + half) % self.value - half
        if integer.bit_length() > self.bits:
            raise ArithmeticError(
                "a modular sum failed its check by a spare prime: this is a fault in gfbirkhoff, "
                "in a checkpoint or in the hardware"
            )
        return integer
