"""Measures each reader and constructor at two sizes, and the refusals of the largest inputs.

Usage: python benchmarks/growth.py [--tiny], which takes small inputs and a single refusal.

Ten times the input should take about ten times the time and memory, and a refusal two seconds.
"""

from __future__ import annotations

import io
import json
import math
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import islice, pairwise
from typing import Any

import everyday
import jobs
import networkx as nx
import numpy as np
import pandas as pd
import sympy

import gfbirkhoff as gfb

sys.path.insert(0, str(jobs.ROOT))
from tests.conditions import distinct_squares

SIZE = 20_000
Job = Callable[[], Any]


def mask(cells: int) -> np.ndarray:
    return np.random.default_rng(0).random((math.isqrt(cells),) * 2) < 0.8


def counts(cells: int) -> np.ndarray:
    return np.random.default_rng(0).integers(2, 90, (math.isqrt(cells),) * 2)


def arcs(size: int) -> list[tuple[str, str, int]]:
    return [(f"v{k // 2}", f"v{k // 2 + 1 + k % 2}", 3 + k % 5) for k in range(size)]


def graph(size: int) -> nx.DiGraph:
    return nx.DiGraph((tail, head, {"capacity": most}) for tail, head, most in arcs(size))


def chain(size: int, kind: Callable[[int], Any] = arcs) -> tuple[Any, dict[str, int]]:
    return kind(size), {"v0": 2, f"v{size // 2}": -2}


def bounded(table: np.ndarray, **bounds: int) -> gfb.Polytope:
    return gfb.transportation(table.sum(1), table.sum(0), **bounds)


def observations(size: int) -> pd.DataFrame:
    return pd.DataFrame(np.random.default_rng(0).choice([*"uvwxyz"], (size, 2)), columns=[*"ab"])


def reading(read: Callable[..., Any], text: str, **options: Any) -> Job:
    return lambda: read(io.StringIO(text), **options)


def building(build: Callable[..., gfb.Polytope], *arguments: Any, **options: Any) -> Job:
    """The dimension needs all the work that comes before any plan."""
    return lambda: build(*arguments, **options).dimension


def latte_text(entries: int) -> str:
    """Return the file of a table whose matrix of equations has about so many entries."""
    return gfb.birkhoff(round((entries / 2) ** (1 / 3))).to_latte()


def path_relations(size: int) -> tuple[list[sympy.Basic], tuple[sympy.Symbol, ...]]:
    """Return relations with about so many terms, which describe a network, and its variables."""
    x = sympy.symbols(f"x:{size // 4}", nonnegative=True)
    return [sympy.Le(a + b, 1, evaluate=False) for a, b in pairwise(x)], x


def normaliz_text(entries: int) -> str:
    return gfb.birkhoff(round((entries / 2) ** (1 / 3))).to_normaliz()


def fixed_by_a_path(size: int) -> tuple[list[sympy.Basic], tuple[sympy.Symbol, ...]]:
    """Return a condition with about so many terms and one solution, and its variables."""
    x = sympy.symbols(f"x:{size // 4}", nonnegative=True)
    return [sympy.Lt(a + b, 1, evaluate=False) for a, b in pairwise(x)], x


def holding(cells: int) -> Job:
    table = counts(cells)
    return partial(bounded(table).__contains__, table)


INPUTS: dict[str, Callable[[int], Job]] = {
    "read_mask": lambda n: reading(gfb.read_mask, pd.DataFrame(mask(n)).to_csv()),
    "read_table": lambda n: reading(gfb.read_table, pd.DataFrame(counts(n)).to_csv()),
    "read_table, JSON": lambda n: reading(gfb.read_table, json.dumps(counts(n).tolist())),
    "read_table, frame": lambda n: partial(gfb.read_table, pd.DataFrame(counts(n))),
    "read_table, by": lambda n: reading(gfb.read_table, observations(n).to_csv(), by=[*"ab"]),
    "read_arcs": lambda n: reading(
        gfb.read_arcs, pd.DataFrame(arcs(n), columns=["from", "to", "capacity"]).to_csv()
    ),
    "margins": lambda n: partial(gfb.margins, counts(n)),
    "birkhoff": lambda n: building(gfb.birkhoff, math.isqrt(n)),
    "cry": lambda n: building(gfb.cry, math.isqrt(2 * n)),
    "face": lambda n: building(gfb.face, mask(n)),
    "transportation": lambda n: building(gfb.transportation, *gfb.margins(counts(n))),
    "transportation, bounds": lambda n: building(bounded, counts(n), lower=1, upper=99),
    "flow": lambda n: building(gfb.flow, *chain(n)),
    "read_polytope": lambda n: reading(gfb.read_polytope, latte_text(n)),
    "polytope": lambda n: building(gfb.polytope, *path_relations(n)),
    "read_polyhedron": lambda n: reading(gfb.read_polyhedron, normaliz_text(n)),
    "count": lambda n: partial(gfb.count, *fixed_by_a_path(n)),
    "a point in a table": holding,
    "flow, graph": lambda n: building(gfb.flow, *chain(n, graph)),
}
REFUSALS: dict[str, Job] = {
    "the polynomial of a dense 500×500 mask": lambda: gfb.face(mask(250_000)).volume(),
    "its count at t = 3": lambda: gfb.face(mask(250_000)).count_lattice_points(3),
    "B_500 at t = 30": lambda: gfb.birkhoff(500).count_lattice_points(30),
    "a 3×40,000 table": lambda: jobs.tables(([10**6] * 3, [75] * 40_000)),
    "a 500×500 table of 0 and 1": lambda: bounded(
        mask(250_000) * 1, upper=1
    ).count_lattice_points(),
    "a sample of it": lambda: bounded(mask(250_000) * 1, upper=1).sample(),
    "a 500×500 table with both bounds": lambda: bounded(
        counts(250_000), lower=1, upper=99
    ).count_lattice_points(),
    "a sample of CRY_10 at t = 1,000": lambda: gfb.cry(10).sample(t=1000),
    "the polynomial of a chain of 20,000 arcs": lambda: gfb.flow(*chain(20_000)).volume(),
    "of one of 250,000 arcs": lambda: gfb.flow(*chain(250_000)).volume(),
    "the f-vector of B_500": lambda: gfb.birkhoff(500).f_vector(),
    "the series of the magic squares of order 31": lambda: gfb.magic(31).ehrhart_series(),
    "50 dense equations in 200 variables": lambda: gfb.polytope(
        *jobs.dense_relations(50, 200)
    ).count_lattice_points(),
    "the facets of the cuts of K_9": lambda: gfb.convex_hull(everyday.cuts(9)),
    "the 5×5 magic squares with distinct entries": lambda: gfb.count(
        *distinct_squares(5, 65, True)
    ),
    "an integrand with too many monomials": lambda: gfb.birkhoff(3).mean(
        (gfb.birkhoff(3).variables[0, 0] + sympy.Symbol("a") + sympy.Symbol("b")) ** 999
    ),
}


def seconds(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def refusing(job: Job) -> None:
    if not jobs.refused(job):
        raise SystemExit("a job that should be refused has run")


def least_seconds(job: Job) -> float:
    """A collection of garbage can double a short time."""
    first = seconds(job)
    return first if first > 3 else min(first, seconds(job), seconds(job))


def megabytes(job: Job) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(is_tiny: bool) -> None:
    size = 100 if is_tiny else SIZE
    print("| Input | Seconds | × 10 | MB | × 10 |\n|---|--:|--:|--:|--:|")
    for name, job_of in INPUTS.items():
        small, large = job_of(size), job_of(10 * size)
        small()
        measures = least_seconds, megabytes
        figures = (f"{measure(job):.3g}" for measure in measures for job in (small, large))
        print(f"| {name} | {' | '.join(figures)} |", flush=True)
    print("\n| Refusal | Seconds |\n|---|--:|")
    for name, job in islice(REFUSALS.items(), 1 if is_tiny else None):
        print(f"| {name} | {round(seconds(partial(refusing, job)), 1)} |", flush=True)


if __name__ == "__main__":
    main("--tiny" in sys.argv)
