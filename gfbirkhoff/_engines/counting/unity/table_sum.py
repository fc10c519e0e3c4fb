"""Counts any table with few classes of columns, by a sum over roots of unity."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import count

from ...._runtime import costs
from ...._runtime.jobs import STEP_SECONDS, Node, carry_on
from ...._runtime.limits import HUGE, amount, saturated
from ...._runtime.plans import Plan, job_plan
from ...._runtime.processor import vector_slowdown
from ...modular.abscissas import Abscissas
from ...modular.primes import LANES, Modulus, vectors_needed
from ..count_bits import value_bits
from ..problem import Cost, CountJob, Problem
from .table import Table, Torus, table_of
from .tracks import tracks_of

# Past so many points a sum is out of reach, and not worth a sharp estimate.
_HOPELESS_POINTS = 10**16


@dataclass(frozen=True)
class TableSum(CountJob):
    """With `weights`, slot t + j sums q^⟨weights, M⟩ at the j-th of `values` abscissas.

    The node (t, first, stop, prefix, low, high) has the abscissas in range(first, stop), and the
    points that start with `prefix` and then one in range(low, high).
    """

    kind = "tables"
    kernel_module = f"{__name__}_kernel"
    method = "sums over the roots of unity"

    problem: Problem
    transposed: bool
    dilations: tuple[int, ...] = ()
    weights: tuple[int, ...] = ()
    values: int = 1

    @cached_property
    def table(self) -> Table:
        table = table_of(self.problem, self.transposed, self.weights)
        assert table is not None
        return table

    def cost(self, dilation: int) -> Cost:
        torus = self._torus(dilation)
        if torus is None:
            return Cost(0.0)
        if (points := torus.prefixes[-1] * self.values) > _HOPELESS_POINTS:
            return Cost(min(HUGE, saturated(points) * len(torus.axes) * costs.MULTISET_VISIT))
        setup, search = self._seconds(dilation, self.values)
        seconds = setup + search + self.modulus(dilation).size * costs.PRIME_SEARCH
        if not self.compiled:
            return Cost(seconds, 100.0 * len(torus.axes) * sum(torus.row_sums))
        tracks = tracks_of(self.table)
        strips = tracks.strips + 2 * len(tracks.gaps) + len(torus.axes) + len(torus.row_sums)
        memory = 8.0 * LANES * strips * (16 if self.table.is_pair else torus.period)
        return Cost(seconds + memory * costs.NEW_BYTE, memory)

    def count(self, total: int, dilation: int) -> int:
        return total and self.modulus(dilation).lift(total)

    def modulus(self, dilation: int) -> Modulus:
        torus = self._torus(dilation)
        assert torus is not None
        return _modulus(value_bits(self.problem, dilation), math.lcm(torus.period, self.values))

    @cached_property
    def abscissas(self) -> Abscissas:
        """Points at which no two letters of different weights coincide."""
        modulus = self.modulus(self.dilations[0])
        gaps = [abs(gap) * modulus.order for gap in tracks_of(self.table).gaps if gap]
        return next(
            points
            for points in (Abscissas(modulus, self.values, seed) for seed in count())
            if all(pow(points[0], gap, p) != 1 for gap in gaps for p in modulus.primes)
        )

    def start(self) -> list[Node]:
        # The longest sums come last, so they are taken first.
        dilations = sorted(filter(self._torus, self.dilations), key=self.cost)
        return [(t, 0, self.values, (), 0, 1) for t in dilations]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        t, first, stop, prefix, low, high = stack.pop()
        torus = self._torus(t)
        assert torus is not None
        setup, search = self._seconds(t, stop - first)
        search *= torus.share(len(prefix), low, high)
        if setup + search > STEP_SECONDS and stop - first > LANES:
            middle = first + -(-(stop - first) // (2 * LANES)) * LANES
            stack += [(t, middle, stop, prefix, low, high), (t, first, middle, prefix, low, high)]
            return 0.0
        # Each part pays for the setup again.
        if search > STEP_SECONDS + 8 * setup and (parts := _parts(torus, prefix, low, high)):
            stack += [(t, first, stop, *part) for part in parts]
            return 0.0
        modulus, ranges = self.modulus(t), [*((k, k + 1) for k in prefix), (low, high)]
        qs = [self.abscissas[j] for j in range(first, stop)] if self.weights else [1]
        if self.compiled:
            sums = self.kernel().sums(torus, modulus, qs, ranges)
        else:
            sums = [plain_sum(torus, modulus, q, ranges) for q in qs]
        orderings, points = torus.scale
        scale = orderings * modulus.inverse(points)
        for slot, total in enumerate(sums, t + first):
            totals[slot] += total * scale % modulus.value
        return search + setup * torus.share(len(prefix), low, high)

    def _torus(self, dilation: int) -> Torus | None:
        return _torus(self.table, self.problem, dilation)

    def _seconds(self, dilation: int, values: int) -> tuple[float, float]:
        """Estimate the setup of a call for so many abscissas, and the search of the whole torus."""
        torus, modulus = self._torus(dilation), self.modulus(dilation)
        assert torus is not None
        if not self.compiled:
            return 0.0, values * _plain_seconds(torus, modulus)
        setup, search = products(torus)
        each = vectors_needed(values * modulus.size) * vector_slowdown()
        each *= costs.TABLE_VECTOR_PRODUCT
        python = costs.TABLE_CALL + values * 50 * modulus.product_seconds
        return python + setup * each, search * each


def distribution(way: TableSum, dilation: int, span: range) -> Plan[list[int]]:
    """Plan the number of points of each weight in `span`, from one value more than that needs."""
    job = replace(way, dilations=(dilation,), values=span.stop - span.start + 1)

    def finish(totals: Counter[int]) -> list[int]:
        points, modulus = job.abscissas, job.modulus(dilation).value
        return points.counts(
            [totals[dilation + j] * pow(points[j], -span.start, modulus) for j in range(job.values)]
        )

    seconds, memory = job.cost(dilation)
    size = f"{job.method} for {amount(saturated(job.values))} values of q"
    return job_plan(job, seconds, size, memory).then(finish)


_modulus = lru_cache(maxsize=1024)(Modulus)


@lru_cache(maxsize=1024)
def _torus(table: Table, problem: Problem, dilation: int) -> Torus | None:
    return table.torus(problem.supply(dilation))


def _parts(torus: Torus, prefix: tuple[int, ...], low: int, high: int) -> list[Node]:
    """Split a node, unless only the last column is left: the tracks take that as a whole."""
    if high - low > 1:
        middle = (low + high) // 2
        return [(prefix, middle, high), (prefix, low, middle)]
    if len(prefix) + 2 >= len(torus.axes) + torus.table.is_pair:
        return []
    following = torus.axes[len(prefix) + 1]
    return [((*prefix, low), low if following.position else 0, following.points)]


@lru_cache(maxsize=1024)
def products(torus: Torus) -> tuple[float, float]:
    """Estimate the kernel's setup and its search, in vector products."""
    if torus.table.is_pair:
        each = sum(min(row.power, 4 * row.power.bit_length()) for row in torus.table.rows)
        return 1200 + 600 * len(torus.row_sums), (10 + 1.5 * each) * torus.period
    tracks, axes, prefixes = tracks_of(torus.table), torus.axes, torus.prefixes
    starts = sum(start.depth for start in tracks.starts)
    # The tables' products wait for each other, and their strips are new memory.
    setup = torus.period * (2 * starts + 16 * len(tracks.gaps) + len(axes) + tracks.strips)
    setup += 600 * (len(axes) + len(tracks.gaps)) + 100 * len(tracks.starts)
    search = 0.0
    for j, depth in enumerate(tracks.depths[:-1]):
        if axes[j + 1].position and axes[j].width - axes[j].position == len(axes) - j:
            entries = prefixes[j + 1]
        else:
            entries = prefixes[j] * max(axis.points for axis in axes[j + 1 :])
        # A short loop costs about as much as three products.
        search += depth * (entries + 3 * prefixes[j]) + prefixes[j] * (8 + 4 * len(tracks.reads[j]))
    powers = [read.power for read in tracks.reads[-1]]
    leaf = 0.5 + max(powers).bit_length() + sum(map(int.bit_count, powers))
    return setup, search + prefixes[-1] * leaf + 3 * len(powers) * prefixes[-2]


def _plain_seconds(torus: Torus, modulus: Modulus) -> float:
    visits = sum(torus.prefixes)
    entries = sum(
        torus.prefixes[cell.column] * cell.copies * (total + 4)
        for row, total in zip(torus.table.rows, torus.row_sums, strict=True)
        for cell in row.cells
    )
    return visits * costs.MULTISET_VISIT + (entries + 8 * visits) * modulus.product_seconds


def plain_sum(torus: Torus, modulus: Modulus, q: int, ranges: Sequence[tuple[int, int]]) -> int:
    """The kernel's twin, which keeps h_0 to h_r of each row.

    Sum x^(−c)·Π h_(r_i) over the prefixes in these ranges, each divided by its symmetries.
    """
    value, rows, period = modulus.value, torus.table.rows, torus.period
    omega = pow(modulus.root_of_unity, modulus.order // period, value)
    letters: list[list[tuple[int, int]]] = [[] for _ in torus.axes]
    for i, row in enumerate(rows):
        for column, copies, weight in row.cells:
            letters[column] += [(i, pow(q, weight, value))] * copies
    total, orderings = 0, torus.scale[0]
    stack = [(0, 0, 0, 0, orderings, [[1] + [0] * r for r in torus.row_sums])]
    while stack:
        carry_on()
        j, before, run, exponent, ways, series = stack.pop()
        points, position, _ = torus.axes[j]
        for k in range(*ranges[j]) if j < len(ranges) else range(before * (position > 0), points):
            x, longer = pow(omega, k * period // points, value), list(series)
            for i, power in letters[j]:
                letter, h = x * power % value, 0
                longer[i] = [h := (entry + letter * h) % value for entry in longer[i]]
            repeats = run + 1 if position and k == before else 1
            turn = (exponent - k * period // points * torus.column_sums[j]) % period
            if j + 1 < len(letters):
                stack.append((j + 1, k, repeats, turn, ways // repeats, longer))
                continue
            factors = (pow(h[-1], row.power, value) for h, row in zip(longer, rows, strict=True))
            total += ways // repeats * pow(omega, turn, value) * modulus.product(factors)
    return total * modulus.inverse(orderings) % value
