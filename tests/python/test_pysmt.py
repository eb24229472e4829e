"""pySMT drives the binary as a generic SMT-LIB solver."""

from fractions import Fraction

import pytest
from pysmt.logics import NRA
from pysmt.shortcuts import GE, LE, LT, And, ForAll, Implies, Pow, Real, Solver, Symbol, reset_env
from pysmt.typing import REAL


@pytest.fixture
def solver(binary):
    environment = reset_env()
    environment.enable_infix_notation = True
    environment.factory.add_generic_solver("polyqent-smt", [str(binary)], [NRA])
    with Solver(name="polyqent-smt", logic=NRA) as solver:
        yield solver


def test_an_incremental_conversation(solver):
    slope, x = Symbol("slope", REAL), Symbol("x", REAL)
    solver.add_assertion(ForAll([x], Implies(GE(x, Real(3)), GE(slope * x, Real(1)))))
    assert solver.solve()

    solver.push()
    solver.add_assertion(LT(slope, Real(Fraction(1, 4))))
    assert not solver.solve()
    solver.pop()

    in_range = And(LE(Real(0), x), LE(x, Real(6)))
    solver.add_assertion(ForAll([x], Implies(in_range, LE(slope * x, Real(2)))))
    assert solver.solve()
    assert solver.get_py_value(slope) == Fraction(1, 3)


def test_a_polynomial_entailment_with_a_power(solver):
    floor, x = Symbol("floor", REAL), Symbol("x", REAL)
    solver.add_assertion(ForAll([x], GE(Pow(x, Real(2)) - Real(2) * x, floor)))
    solver.add_assertion(GE(floor, Real(-1)))
    assert solver.solve()
    assert solver.get_model().get_py_value(floor) == -1


def test_a_large_formula_arrives_as_deeply_nested_lets(solver):
    top, x = Symbol("top", REAL), Symbol("x", REAL)
    bounds = And(LE(x + Real(offset), top) for offset in range(1, 1001))
    solver.add_assertion(ForAll([x], Implies(LE(x, Real(0)), bounds)))
    solver.add_assertion(LE(top, Real(1000)))
    assert solver.solve()
    assert solver.get_py_value(top) == 1000
