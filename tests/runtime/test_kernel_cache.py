"""Each test compiles a tiny kernel in new processes, with a cache folder of its own."""

import os
import shutil
import sys

import pytest

from tests.support import ROOT, python

KERNEL = """
from ._engines.modular.primes import LANES
from ._runtime.compiler import kernel

@kernel("i8(i8)")
def scaled(x):
    return LANES * x
"""
CALL = "from gfbirkhoff.tiny import scaled; print(scaled(2), len(scaled.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    shutil.copytree(
        ROOT / "gfbirkhoff", tmp_path / "gfbirkhoff", ignore=shutil.ignore_patterns("*.nb[ic]")
    )
    (tmp_path / "gfbirkhoff" / "tiny.py").write_text(KERNEL)

    def run(code=CALL, **variables):
        variables |= {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        result = python(code, cwd=tmp_path, env=os.environ | variables)
        assert not result.stderr
        return result.stdout.split()

    return run


def entries(folder, suffix):
    return sorted(folder.glob(f"cache/*/*.{suffix}"))


def test_processors_share_no_file(run, tmp_path):
    assert [run(), run(NUMBA_CPU_NAME="generic")] == [["16", "0"]] * 2
    assert len(entries(tmp_path, "nbi")) == len(entries(tmp_path, "1.nbc")) == 2


def test_a_damaged_entry_is_replaced(run, tmp_path):
    run()
    (code,) = entries(tmp_path, "nbc")
    # These bytes are machine code, whose loss the pickle around it would not notice.
    code.write_bytes(code.read_bytes()[:200] + bytes(200) + code.read_bytes()[400:])
    assert [run(), run()] == [["16", "0"], ["16", "1"]]


def test_only_a_change_in_what_it_imports_compiles_a_kernel_anew(run, tmp_path):
    run()
    other = tmp_path / "gfbirkhoff" / "_engines" / "cones" / "todd_sum.py"
    other.write_text(other.read_text("utf-8") + "# A change.\n", "utf-8")
    assert run() == ["16", "1"]
    primes = tmp_path / "gfbirkhoff" / "_engines" / "modular" / "primes.py"
    primes.write_text(primes.read_text("utf-8").replace("LANES = 8", "LANES = 16"), "utf-8")
    assert run() == ["32", "0"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_in_a_call_from_llvm_is_not_lost(run):
    code = """
import signal, sys
import gfbirkhoff._runtime.compiler

def press(frame, event, argument):
    if frame.f_code.co_name == "_raw_object_cache_notify":
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.setprofile(press)
try:
    from gfbirkhoff import tiny
except KeyboardInterrupt:
    print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
from gfbirkhoff import tiny
print(tiny.scaled(2))
"""
    assert run(code) == ["True", "16"]


def test_kernels_compile_although_the_jit_is_disabled(run):
    code = """
import gfbirkhoff._engines.cones.moment_sum_kernel, gfbirkhoff as gfb, numba
P = gfb.birkhoff(4)
print(P.mean(P.variables[0, 0]), numba.config.DISABLE_JIT)
"""
    assert run(code, NUMBA_DISABLE_JIT="1") == ["1/4", "1"]


def test_kernels_compile_when_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from gfbirkhoff._runtime.compiler import kernel

    def twice(x):
        return 2 * x

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    compiled = kernel("i8(i8)")(twice)
    assert (compiled(21), compiled.stats.cache_path) == (42, None)
