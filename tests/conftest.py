import os

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from gfbirkhoff._engines.methods import distributions, integrals, lattice_sums
from tests.forcing import HAS_RUN, forced
from tests.support import ROOT, python

matplotlib.use("Agg")

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=600)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _share_the_compiling():
    """Each worker fills its share of the kernels' cache, so that none compiles them all."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
    if workers := int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 0)):
        paths = sorted((ROOT / "gfbirkhoff").rglob("*_kernel.py"), key=lambda path: path.name)
        names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths]
        python("\n".join(f"import {name}" for name in names[worker::workers]), cwd=ROOT)


@pytest.fixture(autouse=True)
def _what_is_forced_runs():
    HAS_RUN.clear()
    yield
    assert [name for name, has_run in HAS_RUN.items() if not has_run] == []


@pytest.fixture
def by_cones(monkeypatch):
    """Take integrals, sums and weights from the cone terms, though counting may cost less."""
    monkeypatch.setattr(integrals, "counted_integrals", lambda *arguments: [])
    monkeypatch.setattr(lattice_sums, "counted_sums", lambda *arguments: [])
    monkeypatch.setattr(distributions, "weighted_plans", lambda *arguments: [])


@pytest.fixture(params=["in Python", "compiled"])
def each_form(request, by_cones):
    """Run the cone sums in plain Python, and then in the kernels, whatever they cost."""
    with forced(request.param):
        yield
