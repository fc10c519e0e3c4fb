"""Plans a job for each block of a product, and only once for blocks that are alike."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ..._geometry.support import Factor, Support
from ..._runtime.plans import Plan, together

T = TypeVar("T")
K = TypeVar("K")


def for_each(
    support: Support, key: Callable[[Factor], K], plan: Callable[[K], Plan[T]]
) -> Plan[list[T]]:
    """Plan a result for each factor, but only once for factors with the same key."""
    keys = [key(factor) for factor in support.factors]
    distinct = list(dict.fromkeys(keys))

    def spread(results: list[T]) -> list[T]:
        return list(map(dict(zip(distinct, results, strict=True)).__getitem__, keys))

    return together(map(plan, distinct)).then(spread)


def unplaced(factor: Factor) -> Factor:
    """Return the factor without its coordinates, on which no count depends."""
    return replace(factor, coordinates=())
