"""A hash table of faces, and for each the sums that are known. All entries lie in one pool.

A face's entry holds the next in its bucket, its latest sum, its apex, the numbers of its facets and
of those that miss the apex, and then its words and its facets. A sum's entry holds the face's sum
before it, the words of the lacking facets, and the numerator. When the pool is full, nothing more
is kept.
"""

from __future__ import annotations

from ..._geometry.searches import Integers
from ..._geometry.words import WORD_BITS
from .room import APEX, BASES, ENTRY, FACETS, POOL_SIZE, POOLED, Room

_LATEST, _APEX, _FACETS, _BASES, _WORDS = range(1, 6)
# Any large odd number serves.
_MIXER = 0x2545F4914F6CDD1D


def recall_face(room: Room, depth: int) -> bool:
    """Fill in the face's facets and its apex, if it is known."""
    level, face, pool = room.levels[depth], room.faces[depth], room.pool
    at = room.buckets[_bucket(room, face)]
    while at and not _is_at(pool, at + _WORDS, face, len(face)):
        at = pool[at]
    level[ENTRY] = at
    if at:
        level[APEX] = pool[at + _APEX]
        level[FACETS] = pool[at + _FACETS]
        level[BASES] = pool[at + _BASES]
        for place in range(level[FACETS]):
            room.facets[depth][place] = pool[at + _WORDS + len(face) + place]
    return bool(at)


def keep_face(room: Room, depth: int) -> None:
    level, face, pool = room.levels[depth], room.faces[depth], room.pool
    level[ENTRY] = at = _reserved(room, _WORDS + len(face) + level[FACETS])
    if at:
        bucket = _bucket(room, face)
        pool[at], room.buckets[bucket] = room.buckets[bucket], at
        pool[at + _APEX] = level[APEX]
        pool[at + _FACETS] = level[FACETS]
        pool[at + _BASES] = level[BASES]
        _put(pool, at + _WORDS, face, 0, len(face))
        _put(pool, at + _WORDS + len(face), room.facets[depth], 0, level[FACETS])


def recalled_sum(room: Room, depth: int) -> int:
    """Return where the pool has the sum for this face and its lacking facets, or 0."""
    entry, words = room.levels[depth][ENTRY], lacking_words(room, depth)
    at: int = room.pool[entry + _LATEST] if entry else 0
    while at and not _is_at(room.pool, at + 1, room.lacking[depth], words):
        at = room.pool[at]
    return at + 1 + words if at else 0


def keep_sum(room: Room, depth: int, start: int, size: int) -> None:
    """Keep these entries of the level's numerator."""
    entry, words = room.levels[depth][ENTRY], lacking_words(room, depth)
    at = _reserved(room, 1 + words + size) if entry else 0
    if at:
        room.pool[at], room.pool[entry + _LATEST] = room.pool[entry + _LATEST], at
        _put(room.pool, at + 1, room.lacking[depth], 0, words)
        _put(room.pool, at + 1 + words, room.sums[depth], start, size)


def lacking_words(room: Room, depth: int) -> int:
    return 1 + int(room.levels[depth][FACETS]) // WORD_BITS


def _bucket(room: Room, face: Integers) -> int:
    mixed = 0
    for word in face:
        mixed = (mixed ^ word % _MIXER) * _MIXER
        mixed ^= mixed >> 31
    return (mixed * _MIXER >> 31) & len(room.buckets) - 1


def _reserved(room: Room, size: int) -> int:
    at: int = room.state[POOLED]
    if at + size > room.state[POOL_SIZE]:
        return 0
    room.state[POOLED] = at + size
    return at


def _is_at(pool: Integers, at: int, words: Integers, size: int) -> bool:
    word = 0
    while word < size and pool[at + word] == words[word]:
        word += 1
    return word == size


def _put(pool: Integers, at: int, source: Integers, start: int, size: int) -> None:
    for k in range(size):
        pool[at + k] = source[start + k]


HELPERS = lacking_words, _bucket, _reserved, _is_at, _put
ROUTINES = recall_face, keep_face, recalled_sum, keep_sum
