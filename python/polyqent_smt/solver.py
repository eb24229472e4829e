"""Problems in SymPy or z3py, posed once or step by step."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Union

import sympy

from . import from_sympy, from_z3, logic, to_sympy
from .assertion_stack import AssertionStack
from .errors import UnsupportedError
from .from_z3 import Z3Solver
from .pipe import Pipe
from .result import Optimum, Result, Values
from .smtlib.script import Script
from .smtlib.sexp import render

Constraint = Union[sympy.Basic, Sequence[sympy.Basic], Z3Solver, Script]

_SECONDS_TO_LET_GO = 0.05


class Solver:
    """One solver process, for many checks. Ctrl-C stops a check, and the assertions stay.

    Options are the executable's flags, with `_` for `-`: `timeout=10`, `max_template_degree=4`.
    Threads may share it: their calls run one after another.
    """

    def __init__(self, **options: object) -> None:
        self._pipe = Pipe(_flags(options))
        self._stack = AssertionStack(self._pipe)
        self._lock = threading.RLock()

    def add(self, *constraints: Constraint) -> None:
        """Asserts formulas, or all that a z3py solver has. Free symbols are the unknowns."""
        with self._lock:
            parts = _read(constraints)
            formulas = [it for it in parts if not isinstance(it, Script)]
            scripts = [it for it in parts if isinstance(it, Script)]
            self._stack.send([from_sympy.assertions(formulas), *scripts])
            self._stack.formulas += formulas

    def maximize(self, objective: sympy.Expr) -> None:
        """Several objectives count in their order."""
        self._aim("maximize", objective)

    def minimize(self, objective: sympy.Expr) -> None:
        self._aim("minimize", objective)

    def push(self) -> None:
        with self._lock:
            self._stack.push()

    def pop(self) -> None:
        with self._lock:
            self._stack.pop()

    def check(self, *, evidence: bool = True) -> Result:
        """Without `evidence` it is faster, and has no explanation and no certificate."""
        with self._lock:
            self._pipe.ask(f"(set-option :explain {str(evidence).lower()})")
            result = Result(self._pipe.check())
            if evidence:
                proof = None if result.answer == "unknown" else self._pipe.ask("(get-proof)")
                result = replace(result, certificate=proof, script="\n".join(self._pipe.script))
            if result.answer == "sat":
                entries = {k: it for k, it in self._stack.names.entries.items() if not k.is_sort}
                model = to_sympy.model(self._pipe.query("(get-model)"))
                result = replace(
                    result,
                    values=Values.of(model, entries.values()),
                    optima=self._optima(),
                    formulas=list(self._stack.formulas),
                    names={k.identity: it.key for k, it in entries.items() if k.library},
                )
            return replace(result, explanation=self._explanation())

    def close(self) -> None:
        """A call that another thread is in ends with `SolverError`."""
        while not self._lock.acquire(timeout=_SECONDS_TO_LET_GO):
            self._pipe.interrupt()
        try:
            self._pipe.close()
        finally:
            self._lock.release()

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _aim(self, direction: str, objective: sympy.Expr) -> None:
        if not isinstance(objective, sympy.Expr):
            raise UnsupportedError(f"an objective is a SymPy term, not {logic.describe(objective)}")
        with self._lock:
            self._stack.send([from_sympy.objective(direction, objective)])

    def _optima(self) -> list[Optimum]:
        words = self._pipe.query("(get-info :optimality)")[1]
        triples = self._pipe.query("(get-info :objective-bounds)")[1] if words else []
        values = ([to_sympy.expression(it) for it in triple[1:]] for triple in triples)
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
        self.constraints = _read(constraints)
        self.maximize, self.minimize, self.options = maximize, minimize, options

    def solve(self, *, evidence: bool = True) -> Result:
        with Solver(**self.options) as solver:
            solver.add(*self.constraints)
            if self.maximize is not None:
                solver.maximize(self.maximize)
            if self.minimize is not None:
                solver.minimize(self.minimize)
            return solver.check(evidence=evidence)


def _flags(options: Mapping[str, object]) -> list[str]:
    """A list gives its flag once for each item."""
    flags = []
    for key, given in options.items():
        for value in given if isinstance(given, (list, tuple, set, frozenset)) else [given]:
            if value is not None and value is not False:
                flags.append(f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}"))
    return flags


def _read(constraints: Iterable[Constraint]) -> list[sympy.Basic | Script]:
    """Lists are flattened, since SymPy's `And` sorts its arguments by all of their parts."""
    parts: list[sympy.Basic | Script] = []
    for constraint in constraints:
        if isinstance(constraint, (list, tuple)):
            parts += _read(constraint)
        elif isinstance(constraint, Script):
            parts.append(constraint)
        elif isinstance(constraint, Z3Solver):
            parts.append(from_z3.read(constraint))
        else:
            parts.append(logic.formula(constraint))
    return parts
