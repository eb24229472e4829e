"""SymPy's analytic functions, integrals and random variables."""

import pytest
import sympy
from sympy import Eq, Function, Integral, Rational, Symbol, cos, exp, log, pi, sin, stats, symbols

from polyqent_smt import Problem, UnsupportedError, forall, implies, lie_derivative

pytestmark = pytest.mark.usefixtures("binary")

x, y, t = symbols("x y t")
HALF = Rational(1, 2)


@pytest.mark.parametrize(
    "term",
    [
        *(
            getattr(sympy, it)(x)
            for it in ["exp", "log", "sin", "cos", "tan", "sec", "csc", "cot", "sinh", "cosh"]
        ),
        *(getattr(sympy, it)(x) for it in ["tanh", "asin", "acos", "atan"]),
        *(sympy.atan2(x, -x), 2**x, x**pi, sympy.E * x, log(x, 10), x**0.37),
        sympy.Derivative(sympy.tan(x) + sympy.asin(x) * log(x) + x**x + sympy.atan(x), x, 2),
        sympy.Derivative(sympy.tanh(cos(x)) * sympy.acos(x) + sympy.sqrt(exp(x) + sin(x)), x, 3),
    ],
    ids=str,
)
def test_a_term_has_the_value_that_sympy_gives_it(term):
    result = Problem(Eq(x, HALF), Eq(y, term)).solve()
    assert result.answer == "sat" and result.verify()
    assert abs((result[y] - term.doit().subs(x, HALF)).evalf(30)) < 1e-14
    assert abs((result[y] - result[term]).evalf(30)) < 1e-14


def test_an_inequality_is_proved():
    result = Problem(x > 0, x < pi, x * cos(x) > sin(x) + 0.01).solve()
    assert result.answer == "unsat" and result.verify()


def test_an_unknown_may_have_the_name_of_a_function_that_is_used():
    own, constant = Function("sin"), Symbol("exp")
    claim = forall(x, Eq(own(x), 2 * x))
    result = Problem(claim, own(1) > sin(1) + 1, Eq(constant, 3), constant > exp(1)).solve()
    assert (result[own(y)], result[constant]) == (2 * y, 3)


def test_an_integral_binds_its_variable_but_not_in_its_limits():
    nested = Integral(t * x * y, (y, 0, x), (x, 0, x))
    result = Problem(Eq(x, 2), Eq(nested, 6)).solve()
    assert (result[t], result[nested]) == (3, 6) and result.verify()


def test_an_integral_of_an_unknown_function_is_an_objective():
    f = Function("f")
    area = Integral(f(x), (x, 0, 1))
    result = Problem(forall(x, implies([x >= 0, x <= 1], f(x) <= x)), maximize=area).solve()
    assert float(result[area]) == pytest.approx(0.5, rel=0.01) and result.verify()


@pytest.mark.parametrize(
    "variable",
    [
        stats.Normal("w", 1, 2),
        stats.Uniform("w", -1, 3),
        stats.Bernoulli("w", Rational(1, 3)),
        stats.Die("w", 4),
        stats.FiniteRV("w", {-1: Rational(3, 4), 2: Rational(1, 4)}),
    ],
    ids=lambda it: type(it.pspace.distribution).__name__,
)
def test_moments_are_those_of_sympy(variable):
    other = stats.Normal("v", 0, HALF)
    body = (variable + other + x) ** 4
    mean, spread = stats.Expectation(body), stats.Variance(variable * x)
    result = Problem(Eq(x, 2), Eq(y, mean), Eq(t, spread)).solve()
    assert result[y] == result[mean] == stats.E(body.subs(x, 2).expand())
    assert result[t] == result[spread] == 4 * stats.variance(variable)


@pytest.mark.parametrize(
    ("term", "named"),
    [
        (stats.Normal("w", 0, 1) + x, "outside an Expectation"),
        (stats.Expectation(stats.Exponential("w", 1)), "normal or uniform"),
        (stats.Expectation(stats.Normal("w", stats.Normal("v", 0, 1), 1)), "w"),
        (Integral(exp(-x), (x, 0, sympy.oo)), "two finite limits"),
    ],
    ids=range(4),
)
def test_what_has_no_exact_moment_is_refused(term, named):
    with pytest.raises(UnsupportedError, match=named):
        Problem(term > t).solve()


def test_a_picture_draws_a_flow_with_sin(tmp_path):
    V, flow = Function("V"), {x: y, y: -sin(x) - y}
    claim = [V(x, y) >= x**2 + y**2, lie_derivative(V(x, y), flow) <= 0]
    result = Problem(Eq(V(0, 0), 0), forall([x, y], implies(x**2 + y**2 <= 1, claim))).solve()
    assert result.answer == "sat" and result.verify()
    assert result.plot(flow, path=tmp_path / "flow.png").collections
