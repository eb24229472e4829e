"""The unknowns of SymPy expressions, and their declarations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import sympy
from sympy.core.function import UndefinedFunction

from ..errors import UnsupportedError
from ..smtlib.script import Declaration, Name, Script, Term
from . import assumptions


@dataclass(frozen=True)
class Sorted:
    """A translated term."""

    term: Term
    sort: str
    is_number: bool = False
    """Whether it has no symbols."""


@dataclass
class _Function:
    result: str
    calls: list[list[Sorted]]


class Signature:
    """Notes how each symbol and function is used, since that decides its sorts."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._sorts: dict[Name, str] = {}
        self._unbound: set[Name] = set()
        self._bound: Counter[Name] = Counter()
        self._functions: dict[Name, _Function] = {}

    def symbol(self, symbol: sympy.Symbol, *, is_formula: bool = False) -> Sorted:
        domain = assumptions.of_symbol(symbol)
        if is_formula and domain != assumptions.Domain(None, None):
            raise UnsupportedError(f"{symbol} is used as a formula, and assumed to be a number")
        sort = "Bool" if is_formula else "Int" if domain.is_integer else "Real"
        name = name_of(symbol)
        if self._bound[name]:
            if is_formula:
                raise UnsupportedError(f"{symbol} is bound as a number, and used as a formula")
            self._sorts.setdefault(name, sort)
        elif name not in self._unbound:
            self._unbound.add(name)
            self._sorts[name] = sort
        elif self._sorts[name] != sort:
            raise UnsupportedError(f"{symbol} is used both as a formula and as a number")
        return Sorted(self._script.term(name), sort)

    @contextmanager
    def binding(self, symbols: list[sympy.Symbol]) -> Iterator[dict[Name, str]]:
        """Gives the sorts of the variables. Outside, the same symbols may stand for formulas."""
        names = list(map(name_of, symbols))
        self._bound.update(names)
        yield {name: self.symbol(symbol).sort for name, symbol in zip(names, symbols)}
        self._bound.subtract(names)

    def is_symbol(self, name: Name) -> bool:
        return name in self._sorts

    def sort(self, name: Name) -> str:
        return self._sorts[name]

    def call(
        self, function: UndefinedFunction, arguments: list[Sorted], *, is_formula: bool = False
    ) -> Sorted:
        if hasattr(function, "_imp_"):
            raise UnsupportedError(f"{function} has an implementation, so it is no unknown")
        is_integer = assumptions.is_integer_function(function)
        result = "Bool" if is_formula else "Int" if is_integer else "Real"
        name = name_of(function)
        known = self._functions.setdefault(name, _Function(result, []))
        known.calls.append(arguments)
        if known.result != result:
            raise UnsupportedError(f"{function} is used both as a formula and as a number")
        if len(known.calls[0]) != len(arguments):
            raise UnsupportedError(f"{function} is given different numbers of arguments")
        return Sorted(self._script.apply(name, *(it.term for it in arguments)), result)

    def assumed(self, name: Name) -> list[Term]:
        """What is assumed of a symbol, beyond its sort."""
        script, domain = self._script, assumptions.of_symbol(name.identity)
        facts = []
        if domain.comparison:
            facts.append(script.apply(domain.comparison, script.term(name), script.number(0)))
        if domain.is_integer is False:
            facts.append(script.apply("not", script.apply("is_int", script.term(name))))
        return facts

    def declarations(self, roots: list[Term]) -> list[Declaration]:
        """Those of all functions, and of the symbols that are free in the terms."""
        constants = list(filter(self.is_symbol, self._script.constants(roots)))
        profiles: list[tuple[Name, tuple[str, ...], str]]
        profiles = [(name, (), self._sorts[name]) for name in constants]
        profiles += [(name, _parameters(it), it.result) for name, it in self._functions.items()]
        declarations = [Declaration(it[:1], ("declare-fun", *it)) for it in profiles]
        facts = [fact for name in constants for fact in self.assumed(name)]
        return declarations + [Declaration((), ("assert", it)) for it in facts]


def name_of(thing: sympy.Symbol | UndefinedFunction) -> Name:
    text = f"_{thing.name}" if isinstance(thing, sympy.Dummy) else thing.name
    return Name(text, thing, "sympy")


def _parameters(function: _Function) -> tuple[str, ...]:
    """A parameter is an Int if all its arguments are, and one varies or the result is."""
    sorts = []
    for arguments in zip(*function.calls):
        suggests_int = function.result == "Int" or not all(it.is_number for it in arguments)
        is_int = suggests_int and all(it.sort == "Int" for it in arguments)
        sorts.append("Int" if is_int else "Real")
    return tuple(sorts)
