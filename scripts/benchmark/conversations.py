"""The incremental conversations that verifiers hold, on a pipe, beside z3 alone."""

from __future__ import annotations

import random
import re
import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from pathlib import Path

from . import process, report, smtlib

ROUNDS = (200, 2_000)

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Conversation:
    kind: str
    rounds: int
    script: str


def generated(lengths: Sequence[int], seed: int) -> list[Conversation]:
    return [
        Conversation(kind, rounds, "\n".join(commands(rounds, random.Random(seed))))
        for kind, commands in _KINDS.items()
        for rounds in lengths
    ]


def recorded(path: Path) -> Conversation:
    """A file as a conversation, with a round for each check. It ends before its `exit`."""
    commands = []
    for command in smtlib.expressions(path.read_text()):
        if smtlib.parts(command) == ["exit"]:
            break
        commands.append(command)
    rounds = sum(bool(re.match(r"\(\s*check-sat", command)) for command in commands)
    return Conversation(path.stem, rounds, "\n".join(commands))


def measure(
    ours: Command, z3: Command, conversations: Sequence[Conversation], limit: float, repeat: int
) -> str:
    """`limit` is for each round. Ends the program if the solvers' verdicts differ."""
    rows: list[list[object]] = []
    ratios = []
    for conversation in conversations:
        z3_seconds, our_seconds, starts = _hold(ours, z3, conversation, limit, repeat)
        ratios.append(our_seconds / z3_seconds)
        times = map(report.milliseconds, [z3_seconds, our_seconds])
        rows.append([conversation.kind, conversation.rounds, *times, f"{ratios[-1]:.2f}", starts])
        print(f"[{len(rows)}/{len(conversations)}]", *rows[-1], file=sys.stderr)
    rows.append(["Geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.2f}", ""])
    header = ["Kind", "Rounds", "z3", "polyqent-smt", "Ratio", "Backend starts"]
    return report.table(header, rows) + "\n"


def _hold(
    ours: Command, z3: Command, conversation: Conversation, limit: float, repeat: int
) -> tuple[float, float, str]:
    """The median times of z3 and of us, and the most backends that one of our runs started."""
    name = f"{conversation.kind}, {conversation.rounds} rounds"
    script = f"{conversation.script}\n(get-info :all-statistics)\n"

    def run(command: Command) -> process.Run:
        finished = process.run(command, limit * max(conversation.rounds, 1), piped=script)
        if finished.timed_out:
            raise SystemExit(f"bench: {name}: {command[0]} ran out of time")
        return finished

    z3_seconds, our_seconds = [], []
    starts: list[int] = []
    # In turns, so that a change in the machine's load meets both alike.
    for _ in range(repeat):
        z3_run, our_run = run(z3), run(ours)
        pairs = zip_longest(_verdicts(z3_run), _verdicts(our_run), fillvalue="nothing")
        for check, (expected, said) in enumerate(pairs, 1):
            if said != expected:
                raise SystemExit(f"bench: {name}: to check {check}, z3 says {expected}, we {said}")
        z3_seconds.append(z3_run.seconds)
        our_seconds.append(our_run.seconds)
        starts += map(int, re.findall(r":backend-starts\s+(\d+)", our_run.output)[-1:])
    most_starts = str(max(starts, default="-"))
    return statistics.median(z3_seconds), statistics.median(our_seconds), most_starts


def _verdicts(run: process.Run) -> list[str]:
    return re.findall(r"^(?:sat|unsat|unknown)$", run.output, re.MULTILINE)


def _facts(rounds: int, chance: random.Random) -> Iterator[str]:
    """Small queries over many linear facts."""
    for i in range(300):
        yield f"(declare-const x{i} Int)(declare-const b{i} Bool)"
        yield f"(assert (and (<= 0 x{i}) (=> b{i} (<= x{i} {i + 5}))))"
    for k in range(rounds):
        i = chance.randrange(300)
        yield f"(push 1)(assert (and b{i} (> x{i} {i + 5 + k})))(check-sat)(pop 1)"


def _unrolling(rounds: int, chance: random.Random) -> Iterator[str]:
    """Bounded model checking: a growing base, and an assumption for each depth."""
    yield "(declare-const x0 Int)(declare-const y0 Int)(assert (and (= x0 0) (= y0 0)))"
    for k in range(1, rounds + 1):
        yield f"(declare-const x{k} Int)(declare-const y{k} Int)"
        yield f"(declare-const b{k} Bool)(declare-const bad{k} Bool)"
        step = f"(ite b{k} (+ y{k - 1} {chance.randint(1, 3)}) y{k - 1})"
        yield f"(assert (and (= x{k} (+ x{k - 1} 1)) (= y{k} {step})))"
        yield f"(assert (= bad{k} (< y{k} 0)))(check-sat-assuming (bad{k}))(assert (not bad{k}))"


def _cores(rounds: int, chance: random.Random) -> Iterator[str]:
    """A core in every round, as IC3 and MaxSAT loops ask."""
    yield "(set-option :produce-unsat-assumptions true)(declare-const x30 Int)"
    for i in reversed(range(30)):
        yield f"(declare-const x{i} Int)(declare-const a{i} Bool)"
        yield f"(assert (=> a{i} (< x{i} x{i + 1})))"
    check = f"(check-sat-assuming ({' '.join(f'a{i}' for i in range(30))}))"
    for _ in range(rounds):
        i = chance.randrange(15)
        yield f"(push 1)(assert (>= x{i} x{i + 15})){check}(get-unsat-assumptions)(pop 1)"


def _paths(sort: str, term: str, prelude: str, rounds: int, chance: random.Random) -> Iterator[str]:
    """Symbolic execution: feasible and infeasible paths in turn, with values for the former."""
    yield f"(set-option :produce-models true){prelude}"
    yield from (f"(declare-const x{i} {sort})" for i in range(20))
    yield from (f"(assert (<= x{i} x{i + 1}))" for i in range(19))
    for k in range(rounds):
        low, high = (f"x{i}" for i in sorted(chance.sample(range(20), 2)))
        gap = chance.randint(1, 1000)
        yield f"(push 1)(declare-const y {sort})(assert (= y (+ {term.format(low, high)} {gap})))"
        if k % 2 == 0:
            yield f"(assert (> {high} (+ {low} {gap})))(check-sat)(get-value (y {low}))(pop 1)"
        else:
            yield f"(assert (> {low} (+ {high} {gap})))(check-sat)(pop 1)"


_ARRAY = "(declare-const a (Array Int Int))"
_FUNCTION = "(declare-fun f (Int) Int)"
_AXIOM = "(assert (forall ((a Int)) (! (>= (f a) 0) :pattern ((f a)))))"
_KINDS: dict[str, Callable[[int, random.Random], Iterator[str]]] = {
    "facts": _facts,
    "unrolling": _unrolling,
    "cores": _cores,
    "reals": partial(_paths, "Real", "(+ {} {})", ""),
    "arrays": partial(_paths, "Int", "(select (store a {} 7) {})", _ARRAY),
    "functions": partial(_paths, "Int", "(f {})", _FUNCTION),
    "axiom": partial(_paths, "Int", "(f {})", _FUNCTION + _AXIOM),
}
