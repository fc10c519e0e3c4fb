"""Reads a generating function as the polynomial that it is, for an integer t."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import sympy

from .._geometry.frames import Sparse
from .._geometry.points import lattice_points
from .._geometry.support import support_of
from .._methods.enumeration import admit_points, point_seconds
from .building import Builder
from .product import Cone, Product

# Two different functions agree at a random point modulo this prime with a chance of at most
# their degree over it.
_PRIME = 2**127 - 1


def coefficient(product: Product, t: int, point: Mapping[int, int]) -> int:
    """Return the coefficient of z^point, with each factor expanded in one lexicographic order."""
    product.admit("a coefficient of the generating function", 2e-6)
    rest = Counter(point)
    rest.subtract({place: t * amount for place, amount in product.fixed})
    shares = [{place: rest.pop(place, 0) for place in part.coordinates} for part in product.sums]
    if product.empty or any(rest.values()):
        return 0
    return math.prod(
        sum(_contribution(cone, t, share) for cone in part)
        for part, share in zip(product.sums, shares, strict=True)
    )


def _contribution(cone: Cone, t: int, point: Mapping[int, int]) -> int:
    """Solve point − t·vertex = Σ m_j·b_j, and count it if m_j < 0 for exactly the flipped rays."""
    target = dict(point)
    for place, amount in cone.vertex:
        target[place] -= t * amount
    uses = Counter(place for ray in cone.rays for place, _ in ray)
    sign, multiples = 1, []
    for ray in cone.rays:
        # Each ray has a coordinate that no other one has: that of its chord.
        multiple = next(target[place] * entry for place, entry in ray if uses[place] == 1)
        if (multiple < 0) != (ray[0][1] < 0):
            return 0
        sign *= ray[0][1]
        multiples.append(multiple)
    for multiple, ray in zip(multiples, cone.rays, strict=True):
        for place, entry in ray:
            target[place] -= multiple * entry
    return 0 if any(target.values()) else sign


def expanded(product: Product, t: int) -> sympy.Expr:
    """Return Σ z^M. Enumeration proposes the monomials, and the terms certify them."""
    support, size = support_of(product.network), product.layout.size
    admit_certificate("the expansion", product)
    admit_points("the expansion", support, t, 10 * point_seconds(size), 500 + 20 * size)
    points = list(lattice_points(support, size, t))
    certify(product, t, points)
    builder = Builder(sympy, product.layout, sympy.S.One)
    vertices = (
        tuple((place, entry) for place, entry in enumerate(point) if entry) for point in points
    )
    return sympy.Add(*(builder.term(Cone(vertex, ())) for vertex in vertices))


def admit_certificate(title: str, product: Product) -> None:
    product.admit(title, 2e-6)


def certify(product: Product, t: int, points: Iterable[Sequence[int]]) -> int:
    """Check f = Σ z^point at a random z modulo a prime, and return the number of points."""
    chooser = random.Random(t)
    z = [chooser.randrange(1, _PRIME) for _ in range(product.layout.size)]

    @cache
    def power(place: int, exponent: int) -> int:
        return pow(z[place], exponent, _PRIME)

    def monomial(vector: Iterable[tuple[int, int]], scale: int = 1) -> int:
        result = 1
        for place, entry in vector:
            if entry:
                result = result * power(place, scale * entry) % _PRIME
        return result

    @cache
    def factor(ray: Sparse) -> int:
        return 1 - monomial(ray)

    # f is above / below.
    above, below = monomial(product.fixed, t) * (not product.empty), 1
    for part in product.sums:
        total, common = 0, 1
        for vertex, rays in part:
            denominator = 1
            for ray in rays:
                denominator = denominator * factor(ray) % _PRIME
            total = (total * denominator + monomial(vertex, t) * common) % _PRIME
            common = common * denominator % _PRIME
        above, below = above * total % _PRIME, below * common % _PRIME
    count = expected = 0
    for point in points:
        count, expected = count + 1, expected + monomial(enumerate(point))
    if not below or (above - expected * below) % _PRIME:
        raise ArithmeticError(
            f"at t = {t} the generating function differs from the sum of z^M over the {count:,} "
            "lattice points that enumeration finds"
        )
    return count
