"""Times each problem, and sets the times side by side."""

from __future__ import annotations

import json
import os
import statistics
import sys
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from .. import installation, process, report, smtlib
from .families import FAMILIES

# A run of CVXPY that is cut off counts as if it had ended then, which is in its favour.
_LIMIT = 15
_BASELINE_LIMIT = 30
# What is allowed of that for importing CVXPY and making the data.
_START = 3
# A run that takes longer is not repeated.
_LONG = 2


def measure(ours: Sequence[str | Path], baseline: Path | None, repeat: int, folder: Path) -> str:
    """The scripts are left in `folder`. `baseline` is run on the largest of each family."""
    python = installation.clarabel_python()
    folder.mkdir(exist_ok=True)
    rows = []
    ratios: dict[str, list[float]] = {family.name: [] for family in FAMILIES}
    for family in FAMILIES:
        for size in family.sizes:
            path = folder.resolve() / f"{family.name.lower().replace(' ', '-')}-{size:02}.smt2"
            path.write_text(f"{family.script(size)}(check-sat)\n(get-objectives)\n")
            answer, seconds = _run_ours(ours, path, repeat, _LIMIT)
            their_answer, their_seconds = _run_cvxpy(python, family.name, size, repeat)
            ratio = seconds / their_seconds
            ratios[family.name].append(ratio)
            row = [f"{family.name}, {size} {family.unit}", answer, their_answer]
            row += [f"{seconds:.3f} s", f"{their_seconds:.3f} s", f"{ratio:.2f}"]
            if baseline and size == max(family.sizes):
                row.append("{}, {:.2f} s".format(*_run_ours([baseline], path, 1, _BASELINE_LIMIT)))
            elif baseline:
                row.append("")
            print(", ".join(row), file=sys.stderr)
            rows.append(row)
    header = ["Problem", "Our answer", "CVXPY's", "Our time", "CVXPY's", "Ratio"]
    table = report.table(header + ["Baseline"] * bool(baseline), rows)
    ratios["all"] = [ratio for of_family in ratios.values() for ratio in of_family]
    means = [(name, f"{statistics.geometric_mean(it):.2f}") for name, it in ratios.items()]
    return f"{table}\n\n{report.table(['Family', 'Geometric mean of the ratios'], means)}\n"


def _run_ours(
    command: Sequence[str | Path], path: Path, repeat: int, limit: float
) -> tuple[str, float]:
    """The verdict or the objective's value, and the median time of the whole process."""
    runs = [process.run([*command, path], limit)]
    while len(runs) < repeat and runs[0].seconds < _LONG:
        runs.append(process.run([*command, path], limit))
    answer = "time-out" if runs[0].timed_out else smtlib.verdict(runs[0].output)
    if answer == "sat":
        for objective in smtlib.parts(smtlib.expressions(runs[0].output)[1])[1:]:
            answer = f"{float(_number(smtlib.parts(objective)[1])):.6g}"
    return answer, statistics.median(run.seconds for run in runs)


def _run_cvxpy(python: Path, family: str, size: int, repeat: int) -> tuple[str, float]:
    command: list[str | Path] = [python, "-m", "benchmark.convex.with_cvxpy", family, str(size)]
    environment = os.environ | {"PYTHONPATH": str(installation.ROOT / "scripts")}
    times: list[float] = []
    while len(times) < repeat and not any(seconds >= _LONG for seconds in times):
        run = process.run(command, _LIMIT, environment)
        if run.timed_out:
            return "time-out", _LIMIT - _START
        status, value, seconds = json.loads(run.output)
        times.append(seconds)
    if status == "optimal":
        status = f"{value:.6g}" if value else "feasible"
    return status, statistics.median(times)


def _number(term: str) -> Fraction:
    if not term.startswith("("):
        return Fraction(term)
    operator, *operands = smtlib.parts(term)
    numbers = list(map(_number, operands))
    return -numbers[0] if operator == "-" else numbers[0] / numbers[1]
