"""The paper's route to a face: z = s^λ on its zero cells, and then s → 0.

With λ > 0, each monomial z^M gains the factor s^⟨λ, M⟩. So the limit keeps exactly the M that
vanish on those cells, and is the function of the face. It is taken term by term, in `LimitSum`. For
that the weights must be *regular*: they may turn no denominator 1 − z^ray into 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from .._geometry.splitting import support_of
from .._geometry.support import EMPTY
from .._runtime import costs
from .._runtime.plans import Plan, ready, together
from .._runtime.trials import Inapplicable
from .product import LimitSum, Product, Recipe, check_regular


def default_weights(coordinates: Iterable[int], largest_entry: int = 1) -> dict[int, int]:
    """Return the powers of a base so large that no ray with these entries has the weight 0."""
    return {
        coordinate: (largest_entry + 1) ** k for k, coordinate in enumerate(sorted(coordinates))
    }


def regular_default(products: Sequence[Product], zeros: Iterable[int]) -> Plan[dict[int, int]]:
    """Plan default weights that are regular for these products."""
    linear = (product for product in products if not product.support.is_unimodular)
    entries = together(product.plan(attrgetter("largest_entry"), 0.0) for product in linear)
    return entries.then(lambda found: default_weights(zeros, max(found, default=1)))


def regularity(product: Product, weights: Mapping[int, int]) -> Plan[None]:
    """Plan the check that the user's weights make no denominator vanish."""
    if product.support.is_unimodular and _superincreasing(weights.values()):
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
    check_unsigned(product, zeros)
    constraints = product.constraints.without(zeros)
    support = product.support if product.empty else support_of(constraints)
    earlier = product.recipe.restrictions
    step = tuple(zeros), None if chosen is None else tuple(chosen)
    recipe = product.recipe._replace(restrictions=(*earlier, step))
    face = replace(product, recipe=recipe, constraints=constraints, support=support)
    if support.empty or (recipe.interior and not product.support.free.isdisjoint(zeros)):
        # The function is 0. For an empty face the limit would not show that at t = 0, where f is
        # 1. And an interior point is positive wherever some point of the polytope is.
        return replace(face, support=EMPTY, fixed=(), sums=())
    if recipe.interior:
        # These coordinates are 0 on the whole polytope, so nothing changes.
        return face
    if not constraints.is_unimodular or (chosen is None and constraints.has_bounds):
        # No power of s reaches the bounds that the face forces, and whether a term with a shifted
        # apex survives depends on t. So take the face's own terms.
        direct = Product.of(constraints, support)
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


def check_unsigned(product: Product, zeros: Iterable[int]) -> None:
    """Raise Inapplicable if f may have a pole where the z of one of these coordinates is 0."""
    if signed := sorted(product.signed.intersection(zeros)):
        raise Inapplicable(
            f"the function may have a pole where {product.layout.name('z', signed[0])} is 0, since "
            "that coordinate takes negative values: coeff gives the part in which that is 0"
        )


def made_by(recipe: Recipe) -> Product:
    """Return the product that this recipe describes."""
    product = Product.of(
        recipe.constraints, support_of(recipe.constraints), recipe.root, recipe.interior
    )
    for restriction in recipe.restrictions:
        product = restricted(product, *restriction)
    return product


def _superincreasing(weights: Iterable[int]) -> bool:
    """Tell whether each weight exceeds the sum of those before it, in increasing order.

    Then no signed sum of them is 0, and they are regular for all rays of a network.
    """
    total = 0
    for weight in sorted(weights):
        if weight <= total:
            return False
        total += weight
    return True
