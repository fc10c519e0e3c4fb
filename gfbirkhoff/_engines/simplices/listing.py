"""Lists the cones of a pulling triangulation one by one, and the points of their boxes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

from .boxes import write_box
from .pulling import Pulling
from .room import APEX, BASES, INDEX, ORDERS, POINT, SHIFT, STEPS
from .search import begin, descend

if TYPE_CHECKING:
    from ..._geometry.linear.arrays import IntegerArray

_BATCH = 2**16


@dataclass(frozen=True)
class Simplex:
    """A half-open simplicial cone, by the numbers of its vertices. `size` is its index."""

    numbers: list[int]
    size: int
    box: list[list[int]]
    # 1 for each ray whose opposite facet it lacks.
    lacking: list[int]

    def combined(self, at_rays: IntegerArray) -> Iterator[IntegerArray]:
        """Yield batches of a linear map's values at the box's points, from those at the rays."""
        import numpy as np

        from ..._geometry.linear.arrays import exact, inner_products, narrowed

        orders = self.box[ORDERS][: self.box[ORDERS].index(0)]
        units = exact([[math.prod(orders[:k]) for k in range(len(orders))], orders])
        first, steps = exact([self.box[POINT]]), exact(self.box[STEPS : STEPS + len(orders)])
        for start in range(0, self.size, _BATCH):
            places = np.arange(start, min(self.size, start + _BATCH))[:, None]
            sums = inner_products(places // units[0] % units[1], steps.T) if orders else 0
            multiples = (first + sums) % self.size + self.lacking
            yield narrowed(inner_products(multiples, at_rays.T) // self.size)


def simplices(given: Pulling) -> Iterator[Simplex]:
    job = replace(given, faces=0, has_sums=False)
    room = job.room(compiled=False)
    assert room is not None
    levels, box = room.levels, room.boxes[0]
    begin(room)
    places = [iter(range(levels[0][BASES]))]
    while places:
        if (place := next(places[-1], None)) is None:
            places.pop()
            continue
        descend(room, len(places) - 1, place, False)
        if len(places) < job.rank:
            places.append(iter(range(levels[len(places)][BASES])))
            continue
        write_box(room, box)
        numbers = [level[APEX] for level in levels[:-1]]
        lacking = [int(below[SHIFT] > level[SHIFT]) for level, below in pairwise(levels)]
        yield Simplex(numbers, levels[-1][INDEX], list(map(list, box)), lacking)
