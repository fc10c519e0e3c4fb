"""Coefficients in lowest terms: rational functions of symbols and of other *atoms*.

An atom is what is no sum, product or integer power, such as exp(a) or √2. Symbols, with square
roots of primes or with one root of unity, have no relations but those that we apply. So there a
normal form decides what is zero.

Other atoms may be dependent in ways unknown, and need a proof either way.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from operator import add

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .._inputs.arguments import shown
from .._inputs.bridge import Expression
from .._runtime.limits import TooLargeError
from . import printing
from .domain import Domain, TooShort
from .ratio import Coefficient, Ratio, Ring, Swell
from .zeros.nonzero import is_nonzero

# About a second for one operation: enough for B_3 with all its z, or all of c, left symbolic.
EFFORT = 3e7
# A difference this small is taken for one that we cannot decide.
_MOST_BITS = 8192
_LARGEST_FACTORED_BITS = 64
# SymPy's minimal polynomials are quick up to this degree.
_LARGEST_ALGEBRAIC_DEGREE = 32


class Field(Domain):
    """`denominators` says which root of each power to take as its atom, as `holding` finds them."""

    def __init__(
        self,
        values: Mapping[sympy.Symbol, sympy.Expr] | None = None,
        effort: float = EFFORT,
        denominators: Mapping[tuple[sympy.Expr, sympy.Expr], int] | None = None,
    ) -> None:
        super().__init__(values or {})
        self.ring, self._effort = Ring(effort), effort
        # An unknown has None.
        self.atoms: list[Expression] = []
        self._variables: dict[sympy.Expr, Ratio] = {}
        self._denominators = dict(denominators or {})
        # Where a symbol's roots are known in advance, the symbol is a power of one of them.
        self._rooted = {
            b: n for (b, unit), n in self._denominators.items() if unit == 1 and b.is_Symbol
        }
        self._symbols: set[int] = set()
        # The order of each root of unity, or 0 for i and the square root of a prime.
        self._algebraic: dict[int, int] = {}
        self._decided: dict[sympy.Expr, bool] = {}

    @classmethod
    def holding(
        cls,
        nodes: Iterable[Expression],
        effort: float = EFFORT,
        values: Mapping[sympy.Symbol, sympy.Expr] | None = None,
    ) -> Field:
        """Return a field in which powers such as exp(a/2) and exp(a/3) in these share an atom."""
        first = cls(values, effort)
        for node in nodes:
            first.element(node)
        is_fine = all(degree == 1 for degree in first._denominators.values())
        return first if is_fine else cls(values, effort, first._denominators)

    def quotient(self, above: fmpq_poly, below: fmpq_poly, symbol: sympy.Symbol) -> Coefficient:
        """Return the quotient of two polynomials in a symbol."""
        unit, common = self.element(symbol).parts()[0].monomial(0), above.gcd(below)
        parts = (
            {
                tuple(k * entry for entry in unit): a
                for k, a in enumerate((each // common).coeffs())
                if a
            }
            for each in (above, below)
        )
        return Ratio(self.ring, *map(self.ring.context.from_dict, parts))

    def unknown(self) -> Ratio:
        self.atoms.append(None)
        return self.ring.new_variable()

    def leaf(self, node: Expression) -> Coefficient:
        value = self.in_sympy(node)
        if value.has(sympy.Float, sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
            raise ValueError(f"the expression must be exact and finite, and holds {shown(value)}")
        if value.is_Symbol:
            degree = self._rooted.get(value, 1)
            root = self._atom(value ** sympy.Rational(1, degree), is_symbol=True)
            return fmpq(0) if value.is_zero else root**degree
        base, exponent = value.as_base_exp()
        if (
            value.is_Rational
            or value.is_Add
            or value.is_Mul
            or (value.is_Pow and exponent.is_Integer)
        ):
            # Its symbols are replaced already, and no replacement holds one of them.
            return self.element(value)
        if value == sympy.I:
            base, exponent = sympy.S.NegativeOne, sympy.S.Half
        if exponent == 1 and base != sympy.E:
            return self._atom(value)
        # b^(2t + 1) is (b^t)²·b, so that related powers share an atom.
        parts = sympy.Add.make_args(sympy.expand_mul(exponent))
        return math.prod(self._power(base, *part.as_coeff_Mul(rational=True)) for part in parts)

    def inverse(self, value: Coefficient) -> Coefficient:
        if not isinstance(value, Ratio):
            return 1 / value
        below, above = value.parts()
        used = self.ring.used(below)
        if not self._has_normal_form(used) or self._algebraic.keys().isdisjoint(used):
            return Ratio(self.ring, above, below)
        # With rational denominators, equal functions have equal forms.
        for index in self._algebraic.keys() & set(used):
            for conjugate in list(self._conjugates(below, index)):
                above = self.ring.remainder(self.ring.product(above, conjugate))
                below = self.ring.remainder(self.ring.product(below, conjugate))
        common = self.ring.gcd(above, below)
        return Ratio(self.ring, above / common, below / common)

    def _has_normal_form(self, used: list[int]) -> bool:
        """Tell whether these atoms are symbols, and either square roots or one root of unity."""
        numbers = [self._algebraic[k] for k in used if k in self._algebraic]
        is_known = all(k in self._symbols or k in self._algebraic for k in used)
        return is_known and (len(numbers) < 2 or not any(numbers))

    def _conjugates(self, polynomial: fmpq_mpoly, index: int) -> Iterator[fmpq_mpoly]:
        place, order = self.ring.place(index), self._algebraic[index]
        atoms = list(self.ring.context.gens())
        images = [atoms[place] ** k for k in range(2, order) if math.gcd(k, order) == 1]
        for atoms[place] in images or [-atoms[place]]:  # noqa: B020
            yield self.ring.remainder(polynomial.compose(*atoms))

    def is_zero(self, value: Coefficient) -> bool:
        if not (isinstance(value, Ratio) and value):
            return not value
        numerator = value.parts()[0]
        if self._has_normal_form(self.ring.used(numerator)):
            return False
        self._check_known(numerator)
        expression = printing.factored(numerator, self.atoms)
        if expression not in self._decided:
            self._decided[expression] = vanishes(expression)
        return self._decided[expression]

    def expression(
        self, value: Coefficient, names: Mapping[sympy.Expr, sympy.Expr] | None = None
    ) -> sympy.Expr:
        """`names` gives what to write for some of the atoms."""
        if isinstance(value, Ratio):
            self._check_known(*value.parts())
        return printing.expression(
            value, [names.get(a, a) for a in self.atoms] if names else self.atoms
        )

    def _check_known(self, *polynomials: fmpq_mpoly) -> None:
        if any(self.atoms[k] is None for each in polynomials for k in self.ring.used(each)):
            raise TooShort

    def _power(self, base: sympy.Expr, times: sympy.Rational, unit: sympy.Expr) -> Coefficient:
        """Return base^(times·unit)."""
        if base == sympy.E and (turns := unit / sympy.I / sympy.pi).is_integer:
            base, unit = sympy.S.NegativeOne, turns
        if unit == 1 and times.is_Integer and base != sympy.E:
            return self.element(sympy.Pow(base, times, evaluate=False))
        if base.is_Rational and (len(primes := prime_powers(base)) > 1 or primes[0][1] != 1):
            return math.prod(self._power(prime, times * k, unit) for prime, k in primes)
        finest = math.lcm(times.q, self._denominators.get((base, unit), 1))
        self._denominators[base, unit] = finest
        if times < 0 and base != sympy.E and self.is_zero(self.element(base)):
            raise ValueError(f"the expression divides by a power of {shown(base)}, which is zero")
        return self.power(self._root(base, unit, finest), int(times * finest))

    def _root(self, base: sympy.Expr, unit: sympy.Expr, degree: int) -> Coefficient:
        """Return base^(unit/degree), and record its relation if it has one."""
        is_unity = (base, unit) == (-1, 1)
        atom = sympy.exp(sympy.I * sympy.pi / degree) if is_unity else base ** (unit / degree)
        if atom.is_Rational:
            return self.element(atom)
        if unit == 1 and base in self._rooted:
            self.element(base)
        if atom in self._variables:
            return self._variables[atom]
        if unit != 1 or base == sympy.E:
            root = self._atom(atom)
            if base == -1 and unit.is_integer:
                self.ring.relations.append(root ** (2 * degree) + -1)
            return root
        radicand = self.element(base)
        if isinstance(radicand, Ratio):
            # The relation must lead with the atom, so that is the root times the denominator.
            below = Ratio(self.ring, radicand.parts()[1], self.ring.context.constant(1))
            root = self._atom(atom * self.expression(below))
            self.ring.relations.append(root**degree + radicand * below**degree * -1)
            self._variables[atom] = root * self.inverse(below)
            return self._variables[atom]
        root = self._atom(atom)
        if degree == 2 and base.is_Integer and (is_unity or sympy.isprime(base)):
            self._algebraic[len(self.atoms) - 1] = 0
        if is_unity and 2 < degree <= _LARGEST_ALGEBRAIC_DEGREE**2:
            self._algebraic[len(self.atoms) - 1] = 2 * degree
            cyclotomic = sympy.cyclotomic_poly(2 * degree, polys=True).terms()
            self.ring.relations.append(reduce(add, (root**k * int(c) for (k,), c in cyclotomic)))
        else:
            self.ring.relations.append(root**degree + -radicand)
        return root

    def _atom(self, value: sympy.Expr, is_symbol: bool = False) -> Ratio:
        if value not in self._variables:
            if is_symbol:
                self._symbols.add(len(self.atoms))
            self.atoms.append(value)
            self._variables[value] = self.ring.new_variable()
        return self._variables[value]


def prime_powers(number: sympy.Rational) -> list[tuple[sympy.Expr, int]]:
    """Split a rational into −1 and powers of primes, if it is short enough to factor."""
    if number in (0, 1, -1) or max(abs(number.p), number.q).bit_length() > _LARGEST_FACTORED_BITS:
        return [(number, 1)]
    return [(sympy.S.NegativeOne, 1)] * (number.p < 0) + [
        (sympy.Integer(int(prime)), sign * int(k))
        for part, sign in ((number.p, 1), (number.q, -1))
        for prime, k in fmpz(part).factor()
    ]


def vanishes(expression: sympy.Expr) -> bool:
    """Tell whether this is zero for all values of its symbols or for almost none, or raise."""
    if is_nonzero(expression):
        return False
    if is_identically_zero(expression):
        return True
    if is_nonzero(expression, _MOST_BITS):
        return False
    raise ValueError(
        f"cannot decide whether {shown(expression)} is zero. Simplify it first, give its "
        "symbols assumptions such as positive=True, or put a new symbol in its place"
    )


def is_identically_zero(expression: sympy.Expr) -> bool:
    """Return True with a proof, and False for want of one."""
    unfolded = sympy.expand_log(sympy.expand_func(expression), factor=True).replace(
        lambda node: isinstance(node, TrigonometricFunction | HyperbolicFunction),
        lambda node: node.rewrite(sympy.exp, deep=False),
    )
    unfolded = unfolded.replace(
        lambda node: node.is_Function or (node.is_Pow and not node.exp.is_Integer),
        lambda node: node.func(*map(_in_normal_form, node.args)),
    )
    try:
        field = Field.holding([unfolded])
        value = field.element(unfolded)
    except (Swell, TooLargeError):
        return False
    if not (isinstance(value, Ratio) and value):
        return not value
    # Nested radicals of numbers have relations of which the field knows nothing.
    numerator = printing.expanded(value.parts()[0], field.atoms)
    numbers: dict[sympy.Expr, sympy.Expr] = {}
    for term in sympy.Add.make_args(numerator):
        algebraic, rest = sympy.sift(sympy.Mul.make_args(term), is_algebraic, binary=True)
        numbers[sympy.Mul(*rest)] = numbers.get(sympy.Mul(*rest), 0) + sympy.Mul(*algebraic)
    return all(map(_is_zero_number, numbers.values()))


def _in_normal_form(argument: sympy.Basic) -> sympy.Basic:
    if not isinstance(argument, sympy.Expr) or argument.is_Atom:
        return argument
    field = Field()
    try:
        value = field.element(argument)
    except Swell:
        return argument
    if not isinstance(value, Ratio):
        return field.expression(value)
    above, below = (printing.factored(part, field.atoms) for part in value.parts())
    return above / below


def is_algebraic(value: sympy.Expr) -> bool:
    if value.is_Pow:
        return bool(value.exp.is_Rational) and is_algebraic(value.base)
    if isinstance(value, sympy.exp):
        return bool((value.exp / sympy.I / sympy.pi).is_Rational)
    if value.is_Add or value.is_Mul:
        return all(map(is_algebraic, value.args))
    return bool(value.is_Rational) or value in (sympy.I, sympy.GoldenRatio)


def _is_zero_number(number: sympy.Expr) -> bool:
    degree = math.prod(int(power.exp.q) for power in number.atoms(sympy.Pow))
    degree *= math.prod(int(power.exp.as_coeff_Mul()[0].q) for power in number.atoms(sympy.exp))
    if degree > _LARGEST_ALGEBRAIC_DEGREE or is_nonzero(number):
        return False
    return bool(sympy.minimal_polynomial(number, polys=True).is_monomial)
