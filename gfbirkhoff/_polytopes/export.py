"""Input files for LattE and Normaliz."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpz

from .._geometry.network import Network
from .._geometry.support import Support
from .._runtime.limits import MAX_FILE_BYTES, check_size

Row = tuple[list[int], int]


def latte(network: Network, support: Support) -> str:
    """Write b − A·x = 0, x >= 0, and the bounds as b − A·x >= 0."""
    width, (equations, bounds) = network.layout.size, _constraints(network, support)
    rows = [_line([total, *(-entry for entry in row)]) for row, total in equations + bounds]
    linearity = _line([len(equations), *range(1, len(equations) + 1)])
    nonnegative = _line([width, *range(1, width + 1)])
    return "\n".join(
        [
            f"{len(rows)} {width + 1}",
            *rows,
            f"linearity {linearity}",
            f"nonnegative {nonnegative}",
            "",
        ]
    )


def normaliz(network: Network, support: Support) -> str:
    """Write the cone A·x = b·t, x >= 0, t >= 0, within the bounds times t, graded by t."""
    width, (equations, bounds) = network.layout.size, _constraints(network, support)
    rows = [_line([*row, -total]) for row, total in equations]
    if bounds:
        # Normaliz assumes these signs only where there is no inequality.
        rows += ["nonnegative", f"inequalities {len(bounds)}"]
        rows += [_line([*(-entry for entry in row), total]) for row, total in bounds]
    grading = _line([0] * width + [1])
    return "\n".join(
        [
            f"amb_space {width + 1}",
            f"equations {len(equations)}",
            *rows,
            "grading",
            grading,
            "HilbertSeries",
            "",
        ]
    )


def _constraints(network: Network, support: Support) -> tuple[list[Row], list[Row]]:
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
