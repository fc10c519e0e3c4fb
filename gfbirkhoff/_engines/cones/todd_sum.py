"""Ehrhart coefficients: [t^k] e(t) = Σ_terms (−⟨c, a⟩)^k / k! · td_(d−k)(β) / Π β_j."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ..._geometry.block import Block
from ..._geometry.frames import weigh
from ..._geometry.walk_choice import walk_of
from ..._runtime.plans import Plan
from ..modular.primes import Modulus
from .bounds import coefficient_bits, count_bits
from .cone_sum import ConeSum, cone_plan

if TYPE_CHECKING:
    from ..modular.lanes import Lanes


def todd_constants(depth: int) -> list[fmpq]:
    """Return, for each m up to `depth`, the pair 1/m and −B_m/m!. Entry 0 holds 1/2."""
    constants = [fmpq(1, 2), fmpq(0)]
    for m in range(1, depth + 1):
        constants += [fmpq(1, m), -fmpq.bernoulli(m) / math.factorial(m)]
    return constants


def todd_series(
    values: Sequence[Any],
    shift: Any,
    depth: int,
    constants: Sequence[Any],
    normal: Callable[[Any], Any],
) -> list[Any]:
    """Return the coefficients up to τ^depth of exp(τ·shift) · Π τβ/(1 − exp(−τβ)), in any ring.

    With the power sums p_k, m·T_m = (p_1/2 + shift)·T_(m−1) − Σ_(k even) B_k/k! · p_k · T_(m−k).
    """
    linear = normal(sum(values) * constants[0] + shift)
    squares = powers = [normal(value * value) for value in values] if depth > 1 else []
    even, series = [], [normal(1)]
    for m in range(1, depth + 1):
        if m % 2 == 0:
            if m > 2:
                powers = [
                    normal(power * square) for power, square in zip(powers, squares, strict=True)
                ]
            even.append(normal(sum(powers) * constants[2 * m + 1]))
        rest = sum(weight * earlier for weight, earlier in zip(even, series[-2::-2], strict=True))
        series.append(normal((linear * series[-1] + rest) * constants[2 * m]))
    return series


def todd_products(d: int, depth: int) -> float:
    """Return about how many modular products a term's Todd series takes."""
    return d * (2 + depth / 2) + depth * (12 + depth / 8)


def modular_todd_constants(depth: int, modulus: Modulus) -> list[int]:
    return [
        int(constant.p) * modulus.inverse(int(constant.q)) % modulus.value
        for constant in todd_constants(depth)
    ]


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
        apex, betas = weigh(self.walk.block, frame, self.generic)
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
