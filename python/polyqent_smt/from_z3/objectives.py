"""The objectives and soft constraints of an `Optimize`.

`objectives()` has their terms, each as one to minimise. Only `sexpr()` tells which command made
each, so the words that open its commands are read from it, and must fit the terms.
"""

from __future__ import annotations

import math

import z3

from ..errors import UnsupportedError
from ..smtlib.script import Form, digits
from . import operators
from .terms import Translator, fraction

_KINDS = ("minimize", "maximize", "assert-soft")
_UNREADABLE = "the objectives of this Optimize cannot be read"


def commands(optimizer: z3.Optimize, translator: Translator) -> list[Form]:
    objectives = list(optimizer.objectives())
    if not objectives:
        return []
    printed = operators.printed(optimizer.sexpr())
    orders = [it[2] for it in printed if it[:2] == ["set-option", ":opt.priority"]]
    order = orders[-1] if orders else z3.get_param("opt.priority")
    if order != "lex" and len(objectives) > 1:
        raise UnsupportedError(
            f"objectives count in their order: priority {order} is not supported"
        )
    kinds = [it[0] for it in reversed(printed) if it[0] in _KINDS]
    result: list[Form] = []
    for number, objective in enumerate(objectives):
        if kinds[-1:] == ["minimize"]:
            group: list[Form] = [("minimize", translator.term(objective))]
        elif kinds[-1:] == ["maximize"] and _is_negation(objective):
            group = [("maximize", translator.term(objective.arg(0)))]
        else:
            group = _soft_constraints(objective, f"group{number}", translator)
        for command in group:
            if not kinds or not isinstance(command, tuple) or kinds.pop() != command[0]:
                raise UnsupportedError(_UNREADABLE)
        result += group
    if kinds:
        raise UnsupportedError(_UNREADABLE)
    return result


def _soft_constraints(penalty: z3.ExprRef, group: str, translator: Translator) -> list[Form]:
    """The penalty is a sum of `If(formula, 0, weight)`. Weights are scaled to be whole."""
    cases = penalty.children() if z3.is_add(penalty) else [penalty]
    if not all(z3.is_app_of(it, z3.Z3_OP_ITE) and fraction(it.arg(1)) == 0 for it in cases):
        raise UnsupportedError(_UNREADABLE)
    weights = [fraction(it.arg(2)) for it in cases]
    scale = math.lcm(*(it.denominator for it in weights))
    result: list[Form] = []
    for case, weight in zip(cases, weights):
        formula = translator.term(case.arg(0) if weight >= 0 else z3.Not(case.arg(0)))
        size = digits(int(abs(weight) * scale))
        result.append(("assert-soft", formula, ":weight", size, ":id", group))
    return result


def _is_negation(term: z3.ExprRef) -> bool:
    return bool(z3.is_app_of(term, z3.Z3_OP_UMINUS) or z3.is_app_of(term, z3.Z3_OP_BNEG))
