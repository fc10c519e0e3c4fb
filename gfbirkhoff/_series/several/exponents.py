"""Arithmetic on the exponents of monomials. Python's order of tuples is that of the iteration."""

from __future__ import annotations

from operator import add, sub

from ..._inputs.polynomials import Exponents


def plus(first: Exponents, second: Exponents) -> Exponents:
    return tuple(map(add, first, second))


def minus(first: Exponents, second: Exponents) -> Exponents:
    return tuple(map(sub, first, second))


def times(vector: Exponents, multiple: int) -> Exponents:
    return tuple(multiple * entry for entry in vector)


def is_small(vector: Exponents) -> bool:
    return vector > times(vector, 0)
