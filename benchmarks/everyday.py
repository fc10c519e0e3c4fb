"""Polytopes of the Ehrhart literature, from their points or their inequalities to the answer.

Usage: python benchmarks/everyday.py [TEXT ...], for only the cases whose names hold a text.

Each case runs in a new process, beside Normaliz. N is Normaliz's time for it, and U that for B_5.
The last column is our best single method, if the planner's choice took over three times as long.
"""

from __future__ import annotations

import json
import math
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, pairwise, permutations, product
from statistics import geometric_mean
from typing import Any, NamedTuple

import jobs
import networkx as nx
import peers
import sympy
from machine import hardware

import gfbirkhoff as gfb

Vectors = list[list[int]]
# Normaliz is stopped after so many U.
_PATIENCE = 4


def indicator(some: Iterable[Any], ground: Iterable[Any]) -> list[int]:
    members = set(some)
    return [int(each in members) for each in ground]


def row(d: int, constant: int, plus: Iterable[int] = (), minus: Iterable[int] = ()) -> list[int]:
    """Return the inequality constant + Σ_plus x − Σ_minus x ≥ 0."""
    return [constant, *map(int.__sub__, indicator(plus, range(d)), indicator(minus, range(d)))]


def cloud(d: int, count: int, low: int, high: int) -> Vectors:
    draw = random.Random(1)
    return [[draw.randint(low, high) for _ in range(d)] for _ in range(count)]


def with_negatives(points: Vectors) -> Vectors:
    return [[sign * entry for entry in point] for point in points for sign in (1, -1)]


def hypersimplex(k: int, n: int) -> Vectors:
    return [indicator(some, range(n)) for some in combinations(range(n), k)]


def moment_curve(count: int, d: int) -> Vectors:
    return [[k ** (e + 1) for e in range(d)] for k in range(count)]


def on_pairs(n: int, sets: Iterable[Iterable[tuple[int, int]]]) -> Vectors:
    """Return the distinct indicator vectors of some sets of edges of the complete graph."""
    found = {
        tuple(indicator(map(frozenset, s), map(frozenset, combinations(range(n), 2)))) for s in sets
    }
    return sorted(map(list, found))


def cuts(n: int) -> Vectors:
    sides = product((0, 1), repeat=n)
    return on_pairs(
        n, ([(i, j) for i, j in combinations(range(n), 2) if s[i] != s[j]] for s in sides)
    )


def tours(n: int) -> Vectors:
    return on_pairs(n, (pairwise((0, *order, 0)) for order in permutations(range(1, n))))


def linear_orders(n: int) -> Vectors:
    orders = permutations(range(n))
    return on_pairs(n, ([(a, b) for a, b in combinations(order, 2) if a < b] for order in orders))


def edge_roots(graph: nx.Graph) -> Vectors:
    return with_negatives([row(len(graph), 0, [u], [v])[1:] for u, v in graph.edges])


def stable_sets(graph: nx.Graph) -> Vectors:
    subsets = ([v for v in graph if bits[v]] for bits in product((0, 1), repeat=len(graph)))
    return [indicator(some, graph) for some in subsets if not graph.subgraph(some).edges]


def chains(*lengths: int) -> nx.DiGraph:
    """Return the covers in a product of chains."""
    graph = nx.convert_node_labels_to_integers(nx.grid_graph(lengths), ordering="sorted")
    return nx.DiGraph(map(sorted, graph.edges))


def fence(n: int) -> nx.DiGraph:
    return nx.DiGraph(edge if edge[0] % 2 else edge[::-1] for edge in pairwise(range(n)))


def order(poset: nx.DiGraph, is_redundant: bool = False) -> Vectors:
    d = len(poset)
    least = [row(d, 0, [v]) for v in poset if is_redundant or not poset.pred[v]]
    most = [row(d, 1, [], [v]) for v in poset if is_redundant or not poset.succ[v]]
    return [*(row(d, 0, [v], [u]) for u, v in poset.edges), *least, *most]


def chain(poset: nx.DiGraph) -> Vectors:
    """The poset must have a least and a greatest element, which are its first and its last."""
    d = len(poset)
    longest = (row(d, 1, [], path) for path in nx.all_simple_paths(poset, 0, d - 1))
    return [*(row(d, 0, [v]) for v in poset), *longest]


def patterns(top: Sequence[int]) -> Vectors:
    """Return the inequalities of the Gelfand–Tsetlin patterns with this top row."""
    n, rows = len(top), []
    number = {cell: k for k, cell in enumerate((i, j) for i in range(1, n) for j in range(n - i))}
    for (i, j), k in number.items():
        if i == 1:
            rows += [row(len(number), top[j], [], [k]), row(len(number), -top[j + 1], [k])]
        else:
            left, right = number[i - 1, j], number[i - 1, j + 1]
            rows += [row(len(number), 0, [left], [k]), row(len(number), 0, [k], [right])]
    return rows


def metric(n: int) -> Vectors:
    number, rows = {pair: k for k, pair in enumerate(combinations(range(n), 2))}, []
    for corners in combinations(range(n), 3):
        sides = {number[pair] for pair in combinations(corners, 2)}
        rows += [row(len(number), 2, [], sides)]
        rows += [row(len(number), 0, sides - {side}, [side]) for side in sides]
    return rows


def parking(n: int) -> Vectors:
    sets = (some for size in range(1, n + 1) for some in combinations(range(n), size))
    sums = (row(n, math.comb(n, 2) - math.comb(n - len(some), 2), [], some) for some in sets)
    return [*(row(n, 0, [k]) for k in range(n)), *sums]


def signs(d: int) -> Vectors:
    return [[1, *each] for each in product((1, -1), repeat=d)]


def relations(rows: Vectors) -> tuple[list[Any], Any]:
    x = sympy.symbols(f"x:{len(rows[0]) - 1}")
    return [sympy.Add(b, *map(sympy.Mul, a, x)) >= 0 for b, *a in rows], x


class Case(NamedTuple):
    vectors: Callable[[], Vectors]
    is_hull: bool = True
    goal: str = "series"
    # A bound on our time in U, and the least factor by which we are to beat Normaliz.
    most: float | None = None
    factor: float = 0.0


def rows(vectors: Callable[[], Vectors], **options: Any) -> Case:
    return Case(vectors, False, **options)


PETERSEN = nx.petersen_graph()
CASES = {
    "cross 8": Case(lambda: with_negatives(hypersimplex(1, 8))),
    "cross 12": Case(lambda: with_negatives(hypersimplex(1, 12))),
    "cube 9": Case(lambda: list(map(list, product((0, 1), repeat=9)))),
    "hypersimplex 4,9": Case(lambda: hypersimplex(4, 9)),
    "hypersimplex 5,11": Case(lambda: hypersimplex(5, 11)),
    "hypersimplex 6,12": Case(lambda: hypersimplex(6, 12), factor=10),
    "permutohedron 6": Case(lambda: list(map(list, permutations(range(6))))),
    "permutohedron 7": Case(lambda: list(map(list, permutations(range(7))))),
    "permutation matrices 5": Case(
        lambda: [[*sum(each, ())] for each in gfb.birkhoff(5).vertices()]
    ),
    "cyclic 8,4": Case(lambda: moment_curve(8, 4)),
    "cyclic 9,5": Case(lambda: moment_curve(9, 5)),
    "cuts K5": Case(lambda: cuts(5)),
    "cuts K6": Case(lambda: cuts(6)),
    "roots A7": Case(lambda: edge_roots(nx.complete_graph(8))),
    "symmetric edges Petersen": Case(lambda: edge_roots(PETERSEN)),
    "spanning trees K5": Case(
        lambda: on_pairs(
            5, (nx.from_prufer_sequence(code).edges for code in product(range(5), repeat=3))
        )
    ),
    "linear orders 5": Case(lambda: linear_orders(5)),
    "tours 6": Case(lambda: tours(6)),
    "stable sets C9": Case(lambda: stable_sets(nx.cycle_graph(9))),
    "stable sets Petersen": Case(lambda: stable_sets(PETERSEN)),
    "random 0/1, d = 7": Case(lambda: cloud(7, 25, 0, 1)),
    "random 0/1, d = 10": Case(lambda: cloud(10, 30, 0, 1)),
    "cloud, d = 3": Case(lambda: cloud(3, 300, -20, 20)),
    "cloud, d = 4": Case(lambda: cloud(4, 40, -5, 5)),
    "cloud, d = 6": Case(lambda: cloud(6, 15, -2, 2)),
    "simplex, d = 8": Case(lambda: cloud(8, 9, -2, 2)),
    "reflexive simplex, d = 12": Case(
        lambda: [*hypersimplex(1, 12), [-1] * 4 + [-2, -2, -3, -3, -3, -6, -12, -12]]
    ),
    "lecture hall simplex 8": Case(lambda: [[0] * k + list(range(k + 1, 9)) for k in range(9)]),
    "order 4x4": rows(lambda: order(chains(4, 4))),
    "order 4x4, redundant": rows(lambda: order(chains(4, 4), True)),
    "order 4x5, redundant": rows(lambda: order(chains(4, 5), True)),
    "order 2x3x3": rows(lambda: order(chains(2, 3, 3)), factor=10),
    "order 5x5": rows(lambda: order(chains(5, 5)), most=1 / 10),
    "order 6x6": rows(lambda: order(chains(6, 6)), most=1),
    "order zigzag 14": rows(lambda: order(fence(14)), most=1 / 10),
    "chain 4x4": rows(lambda: chain(chains(4, 4))),
    "Gelfand-Tsetlin 5": rows(lambda: patterns([4, 3, 2, 1, 0])),
    "Gelfand-Tsetlin 6": rows(lambda: patterns([3, 2, 2, 1, 1, 0])),
    "metric 5": rows(lambda: metric(5)),
    "cross rows 7": rows(lambda: signs(7)),
    "parking 6": rows(lambda: parking(6)),
    "fractional stable Petersen": rows(
        lambda: [
            *(row(10, 0, [v]) for v in PETERSEN),
            *(row(10, 1, [], edge) for edge in PETERSEN.edges),
        ]
    ),
    "count of slabs, d = 6": rows(
        lambda: [[20_000, *a] for a in with_negatives(cloud(6, 6, -(10**4), 10**4))], goal="count"
    ),
    "count of a cloud, d = 6": Case(lambda: cloud(6, 9, 0, 25), goal="count"),
    "volume of a cloud, d = 6": Case(lambda: cloud(6, 20, 0, 1000), goal="volume"),
    "volume of cyclic 1000,2": Case(lambda: moment_curve(1000, 2), goal="volume"),
    "facets of cyclic 20,10": Case(lambda: moment_curve(20, 10), goal="facets"),
    "facets of linear orders 6": Case(lambda: linear_orders(6), goal="facets"),
    "facets of tours 7": Case(lambda: tours(7), goal="facets"),
    "vertices of metric 6": rows(lambda: metric(6), goal="vertices"),
    "vertices of cross rows 10": rows(lambda: signs(10), goal="vertices"),
}
GOALS: dict[str, Callable[..., Any]] = {
    "series": gfb.Polytope.ehrhart_series,
    "count": gfb.Polytope.count_lattice_points,
    "volume": lambda polytope: polytope.volume("normalized"),
    "facets": lambda polytope: sum(1 for _ in polytope.facets()),
    "vertices": lambda polytope: sum(1 for _ in polytope.vertices()),
}


def measure(name: str) -> dict[str, Any]:
    case = CASES[name]
    vectors = case.vectors()
    make = (
        partial(gfb.convex_hull, vectors)
        if case.is_hull
        else partial(gfb.polytope, *relations(vectors))
    )
    start = time.perf_counter()
    GOALS[case.goal](make())
    first = time.perf_counter() - start
    jobs.load_kernels()
    result = jobs.measure(lambda: GOALS[case.goal](make()), 1.0) | {"first": first}
    methods = ("triangulation", "cones", "count") if case.goal == "series" else ()
    return result | {
        "methods": {
            m: _seconds(lambda m=m: make().ehrhart_series(method=m), result["warm"])
            for m in methods
        }
    }


def _seconds(job: Callable[[], Any], most: float) -> float:
    """Time a job, unless it takes longer than this."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    jobs.forget_plans()
    start = time.perf_counter()
    try:
        signal.setitimer(signal.ITIMER_REAL, most)
        job()
        signal.setitimer(signal.ITIMER_REAL, 0)
    except (KeyboardInterrupt, gfb.TooLargeError):
        signal.setitimer(signal.ITIMER_REAL, 0)
        return math.inf
    return time.perf_counter() - start


def main(texts: list[str]) -> None:
    jobs.load_kernels()
    if (unit := peers.normaliz_ehrhart(5)) is None:
        sys.exit("this benchmark needs Normaliz")
    u, ratios = unit[0], []
    print(f"{hardware()}. U = {u:.3g} s.\n")
    print(
        "| Case | First (s) | Warm (s) | MB | N (s) | N / ours | Target (s) | | A better method |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|---|---|")
    for name, case in CASES.items():
        if texts and not any(text in name for text in texts):
            continue
        ours = json.loads(subprocess.check_output([sys.executable, __file__, "--measure", name]))
        n, answer = peers.normaliz_of(
            case.vectors(), case.is_hull, case.goal, 0 if case.most else _PATIENCE * u
        )
        if answer not in ("", ours["answer"]):
            sys.exit(f"{name}: we give {ours['answer']}, and Normaliz {answer}")
        warm = ours["warm"]
        target = case.most * u if case.most else n / case.factor if case.factor else u / 24 + 3 * n
        is_met = (
            warm <= target
            and ours["megabytes"] < 2000
            and (not 0 < n < 0.2 or ours["first"] <= u / 5)
        )
        ratios += [n / warm] * (n > 1 and case.goal == "series")
        better = (
            m
            for m, seconds in ours["methods"].items()
            if warm > max(3 * seconds, seconds + u / 100)
        )
        theirs = f"{n:.2g} | {n / warm:.3g}" if answer else " | "
        print(
            f"| {name} | {ours['first']:.2g} | {warm:.2g} | {ours['megabytes']:.0f} | {theirs} | "
            f"{target:.2g} | {'met' if is_met else '**missed**'} | {next(better, '')} |",
            flush=True,
        )
    if ratios:
        mean = geometric_mean(ratios)
        print(f"\nThe geometric mean of N / ours is {mean:.3g}, over {len(ratios)} with N > 1 s.")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(measure(sys.argv[2])))
    else:
        main(sys.argv[1:])
