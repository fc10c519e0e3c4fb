"""Runs each script of this folder on a tiny input, since they import the library's private modules.

Usage: python benchmarks/smoke.py

Some scripts write into docs/results/, so each runs in a copy of the folders that it uses.
"""

from __future__ import annotations

import importlib.util
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).parent
ARGUMENTS = {
    "agreement": ["2", "4", "2", "1"],
    "conditions": ["--check", "3"],
    "cones": ["--check", "3"],
    "costs": ["--tiny"],
    "estimates": ["B_8 with two zeros"],
    "everyday": ["--measure", "cyclic 8,4"],
    "families": ["cry", "8", "8"],
    "fuzz": ["readers", "1"],
    "growth": ["--tiny"],
    "jobs": ["refusing CRY_60"],
    "kills": ["--tiny"],
    "peak": ["--tiny"],
    "records": ["4"],
    "run": ["gfbirkhoff ehrhart 4"],
}
# The others import these.
LIBRARIES = {"coefficient_jobs", "machine", "peers", "smoke"}


def report_on(name: str) -> str:
    """Run one script, and say how long it took. Exit if it fails."""
    if name == "fuzz" and not importlib.util.find_spec("atheris"):
        return "fuzz.py: skipped, as atheris is not installed"
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("benchmarks", "docs", "examples", "tests"):
            shutil.copytree(HERE.parent / folder, Path(copy, folder))
        start, script = time.perf_counter(), Path(copy, "benchmarks", f"{name}.py")
        command = [sys.executable, script, *ARGUMENTS[name]]
        done = subprocess.run(command, capture_output=True, text=True, cwd=copy)
    if done.returncode:
        sys.exit(f"{name}.py failed:\n{done.stdout}{done.stderr}")
    return f"{name}.py: {time.perf_counter() - start:.0f} s"


def main() -> None:
    if forgotten := {path.stem for path in HERE.glob("*.py")} - ARGUMENTS.keys() - LIBRARIES:
        sys.exit(f"give these scripts a tiny input: {', '.join(sorted(forgotten))}")
    with ThreadPoolExecutor(max_workers=2) as pool:
        for report in pool.map(report_on, ARGUMENTS):
            print(report, flush=True)


if __name__ == "__main__":
    main()
