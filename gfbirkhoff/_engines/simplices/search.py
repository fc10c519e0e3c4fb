"""The search through the chains of faces, from any place in it and for a given amount of work.

Simplices whose vertices have the same degrees form a *class*, and share a denominator. The number
of a class is the sum of those of its vertices.
"""

from __future__ import annotations

from ..._geometry.searches import Integers
from ..._geometry.words import WORD_BITS, fma
from .boxes import count_box, write_box
from .facets import choose_apex, common_size, find_facets, inherit_facets, is_within
from .lattices import is_lacking, measure, project, restrict_basis
from .room import (
    APEX,
    ARRIVAL,
    BASES,
    BOXES,
    CHANCE,
    CHANCES,
    CLASS,
    CLASSES,
    END,
    ENTRY,
    FACETS,
    HEIGHT,
    HOME,
    INDEX,
    IS_SERIES,
    LARGEST_BOX,
    LIMB_BITS,
    LIMBS,
    MULTIPLE,
    NEXT,
    POOL_SIZE,
    SHIFT,
    SIZE,
    STOPPED,
    TAKEN,
    WORK,
    Room,
)
from .table import keep_face, keep_sum, lacking_words, recall_face, recalled_sum

# The work of any step down, and that of a point of a box beside its entries.
_STEP_WORK, _POINT_WORK = 60, 5
# Between two looks at their number, and on its way out, a search may meet so many new classes.
SPARE_CLASSES = 3
# A probe has this for its `HOME`, and leaves the table alone.
_NO_TABLE = -2


def search(room: Room, top: int, end: int, path: Integers, size: int, budget: int) -> None:
    """Go on from the first places of `path`, until the level `top` reaches the place `end`.

    If it stops early, it leaves the new path, and its length as `STOPPED`.
    """
    state, levels = room.state, room.levels
    begin(room)
    depth, is_stopping = 0, False
    for _ in range(size - 1):
        descend(room, depth, path[depth], False)
        depth += 1
    levels[depth][NEXT] = path[depth]
    for above in range(top):
        levels[above][END] = 0
    levels[top][END] = end
    _forget(room, depth)
    budget += state[WORK]
    while depth >= 0:
        level = levels[depth]
        if is_stopping or level[NEXT] >= level[END]:
            _ascend(room, depth)
            depth -= 1
        elif (
            state[WORK] > budget
            or state[BOXES] == len(room.boxes)
            or state[CLASSES] + SPARE_CLASSES > len(room.found)
        ):
            for above in range(depth + 1):
                path[above] = levels[above][NEXT] - (above < depth)
            state[STOPPED], is_stopping = depth + 1, True
            _forget(room, depth)
        elif descend(room, depth, level[NEXT], True):
            depth += 1
            if depth == len(levels) - 1:
                _add_simplex(room)
                depth -= 1


def probe(room: Room, draws: Integers) -> None:
    """Follow one chain by these random numbers, and leave its chances in the levels.

    A facet's volume grows about as a power of its number of vertices, and so does its chance.
    """
    begin(room)
    rank = len(room.levels) - 1
    for depth in range(rank):
        level, chances, total = room.levels[depth], room.scratch, 0
        most = 0
        for place in range(level[BASES]):
            size = common_size(room.faces[depth], room.on_facet[room.facets[depth][place]])
            chances[place] = size - (rank - depth) // 2 + 1
            most = max(most, chances[place])
        for place in range(level[BASES]):
            chances[place] = 1 + int(2**20 * (chances[place] / most) ** (1 + (rank - depth) / 3))
            total += chances[place]
        rest, place = draws[depth] % total, 0
        while rest >= chances[place]:
            rest, place = rest - chances[place], place + 1
        level[CHANCE], level[CHANCES], level[ARRIVAL] = chances[place], total, room.state[WORK]
        level[HOME] = _NO_TABLE
        descend(room, depth, place, False)
    room.levels[rank][ARRIVAL] = room.state[WORK]


def begin(room: Room) -> None:
    root, state = room.levels[0], room.state
    if not root[BASES]:
        choose_apex(room, 0)
    root[END], root[HOME] = root[BASES], -1
    state[CLASSES] = state[BOXES] = state[WORK] = state[STOPPED] = 0


def descend(room: Room, depth: int, place: int, may_recall: bool) -> bool:
    """Step down to a facet. Return False if its sum was known, and has been added."""
    state, level, below = room.state, room.levels[depth], room.levels[depth + 1]
    rank, label, apex = len(room.levels) - 1 - depth, room.facets[depth][place], level[APEX]
    level[NEXT], level[TAKEN], face = place + 1, label, room.faces[depth + 1]
    for word in range(len(face)):
        face[word] = room.faces[depth][word] & room.on_facet[label][word]
    unit = measure(room, depth, rank)
    # Only a new vector needs the facet's basis before the table is asked.
    if level[HEIGHT] > 1:
        restrict_basis(room, depth, rank)
    project(room, depth, rank, unit)
    below[INDEX], below[SIZE] = fma(level[INDEX], level[HEIGHT], 0), common_size(face, face)
    below[SHIFT], below[CLASS] = level[SHIFT], level[CLASS] + room.classes[apex]
    if state[IS_SERIES] and is_lacking(room, depth, label):
        below[SHIFT] += room.vertices[apex][0]
    below[HOME], below[NEXT] = level[HOME], 0
    state[WORK] += _STEP_WORK + 2 * len(face)
    if rank == 1:
        return True
    if level[SIZE] == rank:
        inherit_facets(room, depth + 1)
    elif level[HOME] == _NO_TABLE or not _may_be_kept(room, depth + 1):
        find_facets(room, depth + 1, rank - 1)
        choose_apex(room, depth + 1)
    elif _is_known(room, depth + 1, rank - 1, may_recall):
        return False
    if level[HEIGHT] == 1:
        restrict_basis(room, depth, rank)
    below[END] = below[BASES]
    return True


def _may_be_kept(room: Room, depth: int) -> bool:
    face, state = room.faces[depth], room.state
    if not (state[POOL_SIZE] and state[IS_SERIES]):
        return bool(state[POOL_SIZE])
    return room.levels[depth][INDEX] == 1 and is_within(face, face, room.plain)


def _is_known(room: Room, depth: int, rank: int, may_recall: bool) -> bool:
    """Add the face's sum if the table has it. Else prepare to find that sum apart from all else."""
    level, lacking = room.levels[depth], room.lacking[depth]
    if not recall_face(room, depth):
        find_facets(room, depth, rank)
        choose_apex(room, depth)
        keep_face(room, depth)
    for word in range(lacking_words(room, depth)):
        lacking[word] = 0
    for place in range(level[FACETS] if room.state[IS_SERIES] else 0):
        label = room.facets[depth][place]
        lacking[place // WORD_BITS] |= int(is_lacking(room, depth, label)) << place % WORD_BITS
        room.state[WORK] += 10 + room.starts[label + 1] - room.starts[label]
    level[MULTIPLE], level[INDEX] = level[INDEX], 1
    room.state[WORK] += 4 * _STEP_WORK
    at = recalled_sum(room, depth) if may_recall else 0
    if at:
        _pass_up(room, depth, room.pool, at)
        return True
    level[HOME] = depth
    start, size = _span(room, depth)
    for k in range(start, start + size):
        room.sums[depth][k] = 0
    return False


def _ascend(room: Room, depth: int) -> None:
    if room.levels[depth][HOME] == depth:
        start, size = _span(room, depth)
        _pass_up(room, depth, room.sums[depth], start)
        keep_sum(room, depth, start, size)


def _forget(room: Room, depth: int) -> None:
    """The sums of the faces down to this depth will not be whole, and must not be kept."""
    for above in range(depth + 1):
        room.levels[above][ENTRY] = 0


def _span(room: Room, depth: int) -> tuple[int, int]:
    """Return where a face's own part of a numerator starts, and its length."""
    degrees = len(room.levels) - depth if room.state[IS_SERIES] else 1
    return room.levels[depth][SHIFT] * room.state[LIMBS], degrees * room.state[LIMBS]


def _pass_up(room: Room, depth: int, source: Integers, at: int) -> None:
    """Add a multiple of a face's numerator to that of the level above it."""
    level, limbs = room.levels[depth], room.state[LIMBS]
    # All its vertices are of the apex's class.
    own = level[CLASS] + (len(room.levels) - 1 - depth) * room.classes[level[APEX]]
    target = room.sums[_row_for(room, room.levels[depth - 1][HOME], own)]
    start, size = _span(room, depth)
    for number in range(0, size, limbs):
        carry = 0
        for k in range(number, number + limbs):
            total = fma(source[at + k], level[MULTIPLE], target[start + k] + carry)
            carry = total >> LIMB_BITS if k + 1 < number + limbs else 0
            target[start + k] = total - (carry << LIMB_BITS)
    room.state[WORK] += 2 * size


def _row_for(room: Room, home: int, own_class: int) -> int:
    """Return the row of `sums` for this level, or with −1 that for this class."""
    row, state = 0, room.state
    if home >= 0:
        return home
    while row < state[CLASSES] and room.found[row] != own_class:
        row += 1
    sums = room.sums[len(room.levels) + row]
    if row == state[CLASSES]:
        room.found[row], state[CLASSES] = own_class, row + 1
        for k in range(len(sums)):
            sums[k] = 0
    return len(room.levels) + row


def _add_simplex(room: Room) -> None:
    """Add the simplex of a chain that has ended, or leave its box for later if that is large."""
    state, rank = room.state, len(room.levels) - 1
    last, box = room.levels[rank], room.boxes[state[BOXES]]
    index, sums = last[INDEX], room.sums[_row_for(room, last[HOME], last[CLASS])]
    if index == 1 or not state[IS_SERIES]:
        at = last[SHIFT] * state[LIMBS]
        sums[at] = fma(1, index, sums[at])
        return
    write_box(room, box)
    if index > state[LARGEST_BOX]:
        state[BOXES] += 1
        _forget(room, rank)
    else:
        count_box(box, index, last[SHIFT], index, sums, state[LIMBS])
        state[WORK] += box_work(index, rank)


def box_work(points: int, rank: int) -> int:
    return points * (_POINT_WORK + rank // 12) + 20 * rank


HELPERS = begin, _may_be_kept, _forget, _span, box_work
ROUTINES = descend, _is_known, _ascend, _pass_up, _row_for, _add_simplex
