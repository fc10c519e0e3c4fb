"""Reads linear relations, as SymPy and SymEngine hold them, into equations and inequalities."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple

import symengine
import sympy
from flint import fmpq

from .._geometry.form import Form, lower_bound
from .._geometry.network import Layout
from .._runtime.messages import shown, warn
from . import arguments
from .points import rational_matrix
from .polynomials import CONSTANT, Affine, affine_part, whole_form


class Relation(NamedTuple):
    """It says that `difference` is 0, or is at least 0."""

    difference: sympy.Expr
    is_equation: bool
    # As the user wrote it, for messages.
    given: Any


def relations_in(value: Any) -> list[Relation]:
    """Return the relations in one relation, in a conjunction, or in nested collections of them."""
    return list(_relations(value))


def _relations(value: Any) -> Iterator[Relation]:
    if isinstance(value, str | bytes):
        raise TypeError("a relation must be built from symbols, as in x + y <= 1, and not be text")
    if arguments.is_boolean(value) and value:
        warn(
            "a relation is Python's True, and is ignored. Python's != decides at once whether two "
            "sides look alike, so it asks for nothing. The points with a != b are all the points, "
            "less those with sympy.Eq(a, b)"
        )
    if isinstance(value, symengine.Basic) or arguments.is_boolean(value):
        value = sympy.sympify(bool(value) if arguments.is_boolean(value) else value)
    if value is sympy.false:
        raise ValueError(
            "a relation is False already. Python's == decides at once whether two sides look "
            "alike, so write sympy.Eq(a, b). SymPy decides a relation between constants, between "
            "matrices of different shapes, or against a symbol's assumptions"
        )
    if isinstance(value, sympy.Rel):
        yield from _of_relation(value)
    elif isinstance(value, sympy.And):
        yield from _relations(value.args)
    elif isinstance(value, Iterable) and not isinstance(value, sympy.Expr | Mapping):
        for each in value:
            yield from _relations(each)
    elif isinstance(value, sympy.Or | sympy.Not):
        raise ValueError(
            f"{shown(value)} is no conjunction, so it need not describe a polytope: use gfb.count"
        )
    elif value is not sympy.true:
        hint = ". For points, use gfb.convex_hull" * isinstance(value, Number)
        raise TypeError(
            f"a relation must be a sympy.Eq, or use <= or >=, and {shown(value)} is none{hint}"
        )


def _of_relation(relation: sympy.Rel) -> Iterator[Relation]:
    left, right, kind = relation.lhs, relation.rhs, relation.rel_op
    if kind == "!=":
        raise ValueError(
            f"{shown(relation)} cuts a polytope in two: count each side by itself, or use gfb.count"
        )
    if kind in ("<", ">"):
        raise ValueError(
            f"{shown(relation)} is strict, and a polytope is closed. Count the points with {kind}= "
            f"instead, and subtract the count with sympy.Eq({shown(left)}, {shown(right)}) in its "
            "place. Or use gfb.count, which takes strict inequalities"
        )
    if not all(isinstance(side, sympy.Expr | sympy.MatrixBase) for side in (left, right)):
        raise TypeError(f"both sides of {shown(relation)} must be expressions, or both matrices")
    if not (left.is_Matrix or right.is_Matrix):
        yield Relation(right - left if kind == "<=" else left - right, kind == "==", relation)
    elif getattr(left, "shape", None) == getattr(right, "shape", None):
        for entry in sympy.Matrix((left - right).doit()):
            yield Relation(entry, True, sympy.Eq(entry, 0, evaluate=False))
    else:
        raise ValueError(f"both sides of {shown(relation)} must be matrices of one shape")


def variables_of(relations: Sequence[Relation], given: Any) -> list[sympy.Symbol]:
    """Return the variables in the order given, or else those of the relations in SymPy's order."""
    if given is None:
        found = {s for relation in relations for s in relation.given.free_symbols}
        by_key = {arguments.key_of(s): s for s in sorted(found, key=sympy.srepr) if s.is_Symbol}
        for name in sorted({s.name for s in found - set(by_key.values()) if s.is_Symbol}):
            warn(f"several symbols are named {name}, with different assumptions. They count as one")
        symbols = list(sympy.ordered(by_key.values()))
        _check_order([symbol.name for symbol in symbols])
    else:
        if isinstance(given, Set):
            raise TypeError("variables must be a sequence, since it gives their order, not a set")
        is_single = isinstance(given, sympy.Symbol | symengine.Symbol)
        listed = (
            [given]
            if is_single
            else list(given)
            if isinstance(given, sympy.MatrixBase)
            else arguments.sequence(given, "variables")
        )
        symbols = [arguments.symbol(each, "each of the variables") for each in listed]
    repeated = [key for key, n in Counter(map(arguments.key_of, symbols)).items() if n > 1]
    if repeated:
        raise ValueError(f"variables holds {repeated[0]} twice")
    return symbols


def _check_order(names: Sequence[str]) -> None:
    """Warn if SymPy has put two names against the order of the numbers in them."""
    last: dict[tuple[str, ...], tuple[list[int], str]] = {}
    for name in names:
        pieces = re.split(r"([0-9]{1,18})", name)
        stem, numbers = tuple(pieces[::2]), list(map(int, pieces[1::2]))
        if stem in last and numbers < last[stem][0]:
            warn(
                f"in SymPy's order, {last[stem][1]} comes before {name}, and so it does in points "
                "and in lists of weights. To choose the order, pass variables"
            )
            return
        last[stem] = numbers, name


def parameter_advice(name: str) -> str:
    """Return what to do for one who means this symbol as a parameter."""
    return (
        f"If {name} is a parameter, gfb.count gives a formula in it. Or give it a value with subs. "
        f"If all constant terms are multiples of {name}, you may also write 1 for {name} and pass "
        "its value as the dilation"
    )


def assumed_signs(symbols: Sequence[sympy.Symbol]) -> Iterator[Form]:
    """Yield the inequalities that SymPy, which knows them, would turn into True."""
    for k, symbol in enumerate(symbols):
        if symbol.is_positive or symbol.is_negative or symbol.is_nonzero:
            raise ValueError(
                f"{symbol} is declared not to be 0, which is a strict inequality, and lets SymPy "
                "drop a relation such as x >= 1: use a plain symbol, or a nonnegative one"
            )
        if symbol.is_nonnegative:
            yield lower_bound(k)
        if symbol.is_nonpositive:
            yield lower_bound(k).negated()


def forms_of(layout: Layout, relations: Iterable[Relation]) -> tuple[list[Form], list[Form]]:
    """Return the equations and the inequalities, in the coordinates of this layout."""
    coordinate_of = arguments.variable_finder(layout)
    equations, inequalities = list[Form](), list[Form]()
    for difference, is_equation, given in relations:
        form = whole_form(_coefficients(difference, coordinate_of, given))
        (equations if is_equation else inequalities).append(form)
    return equations, inequalities


def _coefficients(
    node: sympy.Expr, coordinate_of: Callable[[sympy.Symbol], int | None], relation: Any
) -> Affine:
    """Return those of an affine expression, in which sums and traces may be left undone."""
    affine, others = affine_part(node, coordinate_of)
    for scale, term in others:
        number, rest = term.as_coeff_Mul()
        if not number.is_Rational:
            exact = arguments.rational(number, f"a number in {shown(relation)}")
            scale *= fmpq(exact.numerator, exact.denominator)
        elif not isinstance(term, sympy.Sum | sympy.Trace) or (rest := term.doit()) == term:
            raise _not_linear(term, coordinate_of, relation)
        for k, entry in _coefficients(rest, coordinate_of, relation).items():
            affine[k] += scale * entry
    return affine


def _not_linear(
    term: sympy.Expr, coordinate_of: Callable[[sympy.Symbol], int | None], relation: Any
) -> ValueError:
    arguments.expression(term, "a relation")
    for symbol in sympy.ordered(term.free_symbols):
        if coordinate_of(symbol) is None:
            return ValueError(
                f"{shown(relation)} holds {symbol}, which is none of the variables. "
                f"{parameter_advice(symbol.name)}"
            )
    number = term.as_independent(*term.free_symbols, as_Add=False)[0] if term.free_symbols else term
    if number != 1:
        return ValueError(
            f"the numbers in a relation must be rational, and "
            f"{shown(relation)} holds {shown(number)}"
        )
    return ValueError(f"a relation must be linear, and {shown(relation)} holds {shown(term)}")


def affine_function(layout: Layout, value: Any, name: str) -> dict[int, Fraction]:
    """Return the coefficients of an expression in the variables, or those given for the cells."""
    if (
        isinstance(value, Iterable | sympy.MatrixBase) and not isinstance(value, sympy.Expr)
    ) or getattr(value, "is_Matrix", False):
        return arguments.assignment(layout, value, name, arguments.rational)
    node, finder = arguments.expression(value, name), arguments.variable_finder(layout)
    try:
        affine = _coefficients(node, finder, node)
    except ValueError as error:
        cause = f"must be linear in the variables, with rational numbers, and is {shown(node)}"
        if others := [each for each in sympy.ordered(node.free_symbols) if finder(each) is None]:
            cause += f", where {others[0]} is none of P.variables"
        raise ValueError(f"{name} {cause}") from error
    return {k: Fraction(int(number.p), int(number.q)) for k, number in affine.items()}


def matrix_forms(matrix: Any, sides: Any, kind: str) -> tuple[int | None, list[Form]]:
    """Return the number of columns of A_kind, if it has a row, and the forms b_kind − A_kind·x."""
    if (matrix is None) != (sides is None):
        raise ValueError(f"A_{kind} and b_{kind} go together")
    if matrix is None:
        return None, []
    rows = rational_matrix(matrix, f"A_{kind}")
    given = arguments.sequence(sides, f"b_{kind}")
    if len(given) != len(rows):
        raise ValueError(f"b_{kind} must have {len(rows)} entries, one for each row of A_{kind}")
    constants = (arguments.rational(entry, f"an entry of b_{kind}") for entry in given)
    pairs = zip(constants, rows, strict=True)
    forms = [whole_form(dict(enumerate([b, *(-a for a in row)], CONSTANT))) for b, row in pairs]
    return len(rows[0]) if rows else None, forms
