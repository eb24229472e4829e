"""A command as one line of text, in which `let` keeps shared terms shared.

A term is written once in the innermost binder of one of its variables, or else once in the command.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Union

from ..trampoline import Call, gather, run
from .names import Names, legal, quoted, variant
from .script import Binder, Form, Name, Script, Term

_Layout = Union[str, "_Occurrence", "_Scope", list["_Layout"]]


@dataclass
class _Occurrence:
    """A compound term in its scope. It has an alias if it is used twice."""

    layout: _Layout
    alias: str | None = None


@dataclass
class _Scope:
    """The body of a binder, or an outermost term."""

    parent: _Scope | None = None
    variables: int = 0
    occurrences: dict[Term, _Occurrence] = field(default_factory=dict)
    body: _Layout = ""


def text(command: Form, script: Script, names: Names) -> str:
    """A name that is not declared is a variable, and is spelled for this command alone."""
    pieces: list[str] = []
    run(_write(run(_Printer(script, names).layout(command, None)), pieces))
    return "".join(pieces)


class _Printer:
    def __init__(self, script: Script, names: Names) -> None:
        self._script = script
        self._names = names
        self._variables: dict[Name, str] = {}
        self._taken: set[str] = set()
        self._variants: Counter[str] = Counter()

    def layout(self, form: Form, scope: _Scope | None) -> Call[_Layout]:
        """Without a `scope`, each term in the form is an outermost one."""
        if isinstance(form, str):
            return form
        if isinstance(form, Name):
            return self._spell(form)
        if isinstance(form, tuple):
            items: list[_Layout] = yield gather(self.layout(it, scope) for it in form)
            return items
        if scope is not None:
            return (yield from self._term(form, scope))
        outermost = _Scope()
        outermost.body = yield self._term(form, outermost)
        return outermost

    def _term(self, term: Term, scope: _Scope) -> Call[_Layout]:
        node = self._script.terms[term]
        if isinstance(node, (str, Name)):
            return node if isinstance(node, str) else self._spell(node)
        free = self._script.free_in(term)
        while scope.parent is not None and not scope.variables & free:
            scope = scope.parent
        if known := scope.occurrences.get(term):
            known.alias = known.alias or self._fresh(f"a!{len(self._taken)}")
            return known
        call = self._binder(node, scope) if isinstance(node, Binder) else self.layout(node, scope)
        scope.occurrences[term] = _Occurrence((yield call))
        return scope.occurrences[term]

    def _binder(self, binder: Binder, scope: _Scope) -> Call[_Layout]:
        variables = yield self.layout(binder.variables, None)
        inner = _Scope(scope, self._script.bound_by(binder))
        inner.body = yield self._term(binder.body, inner)
        if binder.parameters:
            parameters = yield self.layout(binder.parameters, scope)
            return [binder.keyword, inner, variables[0][0], *parameters]
        attributes = yield self.layout(binder.attributes, None)
        return [binder.keyword, variables, ["!", inner, *attributes] if attributes else inner]

    def _spell(self, name: Name) -> str:
        if entry := self._names.entries.get(name):
            return quoted(entry.spelling)
        if name not in self._variables:
            self._variables[name] = self._fresh(legal(name.text))
        return self._variables[name]

    def _fresh(self, word: str) -> str:
        word = variant(word, self._is_taken, self._variants)
        self._taken.add(word)
        return quoted(word)

    def _is_taken(self, word: str) -> bool:
        return word in self._taken or self._names.is_taken(word)


def _write(layout: _Layout, pieces: list[str]) -> Call[None]:
    if isinstance(layout, str):
        pieces.append(layout)
    elif isinstance(layout, _Occurrence):
        yield _write(layout.alias or layout.layout, pieces)
    elif isinstance(layout, _Scope):
        shared = [it for it in layout.occurrences.values() if it.alias]
        for occurrence in shared:
            pieces.append(f"(let (({occurrence.alias} ")
            yield _write(occurrence.layout, pieces)
            pieces.append(")) ")
        yield _write(layout.body, pieces)
        pieces.append(")" * len(shared))
    else:
        pieces.append("(")
        for position, item in enumerate(layout):
            pieces.append(" " if position else "")
            yield _write(item, pieces)
        pieces.append(")")
