"""The data of each problem, and the script that poses it to us."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from ..growth import forall, lyapunov_script, quartic_script, smt
from ..polynomials import (
    Matrix,
    Poly,
    ball,
    monomials,
    norm_squared,
    plus,
    quartic,
    stable_matrix,
    times,
)

STATES = (5, 10, 20, 30, 40)
VARIABLES = (6, 8, 10, 12, 14)
INPUTS = OUTPUTS = 2


@dataclass(frozen=True)
class Family:
    name: str
    unit: str
    sizes: tuple[int, ...]
    script: Callable[[int], str]


@dataclass(frozen=True)
class Plant:
    """`x' = A x + B u`, `y = C x`."""

    a: Matrix
    b: Matrix
    c: Matrix


def stable_plant(states: int) -> Plant:
    rng = random.Random(-states)
    b, c = _random_matrix(rng, states, INPUTS), _random_matrix(rng, OUTPUTS, states)
    return Plant(stable_matrix(states), b, c)


def unstable_plant(states: int) -> Plant:
    """About half of its modes are unstable, and it has an input for every second state."""
    rng = random.Random(states)
    a, b = _random_matrix(rng, states, states), _random_matrix(rng, states, (states + 1) // 2)
    return Plant(a, b, [])


def gain_script(states: int) -> str:
    """The squared H-infinity norm: the least `g` with `V' + |y|^2 <= g |u|^2` for a `V = x'Px`."""
    plant = stable_plant(states)
    flow = [_linear(a + b) for a, b in zip(plant.a, plant.b, strict=True)]
    storage: dict[str, Poly] = {f"p{i}_{j}": {(i, j): 1} for i, j in monomials(states, 2)}
    rate = {
        f"p{i}_{j}": plus(times({(i,): 1}, flow[j]), times({(j,): 1}, flow[i]))
        for i, j in monomials(states, 2)
    }
    rate["g"] = {(states + k, states + k): -1 for k in range(INPUTS)}
    output = plus(*(times(_linear(row), _linear(row)) for row in plant.c))
    return (
        _declare(rate)
        + forall(states, f"(>= {_combination(storage)} 0)")
        + forall(states + INPUTS, f"(<= (+ {_combination(rate)} {smt(output)}) 0)")
        + "(minimize g)\n"
    )


def feedback_script(states: int) -> str:
    """`Q >= I` and `AQ + BY + (AQ + BY)' <= -I`, so that `u = Y Q^-1 x` stabilises the plant."""
    plant = unstable_plant(states)
    inverse: dict[str, Poly] = defaultdict(dict)
    rate: dict[str, Poly] = defaultdict(dict)
    for j in range(states):
        for i, column in enumerate(zip(*plant.a, strict=True)):
            name = f"q{min(i, j)}_{max(i, j)}"
            inverse[name] = plus(inverse[name], times({(i,): 1}, {(j,): 1}))
            rate[name] = plus(rate[name], times(_linear(list(column)), {(j,): 2}))
        for i, column in enumerate(zip(*plant.b, strict=True)):
            rate[f"y{i}_{j}"] = times(_linear(list(column)), {(j,): 2})
    return (
        _declare(rate)
        + forall(states, f"(>= {_combination(inverse)} {smt(norm_squared(states, 1))})")
        + forall(states, f"(<= {_combination(rate)} {smt(norm_squared(states, -1))})")
    )


def least_value_script(variables: int) -> str:
    """The greatest lower bound of a quartic on the unit ball."""
    bound = f"(=> (>= {smt(ball(variables))} 0) (>= {smt(quartic(variables))} t))"
    return f"(declare-const t Real)\n{forall(variables, bound)}(maximize t)\n"


FAMILIES = (
    Family("Lyapunov function", "states", STATES, lyapunov_script),
    Family("state feedback", "states", STATES, feedback_script),
    Family("least H-infinity bound", "states", STATES, gain_script),
    Family("bound on a quartic", "variables", VARIABLES, quartic_script),
    Family("best bound on a quartic", "variables", VARIABLES, least_value_script),
)


def _random_matrix(rng: random.Random, rows: int, columns: int) -> Matrix:
    return [[rng.randint(-9, 9) for _ in range(columns)] for _ in range(rows)]


def _linear(coefficients: list[int]) -> Poly:
    return {(i,): a for i, a in enumerate(coefficients)}


def _declare(factors: dict[str, Poly]) -> str:
    return "".join(f"(declare-const {name} Real)\n" for name in factors)


def _combination(factors: dict[str, Poly]) -> str:
    return f"(+ {' '.join(f'(* {name} {smt(poly)})' for name, poly in factors.items())})"
