"""The paper's route to a face: z = s^λ on its zero cells, and then s → 0.

With λ > 0, each monomial z^M gains the factor s^⟨λ, M⟩. So the limit keeps exactly the M that
vanish on those cells, and is the function of the face. It is taken term by term, in `LimitSum`. For
that the weights must be *regular*: they may turn no denominator 1 − z^ray into 0.
"""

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
    if _superincreasing(weights.values()):
        return ready(None)

    def check(product: Product) -> None:
        for block_sum in product.sums:
            check_regular(product.layout, (ray for cone in block_sum for ray in cone.rays), weights)

    return product.plan(check, costs.RAY_READING / 2)


def restricted(
    product: Product, zeros: Sequence[int], chosen: Sequence[int] | None = None
) -> Product:
    """Return the function of the face on which these coordinates are 0.

    `chosen` gives a weight for each of the zeros, and must be regular. The default weights also
    cover the coordinates that the zeros force to 0, so that each term keeps a basis of the face's
    lattice.
    """
    network = product.network.without(zeros)
    support = product.support if product.empty else support_of(network)
    earlier = product.recipe.restrictions
    step = tuple(zeros), None if chosen is None else tuple(chosen)
    recipe = product.recipe._replace(restrictions=(*earlier, step))
    face = replace(product, recipe=recipe, network=network, support=support)
    if support.empty or (recipe.interior and not product.support.free.isdisjoint(zeros)):
        # The function is 0. For an empty face the limit would not show that at t = 0, where f is
        # 1. And an interior point is positive wherever some point of the polytope is.
        return replace(face, support=Support(True, {}, ()), fixed=(), sums=())
    if recipe.interior:
        # These coordinates are 0 on the whole polytope, so nothing changes.
        return face
    if chosen is None and network.has_bounds:
        # No power of s reaches the bounds that the face forces, so take its own terms.
        direct = Product.of(network, support)
        return replace(face, fixed=direct.fixed, sums=direct.sums)
    if chosen is None:
        present = {coordinate for block_sum in product.sums for coordinate in block_sum.coordinates}
        weights = default_weights(present - support.free)
    else:
        weights = dict(zip(zeros, chosen, strict=True))
    sums = tuple(
        LimitSum(block_sum, weights) if weights.keys() & set(block_sum.coordinates) else block_sum
        for block_sum in product.sums
    )
    return replace(face, sums=sums)


def made_by(recipe: Recipe) -> Product:
    """Return the product that this recipe describes."""
    product = Product.of(recipe.network, support_of(recipe.network), recipe.root, recipe.interior)
    for restriction in recipe.restrictions:
        product = restricted(product, *restriction)
    return product


def _superincreasing(weights: Iterable[int]) -> bool:
    """Tell whether each weight exceeds the sum of those before it, in increasing order.

    Then no signed sum of them is 0, and they are regular for all rays.
    """
    total = 0
    for weight in sorted(weights):
        if weight <= total:
            return False
        total += weight
    return True
