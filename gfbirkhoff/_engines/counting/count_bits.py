"""Proven bounds on the size of a count, which fix the number of primes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from ..._geometry.network import Arc
from ..._runtime.limits import log_binomial
from ..modular.primes import LANES, Modulus, primes_needed, vectors_needed
from .problem import Problem

_NEWTON_STEPS = 40
# Doubles hold the potentials well enough up to this supply.
_LARGEST_SUPPLY = 10**6
# Past this, a Newton step takes too long.
_MOST_NODES = 300


@lru_cache(maxsize=4096)
def value_bits(problem: Problem, dilation: int) -> int:
    """Bound a value. Past one vector of primes, the bound fills its last vector."""
    arcs, supply = problem.arcs, problem.supply(dilation)
    last = len(supply) - 1
    backward = [(last - head, last - tail) for tail, head in arcs], [-b for b in supply[::-1]]
    bits = math.ceil(min(composition_bits(arcs, supply), composition_bits(*backward)))
    if primes_needed(bits) <= LANES:
        return bits
    primes = primes_needed(min(bits, entropy_bits(arcs, supply)))
    return Modulus.of_size(LANES * vectors_needed(primes)).bits


def composition_bits(arcs: Sequence[Arc], supply: Sequence[int]) -> float:
    """Bound the flows by the ways in which each node can split the most that it may send."""
    receivers, sent, logarithm = {head for _, head in arcs}, 0, 0.0
    degrees = Counter(tail for tail, _ in arcs)
    for node, amount in enumerate(supply):
        sent += max(0, amount)
        if degrees[node]:
            logarithm += log_binomial(
                sent if node in receivers else max(0, amount), degrees[node] - 1
            )
    return logarithm / math.log(2) + 1


def entropy_bits(arcs: Sequence[Arc], supply: Sequence[int]) -> float:
    """Bound the flows by e^(−⟨u, supply⟩) / Π (1 − e^(u_tail − u_head)).

    That holds for any potential u that grows along the arcs. Newton's method only sharpens it.
    """
    if max(map(abs, supply)) > _LARGEST_SUPPLY or len(supply) > _MOST_NODES:
        return math.inf
    import numpy as np

    (tails, heads), nodes = np.array(arcs).T, len(supply)
    amounts = np.array(supply, float)

    def bound(u: np.ndarray) -> float:
        gaps = u[heads] - u[tails]
        return -np.log(-np.expm1(-gaps)).sum() - u @ amounts if gaps.min() > 0 else math.inf

    u = np.arange(nodes) / (1 + amounts.clip(0).sum() / nodes) / nodes
    best = bound(u)
    for _ in range(_NEWTON_STEPS):
        means = 1 / np.expm1((u[heads] - u[tails]).clip(max=50))
        slope = np.bincount(tails, means, nodes) - np.bincount(heads, means, nodes) - amounts
        curvature = np.zeros((nodes, nodes))
        np.add.at(curvature, (tails, heads), -means * (1 + means))
        curvature += curvature.T
        np.fill_diagonal(curvature, 1e-3 - curvature.sum(1))
        step = np.linalg.solve(curvature, slope)
        trials = ((bound(u - step / 2**k), k) for k in range(30))
        lower, k = next((trial for trial in trials if trial[0] < best), (best, 0))
        if best - lower < 0.1 and k == 0:
            break
        u, best = u - step / 2**k, lower
    # The added bit covers the rounding.
    return max(0.0, float(best)) / math.log(2) + 1
