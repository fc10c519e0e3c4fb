"""The named polytopes of the Ehrhart literature.

Each is a `Polytope` with flat points, whose variables are ``x_0``, ``x_1``, ….
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, combinations, pairwise, product
from typing import Any

from ._geometry.form import Form, lower_bound
from ._geometry.linear.tableau import check_tableau_size
from ._geometry.system import LinearSystem
from ._inputs import arguments
from ._inputs.types import Digraph, VectorLike
from ._polytopes import layouts
from ._polytopes.polytope import Polytope
from ._runtime.limits import MAX_ALLOWED_CELLS, check_size
from ._runtime.messages import shown

__all__ = [
    "chain",
    "cross",
    "cube",
    "gelfand_tsetlin",
    "hypersimplex",
    "order",
    "permutohedron",
    "simplex",
]


def simplex(d: int) -> Polytope:
    """Return the standard simplex, with the vertices 0 and the unit vectors.

    Parameters
    ----------
    d : int
        The dimension, at least 1.

    Returns
    -------
    Polytope
        Its points have d coordinates.

    Raises
    ------
    ValueError
        If ``d`` is less than 1.
    TypeError
        If ``d`` is no integer.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.simplex(2).inequalities
    (x_0 + x_1 <= 1, x_0 >= 0, x_1 >= 0)
    """
    d = _size(d, "d")
    return _named(
        f"the simplex in {d} variables", d, [], [*map(lower_bound, range(d)), _at_most(range(d), 1)]
    )


def cube(d: int) -> Polytope:
    """Return the unit cube [0, 1]^d.

    Parameters
    ----------
    d : int
        The dimension, at least 1.

    Returns
    -------
    Polytope
        Its points have d coordinates.

    Raises
    ------
    ValueError
        If ``d`` is less than 1.
    TypeError
        If ``d`` is no integer.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.cube(3).h_star_vector()
    (1, 4, 1)
    """
    d = _size(d, "d")
    return _named(f"the cube in {d} variables", d, [], _in_cube(d))


def cross(d: int) -> Polytope:
    """Return the cross-polytope, the hull of the unit vectors and their negatives.

    Parameters
    ----------
    d : int
        The dimension, at least 1.

    Returns
    -------
    Polytope
        Its points have d coordinates, and it has 2^d facets.

    Raises
    ------
    ValueError
        If ``d`` is less than 1.
    TypeError
        If ``d`` is no integer.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.cross(3).f_vector()
    (6, 12, 8, 1)
    """
    d = _size(d, "d")
    check_tableau_size(d, 2**d)
    facets = (Form.of(dict(enumerate(signs)), 1) for signs in product((1, -1), repeat=d))
    vertices = (tuple(sign * (j == k) for j in range(d)) for k in range(d) for sign in (1, -1))
    return _named(f"the cross-polytope in {d} variables", d, [], facets, vertices)


def hypersimplex(k: int, n: int) -> Polytope:
    """Return the hull of the vectors with k entries 1 and n − k entries 0.

    Parameters
    ----------
    k : int
        The sum of the coordinates, from 0 to n.
    n : int
        The number of coordinates, at least 1.

    Returns
    -------
    Polytope
        Its normalized volume is an Eulerian number.

    Raises
    ------
    ValueError
        If ``n`` is less than 1, or ``k`` is not between 0 and ``n``.
    TypeError
        If ``k`` or ``n`` is no integer.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.hypersimplex(2, 5).volume("normalized")
    11
    """
    k, n = arguments.integer(k, "k"), _size(n, "n")
    if k > n:
        raise ValueError(f"k must be at most n, and is {shown(k)} for n = {n}")
    return _named(f"the hypersimplex ({k}, {n})", n, [_at_most(range(n), k)], _in_cube(n))


def permutohedron(n: int) -> Polytope:
    """Return the hull of the permutations of (1, …, n).

    Parameters
    ----------
    n : int
        The number of coordinates, at least 1.

    Returns
    -------
    Polytope
        It has the dimension n − 1, and a lattice point for each forest on n labelled nodes.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.
    TypeError
        If ``n`` is no integer.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.permutohedron(4).count_lattice_points()
    38
    """
    n = _size(n, "n")
    check_tableau_size(n, 2**n)
    sets = (some for size in range(1, n) for some in combinations(range(n), size))
    facets = (_at_most(some, math.comb(len(some) + 1, 2)).negated() for some in sets)
    return _named(
        f"the permutohedron of order {n}", n, [_at_most(range(n), math.comb(n + 1, 2))], facets
    )


def gelfand_tsetlin(top_row: VectorLike[int], weight: VectorLike[int] | None = None) -> Polytope:
    """Return the polytope of the Gelfand–Tsetlin patterns with a given top row.

    A pattern is a triangle of numbers in which each lies between the two above it. Those with
    integer entries are as many as the semistandard tableaux of the shape ``top_row``.

    Parameters
    ----------
    top_row : sequence of int
        At least two integers, which do not increase.
    weight : sequence of int, optional
        As many integers. If it is given, the row with k entries must add up to the first k of them,
        and the count is a Kostka number.

    Returns
    -------
    Polytope
        Its coordinates are the entries below the top row, along the rows from the longest on.

    Raises
    ------
    ValueError
        If ``top_row`` is too short or increases, or if ``weight`` has another length.
    TypeError
        If an argument is no sequence of integers.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.gelfand_tsetlin([2, 1, 0]).count_lattice_points()
    8
    >>> gfb.polytopes.gelfand_tsetlin([2, 1, 0], [1, 1, 1]).count_lattice_points()
    2
    """
    top = _integers(top_row, "top_row")
    if len(top) < 2 or any(a < b for a, b in pairwise(top)):
        raise ValueError("top_row must have at least two entries, and they must not increase")
    n, size = len(top), math.comb(len(top), 2)
    check_tableau_size(size, 2 * size)
    # The coordinates of each row, from the longest on.
    rows = [range(*ends) for ends in pairwise(accumulate(range(n - 1, 0, -1), initial=0))]
    forms = [_at_most([k], top[k]) for k in rows[0]] + [lower_bound(k, top[k + 1]) for k in rows[0]]
    for above, row in pairwise(rows):
        for k, (left, right) in zip(row, pairwise(above), strict=True):
            forms += Form.of({left: 1, k: -1}), Form.of({k: 1, right: -1})
    equations = []
    if weight is not None:
        sums = list(accumulate(_integers(weight, "weight")))
        if len(sums) != n:
            raise ValueError(f"weight must have {n} entries, as top_row has, and has {len(sums)}")
        equations = [
            Form((), sum(top) - sums[-1]),
            *(_at_most(row, sums[len(row) - 1]) for row in rows),
        ]
    return _named(f"the Gelfand-Tsetlin patterns with {n} rows", size, equations, forms)


def order(poset: Digraph | Iterable[Sequence[Hashable]]) -> Polytope:
    """Return the order polytope of a poset: the maps to [0, 1] that keep its order.

    Its normalized volume is the number of linear extensions (Stanley, 1986).

    Parameters
    ----------
    poset : networkx.DiGraph or iterable of pairs
        An arc or a pair (u, v) says that u < v. Pairs that follow from others may be left out.

    Returns
    -------
    Polytope
        It has a coordinate for each element. Elements that are all integers stand in their order,
        and any others as in the graph, or as they first occur in the pairs.

    Raises
    ------
    ValueError
        If there is no element, or if the pairs lead round a cycle.
    TypeError
        If the graph is undirected, or an item is no pair.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.order([(0, 1), (0, 2), (1, 3), (2, 3)]).volume("normalized")
    2
    """
    covers = _covers(poset)
    forms = [Form.of({v: 1, u: -1}) for u, v in covers.edges]
    forms += (lower_bound(k) for k in covers if not covers.pred[k])
    forms += (_at_most([k], 1) for k in covers if not covers.succ[k])
    return _named(f"the order polytope of {len(covers)} elements", len(covers), [], forms)


def chain(poset: Digraph | Iterable[Sequence[Hashable]]) -> Polytope:
    """Return the chain polytope of a poset: the non-negative weights with at most 1 on each chain.

    It has the Ehrhart polynomial of the `order` polytope (Stanley, 1986).

    Parameters
    ----------
    poset : networkx.DiGraph or iterable of pairs
        An arc or a pair (u, v) says that u < v. Pairs that follow from others may be left out.

    Returns
    -------
    Polytope
        It has a coordinate for each element. Elements that are all integers stand in their order,
        and any others as in the graph, or as they first occur in the pairs.

    Raises
    ------
    ValueError
        If there is no element, or if the pairs lead round a cycle.
    TypeError
        If the graph is undirected, or an item is no pair.
    TooLargeError
        If the polytope is past a limit on size.

    Examples
    --------
    >>> gfb.polytopes.chain([("a", "b"), ("a", "c")]).inequalities[:2]
    (x_0 + x_1 <= 1, x_0 + x_2 <= 1)
    """
    covers = _covers(poset)
    size, forms = len(covers), list(map(lower_bound, covers))
    paths = [[k] for k in covers if not covers.pred[k]]
    while paths:
        path = paths.pop()
        paths += ([*path, k] for k in covers.succ[path[-1]])
        if not covers.succ[path[-1]]:
            forms.append(_at_most(path, 1))
            check_tableau_size(size, len(forms))
    return _named(f"the chain polytope of {size} elements", size, [], forms)


def _covers(poset: Any) -> Any:
    """Return the digraph of the covering pairs, on the numbers of the elements."""
    import networkx as nx

    if isinstance(poset, nx.Graph):
        if not poset.is_directed():
            raise TypeError("poset must be a directed graph, whose arcs lead upwards")
        graph: Any = nx.DiGraph(poset)
    else:
        given = (
            list(poset)
            if isinstance(poset, set | frozenset)
            else arguments.sequence(poset, "poset")
        )
        pairs = [tuple(arguments.sequence(pair, "each item of poset")) for pair in given]
        if any(len(pair) != 2 for pair in pairs):
            raise TypeError("each item of poset must be a pair (u, v), which says that u < v")
        graph = nx.DiGraph(pairs)
    if not graph:
        raise ValueError("poset must have an element")
    check_tableau_size(len(graph), len(graph))
    if not nx.is_directed_acyclic_graph(graph):
        element = shown(nx.find_cycle(graph)[0][0])
        raise ValueError(f"poset is no order, since its pairs imply that {element} < {element}")
    elements = sorted(graph) if all(isinstance(u, numbers.Integral) for u in graph) else list(graph)
    return nx.relabel_nodes(nx.transitive_reduction(graph), {u: k for k, u in enumerate(elements)})


def _size(value: Any, name: str) -> int:
    size = arguments.integer(value, name, 1)
    check_size("the number of variables", size, MAX_ALLOWED_CELLS)
    return size


def _integers(value: Any, name: str) -> list[int]:
    return [
        arguments.datum(entry, f"each entry of {name}") for entry in arguments.sequence(value, name)
    ]


def _at_most(coordinates: Iterable[int], bound: int) -> Form:
    """Return the form that is not negative where the sum of these is at most the bound."""
    return Form.of(dict.fromkeys(coordinates, -1), bound)


def _in_cube(d: int) -> Iterator[Form]:
    for k in range(d):
        yield from (lower_bound(k), _at_most([k], 1))


def _named(
    title: str,
    size: int,
    equations: Iterable[Form],
    inequalities: Iterable[Form],
    vertices: Iterable[tuple[int, ...]] = (),
) -> Polytope:
    system = LinearSystem.of(layouts.numbered(size), equations, inequalities, title)
    return Polytope(replace(system, vertices=tuple(sorted(vertices))))
