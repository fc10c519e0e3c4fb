"""Known values, random polytopes, and an enumeration that shares no code with the library."""

import json
import math
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import sympy
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import gfbirkhoff as gfb

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
t, q, tau, s = sympy.symbols("t q tau s")


def known(name):
    """Each file names its source."""
    return json.loads((DATA / f"{name}.json").read_text())


def poly(coefficients):
    return sympy.Poly([sympy.Rational(c) for c in reversed(coefficients)], t, domain="QQ")


def complete(netflow):
    return gfb.flow(list(combinations(range(len(netflow)), 2)), list(netflow))


def flat(point):
    return (
        tuple(x for row in point for x in row) if point and isinstance(point[0], tuple) else point
    )


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


def is_thorough():
    """Tell whether long cases are wanted too."""
    return settings.default is settings.get_profile("thorough")


class _Enough(BaseException):
    """Hypothesis lets this pass, where it would report an error."""


def outcomes(strategy, judge, count, first, key):
    """Judge so many examples with distinct keys, from this seed. Return the verdicts by key."""
    verdicts = {}

    @seed(first)
    @settings(
        max_examples=10 * count,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy)
    def run(example):
        if key(example) not in verdicts:
            verdicts[key(example)] = judge(*example)
            if len(verdicts) == count:
                raise _Enough

    with suppress(_Enough):
        run()
    return verdicts


def print_tally(verdicts):
    for verdict, times in sorted(Counter(verdicts.values()).items()):
        print(f"{times:6} {verdict}")


@dataclass
class Case:
    """A polytope, with its arcs and supply written out. An arc of None is a cell held at zero."""

    polytope: gfb.Polytope
    arcs: list
    supply: list
    lower: list | None = None
    upper: list | None = None

    def bounds(self, dilation):
        lower, upper = self.lower or [0] * len(self.arcs), self.upper or [None] * len(self.arcs)
        return [
            (dilation * least, math.inf if most is None else dilation * most)
            for least, most in zip(lower, upper, strict=True)
        ]

    def points(self, dilation=1):
        """Try every amount on every arc, each node's arcs after those into it."""
        bounds, order = self.bounds(dilation), sorted((a, k) for k, a in enumerate(self.arcs) if a)
        partial = [([0] * len(self.arcs), [dilation * amount for amount in self.supply])]
        for step, ((tail, head), k) in enumerate(order):
            # The most that each node may yet send and take.
            sends, takes = [0] * len(self.supply), [0] * len(self.supply)
            for (later, to), j in order[step + 1 :]:
                sends[later] += bounds[j][1]
                takes[to] += bounds[j][1]
            longer = []
            for point, left in partial:
                most = bounds[k][1] if tail == head else min(bounds[k][1], left[tail] + takes[tail])
                for amount in range(bounds[k][0], most + 1):
                    after = list(left)
                    after[tail] -= amount
                    after[head] += amount
                    if all(-takes[node] <= after[node] <= sends[node] for node in (tail, head)):
                        longer.append(([*point[:k], amount, *point[k + 1 :]], after))
            partial = longer
        return sorted(tuple(point) for point, left in partial if not any(left))

    def chosen_points(self, dilation, interior=False):
        """The empty polytope has no point even at 0. An interior one meets no needless bound."""
        vertices, bounds = self.points(), self.bounds(dilation)
        varying = [k for k, xs in enumerate(zip(*vertices, strict=True)) if len(set(xs)) > 1]
        return [
            point
            for point in (self.points(dilation) if vertices else [])
            if not interior or all(point[k] not in bounds[k] for k in varying)
        ]

    @property
    def cells(self):
        shape = self.polytope.variables.shape
        is_flow = bool(self.arcs) and str(self.polytope.variables[0]) == "x_0"
        return [k if is_flow else divmod(k, shape[1]) for k in range(len(self.arcs))]


def enumerated(case, dilation, interior=False):
    """Return the sum of z^M."""
    z = case.polytope.generating_function().variables
    return sympy.Add(*(sympy.Mul(*map(pow, z, p)) for p in case.chosen_points(dilation, interior)))


def table_case(rows, columns, mask, lower=None, upper=None):
    arcs = [
        (i, len(rows) + j) if mask[i][j] else None
        for i in range(len(rows))
        for j in range(len(columns))
    ]
    polytope = gfb.transportation(rows, columns, mask, lower=lower, upper=upper)
    bounds = (matrix and [entry for row in matrix for entry in row] for matrix in (lower, upper))
    return Case(polytope, arcs, [*rows, *(-c for c in columns)], *bounds)


def grids(rows, columns, entries):
    row = st.lists(entries, min_size=columns, max_size=columns)
    return st.lists(row, min_size=rows, max_size=rows)


BITS = st.sampled_from([1, 1, 1, 0])


def masks(largest=4):
    return st.sampled_from([largest, 3, largest, 2, 1]).flatmap(lambda n: grids(n, n, BITS))


def faces(largest=4):
    return masks(largest).map(lambda mask: table_case([1] * len(mask), [1] * len(mask), mask))


@st.composite
def tables(draw):
    """Small margins, so that most tables are degenerate."""
    shape = draw(st.sampled_from([(3, 3), (2, 4), (3, 4), (3, 2), (1, 3), (2, 2)]))
    rows, columns = gfb.margins(draw(grids(*shape, st.sampled_from([1, 0, 0, 2]))), totals=False)
    return table_case(rows, columns, draw(grids(*shape, BITS)))


@st.composite
def flows(draw):
    nodes = draw(st.sampled_from([4, 5, 3, 2, 6]))
    arc = st.sampled_from([(i, j) for j in range(nodes) for i in range(j)])
    arcs = draw(st.lists(arc, min_size=nodes, max_size=nodes + 3))
    supply = [0] * nodes
    # An extra arc that is not in the graph often makes the polytope empty.
    for tail, head in arcs + draw(st.lists(arc, max_size=1)):
        amount = draw(st.sampled_from([1, 0, 0]))
        supply[tail] += amount
        supply[head] -= amount
    return Case(gfb.flow(arcs, supply), arcs, supply)


@st.composite
def bounds_around(draw, amount, finite=False):
    """Now and then they miss the amount, which may leave no point."""
    lower = max(0, amount - draw(st.sampled_from([9, 1, 9, 0, 9, 9, 9, 9, 1, 9, 9, -1])))
    extra = draw(st.sampled_from([1, 0, 2] if finite else [1, None, 0, 1]))
    return lower, extra if extra is None else max(amount, lower) + extra


@st.composite
def bounded_tables(draw):
    shape = draw(st.sampled_from([(3, 3), (2, 4), (3, 2), (2, 2)]))
    mask = draw(grids(*shape, st.sampled_from([1] * 7 + [0])))
    point = [[bit * draw(st.sampled_from([1, 0, 2, 0])) for bit in row] for row in mask]
    pairs = [
        [draw(bounds_around(x)) if bit else (0, None) for x, bit in zip(*rows, strict=True)]
        for rows in zip(point, mask, strict=True)
    ]
    lower, upper = ([[pair[side] for pair in row] for row in pairs] for side in (0, 1))
    return table_case(*gfb.margins(point, totals=False), mask, lower, upper)


@st.composite
def bounded_flows(draw):
    """Loops and the arcs that lead back always have an upper bound."""
    nodes = draw(st.sampled_from([3, 4, 2]))
    node = st.integers(0, nodes - 1)
    arcs = draw(st.lists(st.tuples(node, node), min_size=nodes, max_size=nodes + 2))
    supply, pairs = [0] * nodes, []
    for tail, head in arcs:
        amount = draw(st.sampled_from([1, 0, 2]))
        supply[tail] += amount
        supply[head] -= amount
        pairs.append(draw(bounds_around(amount, finite=tail >= head)))
    lower, upper = map(list, zip(*pairs, strict=True))
    return Case(gfb.flow(arcs, supply, lower=lower, upper=upper), arcs, supply, lower, upper)


def unbounded_cases(largest=4):
    return st.one_of(faces(largest), tables(), flows())


def cases(largest=4):
    return st.one_of(faces(largest), bounded_tables(), tables(), bounded_flows(), flows())
