"""S-expressions as nested lists of strings."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Union

Sexp = Union[str, list["Sexp"]]

_TOKEN = re.compile(r""";[^\n]*|\|[^|]*\|?|(?:"[^"]*"?)+|[()]|[^\s()|";]+""")
_MARK = re.compile(r"""[()|";]""")


def parse(text: str) -> list[Sexp]:
    levels: list[list[Sexp]] = [[]]
    for token in _TOKEN.findall(text):
        if token == "(":
            levels.append([])
        elif token == ")":
            closed = levels.pop()
            levels[-1].append(closed)
        elif not token.startswith(";"):
            levels[-1].append(token)
    return levels[0]


def take(lines: Iterable[str]) -> str | None:
    """The lines of one expression, unless they run out. A string or a symbol may span several."""
    taken, depth, quote = [], 0, ""
    for line in lines:
        taken.append(line)
        for mark in _MARK.findall(line):
            if quote:
                quote = "" if mark == quote else quote
            elif mark == ";":
                break
            elif mark in "()":
                depth += 1 if mark == "(" else -1
            else:
                quote = mark
        if depth <= 0 and not quote:
            return "".join(taken).strip()
    return None


def render(sexp: Sexp) -> str:
    pieces: list[str] = []
    pending = [sexp]
    while pending:
        item = pending.pop()
        if pieces and pieces[-1] != "(" and item != ")":
            pieces.append(" ")
        if isinstance(item, str):
            pieces.append(item)
        else:
            pieces.append("(")
            pending += [")", *reversed(item)]
    return "".join(pieces)


def name(symbol: Sexp) -> str:
    """A symbol without its bars."""
    return render(symbol).strip("|")
