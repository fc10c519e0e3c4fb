"""The methods of `Polytope` that count and measure. They check arguments, and then delegate."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Literal, overload

import sympy

from .._engines.methods import ehrhart, integrals
from .._engines.methods.weights import weight_counts
from .._generating import formulas, writing
from .._generating.building import multigraded_series
from .._generating.formulas import MEASURES
from .._generating.product import Product
from .._generating.values import reading
from .._generating.values.moments import polynomial_sum
from .._geometry.support import Support
from .._inputs import arguments, bridge
from .._inputs.integrand import Integrand
from .._inputs.types import (
    Dilation,
    ExpressionLike,
    PerCell,
    SymbolLike,
)
from .._runtime.plans import Plan, execute
from .base import Base
from .chamber import Chamber, chambers_of_margins, own_chamber
from .ehrhart import Ehrhart
from .quasipolynomial import QuasiPolynomial

Method = Literal["auto", "symbolic", "cones", "count", "triangulation"]
Measure = Literal["relative", "normalized", "euclidean"]


class Valuations(Base):
    @overload
    def count_lattice_points(self, t: int = 1, *, interior: bool = False) -> int: ...

    @overload
    def count_lattice_points(self, t: sympy.Expr, *, interior: bool = False) -> sympy.Expr: ...

    def count_lattice_points(self, t: Dilation = 1, *, interior: bool = False) -> int | sympy.Expr:
        """Return the number of lattice points of the dilation tP.

        This is the number e(P, t) of the points with integer coordinates in the polytope scaled by
        t. It is found in the way with the cheapest estimate. The empty polytope has no lattice
        point, even at t = 0.

        Parameters
        ----------
        t : int or sympy.Expr, default 1
            The factor by which the polytope is scaled. It is an integer of at least 0, or an
            expression with a symbol that stands for one.
        interior : bool, default False
            Whether to take only the points in the relative interior, which is tP without its
            boundary. A formula in a symbolic ``t`` then holds for t ≥ 1.

        Returns
        -------
        int or sympy.Expr
            An ``int`` for an integer ``t``, and otherwise a formula in ``t``.

        Raises
        ------
        ValueError
            If ``t`` is negative.
        TypeError
            If ``t`` is neither an integer nor an expression with a symbol, or ``interior`` is not a
            ``bool``.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        ehrhart_polynomial, ehrhart_quasipolynomial, lattice_points, sum

        Notes
        -----
        If the vertices have fractions among their coordinates, a formula in t may depend on the
        residue of t. It then holds ``(-1)**t``, a ``Piecewise`` in ``Mod(t, n)``, or terms such as
        ``floor(t/1009)``, as `QuasiPolynomial.as_expr` describes. Evaluate it with ``subs``. The
        code that ``sympy.lambdify`` writes computes in floats, which are too coarse for a formula
        with floors.

        Examples
        --------
        >>> gfb.birkhoff(4).count_lattice_points(3)
        2008
        >>> gfb.birkhoff(4).count_lattice_points(4, interior=True)
        1
        >>> gfb.birkhoff(2).count_lattice_points(sympy.Symbol("t"))
        t + 1
        """
        t, interior = arguments.dilation(t), arguments.flag(interior, "interior")
        if not t.is_Integer:
            return self.sum(1, t, interior=interior)
        t = int(t)
        plan = partial(ehrhart.count, dilation=t, interior=interior)
        return self._execute(plan, "the number of lattice points of", "count", t, interior)

    def multigraded_series(self) -> sympy.Expr:
        """Return the series that lists the lattice points of all dilations.

        It is Σ x^t·f(tP, z) over all t ≥ 0, where f is the `generating_function`. So the
        coefficient of x^t·z^M is 1 if M is a point with integer coordinates in the polytope scaled
        by t, and is 0 otherwise.

        Returns
        -------
        sympy.Expr
            A sum of rational terms in ``Symbol("x")`` and the symbols ``z_i_j`` or ``z_k``.
            `cancel` turns it into one fraction.

        Raises
        ------
        TooLargeError
            If the job is past a limit on time or memory, or the period of a term is above 5,000.

        See Also
        --------
        generating_function, ehrhart_series

        Examples
        --------
        >>> gfb.cancel(gfb.birkhoff(2).multigraded_series())
        1/((x*z_0_0*z_1_1 - 1)*(x*z_0_1*z_1_0 - 1))
        """
        plan = multigraded_series(self._product, sympy.Symbol("x"))
        return execute(plan, self._title("the multigraded series of"))

    def ehrhart_polynomial(self, *, method: Method = "auto") -> sympy.Poly:
        """Return the Ehrhart polynomial, which counts the lattice points of each dilation.

        Its value e(P, t) at an integer t ≥ 0 is the number of the points with integer coordinates
        in tP, the polytope scaled by t. This number is a polynomial in t whenever all vertices have
        integer coordinates, as those of tables and flows do. Its degree is the dimension, and its
        leading coefficient is the relative `volume`.

        Parameters
        ----------
        method : {"auto", "symbolic", "cones", "count", "triangulation"}, default "auto"
            How to compute the result. `Polytope` describes the methods.

        Returns
        -------
        sympy.Poly
            A polynomial in ``Symbol("t")`` with rational coefficients. It is 0 for the empty
            polytope.

        Raises
        ------
        ValueError
            If the count is only a quasi-polynomial, which is a polynomial whose coefficients vary
            periodically with t. `ehrhart_quasipolynomial` and `ehrhart_series` serve in that case.
            Also if ``method`` is unknown.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        ehrhart_quasipolynomial, ehrhart_coefficient, ehrhart_series, count_lattice_points

        Notes
        -----
        The polytope keeps the result. If its blocks are networks, as those of tables and flows are,
        later calls of `volume`, `ehrhart_coefficient`, `h_star_vector` and `ehrhart_series` on the
        same object read from that result, unless you name a method.

        Examples
        --------
        >>> gfb.birkhoff(3).ehrhart_polynomial().as_expr()
        t**4/8 + 3*t**3/4 + 15*t**2/8 + 9*t/4 + 1
        >>> gfb.face(["10", "10"]).ehrhart_polynomial().as_expr()
        0
        """
        return bridge.polynomial(self._ehrhart.polynomial(method), "t")

    def ehrhart_quasipolynomial(self, *, method: Method = "auto") -> QuasiPolynomial:
        """Return the number of lattice points of each dilation, for any rational polytope.

        Let e(P, t) be the number of the points with integer coordinates in tP, the polytope scaled
        by t. If the vertices have fractions among their coordinates, it need not be a polynomial in
        t. It is always a *quasi-polynomial*: one polynomial for each residue of t modulo a period.

        Parameters
        ----------
        method : {"auto", "symbolic", "cones", "count", "triangulation"}, default "auto"
            How to compute the result. `Polytope` describes the methods. With ``"auto"`` or
            ``"cones"``, a block whose period is huge is evaluated only on demand.

        Returns
        -------
        QuasiPolynomial
            The function e(P, t). Its period is 1 if it is a polynomial.

        Raises
        ------
        ValueError
            If ``method`` is unknown.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        ehrhart_polynomial, ehrhart_series, count_lattice_points

        Examples
        --------
        >>> Q = gfb.magic(3).ehrhart_quasipolynomial()
        >>> Q.degree, Q.period, Q(3), Q(4)
        (2, 3, 5, 0)
        """
        return self._ehrhart.quasipolynomial(method)

    def ehrhart_coefficient(self, k: int, *, method: Method = "auto") -> sympy.Rational:
        """Return one coefficient of the Ehrhart polynomial.

        This is the coefficient of t^k in e(P, t), the number of the points with integer coordinates
        in the polytope scaled by t. For a table or a flow with the method ``"cones"``, the
        coefficients of the highest powers cost the least.

        Parameters
        ----------
        k : int
            The power of t, at least 0.
        method : {"auto", "symbolic", "cones", "count", "triangulation"}, default "auto"
            How to compute the result. `Polytope` describes the methods.

        Returns
        -------
        sympy.Rational
            The coefficient. It is 0 if ``k`` is above the dimension.

        Raises
        ------
        ValueError
            If e(P, t) is a quasi-polynomial in which this coefficient varies periodically with t.
            Also if ``k`` is negative, or ``method`` is unknown.
        TypeError
            If ``k`` is no integer.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        ehrhart_polynomial, ehrhart_quasipolynomial, volume

        Examples
        --------
        >>> gfb.birkhoff(3).ehrhart_coefficient(3)
        3/4
        """
        return bridge.rational(self._ehrhart.coefficient(arguments.integer(k, "k"), method))

    def h_star_vector(self, *, method: Method = "auto") -> tuple[int, ...]:
        """Return the coefficients of the numerator of the Ehrhart series.

        If e(P, t) is the `ehrhart_polynomial` and d is the dimension, then Σ e(P, t)·x^t over all
        t ≥ 0 equals (h_0 + h_1·x + ... + h_d·x^d)/(1 − x)^(d + 1). The integers h_k form the
        h\\*-vector. Their sum is the normalized `volume`.

        Parameters
        ----------
        method : {"auto", "symbolic", "cones", "count", "triangulation"}, default "auto"
            How to compute the result. `Polytope` describes the methods.

        Returns
        -------
        tuple of int
            The coefficients from h_0 on, without trailing zeros. For the empty polytope it is
            ``()``.

        Raises
        ------
        ValueError
            If the count is only a quasi-polynomial, which is a polynomial whose coefficients vary
            periodically with t. `ehrhart_quasipolynomial` and `ehrhart_series` serve in that case.
            Also if ``method`` is unknown.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        ehrhart_series, ehrhart_polynomial

        Examples
        --------
        >>> gfb.birkhoff(4).h_star_vector()
        (1, 14, 87, 148, 87, 14, 1)
        """
        return self._ehrhart.h_star(method)

    def ehrhart_series(
        self,
        *,
        method: Method = "auto",
        weights: PerCell[int] | None = None,
        q: SymbolLike | None = None,
        x: SymbolLike | None = None,
    ) -> sympy.Expr:
        """Return the Ehrhart series, as a rational function in lowest terms.

        It is Σ e(P, t)·x^t over all t ≥ 0, where e(P, t) is the number of the points with integer
        coordinates in the polytope scaled by t. Every rational polytope has one. With ``weights``,
        the `weight_polynomial` of each dilation takes the place of e(P, t).

        Parameters
        ----------
        method : {"auto", "symbolic", "cones", "count", "triangulation"}, default "auto"
            How to compute the result. `Polytope` describes the methods. Leave it out if you give
            ``weights``.
        weights : array_like or mapping, optional
            An integer for each cell. The weights are shaped like a point, as lists, an array or a
            matrix. They may also be a mapping from cells to weights, in which the cells that are
            left out have the weight 0.
        q : sympy.Symbol, optional
            The symbol whose exponent is a point's weight. The default is ``Symbol("q")``.
        x : sympy.Symbol, optional
            The symbol whose exponent is t. The default is ``Symbol("x")``.

        Returns
        -------
        sympy.Expr
            A rational function of x, and with ``weights`` of q too.

        Raises
        ------
        ValueError
            If ``method`` is unknown or is named together with ``weights``, or if ``q`` is given
            without ``weights`` or has the name of ``x``. Also if ``weights`` has the wrong shape,
            names a cell out of range, or holds a number that is not whole.
        TypeError
            If ``q`` or ``x`` is no symbol.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        h_star_vector, ehrhart_quasipolynomial, multigraded_series

        Examples
        --------
        >>> gfb.birkhoff(3).ehrhart_series()
        (x**2 + x + 1)/(1 - x)**5
        >>> gfb.birkhoff(2).ehrhart_series(weights={(0, 0): 1})
        1/((1 - x)*(-q*x + 1))
        """
        x = arguments.new_symbol(x, "x")
        if weights is not None:
            if method != "auto":
                raise ValueError("method has no meaning with weights: leave it out")
            q = arguments.new_symbol(q, "q", x)
            plan = formulas.weighted_series(self._product, self._weights(weights), q, x)
            return execute(plan, self._title("the series of"))
        if q is not None:
            raise ValueError("q has a meaning only with weights")
        plan = writing.ehrhart_series(self._ehrhart.series(method), x)
        return execute(plan, self._title("the Ehrhart series of"))

    def volume(self, measure: Measure = "relative", *, method: Method = "auto") -> sympy.Expr:
        """Return the volume of the polytope, in its own dimension.

        A polytope of the dimension d has a d-dimensional volume, however many coordinates its
        points have. A single point has the volume 1, and the empty polytope has the volume 0.
        Authors disagree on the unit, so name the measure when you publish a volume.

        Parameters
        ----------
        measure : {"relative", "normalized", "euclidean"}, default "relative"
            The unit of volume. The Notes define the three.
        method : {"auto", "symbolic", "cones", "count", "triangulation"}, default "auto"
            How to compute the result. `Polytope` describes the methods.

        Returns
        -------
        sympy.Expr
            A rational number. The Euclidean volume may hold a square root.

        Raises
        ------
        ValueError
            If ``measure`` or ``method`` is unknown.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        integrate, ehrhart_coefficient

        Notes
        -----
        The integer vectors that are parallel to the polytope form a lattice. Its *covolume* is the
        Euclidean volume of the parallelepiped that a basis of this lattice spans.

        ``"relative"``
            That parallelepiped has the volume 1. The result is the leading coefficient of the
            `ehrhart_polynomial`. For a quasi-polynomial, it is the leading coefficient of each
            constituent that is not 0. LattE uses this measure. So do De Loera, Liu and Yoshida
            [1]_, who call it normalized.
        ``"normalized"``
            This is d! times the relative volume. It is an integer if all vertices have integer
            coordinates. Normaliz and the sequence A037302 of the OEIS use it.
        ``"euclidean"``
            This is the relative volume times the covolume, and so the usual length, area or volume.
            Beck and Pixton use it.

        References
        ----------
        .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic
           squares and the volume of the Birkhoff polytope", Journal of Algebraic Combinatorics 30
           (2009).

        Examples
        --------
        >>> [gfb.birkhoff(3).volume(m) for m in ("relative", "normalized", "euclidean")]
        [1/8, 3, 9/8]
        >>> diagonal = gfb.convex_hull([(0, 0), (3, 3)])
        >>> diagonal.volume(), diagonal.volume("euclidean")
        (3, 3*sqrt(2))
        """
        arguments.choice(measure, "measure", MEASURES)
        return bridge.rational(self._ehrhart.volume(method)) * formulas.unit(self._support, measure)

    def integrate(self, polynomial: ExpressionLike, measure: Measure = "relative") -> sympy.Expr:
        """Return the integral of a polynomial over the polytope.

        The integral runs over the solid polytope, in its own dimension, so that the integral of 1
        is the `volume`. A power of a linear form is integrated as it stands, so do not expand it
        first.

        Parameters
        ----------
        polynomial : sympy.Expr or number
            A polynomial in the `variables`. Any other symbol in it is a parameter, and stays in the
            result.
        measure : {"relative", "normalized", "euclidean"}, default "relative"
            The unit of volume, as in `volume`.

        Returns
        -------
        sympy.Expr
            The integral. It is exact, unless a coefficient is a float: then it is given in floats.

        Raises
        ------
        ValueError
            If ``polynomial`` is no polynomial in the variables, or names a cell that is out of
            range, such as ``x_3_0`` for B_3. Also if ``measure`` is unknown.
        TypeError
            If ``polynomial`` is text, or is no expression.
        TooLargeError
            If the job is past a limit on time, memory or size.

        Warns
        -----
        UserWarning
            If a parameter looks like a misspelt variable, as ``z_0_0`` and ``x11`` do.

        See Also
        --------
        mean, sum, volume

        Examples
        --------
        >>> P = gfb.birkhoff(3)
        >>> x = P.variables
        >>> P.integrate(x[0, 0]), P.integrate(x[0, 0] * x[1, 1])
        (1/24, 11/720)
        >>> P.integrate(sympy.Symbol("a") * x[0, 0], "normalized")
        a
        """
        arguments.choice(measure, "measure", MEASURES)
        return self._integral(polynomial, measure)

    def mean(self, polynomial: ExpressionLike) -> sympy.Expr:
        """Return the mean of a polynomial over the solid polytope.

        This is the integral divided by the volume, so it does not depend on the measure. The mean
        over the lattice points of the dilation tP is another number, namely
        ``P.sum(polynomial, t) / P.count_lattice_points(t)``.

        Parameters
        ----------
        polynomial : sympy.Expr or number
            A polynomial in the `variables`. Any other symbol in it is a parameter, and stays in the
            result.

        Returns
        -------
        sympy.Expr
            The mean. It is exact, unless a coefficient is a float: then it is given in floats.

        Raises
        ------
        ValueError
            If ``polynomial`` is no polynomial in the variables, or names a cell that is out of
            range, such as ``x_3_0`` for B_3. Also if the polytope is empty.
        TypeError
            If ``polynomial`` is text, or is no expression.
        TooLargeError
            If the job is past a limit on time, memory or size.

        Warns
        -----
        UserWarning
            If a parameter looks like a misspelt variable, as ``z_0_0`` and ``x11`` do.

        See Also
        --------
        integrate, sum

        Examples
        --------
        >>> P = gfb.birkhoff(3)
        >>> P.mean(P.variables.trace() ** 2)
        6/5
        >>> P.mean((P.variables.trace() - sympy.Symbol("a")) ** 2)
        a**2 - 2*a + 6/5
        """
        if self._support.empty:
            raise ValueError("the empty polytope has no mean: its volume is 0")
        return self._integral(polynomial, None)

    def sum(
        self, polynomial: ExpressionLike, t: Dilation | None = None, *, interior: bool = False
    ) -> sympy.Expr:
        """Return the sum of a polynomial over the lattice points of the dilation tP.

        The polynomial is evaluated at each point with integer coordinates in the polytope scaled by
        t, and the values are added. Divide by `count_lattice_points` at the same t for the mean
        over those points.

        Parameters
        ----------
        polynomial : sympy.Expr or number
            A polynomial in the `variables`. Any other symbol in it is a parameter, and stays in the
            result.
        t : int or sympy.Expr, optional
            The factor by which the polytope is scaled. It is an integer of at least 0, or an
            expression with a symbol that stands for one. The default is ``Symbol("t")``.
        interior : bool, default False
            Whether to take only the points in the relative interior, which is tP without its
            boundary. A formula in a symbolic ``t`` then holds for t ≥ 1.

        Returns
        -------
        sympy.Expr
            The sum. For an integer ``t``, a float among the coefficients gives a result in floats.
            A formula in t is never rounded: it takes each float at its exact binary value.

        Raises
        ------
        ValueError
            If ``polynomial`` is no polynomial in the variables, or names a cell that is out of
            range, such as ``x_3_0`` for B_3. Also if ``t`` is negative.
        TypeError
            If ``polynomial`` is text or is no expression, ``t`` is neither an integer nor an
            expression with a symbol, or ``interior`` is not a ``bool``.
        TooLargeError
            If the job is past a limit on time, memory or size.

        Warns
        -----
        UserWarning
            If a parameter looks like a misspelt variable, as ``z_0_0`` and ``x11`` do. Also if the
            dilation is an integer and the polynomial has a parameter named ``t``, or if a parameter
            differs from the dilation's symbol only in its assumptions.

        See Also
        --------
        count_lattice_points, integrate, weight_polynomial

        Notes
        -----
        If the vertices have fractions among their coordinates, a formula in t may depend on the
        residue of t. It then holds ``(-1)**t``, a ``Piecewise`` in ``Mod(t, n)``, or terms such as
        ``floor(t/1009)``, as `QuasiPolynomial.as_expr` describes. Evaluate it with ``subs``. The
        code that ``sympy.lambdify`` writes computes in floats, which are too coarse for a formula
        with floors.

        Examples
        --------
        >>> P = gfb.birkhoff(2)
        >>> square = P.variables[0, 0] ** 2
        >>> P.sum(square)
        t**3/3 + t**2/2 + t/6
        >>> P.sum(square, 3), P.sum(square, 3, interior=True)
        (14, 5)
        """
        dilation, interior = dilation_or_symbol(t), arguments.flag(interior, "interior")
        integrand = Integrand(
            self._layout, arguments.expression(polynomial, "polynomial"), dilation
        )

        def plan(support: Support) -> Plan[sympy.Expr]:
            return polynomial_sum(
                Product.of(self._constraints, support, None, interior), integrand, dilation
            )

        at = int(dilation) if dilation.is_Integer else None
        return self._execute(plan, "the sum over", "sum", integrand.monomials, at, interior)

    def chamber(self) -> Chamber:
        """Return the number of tables or flows as a polynomial in the margins.

        The *margins* are the row and column sums of a table, or the netflows (outflow minus inflow)
        at the nodes of a flow. The possible margins fall into cones, called *chambers*, and on each
        chamber the number of lattice points is one polynomial in the margins. This method finds a
        chamber that holds the polytope's own margins. If they lie on a wall between several
        chambers, it returns one of those. Bounds on the entries keep their values as the margins
        vary, and the chambers are then polyhedra and not cones.

        Returns
        -------
        Chamber
            The polynomial, and the inequalities under which it is the count. The symbols are
            ``r_i`` and ``c_j`` for the rows and columns of a table, and ``b_LABEL`` for the nodes
            of a flow. The last symbol of each connected component is left out, since the others
            determine it.

        Raises
        ------
        ValueError
            If the polytope is no table or flow, or is empty. Also if it
            has no arc or allowed cell, or if two nodes would get the same symbol, as the labels
            ``1`` and ``"1"`` would.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        chambers, transportation, flow, count_lattice_points

        Examples
        --------
        >>> chamber = gfb.transportation([2, 7], [4, 5]).chamber()
        >>> chamber.polynomial.as_expr(), chamber.point
        (r_0 + 1, {r_0: 2, r_1: 7, c_0: 4})
        >>> chamber.inequalities
        (c_0 >= 0, r_0 >= 0, -c_0 + r_1 >= 0, c_0 - r_0 >= 0, -c_0 + r_0 + r_1 >= 0)
        """
        return own_chamber(self._constraints, self._support.empty, self._title("the chamber of"))

    def chambers(self) -> Iterator[Chamber]:
        """Iterate lazily over all chambers of the margins of a table or a flow.

        They depend on the shape, the mask or the arcs, and on the bounds. They do not depend on the
        polytope's own margins. `chamber` says what margins and chambers are.

        Returns
        -------
        iterator of Chamber
            Each has one inequality for each of its facets. Its polynomial is computed when it is
            first read.

        Raises
        ------
        ValueError
            If the polytope is no table or flow, has no arc or allowed cell, or has two nodes that
            would get the same symbol.
        TooLargeError
            If the search for the next chamber is past a limit on time or memory.

        See Also
        --------
        chamber, gfbirkhoff.chambers

        Examples
        --------
        >>> found = gfb.transportation([1, 1], [1, 1]).chambers()
        >>> sorted(str(chamber.expression) for chamber in found)
        ['-c_0 + r_0 + r_1 + 1', 'c_0 + 1', 'r_0 + 1', 'r_1 + 1']
        """
        return chambers_of_margins(self._constraints, self._title("the chambers of"))

    def weight_polynomial(
        self, weights: PerCell[int], t: Dilation = 1, *, q: SymbolLike | None = None
    ) -> sympy.Expr:
        """Count the lattice points of the dilation tP by their weights.

        The weight ⟨weights, M⟩ of a point M is the sum of its coordinates, each multiplied by the
        weight of its cell. The result is Σ q^⟨weights, M⟩ over the points M with integer
        coordinates in the polytope scaled by t. So the coefficient of q^k is the number of those
        points that have the weight k.

        Parameters
        ----------
        weights : array_like or mapping
            An integer for each cell. The weights are shaped like a point, as lists, an array or a
            matrix. They may also be a mapping from cells to weights, in which the cells that are
            left out have the weight 0.
        t : int or sympy.Expr, default 1
            The factor by which the polytope is scaled. It is an integer of at least 0, or an
            expression with a symbol that stands for one.
        q : sympy.Symbol, optional
            The symbol whose exponent is a point's weight. The default is ``Symbol("q")``.

        Returns
        -------
        sympy.Expr
            For an integer ``t`` it is a polynomial in q, with negative powers if some points have
            negative weights. For a symbolic ``t`` it is a closed form in q, q^t and t: see the
            notes.

        Raises
        ------
        ValueError
            If ``weights`` has the wrong shape, names a cell out of range, or holds a number that is
            not whole. Also if ``t`` is negative, or holds the symbol q.
        TypeError
            If ``t`` is neither an integer nor an expression with a symbol, or ``q`` is no symbol.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        ehrhart_series, generating_function, gfbirkhoff.plot.distribution

        Notes
        -----
        The formula in t is a sum of fractions, with poles at q = 1 and at other roots of unity.
        There ``subs`` gives ``nan``, and nearby a float loses its digits. SymPy's ``coeff`` reads
        how the formula is written, and gives a wrong coefficient with no error. Use
        `laurent_coefficient` on it. For values, derivatives and coefficients, it is better to give
        the z of the `generating_function` their powers of q with `GeneratingFunction.at`.

        Examples
        --------
        Of the six 3×3 permutation matrices, one has the trace 3, three have the trace 1, and two
        have the trace 0:

        >>> gfb.birkhoff(3).weight_polynomial(sympy.eye(3))
        q**3 + 3*q + 2
        >>> gfb.birkhoff(2).weight_polynomial({(0, 0): 1}, sympy.Symbol("t"))
        q*q**t/(q - 1) - 1/(q - 1)
        """
        given, t = self._weights(weights), arguments.dilation(t)
        q = arguments.new_symbol(q, "q", t)
        if not t.is_Integer:
            return formulas.weight_formula(self._product, given, t, q)
        plan = partial(weight_counts, weights=given, dilation=int(t))
        entries = sorted(pair for pair in given.items() if pair[1])
        counts = self._execute(plan, "the weight polynomial of", "weights", int(t), entries)
        return writing.laurent_polynomial(counts, q)

    def verify(self, t: int) -> bool:
        """Check the generating function and the Ehrhart polynomial against direct enumeration.

        This lists all points M with integer coordinates in tP, the polytope scaled by t. It
        compares the sum of their monomials z^M with the rational terms of the
        `generating_function`, at a random z modulo a prime. It also compares their number with the
        value at t of the Ehrhart polynomial or quasi-polynomial.

        Parameters
        ----------
        t : int
            The factor by which the polytope is scaled, at least 0.

        Returns
        -------
        bool
            Always ``True``, since a difference raises an error.

        Raises
        ------
        ArithmeticError
            If the results differ. The message names the difference.
        ValueError
            If ``t`` is negative.
        TypeError
            If ``t`` is no integer.
        TooLargeError
            If the job is past a limit on time, memory or size.

        See Also
        --------
        lattice_points, generating_function, ehrhart_polynomial

        Examples
        --------
        >>> gfb.cry(4).verify(3)
        True
        """
        t = arguments.integer(t, "t")
        found = execute(reading.certified(self._product, t), "the verification")
        reading.check_count(self._ehrhart.value_by_cones(t), t, found)
        return True

    @cached_property
    def _product(self) -> Product:
        return Product.of(self._constraints, self._support)

    def _weights(self, weights: PerCell[int]) -> dict[int, int]:
        return arguments.assignment(self._layout, weights, "weights", arguments.datum)

    @cached_property
    def _ehrhart(self) -> Ehrhart:
        return Ehrhart(self._support, self._execute)

    def _integral(self, polynomial: ExpressionLike, measure: str | None) -> sympy.Expr:
        """Return the integral in this measure, or with None the mean."""
        integrand = Integrand(self._layout, arguments.expression(polynomial, "polynomial"))
        plan = partial(integrals.integrals, monomials=integrand.monomials, mean=measure is None)
        what = "integral" if measure else "mean"
        values = self._execute(plan, f"the {what} over", what, integrand.monomials)
        return integrand.value(values, formulas.unit(self._support, measure or "relative"))


def dilation_or_symbol(t: Dilation | None) -> sympy.Expr:
    return sympy.Symbol("t") if t is None else arguments.dilation(t)
