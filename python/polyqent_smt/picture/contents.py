"""What a result has to show: its sets, its functions, and the levels at which those matter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ..logic import ForAll, Holds

Evaluate = Callable[[sympy.Basic], sympy.Basic]
States = tuple[sympy.Symbol, ...]

_INEQUALITIES = (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)


@dataclass(frozen=True)
class Contents:
    """Each by its label, with the values of the model put in."""

    sets: dict[str, sympy.Basic]
    functions: dict[str, sympy.Expr]
    thresholds: dict[str, sympy.Expr]
    """Each is zero where a function has the value with which the problem compares it."""


def claims_of(formulas: Sequence[sympy.Basic]) -> list[ForAll]:
    return [it for formula in formulas for it in sympy.ordered(formula.atoms(ForAll))]


def states_of(claims: Sequence[ForAll]) -> States:
    """The arguments of an unknown function, or else the variables of the smallest claim."""
    calls = (it.args for claim in claims for it in sympy.ordered(claim.atoms(AppliedUndef)))
    plain = [it for it in calls if all(a.is_Symbol for a in it) and len(set(it)) == len(it) > 1]
    bound = [tuple(it.bound_symbols) for it in claims if len(it.bound_symbols) > 1]
    return next(iter(plain), None) or min(bound, key=len, default=())


def contents(claims: Sequence[ForAll], states: States, evaluate: Evaluate) -> Contents:
    def in_states(terms: Sequence[sympy.Basic]) -> dict[str, sympy.Basic]:
        values = {_label(it): evaluate(it) for it in terms if not it.has(ForAll)}
        return {k: it for k, it in values.items() if set() < it.free_symbols <= set(states)}

    def about_states(premise: sympy.Basic) -> sympy.Basic:
        """Without the bounds on an input or a disturbance."""
        parts = sympy.And.make_args(premise)
        return sympy.And(*(it for it in parts if it.free_symbols & set(states)))

    calls = {it for claim in claims for it in claim.atoms(AppliedUndef) if it.args == states}
    premises = [about_states(part) for it in claims for part in _premises(it.args[1])]
    of_calls = in_states(list(sympy.ordered(calls)))
    functions = {k: it for k, it in of_calls.items() if isinstance(it, sympy.Expr)}
    predicates = {k: it for k, it in of_calls.items() if k not in functions}

    # The edge of a premise is drawn with its set.
    edges = [{it.lhs, it.rhs} for it in premises if isinstance(it, _INEQUALITIES)]
    thresholds = {}
    for term, level in _comparisons(claims, calls, states, evaluate):
        if {term, level} not in edges:
            for difference in in_states([term - level]).values():
                thresholds[f"{term if term in calls else 'barrier'} = {level}"] = difference
            equations = (
                sympy.Eq(term, level, evaluate=False),
                sympy.Eq(level, term, evaluate=False),
            )
            premises = [it for it in premises if not set(equations) & set(sympy.And.make_args(it))]
    return Contents(in_states(premises) | predicates, functions, thresholds)


def _label(term: sympy.Basic) -> str:
    return str(term.replace(Holds, lambda call: sympy.Symbol(str(call))))


def _premises(body: sympy.Basic) -> list[sympy.Basic]:
    if isinstance(body, sympy.And):
        return [it for part in body.args for it in _premises(part)]
    return [body.args[0]] if isinstance(body, sympy.Implies) else []


def _comparisons(
    claims: Sequence[ForAll], calls: set[sympy.Expr], states: States, evaluate: Evaluate
) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """Terms with the constants that they are compared with.

    A term is one of the `calls`, or has unknowns and is bounded from both sides, as a barrier is.
    """
    levels: dict[sympy.Expr, list[sympy.Expr]] = defaultdict(list)
    sides: dict[sympy.Expr, set[bool]] = defaultdict(set)
    for relation in (it for claim in claims for it in sympy.ordered(claim.atoms(Relational))):
        for term, level in (relation.args, relation.args[::-1]):
            if term.free_symbols & set(states) and evaluate(level).is_number:
                levels[term].append(level)
                if isinstance(relation, _INEQUALITIES):
                    sides[term].add(term == relation.gts)
    return [
        (term, level)
        for term, compared in levels.items()
        if term in calls
        or (len(sides[term]) == 2 and evaluate(term).free_symbols < term.free_symbols)
        for level in dict.fromkeys(compared)
    ]
