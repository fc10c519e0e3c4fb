"""The compiled form of `WeightSum`. It keeps fractions, since an inverse costs 70 products."""

from __future__ import annotations

import numpy as np

from ..._geometry.searches import Integers, unlink
from ..._runtime.compiler import ROW, VECTORS, helper, kernel
from ..modular.primes import LANES
from ..modular.vector import (
    Array,
    Prime,
    Vector,
    dot,
    load,
    mul,
    power,
    prime_at,
    reduce,
    splat,
    store,
    vectors,
)
from .term_kernel import Legend, add_numerator, product, signature, sizes, todd_series, weigh


@helper
def _climb(
    legend: Legend,
    frames: Integers,
    at: int,
    heights: Integers,
    powers: Array,
    level: Integers,
    raised: Array,
    prime: Prime,
) -> int:
    """Fill the weights' potentials and q to their power, and return the vertex's exponent."""
    tails, heads, _ = legend
    exponent: int = -heights[-1]
    for position in range(at, at + len(level) - 1):
        arc, upper, lower, down = unlink(tails, heads, frames[position])
        level[lower] = level[upper] - down * heights[arc]
        exponent += level[lower] * heights[len(tails) + lower]
        store(
            raised, lower, mul(load(raised, upper), load(powers, 2 * arc + 1 + (down > 0)), prime)
        )
    return exponent


@helper
def _include(
    divisor: Array,
    order: int,
    a: Vector,
    b: Vector,
    beta: Vector,
    constants: Array,
    factor: Array,
    prime: Prime,
) -> None:
    """Multiply the series `divisor` by a − b·exp(−τβ)."""
    store(factor, 0, reduce(a - b, prime))
    entry, beta = splat(0.0) - b, splat(0.0) - beta
    for m in range(1, order + 1):
        entry = mul(entry, mul(beta, load(constants, 2 * m), prime), prime)
        store(factor, m, entry)
    for m in range(order, -1, -1):
        store(divisor, m, dot(divisor, 0, factor, m, -1, m + 1, prime))


@helper
def _divide(series: Array, divisor: Array, order: int, prime: Prime) -> Vector:
    """Leave the numerator of the quotient's last coefficient in place; return its denominator."""
    lead, scale = load(divisor, 0), splat(1.0)
    for m in range(1, order + 1):
        store(divisor, m, mul(load(divisor, m), scale, prime))
        scale = mul(scale, lead, prime)
        known = dot(divisor, 1, series, m - 1, -1, m, prime)
        store(series, m, reduce(mul(load(series, m), scale, prime) - known, prime))
    return mul(scale, lead, prime)


@kernel(signature(VECTORS, VECTORS, VECTORS, VECTORS, ROW))
def total(
    legend: Legend,
    frames: Integers,
    primes: Array,
    costs: Array,
    supply: Array,
    constants: Array,
    powers: Array,
    heights: Integers,
) -> Array:
    """`powers` holds q, then q^w and q^−w for each arc; `heights` the weights, supply and least.

    For a linear block, `heights` holds for each frame the exponents of its apex and of its rays.
    """
    (d, size, nodes), (tails, heads, _) = sizes(legend, supply), legend
    room, raised, betas, poles = vectors(nodes), vectors(nodes + 1), vectors(d), vectors(d)
    scratch, series, divisor = vectors(2 * d + 1), vectors(d + 1), vectors(d + 1)
    level, regular, steps = np.zeros(nodes, np.int64), np.zeros(d, np.int64), np.zeros(d, np.int64)
    store(raised, 0, splat(1.0))
    fractions = np.zeros((len(primes), 2, LANES))
    for group in range(len(primes)):
        prime, fraction, common = prime_at(primes, group), fractions[group], splat(1.0)
        own_costs, own_supply = costs[group], supply[group]
        own_constants, own_powers = constants[group], powers[group]
        q = load(own_powers, 0)
        for at in range(0, len(frames), size):
            apex, offset, lead = weigh(
                legend, frames, at, own_costs, own_supply, room, betas, prime
            )
            if len(tails):
                exponent = _climb(legend, frames, at, heights, own_powers, level, raised, prime)
                for ray in range(d):
                    arc = frames[at + nodes - 1 + ray]
                    steps[ray] = heights[arc] - level[tails[arc]] + level[heads[arc]]
            else:
                exponent = heights[at // size * (d + 1)]
                for ray in range(d):
                    steps[ray] = heights[at // size * (d + 1) + 1 + ray]
            order = 0
            for ray in range(d):
                if steps[ray]:
                    regular[ray - order] = ray
                else:
                    store(poles, order, load(betas, ray))
                    order += 1
                    store(divisor, order, splat(0.0))
            scale = mul(common, power(q, max(0, exponent), prime), prime)
            lead = mul(lead, power(q, max(0, -exponent), prime), prime)
            store(divisor, 0, product(poles, order, lead, prime))
            for ray in regular[: d - order]:
                # 1/(1 − q^⟨w, ray⟩·e) = a/(a − b·e) needs no inverse.
                if len(tails):
                    arc = frames[at + nodes - 1 + ray]
                    a = load(raised, tails[arc])
                    b = mul(load(raised, heads[arc]), load(own_powers, 2 * arc + 1), prime)
                else:
                    a, b = power(q, max(0, -steps[ray]), prime), power(q, max(0, steps[ray]), prime)
                _include(divisor, order, a, b, load(betas, ray), own_constants, scratch, prime)
                scale = mul(scale, a, prime)
            shift = splat(0.0) - apex - offset
            todd_series(poles, order, shift, order, own_constants, scratch, series, prime)
            denominator = _divide(series, divisor, order, prime)
            add_numerator(fraction, 0, mul(scale, load(series, order), prime), denominator, prime)
            common = mul(common, denominator, prime)
        store(fraction, 1, common)
    return fractions
