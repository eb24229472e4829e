"""Commands over a graph of terms. It is a flat table, so a deep term can be pickled."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Union

from ..errors import UnsupportedError

MAX_DIGITS = 10_000
"""The solver reads no longer numeral."""


@dataclass(frozen=True)
class Name:
    """A symbol. Two may have the same `text`, and differ in their `identity`."""

    text: str
    identity: Hashable
    library: str = ""
    """Where an unknown comes from. Those of two libraries are one if they have the same text."""
    is_sort: bool = False


Term = int
"""A place in `Script.terms`."""

Form = Union[str, Name, Term, tuple["Form", ...]]
"""A shallow S-expression. Its strings are SMT-LIB's own words, and never the user's."""


@dataclass(frozen=True)
class Binder:
    keyword: str
    variables: tuple[tuple[Name, Form], ...]
    """Each with its sort."""
    body: Term
    attributes: tuple[Form, ...] = ()
    parameters: tuple[Form, ...] = ()
    """The limits of an integral or the distribution of an expectation, outside its scope."""


@dataclass(frozen=True)
class Declaration:
    """A command that is given once while it is in force, however many scripts need it."""

    names: tuple[Name, ...]
    """What it introduces. There are none if it asserts what is assumed of a symbol."""
    command: Form


@dataclass
class Script:
    terms: list[Form | Binder] = field(default_factory=list)
    """Each comes after its parts."""
    declarations: list[Declaration] = field(default_factory=list)
    commands: list[Form] = field(default_factory=list)
    operators: set[str] = field(default_factory=set)
    """The words of other theories that it uses. No symbol may be spelled like one."""
    _places: dict[Form | Binder, Term] = field(default_factory=dict)
    _bits: dict[Name, int] = field(default_factory=dict)
    _masks: list[int] = field(default_factory=list)

    def term(self, node: Form | Binder) -> Term:
        """Equal terms get one place."""
        place = self._places.setdefault(node, len(self.terms))
        if place == len(self.terms):
            self.terms.append(node)
            self._masks.clear()
            if isinstance(node, Binder):
                for name, _ in node.variables:
                    self._bits.setdefault(name, 1 << len(self._bits))
        return place

    def apply(self, operator: Form, *operands: Term) -> Term:
        return self.term((operator, *operands) if operands else operator)

    def number(self, value: Fraction | int, *, is_real: bool = False) -> Term:
        """One atom, so that an exponent stays a numeral however often it is used."""
        text = digits(abs(value.numerator))
        if value.denominator > 1:
            text = f"(/ {text}.0 {digits(value.denominator)}.0)"
        elif is_real:
            text += ".0"
        return self.term(f"(- {text})" if value < 0 else text)

    def bound_by(self, binder: Binder) -> int:
        """Its variables, as a set of bits."""
        return sum({self._bits[name] for name, _ in binder.variables})

    def free_in(self, term: Term) -> int:
        """Of the names that some binder has, those that are free in the term, as a set of bits."""
        for node in self.terms[len(self._masks) :]:
            mask = self._bits.get(node, 0) if isinstance(node, Name) else 0
            for part in _parts(node):
                mask |= self._masks[part]
            if isinstance(node, Binder):
                mask &= ~self.bound_by(node)
                for part in _parts(node.parameters):
                    mask |= self._masks[part]
            self._masks.append(mask)
        return self._masks[term]

    def constants(self, roots: list[Term]) -> list[Name]:
        """The names that are free operands in the terms, in the order of their first use."""
        leaves = [it for it in self.subterms(roots) if isinstance(self.terms[it], Name)]
        free = 0
        for root in roots:
            free |= self.free_in(root)
        nodes = (self.terms[it] for it in leaves if not self.free_in(it) & ~free)
        return [it for it in nodes if isinstance(it, Name)]

    def subterms(self, roots: list[Term]) -> list[Term]:
        seen, pending = set(roots), list(roots)
        while pending:
            new = set(_parts(self.terms[pending.pop()])) - seen
            seen |= new
            pending += new
        return sorted(seen)


def digits(number: int) -> str:
    """Unlike `str`, this takes more than 4,300 digits."""
    if number and math.log10(number) >= MAX_DIGITS:
        raise UnsupportedError(f"a number of more than {MAX_DIGITS} digits is not supported")
    return f"{Decimal(number):f}"


def _parts(node: Form | Binder) -> list[Term]:
    if isinstance(node, Binder):
        return [node.body, *_parts(node.attributes), *_parts(node.parameters)]
    if isinstance(node, tuple):
        return [part for item in node for part in _parts(item)]
    return [node] if isinstance(node, int) else []
