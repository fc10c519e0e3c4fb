"""Checks what users pass, and turns it into plain integers, coordinates and expressions."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

import symengine
import sympy

from .._geometry.network import Layout
from .._runtime.messages import shown, warn
from . import foreign

T = TypeVar("T")

_FLOATS = (float, sympy.Float, symengine.Float)


def _is_integer(value: Any) -> bool:
    return isinstance(value, numbers.Integral | symengine.Integer) and not isinstance(value, bool)


def is_real(value: Any) -> bool:
    return isinstance(value, (numbers.Real, Decimal, symengine.Rational, *_FLOATS))


def is_float(value: Any) -> bool:
    is_inexact = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
    return is_inexact or isinstance(value, _FLOATS)


def integer(value: Any, name: str, least: int | None = 0) -> int:
    if not _is_integer(value):
        kind = "fraction" if isinstance(value, sympy.Rational) else type(value).__name__
        raise TypeError(f"{name} must be an integer, not the {kind} {shown(value)}")
    if least is not None and int(value) < least:
        bound = "must not be negative" if least == 0 else f"must be at least {least}"
        raise ValueError(f"{name} {bound}, and is {shown(int(value))}")
    return int(value)


def datum(value: Any, name: str, least: int | None = None) -> int:
    """Return an entry of a table of data, where 220.0 counts as an integer."""
    # The tests for other types take ten times as long.
    if type(value) is int and (least is None or value >= least):
        return value
    if is_real(value) and not isinstance(value, bool) and not _is_integer(value):
        try:
            whole = int(value)
        except (ValueError, OverflowError):
            whole = None
        if whole is None or value - whole != 0 * value:
            raise ValueError(f"{name} must be a whole number, and is {shown(value)}")
        if not isinstance(value, numbers.Rational | Decimal) and value + 1 == value:
            raise ValueError(
                f"{name} is the float {shown(value)}, too large to be exact: pass an int"
            )
        value = whole
    return integer(value, name, least)


def rational(value: Any, name: str) -> Fraction:
    """Return an exact number. A float counts only if it is whole, since 0.1 is not 1/10."""
    if isinstance(value, sympy.Rational | symengine.Rational):
        return Fraction(int(value.p), int(value.q))
    if isinstance(value, Fraction) or (isinstance(value, Decimal) and value.is_finite()):
        return Fraction(value)
    if (
        is_real(value)
        and not _is_integer(value)
        and math.isfinite(value)
        and value % 1 != 0 * value
    ):
        raise ValueError(
            f"{name} is the float {float(value)}, and floats are rounded: use a fraction. "
            f"sympy.Rational(str(x)) takes a float x as it is printed, here as "
            f"{Fraction(str(float(value)))}"
        )
    if isinstance(value, sympy.Expr) and not value.is_Float:
        raise ValueError(f"{name} must be a rational number, and is {shown(value)}")
    return Fraction(datum(value, name))


def variable_finder(layout: Layout) -> Callable[[sympy.Symbol], int | None]:
    """Return the function that gives a variable's coordinate, and None for any other symbol."""
    if not layout.symbols:
        return lambda variable: layout.coordinate_named("x", str(variable))
    own = {
        name if number is None else number: k for k, (name, _, number) in enumerate(layout.symbols)
    }
    return lambda variable: own.get(variable.dummy_index if variable.is_Dummy else str(variable))


def generator(seed: Any) -> Any:
    """Return NumPy's generator for a seed, or a fresh one for None."""
    import numpy as np

    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    if not _is_integer(seed):
        raise TypeError(f"seed must be an integer or a NumPy Generator, not {type(seed).__name__}")
    return np.random.default_rng(integer(seed, "seed"))


def choice(value: Any, name: str, options: Collection[str]) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    if value not in options:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, options))}, not {shown(value)}"
        )
    return value


def flag(value: Any, name: str) -> bool:
    if not is_boolean(value):
        raise TypeError(f"{name} must be True or False, not {type(value).__name__}")
    return bool(value)


def is_boolean(value: Any) -> bool:
    return isinstance(value, bool) or getattr(value, "dtype", None) == "bool"


def expression(value: Any, name: str, *, with_order: bool = False) -> sympy.Expr:
    """Return a number or a SymPy or SymEngine expression in SymPy. Text is never evaluated."""
    if isinstance(value, str | bytes):
        raise TypeError(
            f"{name} must be a number or an expression, not text: build it from symbols"
        )
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    try:
        result = sympy.sympify(
            Fraction(value) if isinstance(value, Decimal) else value, strict=True
        )
    except sympy.SympifyError:
        result = None
    if not isinstance(result, sympy.Expr) or result.is_Matrix:
        raise TypeError(f"{name} must be a number or an expression, not {type(value).__name__}")
    # An O(...) at infinity holds oo.
    plain = (
        result.replace(sympy.Order, lambda *_: sympy.Dummy())
        if with_order and result.has(sympy.Order)
        else result
    )
    if plain.has(sympy.Indexed, sympy.MatrixSymbol, sympy.Order):
        raise TypeError(
            f"{name} must be built from plain symbols, with no indexed one and no O(...)"
        )
    if not is_finite(plain) or (not with_order and plain.has(sympy.oo, -sympy.oo)):
        raise ValueError(f"{name} must be finite, and is {shown(result)}")
    return result


def is_finite(value: sympy.Basic) -> bool:
    """Tell whether this holds no nan, and no infinity but as a limit of a sum or a product."""
    if not value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        return True
    if isinstance(value, sympy.Sum | sympy.Product):
        return is_finite(value.function) and not value.has(sympy.nan, sympy.zoo)
    return bool(value.args) and all(map(is_finite, value.args))


def exact(value: Any, name: str, *, with_order: bool = False) -> sympy.Expr:
    result = expression(value, name, with_order=with_order)
    if result.has(sympy.Float):
        raise ValueError(f"{name} must be exact, and {shown(result)} holds a float: use a Rational")
    return result


def exact_datum(value: Any, name: str) -> sympy.Expr:
    """Do as `exact` for an entry of an array, where 2.0 counts as an integer."""
    return exact(
        datum(value, name) if isinstance(value, float) and value.is_integer() else value, name
    )


def key_of(variable: sympy.Symbol) -> Any:
    """Return what a symbol is matched by: its name, unless it is a dummy."""
    return variable if variable.is_Dummy else variable.name


def pairs(value: Any) -> list[tuple[Any, Any]]:
    """Return what is to be replaced, and by what, from a mapping or from pairs."""
    if isinstance(value, Mapping | sympy.Dict):
        return list(value.items())
    given = list(value) if isinstance(value, Set) else sequence(value, "a substitution")
    for pair in given:
        if not isinstance(pair, tuple | list | sympy.Tuple) or len(pair) != 2:
            raise TypeError(
                f"a substitution must hold pairs of a symbol and a value, not {shown(pair)}"
            )
    return [(old, new) for old, new in given]


def substitution(given: Iterable[tuple[Any, Any]]) -> dict[Any, sympy.Expr]:
    """Return the values by their symbols, or by the names that stand for those."""
    rules = {}
    for old, new in given:
        key = old if isinstance(old, str) else symbol(old, "each key of subs")
        rules[key] = expression(new, f"the value for {key}")
    return rules


def rationalized(value: sympy.Expr) -> sympy.Expr:
    """Replace each float by its exact value, so that a sum with cancellation rounds only once."""
    return value.xreplace({number: sympy.Rational(number) for number in value.atoms(sympy.Float)})


def float_digits(*values: sympy.Expr) -> int:
    """Return the digits of the most precise float in these, or 0 if they hold none."""
    bits = (number._prec for value in values for number in value.atoms(sympy.Float))
    return max((round(each * math.log10(2)) - 1 for each in bits), default=0)


def new_symbol(value: Any, name: str, *taken: sympy.Expr) -> sympy.Symbol:
    """Return the symbol, by default that of this name, which must be none of those taken."""
    variable = sympy.Symbol(name) if value is None else symbol(value, name)
    if variable.name in {each.name for expression in taken for each in expression.free_symbols}:
        raise ValueError(f"{name} must be a new symbol, and the symbol {variable} is in use")
    return variable


def symbol(value: Any, name: str) -> sympy.Symbol:
    if not isinstance(value, sympy.Symbol | symengine.Symbol):
        raise TypeError(f"{name} must be a symbol, not {type(value).__name__}")
    return sympy.sympify(value)


def dilation(value: Any) -> sympy.Expr:
    """Return t, which is a non-negative integer or an expression in symbols."""
    if isinstance(value, sympy.Expr | symengine.Expr) and value.free_symbols:
        t = exact(value, "t")
        if t.is_negative or t.is_integer is False:
            raise ValueError(f"t must be able to be a non-negative integer, and is {shown(t)}")
        return sympy.S.Zero if t.is_zero else t
    return sympy.Integer(integer(value, "t"))


def check_divisor(value: sympy.Expr, divisor: int) -> None:
    """Raise if SymPy would misjudge a residue. It takes e/6 for an integer if e is even."""
    for each in value.free_symbols if divisor % 2 == 0 and divisor.bit_count() > 1 else ():
        if each.is_even and (each / 6).is_integer:
            raise ValueError(
                f"the formula needs residues modulo {shown(divisor)}, which SymPy gets wrong for a "
                f"symbol that is declared even: write 2*k for {each}"
            )


def sequence(value: Any, name: str) -> list[Any]:
    """Return the entries of a list, an array, a series, or a matrix of one row or column."""
    if type(value) in (list, tuple):
        return list(value)
    foreign.check_known(value, name)
    if foreign.is_sparse(value) or foreign.is_symbolic_matrix(value):
        if len(value.shape) == 1:
            return list(value.toarray())
        if 1 in value.shape:
            return [entry for row in foreign.array_rows(value) or () for entry in row]
    unordered = isinstance(value, str | bytes | Mapping | Set) or hasattr(value, "columns")
    if unordered or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise TypeError(f"{name} must be a sequence, not {type(value).__name__}")
    return list(value)


def rows_of(
    value: Any, name: str, row: Callable[[Any, str], list[Any]] = sequence
) -> list[list[Any]]:
    """Return the rows of nested lists, an array, a matrix or a data frame."""
    frame = foreign.frame_of(value)
    rows = foreign.array_rows(value) if frame is None else frame.rows
    rows = sequence(value, name) if rows is None else rows
    return [row(entries, f"row {i} of {name}") for i, entries in enumerate(rows)]


def matrix(
    value: Any, name: str, row: Callable[[Any, str], list[Any]] = sequence
) -> list[list[Any]]:
    """Do as `rows_of`, for rows of one length."""
    rows = rows_of(value, name, row)
    for i, entries in enumerate(rows):
        if len(entries) != len(rows[0]):
            raise ValueError(
                f"{name} is ragged: row {i} has {len(entries)} entries, and row 0 has "
                f"{len(rows[0])}"
            )
    return rows


def coordinate(layout: Layout, value: Any, name: str) -> int:
    """Return the coordinate of a cell (i, j), of an arc's number, or of a variable."""
    if isinstance(value, sympy.Symbol):
        if (found := variable_finder(layout)(value)) is None:
            raise ValueError(f"{name} names {value}, which is none of the variables")
        return found
    if not layout.is_matrix:
        noun = layout.noun
        number = integer(value, f"{'an' if noun == 'arc' else 'a'} {noun} in {name}", None)
        if not 0 <= number < layout.size:
            raise ValueError(
                f"the {noun} {shown(number)} in {name} is out of range: "
                f"there are {layout.size} {noun}s"
            )
        return number
    if _is_integer(value):
        raise TypeError(f"{name} must hold cells, as in [(0, 1)], not the integer {shown(value)}")
    cell = tuple(
        integer(k, f"an index in {name}", None) for k in sequence(value, f"a cell in {name}")
    )
    if len(cell) != 2:
        raise ValueError(f"a cell in {name} must be a pair (i, j), not {shown(cell)}")
    rows, columns = layout.shape
    if not (0 <= cell[0] < rows and 0 <= cell[1] < columns):
        raise ValueError(
            f"the cell {shown(cell)} in {name} is out of range for a {rows}x{columns} matrix; "
            "indices start at 0"
        )
    return cell[0] * columns + cell[1]


def coordinates(layout: Layout, values: Any, name: str) -> list[int]:
    items = values if isinstance(values, Set) else sequence(values, name)
    return sorted({coordinate(layout, item, name) for item in items})


def assignment(
    layout: Layout, value: Any, name: str, entry: Callable[[Any, str], T]
) -> dict[int, T]:
    """Return the entries, by coordinate, of a mapping or of something shaped like a point."""
    if (series := foreign.series_of(value)) is not None:
        value = _by_labels(layout, series, name)
    if isinstance(value, Mapping) and not foreign.is_sparse(value):
        given = {coordinate(layout, key, name): item for key, item in value.items()}
    else:
        rows = matrix(value, name) if layout.is_matrix else [sequence(value, name)]
        shape = (len(rows), len(rows[0]) if rows else 0)[-len(layout.shape) :]
        if shape != layout.shape:
            raise ValueError(f"{name} must have the shape {layout.shape}, and has {shape}")
        given = dict(enumerate(item for row in rows for item in row))
    return {k: entry(item, f"{name}{list(layout.index(k))}") for k, item in given.items()}


def _by_labels(layout: Layout, series: foreign.Labelled, name: str) -> Any:
    """Return a series as a mapping if its labels are cells or arcs, and else its values.

    A flow's series with an entry for every arc is taken in order. Its index may be no more than
    that of the sorted or filtered frame from which the arcs came too.
    """
    has_tuples = any(isinstance(label, tuple) for label in series.labels)
    if layout.is_matrix:
        return series.as_mapping(name) if has_tuples else series.values
    if len(series.values) != layout.size:
        return series.values if series.is_numbered else series.as_mapping(name)
    if has_tuples or (set(series.labels) == set(range(layout.size)) and not series.is_numbered):
        warn(
            f"the values of {name} count in their order, and its index is ignored. To name each "
            "arc by its number, pass a dictionary"
        )
    return series.values


def warn_of_slip(layout: Layout, letter: str, name: str, effect: str) -> None:
    """Warn if a symbol that is none of the variables with this letter looks like one."""
    if not (slip := re.fullmatch(r"[xXzZ][_\[{(]*(\d+(?:[_, \][]+\d+)*)[\]})]*", name)):
        return
    index = re.findall(r"\d+", slip[1])
    index = list(index[0]) if layout.is_matrix and len(index) == 1 else index
    if len(index) == len(layout.shape) and layout.size:
        inside = all(int(k) < size for k, size in zip(index, layout.shape, strict=True))
        advice = (
            f"is {'_'.join([letter, *index])} meant?"
            if inside
            else f"the last one is {layout.name(letter, layout.size - 1)}"
        )
        warn(f"{name} {effect}: {advice}")
