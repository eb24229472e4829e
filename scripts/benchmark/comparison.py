"""Runs the solvers side by side, file by file, so that a noisy machine slows them alike."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from . import smtlib, sygus
from .confirmation import Confirmation, confirm
from .problems import Problem
from .solvers import OURS, Answer, SmtSolver, Solver


@dataclass(frozen=True)
class Result:
    problem: Problem
    answers: Mapping[str, Answer]
    confirmation: Confirmation | None
    """What z3 made of our model, if we gave one."""

    def faults(self) -> list[str]:
        """Everything that speaks against our answer."""
        ours = self.answers[OURS]
        if not ours.decided:
            return []
        opposite = "unsat" if ours.verdict == "sat" else "sat"
        witnesses = {name: answer.verdict for name, answer in self.answers.items()}
        witnesses["the known status"] = self.problem.status or "open"
        faults = [f"{name} says {opposite}" for name, said in witnesses.items() if said == opposite]
        if self.confirmation is Confirmation.REFUTED:
            faults.append("z3 refutes the model")
        return faults


@dataclass(frozen=True)
class Comparison:
    ours: SmtSolver
    peers: Mapping[str, Solver]
    limit: float
    repeat: int
    z3: Path
    confirm_limit: float

    def run(self, problem: Problem) -> Result:
        solvers = {OURS: self.ours, **self.peers}
        answers = {name: s.solve(problem, self.limit, self.repeat) for name, s in solvers.items()}
        wanted = answers[OURS].verdict == "sat" and self.confirm_limit > 0
        return Result(problem, answers, self._confirm(problem, answers[OURS]) if wanted else None)

    def _confirm(self, problem: Problem, answer: Answer) -> Confirmation:
        script = problem.path.read_text()
        # The `sat` of a query in z3's rules has no model.
        if any(smtlib.parts(it)[:1] == ["query"] for it in smtlib.expressions(script)):
            return Confirmation.UNCHECKED
        if problem.is_sygus:
            script = sygus.as_smtlib(script)
        model = smtlib.model(answer.output)
        if model is None:
            asking = smtlib.render([*smtlib.first_query(script), ["check-sat"], ["get-model"]])
            model = smtlib.model(self.ours.run_script(asking, 2 * self.limit).output)
        if model is None:
            return Confirmation.UNCHECKED
        return confirm(script, model, self.z3, self.confirm_limit)
