"""The walk over the signed unimodular parts of a linear block's bases: the terms of f.

Each step tries the kernel first. Where that stops at numbers too large for it, Python goes on.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from importlib import import_module
from statistics import fmean
from typing import TYPE_CHECKING, Any

from ..._runtime import costs
from ..._runtime.jobs import Node
from ..._runtime.limits import HUGE
from ..cone import Cone, gathered, sparse
from ..searches import Integers
from ..walk import Size
from . import searches
from .barvinok import DIGIT_BITS, split
from .bases import BASES, FRAMES, STALLED, WRITTEN
from .basis_walk import BasisWalk
from .frames import (
    INDEX,
    length,
    row_at,
)
from .short_vectors import LARGE_INDEX, any_short_vector
from .sizes import random_part
from .walk import KERNEL, LEVELS, PLAIN_SLOWDOWN, LinearWalk, fits

if TYPE_CHECKING:
    from .block import LinearBlock

# One step takes at most so many waiting nodes, since each is copied.
_LOADED_NODES = 64
# The estimate follows every sample down to a part, if its levels have no more entries than this.
_PROBED_ENTRIES = 20_000


@dataclass(frozen=True)
class BarvinokWalk(LinearWalk):
    """Its terms are unimodular, and have the apexes of the dilation t = stride·s.

    A node is a basis, as for `BasisWalk`, or else the whole frame of a cone that is to be split.
    """

    s: int = 1

    def start(self) -> list[Node]:
        return self._bases.start()

    @cached_property
    def shape(self) -> list[int]:
        return _wide_shape(self.block)

    def take(self, stack: list[Node], budget: int, compiled: bool) -> Integers:
        d = self.block.dimension
        if len(stack[-1]) == d:
            bases = _popped(stack, lambda node: len(node) == d)
            # The parts of these should not pass the budget by far, since the rest must wait.
            taken = 1 + int(budget / _parts(self.block)[0] / 2)
            cones = _widened(self.block, self._bases.take(bases, taken, compiled))
            stack += bases
        else:
            cones = [entry for node in _popped(stack, lambda node: len(node) > d) for entry in node]
        if compiled and (not isinstance(cones, list) or fits(cones)):
            frames, left = self._decomposed(cones, budget, import_module(KERNEL))
            if len(frames):
                stack += left
                return frames
            cones = [entry for node in left for entry in node]
        frames, left = self._decomposed(
            cones, 1 + budget // PLAIN_SLOWDOWN if compiled else budget, searches
        )
        stack += left
        return frames

    def _decomposed(
        self, cones: Integers, budget: int, backend: Any
    ) -> tuple[Integers, list[Node]]:
        """Return the frames of some unimodular parts, and the cones that are left."""
        size, is_plain = self.frame_length, backend is searches
        waiting = backend.zeros((min(budget + 1, LEVELS) * self.block.dimension + 2) * size)
        state, out = backend.pack([len(cones) // size, 0, 0, 0]), backend.zeros(budget * size)
        shape, digits = backend.pack(self.shape), backend.pack(self._digits)
        backend.decompose(shape, digits, backend.pack(cones), waiting, state, out, not is_plain)
        parts = cones[: state[BASES] * size], waiting[: state[FRAMES] * size]
        left = [frame for part in parts for frame in self.split(_listed(part))]
        if is_plain and state[STALLED]:
            cone = left.pop()
            count = split(self.shape, cone, any_short_vector(self.shape, cone), waiting, 0, 0)
            left += self.split(waiting[: count * size])
        return out[: state[WRITTEN] * size], list(map(tuple, left))

    @property
    def size(self) -> Size:
        bases = self._bases.size.terms
        return Size(bases if bases >= HUGE else bases * _parts(self.block)[0])

    @property
    def reducing_seconds(self) -> float:
        """About how long `size` takes to reduce lattices, which only large indices need."""
        is_large = fmean(frame[INDEX].bit_length() for frame in self._bases.samples) > 12
        return is_large * 20 * self.block.dimension**4 * costs.BASIS_ENTRY

    def share_done(self, pending: list[Node]) -> float:
        return self._bases.share_done(pending)

    @property
    def compiled_share(self) -> float:
        return _parts(self.block)[1]

    def term_seconds(self, compiled: bool) -> float:
        plain = (50 + self.frame_length) * costs.PART_ENTRY
        if not compiled:
            return plain
        own = (50 + self.frame_length) * costs.COMPILED_PART_ENTRY
        return own + plain * (1 - self.compiled_share)

    def cones(
        self, frames: Iterable[Sequence[int]], coordinates: Sequence[int], scale: int
    ) -> Iterator[Cone]:
        """The terms hold for each t that the stride divides. The walk must be that for s = 1."""
        assert self.s == scale == 1
        d, start = self.block.dimension, row_at(self.shape, 0, 0)
        for frame in frames:
            sign, _, denominator, offsets = self.scales(frame)
            denominator *= self.block.stride
            columns = (
                zip(coordinates, frame[start + j :: d + 1], strict=True) for j in range(d + 1)
            )
            vertex = sparse(
                {k: Fraction(entry, denominator) for k, entry in next(columns) if entry}
            )
            rays = tuple(tuple(pair for pair in column if pair[1]) for column in columns)
            pairs = zip(offsets, rays, strict=True)
            shifts = gathered(
                (Fraction(offset, denominator), ray) for offset, ray in pairs if offset
            )
            yield Cone(vertex, rays, sign, shifts)

    @property
    def _bases(self) -> BasisWalk:
        return self.block.solid_walk

    @cached_property
    def _digits(self) -> list[int]:
        """The digits of s, from the highest, each with its sign."""
        shifts = reversed(range(0, self.s.bit_length(), DIGIT_BITS))
        sign = -1 if self.s < 0 else 1
        return [sign * ((abs(self.s) >> shift) % 2**DIGIT_BITS) for shift in shifts]


def _wide_shape(block: LinearBlock) -> list[int]:
    return [block.width, block.dimension, 0, *range(block.width), -1]


def _widened(block: LinearBlock, bases: Integers) -> Integers:
    """Return the frames of these bases as `barvinok` takes them."""
    narrow, wide, slacks = block.solid_walk.shape, _wide_shape(block), _lattice_slacks(block)
    # An offset is less than the square of the index.
    is_short = not isinstance(bases, list) and bases[INDEX :: length(narrow)].max() < 2**30
    backend: Any = import_module(KERNEL) if is_short and fits(slacks) else searches
    cones = backend.zeros(len(bases) // length(narrow) * length(wide))
    bases = _listed(bases) if backend is searches else bases
    backend.widen(backend.pack(narrow), bases, backend.pack(slacks), backend.pack(wide), cones)
    return cones


@lru_cache(maxsize=32)
def _lattice_slacks(block: LinearBlock) -> list[int]:
    return list(map(int, block.in_lattice(range(len(block.inequalities)), ()).entries()))


@lru_cache(maxsize=32)
def _parts(block: LinearBlock) -> tuple[float, float]:
    """Estimate the parts of one basis, and the share of them whose numbers a kernel can take."""
    chooser, shape = random.Random(0), _wide_shape(block)
    frames = block.solid_walk.samples
    # Each level of a large index takes a reduction, so those get fewer tries. So do long frames.
    levels = fmean(frame[INDEX].bit_length() for frame in frames)
    step = math.ceil(levels * max(1 / 4, length(shape) / _PROBED_ENTRIES))
    cones = [_widened(block, frame) for frame in frames[::step]]
    probes = [random_part(shape, cone, chooser) for cone in cones]
    short = sum(parts for parts, frame in probes if fits(frame))
    total = sum(parts for parts, _ in probes)
    has_large = any(frame[INDEX] >= LARGE_INDEX for frame in frames)
    return total / len(probes), short / total * (0.98 if has_large else 1.0)


def _popped(stack: list[Node], is_alike: Callable[[Node], bool]) -> list[Node]:
    """Take nodes of one kind from the top of the stack."""
    start = len(stack)
    while start > max(0, len(stack) - _LOADED_NODES) and is_alike(stack[start - 1]):
        start -= 1
    nodes = stack[start:]
    del stack[start:]
    return nodes


def _listed(entries: Integers) -> list[int]:
    return entries if isinstance(entries, list) else list(entries.tolist())
