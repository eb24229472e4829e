"""Has z3 judge a model against the original file, with none of our solver's code involved."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Mapping
from enum import Enum
from fractions import Fraction
from pathlib import Path

from . import process, smtlib

# Skolemising first lets z3 pick its complete procedure, which it would not do after a `push`.
_CHECK = "(check-sat-using (then simplify snf default))"
# z3's `sat` means nothing where it approximates a function.
_APPROXIMATED = re.compile(r"\((exp|log|a?(sin|cos|tan)h?)\s|[\s(]pi[\s)]")
_EXPONENT_NUMERAL = re.compile(r"(?<=[\s()])(-?)(\d+\.?\d*[eE][-+]?\d+)(?=[\s()])")


class Confirmation(Enum):
    CONFIRMED = "confirmed"
    TIMED_OUT = "z3 timed out"
    REFUTED = "refuted"
    UNCHECKED = "z3 could not tell"


def confirm(script: str, model: Mapping[str, str], z3: Path, limit: float) -> Confirmation:
    """Defines each symbol as its value, then asks z3 to refute each assertion's negation."""
    commands = [_with_value(command, model) for command in smtlib.first_query(script)]
    context = smtlib.render([command for command in commands if command[0] != "assert"])
    assertions = [command[1] for command in commands if command[0] == "assert"]

    negations = "".join(f"(push)(assert (not {each})){_CHECK}(pop)\n" for each in assertions)
    run = _ask(z3, context + negations, limit)
    answers = run.output.splitlines()
    if answers == ["unsat"] * len(assertions):
        return Confirmation.CONFIRMED
    if any(answer.startswith("(error") for answer in answers):
        return Confirmation.UNCHECKED
    if "sat" not in answers or _APPROXIMATED.search(script):
        return Confirmation.TIMED_OUT if run.timed_out else Confirmation.UNCHECKED

    # Division by zero and functions without a value are z3's to interpret, so an assertion that
    # can be false may still be true: a model with all constants stands if some reading fits.
    if any(map(_declares_constant, commands)):
        return Confirmation.REFUTED
    run = _ask(z3, smtlib.render(commands) + "(check-sat)", limit)
    verdicts = {"sat\n": Confirmation.CONFIRMED, "unsat\n": Confirmation.REFUTED}
    undecided = Confirmation.TIMED_OUT if run.timed_out else Confirmation.UNCHECKED
    return verdicts.get(run.output, undecided)


def _declares_constant(command: list[str]) -> bool:
    kind = command[0]
    return kind == "declare-const" or (kind == "declare-fun" and not smtlib.parts(command[2]))


def _with_value(command: list[str], model: Mapping[str, str]) -> list[str]:
    value = model.get(command[1].strip("|"))
    if value and _declares_constant(command):
        return ["define-fun", command[1], "()", command[-1], value]
    if value and command[0] == "declare-fun":
        _, parameters, body = smtlib.parts(value)
        return ["define-fun", command[1], parameters, command[-1], body]
    return command


def _as_quotient(numeral: re.Match[str]) -> str:
    """Spells `-1.5e-3`, which z3 does not read, as a quotient."""
    value = Fraction(numeral[2])
    quotient = f"(/ {value.numerator}.0 {value.denominator}.0)"
    return f"(- {quotient})" if numeral[1] else quotient


def _ask(z3: Path, script: str, limit: float) -> process.Run:
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write(_EXPONENT_NUMERAL.sub(_as_quotient, script))
        file.flush()
        return process.run([z3, file.name], limit)
