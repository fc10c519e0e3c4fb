"""Taylor polynomials in several variables.

The terms of the total degree k are the coefficient of s^k in the function at s·x. That series
exists even for x⁹/(x + y), which has no Taylor polynomial. So the function is first proved to be
analytic. Its poles can lie only where a divisor vanishes. By Riemann's extension theorem it has
none, if it has none at a generic point of each such surface.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy

from ..._inputs.bridge import replaced
from ..._runtime import costs
from ..._runtime.limits import MAX_SERIES_TERMS, from_logarithm, log_binomial
from ..._runtime.messages import shown
from ..._runtime.trials import Inapplicable
from .. import meter
from ..lazy import LazySum
from ..lowest_terms import lowest_terms
from ..subject import Subject
from ..writing import with_error_term
from .reading import function_of, taylor_coefficients


class _Unproved(Exception):
    """This subexpression is not proved to be analytic."""

    def __init__(self, node: sympy.Expr) -> None:
        self.node = node


def taylor_polynomial(
    node: sympy.Expr, variables: Sequence[sympy.Symbol], at: Sequence[sympy.Expr], order: int
) -> sympy.Expr:
    """Return the terms of a total degree below `order` in the x − at, and an O for the rest."""
    meter.foresee(from_logarithm(log_binomial(max(0, order), len(at))) * costs.SYMPY_TERM)
    steps = [sympy.Dummy(x.name) for x in variables]
    local = replaced(node, {x: a + h for x, a, h in zip(variables, at, steps, strict=True)})
    differences = [x - a for x, a in zip(variables, at, strict=True)]
    back = dict(zip(steps, differences, strict=True))
    try:
        local = _Origin(steps).analytic_form(local)
    except _Unproved as failure:
        raise Inapplicable(
            f"a Taylor polynomial needs a function that is analytic at the point, and "
            f"{shown(failure.node.xreplace(back))} is not proved to be. laurent_coefficient "
            "expands in one variable after another"
        ) from None
    terms = []
    for degree, part in _homogeneous_parts(local, steps, order).items():
        if part.has(LazySum) or not degree:
            terms += sympy.Add.make_args(part.xreplace(back))
        else:
            monomials = sympy.Poly(part, *steps, domain=sympy.EXRAW).terms()
            terms += (sympy.Mul(c, *map(sympy.Pow, differences, k)) for k, c in monomials)
    return with_error_term(terms, _error_term(variables, at, max(0, order)))


def _homogeneous_parts(
    node: sympy.Expr, variables: Sequence[sympy.Symbol], stop: int
) -> dict[int, sympy.Expr]:
    s = sympy.Dummy("s")
    scaled = node.xreplace({x: s * x for x in variables})
    return Subject(scaled).coefficients(s, sympy.S.Zero, None, stop)


def _error_term(
    variables: Sequence[sympy.Symbol], at: Sequence[sympy.Expr], order: int
) -> sympy.Order:
    """Return the O of all the monomials of this degree. SymPy would compare each pair of them."""
    differences = (x - a for x, a in zip(variables, at, strict=True))
    monomials = (sympy.Mul(*each) for each in combinations_with_replacement(differences, order))
    pairs = sorted(zip(variables, at, strict=True), key=sympy.default_sort_key)
    return sympy.Expr.__new__(sympy.Order, sympy.Add(*monomials), *sympy.Tuple(*pairs))


class _Origin:
    """Proves that functions are analytic where all the variables are 0."""

    def __init__(self, variables: Sequence[sympy.Symbol]) -> None:
        self._variables = variables

    def analytic_form(self, node: sympy.Expr) -> sympy.Expr:
        """Return the same function, or raise _Unproved."""
        try:
            self._check(node)
        except _Unproved:
            if not node.is_rational_function(*self._variables):
                raise
            node = lowest_terms(node, {})
            self._check(node)
        return node

    def _check(self, node: sympy.Expr) -> None:
        for x, value in self._surfaces(node):
            if self._has_pole(node, x, value):
                raise _Unproved(node)

    def _surfaces(self, node: sympy.Expr) -> set[tuple[sympy.Symbol, sympy.Expr]]:
        """Return surfaces x = value through the origin, off which the node is analytic."""
        if node.is_Atom or node.free_symbols.isdisjoint(self._variables):
            return set()
        if node.is_Add or node.is_Mul or isinstance(node, LazySum):
            operands = node._ingredients() if isinstance(node, LazySum) else node.args
            return set().union(*map(self._surfaces, operands))
        if node.is_Pow and node.exp.is_Integer and node.exp >= 0:
            return self._surfaces(node.base)
        z = sympy.Dummy()
        if (found := function_of(node, self._variables, z)) is None:
            raise _Unproved(node)
        function, argument = found
        self._check(argument)
        c = _homogeneous_parts(argument, self._variables, 1).get(0, sympy.S.Zero)
        principal_part = taylor_coefficients(function, z, c, 0)
        if principal_part is None:
            raise _Unproved(node)
        return self._zeros(argument - c, node) if principal_part else set()

    def _zeros(self, divisor: sympy.Expr, node: sympy.Expr) -> set[tuple[sympy.Symbol, sympy.Expr]]:
        """Return the surfaces on which an analytic function vanishes near the origin.

        They are guessed from its lowest terms. It has no others, if it is divisible by those.
        """
        is_polynomial = divisor.is_polynomial(*self._variables)
        guess = divisor if is_polynomial else self._lowest_part(divisor, node)
        origin = dict.fromkeys(self._variables, sympy.S.Zero)
        surfaces = set()
        for factor, _ in sympy.factor_list(sympy.numer(sympy.together(guess)), *origin)[1]:
            if _homogeneous_parts(factor, self._variables, 1):
                continue
            slopes = ((x, factor.diff(x)) for x in self._variables)
            linear = [(x, slope) for x, slope in slopes if slope != 0 and not slope.has(*origin)]
            if not linear:
                raise _Unproved(node)
            x, slope = linear[0]
            surfaces.add((x, sympy.expand(x - factor / slope)))
        if not is_polynomial and any(self._has_pole(divisor / guess, *s) for s in surfaces):
            raise _Unproved(node)
        return surfaces

    def _lowest_part(self, divisor: sympy.Expr, node: sympy.Expr) -> sympy.Expr:
        stop = 2
        while not (parts := _homogeneous_parts(divisor, self._variables, stop)):
            if (stop := 2 * stop) > MAX_SERIES_TERMS // 64:
                raise _Unproved(node)
        return parts[min(parts)]

    def _has_pole(self, node: sympy.Expr, x: sympy.Symbol, value: sympy.Expr) -> bool:
        """Return False with a proof that the node has no pole at x = value, near the origin.

        A root such as √((1 − y)²) has another value far away. So it is enough to show this for all
        negative values of the other variables, or for all positive ones.
        """
        others = [y for y in self._variables if y != x]
        for sign in (0, -1, 1):
            rules = {y: sign * sympy.Dummy(positive=True) for y in others if sign}
            try:
                if not Subject(node.xreplace(rules)).coefficients(
                    x, value.xreplace(rules), None, 0
                ):
                    return False
            except Inapplicable:
                continue
        return True
