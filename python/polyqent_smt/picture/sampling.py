"""Terms and sets as functions on arrays of floats."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

Array = NDArray[np.float64]
Sampler = Callable[..., Array]
"""It takes an array for each variable."""
Window = tuple[float, float, float, float]


def sampler(term: sympy.Expr, variables: Sequence[sympy.Symbol]) -> Sampler:
    function = sympy.lambdify(variables, term, "numpy", dummify=True)

    def sample(*coordinates: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.full_like(coordinates[0], function(*coordinates), dtype=float)

    return sample


def depth(region: sympy.Basic) -> sympy.Expr:
    """A function that is positive inside a set, and negative outside."""
    if isinstance(region, (sympy.And, sympy.Or)):
        combine = sympy.Min if isinstance(region, sympy.And) else sympy.Max
        return combine(*map(depth, region.args), evaluate=False)
    if isinstance(region, sympy.Not):
        return -depth(region.args[0])
    if isinstance(region, (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)):
        return region.gts - region.lts
    if isinstance(region, sympy.Eq):
        return -sympy.Abs(region.lhs - region.rhs, evaluate=False)
    return sympy.Piecewise((1, region), (-1, True))


def grid(window: Window, points: int) -> Any:  # noqa: ANN401
    return np.meshgrid(np.linspace(*window[:2], points), np.linspace(*window[2:], points))
