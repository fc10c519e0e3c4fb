import json
import os
import signal
import subprocess
import sys
import time

import dask
import pytest
from distributed import Client, LocalCluster

import gfbirkhoff as gfb
from gfbirkhoff._cli.main import main
from gfbirkhoff._engines.counting.unity.multiset_sum import MultisetSum
from gfbirkhoff._runtime import pools, runner
from tests.support import known

VOLUME = int(known("birkhoff")["normalized_volume"]["10"])
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")


def test_a_worker_killed_in_mid_run(monkeypatch, capsys):
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        Client(cluster) as client,
    ):
        victims, rounds = list(client.run(os.getpid).values())[:1], iter(range(10**9))
        wait = runner.wait

        def killing(running, *rest):
            if len(running) > 2 and next(rounds) >= 3 and victims:
                os.kill(victims.pop(), signal.SIGKILL)
            return wait(running, *rest)

        monkeypatch.setattr(runner, "wait", killing)
        with gfb.config(executor=client):
            assert gfb.birkhoff(10).volume("normalized") == VOLUME
        assert not victims
        address = cluster.scheduler_address
        assert main(["volume", "4", "--method", "cones", "--scheduler", address]) == 0
    assert capsys.readouterr().out == "11/11340\n"


def test_a_clients_executor_is_kept_as_busy_as_its_cluster():
    options = {"n_workers": 1, "threads_per_worker": 37, "processes": False, "protocol": "tcp"}
    with Client(**options, **LOCAL) as client:
        for executor in (client, client.get_executor()):
            with gfb.config(executor=executor):
                assert pools.pool_for(MultisetSum(3, (1,))).window == 74


def fails_cleanly(address, path, is_waiting, fail):
    """Return the command's error, after checking that its checkpoint resumes."""
    arguments = ["volume", "10", "--checkpoint", str(path), "--scheduler", address]
    command = [sys.executable, "-m", "gfbirkhoff", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not is_waiting():
            time.sleep(0.05)
        fail()
        errors = run.communicate(timeout=120)[1]
    assert (run.returncode, errors.count("\n")) == (1, 1), errors
    assert any(entry["pending"] for entry in json.loads(path.read_text())["sums"].values())
    with gfb.config(checkpoint=path):
        assert gfb.birkhoff(10).volume("normalized") == VOLUME
    return errors


def test_a_lost_scheduler(tmp_path):
    # With no worker, the run cannot end before the scheduler does.
    code = f"""
import distributed, time
cluster = distributed.LocalCluster(n_workers=0, **{LOCAL})
print(cluster.scheduler_address, flush=True)
while not cluster.scheduler.tasks:
    time.sleep(0.05)
print("waiting", flush=True)
time.sleep(120)
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as host:
        address = host.stdout.readline().strip()
        errors = fails_cleanly(address, tmp_path / "run.json", host.stdout.readline, host.kill)
    assert "lost the Dask scheduler" in errors


def test_workers_that_keep_dying(tmp_path):
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, threads_per_worker=1, **LOCAL) as cluster,
    ):
        with Client(cluster) as client:
            (worker,) = client.run(os.getpid).values()
        os.kill(worker, signal.SIGSTOP)
        errors = fails_cleanly(
            cluster.scheduler_address,
            tmp_path / "run.json",
            lambda: any(state.processing for state in cluster.scheduler.workers.values()),
            lambda: os.kill(worker, signal.SIGKILL),
        )
    assert "died" in errors
