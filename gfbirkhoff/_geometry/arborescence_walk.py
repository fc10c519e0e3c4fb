"""The cone terms of Theorem 1.1: a permutation, and an arborescence of its digraph.

At the permutation σ the digraph has an arc (s, t) for each allowed cell (s, σ(t)), s ≠ t.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from flint import fmpz_mat

from .._runtime import costs
from .._runtime.jobs import Node
from .._runtime.limits import saturated
from .searches import Integers, closes_cycle
from .tree_walk import TreeWalk, backend
from .walk import Size

Matching = tuple[int, ...]
# For each node, the pairs of a parent that it may choose and the block's arc between them.
Successors = list[list[tuple[int, int]]]

# The estimate of a face's size looks at about so many cells.
_SAMPLED_CELLS = 333_333
_WIDEST_SAMPLE = 256


@dataclass(frozen=True)
class ArborescenceWalk(TreeWalk):
    """With no `root`, each vertex takes the root and the direction that give the fewest terms.

    A node (matching, k) stands for the vertices that agree with the matching in the first k
    rows. A node (matching, n, prefix) stands for its arborescences that start with those choices.
    """

    root: int | None = None

    def start(self) -> list[Node]:
        matching = [arc for arc, amount in enumerate(self.block.flow) if amount]
        return [(tuple(sorted(matching, key=self.block.tails.__getitem__)), 0)]

    def take(self, stack: list[Node], budget: int, compiled: bool) -> Integers:
        block, searches = self.block, backend(compiled)
        n, arcs = block.matching_order, len(block.arcs)
        tails, heads = searches.pack(block.tails), searches.pack(block.heads)
        frames, filled = searches.zeros(2 * budget * arcs), 0
        while stack and filled < budget:
            matching, fixed, *rest = stack.pop()
            if fixed < n - 1:
                stack += reversed(self._branches(matching, fixed))
                continue
            prefix = rest[0] if rest else ()
            options, bounds = self._options(matching)
            if bounds[len(prefix)] <= budget:
                packed = searches.pack(options), searches.pack(prefix)
                filled = searches.arborescences(tails, heads, *packed, frames, filled)
            else:
                stack += [
                    (matching, n, longer) for longer in reversed(_extensions(options, prefix))
                ]
        return frames[: filled * arcs]

    def count(self, stack: list[Node], budget: int, compiled: bool) -> int:
        total = 0
        while stack and total < budget:
            found, children = self._expand(stack.pop())
            total += found
            stack += children
        return total

    @property
    def effort(self) -> float:
        if self.block.is_birkhoff:
            return 0.0
        vertices = saturated(math.factorial(self.block.matching_order))
        return min(_SAMPLED_CELLS, vertices * self._vertex_cells) * costs.MATCHING_CELL

    @cached_property
    def size(self) -> Size:
        n = self.block.matching_order
        if self.block.is_birkhoff:
            return Size(saturated(birkhoff_term_count(n)), saturated(math.factorial(n)), "")
        width = min(_WIDEST_SAMPLE, 4 * _SAMPLED_CELLS // (n * self._vertex_cells) + 2)
        effort = 20 * _SAMPLED_CELLS // self._vertex_cells
        return _sample(self.start(), self._expand, width, effort) or self._upper_bound()

    def term_seconds(self, compiled: bool) -> float:
        steps = len(self.block.arcs) + 4 * self.block.nodes
        step = costs.COMPILED_ARBORESCENCE_STEP if compiled else costs.ARBORESCENCE_STEP
        return steps * step + 2 * self.count_seconds(compiled)

    def count_seconds(self, compiled: bool) -> float:
        share = (self.size.vertices or self.size.terms) / self.size.terms
        return share * self._vertex_cells * costs.MATCHING_CELL

    @property
    def _vertex_cells(self) -> int:
        return 50 + len(self.block.arcs) + self.block.matching_order**2

    def _expand(self, node: Node) -> tuple[int, list[Node]]:
        matching, fixed = node
        if fixed < self.block.matching_order - 1:
            return 0, self._branches(matching, fixed)
        return self._rooted(matching)[0], []

    def _branches(self, matching: Matching, row: int) -> list[Node]:
        """Return a node for each column that the row can take while the earlier rows stay."""
        block = self.block
        # Each row that can make way, with the arc that it would move to.
        moves: dict[int, int] = {row: -1}
        freed = [row]
        for holder in freed:
            for arc in block.incident[block.heads[matching[holder]]]:
                if block.tails[arc] > row and block.tails[arc] not in moves:
                    moves[block.tails[arc]] = arc
                    freed.append(block.tails[arc])
        holders = {block.heads[matching[holder]]: holder for holder in freed}
        branches: list[Node] = []
        for arc in block.incident[row]:
            if block.heads[arc] in holders:
                changed, holder = list(matching), holders[block.heads[arc]]
                changed[row] = arc
                while holder != row:
                    changed[holder] = moves[holder]
                    holder = holders[block.heads[moves[holder]]]
                branches.append((tuple(changed), row + 1))
        return branches

    def _rooted(self, matching: Matching) -> tuple[int, int, Successors]:
        """Return the number of a vertex's terms, its root, and its digraph or the reverse."""
        block, n = self.block, len(matching)
        holder = {block.heads[arc]: row for row, arc in enumerate(matching)}
        forward: Successors = [[] for _ in matching]
        backward: Successors = [[] for _ in matching]
        for arc, (row, column) in enumerate(block.arcs):
            if holder[column] != row:
                forward[holder[column]].append((row, arc))
                backward[row].append((holder[column], arc))
        if block.is_birkhoff:
            return n ** (n - 2), n - 1 if self.root is None else self.root, forward
        if self.root is not None:
            return _arborescence_counts(forward)[self.root], self.root, forward
        choices = [
            (count, root, digraph)
            for digraph in (forward, backward)
            for root, count in enumerate(_arborescence_counts(digraph))
        ]
        return min(choices, key=lambda choice: choice[0])

    @cached_property
    def _options(self) -> Callable[[Matching], tuple[list[int], list[int]]]:
        """A vertex's table for `arborescences`, and a bound on its terms after each choice."""

        @lru_cache(maxsize=64)
        def options(matching: Matching) -> tuple[list[int], list[int]]:
            count, root, digraph = self._rooted(matching)
            order = _farthest_first(digraph, root)
            offsets, bounds = [3 * len(matching)], [1]
            for node in order:
                offsets.append(offsets[-1] + 2 * len(digraph[node]))
            for node in reversed(order):
                bounds.append(min(count, bounds[-1] * len(digraph[node])))
            pairs = [entry for node in order for pair in digraph[node] for entry in pair]
            return [len(matching), *matching, *order, *offsets, *pairs], bounds[::-1]

        return options


def birkhoff_term_count(n: int) -> int:
    return int(math.factorial(n) * n ** max(0, n - 2))


def _arborescence_counts(digraph: Successors) -> list[int]:
    """Count them from each root. By the matrix-tree theorem they span the Laplacian's kernel."""
    last = len(digraph) - 1
    laplacian = [[0] * (last + 1) for _ in digraph]
    for node, pairs in enumerate(digraph):
        laplacian[node][node] = len(pairs)
        for parent, _ in pairs:
            laplacian[parent][node] -= 1
    minor = fmpz_mat([row[:last] for row in laplacian[:last]])
    count = minor.det()
    others = minor.solve(fmpz_mat([[-row[last] * count] for row in laplacian[:last]]))
    return [*(int(entry.p) for entry in others.entries()), int(count)]


def _farthest_first(digraph: Successors, root: int) -> list[int]:
    """Order the nodes so that any choice of parents without a cycle can be completed."""
    children: list[list[int]] = [[] for _ in digraph]
    for node, pairs in enumerate(digraph):
        for parent, _ in pairs:
            children[parent].append(node)
    order, seen = [root], {root}
    for node in order:
        fresh = [child for child in children[node] if child not in seen]
        order += fresh
        seen.update(fresh)
    return order[:0:-1]


def _extensions(options: list[int], prefix: tuple[int, ...]) -> list[tuple[int, ...]]:
    n, level = options[0], len(prefix)
    order, offsets = options[1 + n : 2 * n], options[2 * n : 3 * n]
    parent = [-1] * n
    for node, option in zip(order, prefix, strict=False):
        parent[node] = options[option]
    return [
        (*prefix, option)
        for option in range(offsets[level], offsets[level + 1], 2)
        if not closes_cycle(parent, order[level], options[option])
    ]


def _sample(
    start: list[Node], expand: Callable[[Node], tuple[int, list[Node]]], width: int, effort: int
) -> Size | None:
    """Estimate a search tree's terms, keeping `width` random nodes of each level.

    This is Rubinstein's stochastic enumeration: unbiased, and exact for a narrow tree.
    Return None if it takes more than `effort` nodes.
    """
    chooser = random.Random(0)
    level, weight, terms, vertices = start, 1.0, 0.0, 0.0
    while level:
        effort -= len(level)
        if effort < 0:
            return None
        below: list[Node] = []
        for node in level:
            found, children = expand(node)
            terms += weight * saturated(found)
            vertices += weight * bool(found)
            below += children
        if len(below) > width:
            weight = saturated(weight * len(below) / width)
            below = chooser.sample(below, width)
        level = below
    return Size(saturated(terms), saturated(vertices), "" if weight == 1 else "about ")
