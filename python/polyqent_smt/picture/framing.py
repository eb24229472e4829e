"""Where the sets are: the slice that meets most of them, and the window that shows them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .sampling import Array, Sampler, Window, grid

_FAR = 1e7
"""A set that reaches so far counts as unbounded."""
_NEAR = 1e-6
_POINTS = 81
_ROUNDS = 60
_MARGIN = 1.3
_MAX_STRETCH = 3
"""A window whose sides differ by less is made a square."""


def deepest(depth: Sampler, dimension: int, enough: float = np.inf) -> Array:
    """Where a random search finds the depth greatest, or first finds it above `enough`."""
    rng, best = np.random.default_rng(0), np.zeros(dimension)
    for _ in range(_ROUNDS):
        steps = rng.normal(size=(500, dimension)) * 10 ** rng.uniform(-8, 3, size=(500, 1))
        points = np.vstack([best, best + steps * max(1, np.abs(best).max())])
        depths = np.nan_to_num(depth(*points.T), nan=-np.inf)
        if (depths > enough).any():
            deep = points[depths > enough]
            return np.array(deep[np.abs(deep).max(axis=1).argmin()])
        best = points[depths.argmax()]
        if np.abs(best).max() > _FAR:
            break
    return best


def slice_point(depths: Sequence[Sampler], dimension: int) -> Array:
    """The origin or the middle of a set, through which the first two axes span the best plane."""

    def sets_met(point: Array) -> int:
        def is_met(depth: Sampler) -> bool:
            def on_plane(xs: Array, ys: Array) -> Array:
                return depth(xs, ys, *(np.full_like(xs, it) for it in point[2:]))

            return _inner_point(on_plane) is not None

        return sum(map(is_met, depths))

    middles = [deepest(it, dimension) for it in depths]
    short = [np.array([float(f"{x:.3g}") for x in it.round(4)]) + 0.0 for it in middles]
    return max(
        [np.zeros(dimension), *(it for it in short if np.abs(it).max() < _FAR)], key=sets_met
    )


def fit(depths: Sequence[Sampler], marks: Sequence[Array], curves: Sequence[Sampler]) -> Window:
    """Room for the marks, each bounded set, and the nearest part of each other set or curve."""
    corners, unbounded = list(marks), []
    for depth in depths:
        if (point := _inner_point(depth)) is not None:
            if box := _bounding_box(depth, point):
                corners += box
            else:
                unbounded.append(depth)
    corners = corners or [np.zeros(2)]
    middle, radii = _around(corners)
    for depth in [*unbounded, *curves]:
        corners += _nearest_edge(depth, middle, radii if radii.all() else np.full(2, 1e-3))
    middle, radii = _around(corners)
    if radii.min() * _MAX_STRETCH >= radii.max() or radii.min() < _NEAR:
        radii = np.full(2, radii.max() if radii.max() > _NEAR else 2.0)
    return _window(middle - _MARGIN * radii, middle + _MARGIN * radii)


def _inner_point(depth: Sampler) -> Array | None:
    point = deepest(depth, 2, enough=0)
    return point if depth(*point[:, None])[0] > 0 else None


def _bounding_box(depth: Sampler, point: Array) -> list[Array]:
    """Two corners, or none if the set is unbounded. A side moves out while the set reaches it."""
    reach = np.full((2, 2), _NEAR * max(1, np.abs(point).max()))
    while reach.max() < _FAR:
        low, high = point - reach[0], point + reach[1]
        xs, ys = grid(_window(low, high), _POINTS)
        inside = depth(xs, ys) > 0
        is_reached = np.array([[inside[:, at].any(), inside[at].any()] for at in (0, -1)])
        if not is_reached.any():
            found = np.vstack([point, np.column_stack([xs[inside], ys[inside]])])
            return [found.min(axis=0), found.max(axis=0)]
        reach[is_reached] *= 2
    return []


def _nearest_edge(depth: Sampler, middle: Array, radii: Array) -> list[Array]:
    """A point a little beyond where the depth changes its sign, if it does."""
    while radii.max() < _FAR:
        xs, ys = grid(_window(middle - radii, middle + radii), _POINTS)
        inside = depth(xs, ys) > 0
        beyond = inside != inside[_POINTS // 2, _POINTS // 2]
        if beyond.any():
            offsets = np.column_stack([xs[beyond], ys[beyond]]) - middle
            return [middle + 1.1 * offsets[np.hypot(*(offsets / radii).T).argmin()]]
        radii = 2 * radii
    return []


def _around(points: Sequence[Array]) -> tuple[Array, Array]:
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    return (low + high) / 2, (high - low) / 2


def _window(low: Array, high: Array) -> Window:
    return float(low[0]), float(high[0]), float(low[1]), float(high[1])
