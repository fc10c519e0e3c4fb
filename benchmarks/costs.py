"""Refits the times in gfbirkhoff/_runtime/costs.py to this machine, all together.

Usage: python benchmarks/costs.py [--tiny], which only estimates each probe, and times the first.

Each probe is timed on one core. Its estimate is linear in the constants, and varying them gives
each one's share. The fit minimises the squared logarithms of estimate over time, with a weak pull
towards today's values for constants that the probes cannot tell apart.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

import estimates
import everyday
import jobs
import numpy as np
import sympy
from machine import hardware

import gfbirkhoff as gfb
from gfbirkhoff._engines.cones.term_count import TermCount
from gfbirkhoff._engines.cones.todd_sum import ToddSum
from gfbirkhoff._engines.cones.wave_sum import waves
from gfbirkhoff._engines.counting import dilations
from gfbirkhoff._engines.counting.face_count import face_counts
from gfbirkhoff._engines.counting.partial_sums import PartialSums
from gfbirkhoff._engines.counting.partitions.partition_sum import PartitionSum
from gfbirkhoff._engines.counting.point_count import PointCount
from gfbirkhoff._engines.counting.problem import Problem
from gfbirkhoff._engines.counting.unity.multiset_sum import MultisetSum, plain_seconds
from gfbirkhoff._engines.counting.unity.table_sum import TableSum
from gfbirkhoff._engines.methods.enumeration import point_seconds
from gfbirkhoff._engines.modular.primes import Modulus
from gfbirkhoff._engines.simplices.pulling import Pulling
from gfbirkhoff._generating.summand import Summand
from gfbirkhoff._generating.values.evaluation import by_terms
from gfbirkhoff._geometry.faces.lattice import Incidence
from gfbirkhoff._geometry.linear import double_description
from gfbirkhoff._geometry.linear.points import Search
from gfbirkhoff._runtime import costs, plans
from gfbirkhoff._series import meter

_PULL = 0.2
# These are no times of a unit of work, or are timed on their own.
_APART = ("KERNEL_LOAD", "PLANNING", "ESTIMATING_", "NEW_BYTE", "FMA_", "_BYTES")
NAMES = [n for n in vars(costs) if n.isupper() and not any(part in n for part in _APART)]

B = gfb.birkhoff
X, Y, Z = sympy.symbols("x y z")
TABLE = gfb.transportation([100, 200, 300, 400, 500], [150, 250, 350, 450, 300])
WIDE_TABLE = gfb.transportation(
    [1213, 2309, 3407, 4519, 5623], [2119, 2467, 2803, 3127, 3463, 3092]
)
CLOUD = gfb.convex_hull(everyday.cloud(5, 9, 0, 12))
_TERMS: dict[Any, int] = {}


def block(polytope: gfb.Polytope) -> Any:
    return polytope._support.factors[0].block


def run(plan: plans.Plan[Any]) -> Any:
    return plans.execute(plan, "a probe")


def coatoms(polytope: gfb.Polytope) -> list[int]:
    return Incidence.of(block(polytope), block(polytope).vertices()).coatoms(upwards=False)


def todd_sum(polytope: gfb.Polytope, depth: int, compiled: bool) -> None:
    job = ToddSum(block(polytope).walk(), Modulus(200), depth, compiled=compiled)
    run(plans.job_plan(job, job.walk.size.terms * job.term_seconds(1), ""))


def search(polytope: gfb.Polytope, compiled: bool) -> None:
    job = TermCount(block(polytope).walk(), compiled=compiled)
    run(plans.job_plan(job, job.walk.size.terms * job.walk.count_seconds(compiled), ""))


def frames(polytope: gfb.Polytope, compiled: bool) -> None:
    walk = block(polytope).walk()

    def take(runner: Any) -> None:
        stack = walk.start()
        while stack:
            walk.take(stack, 4096, compiled)

    run(plans.Plan(take, walk.size.terms * walk.term_seconds(compiled)))


def points(n: int, t: int, count: int) -> None:
    run(plans.listing(block(B(n)).points(t), count, count * point_seconds(n * n), "", 0))


def strips(polytope: gfb.Polytope, compiled: bool) -> None:
    problem = Problem(block(polytope))
    run(dilations.polynomial(problem, PartitionSum(problem, compiled=compiled)))


def table_calls() -> None:
    problem = Problem(block(jobs.facet_of(5)))
    run(dilations.polynomial(problem, TableSum(problem, False, compiled=True)))


def linear_walk(polytope: gfb.Polytope, compiled: bool, is_solid: bool) -> None:
    """The estimate of the number of terms is rough, and so the true one is put in its place."""
    walk = block(polytope).solid_walk if is_solid else block(polytope).walk()

    def take(runner: Any) -> int:
        stack, terms = walk.start(), 0
        while stack:
            terms += len(walk.take(stack, 1000, compiled)) // walk.frame_length
        return terms

    if (walk, compiled) not in _TERMS:
        _TERMS[walk, compiled] = take(None)
    run(plans.Plan(take, _TERMS[walk, compiled] * walk.term_seconds(compiled)))


def hull(points: Any, compiled: bool) -> float:
    with mock.patch.object(double_description, "load_delay", return_value=0 if compiled else 1e9):
        search = double_description.DoubleDescription([(1, *point) for point in points])
        while not search.is_done:
            search.step()
    return search.seconds


def job_seconds(job: Any) -> float:
    stack, totals, seconds = job.start(), Counter(), 0.0
    while stack:
        seconds += job.step(stack, totals)
    return seconds


def pulling(polytope: gfb.Polytope, compiled: bool) -> float:
    job = Pulling.of(block(polytope), block(polytope).incidence_within(9))
    return job_seconds(replace(job, faces=10**4, compiled=compiled))


def listing(t: int, compiled: bool) -> float:
    search = Search(block(CLOUD), t)
    search.size(0.01)
    if compiled:
        return job_seconds(PointCount(search.given, search.in_words(), compiled=True))
    deque(search.runs(), 0)
    return search.reads * search.read_seconds


def programs(polytope: gfb.Polytope) -> float:
    block(polytope).tableau.facets()
    return block(polytope)._program_seconds


def value(n: int, entry: Callable[[int], Any]) -> None:
    values = tuple((k, sympy.S(entry(k))) for k in range(n * n))
    run(by_terms(Summand(B(n)._product, sympy.S(2), values=values)))


PROBES: dict[str, Callable[[], Any]] = {
    "arborescences": partial(frames, B(5), False),
    "arborescences, compiled": partial(frames, B(6), True),
    "matchings": partial(search, gfb.cry(12), False),
    "pivots": partial(search, TABLE, False),
    "pivots, compiled": partial(search, WIDE_TABLE, True),
    "Todd sum": partial(todd_sum, B(5), 3, False),
    "Todd sum, compiled": partial(todd_sum, B(6), 25, True),
    "many primes": lambda: gfb.transportation(*[[10**900, 10**900 + 1]] * 2).volume(method="cones"),
    "many forms": lambda: B(3).integrate(sympy.prod(B(3).variables) ** 2),
    "many monomials": lambda: B(2).integrate(sympy.expand((sum(B(2).variables) + 1) ** 9)),
    "multisets": lambda: run(plans.job_plan(MultisetSum(7, (15,)), plain_seconds(7, 15), "")),
    "multisets, small t": lambda: run(
        plans.job_plan(MultisetSum(99, (2,)), plain_seconds(99, 2), "")
    ),
    "residues": lambda: B(10).ehrhart_polynomial(),
    "patterns": lambda: B(24).count_lattice_points(8),
    "small patterns": lambda: B(7).ehrhart_polynomial(),
    "tables": lambda: jobs.without_diagonal(8, 2).ehrhart_polynomial(),
    "thin tables": estimates.JOBS["3×60 table"],
    "many small tables": table_calls,
    "strips": partial(strips, gfb.cry(10), False),
    "strips, compiled": partial(strips, gfb.cry(20), True),
    "small strips, compiled": partial(strips, gfb.cry(12), True),
    "levels": partial(estimates.by_rows, gfb.cry(8), False),
    "small levels": partial(estimates.by_rows, gfb.cry(4), False),
    "levels, compiled": estimates.JOBS["margins 1 to 13"],
    "samples by ranks": lambda: jobs.shape("finches").sample(5_000),
    "samples by rejection": lambda: gfb.transportation(*jobs.TABLE_6).sample(20_000),
    "points": partial(points, 4, 6, 132_724),
    "bases": partial(linear_walk, gfb.symmetric(6), False, True),
    "bases, compiled": partial(linear_walk, gfb.symmetric(7), True, True),
    "parts": partial(linear_walk, gfb.magic(4), False, False),
    "parts, compiled": partial(linear_walk, gfb.symmetric(7), True, False),
    "characters": lambda: run(waves(block(gfb.magic(4)), 60, [(0, ())])),
    "partial sums": lambda: run(PartialSums(block(gfb.magic(4)), 8).plan()),
    "faces": lambda: run(next(face_counts(coatoms(gfb.magic(4)), 7))),
    "faces, compiled": lambda: run([*face_counts(coatoms(B(5)), 16)][1]),
    "a coefficient": lambda: B(5).generating_function(1).coefficient(sympy.eye(5)),
    "terms": lambda: B(5).generating_function().restrict([(0, 0)]).term_count,
    "SymEngine": lambda: B(5).generating_function().to_symengine(),
    "SymPy": lambda: B(4).generating_function().to_sympy(),
    "at numbers": partial(value, 5, lambda k: sympy.prime(k + 1)),
    "at symbols": partial(value, 4, lambda k: sympy.Symbol("q") ** (k * k % 7)),
    "symbolic": lambda: B(5).ehrhart_polynomial(method="symbolic"),
    "Todd formula": lambda: (
        B(4).generating_function().todd_formula(5, {divmod(k, 4): 2**k for k in range(16)})
    ),
    "a closed form": lambda: B(4).weight_polynomial(sympy.eye(4), X),
    "a chamber": lambda: gfb.transportation([220, 215, 93, 64], [108, 286, 71, 127]).chamber(),
    "a chamber with few terms": lambda: gfb.transportation(
        [1, 999], [45, *range(91, 101)]
    ).chamber(),
    "weights": lambda: B(2).weight_polynomial(sympy.eye(2), 3000),
    "binomials": lambda: gfb.toric.circuits(10),
    "Todd polynomial": lambda: gfb.todd(8, sympy.symbols("x:8")),
}
# The cost of these is counted while they run.
METERED: dict[str, Callable[[], Any]] = {
    "a long series": lambda: gfb.laurent_coefficient(X / (sympy.exp(X) - 1), X, 700),
    "symbolic coefficients": lambda: gfb.laurent_coefficient(1 / (sympy.exp(Y * X) + X - Z), X, 24),
}
# These return the estimate that they have added up on their way.
SELF_TIMED: dict[str, Callable[[], float]] = {
    "a hull": partial(hull, everyday.cuts(6), False),
    "a hull, compiled": partial(hull, everyday.cloud(9, 40, 0, 12), True),
    "linear programs": partial(programs, gfb.polytope(*everyday.relations(everyday.metric(5)))),
    "pulling": partial(pulling, gfb.symmetric(5), False),
    "pulling, compiled": partial(pulling, gfb.convex_hull(everyday.hypersimplex(5, 11)), True),
    "boxes, compiled": partial(pulling, gfb.convex_hull(everyday.cuts(6)), True),
    "listing": partial(listing, 2, False),
    "listing, compiled": partial(listing, 6, True),
}
PROBES |= METERED | SELF_TIMED


def estimate(probe: Callable[[], Any]) -> float:
    if probe in SELF_TIMED.values():
        return probe()
    if probe in METERED.values():
        with mock.patch.object(meter, "charge") as charge:
            probe()
        return sum(call[0][0] for call in charge.call_args_list)
    return estimates.estimate(probe)


def shares(probe: Callable[[], Any]) -> list[float]:
    """Return the seconds that each constant adds to the estimate."""
    whole, result = estimate(probe), []
    for name in NAMES:
        with mock.patch.object(costs, name, getattr(costs, name) * 1.0001):
            result.append(max(0.0, estimate(probe) - whole) / 0.0001)
    return result


def seconds(probe: Callable[[], Any]) -> float:
    times = []
    for _ in range(2):
        sympy.core.cache.clear_cache()
        start = time.perf_counter()
        probe()
        times.append(time.perf_counter() - start)
    return min(times)


def fitted(parts: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return a factor for each constant, by damped Gauss-Newton steps on their logarithms."""
    logarithms = np.zeros(len(NAMES))
    for _ in range(200):
        scaled = parts * np.exp(logarithms)
        slopes = np.vstack([scaled / scaled.sum(1, keepdims=True), _PULL * np.eye(len(NAMES))])
        errors = np.concatenate([np.log(scaled.sum(1) / times), _PULL * logarithms])
        logarithms -= np.linalg.lstsq(slopes, errors, rcond=None)[0] / 4
    return np.exp(logarithms)


def in_new_process(statement: str, setup: str = "", **variables: str) -> float:
    """Time a statement, in the second of two processes, so that the cache is filled."""
    timed = f"start = time.time()\n{statement}\nprint(time.time() - start)"
    code = f"import time, gfbirkhoff as gfb\n{setup}\n{timed}"
    call = partial(
        subprocess.check_output, [sys.executable, "-c", code], env=os.environ | variables
    )
    return float((call(), call())[1])


def main(is_tiny: bool) -> None:
    jobs.load_kernels()
    gfb.set_config(workers=1, limit=None)
    probes = PROBES
    if is_tiny:
        print(*(f"{name}: {estimate(probe):.3g} s" for name, probe in PROBES.items()), sep="\n")
        probes = dict([next(iter(PROBES.items()))])
    times = np.array([seconds(probe) for probe in probes.values()])
    parts = np.array([shares(probe) for probe in probes.values()])
    factors = fitted(parts, times)
    print(f"{hardware()}\n\n| Probe | Seconds | Estimate | Refitted |\n|---|--:|--:|--:|")
    for name, taken, row in zip(probes, times, parts, strict=True):
        print(f"| {name} | {taken:.3g} | {row.sum():.3g} | {row @ factors:.3g} |")
    print()
    largest = (parts / parts.sum(1, keepdims=True)).max(0)
    for name, factor, share in zip(NAMES, factors, largest, strict=True):
        now = getattr(costs, name)
        print(f"{name} = {now * factor:.2g}  # now {now:g}; up to {share:.0%} of a probe")
    print(f"KERNEL_LOAD = {in_new_process('import gfbirkhoff._engines.cones.todd_sum_kernel'):.2g}")
    if not is_tiny:
        print_slowdowns()


def print_slowdowns() -> None:
    job = "gfb.birkhoff(9).count_lattice_points(24)"
    count = partial(
        in_new_process, job, f"import gfbirkhoff._engines.counting.unity.residue_sum_kernel\n{job}"
    )
    usual = count()
    print(f"FMA_BY_CALL = {count(NUMBA_CPU_NAME='generic') / usual:.2g}")
    hidden = "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"
    print(f"FMA_IN_SOFTWARE = {count(NUMBA_CPU_NAME='generic', GLIBC_TUNABLES=hidden) / usual:.2g}")


if __name__ == "__main__":
    main("--tiny" in sys.argv)
