"""What all sums over cone terms share: streaming the terms, and choosing whether to compile."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from ..._geometry.blocks import Block
from ..._geometry.searches import Integers
from ..._geometry.walk import Walk
from ..._runtime import costs
from ..._runtime.jobs import STEP_SECONDS, Job, Node
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, kernel_delay
from ..._runtime.processor import vector_slowdown
from ..._runtime.runner import Runner
from ..modular.primes import Modulus, vectors_needed

if TYPE_CHECKING:
    from ..modular.lanes import Lanes, Vectors

T = TypeVar("T")

# One pass over the terms serves this many points; more would leave the processor's cache. Each pass
# is a job in a checkpoint, so this is part of its format.
_POINTS_PER_PASS = 512
_MOST_FRAME_ENTRIES = 2**20
# A step ends by joining each point's residues in Python. This much longer, it hides that time.
_STEP_SECONDS_PER_POINT = 1e-4
# A single node cannot be shared among workers, so the step that branches it is so much shorter.
_FIRST_STEP_DIVISOR = 16
# A draw fails with a chance near 2^-45 for each ray, so a third failure is a fault.
_DRAWS = 3


@dataclass(frozen=True)
class ConeSum(Job):
    """Sums a few fractions for each term and each of the `points`, with a generic c from `seed`."""

    walk: Walk
    modulus: Modulus
    points: Sequence[Any] = field(default=(0,), kw_only=True)
    seed: int = field(default=0, kw_only=True)

    @property
    @abstractmethod
    def outputs(self) -> int:
        """The number of sums for each point."""

    @property
    @abstractmethod
    def products(self) -> float:
        """About how many modular products a term takes at one point."""

    @abstractmethod
    def term(self, frame: list[int], point: int) -> tuple[list[int], int]:
        """Return a term's numerators and their denominator, at the point with this index."""

    @abstractmethod
    def kernel_arguments(self, lanes: Lanes) -> tuple[Any, ...]:
        """Return what the kernel takes after the legend, the frames and the primes."""

    def for_frames(self, arguments: tuple[Any, ...], frames: Integers) -> tuple[Any, ...] | None:
        """Return the kernel's arguments for these frames, or None if it cannot take them."""
        return arguments

    @cached_property
    def generic(self) -> list[int]:
        return self.modulus.draw(self.seed, self.walk.block.width)

    def start(self) -> list[Node]:
        return self.walk.start()

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        size, seconds = self.walk.frame_length, self.term_seconds(len(self.points))
        budget = (STEP_SECONDS + _STEP_SECONDS_PER_POINT * len(self.points)) / seconds
        if len(stack) == 1:
            budget /= _FIRST_STEP_DIVISOR
        frames = self.walk.take(
            stack, 1 + min(int(budget), _MOST_FRAME_ENTRIES // size), self.compiled
        )
        is_plain = isinstance(frames, list)
        totals.update(
            dict(enumerate((self._plain_sums if is_plain else self._compiled_sums)(frames)))
        )
        return len(frames) // size * seconds

    def gauge(self, pending: list[Node]) -> tuple[float, float] | None:
        share = self.walk.share_done(pending)
        return (
            (self.walk.size.terms * self.term_seconds(len(self.points)), share) if share else None
        )

    def term_seconds(self, points: int) -> float:
        product = points * self.modulus.product_seconds
        if self.compiled:
            vectors = vectors_needed(points * self.modulus.size)
            product *= 1 - self.walk.compiled_share
            product += vectors * costs.CONE_VECTOR_PRODUCT * vector_slowdown()
        return self.walk.term_seconds(self.compiled) + self.products * product

    def _plain_sums(self, frames: list[int]) -> list[int]:
        modulus, sums = self.modulus.value, []
        for point in range(len(self.points)):
            totals, common = [0] * self.outputs, 1
            for frame in self.walk.split(frames):
                numerators, denominator = self.term(frame, point)
                totals = [
                    (total * denominator + numerator * common) % modulus
                    for total, numerator in zip(totals, numerators, strict=True)
                ]
                common = common * denominator % modulus
            inverse = self.modulus.inverse(common)
            sums += [total * inverse % modulus for total in totals]
        return sums

    def _compiled_sums(self, frames: Integers) -> list[int]:
        lanes, legend, shared = self._tables
        if (arguments := self.for_frames(shared, frames)) is None:
            return self._plain_sums(frames.tolist())
        fractions: Vectors = self.kernel().total(legend, frames, lanes.primes, *arguments)
        return lanes.quotients(fractions)

    @cached_property
    def _tables(self) -> tuple[Lanes, tuple[Integers, ...], tuple[Any, ...]]:
        from ..._geometry.searches_kernel import pack
        from ..modular.lanes import Lanes

        lanes = Lanes(self.modulus, len(self.points))
        return lanes, tuple(map(pack, self.walk.legend)), self.kernel_arguments(lanes)


def cone_effort(block: Block) -> float:
    """Return about how long it takes to estimate a sum over this block's terms."""
    return block.walk_effort + block.width * costs.ESTIMATING_CONES


def cone_plan(
    job: ConeSum, count: int = 1, points: Callable[[], Sequence[Any]] = lambda: (0,)
) -> Plan[list[int]]:
    """Plan the job's sums at about `count` points, which are listed only if the plan runs."""
    size, count = job.walk.size, min(count, 2**200)
    per_pass = min(count, _POINTS_PER_PASS)
    description = str(size) if count == 1 else f"{size} at {amount(saturated(count))} points"

    listed, width = cache(points), job.walk.block.width

    def plan(form: ConeSum) -> Plan[list[int]]:
        seconds = size.terms * form.term_seconds(per_pass) * count / per_pass
        seconds += job.modulus.size * (count * width * costs.TABLE_ENTRY + costs.PRIME_SEARCH)
        memory = count * job.outputs * (200 + 24 * job.modulus.size)
        return Plan(
            lambda runner: _sums(runner, form, listed()),
            seconds,
            description,
            memory,
            kernel_delay(form),
            jobs=lambda: _passes(form, listed(), 0),
        )

    forms = {"in Python": job, "compiled": replace(job, compiled=True)}
    candidates = [Candidate(name, partial(plan, form)) for name, form in forms.items()]
    return cheapest("a sum over cones", candidates)


def _passes(job: ConeSum, points: Sequence[Any], seed: int) -> Iterator[ConeSum]:
    for start in range(0, len(points), _POINTS_PER_PASS):
        yield replace(job, points=points[start : start + _POINTS_PER_PASS], seed=seed)


def _sums(runner: Runner, job: ConeSum, points: Sequence[Any]) -> list[int]:
    def with_seed(seed: int) -> list[int]:
        sums: list[int] = []
        for part in _passes(job, points, seed):
            totals = runner.sum(part)
            sums += [totals[slot] for slot in range(len(part.points) * job.outputs)]
        return sums

    return with_generic_seed(with_seed)


def with_generic_seed(work: Callable[[int], T]) -> T:
    """Do the work with the first seed whose vector makes no denominator vanish."""
    for seed in range(_DRAWS):
        with suppress(ZeroDivisionError):
            return work(seed)
    raise ArithmeticError(f"a denominator vanished for each of {_DRAWS} generic vectors")
