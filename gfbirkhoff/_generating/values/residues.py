"""A generating function's value at a random point, modulo a prime.

Two different rational functions seldom agree at a random point (Schwartz and Zippel), so such
values tell functions apart without expanding them. For a symbolic t, each z^t counts as one more
variable: z^(2t + 3) gets the value (z^t)²·z³.
"""

from __future__ import annotations

import math
import random
from collections import defaultdict
from functools import cache

import sympy

from ..._geometry.cone import Apex, Offsets, Sparse, SparseVector
from ..monomials import exponents_of, indicator
from ..product import Product


class RandomPoint:
    """Gives each z a random residue, and each z^m, for a monomial m in symbols, another."""

    def __init__(self, prime: int, chooser: random.Random) -> None:
        self.prime = prime
        # A variable's residue is drawn when it is first asked for.
        self.values: dict[object, int] = defaultdict(lambda: chooser.randrange(1, prime))
        self.raised = cache(self._raised)
        self._denominator = cache(lambda ray: 1 - self.power(ray))

    def power(self, vector: Sparse, scale: int | sympy.Expr = 1) -> int:
        """Return the residue of z^(scale·vector)."""
        result = 1
        for coordinate, entry in vector:
            result = result * self.raised(coordinate, entry, scale) % self.prime
        return result

    def _raised(self, coordinate: int, entry: int, scale: int | sympy.Expr) -> int:
        """Return the residue of z^(entry·scale), for the z of this coordinate."""
        result = 1
        for term in sympy.Add.make_args(sympy.expand(scale)):
            number, monomial = term.as_coeff_Mul(rational=True)
            base = self.values[coordinate, monomial / number.q]
            result = result * pow(base, entry * number.p, self.prime) % self.prime
        return result

    def value(self, product: Product, t: int | sympy.Expr) -> int:
        """Return the sum of the terms, or raise ZeroDivisionError at a pole.

        Numerators and denominators are kept separate, so that it takes only one inversion.
        """
        prime = self.prime
        t = sympy.sympify(t)
        if product.empty or indicator(product.support.stride, t) == 0:
            return 0

        @cache
        def apex_power(vertex: SparseVector, offsets: Offsets) -> int:
            if product.support.is_unimodular:
                return self.power(vertex, t)
            exponents = exponents_of(Apex(vertex, offsets), t)
            return math.prod(self.raised(k, 1, exponent) for k, exponent in exponents) % prime

        numerator, denominator = apex_power(product.fixed, ()), 1
        for block_sum in product.sums:
            # The block's terms so far add up to total/common.
            total, common = 0, 1
            for vertex, rays, sign, offsets in block_sum:
                divisor = 1
                for ray in rays:
                    divisor = divisor * self._denominator(ray) % prime
                total = (total * divisor + sign * apex_power(vertex, offsets) * common) % prime
                common = common * divisor % prime
            numerator = numerator * total % prime
            denominator = denominator * common % prime
        return numerator * self.inverse(denominator) % prime

    def inverse(self, residue: int) -> int:
        if not residue % self.prime:
            raise ZeroDivisionError("a denominator vanishes at a random point, and so is zero")
        return pow(residue, -1, self.prime)
