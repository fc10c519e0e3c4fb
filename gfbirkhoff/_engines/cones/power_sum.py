"""Sums of powers over lattice points, as polynomials in t. With β_j = −⟨ℓ, b_j⟩,

Σ_M ℓ(M)^p/p! = Σ_k t^k/k! · Σ_terms ℓ(a)^k · td_(d+p−k)(β) / Π β_j.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from .cone_sum import ConeSum
from .term_series import modular_todd_constants, todd_products, todd_series
from .weighing import supply_row, weigh

if TYPE_CHECKING:
    from ..modular.lanes import Lanes


@dataclass(frozen=True)
class FormPowerSum(ConeSum):
    """A point is a form: a coefficient for each arc, one for t, and a constant.

    ℓ is that form plus the generic c. The outputs are the inner sums for each p in `degrees`, and
    within that for each k up to d + p.
    """

    kind = "powers"
    kernel_module = f"{__name__}_kernel"

    degrees: range

    @property
    def outputs(self) -> int:
        return sum(self.walk.block.dimension + p + 1 for p in self.degrees)

    @property
    def products(self) -> float:
        series = todd_products(self.walk.block.dimension, self._depth)
        return self.walk.weighing_products + series + 2 * self.outputs

    def term(self, frame: list[int], point: int) -> tuple[list[int], int]:
        modulus, form = self.modulus.value, self._forms[point]
        apex, offset, betas, divisor = weigh(self.walk, frame, form, self.modulus)
        series = todd_series(
            betas, form[-1] - offset, self._depth, self._constants, modulus.__rmod__
        )
        apex = form[-2] - apex
        powers = list(accumulate(range(self._depth), lambda x, _: x * apex % modulus, initial=1))
        tops = (len(betas) + p for p in self.degrees)
        numerators = [powers[k] * series[top - k] for top in tops for k in range(top + 1)]
        return numerators, divisor * self.modulus.product(betas)

    def kernel_arguments(self, lanes: Lanes) -> tuple[Any, ...]:
        shared = map(lanes.pack_shared, (supply_row(self.walk, self.modulus), self._constants))
        return lanes.pack(self._forms), *shared, self.degrees.start, self.outputs

    @property
    def _depth(self) -> int:
        return self.walk.block.dimension + self.degrees[-1]

    @cached_property
    def _forms(self) -> list[list[int]]:
        """Each ℓ, with the signs of its arcs' coefficients turned."""
        return [
            [*(-c - entry for c, entry in zip(self.generic, form, strict=False)), *form[-2:]]
            for form in self.points
        ]

    @cached_property
    def _constants(self) -> list[int]:
        return modular_todd_constants(self._depth, self.modulus)
