"""Compares the counting kernels with one core's peak rate of modular products, or of additions.

Usage: python benchmarks/peak.py [--tiny], which takes one small count for each kernel.

The peak is that of independent operations held in registers. A kernel's rate counts only those that
its method needs, and a product inside a dot product as a half, which is its cost.
"""

from __future__ import annotations

import math
import sys
import time
from collections import Counter
from collections.abc import Callable
from unittest import mock

import jobs
import numba
import numpy as np
import sympy
from machine import hardware

import gfbirkhoff as gfb
from gfbirkhoff._engines.cones.characters import cyclic_groups
from gfbirkhoff._engines.cones.wave_sum import ROOT_ORDER, WaveSum
from gfbirkhoff._engines.counting.partitions import partition_sum
from gfbirkhoff._engines.counting.partitions.moves import needed
from gfbirkhoff._engines.counting.problem import CountJob, Problem
from gfbirkhoff._engines.counting.unity import residue_sum
from gfbirkhoff._engines.counting.unity.multiset_sum import modulus_for
from gfbirkhoff._engines.counting.unity.table_sum import TableSum
from gfbirkhoff._engines.counting.unity.tracks import tracks_of
from gfbirkhoff._engines.modular.lanes import Lanes
from gfbirkhoff._engines.modular.primes import LANES, Modulus, vectors_needed
from gfbirkhoff._engines.modular.vector import mul, prime_at, reduce, splat, store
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


@numba.njit
def _sums(primes: np.ndarray, out: np.ndarray, rounds: int) -> None:
    prime, step = prime_at(primes, 0), splat(2.0**44)
    a, b, c, d = splat(2.0), splat(3.0), splat(5.0), splat(7.0)
    e, f, g, h = splat(11.0), splat(13.0), splat(17.0), splat(19.0)
    for _ in range(rounds):
        a, b = reduce(a + step, prime), reduce(b + step, prime)
        c, d = reduce(c + step, prime), reduce(d + step, prime)
        e, f = reduce(e + step, prime), reduce(f + step, prime)
        g, h = reduce(g + step, prime), reduce(h + step, prime)
    store(out, 0, a + b + c + d + e + f + g + h)


def peak(loop: Callable[..., None], rounds: int = 50_000_000) -> float:
    primes, out = Lanes(modulus_for(N, T)).primes, np.zeros(LANES)
    loop(primes, out, 1)
    start = time.perf_counter()
    loop(primes, out, rounds)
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


def table_products(job: TableSum, t: int) -> float:
    """Count one product for each new entry of a strip, and those for each leaf's powers."""
    torus, tracks = job._torus(t), tracks_of(job.table)
    axes, prefixes, count = torus.axes, torus.prefixes, 0.0
    for j, depth in enumerate(tracks.depths[:-1]):
        is_last_class = axes[j + 1].position and axes[j].width - axes[j].position == len(axes) - j
        count += depth * (prefixes[j + 1] if is_last_class else prefixes[j] * torus.period)
    powers = [read.power for read in tracks.reads[-1]]
    count += prefixes[-1] * (max(powers).bit_length() + sum(map(int.bit_count, powers)) - 0.5)
    return count * LANES * vectors_needed(job.modulus(t).size)


def strip_additions(job: partition_sum.PartitionSum, t: int) -> float:
    """Row j of a partition of s takes part if it has a corner, as do those of s − j."""
    count = 0.0
    for move in needed(partition_sum._moves(job.problem, t)):
        for size, rows in [move.before] * move.takes + [move.after] * move.sends:
            counts = partition_sum.partition_counts(rows, size, float)[rows]
            lows = (max(0, move.sizes.start + 1 - j) for j in range(1, rows + 1))
            count += sum(counts[low : size + 1 - j].sum() for j, low in enumerate(lows, 1))
    return count * LANES * partition_sum._vectors(job.problem, t)


def problem_of(polytope: gfb.Polytope) -> Problem:
    return Problem(polytope._support.factors[0].block)


def show(name: str, job: CountJob, operations: Callable[..., float], best: float) -> None:
    job.kernel()
    times = []
    for _ in range(2):
        start = time.perf_counter()
        advance(job, job.start(), math.inf)
        times.append(time.perf_counter() - start)
    share = operations(job, *job.dilations) / min(times) / best
    print(f"| {job.kind} | {name} | {min(times):.3g} | {share:.0%} |", flush=True)


def show_waves(name: str, polytope: gfb.Polytope, bases: int, best: float) -> None:
    """Time the sum over characters apart from its walk, on the first so many bases."""
    walk = polytope._support.factors[0].block.solid_walk
    job = WaveSum(walk, Modulus(1, ROOT_ORDER).filling_lanes(), compiled=True)
    sums, d, seconds = job.kernel().Sums(job._tables), walk.block.dimension, 0.0
    costs = []
    for frames in walk.batches(walk.start(), bases, compiled=True):
        start = time.perf_counter()
        sums.add(frames)
        seconds += time.perf_counter() - start
        # The weights of the rays, their even powers, and each character's series and fraction.
        frame, count = frames[: walk.frame_length].tolist(), len(frames) // walk.frame_length
        products = walk.frame_length / 4 + d * d / 2
        for n, gamma in cyclic_groups(walk.shape, frame):
            depth = gamma[1:].count(0)
            own = d + 6 * depth + (depth**2 / 8 if n <= 2 else depth**2 / 4 + n * depth)
            products += int(sympy.totient(n)) * own
        costs.append(count * products)
    share = LANES * sum(costs) / seconds / best
    print(f"| {job.kind} | {name} | {seconds:.3g} | {share:.0%} |", flush=True)


def other_kernels(products: float, additions: float, is_tiny: bool) -> None:
    tables = [
        ("a facet of B_10 at t = 32", jobs.facet_of(10), 32),
        ("B_8 with two zeros at t = 32", jobs.without_diagonal(8, 2), 32),
        ("a 4×20 table", gfb.transportation(*jobs.TABLE_4_20), 1),
    ]
    walks = [
        ("CRY_20 at t = 50", gfb.cry(20), 50),
        ("CRY_24 at t = −205", gfb.cry(24), -205),
        ("2ρ of A_15", jobs.complete(range(15, -16, -2)), 1),
    ]
    if is_tiny:
        tables = [("a facet of B_5 at t = 8", jobs.facet_of(5), 8)]
        walks = [("CRY_8 at t = 8", gfb.cry(8), 8)]
    print("\n| Kernel | Count | Seconds | Share of peak |\n|---|---|--:|--:|")
    for name, polytope, t in tables:
        ways = (TableSum(problem_of(polytope), side, (t,), compiled=True) for side in (False, True))
        show(name, min(ways, key=lambda way: way.cost(t)), table_products, products)
    for name, polytope, t in walks:
        job = partition_sum.PartitionSum(problem_of(polytope), (t,), compiled=True)
        show(name, job, strip_additions, additions)
    for n in [4] if is_tiny else [6, 7]:
        show_waves(f"the first bases of magic({n})", gfb.magic(n), 300_000, products)


def main(is_tiny: bool) -> None:
    seconds((N,), expand=False)
    best, additions = peak(_chains), peak(_sums)
    lanes = LANES * vectors_needed(modulus_for(N, T).size)
    print(
        f"{hardware()}; one core's peak is {best / 1e9:.1f} billion modular products a second, or "
        f"{additions / 1e9:.1f} billion additions\n"
    )
    print("| Pattern | One by one (s) | Share of peak | Expansion (s) | Share of peak |")
    print("|---|--:|--:|--:|--:|")
    patterns = (3, 2, 2, 2), (4, 2, 2), (2, 2, 2, 2), (3, 2, 2), (2, 2, 2)
    for pattern in patterns[1:2] if is_tiny else patterns:
        cells = []
        for expand in (False, True):
            taken = seconds(pattern, expand)
            cells += [
                f"{taken:.3g}",
                f"{needed_products(pattern, expand) * lanes / taken / best:.0%}",
            ]
        print(f"| {pattern} | {' | '.join(cells)} |", flush=True)
    other_kernels(best, additions, is_tiny)


if __name__ == "__main__":
    main("--tiny" in sys.argv)
