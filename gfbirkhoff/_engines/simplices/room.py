"""The arrays in which a search works. All are indexed by the *depth* of a face in its chain."""

from __future__ import annotations

from typing import NamedTuple

from ..._geometry.searches import Integers

# The fields of `Room.state`. The first five are set once: the members of a set in one word, the
# limbs of a number, whether the job is a series, the largest box that is counted on the spot, and
# how much of the pool may be used.
MEMBERS, LIMBS, IS_SERIES, LARGEST_BOX, POOL_SIZE = range(5)
# What is used of the pool, of the rows for classes and of the boxes; the work; the depth at a stop.
POOLED, CLASSES, BOXES, WORK, STOPPED = range(5, 10)
STATE_FIELDS = 10

# The fields of a level. Its facets, those of them that miss the apex, the next, and the last + 1.
FACETS, BASES, NEXT, END = range(4)
# Its vertices, its apex, and the facet that the chain takes, with the apex's height over that.
SIZE, APEX, TAKEN, HEIGHT = range(4, 8)
# Of the apexes above: the product of their heights, the sum of the degrees of those whose facet is
# lacking, and their class. Then the number of vectors that are carried along.
INDEX, SHIFT, CLASS, CARRIED = range(8, 12)
# The nearest level at or above it whose sum is kept apart, or −1. If it is this one, the multiple
# with which that sum is passed up, and the face's place in the pool, or 0 if it is not to be kept.
HOME, MULTIPLE, ENTRY = range(12, 15)
# The work that was done before the search came to this level, and a probe's chance of going on.
ARRIVAL, CHANCE, CHANCES = range(15, 18)
LEVEL_FIELDS = 18

# The rows of a box. The last is followed by one for each order.
DEGREES, POINT, ORDERS, DIGITS, RISES, STEPS = range(6)

LIMB_BITS = 32


class Room(NamedTuple):
    # The vertices in the lattice's coordinates, with the degree first, and each one's class.
    vertices: Integers
    classes: Integers
    # Each facet's form, as pairs of a coordinate and its coefficient, and its set of vertices.
    starts: Integers
    entries: Integers
    on_facet: Integers
    # The vertices of the degree 1. Only faces that have no others are kept in the table.
    plain: Integers
    state: Integers
    levels: Integers
    faces: Integers
    facets: Integers
    lacking: Integers
    # A basis of the face's lattice.
    bases: Integers
    # ρ, and a vector for each height above 1, all projected to the face. Each is `INDEX` times its
    # true value. `weights` holds the multiples of the apex that the next projection takes off.
    carried: Integers
    weights: Integers
    # A numerator for each level, and then one for each class in `found`.
    sums: Integers
    found: Integers
    boxes: Integers
    buckets: Integers
    pool: Integers
    scratch: Integers
