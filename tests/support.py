"""Known values, random polytopes, and an enumeration that shares no code with the library."""

import json
import subprocess
import sys
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import sympy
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


@dataclass
class Case:
    """A polytope, with its arcs and supply written out. An arc of None is a cell held at zero."""

    polytope: gfb.Polytope
    arcs: list
    supply: list

    def points(self, dilation=1):
        """Try every amount on every arc, each node's arcs after those into it."""
        order = sorted((arc, k) for k, arc in enumerate(self.arcs) if arc)
        partial = [([0] * len(self.arcs), [dilation * amount for amount in self.supply])]
        senders = {tail for (tail, _), _ in order}
        for step, ((tail, head), k) in enumerate(order):
            last = all(later[0] != tail for later, _ in order[step + 1 :])
            longer = []
            for point, left in partial:
                for amount in range(max(0, left[tail]) if last else 0, left[tail] + 1):
                    after = list(left)
                    after[tail] -= amount
                    after[head] += amount
                    if head in senders or after[head] <= 0:
                        longer.append(([*point[:k], amount, *point[k + 1 :]], after))
            partial = longer
        return sorted(tuple(point) for point, left in partial if not any(left))

    def chosen_points(self, dilation, interior=False):
        """The empty polytope has no point even at 0. An interior one has no needless zero."""
        vertices = self.points()
        used = [any(entries) for entries in zip(*vertices, strict=True)]
        points = self.points(dilation) if vertices else []
        return [point for point in points if not interior or list(map(bool, point)) == used]

    @property
    def cells(self):
        shape = self.polytope.variables.shape
        is_flow = bool(self.arcs) and str(self.polytope.variables[0]) == "x_0"
        return [k if is_flow else divmod(k, shape[1]) for k in range(len(self.arcs))]


def enumerated(case, dilation, interior=False):
    """Return the sum of z^M."""
    z = case.polytope.generating_function().variables
    return sympy.Add(*(sympy.Mul(*map(pow, z, p)) for p in case.chosen_points(dilation, interior)))


def table_case(rows, columns, mask):
    arcs = [
        (i, len(rows) + j) if mask[i][j] else None
        for i in range(len(rows))
        for j in range(len(columns))
    ]
    return Case(gfb.transportation(rows, columns, mask), arcs, [*rows, *(-c for c in columns)])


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
    rows, columns = gfb.margins(draw(grids(*shape, st.sampled_from([1, 0, 0, 2]))))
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


def cases(largest=4):
    return st.one_of(faces(largest), tables(), flows())
