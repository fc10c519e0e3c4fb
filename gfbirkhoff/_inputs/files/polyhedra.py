"""Reads the files of LattE and of cdd, in which a polyhedron is a matrix of rational numbers.

A row (b, a) is the inequality b + ⟨a, x⟩ ≥ 0, or an equation if `linearity` lists its number. In a
list of vertices it is the point a/b, or for b = 0 the ray a. Both programs read words, whatever
lines those stand on.
"""

from __future__ import annotations

import re
from fractions import Fraction
from pathlib import PurePath
from typing import Any, NamedTuple

from ..._geometry.form import lower_bound
from ..._runtime.limits import MAX_CELLS, check_size
from ..._runtime.messages import Message, Option, shown, warn
from ..polynomials import CONSTANT, whole_form
from .described import NUMBER, Described, exact_number
from .normaliz import is_normaliz, normaliz_input
from .sources import Options, is_file, opened

_COMMENT = re.compile(r"^\s*\*(?!\*+\s+\d).*|(#|//|%).*")
_LINEARITY = "linearity", "equality", "partial_enum"
# A line of only such words gives options of cdd or lrs. In any other line they belong to a title.
_OPTION = re.compile(
    rf"[hv]-representation|{'|'.join(_LINEARITY)}|nonnegative|hull|begin|end|integer|rational|real"
    r"|[-+*.,/\d][-+*.,/\de]*",
    re.IGNORECASE,
)


class _Word(NamedTuple):
    line: int
    text: str


def polyhedron_in(source: Any, vertices: bool | None) -> Described:
    if not is_file(source):
        raise TypeError(f"source must be a path or an open file, not {type(source).__name__}")
    name, text, _, kind = opened(source, Options())
    if kind is not None:
        raise ValueError(f"{name} is in the format {kind}, and not in LattE's, cdd's or Normaliz's")
    if is_normaliz(text):
        if vertices is not None:
            raise ValueError(
                Message(
                    f"{name} says itself what it lists: leave out ", Option("vertices", vertices)
                )
            )
        return normaliz_input(name, text)
    file = _File(name, text)
    said = file.read()
    if None not in (said, vertices) and said != vertices:
        listed = "points" if said else "inequalities"
        raise ValueError(
            Message(f"{name} says that it lists {listed}: leave out ", Option("vertices", vertices))
        )
    by_suffix = not {".vrep", ".ext"}.isdisjoint(PurePath(name.lower()).suffixes)
    is_vertices = next(each for each in (said, vertices, by_suffix) if each is not None)
    if file.hull_line and not is_vertices and vertices is None:
        warn(
            f"{name}, line {file.hull_line}: the option hull is ignored, and the rows are read as "
            "inequalities. To cdd after end, and to lrs before begin, it says that they are "
            "points: if so, write V-representation before begin"
        )
    return file.points() if is_vertices else file.halfspaces()


class _File:
    def __init__(self, name: str, text: str) -> None:
        self._name = name
        lines = (_COMMENT.sub("", line).replace("−", "-").split() for line in text.split("\n"))
        self._words = [_Word(k, word) for k, line in enumerate(lines, 1) for word in line][::-1]
        self._line, self._width, self.hull_line = 1, 0, 0
        self._rows: list[tuple[int, list[Fraction]]] = []
        # The numbers that each keyword lists, from 1, with the line of each.
        self._listed: dict[str, dict[int, int]] = {"linearity": {}, "nonnegative": {}}

    def read(self) -> bool | None:
        """Read the file. Return whether it lists points, or None if it does not say."""
        if not self._words:
            raise ValueError(f"{self._name} holds no data")
        if any(word.text.lower() == "begin" for word in self._words):
            return self._read_cdd()
        self._read_rows(self._count("the number of rows"), self._count("the number of columns"))
        while self._words:
            word = self._next("")
            if word.lower() not in self._listed:
                cause = (
                    "is past the rows that the first line promises"
                    if NUMBER.fullmatch(word)
                    else "is neither linearity nor nonnegative"
                )
                raise self._error(f"{shown(word)} {cause}")
            self._read_list(word.lower())
        return None

    def _read_cdd(self) -> bool | None:
        """Words that are not known are a title, or say what cdd is to compute."""
        said, is_nonnegative, has_rows = None, False, False
        titles = {word.line for word in self._words if not _OPTION.fullmatch(word.text)}
        whole = len(self._words)
        while self._words:
            is_first = self._words[-1].line != self._line or len(self._words) == whole
            text = self._next("")
            word, following = text.lower(), self._words[-1].text if self._words else ""
            # In a line with other words, an option must stand first, as the programs spell it.
            may_be_option = is_first and text.islower()
            is_option = self._line not in titles or (may_be_option and not following[:1].isalpha())
            if word in ("h-representation", "v-representation") and not has_rows:
                if is_option or is_first:
                    said = word.startswith("v")
                elif said is None and word.startswith("v"):
                    warn(self._at(f"{text} is taken for a part of the title"))
            elif word in _LINEARITY and is_option:
                self._read_list("linearity")
            elif word in _LINEARITY and following[:1].isdecimal():
                warn(self._at(f"{text} is taken for a part of the title"))
            elif word == "nonnegative" and is_option and not has_rows:
                is_nonnegative = True
            elif word == "nonnegative" and (is_option or may_be_option):
                warn(self._at("nonnegative is ignored: it counts only by itself, and before begin"))
            elif word == "hull" and (is_option or may_be_option or has_rows):
                self.hull_line = self._line
            elif word == "begin" and (is_option or re.match(r"[\d*]", following)):
                if has_rows:
                    raise self._error("a second matrix begins: keep one polytope in a file")
                self._read_cdd_matrix()
                has_rows = True
        if not has_rows:
            raise ValueError(f"{self._name} has no line begin that the sizes of a matrix follow")
        if is_nonnegative:
            self._listed["nonnegative"] = dict.fromkeys(range(1, self._width + 1), 1)
        return said

    def _read_cdd_matrix(self) -> None:
        # lrs writes stars where it does not yet know the number of rows.
        is_open = bool(self._words) and self._words[-1].text.startswith("*")
        height = None if is_open and self._words.pop() else self._count("the number of rows")
        columns = self._count("the number of columns")
        if self._next("the type of the numbers").lower() not in ("integer", "rational", "real"):
            raise self._error("the sizes must be followed by integer, rational or real")
        if height is None:
            texts = [word.text.lower() for word in reversed(self._words)]
            height = (texts.index("end") if "end" in texts else len(texts)) // max(1, columns)
        self._read_rows(height, columns)
        if self._next("the word end").lower() != "end":
            raise self._error(f"the word end must follow the {height} rows of {columns} numbers")

    def _read_rows(self, height: int, columns: int) -> None:
        if columns < 2:
            raise self._error("a row needs a constant and at least one coefficient")
        check_size("the number of entries", max(1, height) * columns, MAX_CELLS)
        self._width, sizes_line = columns - 1, self._line
        if len(self._words) < height * columns:
            raise self._error(f"this promises {height} rows of {columns} numbers, and fewer follow")
        for _ in range(height):
            before = self._line
            row = [self._number(self._next("")) for _ in range(columns)]
            # A row may go on over several lines. But where two rows share one, a number is amiss.
            following = self._words[-1] if self._words else _Word(0, "")
            if following.line == self._line != sizes_line and NUMBER.fullmatch(following.text):
                self._line = before + 1 if self._line > before + 1 else self._line
                raise self._error(f"a row must have {columns} numbers, and this one has not")
            self._rows.append((self._line, row))

    def _read_list(self, keyword: str) -> None:
        for _ in range(self._in_list(f"the length of the list {keyword}")):
            number = self._in_list(f"an entry of the list {keyword}")
            self._listed[keyword][number] = self._line

    def _in_list(self, what: str) -> int:
        """Return the next number of a list, in which cdd allows commas."""
        while self._words and "," in self._words[-1].text:
            line, text = self._words.pop()
            self._words += [_Word(line, piece) for piece in reversed(text.split(",")) if piece]
        return self._count(what)

    def halfspaces(self) -> Described:
        equal = self._numbers("linearity", len(self._rows), "rows")
        forms = [whole_form(dict(enumerate(row, CONSTANT))) for _, row in self._rows]
        signs = map(lower_bound, self._numbers("nonnegative", self._width, "variables"))
        inequalities = [form for k, form in enumerate(forms) if k not in equal]
        return Described(self._width, [forms[k] for k in equal], [*inequalities, *signs])

    def points(self) -> Described:
        if listed := self._listed["nonnegative"]:
            raise self._error("a list of points cannot have nonnegative", min(listed.values()))
        both_ways = self._numbers("linearity", len(self._rows), "rows")
        points, rays, lines = [], list[list[Fraction]](), list[list[Fraction]]()
        for k, (line, (scale, *entries)) in enumerate(self._rows):
            if scale < 0:
                raise self._error(
                    "the first number of a point is its denominator, and is negative", line
                )
            if scale and k in both_ways:
                raise self._error("this is a point, and linearity may list only rays", line)
            if scale:
                points.append([entry / scale for entry in entries])
            else:
                (lines if k in both_ways else rays).append(entries)
        if (rays or lines) and not points:
            points.append([Fraction(0)] * self._width)
        return Described(self._width, points=points, rays=rays, lines=lines)

    def _number(self, text: str) -> Fraction:
        try:
            return exact_number(text)
        except ValueError as error:
            raise self._error(str(error)) from None

    def _numbers(self, keyword: str, most: int, what: str) -> set[int]:
        for number, line in self._listed[keyword].items():
            if not 1 <= number <= most:
                raise self._error(
                    f"{keyword} names {shown(number)}, and the {what} are 1 to {most}", line
                )
        return {number - 1 for number in self._listed[keyword]}

    def _next(self, wanted: str) -> str:
        if not self._words:
            raise self._error(f"the file ends before {wanted}")
        self._line, text = self._words.pop()
        return text

    def _count(self, what: str) -> int:
        text = self._next(what)
        if not (text.isascii() and text.isdecimal() and len(text) < 20):
            raise self._error(f"{what} must be a whole number, and is {shown(text)}")
        return int(text)

    def _error(self, cause: str, line: int | None = None) -> ValueError:
        return ValueError(self._at(cause, line))

    def _at(self, cause: str, line: int | None = None) -> str:
        """Name this line, or that of the word that was read last."""
        return f"{self._name}, line {line or self._line}: {cause}"
