import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import sympy
from distributed import Client, LocalCluster

import gfbirkhoff as gfb
from gfbirkhoff._cli.main import main
from gfbirkhoff._cones import cone_sum
from gfbirkhoff._runtime import progress, runner
from gfbirkhoff._runtime.settings import current
from tests.support import known, poly, python

BIRKHOFF = known("birkhoff")
EHRHART = {int(n): poly(coefficients) for n, coefficients in BIRKHOFF["ehrhart"].items()}


def test_config_nests_and_restores():
    with gfb.config(workers=3, limit=None):
        with gfb.config(limit=5):
            assert (current().workers, current().limit) == (3, 5)
        assert current().limit is None
    assert (current().workers, current().limit) == (None, 3600)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"workers": 0}, ValueError),
        ({"workers": 1.5}, TypeError),
        ({"limit": -1}, ValueError),
        ({"limit": "1"}, TypeError),
        ({"executor": ThreadPoolExecutor}, TypeError),
        ({"progress": "yes"}, TypeError),
        ({"checkpoint": 3}, TypeError),
    ],
)
def test_bad_options(options, error):
    with pytest.raises(error, match=next(iter(options))):
        gfb.config(**options)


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


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_dask_with_a_worker_killed_in_mid_run(monkeypatch, capsys):
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        victims, rounds, wait = (
            list(client.run(os.getpid).values())[:1],
            iter(range(10**9)),
            runner.wait,
        )

        def killing(running, *rest):
            if len(running) > 2 and next(rounds) >= 3 and victims:
                os.kill(victims.pop(), signal.SIGKILL)
            return wait(running, *rest)

        monkeypatch.setattr(runner, "wait", killing)
        with gfb.config(executor=client):
            assert gfb.birkhoff(10).volume("normalized") == int(BIRKHOFF["normalized_volume"]["10"])
        assert not victims
        assert (
            main(["volume", "4", "--method", "cones", "--scheduler", cluster.scheduler_address])
            == 0
        )
    assert capsys.readouterr().out == "11/11340\n"


def test_a_failing_unit_reaches_the_caller_and_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(runner, "advance", lambda *arguments: [][0])
    with pytest.raises(IndexError), gfb.config(workers=3):
        gfb.birkhoff(9).volume()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("gfbirkhoff")]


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


def dense_mask(n):
    return gfb.face(np.random.default_rng(n).random((n, n)) < 0.8)


@pytest.mark.parametrize(
    "job",
    [
        lambda: gfb.birkhoff(30).ehrhart_polynomial(),
        lambda: gfb.birkhoff(400).volume(),
        lambda: gfb.birkhoff(9).ehrhart_polynomial(method="cones"),
        lambda: gfb.birkhoff(7).ehrhart_polynomial(method="symbolic"),
        lambda: gfb.birkhoff(8).generating_function().to_sympy(),
        lambda: gfb.birkhoff(8).generating_function().exponential(),
        lambda: gfb.birkhoff(4).generating_function(10**6).expand(),
        lambda: gfb.birkhoff(4).verify(10**6),
        lambda: gfb.birkhoff(4).weight_polynomial(np.eye(4), 10**30),
        lambda: gfb.birkhoff(6).mean(sympy.prod(gfb.birkhoff(6).variables)),
        lambda: dense_mask(40).ehrhart_polynomial(),
        lambda: dense_mask(40).generating_function().term_count,
        lambda: dense_mask(100).count_lattice_points(3),
        lambda: gfb.transportation(range(1001, 1013), range(1001, 1013)).count_lattice_points(),
    ],
)
def test_hopeless_jobs_are_refused(job):
    with pytest.raises(gfb.TooLargeError, match=r"needs .*config\(limit=None\)"):
        job()


def test_the_limit_can_be_lowered_and_lifted():
    with gfb.config(limit=1e-9):
        with pytest.raises(gfb.TooLargeError, match="384 cone terms"):
            gfb.birkhoff(4).volume(method="cones")
        with gfb.config(limit=None):
            assert gfb.birkhoff(4).volume("normalized") == 352
    with pytest.raises(gfb.TooLargeError, match="memory"), gfb.config(limit=None):
        gfb.birkhoff(9).generating_function().to_symengine()
    with pytest.raises(gfb.TooLargeError, match="cells"):
        gfb.birkhoff(10**9)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_a_cap_on_memory_is_respected():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import gfbirkhoff as gfb
gfb.birkhoff(6).generating_function().to_symengine()
"""
    result = python(code, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert "TooLargeError" in result.stderr
    assert "GB of memory" in result.stderr


def test_kernels_compile_when_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from gfbirkhoff._runtime.compiler import kernel

    def twice(x):
        return 2 * x

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    compiled = kernel("i8(i8)")(twice)
    assert (compiled(21), compiled.stats.cache_path) == (42, None)
