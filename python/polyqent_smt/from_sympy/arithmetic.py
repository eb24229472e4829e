"""SymPy's functions of numbers, in the solver's operators."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import sympy

from ..smtlib.script import Script, Term
from .signature import Sorted

_MAX_FACTORS = 64
_INTEGER_VALUED = (sympy.floor, sympy.ceiling, sympy.sign)


def apply(script: Script, term: sympy.Expr, operands: list[Sorted]) -> Sorted:
    """The type of `term` is one of `FUNCTIONS`, and `operands` are its arguments."""
    terms = [it.term for it in operands]
    are_integers = all(it.sort == "Int" for it in operands)
    if isinstance(term, sympy.Mod) and are_integers and term.args[1].is_positive:
        value = script.apply("mod", *terms)
    else:
        value = FUNCTIONS[type(term)](script, *terms)
    sort = "Int" if are_integers or isinstance(term, _INTEGER_VALUED) else "Real"
    return Sorted(value, sort, all(it.is_number for it in operands))


def power(script: Script, base: Sorted, exponent: Fraction) -> Sorted:
    size = abs(exponent)
    if size.denominator == 1 and 0 < size <= _MAX_FACTORS:
        value = script.apply("*", *[base.term] * size.numerator) if size > 1 else base.term
    else:
        value = script.apply("^", base.term, script.number(size))
    if exponent < 0:
        value = script.apply("/", script.number(1, is_real=True), value)
    sort = base.sort if exponent >= 0 and exponent.denominator == 1 else "Real"
    return Sorted(value, sort, base.is_number)


def analytic(script: Script, name: str, operands: list[Sorted]) -> Sorted:
    """An application of one of the values of `ANALYTIC`."""
    script.operators.add(name)
    value = script.apply(name, *(it.term for it in operands))
    return Sorted(value, "Real", all(it.is_number for it in operands))


def real_power(script: Script, base: Sorted, exponent: Sorted) -> Sorted:
    """The solver would round a power of two Ints."""
    real = script.apply("to_real", base.term) if base.sort == "Int" else base.term
    value = script.apply("^", real, exponent.term)
    return Sorted(value, "Real", base.is_number and exponent.is_number)


def _operator(name: str) -> Callable[..., Term]:
    return lambda script, *operands: script.apply(name, *operands)


def _best(is_better: str) -> Callable[..., Term]:
    def choose(script: Script, best: Term, *others: Term) -> Term:
        for other in others:
            best = script.apply("ite", script.apply(is_better, best, other), best, other)
        return best

    return choose


def _ceiling(script: Script, value: Term) -> Term:
    return script.apply("-", script.apply("to_int", script.apply("-", value)))


def _sign(script: Script, value: Term) -> Term:
    zero = script.number(0)
    rest = script.apply("ite", script.apply("<", value, zero), script.number(-1), zero)
    return script.apply("ite", script.apply(">", value, zero), script.number(1), rest)


def _mod(script: Script, dividend: Term, divisor: Term) -> Term:
    """It has the sign of the divisor, unlike SMT-LIB's."""
    quotient = script.apply("to_int", script.apply("/", dividend, divisor))
    return script.apply("-", dividend, script.apply("*", divisor, quotient))


FUNCTIONS: dict[type, Callable[..., Term]] = {
    sympy.Add: _operator("+"),
    sympy.Mul: _operator("*"),
    sympy.Abs: _operator("abs"),
    sympy.floor: _operator("to_int"),
    sympy.ceiling: _ceiling,
    sympy.sign: _sign,
    sympy.Min: _best("<="),
    sympy.Max: _best(">="),
    sympy.Mod: _mod,
}

ANALYTIC: dict[type, str] = {
    type(sympy.pi): "real.pi",
    **{
        getattr(sympy, name): name
        for name in [
            "exp",
            "log",
            "sin",
            "cos",
            "tan",
            "sec",
            "csc",
            "cot",
            "sinh",
            "cosh",
            "tanh",
            "asin",
            "acos",
            "atan",
            "atan2",
        ]
    },
}
