"""Draws a cactus plot as SVG: how many files each solver decides within a given time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

_WIDTH, _HEIGHT = 720, 420
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 570, 20, 370
_SHORTEST = 0.001
_COLOURS = ["#0072b2", "#d55e00", "#009e73"]


def plot(times: Mapping[str, Sequence[float]], limit: float) -> str:
    """`times` holds, for each solver, the seconds it took on each file that it decided."""
    most = max(1, *map(len, times.values()))

    def x(files: int) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * files / most, 1)

    def y(seconds: float) -> float:
        share = math.log(max(seconds, _SHORTEST) / _SHORTEST) / math.log(limit / _SHORTEST)
        return round(_BOTTOM - (_BOTTOM - _TOP) * share, 1)

    shapes = [f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white"/>']
    for files in range(0, most + 1, _round_step(most)):
        shapes.append(f'<path d="M{x(files)} {_TOP}V{_BOTTOM}" stroke="#ddd"/>')
        shapes.append(_text(x(files), _BOTTOM + 18, str(files), "middle"))
    for seconds in (10.0**power for power in range(-3, math.floor(math.log10(limit)) + 1)):
        label = f"{seconds:g} s" if seconds >= 1 else f"{seconds * 1000:g} ms"
        shapes.append(f'<path d="M{_LEFT} {y(seconds)}H{_RIGHT}" stroke="#ddd"/>')
        shapes.append(_text(_LEFT - 8, y(seconds) + 4, label, "end"))
    caption = f"Files decided within the time on the left (limit {limit:g} s a file)"
    shapes.append(_text((_LEFT + _RIGHT) / 2, _BOTTOM + 40, caption, "middle"))

    for row, (solver, series) in enumerate(times.items()):
        colour = _COLOURS[row % len(_COLOURS)]
        points = " ".join(f"{x(n)},{y(seconds)}" for n, seconds in enumerate(sorted(series), 1))
        shapes.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        legend = f"{solver} ({len(series)})"
        shapes.append(_text(_RIGHT + 12, _TOP + 14 + 20 * row, legend, "start", colour))

    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="13">'
    )
    return "\n".join([opening, *shapes, "</svg>\n"])


def _round_step(span: int) -> int:
    """The least of 1, 2, 5, 10, 20... that cuts `span` into at most ten steps."""
    steps = (digit * 10**power for power in range(len(str(span))) for digit in (1, 2, 5))
    return int(next(step for step in steps if span <= 10 * step))


def _text(x: float, y: float, words: str, anchor: str, colour: str = "#222") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'
