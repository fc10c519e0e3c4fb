import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gfbirkhoff._engines.modular.lanes import Lanes
from gfbirkhoff._engines.modular.primes import Modulus
from gfbirkhoff._engines.modular.vector import dot, load, mul, prime_at, store

MODULUS = Modulus(300)
PRIMES = np.array(MODULUS.primes, dtype=object)


@numba.njit
def product_and_dot(left, right, primes):
    out, prime = np.zeros((2, 8)), prime_at(primes, 0)
    store(out, 0, mul(load(left, 0) + load(left, 0), load(right, 0) + load(right, 0), prime))
    store(out, 1, dot(left, 0, right, 0, 1, len(left), prime))
    return out


@given(
    st.integers(1, 300),
    st.sampled_from([(1, 1), (1, -1), (-1, 1), (0, 0)]),
    st.randoms(use_true_random=True),
)
def test_vector_arithmetic_is_exact_at_the_edge_of_its_range(size, signs, random):
    def entry(p, sign):
        return sign * (p - random.randrange(1000)) if sign else random.randrange(-p, p)

    left, right = (
        np.array([[entry(p, sign) for p in PRIMES] for _ in range(size)], dtype=object)
        for sign in signs
    )
    out = product_and_dot(left.astype(float), right.astype(float), PRIMES.astype(float))
    found = out.astype(np.int64).astype(object)
    assert not ((found - [4 * left[0] * right[0], (left * right).sum(axis=0)]) % PRIMES).any()
    assert (abs(found) < PRIMES).all()


@given(st.lists(st.integers(-(2**100), 2**100), min_size=1, max_size=5))
def test_lanes_round_trip(numbers):
    modulus = Modulus(101)
    lanes = Lanes(modulus, len(numbers))
    residues = lanes.quotients(lanes.pack([[7 * number, 7] for number in numbers]))
    assert list(map(modulus.lift, residues)) == numbers


def test_the_spare_prime_catches_a_wrong_residue():
    with pytest.raises(ArithmeticError, match="spare prime"):
        MODULUS.lift(12345 + MODULUS.idempotents[2])


@pytest.mark.parametrize("order", [1, 2, 12, 97])
def test_the_root_of_unity_has_its_order_modulo_each_prime(order):
    modulus = Modulus(100, order)
    for p in modulus.primes:
        assert [k for k in range(1, order + 1) if pow(modulus.root_of_unity, k, p) == 1] == [order]
