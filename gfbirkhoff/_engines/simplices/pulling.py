"""The job that sums over a pulling triangulation."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any

from ..._geometry.blocks import bits
from ..._geometry.faces.lattice import Incidence, transposed
from ..._geometry.linear.block import LinearBlock
from ..._geometry.linear.matrices import primitive_vectors
from ..._geometry.linear.vertices import homogeneous
from ..._geometry.searches import Integers
from ..._geometry.words import WORD_BITS
from ..._runtime import costs
from ..._runtime.jobs import STEP_SECONDS, Job, Node
from ..._runtime.limits import fits, saturated
from . import plain
from .boxes import advanced
from .room import (
    BOXES,
    CARRIED,
    CLASSES,
    DEGREES,
    END,
    FACETS,
    INDEX,
    LEVEL_FIELDS,
    LIMB_BITS,
    LIMBS,
    ORDERS,
    POINT,
    POOL_SIZE,
    POOLED,
    SIZE,
    STATE_FIELDS,
    STEPS,
    STOPPED,
    WORK,
    Room,
)
from .search import SPARE_CLASSES, box_work

# A search returns once it has met so many classes, or has left so many boxes for later.
_MOST_CLASSES, _MOST_BOXES = 64, 16
# In words: the first size of a table's pool, and the greatest.
_FIRST_POOL, _LARGEST_POOL = 2**14, 2**28
# With a kernel at hand, Python counts no larger box than this.
_SMALL_BOX = 32


@dataclass(frozen=True)
class Pulling(Job):
    """For a series, slot c·`length` + k counts the boxes' points of the class c and the degree k.

    For a volume, slot 0 is the sum of the indices. A node is (top, end, *path) as `search` takes
    them, or (start, stop, box) for some of a box's points.
    """

    kind = "pulling"
    kernel_module = f"{__package__}.search_kernel"

    # The extreme rays of the cone, with their degrees first, and the forms of its facets.
    vertices: tuple[tuple[int, ...], ...]
    facets: tuple[tuple[int, ...], ...]
    is_series: bool
    on_facets: tuple[int, ...] = field(compare=False)
    # About how many faces the table is to hold, and how many bits the sums have.
    faces: int = field(default=0, compare=False)
    bits: int = field(default=0, compare=False)
    # Without sums, its chains can only be listed. The degrees may then have any size.
    has_sums: bool = field(default=True, compare=False)

    @classmethod
    def of(cls, block: LinearBlock, incidence: Incidence) -> Pulling:
        """Return the job for the series of a block that is more than a point."""
        rays = block.chart.rays(list(map(homogeneous, incidence.vertices)))
        forms = block.chart.forms([block.inequalities[i] for i in incidence.facets])
        sets = tuple(incidence.on_slacks[i] for i in incidence.facets)
        return cls(tuple(primitive_vectors(rays)), tuple(primitive_vectors(forms)), True, sets)

    def start(self) -> list[Node]:
        most = max(map(int.bit_count, transposed(self.on_facets, len(self.vertices))))
        return [(0, len(self.facets) - most, 0)]

    def step(self, stack: list[Node], totals: Counter[int], seconds: float = 0.0) -> float:
        seconds = seconds or STEP_SECONDS
        node = stack.pop()
        if not isinstance(node[-1], int):
            return self._count(node, stack, totals)
        budget = 2000 + int(seconds / costs.COMPILED_PULLING_STEP)
        while self.compiled and budget > 1000 and (room := self.room(True)):
            try:
                return self._search(True, node, budget, stack, totals)
            except OverflowError:
                # The kernel goes as far as it can, and then Python takes the hard part.
                budget = min(budget, int(room.state[WORK])) // 2
                if room.sums.max() >> WORD_BITS - LIMB_BITS // 2:
                    self._rooms.compiled = self._new_room(True, int(room.state[LIMBS]) + 1)
        share = 20 if self.compiled else 1
        return self._search(False, node, int(seconds / costs.PULLING_STEP / share), stack, totals)

    def _search(
        self, compiled: bool, node: Node, budget: int, stack: list[Node], totals: Counter[int]
    ) -> float:
        """Do so much of a node's work, and return its seconds."""
        backend, room, (top, end, *places) = self.backend(compiled), self.room(compiled), node
        assert room is not None
        path = backend.pack([*places, *[0] * (self.rank - len(places))])
        backend.search(room, top, end, path, len(places), budget)
        state, limbs = room.state, int(room.state[LIMBS])
        for row in range(state[CLASSES]):
            self._add(totals, int(room.found[row]), room.sums[self.rank + 1 + row], limbs)
        for box in room.boxes[: state[BOXES]]:
            rows = tuple(tuple(map(int, row)) for row in box)
            orders = rows[ORDERS][: rows[ORDERS].index(0)]
            stack.append((0, math.prod(orders), rows[: STEPS + len(orders)]))
        if state[STOPPED]:
            ends = [int(level[END]) for level in room.levels]
            ends[top] = end
            stack += _split(top, list(map(int, path[: state[STOPPED]])), lambda depth: ends[depth])
        return int(state[WORK]) * step_seconds(compiled)

    def _count(self, node: Node, stack: list[Node], totals: Counter[int]) -> float:
        """Count some points of a box. The rest is halved, so that it can be shared."""
        start, stop, first = node
        degrees, index = first[DEGREES], math.prod(first[ORDERS][: len(first) - STEPS])
        compiled = self.compiled and index.bit_length() < WORD_BITS
        seconds = box_work(1000, self.rank) / 1000 * step_seconds(compiled)
        count, backend = min(stop - start, 1 + int(STEP_SECONDS / seconds)), self.backend(compiled)
        box, rise = advanced(first, start)
        rise += sum(degree for degree, entry in zip(degrees, first[POINT], strict=True) if entry)
        sums = backend.zeros(self.length)
        backend.count_box(backend.pack(box), index, rise, count, sums, 1)
        self._add(totals, sum(self.class_of[degree] for degree in degrees), sums, 1)
        middle = (start + count + stop) // 2 if len(stack) < _MOST_BOXES else stop
        stack += ((a, b, first) for a, b in ((middle, stop), (start + count, middle)) if a < b)
        return count * seconds

    def _add(self, totals: Counter[int], own_class: int, sums: Integers, limbs: int) -> None:
        places = range(len(sums)) if isinstance(sums, list) else sums.nonzero()[0].tolist()
        for place in places:
            if sums[place]:
                degree, limb = divmod(place, limbs)
                totals[own_class * self.length + degree] += int(sums[place]) << limb * LIMB_BITS

    @property
    def rank(self) -> int:
        return len(self.vertices[0])

    @cached_property
    def degrees(self) -> Counter[int]:
        """The most vertices of each degree that a simplex can have."""
        counts = Counter(vertex[0] for vertex in self.vertices if self.is_series and self.has_sums)
        return Counter({degree: min(counts[degree], self.rank) for degree in sorted(counts)})

    @cached_property
    def class_of(self) -> dict[int, int]:
        """The class of a vertex of each degree: the units of a mixed radix."""
        units = accumulate((most + 1 for most in self.degrees.values()), mul, initial=1)
        return dict(zip(self.degrees, units, strict=False))

    @cached_property
    def length(self) -> int:
        """A bound on the length of a numerator."""
        return 1 + sum(sorted(self.degrees.elements())[-self.rank :])

    @cached_property
    def class_count(self) -> int:
        return math.prod(most + 1 for most in self.degrees.values())

    @property
    def unit_memory(self) -> float:
        return 8 * min(_LARGEST_POOL, self.faces * self._face_words) + self.room_memory

    @property
    def room_memory(self) -> float:
        sums = (self.rank + min(_MOST_CLASSES, self.class_count)) * saturated(self.length)
        return 8 * (2 * self.rank**3 + sums * self._limbs + self.rank * len(self.facets))

    @property
    def _limbs(self) -> int:
        return 1 + max(0, self.bits - WORD_BITS + LIMB_BITS) // LIMB_BITS

    @property
    def _face_words(self) -> int:
        return 10 + len(self.vertices) // WORD_BITS + 2 * self.rank * (1 + self._limbs)

    def backend(self, compiled: bool) -> Any:
        return self.kernel() if compiled else plain

    @cached_property
    def _rooms(self) -> threading.local:
        """Each thread has its own arrays, and so its own table."""
        return threading.local()

    def room(self, compiled: bool) -> Room | None:
        """Return this thread's arrays, or None if the numbers are too long for a kernel."""
        rooms = vars(self._rooms)
        name = "compiled" if compiled else "plain"
        if name not in rooms:
            rooms[name] = None
            with suppress(OverflowError):
                rooms[name] = self._new_room(compiled, self._limbs if compiled else 1)
        room: Room | None = rooms[name]
        size = room.state[POOL_SIZE] if room else 0
        if room and size < 2 * room.state[POOLED] and 0 < size < _LARGEST_POOL and fits(64 * size):
            pool = self.backend(compiled).zeros(4 * int(size))
            pool[:size], room.state[POOL_SIZE] = room.pool, 4 * size
            rooms[name] = room = room._replace(pool=pool)
        return room

    def _new_room(self, compiled: bool, limbs: int) -> Room:
        backend = self.backend(compiled)
        rank, n, m = self.rank, len(self.vertices), len(self.facets)
        given, zeros = self._packed if compiled else self._given(False), backend.zeros
        # Python holds any set in one word.
        members = WORD_BITS if compiled else n
        pool = self.faces and _FIRST_POOL
        if compiled == self.compiled:
            pool = max(
                pool, min(self.faces * self._face_words, _LARGEST_POOL if compiled else 2**20)
            )
        classes = min(_MOST_CLASSES, self.class_count) + SPARE_CLASSES
        *constants, whole, inside = given
        room = Room._make(
            [
                *constants,
                zeros(STATE_FIELDS),
                zeros(rank + 1, LEVEL_FIELDS),
                zeros(rank + 1, len(whole)),
                zeros(rank + 1, m),
                zeros(rank + 1, 1 + m // WORD_BITS),
                zeros(rank + 1, rank, rank),
                zeros(rank + 1, rank + 1, rank),
                zeros(rank + 1, rank),
                zeros(rank + 1 + classes, self.length * limbs),
                zeros(classes),
                zeros(_MOST_BOXES, STEPS + rank, rank),
                zeros(1 << (pool // 16).bit_length()),
                zeros(pool),
                zeros(max(members, m, rank)),
            ]
        )
        largest = int(STEP_SECONDS / 4 / step_seconds(compiled)) * 1000 // box_work(1000, rank)
        room.state[:POOLED] = (
            members,
            limbs,
            self.is_series,
            largest if compiled == self.compiled else _SMALL_BOX,
            pool,
        )
        room.state[POOLED], room.carried[0][0][:] = 1, inside
        room.faces[0][:], room.facets[0][:] = whole, range(m)
        for k in range(rank):
            room.bases[0][k][k] = 1
        root = room.levels[0]
        root[FACETS], root[SIZE], root[INDEX], root[CARRIED] = m, n, 1, int(self.is_series)
        return room

    @cached_property
    def _packed(self) -> list[Integers]:
        given = self._given(True)
        if max(self.class_count, *map(abs, given[-1])).bit_length() >= WORD_BITS:
            raise OverflowError
        return list(map(self.kernel().pack, given))

    def _given(self, compiled: bool) -> list[Integers]:
        """Return the constant arrays of a room, the set of all vertices, and ρ."""
        n = len(self.vertices)
        size = WORD_BITS if compiled else n

        def words(some: int) -> list[int]:
            return [some >> start & (1 << size) - 1 for start in range(0, n, size)]

        forms = [[x for pair in enumerate(form) if pair[1] for x in pair] for form in self.facets]
        # Weights that differ make ties rare, and small ones keep the numbers short.
        weights = [1 + k * k * k % 251 for k in range(n)]
        return [
            self.vertices,
            [self.class_of.get(vertex[0], 0) for vertex in self.vertices],
            list(accumulate(map(len, forms), initial=0)),
            [x for form in forms for x in form],
            list(map(words, self.on_facets)),
            words(bits(k for k, vertex in enumerate(self.vertices) if vertex[0] == 1)),
            words((1 << n) - 1),
            [sum(map(mul, weights, column)) for column in zip(*self.vertices, strict=True)],
        ]


def step_seconds(compiled: bool) -> float:
    return costs.COMPILED_PULLING_STEP if compiled else costs.PULLING_STEP


def _split(top: int, path: list[int], end_at: Callable[[int], int]) -> list[Node]:
    """Return what is left of a search as a few nodes, so that other workers can take some."""
    while top + 1 < len(path) and path[top] + 1 == end_at(top):
        top += 1
    is_last = top + 1 == len(path)
    start, end = path[top] + (not is_last), end_at(top)
    middle = (start + end + 1) // 2
    nodes: list[Node] = [
        (top, b, *path[:top], a) for a, b in ((middle, end), (start, middle)) if a < b
    ]
    return nodes if is_last else [*nodes, (top + 1, end_at(top + 1), *path)]
