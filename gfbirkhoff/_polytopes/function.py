"""The generating function as users hold it: f(tP, z) = Σ z^M, over the lattice points M of tP.

The methods here treat f as that sum, and build no term. In `_generating/`, those of `explicit.py`
write out its terms, and the classes of `expression/` answer SymPy. All work on a `Combination`.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import replace

import sympy

from .._coefficients.coefficient import laurent_coefficient
from .._generating import matching
from .._generating.coefficients import coefficient_in, in_factors
from .._generating.explicit import Explicit
from .._generating.expression.arithmetic import Arithmetic
from .._generating.expression.assumptions import Assumptions
from .._generating.expression.calculus import Calculus
from .._generating.expression.code import Code
from .._generating.expression.conversion import Conversions
from .._generating.expression.display import Printable, Shown, shown_function
from .._generating.expression.poles import warn_of_new_poles
from .._generating.expression.polynomial import PolynomialVerbs
from .._generating.monomials import coordinate_of, variables, z_at, z_in
from .._generating.values import reading
from .._generating.values.choice import value
from .._generating.values.identity import are_equal
from .._inputs import arguments
from .._inputs.polynomials import is_scaled_monomial, powers_in
from .._inputs.types import ExpressionLike, PerCell, Substitution, SymbolLike
from .._runtime.messages import warn
from .._runtime.plans import Plan, execute, together
from .._runtime.trials import Inapplicable
from .._series.lazy import as_fractions

# `expand` checks the polynomial against the terms if reading them takes no longer than this.
_CHECK_SECONDS = 1.0


class LatticeSum(
    Printable,
    Explicit,
    Arithmetic,
    Assumptions,
    Calculus,
    PolynomialVerbs,
    Code,
    Conversions,
):
    """The methods of `GeneratingFunction` that treat f as the sum over the lattice points."""

    @property
    def variables(self) -> sympy.ImmutableMatrix:
        """The symbols z, as a ``sympy.ImmutableMatrix``.

        If the polytope's points are matrices, the cell ``(i, j)`` has the symbol ``z_i_j``.
        Otherwise, as for a flow, the symbols ``z_k`` form one column. A symbol is listed even if
        it does not occur in the function: `free_symbols` has those that do.

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function().variables.tolist()
        [[z_0_0, z_0_1], [z_1_0, z_1_1]]
        """
        return variables(self._layout, "z")

    @property
    def t(self) -> sympy.Expr | None:
        """The dilation: the factor t by which the polytope is scaled.

        It is a SymPy integer or an expression in symbols. It is None for a combination of
        functions with different dilations, and for one in which all functions have cancelled.

        Examples
        --------
        >>> B = gfb.birkhoff(2)
        >>> f, g = B.generating_function(), B.generating_function(3)
        >>> f.t, g.t, (f + g).t
        (t, 3, None)
        """
        dilations = {summand.t for summand in self._summands}
        return dilations.pop() if len(dilations) == 1 else None

    def at(self, point: PerCell[ExpressionLike]) -> sympy.Expr:
        """Return the function with these expressions for the z, unevaluated.

        Parameters
        ----------
        point : matrix, sequence or mapping
            Numbers or expressions. It is shaped like a lattice point, or is a mapping from cells,
            from arcs or from the z, in which those that are left out stay.

        Returns
        -------
        sympy.Expr
            A `GeneratingFunction`, or its value if no symbol is left in the sum.

        Raises
        ------
        ValueError
            If `point` has the wrong shape, or a value is not finite.
        TypeError
            If a value is no number or expression.

        See Also
        --------
        subs : Gives the polynomial, or a closed form in t, where there is a short one.

        Examples
        --------
        >>> q, tau = sympy.symbols("q tau")
        >>> f = gfb.birkhoff(2).generating_function()
        >>> f.at([[q, 1], [1, q]])
        Sum(q**(M_0_0 + M_1_1), M in t*B_2)
        >>> gfb.laurent_coefficient(f.at([[sympy.exp(tau), 1], [1, 1]]), tau, 1)
        t**2/2 + t/2
        """
        if isinstance(point, Mapping):
            point = {matching.cell_of(self._layout, key): entry for key, entry in point.items()}
        values = arguments.assignment(self._layout, point, "point", arguments.expression)
        rules = {z_at(self._layout, coordinate): entry for coordinate, entry in values.items()}
        return self._evaluated_if_constant(self._combination.substituted(rules)) if rules else self

    def subs(
        self,
        old: Substitution,
        new: ExpressionLike | PerCell[ExpressionLike] | None = None,
        **options: bool,
    ) -> sympy.Expr:
        """Substitute values for the z, for t or for other symbols, and evaluate if that is short.

        Values may be 0 or 1, although the terms have poles there. Giving every z the value 1
        counts the lattice points.

        Parameters
        ----------
        old : Symbol, str, matrix, mapping or iterable of pairs
            A symbol or its name, or the matrix `variables`. Without ``new``, it is a mapping from
            symbols to their values, or it holds pairs of a symbol and its value.
        new : expression, matrix, sequence or mapping, optional
            The value of the symbol. If ``old`` is `variables`, it holds the values of the z, in
            the shape of a lattice point or as a mapping from cells.
        **options : bool
            With ``simultaneous=True``, all symbols are replaced at once, as in SymPy.

        Returns
        -------
        sympy.Expr
            For an integer t, values for the z give the Laurent polynomial if there are at most
            5,000 lattice points, or as a rule if it can have at most 50,000 monomials. For a
            symbolic t the result is a formula in t, if all the z have numbers as values or if this
            one call gives a value to every z. Otherwise, and if only t is replaced, it is an
            unevaluated `GeneratingFunction`.

        Raises
        ------
        ValueError
            If a value is not finite, if the values have the wrong shape, or if t becomes negative.
            Also if a z is set to 0 although its cell takes negative values.
        TypeError
            If a value is no number or expression, if t gets a number that is no integer, or if
            ``old`` is a matrix other than `variables`.
        TooLargeError
            If the work is past the limit on time or memory.

        Warns
        -----
        PoleWarning
            If the result is a formula in t whose fractions have a pole that the function has not.

        See Also
        --------
        at : Gives values to the z, and leaves the sum unevaluated.

        Notes
        -----
        A polytope's own function, and a sum of such functions times monomials, takes all values of
        one call at once. Any other function takes them in turn, as SymPy's expressions do, unless
        you pass ``simultaneous=True``.

        A float counts as the exact fraction that it holds. Only a final number is rounded, to the
        precision of the most precise float. Roots of unity give a reduced element of their
        cyclotomic field.

        Examples
        --------
        >>> f = gfb.birkhoff(3).generating_function()
        >>> f.subs({z: 1 for z in f.variables}).subs("t", 2)
        21

        These 21 squares, counted by their trace:

        >>> q = sympy.Symbol("q")
        >>> f.subs("t", 2).subs(f.variables, [[q, 1, 1], [1, q, 1], [1, 1, q]])
        q**6 + 3*q**4 + 2*q**3 + 6*q**2 + 6*q + 3
        """
        if isinstance(old, sympy.MatrixBase) and new is not None:
            return self._substituted(matching.values_of_variables(self._layout, old, new))
        pairs = arguments.pairs(old if new is None else [(old, new)])
        is_ordered = not isinstance(old, Mapping | Set | sympy.Dict)
        has_compound_key = any(isinstance(k, sympy.Basic) and not k.is_Symbol for k, _ in pairs)
        if not has_compound_key:
            given = arguments.substitution(pairs)
            if options.get("simultaneous") or self._takes_at_once(given, is_ordered):
                return self._substituted(given)
        # SymPy takes the pairs in turn, and comes back to `_eval_subs` with each.
        return super().subs(pairs if is_ordered else dict(pairs), **options)

    def _takes_at_once(self, given: matching.Replacements, is_ordered: bool) -> bool:
        """Tell whether to replace all symbols at once, and warn if that overrides their order."""
        chained = matching.chained_symbol(given, is_ordered)
        if chained is None:
            return True  # It makes no difference.
        if not self._combination.has_monomial_factors:
            return False
        if is_ordered:
            warn(
                f"this subs takes all pairs at once, so {chained} stays in the values: call "
                "it once for each pair, or pass simultaneous=True"
            )
        return True

    def _substituted(self, given: matching.Replacements) -> sympy.Expr:
        """Substitute all at once, and choose between the lazy function and its value."""
        rules = matching.rules_for(self, given)
        before = self._combination
        try:
            after = before.substituted(rules)
        except Inapplicable:
            # A pole of the values or of the factors may cancel in the polynomial.
            found = self._polynomial.xreplace(rules) if self._has_few_points else sympy.nan
            if not arguments.is_finite(found):
                raise
            return found
        was_plain = all(summand.is_plain for summand in before.summands)
        if was_plain and not z_in(self._layout, sympy.Tuple(*rules)):
            return self._evaluated_if_constant(
                after, before.is_plain
            )  # Only t or a parameter has changed.
        # A dummy counts as a z, since SymPy's posify and others put one in its place for a while.
        has_z = any(s.is_Dummy or coordinate_of(self._layout, s) is not None for s in after.symbols)
        if was_plain and not has_z and not after.has_integer_t:
            # This one call has given every z a value, and so asks for the formula in t.
            formula = execute(value(after), "the generating function's value")
            warn_of_new_poles("subs", after, formula)
            return formula
        return self._evaluated_if_short(after) if rules else self

    def diff(
        self, *symbols: SymbolLike | int | tuple[SymbolLike, int], **options: bool
    ) -> sympy.Expr:
        """Return the derivative, unevaluated.

        Differentiating by the z of a cell multiplies each monomial z^M by that cell's entry of M,
        and divides it by that z. So a derivative at z = 1 is a moment: the sum of a polynomial
        over the lattice points. Neither the derivative nor the moment builds a term.

        Parameters
        ----------
        *symbols : Symbol, int, or a pair of both
            The symbols to differentiate by, each perhaps followed by an order, as for
            ``sympy.diff``. They may be the z, or symbols in the values that the z were given.
        **options : bool
            The options of ``sympy.diff``, such as ``evaluate``.

        Returns
        -------
        sympy.Expr
            A `GeneratingFunction`, or its value if no symbol is left in the sum. The derivative by
            t stays a ``sympy.Derivative``.

        Raises
        ------
        TypeError
            If a symbol is given as text.
        ValueError
            If an order is negative, or if no symbol is given and the function has several.

        See Also
        --------
        Polytope.sum : Sums a polynomial over the lattice points.

        Examples
        --------
        The sum of m(m − 1), where m is the corner of a 2×2 square with the line sum t:

        >>> f = gfb.birkhoff(2).generating_function()
        >>> f.diff(f.variables[0, 0], 2).subs(f.variables, sympy.ones(2))
        t**3/3 - t/3
        """
        return super().diff(*matching.in_own_symbols(self, symbols), **options)

    def coeff(
        self,
        z: ExpressionLike,
        k: int | sympy.Expr = 1,
        right: bool = False,
        _first: bool = True,
        *,
        n: int | sympy.Expr | None = None,
    ) -> sympy.Expr:
        """Return the coefficient of z^k, which is a function of the other symbols.

        For the z of a cell, this is the sum over the lattice points that have the entry k in that
        cell. It builds no term.

        Parameters
        ----------
        z : Symbol or monomial
            A symbol, or a product of powers of symbols. The function must be a Laurent polynomial
            in each of them, as it is in its `variables`.
        k : int or expression, default 1
            The power, which may be negative. For k = 0 and a monomial that is no single symbol,
            the result is ``f - z * f.coeff(z)``. A power such as t or 2*t − 1 gives the formula of
            `laurent_coefficient`, with a `PoleWarning` if it has fractions in other symbols.
        right : bool, default False
            It has no effect, and is accepted because SymPy's ``coeff`` has it.
        _first : bool, default True
            It has no effect either. SymPy passes it in its own calls.
        n : int or expression, optional
            SymPy's name for ``k``. If it is given, it takes the place of ``k``.

        Returns
        -------
        sympy.Expr
            A `GeneratingFunction`, or its value where that is short or no symbol is left.

        Raises
        ------
        ValueError
            If ``z`` is no monomial or holds a float, or if the function is no Laurent polynomial
            in one of its symbols.
        TypeError
            If ``k`` is neither an integer nor an expression with a symbol.
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        coefficient : The coefficient of one lattice point.
        laurent_coefficient : A coefficient of the series in any symbol.

        Examples
        --------
        >>> f = gfb.birkhoff(3).generating_function(2)
        >>> f.coeff(f.variables[0, 0] * f.variables[1, 1], 2).expand()
        z_2_2**2

        The number of these squares that have the trace 3:

        >>> q = sympy.Symbol("q")
        >>> f.at([[q, 1, 1], [1, q, 1], [1, 1, q]]).coeff(q, 3)
        2
        """
        k = k if n is None else n
        monomial = matching.in_own_symbols(self, arguments.exact(z, "z"))
        powers = powers_in(monomial)
        if powers and getattr(k, "free_symbols", None):
            index = matching.in_own_symbols(self, k)
            return laurent_coefficient(self, [*powers], [index * e for e in powers.values()])
        k = arguments.integer(k, "k", None)
        if monomial == self:
            return sympy.Integer(k == 1)
        if not powers:
            return self._evaluated_if_constant(in_factors(self._combination, monomial, k))
        if k == 0 and not monomial.is_Symbol:
            # As in SymPy, this leaves all terms but those that `coeff(monomial)` collects.
            return self - monomial * self.coeff(monomial)
        found = self._combination
        for x, exponent in powers.items():
            found = coefficient_in(found, x, k * exponent)
        if self._combination.is_plain and len(z_in(self._layout, monomial)) == len(powers):
            return self._evaluated_if_constant(found, is_plain=True)
        return self._as_coefficient(found)

    def coefficient(self, point: PerCell[int]) -> int | sympy.Expr:
        """Return the coefficient of the monomial z^point, for an integer t.

        For a polytope's own function it is 1 if the point lies in tP, and 0 if it does not. It is
        read from the terms, and not from the polytope's inequalities, so it is a check on them.

        Parameters
        ----------
        point : matrix, sequence or mapping
            The integer exponents. It is shaped like a lattice point, or is a mapping from cells,
            in which those that are left out are 0.

        Returns
        -------
        int or sympy.Expr
            An ``int``, unless the factors of a combination or the values of some z make it another
            number or an expression.

        Raises
        ------
        ValueError
            If t is symbolic, if ``point`` has the wrong shape, or if an entry is not whole.
        TypeError
            If an entry is no number.
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        coeff : The coefficient of a power of some of the symbols.

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function(2)
        >>> f.coefficient([[1, 1], [1, 1]]), f.coefficient([[1, 0], [0, 1]])
        (1, 0)
        """
        if not self._combination.has_integer_t:
            t = next(summand.t for summand in self._summands if not summand.t.is_Integer)
            raise ValueError(
                f"coefficient needs an integer t, and t is {t}: use generating_function(2), say"
            )
        entries = arguments.assignment(self._layout, point, "point", arguments.datum)
        plans = [reading.coefficient(summand, entries) for summand in self._combination.parts]
        if None in plans:
            # A summand has no terms of its own, so take one variable's coefficient at a time.
            found = replace(self._combination, digits=0)
            for k in range(self._layout.size):
                found = coefficient_in(found, z_at(self._layout, k), entries.get(k, 0))
            total = self._evaluated_if_short(found)
        else:
            readings = together(plan for plan in plans if plan is not None)
            total = sympy.Add(*execute(readings, "a coefficient of the generating function"))
        return int(total) if total.is_Integer else total

    def expand(self, *given: object, **hints: object) -> sympy.Expr:
        """Return the polynomial Σ z^M, with one monomial for each lattice point.

        This needs an integer t. For a symbolic t there is no polynomial, and the function stays
        unevaluated.

        Parameters
        ----------
        *given, **hints
            The arguments and the hints of ``sympy.expand``. None is needed.

        Returns
        -------
        sympy.Expr
            The Laurent polynomial, or for a symbolic t the function.

        Raises
        ------
        TooLargeError
            If the work is past the limit on time or memory.
        ArithmeticError
            If the check described below fails, which means a fault in the library.

        See Also
        --------
        collect : The same polynomial, grouped by powers.
        to_sympy : The sum of fractions, for any t.

        Notes
        -----
        If the terms are few and no argument is given, this also checks that the terms sum to the
        polynomial.

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function(2).expand()
        z_0_0**2*z_1_1**2 + z_0_0*z_0_1*z_1_0*z_1_1 + z_0_1**2*z_1_0**2
        """
        if given or hints or not self._combination.is_plain:
            return super().expand(*given, **hints)
        if not self._combination.has_integer_t:
            return self
        polynomial = self._polynomial
        self._check_terms()
        is_expanded = all(is_scaled_monomial(summand.factor) for summand in self._summands)
        return polynomial if is_expanded else polynomial.expand()

    def _check_terms(self) -> None:
        """Check each summand's terms against its lattice points, if they are quick to list."""
        checks = []
        for summand in self._summands:
            closed = summand.closed()
            if sum(block_sum.seconds for block_sum in closed.product.sums) < _CHECK_SECONDS:
                checks.append(reading.certified(closed.product, int(closed.t)))
        execute(together(checks), "the check")

    def collect(self, *given: object, **options: object) -> sympy.Expr:
        """Return the polynomial for an integer t, grouped by the powers of some symbols.

        This is ``sympy.collect`` applied to the result of `expand`.

        Parameters
        ----------
        *given, **options
            The arguments of ``sympy.collect`` that follow the expression. The first is the symbol,
            or a list of the symbols, to group by.

        Returns
        -------
        sympy.Expr
            The grouped polynomial, or a dictionary with ``evaluate=False``. For a symbolic t the
            function stays unevaluated.

        Raises
        ------
        TooLargeError
            If the work is past the limit on time or memory.

        See Also
        --------
        expand, coeff

        Examples
        --------
        >>> q, u = sympy.symbols("q u")
        >>> f = gfb.birkhoff(3).generating_function(1)
        >>> f.at([[q, 1, 1], [1, u, 1], [1, 1, 1]]).collect(q)
        q*(u + 1) + u + 3
        """
        return sympy.collect(self.expand(), *given, **options)

    def equals(self, other: ExpressionLike, failing_expression: bool = False) -> bool:
        """Tell whether this is the same function as another one, or as an expression.

        Unlike ``==``, this does not depend on how the two were made or are written.

        Parameters
        ----------
        other : GeneratingFunction, expression or number
            What to compare with. An expression may be SymPy's or SymEngine's.
        failing_expression : bool, default False
            It has no effect, and is accepted because SymPy's ``equals`` has it.

        Returns
        -------
        bool
            False is certain. True is either certain or wrong with a chance below 2^-100.

        Raises
        ------
        ValueError
            If it cannot decide, because the difference holds irrational numbers or other functions
            that might be related in unknown ways. SymPy's ``equals`` would return None.
        TypeError
            If ``other`` is no number or expression.
        TooLargeError
            If the work is past the limit on time or memory.

        Notes
        -----
        Functions of the same polytope and dilation are known to be equal, whatever their roots,
        and cancel at once. What remains is evaluated at a random point, modulo a random prime. The
        bound on the chance of an error follows from the lemma of Schwartz and Zippel. It holds
        while the difference, over one denominator, has a degree and a number of digits below 2^100
        times its largest exponent.

        Examples
        --------
        >>> B = gfb.birkhoff(3)
        >>> facet = B.face([(0, 0)]).generating_function()
        >>> facet.equals(B.generating_function().restrict([(0, 0)]).to_sympy())
        True
        >>> facet.equals(B.generating_function())
        False
        """
        other = arguments.expression(other, "other")
        if self._differs_for_a_small_t(other):
            return False
        return execute(self._comparison(other), "the comparison")

    def _comparison(self, other: sympy.Expr) -> Plan[bool]:
        """Plan `equals`. Another function is subtracted if it can be, so that summands cancel."""
        combination = self._combination
        if not isinstance(other, LatticeSum):
            return are_equal(combination, arguments.rationalized(as_fractions(other)))
        difference = combination.plus((-other)._combination) if other._summands else combination
        if difference is None:
            return are_equal(combination, other.to_sympy())
        return are_equal(difference, sympy.S.Zero)

    def _shown(self, dots: sympy.Symbol, is_alone: bool) -> Shown:
        return shown_function(self._combination, is_alone)
