"""Exact series of sums of products r·exp(ax) / Π (1 − exp(−βx)), by the compiled Todd kernel.

Such a product is x^(−d) · r/Πβ · Σ T_m x^m, where T_m is a Todd polynomial with a shift. The plain
twin of this is the multiplication of each factor's series in `_series`.
"""

from __future__ import annotations

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from ..._runtime import costs
from ..._runtime.processor import vector_slowdown
from ..modular.primes import LANES, PRIME_BITS, Modulus, primes_needed, vectors_needed
from .term_series import modular_todd_constants, todd_products

if TYPE_CHECKING:
    from ..modular.lanes import Lanes, Vectors

_KERNEL = f"{__name__}_kernel"
# The kernel takes each β and a as its own residue, which no prime may divide.
_LARGEST = 2 ** (PRIME_BITS - 2)
# The common denominator grows with the terms, and each term pays for all of it.
_MOST_TERMS, _MOST_BITS = 2048, 8000
_FEWEST_FACTORS, _LONGEST = 200, 200

# The shift a, and then each β.
_Row = Sequence[int]


class ToddProduct(NamedTuple):
    """Its numbers are `int` or `fmpq`."""

    scale: Any = 1
    shift: Any = 0
    betas: tuple[Any, ...] = ()

    def __mul__(self, other: ToddProduct) -> ToddProduct:  # type: ignore[override]
        return ToddProduct(
            self.scale * other.scale, self.shift + other.shift, self.betas + other.betas
        )

    def __pow__(self, exponent: int) -> ToddProduct:
        betas = tuple(int(beta) if beta.denominator == 1 else beta for beta in self.betas)
        return ToddProduct(self.scale**exponent, self.shift * exponent, betas * exponent)


def gains_from_kernel(factors: float, length: int) -> bool:
    """Tell whether products with this many factors in all are worth the kernel, and its wait."""
    if factors < _FEWEST_FACTORS or length > _LONGEST:
        return False
    plain = factors * (2e4 + 20 * length**2) * costs.SERIES_BIT
    return vector_slowdown() < 10 and (_KERNEL in sys.modules or plain > costs.KERNEL_LOAD)


def load_kernel() -> None:
    import_module(_KERNEL)


class ToddProducts:
    def __init__(self) -> None:
        self._rows: dict[tuple[Any, int, int], list[_Row]] = defaultdict(list)

    def add(self, product: ToddProduct, more_betas: list[Any]) -> bool:
        """Take a product, and tell whether its numbers were small enough for that."""
        shift = product.shift
        row = [int(shift) if shift.denominator == 1 else shift, *product.betas, *more_betas]
        unit = 1
        if type(sum(row)) is not int:
            unit = math.lcm(*(int(entry.denominator) for entry in row))
            row = [int(entry * unit) for entry in row]
        if max(row) >= _LARGEST or min(row) <= -_LARGEST:
            return False
        self._rows[product.scale, unit, len(row)].append(row)
        return True

    def total(self, length: int, charge: Callable[[float], None]) -> fmpq_poly:
        """Return the first coefficients of the sum, each product taken from its own x^(−d) on."""
        total = fmpq_poly()
        for (scale, unit, width), rows in self._rows.items():
            # Equal shifts mark the terms of one vertex, which share most of their β.
            rows.sort(key=lambda row: row[0])
            for start in range(0, len(rows), _MOST_TERMS):
                sums = _sums(rows[start : start + _MOST_TERMS], length, charge)
                # The rows were written in the variable x/unit.
                total += sums(fmpq_poly([0, fmpq(1, unit)])) * (scale * unit ** (width - 1))
        return total


def _sums(rows: Sequence[_Row], length: int, charge: Callable[[float], None]) -> fmpq_poly:
    """Return Σ T_m/Πβ for each m below `length`."""
    import numpy as np

    products, common = {abs(math.prod(row[1:])) for row in rows}, fmpz(1)
    for each in products:
        common = common.lcm(each)
    if common.bit_length() > _MOST_BITS and len(rows) > 1:
        half = len(rows) // 2
        return _sums(rows[:half], length, charge) + _sums(rows[half:], length, charge)
    table = np.array(rows, np.float64)
    # |T_m| <= (|a| + Σ|β|)^m, and its denominator divides Hirzebruch's.
    denominator = int(common) * _todd_denominator(length - 1)
    bits = (denominator * len(rows) // min(products)).bit_length() + 1
    bits += (length - 1) * int(abs(table).sum(1).max() + 2).bit_length()
    vectors, d = vectors_needed(primes_needed(bits)), len(rows[0]) - 1
    products_each = todd_products(d, length)
    charge(
        len(rows) * (vectors * products_each * costs.CONE_VECTOR_PRODUCT + d * costs.RAY_IN_SERIES)
    )
    modulus, lanes, constants = _tables(vectors, length)
    residues = lanes.quotients(import_module(_KERNEL).total(table, lanes.primes, constants))
    return fmpq_poly([modulus.lift(residue * denominator) for residue in residues], denominator)


@lru_cache(maxsize=64)
def _tables(vectors: int, length: int) -> tuple[Modulus, Lanes, Vectors]:
    from ..modular.lanes import Lanes

    modulus = Modulus.of_size(vectors * LANES)
    lanes = Lanes(modulus)
    return modulus, lanes, lanes.pack_shared(modular_todd_constants(length - 1, modulus))


def _todd_denominator(m: int) -> int:
    return math.prod(p ** (m // (p - 1)) for p in range(2, m + 2) if fmpz(p).is_prime())
