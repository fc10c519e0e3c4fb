"""What a file says of a polyhedron, in any format, and the numbers that it is written with."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz

from ..._geometry.form import Form
from ..._runtime.messages import shown

NUMBER = re.compile(r"([+-]?)(?:(\d+)(?:/(\d+))?|(\d*)\.(\d*))(?:[eE]([+-]?\d{1,3}))?", re.ASCII)
# A decimal with so many digits has probably been rounded.
_ROUNDED_DIGITS = 6


class Described(NamedTuple):
    """The part of a generated set on which some constraints hold."""

    width: int
    equations: Sequence[Form] = ()
    inequalities: Sequence[Form] = ()
    # With None, the generated set is the whole space.
    points: list[list[Fraction]] | None = None
    rays: Sequence[list[Fraction]] = ()
    lines: Sequence[list[Fraction]] = ()
    grading: tuple[int, ...] | None = None

    @property
    def has_height(self) -> bool:
        """Whether the grading is the last of several coordinates."""
        return self.width > 1 and self.grading == (*[0] * (self.width - 1), 1)


def exact_number(text: str) -> Fraction:
    match = NUMBER.fullmatch(text)
    if not match or not any(match.group(2, 4, 5)):
        raise ValueError(f"{shown(text)} is no integer, fraction or decimal number")
    sign, whole, below, before, after, exponent = match.groups("")
    if below and not below.strip("0"):
        raise ValueError(f"{shown(text)} divides by 0")
    # FLINT reads integers of any length; Python stops at 4,300 digits.
    number = Fraction(int(fmpz(whole or before + after)), int(fmpz(below or "1")))
    number *= Fraction(10) ** (int(exponent or 0) - len(after))
    is_cut = number.denominator > 1 or int(exponent or 0) > len(after)
    if not whole and is_cut and len((before + after).strip("0")) >= _ROUNDED_DIGITS:
        raise ValueError(f"{shown(text)} may have been rounded. Write it as a fraction, or in full")
    return -number if sign == "-" else number
