"""Counts the lattice points of a linear block with no cone, one coordinate after another.

Once some coordinates have their values, the rest matters only through the partial sums of the
constraints that are begun and not finished. A *state* is a tuple of those sums, written as the
digits of one integer. Each layer holds the number of ways to reach each of its states.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ..._geometry.form import Form, as_inequalities
from ..._geometry.linear.block import LinearBlock
from ..._geometry.network import Layout
from ..._geometry.system import LinearSystem
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.plans import Plan
from ..._runtime.runner import Runner

_STATE_BYTES = 250
# A state's range is found in the time of about so many moves.
_MOVES_PER_STATE = 4


class _Touch(NamedTuple):
    """A constraint in which a variable stands. Its digit, plus weight·x, must end up in a range."""

    unit: int
    radix: int
    weight: int
    least: int
    most: int
    is_last: bool


class _Level(NamedTuple):
    """A variable: the coordinates that equal it, its range, and its constraints."""

    coordinates: list[int]
    least: int
    most: int
    touches: list[_Touch]
    # What a unit of the variable adds to the state.
    step: int

    def moves(self, state: int) -> tuple[range, int]:
        """Return the values that the variable may take, and the next state for the value 0."""
        low, high, base = self.least, self.most, state
        for unit, radix, weight, least, most, is_last in self.touches:
            digit = state // unit % radix
            ends = (least - digit, most - digit)[:: 1 if weight > 0 else -1]
            low, high = max(low, -(-ends[0] // weight)), min(high, ends[1] // weight)
            if is_last:
                base -= digit * unit
        return range(low, high + 1), base


class PartialSums:
    """The layers for the lattice points of tP, or for those of its interior."""

    def __init__(self, block: LinearBlock, t: int, interior: bool = False) -> None:
        self._width, classes = block.width, _equal_coordinates(block)
        number = {k: level for level, members in enumerate(classes) for k in members}
        ranges = _ranges(block, t)
        self._ranges = [
            (max(ranges[k][0] for k in members), min(ranges[k][1] for k in members))
            for members in classes
        ]
        self._touches: list[list[_Touch]] = [[] for _ in classes]
        # For each level, a bound on the logarithm of the number of states after it.
        self._logarithms = [0.0] * len(classes)
        self._start, self._unit, self._is_empty = 0, 1, any(a > b for a, b in self._ranges)

        def merged(forms: Iterable[Form], strictness: int) -> Iterator[Form]:
            for entries, constant in forms:
                weights = Counter[int]()
                for k, weight in entries:
                    weights[number[k]] += weight
                yield Form.of(weights, t * constant - strictness)

        if not self._is_empty:
            # Constraints may become equal, as the row and the column of a symmetric matrix do.
            equations = merged(block.equations, 0)
            inequalities = merged(block.inequalities, interior)
            system = LinearSystem.of(Layout((len(classes),)), equations, inequalities)
            for form in system.equations:
                self._add(form, is_equation=True)
            for form in system.inequalities:
                self._add(form, is_equation=False)
        self.levels = [
            _Level(
                members,
                *bounds,
                own,
                sum(each.unit * each.weight for each in own if not each.is_last),
            )
            for members, bounds, own in zip(classes, self._ranges, self._touches, strict=True)
        ]

    def _add(self, form: Form, is_equation: bool) -> None:
        """Give a constraint a digit: its partial sum, less the least that this can ever be."""
        spans = [sorted(weight * end for end in self._ranges[k]) for k, weight in form.entries]
        if not spans:
            self._is_empty |= form.constant < 0 or (is_equation and form.constant > 0)
            return
        lowest = sum(min(0, low) for low, _ in spans)
        radix = sum(max(0, high) for _, high in spans) - lowest + 1
        low_rest, high_rest = (sum(ends) for ends in zip(*spans, strict=True))
        low_sum = high_sum = -lowest
        following = [k for k, _ in form.entries[1:]]
        for position, ((k, weight), (low, high)) in enumerate(
            zip(form.entries, spans, strict=True)
        ):
            low_rest, high_rest = low_rest - low, high_rest - high
            least = -form.constant - high_rest - lowest
            most = -form.constant - low_rest - lowest if is_equation else radix
            low_sum, high_sum = max(low_sum + low, least), min(high_sum + high, most)
            is_last = position == len(following)
            self._touches[k].append(_Touch(self._unit, radix, weight, least, most, is_last))
            for level in () if is_last else range(k, following[position]):
                self._logarithms[level] += math.log(max(1, high_sum - low_sum + 1))
        self._start -= lowest * self._unit
        self._unit *= radix

    def plan(self) -> Plan[int]:
        def run(runner: Runner) -> int:
            last: Mapping[int, int] = {}
            for last in self.layers(runner):  # noqa: B007
                pass
            return sum(last.values())

        moves, states = self.size
        size = f"up to {amount(states)} partial sums at once"
        return Plan(run, moves * costs.PARTIAL_SUM_MOVE, size, 2 * states * _STATE_BYTES)

    @property
    def size(self) -> tuple[float, float]:
        """Bounds on the number of moves, and on the number of states in a layer."""
        moves, states, most = 0.0, 1.0, 1.0
        for level, logarithm in zip(self.levels, self._logarithms, strict=True):
            # An equation leaves its last variable one value.
            is_forced = any(touch.least == touch.most for touch in level.touches)
            values = 1.0 if is_forced else saturated(max(0, level.most - level.least + 1))
            is_summed = not level.step
            moves += states * (
                self._range_moves(level) + (1.0 if is_summed else values) * self._length
            )
            states = saturated(min(states * values, math.exp(min(logarithm, 300))))
            most = max(most, states)
        return (0.0, 1.0) if self._is_empty else (saturated(moves), most)

    @property
    def _length(self) -> float:
        """How many times as long as usual an addition of states takes."""
        return 1 + self._unit.bit_length() / 2000

    def _range_moves(self, level: _Level) -> float:
        """Each constraint divides the state, in a time that grows as the square of its length."""
        return max(_MOVES_PER_STATE, len(level.touches)) * (
            1 + (self._unit.bit_length() / 1000) ** 2
        )

    def layers(self, runner: Runner) -> Iterator[Mapping[int, int]]:
        """Yield the layer before each variable, and then the last."""
        layer = {} if self._is_empty else {self._start: 1}
        for level in self.levels:
            yield layer
            before, layer, step = layer, defaultdict(int), level.step
            seconds = (
                _MOVES_PER_STATE + bool(step) * saturated(level.most - level.least) / 2
            ) * costs.PARTIAL_SUM_MOVE
            for state, count in runner.track(before.items(), seconds):
                values, base = level.moves(state)
                if step:
                    for value in values:
                        layer[base + value * step] += count
                elif values:
                    layer[base] += count * (values.stop - values.start)
        yield layer

    def ranked(self, layers: list[Mapping[int, int]], ranks: list[int]) -> list[list[int]]:
        """Return the lattice points with these ranks, in the lexicographic order."""
        completions = [dict.fromkeys(layers[-1], 1)]
        for level, layer in zip(self.levels[::-1], layers[-2::-1], strict=True):
            completions.append(
                {
                    state: sum(n for _, n in _options(level, state, completions[-1]))
                    for state in layer
                }
            )
        points = []
        for rank in ranks:
            state, point = self._start, [0] * self._width
            for level, after in zip(self.levels, completions[-2::-1], strict=True):
                for values, number in _options(level, state, after):
                    if rank < number:
                        skipped, rank = divmod(rank, number // (values.stop - values.start))
                        break
                    rank -= number
                for k in level.coordinates:
                    point[k] = values.start + skipped
                state = level.moves(state)[1] + (values.start + skipped) * level.step
            points.append(point)
        return points


def _options(level: _Level, state: int, after: Mapping[int, int]) -> Iterator[tuple[range, int]]:
    """Yield each run of values that leads to one state, with its number of completions."""
    values, base = level.moves(state)
    if level.step:
        for value in values:
            yield range(value, value + 1), after[base + value * level.step]
    elif values:
        yield values, after[base] * (values.stop - values.start)


def _equal_coordinates(block: LinearBlock) -> list[list[int]]:
    """Group the coordinates that equations x_i = x_j join, so that these need no digit."""
    classes = {k: [k] for k in range(block.width)}
    for entries, constant in block.equations:
        if not constant and len(entries) == 2 and entries[0][1] == -entries[1][1]:
            first, second = (classes[k] for k, _ in entries)
            if first is not second:
                first += second
                classes.update(dict.fromkeys(second, first))
    return sorted({min(members): sorted(members) for members in classes.values()}.values())


def _ranges(block: LinearBlock, t: int) -> list[list[int]]:
    """Return bounds on each coordinate in tP, tightened by each constraint in turn, twice over."""
    ranges = [[math.ceil(t * least), math.floor(t * most)] for least, most in block.ranges]
    forms = as_inequalities(block.equations, block.inequalities)
    for entries, constant in 2 * sorted(forms, key=lambda form: len(form.entries)):
        most = t * constant + sum(weight * ranges[k][weight > 0] for k, weight in entries)
        for k, weight in entries:
            low, high = ranges[k]
            room = most // abs(weight)
            ranges[k] = (
                [max(low, high - room), high] if weight > 0 else [low, min(high, low + room)]
            )
        if most < 0:
            break
    return ranges
