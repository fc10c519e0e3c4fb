"""Finds which of a generating function's own symbols a user means.

A user's ``Symbol("t", positive=True)`` is not the function's ``Symbol("t")``, but is meant to be.
So the z, the dilation and the parameters answer to any symbol of their name. A symbol that came in
with a value is only itself, as it would be in the polynomial. A text names a symbol of any kind.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import symengine
import sympy

from .._geometry.network import Layout
from .._inputs import arguments
from .expression.node import FunctionNode
from .monomials import variables, z_in

# The values of a substitution, by symbols or by names.
Replacements = Mapping[Any, sympy.Expr]


def rules_for(function: FunctionNode, given: Replacements) -> dict[sympy.Symbol, sympy.Expr]:
    """Return the given values, each under that symbol of the function for which it is meant."""
    layout = function._layout
    by_name = {str(key): value for key, value in given.items() if not isinstance(key, sympy.Dummy)}
    z = z_in(layout, sympy.Tuple(*map(sympy.Symbol, by_name)))
    matched_by_name = function._combination.parameters | z.keys()
    rules = {}
    for symbol in function.free_symbols | matched_by_name:
        # Any other symbol answers to its name only where the user gave that as text.
        names = by_name if symbol in matched_by_name else given
        if symbol in given:
            rules[symbol] = given[symbol]
        elif symbol.name in names and not symbol.is_Dummy:
            rules[symbol] = by_name[symbol.name]
    _check_unknown_names(layout, by_name.keys() - set(map(str, rules)), is_alone=not rules)
    return rules


def in_own_symbols(function: FunctionNode, argument: Any) -> Any:
    """Return an argument of `diff` or `coeff` in the function's own symbols."""
    if isinstance(argument, tuple | list):
        return tuple(in_own_symbols(function, entry) for entry in argument)
    if isinstance(argument, str):
        raise TypeError("diff takes symbols, not text")
    argument = sympy.sympify(argument, strict=True)
    occurring = function.free_symbols
    unknown = {s.name: s for s in argument.free_symbols - occurring if type(s) is sympy.Symbol}
    z = z_in(function._layout, sympy.Tuple(*occurring))
    matched_by_name = function._combination.parameters | z.keys()
    by_name = {symbol.name: symbol for symbol in matched_by_name if not symbol.is_Dummy}
    _check_unknown_names(function._layout, unknown.keys() - by_name.keys(), is_alone=False)
    return argument.xreplace({s: by_name.get(name, s) for name, s in unknown.items()})


def values_of_variables(
    layout: Layout, symbols: sympy.MatrixBase, point: Any
) -> dict[sympy.Symbol, sympy.Expr]:
    """Return the value of each z in ``subs(f.variables, point)``."""
    if symbols != variables(layout, "z"):
        raise TypeError("a matrix of symbols in subs must be this function's `variables`")
    values = arguments.assignment(layout, point, "the point", arguments.expression)
    return {symbols[k]: entry for k, entry in values.items()}


def cell_of(layout: Layout, key: Any) -> Any:
    """Return the cell or the arc that a key of `at` names, which may be its z."""
    if not isinstance(key, sympy.Symbol | symengine.Symbol):
        return key
    if (coordinate := layout.coordinate_named("z", str(key))) is None:
        raise ValueError(f"a symbol in point must be one of the variables z, not {key}")
    return layout.index(coordinate) if layout.is_matrix else coordinate


def chained_symbol(given: Replacements, is_ordered: bool) -> sympy.Symbol | None:
    """Return a symbol that one value brings in, and that a later key would replace.

    Only then does it matter whether the keys are replaced in turn or all at once. If they have no
    order, every other key counts as a later one.
    """
    later = set(given)
    for key, value in given.items():
        if is_ordered:
            later.remove(key)
        for symbol in sympy.ordered(value.free_symbols):
            if not later.isdisjoint({symbol, symbol.name} - {key}):
                return symbol
    return None


def _check_unknown_names(layout: Layout, names: Iterable[str], is_alone: bool) -> None:
    """Warn of a name that does not occur in the function, and looks like a slip for a z.

    The polytope's own x_0_0 is such a name. A z out of range is an error if it `is_alone`, which
    means that nothing else was replaced.
    """
    for name in sorted(names):
        if not name.startswith("z_"):
            arguments.warn_of_slip(layout, "z", name, "does not occur in the function")
        elif is_alone:
            layout.coordinate_named("z", name)
