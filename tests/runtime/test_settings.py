import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import gfbirkhoff as gfb
from gfbirkhoff._runtime import settings
from gfbirkhoff._runtime.settings import current


@pytest.fixture(autouse=True)
def own_settings(monkeypatch):
    monkeypatch.setattr(settings, "_OF_PROGRAM", {})


def test_config_nests_and_restores():
    with gfb.config(workers=3, limit=None):
        with gfb.config(limit=5):
            assert (current().workers, current().limit) == (3, 5)
        assert current().limit is None
    assert (current().workers, current().limit) == (None, 3600)


def test_config_decorates():
    @gfb.config(limit=7)
    def limits(depth):
        return [current().limit, *(limits(depth - 1) if depth else [])]

    assert (limits(1), current().limit) == ([7, 7], 3600)


def test_set_config_lasts_and_reaches_every_thread():
    seen = []
    with gfb.config(limit=5, workers=3):
        gfb.set_config(limit=None, progress=False)
        assert (current().limit, current().workers) == (None, 3)
    thread = threading.Thread(target=lambda: seen.append(current()))
    thread.start()
    thread.join()
    assert seen == [current()] == [settings.Settings(limit=None, progress=False)]
    with gfb.config(limit=2):
        assert current().limit == 2


def test_the_advice_in_a_refusal_works():
    gfb.set_config(limit=1e-9)
    with pytest.raises(gfb.TooLargeError, match=r"use gfb\.set_config\(limit=None\)$"):
        gfb.birkhoff(4).volume()
    gfb.set_config(limit=None)
    assert gfb.birkhoff(4).volume("normalized") == 352


def test_only_an_unused_config_warns():
    with pytest.warns(UserWarning, match="set_config") as caught:
        gfb.config(limit=None)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scope = gfb.config(limit=None)
        assert "does nothing" in repr(scope)
        with scope:
            gfb.config(workers=1)(print)
        del scope
    assert not caught


@pytest.mark.parametrize("call", [gfb.config, gfb.set_config])
@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"workers": 0}, ValueError),
        ({"workers": 1.5}, TypeError),
        ({"limit": -1, "workers": 2}, ValueError),
        ({"limit": "1"}, TypeError),
        ({"executor": ThreadPoolExecutor}, TypeError),
        ({"progress": "yes"}, TypeError),
        ({"checkpoint": 3}, TypeError),
    ],
)
def test_bad_options_change_nothing(call, options, error):
    with pytest.raises(error, match=next(iter(options))):
        call(**options)
    assert current() == settings.Settings()
