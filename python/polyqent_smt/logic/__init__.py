"""What SymPy's logic lacks: quantifiers and unknown predicates."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy
from sympy.logic.boolalg import Boolean

from ..errors import UnsupportedError as UnsupportedError
from .matrices import entries, shape

_MAX_SHOWN = 100


class Quantifier(Boolean):
    """Its arguments are a tuple of variables and a formula."""

    @property
    def bound_symbols(self) -> list[sympy.Symbol]:
        return list(self.args[0])

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        return set(self.args[1].free_symbols) - set(self.args[0])

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> Quantifier:
        """Leaves the bound variables alone, and renames those that would capture a new symbol."""
        if old.free_symbols & set(self.args[0]):
            return self
        clashes = new.free_symbols & set(self.args[0])
        renamed = self.xreplace({it: sympy.Dummy(it.name, **it.assumptions0) for it in clashes})
        return type(self)(renamed.args[0], renamed.args[1].subs(old, new))


class ForAll(Quantifier):
    pass


class Exists(Quantifier):
    pass


class Holds(Boolean):
    """Its argument is the application of a function, which is read as a predicate."""


@dataclass(frozen=True)
class Predicate:
    """An unknown relation, such as an invariant. Calling it gives a formula."""

    name: str

    def __call__(self, *arguments: object) -> Holds:
        return Holds(sympy.Function(self.name)(*arguments))


def forall(variables: sympy.Symbol | Iterable[sympy.Symbol], body: Boolean) -> ForAll:
    """`body` holds for all values of the variables: whole ones if a symbol is `integer`.

    A vector or a matrix of symbols, or a `MatrixSymbol`, stands for all its entries.
    """
    return ForAll(*_binding(variables, body))


def exists(variables: sympy.Symbol | Iterable[sympy.Symbol], body: Boolean) -> Exists:
    """`body` holds for some values of the variables."""
    return Exists(*_binding(variables, body))


def implies(premises: Boolean | Sequence[Boolean], goal: Boolean | Sequence[Boolean]) -> Boolean:
    """All the premises together imply the goal, or each of several."""
    return sympy.Implies(formula(premises), formula(goal))


def lie_derivative(function: sympy.Expr, field: dict[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """The rate at which `function` changes along a flow, given as the rate of each variable."""
    rates = scalar_field(field).items()
    return sympy.Add(*(sympy.diff(function, variable) * rate for variable, rate in rates))


def scalar_field(field: dict[sympy.Symbol, sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr]:
    """A vector with its rate stands for each entry with its own."""
    rates: dict[sympy.Symbol, sympy.Expr] = {}
    for variable, rate in field.items():
        if isinstance(variable, sympy.MatrixExpr):
            vector = rate if isinstance(rate, sympy.MatrixExpr) else sympy.ImmutableMatrix(rate)
            if shape(vector) != shape(variable):
                raise UnsupportedError(f"{describe(variable)} and its rate differ in shape")
            rates.update(zip(variable.as_explicit(), vector.as_explicit()))
        else:
            rates[variable] = rate
    return rates


def formula(value: object) -> Boolean:
    """A formula as it is, or the conjunction of a list."""
    if isinstance(value, (list, tuple)):
        return sympy.And(*map(formula, value))
    if isinstance(value, bool):
        hint = "write Eq(a, b) for a == b, Ne(a, b) for a != b, and sympy.true or sympy.false"
        raise UnsupportedError(f"Python's {value} is no formula: {hint}")
    if not isinstance(value, Boolean):
        raise UnsupportedError(f"{describe(value)} is no formula")
    return value


def describe(value: object) -> str:
    """For a message. A large expression is cut short, since printing it may take any time."""
    if not isinstance(value, sympy.Basic):
        return repr(value)
    parts = itertools.islice(sympy.preorder_traversal(value), _MAX_SHOWN, None)
    return str(value) if next(parts, None) is None else f"{type(value).__name__}(...)"


def _binding(variables: object, body: Boolean) -> tuple[sympy.Tuple, Boolean]:
    """The symbols that a quantifier binds, and its body in terms of them."""
    given = list(variables) if isinstance(variables, Iterable) else [variables]
    matrices = {it: entries(it) for it in given if isinstance(it, sympy.MatrixSymbol)}
    listed: list[object] = []
    for item in given:
        explicit = matrices[item] if isinstance(item, sympy.MatrixSymbol) else item
        listed += explicit.flat() if isinstance(explicit, sympy.MatrixBase) else [explicit]
    if not listed or not all(isinstance(it, sympy.Symbol) for it in listed):
        raise UnsupportedError(f"a quantifier binds one or more symbols, not {variables!r}")
    body = formula(body)
    return sympy.Tuple(*dict.fromkeys(listed)), body.xreplace(matrices) if matrices else body
