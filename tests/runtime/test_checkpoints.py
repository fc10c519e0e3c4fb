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
from gfbirkhoff._engines.cones import cone_sum, periods, wave_sum
from gfbirkhoff._engines.counting.rows.level_sum import LevelSum
from gfbirkhoff._engines.methods import linear_counts
from gfbirkhoff._engines.simplices import pulling
from gfbirkhoff._runtime import checkpoint_format, costs, locks, planner, pools
from tests.support import DATA, known, poly, python
from tests.systems import cloud

BIRKHOFF = known("birkhoff")
TABLE = gfb.transportation([30, 41, 52, 63], [35, 46, 57, 48])

MAGIC = gfb.magic(4)
CONDITION = [*(10**6 * MAGIC).equations, *MAGIC.inequalities, sympy.Lt(*MAGIC.variables[0, :2])]

# One job of each kind that a checkpoint can hold.
JOBS = {
    "todd": lambda: gfb.birkhoff(5).ehrhart_polynomial(method="cones"),
    "pivots": lambda: TABLE.ehrhart_polynomial(method="cones"),
    # Version 0.1 started this walk from another vertex.
    "vertex": lambda: gfb.transportation(
        [26, 31, 22, 23, 58],
        [23, 58, 22, 31, 26],
        mask=["11110", "11011", "10110", "11111", "11010"],
    ).ehrhart_polynomial(method="cones"),
    "roots": lambda: gfb.birkhoff(6).ehrhart_polynomial(method="count"),
    "residues": lambda: gfb.birkhoff(8).ehrhart_polynomial(method="count"),
    "rows": lambda: gfb.cry(5).ehrhart_polynomial(method="count"),
    "moments": lambda: gfb.birkhoff(4).mean(gfb.birkhoff(4).variables.trace() ** 9),
    "weights": lambda: gfb.birkhoff(4).weight_polynomial(sympy.eye(4), 3),
    "powers": lambda: gfb.birkhoff(4).sum(gfb.birkhoff(4).variables[0, 0] ** 2),
    "waves": lambda: gfb.magic(4).ehrhart_series(),
    "denominators": lambda: gfb.magic(4).volume(),
    "barvinok": lambda: gfb.convex_hull(
        [(0, 0, 0), (97, 1, 0), (3, 89, 5), (7, 2, 83)]
    ).count_lattice_points(10**6),
    "hull": lambda: gfb.convex_hull(cloud(4, 9, 1)).ehrhart_series(),
    "redundant": lambda: gfb.magic(4).where(3 * gfb.magic(4).variables[0, 0] <= 4).ehrhart_series(),
    "pulling": lambda: gfb.magic(4).ehrhart_series(method="triangulation"),
    "boxes": lambda: gfb.convex_hull(cloud(3, 5, 40)).ehrhart_series(method="triangulation"),
    "points": lambda: gfb.convex_hull(cloud(6, 9, 20)).count_lattice_points(),
    "condition": lambda: gfb.count(CONDITION, MAGIC.variables),
    "auto-count": gfb.transportation([9, 12, 14, 15], [10, 11, 13, 16]).count_lattice_points,
    "auto-blocks": lambda: gfb.face(
        ["011100000", *["111100000"] * 3, "000001111", "000010111", *["000011111"] * 3]
    ).ehrhart_polynomial(),
}


def steps(monkeypatch, interrupt_at=None):
    """Make each unit a single step, count the steps, and perhaps press Ctrl-C at one."""
    taken, advance = Counter(), pools.advance

    def counted(job, unit, seconds):
        taken["steps"] += 1
        if taken["steps"] == interrupt_at:
            raise KeyboardInterrupt
        return advance(job, unit, 0.0)

    monkeypatch.setattr(pools, "advance", counted)
    # A kernel would finish these jobs in one step.
    for module in (cone_sum, wave_sum, periods):
        monkeypatch.setattr(module, "STEP_SECONDS", 1e-5 if module is periods else 1e-4)
    monkeypatch.setattr(pulling, "STEP_SECONDS", 1e-5)
    monkeypatch.setattr(wave_sum, "_COMPILED_STEP_SECONDS", 1e-5)
    monkeypatch.setattr(cone_sum, "_STEP_SECONDS_PER_POINT", 0)
    return taken


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


@pytest.fixture
def by_walks(by_cones, monkeypatch):
    monkeypatch.setattr(linear_counts, "by_triangulation", lambda *arguments: [])


@pytest.mark.parametrize("kind", sorted(JOBS.keys() - {"auto-count", "points"}))
@pytest.mark.usefixtures("by_walks")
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


@pytest.fixture(params=["as they are", "rows", "cones", "kernels"])
def retune(request, monkeypatch):
    """Return a function that makes one kind of work look far dearer."""
    dearer = {
        "rows": ["LEVEL_STATE", "LEVEL_PASS", "STRIP_STEP", "MULTISET_VISIT"],
        "cones": ["MODULAR_PRODUCT", "CONE_VECTOR_PRODUCT"],
        "kernels": ["RESIDUE_PATTERN", "KERNEL_LOAD"],
    }
    cost = LevelSum.cost

    def change():
        for name in dearer.get(request.param, ()):
            monkeypatch.setattr(costs, name, 300 * getattr(costs, name))
        if request.param == "rows":
            # This moves the split of the dilations, too.
            monkeypatch.setattr(LevelSum, "cost", lambda job, t: cost(job, t - 2))

    return change


def read(path):
    return json.loads(path.read_text())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "stored", sorted((DATA / "checkpoints").glob("*.json")), ids=lambda path: path.stem
)
def test_stored_files_go_on_with_their_work(stored, path, retune):
    """The files in data/checkpoints were written by releases. Never rewrite them."""
    kind = stored.stem.split("-", 1)[1]
    job = JOBS["rows" if kind in ("levels", "partitions", "tables") else kind]
    expected, before = job(), read(stored)["sums"]
    shutil.copy(stored, path)
    retune()
    with gfb.config(checkpoint=path, limit=None):
        assert job() == expected
    assert any(entry["pending"] for entry in before.values())
    assert not any(read(path)["sums"][key]["pending"] for key in before)
    assert read(path)["version"] == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["auto-count", "auto-blocks", "rows", "roots", "moments"])
def test_a_resumed_run_keeps_its_whole_plan(kind, path, retune, monkeypatch):
    expected = JOBS[kind]()
    with gfb.config(checkpoint=path, workers=1, limit=None):
        steps(monkeypatch, interrupt_at=1)
        with pytest.raises(KeyboardInterrupt):
            JOBS[kind]()
        plan = read(path)["plan"]
        retune()
        assert JOBS[kind]() == expected
    assert read(path)["plan"] == plan == list(read(path)["sums"])


@pytest.mark.parametrize("kind", ["todd", "pivots", "residues", "waves", "denominators"])
@pytest.mark.usefixtures("by_walks")
def test_a_resumed_run_goes_on_with_its_kernel(kind, path, monkeypatch):
    monkeypatch.setattr(costs, "KERNEL_LOAD", 0)
    monkeypatch.setattr(planner, "_NEGLIGIBLE_SECONDS", 0)
    forms = []
    with gfb.config(checkpoint=path, workers=1):
        steps(monkeypatch, interrupt_at=2)
        counted = pools.advance

        def noted(job, unit, seconds):
            forms.append(job.compiled)
            return counted(job, unit, seconds)

        monkeypatch.setattr(pools, "advance", noted)
        with pytest.raises(KeyboardInterrupt):
            JOBS[kind]()
        JOBS[kind]()
    assert forms[:3] == [True] * 3


def test_work_that_cannot_be_used_is_not_dropped_in_silence(path):
    record = checkpoint_format.parsed((DATA / "checkpoints" / "v1-todd.json").read_bytes())
    record.plan, record.tallies = ["unknown"], {"unknown": record.tallies.popitem()[1]}
    path.write_text(checkpoint_format.written(record))
    with pytest.warns(RuntimeWarning, match="starts afresh"), gfb.config(checkpoint=path):
        assert JOBS["todd"]() == poly(BIRKHOFF["ehrhart"]["5"])
    assert read(path)["sums"]["unknown"]["pending"]


def test_a_refused_job_leaves_no_file(path):
    with pytest.raises(gfb.TooLargeError), gfb.config(checkpoint=path):
        gfb.birkhoff(30).volume()
    assert not list(path.parent.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_killed_command_resumes(path, stop, status):
    # With half a second between its steps, the run cannot end before the signal.
    slow = """
import signal, sys, time
from gfbirkhoff._cli.main import main
from gfbirkhoff._runtime import jobs, pools
signal.signal(signal.SIGINT, signal.default_int_handler)
advance = pools.advance
jobs.advance = pools.advance = lambda job, unit, seconds: time.sleep(0.5) or advance(job, unit, 0.0)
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
        (lambda text: text.replace('"version": 2', '"version": 3'), "version 3"),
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
    with locks.locked(path.resolve()):
        with pytest.raises(gfb.CheckpointError, match="in use"), gfb.config(checkpoint=path):
            gfb.birkhoff(3).volume()
        assert "in use by another run" in python(code, path).stderr


@pytest.fixture
def failing_lock(monkeypatch):
    """Make the system refuse locks with this error number, and gather the lock files."""
    files = []

    def fail(number):
        def trylock(lock):
            files.append(lock.lockfile)
            raise OSError(number, os.strerror(number))

        monkeypatch.setattr("fasteners.InterProcessLock.trylock", trylock)
        return files

    return fail


def test_a_refused_lock_keeps_no_file_open(path, failing_lock):
    files = failing_lock(errno.EAGAIN)
    with pytest.raises(gfb.CheckpointError, match="in use"), gfb.config(checkpoint=path):
        gfb.birkhoff(3).volume()
    assert [file.closed for file in files] == [True]


def test_a_file_system_without_locks(path, failing_lock):
    failing_lock(errno.ENOLCK)
    with pytest.warns(RuntimeWarning, match="cannot lock"), gfb.config(checkpoint=path):
        assert gfb.birkhoff(4).volume("normalized") == 352
    assert read(path)["sums"]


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

    with gfb.config(checkpoint=path, workers=1):
        steps(monkeypatch, interrupt_at=4)
        with pytest.raises(KeyboardInterrupt):
            JOBS["roots"]()
        before = path.read_bytes()
        monkeypatch.setattr(os, "fsync", full)
        with pytest.warns(RuntimeWarning, match="No space left"):
            assert JOBS["roots"]() == poly(BIRKHOFF["ehrhart"]["6"])
    assert path.read_bytes() == before
    assert not path.with_name("run.json.tmp").exists()
