"""The answer to a check, with its values and its evidence."""

from __future__ import annotations

import contextlib
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

import sympy
from sympy.core.function import UndefinedFunction

from . import from_z3
from .binary import binary_path
from .evaluation import evaluate
from .logic import Predicate
from .smtlib.names import Entry

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Values(dict[str, Union[sympy.Basic, str]]):
    """By the user's names. One that the script spells otherwise is found by that spelling too."""

    _keys: dict[str, str]

    @classmethod
    def of(cls, model: Mapping[str, sympy.Basic | str], entries: Iterable[Entry]) -> Values:
        keys = {it.spelling: it.key for it in entries}
        # A backend may add symbols of its own, and they must not take the place of the user's.
        owned = set(keys.values())
        kept = (it for it in model if it in keys or it not in owned)
        values = cls((keys.get(it, it), model[it]) for it in kept)
        values._keys = {spelling: key for spelling, key in keys.items() if key in values}
        return values

    def __missing__(self, spelling: str) -> sympy.Basic | str:
        return self[self._keys[spelling]]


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
        if isinstance(key, sympy.MatrixBase):
            key = key.as_immutable()
        if isinstance(key, Predicate):
            key = sympy.Function(key.name)
        if isinstance(key, (sympy.Symbol, UndefinedFunction)) or not isinstance(key, sympy.Basic):
            name = self._key(key)
            if isinstance(key, str) or name in self.values:
                with contextlib.suppress(KeyError):
                    return self.values[name]
            raise KeyError(f"{name} is no unknown of the problem, and no SymPy expression")
        return evaluate(key, self._symbol, self.__getitem__)

    def _symbol(self, symbol: sympy.Symbol) -> sympy.Basic | str:
        """Its value, or the symbol itself if it is no unknown."""
        return self.values.get(self._key(symbol), symbol)

    def _key(self, thing: object) -> str:
        if name := from_z3.name_of(thing):
            return self.names.get(name.identity, name.text)
        return self.names.get(thing, str(thing))

    def verify(self) -> bool:
        """Whether a new run of the checker proves the answer, with no trusted step."""
        return self.certificate is not None and self._check(self.certificate).returncode == 0

    def to_lean(self) -> str:
        """A Lean 4 file that states what the script claims, and proves it with no library.

        Raises `ValueError`, which names the obstacle, if there is no certificate, or it has a
        trusted step or a construct that is not exported.
        """
        if self.certificate is None:
            raise ValueError(f"no export to Lean: the answer {self.answer} has no certificate")
        checker = self._check(self.certificate, "--export", "lean")
        if checker.returncode != 0:
            raise ValueError(checker.stderr.decode().strip().removeprefix("error: "))
        return checker.stdout.decode()

    def _check(self, certificate: str, *flags: str) -> subprocess.CompletedProcess[bytes]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "certificate")
            path.write_text(certificate, encoding="utf-8")
            command = [binary_path(), "--check", str(path), *flags]
            return subprocess.run(command, input=self.script.encode(), capture_output=True)

    def plot(
        self,
        field: dict[sympy.Symbol, sympy.Expr] | None = None,
        *,
        plane: Sequence[sympy.Symbol] | None = None,
        at: Mapping[sympy.Symbol, float] | None = None,
        window: tuple[float, float, float, float] | None = None,
        path: str | Path | None = None,
        axes: Axes | None = None,
    ) -> Axes:
        """Draws the level sets of the functions, the sets in the premises, and the flow of `field`.

        With more than two states it is a slice: `plane` names the two that are shown, and `at`
        gives values to others. `window` is `(left, right, bottom, top)`. By default they are all
        chosen by where the sets are. The picture goes to `axes` or to a new figure, and is saved if
        there is a `path`. Needs matplotlib.
        """
        from .picture import draw

        value = partial(evaluate, symbol=self._symbol, function=self.__getitem__)
        axes = draw(self.formulas, value, field, plane, at, window, axes)
        if path is not None:
            axes.figure.figure.savefig(path, bbox_inches="tight")
        return axes
