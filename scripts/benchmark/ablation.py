"""What each strategy is worth: the files that it wins are run again without it."""

from __future__ import annotations

import re
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import report
from .problems import Problem

# To name the second is to name the first as well.
_IMPLIED_BY = {"inequalities": "counterexamples"}


@dataclass(frozen=True)
class _Win:
    strategy: str
    seconds: float


def measure(command: Sequence[str | Path], problems: Sequence[Problem], limit: float) -> str:
    names = _strategies(command)
    slowdowns: dict[str, list[float | None]] = defaultdict(list)
    for problem in problems:
        win = _solve(command, problem, limit)
        if win is None or win.strategy not in names:
            continue
        left_out = {win.strategy, _IMPLIED_BY.get(win.strategy)}
        others = [f"--strategy={name}" for name in names if name not in left_out]
        second = _solve([*command, *others], problem, limit)
        slowdowns[win.strategy].append(second.seconds / win.seconds if second else None)
        print(f"{problem.name}: {win}, and without it {second}", file=sys.stderr)

    def row(name: str) -> list[object]:
        ratios = [ratio for ratio in slowdowns[name] if ratio is not None]
        mean = f"{statistics.geometric_mean(ratios):.1f}" if ratios else "-"
        return [f"`{name}`", len(slowdowns[name]), len(slowdowns[name]) - len(ratios), mean]

    header = ["Strategy", "Wins", "Lost without it", "Slowdown on the rest"]
    return report.table(header, [row(name) for name in names]) + "\n"


def _strategies(command: Sequence[str | Path]) -> list[str]:
    """The solver lists them when it refuses a name."""
    refusal = subprocess.run([*command, "--strategy=?"], capture_output=True, text=True).stderr
    listed = re.search(r"takes (?:one of )?(.*), not", refusal)
    if listed is None:
        raise SystemExit(f"bench: no list of strategies in {refusal!r}")
    return [name for name in re.split(r",? or |, ", listed[1]) if name != "auto"]


def _solve(command: Sequence[str | Path], problem: Problem, limit: float) -> _Win | None:
    start = time.perf_counter()
    run = subprocess.run(
        [*command, f"--total-timeout={limit}", "--stats", problem.path],
        capture_output=True,
        text=True,
    )
    winner = re.search(r":strategy ([a-z-]+)", run.stderr)
    return _Win(winner[1], time.perf_counter() - start) if winner else None
