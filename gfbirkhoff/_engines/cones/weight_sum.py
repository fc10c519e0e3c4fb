"""Weighted counts: the constant term in τ of f at z = q^w·exp(−τc), for many values of q."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from operator import mul
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ..._geometry.blocks import Block
from ..._geometry.linear.frames import DENOMINATOR, labels_at, offsets_at, row_at
from ..._geometry.searches import Integers
from ..._geometry.tree_walk import TreeWalk
from ..._runtime.plans import Plan
from ..modular.abscissas import Abscissas
from ..modular.primes import Modulus
from .bounds import count_bits
from .cone_sum import ConeSum, cone_plan
from .term_series import modular_todd_constants, rates_at, residue_of, term_series
from .weighing import supply_row, weigh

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
        d = self.walk.block.dimension
        poles = d / 3
        return 2 * self.walk.weighing_products + 30 + d * (4 + poles * (8 + poles / 4))

    def term(self, frame: list[int], point: int) -> tuple[list[int], int]:
        modulus, q = self.modulus.value, self._values[point]
        apex, offset, betas, divisor = weigh(self.walk, frame, self.generic, self.modulus)
        exponent, *steps = self._exponents(frame)
        # The rays by their weight under w. Those of weight 0 are the poles.
        by_step, lead = defaultdict(list), pow(q, exponent, modulus)
        for beta, step in zip(betas, steps, strict=True):
            by_step[step].append(-beta)
            lead = lead * self._factor(point, step)[0] % modulus
        poles = [-beta for beta in by_step[0]]
        groups = ((self._factor(point, step)[1], own) for step, own in by_step.items())
        shift = -self.dilation * apex - offset
        series = term_series(groups, shift, len(poles), self._residue, modulus.__rmod__)
        return [lead * series[-1]], divisor * self.modulus.product(poles)

    def _exponents(self, frame: list[int]) -> list[int]:
        """Return the power of q in the term's numerator, and then that in each of its rays."""
        vertex, steps = self.walk.weigh(frame, self.weights)
        _, _, denominator, offsets = self.walk.scales(frame)
        height = self.dilation // self.walk.block.stride * vertex + sum(map(mul, offsets, steps))
        return [height // denominator - self.least, *steps]

    def for_frames(self, arguments: tuple[Any, ...], frames: Integers) -> tuple[Any, ...] | None:
        """Do as `_exponents` for all frames of a linear block, unless that could overflow."""
        import numpy as np

        if isinstance(self.walk, TreeWalk):
            return arguments
        shape, block = self.walk.legend[2], self.walk.block
        table, s = frames.reshape(-1, self.walk.frame_length), self.dilation // block.stride
        multiples = s + block.dimension * int(table[:, DENOMINATOR].max())
        largest = int(np.abs(table).max()) * sum(map(abs, self.weights)) * multiples
        if largest + abs(self.least) + multiples >= 2**63:
            return None
        matrices = table[:, row_at(shape, 0, 0) :].reshape(len(table), block.width, -1)
        exponents = np.array(self.weights) @ matrices
        offsets = table[:, offsets_at(shape, 0) : labels_at(shape, 0)]
        heights = s * exponents[:, 0] + (offsets * exponents[:, 1:]).sum(axis=1)
        exponents[:, 0] = heights // table[:, DENOMINATOR] - self.least
        return *arguments[:-1], exponents.ravel()

    def kernel_arguments(self, lanes: Lanes) -> tuple[Any, ...]:
        from ..._geometry.searches_kernel import pack

        modulus = self.modulus.value
        supply = supply_row(self.walk, self.modulus, self.dilation)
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
    def _residue(self) -> Callable[[fmpq], int]:
        return cache(partial(residue_of, modulus=self.modulus))

    @cached_property
    def _factor(self) -> Callable[[int, int], tuple[int, list[int]]]:
        """Gives, for a point and a ray's weight k, the factor 1/(1 − q^k) and its rates."""
        modulus, depth = self.modulus, self.walk.block.dimension

        @lru_cache(maxsize=1024)
        def factor(point: int, k: int) -> tuple[int, list[int]]:
            y = modulus.inverse(1 - pow(self._values[point], k, modulus.value)) if k else None
            return y or 1, rates_at(y, depth, self._residue, modulus.value.__rmod__)

        return factor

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
    job = WeightSum(block.walk(t=dilation), modulus, weights, dilation, span.start)
    return cone_plan(job, order, lambda: range(order)).then(Abscissas(modulus, order).counts)
