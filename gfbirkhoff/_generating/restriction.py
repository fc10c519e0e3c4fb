"""The paper's route to a face: z = s^λ on its zero cells, and then s → 0."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from .._geometry.support import support_of
from .building import check_regular
from .product import LimitSum, Product


def default_weights(places: Iterable[int]) -> dict[int, int]:
    """Return distinct powers of 2, of which no signed sum is 0."""
    return {place: 2**k for k, place in enumerate(sorted(places))}


def restricted(
    product: Product, zeros: Collection[int], weights: Mapping[int, int] | None
) -> Product:
    network = product.network.without(zeros)
    support = support_of(network)
    simplicial = product.simplicial and weights is None
    if weights is None:
        weights = default_weights(
            {k for part in product.sums for k in part.coordinates} - support.free
        )
    elif not _superincreasing(weights.values()):
        product.admit("the check of the weights", 1e-6)
        for part in product.sums:
            check_regular(product.layout, (ray for cone in part for ray in cone.rays), weights)
    if support.empty:
        # The limit would miss this at t = 0, where f is 1.
        return Product.of(network, support)
    sums = tuple(
        LimitSum(part, weights) if weights.keys() & set(part.coordinates) else part
        for part in product.sums
    )
    return Product(network, False, product.fixed, sums, simplicial)


def _superincreasing(weights: Iterable[int]) -> bool:
    total = 0
    for weight in sorted(weights):
        if weight <= total:
            return False
        total += weight
    return True
