import math

import pytest

import gfbirkhoff as gfb
from gfbirkhoff._compatibility.row_sum import RowSum
from gfbirkhoff._engines.counting.interpolation import interpolated
from gfbirkhoff._engines.counting.unity import residue_sum
from gfbirkhoff._engines.counting.unity.multiset_sum import MultisetSum, modulus_for
from gfbirkhoff._engines.counting.unity.residue_sum import ResidueSum
from gfbirkhoff._runtime.jobs import advance
from tests.support import known, poly

EHRHART = {int(n): poly(coefficients) for n, coefficients in known("birkhoff")["ehrhart"].items()}


def total(job):
    return advance(job, job.start(), math.inf).totals


def magic(kind, n, t):
    return modulus_for(n, t).lift(total(kind(n, (t,)))[t])


@pytest.mark.parametrize(
    ("n", "t"), [(2, 0), (2, 5), (3, 7), (6, 4), (7, 8), (13, 3), (17, 2), (20, 3)]
)
def test_the_kernel_equals_its_plain_twin_and_the_rows(n, t):
    block = gfb.birkhoff(n)._support.factors[0].block
    assert magic(ResidueSum, n, t) == magic(MultisetSum, n, t)
    assert (
        n > 13 or magic(MultisetSum, n, min(t, 3)) == total(RowSum(block, (min(t, 3),)))[min(t, 3)]
    )


@pytest.mark.parametrize("expand", [False, True])
@pytest.mark.parametrize("seconds", [0.0, 1.0], ids=["whole", "split"])
@pytest.mark.parametrize(("n", "t"), [(5, 5), (7, 7), (8, 11)])
def test_both_kernels_at_every_split(monkeypatch, n, t, expand, seconds):
    def cost(n, t, pattern):
        return seconds * 1.5e10, expand and residue_sum.products(n, t, pattern)[1] < 1e5

    monkeypatch.setattr(residue_sum, "_cost", cost)
    assert magic(ResidueSum, n, t) == EHRHART[n](t)


def test_a_wrong_value_fails_the_interpolation():
    assert interpolated([1, 0, 1, 4], -1, 2).coeffs() == [0, 0, 1]
    for values in ([1, 0, 1, 5], [1, 0, 1]):
        with pytest.raises(ArithmeticError, match="one more value"):
            interpolated(values, -1, 2)


@pytest.mark.parametrize("wrong", range(8))
def test_each_count_of_b5_is_checked_by_the_others(monkeypatch, wrong):
    step = MultisetSum.step

    def faulty(self, stack, totals):
        fresh = wrong not in totals
        work = step(self, stack, totals)
        if fresh and wrong in totals:
            totals[wrong] += 1
        return work

    monkeypatch.setattr(MultisetSum, "step", faulty)
    monkeypatch.setattr("gfbirkhoff._engines.counting.unity.magic_counts.LARGEST_ORDER", 0)
    with pytest.raises(ArithmeticError):
        gfb.birkhoff(5).ehrhart_polynomial(method="count")
