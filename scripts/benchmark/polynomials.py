"""Polynomials with whole coefficients, and the random ones that the conic benchmarks use."""

from __future__ import annotations

import random
from collections import defaultdict
from itertools import combinations_with_replacement

Monomial = tuple[int, ...]
Poly = dict[Monomial, int]
Matrix = list[list[int]]
ONE: Poly = {(): 1}


def monomials(variables: int, *degrees: int) -> list[Monomial]:
    return [m for d in degrees for m in combinations_with_replacement(range(variables), d)]


def times(p: Poly, q: Poly) -> Poly:
    product: Poly = defaultdict(int)
    for m, a in p.items():
        for n, b in q.items():
            product[tuple(sorted(m + n))] += a * b
    return product


def plus(*polys: Poly) -> Poly:
    total: Poly = defaultdict(int)
    for poly in polys:
        for m, a in poly.items():
            total[m] += a
    return total


def norm_squared(variables: int, factor: int) -> Poly:
    return {(i, i): factor for i in range(variables)}


def ball(variables: int) -> Poly:
    return plus(ONE, norm_squared(variables, -1))


def stable_matrix(states: int) -> Matrix:
    rng = random.Random(states)
    matrix = [[rng.randint(-9, 9) for _ in range(states)] for _ in range(states)]
    # The eigenvalues of such a matrix lie within about 5.5 * sqrt(states) of zero.
    for i in range(states):
        matrix[i][i] -= round(7 * states**0.5) + 2
    return matrix


def lyapunov(states: int) -> list[tuple[Poly, Poly]]:
    """For a dense stable system: each quadratic monomial, and minus its derivative."""
    fall: list[Poly] = [{(j,): -a for j, a in enumerate(row)} for row in stable_matrix(states)]
    return [
        ({(i, j): 1}, plus(times({(i,): 1}, fall[j]), times({(j,): 1}, fall[i])))
        for i, j in monomials(states, 2)
    ]


def quartic(variables: int) -> Poly:
    """A dense quartic that is at least 1 on the unit ball, though not everywhere."""
    rng = random.Random(variables)

    def squares(count: int, *degrees: int) -> Poly:
        basis = monomials(variables, *degrees)
        roots = [{m: rng.randint(-3, 3) for m in basis} for _ in range(count)]
        return plus(*(times(root, root) for root in roots))

    return plus(ONE, squares(variables, 0, 1, 2), times(squares(variables, 0, 1), ball(variables)))
