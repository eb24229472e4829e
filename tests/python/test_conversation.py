"""The conversation with the process: its flags, its replies, and threads that share it."""

import threading
from concurrent.futures import Future

import pytest
from sympy import Eq, Symbol, symbols

from polyqent_smt import Problem, Solver, SolverError
from polyqent_smt.pipe import Pipe

pytestmark = pytest.mark.usefixtures("binary")
SECONDS_TO_CALL_IT_A_HANG = 600


def in_thread(function, *arguments):
    """A daemon, so that a hang fails one test and does not hold up the end of the run."""
    future = Future()

    def work():
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def test_a_list_repeats_its_flag():
    c = Symbol("c")
    assert Problem(Eq(c, 1), backend=["z3", "yices"]).solve().values == {"c": 1}
    with pytest.raises(SolverError, match=r"\bnonsense\b(?!'\])"):
        Solver(strategy=["linear", "nonsense"])


def test_a_reply_may_have_a_line_end_in_a_name_or_a_string():
    pipe = Pipe([])
    assert in_thread(pipe.ask, '(echo "a\n)|(")').result(SECONDS_TO_CALL_IT_A_HANG) == '"a\n)|("'
    pipe.ask("(declare-const |a\n(| Real)")
    assert pipe.check() == "sat"
    model = in_thread(pipe.query, "(get-model)").result(SECONDS_TO_CALL_IT_A_HANG)
    assert model[0][1] == "|a\n(|"
    pipe.close()


def test_threads_that_share_a_solver_take_turns():
    solver = Solver()

    def work(name):
        for number in range(15):
            unknown = Symbol(f"{name}{number}")
            solver.add(Eq(unknown, number))
            result = solver.check()
            assert (result[unknown], result.verify()) == (number, True)

    for future in [in_thread(work, name) for name in "abc"]:
        future.result(SECONDS_TO_CALL_IT_A_HANG)
    assert len(solver.check().values) == 45
    solver.close()


def test_close_ends_the_check_of_another_thread(monkeypatch):
    a, b, c = symbols("a b c", integer=True)
    solver, has_begun, check = Solver(), threading.Event(), Pipe.check
    monkeypatch.setattr(Pipe, "check", lambda pipe: has_begun.set() or check(pipe))
    solver.add(Eq(a**3 + b**3 + c**3, 114))
    future = in_thread(solver.check)
    assert has_begun.wait(SECONDS_TO_CALL_IT_A_HANG)
    in_thread(solver.close).result(SECONDS_TO_CALL_IT_A_HANG)
    with pytest.raises(SolverError):
        future.result(SECONDS_TO_CALL_IT_A_HANG)
