"""The walk over SymPy's trees. It visits a shared part once, and never hashes or prints one."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic import boolalg

from ..errors import UnsupportedError
from ..logic import Exists, ForAll, Holds, Quantifier, describe
from ..smtlib.script import Binder, Declaration, Form, Name, Script, Term
from ..trampoline import Call, gather, run
from . import arithmetic, distributions, matrices
from .floats import exact, exponent
from .signature import Signature, Sorted, name_of

_RELATIONS = {
    sympy.Eq: "=",
    sympy.Ne: "distinct",
    sympy.Lt: "<",
    sympy.Le: "<=",
    sympy.Gt: ">",
    sympy.Ge: ">=",
}
_CONNECTIVES = {
    sympy.And: "and",
    sympy.Or: "or",
    sympy.Not: "not",
    sympy.Xor: "xor",
    sympy.Implies: "=>",
    sympy.Equivalent: "=",
    sympy.ITE: "ite",
}
_NUMBERS = (sympy.Rational, sympy.Float)
_RANDOM = "sympy.stats"


def assertions(formulas: Sequence[sympy.Basic]) -> Script:
    translator = _Translator()
    return translator.finish("assert", [run(translator.formula(it)) for it in formulas])


def objective(direction: str, term: sympy.Expr) -> Script:
    translator = _Translator()
    return translator.finish(direction, [run(translator.term(term)).term])


class _Translator:
    def __init__(self) -> None:
        self._script = Script()
        self._signature = Signature(self._script)
        self._matrices = matrices.Matrices(self._script, self._signature, self.term)
        self._definitions: list[Declaration] = []
        # By `id`. Each entry holds its expression, so that no other gets that `id`.
        self._formulas: dict[int, tuple[sympy.Basic, Term]] = {}
        self._terms: dict[int, tuple[sympy.Basic, Sorted]] = {}

    def finish(self, command: str, roots: list[Term]) -> Script:
        for name in self._script.constants(roots):
            if name.library == _RANDOM:
                raise UnsupportedError(f"the random variable {name.text} is outside an Expectation")
        self._script.declarations = self._signature.declarations(roots) + self._definitions
        self._script.commands = [(command, it) for it in roots]
        return self._script

    def formula(self, formula: sympy.Basic) -> Call[Term]:
        if id(formula) not in self._formulas:
            self._formulas[id(formula)] = formula, (yield self._new_formula(formula))
        return self._formulas[id(formula)][1]

    def term(self, term: sympy.Basic) -> Call[Sorted]:
        if id(term) not in self._terms:
            self._terms[id(term)] = term, (yield self._new_term(term))
        return self._terms[id(term)][1]

    def _new_formula(self, formula: sympy.Basic) -> Call[Term]:
        script, kind = self._script, type(formula)
        if isinstance(formula, boolalg.BooleanAtom):
            return script.term("true" if formula else "false")
        if isinstance(formula, sympy.Symbol):
            return self._signature.symbol(formula, is_formula=True).term
        if kind is Holds and isinstance(call := formula.args[0], AppliedUndef):
            arguments = yield gather(map(self.term, call.args))
            return self._signature.call(call.func, arguments, is_formula=True).term
        if kind in (ForAll, Exists):
            return (yield from self._quantifier(formula))
        if matrices.is_formula(formula):
            return (yield from self._matrices.formula(formula))
        if kind in _RELATIONS:
            left, right = yield gather(map(self.term, formula.args))
            return script.apply(_RELATIONS[kind], left.term, right.term)
        if kind in _CONNECTIVES and formula.args:
            parts: list[Term] = yield gather(map(self.formula, formula.args))
            if len(parts) == 1 and kind is not sympy.Not:
                return script.term("true") if kind is sympy.Equivalent else parts[0]
            return script.apply(_CONNECTIVES[kind], *parts)
        raise UnsupportedError(f"the formula {describe(formula)} is not supported")

    def _new_term(self, term: sympy.Basic) -> Call[Sorted]:
        script, kind = self._script, type(term)
        if isinstance(term, _NUMBERS):
            value = exact(term)
            # SymPy does not take the float 2.0 for an integer, so f(2.0) has a Real parameter.
            is_integer = isinstance(term, sympy.Integer)
            number = script.number(value, is_real=not is_integer)
            return Sorted(number, "Int" if is_integer else "Real", is_number=True)
        if isinstance(term, sympy.Symbol):
            return self._signature.symbol(term)
        if isinstance(term, matrices.TERMS):
            return (yield from self._matrices.term(term))
        if isinstance(term, AppliedUndef):
            return self._signature.call(term.func, (yield gather(map(self.term, term.args))))
        if kind in arithmetic.FUNCTIONS:
            return arithmetic.apply(script, term, (yield gather(map(self.term, term.args))))
        if kind is sympy.Pow and isinstance(term.exp, _NUMBERS):
            return arithmetic.power(script, (yield self.term(term.base)), exponent(term.exp))
        if kind is sympy.Pow:
            return arithmetic.real_power(script, *(yield gather(map(self.term, term.args))))
        if kind in arithmetic.ANALYTIC:
            operands = yield gather(map(self.term, term.args))
            return arithmetic.analytic(script, arithmetic.ANALYTIC[kind], operands)
        if term is sympy.E:
            return arithmetic.analytic(script, "exp", [(yield self.term(sympy.S.One))])
        if kind is sympy.Integral:
            return (yield from self._integral(term))
        if distributions.is_moment(term):
            return (yield from self._expectation(*distributions.mean_of(term)))
        if distributions.is_random(term):
            return Sorted(script.term(_random_name(term)), "Real")
        if kind is sympy.Piecewise and term.args[-1].cond is sympy.true:
            return (yield from self._piecewise(term))
        if kind is sympy.Derivative and all(it.is_Integer for _, it in term.variable_count):
            return (yield from self._derivative(term))
        if kind is sympy.Subs and all(it.is_Symbol for it in term.variables):
            return (yield from self._substitution(term.expr, term.variables, term.point))
        raise UnsupportedError(
            f"the term {describe(term)} is not supported: it is a {kind.__name__}"
        )

    def _quantifier(self, quantifier: Quantifier) -> Call[Term]:
        script, is_universal = self._script, isinstance(quantifier, ForAll)
        symbols = quantifier.bound_symbols
        if not symbols or not all(isinstance(it, sympy.Symbol) for it in symbols):
            raise UnsupportedError(f"a quantifier binds one or more symbols, not {symbols}")
        with self._signature.binding(symbols) as variables:
            body = yield self.formula(quantifier.args[1])
        if guards := [guard for it in variables for guard in self._signature.assumed(it)]:
            body = script.apply("=>" if is_universal else "and", *guards, body)
        keyword = "forall" if is_universal else "exists"
        return script.term(Binder(keyword, tuple(variables.items()), body))

    def _piecewise(self, term: sympy.Piecewise) -> Call[Sorted]:
        conditions = yield gather(self.formula(it.cond) for it in term.args[:-1])
        values = yield gather(self.term(it.expr) for it in term.args)
        rest = values[-1].term
        for condition, value in reversed(list(zip(conditions, values))):
            rest = self._script.apply("ite", condition, value.term, rest)
        return Sorted(rest, "Int" if all(it.sort == "Int" for it in values) else "Real")

    def _derivative(self, term: sympy.Derivative) -> Call[Sorted]:
        if not all(it.is_Symbol for it, _ in term.variable_count):
            return (yield from self._substitution(*by_symbols(term)))
        derivative = (yield self.term(term.expr)).term
        for symbol in term.variables:
            variable = self._signature.symbol(symbol).term
            derivative = self._script.apply("derivative", derivative, variable)
        return Sorted(derivative, "Real")

    def _integral(self, integral: sympy.Integral) -> Call[Sorted]:
        value = (yield self.term(integral.function)).term
        for symbol, *limits in integral.limits:
            if len(limits) != 2 or any(it.is_infinite for it in limits):
                raise UnsupportedError(
                    f"{describe(integral)} is not supported: it needs two finite limits"
                    " (for a random variable, write Expectation and not E)"
                )
            if not isinstance(symbol, sympy.Symbol) or symbol.is_integer:
                raise UnsupportedError(f"an integral is over a real symbol, not over {symbol}")
            ends = yield gather(map(self.term, limits))
            value = self._bind("integral", name_of(symbol), value, tuple(it.term for it in ends))
        return Sorted(value, "Real")

    def _expectation(self, body: sympy.Expr, variables: list[sympy.Expr]) -> Call[Sorted]:
        value = (yield self.term(body)).term
        for variable in variables:
            law = distributions.of(variable)
            terms = [it.term for it in (yield gather(map(self.term, law.parameters)))]
            parameters = zip(terms[::2], terms[1::2]) if law.name == "discrete" else terms
            distribution = (law.name, *parameters)
            value = self._bind("expectation", _random_name(variable), value, (distribution,))
        return Sorted(value, "Real")

    def _bind(self, keyword: str, name: Name, body: Term, parameters: tuple[Form, ...]) -> Term:
        self._script.operators.add(keyword)
        return self._script.term(Binder(keyword, ((name, "Real"),), body, parameters=parameters))

    def _substitution(
        self, body: sympy.Expr, symbols: Sequence[sympy.Symbol], point: Sequence[sympy.Expr]
    ) -> Call[Sorted]:
        """A `define-fun`, since there a derivative is taken before the arguments are put in."""
        script, signature = self._script, self._signature
        value = yield self.term(body)
        values = dict(zip(map(name_of, symbols), (yield gather(map(self.term, point)))))
        nodes = [script.terms[it] for it in script.subterms([value.term])]
        if any(isinstance(it, Binder) for it in nodes):
            raise UnsupportedError("a quantifier or an integral in a Subs is not supported")
        names = [it for it in nodes if isinstance(it, Name) and signature.is_symbol(it)]
        for name, argument in values.items():
            if name in names and (signature.sort(name), argument.sort) == ("Int", "Real"):
                raise UnsupportedError(f"the integer {name.text} is replaced by a real")
        function = Name("subs!", object())
        parameters = tuple((it, signature.sort(it)) for it in names)
        definition = ("define-fun", function, parameters, value.sort, value.term)
        self._definitions.append(Declaration((function,), definition))
        arguments = [values[it].term if it in values else script.term(it) for it in names]
        return Sorted(script.apply(function, *arguments), value.sort)


def _random_name(variable: sympy.Expr) -> Name:
    return Name(str(variable.symbol), variable, _RANDOM)


def by_symbols(term: sympy.Derivative) -> tuple[sympy.Expr, list[sympy.Dummy], list[sympy.Expr]]:
    """The chain rule gives `Derivative(f(g(x)), g(x))`. These are the parts of its `Subs`."""
    call = term.expr
    dummies = {it: sympy.Dummy("xi") for it, _ in term.variable_count if not it.is_Symbol}
    others = [it for it in call.args if it not in dummies]
    symbols = [it for it, _ in term.variable_count if it.is_Symbol]
    is_plain = isinstance(call, AppliedUndef) and not any(it.has(*dummies) for it in others)
    if not is_plain or any(a.has(b) for a, b in itertools.permutations([*dummies, *symbols], 2)):
        raise UnsupportedError(f"{describe(term)} is not supported: it is not by a variable")
    general = call.func(*(dummies.get(it, it) for it in call.args))
    counts = [(dummies.get(it, it), count) for it, count in term.variable_count]
    return sympy.Derivative(general, *counts), list(dummies.values()), list(dummies)
