"""Ehrhart coefficients: [t^k] e(t) = Σ_terms (−⟨c, a⟩)^k / k! · td_(d−k)(β) / Π β_j."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ..._geometry.block import Block
from ..._geometry.walk_choice import walk_of
from ..._runtime.plans import Plan
from ..modular.primes import Modulus
from .bounds import coefficient_bits, count_bits
from .cone_sum import ConeSum, cone_plan
from .term_series import modular_todd_constants, todd_products, todd_series

if TYPE_CHECKING:
    from ..modular.lanes import Lanes


@dataclass(frozen=True)
class ToddSum(ConeSum):
    """Output j is (d − j)! times the coefficient of t^(d − j), for j up to `depth`."""

    kind = "todd"
    kernel_module = f"{__name__}_kernel"

    depth: int

    @property
    def outputs(self) -> int:
        return self.depth + 1

    @property
    def products(self) -> float:
        return 3 * self.walk.block.nodes + todd_products(self.walk.block.dimension, self.depth)

    def term(self, frame: list[int], point: int) -> tuple[list[int], int]:
        modulus = self.modulus.value
        apex, betas = self.walk.weigh(frame, self.generic)
        series = todd_series(betas, 0, self.depth, self._constants, modulus.__rmod__)
        power = pow(-apex, len(betas) - self.depth, modulus)
        for j in range(self.depth, -1, -1):
            series[j] *= power
            power = -apex * power % modulus
        return series, self.modulus.product(betas)

    def kernel_arguments(self, lanes: Lanes) -> tuple[Any, ...]:
        rows = self.generic, self.walk.block.supply, self._constants
        return tuple(lanes.pack_shared(row) for row in rows)

    @cached_property
    def _constants(self) -> list[int]:
        return modular_todd_constants(self.depth, self.modulus)


def top_coefficients(block: Block, depth: int) -> Plan[list[fmpq]]:
    """Plan the Ehrhart coefficients of t^d down to t^(d − depth)."""
    d = block.dimension
    modulus = Modulus(coefficient_bits(block, depth))

    def finish(sums: list[int]) -> list[fmpq]:
        coefficients = [
            fmpq(modulus.lift(total * math.perm(d, j)), math.factorial(d))
            for j, total in enumerate(sums)
        ]
        if depth == d:
            _check_constant(sums, modulus)
        return coefficients

    return cone_plan(ToddSum(walk_of(block), modulus, depth)).then(finish)


def ehrhart_value(block: Block, dilation: int) -> Plan[int]:
    """Plan e(dilation) alone, which needs fewer primes than the polynomial."""
    d = block.dimension
    modulus = Modulus(count_bits(block, dilation))

    def finish(sums: list[int]) -> int:
        _check_constant(sums, modulus)
        total = 0
        for j, part in enumerate(sums):
            total = (total * dilation + part * math.perm(d, j)) % modulus.value
        return modulus.lift(total * modulus.inverse(math.factorial(d)))

    return cone_plan(ToddSum(walk_of(block), modulus, d)).then(finish)


def _check_constant(sums: list[int], modulus: Modulus) -> None:
    if sums[-1] % modulus.value != 1:
        raise ArithmeticError(
            "the cone terms failed the check e(0) = 1: this is a fault in gfbirkhoff"
        )
