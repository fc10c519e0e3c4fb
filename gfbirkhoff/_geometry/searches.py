"""The searches for spanning trees, written once: Python runs them on lists, Numba on arrays.

A cone term is a spanning tree, and is written as a *frame*: a list of all the block's arcs.
First come the tree's arcs, each after the one above it as the tree hangs from node 0. An arc
that points up is written ~arc. Then come the other arcs, the chords: one for each ray.
"""

from __future__ import annotations

from typing import Any

Integers = Any

# Margins of any size are split into limbs, so that sums over 2^22 nodes fit 64 bits.
LIMB_BITS = 40

pack = list


def zeros(size: int) -> Integers:
    return [0] * size


def reals(size: int) -> Any:
    return [0.0] * size


def hang(
    tails: Integers, heads: Integers, tree: Integers, frames: Integers, at: int, scratch: Integers
) -> None:
    """Write the tree's frame at `at`. `scratch` is 2·nodes + arcs zeros, and is left so."""
    nodes = len(tree) + 1
    # Each node keeps its degree and the XOR of its arcs, which for a leaf is its one arc.
    for arc in tree:
        for node in (tails[arc], heads[arc]):
            scratch[2 * node] += 1
            scratch[2 * node + 1] ^= arc
        scratch[2 * nodes + arc] = 1
    # No branch: a tree's arc is written too, and then overwritten.
    position = at + len(tails) - 1
    for arc in range(len(tails) - 1, -1, -1):
        frames[position] = arc
        position += scratch[2 * nodes + arc] - 1
        scratch[2 * nodes + arc] = 0
    for node in range(1, nodes):
        while node and scratch[2 * node] == 1:
            arc = scratch[2 * node + 1]
            scratch[2 * node] = scratch[2 * node + 1] = 0
            frames[position] = arc if heads[arc] == node else ~arc
            position -= 1
            node = tails[arc] + heads[arc] - node
            scratch[2 * node] -= 1
            scratch[2 * node + 1] ^= arc


def unlink(tails: Integers, heads: Integers, link: int) -> tuple[int, int, int, int]:
    """Return the arc, its upper node, its lower node, and 1 if it points down or else −1."""
    if link >= 0:
        return link, tails[link], heads[link], 1
    return ~link, heads[~link], tails[~link], -1


def closes_cycle(parent: Integers, node: int, source: int) -> bool:
    while source >= 0 and source != node:
        source = parent[source]
    return source == node


def arborescences(
    tails: Integers,
    heads: Integers,
    options: Integers,
    prefix: Integers,
    frames: Integers,
    filled: int,
) -> int:
    """Add the frames of one vertex's arborescences whose first choices are `prefix`.

    `options` holds n, the n arcs of the matching, n − 1 nodes in the order in which they choose
    a parent, n offsets, and at each node's offset its pairs of a parent and an arc.
    """
    n = options[0]
    order, offsets = 1 + n, 2 * n
    tree, parent, choice = zeros(2 * n - 1), zeros(n), zeros(n)
    scratch = zeros(4 * n + len(tails))
    for node in range(n):
        tree[n - 1 + node] = options[1 + node]
        parent[node] = -1
    for level in range(len(prefix)):
        parent[options[order + level]] = options[prefix[level]]
        tree[level] = options[prefix[level] + 1]
    level = len(prefix)
    choice[level] = options[offsets + level]
    while level >= len(prefix):
        if level == n - 1:
            hang(tails, heads, tree, frames, filled * len(tails), scratch)
            filled += 1
            level -= 1
            continue
        node, option = options[order + level], choice[level]
        parent[node] = -1
        choice[level] += 2
        if option == options[offsets + level + 1]:
            level -= 1
        elif not closes_cycle(parent, node, options[option]):
            parent[node], tree[level] = options[option], options[option + 1]
            level += 1
            choice[level] = options[offsets + level]
    return filled


def pivots(
    tails: Integers,
    heads: Integers,
    costs: Integers,
    supply: Integers,
    stack: Integers,
    top: int,
    frames: Integers,
) -> tuple[int, int]:
    """Go on with a reverse search over the feasible trees, until `frames` or `stack` is full.

    A tree's parent is its simplex pivot by Bland's rule for `costs`. `stack` holds `top` trees,
    and `supply` the limbs of each node's perturbed supply, after the number of nodes.
    Return the new top and the number of frames.
    """
    arcs, nodes = len(tails), supply[0]
    width, limbs = nodes - 1, (len(supply) - 1) // nodes
    tree, scratch, flow = zeros(width), zeros(2 * nodes + arcs), zeros(nodes * limbs)
    shape, reduced = zeros(_FIELDS * nodes), zeros(arcs)
    filled = 0
    while top and (filled + 1) * arcs <= len(frames) and (top + arcs - width) * width <= len(stack):
        top -= 1
        at = filled * arcs
        filled += 1
        for k in range(width):
            tree[k] = stack[top * width + k]
        hang(tails, heads, tree, frames, at, scratch)
        _measure(tails, heads, costs, frames, at, shape)
        _carry(supply, frames, at, tails, heads, flow)
        for position in range(at + width, at + arcs):
            arc = frames[position]
            drop = shape[_FIELDS * tails[arc] + _PRICE] - shape[_FIELDS * heads[arc] + _PRICE]
            reduced[arc] = costs[arc] - drop
        for position in range(at + width, at + arcs):
            entering = frames[position]
            if reduced[entering] <= 0:
                continue
            cut = _bottleneck(tails[entering], heads[entering], shape, flow, limbs)
            if _pivots_back(
                tails, heads, frames, at + width, at + arcs, reduced, shape, entering, cut
            ):
                leaving = shape[_FIELDS * cut + _ARC]
                for k in range(width):
                    stack[top * width + k] = entering if tree[k] == leaving else tree[k]
                top += 1
    return top, filled


# What `shape` holds for each node. Its subtree has the positions FIRST to FIRST + SIZE in preorder.
_PARENT, _ARC, _DOWN, _PRICE, _SIZE, _FIRST, _NEXT = range(7)
_FIELDS = 8


def _measure(
    tails: Integers, heads: Integers, costs: Integers, frames: Integers, at: int, shape: Integers
) -> None:
    width = len(shape) // _FIELDS - 1
    for node in range(width + 1):
        shape[_FIELDS * node + _SIZE] = 1
    for position in range(at + width - 1, at - 1, -1):
        _, upper, lower, _ = unlink(tails, heads, frames[position])
        shape[_FIELDS * upper + _SIZE] += shape[_FIELDS * lower + _SIZE]
    shape[_NEXT] = 1
    for position in range(at, at + width):
        arc, upper, lower, down = unlink(tails, heads, frames[position])
        above, here = _FIELDS * upper, _FIELDS * lower
        shape[here + _PARENT], shape[here + _ARC], shape[here + _DOWN] = upper, arc, down
        shape[here + _PRICE] = shape[above + _PRICE] - down * costs[arc]
        shape[here + _FIRST] = shape[above + _NEXT]
        shape[here + _NEXT] = shape[above + _NEXT] + 1
        shape[above + _NEXT] += shape[here + _SIZE]


def _carry(
    supply: Integers, frames: Integers, at: int, tails: Integers, heads: Integers, flow: Integers
) -> None:
    """Set each node's limbs, lowest first, to the flow on the arc above it."""
    limbs = len(flow) // supply[0]
    for k in range(len(flow)):
        flow[k] = supply[1 + k]
    for position in range(at + supply[0] - 2, at - 1, -1):
        _, upper, lower, down = unlink(tails, heads, frames[position])
        carry = 0
        for limb in range(limbs):
            below = flow[lower * limbs + limb]
            flow[upper * limbs + limb] += below
            carry -= down * below
            flow[lower * limbs + limb] = carry & ((1 << LIMB_BITS) - 1)
            carry >>= LIMB_BITS


def _bottleneck(tail: int, head: int, shape: Integers, flow: Integers, limbs: int) -> int:
    """Return the node below the arc that empties first when the chord (tail, head) fills."""
    best = -1
    while tail != head:
        # The smaller subtree cannot hold the other end, so its top arc is on the cycle.
        if shape[_FIELDS * tail + _SIZE] < shape[_FIELDS * head + _SIZE]:
            node, against = tail, -1
            tail = shape[_FIELDS * tail + _PARENT]
        else:
            node, against = head, 1
            head = shape[_FIELDS * head + _PARENT]
        if shape[_FIELDS * node + _DOWN] != against:
            continue
        limb = limbs - 1
        while best >= 0 and limb and flow[node * limbs + limb] == flow[best * limbs + limb]:
            limb -= 1
        if best < 0 or flow[node * limbs + limb] < flow[best * limbs + limb]:
            best = node
    return best


def _pivots_back(
    tails: Integers,
    heads: Integers,
    frames: Integers,
    start: int,
    stop: int,
    reduced: Integers,
    shape: Integers,
    entering: int,
    cut: int,
) -> bool:
    """Tell whether, after this pivot, the arc that left is the first with a negative cost."""
    first = shape[_FIELDS * cut + _FIRST]
    last = first + shape[_FIELDS * cut + _SIZE]
    shift = -shape[_FIELDS * cut + _DOWN] * reduced[entering]
    for position in range(start, stop):
        arc = frames[position]
        if arc > shape[_FIELDS * cut + _ARC]:
            break
        leaves = first <= shape[_FIELDS * tails[arc] + _FIRST] < last
        enters = first <= shape[_FIELDS * heads[arc] + _FIRST] < last
        if reduced[arc] < shift * (int(leaves) - int(enters)):
            return False
    return True


HELPERS = (hang, unlink, closes_cycle, _measure, _carry, _bottleneck, _pivots_back)
