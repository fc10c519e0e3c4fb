"""Builds many of SymPy's products from the same few factors, far faster than SymPy does.

``Mul`` compares its factors anew for each product, in order to sort them. Here each distinct factor
is compared only when it first occurs, and keeps its place in SymPy's order.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from functools import cmp_to_key
from typing import NamedTuple

import sympy
from flint import fmpq

_SYMPYS_ORDER = cmp_to_key(sympy.Basic.compare)
# SymPy may distribute a number over a shorter product.
_FEWEST_FACTORS = 3


class _Powers(NamedTuple):
    """A rational number times integer powers of symbols and of sums, each known by its number."""

    coefficient: sympy.Rational
    exponents: list[tuple[int, int]]


class Products:
    def __init__(self) -> None:
        self._numbers: dict[sympy.Expr, int] = {}
        self._bases: list[sympy.Expr] = []
        self._read: dict[sympy.Expr, _Powers | None] = {}
        self._powers: dict[tuple[int, int], sympy.Expr] = {}
        # The pairs of a base's number and an exponent, in the order of their powers. Their places
        # are fractions, so that a new one fits between any two.
        self._order: list[tuple[int, int]] = []
        self._places: dict[tuple[int, int], fmpq] = {}

    def of(self, factors: Sequence[sympy.Expr]) -> sympy.Expr:
        """Return ``sympy.Mul(*factors)``."""
        coefficient, exponents = sympy.S.One, dict[int, int]()
        for factor in factors:
            if factor not in self._read:
                self._read[factor] = self._as_powers(factor)
            if (powers := self._read[factor]) is None:
                return sympy.Mul(*factors)
            if powers.coefficient is not sympy.S.One:
                coefficient *= powers.coefficient
            for number, exponent in powers.exponents:
                exponents[number] = exponents.get(number, 0) + exponent
        pairs = [pair for pair in exponents.items() if pair[1]]
        if len(pairs) < _FEWEST_FACTORS or not coefficient:
            return sympy.Mul(*factors)
        pairs.sort(key=lambda pair: self._places.get(pair) or self._new_place(pair))
        first = [] if coefficient is sympy.S.One else [coefficient]
        return sympy.Mul._from_args([*first, *map(self._powers.__getitem__, pairs)], True)

    def _as_powers(self, product: sympy.Expr) -> _Powers | None:
        """Return None unless ``Mul`` would do no more with it than add up the exponents."""
        coefficient, rest = product.as_coeff_Mul(rational=True)
        exponents = []
        for factor in sympy.Mul.make_args(rest) if rest != 1 else ():
            base, exponent = factor.as_base_exp()
            is_plain = base.is_Symbol or (base.is_Add and not base.is_number)
            if not (is_plain and exponent.is_Integer and base.is_commutative):
                return None
            if base not in self._numbers:
                self._numbers[base] = len(self._bases)
                self._bases.append(base)
            exponents.append((self._numbers[base], int(exponent)))
        return _Powers(coefficient, exponents)

    def _new_place(self, pair: tuple[int, int]) -> fmpq:
        """Give a new power a positive place between those of its neighbours."""
        number, exponent = pair
        self._powers[pair] = power = integer_power(self._bases[number], exponent)
        order = self._order
        k = bisect(order, _SYMPYS_ORDER(power), key=lambda each: _SYMPYS_ORDER(self._powers[each]))
        below = self._places[order[k - 1]] if k else fmpq(0)
        above = self._places[order[k]] if k < len(order) else below + 2
        order.insert(k, pair)
        self._places[pair] = (below + above) / 2
        return self._places[pair]


def integer_power(base: sympy.Expr, exponent: int) -> sympy.Expr:
    """Return ``base**exponent``. For a sum, SymPy asks at length, and then changes nothing."""
    is_sum = base.is_Add and not base.is_number
    return sympy.Pow(base, exponent, evaluate=not is_sum or exponent in (0, 1))
