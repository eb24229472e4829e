"""The solver's values and definitions as SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import sympy

from .sexp import Sexp, name, render

_ATOMS = {"true": sympy.true, "false": sympy.false, "oo": sympy.oo}


def _ite(condition: sympy.Basic, then: sympy.Basic, otherwise: sympy.Basic) -> sympy.Basic:
    if isinstance(then, sympy.Expr):
        return sympy.Piecewise((then, condition), (otherwise, True))
    return sympy.ITE(condition, then, otherwise)


_OPERATORS: dict[str, Callable[..., sympy.Basic]] = {
    "+": sympy.Add,
    "-": lambda first, *rest: first - sympy.Add(*rest) if rest else -first,
    "*": sympy.Mul,
    "/": lambda first, *rest: first / sympy.Mul(*rest),
    "^": sympy.Pow,
    "abs": sympy.Abs,
    "div": lambda a, b: (a - sympy.Mod(a, abs(b))) / b,
    "mod": lambda a, b: sympy.Mod(a, abs(b)),
    "to_int": sympy.floor,
    "to_real": lambda it: it,
    "=": lambda a, b: sympy.Eq(a, b) if isinstance(a, sympy.Expr) else sympy.Equivalent(a, b),
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
    "and": sympy.And,
    "or": sympy.Or,
    "not": sympy.Not,
    "=>": sympy.Implies,
    "ite": _ite,
}


def model(definitions: Sexp) -> dict[str, sympy.Basic | str]:
    """A value for each constant and a `Lambda` for each function; SMT-LIB for other theories."""
    values: dict[str, sympy.Basic | str] = {}
    for definition in (it for it in definitions if it[0] == "define-fun"):
        _, symbol, parameters, _, body = list[Sexp](definition)
        scope = {name(it[0]): _parameter(it) for it in parameters}
        try:
            value = expression(body, scope)
            values[name(symbol)] = sympy.Lambda(tuple(scope.values()), value) if scope else value
        except (KeyError, TypeError, ValueError):
            values[name(symbol)] = render(["lambda", parameters, body] if scope else body)
    return values


def _parameter(binding: Sexp) -> sympy.Symbol:
    return sympy.Symbol(name(binding[0]), integer=binding[1] == "Int" or None)


def expression(term: Sexp, scope: Mapping[str, sympy.Basic]) -> sympy.Basic:
    if isinstance(term, str):
        return sympy.Rational(term) if term[0].isdigit() else {**_ATOMS, **scope}[name(term)]
    head, *arguments = term
    if head == "let":
        bound = {name(it[0]): expression(it[1], scope) for it in arguments[0]}
        return expression(arguments[1], {**scope, **bound})
    if head == "root-obj":
        polynomial = expression(arguments[0], {"x": sympy.Symbol("x")})
        return sympy.CRootOf(polynomial, int(render(arguments[1])) - 1, radicals=True)
    return _OPERATORS[render(head)](*(expression(it, scope) for it in arguments))
