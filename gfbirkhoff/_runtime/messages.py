"""Errors and warnings that name options, so that each front end can spell them its own way."""

from __future__ import annotations

import sys
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from itertools import takewhile
from typing import Any

_LIBRARIES = "gfbirkhoff", "sympy", "symengine"


@dataclass(frozen=True)
class Option:
    """An argument with the value to give it, or with ``...`` where the user must choose one."""

    name: str
    value: Any = ...

    def __str__(self) -> str:
        return f"{self.name}={'...' if self.value is ... else repr(self.value)}"


class Setting(Option):
    """An option of `config`."""

    def __str__(self) -> str:
        return f"gfb.set_config({super().__str__()})"


class Call(Option):
    """What to call in Python, with the name of the task that does the same elsewhere."""

    def __str__(self) -> str:
        return self.name


class Message(str):
    """Reads as Python spells the options, and keeps its parts for other front ends."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> Message:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(
            inner
            for part in parts
            for inner in (part.parts if isinstance(part, Message) else [part])
        )
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickled error must name nothing private.
        return str, (str(self),)

    def worded(self, spell: Callable[[Option], str]) -> str:
        return "".join(spell(part) if isinstance(part, Option) else part for part in self.parts)


def shown(value: Any) -> str:
    """Return a short text for any value, even an integer too long for `str`."""
    if isinstance(value, int) and value.bit_length() > 1000:
        return f"{Decimal(value):.6e}"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 320 else text[:300] + "..."


def warn(*parts: str | Option, category: type[UserWarning] = UserWarning) -> None:
    """Warn at the user's own line.

    Python shows a warning once for each line. So a line of SymPy's would not do, as all callers
    share it.
    """
    names = (
        frame.f_globals.get("__package__") or ""
        for frame, _ in traceback.walk_stack(sys._getframe())
    )
    inside = sum(1 for _ in takewhile(lambda name: name.startswith(_LIBRARIES), names))
    warnings.warn(category(Message(*parts)), stacklevel=inside + 1)


def message_of(error: Exception) -> Message:
    own = error.args[0] if len(error.args) == 1 else None
    return own if isinstance(own, Message) else Message(str(error))
