"""Turns a file into text, whatever its encoding."""

from __future__ import annotations

import codecs
import os
from typing import Any

from ..._runtime.messages import Message, Option
from .formats import content_of, unpacked

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Joined files have byte-order marks in the middle, and East Asian keyboards type wide digits.
_PLAINER = str.maketrans("０１２３４５６７８９，", "0123456789,", "\ufeff\u200b")


def text_of(source: Any, name: str, encoding: str | None) -> tuple[str, bool]:
    """Read a path or an open file. Tell also whether the code page is only a guess."""
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            content = content_of(file, name)
    else:
        content = content_of(source, name)
    text, is_guess = (
        (content, False)
        if isinstance(content, str)
        else _decoded(unpacked(content, name), name, encoding)
    )
    # Old editors end a file with Ctrl-Z.
    text = text.rstrip("\x1a\x00").translate(_PLAINER)
    if "\x00" in text:
        raise ValueError(Message(f"{name} is not a text file, or needs ", Option("encoding")))
    return text.replace("\r\n", "\n").replace("\r", "\n"), is_guess


def _decoded(content: bytes, name: str, encoding: str | None) -> tuple[str, bool]:
    encoding = encoding or _evident_encoding(content)
    try:
        return content.decode(encoding or "utf-8"), False
    except LookupError:
        raise ValueError(f"encoding must name a text encoding, not {encoding!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"{name} is not valid {encoding} at byte {error.start}") from None
    # Numbers and separators are the same in every legacy code page. Only a label can come out
    # misspelt, and distinct labels stay distinct.
    try:
        return content.decode("cp1252"), True
    except UnicodeDecodeError:
        return content.decode("latin-1"), True


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if 4 * max(even, odd) > len(start) > 16 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
