"""Measures the time and memory of reading and encoding alone, with no backend at work."""

from __future__ import annotations

import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import family, process, report, smtlib
from .solvers import SmtSolver

SIZES = (150, 1_500, 15_000)


def measure(solver: SmtSolver, files: Sequence[Path], limit: float, repeat: int) -> str:
    """The generated family at each size, then the given files."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        command = [*solver.command, "--emit", Path(folder, "encoding.smt2"), "--emit-only"]
        before = None
        for size in SIZES:
            cost = _cost(command, family.write(Path(folder), size), limit, repeat)
            rows.append([f"chain of {size} entailments", *_cells(cost, before)])
            before = cost
        rows += [[file.name, *_cells(_cost(command, file, limit, repeat), None)] for file in files]
    return report.table(["Input", "Time", "Growth", "Peak memory", "Growth"], rows) + "\n"


def _cells(cost: tuple[float, float], before: tuple[float, float] | None) -> list[str]:
    growth = [f"{now / then:.1f}x" for now, then in zip(cost, before)] if before else ["-", "-"]
    return [report.milliseconds(cost[0]), growth[0], f"{cost[1]:.1f} MB", growth[1]]


def _cost(command: list[str | Path], file: Path, limit: float, repeat: int) -> tuple[float, float]:
    """Seconds and megabytes."""
    run = process.median_run([*command, file], limit, repeat)
    if run.timed_out or smtlib.verdict(run.output) != "unknown":
        raise SystemExit(f"bench: {file.name} was not encoded within {limit:g} s: {run.output}")
    return run.seconds, peak_megabytes(command, file)


def peak_megabytes(command: list[str | Path], file: Path) -> float:
    """Reads Linux's high-water mark while the solver waits for a command after its answer.

    `ru_maxrss` would not do: a child's starts at the size of the Python process that forked it.
    """
    script = file.read_text().split("(check-sat)")[0] + "(check-sat)\n"
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as solver:
        assert solver.stdin and solver.stdout
        solver.stdin.write(script)
        solver.stdin.flush()
        solver.stdout.readline()
        status = Path(f"/proc/{solver.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) * 1024 / 1e6
