import logging
from dataclasses import replace

import pytest

import gfbirkhoff as gfb
from gfbirkhoff._cli.main import main
from gfbirkhoff._engines.counting.rows import level_sum
from gfbirkhoff._runtime.planner import Candidate, cheapest, seconds_to_beat
from gfbirkhoff._runtime.plans import Plan, execute, ready, together
from gfbirkhoff._runtime.trials import Inapplicable, tried


def candidate(name, seconds, effort, asked, memory=0.0):
    def estimate():
        asked[name] = seconds_to_beat()
        return Plan(lambda runner: name, seconds, name, memory)

    return Candidate(name, estimate, effort)


def test_cheap_estimates_come_first_and_costly_ones_only_if_they_may_pay():
    asked = {}
    figures = [("costly", 0.1, 5), ("second", 2, 1), ("first", 8, 0.1), ("third", 3, 1.5)]
    chosen = cheapest("a job", [candidate(*each, asked) for each in figures])
    assert chosen.size == "second"
    assert [*asked.items()] == [("first", float("inf")), ("second", 8), ("third", 2)]


def test_a_plan_that_does_not_fit_spares_no_estimate():
    asked = {}
    candidates = [candidate("huge", 1, 0, asked, memory=1e18), candidate("slow", 100, 5, asked)]
    assert (cheapest("a job", candidates).size, asked["slow"]) == ("slow", float("inf"))


def test_a_choice_within_an_estimate_knows_the_time_to_beat():
    asked = {}
    inner = [candidate("a", 50, 0, asked), candidate("b", 40, 3, asked)]
    outer = [candidate("quick", 2, 0, asked), Candidate("inner", lambda: cheapest("a", inner), 1)]
    assert cheapest("a job", outer).size == "quick"
    assert (asked["a"], "b" in asked, seconds_to_beat()) == (2, False, float("inf"))


def test_a_table_that_the_cones_count_at_once_gets_no_estimate_by_rows(monkeypatch):
    table = gfb.transportation([100, 200, 300, 400, 500], [150, 250, 350, 450, 300])
    count = table.count_lattice_points()  # This loads the kernel.
    monkeypatch.setattr(level_sum.LevelSum, "cost", lambda *_: pytest.fail("it was estimated"))
    assert table.count_lattice_points() == count


def test_the_log_names_the_candidates_and_the_choice(caplog):
    with caplog.at_level(logging.INFO, logger="gfbirkhoff"):
        gfb.cry(6).ehrhart_polynomial()
    first, *lines = caplog.messages
    assert first == "planning Ehrhart coefficients"
    assert any("interpolation by partitions: walks on partitions" in line for line in lines)
    assert any(line.startswith("  cones: ") for line in lines)
    assert lines[-1].startswith("  chose ")


def test_the_command_shows_the_log_only_if_asked(capsys):
    for flags in (["--verbose"], []):
        assert main(["count", "3", *flags]) == 0
        output = capsys.readouterr()
        assert (output.out, "chose" in output.err) == ("6\n", bool(flags))
    assert logging.getLogger("gfbirkhoff").handlers == []


def test_a_plan_past_the_limit_gives_all_its_parts_each_time():
    with gfb.config(limit=1):
        whole = together(replace(ready(k), seconds=2) for k in range(3))
    assert [execute(replace(whole, seconds=0), "a job") for _ in range(2)] == [[0, 1, 2]] * 2


def test_a_trial_ends_at_a_refusal_and_only_there():
    def refused():
        return execute(replace(ready(1), seconds=2), "a job")

    assert (tried(refused, 1), tried(refused, 3)) == (None, 1)
    with gfb.config(limit=1), pytest.raises(gfb.TooLargeError, match="past the limit") as refusal:
        refused()
    assert not isinstance(refusal.value, Inapplicable)
