"""Kills checkpointed runs at random moments, and checks that they lose nothing and end right.

Usage: python benchmarks/kills.py [KILLS | --tiny], which tries a single kind of job.
"""

from __future__ import annotations

import hashlib
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, cycle
from pathlib import Path
from typing import Any

import everyday
import jobs
import sympy

import gfbirkhoff as gfb
from gfbirkhoff._engines.counting import counts
from gfbirkhoff._runtime import checkpoint

B, x = gfb.birkhoff, gfb.birkhoff(6).variables
# By then a run is given up to 80 times as long as the whole job takes.
_MOST_KILLS = 30
TABLE = gfb.transportation(*jobs.TABLE_5)


def by_rows() -> Any:
    counts.WAYS = {"rows": counts.WAYS["rows"]}
    return gfb.cry(12).ehrhart_polynomial(method="count")


def off_the_walls() -> Any:
    """Count the magic squares whose first three entries differ, as a sum over several polytopes."""
    squares = 1000 * gfb.magic(5)
    apart = [sympy.Ne(a, b) for a, b in combinations(squares.variables[0, :3], 2)]
    return gfb.count([*squares.equations, *squares.inequalities, *apart], squares.variables)


# One for each kind of job that a new run can choose.
JOBS: dict[str, Callable[[], Any]] = {
    "todd": lambda: B(6).ehrhart_polynomial(method="cones"),
    "todd, by pivots": lambda: jobs.tables(jobs.TABLE_6),
    "moments": lambda: B(6).mean(x.trace() ** 10),
    "powers": lambda: TABLE.sum(TABLE.variables.trace() ** 4),
    "weights": lambda: TABLE.weight_polynomial({(0, 0): 1}),
    "roots": lambda: B(150).count_lattice_points(3),
    "residues": lambda: B(10).ehrhart_polynomial(),
    "tables": lambda: jobs.without_diagonal(8, 2).ehrhart_polynomial(),
    "tables, with weights": lambda: B(8).weight_polynomial(sympy.eye(8), 14),
    "partitions": lambda: gfb.cry(20).ehrhart_polynomial(),
    "levels": by_rows,
    "waves": lambda: gfb.symmetric(8).ehrhart_series(),
    "todd, by Barvinok": partial(jobs.knapsack, 6),
    "faces": lambda: gfb.cry(7).f_vector(),
    "denominators": lambda: gfb.symmetric(8).volume(method="cones"),
    "pulling": lambda: gfb.convex_hull(everyday.cuts(6)).ehrhart_series(),
    "pulling, with a table": lambda: gfb.polytope(
        *everyday.relations(everyday.order(everyday.chains(6, 6)))
    ).volume(),
    "points": lambda: gfb.convex_hull(everyday.cloud(6, 9, 0, 70)).count_lattice_points(),
    "a condition": off_the_walls,
}


def run(name: str, path: str) -> None:
    """Save as often as the disk allows, so that kills also fall into the writing."""
    jobs.load_kernels()
    checkpoint._SAVE_EVERY, checkpoint._SAVE_SHARE = 0.0, 1.0
    print("ready", flush=True)
    with gfb.config(checkpoint=path or None):
        # A long answer would fill the pipe, and the run could not end.
        print(hashlib.sha256(str(JOBS[name]()).encode()).hexdigest())


def started(name: str, path: Path | str) -> subprocess.Popen[str]:
    command = [sys.executable, __file__, name, str(path)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    process.stdout.readline()
    return process


def saved_work(path: Path) -> float:
    sums = json.loads(path.read_text())["sums"] if path.exists() else {}
    return sum(entry["work"] for entry in sums.values())


def killed_until_done(name: str, path: Path, expected: str, seconds: float) -> int:
    """Return the number of kills that the run took."""
    kills, work = 0, 0.0
    while True:
        with started(name, path) as process:
            try:
                process.wait(random.uniform(0, seconds / 3) * 1.2**kills)
            except subprocess.TimeoutExpired:
                process.kill()
            answer = process.stdout.read()
        if saved_work(path) < work:
            sys.exit(f"{name}: saved work was lost")
        if answer.endswith("\n") or process.returncode >= 0:
            if answer != expected:
                sys.exit(f"{name}: after {kills} kills it gives {answer!r}")
            return kills
        kills, work = kills + 1, saved_work(path)
        if kills > _MOST_KILLS:
            sys.exit(f"{name}: it is far slower after a kill than before")


def main(wanted: int = 100, kinds: Iterable[str] = JOBS) -> None:
    kills, names = 0, set()
    for name in cycle(kinds):
        if kills >= wanted and name in names:
            break
        with started(name, "") as process:
            start, expected = time.perf_counter(), process.stdout.read()
        with tempfile.TemporaryDirectory() as folder:
            own = killed_until_done(
                name, Path(folder, "run.json"), expected, time.perf_counter() - start
            )
        print(f"{name}: right after {own} kills", flush=True)
        kills, names = kills + own, names | {name}
    print(f"{kills} kills over {len(names)} kinds of job lost no saved work.")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        run(*sys.argv[1:])
    elif "--tiny" in sys.argv:
        main(1, ["levels"])
    else:
        main(*map(int, sys.argv[1:]))
