"""Reads polynomials and affine forms from SymPy's expressions, by how they are written.

Nothing is simplified, and nothing is multiplied out unless a function says so. An expression is a
sum of products of powers, and `summands_of` and `powers_of` take it apart for all the others.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

import sympy
from flint import fmpq

from .._engines.methods.polarization import Monomial, degree_of
from .._geometry.form import Form
from .._runtime.limits import MAX_DEGREE, MAX_MONOMIALS, check_size
from .._runtime.messages import shown

# The exponents of a monomial.
Exponents = tuple[int, ...]
# Each monomial of a Laurent polynomial, with its coefficient.
Terms = dict[Exponents, sympy.Expr]
# The coefficient of each coordinate in an affine function, and its constant under this key.
Affine = defaultdict[int, fmpq]
CONSTANT = -1
# Pairs of a parameter's number and its exponent. SymPy's own products take 50 times as long.
Parameters = tuple[tuple[int, int], ...]
Polynomial = dict[tuple[Monomial, Parameters], fmpq]

# Multiplying out may take this many products for each monomial allowed.
_PRODUCTS_PER_MONOMIAL = 2


def summands_of(node: sympy.Expr) -> Iterator[sympy.Expr]:
    """Yield the terms of a sum, and of the sums among them."""
    for term in sympy.Add.make_args(node):
        yield from summands_of(term) if term.is_Add else [term]


def powers_of(node: sympy.Expr, exponent: int = 1) -> Iterator[tuple[sympy.Expr, int]]:
    """Yield bases and integer exponents, whose powers multiply to node^exponent."""
    if node.is_Mul and (exponent == 1 or node.is_commutative):
        for factor in node.args:
            yield from powers_of(factor, exponent)
    elif node.is_Pow and node.exp.is_Integer:
        yield from powers_of(node.base, exponent * int(node.exp))
    elif exponent:
        yield node, exponent


def terms_of(node: sympy.Expr, variables: Sequence[sympy.Symbol]) -> Terms | None:
    """Return the terms of an expression that is written as a sum of monomials, and else None."""
    position = {variable: k for k, variable in enumerate(variables)}
    terms: dict[Exponents, list[sympy.Expr]] = defaultdict(list)
    for term in summands_of(node):
        exponents, constants = [0] * len(variables), []
        for base, exponent in powers_of(term):
            if base in position:
                exponents[position[base]] += exponent
            elif base.free_symbols.isdisjoint(position):
                constants.append(base**exponent)
            else:
                return None
        terms[tuple(exponents)].append(sympy.Mul(*constants))
    totals = ((vector, sympy.Add(*addends)) for vector, addends in terms.items())
    return {vector: total for vector, total in totals if total != 0}


def powers_in(monomial: sympy.Expr) -> dict[sympy.Symbol, int] | None:
    """Return the exponent of each symbol, or None if this is no product of their integer powers."""
    powers = Counter[sympy.Symbol]()
    for base, exponent in powers_of(monomial):
        if base.is_Symbol:
            powers[base] += exponent
        elif base != 1:
            return None
    return dict(powers)


def is_scaled_monomial(expression: sympy.Expr) -> bool:
    """Tell whether this is a rational number or a float times integer powers of symbols."""
    return powers_in(expression.as_coeff_Mul()[1]) is not None


def is_laurent(expression: sympy.Expr, symbols: Set[sympy.Symbol]) -> bool:
    """Tell whether this is written as a Laurent polynomial in the symbols."""
    return all(
        base in symbols
        or (
            is_laurent(base, symbols)
            if base.is_Add and k > 0
            else symbols.isdisjoint(base.free_symbols)
        )
        for term in summands_of(expression)
        for base, k in powers_of(term)
    )


def laurent_terms(expression: sympy.Expr, x: sympy.Symbol) -> dict[int, sympy.Expr] | None:
    """Multiply out. Return the coefficient of each power of x, or None if x stands otherwise."""
    if x not in expression.free_symbols:
        return {0: expression}
    terms = terms_of(expression, [x])
    if terms is None and is_laurent(expression, {x}):
        terms = terms_of(_expanded_in(expression, x), [x])
    return None if terms is None else {k: coefficient for (k,), coefficient in terms.items()}


def _expanded_in(expression: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """Multiply out the sums that hold x, and leave all else as it is written."""
    names: dict[sympy.Expr, sympy.Dummy] = defaultdict(sympy.Dummy)

    def masked(node: sympy.Expr) -> sympy.Expr:
        if x not in node.free_symbols:
            return node if node.is_Atom else names[node]
        return node.func(*map(masked, node.args)) if node.args else node

    expanded = masked(expression).expand()
    return expanded.xreplace({name: node for node, name in names.items()})


def affine_part(
    node: sympy.Expr, coordinate_of: Callable[[sympy.Symbol], int | None]
) -> tuple[Affine, list[tuple[fmpq, sympy.Expr]]]:
    """Return the terms that are affine with rational numbers, and each other with its multiple."""
    affine, others, waiting = Affine(fmpq), [], [(fmpq(1), node)]
    for outer, term in waiting:
        number, rest = term.as_coeff_Mul(rational=True)
        scale = outer * fmpq(number.p, number.q)
        if rest.is_Add:
            waiting += ((scale, each) for each in rest.args)
        elif rest is sympy.S.One:
            affine[CONSTANT] += scale
        elif rest.is_Symbol and (coordinate := coordinate_of(rest)) is not None:
            affine[coordinate] += scale
        else:
            others.append((scale, rest))
    return affine, others


def whole_form(coefficients: Mapping[int, Any]) -> Form:
    """Return a positive multiple, with integers, of the affine function with these fractions."""
    scale = math.lcm(*(int(each.denominator) for each in coefficients.values()))
    weights = {k: int((each * scale).numerator) for k, each in coefficients.items()}
    constant = weights.pop(CONSTANT, 0)
    return Form.of(weights, constant)


class FormReader:
    """Reads a polynomial as one in affine forms, so that their powers need no expansion."""

    def __init__(
        self, coordinates: Mapping[sympy.Symbol, int], commutes: bool, name: str = "the integrand"
    ) -> None:
        self._name = name
        self._coordinates, self._commutes, self._products = coordinates, commutes, 0
        self._bases: list[sympy.Expr] = []
        self._numbers: dict[sympy.Expr, int] = {}

    def read(self, node: sympy.Expr) -> Polynomial:
        if node.free_symbols.isdisjoint(self._coordinates):
            number, parameter = node.as_coeff_Mul(rational=True)
            return {((), self._parameters(parameter)): fmpq(number.p, number.q)}
        if node in self._coordinates:
            return {(((Form(((self._coordinates[node], 1),), 0), 1),), ()): fmpq(1)}
        if node.is_Add:
            return self._sum(node)
        if node.is_Mul:
            return self._product([self.read(factor) for factor in node.args])
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            check_size(f"{self._name}'s degree", int(node.exp), MAX_DEGREE)
            return self._product([self.read(node.base)] * int(node.exp))
        raise ValueError(
            f"{self._name} must be a polynomial in the variables, and holds {shown(node)}"
        )

    def written(self, parameters: Parameters) -> sympy.Expr:
        return sympy.Mul(*(self._bases[number] ** exponent for number, exponent in parameters))

    def _parameters(self, product: sympy.Expr) -> Parameters:
        powers, (commuting, ordered) = [], product.args_cnc()
        for factor in (each for each in (*commuting, sympy.Mul(*ordered)) if each != 1):
            is_power = factor.is_Pow and factor.exp.is_Integer
            base, exponent = factor.args if is_power else (factor, 1)
            if self._numbers.setdefault(base, len(self._bases)) == len(self._bases):
                self._bases.append(base)
            powers.append((self._numbers[base], int(exponent)))
        return _merged((), powers)

    def _times(self, first: Parameters, second: Parameters) -> Parameters:
        if self._commutes:
            return _merged(first, second)
        return self._parameters(self.written(first) * self.written(second))

    def _product(self, factors: list[Polynomial]) -> Polynomial:
        degrees = (max((degree_of(key[0]) for key in each), default=0) for each in factors)
        check_size(f"{self._name}'s degree", sum(degrees), MAX_DEGREE)
        result = factors[0]
        for factor in factors[1:]:
            self._products += len(result) * len(factor) // _PRODUCTS_PER_MONOMIAL
            what = f"the number of monomials in multiplying out {self._name}"
            check_size(what, self._products, MAX_MONOMIALS)
            result, before = defaultdict(fmpq), result
            for (forms, parameters), a in before.items():
                for (more_forms, more_parameters), b in factor.items():
                    key = _merged(forms, more_forms), self._times(parameters, more_parameters)
                    result[key] += a * b
        return result

    def _sum(self, node: sympy.Expr) -> Polynomial:
        """Add, and join the affine terms with the same parameters into one form."""
        result: Polynomial = defaultdict(fmpq)
        plain, others = affine_part(node, self._coordinates.get)
        affine = defaultdict[Parameters, Affine](lambda: Affine(fmpq), {(): plain} if plain else {})
        for scale, term in others:
            for (monomial, parameters), number in self.read(term).items():
                if degree_of(monomial) > 1:
                    result[monomial, parameters] += scale * number
                    continue
                form = monomial[0][0] if monomial else Form((), 1)
                for coordinate, entry in (*form.entries, (CONSTANT, form.constant)):
                    affine[parameters][coordinate] += scale * number * entry
        for parameters, sums in affine.items():
            monomial, number = _primitive(sums)
            result[monomial, parameters] += number
        return {key: number for key, number in result.items() if number}


def _merged(first: tuple[Any, ...], second: Iterable[tuple[Any, int]]) -> tuple[Any, ...]:
    """Multiply two products of powers."""
    if not second:
        return first
    powers = dict(first)
    for base, exponent in second:
        if total := powers.pop(base, 0) + exponent:
            powers[base] = total
    return tuple(sorted(powers.items()))


def _primitive(coefficients: Affine) -> tuple[Monomial, fmpq]:
    """Write an affine function as a multiple of a form with coprime integers, or of 1."""
    form = whole_form(coefficients).primitive()
    if not form.entries:
        return (), coefficients[CONSTANT]
    coordinate, entry = form.entries[0]
    return ((form, 1),), coefficients[coordinate] / entry
