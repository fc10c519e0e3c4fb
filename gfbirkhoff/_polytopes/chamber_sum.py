"""The number of a network's flows as a polynomial in its supplies b, near its own.

Each vertex is linear in b: ⟨c, vertex⟩ = ⟨π, b⟩ for the potential π of its tree. So by the Todd
formula, the coefficient of b^α is Σ_terms (−π)^α/α! · td_(d−|α|)(β)/Πβ. With the nodes in two
halves, that is a product of matrices. The sum holds wherever all the trees' flows are non-negative.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, islice

from flint import fmpq, fmpz, fmpz_mat

from .._engines.cones.term_series import todd_constants, todd_series
from .._generating.product import Product
from .._generating.rewrites import small_generic
from .._geometry.cone import Cone, weight_of
from .._geometry.network import Network
from .._geometry.support import support_of
from .._runtime import costs
from .._runtime.limits import amount, from_logarithm, log_binomial
from .._runtime.plans import Plan, unless_refused

# The supplies of these nodes, summed and times the sign, are the flow on an arc of some tree.
Cut = tuple[int, frozenset[int]]
# The numbers of the variables in a monomial, with repeats and in order.
_Monomial = tuple[int, ...]

# Few enough that one product of matrices does not delay Ctrl-C.
_PRODUCTS_AT_ONCE = 3e7


@dataclass(frozen=True)
class ChamberSum:
    coefficients: dict[_Monomial, fmpq]
    cuts: set[Cut]


def chamber_sum(network: Network, nodes: Sequence[int]) -> Plan[ChamberSum]:
    """Plan it in the supplies of these nodes, which are all but one of each component."""
    d = len(network.allowed) - len(nodes)
    monomials = from_logarithm(log_binomial(d, len(nodes)))
    seconds, memory = monomials * costs.CHAMBER_MONOMIAL, monomials * costs.SYMPY_TERM_BYTES / 2

    def plan() -> Plan[ChamberSum]:
        terms = _of_terms(network, nodes, monomials)
        return replace(terms, seconds=terms.seconds + seconds, memory=memory)

    return unless_refused(plan, seconds, f"up to {amount(monomials)} monomials", memory)


def _of_terms(network: Network, nodes: Sequence[int], monomials: float) -> Plan[ChamberSum]:
    nearby = _generic(network)
    product = Product.of(nearby, support_of(nearby))
    each = monomials * costs.CHAMBER_PRODUCT / (product.dimension + 2) + costs.RAY_IN_TODD_FORMULA

    def with_vector(c: Mapping[int, int]) -> Plan[ChamberSum]:
        return product.plan(lambda tracked: _summed(tracked, nodes, c, monomials), each, flat=True)

    return small_generic(product).then_run(with_vector, with_vector({}))


def _generic(network: Network) -> Network:
    """Magnify the supplies, and add distinct powers of 2 on the arcs, which no cut balances."""
    extra = {coordinate: -(2**k) for k, coordinate in enumerate(network.allowed)}
    return replace(network, supply=network.less(2 ** len(extra), extra).supply)


def _summed(
    product: Product, nodes: Sequence[int], c: Mapping[int, int], size: float
) -> ChamberSum:
    d, half, cuts = product.dimension, len(nodes) // 2, set[Cut]()
    left, right = _monomials(range(half), d), _monomials(range(half, len(nodes)), d)
    constants, terms = todd_constants(d), iter(product)
    blocks: dict[tuple[int, int], fmpz_mat] = {}
    common = fmpz(1)
    while batch := list(islice(terms, max(8, min(2048, int(_PRODUCTS_AT_ONCE / size))))):
        points = [_potentials(product.network, cone, nodes, c, cuts) for cone in batch]
        weights, before = [], common
        for cone in batch:
            betas = [weight_of(ray, c) for ray in cone.rays]
            todd = todd_series(betas, 0, d, constants, lambda x: x)
            weights.append([fmpq(each) / math.prod(betas) for each in reversed(todd)])
            for weight in weights[-1]:
                common = common.lcm(weight.q)
        scales = [[int((row[k] * common).p) for row in weights] for k in range(d + 1)]
        columns = list(zip(*points, strict=True))
        first, second = (_powers(side, columns, len(batch)) for side in (left, right))
        for j, rows in enumerate(second):
            other = fmpz_mat(rows).transpose() if rows else None
            for i in range(d + 1 - j) if rows else ():
                if first[i]:
                    block = (
                        fmpz_mat([[*map(int.__mul__, row, scales[i + j])] for row in first[i]])
                        * other
                    )
                    blocks[i, j] = (
                        block + blocks[i, j] * (common // before) if (i, j) in blocks else block
                    )
    coefficients = {}
    for (i, j), block in blocks.items():
        monomials = (a + b for a in left[i] for b in right[j])
        for monomial, total in zip(monomials, block.entries(), strict=True):
            if total:
                repeats = math.prod(math.factorial(monomial.count(k)) for k in set(monomial))
                coefficients[monomial] = fmpq(total, common * repeats)
    return ChamberSum(coefficients, cuts)


def _monomials(variables: range, degree: int) -> list[list[_Monomial]]:
    return [list(combinations_with_replacement(variables, k)) for k in range(degree + 1)]


def _powers(
    monomials: list[list[_Monomial]], columns: Sequence[Sequence[int]], terms: int
) -> list[list[list[int]]]:
    """Return each monomial's value at each term."""
    known: dict[_Monomial, list[int]] = {(): [1] * terms}
    for monomial in (each for same in monomials[1:] for each in same):
        known[monomial] = [*map(int.__mul__, known[monomial[:-1]], columns[monomial[-1]])]
    return [[known[monomial] for monomial in same] for same in monomials]


def _potentials(
    network: Network, cone: Cone, nodes: Sequence[int], c: Mapping[int, int], cuts: set[Cut]
) -> list[int]:
    """Return −π at the nodes, and add the tree's cuts. The tree is the support of its vertex."""
    neighbours, coordinates = defaultdict(list), [coordinate for coordinate, _ in cone.vertex]
    for coordinate, (tail, head) in zip(coordinates, network.arcs(coordinates), strict=True):
        neighbours[tail].append((head, coordinate, -1))
        neighbours[head].append((tail, coordinate, 1))
    potential = dict.fromkeys(neighbours.keys() - set(nodes), 0)
    links = list(_hung(neighbours, list(potential)))
    for upper, lower, coordinate, sign in links:
        potential[lower] = potential[upper] - sign * c.get(coordinate, 0)
    below = {node: frozenset([node]) for node in neighbours}
    for upper, lower, _, sign in reversed(links):
        cuts.add((sign, below[lower]))
        below[upper] |= below[lower]
    return [potential[node] for node in nodes]


def _hung(
    neighbours: Mapping[int, list[tuple[int, int, int]]], queue: list[int]
) -> Iterator[tuple[int, int, int, int]]:
    """Yield the arcs from the top down: upper node, lower node, place, and 1 if it points up."""
    seen = set(queue)
    for upper in queue:
        for lower, coordinate, sign in neighbours[upper]:
            if lower not in seen:
                seen.add(lower)
                queue.append(lower)
                yield upper, lower, coordinate, sign
