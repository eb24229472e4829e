"""Reads the values of a model as exact numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction

_NUMERAL = re.compile(r"-?\d+(\.\d*)?")
_NEGATION = re.compile(r"\(\s*-\s+(.+)\)", re.DOTALL)
_QUOTIENT = re.compile(r"\(\s*/\s+(\([^()]*\)|[^\s()]+)\s+(.+)\)", re.DOTALL)


def to_fraction(value: str) -> Fraction:
    """The number that SMT-LIB text such as `(- (/ 1.0 3.0))` stands for.

    Raises `ValueError` for a Boolean or an irrational value.
    """
    value = value.strip()
    if _NUMERAL.fullmatch(value):
        return Fraction(value)
    if negation := _NEGATION.fullmatch(value):
        return -to_fraction(negation[1])
    if quotient := _QUOTIENT.fullmatch(value):
        return to_fraction(quotient[1]) / to_fraction(quotient[2])
    raise ValueError(f"not a rational number: {value}")


def to_fractions(model: Mapping[str, str]) -> dict[str, Fraction]:
    """The numeric constants of a model, each read by `to_fraction`. The others are left out."""
    return {
        name: to_fraction(text)
        for name, text in model.items()
        if text not in ("true", "false") and not text.startswith("(lambda")
    }
