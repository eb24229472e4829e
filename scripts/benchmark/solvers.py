"""How each solver is run on a file, and how its answer is read."""

from __future__ import annotations

import json
import os
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from . import process, smtlib, sygus
from .problems import Problem

OURS = "polyqent-smt"

_DEGREE_TWO = dict.fromkeys(
    ["degree_of_sat", "degree_of_nonstrict_unsat", "degree_of_strict_unsat", "max_d_of_strict"], 2
)
# The paper's settings, by the start of a family's name. Other families get PolyQEnt's defaults.
_PAPER_SETTINGS: dict[str, dict[str, object]] = {
    "term-linear": {"theorem_name": "farkas"},
    "term-poly": {"theorem_name": "putinar", **_DEGREE_TWO},
    "nonterm": {"theorem_name": "farkas", "integer_arithmetic": True},
    "ast": {"theorem_name": "handelman", **_DEGREE_TWO},
    "synth": {"theorem_name": "handelman", **_DEGREE_TWO},
}


@dataclass(frozen=True)
class Answer:
    verdict: str
    """`sat`, `unsat`, `unknown`, `timeout` or `error`."""
    seconds: float
    output: str

    @property
    def decided(self) -> bool:
        return self.verdict in ("sat", "unsat")


class Solver(Protocol):
    def solve(self, problem: Problem, limit: float, repeat: int) -> Answer: ...


@dataclass(frozen=True)
class SmtSolver:
    """A solver that takes an SMT-LIB or SyGuS file as its last argument."""

    command: Sequence[str | Path]

    def solve(self, problem: Problem, limit: float, repeat: int) -> Answer:
        run = process.median_run([*self.command, problem.path], limit, repeat)
        read = sygus.verdict if problem.is_sygus else smtlib.verdict
        verdict = "timeout" if run.timed_out else read(run.output)
        return Answer(verdict, run.seconds, run.output)

    def run_script(self, script: str, limit: float, repeat: int = 1) -> process.Run:
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(script)
            file.flush()
            return process.median_run([*self.command, file.name], limit, repeat)


@dataclass(frozen=True)
class PolyQEnt:
    python: Path
    backends: Path

    def solve(self, problem: Problem, limit: float, repeat: int) -> Answer:
        environment = {**os.environ, "PATH": f"{self.backends}{os.pathsep}{os.environ['PATH']}"}
        with tempfile.NamedTemporaryFile("w", suffix=".json") as config:
            json.dump(_config(problem), config)
            config.flush()
            arguments = [
                "-m",
                "polyqent.main",
                "--smt2",
                str(problem.path),
                "--config",
                config.name,
            ]
            run = process.median_run([self.python, *arguments], limit, repeat, environment)

        if run.timed_out:
            verdict = "timeout"
        elif said := re.search(r"^The system is (\w+)$", run.output, re.MULTILINE):
            # Its `unsat` says only that it found no certificate.
            verdict = "sat" if said[1] == "sat" else "unknown"
        else:
            verdict = "error"
        return Answer(verdict, run.seconds, run.output)


def _config(problem: Problem) -> dict[str, object]:
    """The file's own config, made to write in the scratch folder, else the paper's."""
    own = problem.path.with_suffix(".json")
    if own.is_file():
        return {**json.loads(own.read_text()), "output_path": "encoding.smt2"}
    return next((s for start, s in _PAPER_SETTINGS.items() if problem.family.startswith(start)), {})
