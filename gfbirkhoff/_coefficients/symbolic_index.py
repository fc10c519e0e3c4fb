"""Finds the coefficient for indices that are linear in some symbols, as a formula in those."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy

from .._generating.coefficients import graded, is_graded
from .._generating.combination import Combination
from .._generating.expression.node import FunctionNode
from .._generating.expression.poles import warn_of_new_poles
from .._generating.sequences.families import Family, combined_formula, section
from .._generating.sequences.first_cases import Index
from .._generating.sequences.general_term import KNOWN, general_term, is_rational_in
from .._generating.sequences.hypergeometric import hypergeometric_terms
from .._generating.values.choice import sum_over
from .._geometry.form import Form
from .._inputs.arguments import key_of
from .._inputs.polynomials import terms_of
from .._runtime import costs
from .._runtime.limits import saturated
from .._runtime.messages import shown
from .._runtime.plans import execute
from .._series.centres import at_origin
from .._series.lazy import explicit
from .._series.lowest_terms import simplified
from .._series.meter import metered
from .._series.subject import Subject
from .choice import iterated_coefficient, one_by_one
from .geometric import Geometric, geometric_terms

_TITLE = "the formula for the coefficient"
# Partial fractions give the better formula, and are always taken if they have so few cases.
_FEW_CASES = 1250

_Multiples = Iterator[tuple[sympy.Expr, Family]]


def formula_in(
    symbols: Sequence[sympy.Symbol],
    expr: Any,
    xs: Sequence[Any],
    points: Sequence[sympy.Expr],
    levels: Sequence[Form],
) -> sympy.Expr:
    """Return the coefficient of the local variables to these powers, as forms in the symbols."""
    subject = Subject(expr)
    node, variables = subject.in_sympy(xs)
    if subject.is_ordered:
        raise ValueError(f"expr holds several symbols that do not commute, and {KNOWN}")
    for n in symbols:
        if key_of(n) in map(key_of, variables):
            raise ValueError(f"the index must not hold the variable {n}")
        node = node.xreplace({s: n for s in node.free_symbols if key_of(s) == key_of(n)})
    if any(not each.free_symbols.isdisjoint(variables) for each in node.atoms(sympy.Derivative)):
        raise ValueError(f"{shown(node)} is no rational function, and {KNOWN}")
    local = at_origin(node, variables, points)
    if len(symbols) > 1:
        return _in_several(symbols, local, variables, levels)
    (n,), indices = symbols, [Index(dict(entries).get(0, 0), offset) for entries, offset in levels]
    if isinstance(local, FunctionNode) and n in local._combination.dilation_symbols:
        formula = _sum(_sections(local._combination, variables, levels, n), symbols)
        warn_of_new_poles("a symbolic index", local._combination, formula)
        return formula
    moving = {x for x, index in zip(variables, indices, strict=True) if index.slope}
    for each in local.atoms(FunctionNode):
        if not each._combination.has_integer_t and each._combination.symbols & moving:
            raise ValueError(
                f"the t of f is a symbol. A formula is known only for an index in that symbol, and "
                f"for f by itself: let {n} be that symbol, or give t a value"
            )
    if n in local.free_symbols:
        raise ValueError(f"expr holds the index {n} itself, and {KNOWN}")
    local = explicit(local)
    if len(variables) == 1:
        return _in_one_variable(local, variables[0], indices[0], n)
    products = geometric_terms(local, variables) or geometric_terms(simplified(local), variables)
    if products:
        return _sum(_counts(products, levels, 1), symbols)
    return _in_turn(local, variables, indices, n)


def _in_several(
    symbols: Sequence[sympy.Symbol],
    node: sympy.Expr,
    variables: list[sympy.Symbol],
    levels: Sequence[Form],
) -> sympy.Expr:
    if node.has(*symbols):
        raise ValueError(f"expr holds a symbol of the index itself, and {KNOWN}")
    node = explicit(node)
    if products := geometric_terms(node, variables) or geometric_terms(simplified(node), variables):
        return _sum(_counts(products, levels, len(symbols)), symbols)
    raise ValueError(
        "k may hold several symbols only for a product of geometric series, and "
        f"{shown(node)} is none"
    )


def _in_one_variable(
    node: sympy.Expr, x: sympy.Symbol, index: Index, n: sympy.Symbol
) -> sympy.Expr:
    if not is_rational_in(node, x) and not is_rational_in(node := _cancelled(node, x), x):
        terms = execute(metered(partial(hypergeometric_terms, node, x)), _TITLE)
        return sympy.Add(*(term.at(index, n) for term in terms))
    products = geometric_terms(node, [x]) or []
    # A pole of the order k at the roots of unity takes k cases.
    cases = sum(abs(ratio.exponents[0]) for product in products for ratio in product.ratios)
    # A polytope's formula has about 4^d monomials in t and its floors, for each of its terms.
    if cases > max(_FEW_CASES, sum(4 ** len(product.ratios) for product in products)):
        return _sum(_counts(products, [Form.of({0: index.slope}, index.offset)], 1), [n])
    fractions = metered(partial(general_term, node, x)).then(lambda term: term.at(index, n))
    seconds = saturated(cases) * 4 * costs.SYMPY_TERM
    return execute(replace(fractions, seconds=seconds, size="partial fractions"), _TITLE)


def _cancelled(node: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """Return it in lowest terms if that is rational, as for (1 + √x)(1 − √x), and else as it is."""
    return (
        lowest
        if not node.has(sympy.Order) and is_rational_in(lowest := simplified(node), x)
        else node
    )


def _in_turn(
    node: sympy.Expr, variables: list[sympy.Symbol], indices: Sequence[Index], n: sympy.Symbol
) -> sympy.Expr:
    """Take one variable after another, where only one of them has a symbolic index."""
    symbolic = [k for k, index in enumerate(indices) if index.slope]
    if len(symbolic) > 1:
        raise ValueError(f"{shown(node)} is no product of geometric series, and {KNOWN}")
    (k,), origin = symbolic, [sympy.S.Zero] * len(variables)
    offsets = [index.offset for index in indices]
    before = one_by_one(node, variables[:k], origin[:k], offsets[:k])
    own = sympy.piecewise_fold(_in_one_variable(before, variables[k], indices[k], n))
    # A series takes n for generic, and so would miss the poles that these have at integers.
    for each in own.atoms(sympy.RootSum, sympy.binomial, sympy.RisingFactorial):
        if not each.free_symbols.isdisjoint(variables):
            raise ValueError(
                f"the formula in {variables[k]} holds {shown(each)}, whose series is not known for "
                f"all {n}. If the order of the variables does not matter, put {variables[k]} last"
            )
    general = one_by_one(own, variables[k + 1 :], origin[k + 1 :], offsets[k + 1 :])
    # The formula need not hold at n = 0, where a power of the next variable may drop out.
    first = iterated_coefficient(node, variables, origin, offsets)
    if not general.has(sympy.RootSum) and simplified(general.subs(n, 0) - first) == 0:
        return general
    return sympy.Piecewise((first, sympy.Eq(n, 0)), (general, True))


def _sum(multiples: _Multiples, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    return execute(combined_formula(multiples, symbols, sum_over), _TITLE)


def _counts(products: Sequence[Geometric], levels: Sequence[Form], parameters: int) -> _Multiples:
    """Yield a family for each monomial in the numerator of each product."""
    for product in products:
        for shift, scale in product.numerator.items():
            pairs = zip(product.exponents(shift), levels, strict=True)
            yield scale, Family.of(product.orthant, Form((), 1), pairs, parameters, product.values)


def _sections(
    combination: Combination,
    variables: Sequence[sympy.Symbol],
    levels: Sequence[Form],
    n: sympy.Symbol,
) -> _Multiples:
    """Yield a family for each monomial in the factor of each summand of f."""
    if not all(is_graded(combination, x) for x in variables):
        raise ValueError(f"the variables stand in f otherwise than in monomials, and {KNOWN}")
    for summand in combination.parts:
        terms = terms_of(sympy.expand(summand.factor), variables)
        assert terms is not None
        rest, exponents = summand, []
        for x in variables:
            rest, exponent = graded(rest, x)
            exponents.append(exponent)
        for shift, scale in terms.items():
            pairs = zip(exponents, shift, strict=True)
            shifted = (Form(entries, constant + k) for (entries, constant), k in pairs)
            yield scale, section(rest, n, zip(shifted, levels, strict=True))
