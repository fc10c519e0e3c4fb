"""The paper's route to a face: z = s^λ on its zero cells, and then s → 0."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from .._geometry.support import Support, support_of
from .._runtime import costs
from .._runtime.plans import Plan, ready
from .product import LimitSum, Product, Recipe, check_regular


def default_weights(coordinates: Iterable[int]) -> dict[int, int]:
    """Return distinct powers of 2, of which no signed sum is 0."""
    return {coordinate: 2**k for k, coordinate in enumerate(sorted(coordinates))}


def regularity(product: Product, weights: Mapping[int, int]) -> Plan[None]:
    """Plan the check that the user's weights make no denominator vanish."""

    def check(tracked: Product) -> None:
        for part in tracked.sums:
            check_regular(product.layout, (ray for cone in part for ray in cone.rays), weights)

    return (
        ready(None)
        if _superincreasing(weights.values())
        else product.plan(check, costs.RAY_READING / 2)
    )


def restricted(
    product: Product, zeros: Sequence[int], chosen: Sequence[int] | None = None
) -> Product:
    """Return the limit for the `chosen` weights of the zeros, which must be regular."""
    network = product.network.without(zeros)
    support = product.support if product.empty else support_of(network)
    earlier = product.recipe.restrictions
    step = tuple(zeros), None if chosen is None else tuple(chosen)
    recipe = product.recipe._replace(restrictions=(*earlier, step))
    face = replace(product, recipe=recipe, network=network, support=support)
    if support.empty or (recipe.interior and not product.support.free.isdisjoint(zeros)):
        # The limit would miss the first at t = 0, where f is 1. No interior point has a free zero.
        return replace(face, support=Support(True, {}, ()), fixed=(), sums=())
    if recipe.interior:
        return face
    if chosen is None and network.has_bounds:
        # No power of s reaches the bounds that the face forces, so take its own terms.
        own = Product.of(network, support)
        return replace(face, fixed=own.fixed, sums=own.sums)
    if chosen is None:
        present = {coordinate for part in product.sums for coordinate in part.coordinates}
        weights = default_weights(present - support.free)
    else:
        weights = dict(zip(zeros, chosen, strict=True))
    sums = tuple(
        LimitSum(part, weights) if weights.keys() & set(part.coordinates) else part
        for part in product.sums
    )
    return replace(face, sums=sums)


def made_by(recipe: Recipe) -> Product:
    product = Product.of(recipe.network, support_of(recipe.network), recipe.root, recipe.interior)
    for restriction in recipe.restrictions:
        product = restricted(product, *restriction)
    return product


def _superincreasing(weights: Iterable[int]) -> bool:
    total = 0
    for weight in sorted(weights):
        if weight <= total:
            return False
        total += weight
    return True
