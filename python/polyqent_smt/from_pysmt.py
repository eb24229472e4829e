"""Writes a pySMT solver's assertions as a script. pySMT itself is never imported."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol


class PysmtSolver(Protocol):
    """Any pySMT solver that keeps its assertions, as the native ones do."""

    @property
    def assertions(self) -> Iterable[Any]: ...


def script_of(solver: PysmtSolver) -> str:
    assertions = list(solver.assertions)
    unknowns = {symbol for assertion in assertions for symbol in assertion.get_free_variables()}
    declarations = sorted(
        f"(declare-fun {symbol.to_smtlib(daggify=False)} {symbol.symbol_type().as_smtlib()})"
        for symbol in unknowns
    )
    formulas = [f"(assert {assertion.to_smtlib()})" for assertion in assertions]
    return "\n".join([*declarations, *formulas, "(check-sat)", "(get-model)"])
