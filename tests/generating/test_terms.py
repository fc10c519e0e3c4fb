"""A term is something to calculate with, and the paper's terms know where they come from."""

import operator
import pickle
from itertools import permutations, product

import pytest
import symengine
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from tests.support import enumerated, masks, q, t
from tests.systems import systems

f = gfb.birkhoff(3).generating_function()
z, (first, second, *_) = f.variables, f


@pytest.mark.parametrize(
    "operation", [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
)
@pytest.mark.parametrize("other", [2, sympy.S.Half, q, symengine.Symbol("q"), second], ids=type)
def test_arithmetic_is_that_of_the_fraction(operation, other):
    fraction, operand = first.to_sympy(), sympy.sympify(other)
    assert operation(first, other) == operation(fraction, operand)
    assert sympy.sympify(operation(other, first)) == operation(operand, fraction)


def test_signs_sums_and_operands_of_a_wrong_type():
    assert (+first, -first, sum(f)) == (first.to_sympy(), -first.to_sympy(), f.to_sympy())
    assert first + f == f + first == f + first.to_sympy()
    with pytest.raises(TypeError):
        first + "q"


@given(systems(3), st.integers(0, 3))
def test_the_values_of_the_terms_add_up(system, dilation):
    function = -3 * system.polytope.generating_function()
    point = {v: sympy.prime(k + 1) for k, v in enumerate(function.variables)} | {t: dilation}
    expected = -3 * enumerated(system, dilation).subs(point)
    assert sum(term.subs(point) for term in function) == expected
    assert sum(sympy.sympify(term.to_symengine()).subs(point) for term in function) == expected


def test_the_ways_to_give_values():
    fraction, point = first.to_sympy(), sympy.Matrix(3, 3, lambda i, j: q ** (3**i * j))
    assert first.subs(z, point) == fraction.subs(zip(z, point, strict=True))
    assert (
        first.subs("t", 2) == first.subs(sympy.Symbol("t", positive=True), 2) == fraction.subs(t, 2)
    )
    assert first.subs([(t, q), (q, 1)]) == fraction.subs(t, 1)
    with pytest.raises(TypeError, match="not text"):
        first.subs(t, "q + 1")


def check_theorem(term, mask, root):
    """The term's rays are the W·σ, for the allowed arcs outside its arborescence."""
    sigma, tree = term.permutation, term.arborescence
    nodes = range(len(sigma))
    matrix = sympy.Matrix([[int(sigma[i] == j) for j in nodes] for i in nodes])
    outside = (e for e in permutations(nodes, 2) if mask[e[0]][sigma[e[1]]] and e not in tree)
    assert sympy.Matrix(term.vertex) == matrix
    assert sorted(head for _, head in tree) == [node for node in nodes if node != root]
    assert set(map(sympy.ImmutableMatrix, term.rays)) == {
        gfb.toric.ray(tree, arc) * matrix for arc in outside
    }


@pytest.mark.parametrize(("n", "root"), [(1, None), (2, 0), (2, None), (3, 0), (3, None), (4, 1)])
def test_the_terms_of_theorem_1_1(n, root):
    terms = pickle.loads(pickle.dumps(list(gfb.birkhoff(n).generating_function(root=root))))
    root = n - 1 if root is None else root
    assert {(term.permutation, term.arborescence) for term in terms} == set(
        product(permutations(range(n)), gfb.toric.arborescences(n, root))
    )
    for term in terms[::5]:
        check_theorem(term, [[1] * n] * n, root)


@given(masks(4), st.integers(0, 3))
def test_the_terms_of_a_face_with_a_root(mask, root):
    face, n = gfb.face(mask), len(mask)
    assume(face.dimension == sum(map(sum, mask)) - 2 * n + 1 > 0 and all(map(any, mask)))
    try:
        function = face.generating_function(root=root % n)
    except ValueError:
        assume(False)
    for term in list(function)[:40]:
        check_theorem(term, mask, root % n)


def test_other_terms_say_that_they_are_not_the_papers():
    interior = gfb.birkhoff(3).generating_function(interior=True)
    for function in (f.restrict([(0, 0)]), gfb.cry(3).generating_function(), interior):
        term = next(iter(function))
        assert sorted(term.permutation) == [0, 1, 2]
        with pytest.raises(ValueError, match="only the paper's terms"):
            _ = term.arborescence
    with pytest.raises(ValueError, match="no permutation matrix"):
        _ = next(iter(gfb.transportation([1, 2], [2, 1]).generating_function())).permutation
