"""The order in which a count takes a block's nodes, so that few of them are open at once.

A sink with two arcs only splits its need between its neighbours. It becomes one link between them,
with that need as its capacity. So a bounded cell is a single link again.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from ..problem import Problem


class Link(NamedTuple):
    """Its flow is that of `arc`. If it passes `through` a node, `other` has the rest."""

    tail: int
    head: int
    arc: int
    through: int | None = None
    other: int = -1


class Order(NamedTuple):
    # Whether all arcs are turned round, and so all supplies negated.
    backward: bool
    # Each node with its links, which all lead to later nodes.
    rows: dict[int, list[Link]]
    # The nodes inside links, each with the end that takes over its supply.
    heirs: dict[int, int]


@lru_cache(maxsize=16)
def order_of(problem: Problem, transposed: bool) -> Order:
    """Return one of two orders. For a table, they take its rows or its columns."""
    links, supply = _contracted(problem), problem.block.supply
    backward = transposed
    starts = {link.head if transposed else link.tail for link in links if link.through is None}
    if not starts:
        backward, starts = _side(links, supply, transposed)
    if backward:
        links = [Link(head, tail, arc, through, other) for tail, head, arc, through, other in links]
        supply = [-amount for amount in supply]
    rows: dict[int, list[Link]] = {node: [] for node in _narrow(links, supply, starts)}
    place, heirs = {node: k for k, node in enumerate(rows)}, dict[int, int]()
    for link in links:
        if (through := link.through) is not None:
            if place[link.tail] > place[link.head]:
                link = Link(link.head, link.tail, link.other, through, link.arc)
            heirs[through] = link.tail if backward else link.head
        rows[link.tail].append(link)
    return Order(backward, rows, heirs)


@lru_cache(maxsize=2)
def _contracted(problem: Problem) -> list[Link]:
    arcs = problem.arcs
    arriving, senders = defaultdict(list), {tail for tail, _ in arcs}
    for arc, (_, head) in enumerate(arcs):
        arriving[head].append(arc)
    links = []
    for head, own in arriving.items():
        tails = [arcs[arc][0] for arc in own]
        if head not in senders and len(set(tails)) == len(tails) == 2:
            links.append(Link(tails[0], tails[1], own[0], head, own[1]))
        else:
            links += [Link(tail, head, arc) for tail, arc in zip(tails, own, strict=True)]
    return links


def _side(links: list[Link], supply: Sequence[int], transposed: bool) -> tuple[bool, set[int]]:
    """Where any node may be the first, choose those that may, and the direction with less flow."""
    around, capacities = defaultdict(set), Counter[int]()
    for tail, head, _, through, _ in links:
        assert through is not None
        for node, other in ((tail, head), (head, tail)):
            around[node].add(other)
            capacities[node] -= supply[through]
    starts = around[min(around, key=lambda node: (len(around[node]), node))]
    if not transposed:
        starts = around[min(starts)]
    return sum(2 * supply[node] - capacities[node] for node in starts) > 0, starts


def _narrow(links: list[Link], supply: Sequence[int], starts: set[int]) -> list[int]:
    """Take next the node that opens the fewest, and of those the one with the most to send."""
    reaches, reached_by = defaultdict(set), defaultdict(set)
    leaving = defaultdict(list)
    for link in links:
        leaving[link.tail].append(link)
        reaches[link.tail].add(link.head)
        reached_by[link.head].add(link.tail)
        if link.through is not None:
            reaches[link.head].add(link.tail)
            reached_by[link.tail].add(link.head)
    # A link with a capacity can be turned round, so it holds no node back.
    binding = Counter(link.head for link in links if link.through is None)
    opens = {node: len(reaches[node]) for node in sorted({*reaches, *reached_by})}
    met, done = set[int](), dict[int, None]()

    def rank(node: int) -> tuple[int, bool, int, int]:
        return opens[node], node in met, -supply[node], node

    queue = [rank(node) for node in starts if not binding[node]]
    heapify(queue)
    while queue:
        node = heappop(queue)[-1]
        if node in done:
            continue
        done[node], changed = None, set(reaches[node])
        for link in leaving[node]:
            binding[link.head] -= link.through is None
        for new in {node, *reaches[node]} - met:
            met.add(new)
            for other in (new, *reached_by[new]):
                opens[other] -= 1
            changed |= reached_by[new]
        for other in changed:
            if other not in done and not binding[other]:
                heappush(queue, rank(other))
    return list(done)
