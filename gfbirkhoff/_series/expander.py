"""Reads an expression as a tree of parts, and finds what keeps it from having a Laurent series.

The series is in a local variable u, which is 0 at the centre: x = at + uⁿ, or x = ±1/uⁿ at ±∞.
Each node of SymPy or SymEngine becomes a `Part`. What a function does depends on the leading term
c·u^v of its argument:

- exp, sin, cos, sinh and cosh need v ≥ 0, since a pole would make an essential singularity.
- log, and a power whose exponent is not an integer, have a branch point if v ≠ 0. They also need
  an argument that does not cross their cut, the negative axis, at c.

A branch point may still cancel in the whole expression, as in cos(√x). So radicals, and logarithms
at infinity, are expanded on one branch and noted in `Expander.branching`. Two exceptions ask the
caller to start again: `Ramifies` for a larger n, and `NeedsCases` for a power such as x^t.
"""

from __future__ import annotations

from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .._inputs.bridge import ADD, INTEGER, MUL, POW, RATIONAL, Expression
from .context import Centre, Context
from .domain import Domain
from .functions import Antiderivative, Exponential, Logarithm, Power, SineOrCosine, value_of
from .infinite import derivative_part, infinite_part
from .named_functions import INVERSES, KNOWN, OF_RECIPROCAL, QUOTIENTS
from .parts import Constant, Given, IntegerPower, LocalPower, Part, Sum, Unknown
from .special import SPECIAL
from .zeros.balls import is_positive


class Ramifies(Exception):
    """A radical has a series only in a root of the local variable, of this degree."""

    def __init__(self, node: Expression, degree: int) -> None:
        self.node = node
        self.degree = degree


class NeedsCases(Exception):
    """These symbols stand in an exponent of the local variable, and have no lower bound yet."""

    def __init__(self, symbols: set[sympy.Symbol]) -> None:
        self.symbols = symbols


class Expander(Context):
    """Turns expressions into parts at one centre. Equal subexpressions share one part."""

    def __init__(self, centre: Centre, domain: Domain) -> None:
        super().__init__(centre, domain)
        self._parts: dict[Expression, Part] = {}
        # The radicals and logarithms that branch at the point, with their arguments' valuations.
        # Their parts take any one branch, which the caller must show not to matter.
        self.branching: dict[Expression, int] = {}

    def part(self, node: Expression) -> Part:
        """Return the part for a node, and keep it for the next time that the node occurs."""
        part = self._parts.get(node)
        if part is None:
            error_terms_before = self.error_terms
            part = self.new_part(node)
            # Two equal O(...) are different functions, so a node that holds one is never shared.
            if self.error_terms == error_terms_before:
                self._parts[node] = part
        return part

    def new_part(self, node: Expression) -> Part:
        """Return a part for a node. Those of its subexpressions are kept, but this one is not."""
        if isinstance(node, ADD + MUL):
            # Nearly all factors of a large sum are known, and to look them up here saves a call.
            known = self._parts.get
            products = [
                [known(factor) or self.part(factor) for factor in _operands(term, MUL)]
                for term in _operands(node, ADD)
            ]
            return Sum(self.domain, products)
        if isinstance(node, sympy.Order):
            return self._error_term(node)
        if node == self.centre.x:
            return self._variable()
        if self._is_constant(node):
            part = Constant(self.domain, self.domain.element(node))
            if isinstance(node, POW) and node.args[1].is_negative:
                # A constant divisor belongs to its own term, so a `Sum` must not group terms by it.
                part.is_symbolic_numerator = False
            return part
        if isinstance(node, POW):
            return self._power(node, *node.args)
        if source := self.centre.sources.get(node):
            return Given(self.domain, source, self.centre.ramification)
        if isinstance(node, sympy.Sum | sympy.Product):
            return infinite_part(self.apart(node), node)
        if isinstance(node, sympy.Derivative):
            return derivative_part(self.apart(node), node)
        name = type(node).__name__
        if name in SPECIAL and not isinstance(node, AppliedUndef):
            return SPECIAL[name](self, node)
        if name not in KNOWN or len(node.args) != 1 or isinstance(node, AppliedUndef):
            raise self.centre.unknown_function(node)
        return self._function(node, name, self.part(node.args[0]))

    def apart(self, node: Expression) -> Expander:
        """Return an expander for the terms that this node stands for, and does not show.

        The proof that branch points cancel looks at the expression as it is written. So those
        terms must have none.
        """
        if self.centre.ramification > 1 or node.has(sympy.Order):
            raise self.centre.error(node, "it must hold no O(...), and stand beside no root of x")
        return _Unbranched(self.centre, self.domain)

    def _is_constant(self, node: Expression) -> bool:
        if isinstance(node, RATIONAL):
            return True
        if self.centre.x in node.free_symbols:
            return False
        return not (isinstance(node, sympy.Basic) and node.has(sympy.Order))

    def _variable(self) -> Part:
        """Return x as a function of u."""
        at = self.centre.at
        n = self.centre.ramification
        if self.centre.is_one_sided:
            return Sum(self.domain, [[self.number(sympy.sign(at)), LocalPower(self.domain, -n)]])
        if at == 0:
            return LocalPower(self.domain, n)
        return Sum(self.domain, [[self.number(at)], [LocalPower(self.domain, n)]])

    def _error_term(self, node: sympy.Order) -> Part:
        """Return O(g) as an unknown series that starts at the valuation of g."""
        centre = self.centre
        if node.variables and (node.variables, node.point) != ((centre.x,), (centre.at,)):
            raise centre.error(node, "it is no error term at {}")
        self.error_terms += 1
        return Unknown(self.domain, self.valuation(node.expr, self.part(node.expr)))

    def _power(self, node: Expression, base: Expression, exponent: Expression) -> Part:
        """Return base^exponent, by the rule for its kind of exponent."""
        if type(base).__name__ == "Exp1":  # SymEngine writes exp(g) as a power of e.
            return self._function(node, "exp", self.part(exponent))
        if not self._is_constant(exponent):
            return self._varying_power(node, base, self.part(exponent))
        part = self.part(base)
        if not isinstance(exponent, INTEGER):
            self.domain.element(exponent)  # This refuses a float.
            # A symbol may become an integer here, when its value is put in.
            exponent = self.domain.in_sympy(exponent)
        if not isinstance(exponent, INTEGER):
            return self._constant_power(node, part, self.valuation(base, part), exponent)
        k = int(exponent)
        if k == 0:
            return self.number(1)
        if isinstance(part, LocalPower):
            return LocalPower(self.domain, k * part.valuation_bound)
        return IntegerPower(part, k, part.valuation_bound if k > 0 else self.valuation(base, part))

    def _constant_power(
        self, node: Expression, base: Part, valuation: int, exponent: sympy.Expr
    ) -> Part:
        """Return base^exponent, for an exponent that is a fraction, irrational or symbolic."""
        if valuation == 0:
            if not exponent.is_integer:
                self.check_cut(node, base, 0)
            return Power(base, 0, exponent)
        if exponent.free_symbols:
            bound = self._lowest_power(node, valuation, exponent)
            return Unknown(self.domain, bound, is_real_if=base.is_real)
        if not exponent.is_Rational:
            raise self.centre.branch_point(node)
        leading_power = valuation * exponent
        if not leading_power.is_Integer:
            raise Ramifies(node, leading_power.q)
        if not self.centre.is_one_sided:
            # Even √(x²) branches here, since it is x on one side and −x on the other.
            self.branching[node] = valuation
            return Power(base, valuation, exponent, may_be_real=False)
        # From one side, a radical branches only if it starts with a fractional power of x.
        if leading_power % self.centre.ramification != 0:
            self.branching[node] = valuation
        self.check_cut(node, base, valuation)
        return Power(base, valuation, exponent)

    def _lowest_power(self, node: Expression, valuation: int, exponent: sympy.Expr) -> int:
        """Return the least value of valuation·exponent, for a symbolic exponent.

        Put s + (its lower bound) for each symbol s, so that s ≥ 0. If the product is then an
        integer polynomial whose other coefficients are ≥ 0, its least value is its constant term.
        """
        bounds = self.centre.lower_bounds
        if unbounded := exponent.free_symbols - bounds.keys():
            raise NeedsCases(unbounded)
        shifted = exponent.xreplace({symbol: symbol + bound for symbol, bound in bounds.items()})
        polynomial = shifted.as_poly(*bounds)
        if polynomial is None or not polynomial.domain.is_ZZ:
            raise self.centre.error(node, "its exponent may be no integer, and {} a branch point")
        if any(valuation * c < 0 for monomial, c in polynomial.terms() if any(monomial)):
            raise self.centre.error(node, "the order of its pole at {} has no bound")
        return valuation * int(polynomial.coeff_monomial(1))

    def _varying_power(self, node: Expression, base: Expression, exponent: Part) -> Part:
        """Return base^exponent as exp(exponent·log base), for an exponent that depends on x."""
        part = self.part(base)
        if self._is_constant(base) and self.domain.is_zero(self.domain.element(base)):
            raise self.centre.error(node, "its base is zero")
        if self.valuation(base, part) != 0:
            raise self.centre.branch_point(node)
        if not self._is_constant(base):
            self.check_cut(node, part, 0)
        argument = Sum(self.domain, [[exponent, Logarithm(part, 0)]])
        self.check_regular(node, argument)
        if exponent.has_pole():
            # A zero of the logarithm cancels the pole, as in (1 + x)^(1/x).
            return Exponential(argument)
        return Exponential(argument, value_of(part) ** value_of(exponent))

    def _function(self, node: Expression, name: str, argument: Part) -> Part:
        """Return the function with this name, of the argument. Errors speak of the node."""
        if name in QUOTIENTS:
            return self._quotient(node, name, argument)
        if name == "log":
            return self._logarithm(node, argument)
        if name in OF_RECIPROCAL:
            value = None if argument.has_pole() else getattr(sympy, name)(value_of(argument))
            reciprocal = self.reciprocal(node.args[0], argument)
            return self._inverse_function(node, OF_RECIPROCAL[name], reciprocal, value)
        if name in INVERSES:
            return self._inverse_function(node, name, argument)
        self.check_regular(node, argument)
        if name == "exp":
            return Exponential(argument)
        return SineOrCosine(argument, getattr(sympy, name))

    def _quotient(self, node: Expression, name: str, argument: Part) -> Part:
        """Return a function such as tan g, as sin g / cos g."""
        numerator, denominator = QUOTIENTS[name]
        divisor = getattr(sympy, denominator)(self.domain.in_sympy(node.args[0]))
        factors = [self.reciprocal(divisor, self._function(node, denominator, argument))]
        if numerator is not None:
            factors.append(self._function(node, numerator, argument))
        return Sum(self.domain, [factors])

    def _logarithm(self, node: Expression, argument: Part) -> Part:
        """Return log g. Only at infinity may g have a zero or a pole, as in log(x + 1) − log x."""
        valuation = self.valuation(node.args[0], argument)
        if valuation != 0:
            if not self.centre.is_one_sided:
                raise self.centre.branch_point(node)
            self.branching[node] = valuation
        self.check_cut(node, argument, valuation)
        return Logarithm(argument, valuation)

    def _inverse_function(
        self, node: Expression, name: str, argument: Part, value: sympy.Expr | None = None
    ) -> Part:
        """Return a function such as asin g, as the integral of its derivative.

        `value` may give its value at the centre in a better form, such as acsc(a) for asin(1/a).
        """
        if argument.has_pole():
            return self._inverse_function_at_pole(node, name, argument)
        sign, exponent, binomials = INVERSES[name]
        factors = [self.number(sign)]
        for constant, coefficient, degree in binomials:
            constant_term = [self.number(constant)]
            power_term = [self.number(coefficient)] + [argument] * degree
            binomial = Sum(self.domain, [constant_term, power_term])
            if self.domain.is_zero(binomial.coefficient(0)):
                raise self.centre.branch_point(node)
            self.check_cut(node, binomial, 0)
            if exponent == -1:
                factors.append(IntegerPower(binomial, -1, 0))
            else:
                factors.append(Power(binomial, 0, exponent))
        if value is None:
            value = getattr(sympy, name)(value_of(argument))
        return Antiderivative(argument, value, Sum(self.domain, [factors]))

    def _inverse_function_at_pole(self, node: Expression, name: str, argument: Part) -> Part:
        """Return atan g = ±π/2 − atan(1/g) at a pole of g, and refuse any other function there.

        The sign is that of g. So it must be known, and the centre approached from one side only.
        """
        valuation = self.valuation(node, argument)
        leading = value_of(argument, valuation)
        if is_positive(leading):
            sign = 1
        elif is_positive(-leading):
            sign = -1
        else:
            sign = None
        if name != "atan" or sign is None or not self.centre.is_one_sided:
            raise self.centre.error(node, "it has a branch point or a branch cut at {}")
        rest = self._inverse_function(node, name, IntegerPower(argument, -1, valuation))
        return Sum(self.domain, [[self.number(sign * sympy.pi / 2)], [self.number(-1), rest]])


class _Unbranched(Expander):
    def part(self, node: Expression) -> Part:
        try:
            part = super().part(node)
        except Ramifies as radical:
            raise self.centre.branch_point(radical.node) from None
        except NeedsCases:
            raise self.centre.error(node, "a symbol stands in an exponent of x") from None
        if self.branching:
            raise self.centre.branch_point(next(iter(self.branching)))
        return part


def _operands(node: Expression, kinds: Any) -> Any:
    """Return the terms of a sum or the factors of a product. Any other node is its only one."""
    return node.args if isinstance(node, kinds) else (node,)
