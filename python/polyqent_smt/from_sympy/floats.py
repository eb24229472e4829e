"""The rational number that a float stands for."""

from __future__ import annotations

import itertools
import math
import sys
from decimal import Context, Decimal
from fractions import Fraction

import sympy

from ..errors import UnsupportedError
from ..smtlib.script import MAX_DIGITS

_SINGLE, _DOUBLE = 24, 53
_TYPED_DIGITS = 12
_DRIFT = Fraction(9, 2)
"""In units in the last place: four from arithmetic, and a half from reading the decimal."""
_MAX_ROOT = 12


def exact(number: sympy.Number) -> Fraction:
    """A float is the decimal that was typed, even after a little arithmetic in floating point."""
    if isinstance(number, sympy.Rational):
        return Fraction(number.p, number.q)
    value, unit = _binary(number)
    if number._prec > _DOUBLE:
        return Fraction(Decimal(str(number)))
    if number._prec == _DOUBLE:
        # A subnormal float of Python's has fewer bits than SymPy takes it to have.
        if abs(value) < sys.float_info.min and float(value) == value:
            return Fraction(repr(float(value)))
        if abs((short := _rounded(value, _TYPED_DIGITS)) - value) <= _DRIFT * unit:
            return short
    decimals = (_rounded(value, digits) for digits in itertools.count(1))
    return next(it for it in decimals if _reads_as(it, number))


def exponent(number: sympy.Number) -> Fraction:
    """As `exact`, but the float `1 / 3` is a third, since the power is meant as a root."""
    typed = exact(number)
    if isinstance(number, sympy.Rational):
        return typed
    value, unit = _binary(number)
    root = value.limit_denominator(_MAX_ROOT)
    if number._prec == _DOUBLE:
        return root if abs(root - value) <= _DRIFT * unit else typed
    # With few bits, a typed decimal may be as near to a fraction as that fraction's own float.
    return root if number._prec >= _SINGLE and _reads_as(root, number) else typed


def _binary(number: sympy.Float) -> tuple[Fraction, Fraction]:
    """The value of the bits, and that of a unit in the last place."""
    sign, mantissa, power, length = map(int, number._mpf_)
    if abs(power + length) > MAX_DIGITS * math.log2(10):
        raise UnsupportedError(f"{number} has more than {MAX_DIGITS} digits as a fraction")
    two = Fraction(2)
    return (-mantissa if sign else mantissa) * two**power, two ** (power + length - number._prec)


def _rounded(value: Fraction, digits: int) -> Fraction:
    return Fraction(Context(prec=digits).divide(value.numerator, value.denominator))


def _reads_as(value: Fraction, number: sympy.Float) -> bool:
    rational = sympy.Rational(value.numerator, value.denominator)
    return bool(rational._as_mpf_val(number._prec) == number._mpf_)
