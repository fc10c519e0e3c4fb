"""Parses an integrand or a relation from the command line. The text is never evaluated as code."""

from __future__ import annotations

import re
from collections.abc import Callable

import sympy

from .._runtime.limits import MAX_DEGREE, MAX_NUMBER_BITS, check_size

_TOKEN = re.compile(
    r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?|[A-Za-z]\w*|\*\*|[<>=!]=|\S", re.ASCII
)
_DEEPEST = 100


def parse_integrand(text: str, any_name: bool = False) -> sympy.Expr:
    """Read numbers and names joined by + - * / ** ^ and parentheses, with Python's precedence."""
    parser = _Parser(text, "the integrand", sympy.Float, any_name)
    result = parser.sum(0)
    parser.expect("", "an operator")
    return result


def parse_relations(text: str, any_name: bool = False) -> list[sympy.Rel]:
    """Read sums joined by = <= >=, as in 0 <= a <= 1/2. A decimal number is exact."""
    plain = text.replace("≤", "<=").replace("≥", ">=")
    parser = _Parser(plain, "the relation", sympy.Rational, any_name)
    left, relations = parser.sum(0), []
    while sign := parser.take("=", "==", "<=", ">=", "<", ">", "!="):
        right = parser.sum(0)
        relations.append(sympy.Rel(left, right, "==" if sign == "=" else sign, evaluate=False))
        left = right
    if not relations:
        raise parser.error("an operator such as *, =, <= or >=")
    parser.expect("", "an operator")
    return relations


class _Parser:
    def __init__(
        self, text: str, what: str, decimal: Callable[[str], sympy.Expr], any_name: bool
    ) -> None:
        """Unless `any_name` may be a variable, one such as x10 is taken for a slip."""
        tokens = [(match[0], match.start()) for match in _TOKEN.finditer(text)]
        self._rest = [("", len(text)), *reversed(tokens)]
        self._what, self._decimal, self._any_name = what, decimal, any_name

    def sum(self, depth: int) -> sympy.Expr:
        summands = [self._product(depth)]
        while sign := self.take("+", "-"):
            summands.append(self._product(depth) * (1 if sign == "+" else -1))
        return sympy.Add(*summands)

    def expect(self, token: str, wanted: str) -> None:
        if self._rest[-1][0] != token:
            raise self.error(wanted)
        self._rest.pop()

    def _product(self, depth: int) -> sympy.Expr:
        factors = [self._signed(depth)]
        while operator := self.take("*", "/"):
            factors.append(
                self._power(self._signed(depth), sympy.Integer(1 if operator == "*" else -1))
            )
        return sympy.Mul(*factors)

    def _signed(self, depth: int) -> sympy.Expr:
        if depth > _DEEPEST:
            raise ValueError(f"{self._what} is nested more than {_DEEPEST} deep")
        if sign := self.take("+", "-"):
            return self._signed(depth + 1) * (1 if sign == "+" else -1)
        base = self._atom(depth)
        return self._power(base, self._signed(depth + 1)) if self.take("**", "^") else base

    def _atom(self, depth: int) -> sympy.Expr:
        if self.take("("):
            inner = self.sum(depth + 1)
            self.expect(")", "an operator or ')'")
            return inner
        token = self._rest[-1][0]
        if not re.match(r"\.?\d|[A-Za-z]", token, re.ASCII):
            raise self.error("a number, a name or '('")
        self._rest.pop()
        if not token[0].isalpha():
            return sympy.Integer(int(token)) if token.isdecimal() else self._decimal(token)
        if self._rest[-1][0] == "(":
            raise ValueError(f"{self._what} must be a polynomial, and calls {token}(...)")
        if not self._any_name and re.fullmatch(r"[xX]\d\d|X(_\d+)+", token):
            raise ValueError(f"{self._what} holds {token}, but the variables are spelt as x_0_1")
        return sympy.Symbol(token)

    def take(self, *tokens: str) -> str | None:
        return self._rest.pop()[0] if self._rest[-1][0] in tokens else None

    def error(self, wanted: str) -> ValueError:
        token, position = self._rest[-1]
        found = repr(token) if token else "its end"
        return ValueError(
            f"{self._what} needs {wanted} at character {position + 1}, and has {found}"
        )

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        """Return the power, unless SymPy would set about computing an enormous number."""
        if exponent.is_number and not exponent.is_Rational:
            raise ValueError(
                f"an exponent in {self._what} must be an integer or a fraction, not {exponent}"
            )
        if exponent.is_Rational:
            if base.is_zero and exponent < 0:
                raise ValueError(f"{self._what} divides by zero")
            size = int(abs(exponent))
            if not base.is_Rational:
                check_size(f"{self._what}'s degree", size, MAX_DEGREE)
            bits = max(
                (max(abs(x.p), x.q).bit_length() for x in base.atoms(sympy.Rational)), default=0
            )
            check_size(
                f"the number of bits in a number of {self._what}", bits * size, MAX_NUMBER_BITS
            )
        return base**exponent
