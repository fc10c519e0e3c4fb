"""The regions of parameters on which a count is one formula, as users hold them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import Any

import sympy
from flint import fmpq, fmpq_mat, fmpz_mat

from .._engines.parametric.sums import chamber_reporter
from .._engines.parametric.terms import ChamberSums, writing_plan
from .._generating.piecewise import congruences_of, linear_expression, step_expression
from .._geometry.conditions.chambers import ActiveSet, MovingPolytope, walls_of
from .._geometry.conditions.margins import with_free_margins
from .._geometry.conditions.regions import integer_point, region_of
from .._geometry.linear.tableau import as_form
from .._geometry.system import Constraints, LinearSystem
from .._runtime import pickling
from .._runtime.limits import amount, from_logarithm, log_binomial
from .._runtime.plans import Plan, execute, report, reporter
from .._runtime.runner import Runner


@dataclass(frozen=True, repr=False, eq=False)
class Chamber(metaclass=pickling.PublicClass):
    """A region of parameters on which a number of lattice points is given by one formula.

    Get chambers from `chambers`, or from `Polytope.chamber` and `Polytope.chambers`. For those two
    the parameters are the *margins*: the row and column sums of a table, or the netflows (outflow
    minus inflow) at the nodes of a flow. Their symbols are ``r_i`` and ``c_j``, or ``b_LABEL``. The
    last symbol of each connected component is left out, since the others determine it.

    Attributes
    ----------
    point : dict
        Values of the parameters in the chamber, as a mapping from each symbol to an ``int``. From
        `Polytope.chamber` they are the polytope's own margins.
    polynomial : sympy.Poly or None
        The count at all integer parameters that satisfy the inequalities. It is None if the count
        is no polynomial there. `expression` then gives it.
    inequalities : tuple of relations
        Linear inequalities that describe the closed chamber. There is one for each facet, but from
        `Polytope.chamber` some may follow from the others. If the parameters that allow a solution
        satisfy equations, those come first.

    See Also
    --------
    chambers, Polytope.chamber, Polytope.chambers

    Notes
    -----
    A chamber from an iterator computes its formula when that is first read. So to read it may take
    time, and may raise `TooLargeError`.

    A chamber can be pickled, and its attributes cannot be assigned to. Two chambers are equal
    (``==``) when their attributes are. A chamber is not hashable.

    Examples
    --------
    >>> arcs = [("s", "a"), ("a", "t"), ("s", "t")]
    >>> chamber = gfb.flow(arcs, {"s": 5, "a": -2, "t": -3}).chamber()
    >>> chamber.point, chamber.polynomial.as_expr()
    ({b_s: 5, b_a: -2}, b_a + b_s + 1)
    >>> chamber.inequalities
    (-b_a >= 0, b_s >= 0, b_a + b_s >= 0)
    >>> chamber.polynomial.eval(chamber.point)
    4
    """

    point: dict[sympy.Symbol, int]
    polynomial: sympy.Poly | None
    inequalities: tuple[sympy.Rel, ...]

    @cached_property
    def expression(self) -> sympy.Expr:
        """The count on the closed chamber, as an expression that may hold ``floor`` and ``Mod``.

        Examples
        --------
        >>> x, n = sympy.symbols("x n")
        >>> (chamber,) = gfb.chambers([0 <= x, 2 * x <= n], [x])
        >>> chamber.expression, chamber.polynomial
        (floor(n/2) + 1, None)
        """
        return vars(self)["_periodic"] if self.polynomial is None else self.polynomial.as_expr()

    def __getattr__(self, name: str) -> Any:
        """Compute the formula, if that has been put off."""
        if name != "polynomial" or "_formula" not in vars(self):
            raise AttributeError(f"'Chamber' object has no attribute {name!r}")
        polynomial, periodic = vars(self)["_formula"]()
        vars(self).update(polynomial=polynomial, _periodic=periodic)
        vars(self).pop("_formula", None)
        return polynomial

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Chamber):
            return NotImplemented
        is_alike = (self.point, self.inequalities) == (other.point, other.inequalities)
        return is_alike and self.__getstate__() == other.__getstate__()

    def __repr__(self) -> str:
        text = (
            f"a chamber in {', '.join(map(str, self.point))}: {len(self.inequalities):,} "
            "inequalities"
        )
        if (polynomial := vars(self).get("polynomial")) is not None:
            text += f", and a polynomial of degree {polynomial.total_degree()}"
        return f"<{text}>"

    def __getstate__(self) -> pickling.State:
        # A pickled Poly names the inner classes of SymPy, and of FLINT.
        formula = self.expression if self.polynomial is None else self.polynomial.as_dict()
        return pickling.stamped("Chamber", self.point, formula, self.inequalities)

    def __setstate__(self, state: pickling.State) -> None:
        point, formula, inequalities = pickling.values_in("Chamber", state)
        vars(self).update(
            point=point, inequalities=inequalities, polynomial=None, _periodic=formula
        )
        if isinstance(formula, dict):
            vars(self).update(
                polynomial=sympy.Poly.from_dict(formula, *point, domain="QQ"), _periodic=None
            )


def chambers_of(
    region: LinearSystem, symbols: Sequence[sympy.Expr], title: str
) -> Iterator[Chamber]:
    """Yield those that hold an integer point. Each step is a job of its own."""
    if not (polytope := MovingPolytope.of(region, len(symbols))):
        return
    sums, reports = ChamberSums(polytope, {(): fmpq(1)}), list[Callable[[float], None]]()
    found = polytope.chambers(lambda seconds: reports[0](seconds))

    def step(runner: Runner) -> ActiveSet | None:
        reports[:] = [reporter(runner, "a long search for vertices")]
        return next(found, None)

    while active := execute(Plan(step), title):
        inner = [(wall[0] - 1, *wall[1:]) for wall in active.facets]
        for rows in (inner, active.facets):
            if (
                q := integer_point(region_of(polytope.coset.dimension, map(as_form, rows)))
            ) is not None:
                point = (fmpz_mat([[1, *q]]) * polytope.coset.basis).entries()[1:]
                chamber = object.__new__(Chamber)
                vars(chamber).update(
                    point=dict(zip(symbols, map(int, point), strict=True)),
                    inequalities=_relations(polytope, active, symbols),
                    _formula=partial(_formula, sums, polytope, active, symbols, title),
                )
                yield chamber
                break


def chambers_of_margins(constraints: Constraints, title: str) -> Iterator[Chamber]:
    region, margins = with_free_margins(constraints)
    return chambers_of(region, [sympy.Symbol(name) for name in margins], title)


def own_chamber(constraints: Constraints, is_empty: bool, title: str) -> Chamber:
    """Return a chamber that holds the margins of a table or a flow."""
    region, margins = with_free_margins(constraints)
    if is_empty:
        raise ValueError("the empty polytope has no chamber: no point has these margins")
    symbols, d = [sympy.Symbol(name) for name in margins], region.layout.size - 2 * len(margins)
    execute(writing_plan(from_logarithm(log_binomial(d, len(symbols)))), title)
    polytope = MovingPolytope.of(region, len(symbols))
    assert polytope is not None
    sums = ChamberSums(polytope, {(): fmpq(1)})
    _, *q = (fmpq_mat([[1, *margins.values()]]) * polytope.coset.inverse).entries()

    def search(runner: Runner) -> ActiveSet:
        found = count(1)

        def hear(seconds: float) -> None:
            vertices = next(found)
            report(
                runner, seconds, f"{amount(vertices)} terms or more", vertices * sums.term_seconds()
            )

        bases = polytope.active_near([int(entry.p) for entry in q], hear)
        return ActiveSet(bases, list(walls_of(bases)), frozenset())

    active = execute(Plan(search), title)
    polynomial, _ = _formula(sums, polytope, active, symbols, title)
    point = dict(zip(symbols, margins.values(), strict=True))
    return Chamber(point, polynomial, _relations(polytope, active, symbols))


def _relations(
    polytope: MovingPolytope, active: ActiveSet, symbols: Sequence[sympy.Expr]
) -> tuple[sympy.Rel, ...]:
    zeros, sides = (
        sorted((linear_expression(form, symbols) for form in forms), key=sympy.default_sort_key)
        for forms in (polytope.coset.equations, polytope.coset.pushed(active.facets))
    )
    return (
        *(sympy.Eq(each, 0, evaluate=False) for each in zeros),
        *(sympy.Ge(each, 0, evaluate=False) for each in sides),
    )


def _formula(
    sums: ChamberSums,
    polytope: MovingPolytope,
    active: ActiveSet,
    symbols: Sequence[sympy.Expr],
    title: str,
) -> tuple[sympy.Poly | None, sympy.Expr | None]:
    """Return the polynomial and None, or else None and the formula."""
    plan = Plan(
        lambda runner: sums.formula(active, chamber_reporter(sums, runner)),
        len(active.bases) * sums.term_seconds(),
        f"{amount(len(active.bases))} terms, and up to {amount(sums.monomials)} monomials",
    )
    formula = execute(plan, title).substituted(polytope.coset.inverse)
    if congruences := list(congruences_of(polytope.coset, symbols)):
        return None, sympy.Piecewise(
            (step_expression(formula, symbols), sympy.And(*congruences)), (0, True)
        )
    if formula.residues:
        return None, step_expression(formula, symbols)
    terms = formula.terms[()].terms() if formula else ()
    coefficients = {tuple(map(int, key)): sympy.QQ(int(each.p), int(each.q)) for key, each in terms}
    return sympy.Poly.from_dict(coefficients, *symbols, domain="QQ"), None
