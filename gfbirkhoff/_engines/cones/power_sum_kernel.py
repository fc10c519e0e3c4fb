"""The compiled form of `FormPowerSum`."""

from __future__ import annotations

import numpy as np

from ..._geometry.searches import Integers
from ..._runtime.compiler import VECTORS, kernel
from ..modular.primes import LANES
from ..modular.vector import Array, load, mul, prime_at, splat, store, vectors
from .term_kernel import Legend, add_numerator, product, signature, sizes, todd_series, weigh


@kernel(signature(VECTORS, VECTORS, VECTORS, "i8", "i8"))
def total(
    legend: Legend,
    frames: Integers,
    primes: Array,
    forms: Array,
    supply: Array,
    constants: Array,
    lowest: int,
    outputs: int,
) -> Array:
    (d, size, needed), depth = sizes(legend, supply), constants.shape[1] // 2 - 1
    room, betas, scratch = vectors(needed), vectors(d), vectors(d + depth)
    series, powers = vectors(depth + 1), vectors(depth + 2)
    fractions = np.zeros((len(primes), outputs + 1, LANES))
    for group in range(len(primes)):
        prime, fraction, common = prime_at(primes, group), fractions[group], splat(1.0)
        form, own_supply, own_constants = forms[group], supply[group], constants[group]
        slope, constant = load(form, len(form) - 2), load(form, len(form) - 1)
        for at in range(0, len(frames), size):
            apex, offset, divisor = weigh(legend, frames, at, form, own_supply, room, betas, prime)
            apex, shift = slope - apex, constant - offset
            denominator = product(betas, d, divisor, prime)
            todd_series(betas, d, shift, depth, own_constants, scratch, series, prime)
            # Two chains hide the latency of a product.
            square, slot = mul(apex, apex, prime), 0
            store(powers, 0, common)
            store(powers, 1, mul(common, apex, prime))
            for k in range(2, depth + 1):
                store(powers, k, mul(load(powers, k - 2), square, prime))
            for top in range(d + lowest, depth + 1):
                for k in range(top + 1):
                    scaled = mul(load(powers, k), load(series, top - k), prime)
                    add_numerator(fraction, slot, scaled, denominator, prime)
                    slot += 1
            common = mul(common, denominator, prime)
        store(fraction, outputs, common)
    return fractions
