"""The compiled form of `ToddSum`."""

from __future__ import annotations

import numpy as np

from ..._geometry.searches import Integers
from ..._runtime.compiler import VECTORS, kernel
from ..modular.primes import LANES
from ..modular.vector import Array, load, mul, power, prime_at, splat, store, vectors
from .term_kernel import Legend, add_numerator, product, signature, sizes, todd_series, weigh


@kernel(signature(VECTORS, VECTORS, VECTORS))
def total(
    legend: Legend,
    frames: Integers,
    primes: Array,
    costs: Array,
    supply: Array,
    constants: Array,
) -> Array:
    (d, size, needed), depth = sizes(legend, supply), constants.shape[1] // 2 - 1
    room, betas = vectors(needed), vectors(d)
    scratch, series = vectors(d + depth), vectors(depth + 1)
    fractions = np.zeros((len(primes), depth + 2, LANES))
    for group in range(len(primes)):
        prime, fraction, common = prime_at(primes, group), fractions[group], splat(1.0)
        own_costs, own_supply, own_constants = costs[group], supply[group], constants[group]
        for at in range(0, len(frames), size):
            apex, offset, divisor = weigh(
                legend, frames, at, own_costs, own_supply, room, betas, prime
            )
            apex, shift = splat(0.0) - apex, splat(0.0) - offset
            denominator = product(betas, d, divisor, prime)
            todd_series(betas, d, shift, depth, own_constants, scratch, series, prime)
            scale = mul(common, power(apex, d - depth, prime), prime)
            for j in range(depth, -1, -1):
                add_numerator(fraction, j, mul(scale, load(series, j), prime), denominator, prime)
                scale = mul(scale, apex, prime)
            common = mul(common, denominator, prime)
        store(fraction, depth + 1, common)
    return fractions
