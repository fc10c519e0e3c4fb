"""Caps on memory, odd streams, old processors, and Windows."""

import errno
import io
import os
import sys

import numpy as np
import pytest
from llvmlite import binding

import gfbirkhoff as gfb
from gfbirkhoff._cli.main import main
from gfbirkhoff._engines.counting.unity import expansion
from gfbirkhoff._runtime import memory, processor
from tests.support import python

GIB = 2**30
V1 = "36 32 0:33 {} /sys/fs/cgroup/memory rw,relatime shared:9 - cgroup cgroup rw,memory"
V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid - cgroup2 cgroup2 rw"


@pytest.mark.parametrize(
    ("group", "mount", "files"),
    [
        (
            "5:cpu:/\n4:memory:/slurm/job_7/step_0\n0::/",
            V1.format("/"),
            {
                "memory/slurm/job_7/step_0/memory.limit_in_bytes": 9223372036854771712,
                "memory/slurm/job_7/memory.limit_in_bytes": 101 * GIB,
                "memory/slurm/job_7/memory.stat": f"rss 5\ntotal_rss {100 * GIB}",
                "memory/slurm/job_8/memory.limit_in_bytes": 1,
            },
        ),
        (
            "4:memory:/docker/abc",
            V1.format("/docker/abc"),
            {
                "memory/memory.limit_in_bytes": 101 * GIB,
                "memory/memory.stat": f"total_rss {100 * GIB}",
            },
        ),
        (
            "0::/slurm/job_7/task_0",
            V2,
            {
                "slurm/job_7/task_0/memory.max": "max",
                "slurm/job_7/memory.max": 101 * GIB,
                "slurm/job_7/memory.stat": f"anon {100 * GIB}\nfile {GIB}",
            },
        ),
    ],
    ids=["version 1, nested", "version 1, a container", "version 2, nested"],
)
def test_the_cap_of_a_control_group(tmp_path, group, mount, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": group, "proc/self/mountinfo": mount}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert memory.free_memory(tmp_path) == GIB


def test_the_memory_of_windows_is_measured(tmp_path, monkeypatch):
    import psutil

    machine = psutil.virtual_memory()._replace(total=640 * GIB)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: machine)
    monkeypatch.setattr(sys, "platform", "win32")
    assert 600 * GIB < memory.free_memory(tmp_path) < 640 * GIB


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_a_cap_on_the_address_space():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import gfbirkhoff as gfb
gfb.birkhoff(6).generating_function().to_symengine()
"""
    result = python(code, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert "TooLargeError" in result.stderr
    assert "GB of memory" in result.stderr


class Logger:
    def write(self, text):
        pass

    def flush(self):
        pass


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.mark.parametrize("progress", [None, True])
@pytest.mark.parametrize("stream", [None, Logger(), closed()], ids=["None", "a logger", "closed"])
def test_any_standard_error(stream, progress, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", stream)
    with gfb.config(progress=progress):
        assert gfb.birkhoff(4).volume("normalized") == 352
    assert (main(["volume", "0"]), capsys.readouterr().out) == (2, "")


@pytest.mark.parametrize(("number", "status"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_a_pipe_that_closes_as_on_windows(number, status, tmp_path, monkeypatch):
    class Failing(io.FileIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    with Failing(tmp_path / "output", "w") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert main(["points", "3"]) == status


def test_tables_do_not_depend_on_numpys_default_integer(monkeypatch):
    class Narrow:
        """NumPy 1 on Windows."""

        def __getattr__(self, name):
            def narrowed(*arguments, **options):
                result = getattr(np, name)(*arguments, **options)
                is_default = len(arguments) == 1 and not options and abs(result).max() < 2**31
                return result.astype(np.int32) if is_default else result

            return narrowed if name in ("array", "arange") else getattr(np, name)

    build = expansion.expansion_tables.__wrapped__
    expected = build(14, (3, 2, 2))
    monkeypatch.setattr(expansion, "np", Narrow())
    for table, wide in zip(build(14, (3, 2, 2)), expected, strict=True):
        assert table.dtype == wide.dtype
        assert np.array_equal(table, wide)


@pytest.mark.parametrize(
    ("missing", "name", "n"), [(["X86_V3"], "", 11), (["FMA3"], "", 11), ([], "generic", 12)]
)
def test_estimates_know_a_processor_without_fma(missing, name, n, monkeypatch):
    monkeypatch.setattr(processor.platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(np, "show_config", lambda mode: {"SIMD Extensions": {"not found": missing}})
    monkeypatch.setattr(binding, "get_host_cpu_features", dict)
    monkeypatch.setattr(processor, "_has_fma", processor._has_fma.__wrapped__)
    monkeypatch.setenv("NUMBA_CPU_NAME", name)
    with pytest.raises(gfb.TooLargeError, match="minutes"), gfb.config(limit=600):
        gfb.birkhoff(n).volume()


def test_a_feature_that_only_numpy_ignores_is_still_there(monkeypatch):
    report = {"SIMD Extensions": {"not found": ["X86_V3"]}}
    monkeypatch.setattr(np, "show_config", lambda mode: report)
    monkeypatch.setattr(binding, "get_host_cpu_features", lambda: {"fma": True})
    assert processor._has_fma.__wrapped__()


def test_a_bar_that_tqdm_is_told_to_hide(tmp_path):
    code = """
import sys, gfbirkhoff as gfb
face = gfb.face(["110000", "011000", "101000", "000111", "000111", "000111"])
with gfb.config(progress=True, checkpoint=sys.argv[1]):
    print(face.ehrhart_polynomial(method="cones")(1))
"""
    done = python(code, tmp_path / "run.json", env=os.environ | {"TQDM_DISABLE": "1"})
    assert (done.stdout, done.stderr) == ("12\n", "")
