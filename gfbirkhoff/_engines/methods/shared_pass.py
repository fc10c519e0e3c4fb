"""What integrals and lattice sums have in common: monomials that share a pass over the terms.

By polarization, each monomial is a signed sum of powers of single forms. One pass over a block's
terms sums the powers of all those forms, modulo primes. The sums of the blocks are then multiplied.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ..._geometry.blocks import Block
from ..._geometry.support import Support
from ..._geometry.walk import Walk
from ..._runtime import costs
from ..._runtime.limits import saturated
from ..._runtime.plans import Plan, together
from ..cones.cone_sum import ConeSum, cone_plan
from ..modular.primes import Modulus
from .polarization import Monomial, Polarization


class SharedPass(ABC):
    """Monomials whose variables lie in the same blocks of a polytope."""

    def __init__(self, support: Support, blocks: frozenset[int], monomials: list[Monomial]) -> None:
        self._support, self._blocks, self._monomials = support, blocks, monomials
        self._factors = [support.factors[k] for k in sorted(blocks)]
        self._polarization = Polarization(monomials)
        self._degrees = self._polarization.degrees(len(blocks))
        self._dimension = sum(factor.block.dimension for factor in self._factors)
        self._modulus = Modulus(self._bits())

    @abstractmethod
    def _bits(self) -> int:
        """Bound the integers that are to be recovered from their residues."""

    @abstractmethod
    def _forms_on(self, k: int) -> list[tuple[int, ...]]:
        """Write each form of the polarization on the k-th block, as the job takes it."""

    @property
    def _is_unimodular(self) -> bool:
        return all(factor.block.is_unimodular for factor in self._factors)

    def _cone_sums(
        self,
        job: Callable[[Walk, Modulus, range], ConeSum],
        walk_of: Callable[[Block], Walk],
    ) -> Plan[list[list[int]]]:
        """Plan this kind of job on this walk of each block, at all the forms."""
        polarization = self._polarization
        sums = together(
            cone_plan(
                job(walk_of(factor.block), self._modulus, self._degrees),
                polarization.most,
                partial(self._forms_on, k),
            )
            for k, factor in enumerate(self._factors)
        )
        listing = saturated(polarization.uses) * costs.INTEGRAND_FORM
        return replace(sums, seconds=sums.seconds + listing)
