"""The public functions on series: they check their arguments, and delegate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, overload

import symengine
import sympy

from .._inputs import arguments
from .._inputs.bridge import Expression
from .._inputs.types import ExpressionLike, SymbolLike
from .._runtime.limits import MAX_DEGREE, TooLargeError, check_size
from .._runtime.plans import execute
from .cases import Coefficients
from .expander import Centre
from .extraction import Request, coefficients
from .lazy import LazySum, as_fractions
from .lowest_terms import lowest_terms
from .meter import metered
from .noncommutative import is_commutative, ordered_coefficients
from .todd import todd_polynomial
from .writing import laurent_series

_Renaming = dict[sympy.Symbol, sympy.Expr]


def laurent(
    expr: ExpressionLike, x: SymbolLike, order: int, *, at: ExpressionLike = 0
) -> sympy.Expr:
    """Return the Laurent series of `expr` at a point or at ``oo``, as ``sympy.series`` writes it.

    `expr` is a SymPy or SymEngine expression made of sums, products, powers, ``exp``, ``log``, and
    the trigonometric and hyperbolic functions with their inverses. It may hold an ``O(...)``.
    Other symbols are generic constants, but one in an exponent of x is a positive integer. An
    essential singularity or a branch point raises ValueError.

    Examples
    --------
    >>> x = sympy.Symbol("x")
    >>> gfb.laurent(1 / (1 - sympy.exp(x)), x, 4)
    -1/x + 1/2 - x/12 + x**3/720 + O(x**4)
    >>> gfb.laurent(sympy.sqrt(x**2 + 1), x, 2, at=sympy.oo)
    1/(2*x) + x + O(x**(-2), (x, oo))
    """
    order, source = arguments.integer(order, "order", None), _Source(expr)
    variable, point = source.variable(x), _point(at, x)
    return laurent_series(source.coefficients(x, point, None, order), variable, point, order)


@overload
def laurent_coefficient(
    expr: ExpressionLike, x: SymbolLike, k: int, *, at: ExpressionLike = 0
) -> sympy.Expr: ...


@overload
def laurent_coefficient(
    expr: ExpressionLike,
    x: Sequence[SymbolLike],
    k: Sequence[int],
    *,
    at: ExpressionLike | Sequence[ExpressionLike] = 0,
) -> sympy.Expr: ...


def laurent_coefficient(
    expr: ExpressionLike,
    x: SymbolLike | Sequence[SymbolLike],
    k: int | Sequence[int],
    *,
    at: ExpressionLike | Sequence[ExpressionLike] = 0,
) -> sympy.Expr:
    """Return the coefficient of (x − at)^k, or of x^k at ``oo``. See `laurent`.

    With sequences for `x` and `k`, and perhaps `at`, it takes the coefficient in the first
    variable, then that of the result in the second, and so on. For a rational function, k may be
    huge.

    Examples
    --------
    >>> f = gfb.birkhoff(3).generating_function()
    >>> gfb.laurent_coefficient(f.exponential(), sympy.Symbol("tau"), 0)
    t**4/8 + 3*t**3/4 + 15*t**2/8 + 9*t/4 + 1
    >>> x, y = sympy.symbols("x y")
    >>> gfb.laurent_coefficient(1 / (1 - x - y), (x, y), (2, 3))
    10
    """
    for variable, power, point in _steps(x, k, at):
        expr = _coefficient(expr, variable, point, power)
    return expr


def cancel(expr: ExpressionLike) -> sympy.Expr:
    """Return a rational function in lowest terms, as ``sympy.cancel`` does, but by FLINT.

    It adds fractions one at a time, so the 18 terms of B_3 are quick. Where they would
    swell even so, as for all the variables of B_4, it raises TooLargeError.

    Examples
    --------
    >>> gfb.cancel(gfb.birkhoff(2).generating_function(2))
    z_0_0**2*z_1_1**2 + z_0_0*z_0_1*z_1_0*z_1_1 + z_0_1**2*z_1_0**2
    """
    source = _Source(expr).in_terms()
    if source.is_ordered:
        raise ValueError("expr holds several symbols that do not commute, and has no lowest terms")
    if isinstance(source.node, sympy.Expr) and source.node.has(sympy.Order):
        raise TypeError("expr must be a rational function, with no O(...)")
    return execute(metered(partial(lowest_terms, source.node, source.renaming)), "the cancellation")


def todd(k: int, values: Iterable[ExpressionLike]) -> sympy.Expr:
    """Return td_k(x_1, ..., x_d), the coefficient of τ^k in Π τx_j / (1 − exp(−τx_j)).

    Examples
    --------
    >>> a, b = sympy.symbols("a b")
    >>> gfb.todd(2, [a, b])
    a**2/12 + a*b/4 + b**2/12
    >>> gfb.todd(3, [1, 2, 3])
    11/4
    """
    k = arguments.integer(k, "k")
    given = [arguments.exact(value, "values") for value in arguments.sequence(values, "values")]
    check_size("the degree k", k, MAX_DEGREE)
    if not is_commutative(sympy.Tuple(*given)):
        raise ValueError("values holds several symbols that do not commute")
    return execute(todd_polynomial(k, given), f"td_{k}")


class _Source:
    """An expression in its own library, and the SymPy symbols that those of SymEngine stand for."""

    def __init__(self, expr: Any) -> None:
        self.renaming: _Renaming = {}
        self._dummies: dict[Expression, Expression] = {}
        if not isinstance(expr, symengine.Expr):
            expr = arguments.exact(expr, "expr", with_order=True)
        self._symbols = expr.free_symbols
        for dummy in (s for s in self._symbols if isinstance(s, symengine.Dummy)):
            # Before 0.15, SymEngine makes a new SymPy dummy at each conversion.
            self._dummies[dummy] = name = symengine.Symbol(f"{dummy}:{len(self._dummies)}")
            self.renaming[sympy.Symbol(name.name)] = sympy.sympify(dummy)
        self.node = expr.xreplace(self._dummies) if self._dummies else expr
        self.is_ordered = isinstance(expr, sympy.Expr) and not is_commutative(expr)

    def in_terms(self) -> _Source:
        """Return the source with each generating function as its sum of fractions."""
        if not self._functions():
            return self
        fractions = self.node._fractions_in_symengine() if isinstance(self.node, LazySum) else None
        if fractions is None:
            return _Source(as_fractions(self.node))
        source, symbols = _Source(fractions), self.node.free_symbols
        source.renaming |= {sympy.Symbol(s.name): s for s in symbols if s != sympy.Symbol(s.name)}
        return source

    def _functions(self) -> set[LazySum]:
        is_sympy = isinstance(self.node, sympy.Basic)
        return self.node.atoms(LazySum) if is_sympy else set()

    def variable(self, x: Any) -> sympy.Symbol:
        """Return x as results hold it."""
        own = self._own(x)
        if isinstance(own[0], symengine.Symbol):
            return self.renaming.get(sympy.sympify(own[0]), arguments.symbol(x, "x"))
        return own[0]

    def coefficients(self, x: Any, at: sympy.Expr, start: int | None, stop: int) -> Coefficients:
        """Let the generating functions find their own coefficients, or else expand their terms."""
        try:
            return self._coefficients(x, at, start, stop)
        except ValueError as error:
            if isinstance(error, TooLargeError) or not (functions := self._functions()):
                raise
            cause = error
        try:
            small = {each: each._if_short() for each in functions}
            return _Source(self.node.xreplace(small)).in_terms()._coefficients(x, at, start, stop)
        except TooLargeError as refusal:
            raise refusal from cause

    def _coefficients(self, x: Any, at: sympy.Expr, start: int | None, stop: int) -> Coefficients:
        own, *namesakes = self._own(x)
        node = self.node.xreplace(dict.fromkeys(namesakes, own)) if namesakes else self.node
        if isinstance(node, LazySum):
            return node._coefficients(own, at, start, stop)
        functions = node.atoms(LazySum) if isinstance(node, sympy.Basic) else ()
        sources = {each: partial(each._coefficients, own, at) for each in functions}
        renaming = {old: new for old, new in self.renaming.items() if old != sympy.sympify(own)}
        request = Request(node, Centre(own, at, sources=sources), start, stop, renaming)
        solve = ordered_coefficients if self.is_ordered else coefficients
        found = execute(metered(partial(solve, request)), f"the series in {x}")
        # The local variable at −∞ is −1/x.
        return {k: -c if at == -sympy.oo and k % 2 else c for k, c in found.items()}

    def _own(self, x: Any) -> list[Expression]:
        """Return the expression's symbols that x names: by its name, unless it is a dummy."""
        symbol = arguments.symbol(x, "x")
        if isinstance(self.node, symengine.Expr):
            own = symengine.sympify(x)
            return [self._dummies.get(own, own)]
        same = (s for s in self._symbols if arguments.key_of(s) == arguments.key_of(symbol))
        return sorted(same, key=lambda s: (s != symbol, sympy.srepr(s))) or [symbol]


def _coefficient(expr: Any, x: Any, at: sympy.Expr, k: int) -> sympy.Expr:
    if isinstance(expr, sympy.Piecewise):
        conditions = sympy.Tuple(*(condition for _, condition in expr.args))
        if _Source(expr).variable(x) not in conditions.free_symbols:
            pieces = ((_coefficient(value, x, at, k), condition) for value, condition in expr.args)
            return sympy.piecewise_fold(sympy.Piecewise(*pieces))
    return _Source(expr).coefficients(x, at, k, k + 1).get(k, sympy.S.Zero)


def _point(at: Any, *variables: Any) -> sympy.Expr:
    if isinstance(at, float | sympy.Expr | symengine.Expr) and sympy.sympify(at) in (
        sympy.oo,
        -sympy.oo,
    ):
        return sympy.sympify(at)
    point = arguments.exact(at, "at")
    if {str(arguments.symbol(x, "x")) for x in variables} & set(map(str, point.free_symbols)):
        raise ValueError(f"at must not hold the variable itself, and is {arguments.shown(point)}")
    return point


def _steps(x: Any, k: Any, at: Any) -> list[tuple[Any, int, sympy.Expr]]:
    """Return each variable, the power of the local variable that is wanted, and the point."""

    def is_several(value: Any) -> bool:
        return isinstance(value, Iterable | sympy.MatrixBase) and not isinstance(value, str)

    xs, ks = (
        (arguments.sequence(x, "x"), arguments.sequence(k, "k")) if is_several(x) else ([x], [k])
    )
    ats = arguments.sequence(at, "at") if is_several(at) else [at] * len(xs)
    if not len(xs) == len(ks) == len(ats) > 0:
        raise ValueError(
            f"x, k and at must have one length, at least 1, and have {len(xs)}, {len(ks)} and "
            f"{len(ats)}"
        )
    if len({arguments.symbol(each, "x") for each in xs}) < len(xs):
        raise ValueError("x must not hold a variable twice")
    points = [_point(each, *xs[: n + 1]) for n, each in enumerate(ats)]
    powers = [arguments.integer(each, "k", None) for each in ks]
    return [(v, -n if p.is_infinite else n, p) for v, n, p in zip(xs, powers, points, strict=True)]
