"""The cone terms of any block: the feasible spanning trees after a perturbation of the supply."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .._runtime.jobs import Node
from .searches import LIMB_BITS, Integers
from .walk import Size, Walk, backend, sample

_SAMPLING_SECONDS = 0.6
_SAMPLE_WIDTHS = (16, 96)
# Up to here any estimate will do, since the job is short.
_FEW_TERMS = 200_000
# Loading more of the stack costs more than it can save.
_LOADED_TREES = 256


@dataclass(frozen=True)
class PivotWalk(Walk):
    """A node is a tree, and stands for it and all the trees that pivot back to it."""

    def roots(self) -> list[Node]:
        return [self.block.start_tree]

    def take(self, stack: list[Node], budget: int, compiled: bool) -> Integers:
        block, searches = self.block, backend(compiled)
        width, loaded = block.nodes - 1, min(len(stack), budget, _LOADED_TREES)
        trees = searches.zeros((loaded + block.dimension + min(budget, _LOADED_TREES)) * width)
        trees[: loaded * width] = [arc for tree in stack[-loaded:] for arc in tree]
        frames = searches.zeros(budget * len(block.arcs))
        top, filled = searches.pivots(*map(searches.pack, self._tables), trees, loaded, frames)
        left = list(map(int, trees[: top * width]))
        stack[-loaded:] = [tuple(left[at : at + width]) for at in range(0, len(left), width)]
        return frames[: filled * len(block.arcs)]

    @cached_property
    def size(self) -> Size:
        def expand(tree: Node) -> tuple[int, list[Node]]:
            stack = [tree]
            return self.count(stack, 1, compiled=False), stack

        effort, best = int(_SAMPLING_SECONDS / self.term_seconds(compiled=False)), None
        for width in _SAMPLE_WIDTHS:
            found = sample(self.roots(), expand, width, effort // 2)
            best = found or best
            if found is None or found.terms < _FEW_TERMS:
                break
        return Size(best.terms, 0.0, best.accuracy) if best else self._upper_bound()

    def term_seconds(self, compiled: bool) -> float:
        block = self.block
        steps = block.nodes * (3 + self._limbs) + block.dimension * (4 + block.dimension / 10)
        return steps * (4e-9 if compiled else 3e-7)

    @cached_property
    def _limbs(self) -> int:
        largest = 2 * self.block.nodes * sum(map(abs, self.block.supply))
        return largest.bit_length() // LIMB_BITS + 1

    @cached_property
    def _tables(self) -> tuple[list[int], ...]:
        block = self.block
        # These costs make the start tree the only optimum.
        costs = [1] * len(block.arcs)
        for arc in block.start_tree:
            costs[arc] = 0
        # Node 0 takes back the perturbation, but no flow depends on its own entry.
        supply = [block.nodes]
        for perturbed in (2 * block.nodes * amount + 1 for amount in block.supply):
            shifts = range(0, self._limbs * LIMB_BITS, LIMB_BITS)
            supply += [perturbed >> shift & (2**LIMB_BITS - 1) for shift in shifts]
        return block.tails, block.heads, costs, supply
