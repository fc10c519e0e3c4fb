import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from gfbirkhoff._cones import cone_sum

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


@pytest.fixture(params=["plain", "compiled"])
def each_form(request, monkeypatch):
    """Run the cone sums in plain Python, and then in the kernels, whatever they cost."""
    monkeypatch.setattr(cone_sum, "cheapest", lambda plans: plans[request.param == "compiled"])
