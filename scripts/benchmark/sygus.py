"""SyGuS problems as SMT-LIB, so that z3 can judge a solution. It does not judge the grammar."""

from __future__ import annotations

from . import smtlib

SUFFIXES = (".sl", ".sy")


def verdict(output: str) -> str:
    """The first reply to `check-synth`, in the words of `check-sat`."""
    for reply in smtlib.expressions(output):
        if reply.startswith("(error"):
            break
        if reply.startswith("("):
            return "sat"
        if reply in ("infeasible", "fail"):
            return "unsat" if reply == "infeasible" else "unknown"
    return "error"


def as_smtlib(problem: str) -> str:
    """A script whose models are the solutions at the first `check-synth`."""
    commands, variables, assumptions, constraints = [], [], ["true"], []
    parameters = {}
    for name, *arguments in filter(None, map(smtlib.parts, smtlib.expressions(problem))):
        if name == "check-synth":
            break
        if name in ("synth-fun", "synth-inv"):
            function = arguments[0]
            parameters[function] = [smtlib.parts(each)[1] for each in smtlib.parts(arguments[1])]
            result = arguments[2] if name == "synth-fun" else "Bool"
            commands.append(["declare-fun", function, _list(*parameters[function]), result])
        elif name == "declare-var":
            variables.append(_list(*arguments))
        elif name == "assume":
            assumptions.append(arguments[0])
        elif name == "constraint":
            constraints.append(arguments[0])
        elif name == "chc-constraint":
            constraints.append(_forall(smtlib.parts(arguments[0]), _list("=>", *arguments[1:])))
        elif name == "inv-constraint":
            constraints += _conditions(parameters[arguments[0]], *arguments)
        elif name.startswith("define-"):
            commands.append([name, *arguments])
    premise = _list("and", *assumptions)
    commands += [["assert", _forall(variables, _list("=>", premise, it))] for it in constraints]
    return smtlib.render([*commands, ["check-sat"]])


def _conditions(sorts: list[str], invariant: str, pre: str, step: str, post: str) -> list[str]:
    now, then = ([f"{stem}!{index}" for index in range(len(sorts))] for stem in ("now", "then"))
    binders = [_list(name, sort) for name, sort in zip(now + then, sorts + sorts)]
    holds = _list(invariant, *now)
    implications = [
        _list("=>", _list(pre, *now), holds),
        _list("=>", holds, _list(step, *now, *then), _list(invariant, *then)),
        _list("=>", holds, _list(post, *now)),
    ]
    return [_forall(binders, implication) for implication in implications]


def _forall(binders: list[str], body: str) -> str:
    return _list("forall", _list(*binders), body) if binders else body


def _list(*items: str) -> str:
    return f"({' '.join(items)})"
