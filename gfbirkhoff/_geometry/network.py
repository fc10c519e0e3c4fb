"""Every polytope here is {x >= 0 : outflow − inflow = supply} on an acyclic digraph."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

Arc = tuple[int, int]


@dataclass(frozen=True)
class Layout:
    """How a point's flat coordinates are shown: as a matrix, or as one number for each arc."""

    shape: tuple[int, ...]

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
        return f"the cell {self.index(coordinate)}" if self.is_matrix else f"the arc {coordinate}"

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
    """In a table, the nodes are the rows and then the columns, and `ends` is empty."""

    layout: Layout
    supply: tuple[int, ...]
    allowed: Sequence[int]
    ends: tuple[Arc, ...] = ()
    # A flow's nodes in the user's order, with their labels. They only name the margins.
    labels: tuple[tuple[int, str], ...] = ()

    @property
    def state(self) -> tuple[Any, ...]:
        """Plain values, for pickles."""
        return self.layout.shape, self.supply, self.allowed, self.ends, self.labels

    @classmethod
    def from_state(cls, state: Sequence[Any]) -> Network:
        shape, *rest = state
        return cls(Layout(shape), *rest)

    def arc(self, coordinate: int) -> Arc:
        if not self.layout.is_matrix:
            return self.ends[coordinate]
        rows, width = self.layout.shape
        return coordinate // width, rows + coordinate % width

    @property
    def is_full_table(self) -> bool:
        return self.layout.is_matrix and len(self.allowed) == self.layout.size

    @property
    def has_unit_margins(self) -> bool:
        return self.layout.is_matrix and all(abs(margin) == 1 for margin in self.supply)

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
        supply = [dilation * amount for amount in self.supply]
        for place, amount in flow.items():
            tail, head = self.arc(place)
            supply[tail] -= amount
            supply[head] += amount
        return replace(self, supply=tuple(supply))

    def within(self, layout: Layout) -> Network:
        """Return the same polytope in a larger layout, whose new coordinates are zero."""
        allowed = tuple(layout.coordinate(self.layout.index(place)) for place in self.allowed)
        if not layout.is_matrix:
            nodes, spare = len(self.supply), layout.size - self.layout.size
            return Network(
                layout, (*self.supply, 0, 0), allowed, self.ends + ((nodes, nodes + 1),) * spare
            )
        rows, columns = self.layout.shape
        below, right = [0] * (layout.shape[0] - rows), [0] * (layout.shape[1] - columns)
        return Network(layout, (*self.supply[:rows], *below, *self.supply[rows:], *right), allowed)

    def without(self, zeros: Collection[int]) -> Network:
        dropped = set(zeros)
        return replace(self, allowed=tuple(k for k in self.allowed if k not in dropped))
