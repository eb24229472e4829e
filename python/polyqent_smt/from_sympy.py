"""SymPy expressions to SMT-LIB."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic import boolalg

from .logic import ForAll, Holds, Quantifier, UnsupportedError
from .sexp import Sexp, render

_ARITHMETIC = {sympy.Add: "+", sympy.Mul: "*", sympy.Abs: "abs", sympy.floor: "to_int"}
_RELATIONS = {"==": "=", "!=": "distinct", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_CONNECTIVES = {
    sympy.And: "and",
    sympy.Or: "or",
    sympy.Not: "not",
    sympy.Xor: "xor",
    sympy.Implies: "=>",
    sympy.ITE: "ite",
}
# SymPy simplifies by what a symbol is assumed to be, so the solver must be told the same.
_SIGNS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "distinct",
    "zero": "=",
}
_UNTOLD = ("even", "odd", "prime", "composite", "irrational", "imaginary", "infinite", "noninteger")
_RESERVED = re.compile(
    r"abs|and|as|derivative|distinct|div|exists|false|forall|ite|let|match|mod|not|or|par|sqrt"
    r"|to_int|to_real|true|xor|\W*|_|[.@].*|[ab]!|polyqent!.*"
)
_MAX_FACTORS = 64


class Translator:
    """Translates formulas, and notes the declarations that they need."""

    def __init__(self, names: dict[object, str], expressions: Sequence[sympy.Basic]) -> None:
        """`names` gets one for each new symbol and function. `expressions` are all that follow."""
        self.names = names
        self.declarations: dict[str, list[Sexp]] = {}
        self.assumptions: dict[str, list[Sexp]] = {}
        self._applications = [it for whole in expressions for it in whole.atoms(AppliedUndef)]
        self._bound: list[sympy.Symbol] = []
        self._bound_names: dict[object, str] = {}
        free = [it for whole in expressions for it in sympy.ordered(whole.free_symbols)]
        for thing in [*free, *(it.func for it in self._applications)]:
            self._name(thing)

    def formula(self, formula: sympy.Basic) -> Sexp:
        if isinstance(formula, boolalg.BooleanAtom):
            return "true" if formula else "false"
        if isinstance(formula, sympy.Symbol) and formula not in self._bound:
            return self._declare(formula, [], "Bool")
        if isinstance(formula, Holds):
            return self._application(formula.args[0], "Bool")
        if isinstance(formula, Quantifier):
            return self._quantifier(formula)
        if isinstance(formula, sympy.Rel):
            return [_RELATIONS[formula.rel_op], *map(self.term, formula.args)]
        if isinstance(formula, sympy.Equivalent):
            return ["=", *map(self.formula, formula.args)]
        if type(formula) in _CONNECTIVES:
            return [_CONNECTIVES[type(formula)], *map(self.formula, formula.args)]
        raise UnsupportedError(f"the formula {formula} is not supported")

    def term(self, term: sympy.Basic) -> Sexp:
        if isinstance(term, (sympy.Rational, sympy.Float)):
            return _number(term)
        if isinstance(term, sympy.Symbol):
            return self._name(term) if term in self._bound else self._constant(term)
        if isinstance(term, AppliedUndef):
            if any(getattr(term, f"is_{it}") for it in (*_SIGNS, *_UNTOLD)):
                raise UnsupportedError(f"{term.func} may be assumed real or integer, and no more")
            return self._application(term, _sort(term))
        if type(term) in _ARITHMETIC:
            return [_ARITHMETIC[type(term)], *map(self.term, term.args)]
        if isinstance(term, sympy.Pow) and isinstance(term.exp, (sympy.Rational, sympy.Float)):
            return self._power(self.term(term.base), exact(term.exp))
        if isinstance(term, sympy.Derivative) and sympy.sympify(term.derivative_count).is_Integer:
            derivative = self.term(term.expr)
            for variable in term.variables:
                derivative = ["derivative", derivative, self.term(variable)]
            return derivative
        if isinstance(term, sympy.Piecewise) and term.args[-1].cond == sympy.true:
            rest = self.term(term.args[-1].expr)
            for value, condition in reversed(term.args[:-1]):
                rest = ["ite", self.formula(condition), self.term(value), rest]
            return rest
        return self._derived(term)

    def _derived(self, term: sympy.Basic) -> Sexp:
        """Functions that are written by others."""
        if isinstance(term, (sympy.Min, sympy.Max)):
            best, *others = map(self.term, term.args)
            is_better: Sexp = ["<=" if isinstance(term, sympy.Min) else ">=", "a!", "b!"]
            for other in others:
                best = ["let", [["a!", best], ["b!", other]], ["ite", is_better, "a!", "b!"]]
            return best
        if isinstance(term, sympy.ceiling):
            return ["-", ["to_int", ["-", self.term(term.args[0])]]]
        if isinstance(term, sympy.sign):
            value = self.term(term.args[0])
            return ["ite", [">", value, "0"], "1", ["ite", ["<", value, "0"], ["-", "1"], "0"]]
        if isinstance(term, sympy.Mod):
            a, b = map(self.term, term.args)
            if all(it.is_integer for it in term.args) and term.args[1].is_positive:
                return ["mod", a, b]
            return ["-", a, ["*", b, ["to_int", ["/", a, b]]]]
        raise UnsupportedError(f"the term {term} is not supported: it is a {type(term).__name__}")

    def _power(self, base: Sexp, exponent: Fraction) -> Sexp:
        if exponent < 0:
            return ["/", "1.0", self._power(base, -exponent)]
        if exponent.denominator == 1 and 0 < exponent <= _MAX_FACTORS:
            if isinstance(base, str):
                return ["*", *[base] * exponent.numerator]
            return ["let", [["a!", base]], self._power("a!", exponent)]
        return ["^", base, _number(sympy.Rational(exponent.numerator, exponent.denominator))]

    def _quantifier(self, quantifier: Quantifier) -> Sexp:
        variables = quantifier.bound_symbols
        self._bound += variables
        body = self.formula(quantifier.args[1])
        is_universal = isinstance(quantifier, ForAll)
        if guards := [guard for it in variables for guard in self._assumed(it)]:
            body = ["=>" if is_universal else "and", *guards, body]
        bindings: Sexp = [[self._name(it), _sort(it)] for it in variables]
        del self._bound[-len(variables) :]
        return ["forall" if is_universal else "exists", bindings, body]

    def _constant(self, symbol: sympy.Symbol) -> Sexp:
        self.assumptions[self._name(symbol)] = self._assumed(symbol)
        return self._declare(symbol, [], _sort(symbol))

    def _assumed(self, symbol: sympy.Symbol) -> list[Sexp]:
        if untold := [it for it in _UNTOLD if getattr(symbol, f"is_{it}") and not symbol.is_zero]:
            raise UnsupportedError(f"the assumption that {symbol} is {untold[0]} is not supported")
        if symbol.is_rational and not symbol.is_integer:
            raise UnsupportedError(f"the assumption that {symbol} is rational is not supported")
        signs = [op for sign, op in _SIGNS.items() if getattr(symbol, f"is_{sign}")]
        return [[op, self._name(symbol), "0"] for op in signs[:1]]

    def _application(self, application: AppliedUndef, result: str) -> Sexp:
        """A parameter is an Int if all its arguments are, and one varies or the result is."""
        calls = [it.args for it in self._applications if it.func == application.func]
        if len({len(it) for it in calls}) > 1:
            raise UnsupportedError(f"{application.func} is given different numbers of arguments")
        sorts: list[Sexp] = []
        for arguments in zip(*calls):
            suggests_int = result == "Int" or not all(it.is_number for it in arguments)
            is_int = suggests_int and all(it.is_integer for it in arguments)
            sorts.append("Int" if is_int else "Real")
        function = self._declare(application.func, sorts, result)
        return [function, *map(self.term, application.args)] if sorts else function

    def _declare(self, thing: object, parameters: list[Sexp], result: str) -> str:
        name = self._name(thing)
        declaration: list[Sexp] = ["declare-fun", name, parameters, result]
        if render(self.declarations.setdefault(name, declaration)) != render(declaration):
            raise UnsupportedError(f"{thing} is used both as a formula and as a number")
        return name

    def _name(self, thing: object) -> str:
        """A bound variable gets a name that hides no other, and takes none from later unknowns."""
        names = self._bound_names if thing in self._bound else self.names
        if thing not in names:
            name = re.sub(r"[|\\]", "", str(thing))
            name = f"v{name}" if _RESERVED.fullmatch(name) else name
            others = [*self.names.items(), *self._bound_names.items()]
            while any(name == taken and other != thing for other, taken in others):
                name += "'"
            names[thing] = name
        return f"|{names[thing]}|"


def exact(number: sympy.Number) -> Fraction:
    """A float is the decimal that was typed, even after a little arithmetic in floating point."""
    if isinstance(number, sympy.Rational):
        return Fraction(number.p, number.q)
    if number._prec > 53 or not math.isfinite(value := float(number)):
        return Fraction(str(number))
    short = f"{value:.12g}"
    return Fraction(short if abs(float(short) - value) <= 4 * math.ulp(value) else repr(value))


def _number(number: sympy.Number) -> Sexp:
    value = exact(number)
    size: Sexp = str(abs(value.numerator))
    if value.denominator > 1:
        size = ["/", f"{size}.0", f"{value.denominator}.0"]
    return ["-", size] if value < 0 else size


def _sort(term: sympy.Expr) -> str:
    return "Int" if term.is_integer else "Real"
