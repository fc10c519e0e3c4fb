"""`MultisetSum`, organised for the compiled kernel. docs/mathematics.md derives it.

h_t(x) is a sum of residues at the repeated points of x. A *pattern* lists their multiplicities,
largest first. The kernel places them up to rotation, and then sums over the sets of single
points: one by one, or all at once by the expansion.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

from ...._runtime import costs
from ...._runtime.jobs import STEP_SECONDS, Job, Node
from ...._runtime.processor import vector_slowdown
from ...modular.primes import vectors_needed
from .multiset_sum import modulus_for, normalizer

if TYPE_CHECKING:
    from ...modular.lanes import Lanes, Vectors

Pattern = tuple[int, ...]

# Past this order the patterns alone take seconds to list, and only tiny dilations are in reach.
LARGEST_ORDER = 30
# Up to here the expansion's integer coefficients, at most n!, are smaller than the primes.
_LARGEST_EXPANDED_ORDER = 16
# 30 MB of table.
_MOST_TABLE_ENTRIES = 1_500_000


def patterns(n: int, t: int) -> Iterator[Pattern]:
    """List the patterns that fit t + 1 points. Without a repeated one the summand is zero."""
    stack: list[Pattern] = [(size,) for size in range(2, n + 1)]
    while stack:
        pattern = stack.pop()
        left = n - sum(pattern)
        if len(pattern) + left <= t + 1:
            yield pattern
        if len(pattern) + -(-left // pattern[-1]) <= t + 1:
            stack += [(*pattern, size) for size in range(2, min(left, pattern[-1]) + 1)]


def residue_seconds(n: int, t: int) -> float:
    product = _product_seconds()
    return sum(costs.RESIDUE_PATTERN + _cost(n, t, p)[0] * product for p in patterns(n, t))


def _product_seconds() -> float:
    return costs.RESIDUE_VECTOR_PRODUCT * vector_slowdown()


def products(n: int, t: int, pattern: Pattern) -> tuple[float, float]:
    """Estimate the vector products for one placement, one by one and by the expansion."""
    singles, free = n - sum(pattern), t + 1 - len(pattern)
    rank = sum(pattern) - len(pattern)
    setup = 3 * rank * n + 60
    powers = n.bit_length() + n.bit_count() - 2.5
    direct = setup + (free * (rank / 2 + 6) + math.comb(free, singles) * powers if singles else 0)
    direct += math.comb(free + 1, singles) + 8 * math.comb(free, max(0, singles - 1))
    entries = math.comb(n - 1 + sum(math.comb(size, 2) for size in pattern), n)
    if singles < 2 or n > _LARGEST_EXPANDED_ORDER or entries > _MOST_TABLE_ENTRIES:
        return direct, math.inf
    tables = math.comb(n + rank // 2, n) + math.comb(n + rank - rank // 2, n)
    moments = tables * free + math.comb(n + rank - 1, n) * (free / 2 + 10)
    return direct, setup + (singles + 0.2) * moments + entries * (singles - 1) * (7 + singles / 4)


@lru_cache(maxsize=4096)
def _cost(n: int, t: int, pattern: Pattern) -> tuple[float, bool]:
    """Return a pattern's vector products, and whether the expansion is the faster way."""
    direct, expanded = products(n, t, pattern)
    symmetries = math.prod(map(math.factorial, Counter(pattern).values()))
    placements = max(1, math.perm(t, len(pattern) - 1) / symmetries)
    vectors = vectors_needed(modulus_for(n, t).size)
    return placements * min(direct, expanded) * vectors, expanded < direct


@dataclass(frozen=True)
class ResidueSum(Job):
    """Slot t sums to H(t).

    The node (t,) stands for all its patterns. In (t, pattern, prefix, low, high), the repeated
    points and then the single ones start with the exponents `prefix`, and the next is in
    range(low, high).
    """

    kind = "residues"
    kernel_module = f"{__name__}_kernel"

    n: int
    dilations: tuple[int, ...]
    compiled: bool = field(default=True, compare=False, kw_only=True)

    def start(self) -> list[Node]:
        return [(t,) for t in self.dilations]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        t, *rest = stack.pop()
        if not rest:
            stack += [(t, pattern, (0,), 1, t + 1) for pattern in patterns(self.n, t)]
            return 0.0
        pattern, prefix, low, high = rest
        needed, expand = _cost(self.n, t, pattern)
        whole = costs.RESIDUE_PATTERN + needed * _product_seconds()
        sizes = pattern + (1,) * (self.n - sum(pattern))
        if len(prefix) > len(pattern) or (len(prefix) == len(pattern) and high - low < t):
            expand = False  # It cannot restrict the single points.
        # The kernel takes the last single point, or all of them in the expansion, as a whole.
        levels = len(pattern) if expand else max(len(pattern), len(sizes) - 1)
        seconds = whole * _share(t, sizes, prefix, low, high)
        if seconds > STEP_SECONDS and len(prefix) < levels and high - low > 1:
            middle = (low + high) // 2
            stack += [(t, pattern, prefix, middle, high), (t, pattern, prefix, low, middle)]
            return 0.0
        if seconds > STEP_SECONDS and len(prefix) + 1 < levels:
            if low not in prefix:
                following = low + 1 if sizes[len(prefix)] == sizes[len(prefix) + 1] else 1
                stack.append((t, pattern, (*prefix, low), following, t + 1))
                return 0.0
            return seconds
        totals[t] += self._sum(t, pattern, [(x, x + 1) for x in prefix] + [(low, high)], expand)
        return seconds

    def _sum(self, t: int, pattern: Pattern, ranges: list[tuple[int, int]], expand: bool) -> int:
        import numpy as np

        from .expansion import expansion_tables

        n, modulus = self.n, modulus_for(self.n, t)
        lanes, constants, steps = _constants(n, t)
        lows, highs = np.array(ranges + [(1, t + 1)] * n, np.int64).T.copy()
        # The direct sum ignores the tables, and gets the smallest there are.
        tables = expansion_tables(n, pattern) if expand else expansion_tables(1, (2,))
        arrays = np.array(pattern, np.int64), lows, highs, lanes.primes, constants, steps
        (total,) = lanes.quotients(self.kernel().total(n, t + 1, *arrays, expand, tables))
        orderings = math.factorial(n) // math.prod(map(math.factorial, pattern))
        return total * orderings * normalizer(n, t) % modulus.value


def _share(t: int, sizes: Pattern, prefix: tuple[int, ...], low: int, high: int) -> float:
    """Estimate a node's share of its pattern, as if points could coincide."""
    share, placed = 1.0, len(prefix) - 1
    for _, run in groupby(sizes[1:]):
        length = len(list(run))
        if placed < length:
            left = length - placed
            ways = math.comb(t + 1 - low, left) - math.comb(t + 1 - high, left)
            return share * ways / math.comb(t, length)
        share /= math.comb(t, length)
        placed -= length
    return share


@lru_cache(maxsize=8)
def _constants(n: int, t: int) -> tuple[Lanes, Vectors, Vectors]:
    """Return, for each k, ρ^k, ω^k, 1/(1 − ω^k), 1/k and C(N, k + 1); and the steps."""
    from ...modular.lanes import Lanes
    from .direct_kernel import step_tables

    modulus, row = modulus_for(n, t), []
    for k in range(max(n, t) + 1):
        omega = pow(modulus.root_of_unity, n * k, modulus.value)
        gap = modulus.inverse(1 - omega) if 0 < k <= t else 0
        rho = pow(modulus.root_of_unity, k, modulus.value)
        row += [rho, omega, gap, modulus.inverse(k or 1), math.comb(t + 1, k + 1)]
    lanes = Lanes(modulus)
    constants = lanes.pack([row])
    return lanes, constants, step_tables(t + 1, lanes.primes, constants)
