import multiprocessing
import os
import re
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy as np
import pytest
import sympy

import gfbirkhoff as gfb
from gfbirkhoff._engines.cones import cone_sum
from gfbirkhoff._geometry.linear.double_description import DoubleDescription
from gfbirkhoff._geometry.linear.points import Search
from gfbirkhoff._runtime import jobs, plans, progress, runner
from tests.support import known, poly, python

BIRKHOFF = known("birkhoff")
EHRHART = {int(n): poly(coefficients) for n, coefficients in BIRKHOFF["ehrhart"].items()}


@pytest.mark.parametrize(
    "pool",
    [
        ThreadPoolExecutor,
        partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn")),
    ],
)
def test_any_executor(pool):
    table = gfb.transportation([30, 41, 52, 63], [35, 46, 57, 48])
    expected = table.weight_polynomial(np.eye(4), 1)
    with pool(2) as executor, gfb.config(executor=executor):
        assert gfb.birkhoff(8).ehrhart_polynomial() == EHRHART[8]
        assert gfb.birkhoff(4).ehrhart_polynomial(method="cones") == EHRHART[4]
        assert table.weight_polynomial(np.eye(4), 1) == expected


@pytest.mark.parametrize(("n", "method"), [(10, "count"), (6, "cones")])
def test_units_multiply_to_fill_many_workers(monkeypatch, n, method):
    monkeypatch.setattr(cone_sum, "STEP_SECONDS", 0.001)
    widths, wait = [], runner.wait
    monkeypatch.setattr(
        runner, "wait", lambda running, *rest: widths.append(len(running)) or wait(running, *rest)
    )
    with ThreadPoolExecutor(2) as executor, gfb.config(executor=executor, workers=1000):
        polynomial = gfb.birkhoff(n).ehrhart_polynomial(method=method)
    assert polynomial.LC() * sympy.factorial((n - 1) ** 2) == int(
        BIRKHOFF["normalized_volume"][str(n)]
    )
    assert max(widths) > 100


def test_a_failing_unit_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(jobs, "advance", lambda *arguments: [][0])
    with pytest.raises(IndexError), gfb.config(workers=3):
        gfb.birkhoff(9).volume()


def test_sums_reuse_their_threads(monkeypatch):
    threads, advance = set(), jobs.advance
    monkeypatch.setattr(
        jobs, "advance", lambda *unit: threads.add(threading.current_thread()) or advance(*unit)
    )
    with gfb.config(workers=2):
        for _ in range(30):
            gfb.birkhoff(8).volume()
    assert 0 < len(threads) < 15


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_process_starts_its_own_threads():
    code = """
import os, gfbirkhoff as gfb
gfb.set_config(workers=2)
first = gfb.birkhoff(8).volume()
if os.fork() == 0:
    os._exit(7 * (gfb.birkhoff(8).volume() == first))
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert python(code).stdout == "7\n"


def test_small_jobs_load_a_kernel_only_once_they_add_up():
    code = """
import sys, gfbirkhoff as gfb
P = gfb.birkhoff(4)
x = P.variables
for _ in range(6):
    print(P.sum(x[0, 0] ** 2 * x[0, 1] * x[2, 1], 50), "numba" in sys.modules)
"""
    lines = [line.split() for line in python(code).stdout.splitlines()]
    assert (len({total for total, _ in lines}), lines[0][1], lines[-1][1]) == (1, "False", "True")


F = gfb.birkhoff(3).generating_function


@pytest.mark.parametrize(
    "job",
    [
        lambda: F().to_sympy(),
        lambda: F().exponential(),
        lambda: F().degenerate([(0, 0)]),
        lambda: F().restrict([(0, 0), (1, 1)], sympy.eye(3)).term_count,
        lambda: F().todd_formula(2, {divmod(k, 3): 2**k for k in range(9)}),
        lambda: F(2).subs(F().variables, 2 * sympy.ones(3)),
        lambda: F(1).coefficient(sympy.eye(3)),
        lambda: F(2).expand(),
        lambda: gfb.toric.circuits(5),
        lambda: gfb.toric.dual_rays(4),
    ],
)
def test_work_on_expressions_fills_its_bar_in_steps(job, monkeypatch):
    steps, ends, add = [], [], progress.Progress.add
    monkeypatch.setattr(progress.Progress, "add", lambda *a: steps.append(a[1]) or add(*a))
    monkeypatch.setattr(progress.Progress, "close", lambda bar: ends.append(bar.left / bar._total))
    job()
    assert len(steps) > 5
    assert max(ends) < 0.25


@pytest.mark.parametrize(
    ("asked", "terminal", "quiet_seconds", "shown"),
    [
        (True, False, 99, True),
        (None, True, 0, True),
        (None, True, 99, False),
        (None, False, 0, False),
        (False, True, 0, False),
    ],
)
def test_progress(capsys, monkeypatch, asked, terminal, quiet_seconds, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet_seconds)
    with gfb.config(progress=asked):
        gfb.birkhoff(6).volume()
    out, err = capsys.readouterr()
    assert not out
    assert ("the volume of B_6" in err and "left" in err) if shown else not err


def test_a_bar_shows_only_what_can_be_foretold(capsys):
    def line(estimate, *steps):
        with gfb.config(progress=True), closing(progress.Progress("job", estimate)) as bar:
            for work in steps:
                bar.add(work)
            bar._start -= 60
            bar._draw()
            return capsys.readouterr().err.split("\r")[-1].strip()

    assert re.fullmatch(r"job:  25%\|.*\| 03:0\d left", line(8, 2))
    assert re.fullmatch(r"job:   0%\|.*\| 1:59:\d\d left", line(7250))
    for outgrown in (line(8, 2, 7), line(0, 1, 1), line(0), line(8)):
        assert re.fullmatch(r"job: 01:0\d so far", outgrown)


def test_a_bar_says_when_more_stages_follow():
    def line(runner):
        runner.progress.add(2)
        return runner.progress._line(60)[1]

    first = plans.Plan(line, 8)
    assert plans.execute(first.then_plan(plans.ready), "job").endswith("left, then more stages")
    assert plans.execute(first.then_plan(plans.ready, plans.ready(0)), "job").endswith(" left")


def test_the_share_of_a_walk_does_not_rest_on_its_estimate():
    walk = gfb.symmetric(6)._support.factors[0].block.solid_walk
    stack, terms, seen = walk.start(), 0, []
    while stack:
        terms += walk.count(stack, 100, compiled=True)
        seen.append((terms, walk.share_done(stack)))
    assert len(seen) > 10
    assert max(abs(done / terms - share) for done, share in seen) < 0.2


def dense_mask(n):
    return gfb.face(np.random.default_rng(n).random((n, n)) < 0.8)


@pytest.mark.parametrize(
    "job",
    [
        lambda: gfb.birkhoff(30).ehrhart_polynomial(),
        lambda: gfb.birkhoff(400).volume(),
        lambda: gfb.cry(60).ehrhart_polynomial(),
        lambda: gfb.birkhoff(20).face([(0, 0)]).ehrhart_polynomial(),
        lambda: gfb.birkhoff(9).ehrhart_polynomial(method="cones"),
        lambda: gfb.birkhoff(7).ehrhart_polynomial(method="symbolic"),
        lambda: gfb.birkhoff(8).generating_function().to_sympy(),
        lambda: gfb.birkhoff(8).generating_function().exponential(),
        lambda: gfb.birkhoff(4).generating_function(10**6).expand(),
        lambda: gfb.birkhoff(4).verify(10**6),
        lambda: gfb.birkhoff(4).weight_polynomial(np.eye(4), 10**30),
        lambda: gfb.birkhoff(9).mean(sympy.prod(gfb.birkhoff(9).variables[::2])),
        lambda: dense_mask(40).ehrhart_polynomial(),
        lambda: dense_mask(40).generating_function().term_count,
        lambda: dense_mask(100).count_lattice_points(3),
        lambda: gfb.transportation([10**6] * 3, [75] * 40_000).count_lattice_points(),
        lambda: gfb.transportation(range(1001, 1013), range(1001, 1013)).count_lattice_points(),
    ],
)
def test_hopeless_jobs_are_refused(job):
    with pytest.raises(gfb.TooLargeError, match=r"needs .*config\(limit=None\)"):
        job()


def test_dense_equations_are_refused_before_a_search_with_long_numbers_is_set_up(monkeypatch):
    rows = np.random.default_rng(0).integers(1, 1000, (50, 200))
    x = sympy.symbols("x:200", nonnegative=True)
    sides = ((sympy.Add(*map(sympy.Mul, row, x)), sum(row)) for row in rows.tolist())
    polytope = gfb.polytope([sympy.Eq(*pair, evaluate=False) for pair in sides], x)
    for search in (DoubleDescription, Search):
        monkeypatch.setattr(search, "__init__", lambda *_: pytest.fail("a search was set up"))
    with pytest.raises(gfb.TooLargeError):
        polytope.count_lattice_points()


def test_an_excerpt_refuses_only_what_is_hopeless():
    with pytest.raises(gfb.TooLargeError, match="or more on one core"):
        dense_mask(170).count_lattice_points(2)
    facet = gfb.birkhoff(150).face([(149, 149)])
    assert facet.count_lattice_points() == 149 * sympy.factorial(149)


def test_the_limit_can_be_lowered_and_lifted():
    with gfb.config(limit=1e-9):
        with pytest.raises(gfb.TooLargeError, match="384 cone terms"):
            gfb.birkhoff(4).volume(method="cones")
        with gfb.config(limit=None):
            assert gfb.birkhoff(4).volume("normalized") == 352
    with pytest.raises(gfb.TooLargeError, match="memory"), gfb.config(limit=None):
        gfb.birkhoff(9).generating_function().to_symengine()
    with pytest.raises(gfb.TooLargeError, match=r"partitions.* GB"), gfb.config(limit=None):
        gfb.cry(36).volume()
    with pytest.raises(gfb.TooLargeError, match="cells"):
        gfb.birkhoff(10**9)
