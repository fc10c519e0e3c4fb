"""A generating function's value at a random point, modulo a prime."""

from __future__ import annotations

import random
from collections import defaultdict
from functools import cache

import sympy

from ..._geometry.cone import Sparse
from ..product import Product


class RandomPoint:
    """Gives each z a random value, and each z^m, for a monomial m in other symbols, another."""

    def __init__(self, prime: int, chooser: random.Random) -> None:
        self.prime = prime
        self.values: dict[object, int] = defaultdict(lambda: chooser.randrange(1, prime))
        self.raised = cache(self._raised)
        self._gap = cache(lambda ray: 1 - self.power(ray))

    def power(self, vector: Sparse, scale: int | sympy.Expr = 1) -> int:
        result = 1
        for coordinate, entry in vector:
            result = result * self.raised(coordinate, entry, scale) % self.prime
        return result

    def _raised(self, coordinate: int, entry: int, scale: int | sympy.Expr) -> int:
        result = 1
        for part in sympy.Add.make_args(sympy.expand(scale)):
            number, monomial = part.as_coeff_Mul(rational=True)
            base = self.values[coordinate, monomial / number.q]
            result = result * pow(base, entry * number.p, self.prime) % self.prime
        return result

    def value(self, product: Product, t: int | sympy.Expr) -> int:
        """Return the sum of the terms, or raise ZeroDivisionError at a pole."""
        prime, apex = self.prime, cache(lambda vertex: self.power(vertex, t))
        above, below = apex(product.fixed) * (not product.empty), 1
        for part in product.sums:
            total, common = 0, 1
            for vertex, rays in part:
                denominator = 1
                for ray in rays:
                    denominator = denominator * self._gap(ray) % prime
                total = (total * denominator + apex(vertex) * common) % prime
                common = common * denominator % prime
            above, below = above * total % prime, below * common % prime
        return above * self.inverse(below) % prime

    def inverse(self, residue: int) -> int:
        if not residue % self.prime:
            raise ZeroDivisionError("a denominator vanishes at a random point, and so is zero")
        return pow(residue, -1, self.prime)
