"""Pictures of results. Each function is pinned by an equation, so that its curves are known."""

import numpy as np
import pytest
from matplotlib import pyplot
from sympy import Eq, Function, Matrix, MatrixSymbol, symbols

from polyqent_smt import Problem, forall, implies

pytestmark = pytest.mark.usefixtures("binary")
x, y, z, t = symbols("x y z t")
B = Function("B")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def labels(axes):
    return [it.get_text() for it in axes.get_legend().get_texts()]


def black_curve(axes):
    """The points of the level that is drawn in black."""
    lines = [it for it in axes.collections if np.array_equal(it.get_edgecolor(), [[0, 0, 0, 1]])]
    return np.vstack([path.vertices for it in lines for path in it.get_paths()])


def barrier(states, value, initial, unsafe):
    b = B(*states)
    claims = Eq(b, value) & implies(initial, b <= 0) & implies(unsafe, b > 0)
    return Problem(forall(states, claims)).solve(evidence=False)


def test_a_picture_shows_the_sets_and_fits_them(tmp_path):
    disc = forall([x, y], implies(x**2 + y**2 <= t, x + y <= 20))
    axes = Problem(disc, Eq(t, 100)).solve().plot({x: -y, y: 1}, path=tmp_path / "disc.png")
    assert labels(axes) == ["x**2 + y**2 <= t"]
    assert axes.get_xlim() == pytest.approx((-13, 13), rel=0.05)
    assert (tmp_path / "disc.png").read_bytes().startswith(b"\x89PNG")


def test_a_barrier_shows_its_zero_level_between_sets_far_from_the_origin():
    axes = barrier([x, y], x - 102, (x - 100) ** 2 + (y - 500) ** 2 <= 1, x >= 104).plot()
    assert "B(x, y) = 0" in labels(axes) and "x >= 104" in labels(axes)
    assert black_curve(axes)[:, 0] == pytest.approx(102)
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    assert 95 < left < 99 and 104 < right < 110 and 490 < bottom < 499 and 501 < top < 510
    axes.figure.canvas.draw()
    assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


def test_a_barrier_that_is_written_out_shows_too():
    b = x**2 + y**2 - t
    claims = implies([Eq(x, 1), Eq(y, 0)], b <= 0) & implies(x >= 3, b > 0)
    axes = Problem(forall([x, y], claims), Eq(t, 4)).solve().plot()
    assert np.hypot(*black_curve(axes).T) == pytest.approx(2, rel=1e-3)
    assert axes.lines[0].get_xydata()[0] == pytest.approx([1, 0], abs=1e-3)


def test_a_slice_goes_through_the_sets_or_where_it_is_told():
    ball = x**2 + y**2 + (z - 7) ** 2
    result = barrier([x, y, z], ball - 4, ball <= 1, ball >= 9)
    axes = result.plot()
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_title()) == ("x", "y", "z = 7")
    assert np.hypot(*black_curve(axes).T) == pytest.approx(2, rel=1e-3)
    axes = result.plot(plane=(z, x), at={y: 1})
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_title()) == ("z", "x", "y = 1")
    assert np.hypot(*(black_curve(axes) - [7, 0]).T) == pytest.approx(3**0.5, rel=1e-3)


def test_the_states_may_be_a_vector():
    v = MatrixSymbol("v", 3, 1)
    result = Problem(forall(v, implies((v.T * v)[0, 0] <= 1, v[0] <= t))).solve()
    axes = result.plot({v: Matrix([[0, 1, 0], [-1, 0, 0], [0, 0, -1]]) * v}, at={v[0]: 0.6})
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_title()) == (
        "v[1]",
        "v[2]",
        "v[0] = 0.6",
    )
    assert axes.get_xlim() == pytest.approx((-1.04, 1.04), rel=0.05)


def test_a_picture_needs_a_plane():
    with pytest.raises(ValueError, match="two variables"):
        Problem(forall(x, x**2 >= t)).solve().plot()
    with pytest.raises(ValueError, match="two variables"):
        Problem(forall([x, y], x**2 + y**2 >= t)).solve().plot(plane=(x, z))
