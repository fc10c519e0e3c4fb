"""Compares the counting kernel with one core's peak rate of modular products.

The peak is that of independent products held in registers. The kernel's rate counts only the
products that its method needs, and one inside a dot product as a half, which is its cost.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from unittest import mock

import numba
import numpy as np
from machine import hardware

from gfbirkhoff._counting.unity import residue_sum
from gfbirkhoff._counting.unity.multiset_sum import modulus_for
from gfbirkhoff._modular.lanes import Lanes
from gfbirkhoff._modular.primes import LANES, vectors_needed
from gfbirkhoff._modular.vector import mul, prime_at, splat, store
from gfbirkhoff._runtime.jobs import advance

N, T = 12, 40


@numba.njit
def _chains(primes: np.ndarray, out: np.ndarray, rounds: int) -> None:
    prime = prime_at(primes, 0)
    a, b, c, d = splat(2.0), splat(3.0), splat(5.0), splat(7.0)
    e, f, g, h = splat(11.0), splat(13.0), splat(17.0), splat(19.0)
    for _ in range(rounds):
        a, b, c, d = mul(a, a, prime), mul(b, b, prime), mul(c, c, prime), mul(d, d, prime)
        e, f, g, h = mul(e, e, prime), mul(f, f, prime), mul(g, g, prime), mul(h, h, prime)
    store(out, 0, a + b + c + d + e + f + g + h)


def peak(rounds: int = 50_000_000) -> float:
    primes, out = Lanes(modulus_for(N, T)).primes, np.zeros(LANES)
    _chains(primes, out, 1)
    start = time.perf_counter()
    _chains(primes, out, rounds)
    return 8 * LANES * rounds / (time.perf_counter() - start)


def needed_products(pattern: tuple[int, ...], expand: bool) -> float:
    """Count the vector products of the inner loops, for all placements of a pattern."""
    singles, free = N - sum(pattern), T + 1 - len(pattern)
    rank = sum(pattern) - len(pattern)
    if expand:
        tables = math.comb(N + rank // 2, N) + math.comb(N + rank - rank // 2, N)
        entries = math.comb(N - 1 + sum(math.comb(size, 2) for size in pattern), N)
        each = singles * free * (tables + math.comb(N + rank - 1, N) / 2)
        each += entries * (singles - 1) * (1 + singles / 4)
    else:
        # One product makes a leaf, and all but the last of those for its power are full ones.
        each = math.comb(free, singles) * (N.bit_length() + N.bit_count() - 1.5) + free * (rank + 1)
    symmetries = math.prod(map(math.factorial, Counter(pattern).values()))
    return each * math.perm(T, len(pattern) - 1) / symmetries


def seconds(pattern: tuple[int, ...], expand: bool) -> float:
    job = residue_sum.ResidueSum(N, (T,))
    with mock.patch.object(residue_sum, "_cost", return_value=(0.0, expand)):
        start = time.perf_counter()
        advance(job, [(T, pattern, (0,), 1, T + 1)], math.inf)
        return time.perf_counter() - start


def main() -> None:
    seconds((N,), expand=False)
    best, lanes = peak(), LANES * vectors_needed(modulus_for(N, T).size)
    print(f"{hardware()}; one core's peak is {best / 1e9:.1f} billion modular products a second\n")
    print("| Pattern | One by one (s) | Share of peak | Expansion (s) | Share of peak |")
    print("|---|--:|--:|--:|--:|")
    for pattern in ((3, 2, 2, 2), (4, 2, 2), (2, 2, 2, 2), (3, 2, 2), (2, 2, 2)):
        cells = []
        for expand in (False, True):
            taken = seconds(pattern, expand)
            cells += [
                f"{taken:.3g}",
                f"{needed_products(pattern, expand) * lanes / taken / best:.0%}",
            ]
        print(f"| {pattern} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
