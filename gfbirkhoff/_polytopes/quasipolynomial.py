"""The Ehrhart quasi-polynomial as users hold it: a product with a factor for each block.

A factor is held as its series where that is short. Any other is held as the block itself, whose
cones give a value or a constituent on demand, at a cost that hardly depends on the period.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn, overload

import sympy
from flint import fmpq_poly, fmpz, fmpz_poly

from .._engines.cones.periods import denominators, period_of
from .._engines.methods.ehrhart import block_value
from .._engines.methods.linear_counts import cheapest_series, linear_constituent
from .._engines.methods.series import Series, degree_of, product, series_sum
from .._generating.product import Product
from .._generating.values.periodic import formula, with_floors
from .._geometry.form import Form
from .._geometry.linear.block import LinearBlock
from .._inputs import arguments, bridge
from .._inputs.types import Dilation, RationalLike
from .._runtime import pickling
from .._runtime.limits import check_size
from .._runtime.messages import shown
from .._runtime.plans import Plan, execute, ready, together

# The series of the empty polytope.
ZERO = Series(fmpz_poly(), {})
# With a denominator of a higher degree, the formula is not printed unasked.
_MOST_PRINTED_DEGREE = 40
# FLINT factors such a number within seconds.
_MOST_FACTORED_BITS = 180
# So many residue classes are tried, to show that a divisor of a period is none.
_WITNESSES = 3


class QuasiPolynomial(metaclass=pickling.PublicClass):
    """A function on the integers that is a polynomial on each residue class of its period.

    The polynomial for one residue class is called a *constituent*. Get a quasi-polynomial from
    `Polytope.ehrhart_quasipolynomial`, and do not call the class. Its value at an integer t ≥ 0 is
    the number of lattice points of the dilation tP, that is, of the points with integer coordinates
    in the polytope scaled by t.

    It is immutable, hashable and picklable. It does not list all its constituents unless it must,
    so its period may be huge.

    See Also
    --------
    Polytope.ehrhart_quasipolynomial, Polytope.ehrhart_series, Polytope.ehrhart_polynomial

    Notes
    -----
    ``Q(t)``
        Gives the value at any integer as an ``int``, or the formula if ``t`` is an expression with
        a symbol. For t ≥ 1, ``Q(-t)`` is (−1)^d times the number of lattice points in the relative
        interior of tP, which is tP without its boundary. Here d is the `degree`.
    ``Q + R``, ``Q - R``, ``Q * R``
        Give the quasi-polynomial of the sums, the differences or the products of the values. Either
        side may be a rational number.
    ``Q == R``
        Tells whether two quasi-polynomials are the same function. To compare one with a SymPy
        expression, use `as_expr`.

    A quasi-polynomial prints as its formula if that is short, and otherwise as a description.
    ``sympy.sympify(Q)`` gives the same as `as_expr`.

    Examples
    --------
    >>> Q = gfb.symmetric(3).ehrhart_quasipolynomial()
    >>> Q
    (-1)**t/16 + t**3/4 + 9*t**2/8 + 7*t/4 + 15/16
    >>> Q(10), Q.period, Q.constituent(1).as_expr()
    (381, 2, t**3/4 + 9*t**2/8 + 7*t/4 + 7/8)

    The ways to pay an amount with three large coins have a huge period:

    >>> a, b, c = sympy.symbols("a b c", nonnegative=True)
    >>> coins = gfb.polytope([sympy.Eq(1009 * a + 2003 * b + 3001 * c, 1)])
    >>> Q = coins.ehrhart_quasipolynomial()
    >>> Q.period, Q(10**9)
    (6065102027, 82439340)
    """

    _series: tuple[Series, ...]
    _blocks: tuple[LinearBlock, ...]
    # The product is divided by this, which is 1 for a count.
    _divisor: int
    # NumPy then leaves the product with one of its numbers to us.
    __array_ufunc__ = None

    def __init__(self, factors: Sequence[Series | LinearBlock], divisor: int = 1) -> None:
        series = tuple(factor for factor in factors if isinstance(factor, Series))
        blocks = tuple(factor for factor in factors if not isinstance(factor, Series))
        vars(self).update(_series=series, _blocks=blocks, _divisor=divisor)

    @overload
    def __call__(self, t: int) -> int: ...

    @overload
    def __call__(self, t: sympy.Expr) -> sympy.Expr: ...

    def __call__(self, t: Dilation) -> int | sympy.Expr:
        """Return the value at an integer, or the formula in an expression.

        For t ≥ 1, the value at −t is (−1)^d times the number of lattice points in the relative
        interior of tP, which is tP without its boundary. Here d is the `degree`.

        Parameters
        ----------
        t : int or sympy.Expr
            Any integer, or an expression with a symbol that stands for an integer.

        Returns
        -------
        int or sympy.Expr
            An ``int`` for an integer, and otherwise the formula of `as_expr` in ``t``. After
            arithmetic with fractions, a value may be a ``sympy.Rational``.

        Raises
        ------
        TypeError
            If ``t`` is neither an integer nor an expression with a symbol.
        ValueError
            If an expression holds a float.
        TooLargeError
            If the job is past a limit on time, memory or size.

        Examples
        --------
        >>> Q = gfb.magic(3).ehrhart_quasipolynomial()
        >>> Q(6), Q(-6), gfb.magic(3).count_lattice_points(6, interior=True)
        (13, 5, 5)
        """
        if getattr(t, "free_symbols", None):
            return self._formula(arguments.exact(t, "t"))
        t = arguments.integer(t, "t", None)
        plan = together(block_value(block, t) for block in self._blocks)
        known = (series.value(t) for series in self._series)
        value = math.prod([*known, *execute(plan, "the quasi-polynomial's value")])
        return bridge.exact(Fraction(value, self._divisor))

    @property
    def degree(self) -> int:
        """The highest degree of a constituent, as an ``int``.

        For a polytope it is the dimension. It is −1 for the function 0.

        Examples
        --------
        >>> gfb.magic(3).ehrhart_quasipolynomial().degree
        2
        """
        known = sum(max(series.poles.values(), default=0) - 1 for series in self._series)
        return known + sum(block.dimension for block in self._blocks)

    @cached_property
    def period(self) -> int:
        """The least period, as an ``int``.

        It is the least p ≥ 1 for which the function is a polynomial on each residue class modulo p,
        so it is 1 for a polynomial. It divides the least common denominator of the coordinates of
        the polytope's vertices. It is computed on first use, which raises `TooLargeError` if that
        job is past a limit.

        Examples
        --------
        >>> gfb.magic(3).ehrhart_quasipolynomial().period
        3
        >>> gfb.birkhoff(3).ehrhart_quasipolynomial().period
        1
        """
        periodic = [series for series in self._series if series.period > 1]
        if len(periodic) <= 1 and not self._blocks:
            return math.prod(series.period for series in periodic)
        multiple = math.lcm(*(series.period for series in periodic), *self._block_periods)
        stride = math.lcm(*self._strides)
        residues = range(0, _WITNESSES * stride, stride)
        for prime in self._primes():
            shorter = multiple // prime
            if all(self._constituent(r) == self._constituent(r + shorter) for r in residues):
                return self._whole.period
        return multiple

    def constituent(self, r: int) -> sympy.Poly:
        """Return the polynomial that gives the values at all t ≡ r modulo the period.

        Parameters
        ----------
        r : int
            Any integer of the residue class.

        Returns
        -------
        sympy.Poly
            A polynomial in ``Symbol("t")``.

        Raises
        ------
        TypeError
            If ``r`` is no integer.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        period, as_expr

        Notes
        -----
        For some t, the equations of the scaled polytope tP may have no solution in integers at all.
        For example, a magic square of order 3 needs a line sum that 3 divides. The constituents for
        those t are 0. The leading coefficient of every other constituent is the polytope's relative
        volume.

        Examples
        --------
        >>> Q = gfb.magic(3).ehrhart_quasipolynomial()
        >>> [Q.constituent(r).as_expr() for r in range(Q.period)]
        [2*t**2/9 + 2*t/3 + 1, 0, 0]
        """
        return bridge.polynomial(self._constituent(arguments.integer(r, "r", None)), "t")

    def as_expr(self) -> sympy.Expr:
        """Return one formula for all t, which ``subs`` evaluates at any integer.

        The poles of the Ehrhart series are roots of unity, and the formula has a term for each
        order n of those roots. The term is a polynomial for n = 1, (−1)^t times a polynomial for
        n = 2, and a ``Piecewise`` in ``Mod(t, n)`` for each higher n. Where the orders are large,
        the formula is instead a polynomial in t and in a few terms such as ``floor(t/1009)``. For a
        polytope with several blocks (see `Polytope`), it may be a product of such formulas.

        Returns
        -------
        sympy.Expr
            An expression in ``Symbol("t")``.

        Raises
        ------
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        constituent

        Notes
        -----
        Evaluate the formula with ``subs``, or call the quasi-polynomial itself. The code that
        ``sympy.lambdify`` writes computes in floats, and the large terms of a formula with floors
        cancel too far for their precision.

        Examples
        --------
        >>> formula = gfb.magic(3).ehrhart_quasipolynomial().as_expr()
        >>> formula
        Piecewise((2*t**2/9 + 2*t/3 + 1, Eq(Mod(t, 3), 0)), (0, True))
        >>> formula.subs("t", 6)
        13
        """
        return self._formula(sympy.Symbol("t"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QuasiPolynomial):
            return NotImplemented
        if (self._series, self._blocks, self._divisor) == (
            other._series,
            other._blocks,
            other._divisor,
        ):
            return True
        return self.degree == other.degree and self(1) == other(1) and (self - other).degree < 0

    def __add__(self, other: QuasiPolynomial | RationalLike) -> QuasiPolynomial:
        if (own := _operand(other)) is None:
            return NotImplemented
        parts = (self._whole.times(own._divisor), own._whole.times(self._divisor))
        return _reduced(
            execute(series_sum(parts), "a sum of quasi-polynomials"), self._divisor * own._divisor
        )

    def __mul__(self, other: QuasiPolynomial | RationalLike) -> QuasiPolynomial:
        if (own := _operand(other)) is None:
            return NotImplemented
        if min(self.degree, own.degree) < 0:
            return QuasiPolynomial([ZERO])
        whole = execute(product([self._whole, own._whole]), "a product of quasi-polynomials")
        return _reduced(whole, self._divisor * own._divisor)

    def __sub__(self, other: QuasiPolynomial | RationalLike) -> QuasiPolynomial:
        own = _operand(other)
        return NotImplemented if own is None else self + -own

    def __rsub__(self, other: RationalLike) -> QuasiPolynomial:
        return (-self).__add__(other)

    def __neg__(self) -> QuasiPolynomial:
        return QuasiPolynomial([self._whole.times(-1)], self._divisor)

    __radd__, __rmul__ = __add__, __mul__
    # SymPy would take it for its formula, in the product with a ``Rational``.
    _op_priority = 20.0

    def __hash__(self) -> int:
        return hash((QuasiPolynomial, self.degree))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a QuasiPolynomial is immutable")

    def __getstate__(self) -> pickling.State:
        blocks = tuple(
            (
                b.width,
                *(tuple(map(tuple, forms)) for forms in (b.equations, b.inequalities)),
                b.dimension,
            )
            for b in self._blocks
        )
        return pickling.stamped(
            "QuasiPolynomial", tuple(s.state for s in self._series), blocks, self._divisor
        )

    def __setstate__(self, state: pickling.State) -> None:
        series, blocks, divisor = pickling.values_in("QuasiPolynomial", state)
        made = (
            LinearBlock(width, tuple(map(Form._make, equations)), tuple(map(Form._make, slacks)), d)
            for width, equations, slacks, d in blocks
        )
        vars(self).update(
            _series=tuple(Series.from_state(*s) for s in series),
            _blocks=tuple(made),
            _divisor=divisor,
        )

    def __repr__(self) -> str:
        if self._is_short:
            return str(self.as_expr())
        is_known = len(self._series) == 1 and not self._blocks
        period = f" and period {shown(self.period)}" if is_known else ""
        return f"<a quasi-polynomial of degree {self.degree}{period}>"

    def _latex(self, printer: Any) -> str:
        return str(printer._print(self.as_expr()))

    # ``sympy.sympify`` calls this.
    _sympy_ = as_expr

    def _repr_latex_(self) -> str | None:
        return f"$\\displaystyle {sympy.latex(self.as_expr())}$" if self._is_short else None

    @property
    def _is_short(self) -> bool:
        degree = sum(degree_of(series.poles) for series in self._series)
        return not self._blocks and degree <= _MOST_PRINTED_DEGREE

    def _formula(self, t: sympy.Expr) -> sympy.Expr:
        polynomials = [series.constituent(0) for series in self._series if series.period == 1]
        polynomial = Series.of_polynomial(math.prod(polynomials, start=fmpq_poly([1])))
        periodic = (series for series in self._series if series.period > 1)
        waves = (formula([(sympy.S.One, series)], t) for series in (polynomial, *periodic))
        floors = (with_floors(Product.of_block(b), {(): sympy.S.One}, t) for b in self._blocks)
        return (
            sympy.Mul(*waves, *execute(together(floors), "the quasi-polynomial's formula"))
            / self._divisor
        )

    @cached_property
    def _denominators(self) -> list[list[int]]:
        return execute(together(map(denominators, self._blocks)), "the quasi-polynomial's period")

    @property
    def _strides(self) -> list[int]:
        return [series.stride for series in self._series] + [block.stride for block in self._blocks]

    @property
    def _block_periods(self) -> list[int]:
        return list(map(period_of, self._blocks, self._denominators))

    def _primes(self) -> Iterator[int]:
        """Yield the primes of the known period, from its small factors."""
        numbers = set(self._strides)
        numbers.update(*(series.poles for series in self._series), *self._denominators)
        check_size(
            "the number of bits in a denominator", max(numbers).bit_length(), _MOST_FACTORED_BITS
        )
        yield from sorted({int(prime) for number in numbers for prime, _ in fmpz(number).factor()})

    def _constituent(self, r: int) -> fmpq_poly:
        known: dict[int, fmpq_poly] = vars(self).setdefault("_constituents", {})
        if r not in known:
            pairs = zip(self._blocks, self._block_periods, strict=True)
            plan = together(linear_constituent(block, period, r) for block, period in pairs)
            factors = [*(s.constituent(r) for s in self._series), *execute(plan, "a constituent")]
            known[r] = math.prod(factors, start=fmpq_poly([1], self._divisor))
        return known[r]

    @cached_property
    def _whole(self) -> Series:
        parts: list[Plan[Series]] = [*map(ready, self._series), *map(cheapest_series, self._blocks)]
        return execute(together(parts).then_plan(product), "the quasi-polynomial's series")


def _operand(value: Any) -> QuasiPolynomial | None:
    """Return a quasi-polynomial, or a rational number as one. For anything else return None."""
    if isinstance(value, QuasiPolynomial):
        return value
    if not arguments.is_real(value):
        return None
    number = arguments.rational(value, "a number beside a quasi-polynomial")
    return _reduced(Series(fmpz_poly([number.numerator]), {1: 1}), number.denominator)


def _reduced(series: Series, divisor: int) -> QuasiPolynomial:
    if series.numerator == 0:
        return QuasiPolynomial([ZERO])
    common = math.gcd(divisor, int(series.numerator.content()))
    return QuasiPolynomial(
        [replace(series, numerator=series.numerator // common)], divisor // common
    )
