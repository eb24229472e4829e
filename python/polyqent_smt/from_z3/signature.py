"""The sorts and functions of z3py terms, and their declarations."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

import z3

from ..errors import UnsupportedError
from ..smtlib.script import Declaration, Form, Name, Script

Ast = TypeVar("Ast", bound=z3.AstRef)

_PLAIN_SORTS = {
    z3.Z3_BOOL_SORT: "Bool",
    z3.Z3_INT_SORT: "Int",
    z3.Z3_REAL_SORT: "Real",
    z3.Z3_ROUNDING_MODE_SORT: "RoundingMode",
    z3.Z3_CHAR_SORT: "Unicode",
}


class Signature:
    """Declares each sort and function in the script when it is first met."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._sorts: dict[int, tuple[z3.SortRef, Form]] = {}
        self._names: dict[int, tuple[z3.FuncDeclRef, Name]] = {}
        self._unknowns: dict[Name, z3.FuncDeclRef] = {}
        self._namesakes: Counter[object] = Counter()

    def unknowns(self) -> list[z3.FuncDeclRef]:
        return list(self._unknowns.values())

    def unknown(self, function: z3.FuncDeclRef) -> Name:
        name = self.name(function)
        if name not in self._unknowns:
            self._unknowns[name] = function
            self.declare([name], ("declare-fun", name, *self.profile(function)))
        return name

    def name(self, function: z3.FuncDeclRef) -> Name:
        """It is the same in another solver or process. z3 tells functions apart by their sorts."""
        if function.get_id() not in self._names:
            context = function.ctx_ref()
            symbol = z3.Z3_get_decl_name(context, function.ast)
            text, profile = function.name(), self.profile(function)
            marks = (text, z3.Z3_get_symbol_kind(context, symbol), function.kind(), profile)
            self._namesakes[marks] += 1
            library = "z3" if function.kind() == z3.Z3_OP_UNINTERPRETED else ""
            name = Name(text, (marks, self._namesakes[marks]), library)
            self._names[function.get_id()] = function, name
        return self._names[function.get_id()][1]

    def profile(self, function: z3.FuncDeclRef) -> tuple[tuple[Form, ...], Form]:
        parameters = tuple(self.sort(function.domain(it)) for it in range(function.arity()))
        return parameters, self.sort(function.range())

    def sort(self, sort: z3.SortRef) -> Form:
        if sort.get_id() not in self._sorts:
            self._sorts[sort.get_id()] = sort, self._new_sort(sort)
        return self._sorts[sort.get_id()][1]

    def declare(self, names: Iterable[Name], command: Form) -> None:
        self._script.declarations.append(Declaration(tuple(names), command))

    def _new_sort(self, sort: z3.SortRef) -> Form:
        kind = sort.kind()
        if kind in _PLAIN_SORTS:
            return _PLAIN_SORTS[kind]
        if kind == z3.Z3_BV_SORT:
            return ("_", "BitVec", str(sort.size()))
        if kind == z3.Z3_FLOATING_POINT_SORT:
            return ("_", "FloatingPoint", str(sort.ebits()), str(sort.sbits()))
        if kind == z3.Z3_SEQ_SORT and sort.is_string():
            return "String"
        if kind in (z3.Z3_ARRAY_SORT, z3.Z3_SEQ_SORT, z3.Z3_RE_SORT):
            word = {z3.Z3_ARRAY_SORT: "Array", z3.Z3_SEQ_SORT: "Seq", z3.Z3_RE_SORT: "RegEx"}[kind]
            return (word, *map(self.sort, _components(sort)))
        if kind == z3.Z3_UNINTERPRETED_SORT:
            name = self._sort_name(sort)
            self.declare([name], ("declare-sort", name, "0"))
            return name
        if kind == z3.Z3_DATATYPE_SORT:
            self._declare_datatypes(sort)
            return self.sort(sort)
        raise UnsupportedError(f"the z3 sort {sort.name()} is not supported")

    def _sort_name(self, sort: z3.SortRef) -> Name:
        """The instances of a polymorphic datatype have one name, and differ in their parameters."""
        marks = (str(sort.name()), sort.kind(), sort.sexpr())
        self._namesakes[marks] += 1
        return Name(marks[0], (marks, self._namesakes[marks]), is_sort=True)

    def _declare_datatypes(self, sort: z3.DatatypeSortRef) -> None:
        group = [it for it in cycle(sort, _components) if it.kind() == z3.Z3_DATATYPE_SORT]
        group.sort(key=lambda it: str(it.name()))
        sorts = [self._sort_name(it) for it in group]
        self._sorts.update((it.get_id(), (it, name)) for it, name in zip(group, sorts))
        names = list(sorts)
        bodies: list[Form] = []
        for datatype in group:
            constructors: list[Form] = []
            for constructor, accessors in _constructors(datatype):
                fields = [(self.name(it), self.sort(it.range())) for it in accessors]
                constructors.append((self.name(constructor), *fields))
                names += [self.name(it) for it in (constructor, *accessors)]
            bodies.append(tuple(constructors))
        self.declare(names, ("declare-datatypes", tuple((it, "0") for it in sorts), tuple(bodies)))


def cycle(start: Ast, successors: Callable[[Ast], Iterable[Ast]]) -> list[Ast]:
    """`start`, and all that it reaches and is reached by. One command must declare them."""
    reached, pending = {start.get_id(): start}, [start]
    predecessors: dict[int, list[int]] = {}
    while pending:
        node = pending.pop()
        for successor in successors(node):
            predecessors.setdefault(successor.get_id(), []).append(node.get_id())
            if successor.get_id() not in reached:
                reached[successor.get_id()] = successor
                pending.append(successor)
    members = [start.get_id()]
    for member in members:
        members += {it for it in predecessors.get(member, []) if it not in members}
    return [reached[it] for it in members]


def _components(sort: z3.SortRef) -> list[z3.SortRef]:
    kind = sort.kind()
    if kind == z3.Z3_ARRAY_SORT:
        # Older versions of z3 tell the number of indices only by refusing the next one.
        indices: list[z3.SortRef] = []
        with contextlib.suppress(z3.Z3Exception):
            while True:
                indices.append(sort.domain_n(len(indices)))
        return [*indices, sort.range()]
    if kind in (z3.Z3_SEQ_SORT, z3.Z3_RE_SORT):
        return [sort.basis()]
    if kind == z3.Z3_DATATYPE_SORT:
        return [it.range() for _, accessors in _constructors(sort) for it in accessors]
    return []


def _constructors(sort: z3.DatatypeSortRef) -> list[tuple[z3.FuncDeclRef, list[z3.FuncDeclRef]]]:
    constructors = [sort.constructor(it) for it in range(sort.num_constructors())]
    return [
        (constructor, [sort.accessor(number, it) for it in range(constructor.arity())])
        for number, constructor in enumerate(constructors)
    ]
