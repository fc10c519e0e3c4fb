"""The generating function of a polytope, as users hold it: it checks arguments, and delegates."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

import symengine
import sympy

from .._inputs import arguments
from .._inputs.bridge import Expression
from .._runtime.messages import warn
from .._runtime.plans import Plan, execute, together
from .._series.lazy import as_fractions
from . import rewrites
from .building import Builder
from .coefficients import coefficient_in, in_factors
from .expression.arithmetic import Arithmetic
from .expression.assumptions import Assumptions
from .expression.calculus import Calculus
from .expression.code import Code
from .expression.display import Printable, Shown, shown_function, term_count
from .expression.polynomial import PolynomialVerbs
from .faces import default_weights, regularity
from .monomials import coordinate_of, powers_in, variables, z_at, z_in
from .summand import Summand
from .term import Term
from .todd_formula import todd_formula
from .values import reading
from .values.choice import Wanted, value
from .values.identity import are_equal

# `expand` checks the polynomial against the terms if reading them takes no longer than this.
_CHECK_SECONDS = 1.0


class GeneratingFunction(Printable, Arithmetic, Assumptions, Calculus, PolynomialVerbs, Code):
    """f(tP, z) = Σ z^M over the lattice points M of tP, as an unevaluated SymPy expression.

    Get one from `Polytope.generating_function`. It stands for the sum, and not for the fractions
    that encode it, so it has no poles. Like ``sin(0)``, it becomes a number once no symbol is left.

    Its derivatives, its coefficients, its sums with others, and its sums and products with a
    Laurent polynomial in the z are generating functions too. None of these builds a term.

    Attributes
    ----------
    variables : sympy.ImmutableMatrix
        The symbols z.
    t : sympy.Expr or None
        The dilation.
    polytope : Polytope or None
        The polytope P.
    term_count : int
        The number of rational terms, which iteration yields.

    Notes
    -----
    ``==`` tells whether two were made alike, and `equals` whether they are one function.

    References
    ----------
    .. [1] J. A. De Loera, F. Liu and R. Yoshida, "A generating function for all semi-magic squares
       and the volume of the Birkhoff polytope", J. Algebraic Combin. 30 (2009), Theorem 1.1.

    Examples
    --------
    The mean of a corner, over the 3×3 semi-magic squares with the line sum t:

    >>> f = gfb.birkhoff(3).generating_function()
    >>> z = f.variables
    >>> sympy.cancel((f.diff(z[0, 0]) / f).subs({each: 1 for each in z}))
    t/3
    """

    @property
    def variables(self) -> sympy.ImmutableMatrix:
        """The symbols ``z_i_j`` as a matrix, or for a flow a column of ``z_k``."""
        return variables(self._layout, "z")

    @property
    def t(self) -> sympy.Expr | None:
        """The dilation, or None for a combination of several."""
        dilations = {summand.t for summand in self._summands}
        return dilations.pop() if len(dilations) == 1 else None

    @property
    def polytope(self) -> Any:
        """The `Polytope`, or None for a combination of several."""
        # The two public classes give each other, so one must look the other up late.
        kind = import_module(type(self).__module__).Polytope
        # A function may be empty although its face is not: no interior point lies on a face.
        products = (each.product for each in self._summands)
        polytopes = {kind(p.network, None if p.empty else p.support) for p in products}
        return polytopes.pop() if len(polytopes) == 1 else None

    @cached_property
    def term_count(self) -> int:
        """The number of terms, found without building them where a formula allows.

        Examples
        --------
        >>> gfb.birkhoff(12).generating_function().term_count
        29658516531078758400
        """
        return execute(term_count(self._with_terms("term_count")), "the number of terms")

    def __iter__(self) -> Iterator[Term]:
        for summand in self._with_terms("iteration"):
            yield from (Term(self._layout, summand.t, c, summand.scale) for c in summand.product)

    def at(self, point: Any) -> sympy.Expr:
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
            point = {self._cell(key): entry for key, entry in point.items()}
        values = arguments.assignment(self._layout, point, "point", arguments.expression)
        rules = {z_at(self._layout, coordinate): entry for coordinate, entry in values.items()}
        return self._from(self._combination.substituted(rules)) if rules else self

    def subs(self, old: Any, new: Any = None, **options: Any) -> Any:
        """Substitute for the z and for other symbols, without building f.

        Takes a symbol and its value, `variables` and a point, a mapping, or pairs. For an integer t
        the result is the polynomial, unless that is long. For a symbolic t it is a formula, if all
        values are numbers or this call gives one to every z. Else it stays unevaluated.
        A float counts as the fraction that it holds, and only a final number is rounded.

        A sum of polytopes' own functions, each times a monomial, takes all values at once. Any
        other takes them in turn, as SymPy's expressions do, unless ``simultaneous=True``.

        Examples
        --------
        >>> f = gfb.birkhoff(3).generating_function()
        >>> f.subs({z: 1 for z in f.variables}).subs("t", 2)
        21
        """
        if isinstance(old, sympy.MatrixBase) and new is not None:
            if old != self.variables:
                raise TypeError("a matrix of symbols in subs must be this function's `variables`")
            point = arguments.assignment(self._layout, new, "the point", arguments.expression)
            return self._substituted(
                {old[coordinate]: entry for coordinate, entry in point.items()}
            )
        pairs = arguments.pairs(old if new is None else [(old, new)])
        is_ordered = not isinstance(old, Mapping | Set | sympy.Dict)
        if any(isinstance(key, sympy.Basic) and not key.is_Symbol for key, _ in pairs):
            return super().subs(pairs if is_ordered else dict(pairs), **options)
        given = arguments.substitution(pairs)
        if not options.get("simultaneous") and (chained := _chained(given, is_ordered)):
            if not self._combination.has_monomial_factors:
                return super().subs(pairs if is_ordered else dict(pairs), **options)
            if is_ordered:
                warn(
                    f"this subs takes all pairs at once, so {chained} stays in the values: call "
                    "it once for each pair, or pass simultaneous=True"
                )
        return self._substituted(given)

    def _substituted(self, given: Mapping[Any, sympy.Expr]) -> sympy.Expr:
        rules, before = self._rules(given), self._combination
        after = before.substituted(rules)
        was_plain = all(each.is_plain for each in before.summands)
        if was_plain and not z_in(self._layout, sympy.Tuple(*rules)):
            return self._from(after, before.is_plain)
        # A dummy only stands in for a z, as in SymPy's posify.
        is_whole = not any(
            s.is_Dummy or coordinate_of(self._layout, s) is not None for s in after.symbols
        )
        if was_plain and is_whole and not after.has_integer_t:
            return execute(value(after, Wanted.ANY), "the generating function's value")
        return self._settled(after) if rules else self

    def diff(self, *symbols: Any, **options: Any) -> sympy.Expr:
        """Return the derivative, unevaluated. It takes the arguments of ``sympy.diff``.

        At z = 1 it is a moment, which the polytope's own methods find.

        Examples
        --------
        >>> f = gfb.birkhoff(2).generating_function()
        >>> f.diff(f.variables[0, 0], 2).subs(f.variables, sympy.ones(2))
        t**3/3 - t/3
        """
        return super().diff(*map(self._matched, symbols), **options)

    def coeff(
        self, z: Any, k: int = 1, right: bool = False, _first: bool = True, *, n: int | None = None
    ) -> sympy.Expr:
        """Return the coefficient of z^k, a function of the other symbols. z may be a monomial.

        z may hold any symbol in which the function is a Laurent polynomial. `n` is SymPy's name
        for k, and `right` has no effect.

        Examples
        --------
        >>> f = gfb.birkhoff(3).generating_function(2)
        >>> f.coeff(f.variables[0, 0] * f.variables[1, 1], 2).expand()
        z_2_2**2
        """
        k = arguments.integer(k if n is None else n, "k", None)
        monomial = self._matched(arguments.exact(z, "z"))
        if monomial == self:
            return sympy.Integer(k == 1)
        if not (powers := powers_in(monomial)):
            return self._from(in_factors(self._combination, monomial, k))
        if k == 0 and not monomial.is_Symbol:
            # As in SymPy, these are the terms in which just this monomial does not stand.
            return self - monomial * self.coeff(monomial)
        found = self._combination
        for x, exponent in powers.items():
            found = coefficient_in(found, x, k * exponent)
        if self._combination.is_plain and len(z_in(self._layout, monomial)) == len(powers):
            return self._from(found, is_plain=True)
        return self._coefficient_from(found)

    def coefficient(self, point: Any) -> Any:
        """Return the coefficient of z^point, read from the terms: 1 in tP, and 0 outside it.

        It is an `int`, unless a combination's coefficients make it a SymPy expression.
        """
        for t in (each.t for each in self._summands if not each.t.is_Integer):
            raise ValueError(
                f"coefficient needs an integer t, and t is {t}: use generating_function(2), say"
            )
        entries = arguments.assignment(self._layout, point, "point", arguments.datum)
        plans = [reading.coefficient(each, entries) for each in self._combination.parts]
        title = "a coefficient of the generating function"
        if None in plans:
            found = replace(self._combination, digits=0)
            for coordinate in range(self._layout.size):
                found = coefficient_in(
                    found, z_at(self._layout, coordinate), entries.get(coordinate, 0)
                )
            total = self._settled(found)
        else:
            total = sympy.Add(*execute(together(filter(None, plans)), title))
        return int(total) if total.is_Integer else total

    def expand(self, *given: Any, **hints: Any) -> sympy.Expr:
        """Return the polynomial Σ z^M for an integer t. It takes the hints of ``sympy.expand``.

        Where the terms are few, it checks that they sum to the polynomial. For a symbolic t the
        function stays as it is.
        """
        if given or hints or not self._combination.is_plain:
            return super().expand(*given, **hints)
        if not self._combination.has_integer_t:
            return self
        polynomial, closed = self._polynomial, (each.closed() for each in self._summands)
        few = (s for s in closed if sum(part.seconds for part in s.product.sums) < _CHECK_SECONDS)
        execute(together(reading.certified(s.product, int(s.t)) for s in few), "the check")
        is_open = all(powers_in(s.factor.as_coeff_Mul()[1]) is not None for s in self._summands)
        return polynomial if is_open else polynomial.expand()

    def collect(self, *given: Any, **options: Any) -> Any:
        """Return ``sympy.collect`` of the polynomial, for an integer t."""
        return sympy.collect(self.expand(), *given, **options)

    def equals(self, other: Any, failing_expression: bool = False) -> bool:
        """Tell whether this and another function or expression are the same function.

        Where the paper's theorems do not settle it, both are evaluated modulo a random prime. A
        False is then certain, and a True wrong with a chance below 2^-100. Where it cannot decide
        it raises ValueError, whatever `failing_expression` is.

        Examples
        --------
        >>> B = gfb.birkhoff(3)
        >>> facet = B.face([(0, 0)]).generating_function()
        >>> facet.equals(B.generating_function().restrict([(0, 0)]).to_sympy())
        True
        """
        other = arguments.expression(other, "other")
        if self._differs_for_a_small_t(other):
            return False
        difference, rest = self._combination, sympy.S.Zero
        if isinstance(other, GeneratingFunction):
            joined = difference.plus((-other)._combination) if other else difference
            difference, rest = (difference, other.to_sympy()) if joined is None else (joined, rest)
        else:
            rest = arguments.rationalized(as_fractions(other))
        return execute(are_equal(difference, rest), "the comparison")

    def to_symengine(self) -> Expression:
        """Return the sum of fractions in SymEngine. Unlike f, it has poles."""
        return self._in_symengine

    def to_sympy(self) -> sympy.Expr:
        """Return the sum of fractions in SymPy. Unlike f, it has poles.

        Examples
        --------
        >>> sympy.cancel(gfb.birkhoff(2).generating_function(1).to_sympy())
        z_0_0*z_1_1 + z_0_1*z_1_0
        """
        return self._in_sympy

    def exponential(self, c: Any = None, tau: Any = None) -> Expression:
        """Return the SymEngine expression after z = exp(τc). Its constant term in τ is e(P, t).

        `c` holds numbers or symbols. It is shaped like a lattice point, or is a mapping in which
        cells left out are 0. By default it is generic, with small integers.

        Examples
        --------
        >>> gfb.birkhoff(2).generating_function().exponential({(0, 0): 1})
        exp(t*tau)/(1 - exp(-tau)) + (1 - exp(tau))**(-1)
        """
        values = None if c is None else self._vector(c)
        variable = self._new_symbol(tau, "tau", *(values or {}).values())

        def with_vector(chosen: Any) -> Plan[Expression]:
            return self._built(
                lambda t: rewrites.ExponentialBuilder(self._layout, t, chosen, variable)
            )

        plan = with_vector(values or {})
        if values is None:
            generic = rewrites.small_generic(
                *(each.product for each in self._with_terms("a rewrite"))
            )
            plan = generic.then_run(with_vector, plan)
        return execute(plan, "the rewritten expression")

    def degenerate(self, zeros: Any, weights: Any = None, s: Any = None) -> Expression:
        """Return the SymEngine expression after z_ij = s^λ_ij on the cells `zeros`.

        `weights` gives the positive integers λ, shaped like a lattice point or as a mapping.
        By default the k-th of the cells, in row order, has 2^k.
        """
        coordinates = arguments.coordinates(self._layout, zeros, "zeros")
        chosen = (
            default_weights(coordinates) if weights is None else self._weights(coordinates, weights)
        )
        variable = self._new_symbol(s, "s")
        plan = self._built(lambda t: rewrites.DegenerateBuilder(self._layout, t, chosen, variable))
        return execute(plan, "the rewritten expression")

    def restrict(self, zeros: Any, weights: Any = None) -> sympy.Expr:
        """Return the limit of `degenerate` at s = 0: the generating function of the face.

        With the default weights, which cover the forced zeros too, each term keeps as many
        rays as the face has dimensions.

        Examples
        --------
        >>> gfb.birkhoff(3).generating_function(1).restrict([(0, 0), (0, 1)]).expand()
        z_0_2*z_1_0*z_2_1 + z_0_2*z_1_1*z_2_0
        """
        coordinates, chosen = arguments.coordinates(self._layout, zeros, "zeros"), None
        if weights is not None:
            by_coordinate = self._weights(coordinates, weights)
            checks = (
                regularity(each.product, by_coordinate) for each in self._summands if each.is_plain
            )
            execute(together(checks), "the check of the weights")
            chosen = list(by_coordinate.values())
        return self._from(
            self._combination.restricted(coordinates, chosen), self._combination.is_plain
        )

    def todd_formula(self, k: int, c: Any) -> sympy.Expr:
        """Return [t^k] e(P, t) = Σ (−⟨c, a⟩)^k / k! · td_(d−k)(β) / Π β_j, left unsimplified.

        The sum is over the terms, with the vertex a, and β_j = ⟨c, b_j⟩ for the rays b_j. In a
        combination, each polytope's formula is multiplied by its coefficient at z = 1.
        """
        k, values = arguments.integer(k, "k"), self._vector(c)
        parts = self._with_terms("todd_formula")
        plan = together(todd_formula(each.product, k, values) for each in parts)
        ones = (dict.fromkeys(z_in(self._layout, each.factor), sympy.S.One) for each in parts)
        triples = zip(parts, ones, execute(plan, "the Todd formula"), strict=True)
        return sympy.Add(*(each.scale.xreplace(one) * formula for each, one, formula in triples))

    def _fractions_in_symengine(self) -> Expression | None:
        # SymEngine merges dummies and namesakes, and may rewrite a factor that is not rational.
        symbols, parts = self._combination.parameters, self._combination.parts
        is_rational = all(each.is_plain and each.factor.is_rational_function() for each in parts)
        names = {symbol.name for symbol in symbols if not symbol.is_Dummy}
        return self.to_symengine() if is_rational and len(names) == len(symbols) else None

    @cached_property
    def _in_symengine(self) -> Expression:
        return self._whole(symengine)

    @cached_property
    def _in_sympy(self) -> sympy.Expr:
        return self._whole(sympy)

    def _whole(self, library: ModuleType) -> Expression:
        parts = self._combination.parts
        plain = [Builder(library, self._layout, s.t).summand(s) for s in parts if s.is_plain]
        others = replace(self._combination, digits=0).of(s for s in parts if not s.is_plain)
        plan = together([*plain, value(others, Wanted.ANY).then(library.sympify)])
        return library.Add(*execute(plan, "the generating function as an expression"))

    def _built(self, builder: Callable[[sympy.Expr], Builder]) -> Plan[Expression]:
        plans = (builder(each.t).summand(each) for each in self._with_terms("a rewrite"))
        return together(plans).then(lambda parts: symengine.Add(*parts))

    def _with_terms(self, operation: str) -> tuple[Summand, ...]:
        """Return the summands, each of which must be a multiple of a polytope's own terms."""
        if not all(each.is_plain for each in self._summands):
            raise ValueError(
                f"{operation} needs the terms of f itself, and this function is a derivative, a "
                "slice or a value of it: use at, laurent_coefficient or to_sympy"
            )
        return self._combination.parts

    def _shown(self, dots: sympy.Symbol, is_alone: bool) -> Shown:
        return shown_function(self._combination, is_alone)

    def _cell(self, key: Any) -> Any:
        """Return the cell or the arc that a key of `at` names."""
        if not isinstance(key, sympy.Symbol | symengine.Symbol):
            return key
        if (coordinate := self._layout.coordinate_named("z", str(key))) is None:
            raise ValueError(f"a symbol in point must be one of the variables z, not {key}")
        return self._layout.index(coordinate) if self._layout.is_matrix else coordinate

    def _rules(self, given: Mapping[Any, sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr]:
        """Return the values by the function's own symbols.

        A text names any symbol. The z, t and the parameters also answer to a namesake.
        """
        by_name = {str(key): entry for key, entry in given.items() if not _is_dummy(key)}
        z = z_in(self._layout, sympy.Tuple(*map(sympy.Symbol, by_name)))
        rules, named = {}, self._combination.parameters | z.keys()
        for symbol in self.free_symbols | named:
            if symbol in given:
                rules[symbol] = given[symbol]
            elif symbol.name in (by_name if symbol in named else given) and not symbol.is_Dummy:
                rules[symbol] = by_name[symbol.name]
        self._check_names(by_name.keys() - set(map(str, rules)), is_alone=not rules)
        return rules

    def _matched(self, entry: Any) -> Any:
        """Return an argument of `diff` or `coeff` in the function's own symbols."""
        if isinstance(entry, tuple | list):
            return tuple(map(self._matched, entry))
        if isinstance(entry, str):
            raise TypeError("diff takes symbols, not text")
        entry = sympy.sympify(entry, strict=True)
        own = self.free_symbols
        strangers = {s.name: s for s in entry.free_symbols - own if type(s) is sympy.Symbol}
        z = z_in(self._layout, sympy.Tuple(*own))
        named = {s.name: s for s in self._combination.parameters | z.keys() if not s.is_Dummy}
        self._check_names(strangers.keys() - named.keys(), is_alone=False)
        return entry.xreplace({s: named.get(name, s) for name, s in strangers.items()})

    def _check_names(self, names: Iterable[str], is_alone: bool) -> None:
        """These do not occur. Substituting for the polytope's x_0_0, say, would do nothing."""
        for name in sorted(names):
            if not name.startswith("z_"):
                arguments.warn_of_slip(self._layout, "z", name, "does not occur in the function")
            elif is_alone:
                self._layout.coordinate_named("z", name)  # This refuses one that is out of range.

    def _vector(self, c: Any) -> dict[int, sympy.Expr]:
        return arguments.assignment(self._layout, c, "c", arguments.exact_datum)

    def _weights(self, coordinates: list[int], weights: Any) -> dict[int, int]:
        given = arguments.assignment(self._layout, weights, "weights", arguments.datum)
        for coordinate in coordinates:
            if given.get(coordinate, 0) <= 0:
                raise ValueError(
                    "weights must be positive on each of the zeros, and is "
                    f"{given.get(coordinate, 'missing')} at {self._layout.label(coordinate)}"
                )
        return {coordinate: given[coordinate] for coordinate in coordinates}

    def _new_symbol(self, value: Any, name: str, *others: sympy.Expr) -> Expression:
        variable = arguments.new_symbol(value, name, *self._combination.parameters, *others)
        if self._layout.coordinate_named("z", variable.name) is not None:
            raise ValueError(f"{name} must be a new symbol, and {variable} is one of the variables")
        return symengine.sympify(variable)


def _is_dummy(key: Any) -> bool:
    return isinstance(key, sympy.Dummy)


def _chained(given: Mapping[Any, sympy.Expr], is_ordered: bool) -> sympy.Symbol | None:
    """Return a symbol that one pair brings in, and that a later pair would replace."""
    later = set(given)
    for key, entry in given.items():
        if is_ordered:
            later.remove(key)
        for symbol in sympy.ordered(entry.free_symbols):
            if later & {symbol, symbol.name} - {key}:
                return symbol
    return None
