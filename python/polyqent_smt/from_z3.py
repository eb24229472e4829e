"""The commands of a z3py solver. z3py is imported only by those who have one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from .logic import UnsupportedError
from .sexp import Sexp, parse, render

_KEPT = ("declare-", "define-", "assert", "minimize", "maximize")
_MILLISECONDS = 200


@runtime_checkable
class Z3Solver(Protocol):
    """z3py's `Solver` or `Optimize`."""

    def assertions(self) -> Any: ...  # noqa: ANN401
    def sexpr(self) -> str: ...


@dataclass(frozen=True)
class Z3Script:
    """Unlike the solver, this can be pickled."""

    commands: list[Sexp]


def read(solver: Z3Solver) -> Z3Script:
    text = solver.sexpr()
    if "\\|" in text:
        raise UnsupportedError("a name with | in it cannot be written in SMT-LIB")
    commands = [it for it in parse(text) if render(it[0]).startswith(_KEPT)]
    tracked: list[Sexp] = [["assert", it] for it in _trackers(solver)]
    return Z3Script(commands + tracked)


def _trackers(solver: Any) -> list[str]:  # noqa: ANN401
    """`assert_and_track(f, p)` is printed as `p => f`. Then a copy refutes `not p`."""
    import z3

    premises = (it.arg(0) for it in solver.assertions() if z3.is_implies(it))
    candidates = {it.sexpr(): it for it in premises if z3.is_const(it) and not z3.is_true(it)}
    if not candidates:
        return []
    if not isinstance(solver, z3.Solver):
        name = next(iter(candidates))
        raise UnsupportedError(f"an Optimize does not tell whether it tracks {name}: use a Solver")
    copy = solver.translate(solver.ctx)
    copy.set(timeout=_MILLISECONDS)
    return [name for name, it in candidates.items() if copy.check(z3.Not(it)) == z3.unsat]
