"""The whole solver on sums of squares of growing size, from text to a checked answer."""

from __future__ import annotations

import tempfile
from pathlib import Path

from . import process, report, scaling, smtlib
from .polynomials import ONE, Monomial, Poly, ball, lyapunov, norm_squared, plus, quartic, times
from .solvers import SmtSolver

_LIMIT = 120


def measure(solver: SmtSolver, repeat: int) -> str:
    scripts = [(f"Lyapunov, {n} states", lyapunov_script(n)) for n in (10, 20, 40)]
    scripts += [(f"quartic on a ball, {n} variables", quartic_script(n)) for n in (6, 10, 14)]
    scripts += [(f"Rosenbrock chain, {n} variables", chain_script(n)) for n in (100, 1000)]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.smt2")
        for name, script in scripts:
            path.write_text(f"{script}(check-sat)\n")
            run = process.median_run([*solver.command, path], _LIMIT, repeat)
            memory = (
                "-"
                if run.timed_out
                else f"{scaling.peak_megabytes(list(solver.command), path):.0f} MB"
            )
            rows.append([name, smtlib.verdict(run.output), f"{run.seconds:.2f} s", memory])
    return report.table(["Problem", "Answer", "Time", "Peak memory"], rows) + "\n"


def smt(poly: Poly) -> str:
    def term(m: Monomial, a: int) -> str:
        return f"(* {a if a >= 0 else f'(- {-a})'} 1{''.join(f' x{i}' for i in m)})"

    return f"(+ 0 {' '.join(term(m, a) for m, a in poly.items())})"


def forall(variables: int, body: str) -> str:
    return f"(assert (forall ({''.join(f'(x{i} Real)' for i in range(variables))}) {body}))\n"


def lyapunov_script(states: int) -> str:
    template = lyapunov(states)
    script = "".join(f"(declare-const c{k} Real)\n" for k in range(len(template)))
    for side in range(2):
        terms = " ".join(f"(* c{k} {smt(t[side])})" for k, t in enumerate(template))
        script += forall(states, f"(>= (+ {terms}) {smt(norm_squared(states, 1))})")
    return script


def quartic_script(variables: int) -> str:
    bound = forall(
        variables, f"(=> (>= {smt(ball(variables))} 0) (>= {smt(quartic(variables))} t))"
    )
    return f"(declare-const t Real)\n(assert (>= t 0))\n{bound}"


def chain_script(variables: int) -> str:
    """The greatest lower bound of Rosenbrock's function, which is 1."""
    terms = [ONE]
    for i in range(1, variables):
        valley: Poly = {(i,): 10, (i - 1, i - 1): -10}
        offset: Poly = {(): 1, (i,): -1}
        terms += [times(valley, valley), times(offset, offset)]
    bound = forall(variables, f"(>= {smt(plus(*terms))} t)")
    return f"(declare-const t Real)\n{bound}(maximize t)\n"
