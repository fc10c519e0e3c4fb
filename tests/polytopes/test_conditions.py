import pickle
from itertools import combinations, pairwise, permutations, product

import pytest
import symengine
import sympy
from sympy import Abs, Eq, Mod, Ne, Or, Piecewise, floor

import gfbirkhoff as gfb
from gfbirkhoff._engines.parametric import sums, terms
from tests.conditions import (
    check_by_enumeration,
    distinct_squares,
    in_python,
    kostant,
    roots_of_a,
    roots_of_b,
)

i, j, k, m, n, a, b, q, x, y = sympy.symbols("i j k m n a b q x y")

# Direct counts by the line sum, from 0 on. See Beck and Zaslavsky, Six little squares (2010).
MAGIC = [0] * 15 + [8, 0, 0, 24, 0, 0, 32, 0, 0, 56, 0, 0, 80, 0, 0, 104]
SEMI_MAGIC = [0] * 15 + [72, 144, 288, 576, 864, 1440, 2088, 3024, 3888, 5904, 6984, 9432, 12168]


@pytest.mark.parametrize("seed", range(40))
def test_random_conditions(seed):
    check_by_enumeration(seed)


@pytest.mark.parametrize(
    ("condition", "variables", "expected"),
    [
        ([j >= 1, j <= i, i <= n], [i, j], Piecewise((n * (n + 1) / 2, n >= 0), (0, True))),
        ([j >= 1, j < i, i <= n], [i, j], Piecewise((n * (n - 1) / 2, n >= 0), (0, True))),
        ([i >= 3, i <= n], [i], Piecewise((n - 2, n >= 3), (0, True))),
        ([i >= 0, 2 * i <= n], [i], Piecewise((floor(n / 2) + 1, n >= 0), (0, True))),
        (Abs(i) + Abs(j) <= n, [i, j], Piecewise((2 * n**2 + 2 * n + 1, n >= 0), (0, True))),
        (Eq(2 * i, n), [i], Piecewise((1, Eq(Mod(n, 2), 0)), (0, True))),
        ([n <= 2 * i, 2 * i <= n + 5], [i], 3),
        (
            [i >= 0, i <= n, Eq(m, 2 * n)],
            [i],
            Piecewise((n + 1, Eq(m, 2 * n) & (n >= 0)), (0, True)),
        ),
        (
            [i >= 0, i <= n, Or(2 * i < n, 2 * i >= n, evaluate=False)],
            [i],
            Piecewise((n + 1, n >= 0), (0, True)),
        ),
        ([n < i, i < n + 1], [i], 0),
        (n > 0, [], Piecewise((1, n >= 1), (0, True))),
    ],
)
def test_a_formula_reads_as_a_person_would_write_it(condition, variables, expected):
    assert gfb.count(condition, variables) == expected


def test_assumptions_count():
    p, r = sympy.Symbol("p", positive=True), sympy.Symbol("r", nonnegative=True, integer=True)
    odd = sympy.Symbol("odd", odd=True, positive=True)
    assert gfb.count([j >= 1, j <= i, i <= r], [i, j]) == r * (r + 1) / 2
    assert gfb.count([p >= 0, r >= 0, p + r <= 3], [p, r]) == 6
    assert gfb.count([Eq(odd % 2, 1), odd < 8], [odd]) == 4
    with pytest.warns(UserWarning, match="several symbols are named p"):
        assert gfb.count([p <= 5, sympy.Symbol("p") <= 3], [p]) == 3


def test_all_kinds_of_variable():
    v, matrix = sympy.IndexedBase("v", nonnegative=True), sympy.MatrixSymbol("M", 2, 2)
    found = gfb.count(Eq(sympy.Sum(v[i], (i, 0, 2)), v[9]), [v[0], v[1], v[2]])
    assert found == (v[9] + 1) * (v[9] + 2) / 2
    assert gfb.summation(v[0] ** 2, v[0] <= 3, v[0]) == 14
    ones = sympy.ones(2, 1)
    assert (
        gfb.count([Eq(matrix * ones, 3 * ones), [e >= 0 for e in sympy.Matrix(matrix)]], matrix)
        == 16
    )
    s = symengine.Symbol("s")
    assert gfb.count([s > 0, s < 4], [s]) == 3


def test_without_parameters_the_count_is_an_int():
    assert type(gfb.count([i > 0, i < 10**30], [i])) is int
    assert gfb.count(sympy.false, [i]) == 0
    assert gfb.count([], []) == 1
    assert list(gfb.solutions(sympy.true, [])) == [()]


def test_a_table_takes_the_way_of_transportation():
    rows, columns = [9, 49, 182, 478, 551], [9, 309, 355, 596, 0]
    cells = sympy.Matrix(5, 5, lambda r, c: sympy.Symbol(f"x{r}{c}", nonnegative=True))
    lines = zip((*cells.tolist(), *cells.T.tolist()), (*rows, *columns), strict=True)
    with gfb.config(limit=5):
        found = gfb.count([Eq(sum(line), total) for line, total in lines], cells)
    assert found == gfb.transportation(rows, columns).count_lattice_points()


def test_a_large_sparse_condition_is_not_priced_as_a_dense_one():
    xs = sympy.symbols("x:2000", nonnegative=True)
    with gfb.config(limit=1):
        assert gfb.count([Eq(a + b, 1, evaluate=False) for a, b in pairwise(xs)], xs) == 2


@pytest.mark.parametrize(("diagonals", "expected"), [(True, MAGIC), (False, SEMI_MAGIC)])
def test_squares_with_distinct_entries(diagonals, expected):
    formula = gfb.count(*distinct_squares(3, n, diagonals))
    assert [formula.subs(n, s) for s in range(-3, len(expected))] == [0] * 3 + expected
    assert gfb.count(*distinct_squares(3, 18, diagonals)) == expected[18]


def test_many_forms_that_are_not_zero():
    xs = sympy.symbols("x:5")
    distinct = [Ne(*pair) for pair in combinations(xs, 2)]
    box = [each for v in xs for each in (v >= 1, v <= n)]
    assert gfb.count(box + distinct, xs) == Piecewise((sympy.ff(n, 5), n >= 0), (0, True))
    assert gfb.count([each.subs(n, 10**6) for each in box] + distinct, xs) == sympy.ff(10**6, 5)
    assert sorted(gfb.solutions([each.subs(n, 5) for each in box] + distinct, xs)) == sorted(
        permutations(range(1, 6))
    )


def test_many_alternatives_in_a_small_box():
    bits = sympy.symbols("b:16", nonnegative=True)
    apart = [Eq(s, 0) | Eq(t, 0) for s, t in pairwise(bits)]
    assert gfb.count([apart, [bit <= 1 for bit in bits]], bits) == sympy.fibonacci(18)


def test_an_even_symbol_gives_no_wrong_residue():
    e = sympy.Symbol("e", even=True)
    segment = gfb.polytope([i >= 0, 6 * i <= 1])
    calls = [
        lambda: gfb.count([i >= 0, 6 * i <= e], [i]),
        lambda: gfb.laurent_coefficient(1 / ((1 - x) * (1 - x**6)), x, e),
        lambda: segment.sum(1, e),
        lambda: gfb.cancel(segment.generating_function(e).to_sympy().subs(e, 8)).subs("z_0", 1),
    ]
    for call in calls:
        if (e / 6).is_integer:  # So SymPy 1.14 believes.
            with pytest.raises(ValueError, match=r"write 2\*k for e"):
                call()
        else:
            assert call().subs(e, 8) == 2
    assert gfb.count([i >= 0, 3 * i <= e], [i]).subs(e, 8) == 3


def test_queens():
    rows = sympy.symbols("r:5", positive=True)
    pairs = list(combinations(enumerate(rows), 2))
    peace = [Ne(Abs(r - s), gap) for (c, r), (d, s) in pairs for gap in (0, d - c)]
    assert gfb.count([peace, [r <= 5 for r in rows]], rows) == 10


def test_series_serve_where_the_dimension_is_high(monkeypatch):
    votes = sympy.symbols("v:6", nonnegative=True)
    ab, ac, ba, bc, ca, cb = votes
    condition = [Eq(sum(votes), m), ab + ac + ca > ba + bc + cb, ab + ac + ba > bc + ca + cb]
    by_series = gfb.count(condition, votes)
    monkeypatch.setattr(sums, "_SERIES_DIMENSION", 99)
    by_chambers = gfb.count(condition, votes)
    for voters in range(-2, 9):
        # Gehrlein and Fishburn (1976) give the chance that any of the three wins.
        chance = sympy.Rational(15 * (voters + 3) ** 2, 16 * (voters + 2) * (voters + 4) or 1)
        if voters > 0 and voters % 2:
            assert 3 * by_series.subs(m, voters) == chance * sympy.binomial(voters + 5, 5)
        assert by_series.subs(m, voters) == by_chambers.subs(m, voters)


def test_a_shifted_and_mirrored_cone():
    cells = sympy.Matrix(4, 4, lambda r, c: sympy.Symbol(f"x{r}{c}", positive=True))
    found = gfb.count([Eq(sum(line), -n) for line in (*cells.tolist(), *cells.T.tolist())], cells)
    assert [found.subs(n, -s) for s in range(-5, 8)] == [0] * 9 + [1, 24, 282, 2008]


def test_large_coefficients():
    found = gfb.count([i >= 0, j >= 0, 12223 * i + 36674 * j <= n], [i, j])
    for total in (-1, 0, 12222, 12223, 10**7, 89643482):
        assert found.subs(n, total) == sum(
            (total - 36674 * t) // 12223 + 1 for t in range(total // 36674 + 1)
        )


def test_sums():
    triangle = [j >= 1, j < i, i <= n]
    found = gfb.summation(a * i * j + (n - i) ** 3 / 2, triangle, [i, j])
    for value in range(-2, 6):
        pairs = combinations(range(1, value + 1), 2)
        assert (
            sympy.expand(
                found.subs(n, value)
                - sum(a * s * t + sympy.S(value - t) ** 3 / 2 for s, t in pairs)
            )
            == 0
        )
    assert gfb.summation(i**10, [i >= 1, i <= 1000], [i]) == 91409924241424243424241924242500
    assert gfb.summation(0, triangle, [i, j]) == gfb.summation(i, Abs(i) <= n, [i]) == 0
    assert gfb.summation(sympy.binomial(i, 2), [i >= 0, i <= 9], [i]) == 120
    with pytest.raises(ValueError, match="must be a polynomial"):
        gfb.summation(i / n, triangle, [i, j])


def test_generating_functions():
    distinct = [i > 0, j > 0, k > 0, Ne(i, j), Ne(i, k), Ne(j, k)]
    found = gfb.generating_function(distinct, [i, j, k], [q] * 3)
    assert gfb.cancel(found - 6 * q**6 / ((1 - q) * (1 - q**2) * (1 - q**3))) == 0
    assert gfb.generating_function(Or(i >= 0, i < 0, evaluate=False), [i]) == 0
    assert (
        gfb.generating_function([i >= 0, Eq(j, floor(i / 2))], [i, j], {i: 1, j: sympy.S.Half}) == 4
    )
    with pytest.raises(ValueError, match="diverges"):
        gfb.generating_function([i >= 0], [i], [2])
    axes = [i >= 0, j >= 0, Eq(i, 0) | Eq(j, 0)]
    for condition, values in [
        ([Ne(i, 0), Eq(j, 0)], [q, q]),
        (axes, [q, 1 / q]),
        (axes, [q, 1 + sympy.Symbol("p", positive=True)]),
    ]:
        with pytest.raises(ValueError, match="diverges"):
            gfb.generating_function(condition, [i, j], values)
    with pytest.raises(ValueError, match="hold a line"):
        gfb.generating_function([i >= 0], [i, j], [q, q])


def test_an_unbounded_region_with_few_solutions():
    assert gfb.count([i >= 0, i <= 1, j >= 0, Ne(i, 0), Ne(i, 1)], [i, j]) == 0
    assert gfb.count([Eq(2 * i, 4 * j + 1)], [i, j]) == 0
    assert gfb.count([5 * i - 5 * j + k >= 1, 5 * i - 5 * j + k <= 3, Eq(k, 0)], [i, j, k]) == 0


@pytest.mark.parametrize(
    ("condition", "error", "cause"),
    [
        (i * j <= 3, ValueError, "must be linear"),
        (i <= n**2, ValueError, "must be linear"),
        (n * i <= 3, ValueError, "a parameter must not multiply"),
        (floor(i / n) <= 3, ValueError, "a parameter must not multiply or divide"),
        (Eq(Mod(i, n), 0), ValueError, "a modulus must be a rational number"),
        (i <= 2.5, ValueError, "is the float 2.5"),
        (i <= sympy.sqrt(2), ValueError, "must be rational"),
        ([i >= 0, Eq(j, 2 * i)], ValueError, r"infinitely many.*\(i = 1, j = 2\)"),
        ([i >= n, Eq(j, 0)], ValueError, r"some values of the parameters.*\(i = 1\)"),
        ([i != j], ValueError, r"Python's True.*sympy.Ne"),
        ([i == j], ValueError, r"Python's False.*sympy.Eq"),
        ("i < j", TypeError, "not be text"),
        (i + j, TypeError, "must be a relation"),
        (Or(a, i < 0), TypeError, "made of relations"),
    ],
)
def test_errors(condition, error, cause):
    with pytest.raises(error, match=cause):
        gfb.count(condition, [i, j])


def test_other_errors():
    for call in (gfb.solutions, gfb.generating_function):
        with pytest.raises(ValueError, match="holds n, which is none of the variables"):
            call([i >= 0, i <= n], [i])
    with pytest.raises(ValueError, match="holds i twice"):
        gfb.count(i < 0, [i, i])
    with pytest.raises(ValueError, match="alternatives"):
        gfb.chambers([i >= 0, i <= n, Ne(i, m)], [i])
    with pytest.raises(ValueError, match="no parameter"):
        gfb.chambers([i >= 0, i <= 1], [i])
    for relations in ([i > 0, i <= 1], [i >= 0, i <= n]):
        with pytest.raises(ValueError, match=r"gfb\.count"):
            gfb.polytope(relations, [i])


def test_too_many_cases_are_refused():
    xs = sympy.symbols("x:30")
    with pytest.raises(gfb.TooLargeError, match="cases"):
        gfb.count(sum(map(Abs, xs)) <= n, xs)
    with pytest.raises(gfb.TooLargeError, match="cases"):
        gfb.count(*distinct_squares(4, n, True))


# De Loera and Sturmfels, Algebraic unimodular counting (2003), and barvinok for B_3.
@pytest.mark.parametrize(
    ("roots", "count"), [(roots_of_a(3), 7), (roots_of_a(4), 48), (roots_of_b(3), 23)]
)
def test_kostant_chambers(roots, count):
    condition, variables = kostant(roots)
    found = list(gfb.chambers(condition, variables))
    assert len(found) == count
    ways = dict.fromkeys(product(range(5), repeat=len(roots[0])), 0) | {(0,) * len(roots[0]): 1}
    for root, vector in product(roots, sorted(ways)):
        ways[vector] += ways.get(tuple(v - r for v, r in zip(vector, root, strict=True)), 0)
    covered = set()
    for chamber in found:
        symbols = tuple(chamber.point)
        holds = in_python(sympy.And(*chamber.inequalities), symbols)
        value = in_python(chamber.expression, symbols)
        assert holds(tuple(chamber.point.values()))
        assert all(value(vector) == ways[vector] for vector in filter(holds, ways))
        covered.update(filter(holds, ways))
    assert covered == ways.keys()
    for chamber in found[:: count // 3]:
        assert pickle.loads(pickle.dumps(chamber)) == chamber != found[1]


def test_both_ways_to_a_chambers_polynomial_agree(monkeypatch):
    condition = [k >= 0, k <= j + 1, j <= i - 2, i <= n, k + 3 <= m]
    by_bases = list(gfb.chambers(condition, [i, j, k]))
    assert all(chamber.polynomial for chamber in by_bases)
    monkeypatch.setattr(terms, "_FEW_MONOMIALS", 0)
    assert list(gfb.chambers(condition, [i, j, k])) == by_bases


def test_chambers_in_a_subspace_and_on_a_sublattice():
    (chamber,) = gfb.chambers([i >= 0, i <= j, Eq(2 * j, n), Eq(m, n + 1)], [i, j])
    assert chamber.polynomial is None
    assert isinstance(chamber.inequalities[0], Eq)
    assert [chamber.expression.subs({n: s, m: s + 1}) for s in range(5)] == [1, 0, 2, 0, 3]
    assert list(gfb.chambers([n < i, i < n], [i])) == []


@pytest.mark.parametrize(
    "series",
    [
        1 / ((1 - x) * (1 - y) * (1 - x * y) * (1 - x**2 * y)),
        (1 - x * y**2 + q * x) / ((1 - x) ** 2 * (1 - x * y)) + 1 / (1 - y),
        1 / ((1 - 2 * x) * (1 + y) * (1 + x * y) * (1 - x * y**2)),
        1 / ((1 - q * x) * (1 - y) * (1 - q * x * y) * (1 + x**2)),
    ],
)
def test_coefficients_with_several_symbols(series):
    formula = gfb.laurent_coefficient(series, (x, y), (a + 1, b - a))
    for s, t in product(range(-2, 3), range(-2, 5)):
        expected = gfb.laurent_coefficient(series, (x, y), (s + 1, t - s))
        assert formula.subs({a: s, b: t, q: 3}) == expected.subs(q, 3)
