"""The walk over z3's terms. It visits a shared part once."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import z3

from ..errors import UnsupportedError
from ..smtlib.script import Binder, Form, Name, Script, Term
from ..trampoline import Call, gather, run
from . import operators
from .signature import Signature, cycle

Variables = tuple[Name, ...]
"""Those in scope. z3 numbers them from the last."""

_USERS_OWN = (z3.Z3_OP_DT_CONSTRUCTOR, z3.Z3_OP_DT_ACCESSOR)
_OF_A_FUNCTION = {
    z3.Z3_OP_DT_IS: "is",
    z3.Z3_OP_DT_RECOGNISER: "is",
    z3.Z3_OP_DT_UPDATE_FIELD: "update-field",
    z3.Z3_OP_ARRAY_MAP: "map",
    z3.Z3_OP_AS_ARRAY: "as-array",
    z3.Z3_OP_SPECIAL_RELATION_TC: "transitive-closure",
}


class _Translated(NamedTuple):
    term: Term
    reach: int
    """Its free variables are among this many of the last."""


class Translator:
    def __init__(self, context: z3.Context) -> None:
        self.script = Script()
        self.signature = Signature(self.script)
        self._context = context
        # The tables go by z3's ids, so the terms must outlive them.
        self._roots: list[z3.ExprRef] = []
        self._reaches: dict[int, int] = {}
        self._terms: dict[tuple[int, Variables], Term] = {}
        self._operators: dict[int, Form] = {}
        self._defined: set[Name] = set()

    def term(self, term: z3.ExprRef, variables: Variables = ()) -> Term:
        self._roots.append(term)
        return run(self._visit(term, variables)).term

    def _visit(self, term: z3.ExprRef, variables: Variables) -> Call[_Translated]:
        number = term.get_id()
        reach = self._reaches.get(number)
        if reach is not None and reach <= len(variables):
            known = self._terms.get((number, variables[len(variables) - reach :]))
            if known is not None:
                return _Translated(known, reach)
        new: _Translated
        if isinstance(term, z3.QuantifierRef):
            new = yield self._quantifier(term, variables)
        elif z3.is_var(term):
            new = self._variable(z3.get_var_index(term), variables)
        else:
            parts = yield gather(self._visit(it, variables) for it in term.children())
            application = self._application(term, [it.term for it in parts])
            new = _Translated(application, max((it.reach for it in parts), default=0))
        self._reaches[number] = new.reach
        self._terms[number, variables[len(variables) - new.reach :]] = new.term
        return new

    def _variable(self, index: int, variables: Variables) -> _Translated:
        if index >= len(variables):
            raise UnsupportedError(f"z3's Var({index}) is bound by no quantifier")
        return _Translated(self.script.term(variables[-1 - index]), index + 1)

    def _quantifier(self, term: z3.QuantifierRef, outer: Variables) -> Call[_Translated]:
        """A variable is known by its depth too, so that it hides none of the same name."""
        count = term.num_vars()
        names = tuple(Name(term.var_name(it), len(outer) + it) for it in range(count))
        sorts = [self.signature.sort(term.var_sort(it)) for it in range(count)]
        inner = outer + names
        body = yield self._visit(term.body(), inner)
        reach = body.reach
        attributes: list[Form] = []
        if not term.is_lambda():
            for pattern in map(term.pattern, range(term.num_patterns())):
                parts = yield gather(self._visit(it, inner) for it in _pattern_terms(pattern))
                attributes += [":pattern", tuple(it.term for it in parts)]
                reach = max(reach, *(it.reach for it in parts))
            if term.weight() != 1:
                attributes += [":weight", str(term.weight())]
        keyword = "forall" if term.is_forall() else "exists" if term.is_exists() else "lambda"
        binder = Binder(keyword, tuple(zip(names, sorts)), body.term, tuple(attributes))
        return _Translated(self.script.term(binder), max(reach - count, 0))

    def _application(self, term: z3.ExprRef, operands: list[Term]) -> Term:
        function = term.decl()
        kind = function.kind()
        if kind == z3.Z3_OP_ANUM:
            return self.script.number(fraction(term), is_real=term.is_real())
        if kind in operators.IDENTITIES and len(operands) == 1:
            return operands[0]
        if kind in operators.WITHOUT_OPERANDS and len(operands) < 2:
            return self.script.term(operators.WITHOUT_OPERANDS[kind])
        if kind in operators.WORDS:
            return self.script.apply(operators.WORDS[kind], *operands)
        if function.get_id() not in self._operators:
            self._operators[function.get_id()] = self._operator(term)
        return self.script.apply(self._operators[function.get_id()], *operands)

    def _operator(self, term: z3.ExprRef) -> Form:
        """Whatever holds a name of the user's is spelled here, and all else by z3."""
        function = term.decl()
        kind = function.kind()
        if (name := self._users_function(function)) is not None:
            return name
        if kind in _OF_A_FUNCTION and (name := self._users_function(function.params()[0])):
            return ("_", _OF_A_FUNCTION[kind], name)
        word, spelling = operators.spelling(term, self.signature.sort(term.sort()))
        self.script.operators.add(word)
        return spelling

    def _users_function(self, function: z3.FuncDeclRef) -> Name | None:
        kind = function.kind()
        if kind == z3.Z3_OP_UNINTERPRETED:
            return self.signature.unknown(function)
        if kind == z3.Z3_OP_RECURSIVE:
            self._define(function)
        return self.signature.name(function) if kind in (*_USERS_OWN, z3.Z3_OP_RECURSIVE) else None

    def _define(self, function: z3.FuncDeclRef) -> None:
        """Defines a `RecFunction`, together with those that it calls and is called by."""
        if self.signature.name(function) in self._defined:
            return
        group = sorted(cycle(function, _callees), key=lambda it: str(it.name()))
        names = [self.signature.name(it) for it in group]
        self._defined.update(names)
        profiles, bodies = [], []
        for name, member in zip(names, group):
            sorts, result = self.signature.profile(member)
            parameters = tuple(Name(f"x!{it}", "parameter") for it in range(len(sorts)))
            profiles.append((name, tuple(zip(parameters, sorts)), result))
            bodies.append(self.term(_body(member), parameters[::-1]))
        self.signature.declare(names, ("define-funs-rec", tuple(profiles), tuple(bodies)))


def fraction(numeral: z3.ExprRef) -> Fraction:
    parts = z3.Z3_get_numeral_string(numeral.ctx_ref(), numeral.as_ast()).split("/")
    return Fraction(int(Decimal(parts[0])), int(Decimal(parts[1])) if parts[1:] else 1)


def _pattern_terms(pattern: z3.PatternRef) -> list[z3.ExprRef]:
    return list(z3.ExprRef(pattern.as_ast(), pattern.ctx).children())


def _body(function: z3.FuncDeclRef) -> z3.ExprRef:
    """Every model holds the recursive definitions. `Var(0)` is the first parameter."""
    solver = z3.SimpleSolver(ctx=function.ctx)
    definition = solver.model()[function] if solver.check() == z3.sat else None
    if definition is None:
        raise UnsupportedError(f"the recursive function {function.name()} has no definition")
    return definition.else_value() if function.arity() else definition


def _callees(function: z3.FuncDeclRef) -> list[z3.FuncDeclRef]:
    body = _body(function)
    parts, pending = {body.get_id(): body}, [body]
    while pending:
        new = {it.get_id(): it for it in pending.pop().children() if it.get_id() not in parts}
        parts.update(new)
        pending += new.values()
    return [it.decl() for it in parts.values() if z3.is_app_of(it, z3.Z3_OP_RECURSIVE)]
