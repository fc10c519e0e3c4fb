"""Input files for LattE and Normaliz."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpz

from .._geometry.dense_rows import DenseForm, dense_rows
from .._geometry.support import Support
from .._geometry.system import Constraints


def latte(constraints: Constraints, support: Support) -> str:
    """Write b − A·x = 0, the inequalities as b − A·x >= 0, and which x are not negative."""
    width, (equations, bounds, unsigned) = constraints.layout.size, dense_rows(constraints, support)
    rows = [_line([total, *(-entry for entry in row)]) for row, total in equations + bounds]
    lists = {"linearity": range(len(equations)), "nonnegative": unsigned}
    ends = (
        f"{word} {_line([len(own), *(k + 1 for k in own)])}" for word, own in lists.items() if own
    )
    return "\n".join([f"{len(rows)} {width + 1}", *rows, *ends, ""])


def normaliz(constraints: Constraints, support: Support) -> str:
    """Write the cone over the polytope, with the constants times t, graded by t."""
    width = constraints.layout.size
    rows = _no_point(width) if support.empty else _cone(width, *dense_rows(constraints, support))
    # Without the last line, Normaliz divides the grading by the least t that has a lattice point.
    goal = ["grading", _line([0] * width + [1]), "HilbertSeries", "NoGradingDenom"]
    return "\n".join([f"amb_space {width + 1}", *rows, *goal, ""])


def _no_point(width: int) -> list[str]:
    """A cone always holds 0, and may hold more at t = 0. So ask for 1 = 0, and allow no ray."""
    ones, contradiction = _line([1] * (width + 1)), _line([0] * (width + 1) + [1])
    return ["equations 1", ones, "inhom_equations 1", contradiction, "nonnegative"]


def _cone(
    width: int, equations: list[DenseForm], bounds: list[DenseForm], unsigned: Sequence[int]
) -> list[str]:
    rows = [f"equations {len(equations)}", *(_line([*row, -total]) for row, total in equations)]
    if len(unsigned) < width:
        signs = set(unsigned)
        rows += ["signs", _line([*(int(k in signs) for k in range(width)), 1])]
    elif bounds:
        # Normaliz assumes these signs only where there is no inequality.
        rows.append("nonnegative")
    if bounds:
        rows.append(f"inequalities {len(bounds)}")
        rows += [_line([*(-entry for entry in row), total]) for row, total in bounds]
    return rows


def _line(numbers: Iterable[int]) -> str:
    # FLINT writes integers of any length; Python stops at 4,300 digits.
    return " ".join(str(number if abs(number) < 2**64 else fmpz(number)) for number in numbers)
