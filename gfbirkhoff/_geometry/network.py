"""A table or a flow is {lower <= x <= upper : outflow − inflow = supply} on a digraph."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

Arc = tuple[int, int]
# Pairs of a coordinate and its bound, in the order of the coordinates.
ArcBounds = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Layout:
    """How a point's flat coordinates are shown: as a matrix, or one after another."""

    shape: tuple[int, ...]
    # For a flat point that is no flow: each variable's name, and what else SymPy knows of it.
    symbols: tuple[tuple[Any, ...], ...] = field(default=(), compare=False)

    @property
    def noun(self) -> str:
        return "cell" if self.is_matrix else "coordinate" if self.symbols else "arc"

    @property
    def is_matrix(self) -> bool:
        return len(self.shape) == 2

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def index(self, coordinate: int) -> tuple[int, ...]:
        return divmod(coordinate, self.shape[1]) if self.is_matrix else (coordinate,)

    def coordinate(self, index: Sequence[int]) -> int:
        return index[0] * self.shape[1] + index[1] if self.is_matrix else index[0]

    def label(self, coordinate: int) -> str:
        return f"the {self.noun} {self.index(coordinate) if self.is_matrix else coordinate}"

    def name(self, letter: str, coordinate: int) -> str:
        return "_".join((letter, *map(str, self.index(coordinate))))

    def coordinate_named(self, letter: str, name: str) -> int | None:
        """Return the coordinate of a name such as x_1_2, or None for a name of another form."""
        head, *parts = name.split("_")
        if head != letter or not parts or not all(part.isdecimal() for part in parts):
            return None
        index = [int(part) for part in parts]
        if len(index) == len(self.shape) and all(
            i < n for i, n in zip(index, self.shape, strict=True)
        ):
            coordinate = self.coordinate(index)
            if self.name(letter, coordinate) == name:
                return coordinate
        if not self.size:
            raise ValueError(f"{name} is not a variable: this polytope has none")
        raise ValueError(
            f"{name} is not one of the variables {self.name(letter, 0)} to "
            f"{self.name(letter, self.size - 1)}"
        )

    def shaped(self, flat: Sequence[Any]) -> tuple[Any, ...]:
        if not self.is_matrix:
            return tuple(flat)
        rows, width = self.shape
        return tuple(tuple(flat[row * width : (row + 1) * width]) for row in range(rows))


@dataclass(frozen=True)
class Network:
    """In a table, the nodes are the rows and then the columns, and `ends` is empty.

    Each directed cycle has an arc with an upper bound.
    """

    layout: Layout
    supply: tuple[int, ...]
    allowed: Sequence[int]
    ends: tuple[Arc, ...] = ()
    # A flow's nodes in the user's order, with their labels. They only name the margins.
    labels: tuple[tuple[int, str], ...] = ()
    # Lower bounds of 0 are left out.
    lower: ArcBounds = ()
    upper: ArcBounds = ()

    is_unimodular = True

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles."""
        bounds = self.lower, self.upper
        return self.layout.shape, self.supply, self.allowed, self.ends, self.labels, *bounds

    @classmethod
    def from_state(cls, state: Sequence[Any]) -> Network:
        shape, *rest = state
        return cls(Layout(shape), *rest)

    @classmethod
    def of_arcs(cls, arcs: Sequence[Arc], supply: Sequence[int]) -> Network:
        return cls(Layout((len(arcs),)), tuple(supply), range(len(arcs)), tuple(arcs))

    def arcs(self, coordinates: Iterable[int]) -> list[Arc]:
        if not self.layout.is_matrix:
            return [self.ends[k] for k in coordinates]
        rows, width = self.layout.shape
        return [(k // width, rows + k % width) for k in coordinates]

    @property
    def is_full_table(self) -> bool:
        return self.layout.is_matrix and len(self.allowed) == self.layout.size

    @property
    def has_bounds(self) -> bool:
        return bool(self.lower or self.upper)

    @property
    def is_in_birkhoff(self) -> bool:
        """Whether this is B_n or a face of it."""
        has_units = all(abs(margin) == 1 for margin in self.supply)
        return self.layout.is_matrix and has_units and not self.has_bounds

    def margins(self) -> dict[int, tuple[str, int]]:
        """Return, in order, each node's margin: its name, and the sign that makes it the supply."""
        if not self.layout.is_matrix:
            labels = self.labels or ((node, str(node)) for node in range(len(self.supply)))
            return {node: (f"b_{label}", 1) for node, label in labels}
        rows, columns = self.layout.shape
        named = [*((f"r_{i}", 1) for i in range(rows)), *((f"c_{j}", -1) for j in range(columns))]
        return dict(enumerate(named))

    def less(self, dilation: int, flow: Mapping[int, int]) -> Network:
        """Return the network of what is left to send in the dilation, after this flow."""
        sent = supply_of(len(self.supply), self.arcs(flow), flow.values())
        supply = (dilation * whole - part for whole, part in zip(self.supply, sent, strict=True))
        lower, upper = (
            tuple((k, dilation * bound - flow.get(k, 0)) for k, bound in bounds)
            for bounds in (self.lower, self.upper)
        )
        lower = tuple(pair for pair in lower if pair[1] > 0)
        return replace(self, supply=tuple(supply), lower=lower, upper=upper)

    def above(self, coordinate: int, least: int) -> Network:
        """Return the part on which a coordinate is at least this, with so much taken off it."""
        return self.less(1, {coordinate: least})

    def inside(self, dilation: int, coordinates: Collection[int]) -> tuple[Network, dict[int, int]]:
        """Keep these coordinates off their bounds. Return that network, less its least flow."""
        lower = dict(self.lower)
        least = {coordinate: dilation * lower.get(coordinate, 0) + 1 for coordinate in coordinates}
        rest = self.less(dilation, least)
        return replace(rest, upper=tuple((k, most - (k in least)) for k, most in rest.upper)), least

    def within(self, layout: Layout) -> Network:
        """Return the same polytope in a larger layout, whose new coordinates are zero."""

        def moved(coordinate: int) -> int:
            return layout.coordinate(self.layout.index(coordinate))

        supply, ends = self.supply, self.ends
        if layout.is_matrix:
            rows, columns = self.layout.shape
            below, right = [0] * (layout.shape[0] - rows), [0] * (layout.shape[1] - columns)
            supply = (*supply[:rows], *below, *supply[rows:], *right)
        else:
            ends += ((len(supply), len(supply) + 1),) * (layout.size - self.layout.size)
            supply += (0, 0)
        bounds = (tuple((moved(k), bound) for k, bound in b) for b in (self.lower, self.upper))
        return Network(layout, supply, tuple(map(moved, self.allowed)), ends, (), *bounds)

    def without(self, zeros: Collection[int]) -> Network:
        dropped = set(zeros)
        return replace(self, allowed=tuple(k for k in self.allowed if k not in dropped))


def supply_of(nodes: int, arcs: Iterable[Arc], flow: Iterable[Any]) -> list[Any]:
    """Return outflow − inflow at each node. The amounts may be arrays."""
    supply = [0] * nodes
    for (tail, head), amount in zip(arcs, flow, strict=True):
        supply[tail] += amount
        supply[head] -= amount
    return supply


def directed_cycle(arcs: Iterable[tuple[Any, Any]]) -> list[Any]:
    """Return the nodes of some directed cycle, the first one twice, if there is one."""
    before: dict[Any, list[Any]] = {}
    for tail, head in arcs:
        before.setdefault(head, []).append(tail)
    try:
        TopologicalSorter(before).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []
