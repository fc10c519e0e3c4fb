"""Semi-magic squares by roots of unity, in plain Python.

With N = t + 1, H(t) = N^(−n) Σ h_t(x)^n · x_1⋯x_n over all x in μ_N^n.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from ...._runtime import costs
from ...._runtime.jobs import STEP_SECONDS, Job, Node
from ...._runtime.limits import from_logarithm, log_binomial, saturated
from ...modular.primes import Modulus


@lru_cache(maxsize=256)
def modulus_for(n: int, t: int) -> Modulus:
    """Return primes enough for H(t), where ρ has the order nN, and so ω = ρ^n the order N."""
    # The first n − 1 rows determine a square.
    bits = (n - 1) * math.log2(math.comb(t + n - 1, t))
    return Modulus(math.ceil(bits) + 1, n * (t + 1))


@lru_cache(maxsize=256)
def normalizer(n: int, t: int) -> int:
    """Return N^(1−n): the formula's N^(−n), times the N rotations."""
    return modulus_for(n, t).inverse((t + 1) ** (n - 1))


def plain_seconds(n: int, t: int) -> float:
    return from_logarithm(log_binomial(t + 1, n - 1)) * _visit_seconds(n, t)


def _visit_seconds(n: int, t: int) -> float:
    # Only the leaves among the nodes take a power.
    leaves = (t + 1) / (t + n)
    products = saturated(t) + 2 * n.bit_length() * leaves
    return (1 + n / 50) * costs.MULTISET_VISIT + products * modulus_for(n, t).product_seconds


@dataclass(frozen=True)
class MultisetSum(Job):
    """Slot t sums to H(t). By rotation the first point is 1; the others come in increasing order.

    A node holds t, the exponents so far, their multinomial coefficient, and h_0 to h_t of them.
    """

    kind = "roots"

    n: int
    dilations: tuple[int, ...]

    def start(self) -> list[Node]:
        return [(t, (), 1, (1,) * (t + 1)) for t in self.dilations]

    def step(self, stack: list[Node], totals: Counter[int]) -> float:
        n, t = self.n, stack[-1][0]
        modulus, seconds = modulus_for(n, t), _visit_seconds(n, t)
        value, total, visits = modulus.value, 0, 0
        omega = pow(modulus.root_of_unity, n, value)
        points = list(accumulate(range(t), lambda x, _: x * omega % value, initial=1))
        while stack and stack[-1][0] == t and visits * seconds < STEP_SECONDS:
            _, chosen, orderings, series = stack.pop()
            for exponent in range(chosen[-1] if chosen else 0, t + 1):
                visits += 1
                more = (*chosen, exponent)
                weight = orderings * len(more) // more.count(exponent)
                x, h = points[exponent], 0
                longer = [h := (entry + x * h) % value for entry in series]
                if len(more) < n - 1:
                    stack.append((t, more, weight, tuple(longer)))
                else:
                    total += weight * points[sum(more) % (t + 1)] * pow(h, n, value)
        totals[t] += total * normalizer(n, t) % value
        return visits * seconds
