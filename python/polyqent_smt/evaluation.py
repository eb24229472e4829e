"""A SymPy expression with the values of a model put in, read as the translation reads it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction

from .from_sympy import by_symbols, distributions, exact, exponent
from .logic import Holds
from .logic.matrices import entries
from .trampoline import Call, gather, run

Bound = frozenset[sympy.Basic]


def evaluate(
    term: sympy.Basic,
    symbol: Callable[[sympy.Symbol], sympy.Basic],
    function: Callable[[UndefinedFunction], Any],
) -> sympy.Basic:
    """`symbol` and `function` give the values."""
    return run(_Evaluator(symbol, function).value(term, frozenset())).doit()


class _Evaluator:
    def __init__(
        self,
        symbol: Callable[[sympy.Symbol], sympy.Basic],
        function: Callable[[UndefinedFunction], Any],
    ) -> None:
        self._symbol, self._function = symbol, function
        # By `id`. Each entry holds its expression, so that no other gets that `id`.
        self._values: dict[tuple[int, Bound], tuple[sympy.Basic, sympy.Basic]] = {}

    def value(self, term: sympy.Basic, bound: Bound) -> Call[sympy.Basic]:
        if (id(term), bound) not in self._values:
            self._values[id(term), bound] = term, (yield self._new_value(term, bound))
        return self._values[id(term), bound][1]

    def _new_value(self, term: sympy.Basic, bound: Bound) -> Call[sympy.Basic]:
        if isinstance(term, sympy.Float):
            return sympy.Rational(exact(term))
        if isinstance(term, sympy.Symbol):
            return term if term in bound else self._symbol(term)
        if isinstance(term, sympy.MatrixSymbol):
            return self._matrix(term)
        if isinstance(term, sympy.Derivative):
            if not all(it.is_Symbol for it in term.variables):
                return (yield self.value(sympy.Subs(*by_symbols(term)), bound))
            function = yield self.value(term.expr, bound | set(term.variables))
            return (yield self.value(function.diff(*term.variables), bound))
        if isinstance(term, sympy.Integral):
            return (yield from self._integral(term, bound))
        if distributions.is_moment(term):
            return (yield from self._expectation(*distributions.mean_of(term), bound))
        if distributions.is_random(term):
            return term
        inner = bound | set(getattr(term, "bound_symbols", ()))
        if isinstance(term, sympy.Subs):
            point = yield gather(self.value(it, bound) for it in term.point)
            body = yield self.value(term.expr, inner)
            return body.subs(dict(zip(term.variables, point)), simultaneous=True)
        if isinstance(term, sympy.Piecewise):
            return (yield from self._piecewise(term, bound))
        arguments = yield gather(self.value(it, inner) for it in term.args)
        if isinstance(term, AppliedUndef):
            definition = self._function(term.func)
            return definition(*arguments) if arguments else definition
        if isinstance(term, sympy.Pow):
            is_float = isinstance(term.exp, sympy.Float)
            power = sympy.Rational(exponent(term.exp)) if is_float else arguments[1]
            if power.is_Rational and arguments[0].is_negative:
                return sympy.real_root(arguments[0], power.q) ** power.p
            return arguments[0] ** power
        if isinstance(term, Holds):
            return arguments[0]
        return term.func(*arguments) if arguments else term

    def _integral(self, term: sympy.Integral, bound: Bound) -> Call[sympy.Basic]:
        *inner, (symbol, *limits) = term.limits
        body = sympy.Integral(term.function, *inner) if inner else term.function
        ends = yield gather(self.value(it, bound) for it in limits)
        return sympy.integrate((yield self.value(body, bound | {symbol})), (symbol, *ends))

    def _expectation(
        self, body: sympy.Expr, variables: list[sympy.Expr], bound: Bound
    ) -> Call[sympy.Basic]:
        value = yield self.value(body, bound)
        for variable in variables:
            law, dummy = distributions.of(variable), sympy.Dummy()
            parameters = yield gather(self.value(it, bound) for it in law.parameters)
            law = distributions.Distribution(law.name, tuple(parameters))
            value = distributions.mean(value.xreplace({variable: dummy}), dummy, law)
        return value

    def _matrix(self, matrix: sympy.MatrixSymbol) -> sympy.Basic:
        """An entry that the problem does not mention may have any value, and gets zero."""
        symbols = entries(matrix)
        values = {it: value for it in symbols if (value := self._symbol(it)) is not it}
        return symbols.applyfunc(lambda it: values.get(it, 0)) if values else matrix

    def _piecewise(self, term: sympy.Piecewise, bound: Bound) -> Call[sympy.Basic]:
        """A case that does not apply may have no value, so it is left out."""
        cases = []
        for case in term.args:
            condition = yield self.value(case.cond, bound)
            if condition is not sympy.false:
                cases.append(((yield self.value(case.expr, bound)), condition))
            if condition is sympy.true:
                break
        return sympy.Piecewise(*cases) if cases else sympy.nan
