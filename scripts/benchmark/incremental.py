"""Measures push/assert/check/pop rounds in one process against a fresh process for each."""

from __future__ import annotations

import random

from . import family, report, smtlib
from .process import Run
from .solvers import SmtSolver

BASE_ENTAILMENTS = 150
ROUNDS = 60

Demand = tuple[int, int, int]
"""A loop, and the least and most by which an iteration is to lower its rank."""


def measure(solver: SmtSolver, limit: float, repeat: int, seed: int) -> str:
    base = family.chain(BASE_ENTAILMENTS)
    demands = _demands(random.Random(seed))
    checks = [family.drop_between(*demand) + "(check-sat)\n" for demand in demands]

    conversation = base + "".join(f"(push 1)\n{check}(pop 1)\n" for check in checks)
    together = _seconds(solver.run_script(conversation, ROUNDS * limit, repeat), ROUNDS)
    apart = sum(_seconds(solver.run_script(base + check, limit, repeat), 1) for check in checks)

    rows = [
        ["One process", report.milliseconds(together)],
        ["A fresh process each", report.milliseconds(apart)],
        ["Ratio", f"{together / apart:.3f}"],
        ["Rounds that the last model fails", _invalidated(solver, base, demands, limit)],
    ]
    return report.table([f"{ROUNDS} rounds over {BASE_ENTAILMENTS} entailments", ""], rows) + "\n"


def _demands(chance: random.Random) -> list[Demand]:
    """Every other round asks a random loop for a narrow range that no earlier round allowed."""
    loops = BASE_ENTAILMENTS // family.ENTAILMENTS_PER_LOOP
    ranges = [(1, 1000) if i % 2 else (5 + i, 6 + i) for i in range(ROUNDS)]
    return [(chance.randrange(loops), least, most) for least, most in ranges]


def _invalidated(solver: SmtSolver, base: str, demands: list[Demand], limit: float) -> str:
    """Replays the rounds, untimed, and evaluates each demand in the model that precedes it."""
    script = base + "".join(
        f"(push 1){family.drop_between(*demand)}(check-sat)"
        f"(get-value ({family.drop_is_between(*following)}))(pop 1)\n"
        for demand, following in zip(demands, demands[1:])
    )
    replies = smtlib.expressions(solver.run_script(script, ROUNDS * limit).output)
    values = [smtlib.parts(pair)[-1:] for reply in replies for pair in smtlib.parts(reply)]
    return f"{values.count(['false'])} of {len(values)}"


def _seconds(run: Run, checks: int) -> float:
    if run.timed_out or run.output.split() != ["sat"] * checks:
        raise SystemExit(f"bench: every round is sat, but the solver said {run.output.split()}")
    return run.seconds
