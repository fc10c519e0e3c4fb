"""Ehrhart coefficients: [t^k] e(t) = Σ_terms (−⟨c, a⟩)^k / k! · td_(d−k)(β) / Π β_j."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ..._geometry.blocks import Block
from ..._geometry.linear.block import LinearBlock
from ..._geometry.network_block import NetworkBlock
from ..._runtime.plans import Plan
from ..modular.primes import Modulus
from .bounds import coefficient_bits, count_bits, volume_bits
from .cone_sum import ConeSum, cone_plan
from .term_series import modular_todd_constants, todd_products, todd_series
from .weighing import supply_row, weigh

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
        return self.walk.weighing_products + todd_products(self.walk.block.dimension, self.depth)

    def term(self, frame: list[int], point: int) -> tuple[list[int], int]:
        modulus = self.modulus.value
        apex, offset, betas, divisor = weigh(self.walk, frame, self.generic, self.modulus)
        series = todd_series(betas, -offset, self.depth, self._constants, modulus.__rmod__)
        power = pow(-apex, len(betas) - self.depth, modulus)
        for j in range(self.depth, -1, -1):
            series[j] *= power
            power = -apex * power % modulus
        return series, divisor * self.modulus.product(betas)

    def kernel_arguments(self, lanes: Lanes) -> tuple[Any, ...]:
        rows = self.generic, supply_row(self.walk, self.modulus), self._constants
        return tuple(lanes.pack_shared(row) for row in rows)

    @cached_property
    def _constants(self) -> list[int]:
        return modular_todd_constants(self.depth, self.modulus)


def top_coefficients(block: NetworkBlock, depth: int) -> Plan[list[fmpq]]:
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

    return cone_plan(ToddSum(block.walk(), modulus, depth)).then(finish)


def ehrhart_values(block: Block, dilations: Sequence[int]) -> Plan[list[int]]:
    """Plan e(t) for dilations that give the terms the same offsets, and that the stride divides.

    This needs fewer primes than the polynomial.
    """
    d = block.dimension
    modulus = Modulus(count_bits(block, max(map(abs, dilations))))

    def value(sums: list[int], t: int) -> int:
        total = 0
        for j, part in enumerate(sums):
            total = (total * t + part * math.perm(d, j)) % modulus.value
        return modulus.lift(total * modulus.inverse(math.factorial(d)))

    def finish(sums: list[int]) -> list[int]:
        if block.is_unimodular:
            _check_constant(sums, modulus)
        return [value(sums, t) for t in dilations]

    return cone_plan(ToddSum(block.walk(t=dilations[0]), modulus, d)).then(finish)


def rational_volume(block: LinearBlock, period: int) -> Plan[fmpq]:
    """Plan the relative volume of a block whose dilation by `period` has lattice vertices."""
    scale = period**block.dimension
    modulus = Modulus(volume_bits(block) + scale.bit_length())
    plan = cone_plan(ToddSum(block.solid_walk, modulus, 0))
    denominator = scale * math.factorial(block.dimension)
    return plan.then(lambda sums: fmpq(modulus.lift(sums[0] * scale), denominator))


def _check_constant(sums: list[int], modulus: Modulus) -> None:
    if sums[-1] % modulus.value != 1:
        raise ArithmeticError(
            "the cone terms failed the check e(0) = 1: this is a fault in gfbirkhoff"
        )
