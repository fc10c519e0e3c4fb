"""The constraints of a polytope as the full rows of a matrix, for the files of other programs."""

from __future__ import annotations

from collections.abc import Sequence

from .._runtime.limits import MAX_FILE_BYTES, check_size
from .form import Form, lower_bound
from .network import Network
from .support import Support
from .system import Constraints

DenseForm = tuple[list[int], int]


def dense_rows(
    constraints: Constraints, support: Support
) -> tuple[list[DenseForm], list[DenseForm], Sequence[int]]:
    """Return each A·x = b, each A·x <= b, and the coordinates that are simply not negative."""
    width = constraints.layout.size
    if isinstance(constraints, Network):
        return *_of_network(constraints, support), range(width)
    signs = {lower_bound(k): k for k in range(width)}
    others = [form for form in constraints.inequalities if form not in signs]
    lines = len(constraints.equations) + len(others)
    check_size("the size of the file in bytes", 2 * width * lines, MAX_FILE_BYTES)

    def row(form: Form) -> DenseForm:
        weights = dict(form.entries)
        return [-weights.get(k, 0) for k in range(width)], form.constant

    unsigned = [signs[form] for form in constraints.inequalities if form in signs]
    return [row(form.negated()) for form in constraints.equations], list(map(row, others)), unsigned


def _of_network(network: Network, support: Support) -> tuple[list[DenseForm], list[DenseForm]]:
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

    def unit(coordinate: int, sign: int, bound: int) -> DenseForm:
        return [sign * (k == coordinate) for k in range(width)], sign * bound

    return (
        [*zip(rows, network.supply, strict=True), *(unit(zero, 1, 0) for zero in zeros)],
        [unit(k, -1, least) for k, least in network.lower]
        + [unit(k, 1, most) for k, most in network.upper],
    )
