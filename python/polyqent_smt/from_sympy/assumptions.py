"""What is assumed of a symbol. SymPy simplifies by it, so the solver must be told the same.

We keep a symbol's signs and whether it is whole. Every other fact about it must follow from those
and from its being real, by SymPy's own rules, or the symbol is refused.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import sympy
from sympy.core.function import UndefinedFunction

from ..errors import UnsupportedError

# For each fact, the comparison with zero that it states, and the signs that it allows.
_SIGNS = {
    "positive": (">", {1}),
    "negative": ("<", {-1}),
    "zero": ("=", {0}),
    "nonnegative": (">=", {0, 1}),
    "nonpositive": ("<=", {-1, 0}),
    "nonzero": ("distinct", {-1, 1}),
}
# A refusal names the first of these that was lost, since the others follow from it.
_TELLING = ("prime", "composite", "even", "odd", "irrational", "imaginary", "infinite", "rational")


@dataclass(frozen=True)
class Domain:
    is_integer: bool | None
    """It is False for the reals that are not whole, and None for all of them."""
    comparison: str | None
    """How the values compare with zero."""


def of_symbol(symbol: sympy.Symbol) -> Domain:
    domain = _domain(frozenset(symbol.assumptions0.items()))
    if isinstance(domain, str):
        raise UnsupportedError(f"the assumption that {symbol.name} is {domain} is not supported")
    return domain


def is_integer_function(function: UndefinedFunction) -> bool:
    facts = {fact: it for fact, it in function.default_assumptions.items() if it is not None}
    domain = _domain(frozenset(facts.items()))
    if isinstance(domain, str) or domain.comparison or domain.is_integer is False:
        raise UnsupportedError(f"{function} may be assumed real or integer, and no more")
    return bool(domain.is_integer)


@cache
def _domain(assumed: frozenset[tuple[str, bool]]) -> Domain | str:
    """The values that have these facts, or a fact that cannot be told."""
    facts = dict(assumed)
    signs = _signs(facts)
    sign = next((fact for fact, (_, allowed) in _SIGNS.items() if allowed == signs), None)
    if not signs:
        return "not real"
    is_integer = facts.get("integer")
    if is_integer is None and "noninteger" in facts:
        is_integer = not facts["noninteger"]
    if sign == "zero" and is_integer is False:
        return "not real"
    kept = {"real": True, "integer": is_integer, sign or "real": True}
    told = sympy.Dummy(**kept).assumptions0
    lost = sorted(fact for fact, holds in facts.items() if told.get(fact) != holds)
    if lost:
        fact = next((it for it in _TELLING if it in lost and facts[it]), lost[0])
        fact = "real" if "real" in lost else fact
        return fact if facts[fact] else f"not {fact}"
    return Domain(is_integer, _SIGNS[sign][0] if sign else None)


def _signs(facts: Mapping[str, bool]) -> set[int]:
    signs = {-1, 0, 1}
    for fact, holds in facts.items():
        if known := _SIGNS.get(fact.removeprefix("extended_")):
            signs = signs & known[1] if holds else signs - known[1]
    return signs
