"""The answer to a check, with its values and its evidence."""

from __future__ import annotations

import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction

from .binary import binary_path
from .from_sympy import exact
from .logic import Holds, Predicate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Optimum:
    value: sympy.Expr
    bound: sympy.Expr
    """No model is better than this. It is infinite if nothing was proved."""
    optimality: str
    """`optimal`, `best-found` or `unbounded`."""


@dataclass(frozen=True)
class Result:
    """`result[expression]` is the exact value of a constant, a function or a term in them."""

    answer: str
    """`sat`, `unsat` or `unknown`."""
    values: dict[str, sympy.Basic | str] = field(default_factory=dict)
    """After `sat`, by name: numbers, truth values, and a `Lambda` for each function."""
    optima: list[Optimum] = field(default_factory=list)
    explanation: str = field(default="", repr=False)
    certificate: str | None = field(default=None, repr=False)
    script: str = field(default="", repr=False)
    """The SMT-LIB text that the certificate is about."""
    formulas: list[sympy.Basic] = field(default_factory=list, repr=False)
    names: dict[object, str] = field(default_factory=dict, repr=False)

    def __getitem__(self, key: object) -> Any:  # noqa: ANN401
        if self.answer != "sat":
            raise KeyError(f"there are no values, because the answer is {self.answer}")
        if isinstance(key, Predicate):
            key = sympy.Function(key.name)
        if isinstance(key, (sympy.Symbol, UndefinedFunction)) or not isinstance(key, sympy.Basic):
            name = self.names.get(key, str(key))
            if name not in self.values:
                raise KeyError(f"{name} is no unknown of the problem, and no SymPy expression")
            return self.values[name]
        return self._evaluate(key).doit()

    def _evaluate(
        self, term: sympy.Basic, bound: frozenset[sympy.Basic] = frozenset()
    ) -> sympy.Basic:
        if isinstance(term, sympy.Float):
            return sympy.Rational(exact(term))
        if isinstance(term, sympy.Symbol) and term not in bound:
            return self.values.get(self.names.get(term, str(term)), term)
        if isinstance(term, sympy.Derivative):
            slope = self._evaluate(term.expr, bound | set(term.variables)).diff(*term.variables)
            return self._evaluate(slope, bound)
        inner = bound | set(getattr(term, "bound_symbols", ()))
        if isinstance(term, sympy.Subs):
            point = {it: self._evaluate(at, bound) for it, at in zip(term.variables, term.point)}
            return self._evaluate(term.expr, inner).subs(point, simultaneous=True)
        arguments = [self._evaluate(it, inner) for it in term.args]
        if isinstance(term, AppliedUndef):
            return self[term.func](*arguments) if arguments else self[term.func]
        if isinstance(term, sympy.Pow) and arguments[1].is_Rational and arguments[0].is_negative:
            return sympy.real_root(arguments[0], arguments[1].q) ** arguments[1].p
        if isinstance(term, Holds):
            return arguments[0]
        return term.func(*arguments) if arguments else term

    def verify(self) -> bool:
        """Whether a new run of the checker proves the answer, with no trusted step."""
        if self.certificate is None:
            return False
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "certificate")
            path.write_text(self.certificate, encoding="utf-8")
            command = [binary_path(), "--check", str(path)]
            checker = subprocess.run(command, input=self.script.encode(), capture_output=True)
        return checker.returncode == 0

    def plot(
        self,
        field: dict[sympy.Symbol, sympy.Expr] | None = None,
        *,
        window: tuple[float, float, float, float] | None = None,
        path: str | Path | None = None,
        axes: Axes | None = None,
    ) -> Axes:
        """Draws the level sets of the functions, the sets in the premises, and the flow of `field`.

        `window` is `(left, right, bottom, top)`; by default it fits the bounded sets. The picture
        goes to `axes` or to a new figure, and is saved if there is a `path`. Needs matplotlib.
        """
        from .picture import draw

        axes = draw(self.formulas, self.__getitem__, field, window, axes)
        if path is not None:
            axes.figure.figure.savefig(path, bbox_inches="tight")
        return axes
