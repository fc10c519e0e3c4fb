"""Input files for LattE and Normaliz."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpz

from .._geometry.network import Network
from .._geometry.support import Support
from .._runtime.limits import MAX_FILE_BYTES, check_size


def latte(network: Network, support: Support) -> str:
    """Write b − A·x = 0 and x >= 0."""
    width, equations = _equations(network, support)
    rows = [_line([total, *(-entry for entry in row)]) for row, total in equations]
    linearity = _line([len(rows), *range(1, len(rows) + 1)])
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
    """Write the cone A·x = b·t, x >= 0, t >= 0, graded by t."""
    width, equations = _equations(network, support)
    rows = [_line([*row, -total]) for row, total in equations]
    grading = _line([0] * width + [1])
    return "\n".join(
        [
            f"amb_space {width + 1}",
            f"equations {len(rows)}",
            *rows,
            "grading",
            grading,
            "HilbertSeries",
            "",
        ]
    )


def _equations(network: Network, support: Support) -> tuple[int, list[tuple[list[int], int]]]:
    """Return the number of variables, and one equation for each node and each zero cell.

    The variables are all the coordinates, so that the other program's points match ours.
    """
    width = network.layout.size
    zeros = sorted(set(range(width)) - (set(network.allowed) if support.empty else support.free))
    check_size(
        "the size of the file in bytes",
        2 * width * (len(network.supply) + len(zeros)),
        MAX_FILE_BYTES,
    )
    rows = [[0] * width for _ in network.supply]
    for place in range(width):
        tail, head = network.arc(place)
        rows[tail][place], rows[head][place] = 1, -1
    units = [([int(place == zero) for place in range(width)], 0) for zero in zeros]
    return width, [*zip(rows, network.supply, strict=True), *units]


def _line(numbers: Iterable[int]) -> str:
    # FLINT writes integers of any length; Python stops at 4,300 digits.
    return " ".join(str(number if abs(number) < 2**64 else fmpz(number)) for number in numbers)
