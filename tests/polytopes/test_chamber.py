import pickle
from itertools import product

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._engines.parametric import terms
from tests.support import Case, unbounded_cases


def holds(chamber, point):
    return all(inequality.subs(point) for inequality in chamber.inequalities)


def margins_of(case, supply):
    """Map each symbol that a chamber may have to its value."""
    if not isinstance(case.cells[0], tuple):
        return {sympy.Symbol(f"b_{node}"): amount for node, amount in enumerate(supply)}
    rows = case.polytope.variables.rows
    names = [*(f"r_{i}" for i in range(rows)), *(f"c_{j}" for j in range(len(supply) - rows))]
    return {sympy.Symbol(name): abs(amount) for name, amount in zip(names, supply, strict=True)}


@given(unbounded_cases(3), st.data())
def test_it_counts_all_over_the_chamber(case, data):
    assume(case.points() and any(case.arcs))
    chamber = case.polytope.chamber()
    assert chamber.point.items() <= margins_of(case, case.supply).items()
    assert holds(chamber, chamber.point)
    assert len(set(chamber.inequalities)) == len(chamber.inequalities)
    arcs = [arc for arc in case.arcs if arc]
    for extra in [
        [],
        *data.draw(st.lists(st.lists(st.sampled_from(arcs), max_size=3), max_size=8)),
    ]:
        supply = list(case.supply)
        for tail, head in extra:
            supply[tail], supply[head] = supply[tail] + 1, supply[head] - 1
        point = {symbol: margins_of(case, supply)[symbol] for symbol in chamber.point}
        if holds(chamber, point):
            count = len(Case(None, case.arcs, supply).points())
            assert chamber.polynomial.eval(point) == count


@pytest.mark.parametrize("margins", [([1, 1], [1, 1, 0]), ([0, 0], [0, 0, 0]), ([5, 2], [1, 3, 3])])
def test_every_point_of_the_cone_and_its_walls(margins):
    chamber, inside = gfb.transportation(*margins).chamber(), []
    tests = sympy.lambdify(list(chamber.point), chamber.inequalities)
    for r, s, c, d in (point for point in product(range(-1, 8), repeat=4) if all(tests(*point))):
        count = gfb.transportation([r, s], [c, d, r + s - c - d]).count_lattice_points()
        assert chamber.polynomial(r, s, c, d) == count
        inside.append((r, s, c, d))
    assert sympy.Matrix(inside).rank() == 4


def test_hair_and_eyes(monkeypatch):
    monkeypatch.setattr(terms, "_PRODUCTS_AT_ONCE", 2e6)
    chamber = gfb.transportation([220, 215, 93, 64], [108, 286, 71, 127]).chamber()
    assert (chamber.polynomial.total_degree(), len(chamber.point)) == (9, 7)
    assert chamber.polynomial.eval(chamber.point) == 1225914276768514
    assert pickle.loads(pickle.dumps(chamber)) == chamber


def test_a_flow_is_named_by_its_labels():
    polytope = gfb.flow([("s", "a"), ("a", "t"), ("s", "t"), ("u", "v")], {"s": 2, "t": -2})
    for each in (polytope, pickle.loads(pickle.dumps(polytope))):
        assert {str(k): v for k, v in each.chamber().point.items()} == {
            "b_s": 2,
            "b_a": 0,
            "b_u": 0,
        }
    numbered = gfb.flow([(2, 0), (1, 0), (2, 1)], [-3, 0, 3]).chamber()
    assert {str(k): v for k, v in numbered.point.items()} == {"b_0": -3, "b_1": 0}


def test_all_chambers_of_a_table():
    chambers = list(gfb.transportation([1, 1, 1], [1, 1, 1]).chambers())
    assert len(chambers) == 342  # From barvinok.
    for chamber in chambers[::20]:
        r, s, t, c, d = chamber.point.values()
        table = gfb.transportation([r, s, t], [c, d, r + s + t - c - d])
        assert chamber.polynomial == table.chamber().polynomial
        assert chamber.polynomial.eval(chamber.point) == table.count_lattice_points()


@pytest.mark.parametrize("lower", [0, [[1, 0, 0], [0, 0, 3]]])
def test_bounds(lower):
    def table(r, s, c, d):
        return gfb.transportation([r, s], [c, d, r + s - c - d], lower=lower, upper=3)

    chambers = list(table(4, 6, 3, 3).chambers())
    tests = [sympy.lambdify(list(each.point), each.inequalities) for each in chambers]
    for point in product((1, 4, 7), (3, 6), (1, 3, 4), (0, 2, 5)):
        if sum(point[:2]) >= sum(point[2:]):
            count = table(*point).count_lattice_points()
            around = [each for each, test in zip(chambers, tests, strict=True) if all(test(*point))]
            around += [table(*point).chamber()] if count else []
            assert {each.polynomial(*point) for each in around} == ({count} if count else set())
            assert all(holds(each, dict(zip(each.point, point, strict=True))) for each in around)


def test_refusals():
    with pytest.raises(gfb.TooLargeError, match="monomials"):
        gfb.transportation(range(100, 108), range(100, 108)).chamber()
    with pytest.raises(ValueError, match="empty"):
        gfb.face(["10", "10"]).chamber()
