"""The sizes that decide whether a function is written out unasked.

They are numbers of lattice points, of monomials and of terms. No estimate of time enters, and no
setting, so that a call gives the same form on every machine and under every limit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice

from ..._engines.methods.ehrhart import block_value
from ..._engines.methods.enumeration import over_points, point_seconds
from ..._geometry.blocks import Block, LongSearch
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import execute
from ..._runtime.settings import config
from ..combination import Combination
from ..summand import Summand
from .slices import has_negative_level
from .tallies import Statistics

# With up to so many lattice points, a value is always multiplied out.
FEW_POINTS = 5_000
# With more, it is multiplied out if its values leave room for at most so many monomials.
MOST_MONOMIALS = 50_000
# B_11 has this dimension. Beyond it, hardly any count is within reach.
_LARGEST_DIMENSION = 100
# Nor is a distribution, unless either the terms or a bound on the lattice points are within these.
_WEIGHED_TERMS, _WEIGHED_POINTS = 10**6, 10**30
# A linear block with so few terms is counted, once a search has read so many inequalities in vain.
_COUNTED_TERMS, _MOST_READS = 100_000, 500_000
# A slice becomes a formula in t up to this level, and up to so many terms. Of these, the first
# bound holds for a closed form in one symbol, and the last where the level may be negative.
_HIGHEST_LEVEL = 1_000
_CLOSED_FORM_TERMS, _SERIES_TERMS, _SECTION_TERMS = 5_000, 300, 50


def has_few_points(combination: Combination, most: int = FEW_POINTS) -> bool:
    """Tell whether t is an integer, and the polynomial is surely this short."""
    summands = combination.summands
    return combination.has_integer_t and sum(points_up_to(each, most) for each in summands) <= most


def is_short(summand: Summand) -> bool:
    """Tell whether a summand with an integer t is a number, or a short polynomial."""
    if not summand.has_symbols or points_up_to(summand, FEW_POINTS) <= FEW_POINTS:
        return True
    if summand.product.dimension > _LARGEST_DIMENSION:
        return False
    statistics = Statistics(summand)
    if not (statistics.are_few and statistics.most_monomials <= MOST_MONOMIALS):
        return False
    factors, t = summand.product.support.factors, int(summand.t)
    points = math.prod(factor.block.most_points(t * factor.scale) for factor in factors)
    return points <= _WEIGHED_POINTS or summand.product.steady_size.terms <= _WEIGHED_TERMS


def has_short_formula(summand: Summand) -> bool:
    """Tell whether a summand with numbers as its values is worth its formula in t."""
    if summand.t.is_Integer or not summand.slices:
        return True
    product = summand.product
    levels = (abs(order - statistic.constant) for statistic, order, _ in summand.slices)
    if product.dimension > _LARGEST_DIMENSION or max(levels) > _HIGHEST_LEVEL:
        return False
    is_count = len(summand.marks) == 1 and all(value == 1 for value in summand.arguments)
    most = _CLOSED_FORM_TERMS if is_count and product.support.is_unimodular else _SERIES_TERMS
    return product.steady_size.terms <= (_SECTION_TERMS if has_negative_level(summand) else most)


def points_up_to(summand: Summand, most: int) -> float:
    """Return the number of lattice points, or infinity unless there are surely at most so many."""
    closed = summand.closed()
    support, t = closed.product.support, int(closed.t)
    if support.empty:
        return 0
    counts = [_block_points(each.block, t * each.scale, most) for each in support.factors]
    return 0 if 0 in counts else math.prod(map(float, counts))


@lru_cache(maxsize=256)
def _block_points(block: Block, t: int, most: int) -> float:
    """Do the same for a block. The work is bounded by `most`, and so needs no limit."""
    if t == 0:
        return 1

    def length(points: Iterator[object]) -> int:
        return sum(1 for _ in islice(points, most + 1))

    with config(limit=None, executor=None, progress=False):
        if not block.is_unimodular:
            if block.dimension > _LARGEST_DIMENSION:
                return math.inf
            try:
                count = length(block.points(t, most_reads=_MOST_READS))
            except LongSearch:
                if block.walk().steady_size.terms > _COUNTED_TERMS:
                    return math.inf
                count = execute(block_value(block, t), "the number of lattice points")
        elif math.comb(min(t, most) + block.dimension, block.dimension) > most:
            return math.inf  # The block holds a lattice simplex, which has that many already.
        else:
            seconds = block.dimension * point_seconds(block.width)
            listing = over_points(partial(block.points, t), length, most, seconds)
            ways = [
                Candidate("a listing", lambda: listing),
                Candidate("a count", partial(block_value, block, t)),
            ]
            count = execute(cheapest("a small count", ways), "the number of lattice points")
    return count if count <= most else math.inf
