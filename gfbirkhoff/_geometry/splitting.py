"""Finds a polytope's support: its constant point, and its blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from .form import Form
from .linear.block import LinearBlock, block_of, block_of_hull
from .linear.incidence import network_of
from .linear.pieces import Piece, pieces_of, stated_constants
from .linear.tableau import Unbounded, check_tableau_size
from .network import Network
from .network_support import network_support
from .support import EMPTY, Factor, Support
from .system import Constraints, LinearSystem, as_system


def support_of(constraints: Constraints, *, is_bounded: bool = True) -> Support:
    """Raise `Unbounded` for a system that holds a line, or a ray although it `is_bounded`."""
    if isinstance(constraints, Network):
        return network_support(constraints)
    return _with_constants(constraints, stated_constants(constraints), is_bounded)


def _with_constants(
    system: LinearSystem, constants: Mapping[int, int], is_bounded: bool
) -> Support:
    """Return the support of a system in which these coordinates can have no other values."""
    pieces = pieces_of(system, constants)
    if pieces is None:
        return EMPTY
    parts, directions = [Support(False, dict(constants), ())], []
    for piece in pieces:
        try:
            part = _of_piece(piece.system, is_bounded)
        except Unbounded as error:
            # The whole is still a polytope, if a later piece is empty.
            directions.append({piece.coordinates[k]: x for k, x in error.direction.items()})
            continue
        if part.empty:
            return EMPTY
        parts.append(_placed(part, piece))
    if directions:
        raise Unbounded(directions[0])
    return _joined(parts)


def _of_piece(system: LinearSystem, is_bounded: bool) -> Support:
    width = system.layout.size
    if recognised := network_of(system):
        network, lower = recognised
        flows = network_support(network)
        return flows if flows.empty else _joined([flows, Support(False, lower, ())])
    if len(system.vertices) > 1:
        return Support(False, {}, (Factor(block_of_hull(system), 1, tuple(range(width))),))
    check_tableau_size(width, len(system.equations) + len(system.inequalities))
    block = block_of(width, system.equations, system.inequalities, is_bounded=is_bounded)
    if block is None:
        return EMPTY
    if constants := _integer_constants(block):
        return _with_constants(system, constants, is_bounded)
    if len(block.equations) > len(system.equations):
        # Without the inequalities that proved to be equations, it may split, or be a network.
        simpler = LinearSystem.of(system.layout, block.equations, block.inequalities)
        return support_of(simpler, is_bounded=is_bounded)
    return Support(False, {}, (Factor(block, 1, tuple(range(width))),))


def _integer_constants(block: LinearBlock) -> dict[int, int]:
    denominator = block.tableau.denominator
    return {
        k: value // denominator
        for k, (value, *rates) in enumerate(block.coordinate_rows)
        if not (any(rates) or value % denominator)
    }


def _placed(support: Support, piece: Piece) -> Support:
    """Give a piece's support the whole's coordinates. Those past the piece's own are slacks."""
    own = piece.coordinates
    fixed = {own[k]: value for k, value in support.fixed.items() if k < len(own)}
    factors = (
        replace(factor, coordinates=tuple(own[k] for k in factor.coordinates if k < len(own)))
        for factor in support.factors
    )
    return Support(False, fixed, tuple(factors))


def _joined(parts: Iterable[Support]) -> Support:
    """Return the sum of the constant points, with all the factors."""
    fixed, factors = Counter[int](), list[Factor]()
    for part in parts:
        fixed.update(part.fixed)
        factors += part.factors
    return Support(False, {k: value for k, value in fixed.items() if value}, tuple(factors))


def as_one_block(factors: Sequence[Factor]) -> tuple[LinearBlock, list[int]]:
    """Return the product of the factors, and the coordinate of each of its entries, or −1."""
    if len(factors) == 1 and isinstance(factors[0].block, LinearBlock):
        return factors[0].block, list(factors[0].coordinates)
    equations, inequalities, coordinates = list[Form](), list[Form](), list[int]()
    for factor in factors:
        own = factor.block
        system = as_system(own.constraints).less(factor.scale, {})
        numbers = range(len(coordinates), len(coordinates) + own.width)
        equations += (form.renumbered(numbers) for form in system.equations)
        inequalities += (form.renumbered(numbers) for form in system.inequalities)
        coordinates += [*factor.coordinates, *[-1] * (own.width - len(factor.coordinates))]
    block = block_of(len(coordinates), equations, inequalities)
    assert block is not None
    return block, coordinates
