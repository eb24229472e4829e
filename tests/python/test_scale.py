"""Large inputs. Work is counted in calls and in characters, and never on the clock."""

import pickle
import sys

import pytest
import sympy
import z3
from sympy import Eq, Function, Symbol, symbols

from polyqent_smt import Problem, Solver, UnsupportedError, exists, forall, to_sympy
from polyqent_smt.smtlib import sexp

pytestmark = pytest.mark.usefixtures("binary")
x, y = symbols("x y")


def lines_run(batches):
    """How many lines of Python it takes to add each batch of constraints."""
    count = 0

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    with Solver() as solver:
        earlier = sys.gettrace()
        sys.settrace(trace)
        try:
            for batch in batches:
                solver.add(*batch)
        finally:
            sys.settrace(earlier)
    return count


def chain(unknowns):
    return [a <= b for a, b in zip(unknowns, unknowns[1:])]


def in_z3(formulas):
    solver = z3.Solver()
    solver.add(formulas)
    return solver


@pytest.mark.parametrize(
    "batches",
    [
        lambda n: [chain(symbols(f"a:{n}"))],
        lambda n: [[it] for it in chain(symbols(f"a:{n}"))],
        lambda n: [chain([sympy.Dummy("a") for _ in range(n)])],
        lambda n: [[Function("f")(x + it) >= it for it in range(n)]],
        lambda n: [[forall(it, it**2 >= x) for it in symbols(f"a:{n}")]],
        lambda n: [[in_z3(chain(z3.RealVector("a", n)))]],
    ],
    ids=["symbols", "adds", "namesakes", "calls", "quantifiers", "z3py"],
)
def test_translation_is_linear(batches):
    assert lines_run(batches(400)) < 4.5 * lines_run(batches(100))


def doubled(term, times):
    for _ in range(times):
        term = sympy.Add(term, term, evaluate=False)
    return term


def test_a_shared_sympy_term_is_written_once():
    term = doubled(x, 100)
    result = Problem(sympy.Rel(y, term, "==", evaluate=False), Eq(x, 1)).solve()
    assert result[y] == result[term] == 2**100
    assert len(result.script) < 5000


def test_a_shared_term_is_refused_without_being_printed():
    term = sympy.gamma(doubled(x, 100), evaluate=False)
    with pytest.raises(UnsupportedError, match="gamma"):
        Problem(sympy.Rel(y, term, "==", evaluate=False)).solve()


def test_a_shared_z3py_term_is_written_once():
    term = u = z3.Real("u")
    for _ in range(100):
        term = term + term
    result = Problem(in_z3([z3.ForAll([u], z3.Real("v") * u == term)])).solve()
    assert result["v"] == 2**100
    assert len(result.script) < 5000


def test_a_shared_quantifier_is_written_once():
    def batches(depth):
        formula = Symbol("c") > 0
        for _ in range(depth):
            formula = sympy.Basic.__new__(sympy.And, forall(x, formula), exists(y, formula))
            formula._argset = formula._args
        return [[formula]]

    assert lines_run(batches(12)) < 2.5 * lines_run(batches(6))


def test_a_deep_sympy_term_needs_no_recursion():
    term = x
    for _ in range(3000):
        term = sympy.Add(term, 1, evaluate=False)
    result = Problem(sympy.Rel(y, term, "==", evaluate=False), Eq(x, 1)).solve(evidence=False)
    assert result[y] == result[term] == 3001


def test_a_deep_z3py_term_needs_no_recursion_and_can_be_pickled():
    term = u = z3.Real("u")
    for _ in range(3000):
        term = 1 - term
    problem = pickle.loads(pickle.dumps(Problem(in_z3([term == 7]))))
    assert problem.solve(evidence=False)[u] == 7


@pytest.mark.parametrize(("sort", "values"), [("Int", "01"), ("Bool", ["false", "true"])])
def test_a_long_chain_of_cases_is_read(sort, values):
    cases = "".join(f"(ite (= n {it}) {values[it % 2]} " for it in range(1100))
    text = f"((define-fun f ((n Int)) {sort} {cases}{values[0]}{')' * 1100}))"
    function = to_sympy.model(sexp.parse(text)[0])["f"]
    assert [bool(function(it)) for it in (3, 1098, 1099, 1101)] == [True, False, True, False]
