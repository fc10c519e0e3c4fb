"""Guards SymPy's own sums that have a generating function among their terms, such as f + sin(z).

``Add.coeff`` reads how its terms are written. It would find no power inside the function, and would
silently leave the function's share out of the coefficient. It must raise an error instead.

For the power 0 it asks its terms nothing that could tell them so, and the sum itself has to know.
So the constructor gives such a sum a class of its own. SymPy sometimes goes round the constructor,
and `Factors` then still guards the other powers.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any

import sympy

from .node import FunctionNode


class _LikeAdd(type):
    """SymPy compares the classes of two expressions before their arguments."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is sympy.Add

    def __ne__(cls, other: object) -> bool:
        return not cls == other

    def __hash__(cls) -> int:
        return hash(sympy.Add)


# It has the same name, since SymPy hashes, sorts and prints by that.
class Add(sympy.Add, metaclass=_LikeAdd):  # type: ignore[misc]
    __slots__ = ()

    func = sympy.Add

    def __reduce_ex__(self, protocol: Any) -> Any:
        return sympy.Add, self.args

    def as_independent(self, *symbols: Any, **hints: Any) -> tuple[sympy.Expr, ...]:
        return tuple(map(guarded, super().as_independent(*symbols, **hints)))

    def coeff(self, x: Any, n: Any = 1, right: bool = False, _first: bool = True) -> sympy.Expr:
        _check_visible(self.args, sympy.Mul.make_args(sympy.sympify(x)))
        return super().coeff(x, n, right, _first)


def guarded(total: sympy.Expr) -> sympy.Expr:
    """Return the same sum as one of that class."""
    return Add._from_args(total.args) if type(total) is sympy.Add else total


class Factors(set[sympy.Expr]):
    """The set of a function's factors. ``Add.coeff`` looks for a power by their `difference`."""

    def difference(self, *others: Iterable[Any]) -> set[sympy.Expr]:
        _check_visible(self, chain(*others))
        return super().difference(*others)


def _check_visible(terms: Iterable[sympy.Expr], powers: Iterable[sympy.Expr]) -> None:
    hidden = {
        symbol for term in terms if isinstance(term, FunctionNode) for symbol in term.free_symbols
    }
    for power in powers:
        if power.as_base_exp()[0] in hidden:
            raise ValueError(
                f"SymPy's coeff cannot find {power} inside a generating function that stands in a "
                "larger sum: use gfb.laurent_coefficient, or expand first"
            )
