"""SymPy's expressions mean to the solver what they mean to the user, or are refused."""

import numpy
import pytest
import sympy
from sympy import Eq, Float, Function, Rational, Symbol, symbols
from sympy.utilities.lambdify import implemented_function
from translations import NAMES

from polyqent_smt import Predicate, Problem, Solver, UnsupportedError, forall, lie_derivative

pytestmark = pytest.mark.usefixtures("binary")
x, y, c = symbols("x y c")
f, V = Function("f"), Function("V")


def verdict(*constraints):
    result = Problem(*constraints).solve()
    return result.answer, result.verify()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (Float("1e-400"), Rational(1, 10**400)),
        (Float("-1.5e5000"), -15 * 10**4999),
        (5e-324, Rational(5, 10**324)),
        (numpy.float32(0.1), Rational(1, 10)),
        (numpy.float32(1.0000001), Rational("1.0000001")),
        (Float("0.1", 40), Rational(1, 10)),
        (1 / 3, Rational("0.3333333333333333")),
    ],
    ids=range(7),
)
def test_a_float_of_any_size_and_precision_is_its_decimal(typed, meant):
    assert Problem(Eq(c, typed)).solve()[c] == meant


def test_a_tiny_float_is_not_zero():
    result = Problem(x > 0, x < Float("1e-400")).solve()
    assert 0 < result[x] < Rational(1, 10**400)
    assert result.verify()


def test_a_float_exponent_that_is_a_fraction_is_a_root():
    result = Problem(Eq(c ** (1 / 3), 2)).solve()
    assert (result[c], result[c ** (2 / 3)]) == (8, 4)


@pytest.mark.parametrize(
    ("assumed", "inside", "outside"),
    [
        ({"zero": True}, 0, 1),
        ({"zero": False}, -1, 0),
        ({"positive": False}, 0, 1),
        ({"nonnegative": False}, -1, 0),
        ({"extended_positive": True}, 1, 0),
        ({"nonnegative": True, "nonzero": True}, 1, 0),
        ({"integer": False}, Rational(1, 2), 1),
    ],
    ids=str,
)
def test_an_assumption_is_asserted(assumed, inside, outside):
    z = Symbol("z", **assumed)
    assert verdict(Eq(x, z), Eq(x, inside)) == ("sat", True)
    assert Problem(Eq(x, z), Eq(x, outside)).solve().answer == "unsat"


def test_a_symbol_that_is_zero_is_not_positive():
    assert verdict(Eq(x, Symbol("z", zero=True)), x > 0) == ("unsat", True)


@pytest.mark.parametrize(
    ("term", "named"),
    [
        (Symbol("z", real=False), "not real"),
        (Symbol("z", integer=True, prime=False), "not prime"),
        (Symbol("z", algebraic=True), "algebraic"),
        (Symbol("z", commutative=False), "not real"),
        (Symbol("z", unheard_of=True), "unheard_of"),
        (Function("g", zero=False)(x), "g may be"),
        (implemented_function("g", abs)(x), "implementation"),
        (Float("1e-20000"), "digits"),
    ],
    ids=str,
)
def test_what_cannot_be_told_is_refused(term, named):
    with pytest.raises(UnsupportedError, match=named):
        Problem(Eq(y, term, evaluate=False)).solve()


def test_a_formula_cannot_be_assumed_positive():
    with pytest.raises(UnsupportedError, match="formula"):
        Problem(~Symbol("p", positive=True)).solve()


def test_a_symbol_may_be_a_formula_outside_the_quantifier_that_binds_it():
    claim = forall(x, x**2 >= c)
    assert verdict(x, claim) == verdict(claim, x) == ("sat", True)
    with pytest.raises(UnsupportedError, match="bound as a number"):
        Problem(forall(x, x | (c > 0))).solve()


def test_a_matrix_gives_variables_and_gets_values():
    state, gains = sympy.Matrix([x, y]), sympy.Matrix(symbols("k:2"))
    result = Problem(forall(state, Eq(gains.dot(state), x - 2 * y))).solve()
    assert list(result[gains]) == [1, -2]


def test_a_case_that_does_not_apply_needs_no_value():
    guarded = sympy.Piecewise((sympy.Mod(1, x), sympy.Ne(x, 0)), (5, True))
    assert Problem(Eq(x, 0)).solve()[guarded] == 5


def test_the_chain_rule_is_followed():
    assert verdict(forall(x, lie_derivative(V(x - 1), {x: 1 - x}) <= 0)) == ("sat", True)
    slope = V(x - 1).diff(x)
    result = Problem(forall(x, Eq(slope, 2 * x)), Eq(V(0), 0)).solve()
    assert (result[V(y)], result[slope]) == (y**2 + 2 * y, 2 * x)
    assert list(result.values) == ["V"]


def test_a_derivative_is_taken_before_the_point_is_put_in():
    slope = sympy.Subs(f(x, y).diff(x), x, y)
    result = Problem(forall([x, y], Eq(f(x, y), x * y)), Eq(y, 3), Eq(c, slope)).solve()
    assert result[c] == result[slope] == 3


def test_the_chain_rule_goes_through_an_unknown_function():
    slope = V(f(x)).diff(x)
    given = forall(x, Eq(V(x), x**2) & Eq(f(x), 3 * x))
    result = Problem(given, Eq(x, 1), Eq(c, slope)).solve()
    assert result[c] == result[slope] == 18


def test_a_name_may_hold_any_character():
    names = [*dict.fromkeys(NAMES), "", "\0", "\udc80", "n" * 2_000_000]
    result = Problem([Eq(Symbol(it), number) for number, it in enumerate(names)]).solve()
    assert result.values == {it: number for number, it in enumerate(names)}
    assert result[Symbol("a\nb")] == result["a\nb"] == names.index("a\nb")
    assert result.verify()


def test_a_function_may_have_the_name_of_an_operator():
    functions = [Function(it) for it in ("^", "+", "abs", "is_int", "ite")]
    result = Problem(
        [Eq(it(x), number) for number, it in enumerate(functions)], Eq(abs(x), 1), x**70 > 0
    ).solve()
    assert [result[it(x)] for it in functions] == [0, 1, 2, 3, 4]


def test_a_value_is_found_by_its_spelling_in_the_script_too():
    result = Problem(Eq(Symbol(r"\beta"), 2)).solve()
    assert result[r"\beta"] == result["beta"] == result.values["beta"] == 2


def test_a_name_is_free_again_after_pop():
    with Solver() as solver:
        solver.push()
        solver.add(x > 0)
        solver.pop()
        solver.add(Eq(Symbol("x", integer=True), -1))
        assert solver.check().values == {"x": -1}


def test_a_table_of_values_gives_a_flat_function():
    result = Problem([Eq(f(it), it * it) for it in range(1200)]).solve(evidence=False)
    assert [result[f(it)] for it in (0, 600, 1199)] == [0, 600**2, 1199**2]


def test_a_table_of_truths_gives_a_predicate():
    p = Predicate("p")
    result = Problem([p(it) if it % 3 else ~p(it) for it in range(600)]).solve(evidence=False)
    assert [result[p(it)] for it in (0, 1, 300, 599)] == [False, True, False, True]
