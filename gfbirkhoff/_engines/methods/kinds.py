"""The table of the ways in which each kind of block does each job.

Every entry plans its job: it gives the planner its candidates, and returns the cheapest.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq

from ..._geometry.blocks import Block
from ..._geometry.linear.block import LinearBlock
from ..._geometry.network_block import NetworkBlock
from ..._runtime.plans import Plan
from ..cones.todd_sum import top_coefficients
from .distributions import Spread, linear_distribution, network_distribution
from .linear_counts import (
    CountFormula,
    cheapest_series,
    cheapest_volume,
    linear_value,
    linear_value_by_cones,
    series_by_cones,
    series_by_counts,
    series_by_formula,
    volume_by_cones,
)
from .network_counts import (
    cheapest_coefficients,
    coefficients_by_formula,
    counted_coefficients,
    network_value,
    network_value_by_cones,
)
from .series import Series
from .triangulation import primal_series, primal_volume, triangulated, triangulated_coefficients


class Planners(NamedTuple):
    """What a value of the argument `method` does for a block. It is one of two things."""

    # It plans the coefficients of t^d down to t^(d − depth), for a unimodular block.
    coefficients: Callable[[Any, int], Plan[list[fmpq]]] | None = None
    series: Callable[[Any], Plan[Series]] | None = None
    # With a series, it may have a shorter way to the volume, and to the count at any single t.
    volume: Callable[[Any], Plan[fmpq]] | None = None


class Kind(NamedTuple):
    # These two plan e(t), for a t of either sign that is not 0.
    value: Callable[[Any, int], Plan[int]]
    value_by_cones: Callable[[Any, int], Plan[int]]
    distribution: Callable[[Any, tuple[int, ...], int], Spread]
    methods: Mapping[str, Planners]
    by_formula: Callable[[CountFormula], Planners]


_KINDS: dict[type[Block], Kind] = {
    NetworkBlock: Kind(
        network_value,
        network_value_by_cones,
        network_distribution,
        {
            "auto": Planners(coefficients=cheapest_coefficients),
            "cones": Planners(coefficients=top_coefficients),
            "count": Planners(coefficients=counted_coefficients),
            "triangulation": Planners(coefficients=triangulated_coefficients),
        },
        lambda formula: Planners(coefficients=partial(coefficients_by_formula, formula)),
    ),
    LinearBlock: Kind(
        linear_value,
        linear_value_by_cones,
        linear_distribution,
        {
            "auto": Planners(series=cheapest_series, volume=cheapest_volume),
            "cones": Planners(series=series_by_cones, volume=volume_by_cones),
            "count": Planners(series=series_by_counts),
            "triangulation": Planners(
                series=partial(triangulated, primal_series),
                volume=partial(triangulated, primal_volume),
            ),
        },
        lambda formula: Planners(series=partial(series_by_formula, formula)),
    ),
}


def kind_of(block: Block) -> Kind:
    return _KINDS[type(block)]


def method_of(block: Block, choice: str | CountFormula) -> Planners:
    """Return the method with this name, or that which reads the values of this formula."""
    kind = kind_of(block)
    return kind.methods[choice] if isinstance(choice, str) else kind.by_formula(choice)
