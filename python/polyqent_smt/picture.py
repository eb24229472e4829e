"""A result in two variables, drawn."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from sympy.core.function import AppliedUndef

from .logic import ForAll, Holds

Window = tuple[float, float, float, float]
Plane = tuple[sympy.Symbol, sympy.Symbol]

_POINTS = 401
_RADII = [4.0**k for k in range(-3, 7)]
_MAX_LABEL = 48


def draw(
    formulas: Sequence[sympy.Basic],
    evaluate: Callable[[sympy.Basic], sympy.Basic],
    field: dict[sympy.Symbol, sympy.Expr] | None,
    window: Window | None,
    axes: Axes | None,
) -> Axes:
    claims = [it for formula in formulas for it in sympy.ordered(formula.atoms(ForAll))]
    planes = [tuple(field)] if field else [tuple(it.bound_symbols) for it in claims]
    plane = next((it for it in planes if len(it) == 2), None)
    if plane is None:
        raise ValueError("a picture needs a field, or a forall, with exactly two variables")

    def on_plane(terms: Sequence[sympy.Basic]) -> dict[str, sympy.Basic]:
        values = {str(it.args[0] if isinstance(it, Holds) else it): evaluate(it) for it in terms}
        drawable = {k: it for k, it in values.items() if it.free_symbols <= set(plane)}
        return {k: it for k, it in drawable.items() if it.free_symbols and not it.has(ForAll)}

    calls = [it for claim in claims for it in claim.atoms(AppliedUndef) if it.args == plane]
    functions = on_plane(calls)
    sets = on_plane([part for it in claims for part in _sets(it.args[1])])
    sets |= {k: it for k, it in functions.items() if not isinstance(it, sympy.Expr)}
    window = window or _fit(list(sets.values()), plane)

    axes = axes or pyplot.subplots(figsize=(5.5, 5.5))[1]
    xs, ys = _grid(window)
    legend: list[Patch | Line2D] = []
    if field:
        dx, dy = (_sample(evaluate(sympy.Tuple(it))[0], plane, window) for it in field.values())
        axes.streamplot(xs, ys, dx, dy, color="0.7", linewidth=0.5, arrowsize=0.7, density=1.1)
    for label, function in functions.items():
        if isinstance(function, sympy.Expr):
            heights = _sample(function, plane, window)
            levels = np.unique(np.nanquantile(heights, np.linspace(0.1, 0.9, 7) ** 1.5))
            axes.contour(xs, ys, heights, levels, colors="0.3", linewidths=0.6, linestyles="dotted")
            legend.append(Line2D([], [], color="0.3", ls="dotted", label=f"levels of {label}"))
    for number, (label, region) in enumerate(sets.items()):
        colour, depth = f"C{number}", _sample(_depth(region), plane, window)
        if np.nanmax(depth) > 0:
            axes.contourf(xs, ys, depth, [0, np.nanmax(depth)], colors=[colour], alpha=0.2)
        axes.contour(xs, ys, depth + 1e-12, [0], colors=[colour], linewidths=1.5)
        short = label if len(label) <= _MAX_LABEL else f"{label[:_MAX_LABEL]}..."
        legend.append(Patch(color=colour, alpha=0.4, label=short))
    axes.set(xlim=window[:2], ylim=window[2:], xlabel=str(plane[0]), ylabel=str(plane[1]))
    if legend:
        axes.legend(handles=legend, loc="upper left", fontsize="small", framealpha=0.9)
    return axes


def _sets(body: sympy.Basic) -> list[sympy.Basic]:
    """The premises in the body of a quantifier."""
    if isinstance(body, sympy.And):
        return [it for part in body.args for it in _sets(part)]
    return [body.args[0]] if isinstance(body, sympy.Implies) else []


def _depth(region: sympy.Basic) -> sympy.Expr:
    """A function that is positive inside a set, and negative outside."""
    if isinstance(region, (sympy.And, sympy.Or)):
        combine = sympy.Min if isinstance(region, sympy.And) else sympy.Max
        return combine(*map(_depth, region.args), evaluate=False)
    if isinstance(region, (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)):
        return region.gts - region.lts
    if isinstance(region, sympy.Eq):
        return -abs(region.lhs - region.rhs)
    return sympy.Piecewise((1, region), (-1, True))


def _grid(window: Window) -> Any:  # noqa: ANN401
    return np.meshgrid(np.linspace(*window[:2], _POINTS), np.linspace(*window[2:], _POINTS))


def _sample(function: sympy.Expr, plane: Plane, window: Window) -> Any:  # noqa: ANN401
    xs, ys = _grid(window)
    with np.errstate(all="ignore"):
        return sympy.lambdify(plane, function, "numpy")(xs, ys) + np.zeros_like(xs)


def _fit(regions: Sequence[sympy.Basic], plane: Plane) -> Window:
    """A square around the origin, with room for every set that is bounded."""
    extents = []
    for depth in map(_depth, regions):
        for radius in _RADII:
            square = (-radius, radius, -radius, radius)
            inside = _sample(depth, plane, square) > 0
            extent = np.abs(_grid(square)).max(axis=0)[inside].max(initial=0)
            if 0 < extent < radius:
                extents.append(float(extent))
                break
    radius = 1.5 * max(extents, default=2.0)
    return -radius, radius, -radius, radius
