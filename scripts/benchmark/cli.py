"""Runs polyqent-smt beside PolyQEnt and its own backends, and has z3 confirm each of its models.

Prints Markdown tables, and leaves them in the output folder with a cactus plot and the raw times.
Exits with 1 if a known status, a peer or z3's check of a model contradicts one of our answers.
"""

from __future__ import annotations

import argparse
import random
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from . import (
    ablation,
    cactus,
    conversations,
    family,
    growth,
    incremental,
    installation,
    problems,
    report,
    scaling,
)
from .comparison import Comparison, Result
from .convex import table as convex
from .problems import Problem
from .solvers import PolyQEnt, SmtSolver, Solver

_PEERS: dict[str, Callable[[], Solver]] = {
    "polyqent": lambda: PolyQEnt(installation.polyqent_python(), installation.backends()),
    "z3": lambda: SmtSolver([installation.backends() / "z3"]),
    "yices": lambda: SmtSolver([installation.backends() / "yices-smt2"]),
    "cvc5": lambda: SmtSolver(["cvc5"]),
}
_FAMILY_SIZES = (5, 15, 50, 150, 500, 1_500)


def main() -> int:
    options = _parse_arguments()
    options.out.mkdir(parents=True, exist_ok=True)
    if options.clarabel:
        command: list[str | Path] = [
            installation.clarabel_python(),
            "-m",
            "benchmark.cones",
            installation.cone_solver(),
        ]
        table = subprocess.check_output(command, cwd=installation.ROOT / "scripts", text=True)
        _publish(table, options.out / "clarabel.md")
        return 0
    installation.backends()
    binary = options.binary.resolve() if options.binary else installation.release_binary()
    ours = SmtSolver([binary, *shlex.split(options.flags)])

    if options.incremental:
        table = incremental.measure(ours, options.limit, options.repeat, options.seed)
        _publish(table, options.out / "incremental.md")
        return 0
    if options.conversations:
        held = conversations.generated(options.rounds, options.seed)
        held += [conversations.recorded(it.path) for it in problems.collect(options.paths)]
        z3: conversations.Command = [installation.backends() / "z3", "-in"]
        table = conversations.measure(ours.command, z3, held, options.limit, options.repeat)
        _publish(table, options.out / "conversations.md")
        return 0
    if options.convex:
        baseline = options.baseline.resolve() if options.baseline else None
        table = convex.measure(ours.command, baseline, options.repeat, options.out / "convex")
        _publish(table, options.out / "convex.md")
        return 0
    if options.growth:
        _publish(growth.measure(ours, options.repeat), options.out / "growth.md")
        return 0
    if options.scaling:
        files = [problem.path for problem in problems.collect(options.paths)]
        table = scaling.measure(ours, files, options.limit, options.repeat)
        _publish(table, options.out / "scaling.md")
        return 0
    if options.ablation:
        table = ablation.measure(ours.command, _choose_problems(options), options.limit)
        _publish(table, options.out / "ablation.md")
        return 0

    results = _compare(ours, _choose_problems(options), options)
    times = {
        solver: [r.answers[solver].seconds for r in results if r.answers[solver].decided]
        for solver in results[0].answers
    }
    (options.out / "cactus.svg").write_text(cactus.plot(times, options.limit))
    _publish(report.summary(results), options.out / "summary.md")
    return 1 if any(result.faults() for result in results) else 0


def _choose_problems(options: argparse.Namespace) -> list[Problem]:
    chosen = problems.collect(options.paths)
    if options.sample and options.sample < len(chosen):
        chosen = random.Random(options.seed).sample(chosen, options.sample)
    if options.family:
        folder = options.out.resolve() / "chain"
        chosen += [Problem(family.write(folder, size), "sat") for size in _FAMILY_SIZES]
    if not chosen:
        raise SystemExit("bench: no .smt2 or .sl file to run; name a directory, or see --help")
    return chosen


def _compare(ours: SmtSolver, chosen: list[Problem], options: argparse.Namespace) -> list[Result]:
    peers = {name: _PEERS[name]() for name in options.peers}
    if options.baseline:
        peers["baseline"] = SmtSolver([options.baseline.resolve()])
    z3 = installation.backends() / "z3"
    comparison = Comparison(ours, peers, options.limit, options.repeat, z3, options.confirm_limit)
    # Unrecorded, so that no solver's first time includes loading it from disk.
    comparison.run(Problem(family.write(options.out.resolve() / "chain", 5), "sat"))

    results = []
    with (options.out / "results.tsv").open("w", buffering=1) as tsv:
        tsv.write(report.TSV_HEADER)
        for number, problem in enumerate(chosen, 1):
            result = comparison.run(problem)
            results.append(result)
            tsv.write(report.tsv_rows(result))
            said = (f"{name} {a.verdict} {a.seconds:.3f}" for name, a in result.answers.items())
            print(f"[{number}/{len(chosen)}] {problem.name}: {', '.join(said)}", file=sys.stderr)
    return results


def _publish(markdown: str, file: Path) -> None:
    file.write_text(markdown)
    print(markdown, end="")
    print(f"bench: written to {file.parent}", file=sys.stderr)


def _existing_path(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text)


def _peer_names(text: str) -> list[str]:
    names = [] if text == "none" else text.split(",")
    if not set(names) <= set(_PEERS):
        raise argparse.ArgumentTypeError(f"expected none, or some of {','.join(_PEERS)}")
    return names


def _lengths(text: str) -> list[int]:
    if not all(part.isdecimal() and int(part) > 0 for part in text.split(",")):
        raise argparse.ArgumentTypeError("expected positive numbers, as in 200,2000")
    return [int(part) for part in text.split(",")]


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    add = parser.add_argument
    add(
        "paths",
        nargs="*",
        type=_existing_path,
        metavar="DIR",
        help="folders of .smt2 and .sl, or files",
    )
    add("--limit", type=float, default=5, metavar="SECONDS", help="for each run (default 5)")
    add("--sample", type=int, metavar="N", help="run N of the files, chosen at random")
    add("--seed", type=int, default=0, help="of the sample and the generated rounds (default 0)")
    add("--repeat", type=int, default=1, metavar="N", help="take the median of N runs (default 1)")
    add(
        "--peers",
        type=_peer_names,
        default=["polyqent", "z3"],
        help="none, or some of polyqent,z3,yices,cvc5 (default polyqent,z3)",
    )
    add(
        "--confirm-limit",
        type=float,
        default=10,
        metavar="SECONDS",
        help="for z3's check of each model; 0 skips it (default 10)",
    )
    add(
        "--rounds",
        type=_lengths,
        default=conversations.ROUNDS,
        metavar="N,N",
        help="the lengths of the generated conversations (default 200,2000)",
    )
    add("--flags", default="", help="for polyqent-smt, as in --flags='--backend z3'")
    add("--binary", type=_existing_path, help="our executable (default: a new release build)")
    add("--baseline", type=_existing_path, help="another release, to time as well")
    add("--ablation", action="store_true", help="run each file again without its winning strategy")
    add("--out", type=Path, default=installation.TARGET / "bench", help="default: target/bench")

    modes = parser.add_argument_group("generated problems").add_mutually_exclusive_group()
    add = modes.add_argument
    add("--family", action="store_true", help="add chains of growing length to the files")
    add("--incremental", action="store_true", help="time push/pop rounds against fresh runs")
    add(
        "--conversations",
        action="store_true",
        help="time verifiers' conversations, and the files, against z3; --limit is for each round",
    )
    add("--growth", action="store_true", help="time and memory of ever larger sums of squares")
    add("--convex", action="store_true", help="time matrix inequalities and quartics against CVXPY")
    add("--clarabel", action="store_true", help="time our cone solver against Clarabel")
    add(
        "--scaling",
        action="store_true",
        help="time and memory of encoding alone, as chains grow tenfold and on the files (Linux)",
    )

    options = parser.parse_args()
    if options.limit < 0.01 or options.repeat < 1:
        parser.error("--limit must be at least 0.01, and --repeat at least 1")
    return options
