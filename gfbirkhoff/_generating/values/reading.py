"""Reads a generating function as the polynomial that it is, for an integer t."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import sympy
from flint import fmpq_poly

from ..._engines.methods import ehrhart
from ..._engines.methods.enumeration import over_points, point_seconds
from ..._geometry.cone import Cone
from ..._geometry.points import lattice_points
from ..._runtime import costs
from ..._runtime.plans import Plan, together
from ..monomials import monomial_in
from ..product import Product
from ..summand import Summand
from .residues import RandomPoint

# Two different functions agree at a random point modulo this prime with a chance of at most
# their degree over it.
_PRIME = 2**127 - 1


def coefficient(summand: Summand, point: Mapping[int, int]) -> Plan[sympy.Expr] | None:
    """Plan the coefficient of z^point, with each factor expanded in one lexicographic order.

    Return None unless the summand is a monomial times f(tP, z).
    """
    if not summand.is_plain or (monomial := monomial_in(summand.layout, summand.scale)) is None:
        return None
    product, (scalar, shift), rest = summand.product, monomial, Counter(point)
    rest.subtract(shift)
    product = product if product.simplicial else product.direct()
    plan = product.plan(partial(_coefficient, t=int(summand.t), point=rest), costs.RAY_READING)
    return plan.then(lambda count: count * scalar)


def _coefficient(product: Product, t: int, point: Mapping[int, int]) -> int:
    rest = Counter(point)
    rest.subtract({coordinate: t * amount for coordinate, amount in product.fixed})
    shares = [
        {coordinate: rest.pop(coordinate, 0) for coordinate in part.coordinates}
        for part in product.sums
    ]
    if product.empty or any(rest.values()):
        return 0
    return math.prod(
        sum(_contribution(cone, t, share) for cone in part)
        for part, share in zip(product.sums, shares, strict=True)
    )


def _contribution(cone: Cone, t: int, point: Mapping[int, int]) -> int:
    """Solve point − t·vertex = Σ m_j·b_j, and count it if m_j < 0 for exactly the flipped rays."""
    target = dict(point)
    for coordinate, amount in cone.vertex:
        target[coordinate] -= t * amount
    uses = Counter(coordinate for ray in cone.rays for coordinate, _ in ray)
    sign, multiples = 1, []
    for ray in cone.rays:
        # Each ray has a coordinate that no other one has: that of its chord.
        multiple = next(
            target[coordinate] * entry for coordinate, entry in ray if uses[coordinate] == 1
        )
        if (multiple < 0) != (ray[0][1] < 0):
            return 0
        sign *= ray[0][1]
        multiples.append(multiple)
    for multiple, ray in zip(multiples, cone.rays, strict=True):
        for coordinate, entry in ray:
            target[coordinate] -= multiple * entry
    return 0 if any(target.values()) else sign


def check_count(ehrhart: fmpq_poly, t: int, found: int) -> None:
    if ehrhart(t) != found:
        raise ArithmeticError(
            f"at t = {t} the Ehrhart polynomial gives {ehrhart(t)}, and enumeration finds {found} "
            "lattice points"
        )


def certified(product: Product, t: int) -> Plan[int]:
    """Plan to count the lattice points, and to check f = Σ z^point at a random z modulo a prime."""
    size = product.layout.size
    z = RandomPoint(_PRIME, random.Random(t))

    def summed(points: Iterable[Sequence[int]]) -> tuple[int, ...]:
        count = total = 0
        for point in points:
            sparse = tuple((coordinate, entry) for coordinate, entry in enumerate(point) if entry)
            count, total = count + 1, total + z.power(sparse)
        return count, total

    def compared(results: list[tuple[int, ...]]) -> int:
        (count, total), (expected,) = results
        if (expected - total) % _PRIME:
            raise ArithmeticError(
                f"at t = {t} the generating function differs from the sum of z^M over the "
                f"{count:,} lattice points that enumeration finds"
            )
        return count

    def over(number: int) -> Plan[tuple[int, ...]]:
        listed = partial(lattice_points, product.support, size, t)
        return over_points(listed, summed, number, 2 * point_seconds(size))

    points = ehrhart.count(product.support, t).then_plan(over)
    value: Plan[tuple[int, ...]] = product.plan(
        lambda tracked: (z.value(tracked, t),), costs.RAY_READING
    )
    return together([points, value]).then(compared)
