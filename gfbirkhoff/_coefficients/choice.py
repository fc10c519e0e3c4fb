"""Finds coefficients with integer indices, by the cheapest of three ways.

- The series, in one variable after another. It serves every expression, and far powers best.
- The windows of `_series/several/`, which truncate in all the variables at once.
- A count of lattice points, for a product of geometric series.

The first two are estimated roughly here, and their meter decides whether they are refused. A
rational number has one form, and so takes the way with the least estimate. With parameters the ways
may give different forms, and sizes choose.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

import sympy

from .._generating.coefficients import is_graded, sliced
from .._generating.expression.node import FunctionNode
from .._generating.product import Product
from .._generating.values.choice import sum_over
from .._geometry.splitting import support_of
from .._inputs.bridge import MUL, POW, Expression
from .._inputs.polynomials import Exponents
from .._runtime import costs
from .._runtime.limits import require_memory, saturated
from .._runtime.planner import Candidate, cheapest
from .._runtime.plans import Plan, execute, time_limit, together, trial
from .._runtime.trials import tried
from .._series.centres import at_origin
from .._series.lazy import LazySum
from .._series.lowest_terms import is_rational, simplified
from .._series.meter import metered
from .._series.several.exponents import minus
from .._series.several.reading import Irregular
from .._series.several.windows import Windows
from .._series.sizes import Complexity
from .._series.subject import Subject
from .geometric import Geometric, geometric_terms

T = TypeVar("T")

_TITLE = "the coefficient"
# From this power on, halving in one variable after another may beat the windows.
_FAR = 200
# With parameters, a polytope's term is as much work as so many coefficients of a series, or so many
# products of monomials.
_COEFFICIENTS_PER_TERM, _PRODUCTS_PER_TERM = 10, 100_000
# With parameters, more geometric series than this give too many terms.
_MOST_SERIES = 12
# With parameters, the iteration is taken past so many products: in two variables, and in more.
_MANY_IN_TWO, _MANY_IN_MORE = 2e6, 1e9


def coefficient_list(subject: Subject, x: Any, at: sympy.Expr, powers: range) -> list[sympy.Expr]:
    """Return the coefficients of these powers of the local variable."""
    if not powers:
        return []
    first, last = sorted((powers[0], powers[-1]))
    number = (last - first) // abs(powers.step) + 1
    require_memory(8 * saturated(number), "the list")

    def by_series() -> list[sympy.Expr]:
        if isinstance(subject.node, LazySum) and at == 0:
            # Each coefficient of f is a slice, which needs none of the others.
            found = {k: c for j in powers for k, c in subject.coefficients(x, at, j, j + 1).items()}
        else:
            found = subject.coefficients(x, at, first, last + 1, abs(powers.step))
        return [found.get(k, sympy.S.Zero) for k in powers]

    products = _far_products(subject, x, at, last, number)
    if products is None:
        return by_series()
    size, indices = _size(products), list[Exponents]((k,) for k in powers)
    if size.is_symbolic:
        is_counted = _has_few_terms(products, indices, saturated(last) / _COEFFICIENTS_PER_TERM)
        return execute(_by_polytopes(products, indices), _TITLE) if is_counted else by_series()
    seconds = min(size.listing(last)[0], size.halving(last, number)[0])
    series = Plan(lambda runner: by_series(), size="a series", delay=seconds)
    return _cheaper(series, _counting(products, indices))


def iterated_coefficient(
    expr: Any, xs: Sequence[Any], points: Sequence[sympy.Expr], powers: Sequence[int]
) -> sympy.Expr:
    """Return the coefficient of these powers of the local variables, taken in their order."""
    iteration = partial(one_by_one, expr, xs, points, powers)
    if len(xs) == 1 or isinstance(expr, sympy.Piecewise) or (subject := Subject(expr)).is_ordered:
        return iteration()
    node, variables = subject.in_sympy(xs)
    if isinstance(node, FunctionNode) and all(at == 0 for at in points):
        found = _sliced(node, variables, powers)
        return iteration() if found is None else found
    if node.has(LazySum, sympy.Derivative):
        return iteration()
    local = at_origin(node, variables, points)
    with suppress(Irregular):
        windows = Windows(local, variables, tuple(powers))
        if _has_parameters(local, len(variables)):
            return _with_parameters(local, variables, tuple(powers), windows, iteration)
        expansion = _expansion(windows, iteration)
        is_quick = expansion.delay < _least_effort(1)
        if is_quick or not (products := geometric_terms(local, variables)):
            return execute(expansion, _TITLE)
        return _cheaper(expansion, _counting(products, [tuple(powers)]).then(itemgetter(0)))
    return iteration()


def one_by_one(
    expr: Any, xs: Sequence[Any], points: Sequence[sympy.Expr], powers: Sequence[int]
) -> sympy.Expr:
    """Take the coefficient in each variable in turn, and write each out as an expression."""
    for x, at, k in zip(xs, points, powers, strict=True):
        expr = _in_each_case(expr, x, at, k)
    return expr


def _in_each_case(expr: Any, x: Any, at: sympy.Expr, k: int) -> sympy.Expr:
    """Return one coefficient. An earlier one may have left cases, which are taken one by one."""
    if isinstance(expr, sympy.Piecewise):
        conditions = sympy.Tuple(*(condition for _, condition in expr.args))
        if Subject(expr).variable(x) not in conditions.free_symbols:
            pieces = ((_in_each_case(value, x, at, k), condition) for value, condition in expr.args)
            return sympy.piecewise_fold(sympy.Piecewise(*pieces))
    return coefficient_list(Subject(expr), x, at, range(k, k + 1))[0]


def _sliced(
    function: FunctionNode, variables: Sequence[sympy.Symbol], powers: Sequence[int]
) -> sympy.Expr | None:
    """Return the coefficient of f with all its slices taken at once, if f is at monomials."""
    combination = replace(function._combination, digits=0)
    if combination.is_plain or not all(is_graded(combination, x) for x in variables):
        return None
    for x, k in zip(variables, powers, strict=True):
        combination = sliced(combination, x, k)
    return function._as_coefficient(combination)


def _has_parameters(node: Expression, variables: int) -> bool:
    """Tell whether a coefficient in so many variables may be other than a rational number."""
    return len(node.free_symbols) > variables or not is_rational(node)


def _with_parameters(
    node: sympy.Expr,
    variables: Sequence[sympy.Symbol],
    powers: Exponents,
    windows: Windows,
    iteration: Callable[[], sympy.Expr],
) -> sympy.Expr:
    """Choose among the three ways by their sizes."""
    if windows.work > _MANY_IN_TWO:
        products = geometric_terms(node, variables)
        if products and _has_few_terms(products, [powers], windows.work / _PRODUCTS_PER_TERM):
            return execute(_by_polytopes(products, [powers]), _TITLE)[0]
        if windows.size == 2 or (windows.farthest >= _FAR and windows.work > _MANY_IN_MORE):
            return iteration()
    return execute(metered(windows.coefficient), _TITLE)


def _expansion(windows: Windows, iteration: Callable[[], sympy.Expr]) -> Plan[sympy.Expr]:
    """Plan the windows. Where the iteration may be faster, it first gets a share of their time.

    It has no estimate, since it cannot be told how far its fractions will swell. They hardly do in
    two variables, and it reaches a far power by halving.
    """
    (seconds, size), plan = windows.needs, metered(windows.coefficient)
    if seconds >= costs.PLANNING:
        mean = math.sqrt(min(seconds, time_limit()) * costs.PLANNING)
        last = trial(partial(execute, plan, _TITLE), math.inf, Plan(lambda runner: iteration()))
        plan = trial(iteration, seconds if windows.size == 2 else mean, last)
    return replace(plan, size=size, delay=seconds)


def _cheaper(expansion: Plan[T], counting: Candidate[T]) -> T:
    """Expand or count. An expansion's rough estimate is its `delay`, and refuses nothing."""
    candidates = [Candidate("an expansion", lambda: expansion), counting]
    return execute(cheapest("a coefficient", candidates), _TITLE)


def _far_products(
    subject: Subject, x: Any, at: sympy.Expr, last: int, number: int
) -> list[Geometric] | None:
    """Return the subject as geometric series, unless a list of coefficients is plainly quick."""
    if subject.is_ordered or isinstance(subject.node, LazySum) or last < _FAR:
        return None
    factors = len(subject.node.args) if isinstance(subject.node, MUL + POW) else 0
    if not factors and not isinstance(subject.node, sympy.Product):
        return None
    if not at.is_Rational or _has_parameters(subject.node, 1):
        if factors > 4 * _MOST_SERIES:
            return None
    elif Complexity(0, 4 * factors).listing(last)[0] < saturated(number) * _least_effort(factors):
        return None
    node, variables = subject.in_sympy([x])
    if node.has(LazySum, sympy.Derivative, sympy.Order):
        return None
    return geometric_terms(at_origin(node, variables, [at]), variables) or None


def _size(products: Sequence[Geometric]) -> Complexity:
    degree, operations, is_symbolic = 0, 0, False
    for numerator, ratios, bounds in products:
        degree += sum(abs(ratio.exponents[0]) * bounds.get(j, 1) for j, ratio in enumerate(ratios))
        operations += 1 + 4 * len(set(ratios))
        values = (*numerator.values(), *(ratio.coefficient for ratio in ratios))
        is_symbolic |= not all(value.is_Rational for value in values)
    return Complexity(degree, operations, is_symbolic)


def _counting(
    products: Sequence[Geometric], indices: list[Exponents]
) -> Candidate[list[sympy.Expr]]:
    """Return the way that finds these coefficients from polytopes."""

    def estimate() -> Iterator[Plan[list[sympy.Expr]]]:
        # The system may be too large even to be set up.
        if plan := tried(partial(_by_polytopes, products, indices)):
            yield plan

    effort = sum(len(product.numerator) * _effort(product) for product in products)
    return Candidate("lattice points", estimate, len(indices) * effort)


def _by_polytopes(
    products: Sequence[Geometric], indices: list[Exponents]
) -> Plan[list[sympy.Expr]]:
    def coefficient(index: Exponents) -> Plan[sympy.Expr]:
        parts = (
            sum_over(product.fibre(minus(shift, index)), product.values).then(scale.__mul__)
            for product in products
            for shift, scale in product.numerator.items()
        )
        return together(parts).then(lambda values: simplified(sympy.Add(*values)))

    return together(map(coefficient, indices))


def _has_few_terms(products: Sequence[Geometric], indices: list[Exponents], most: float) -> bool:
    """Tell whether the polytopes have at most so many terms, if all are like each one's first."""
    for product in products:
        copies = len(product.numerator) * len(indices)
        if copies > most or len(product.ratios) > _MOST_SERIES:
            return False
        for shift in islice(product.numerator, 1):
            system = product.fibre(minus(shift, indices[-1]))
            terms = Product.of(system, support_of(system)).steady_size.terms
            most -= copies * max(1, terms)
    return most >= 0


def _effort(product: Geometric) -> float:
    """Return about the time to find the blocks of a product's polytope, and to estimate them."""
    size = len(product.ratios)
    is_network = all(sum(map(abs, ratio.exponents)) <= 2 for ratio in product.ratios)
    return _least_effort(1) + size * costs.SYMPY_TERM if is_network else _least_effort(size)


def _least_effort(size: int) -> float:
    """Return the time to estimate a count for a linear block with so many coordinates."""
    return costs.PLANNING / 5 + size**2 * (size + 100) * 5 * costs.BASIS_ENTRY
