"""Input files for LattE and Normaliz."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpz

from .._geometry.form import Form, lower_bound
from .._geometry.network import Network
from .._geometry.support import Support
from .._geometry.system import Constraints
from .._runtime.limits import MAX_FILE_BYTES, check_size

Row = tuple[list[int], int]


def latte(constraints: Constraints, support: Support) -> str:
    """Write b − A·x = 0, the inequalities as b − A·x >= 0, and which x are not negative."""
    width, (equations, bounds, unsigned) = constraints.layout.size, _rows(constraints, support)
    rows = [_line([total, *(-entry for entry in row)]) for row, total in equations + bounds]
    lists = {"linearity": range(len(equations)), "nonnegative": unsigned}
    ends = (
        f"{word} {_line([len(own), *(k + 1 for k in own)])}" for word, own in lists.items() if own
    )
    return "\n".join([f"{len(rows)} {width + 1}", *rows, *ends, ""])


def normaliz(constraints: Constraints, support: Support) -> str:
    """Write the cone over the polytope, with the constants times t, graded by t."""
    width = constraints.layout.size
    rows = _no_point(width) if support.empty else _cone(width, *_rows(constraints, support))
    # Without the last line, Normaliz divides the grading by the least t that has a lattice point.
    goal = ["grading", _line([0] * width + [1]), "HilbertSeries", "NoGradingDenom"]
    return "\n".join([f"amb_space {width + 1}", *rows, *goal, ""])


def _no_point(width: int) -> list[str]:
    """A cone always holds 0, and may hold more at t = 0. So ask for 1 = 0, and allow no ray."""
    ones, contradiction = _line([1] * (width + 1)), _line([0] * (width + 1) + [1])
    return ["equations 1", ones, "inhom_equations 1", contradiction, "nonnegative"]


def _cone(
    width: int, equations: list[Row], bounds: list[Row], unsigned: Sequence[int]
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


def _rows(constraints: Constraints, support: Support) -> tuple[list[Row], list[Row], Sequence[int]]:
    """Return each A·x = b, each A·x <= b, and the coordinates that are simply not negative."""
    width = constraints.layout.size
    if isinstance(constraints, Network):
        return *_of_network(constraints, support), range(width)
    signs = {lower_bound(k): k for k in range(width)}
    others = [form for form in constraints.inequalities if form not in signs]
    lines = len(constraints.equations) + len(others)
    check_size("the size of the file in bytes", 2 * width * lines, MAX_FILE_BYTES)

    def row(form: Form) -> Row:
        weights = dict(form.entries)
        return [-weights.get(k, 0) for k in range(width)], form.constant

    unsigned = [signs[form] for form in constraints.inequalities if form in signs]
    return [row(form.negated()) for form in constraints.equations], list(map(row, others)), unsigned


def _of_network(network: Network, support: Support) -> tuple[list[Row], list[Row]]:
    """Return A·x = b for each node and each zero cell, and A·x <= b for each bound.

    The variables are all the coordinates, so that the other program's points match ours.
    """
    width = network.layout.size
    zeros = sorted(set(range(width)) - (set(network.allowed) if support.empty else support.free))
    lines = len(network.supply) + len(zeros) + len(network.lower) + len(network.upper)
    check_size("the size of the file in bytes", 2 * width * lines, MAX_FILE_BYTES)
    rows = [[0] * width for _ in network.supply]
    for coordinate, (tail, head) in enumerate(network.arcs(range(width))):
        rows[tail][coordinate] += 1
        rows[head][coordinate] -= 1

    def unit(coordinate: int, sign: int, bound: int) -> Row:
        return [sign * (k == coordinate) for k in range(width)], sign * bound

    return (
        [*zip(rows, network.supply, strict=True), *(unit(zero, 1, 0) for zero in zeros)],
        [unit(k, -1, least) for k, least in network.lower]
        + [unit(k, 1, most) for k, most in network.upper],
    )


def _line(numbers: Iterable[int]) -> str:
    # FLINT writes integers of any length; Python stops at 4,300 digits.
    return " ".join(str(number if abs(number) < 2**64 else fmpz(number)) for number in numbers)
