"""The series of one cone term at z = u·exp(τc). Every count, sum and value by cones comes from it.

A ray b has the weight β = ⟨c, b⟩, and gives the term the factor 1/(1 − u^b·exp(τβ)). This starts
with y = 1/(1 − u^b), or with the pole −1/(τβ) where u^b = 1. Divided by that leading term, it is

    exp(Σ_n r_n·(τβ)^n/n),

where the *rates* r_n depend only on y. So the whole term is the product of these leading terms and
of a power series Σ T_m·τ^m, whose coefficients follow from Newton's identity

    m·T_m = Σ_n s_n·T_(m−n),  with the *slopes* s_n = Σ_rays r_n·β^n.

The numerator's factor exp(τ·shift) adds the shift to s_1. The functions here work in any ring that
holds the rationals. `normal` reduces an element, and `rational` takes a fraction into the ring.
`term_kernel.py` has the compiled twin.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import mul
from typing import Any

from flint import fmpq, fmpq_poly

from ..modular.primes import Modulus

Element = Any
Map = Callable[[Any], Element]
# The rates that some rays share, and the β of each of those.
Rays = tuple[Sequence[Element], Sequence[Element]]


def _same(element: Element) -> Element:
    return element


def pole_rate(n: int) -> fmpq:
    """Return r_n for a pole: it is −B_n/n!, with the Bernoulli number B_1 = 1/2."""
    return -fmpq.bernoulli(n) * (-1) ** n / math.factorial(n)


@cache
def regular_rate(n: int) -> fmpq_poly:
    """Return r_n as a polynomial in y = 1/(1 − u·exp(τ)), whose derivative in τ is y² − y."""
    if n == 1:
        return fmpq_poly([-1, 1])
    return regular_rate(n - 1).derivative() * fmpq_poly([0, -1, 1]) / (n - 1)


def rates_at(
    y: Element | None, depth: int, rational: Map = _same, normal: Map = _same
) -> list[Element]:
    """Return r_1 to r_depth for the factor that starts with y, or with None for a pole."""
    if y is None:
        return [rational(pole_rate(n)) for n in range(1, depth + 1)]
    rates = []
    for n in range(1, depth + 1):
        rate = rational(fmpq(0))
        for coefficient in reversed(regular_rate(n).coeffs()):
            rate = normal(rate * y + rational(coefficient))
        rates.append(rate)
    return rates


def term_series(
    groups: Iterable[Rays],
    shift: Element,
    depth: int,
    rational: Map = _same,
    normal: Map = _same,
) -> list[Element]:
    """Return T_0 to T_depth, for rays that come in groups with the same rates."""
    slopes = [shift] + [0] * (depth - 1)
    for rates, betas in groups:
        powers = betas
        for n in range(depth):
            slopes[n] = rates[n] * sum(powers) + slopes[n]
            powers = [*map(normal, map(mul, powers, betas))]
    reciprocals = [rational(fmpq(1, m)) for m in range(1, depth + 1)]
    return _from_slopes([*map(normal, slopes)], reciprocals, normal)


def todd_series(
    values: Sequence[Element],
    shift: Element,
    depth: int,
    constants: Sequence[Element],
    normal: Map = _same,
) -> list[Element]:
    """Return the coefficients up to τ^depth of exp(τ·shift) · Π τβ/(1 − exp(−τβ)).

    These are the Todd polynomials of the values β. It is `term_series` for a term with poles alone,
    at −τ, where the odd slopes after the first vanish. `constants` come from `todd_constants`.
    """
    slopes = [normal(sum(values) * constants[0] + shift)] + [0] * (depth - 1)
    powers = squares = [normal(value * value) for value in values] if depth > 1 else []
    for n in range(2, depth + 1, 2):
        if n > 2:
            powers = [*map(normal, map(mul, powers, squares))]
        slopes[n - 1] = normal(sum(powers) * constants[2 * n + 1])
    return _from_slopes(slopes, constants[2 : 2 * depth + 1 : 2], normal)


def _from_slopes(
    slopes: Sequence[Element], reciprocals: Sequence[Element], normal: Map
) -> list[Element]:
    """Apply Newton's identity once for each of the reciprocals 1/1, 1/2, 1/3, ..."""
    series = [normal(1)]
    for reciprocal in reciprocals:
        series.append(normal(sum(map(mul, slopes, reversed(series))) * reciprocal))
    return series


def todd_constants(depth: int) -> list[fmpq]:
    """Return 1/2 and 0, and then for each n up to `depth` the pair 1/n and a pole's r_n at −τ."""
    constants = [fmpq(1, 2), fmpq(0)]
    for n in range(1, depth + 1):
        constants += [fmpq(1, n), pole_rate(n) * (-1) ** n]
    return constants


def modular_todd_constants(depth: int, modulus: Modulus) -> list[int]:
    return [residue_of(constant, modulus) for constant in todd_constants(depth)]


def residue_of(number: fmpq, modulus: Modulus) -> int:
    return int(number.p) * modulus.inverse(int(number.q)) % modulus.value


def todd_products(d: int, depth: int) -> float:
    """Return about how many modular products the Todd series of d values takes."""
    return d * (2 + depth / 2) + depth * (12 + depth / 8)
