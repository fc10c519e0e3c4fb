"""Chooses the order in which a count takes a block's nodes, so that few are open at once.

The number of states grows exponentially with the number of open nodes, so the choice is greedy:
the next row is the one that adds least to that number.

First the arcs become *links*, most of them unchanged. But a sink that needs u and has just two
arcs, from v and from w, gets some x from v and u − x from w. That is the same as a flow 0 ≤ x ≤ u
from v to w, with the supply of w lowered by u. So such a sink becomes one link of capacity u, which
may point either way. A block writes a bounded cell as such a sink, and here it is one link again.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from ..problem import Problem


class Link(NamedTuple):
    """One arc of a problem, or the two arcs of a sink that it passes `through`.

    Its flow is that of `arc`. The arc `other` brings the rest of that sink's need.
    """

    tail: int
    head: int
    arc: int
    through: int | None = None
    other: int = -1


class Order(NamedTuple):
    # Whether all arcs are turned round, and so all supplies negated.
    backward: bool
    # Each node in turn with the links that leave it, which all lead to later nodes.
    rows: dict[int, list[Link]]
    # For each node that a link passes through, the end of the link that takes over its supply.
    absorbed_by: dict[int, int]


@lru_cache(maxsize=16)
def order_of(problem: Problem, transposed: bool) -> Order:
    """Return one of two orders. For a table, one takes its rows and the other its columns."""
    links, supply = _contracted(problem), problem.block.supply
    unbounded = [link for link in links if link.through is None]
    if unbounded:
        starts = {link.head if transposed else link.tail for link in unbounded}
        backward = transposed
    else:
        starts = _one_side(links, transposed)
        backward = _is_over_half_full(starts, links, supply)
    if backward:
        links = [Link(head, tail, arc, through, other) for tail, head, arc, through, other in links]
        supply = [-amount for amount in supply]
    return _rows_in_order(_greedy_order(links, supply, starts), links, backward)


@lru_cache(maxsize=2)
def _contracted(problem: Problem) -> list[Link]:
    """Return a link for each sink with just two arcs from two nodes, and for every other arc."""
    arcs = problem.arcs
    senders = {tail for tail, _ in arcs}
    arriving = defaultdict(list)
    for arc, (_, head) in enumerate(arcs):
        arriving[head].append(arc)
    links = []
    for head, incoming in arriving.items():
        tails = [arcs[arc][0] for arc in incoming]
        if head not in senders and len(tails) == 2 and tails[0] != tails[1]:
            links.append(Link(tails[0], tails[1], incoming[0], head, incoming[1]))
        else:
            links += [Link(tail, head, arc) for tail, arc in zip(tails, incoming, strict=True)]
    return links


def _one_side(links: list[Link], transposed: bool) -> set[int]:
    """Choose the nodes that may come first, where every link may point either way.

    They are the neighbours of one node. In a full table, that is all rows or all columns.
    """
    neighbours = defaultdict(set)
    for link in links:
        neighbours[link.tail].add(link.head)
        neighbours[link.head].add(link.tail)
    of_least_degree = min(neighbours, key=lambda node: (len(neighbours[node]), node))
    side = neighbours[of_least_degree]
    return side if transposed else neighbours[min(side)]


def _is_over_half_full(nodes: set[int], links: list[Link], supply: Sequence[int]) -> bool:
    """Tell whether these nodes send more than half of what their links can carry.

    The backward count then has smaller numbers, since it sends u − x in the place of x.
    """
    capacities = Counter[int]()
    for tail, head, _, through, _ in links:
        assert through is not None
        capacities[tail] -= supply[through]
        capacities[head] -= supply[through]
    return sum(2 * supply[node] - capacities[node] for node in nodes) > 0


def _greedy_order(links: list[Link], supply: Sequence[int], starts: set[int]) -> list[int]:
    """Order the nodes, from one of `starts` on, so that each unbounded link points forward.

    The next node is the one that adds least to the number of open nodes. Of several, it is one that
    is not open itself, and then the one with the most to send.
    """
    reaches, reached_by = _neighbours(links)
    # A link through a sink can be turned round, so only the others hold their heads back.
    holds_back, waits_for = defaultdict(list), Counter[int]()
    for link in links:
        if link.through is None:
            holds_back[link.tail].append(link.head)
            waits_for[link.head] += 1
    # The nodes that a node's row would open, less 1 if it would close that node itself.
    growth = {node: len(reaches[node]) for node in {*reaches, *reached_by}}
    met: set[int] = set()
    done: dict[int, None] = {}

    def rank(node: int) -> tuple[int, bool, int, int]:
        return growth[node], node in met, -supply[node], node

    queue = [rank(node) for node in starts if not waits_for[node]]
    heapify(queue)
    while queue:
        node = heappop(queue)[-1]
        if node in done:
            continue
        done[node] = None
        for head in holds_back[node]:
            waits_for[head] -= 1
        changed = set(reaches[node])
        for new in {node, *reaches[node]} - met:
            met.add(new)
            for other in (new, *reached_by[new]):
                growth[other] -= 1
            changed |= reached_by[new]
        # Ranks only fall, so a node's older entries may stay in the queue.
        for other in changed:
            if other not in done and not waits_for[other]:
                heappush(queue, rank(other))
    return list(done)


def _neighbours(links: list[Link]) -> tuple[dict[int, set[int]], dict[int, set[int]]]:
    """Return for each node those that it can send to, and those that can send to it."""
    reaches, reached_by = defaultdict(set), defaultdict(set)
    for link in links:
        reaches[link.tail].add(link.head)
        reached_by[link.head].add(link.tail)
        if link.through is not None:
            reaches[link.head].add(link.tail)
            reached_by[link.tail].add(link.head)
    return reaches, reached_by


def _rows_in_order(nodes: list[int], links: list[Link], backward: bool) -> Order:
    """Give each link to its earlier end. One that passes through a node may have to turn round."""
    rows: dict[int, list[Link]] = {node: [] for node in nodes}
    position = {node: k for k, node in enumerate(nodes)}
    absorbed_by = {}
    for link in links:
        through = link.through
        if through is not None:
            if position[link.tail] > position[link.head]:
                link = Link(link.head, link.tail, link.other, through, link.arc)
            absorbed_by[through] = link.tail if backward else link.head
        rows[link.tail].append(link)
    return Order(backward, rows, absorbed_by)
