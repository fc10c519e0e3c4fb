"""Index tables for the expansion of h_t^n over the single points.

The residues live in the algebra A = ⊕ F[ε]/ε^(m − 1), one summand for each repeated point, and
h_t^n is linear on Sym^n A. A tensor has one coordinate for each monomial of degree n in A's basis.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import accumulate, combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

Lookup = NDArray[np.generic]
Degrees = tuple[int, ...]


@lru_cache(maxsize=64)
def expansion_tables(n: int, pattern: tuple[int, ...]) -> tuple[Lookup, ...]:
    """Return the tables that `expansion_kernel` takes, in its order.

    A monomial is a left one times a right one, in the two halves of the basis.

    - right: the parent and the last variable of each right monomial, by degree
    - starts: where each degree starts in `right`
    - left: the degree and the last variable of each left monomial, depth first
    - multinomials: the number of orderings of each whole monomial
    - entries, factors: (U·V)[γ] is the sum of factor·U[α]·V[β] over the entries (γ, α, β)
    """
    rank = sum(pattern) - len(pattern)
    split = rank // 2 + rank % 2 if rank > 1 else 0
    by_degree = [list(combinations_with_replacement(range(split, rank), k)) for k in range(n + 1)]
    right = [monomial for monomials in by_degree for monomial in monomials]
    position = {monomial: k for k, monomial in enumerate(right)}
    left = sorted(m for k in range(n + 1) for m in combinations_with_replacement(range(split), k))
    whole = [first + second for first in left for second in by_degree[n - len(first)]]
    repeats = _integers([_repeats(monomial) for monomial in whole])
    keys = _integers([sum((n + 1) ** variable for variable in monomial) for monomial in whole])

    sums, denominators = _products(n, pattern)
    order = np.argsort(keys)
    entries = order[np.searchsorted(keys[order], sums)].astype(np.int32)
    return (
        _integers([(position[m[:-1]], m[-1] if m else 0) for m in right]),
        _integers([0, *accumulate(map(len, by_degree))]),
        _integers([(len(m), m[-1] if m else 0) for m in left]),
        (math.factorial(n) // repeats).astype(np.float64),
        entries,
        (repeats[entries[:, 0]] // denominators).astype(np.float64),
    )


def _integers(values: Any) -> NDArray[np.int64]:
    # On Windows, NumPy 1 would choose 32 bits.
    return np.array(values, np.int64)


def _repeats(monomial: Degrees) -> int:
    return math.prod(math.factorial(monomial.count(variable)) for variable in set(monomial))


def _products(n: int, pattern: tuple[int, ...]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """List the multisets of n products ε^a·ε^b: the keys of γ, α and β, and Π count!."""
    starts = accumulate((size - 1 for size in pattern), initial=0)
    products = [
        (n + 1) ** (start + _integers([a + b, a, b]))
        for start, size in zip(starts, pattern, strict=False)
        for a in range(size - 1)
        for b in range(size - 1 - a)
    ]
    factorials = _integers([math.factorial(k) for k in range(n + 1)])
    keys, denominators, left = np.zeros((1, 3), np.int64), np.ones(1, np.int64), _integers([n])
    for product in products[:-1]:
        source = np.repeat(np.arange(len(left), dtype=np.int64), left + 1)
        counts = np.arange(len(source), dtype=np.int64) - (np.cumsum(left + 1) - left - 1)[source]
        keys = keys[source] + counts[:, None] * product
        denominators, left = denominators[source] * factorials[counts], left[source] - counts
    return keys + left[:, None] * products[-1], denominators * factorials[left]
