"""Lists the lattice points of a linear block, with no cone.

In coordinates y on the lattice, each inequality bounds the last y that it holds, once the earlier
ones have their values. Where the bounds on one y cross, the two inequalities combine to one without
that y, as in Fourier and Motzkin's elimination. It is kept, so that no later branch ends so.

The lattice's basis is reduced against the block's own shape, as in Lenstra's algorithm (1983). So
the search is no longer for a skew block than for a round one.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import mul
from statistics import fmean
from typing import TYPE_CHECKING

from flint import fmpz_mat

from ..._runtime import costs
from ..._runtime.limits import HUGE, saturated
from ..blocks import LongSearch, SearchSize
from .matrices import integer_rows
from .tableau import as_row

if TYPE_CHECKING:
    from .block import LinearBlock

# A constant, and then a coefficient for each y up to the last that the inequality holds.
Inequality = tuple[int, ...]

# The triangular basis of the lattice serves if no step changes a slack by more than this.
_LARGEST_PLAIN_STEP = 16
# The shape is taken from about so many slacks for each dimension, up to this dimension.
_MEASURED_SLACKS, _MOST_MEASURED_DIMENSION = 8, 30
# An estimate follows so many random branches, unless its time is used up first.
_PROBES = 40
_REPORTED_READS = 30_000


def linear_points(
    block: LinearBlock, t: int, interior: bool = False, most_reads: float = math.inf
) -> Iterator[tuple[int, ...]]:
    if t % block.stride:
        return
    for y, last in Search(block, t, interior).runs(most_reads):
        yield from run_points(block, t, y, last)


def run_points(
    block: LinearBlock, t: int, y: Sequence[int], last: range
) -> Iterator[tuple[int, ...]]:
    """Yield the points of one run of the search, in the block's coordinates."""
    known = [t // block.stride, *y[1:-1]]
    lines = [(sum(map(mul, row, known)), row[-1]) for row in _in_lattice(block)[1]]
    for k in last:
        yield tuple(start + k * step for start, step in lines)


@lru_cache(maxsize=8)
def _in_lattice(block: LinearBlock) -> tuple[list[list[int]], ...]:
    """Write the slacks, the coordinates, and two bounds on each y as affine functions of the y."""
    if block.slack_count > 2 * block.dimension:
        block = block.irredundant
    d, basis, slacks = block.dimension, block.lattice.basis, range(len(block.inequalities))
    steps = [row[1:] for row in block.in_lattice(slacks, basis).tolist()]
    if any(abs(step) > _LARGEST_PLAIN_STEP for row in steps for step in row):
        # Few of the lattice's planes across its longest vector meet the block, so that comes first.
        _, change = fmpz_mat(_by_widths(block, steps)).transpose().lll(transform=True)
        basis = (change * fmpz_mat(basis)).tolist()[::-1]
    labels = slacks, block.tableau.coordinates
    forms = [integer_rows(block.in_lattice(k, basis)) for k in labels]
    box = []
    if d:
        # The block lies in a simplex, and each y is extreme at a vertex of that.
        inverse, scale = fmpz_mat(basis).inv().transpose().numer_denom()
        side = math.ceil(block.side * block.stride)
        for j, rates in enumerate(inverse.tolist()):
            start = -int(sum(map(mul, rates, block.lattice.point)))
            unit = [int(scale) * (i == j) for i in range(d)]
            box.append([-start - side * int(min(0, *rates)), *unit])
            box.append([start + side * int(max(0, *rates)), *(-entry for entry in unit)])
    return *forms, box


def _by_widths(block: LinearBlock, steps: list[list[int]]) -> list[list[int]]:
    """Scale each slack by the block's width across it. In that norm, the block is nearly a ball."""
    n, d = len(steps), block.dimension
    if d > _MOST_MEASURED_DIMENSION:
        return steps
    widths = {}
    for i in (*range(0, n - d, 1 + n // (_MEASURED_SLACKS * d)), *range(n - d, n)):
        constant, *weights = as_row(block.inequalities[i], block.width)
        widths[i] = constant - block.least([-weight for weight in weights])
    scale = 8 * max(widths.values())
    return [[int(scale / width) * step for step in steps[i]] for i, width in widths.items()]


class Search:
    """The search in a dilation that the stride divides. It keeps what it learns."""

    def __init__(self, block: LinearBlock, t: int, interior: bool = False) -> None:
        s, (slacks, _, box) = t // block.stride, _in_lattice(block)
        self._dimension, self.reads = block.dimension, 0
        self._levels: list[list[Inequality]] = [[] for _ in range(block.dimension + 1)]
        for constant, *rest in slacks:
            self._keep((s * constant - interior, *rest))
        for constant, *rest in box:
            self._keep((s * constant, *rest))
        self.given = tuple(map(tuple, self._levels))

    @property
    def read_seconds(self) -> float:
        return (8 + self._dimension) * costs.LISTING_ENTRY

    def runs(
        self, most_reads: float = math.inf, report: Callable[[float], None] | None = None
    ) -> Iterator[tuple[list[int], range]]:
        """Yield 1, y_1, ..., y_d in one list that is then changed, with the range of the last y.

        `report` is told the seconds of the work now and then.
        """
        told = self.reads
        d, levels = self._dimension, self._levels
        y, most, level, is_new = [1] + [0] * d, [0] * (d + 1), 1, True
        # How many inequalities each level had when its interval was found.
        used = [0] * (d + 1)
        if self._is_empty:
            return
        if not d:
            yield y, range(1)
        while 0 < level <= d:
            if is_new or y[level] < most[level]:
                if is_new or used[level] < len(levels[level]):
                    used[level] = len(levels[level])
                    lowest, most[level], crossed = self._interval(y, level)
                    if self.reads > most_reads:
                        raise LongSearch
                    if report and self.reads > told + _REPORTED_READS:
                        report((self.reads - told) * self.read_seconds)
                        told = self.reads
                    if crossed is not None:
                        level, is_new = self._keep(crossed), False
                        continue
                    y[level] = lowest if is_new else max(lowest, y[level] + 1)
                else:
                    y[level] += 1
                is_new = y[level] <= most[level]
                if is_new and level == d:
                    yield y, range(y[d], most[d] + 1)
                    is_new = False
                level += 1 if is_new else -1
            else:
                level -= 1

    def size(self, seconds: float, *, learns: bool = True) -> SearchSize:
        """Estimate the search from random branches (Knuth, 1975), in about this time."""
        chooser, sizes = random.Random(0), list[tuple[float, float]]()
        most_reads = self.reads + seconds / self.read_seconds
        while len(sizes) < _PROBES and (size := self._probe(chooser, most_reads, learns)):
            sizes.append(size)
        # The first ones have not yet learnt the inequalities that the search will have.
        points, reads = map(fmean, zip(*sizes[len(sizes) // 4 :] or [(HUGE, HUGE)], strict=True))
        return SearchSize(points, reads * self.read_seconds)

    def in_words(self) -> tuple[tuple[Inequality, ...], ...] | None:
        """Return the inequalities by levels, such that no sum in them has more than 60 bits.

        Each y starts from 0 here, and those that were learnt may be weakened. Return None if a
        given one is too long.
        """
        # Each level ends with the lower and the upper bound of its y.
        bounds = [(-rows[-2][0], rows[-1][0]) for rows in self.given[1:]]
        sizes, corner = [1, *(abs(b - a) for a, b in bounds)], [1, *(a for a, _ in bounds)]
        levels = [[(sum(map(mul, row, corner)), *row[1:]) for row in rows] for rows in self._levels]

        def excess(row: Inequality) -> int:
            return max(0, (sum(map(mul, map(abs, row), sizes)) + abs(row[-1])).bit_length() - 58)

        def weakened(row: Inequality) -> Inequality:
            if not (bits := excess(row)):
                return row
            constant, *rates = (entry >> bits for entry in row)
            return constant + sum(sizes[: len(row)]), *rates

        given = (rows[: len(own)] for rows, own in zip(levels, self.given, strict=True))
        if self._is_empty or any(excess(row) for rows in given for row in rows):
            return None
        return tuple(tuple(row for row in map(weakened, rows) if row[-1]) for rows in levels)

    def _probe(
        self, chooser: random.Random, most_reads: float, learns: bool
    ) -> tuple[float, float] | None:
        """Return the points and the reads that one branch stands for, or None past these reads."""
        d, level = self._dimension, 1
        y, weights = [1] + [0] * d, [1.0] * (d + 1)
        while 0 < level <= d and not self._is_empty:
            if self.reads > most_reads:
                return None
            lowest, most, crossed = self._interval(y, level)
            if crossed is not None and learns:
                level = self._keep(crossed)
                continue
            if crossed is not None or most < lowest:
                break
            weights[level] = saturated(weights[level - 1] * saturated(most - lowest + 1))
            y[level], level = chooser.randint(lowest, most), level + 1
        reads = sum(weights[k] * (4 + len(self._levels[k + 1])) for k in range(min(level, d)))
        return weights[d] * (level > d), reads

    @property
    def _is_empty(self) -> bool:
        return any(constant < 0 for (constant,) in self._levels[0])

    def _interval(self, y: list[int], level: int) -> tuple[int, int, Inequality | None]:
        """Return the ends of this level's y, and what follows if no real one fits."""
        known, rows = y[:level], self._levels[level]
        self.reads += len(rows)
        # The tightest row on each side, with the value of its other terms, and its rate's size.
        lower = upper = rows[0]
        low, a, high, b = 1, 0, 1, 0
        for row in rows:
            value, rate = sum(map(mul, row, known)), row[-1]
            if rate > 0 and value * a < low * rate:
                lower, low, a = row, value, rate
            elif rate < 0 and value * b < high * -rate:
                upper, high, b = row, value, -rate
        if low * b + high * a < 0:
            return 0, 0, tuple(b * x + a * z for x, z in zip(lower, upper, strict=True))
        return -(low // a), high // b, None

    def _keep(self, row: Sequence[int]) -> int:
        """File an inequality under the last y that it holds, and return that level."""
        level = max((j for j, entry in enumerate(row) if entry), default=0)
        # On integers, the constant may be rounded down.
        divisor = math.gcd(*row[1:]) or 1
        self._levels[level].append(tuple(entry // divisor for entry in row[: level + 1]))
        return level
