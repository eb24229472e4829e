"""What is in force in a solver: its declarations and formulas, scope by scope."""

from __future__ import annotations

import sympy

from .errors import SolverError
from .pipe import Pipe
from .smtlib import printer
from .smtlib.names import Names
from .smtlib.script import Declaration, Script
from .smtlib.sexp import parse


class AssertionStack:
    def __init__(self, pipe: Pipe) -> None:
        self.names = Names()
        self.formulas: list[sympy.Basic] = []
        self._pipe = pipe
        self._declarations: dict[object, str] = {}
        self._scopes: list[tuple[int, int, int]] = []

    def push(self) -> None:
        self._pipe.tell("(push 1)")
        self._scopes.append((len(self.names.entries), len(self._declarations), len(self.formulas)))

    def pop(self) -> None:
        self._pipe.tell("(pop 1)")
        names, declarations, formulas = self._scopes.pop()
        self.names.truncate(names)
        del self.formulas[formulas:]
        while len(self._declarations) > declarations:
            self._declarations.popitem()

    def send(self, scripts: list[Script]) -> None:
        """Nothing is sent if a declaration contradicts one that is in force."""
        count = len(self.names.entries)
        try:
            self.names.reserve(word for it in scripts for word in it.operators)
            declarations = self._new_declarations(scripts)
        except BaseException:
            self.names.truncate(count)
            raise
        for key, command in declarations.items():
            self._pipe.tell(command)
            self._declarations[key] = command
        for script in scripts:
            for form in script.commands:
                self._pipe.tell(printer.text(form, script, self.names))

    def _new_declarations(self, scripts: list[Script]) -> dict[object, str]:
        new: dict[object, str] = {}
        for script in scripts:
            for name in (name for it in script.declarations for name in it.names):
                self.names.declare(name)
            for declaration in script.declarations:
                command = printer.text(declaration.command, script, self.names)
                key = self._key(declaration) or command
                known = self._declarations.get(key) or new.setdefault(key, command)
                if known != command and not _serves(known, command):
                    raise SolverError(f"{command:.200} contradicts the earlier {known:.200}")
        return new

    def _key(self, declaration: Declaration) -> object:
        return tuple((it.is_sort, self.names.entries[it].spelling) for it in declaration.names[:1])


def _serves(known: str, wanted: str) -> bool:
    """Whether a function does for another. A Real parameter takes Ints too."""
    old, new = parse(known)[0], parse(wanted)[0]
    if old[0] != "declare-fun" or new[0] != "declare-fun":
        return False
    fits = all(a == b or (a, b) == ("Real", "Int") for a, b in zip(old[2], new[2]))
    return fits and len(old[2]) == len(new[2]) and old[3] == new[3]
