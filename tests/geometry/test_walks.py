import pytest
from hypothesis import given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._geometry.pivot_walk import PivotWalk
from tests.support import cases


def blocks(polytope):
    return [factor.block for factor in polytope._support.factors]


def walked(walk, budget, compiled):
    stack, frames = walk.start(), []
    while stack:
        frames += walk.split([int(entry) for entry in walk.take(stack, budget, compiled)])
    return sorted(frames)


@given(cases(5), st.sampled_from([1, 3, 1000]))
def test_the_terms_depend_on_neither_the_budget_nor_the_compiler(case, budget):
    for block in blocks(case.polytope):
        for walk in {block.walk(), PivotWalk(block)} if block.dimension < 10 else {block.walk()}:
            frames = walked(walk, budget, compiled=True)
            assert frames == sorted(walk.frames())
            assert len(set(map(tuple, frames))) == len(frames)


@pytest.mark.parametrize(("n", "terms"), [(3, 18), (4, 384), (5, 15000)])
def test_pivots_find_as_many_terms_as_the_theorem(n, terms):
    assert len(walked(PivotWalk(*blocks(gfb.birkhoff(n))), 4096, compiled=True)) == terms


@pytest.mark.parametrize(
    "polytope",
    [
        gfb.cry(12),
        gfb.birkhoff(6).face([(0, 0), (1, 2)]),
        gfb.transportation([100, 200, 300, 400, 500], [150, 250, 350, 450, 300]),
        gfb.transportation(
            [1000, 2000, 3000, 4000, 5000, 6001], [1500, 2501, 3500, 4500, 5500, 3500]
        ),
    ],
    ids=lambda polytope: str(polytope.dimension),
)
def test_the_estimate_is_near_the_count(polytope):
    ratio = blocks(polytope)[0].walk().size.terms / polytope.generating_function().term_count
    assert 1 / 3 < ratio < 3
