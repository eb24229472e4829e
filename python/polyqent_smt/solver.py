"""Problems in SymPy or z3py, posed once or step by step."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Union

import sympy

from . import from_z3, logic, to_sympy
from .binary import SolverError
from .from_sympy import Translator
from .from_z3 import Z3Script, Z3Solver
from .pipe import Pipe
from .result import Optimum, Result
from .sexp import Sexp, name, render

Constraint = Union[sympy.Basic, Sequence[sympy.Basic], Z3Solver, Z3Script]


@dataclass
class _Scope:
    declarations: dict[str, Sexp] = field(default_factory=dict)
    formulas: list[sympy.Basic] = field(default_factory=list)


class Solver:
    """One solver process, for many checks. Ctrl-C stops a check, and the assertions stay.

    Options are the executable's flags, with `_` for `-`: `timeout=10`, `max_template_degree=4`.
    """

    def __init__(self, **options: object) -> None:
        given = {key.replace("_", "-"): it for key, it in options.items()}
        given = {key: it for key, it in given.items() if it is not None and it is not False}
        self._pipe = Pipe(
            [f"--{key}" + ("" if it is True else f"={it}") for key, it in given.items()]
        )
        self._scopes = [_Scope()]
        self._names: dict[object, str] = {}

    def add(self, *constraints: Constraint) -> None:
        """Asserts formulas, or all that a z3py solver has. Free symbols are the unknowns."""
        parts = [_read(it) for it in constraints]
        formulas = [it for it in parts if not isinstance(it, Z3Script)]
        translator = Translator(self._names, formulas)
        terms = [translator.formula(it) for it in formulas]
        self._declare(translator)
        for formula, term in zip(formulas, terms):
            self._pipe.tell(render(["assert", term]))
            self._scopes[-1].formulas.append(formula)
        for command in (it for part in parts if isinstance(part, Z3Script) for it in part.commands):
            if render(command[0]).startswith(("declare-", "define-")):
                self._introduce(command)
            else:
                self._pipe.tell(render(command))

    def maximize(self, objective: sympy.Expr) -> None:
        """Several objectives count in their order."""
        self._aim("maximize", objective)

    def minimize(self, objective: sympy.Expr) -> None:
        self._aim("minimize", objective)

    def push(self) -> None:
        self._pipe.tell("(push 1)")
        self._scopes.append(_Scope())

    def pop(self) -> None:
        self._pipe.tell("(pop 1)")
        self._scopes.pop()

    def check(self, *, evidence: bool = True) -> Result:
        """Without `evidence` it is faster, and has no explanation and no certificate."""
        self._pipe.ask(f"(set-option :explain {str(evidence).lower()})")
        result = Result(self._pipe.check())
        if evidence:
            proof = None if result.answer == "unknown" else self._pipe.ask("(get-proof)")
            result = replace(result, certificate=proof, script="\n".join(self._pipe.script))
        if result.answer == "sat":
            result = replace(
                result,
                values=to_sympy.model(self._pipe.query("(get-model)")),
                optima=self._optima(),
                formulas=[it for scope in self._scopes for it in scope.formulas],
                names=dict(self._names),
            )
        return replace(result, explanation=self._explanation())

    def close(self) -> None:
        self._pipe.close()

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _aim(self, direction: str, objective: sympy.Expr) -> None:
        if not isinstance(objective, sympy.Expr):
            raise logic.UnsupportedError(f"an objective is a SymPy term, not {objective!r}")
        translator = Translator(self._names, [objective])
        term = translator.term(objective)
        self._declare(translator)
        self._pipe.tell(render([direction, term]))

    def _declare(self, translator: Translator) -> None:
        for symbol, declaration in translator.declarations.items():
            self._introduce(declaration)
            for assumption in translator.assumptions.get(symbol, []):
                self._introduce(["assert", assumption], key=render(assumption))

    def _introduce(self, command: Sexp, key: str | None = None) -> None:
        """Sends a command that may be given only once, unless it is in force."""
        key = key or name(command[1])
        known = next((it.declarations[key] for it in self._scopes if key in it.declarations), None)
        if known is None:
            self._pipe.tell(render(command))
            self._scopes[-1].declarations[key] = command
        elif not _serves(known, command):
            raise SolverError(f"{render(command)} contradicts the earlier {render(known)}")

    def _optima(self) -> list[Optimum]:
        words = self._pipe.query("(get-info :optimality)")[1]
        triples = self._pipe.query("(get-info :objective-bounds)")[1] if words else []
        values = ([to_sympy.expression(it, {}) for it in triple[1:]] for triple in triples)
        return [Optimum(value, bound, render(word)) for (value, bound), word in zip(values, words)]

    def _explanation(self) -> str:
        # The reply to another command shows that all has been written.
        self._pipe.ask("(get-info :name)")
        lines = []
        for line in self._pipe.diagnostics().splitlines():
            if line.startswith(("warning:", "hint:")):
                warnings.warn(line, RuntimeWarning, stacklevel=3)
            else:
                lines.append(line)
        return "\n".join(lines)


class Problem:
    """Constraints, objectives and options. It holds no process, and can be pickled."""

    def __init__(
        self,
        *constraints: Constraint,
        maximize: sympy.Expr | None = None,
        minimize: sympy.Expr | None = None,
        **options: object,
    ) -> None:
        """See `Solver` for the constraints and options. `maximize` counts before `minimize`."""
        self.constraints = [_read(it) for it in constraints]
        self.maximize, self.minimize, self.options = maximize, minimize, options

    def solve(self, *, evidence: bool = True) -> Result:
        with Solver(**self.options) as solver:
            solver.add(*self.constraints)
            if self.maximize is not None:
                solver.maximize(self.maximize)
            if self.minimize is not None:
                solver.minimize(self.minimize)
            return solver.check(evidence=evidence)


def _serves(known: Sexp, wanted: Sexp) -> bool:
    """Whether a declaration does for another. A Real parameter takes Ints too."""
    if known[0] != "declare-fun" or wanted[0] != "declare-fun":
        return known[2:] == wanted[2:]
    fits = all(a == b or (a, b) == ("Real", "Int") for a, b in zip(known[2], wanted[2]))
    return fits and len(known[2]) == len(wanted[2]) and known[3] == wanted[3]


def _read(constraint: Constraint) -> sympy.Basic | Z3Script:
    if isinstance(constraint, Z3Script):
        return constraint
    if isinstance(constraint, Z3Solver):
        return from_z3.read(constraint)
    return logic.formula(constraint)
