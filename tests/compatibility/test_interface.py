"""What each release offered keeps working. The files in data/interface are never rewritten."""

import json

import pytest
import sympy

from tests import interface
from tests.support import DATA

RELEASES = [
    pytest.param(json.loads(path.read_text()), id=path.stem)
    for path in sorted((DATA / "interface").glob("*.json"))
]


def accepts_the_same_calls(before, now):
    if before is None or now is None or not all(isinstance(entry, list) for entry in before):
        return before == now
    positional = [entry for entry in before if entry[1] != "KEYWORD_ONLY"]
    kept = {name: (kind, default) for name, kind, default in now}
    return (
        [entry[0] for entry in now[: len(positional)]] == [entry[0] for entry in positional]
        and all(
            kept.get(name, ("gone",))[0] in (kind, "POSITIONAL_OR_KEYWORD")
            and default in (None, kept[name][1])
            for name, kind, default in before
        )
        and all(
            default is not None or kind.startswith("VAR_")
            for name, kind, default in now
            if name not in [entry[0] for entry in before]
        )
    )


@pytest.mark.parametrize(
    ("now", "accepted"),
    [
        (lambda first, second=1, third=2, *, fourth=0: 0, True),
        (lambda first=0, second=1: 0, True),
        (lambda first, second=1, *more, **hints: 0, True),
        (lambda first, second=2: 0, False),
        (lambda first, *, second=1: 0, False),
        (lambda first, other=1: 0, False),
        (lambda first, second=1, *, required: 0, False),
    ],
)
def test_the_comparison_notices_a_break(now, accepted):
    before = interface.parameters(lambda first, second=1: 0)
    assert accepts_the_same_calls(before, interface.parameters(now)) == accepted


@pytest.mark.parametrize("release", RELEASES)
def test_names_and_parameters(release):
    now = interface.names()
    assert [
        name
        for name, before in release["names"].items()
        if name not in now or not accepts_the_same_calls(before, now[name])
    ] == []


@pytest.mark.parametrize("release", RELEASES)
def test_flags(release):
    now = interface.flags()
    for command, flags in release["flags"].items():
        for flag, (is_switch, default, choices) in flags.items():
            assert now[command][flag][:2] == [is_switch, default], (command, flag)
            assert set(choices) <= set(now[command][flag][2]), (command, flag)


@pytest.mark.parametrize("release", RELEASES)
def test_json_fields(release):
    for line, before in release["json"].items():
        now = interface.printed(line)
        for field, value in before.items():
            # SymEngine's order of the factors differs between its versions.
            read = sympy.sympify if field == "expression" else lambda value: value
            assert read(now[field]) == read(value), (line, field)
