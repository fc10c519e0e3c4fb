"""Coefficients in lowest terms: rational functions over ℚ of symbols and of other *atoms*.

An atom is an expression that is not a sum, a product or an integer power, such as a, exp(a) or √2.
Each atom becomes a variable of a `Ring`. Related powers share an atom: exp(2a + 1) is read as
exp(a)²·e. A root r = b^(1/n) brings the relation rⁿ = b, and a root of unity its cyclotomic
polynomial.

Suppose that the atoms of a value are symbols, together with either square roots of primes and of
−1, or a single root of unity, or a single ``CRootOf``. Then they satisfy no relations but those
that the ring applies. So the value has a *normal form*, and is zero only if its numerator is the
zero polynomial.

Other atoms may satisfy relations that the ring does not know, such as sin² a + cos² a = 1. To tell
whether a polynomial in those is zero takes a proof either way, which `zeros/` looks for.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import add

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz

from .._inputs.arguments import is_finite
from .._inputs.bridge import Expression, fraction
from .._runtime.messages import shown
from .._runtime.trials import Inapplicable, tried
from . import printing
from .domain import Domain, TooShort
from .ratio import Coefficient, Ratio, Ring, Swell
from .zeros.identities import has_zero_coefficients, with_fewer_atoms
from .zeros.nonzero import is_nonzero

# About a second for one operation: enough for B_3 with all its z, or all of c, left symbolic.
EFFORT = 3e7
# Longer integers may be slow to factor.
_LARGEST_FACTORED_BITS = 64
# Past this order, r = exp(iπ/n) gets only the relation rⁿ = −1, and allows no normal form.
_LARGEST_CYCLOTOMIC_ORDER = 2048
# This takes the place of an order in `Field._algebraic`, for i and the square root of a prime.
_SQUARE_ROOT = 0
# And this for a ``CRootOf``, whose conjugates need not lie in the field.
_ANY_ROOT = -1

# For a pair (b, e), the degree n for which b^(e/n) is the atom of all the powers b^(rational·e).
_RootDegrees = Mapping[tuple[sympy.Expr, sympy.Expr], int]

# A value that this precision cannot tell from zero is left undecided.
_MOST_BITS = 8192


class Field(Domain):
    """The rational functions of the atoms that have been read. Its elements are `fmpq` or `Ratio`.

    An operation that would take more than `effort` products of monomials raises `Swell`.
    `root_degrees` says in advance which root of each power to take as its atom: see `holding`.
    """

    def __init__(
        self,
        values: Mapping[sympy.Symbol, sympy.Expr] | None = None,
        effort: float = EFFORT,
        root_degrees: _RootDegrees | None = None,
        whole: sympy.Symbol | None = None,
    ) -> None:
        super().__init__(values or {})
        self.ring = Ring(effort)
        # What each variable of the ring stands for, by its index. An unknown has None.
        self.atoms: list[Expression] = []
        self._variables: dict[sympy.Expr, Ratio] = {}
        self._root_degrees = dict(root_degrees or {})
        # If a^(1/n) is known in advance to occur, it is the atom, and the symbol a its n-th power.
        self._symbol_root_degrees = {
            base: degree
            for (base, exponent), degree in self._root_degrees.items()
            if exponent == 1 and base.is_Symbol and base != whole
        }
        # The indices of the atoms that are symbols, or such roots of them.
        self._symbols: set[int] = set()
        # The indices of the numbers that allow a normal form, with the order of a root of unity.
        self._algebraic: dict[int, int] = {}
        # Whether each numerator that needed a proof is zero.
        self._decided: dict[sympy.Expr, bool] = {}

    @classmethod
    def holding(
        cls,
        nodes: Iterable[Expression],
        effort: float = EFFORT,
        values: Mapping[sympy.Symbol, sympy.Expr] | None = None,
        whole: sympy.Symbol | None = None,
    ) -> Field:
        """Return a field in which the related powers in these expressions share an atom.

        A first reading finds which roots occur. With exp(a/2) and exp(a/3), the atom is exp(a/6).
        The symbol `whole` is an atom itself, even beside its roots.
        """
        trial = cls(values, effort)
        for node in nodes:
            trial.element(node)
        if all(degree == 1 for degree in trial._root_degrees.values()):
            return trial
        return cls(values, effort, trial._root_degrees, whole)

    def quotient(
        self, numerator: fmpq_poly, denominator: fmpq_poly, symbol: sympy.Symbol
    ) -> Coefficient:
        """Return numerator(symbol)/denominator(symbol), in lowest terms."""
        variable, _ = self.element(symbol).polynomials()
        exponents = variable.monomial(0)
        common = numerator.gcd(denominator)

        def in_ring(polynomial: fmpq_poly) -> fmpq_mpoly:
            terms = {
                tuple(k * exponent for exponent in exponents): number
                for k, number in enumerate(polynomial.coeffs())
                if number
            }
            return self.ring.context.from_dict(terms)

        return Ratio(self.ring, in_ring(numerator // common), in_ring(denominator // common))

    def unknown(self) -> Ratio:
        self.atoms.append(None)
        return self.ring.new_variable()

    def leaf(self, node: Expression) -> Coefficient:
        value = self.in_sympy(node)
        if value.has(sympy.Float) or not is_finite(value):
            raise Inapplicable(f"the expression must be exact and finite, and holds {shown(value)}")
        if value.is_Symbol:
            degree = self._symbol_root_degrees.get(value, 1)
            root = self._atom(value ** sympy.Rational(1, degree), is_symbol=True)
            return fmpq(0) if value.is_zero else root**degree
        base, exponent = value.as_base_exp()
        is_integer_power = value.is_Pow and exponent.is_Integer
        if value.is_Rational or value.is_Add or value.is_Mul or is_integer_power:
            # In SymPy and with `values` put in, it is no longer a leaf. To read it again replaces
            # nothing more, since no replacement holds a symbol that is itself replaced.
            return self.element(value)
        if value == sympy.I:
            base, exponent = sympy.S.NegativeOne, sympy.S.Half
        if isinstance(value, sympy.CRootOf) and value not in self._variables:
            return self._new_root_of_polynomial(value)
        if exponent == 1 and base != sympy.E:
            return self._atom(value)
        # b^(2t + 1) is read as (b^t)²·b, so that related powers share an atom.
        terms = sympy.Add.make_args(sympy.expand_mul(exponent))
        return math.prod(self._power(base, *term.as_coeff_Mul(rational=True)) for term in terms)

    def inverse(self, value: Coefficient) -> Coefficient:
        """Return 1/value, with no algebraic numbers in its denominator if that has a normal form.

        Both sides of the fraction are multiplied by the conjugates of the denominator, as in
        1/(a + √2) = (a − √2)/(a² − 2). Equal functions then have equal forms.
        """
        if not isinstance(value, Ratio):
            return 1 / value
        denominator, numerator = value.polynomials()
        used = self.ring.used(denominator)
        if not self.has_normal_form(used) or self._algebraic.keys().isdisjoint(used):
            return Ratio(self.ring, numerator, denominator)
        for index in self._algebraic.keys() & set(used):
            for conjugate in self._conjugates(denominator, index):
                numerator = self.ring.remainder(self.ring.product(numerator, conjugate))
                denominator = self.ring.remainder(self.ring.product(denominator, conjugate))
        # No gcd takes a number out of a denominator, and there it would grow with each sum.
        common = self.ring.gcd(numerator, denominator) * denominator.leading_coefficient()
        return Ratio(self.ring, numerator / common, denominator / common)

    def is_zero(self, value: Coefficient) -> bool:
        if not value:
            return True
        if not isinstance(value, Ratio):
            return False
        numerator, _ = value.polynomials()
        if self.has_normal_form(self.ring.used(numerator)):
            return False
        self._check_known(numerator)
        expression = printing.factored(numerator, self.atoms)
        if expression not in self._decided:
            self._decided[expression] = vanishes(expression)
        return self._decided[expression]

    def expression(
        self, value: Coefficient, names: Mapping[sympy.Expr, sympy.Expr] | None = None
    ) -> sympy.Expr:
        """Return the value in SymPy. `names` gives what to write in place of some of the atoms."""
        if isinstance(value, Ratio):
            self._check_known(*value.polynomials())
        atoms = [names.get(atom, atom) for atom in self.atoms] if names else self.atoms
        written = printing.expression(value, atoms)
        if _ANY_ROOT in self._algebraic.values() and self._is_number_in_a_root(value):
            # A residue such as 1/(3r² − 1) is far shorter than the equal polynomial in r.
            reciprocal = 1 / printing.expression(self.inverse(value), atoms)
            return min(written, reciprocal, key=sympy.count_ops)
        return written

    def _is_number_in_a_root(self, value: Coefficient) -> bool:
        used = self.ring.used(math.prod(value.polynomials())) if isinstance(value, Ratio) else []
        return [self._algebraic.get(k) for k in used] == [_ANY_ROOT]

    def has_normal_form(self, indices: list[int]) -> bool:
        """Tell whether these atoms are symbols, with either square roots or one other root."""
        if not all(k in self._symbols or k in self._algebraic for k in indices):
            return False
        orders = [self._algebraic[k] for k in indices if k in self._algebraic]
        return len(orders) <= 1 or all(order == _SQUARE_ROOT for order in orders)

    def _conjugates(self, polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
        """Return the polynomial with each other Galois conjugate of one atom in place of that atom.

        A square root r has the conjugate −r. A root of unity has its powers prime to its order.
        """
        position = self.ring.position(index)
        variables = list(self.ring.context.gens())
        root = variables[position]
        order = self._algebraic[index]
        if order == _ANY_ROOT:
            return [self._norm_cofactor(polynomial, root, self.atoms[index].poly)]
        if order == _SQUARE_ROOT:
            images = [-root]
        else:
            images = [root**k for k in range(2, order) if math.gcd(k, order) == 1]
        conjugates = []
        for image in images:
            variables[position] = image
            conjugates.append(self.ring.remainder(polynomial.compose(*variables)))
        return conjugates

    def _norm_cofactor(
        self, polynomial: fmpq_mpoly, root: fmpq_mpoly, minimal: sympy.Poly
    ) -> fmpq_mpoly:
        """Return ± the product of the other conjugates, by the recurrence of Faddeev and LeVerrier.

        It needs only the traces of the root's powers, which are those of its companion matrix.
        """
        companion = sympy.Matrix.companion(minimal.monic())
        traces = [fraction((companion**j).trace()) for j in range(minimal.degree())]
        cofactor = root**0
        for k in range(1, len(traces)):
            rest = cofactor = self.ring.remainder(self.ring.product(polynomial, cofactor))
            for trace in traces:
                rest, coefficient = divmod(rest, root)
                cofactor = cofactor - coefficient * trace / k
        return cofactor

    def _check_known(self, *polynomials: fmpq_mpoly) -> None:
        """Raise TooShort if an unknown occurs in one of the polynomials."""
        if any(self.atoms[k] is None for each in polynomials for k in self.ring.used(each)):
            raise TooShort

    def _power(
        self, base: sympy.Expr, multiple: sympy.Rational, exponent: sympy.Expr
    ) -> Coefficient:
        """Return base^(multiple·exponent), as an integer power of a root of base^exponent."""
        if base == sympy.E:
            half_turns = exponent / sympy.I / sympy.pi
            if half_turns.is_integer:
                # exp(iπn) = (−1)^n.
                base, exponent = sympy.S.NegativeOne, half_turns
        if exponent == 1 and multiple.is_Integer and base != sympy.E:
            return self.element(sympy.Pow(base, multiple, evaluate=False))
        if base.is_Rational:
            factors = prime_powers(base)
            if factors != [(base, 1)]:
                return math.prod(self._power(prime, multiple * k, exponent) for prime, k in factors)
        degree = math.lcm(multiple.q, self._root_degrees.get((base, exponent), 1))
        self._root_degrees[base, exponent] = degree
        if multiple < 0 and base != sympy.E and self.is_zero(self.element(base)):
            raise Inapplicable(f"the expression divides by a power of {shown(base)}, which is zero")
        return self.power(self._root(base, exponent, degree), int(multiple * degree))

    def _root(self, base: sympy.Expr, exponent: sympy.Expr, degree: int) -> Coefficient:
        """Return base^(exponent/degree). If it is a new atom, give the ring its relation."""
        if base == -1 and exponent == 1:
            atom = sympy.exp(sympy.I * sympy.pi / degree)
        else:
            atom = base ** (exponent / degree)
        if atom.is_Rational:
            return self.element(atom)
        if exponent == 1 and base in self._symbol_root_degrees:
            self.element(base)  # Reading the symbol makes its root an atom, with no relation.
        if atom in self._variables:
            return self._variables[atom]
        if exponent != 1 or base == sympy.E:
            root = self._atom(atom)
            if base == -1 and exponent.is_integer:
                # (−1)^(2n) = 1.
                self.ring.relations.append(root ** (2 * degree) + -1)
            return root
        radicand = self.element(base)
        if isinstance(radicand, Ratio):
            return self._new_root_of_ratio(atom, radicand, degree)
        return self._new_root_of_number(atom, base, degree)

    def _new_root_of_ratio(self, atom: sympy.Expr, radicand: Ratio, degree: int) -> Coefficient:
        """Return the root (p/q)^(1/n) as s/q, for a new variable s with sⁿ = p·q^(n−1).

        The root r itself would not do as the variable: its relation q·rⁿ = p is not monic in r.
        """
        _, q = radicand.polynomials()
        denominator = Ratio(self.ring, q, self.ring.context.constant(1))
        scaled_root = self._atom(atom * self.expression(denominator))
        self.ring.relations.append(scaled_root**degree + radicand * denominator**degree * -1)
        self._variables[atom] = scaled_root * self.inverse(denominator)
        return self._variables[atom]

    def _new_root_of_number(self, atom: sympy.Expr, base: sympy.Expr, degree: int) -> Ratio:
        """Return a new variable for base^(1/degree), where the value of the base is rational."""
        root = self._atom(atom)
        index = len(self.atoms) - 1
        is_root_of_unity = base == -1
        order = 2 * degree
        if is_root_of_unity and degree > 2 and order <= _LARGEST_CYCLOTOMIC_ORDER:
            self._algebraic[index] = order
            cyclotomic = sympy.cyclotomic_poly(order, polys=True).terms()
            self.ring.relations.append(reduce(add, (root**k * int(c) for (k,), c in cyclotomic)))
            return root
        if degree == 2 and base.is_Integer and (is_root_of_unity or sympy.isprime(base)):
            self._algebraic[index] = _SQUARE_ROOT
        self.ring.relations.append(root**degree + -self.element(base))
        return root

    def _new_root_of_polynomial(self, atom: sympy.CRootOf) -> Ratio:
        """Return a new variable for the root of a polynomial, which SymPy keeps irreducible."""
        root = self._atom(atom)
        self._algebraic[len(self.atoms) - 1] = _ANY_ROOT
        terms = (root**k * fraction(c) for (k,), c in atom.poly.terms())
        self.ring.relations.append(reduce(add, terms))
        return root

    def _atom(self, value: sympy.Expr, is_symbol: bool = False) -> Ratio:
        """Return the variable that stands for this atom, and make one if there is none."""
        if value not in self._variables:
            if is_symbol:
                self._symbols.add(len(self.atoms))
            self.atoms.append(value)
            self._variables[value] = self.ring.new_variable()
        return self._variables[value]


def prime_powers(number: sympy.Rational) -> list[tuple[sympy.Expr, int]]:
    """Return pairs (p, k) with number = Π p^k, where each p is a prime or −1.

    The numbers 0 and ±1, and those that are too long to factor, give the one pair (number, 1).
    """
    if number in (0, 1, -1) or max(abs(number.p), number.q).bit_length() > _LARGEST_FACTORED_BITS:
        return [(number, 1)]
    factors = [(sympy.S.NegativeOne, 1)] if number.p < 0 else []
    factors += [(sympy.Integer(int(prime)), int(k)) for prime, k in fmpz(number.p).factor()]
    factors += [(sympy.Integer(int(prime)), -int(k)) for prime, k in fmpz(number.q).factor()]
    return factors


def vanishes(expression: sympy.Expr) -> bool:
    """Return True if the expression is identically zero, and False if it is zero almost nowhere.

    No method finds every identity. So raise Inapplicable, and do not guess, if neither is proved.
    """
    # The test at a low precision is the cheapest, and settles most cases.
    if is_nonzero(expression):
        return False
    if is_identically_zero(expression):
        return True
    if is_nonzero(expression, _MOST_BITS):
        return False
    raise Inapplicable(
        f"cannot decide whether {shown(expression)} is zero. Simplify it first, give its "
        "symbols assumptions such as positive=True, or put a new symbol in its place"
    )


def is_identically_zero(expression: sympy.Expr) -> bool:
    """Return True if the steps of `zeros/identities.py` prove it, and False if they do not."""
    rewritten = with_fewer_atoms(expression, _in_lowest_terms)

    def is_proved() -> bool:
        domain = Field.holding([rewritten])
        value = domain.element(rewritten)
        if not value or not isinstance(value, Ratio):
            return not value
        # Nested radicals of numbers have relations of which the field knows nothing.
        return has_zero_coefficients(printing.expanded(value.polynomials()[0], domain.atoms))

    try:
        return bool(tried(is_proved))
    except Swell:
        return False


def _in_lowest_terms(argument: sympy.Basic) -> sympy.Basic:
    """Return the argument as a quotient of factored polynomials, unless that is too much work."""
    if not isinstance(argument, sympy.Expr) or argument.is_Atom:
        return argument
    domain = Field()
    try:
        value = domain.element(argument)
    except Swell:
        return argument
    if not isinstance(value, Ratio):
        return domain.expression(value)
    numerator, denominator = value.polynomials()
    return printing.factored(numerator, domain.atoms) / printing.factored(denominator, domain.atoms)
