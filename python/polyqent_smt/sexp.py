"""S-expressions as nested lists of strings."""

from __future__ import annotations

import re
from typing import Union

Sexp = Union[str, list["Sexp"]]

_TOKEN = re.compile(r""";[^\n]*|\|[^|]*\|?|"(?:[^"]|"")*"?|[()]|[^\s()|";]+""")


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


def nesting(line: str) -> int:
    """How many more lists a line opens than it closes."""
    tokens = _TOKEN.findall(line)
    return tokens.count("(") - tokens.count(")")


def render(sexp: Sexp) -> str:
    return sexp if isinstance(sexp, str) else f"({' '.join(map(render, sexp))})"


def name(symbol: Sexp) -> str:
    """A symbol without its bars."""
    return render(symbol).strip("|")
