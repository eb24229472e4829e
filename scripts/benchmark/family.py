"""A satisfiable family of any size: the termination of a chain of count-down loops.

    assume 0 <= y <= 10
    while x >= 1: x -= step(0)
    x = y + 1
    while x >= 1: x -= step(1)
    x = y + 2
    ...

Loop i has a ranking function `a_i x + b_i y + c_i` and an invariant `x <= u_i`. So the premises
hold unknowns, as in most real problems, and each loop's ranking function must stay above the
next one's, so the problem does not fall into independent parts.
"""

from __future__ import annotations

from pathlib import Path

ENTAILMENTS_PER_LOOP = 5
_INPUT = "(>= y 0) (<= y 10)"


def step(loop: int) -> int:
    return 1 + loop % 3


def chain(entailments: int) -> str:
    """The declarations and assertions of a chain with that many entailments."""
    loops = entailments // ENTAILMENTS_PER_LOOP
    lines = [f"(declare-const {name}_{i} Real)\n" for i in range(loops + 1) for name in "abcu"]
    for i in range(loops):
        leaving = f"{_INPUT} (>= x 0) (< x 1)"
        restart = f"(+ y {1 + i % 7})"
        lines += [
            _entailment(_running(i), f"(>= {_rank(i, 'x')} 0)"),
            _entailment(_running(i), f"(>= {_drop(i)} 1)"),
            _entailment(_running(i), f"(<= (- x {step(i)}) u_{i})"),
            _entailment(leaving, f"(<= {restart} u_{i + 1})"),
            _entailment(leaving, f"(>= {_rank(i, 'x')} (+ {_rank(i + 1, restart)} 1))"),
        ]
    return "".join(lines)


def drop_between(loop: int, least: int, most: int) -> str:
    """Asserts that one iteration lowers the loop's rank by an amount within these bounds."""
    drop = _drop(loop)
    return _entailment(_running(loop), f"(and (>= {drop} {least}) (<= {drop} {most}))")


def drop_is_between(loop: int, least: int, most: int) -> str:
    """What `drop_between` comes to in a model of the chain, as a term with no quantifier."""
    return f"(<= {least} (* {step(loop)} a_{loop}) {most})"


def write(folder: Path, entailments: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"chain-{entailments:05}.smt2"
    file.write_text(chain(entailments) + "(check-sat)\n(get-model)\n")
    return file


def _running(loop: int) -> str:
    return f"{_INPUT} (>= x 1) (<= x u_{loop})"


def _rank(loop: int, x: str) -> str:
    return f"(+ (* a_{loop} {x}) (* b_{loop} y) c_{loop})"


def _drop(loop: int) -> str:
    return f"(- {_rank(loop, 'x')} {_rank(loop, f'(- x {step(loop)})')})"


def _entailment(premises: str, goal: str) -> str:
    return f"(assert (forall ((x Real) (y Real)) (=> (and {premises}) {goal})))\n"
