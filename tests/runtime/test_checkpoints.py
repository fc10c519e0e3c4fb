import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter

import pytest
import sympy

import gfbirkhoff as gfb
from gfbirkhoff._runtime import checkpoint, runner
from tests.support import DATA, known, poly, python

BIRKHOFF = known("birkhoff")
TABLE = gfb.transportation([30, 41, 52, 63], [35, 46, 57, 48])

# One job of each kind that a checkpoint can hold.
JOBS = {
    "todd": lambda: gfb.birkhoff(5).ehrhart_polynomial(method="cones"),
    "pivots": lambda: TABLE.ehrhart_polynomial(method="cones"),
    "roots": lambda: gfb.birkhoff(6).ehrhart_polynomial(method="count"),
    "residues": lambda: gfb.birkhoff(8).ehrhart_polynomial(method="count"),
    "rows": lambda: gfb.cry(5).ehrhart_polynomial(method="count"),
    "moments": lambda: gfb.birkhoff(4).mean(gfb.birkhoff(4).variables.trace() ** 9),
    "weights": lambda: gfb.birkhoff(4).weight_polynomial(sympy.eye(4), 3),
}


def steps(monkeypatch, interrupt_at=None):
    """Make each unit a single step, count the steps, and perhaps press Ctrl-C at one."""
    taken, advance = Counter(), runner.advance

    def counted(job, unit, seconds):
        taken["steps"] += 1
        if taken["steps"] == interrupt_at:
            raise KeyboardInterrupt
        return advance(job, unit, 0.0)

    monkeypatch.setattr(runner, "advance", counted)
    return taken


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


@pytest.mark.parametrize("kind", JOBS)
def test_an_interrupted_run_resumes_and_a_finished_one_repeats_nothing(kind, path, monkeypatch):
    expected = JOBS[kind]()
    with gfb.config(checkpoint=path, workers=1):
        taken = steps(monkeypatch, interrupt_at=2)
        with pytest.raises(KeyboardInterrupt):
            JOBS[kind]()
        assert any(entry["pending"] for entry in json.loads(path.read_text())["sums"].values())
        assert JOBS[kind]() == expected
        taken.clear()
        assert JOBS[kind]() == expected
    assert not taken


@pytest.mark.parametrize("kind", JOBS)
def test_files_of_version_1_still_open_whole(kind, path):
    """The files in data/checkpoints were written by the first release. Never rewrite them."""
    shutil.copy(DATA / "checkpoints" / f"v1-{kind}.json", path)
    before = json.loads(path.read_text())["sums"]
    with gfb.config(checkpoint=path):
        result = JOBS[kind]()
    after = json.loads(path.read_text())["sums"]
    assert result == JOBS[kind]()
    assert any(entry["pending"] for entry in before.values())
    assert not any(after[key]["pending"] for key in before)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_killed_command_resumes(path, stop, status):
    # With half a second between its steps, the run cannot end before the signal.
    slow = """
import signal, sys, time
from gfbirkhoff._cli.main import main
from gfbirkhoff._runtime import runner
signal.signal(signal.SIGINT, signal.default_int_handler)
advance = runner.advance
runner.advance = lambda job, unit, seconds: time.sleep(0.5) or advance(job, unit, 0.0)
sys.exit(main(sys.argv[1:]))
"""
    arguments = ["volume", "8", "--measure", "normalized", "--checkpoint", str(path)]
    with subprocess.Popen([sys.executable, "-c", slow, *arguments]) as run:
        while run.poll() is None and not (path.exists() and '"0x' in path.read_text()):
            time.sleep(0.05)
        run.send_signal(getattr(signal, stop))
    assert run.returncode == status
    assert any(entry["pending"] for entry in json.loads(path.read_text())["sums"].values())
    with gfb.config(checkpoint=path):
        assert gfb.birkhoff(8).volume("normalized") == int(BIRKHOFF["normalized_volume"]["8"])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "", "damaged"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"0x', '"0x1', 1), "checksum"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
        (lambda text: "[1, 2]", "not a checkpoint"),
    ],
)
def test_a_damaged_file_is_left_as_it_is(path, damage, message):
    with gfb.config(checkpoint=path):
        JOBS["todd"]()
        path.write_text(damaged := damage(path.read_text()))
        with pytest.raises(gfb.CheckpointError, match=message):
            JOBS["todd"]()
    assert path.read_text() == damaged


@pytest.mark.parametrize("other", [gfb.birkhoff(5).ehrhart_polynomial, gfb.birkhoff(4).volume])
def test_a_file_of_another_job_is_left_as_it_is(path, other):
    with gfb.config(checkpoint=path):
        gfb.birkhoff(4).ehrhart_polynomial()
        before = path.read_bytes()
        with pytest.raises(gfb.CheckpointError, match="another job, the Ehrhart polynomial of B_4"):
            other()
    assert path.read_bytes() == before


def test_a_file_in_use(path):
    code = (
        "import sys, gfbirkhoff as g\nwith g.config(checkpoint=sys.argv[1]): g.birkhoff(3).volume()"
    )
    with checkpoint.opened(path.resolve(), "a run", "0"):
        with pytest.raises(gfb.CheckpointError, match="in use"), gfb.config(checkpoint=path):
            gfb.birkhoff(3).volume()
        assert "in use by another run" in python(code, path).stderr


def test_paths_that_cannot_be_checkpoints(tmp_path):
    for path, message in (
        (tmp_path, "not a regular file"),
        (tmp_path / "a" / "b", "does not exist"),
    ):
        with pytest.raises(gfb.CheckpointError, match=message), gfb.config(checkpoint=path):
            gfb.birkhoff(3).volume()


def test_a_full_disk_loses_nothing(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with gfb.config(checkpoint=path):
        steps(monkeypatch, interrupt_at=4)
        with pytest.raises(KeyboardInterrupt):
            JOBS["roots"]()
        before = path.read_bytes()
        monkeypatch.setattr(os, "fsync", full)
        with pytest.warns(RuntimeWarning, match="No space left"):
            assert JOBS["roots"]() == poly(BIRKHOFF["ehrhart"]["6"])
    assert path.read_bytes() == before
    assert not path.with_name("run.json.tmp").exists()
