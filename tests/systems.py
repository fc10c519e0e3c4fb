"""Random rational polytopes, with their vertices and lattice points by brute force."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from operator import mul

import sympy
from flint import fmpq_mat
from hypothesis import strategies as st

import gfbirkhoff as gfb


@dataclass
class System:
    """A row (b, a) says that b + ⟨a, x⟩ is 0, or is at least 0."""

    width: int
    equations: list
    inequalities: list

    @cached_property
    def polytope(self):
        x = sympy.symbols(f"v:{self.width}")
        zeros, signs = (
            [sympy.Add(row[0], *map(mul, row[1:], x)) for row in rows]
            for rows in (self.equations, self.inequalities)
        )
        relations = [sympy.Eq(side, 0, evaluate=False) for side in zeros]
        return gfb.polytope(relations + [sympy.Ge(side, 0, evaluate=False) for side in signs], x)

    def holds(self, point, t=1):
        return all(slack(row, point, t) == 0 for row in self.equations) and all(
            slack(row, point, t) >= 0 for row in self.inequalities
        )

    @cached_property
    def vertices(self):
        """Solve each square system of the constraints."""
        found = set()
        for rows in combinations(self.equations + self.inequalities, self.width):
            matrix = fmpq_mat([row[1:] for row in rows])
            if matrix.det():
                solution = matrix.solve(fmpq_mat([[-row[0]] for row in rows])).entries()
                found.add(tuple(Fraction(int(x.p), int(x.q)) for x in solution))
        return sorted(filter(self.holds, found))

    def box(self, t):
        sides = zip(*self.vertices, strict=True)
        return [range(math.ceil(t * min(side)), math.floor(t * max(side)) + 1) for side in sides]

    def points(self, t=1):
        return [x for x in product(*self.box(t)) if self.holds(x, t)] if self.vertices else []

    def chosen_points(self, t, interior=False):
        loose = [row for row in self.inequalities if any(slack(row, v) for v in self.vertices)]
        is_open = interior and len(self.vertices) > 1
        return [x for x in self.points(t) if not is_open or all(slack(row, x, t) for row in loose)]


def slack(row, point, t=1):
    return t * row[0] + sum(map(mul, row[1:], point))


def random_system(draw, widest=4):
    """Return a bounded system, most often around a rational point, and often degenerate."""
    width, largest = draw.randint(1, widest), draw.choice([1, 2, 2, 3, 5])
    scale = draw.choice([1, 1, 1, 2, 3])
    is_signed = draw.random() < 0.4
    centre = [draw.randint(-2 * is_signed, 2) for _ in range(width)]

    def through(rates, room):
        """Return the row that the point centre/scale meets with this room, times the scale."""
        return [room - sum(map(mul, rates, centre)), *(scale * rate for rate in rates)]

    def any_rates():
        return [draw.randint(-largest, largest) * (draw.random() < 0.75) for _ in range(width)]

    units = [[int(i == k) for i in range(width)] for k in range(width)]
    if is_signed:
        inequalities = [through(unit, draw.randint(0, 2)) for unit in units]
    else:
        inequalities = [[0, *unit] for unit in units]
    if draw.random() < 0.75:
        top = [-draw.randint(1, largest) for _ in range(width)]
        inequalities.append(through(top, draw.randint(0, 3)))
    else:
        inequalities += [through([-x for x in unit], draw.randint(0, 2)) for unit in units]
    equations = (
        [inequalities.pop()] if len(inequalities) == width + 1 > 2 > draw.randint(0, 4) else []
    )
    for _ in range(draw.choice([0, 0, 1, 2, 3])):
        inequalities.append(through(any_rates(), draw.choice([0, 0, 1, 1, 2, 3, -1])))
    for _ in range(draw.choice([0, 0, 0, 1, 1, 2]) if width > 2 else 0):
        equations.append(through(any_rates(), 0))
    if equations and draw.random() < 0.3:
        equations.append([a + 2 * b for a, b in zip(equations[0], equations[-1], strict=True)])
    if is_signed and width > 1 and draw.random() < 0.5:
        # A shear leaves no coordinate with a bound of its own.
        multiple = draw.choice([-2, -1, 1])
        for row in equations + inequalities:
            row[2] += multiple * row[1]
            row[1] += row[2]
    return System(width, equations, inequalities)


def small_system(draw, widest=4):
    """Return one whose points are quick to list for t up to 3."""
    while True:
        system = random_system(draw, widest)
        if math.prod(map(len, system.box(3))) < 3000:
            return system


def systems(widest=4):
    return st.integers(0, 10**9).map(lambda seed: small_system(random.Random(seed), widest))


def period_of(system):
    return math.lcm(*(entry.denominator for vertex in system.vertices for entry in vertex))


def cloud(d, count, size, seed=1):
    """Return random lattice points, the same in each version of Python."""
    draw = random.Random(seed)
    return [[int((2 * size + 1) * draw.random()) - size for _ in range(d)] for _ in range(count)]


@st.composite
def hulls(draw, largest=4):
    """Points with repeats, with inner and rational ones, and often in a lower dimension."""
    d, width = sorted(draw(st.integers(1, largest)) for _ in range(2))
    denominator = draw(st.sampled_from([1, 1, 1, 2, 3]))
    entries = st.sampled_from([0, 1, -1, 2, Fraction(1, denominator), Fraction(-3, denominator)])
    own = draw(st.lists(st.lists(entries, min_size=d, max_size=d), min_size=d + 1, max_size=d + 5))
    forms = st.lists(st.sampled_from([1, 0, -1, 2]), min_size=d + 1, max_size=d + 1)
    more = [draw(forms) for _ in range(width - d)]
    return [[*point, *(slack(row, point, 1) for row in more)] for point in own]


def knapsack(weights, total):
    amounts = sympy.symbols(f"a:{len(weights)}", nonnegative=True)
    return gfb.polytope([sympy.Eq(sum(map(sympy.Mul, weights, amounts)), total)])
