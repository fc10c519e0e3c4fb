"""Reads a bipartite block as a table, and finds the symmetry that shortens its sum.

The count is the coefficient of x^c in Π h_(r_i)(q^w_ij·x_j), where row i has a letter for each
arc. Column j runs over the roots of unity of an order N_j, and one column is left at 1.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from ..problem import Problem

# Past these no sum is in reach, and the search for the symmetry would only delay a refusal.
_MOST_COLUMNS = 128
_MOST_CLASSES = 32
# The kernel holds exponents in 64 bits.
_LARGEST_WEIGHT = 2**32


class TableCell(NamedTuple):
    column: int
    copies: int
    weight: int


class RowClass(NamedTuple):
    """`power` rows that are alike, of which `node` is one."""

    node: int
    power: int
    cells: tuple[TableCell, ...]


class Axis(NamedTuple):
    """A column, with its number of points, and its position among the `width` of its class."""

    points: int
    position: int
    width: int


@dataclass(frozen=True, eq=False)
class Table:
    """Swapping two columns of a class only permutes the rows, so a class needs only multisets.

    The first class is the column that is left at 1. Columns are numbered in this order.
    """

    rows: tuple[RowClass, ...]
    classes: tuple[tuple[int, ...], ...]
    # Turns a row's supply into its sum.
    sign: int

    @cached_property
    def is_pair(self) -> bool:
        """Whether there are two columns, and each row has one letter in each."""
        copies = {tuple(cell.copies for cell in row.cells) for row in self.rows}
        return sum(map(len, self.classes)) == 2 and copies == {(1, 1)}

    def torus(self, supply: Sequence[int]) -> Torus | None:
        """Return the points for this supply, or None if a margin is negative."""
        row_sums = [self.sign * supply[row.node] for row in self.rows]
        sums = [-self.sign * supply[members[0]] for members in self.classes]
        if min(row_sums + sums) < 0:
            return None
        # With N_j above both sums, no other monomial of this degree has the same residues.
        widths = list(map(len, self.classes))
        orders = [1, *_orders([max(total, sums[0]) + 1 for total in sums[1:]], widths[1:])]
        axes = [Axis(n, k, m) for n, m in zip(orders, widths, strict=True) for k in range(m)]
        column_sums = [total for total, m in zip(sums, widths, strict=True) for _ in range(m)]
        return Torus(self, row_sums, column_sums, axes)


@dataclass(frozen=True, eq=False)
class Torus:
    """A *prefix* gives the first columns a point each, in increasing order within a class."""

    table: Table
    row_sums: list[int]
    column_sums: list[int]
    axes: list[Axis]

    @cached_property
    def period(self) -> int:
        """The largest order, which all the others divide."""
        return max(axis.points for axis in self.axes)

    @cached_property
    def prefixes(self) -> list[int]:
        """The number of prefixes that end with each column."""
        counts = [1]
        for points, position, _ in self.axes:
            counts.append(counts[-1] * (points + position) // (position + 1))
        return counts[1:]

    def share(self, column: int, low: int, high: int) -> float:
        """Return the share of the sum that has a given prefix, and then a point in this range."""
        points, position, width = self.axes[column]
        left = width - position
        ways = math.comb(points - low + left - 1, left) - math.comb(points - high + left - 1, left)
        return ways / self.prefixes[column + left - 1]

    @property
    def scale(self) -> tuple[int, int]:
        """The orderings of all classes, and the number of all points."""
        orderings = math.prod(axis.position + 1 for axis in self.axes)
        return orderings, math.prod(axis.points for axis in self.axes)


def _orders(least: list[int], widths: list[int]) -> list[int]:
    """Return small orders that are at least these, and that all divide the largest."""

    def dividing(top: int) -> list[int]:
        divisors, divisor = {}, 1
        for need in sorted(set(least), reverse=True):
            divisor *= top // divisor // need
            divisors[need] = divisor
        return [-(-top // divisor) * divisor // divisors[need] for need in least]

    tops = sorted({-(-max(least) // need) * need for need in least})
    return min(map(dividing, tops), key=lambda orders: math.prod(map(pow, orders, widths)))


@lru_cache(maxsize=256)
def table_of(problem: Problem, transposed: bool, weights: tuple[int, ...]) -> Table | None:
    """Return the problem as a table, if it is one with few classes of columns."""
    block = problem.block
    columns = set(block.tails if transposed else block.heads)
    if not block.is_bipartite or not 2 <= len(columns) <= _MOST_COLUMNS:
        return None
    weighed: dict[tuple[int, int], int] = {}
    for arc, weight in zip(block.arcs, weights, strict=False):
        if weighed.setdefault(arc, weight) != weight or weight > _LARGEST_WEIGHT:
            return None
    lines: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for arc, copies in Counter(problem.arcs).items():
        row, column = arc[::-1] if transposed else arc
        lines[row][column] = copies, weighed.get(arc, 0)
    alike = defaultdict(list)
    for row, cells in sorted(lines.items()):
        alike[block.supply[row], frozenset(cells.items())].append(row)
    classes = _classes(sorted(columns), block.supply, {k: len(v) for k, v in alike.items()})
    if classes is None:
        return None
    classes = _ordered(classes, block.supply)
    number = {node: j for j, node in enumerate(node for members in classes for node in members)}
    rows = tuple(
        RowClass(
            nodes[0], len(nodes), tuple(sorted(TableCell(number[j], *cell) for j, cell in cells))
        )
        for (_, cells), nodes in alike.items()
    )
    return Table(rows, tuple(map(tuple, classes)), -1 if transposed else 1)


# A row's supply, and its columns with their copies and weights.
_Line = tuple[int, frozenset[tuple[int, tuple[int, int]]]]


def _classes(
    columns: list[int], supply: Sequence[int], rows: dict[_Line, int]
) -> list[list[int]] | None:
    cells_of = {row: dict(row[1]) for row in rows}

    def interchangeable(a: int, b: int) -> bool:
        swap = {a: b, b: a}
        return supply[a] == supply[b] and all(
            rows.get((row[0], frozenset((swap.get(j, j), cell) for j, cell in row[1]))) == rows[row]
            for row, cells in cells_of.items()
            if cells.get(a) != cells.get(b)
        )

    classes: list[list[int]] = []
    for column in columns:
        members = next((each for each in classes if interchangeable(each[0], column)), None)
        if members is not None:
            members.append(column)
        elif len(classes) == _MOST_CLASSES:
            return None
        else:
            classes.append([column])
    return classes


def _ordered(classes: list[list[int]], supply: Sequence[int]) -> list[list[int]]:
    """Put first the column whose absence saves the most, and last the widest class."""

    def with_first(chosen: list[int]) -> list[list[int]]:
        rest = [members[1:] if members is chosen else members for members in classes]
        return [chosen[:1], *sorted(filter(None, rest), key=lambda m: (len(m), abs(supply[m[0]])))]

    def size(chosen: list[int]) -> int:
        first = abs(supply[chosen[0]])
        product = math.prod(max(first, abs(supply[each[0]])) ** len(each) for each in classes)
        return product // first * len(chosen)

    return with_first(min(classes, key=size))
