"""Problems in SymPy and z3py, solved by the real executable."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import sympy
import z3
from sympy import Eq, Function, Rational, Symbol, symbols

from polyqent_smt import (
    Predicate,
    Problem,
    Solver,
    SolverError,
    UnsupportedError,
    exists,
    forall,
    implies,
)

pytestmark = pytest.mark.usefixtures("binary")
x, y, t = symbols("x y t")
n = Symbol("n", integer=True)
ARCH = forall(x, implies([x >= 0, x <= 2], x * (2 - x) <= t))


def value_of(term, *facts):
    return Problem(Eq(t, term, evaluate=False), *facts).solve()[t]


def children():
    tasks = Path("/proc/self/task").iterdir()
    return {pid for task in tasks for pid in (task / "children").read_text().split()}


def test_a_result_has_exact_values_bounds_and_evidence():
    result = Problem(ARCH, minimize=t).solve()
    assert (result.answer, result[t], result["t"], result[t / 3]) == ("sat", 1, 1, Rational(1, 3))
    (optimum,) = result.optima
    assert (optimum.value, optimum.bound, optimum.optimality) == (1, 1, "optimal")
    assert "t = 1" in result.explanation
    assert result.verify()


def test_unsat_has_a_certificate_and_no_values():
    result = Problem(ARCH, t < 1).solve()
    assert result.answer == "unsat"
    assert result.verify()
    with pytest.raises(KeyError, match="unsat"):
        result[t]


def test_without_evidence_nothing_is_verified():
    result = Problem(ARCH).solve(evidence=False)
    assert (result.answer, result.certificate, result.explanation) == ("sat", None, "")
    assert not result.verify()


@pytest.mark.parametrize(
    "term",
    [
        x**3 - x**-2,
        (x + 1) ** 2 / (x - n),
        sympy.sqrt(-x * 10),
        sympy.Abs(x) + sympy.sign(x),
        sympy.Min(x, n, 0) + 2 * sympy.Max(x, n),
        sympy.floor(x) + 10 * sympy.ceiling(x),
        sympy.Mod(n, 3) + 10 * sympy.Mod(n, -3) + 100 * sympy.Mod(x, 2),
        sympy.Piecewise((1, x > 0), (2, Eq(n, -7) ^ (x > n)), (3, True)),
    ],
    ids=str,
)
def test_a_term_means_what_it_means_to_sympy(term):
    point = {x: Rational(-5, 2), n: -7}
    assert value_of(term, *(Eq(*it) for it in point.items())) == term.subs(point)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [(0.1, "1/10"), (1e-6, "1/1000000"), (0.1 + 0.2, "3/10"), (0.1234567890123, "0.1234567890123")],
)
def test_a_float_is_the_decimal_that_was_typed(typed, meant):
    assert value_of(typed) == Rational(meant)


def test_an_irrational_value_is_exact():
    assert Problem(Eq(t**2, 2), t > 0).solve()[t] == sympy.sqrt(2)


def test_assumptions_on_symbols_hold():
    p, k = Symbol("p", positive=True), Symbol("k", integer=True, negative=True)
    result = Problem(forall(p, p + t > 0), t < 1, k > -2, minimize=t).solve()
    assert (result[t], result[k]) == (0, -1)
    assert Problem(exists(p, p + t <= 0), t >= 0).solve().answer == "unsat"


def test_symbols_with_awkward_or_equal_names_stay_apart():
    all_symbols = [*symbols(r"\beta true a! abs"), x, Symbol("x", real=True), sympy.Dummy("x")]
    result = Problem([Eq(it, number) for number, it in enumerate(all_symbols)]).solve()
    assert [result[it] for it in all_symbols] == list(range(len(all_symbols)))


def test_functions_predicates_and_truth_values_are_found():
    f, inv, flag = Function("f"), Predicate("inv"), Symbol("flag")
    result = Problem(Eq(f(0), 1), forall(x, Eq(f(x).diff(x), 2 * x)), ~flag).solve()
    assert (result[f(y)], result[f](3), result[flag]) == (y**2 + 1, 10, sympy.false)
    assert result[f(y).diff(y)] == 2 * y
    result = Problem(inv(0), forall(n, implies(inv(n), [inv(n + 1), n > -3]))).solve()
    assert (result[inv(5)], result[inv](-3)) == (sympy.true, sympy.false)


@pytest.mark.parametrize(
    ("constraint", "named"),
    [
        (sympy.gamma(x) > 0, r"gamma\(x\)"),
        (x > sympy.EulerGamma, "EulerGamma"),
        (sympy.Integral(x, x) > 1, "two finite limits"),
        (x == y, "Eq"),
        (x + 1, r"x \+ 1"),
        (Symbol("e", even=True) > 0, "e is even"),
        (Function("g", positive=True)(x) > 1, "g may be"),
    ],
    ids=str,
)
def test_what_is_not_supported_is_named_and_nothing_is_added(constraint, named):
    with Solver() as solver:
        with pytest.raises(UnsupportedError, match=named):
            solver.add(t < 0, constraint)
        solver.add(t > 0)
        assert solver.check().answer == "sat"


def test_a_wrong_option_is_named():
    with pytest.raises(SolverError, match="--no-such"):
        Solver(no_such=1)


def test_checks_share_one_process_and_each_has_its_evidence():
    before = children()
    with Solver() as solver:
        solver.add(ARCH)
        (process,) = children() - before
        for bound, answer in [(2, "sat"), (1, "unsat"), (3, "sat")]:
            solver.push()
            solver.add(t < y, Eq(y, bound))
            result = solver.check()
            assert (result.answer, result.verify()) == (answer, True)
            solver.pop()
        with pytest.raises(SolverError, match="pop"):
            solver.pop()
        assert children() - before == {process}
    assert children() <= before


def test_ctrl_c_stops_the_solver_and_keeps_the_assertions():
    a, b, c = symbols("a b c", integer=True)
    z3.Solver().check()  # This leaves SIGINT set to resume the calls that it interrupts.
    before = children()
    with Solver() as solver:
        solver.add(t > 7)
        solver.push()
        solver.add(Eq(a**3 + b**3 + c**3, 114))
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            solver.check()
        assert children() <= before
        solver.pop()
        assert solver.check()[t] > 7


def test_the_assertions_of_z3py_are_taken():
    u, bound = z3.Reals("u t")
    theirs = z3.Solver()
    theirs.add(z3.ForAll([u], z3.Implies(z3.And(u >= 0, u <= 2), u * (2 - u) <= bound)))
    result = pickle.loads(pickle.dumps(Problem(theirs, minimize=t))).solve()
    assert (result[bound], result[t], result.verify()) == (1, 1, True)


def test_problems_and_results_can_be_pickled():
    f, inv = Function("f"), Predicate("inv")
    problem = Problem(forall(x, Eq(f(x), x + t)), Eq(t, 2), inv(n), timeout=60)
    result = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(problem)).solve()))
    assert (result[f(y)], result.verify()) == (y + 2, True)


def test_the_released_functions_need_no_sympy(root):
    program = (
        "import sys; sys.modules['sympy'] = None\n"
        "from polyqent_smt import *\n"
        "from polyqent_smt import Problem"
    )
    run = subprocess.run([sys.executable, "-c", program], cwd=root / "python", capture_output=True)
    assert b"line 3" in run.stderr
    assert b"pip install 'polyqent-smt[sympy]'" in run.stderr


def test_a_parameter_that_is_an_int_takes_no_fraction_later():
    f = Function("f")
    with Solver() as solver:
        solver.add(Eq(f(n), 0), Eq(n, 0))
        with pytest.raises(SolverError, match="earlier"):
            solver.add(Eq(f(Rational(1, 2)), 3))
        with pytest.raises(UnsupportedError, match="numbers of arguments"):
            solver.add(n > 0, f(1) > f(1, 2))
        assert solver.check().answer == "sat"


def test_what_z3py_tracks_is_asserted_and_a_plain_premise_is_not():
    a, theirs = z3.Real("a"), z3.Solver()
    theirs.assert_and_track(a > 1, "p")
    theirs.add(z3.Implies(z3.Bool("r"), a < 0))
    assert Problem(theirs).solve()[a] > 1
    theirs.assert_and_track(a < 0, "q")
    assert Problem(theirs).solve().answer == "unsat"
    optimizer = z3.Optimize()
    optimizer.assert_and_track(a > 1, "p")
    with pytest.raises(UnsupportedError, match="tracks p"):
        Problem(optimizer)


def test_a_bound_variable_neither_takes_a_name_nor_captures_a_symbol():
    theirs = z3.Solver()
    theirs.add(z3.Real("x") > 5)
    problem = Problem(theirs, forall(x, x**2 >= 0), Symbol("x", real=True) < 1)
    assert problem.solve().answer == "unsat"
    assert Problem(exists(x, x > y).subs(y, x), Eq(x, 0)).solve().answer == "sat"


def test_values_go_only_where_a_symbol_is_free_and_roots_are_real():
    f = Function("f")
    result = Problem(forall(y, Eq(f(y), y**2)), Eq(x, -8), Eq(t, x ** Rational(1, 3))).solve()
    assert result[f(x).diff(x).subs(x, 3)] == 6
    assert result[sympy.Integral(f(x), (x, 0, 3))] == 9
    assert result[t] == result[x ** Rational(1, 3)] == -2
