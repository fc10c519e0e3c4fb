"""Weighted counts: the constant term in τ of f at z = q^w·exp(−τc), for many values of q."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..._geometry.block import Block
from ..._geometry.frames import weigh
from ..._geometry.walk_choice import walk_of
from ..._runtime.plans import Plan
from ..modular.abscissas import Abscissas
from ..modular.primes import Modulus
from .bounds import count_bits
from .cone_sum import ConeSum, cone_plan
from .todd_sum import modular_todd_constants, todd_series

if TYPE_CHECKING:
    from ..modular.lanes import Lanes


@dataclass(frozen=True)
class WeightSum(ConeSum):
    """Point j gives Σ q^(⟨weights, M⟩ − least) over the dilated block, at the j-th abscissa."""

    kind = "weights"
    kernel_module = f"{__name__}_kernel"

    weights: tuple[int, ...]
    dilation: int
    least: int

    @property
    def outputs(self) -> int:
        return 1

    @property
    def products(self) -> float:
        block = self.walk.block
        poles = block.dimension / 3
        return 6 * block.nodes + 30 + block.dimension * (4 + poles * (8 + poles / 4))

    def term(self, frame: list[int], point: int) -> tuple[list[int], int]:
        block, modulus, q = self.walk.block, self.modulus.value, self._values[point]
        apex, betas = weigh(block, frame, self.generic)
        height, steps = weigh(block, frame, self.weights)
        poles = [beta for beta, step in zip(betas, steps, strict=True) if not step]
        order = len(poles)
        series = todd_series(poles, -self.dilation * apex, order, self._constants, modulus.__rmod__)
        for beta, step in zip(betas, steps, strict=True):
            if not step:
                continue
            # Divide by 1 − u·exp(−τβ).
            u = pow(q, step, modulus)
            inverse, tail = self.modulus.inverse(1 - u), [u]
            for m in range(order + 1):
                known = sum(tail[j] * series[m - j] for j in range(1, m + 1))
                series[m] = (series[m] + known) * inverse % modulus
                if m < order:
                    tail.append(-tail[-1] * beta * self._constants[2 * m + 2] % modulus)
        scale = pow(q, self.dilation * height - self.least, modulus)
        return [scale * series[order]], self.modulus.product(poles)

    def kernel_arguments(self, lanes: Lanes) -> tuple[Any, ...]:
        from ..._geometry.searches_kernel import pack

        modulus = self.modulus.value
        supply = [self.dilation * amount for amount in self.walk.block.supply]
        exponents = [1, *(sign * weight for weight in self.weights for sign in (1, -1))]
        powers = []
        for q in self._values:
            known = {exponent: pow(q, exponent, modulus) for exponent in set(exponents)}
            powers.append([known[exponent] for exponent in exponents])
        # The exponents that matter are small, so 64-bit arithmetic may wrap on the way to them.
        heights = [
            (number + 2**63) % 2**64 - 2**63 for number in (*self.weights, *supply, self.least)
        ]
        shared = (lanes.pack_shared(row) for row in (self.generic, supply, self._constants))
        return (*shared, lanes.pack(powers), pack(heights))

    @cached_property
    def _values(self) -> list[int]:
        abscissas = Abscissas(self.modulus, self.modulus.order)
        return [abscissas[j] for j in self.points]

    @cached_property
    def _constants(self) -> list[int]:
        return modular_todd_constants(self.walk.block.dimension, self.modulus)


def distribution(
    block: Block, weights: tuple[int, ...], dilation: int, span: range
) -> Plan[list[int]]:
    """Plan the number of lattice points of each weight in `span`, which holds all their weights."""
    # One more value than coefficients: the spare coefficient must come out as 0.
    order = span.stop - span.start + 1
    modulus = Modulus(count_bits(block, dilation), order)
    job = WeightSum(walk_of(block), modulus, weights, dilation, span.start)
    return cone_plan(job, order, lambda: range(order)).then(Abscissas(modulus, order).counts)
