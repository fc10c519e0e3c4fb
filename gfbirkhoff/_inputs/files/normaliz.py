"""Reads the input files of Normaliz, as its version 3.11 does.

After ``amb_space`` come matrices, each named by its type, and the goals of the computation. A goal
starts with a capital letter, and says nothing about the set.
"""

from __future__ import annotations

import re
from collections import defaultdict
from fractions import Fraction
from typing import Any

from ..._geometry.form import Form, lower_bound
from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import shown
from ..polynomials import CONSTANT, whole_form
from .described import Described, exact_number

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_TOKEN = re.compile(r"[\[\];:,]|\.\.|(?:(?!\.\.)[^\s\[\];:,])+")
# How many more columns each matrix has than `amb_space` says.
_MATRICES = {
    "cone": 0,
    "subspace": 0,
    "polytope": -1,
    "vertices": 1,
    "inequalities": 0,
    "equations": 0,
    "inhom_inequalities": 1,
    "inhom_equations": 1,
}
_VECTORS = "grading", "signs"
_FLAGS = "nonnegative", "total_degree"
_GENERATORS = {"cone", "subspace", "polytope", "vertices"}
_NOT_WITH_POLYTOPE = {
    "cone",
    "subspace",
    "vertices",
    "inhom_inequalities",
    "inhom_equations",
    "grading",
    "total_degree",
}
_SIGNED = {"inequalities", "inhom_inequalities", "signs", "nonnegative"}

FractionRows = list[list[Fraction]]


def is_normaliz(text: str) -> bool:
    return bool(re.search(r"^\s*amb_space\b", _COMMENT.sub(" ", text), re.MULTILINE))


def normaliz_input(name: str, text: str) -> Described:
    file = _Input(name, text)
    given = file.read()
    size = file.size
    if size is None:
        raise ValueError(f"{name} has amb_space auto, and no matrix that tells the dimension")
    is_polytope = "polytope" in given
    if is_polytope and (clash := given.keys() & _NOT_WITH_POLYTOPE):
        raise ValueError(f"{name} has polytope, which does not go together with {min(clash)}")
    if {"grading", "total_degree"} <= given.keys():
        raise ValueError(f"{name} has two gradings: grading and total_degree")
    width, signs = size - is_polytope, given.get("signs", [[]])[0]
    if any(sign not in (-1, 0, 1) for sign in signs):
        raise ValueError(f"{name}: each entry of signs must be -1, 0 or 1")
    grading = given.get("grading", [None])[0]
    if grading and any(degree.denominator > 1 for degree in grading):
        raise ValueError(f"{name}: each entry of grading must be a whole number")
    # The last column is the constant, if there is one more than the coordinates.
    equations, inequalities = (
        [_form(row, width) for kind in (own, f"inhom_{own}") for row in given.get(kind, ())]
        for own in ("equations", "inequalities")
    )
    inequalities += (_form([*[0] * k, sign], width) for k, sign in enumerate(signs))
    if "nonnegative" in given or given.keys().isdisjoint(_GENERATORS | _SIGNED):
        inequalities += map(lower_bound, range(width))
    points = None
    if not given.keys().isdisjoint(_GENERATORS):
        if any(row[-1] <= 0 for row in given.get("vertices", ())):
            raise ValueError(
                f"{name}: the last number of a vertex is its denominator, and must be positive"
            )
        vertices = [[entry / row[-1] for entry in row[:-1]] for row in given.get("vertices", ())]
        points = given["polytope"] if is_polytope else vertices or [[Fraction(0)] * width]
    rays, lines = given.get("cone", ()), given.get("subspace", ())
    degrees = tuple(map(int, grading)) if grading else None
    return Described(width, equations, inequalities, points, rays, lines, degrees)


def _form(row: list[Any], width: int) -> Form:
    return whole_form({k if k < width else CONSTANT: entry for k, entry in enumerate(row)})


class _Input:
    def __init__(self, name: str, text: str) -> None:
        if any(not each[2:].endswith("*/") for each in _COMMENT.findall(text)):
            raise ValueError(f"{name} has a comment /* that is never closed")
        # A comment leaves its line breaks, so that errors name the right lines.
        plain = _COMMENT.sub(
            lambda match: " " + "\n" * match[0].count("\n"), text.replace("−", "-")
        )
        lines = enumerate(plain.split("\n"), 1)
        tokens = [(k, token) for k, line in lines for token in _TOKEN.findall(line)]
        # The next one is the last.
        self._tokens: list[tuple[int, str]] = tokens[::-1]
        self._name, self._line, self._entries = name, 1, 0
        self.size: int | None = None

    def read(self) -> dict[str, FractionRows]:
        """Return the rows of each type. A matrix with no row counts as none, as in Normaliz."""
        given: dict[str, FractionRows] = defaultdict(list)
        if self._next("amb_space") != "amb_space":
            raise self._error("a file of Normaliz's must start with amb_space")
        self.size = None if self._takes("auto") else self._count("the dimension", 1)
        while self._tokens:
            word = self._next("")
            if word in _MATRICES:
                given[word] += self._matrix(word)
            elif word in _VECTORS:
                if word in given:
                    raise self._error(f"{word} is given twice")
                given[word] = [self._vector(word)]
            elif word in _FLAGS:
                given[word] = [[]]
            elif word.lower() in (*_MATRICES, *_VECTORS, *_FLAGS):
                raise self._error(f"{word} must be written {word.lower()}")
            elif re.fullmatch(r"[a-z]\w*", word):
                known = ", ".join((*_MATRICES, *_VECTORS, *_FLAGS))
                raise self._error(f"the input type {word} cannot be read. Only these can: {known}")
            elif not re.fullmatch(r"[A-Z]\w*", word):
                raise self._error(f"{shown(word)} stands where an input type or a goal must")
        if "polytope" in given and self.size == 1:
            raise self._error("polytope needs an amb_space of at least 2")
        return {kind: rows for kind, rows in given.items() if rows or kind == "polytope"}

    def _matrix(self, kind: str) -> FractionRows:
        is_transposed = self._takes("transpose")
        if self._takes("["):
            rows = []
            while not self._takes("]"):
                if self._takes("["):
                    rows.append(self._listed())
                elif not self._takes(",", ";"):
                    raise self._error(f"each row of {kind} must stand in brackets")
            if len(set(map(len, rows))) > 1:
                raise self._error(f"the rows of {kind} differ in length")
            rows = list(map(list, zip(*rows, strict=True))) if is_transposed else rows
            for row in rows[:1]:
                self._check_width(kind, len(row))
            return rows
        width = self._width(kind)
        if not is_transposed and self._takes("unit_matrix"):
            self._reserve(width * width)
            return [[Fraction(i == j) for j in range(width)] for i in range(width)]
        count = self._count(f"the number of vectors in {kind}", 0)
        self._reserve(count * max(1, width))
        height, length = (width, count) if is_transposed else (count, width)
        read = self._sparse if self._takes("sparse") else self._dense
        rows = [read(kind, length) for _ in range(height)]
        return list(map(list, zip(*rows, strict=True))) if is_transposed else rows

    def _vector(self, kind: str) -> list[Fraction]:
        if self._takes("["):
            row = self._listed()
            self._check_width(kind, len(row))
            return row
        self._reserve(width := self._width(kind))
        if self._takes("unit_vector"):
            place = self._count("the place of the unit vector", 1, width)
            return [Fraction(k + 1 == place) for k in range(width)]
        return (self._sparse if self._takes("sparse") else self._dense)(kind, width)

    def _dense(self, kind: str, length: int) -> list[Fraction]:
        return [self._number(f"a number of {kind}") for _ in range(length)]

    def _sparse(self, kind: str, length: int) -> list[Fraction]:
        """Read entries such as 3:1 or 2..5:1, up to a semicolon."""
        row = [Fraction(0)] * length
        while not self._takes(";"):
            first = self._count(f"a column of {kind}", 1, length)
            last = self._count(f"a column of {kind}", first, length) if self._takes("..") else first
            if not self._takes(":"):
                raise self._error("a sparse entry must be written as column:value")
            row[first - 1 : last] = [self._number(f"a number of {kind}")] * (last - first + 1)
        return row

    def _listed(self) -> list[Fraction]:
        """Read numbers up to a closing bracket."""
        row = []
        while not self._takes("]"):
            if not self._takes(",", ";"):
                row.append(self._number("a number or ]"))
        self._reserve(len(row))
        return row

    def _width(self, kind: str) -> int:
        if self.size is None:
            raise self._error(f"with amb_space auto, {kind} must stand in brackets")
        return self.size + _MATRICES.get(kind, 0)

    def _check_width(self, kind: str, width: int) -> None:
        self.size = self.size or max(1, width - _MATRICES.get(kind, 0))
        if width != self._width(kind):
            raise self._error(
                f"each vector of {kind} must have {self._width(kind)} numbers, not {width}"
            )

    def _reserve(self, entries: int) -> None:
        self._entries += entries
        check_size("the number of entries", self._entries, MAX_CELLS)

    def _peek(self) -> str:
        return self._tokens[-1][1] if self._tokens else ""

    def _takes(self, *words: str) -> bool:
        return self._peek() in words and bool(self._next(""))

    def _next(self, wanted: str) -> str:
        if not self._tokens:
            raise self._error(f"the file ends before {wanted}")
        self._line, token = self._tokens.pop()
        return token

    def _count(self, what: str, least: int, most: int = MAX_CELLS) -> int:
        text = self._next(what)
        if not (
            text.isascii() and text.isdecimal() and len(text) < 20 and least <= int(text) <= most
        ):
            raise self._error(
                f"{what} must be a whole number from {least} to {most:,}, and is {shown(text)}"
            )
        return int(text)

    def _number(self, what: str) -> Fraction:
        text = self._next(what)
        try:
            return exact_number(text)
        except ValueError as error:
            raise self._error(str(error)) from None

    def _error(self, cause: str) -> ValueError:
        return ValueError(f"{self._name}, line {self._line}: {cause}")
