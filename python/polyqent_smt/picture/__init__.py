"""A result, drawn on the plane of two of its variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import sympy
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..logic import scalar_field
from ..logic.matrices import entries
from . import framing
from .contents import Evaluate, States, claims_of, contents, states_of
from .sampling import Array, Window, depth, grid, sampler

_POINTS = 401
_MAX_LABEL = 64
_DASHES = ("solid", "dashed", "dashdot")


def draw(
    formulas: Sequence[sympy.Basic],
    evaluate: Evaluate,
    field: dict[sympy.Symbol, sympy.Expr] | None,
    plane: Sequence[sympy.Symbol] | None,
    at: Mapping[sympy.Symbol, float] | None,
    window: Window | None,
    axes: Axes | None,
) -> Axes:
    claims = claims_of(formulas)
    rates = {_scalar(k): evaluate(_scalar(it)) for k, it in scalar_field(field or {}).items()}
    states = tuple(rates) or states_of(claims)
    fixed = {_scalar(k): _scalar(it) for k, it in (at or {}).items()}
    shown = tuple(map(_scalar, plane or [it for it in states if it not in fixed][:2]))
    if len(set(shown)) != 2 or len(shown) != 2 or not set(shown) <= set(states) - set(fixed):
        raise ValueError(f"a picture needs two variables of a field or of a forall, not {shown}")
    found = contents(claims, states, evaluate)
    others = tuple(it for it in states if it not in shown and it not in fixed)
    fixed |= _slice([it.xreplace(fixed) for it in found.sets.values()], shown, others)

    regions = {k: _Region(it.xreplace(fixed), shown) for k, it in found.sets.items()}
    marks = [it.point for it in regions.values() if it.point is not None]
    curves = [it.curve for it in regions.values() if it.curve]
    curves += [sampler(it.xreplace(fixed), shown) for it in found.thresholds.values()]
    window = window or framing.fit([it.depth for it in regions.values()], marks, curves)
    canvas = _Canvas(axes or pyplot.subplots(figsize=(5.5, 6.2), layout="constrained")[1], window)

    def heights(term: sympy.Expr) -> Array:
        term = term.xreplace(fixed)
        if unknown := term.free_symbols - set(shown):
            raise ValueError(f"a picture needs values for {sorted(map(str, unknown))} in `at`")
        return sampler(term, shown)(canvas.xs, canvas.ys)

    if rates:
        canvas.flow(*(heights(rates[it]) for it in shown))
    for label, function in found.functions.items():
        canvas.levels(label, heights(function))
    for number, (label, region) in enumerate(regions.items()):
        canvas.region(label, region, f"C{number}")
    for number, (label, difference) in enumerate(found.thresholds.items()):
        canvas.curve(label, heights(difference), "black", _DASHES[number % len(_DASHES)])
    title = ", ".join(f"{k} = {float(it):g}" for k, it in fixed.items())
    return canvas.finish(shown, title)


def _scalar(term: object) -> sympy.Expr:
    """An entry of a vector becomes the symbol that `forall` has bound for it."""
    expression = sympy.sympify(term, strict=True)
    return expression.xreplace({it: entries(it) for it in expression.atoms(sympy.MatrixSymbol)})


def _slice(
    sets: list[sympy.Basic], shown: States, others: States
) -> dict[sympy.Symbol, sympy.Expr]:
    """Values for the states that are not shown."""
    if not others:
        return {}
    depths = [sampler(depth(it), shown + others) for it in sets]
    point = framing.slice_point(depths, 2 + len(others))
    return {it: sympy.Float(value) for it, value in zip(others, point[2:])}


class _Region:
    """A set in the plane. With one equation it is a curve, and with more a point."""

    def __init__(self, formula: sympy.Basic, plane: States) -> None:
        parts = sympy.And.make_args(formula)
        equations = [it for it in parts if isinstance(it, sympy.Eq)]
        self.depth = sampler(depth(formula), plane)
        self.bounds = sampler(depth(sympy.And(*(it for it in parts if it not in equations))), plane)
        self.curve, self.point = None, None
        if len(equations) == 1:
            self.curve = sampler(equations[0].lhs - equations[0].rhs, plane)
        elif equations:
            point = framing.deepest(self.depth, 2)
            self.point = point if self.depth(*point[:, None])[0] > -1e-4 else None


class _Canvas:
    """What does not show in the window gets no entry in the legend."""

    def __init__(self, axes: Axes, window: Window) -> None:
        self.xs, self.ys = grid(window, _POINTS)
        self._axes, self._window = axes, window
        self._legend: list[Patch | Line2D] = []

    def flow(self, dx: Array, dy: Array) -> None:
        self._axes.streamplot(
            self.xs, self.ys, dx, dy, color="0.7", linewidth=0.5, arrowsize=0.7, density=1.1
        )

    def levels(self, label: str, heights: Array) -> None:
        levels = np.unique(np.nanquantile(heights, np.linspace(0.1, 0.9, 7) ** 1.5))
        if len(levels) > 1:
            self._axes.contour(
                self.xs, self.ys, heights, levels, colors="0.3", linewidths=0.6, linestyles="dotted"
            )
            self._legend.append(
                Line2D([], [], color="0.3", ls="dotted", label=f"levels of {label}")
            )

    def curve(self, label: str, heights: Array, colour: str, dashes: str = "solid") -> None:
        if self._zero_level(heights, colour, dashes):
            self._legend.append(Line2D([], [], color=colour, ls=dashes, label=_short(label)))

    def region(self, label: str, region: _Region, colour: str) -> None:
        depths = region.depth(self.xs, self.ys)
        if region.point is not None:
            self._legend += self._axes.plot(*region.point, "o", color=colour, label=_short(label))
        elif region.curve:
            is_within = region.bounds(self.xs, self.ys) >= 0
            self.curve(label, np.where(is_within, region.curve(self.xs, self.ys), np.nan), colour)
        elif (depths > 0).any():
            self._axes.contourf(self.xs, self.ys, depths, [0, np.inf], colors=[colour], alpha=0.2)
            self._zero_level(depths, colour, "solid")
            self._legend.append(Patch(color=colour, alpha=0.4, label=_short(label)))

    def finish(self, plane: States, title: str) -> Axes:
        axes, window = self._axes, self._window
        axes.set(xlim=window[:2], ylim=window[2:], xlabel=str(plane[0]), ylabel=str(plane[1]))
        if title:
            axes.set_title(_short(title), fontsize="medium")
        if self._legend:
            # It hangs below the label of the axis, whatever the size of the figure.
            axes.legend(
                handles=self._legend,
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                borderaxespad=4.5,
                fontsize="small",
                frameon=False,
            )
        return axes

    def _zero_level(self, heights: Array, colour: str, dashes: str) -> bool:
        """Tells whether there is one."""
        is_crossed = bool((heights > 0).any() and (heights < 0).any())
        if is_crossed:
            self._axes.contour(
                self.xs, self.ys, heights, [0], colors=[colour], linewidths=1.5, linestyles=dashes
            )
        return is_crossed


def _short(label: str) -> str:
    return label if len(label) <= _MAX_LABEL else f"{label[:_MAX_LABEL]}..."
