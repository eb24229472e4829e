"""The same problems as a user of CVXPY writes them. It needs an environment of its own.

Takes the name of a family and a size, and prints the status, the value and the seconds from the
first expression to the answer. The import, the data and a first small solve are not timed.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..polynomials import ONE, Monomial, Poly, ball, monomials, quartic, stable_matrix
from .families import INPUTS, Plant, stable_plant, unstable_plant


def lyapunov(matrix: list[list[int]]) -> cp.Problem:
    a, identity = np.array(matrix), np.eye(len(matrix))
    p = cp.Variable(a.shape, symmetric=True)
    return cp.Problem(cp.Minimize(0), [p >> identity, a.T @ p + p @ a << -identity])


def feedback(plant: Plant) -> cp.Problem:
    a, b, identity = np.array(plant.a), np.array(plant.b), np.eye(len(plant.a))
    q, y = cp.Variable(a.shape, symmetric=True), cp.Variable(b.T.shape)
    closed = a @ q + b @ y
    return cp.Problem(cp.Minimize(0), [q >> identity, closed + closed.T << -identity])


def gain(plant: Plant) -> cp.Problem:
    a, b, c = np.array(plant.a), np.array(plant.b), np.array(plant.c)
    p, g = cp.Variable(a.shape, symmetric=True), cp.Variable()
    rate = cp.bmat([[a.T @ p + p @ a + c.T @ c, p @ b], [b.T @ p, -g * np.eye(INPUTS)]])
    return cp.Problem(cp.Minimize(g), [p >> 0, rate << 0])


def bound(poly: Poly) -> cp.Problem:
    t, identity = _putinar(poly)
    return cp.Problem(cp.Minimize(0), [identity, t >= 0])


def best_bound(poly: Poly) -> cp.Problem:
    t, identity = _putinar(poly)
    return cp.Problem(cp.Maximize(t), [identity])


def _putinar(poly: Poly) -> tuple[cp.Variable, cp.Constraint]:
    """`poly - t` is a sum of squares, plus another times `1 - |x|^2`."""
    variables = 1 + max(i for monomial in poly for i in monomial)
    rows = {m: row for row, m in enumerate(monomials(variables, 0, 1, 2, 3, 4))}

    def summand(generator: Poly, basis: list[Monomial]) -> cp.Expression:
        products = [m + n for m in basis for n in basis]
        entries = [
            (a, rows[tuple(sorted(m + product))], column)
            for m, a in generator.items()
            for column, product in enumerate(products)
        ]
        data, i, j = zip(*entries, strict=True)
        matrix = sparse.csc_matrix((data, (i, j)), (len(rows), len(products)))
        return matrix @ cp.vec(cp.Variable((len(basis), len(basis)), PSD=True), order="C")

    t = cp.Variable()
    total = summand(ONE, monomials(variables, 0, 1, 2))
    total += summand(ball(variables), monomials(variables, 0, 1))
    total += t * np.array([m == () for m in rows], dtype=float)
    return t, total == np.array([poly.get(m, 0) for m in rows])


_MODELS: dict[str, tuple[Callable[[int], Any], Callable[[Any], cp.Problem]]] = {
    "Lyapunov function": (stable_matrix, lyapunov),
    "state feedback": (unstable_plant, feedback),
    "least H-infinity bound": (stable_plant, gain),
    "bound on a quartic": (quartic, bound),
    "best bound on a quartic": (quartic, best_bound),
}


def solve(family: str, size: int) -> tuple[str, float, float]:
    make_data, model = _MODELS[family]
    data = make_data(size)
    start = time.perf_counter()
    problem = model(data)
    problem.solve(solver=cp.CLARABEL)
    return problem.status, problem.value, time.perf_counter() - start


if __name__ == "__main__":
    solve(sys.argv[1], 2)
    print(json.dumps(solve(sys.argv[1], int(sys.argv[2]))))
