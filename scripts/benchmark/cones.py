"""Our cone solver beside Clarabel, on the same programs. It needs an environment of its own."""

from __future__ import annotations

import json
import math
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations_with_replacement
from pathlib import Path

import clarabel
import numpy as np
from scipy import sparse

from .polynomials import (
    ONE,
    Monomial,
    Poly,
    ball,
    lyapunov,
    monomials,
    norm_squared,
    plus,
    quartic,
    times,
)

REPEATS = 3


@dataclass
class Program:
    """Equations `= 0` over the number one, free variables and blocks, in that order."""

    free: int
    orders: list[int] = field(default_factory=list)
    equations: list[list[tuple[int, float]]] = field(default_factory=list)

    def width(self) -> int:
        return 1 + self.free + sum(n * (n + 1) // 2 for n in self.orders)

    def require(self, goal: dict[int, Poly], summands: list[tuple[Poly, list[Monomial]]]) -> None:
        """The sum of `variable * goal[variable]` is that of generators times sums of squares."""
        columns = {variable: times(poly, {(): -1}) for variable, poly in goal.items()}
        variable = self.width()
        for generator, basis in summands:
            self.orders.append(len(basis))
            for i, m in enumerate(basis):
                for j, n in enumerate(basis[: i + 1]):
                    columns[variable] = times(generator, {m + n: 1 if i == j else 2})
                    variable += 1
        rows = defaultdict(list)
        for variable, poly in sorted(columns.items()):
            for m, a in poly.items():
                if a:
                    rows[m].append((variable, float(a)))
        self.equations += rows.values()

    def violation(self, values: list[float]) -> float:
        """The largest residual of an equation, relative to the largest term."""
        terms = [[a * values[j] for j, a in row] for row in self.equations]
        return max(abs(sum(row)) for row in terms) / max(abs(t) for row in terms for t in row)


def lyapunov_program(states: int) -> Program:
    template = lyapunov(states)
    program = Program(len(template))
    for side in range(2):
        goal = {0: norm_squared(states, -1)} | {1 + k: t[side] for k, t in enumerate(template)}
        program.require(goal, [(ONE, monomials(states, 1))])
    return program


def quartic_program(variables: int) -> Program:
    program = Program(0)
    summands = [(ONE, monomials(variables, 0, 1, 2)), (ball(variables), monomials(variables, 0, 1))]
    program.require({0: quartic(variables)}, summands)
    return program


def boundary_program(variables: int) -> Program:
    """A sum of squares with a real zero, so that no Gram matrix of it is positive definite."""
    rng = random.Random(variables)
    roots = [{m: rng.randint(-3, 3) for m in monomials(variables, 1, 2)} for _ in range(50)]
    roots = [root | {(): -sum(root.values())} for root in roots]
    program = Program(0)
    goal = plus(*(times(root, root) for root in roots))
    program.require({0: goal}, [(ONE, monomials(variables, 0, 1, 2))])
    return program


def handelman_program(boxes: int) -> Program:
    """A chain of quadratics in four variables, each above the next on a box: a plain LP."""
    rng = random.Random(boxes)
    basis = monomials(4, 0, 1, 2)
    program = Program((boxes + 1) * len(basis))
    for box in range(boxes):
        sides = [ONE] + [{(): rng.randint(1, 9), (i,): s} for i in range(4) for s in (1, -1)]
        goal = {0: {m: rng.randint(-9, 9) for m in basis}}
        for k, m in enumerate(basis):
            goal[1 + box * len(basis) + k] = {m: 1}
            goal[1 + (box + 1) * len(basis) + k] = {m: -1}
        products = combinations_with_replacement(sides, 2)
        program.require(goal, [(times(p, q), [()]) for p, q in products])
    return program


def programs() -> Iterator[tuple[str, Program]]:
    for n in (5, 10, 20):
        yield f"Lyapunov, {n} states", lyapunov_program(n)
    for n in (3, 6, 10):
        yield f"quartic on a ball, {n} variables", quartic_program(n)
    for n in (3, 6):
        yield f"quartic with a zero, {n} variables", boundary_program(n)
    for n in (20, 300):
        yield f"Handelman LP, {n} boxes", handelman_program(n)


def run_ours(program: Program, executable: Path) -> tuple[float, list[float]]:
    text = json.dumps([program.free, program.orders, program.equations])
    output = subprocess.run([executable], input=text, text=True, capture_output=True, check=True)
    seconds, values = json.loads(output.stdout)
    return seconds, values


def run_clarabel(program: Program) -> tuple[float, list[float]]:
    triplets = [(a, i, j) for i, row in enumerate(program.equations) for j, a in row]
    data, rows, columns = zip(*triplets, strict=True)
    equations = sparse.csc_matrix((data, (rows, columns)), (rows[-1] + 1, program.width()))
    weights = [
        -1.0 if i == j else -math.sqrt(2)
        for n in program.orders
        for i in range(n)
        for j in range(i + 1)
    ]
    membership = sparse.hstack(
        [sparse.csc_matrix((len(weights), program.free)), sparse.diags(weights)]
    )
    matrix = sparse.vstack([equations[:, 1:], membership], format="csc")
    right = np.concatenate([-equations[:, [0]].toarray().ravel(), np.zeros(len(weights))])
    cones = [clarabel.ZeroConeT(len(program.equations))]
    cones += [
        clarabel.PSDTriangleConeT(n) if n > 1 else clarabel.NonnegativeConeT(1)
        for n in program.orders
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    size = program.width() - 1
    no_objective = sparse.csc_matrix((size, size)), np.zeros(size)
    solution = clarabel.DefaultSolver(*no_objective, matrix, right, cones, settings).solve()
    return solution.solve_time, [1.0, *solution.x]


def compare_with_clarabel(executable: Path) -> None:
    print("| Program | Equations | Ours, ms | Clarabel, ms | Ratio | Our residual | Clarabel's |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, program in programs():
        ours, our_values = min(run_ours(program, executable) for _ in range(REPEATS))
        theirs, their_values = min(run_clarabel(program) for _ in range(REPEATS))
        print(
            f"| {name} | {len(program.equations)} | {1000 * ours:.1f} | {1000 * theirs:.1f} "
            f"| {ours / theirs:.2f} | {program.violation(our_values):.0e} "
            f"| {program.violation(their_values):.0e} |",
            flush=True,
        )


if __name__ == "__main__":
    compare_with_clarabel(Path(sys.argv[1]))
