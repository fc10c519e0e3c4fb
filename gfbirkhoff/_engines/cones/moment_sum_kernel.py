"""The compiled form of `MomentSum`."""

from __future__ import annotations

import numpy as np

from ..._geometry.searches import Integers
from ..._runtime.compiler import VECTORS, kernel
from ..modular.primes import LANES
from ..modular.vector import Array, load, mul, power, prime_at, splat, store, vectors
from .term_kernel import Legend, add_numerator, product, signature, sizes, weigh


@kernel(signature(VECTORS, VECTORS, "i8", "i8"))
def total(
    legend: Legend,
    frames: Integers,
    primes: Array,
    forms: Array,
    supply: Array,
    lowest: int,
    outputs: int,
) -> Array:
    d, size, needed = sizes(legend, supply)
    room, betas = vectors(needed), vectors(d)
    fractions = np.zeros((len(primes), outputs + 1, LANES))
    for group in range(len(primes)):
        prime, fraction, common = prime_at(primes, group), fractions[group], splat(1.0)
        form, own_supply = forms[group], supply[group]
        for at in range(0, len(frames), size):
            apex, _, divisor = weigh(legend, frames, at, form, own_supply, room, betas, prime)
            apex = apex + load(form, len(form) - 1)
            denominator = product(betas, d, divisor, prime)
            scaled = mul(common, power(apex, lowest + d, prime), prime)
            for k in range(outputs):
                add_numerator(fraction, k, scaled, denominator, prime)
                scaled = mul(scaled, apex, prime)
            common = mul(common, denominator, prime)
        store(fraction, outputs, common)
    return fractions
