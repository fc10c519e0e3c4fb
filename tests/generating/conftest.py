import pytest

from gfbirkhoff._generating.values import choice
from tests.forcing import forced


@pytest.fixture(params=["lattice points", "their statistics", "terms"])
def each_way(request, monkeypatch):
    """Find each value of f in this way, wherever that applies."""
    monkeypatch.setattr(choice, "FEW_POINTS", -1)
    monkeypatch.setattr(choice, "_QUICK_SECONDS", 0)
    with forced(request.param, otherwise=["without terms"]):
        yield
