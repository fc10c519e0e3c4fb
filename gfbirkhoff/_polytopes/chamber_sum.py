"""Finds the number of a network's flows as a polynomial in its supplies b, near the given ones.

Each cone term belongs to a spanning tree. Its rays do not depend on b, and its vertex is the flow
on the tree, which is linear in b: for a generic vector c, ⟨c, vertex⟩ = ⟨π, b⟩, where π is the
tree's *potential* on the nodes. So by the Todd formula, in dimension d and with β_j = ⟨c, ray j⟩,

    [b^α] count = Σ_terms (−π)^α / α! · td_(d−|α|)(β) / Π β_j.

The flow on an arc of a tree is, up to sign, the sum of the supplies on one side of it. The
polynomial is the count wherever these *cuts* of all the trees are non-negative.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, islice
from operator import mul
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_mat

from .._engines.cones.term_series import todd_constants, todd_series
from .._generating.product import Product
from .._generating.rewrites import small_generic
from .._geometry.cone import Cone, weight_of
from .._geometry.inspection import with_margins
from .._geometry.network import Network
from .._geometry.splitting import support_of
from .._runtime import costs
from .._runtime.limits import amount, from_logarithm, log_binomial
from .._runtime.plans import Plan, unless_refused

# A sign and some nodes. The sign times the sum of their supplies is the flow on an arc of a tree.
Cut = tuple[int, frozenset[int]]
# The numbers of a monomial's variables, in order and with repeats: b_0²·b_3 is (0, 0, 3).
_Monomial = tuple[int, ...]

# A batch of terms takes about so many multiplications: few enough not to delay Ctrl-C.
_PRODUCTS_AT_ONCE = 3e7
_SMALLEST_BATCH, _LARGEST_BATCH = 8, 2048


@dataclass(frozen=True)
class ChamberSum:
    """The polynomial's non-zero coefficients, and the cuts that must be non-negative."""

    coefficients: dict[_Monomial, fmpq]
    cuts: set[Cut]


class _TreeArc(NamedTuple):
    """An arc of a rooted tree. Its sign is 1 if it points to the parent, and −1 if to the child."""

    parent: int
    child: int
    coordinate: int
    sign: int


def chamber_sum(network: Network, nodes: Sequence[int]) -> Plan[ChamberSum]:
    """Plan the polynomial in the supplies of these nodes: all but one of each component."""
    d = len(network.allowed) - len(nodes)
    monomials = from_logarithm(log_binomial(d, len(nodes)))
    seconds = monomials * costs.CHAMBER_MONOMIAL
    memory = monomials * costs.SYMPY_TERM_BYTES / 2

    def plan() -> Plan[ChamberSum]:
        terms = _plan_terms(network, nodes, monomials)
        return replace(terms, seconds=terms.seconds + seconds, memory=memory)

    return unless_refused(plan, seconds, f"up to {amount(monomials)} monomials", memory)


def _plan_terms(network: Network, nodes: Sequence[int], monomials: float) -> Plan[ChamberSum]:
    """Plan to choose c, and then to sum over the terms of a generic network near this one."""
    nearby = _generic(network)
    product = Product.of(nearby, support_of(nearby))
    # `Product.plan` takes the seconds for one ray, and counts d + 2 rays for a term.
    ray_seconds = monomials * costs.CHAMBER_PRODUCT / (product.dimension + 2)
    ray_seconds += costs.RAY_IN_TODD_FORMULA

    def with_vector(c: Mapping[int, int]) -> Plan[ChamberSum]:
        def work(tracked: Product) -> ChamberSum:
            return _summed(tracked, nodes, c, monomials)

        return product.plan(work, ray_seconds, flat=True)

    # The cost does not depend on c, so the plan for any c serves as the estimate.
    return small_generic(product).then_run(with_vector, with_vector({}))


def _generic(network: Network) -> Network:
    """Return a network with supplies in nearly the same direction, and on no wall of a chamber.

    With m arcs, it has 2^m times the supplies, plus those of a flow of 2^k on arc k. A signed sum
    of distinct such powers is not 0, and is less than 2^m in size. So no tree has an arc without
    flow, and a flow that was not 0 keeps its sign.
    """
    extra = {coordinate: -(2**k) for k, coordinate in enumerate(network.allowed)}
    return replace(network, supply=network.less(2 ** len(extra), extra).supply)


def _summed(
    product: Product, nodes: Sequence[int], c: Mapping[int, int], monomials: float
) -> ChamberSum:
    """Sum the module's formula over the terms, a batch at a time, and gather their cuts."""
    d, network = product.dimension, with_margins(product.constraints)
    constants, terms = todd_constants(d), iter(product)
    batch_size = max(_SMALLEST_BATCH, min(_LARGEST_BATCH, int(_PRODUCTS_AT_ONCE / monomials)))
    sums = _PowerSums(len(nodes), d)
    cuts: set[Cut] = set()
    while batch := list(islice(terms, batch_size)):
        points, weights = [], []
        for cone in batch:
            tree = _tree_of(network, cone, nodes)
            cuts.update(_cuts_of(tree))
            potential = _potential(tree, c)
            points.append([-potential[node] for node in nodes])
            weights.append(_todd_weights(cone, c, d, constants))
        sums.add(points, weights)
    coefficients = {monomial: total / _factorial(monomial) for monomial, total in sums.totals()}
    return ChamberSum(coefficients, cuts)


def _tree_of(network: Network, cone: Cone, nodes: Sequence[int]) -> list[_TreeArc]:
    """Return the arcs that carry flow at the cone's vertex, from the roots outwards.

    They form a tree in each component, and its root is the one node that is not in `nodes`.
    """
    coordinates = [coordinate for coordinate, _ in cone.vertex]
    neighbours = defaultdict(list)
    for coordinate, (tail, head) in zip(coordinates, network.arcs(coordinates), strict=True):
        neighbours[tail].append((head, coordinate, -1))
        neighbours[head].append((tail, coordinate, 1))
    seen = neighbours.keys() - set(nodes)
    queue, tree = list(seen), []
    for parent in queue:
        for child, coordinate, sign in neighbours[parent]:
            if child not in seen:
                seen.add(child)
                queue.append(child)
                tree.append(_TreeArc(parent, child, coordinate, sign))
    return tree


def _cuts_of(tree: list[_TreeArc]) -> Iterator[Cut]:
    """Yield each arc's cut: its flow is its sign times the supplies of the subtree below it."""
    subtrees = {arc.child: frozenset([arc.child]) for arc in tree}
    for parent, child, _, sign in reversed(tree):
        yield sign, subtrees[child]
        if parent in subtrees:
            subtrees[parent] |= subtrees[child]


def _potential(tree: list[_TreeArc], c: Mapping[int, int]) -> dict[int, int]:
    """Return π at all nodes but the roots, where it is 0. On each arc, π(tail) − π(head) = c."""
    potential: dict[int, int] = {}
    for parent, child, coordinate, sign in tree:
        potential[child] = potential.get(parent, 0) + sign * c.get(coordinate, 0)
    return potential


def _todd_weights(cone: Cone, c: Mapping[int, int], d: int, constants: list[fmpq]) -> list[fmpq]:
    """Return td_(d−k)(β) / Π β_j for k = 0, …, d: the term's weight in the degree k."""
    betas = [weight_of(ray, c) for ray in cone.rays]
    todd = todd_series(betas, 0, d, constants, lambda x: x)
    denominator = math.prod(betas)
    return [fmpq(coefficient) / denominator for coefficient in reversed(todd)]


def _factorial(monomial: _Monomial) -> int:
    """Return α! = Π α_i! for the monomial b^α."""
    return math.prod(math.factorial(monomial.count(variable)) for variable in set(monomial))


class _PowerSums:
    """The sums Σ_terms w_|α| · x^α for all |α| ≤ d, where each term has a point x and weights w_k.

    With the variables in two halves, x^α = y^λ · z^μ. So the sums with |λ| = i and |μ| = j are the
    entries of Y · Zᵀ, where Y[λ, term] = w_(i+j) · y^λ and Z[μ, term] = z^μ. Python thus evaluates
    only the monomials of each half, and FLINT does the rest in products of integer matrices.
    """

    def __init__(self, variables: int, d: int) -> None:
        half = variables // 2
        self._d = d
        self._first_half = _monomials_by_degree(range(half), d)
        self._second_half = _monomials_by_degree(range(half, variables), d)
        # For each (i, j), the matrix of the sums so far, times their common denominator.
        self._numerators: dict[tuple[int, int], fmpz_mat] = {}
        self._denominator = fmpz(1)

    def add(self, points: list[list[int]], weights: list[list[fmpq]]) -> None:
        """Add a batch of terms, which have these points and these weights."""
        self._extend_denominator(weight for of_term in weights for weight in of_term)
        integer_weights = [
            [int((weight * self._denominator).p) for weight in of_degree]
            for of_degree in zip(*weights, strict=True)
        ]
        y_powers = _evaluated(self._first_half, points)
        z_powers = _evaluated(self._second_half, points)
        # A half without variables has no monomials of a positive degree.
        for j, z_rows in enumerate(z_powers):
            if not z_rows:
                continue
            z_transposed = fmpz_mat(z_rows).transpose()
            for i, y_rows in enumerate(y_powers[: self._d - j + 1]):
                if not y_rows:
                    continue
                y = fmpz_mat([_entrywise_product(row, integer_weights[i + j]) for row in y_rows])
                if (i, j) in self._numerators:
                    self._numerators[i, j] += y * z_transposed
                else:
                    self._numerators[i, j] = y * z_transposed

    def totals(self) -> Iterator[tuple[_Monomial, fmpq]]:
        """Yield each monomial with its sum, unless that is 0."""
        for (i, j), matrix in self._numerators.items():
            monomials = (y + z for y in self._first_half[i] for z in self._second_half[j])
            for monomial, numerator in zip(monomials, matrix.entries(), strict=True):
                if numerator:
                    yield monomial, fmpq(numerator, self._denominator)

    def _extend_denominator(self, weights: Iterable[fmpq]) -> None:
        """Make the common denominator one of these weights too, and rescale the numerators."""
        before = self._denominator
        for weight in weights:
            self._denominator = self._denominator.lcm(weight.q)
        factor = self._denominator // before
        for degrees in self._numerators:
            self._numerators[degrees] *= factor


def _monomials_by_degree(variables: range, d: int) -> list[list[_Monomial]]:
    return [list(combinations_with_replacement(variables, k)) for k in range(d + 1)]


def _evaluated(monomials: list[list[_Monomial]], points: list[list[int]]) -> list[list[list[int]]]:
    """Return a matrix for each degree, in which a row has one monomial's values at the points."""
    coordinates = list(zip(*points, strict=True))
    values: dict[_Monomial, list[int]] = {(): [1] * len(points)}
    for of_degree in monomials[1:]:
        for monomial in of_degree:
            values[monomial] = _entrywise_product(values[monomial[:-1]], coordinates[monomial[-1]])
    return [[values[monomial] for monomial in of_degree] for of_degree in monomials]


def _entrywise_product(first: Sequence[int], second: Sequence[int]) -> list[int]:
    return list(map(mul, first, second))
