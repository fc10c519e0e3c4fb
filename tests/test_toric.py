import pytest
import sympy

import gfbirkhoff as gfb
from gfbirkhoff import toric

ROOTED = [(n, root) for n in (2, 3, 4) for root in range(n)]


def exponents(monomial):
    return {
        tuple(map(int, str(x).split("_")[1:])): k
        for x, k in monomial.as_powers_dict().items()
        if x.is_Symbol
    }


def test_the_papers_example():
    assert len(toric.circuits(3)) == 6
    assert set(map(str, toric.initial_monomials(3, 2))) == {
        "x_1_0*x_2_0",
        "x_0_1*x_2_1",
        "x_2_0*x_2_1",
    }
    last = {(0, 2), (1, 2)}
    pairs = [{(2, 0), (0, 1)}, {(2, 1), (1, 0)}, {(0, 1), (1, 0)}]
    assert set(toric.triangulation(3, 2)) == {frozenset(last | pair) for pair in pairs}


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_circuits_are_relations_among_the_dual_rays(n):
    rays = toric.dual_rays(n)
    assert len(set(toric.circuits(n))) == 2**n - 2
    for circuit in toric.circuits(n):
        first, second = (
            sum((rays[arc] for arc in exponents(side)), sympy.zeros(n - 1)) for side in circuit.args
        )
        assert first == second


@pytest.mark.parametrize(("n", "root"), ROOTED)
def test_the_groebner_basis_against_sympy(n, root):
    order, basis = toric.term_order(n, root), toric.groebner_basis(n, root)
    assert set(sympy.groebner(toric.circuits(n), *order, order="lex").exprs) == set(basis)
    assert [
        sympy.LM(binomial, *order, order="lex") for binomial in basis
    ] == toric.initial_monomials(n, root)


def test_the_circuits_generate_the_toric_ideal():
    y, inverse = sympy.symbols("y:4"), sympy.Symbol("u")
    relations = [inverse * sympy.prod(y) - 1]
    for (i, j), ray in toric.dual_rays(3).items():
        above, below = sympy.fraction(sympy.prod(base**k for base, k in zip(y, ray, strict=True)))
        relations.append(sympy.Symbol(f"x_{i}_{j}") * below - above)
    eliminated = sympy.groebner(relations, inverse, *y, *toric.term_order(3, 2), order="lex").exprs
    assert {p for p in eliminated if not p.has(inverse, *y)} == set(toric.groebner_basis(3, 2))


@pytest.mark.parametrize(("n", "root"), ROOTED)
def test_each_simplex_is_unimodular_and_dual_to_its_rays(n, root):
    rays, simplices = toric.dual_rays(n), list(toric.triangulation(n, root))
    non_faces = [set(exponents(monomial)) for monomial in toric.initial_monomials(n, root)]
    assert len(set(simplices)) == n ** (n - 2)
    cones = set()
    for simplex, tree in zip(simplices, toric.arborescences(n, root), strict=True):
        assert not any(non_face <= simplex for non_face in non_faces)
        dual = sympy.Matrix([list(rays[arc]) for arc in simplex])
        primal = [toric.ray(tree, arc) for arc in simplex]
        assert abs(dual.det()) == 1
        assert dual * sympy.Matrix([list(toric.projection(ray)) for ray in primal]).T == sympy.eye(
            len(simplex)
        )
        cones.add(frozenset(primal))
    terms = [
        term
        for term in gfb.birkhoff(n).generating_function(root=root)
        if sympy.Matrix(term.vertex) == sympy.eye(n)
    ]
    assert cones == {frozenset(map(sympy.ImmutableMatrix, term.rays)) for term in terms}


def test_the_triangulation_is_lazy_and_the_point_has_one():
    assert len(next(toric.triangulation(25, 3))) == 24**2
    assert (list(toric.triangulation(1, 0)), toric.circuits(1), toric.dual_rays(1)) == (
        [set()],
        [],
        {},
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: toric.triangulation(3, 3), "root"),
        (lambda: toric.circuits(60), "binomials"),
        (lambda: toric.dual_rays(10**4), "limit"),
        (lambda: toric.ray([(0, 1), (1, 0)], (0, 2)), "one root"),
        (lambda: toric.ray([(0, 1), (0, 2)], (0, 2)), "outside"),
        (lambda: toric.projection([[1, 2]]), "square"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_erratum_on_term_orders():
    weights = dict(zip(toric.term_order(3, 2), (10, 10, 9, 9, 1, 1), strict=True))
    heaviest = [
        max(
            binomial.args, key=lambda side: sum(map(weights.get, side.free_symbols))
        ).as_coeff_Mul()[1]
        for binomial in toric.groebner_basis(3, 2)
    ]
    assert set(map(str, set(heaviest) - set(toric.initial_monomials(3, 2)))) == {"x_0_1*x_0_2"}
