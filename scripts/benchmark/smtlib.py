"""Just enough SMT-LIB to take scripts and replies apart. Terms stay text."""

from __future__ import annotations

import re

_TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"(?:[^"]|"")*"|[()]|[^\s()|";]+')


def expressions(text: str) -> list[str]:
    """The complete top-level s-expressions of `text`."""
    found = []
    depth = start = 0
    for token in _TOKEN.finditer(text):
        if token[0].startswith(";"):
            continue
        if depth == 0:
            start = token.start()
        depth += (token[0] == "(") - (token[0] == ")")
        if depth == 0:
            found.append(text[start : token.end()])
    return found


def parts(expression: str) -> list[str]:
    """The elements of a list; an atom has none."""
    return expressions(expression[1:-1]) if expression.startswith("(") else []


def first_query(script: str) -> list[list[str]]:
    """The declarations, definitions and assertions in force at the first `check-sat`."""
    levels: list[list[list[str]]] = [[]]
    for command in filter(None, map(parts, expressions(script))):
        name, *arguments = command
        if name == "check-sat":
            break
        if name == "push":
            levels += [[] for _ in range(int(arguments[0]) if arguments else 1)]
        elif name == "pop":
            del levels[len(levels) - (int(arguments[0]) if arguments else 1) :]
        elif name.startswith(("declare-", "define-", "assert")):
            levels[-1].append(command)
    return [command for level in levels for command in level]


def render(commands: list[list[str]]) -> str:
    return "".join(f"({' '.join(command)})\n" for command in commands)


def verdict(output: str) -> str:
    """The first answer in a solver's output, or `error` if there is none or an error precedes it.

    A solver that rejects an assertion goes on without it, so its answer is about another problem.
    """
    for line in output.splitlines():
        if line in ("sat", "unsat", "unknown"):
            return line
        if line.startswith("(error"):
            break
    return "error"


def model(output: str) -> dict[str, str] | None:
    """The values in the first model that a solver printed. That of a function is a `lambda`."""
    for reply in expressions(output):
        entries = [parts(entry) for entry in parts(reply)]
        if reply.startswith("(") and all(entry[:1] == ["define-fun"] for entry in entries):
            return {
                name.strip("|"): f"(lambda {parameters} {body})" if parts(parameters) else body
                for _, name, parameters, _, body in entries
            }
    return None
