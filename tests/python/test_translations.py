"""A seeded campaign: what SymPy and z3py make of an expression, the solver must make of ours."""

import os
from collections import Counter
from random import Random

import pytest
from translations import of_sympy, of_z3

from polyqent_smt import Problem, UnsupportedError

DRAWS = int(os.environ.get("POLYQENT_SMT_TRANSLATIONS", "60"))
FIRST_SEED = int(os.environ.get("POLYQENT_SMT_SEED", "0"))


def outcome(draw):
    """The answer or `refused` if that is right, and else the kind of fault and its details."""
    try:
        result = Problem(*draw.constraints, timeout=120).solve(evidence=False)
        if result.answer != draw.answer or result.answer == "unknown":
            return "wrong answer", f"{result.answer} for {draw.answer}"
        for key, value in draw.values if result.answer == "sat" else []:
            if result[key] != value:
                return "wrong value", f"{key} is {result[key]} for {value}"
    except UnsupportedError as error:
        return ("refused", None) if draw.may_be_refused else ("needless refusal", str(error))
    except Exception as error:
        return "error", repr(error)
    return result.answer, None


@pytest.mark.usefixtures("binary")
@pytest.mark.parametrize("library", [of_sympy, of_z3], ids=["sympy", "z3py"])
def test_a_translation_means_what_its_library_means(library):
    counts, faults = Counter(), []
    for seed in range(FIRST_SEED, FIRST_SEED + DRAWS):
        draw = library.draw(Random(seed))
        kind, fault = outcome(draw)
        counts[kind] += 1
        if fault is not None:
            faults.append(f"seed {seed}: {kind}: {fault:.300}\n  {draw.constraints!s:.1000}")
    print(dict(counts))
    assert not faults, "\n".join([str(dict(counts)), *faults[:10]])
    assert counts["refused"] <= DRAWS // 2 + 3
