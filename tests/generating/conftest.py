import pytest

from gfbirkhoff._generating.values import choice
from tests.support import choosing


@pytest.fixture(params=["lattice points", "their statistics", "terms"])
def each_way(request, monkeypatch):
    """Find each value of f in this way, wherever that applies."""
    monkeypatch.setattr(choice, "cheapest", choosing(request.param, "without terms"))
    monkeypatch.setattr(choice, "FEW_POINTS", -1)
    monkeypatch.setattr(choice, "_QUICK_SECONDS", 0)
