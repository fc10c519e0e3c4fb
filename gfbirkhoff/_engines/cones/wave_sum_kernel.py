"""The compiled form of `WaveSum`, for the cones whose roots of unity exist modulo the primes.

The root e(a/n) has the number `starts`[n] + a in each table. A character's term goes to the sum of
its ζ, which is kept as a fraction. Only at the end are those divided, and turned into waves.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._geometry.linear import searches_kernel  # noqa: F401 (the walk needs it at the same time)
from ..._geometry.linear.frames import DIMENSION, INDEX, ROWS, gcd, group, length
from ..._geometry.searches import Integers
from ..._runtime.compiler import ROW, VECTORS, helper, kernel
from ..modular.lanes import Lanes
from ..modular.primes import LANES, Modulus
from ..modular.vector import (
    Array,
    Prime,
    Vector,
    dot,
    inverse,
    load,
    mul,
    prime_at,
    reduce,
    splat,
    store,
    vectors,
)
from .term_kernel import add, product, weigh_cone
from .term_series import pole_rate, residue_of
from .wave_sum import KERNEL_ORDERS, LARGEST_KERNEL_INDEX, ROOT_ORDER

_ROOTS = sum(KERNEL_ORDERS)
# For each order the number of its first root, or −1 if the tables lack it.
_STARTS = np.full(max(KERNEL_ORDERS) + 1, -1)
_STARTS[list(KERNEL_ORDERS)] = np.cumsum([0, *KERNEL_ORDERS[:-1]])


class WaveTables:
    """What a job's kernel reads. For each root ω, `rates` holds 1/(1 − ω) and then its rates."""

    def __init__(
        self, shape: list[int], modulus: Modulus, form: list[int], supply: list[int], powers: int
    ) -> None:
        self.shape, self.powers, self.lanes = np.array(shape), powers, Lanes(modulus)
        self.modulus, self.form, self.supply = modulus, *map(self.lanes.pack, ([form], [supply]))
        first = [pow(modulus.root_of_unity, ROOT_ORDER // n, modulus.value) for n in KERNEL_ORDERS]
        poles = [1, *(residue_of(pole_rate(n), modulus) for n in range(1, powers))]
        self.reciprocals = self.lanes.pack([[0, *map(modulus.inverse, range(1, powers + 1))]])
        groups = len(self.lanes.primes)
        self.roots = np.zeros((groups, _ROOTS, LANES))
        self.rates = np.zeros((groups, _ROOTS * powers, LANES))
        packed = self.lanes.pack([first]), self.lanes.pack([poles]), self.reciprocals
        _fill(self.lanes.primes, _STARTS, *packed, self.roots, self.rates)


class Sums:
    """For each ζ, the numerators of the powers of t and then their denominator."""

    def __init__(self, tables: WaveTables) -> None:
        self._tables = tables
        self._fractions = np.zeros((len(tables.roots), _ROOTS * (tables.powers + 1), LANES))
        # How many numerators of each ζ are in use.
        self._lengths = np.zeros(_ROOTS, np.int64)

    def add(self, frames: Integers) -> list[int]:
        """Add these cones, and return the frames of those that need other roots."""
        own, size = self._tables, length(self._tables.shape)
        is_left = np.zeros(len(frames) // size, np.int64)
        constants = own.lanes.primes, own.form, own.supply, own.reciprocals, own.rates
        _total(own.shape, frames, _STARTS, *constants, self._fractions, self._lengths, is_left)
        return list(frames.reshape(-1, size)[is_left > 0].ravel().tolist()) if is_left.any() else []

    def waves(self) -> Iterator[tuple[int, int, int, int]]:
        """Yield the order of a wave, an s, a power k, and the residue for these."""
        own, lengths = self._tables, np.zeros(len(_STARTS), np.int64)
        sums = np.zeros_like(own.rates)
        if not _to_waves(
            own.lanes.primes, _STARTS, own.roots, self._fractions, self._lengths, sums, lengths
        ):
            raise ZeroDivisionError("a denominator vanishes modulo a prime")
        keys = [(n, s, k) for n in KERNEL_ORDERS for s in range(n) for k in range(lengths[n])]
        entries = [(_STARTS[n] + s) * own.powers + k for n, s, k in keys]
        for key, residue in zip(keys, own.lanes.joined(sums[:, entries]), strict=True):
            yield *key, residue


@kernel(f"none({VECTORS}, {ROW}, {', '.join([VECTORS] * 5)})")
def _fill(
    primes: Array,
    starts: Integers,
    first: Array,
    poles: Array,
    reciprocals: Array,
    roots: Array,
    rates: Array,
) -> None:
    """The rates are the Taylor coefficients of y − 1, for y = 1/(1 − ω·exp(τ)), and y′ = y² − y."""
    powers, one = poles.shape[1], splat(1.0)
    y = vectors(powers)
    for lanes in range(len(primes)):
        prime, own, number = prime_at(primes, lanes), rates[lanes], 0
        for n in range(len(starts)):
            if starts[n] < 0:
                continue
            root = one
            for a in range(n):
                at = (starts[n] + a) * powers
                store(roots[lanes], starts[n] + a, root)
                store(y, 0, inverse(one - root, prime))
                for m in range(1, powers):
                    square = dot(y, 0, y, m - 1, -1, m, prime)
                    store(y, m, mul(square - load(y, m - 1), load(reciprocals[lanes], m), prime))
                for m in range(powers):
                    regular = load(y, max(0, m - 1)) - (one if m == 1 else splat(0.0))
                    store(own, at + m, reduce(regular, prime) if a else load(poles[lanes], m))
                root = mul(root, load(first[lanes], number), prime)
            number += 1


@helper
def _unit(elements: Integers, size: int, index: int, starts: Integers) -> int:
    """Return a divisor of the index and of all entries that leaves a listed order, or else 0."""
    if index < len(starts) and starts[index] >= 0:
        return 1
    unit = index
    for entry in elements[:size]:
        unit = gcd(entry, unit)
    return unit if index // unit < len(starts) and starts[index // unit] >= 0 else 0


@helper
def _raise(powers: Array, d: int, known: int, wanted: int, prime: Prime) -> int:
    """Row n of `powers` holds each β^n. Extend those of one parity, and return the last one."""
    while known + 2 <= wanted:
        known += 2
        for j in range(d):
            entry = mul(load(powers, (known - 2) * d + j), load(powers, 2 * d + j), prime)
            store(powers, known * d + j, entry)
    return known


@helper
def _sort(gamma: Integers, unit: int, rays: Integers, ends: Integers, roots: Integers) -> int:
    """Group the rays by their roots, with the poles first. Return the number of groups."""
    d, groups, placed, root = len(gamma), 0, 0, 0
    while placed < d or not groups:
        following = LARGEST_KERNEL_INDEX
        for j in range(d):
            rays[placed] = j
            placed += gamma[j] == root
            following = min(following, gamma[j] if gamma[j] > root else following)
        ends[groups], roots[groups] = placed, root // unit
        groups, root = groups + 1, following
    return groups


@helper
def _slope(
    powers: Array,
    row: int,
    rays: Integers,
    ends: Integers,
    rates: Array,
    at: Integers,
    n: int,
    groups: int,
    prime: Prime,
) -> Vector:
    """Return Σ r_n·β^n, with one product for each group of rays."""
    slope, start = splat(0.0), 0
    for number in range(groups):
        total = splat(0.0)
        for k in range(start, ends[number]):
            total = add(total, load(powers, row + rays[k]), k, prime)
        term = mul(reduce(total, prime), load(rates, at[number] + n), prime)
        slope, start = slope + term, ends[number]
    return reduce(slope, prime)


@helper
def _expand(
    slopes: Array, depth: int, is_even: bool, reciprocals: Array, series: Array, prime: Prime
) -> None:
    """Apply Newton's identity. If `is_even`, only the slopes s_1, s_2, s_4, ... are listed."""
    last = splat(1.0)
    store(series, 0, last)
    for m in range(1, depth + 1):
        if is_even:
            rest = dot(slopes, 2, series, m - 2, -2, m // 2, prime)
        else:
            rest = dot(slopes, 2, series, m - 2, -1, m - 1, prime)
        last = mul(mul(load(slopes, 1), last, prime) + rest, load(reciprocals, m), prime)
        store(series, m, last)


@helper
def _add_term(
    fraction: Array,
    used: int,
    series: Array,
    depth: int,
    scale: Vector,
    apex: Vector,
    denominator: Vector,
    prime: Prime,
) -> None:
    """Add scale·apex^k·series[depth − k]/denominator to each numerator k of this fraction."""
    common = load(fraction, len(fraction) - 1) if used else splat(1.0)
    # Two chains hide the latency of a product.
    scale, square = mul(scale, common, prime), mul(apex, apex, prime)
    following = mul(scale, apex, prime)
    for k in range(max(used, depth + 1)):
        total = mul(load(fraction, k), denominator, prime)
        if k <= depth:
            total = total + mul(scale, load(series, depth - k), prime)
            scale, following = following, mul(scale, square, prime)
        store(fraction, k, total)
    store(fraction, len(fraction) - 1, mul(common, denominator, prime))


@kernel(f"none({ROW}, {ROW}, {ROW}, {', '.join([VECTORS] * 6)}, {ROW}, {ROW})")
def _total(
    shape: Integers,
    frames: Integers,
    starts: Integers,
    primes: Array,
    forms: Array,
    supply: Array,
    reciprocals: Array,
    rates: Array,
    fractions: Array,
    lengths: Integers,
    is_left: Integers,
) -> None:
    d, size, count = shape[DIMENSION], length(shape), reciprocals.shape[1] - 1
    degree, before = count - 1 - d, lengths.copy()
    room, betas, poles = vectors(shape[ROWS]), vectors(d), vectors(d)
    powers, slopes, series = vectors((count + 2) * d), vectors(count + 1), vectors(count)
    elements = np.empty(
        (min(frames[INDEX::size].max(), LARGEST_KERNEL_INDEX) + 1) * (d + 1), np.int64
    )
    rays = np.zeros(d + 1, np.int64)
    ends = np.zeros(d + 1, np.int64)
    roots = np.zeros(d + 1, np.int64)
    for lanes in range(len(primes)):
        prime = prime_at(primes, lanes)
        form = forms[lanes]
        own_rates = rates[lanes]
        own = fractions[lanes]
        own_supply, own_reciprocals = supply[lanes], reciprocals[lanes]
        lengths[:] = before
        for at in range(0, len(frames), size):
            index, unit = frames[at + INDEX], 0
            if index <= LARGEST_KERNEL_INDEX:
                group(shape, frames, at, 0, elements)
                unit = _unit(elements, index * (d + 1), index, starts)
            if not unit:
                is_left[at // size] = 1
                continue
            apex = weigh_cone(shape, frames, at, form, own_supply, room, betas, prime)
            apex = apex + load(form, len(form) - 2)
            for j in range(d):
                store(powers, d + j, load(betas, j))
                store(powers, 2 * d + j, mul(load(betas, j), load(betas, j), prime))
            _raise(powers, d, 2, count - 1, prime)
            odd, order = 1, index // unit
            for k in range(index):
                gamma = elements[k * (d + 1) : (k + 1) * (d + 1)]
                groups = _sort(gamma[1:], unit, rays, ends, roots)
                depth, scale = degree + ends[0], splat(-1.0 if ends[0] % 2 else 1.0)
                # At the roots 1 and −1, the odd rates after the first are 0.
                is_even = groups == 1 or (groups == 2 and 2 * roots[1] == order)
                if not is_even:
                    odd = _raise(powers, d, odd, depth, prime)
                for number in range(groups):
                    roots[number] = (starts[order] + roots[number]) * count
                    for _ in range(ends[number - 1] if number else ends[0], ends[number]):
                        scale = mul(scale, load(own_rates, roots[number]), prime)
                for n in range(1, depth + 1):
                    if n == 1 or not (is_even and n % 2):
                        slope = _slope(
                            powers, n * d, rays, ends, own_rates, roots, n, groups, prime
                        )
                        store(slopes, n // 2 + 1 if is_even else n, slope)
                store(
                    slopes, 1, load(slopes, 1) + load(form, len(form) - 1) if depth else splat(0.0)
                )
                _expand(slopes, depth, is_even, own_reciprocals, series, prime)
                for j in range(ends[0]):
                    store(poles, j, load(betas, rays[j]))
                denominator = product(poles, ends[0], splat(float(index)), prime)
                zeta = starts[order] + gamma[0] // unit
                fraction = own[zeta * (count + 1) : (zeta + 1) * (count + 1)]
                _add_term(fraction, lengths[zeta], series, depth, scale, apex, denominator, prime)
                lengths[zeta] = max(lengths[zeta], depth + 1)


@kernel(f"b1({VECTORS}, {ROW}, {VECTORS}, {VECTORS}, {ROW}, {VECTORS}, {ROW})")
def _to_waves(
    primes: Array,
    starts: Integers,
    roots: Array,
    fractions: Array,
    lengths: Integers,
    waves: Array,
    wave_lengths: Integers,
) -> bool:
    """Add ζ^s times each fraction to the wave of ζ's order. Tell whether no denominator is 0."""
    count = waves.shape[1] // roots.shape[1]
    for lanes in range(len(primes)):
        prime, own, sums = prime_at(primes, lanes), fractions[lanes], waves[lanes]
        for order in range(len(starts)):
            for a in range(order if starts[order] >= 0 else 0):
                zeta, n = starts[order] + a, order // gcd(a, order)
                if not lengths[zeta]:
                    continue
                last = zeta * (count + 1) + count
                store(own, last, reduce(load(own, last), prime))
                if not own[last].all():
                    return False
                scale = inverse(load(own, last), prime)
                wave_lengths[n] = max(wave_lengths[n], lengths[zeta])
                for s in range(n):
                    factor = mul(scale, load(roots[lanes], starts[order] + a * s % order), prime)
                    for k in range(lengths[zeta]):
                        at = (starts[n] + s) * count + k
                        term = mul(factor, load(own, last - count + k), prime)
                        store(sums, at, reduce(load(sums, at) + term, prime))
    return True
