"""The whole quasi-polynomial of a linear block, in one pass over its bases.

The result is a sum of Sylvester's *waves*. That of the order n is Σ ζ^s·P_ζ(t) over the primitive
n-th roots of unity ζ, where t = stride·s. It is held as one polynomial in t for each s modulo n.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from statistics import fmean
from typing import Any

from ..._geometry.linear.basis_walk import BasisWalk
from ..._geometry.linear.block import LinearBlock
from ..._geometry.linear.frames import INDEX
from ..._runtime import costs
from ..._runtime.jobs import STEP_SECONDS, Job, Node
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, kernel_delay
from ..._runtime.processor import vector_slowdown
from ..._runtime.runner import Runner
from ..modular.primes import Modulus, vectors_needed
from .characters import Cyclotomic, cyclic_groups
from .cone_sum import with_generic_seed
from .term_series import todd_products
from .weighing import supply_row, weigh

# The degree and the form of a `WaveSum`.
WaveRequest = tuple[int, tuple[int, ...]]

# The primes are 1 modulo this, which every number up to 16 divides. The kernel takes the cones
# whose groups need only roots of unity of these orders, and are not too large.
ROOT_ORDER = 720_720
KERNEL_ORDERS = tuple(n for n in range(1, 65) if ROOT_ORDER % n == 0)
LARGEST_KERNEL_INDEX = 4096
# A step ends by joining many residues in Python. This much longer, it hides that time.
_COMPILED_STEP_SECONDS = 6 * STEP_SECONDS


@dataclass(frozen=True)
class WaveSum(Job):
    """Sums ℓ(M)^degree/degree! over the lattice points, and for the degree 0 counts them.

    `form` has a coefficient for each coordinate, one for t, and a constant, or is empty for 0. ℓ is
    that form plus a generic c. A slot holds k! times the coefficient of t^k in one wave, for one s.
    """

    kind = "waves"
    kernel_module = f"{__name__}_kernel"

    walk: BasisWalk
    modulus: Modulus
    degree: int = 0
    form: tuple[int, ...] = ()
    seed: int = field(default=0, kw_only=True)

    def start(self) -> list[Node]:
        return self.walk.start()

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        seconds, size, count = self.basis_seconds, self.walk.frame_length, 0
        budget = 1 + int((_COMPILED_STEP_SECONDS if self.compiled else STEP_SECONDS) / seconds)
        sums = self.kernel().Sums(self._tables) if self.compiled else None
        for frames in self.walk.batches(stack, budget, self.compiled):
            count += len(frames) // size
            left = frames if sums is None or isinstance(frames, list) else sums.add(frames)
            for frame in self.walk.split(left):
                self._add_plainly(frame, totals)
        for n, s, k, residue in sums.waves() if sums else ():
            totals[self.slot(n, s, k)] += residue
        return count * seconds

    def gauge(self, pending: list[Node]) -> tuple[float, float]:
        return self.walk.size.terms * self.basis_seconds, self.walk.share_done(pending)

    def slot(self, n: int, s: int, k: int) -> int:
        return (n * (n - 1) // 2 + s) * self.powers + k

    @property
    def powers(self) -> int:
        """The number of powers of t that may occur."""
        return self.walk.block.dimension + self.degree + 1

    def _add_plainly(self, frame: list[int], totals: Counter[int]) -> None:
        *weights, slope, constant = self._linear_form
        term = weigh(self.walk, frame, weights, self.modulus)
        term = term._replace(vertex=term.vertex + slope, offset=constant)
        for n, gamma in cyclic_groups(self.walk.shape, frame):
            for k, wave in self._ring(n).waves(gamma, term, self.degree):
                for s, residue in enumerate(wave):
                    totals[self.slot(len(wave), s, k)] += residue

    @cached_property
    def _ring(self) -> Callable[[int], Cyclotomic]:
        return lru_cache(maxsize=64)(partial(Cyclotomic, modulus=self.modulus))

    @cached_property
    def _linear_form(self) -> list[int]:
        generic = [*self.modulus.draw(self.seed, self.walk.block.width), 0, 0]
        return (
            [c + entry for c, entry in zip(generic, self.form, strict=True)]
            if self.form
            else generic
        )

    @cached_property
    def _tables(self) -> Any:
        supply = supply_row(self.walk, self.modulus)
        return self.kernel().WaveTables(
            self.walk.shape, self.modulus, self._linear_form, supply, self.powers
        )

    @cached_property
    def basis_seconds(self) -> float:
        """The estimated time for a basis of an average index."""
        each = fmean(self._cone_seconds(frame[INDEX]) for frame in self.walk.samples)
        return self.walk.term_seconds(self.compiled) + each

    @property
    def setup_seconds(self) -> float:
        entries = self.powers * sum(KERNEL_ORDERS) if self.compiled else 0
        return self.modulus.size * (costs.PRIME_SEARCH + entries * costs.TABLE_ENTRY / 5)

    def _cone_seconds(self, index: int) -> float:
        d, characters = self.walk.block.dimension, saturated(index)
        first = self.walk.weighing_products + todd_products(d, self.powers)
        # The pole of any other character has about half the order, or less for a large group.
        depth = self.degree + d / min(characters, 4)
        other = 30 + 4 * d + d * depth / 2 + depth * (6 + depth / 4)
        plain = 3 * (first + other * math.log2(characters + 1)) * self.modulus.product_seconds
        plain += characters * (d + self.powers) * (4 + self.modulus.size) * costs.CHARACTER_ENTRY
        has_roots = index in KERNEL_ORDERS or (
            index.bit_count() == 1 and index <= LARGEST_KERNEL_INDEX
        )
        if not (self.compiled and has_roots):
            return plain
        product = vectors_needed(self.modulus.size) * costs.CONE_VECTOR_PRODUCT * vector_slowdown()
        return (first + other * (characters - 1)) * product + plain * (1 - self.walk.compiled_share)


@dataclass(frozen=True)
class Waves:
    """A quasi-polynomial modulo primes: for each order n and each s modulo n, its coefficients."""

    modulus: Modulus
    stride: int
    polynomials: dict[int, list[list[int]]]

    @property
    def poles(self) -> dict[int, int]:
        """For each order, one more than the highest power of t that any cone gave its wave."""
        return {n: len(polynomials[0]) for n, polynomials in self.polynomials.items()}

    def at(self, s: int) -> int:
        """Return the residue of the value at t = stride·s."""
        total = 0
        for n, polynomials in self.polynomials.items():
            value = 0
            for coefficient in reversed(polynomials[s % n]):
                value = value * s * self.stride + coefficient
            total += value
        return total % self.modulus.value


def waves(block: LinearBlock, bits: int, requests: Sequence[WaveRequest]) -> Plan[list[Waves]]:
    """Plan a `WaveSum` for each request, all with one c, and with primes enough for these bits."""
    walk = block.solid_walk
    characters = walk.size.terms * fmean(saturated(frame[INDEX]) for frame in walk.samples)
    largest = saturated(max(frame[INDEX] for frame in walk.samples))
    size = f"{walk.size} with {amount(saturated(characters))} characters"

    def plan(modulus: Modulus, compiled: bool) -> Plan[list[Waves]]:
        def jobs(seed: int = 0) -> Iterator[WaveSum]:
            return (
                WaveSum(walk, modulus, *each, seed=seed, compiled=compiled) for each in requests
            )

        def run(runner: Runner) -> list[Waves]:
            return with_generic_seed(lambda seed: [_gathered(j, runner.sum(j)) for j in jobs(seed)])

        job = WaveSum(walk, modulus, max(degree for degree, _ in requests), compiled=compiled)
        seconds = len(requests) * (walk.size.terms * job.basis_seconds + job.setup_seconds)
        # The waves take a residue for each root of unity that occurs.
        residues = len(requests) * (min(characters, largest**2) + largest * job.powers)
        memory = residues * (300 + 12 * modulus.size)
        return Plan(run, seconds, size, memory, kernel_delay(job), jobs=jobs)

    modulus = Modulus(bits, ROOT_ORDER)
    candidates = [
        Candidate("in Python", partial(plan, modulus, False)),
        Candidate("compiled", partial(plan, modulus.filling_lanes(), True)),
    ]
    return cheapest("a sum over characters", candidates)


def _gathered(job: WaveSum, totals: Counter[int]) -> Waves:
    modulus = job.modulus
    scales = [modulus.inverse(math.factorial(k)) for k in range(job.powers)]
    polynomials: dict[int, list[list[int]]] = {}
    for slot in sorted(totals):
        position, k = divmod(slot, job.powers)
        n = (math.isqrt(8 * position + 1) + 1) // 2
        if n not in polynomials:
            polynomials[n] = [[] for _ in range(n)]
        polynomials[n][position - n * (n - 1) // 2].append(totals[slot] * scales[k] % modulus.value)
    return Waves(modulus, job.walk.block.stride, polynomials)
