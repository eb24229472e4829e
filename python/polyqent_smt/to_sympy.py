"""The solver's values and definitions as SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

import sympy

from .smtlib.sexp import Sexp, name, render
from .trampoline import Call, gather, run

_ATOMS = {"true": sympy.true, "false": sympy.false, "oo": sympy.oo, "real.pi": sympy.pi}
_MAX_NESTED_CASES = 16
_OPERATORS: dict[str, Callable[..., sympy.Basic]] = {
    "+": sympy.Add,
    "-": lambda first, *rest: first - sympy.Add(*rest) if rest else -first,
    "*": sympy.Mul,
    "/": lambda first, *rest: first / sympy.Mul(*rest),
    "^": sympy.Pow,
    "abs": sympy.Abs,
    **{word: getattr(sympy, word) for word in ("exp", "log", "sin", "cos", "tan", "tanh")},
    **{f"arc{word}": getattr(sympy, f"a{word}") for word in ("sin", "cos", "tan")},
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
}


def model(definitions: Sexp) -> dict[str, sympy.Basic | str]:
    """A value for each constant and a `Lambda` for each function, or text if SymPy has none."""
    values: dict[str, sympy.Basic | str] = {}
    for definition in (it for it in definitions if it[0] == "define-fun"):
        _, symbol, parameters, _, body = list[Sexp](definition)
        scope = {name(it[0]): _parameter(it) for it in parameters}
        try:
            value = expression(body, scope)
            values[name(symbol)] = sympy.Lambda(tuple(scope.values()), value) if scope else value
        except (ArithmeticError, KeyError, RecursionError, TypeError, ValueError):
            values[name(symbol)] = render(["lambda", parameters, body] if scope else body)
    return values


def _parameter(binding: Sexp) -> sympy.Symbol:
    return sympy.Symbol(name(binding[0]), integer=binding[1] == "Int" or None)


def expression(term: Sexp, parameters: Mapping[str, sympy.Basic] | None = None) -> sympy.Basic:
    scope = {word: [it] for word, it in {**_ATOMS, **(parameters or {})}.items()}
    return run(_expression(term, scope))


def _expression(term: Sexp, scope: dict[str, list[sympy.Basic]]) -> Call[sympy.Basic]:
    """`scope` has the meanings of each name, the innermost last."""
    if isinstance(term, str):
        if term[0].isdigit():
            return sympy.Rational(*Decimal(term).as_integer_ratio())
        return scope[name(term)][-1]
    head, *arguments = term
    if head == "let":
        words = [name(it[0]) for it in arguments[0]]
        values = yield gather(_expression(it[1], scope) for it in arguments[0])
        for word, value in zip(words, values):
            scope.setdefault(word, []).append(value)
        body = yield _expression(arguments[1], scope)
        for word in words:
            scope[word].pop()
            if not scope[word]:
                del scope[word]
        return body
    if head == "root-obj":
        polynomial = expression(arguments[0], {"x": sympy.Symbol("x")})
        return sympy.CRootOf(polynomial, int(render(arguments[1])) - 1, radicals=True)
    if head == "ite":
        parts: list[Sexp] = []
        while isinstance(term, list) and term[0] == "ite":
            parts += term[1:3]
            term = term[3]
        *pairs, otherwise = yield gather(_expression(it, scope) for it in [*parts, term])
        return _cases(list(zip(pairs[1::2], pairs[::2])), otherwise)
    operator = _OPERATORS[render(head)]
    return operator(*(yield gather(_expression(it, scope) for it in arguments)))


def _cases(cases: Sequence[tuple[sympy.Basic, sympy.Basic]], otherwise: sympy.Basic) -> sympy.Basic:
    """A chain of `ite`, as values and their conditions. A long table gives a shallow expression."""
    if isinstance(otherwise, sympy.Expr):
        return sympy.Piecewise(*cases, (otherwise, True))
    if len(cases) > _MAX_NESTED_CASES:
        first, rest = cases[: len(cases) // 2], cases[len(cases) // 2 :]
        is_first = sympy.Or(*(condition for _, condition in first))
        return sympy.ITE(is_first, _cases(first, sympy.false), _cases(rest, otherwise))
    for value, condition in reversed(cases):
        otherwise = sympy.ITE(condition, value, otherwise)
    return otherwise
