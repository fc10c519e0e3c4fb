"""The f-vector and the graph of a polytope, as products over its blocks.

A block's vertices are listed first. If it is simple, its f-vector follows from its graph: order the
vertices by a generic linear form, and let h_k of them have k earlier neighbours. Each j of those
span one face, so f_j = Σ_k h_k·C(k, j). Any other block has its faces counted one by one.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple, TypeVar

from flint import fmpz_poly

from ..._geometry.blocks import Block
from ..._geometry.faces.lattice import Incidence
from ..._geometry.faces.slacks import facets, tight_at
from ..._geometry.network_block import NetworkBlock
from ..._geometry.points import points_of, vertex_seconds
from ..._geometry.support import Support
from ..._runtime import costs
from ..._runtime.limits import amount, saturated
from ..._runtime.planner import Candidate, cheapest
from ..._runtime.plans import Plan, deferred, is_refused, listing, ready
from ..._runtime.runner import Runner
from ..counting.face_count import face_counts
from .ehrhart import block_value
from .linear_counts import unless_too_many_bases
from .products import for_each

T = TypeVar("T")

# What NetworkX takes for an edge.
_EDGE_BYTES = 400
# The double description is tried for so long before a job is planned by the number of bases.
_SEARCH_SECONDS = 1.0


class Graph(NamedTuple):
    """The vertices, and each edge as the numbers of two of them."""

    vertices: list[Any]
    edges: list[tuple[int, int]]


def f_vector(support: Support) -> Plan[tuple[int, ...]]:
    """Plan the numbers of faces by dimension. As polynomials, those of the blocks multiply."""
    if support.empty:
        return ready(())
    plan = for_each(support, lambda factor: factor.block, _of_block)
    one = fmpz_poly([1])
    return plan.then(lambda each: tuple(map(int, math.prod(each, start=one).coeffs())))


def _of_block(block: Block) -> Plan[fmpz_poly]:
    def least(vertices: float) -> tuple[float, str]:
        """No polytope has fewer faces than a simplex, and each face is a set of the vertices."""
        faces = saturated(2 ** (block.dimension + 1) - 1)
        seconds = faces * max(1, vertices / 64) * costs.COMPILED_FACE / 4
        return seconds, f"a search through {amount(faces)} faces"

    if not block.dimension:
        return ready(fmpz_poly([1]))
    return _from_incidence(block, _counted, least)


def _may_be_simple(block: Block) -> bool:
    """Tell whether the first vertex lies on no more than d facets, if that is quickly found."""
    if not isinstance(block, NetworkBlock):
        return True
    tight, count = tight_at(block, block.flow), 0
    for face in facets(block) if tight.bit_count() > block.dimension else ():
        if (count := count + (face.tight & tight == face.tight)) > block.dimension:
            return False
    return True


def _counted(incidence: Incidence) -> Plan[fmpz_poly]:
    d = incidence.dimension
    if incidence.is_simple:
        earlier = Counter(later for _, later in incidence.simple_edges())
        h = Counter(earlier[vertex] for vertex in range(len(incidence.vertices)))
        return ready(fmpz_poly([h[k] for k in range(d + 1)])(fmpz_poly([1, 1])))
    upwards = incidence.is_easier_upwards
    depths = range(1, d + 1) if upwards else range(d, 0, -1)
    search = Candidate("a search", partial(face_counts, incidence.coatoms(upwards), d))
    plan = cheapest("the number of faces", [search])
    return plan.then(lambda totals: _checked(fmpz_poly([*(totals[k] for k in depths), 1])))


def _checked(counts: fmpz_poly) -> fmpz_poly:
    if counts(-1) != 1:
        raise ArithmeticError("the f-vector breaks Euler's relation: this is a fault in gfbirkhoff")
    return counts


def _from_incidence(
    block: Block,
    following: Callable[[Incidence], Plan[T]],
    least: Callable[[float], tuple[float, str]],
) -> Plan[T]:
    """Plan to list the vertices, and then the work that follows.

    Unless the block is simple, that work has these `least` needs for a number of vertices.
    """

    def listed(count: float, size: str) -> Plan[T]:
        seconds = count * (vertex_seconds(block) + 5 * block.slack_count * costs.POINT_COORDINATE)
        plan = listing(block.vertices(), count, seconds, size, count * 20 * block.width)
        return plan.then(partial(Incidence.of, block)).then_plan(following)

    def unless_hopeless(vertices: float, plan: Callable[[], Plan[T]]) -> Plan[T]:
        seconds, size = least(vertices)
        is_hopeless = is_refused(seconds) and not _may_be_simple(block)
        return deferred(plan, seconds, size) if is_hopeless else plan()

    def by_points(count: int) -> Plan[T]:
        number = saturated(count)
        return unless_hopeless(number, partial(listed, number, f"{amount(number)} vertices"))

    def by_walk() -> Plan[T]:
        size = block.solid_walk.size
        return listed(size.terms, f"the vertices of {size}")

    def plan() -> Plan[T]:
        if block.is_binary:
            return block_value(block, 1).then_plan(by_points)
        if incidence := block.incidence_within(_SEARCH_SECONDS):
            return unless_hopeless(len(incidence.vertices), partial(following, incidence))
        return unless_too_many_bases([block], by_walk)

    return unless_hopeless(block.dimension + 1, plan)


def graph(support: Support, size: int) -> Plan[Graph]:
    """Plan the vertices and edges. A product's edge is one of a block, at any other vertices."""
    if support.empty:
        return ready(Graph([], []))
    graphs = for_each(support, lambda factor: factor.block, _graph_of_block)
    return graphs.then_plan(partial(_product_graph, support, size))


def _graph_of_block(block: Block) -> Plan[Graph]:
    def by_pairs(vertices: float) -> tuple[float, str]:
        seconds = vertices**2 / 2 * block.dimension * costs.POINT_COORDINATE / 4
        return saturated(seconds), f"all pairs of {amount(vertices)} vertices"

    def with_edges(incidence: Incidence) -> Plan[Graph]:
        vertices = incidence.vertices
        if not block.dimension or incidence.is_simple:
            return ready(Graph(vertices, list(incidence.simple_edges()) if block.dimension else []))
        seconds, size = by_pairs(len(vertices))

        def run(runner: Runner) -> Graph:
            later = runner.track(range(len(vertices)), seconds / len(vertices))
            return Graph(vertices, [(u, v) for v in later for u in incidence.earlier_neighbours(v)])

        return Plan(run, seconds, size)

    return _from_incidence(block, with_edges, by_pairs)


def _product_graph(support: Support, size: int, graphs: list[Graph]) -> Plan[Graph]:
    count = math.prod(len(each.vertices) for each in graphs)

    def edges() -> Iterator[tuple[int, int]]:
        step = count
        for own in graphs:
            # The number of a vertex has a digit for each block, and this one has the value `step`.
            period, step = step, step // len(own.vertices)
            for high, low in product(range(0, count, period), range(step)):
                yield from ((high + low + u * step, high + low + v * step) for u, v in own.edges)

    def run(runner: Runner) -> Graph:
        scaled = (
            [[factor.scale * entry for entry in vertex] for vertex in own.vertices]
            for factor, own in zip(support.factors, graphs, strict=True)
        )
        return Graph(list(points_of(support, size, 1, product(*scaled))), list(edges()))

    total = saturated(count + sum(count // len(own.vertices) * len(own.edges) for own in graphs))
    seconds = total * (5 + size / 10) * costs.POINT_COORDINATE
    return Plan(run, seconds, f"{amount(total)} vertices and edges", total * _EDGE_BYTES)
