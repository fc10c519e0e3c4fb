"""Splits a linear system into constant coordinates, and pieces that share no coordinate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ..cone import weight_of
from ..form import Form
from ..network import Layout
from ..system import LinearSystem


@dataclass(frozen=True)
class Piece:
    """A system whose k-th coordinate is `coordinates`[k] of the whole."""

    system: LinearSystem
    coordinates: tuple[int, ...]


def stated_constants(system: LinearSystem) -> dict[int, int]:
    """Return the coordinates that an equation of their own, or each vertex, sets to an integer."""
    if system.vertices:
        columns = enumerate(map(set, zip(*system.vertices, strict=True)))
        return {k: int(x) for k, own in columns if len(own) == 1 for x in own if x.denominator == 1}
    alone = (
        (*form.entries[0], form.constant) for form in system.equations if len(form.entries) == 1
    )
    return {k: -constant for k, weight, constant in alone if weight == 1}


def pieces_of(system: LinearSystem, constants: Mapping[int, int]) -> list[Piece] | None:
    """Return the connected pieces that remain with these values, or None if a constraint fails."""

    def substituted(forms: tuple[Form, ...]) -> Iterator[Form]:
        for entries, constant in forms:
            rest = tuple(pair for pair in entries if pair[0] not in constants)
            yield Form(rest, constant + weight_of(entries, constants))

    vertices = system.vertices
    if constants:
        equations, inequalities = substituted(system.equations), substituted(system.inequalities)
        system = LinearSystem.of(system.layout, equations, inequalities)
    if not all(form.entries for form in (*system.equations, *system.inequalities)):
        return None
    groups = _connected(system, [k for k in range(system.layout.size) if k not in constants])
    owner = {k: number for number, group in enumerate(groups) for k in group}
    within = {k: number for group in groups for number, k in enumerate(group)}
    if len(within) == system.layout.size and len(groups) == 1:
        return [Piece(replace(system, layout=Layout((len(within),)), title=""), tuple(within))]
    sides: list[dict[int, list[Form]]] = [defaultdict(list), defaultdict(list)]
    for side, forms in zip(sides, (system.equations, system.inequalities), strict=True):
        for form in forms:
            side[owner[form.entries[0][0]]].append(form.renumbered(within))

    def piece(number: int, group: list[int]) -> Piece:
        equations, inequalities = (tuple(side[number]) for side in sides)
        own = tuple(sorted({tuple(vertex[k] for k in group) for vertex in vertices}))
        return Piece(
            LinearSystem(Layout((len(group),)), equations, inequalities, "", own), tuple(group)
        )

    return [piece(number, group) for number, group in enumerate(groups)]


def _connected(system: LinearSystem, coordinates: list[int]) -> list[list[int]]:
    """Group the coordinates so that each constraint lies within one group."""
    forms_with = defaultdict(list)
    unseen = dict(enumerate((*system.equations, *system.inequalities)))
    for number, form in unseen.items():
        for k, _ in form.entries:
            forms_with[k].append(number)
    groups, reached = [], set[int]()
    for first in coordinates:
        if first not in reached:
            group = [first]
            reached.add(first)
            for k in group:
                for form in (unseen.pop(number) for number in forms_with[k] if number in unseen):
                    new = [other for other, _ in form.entries if other not in reached]
                    reached.update(new)
                    group += new
            groups.append(sorted(group))
    return groups
