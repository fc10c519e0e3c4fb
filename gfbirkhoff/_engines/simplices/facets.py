"""The facets of a face, and its apex, from the incidence alone. A face is a set of vertices.

Their order depends only on the face, and so a chain is named by its places in those lists.
"""

from __future__ import annotations

from ..._geometry.searches import Integers
from ..._geometry.words import bit_count, lowest_bit
from .room import APEX, BASES, FACETS, MEMBERS, SIZE, TAKEN, WORK, Room


def find_facets(room: Room, depth: int, rank: int) -> None:
    """They are the maximal intersections with the other facets of the face above."""
    above, face = room.levels[depth - 1], room.faces[depth]
    facets, sizes, count = room.facets[depth], room.scratch, 0
    for label in room.facets[depth - 1][: above[FACETS]]:
        own = room.on_facet[label]
        size = common_size(face, own)
        if label != above[TAKEN] and size >= rank - 1:
            place = count
            while place and (
                size > sizes[place - 1]
                or (
                    size == sizes[place - 1]
                    and _precedes(face, own, room.on_facet[facets[place - 1]])
                )
            ):
                facets[place], sizes[place] = facets[place - 1], sizes[place - 1]
                place -= 1
            facets[place], sizes[place], count = label, size, count + 1
    kept = 0
    for place in range(count):
        own, other = room.on_facet[facets[place]], 0
        while other < kept and not is_within(face, own, room.on_facet[facets[other]]):
            other += 1
        if other == kept:
            facets[kept], kept = facets[place], kept + 1
    room.levels[depth][FACETS] = kept
    room.state[WORK] += 2 * above[FACETS] * len(face) + 4 * count * kept


def choose_apex(room: Room, depth: int) -> None:
    """Take the vertex that lies on most facets, and put the facets that miss it first."""
    level, face, facets = room.levels[depth], room.faces[depth], room.facets[depth]
    members, counts, apex, most = room.state[MEMBERS], room.scratch, 0, -1
    for word in range(len(face)):
        if face[word]:
            _clear(counts, face[word])
            for label in facets[: level[FACETS]]:
                rest = face[word] & room.on_facet[label][word]
                while rest:
                    counts[lowest_bit(rest)] += 1
                    rest &= rest - 1
            rest = face[word]
            while rest:
                if counts[lowest_bit(rest)] > most:
                    apex, most = word * members + lowest_bit(rest), counts[lowest_bit(rest)]
                rest &= rest - 1
    missing = holding = 0
    for place in range(level[FACETS]):
        label = facets[place]
        if room.on_facet[label][apex // members] >> apex % members & 1:
            room.scratch[holding], holding = label, holding + 1
        else:
            facets[missing], missing = label, missing + 1
    for place in range(holding):
        facets[missing + place] = room.scratch[place]
    level[APEX], level[BASES] = apex, missing
    room.state[WORK] += level[FACETS] * (level[SIZE] + len(face))


def inherit_facets(room: Room, depth: int) -> None:
    """Do both for a facet of a simplex, which is a simplex with all the other facets."""
    level, face, facets = room.levels[depth], room.faces[depth], room.facets[depth]
    level[FACETS], level[BASES] = level[SIZE], 1
    for place in range(level[SIZE]):
        facets[place] = room.facets[depth - 1][place + 1]
    for word in range(len(face)):
        opposite = face[word] & ~room.on_facet[facets[0]][word]
        if opposite:
            level[APEX] = word * room.state[MEMBERS] + lowest_bit(opposite)


def common_size(first: Integers, second: Integers) -> int:
    size = 0
    for word in range(len(first)):
        size += bit_count(first[word] & second[word])
    return size


def is_within(face: Integers, first: Integers, second: Integers) -> bool:
    """Tell whether the part of the face in the first set lies in the second."""
    word = 0
    while word < len(face) and not face[word] & first[word] & ~second[word]:
        word += 1
    return word == len(face)


def _precedes(face: Integers, first: Integers, second: Integers) -> bool:
    """Tell whether the least vertex of the face that is in just one set is in the first."""
    for word in range(len(face)):
        differing = face[word] & (first[word] ^ second[word])
        if differing:
            return bool(differing & -differing & first[word])
    return False


def _clear(counts: Integers, word: int) -> None:
    while word:
        counts[lowest_bit(word)] = 0
        word &= word - 1


HELPERS = common_size, is_within, _precedes, _clear
ROUTINES = find_facets, choose_apex, inherit_facets
