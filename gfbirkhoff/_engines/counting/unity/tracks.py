"""Turns a table into the list of divided differences that its kernel works through.

h_r of K letters is the divided difference of f = z^(r+K−1) at them. After the letters P, a row
keeps a *track* for each weight w that it has yet to meet: at each point y = q^w·ω^m, the strips

    E_k[y] = Π P · y^k · f[P, y, …, y],  with y taken k + 1 times,

for each k below the number of such letters. With G = 1/(y/a − 1), one more letter a gives
E'_0 = (E_0[y] − E_0[a])·G and E'_k = (E_k − E'_(k−1))·G − E'_(k−1), or E'_k = E_(k+1) at y = a.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from .table import RowClass, Table


class TrackStart(NamedTuple):
    strip: int
    depth: int
    weight: int
    row: int


class Step(NamedTuple):
    """Adds a letter to one track. `pivot` is the letter's own, and `gap` numbers the table of G."""

    source: int
    target: int
    depth: int
    pivot: int
    gap: int


class Read(NamedTuple):
    """A row's last letter a finds its value at a in this strip."""

    strip: int
    power: int


class Tracks:
    """Every step writes strips of its own, so the search never has to undo one."""

    def __init__(self, table: Table) -> None:
        columns = range(sum(map(len, table.classes)))
        self.starts: list[TrackStart] = []
        self.steps: list[list[Step]] = [[] for _ in columns]
        self.reads: list[list[Read]] = [[] for _ in columns]
        # The differences of two weights, each with the number of its table.
        self.gaps = {0: 0}
        self.strips = 0
        # The exponents of each x_j and of q in Π P, over all rows.
        self.excess, self.excess_weight = [0 for _ in columns], 0
        for number, row in enumerate(table.rows):
            self._follow(number, row)
        # The strips that are computed at each column.
        self.depths = [sum(step.depth for step in steps) for steps in self.steps]

    def _follow(self, number: int, row: RowClass) -> None:
        left, strips = Counter[int](), {}
        for _, copies, weight in row.cells:
            left[weight] += copies
        for weight, depth in left.items():
            strips[weight] = self._reserved(depth)
            self.starts.append(TrackStart(strips[weight], depth, weight, number))
        for column, copies, weight in row.cells[:-1]:
            for _ in range(copies):
                left[weight] -= 1
                pivot = strips[weight]
                for other, depth in (+left).items():
                    source, strips[other] = strips[other], self._reserved(depth)
                    gap = self.gaps.setdefault(other - weight, len(self.gaps))
                    self.steps[column].append(Step(source, strips[other], depth, pivot, gap))
        last = row.cells[-1]
        self.reads[last.column].append(Read(strips[last.weight] + last.copies - 1, row.power))
        for column, copies, weight in (*row.cells, last._replace(copies=-1)):
            self.excess[column] += copies * row.power
            self.excess_weight += copies * row.power * weight

    def _reserved(self, depth: int) -> int:
        self.strips += depth
        return self.strips - depth


tracks_of = lru_cache(maxsize=256)(Tracks)
