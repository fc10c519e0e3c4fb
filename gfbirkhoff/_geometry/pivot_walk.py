"""The cone terms of any block: the feasible spanning trees after a perturbation of the supply."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from .._runtime import costs
from .._runtime.jobs import Node
from .._runtime.limits import from_logarithm
from .feasible_share import log_feasible_share
from .frames import frame_of, spanning_tree_count
from .searches import LIMB_BITS, Integers
from .tree_walk import TreeWalk, backend, is_kernel_loaded
from .walk import Size

# A search that ends within this time is simply run, to count its terms.
_EXACT_SECONDS = 0.05
# With more nodes the sampling may overestimate a thin polytope badly, so the search gets longer.
_FEW_NODES, _LONG_EXACT_SECONDS = 24, 0.4
# A kernel that is already loaded goes so much further, in a fifth of the time.
_COMPILED_REACH = 15
_LARGEST_DETERMINANT = 200
# Loading more of the stack costs more than it can save.
_LOADED_TREES = 256


@dataclass(frozen=True)
class PivotWalk(TreeWalk):
    """A node is a tree, and stands for it and all the trees that pivot back to it."""

    def start(self) -> list[Node]:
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

    @property
    def effort(self) -> float:
        search = min(self._exact_seconds, self._upper_bound().terms * self.term_seconds(False))
        return search / 5 if is_kernel_loaded() else search

    @property
    def _exact_seconds(self) -> float:
        return _LONG_EXACT_SECONDS if self.block.nodes > _FEW_NODES else _EXACT_SECONDS

    @cached_property
    def size(self) -> Size:
        block, stack, each = self.block, self.start(), self.term_seconds(compiled=False)
        if block.nodes > _FEW_NODES:
            # Near the start tree of a long table, each pivot that is tried scans all the chords.
            each += block.dimension**2 * costs.PIVOT_STEP
        compiled = is_kernel_loaded()
        budget = int(self._exact_seconds / each) * (_COMPILED_REACH if compiled else 1)
        found = self.count(stack, budget, compiled) if budget else 0
        if not stack:
            return Size(found, accuracy="")
        estimate = self.steady_size
        return replace(estimate, terms=max(found + len(stack), estimate.terms))

    @cached_property
    def steady_size(self) -> Size:
        """Unlike `size`, it is the same whether a kernel is loaded or not."""
        block, bound = self.block, self._upper_bound()
        if min(block.nodes, block.dimension) > _LARGEST_DETERMINANT:
            return bound
        start = frame_of(block, block.start_tree)
        trees = spanning_tree_count(block, len(block.arcs))
        logarithm = math.log(trees) + log_feasible_share(block, start, self._supply)
        return Size(min(bound.terms, from_logarithm(logarithm)))

    def term_seconds(self, compiled: bool) -> float:
        block = self.block
        steps = block.nodes * (3 + self._limbs) + block.dimension * (4 + block.dimension / 10)
        return steps * (costs.COMPILED_PIVOT_STEP if compiled else costs.PIVOT_STEP)

    @cached_property
    def _limbs(self) -> int:
        largest = 2 * self.block.nodes * sum(map(abs, self.block.supply))
        return largest.bit_length() // LIMB_BITS + 1

    @cached_property
    def _supply(self) -> list[int]:
        # Node 0 takes back the perturbation, but no flow depends on its own entry.
        return [2 * self.block.nodes * amount + 1 for amount in self.block.supply]

    @cached_property
    def _tables(self) -> tuple[list[int], ...]:
        block = self.block
        # These prices make the start tree the only optimum.
        prices = [1] * len(block.arcs)
        for arc in block.start_tree:
            prices[arc] = 0
        supply = [block.nodes]
        for perturbed in self._supply:
            shifts = range(0, self._limbs * LIMB_BITS, LIMB_BITS)
            supply += [perturbed >> shift & (2**LIMB_BITS - 1) for shift in shifts]
        return block.tails, block.heads, prices, supply
