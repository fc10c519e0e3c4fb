"""Reads a condition on some integers into a Boolean combination of linear relations.

A floor, a residue or a maximum becomes one more variable, which a further condition defines. It has
just one value at each point, so that the solutions stay as many.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import Any

import symengine
import sympy
from flint import fmpq
from sympy.logic.boolalg import Boolean
from sympy.matrices.expressions.matexpr import MatrixElement

from .._geometry.conditions.cases import Case, Comparison, Condition, Junction, negation
from .._geometry.conditions.regions import region_of, tightened
from .._geometry.form import Form, lower_bound
from .._runtime.messages import shown, warn
from . import arguments
from .polynomials import Affine, affine_part, whole_form

_UNKNOWNS = sympy.Symbol, sympy.Indexed, MatrixElement
_EXTREMES = sympy.Max, sympy.Min, sympy.Abs
_JUNCTIONS: dict[Any, Any] = {sympy.And: "and", sympy.Or: "or", sympy.Xor: "xor"}
_CONNECTIVES = *_JUNCTIONS, sympy.Not, sympy.Implies, sympy.Equivalent, sympy.ITE
# What an assumption says of an integer x.
_ASSUMED: dict[str, Callable[[sympy.Expr], sympy.Rel]] = {
    "positive": lambda x: sympy.Ge(x, 1, evaluate=False),
    "nonnegative": lambda x: sympy.Ge(x, 0, evaluate=False),
    "negative": lambda x: sympy.Le(x, -1, evaluate=False),
    "nonpositive": lambda x: sympy.Le(x, 0, evaluate=False),
}
_ASSUMED_OF_VARIABLES: dict[str, Callable[[sympy.Expr], sympy.Rel]] = {
    "nonzero": lambda x: sympy.Ne(x, 0, evaluate=False),
    "even": lambda x: sympy.Eq(sympy.Mod(x, 2, evaluate=False), 0, evaluate=False),
    "odd": lambda x: sympy.Eq(sympy.Mod(x, 2, evaluate=False), 1, evaluate=False),
}


class ConditionReader:
    """The coordinates are the parameters, then the variables, and then those that it adds."""

    def __init__(self, condition: Any, variables: Any) -> None:
        self.variables = list(_listed(variables))
        if repeated := [key for key, n in Counter(map(_key, self.variables)).items() if n > 1]:
            raise ValueError(f"variables holds {repeated[0]} twice")
        given = list(_booleans(condition))
        symbols = sorted({*self.variables, *unknowns_in(sympy.Tuple(*given))}, key=sympy.srepr)
        by_key = {_key(symbol): symbol for symbol in symbols}
        for name in sorted({str(symbol) for symbol in symbols if symbol != by_key[_key(symbol)]}):
            warn(f"several symbols are named {name}, with different assumptions. They count as one")
        own = set(map(_key, self.variables))
        self.parameters = sorted(
            (s for key, s in by_key.items() if key not in own), key=sympy.default_sort_key
        )
        self._coordinates = {_key(s): k for k, s in enumerate((*self.parameters, *self.variables))}
        self.width = len(self._coordinates)
        self._added: dict[Any, Affine] = {}
        self._definitions: list[Condition] = []
        # For each floor k of e/m, the forms e − m·k and m·k + m − 1 − e.
        self._floors: dict[int, tuple[Form, Form]] = {}
        signs = [
            self._read(each) for s in symbols if _key(s) not in own for each in _assumed(s, False)
        ]
        assumed = [each for s in symbols if _key(s) in own for each in _assumed(s, True)]
        parts = list(map(self._read, [*assumed, *given]))
        # The values of the parameters that their assumptions allow.
        self.domain = Case(region_of(len(self.parameters))).where(*signs).region
        self.whole = Case(region_of(self.width)).where(*signs, *parts, *self._definitions)

    def coordinate_of(self, symbol: sympy.Expr) -> int | None:
        return self._coordinates.get(_key(symbol))

    def without_idle_floors(self, case: Case) -> Case:
        """Let each floor be 0 that only its own definition speaks of. It would add a dimension."""
        for k, bounds in sorted(self._floors.items(), reverse=True):
            (region, nonzero, _), own = case, set(tightened(bounds))
            others = [form for form in region.inequalities if form not in own]
            if not any(k in dict(form.entries) for form in (*others, *region.equations, *nonzero)):
                case = Case(
                    region_of(self.width, others, (*region.equations, lower_bound(k))), nonzero
                )
        return case

    def _read(self, node: Any) -> Condition:
        if isinstance(node, sympy.Rel):
            return self._relation(node)
        if node in (sympy.true, sympy.false):
            return Junction("and" if node else "or", ())
        if not isinstance(node, _CONNECTIVES):
            raise TypeError(
                "a condition must be made of relations such as x < y or sympy.Eq(x, y), and "
                f"{shown(node)} is none"
            )
        parts = tuple(map(self._read, node.args))
        for kind, name in _JUNCTIONS.items():
            if isinstance(node, kind):
                return Junction(name, parts)
        if isinstance(node, sympy.Not):
            return negation(parts[0])
        if isinstance(node, sympy.Implies):
            return Junction("or", (negation(parts[0]), parts[1]))
        if isinstance(node, sympy.Equivalent):
            return Junction("or", (Junction("and", parts), negation(Junction("or", parts))))
        return Junction(
            "or", (Junction("and", parts[:2]), Junction("and", (negation(parts[0]), parts[2])))
        )

    def _relation(self, relation: sympy.Rel) -> Condition:
        left, right, kind = relation.lhs, relation.rhs, relation.rel_op
        if not all(isinstance(side, sympy.Expr) for side in (left, right)):
            raise TypeError(f"both sides of {shown(relation)} must be expressions")
        difference = right - left if kind in ("<", "<=") else left - right
        if kind in ("==", "!="):
            equal = self._equation(difference, relation)
            return equal if kind == "==" else negation(equal)
        return self._inequality(difference, kind in ("<", ">"), relation)

    def _equation(self, difference: sympy.Expr, relation: Any) -> Condition:
        """With one floor, or as |e| = c for a number c, it needs no variable."""
        constant, term = difference.as_coeff_Add(rational=True)
        scale, term = term.as_coeff_Mul(rational=True)
        if isinstance(term, sympy.Abs) and constant * scale <= 0:
            sides = {scale * each + constant for each in _options(term)}
            return Junction(
                "or", tuple(self._equation(each, relation) for each in sympy.ordered(sides))
            )
        form = whole_form(self._affine(difference, relation))
        if self._lone_floor(form):
            return Junction("and", tuple(map(self._not_negative, (form, form.negated()))))
        return Comparison("==", form)

    def _inequality(self, difference: sympy.Expr, is_strict: bool, relation: Any) -> Condition:
        """With one maximum it needs no variable: max(a, b) ≤ c says that a ≤ c and b ≤ c."""
        _, others = affine_part(difference, self.coordinate_of)
        extremes = [(scale, term) for scale, term in others if isinstance(term, _EXTREMES)]
        if len(extremes) != 1 or difference.count(extremes[0][1]) > 1:
            entries, constant = whole_form(self._affine(difference, relation))
            return self._not_negative(Form(entries, constant - is_strict))
        ((scale, term),) = extremes
        options = (difference.xreplace({term: option}) for option in _options(term))
        parts = tuple(self._inequality(each, is_strict, relation) for each in options)
        return Junction("or" if (scale > 0) != isinstance(term, sympy.Min) else "and", parts)

    def _not_negative(self, form: Form) -> Comparison:
        """For an integer s, floor(e/m) + s ≥ 0 says that e + m·s ≥ 0, and needs no variable."""
        if not (k := self._lone_floor(form)):
            return Comparison(">=", form)
        ((entries, constant),) = tightened([form])
        # Add the bound on the floor in which it has the other sign.
        bound = self._floors[k][dict(entries)[k] < 0]
        m, weights = abs(dict(bound.entries)[k]), Counter(dict(bound.entries))
        weights.update({j: m * weight for j, weight in entries})
        return Comparison(">=", Form.of(weights, bound.constant + m * constant))

    def _lone_floor(self, form: Form) -> int | None:
        """Return the coordinate of a floor whose coefficient divides all the others."""
        divisor = math.gcd(*(weight for _, weight in form.entries))
        return next(
            (k for k, weight in form.entries if k in self._floors and abs(weight) == divisor), None
        )

    def _affine(self, node: sympy.Expr, relation: Any) -> Affine:
        affine, others = affine_part(node, self.coordinate_of)
        for scale, term in others:
            if term not in self._added:
                self._added[term] = self._term(term, relation)
            for k, entry in self._added[term].items():
                affine[k] += scale * entry
        return affine

    def _term(self, term: sympy.Expr, relation: Any) -> Affine:
        number, rest = term.as_coeff_Mul()
        if number.is_Float:
            exact = arguments.rational(number, f"a number in {shown(relation)}")
            return self._affine(sympy.Rational(exact) * rest, relation)
        if isinstance(term, _UNKNOWNS) and (coordinate := self.coordinate_of(term)) is not None:
            return Affine(fmpq, {coordinate: fmpq(1)})
        if isinstance(term, sympy.floor):
            return self._floor(self._affine(term.args[0], relation))
        if isinstance(term, sympy.ceiling):
            return self._affine(-sympy.floor(-term.args[0], evaluate=False), relation)
        if isinstance(term, sympy.Mod | sympy.frac):
            value, modulus = (*term.args, sympy.S.One)[:2]
            if modulus.is_Float:
                modulus = sympy.Rational(
                    arguments.rational(modulus, f"a number in {shown(relation)}")
                )
            if not (modulus.is_Rational and modulus):
                raise ValueError(
                    f"a modulus must be a rational number other than 0, and {shown(relation)} "
                    f"has {shown(modulus)}"
                )
            return self._affine(
                value - modulus * sympy.floor(value / modulus, evaluate=False), relation
            )
        if isinstance(term, _EXTREMES):
            sign = -1 if isinstance(term, sympy.Min) else 1
            return self._maximum(
                [self._affine(sign * each, relation) for each in _options(term)], sign
            )
        raise self._not_linear(term, relation)

    def _floor(self, affine: Affine) -> Affine:
        """Return a variable k with 0 ≤ m·(affine − k) < m, where m clears the denominators."""
        m = math.lcm(*(int(entry.q) for entry in affine.values()))
        if m == 1:
            return affine
        k = self._new_coordinate()
        rest = whole_form({**affine, k: fmpq(-1)})
        bounds = rest, Form(rest.entries, rest.constant - m + 1).negated()
        self._definitions += (Comparison(">=", form) for form in bounds)
        self._floors[k] = bounds
        return Affine(fmpq, {k: fmpq(1)})

    def _maximum(self, options: list[Affine], sign: int) -> Affine:
        """Return ±k/m, for a variable k that is at least each m·option, and at most one."""
        m = math.lcm(*(int(entry.q) for option in options for entry in option.values()))
        k = self._new_coordinate()
        gaps = [whole_form({**option, k: fmpq(-1, m)}) for option in options]
        self._definitions += (Comparison(">=", gap.negated()) for gap in gaps)
        self._definitions.append(Junction("or", tuple(Comparison(">=", gap) for gap in gaps)))
        return Affine(fmpq, {k: fmpq(sign, m)})

    def _new_coordinate(self) -> int:
        self.width += 1
        return self.width - 1

    def _not_linear(self, term: sympy.Expr, relation: Any) -> ValueError:
        symbols = sorted(unknowns_in(term), key=sympy.default_sort_key)
        parameters = [s for s in symbols if self.coordinate_of(s) in range(len(self.parameters))]
        number = term.as_independent(*symbols, as_Add=False)[0] if symbols else term
        if number != 1:
            cause = "its numbers must be rational"
        elif term.is_Mul and parameters and len(parameters) < len(symbols):
            cause = (
                f"a parameter must not multiply or divide a variable. Give {parameters[0]} a "
                "value with subs"
            )
        else:
            cause = "a condition must be linear, apart from Abs, Min, Max, floor, ceiling and Mod"
        return ValueError(f"{shown(relation)} holds {shown(term)}, and {cause}")


def unknowns_in(node: sympy.Basic) -> set[sympy.Expr]:
    """Return the symbols, where an entry such as x[0] counts as one."""
    if isinstance(node, sympy.Symbol):
        return {node}
    if isinstance(node, _UNKNOWNS):
        if sympy.Tuple(*node.args[1:]).free_symbols:
            raise ValueError(f"an index must be a number, and {shown(node)} has a symbol for one")
        return {node}
    return set().union(*map(unknowns_in, node.args))


def _key(symbol: sympy.Expr) -> Any:
    return arguments.key_of(symbol) if isinstance(symbol, sympy.Symbol) else str(symbol)


def _options(term: sympy.Expr) -> tuple[sympy.Expr, ...]:
    return (term.args[0], -term.args[0]) if isinstance(term, sympy.Abs) else term.args


def _assumed(symbol: sympy.Expr, is_variable: bool) -> Iterator[sympy.Rel]:
    """Yield the relations that SymPy, which knows them, would turn into True."""
    if symbol.is_integer is False:
        raise ValueError(f"{symbol} stands for an integer, which its assumptions forbid")
    if is_variable and (symbol.is_prime or symbol.is_composite):
        raise ValueError(f"{symbol} is declared to be prime or composite, and that is not linear")
    rules = _ASSUMED | (_ASSUMED_OF_VARIABLES if is_variable else {})
    for name, relation in rules.items():
        is_signed = name == "nonzero" and (symbol.is_positive or symbol.is_negative)
        if getattr(symbol, f"is_{name}") and not is_signed:
            yield relation(symbol)


def _listed(variables: Any) -> Iterator[sympy.Expr]:
    if isinstance(variables, Set):
        raise TypeError("variables must be a sequence, since it gives their order, not a set")
    if isinstance(variables, (*_UNKNOWNS, symengine.Symbol)):
        yield sympy.sympify(variables)
    elif isinstance(variables, sympy.MatrixExpr | sympy.MatrixBase):
        yield from _listed(list(sympy.Matrix(variables)))
    elif isinstance(variables, Iterable) and not isinstance(variables, str | bytes | sympy.Expr):
        for each in variables:
            yield from _listed(each)
    else:
        raise TypeError(
            f"variables must list symbols, such as x or x[0], and has {shown(variables)}"
        )


def _booleans(value: Any) -> Iterator[Boolean]:
    """Yield the conditions in nested collections, with their sums and matrices written out."""
    if isinstance(value, str | bytes):
        raise TypeError("a condition must be built from symbols, as in x < y, and not be text")
    if arguments.is_boolean(value):
        sign, name = ("!=", "Ne") if value else ("==", "Eq")
        raise ValueError(
            f"a condition is Python's {bool(value)}. Python's {sign} decides at once whether two "
            f"sides look alike, so write sympy.{name}(a, b) for a {sign} b"
        )
    if isinstance(value, symengine.Basic):
        value = sympy.sympify(value)
    if isinstance(value, Boolean):
        undone = value.atoms(sympy.Sum, sympy.Trace)
        value = value.xreplace({each: each.doit() for each in undone})
        matrices = (
            each for each in value.atoms(sympy.Rel) if each.lhs.is_Matrix or each.rhs.is_Matrix
        )
        yield value.xreplace({each: _entrywise(each) for each in matrices})
    elif isinstance(value, Iterable) and not isinstance(value, sympy.Expr | Mapping):
        for each in value:
            yield from _booleans(each)
    else:
        raise TypeError(f"a condition must be a relation, and {shown(value)} is none")


def _entrywise(relation: sympy.Rel) -> Boolean:
    if getattr(relation.lhs, "shape", None) != getattr(relation.rhs, "shape", None):
        raise ValueError(f"both sides of {shown(relation)} must be matrices of one shape")
    entries = sympy.Matrix((relation.lhs - relation.rhs).doit())
    equal = sympy.And(*(sympy.Eq(entry, 0) for entry in entries))
    return equal if isinstance(relation, sympy.Eq) else sympy.Not(equal)
