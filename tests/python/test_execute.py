"""The `polyqent_smt` package, through the real binary."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest
from pysmt.shortcuts import GE, LE, ForAll, Implies, Real, Symbol, Times, reset_env
from pysmt.typing import REAL

from polyqent_smt import SolverError, execute, execute_smt2, load_config, to_fractions

pytestmark = pytest.mark.usefixtures("binary")


def slope_below(most):
    """A script whose models are the slopes from 1/3 to `most`."""
    return f"""
        (declare-const slope Real)
        (assert (forall ((x Real)) (=> (>= x 3) (>= (* slope x) 1))))
        (assert (<= slope {most}))
        (check-sat)
        (get-model)"""


THIRD = slope_below("(/ 1 3)")
ANSWER = ("sat", {"slope": "(/ 1.0 3.0)"})


def test_the_example_gets_a_ranking_function(root):
    verdict, model = execute(str(root / "examples/ranking.smt2"), {"theorem_name": "farkas"})
    values = to_fractions(model)
    assert verdict == "sat"
    assert values["t1"] >= 1
    assert values["t1"] * -1024 + values["t2"] >= 0


def test_a_config_is_a_path_a_dictionary_or_absent():
    Path("config.json").write_text(json.dumps({"theorem_name": "farkas"}))
    for config in ["config.json", Path("config.json"), load_config("config.json"), {}, None]:
        assert execute_smt2(THIRD, config) == ANSWER


def test_the_default_degrees_do_not_bind_the_automatic_theorem():
    square = "(assert (forall ((x Real)) (=> (and (>= x 0) (<= x 1)) (<= (* x x) 1))))(check-sat)"
    assert execute_smt2(square, load_config(None)) == ("sat", {})


def test_the_config_reaches_the_solver():
    assert execute_smt2(slope_below(1.5), {"integer_arithmetic": True}) == ("sat", {"slope": "1"})


def test_a_problem_with_no_model_has_no_values():
    assert execute_smt2(slope_below(0.25)) == ("unsat", {})


def test_a_pysmt_solver_gives_its_assertions():
    reset_env()
    slope, x = Symbol("the slope: a", REAL), Symbol("x", REAL)
    entailment = ForAll([x], Implies(GE(x, Real(3)), GE(Times(slope, x), Real(1))))
    # A native pySMT solver would need its bindings installed; this is all that is read of one.
    solver = SimpleNamespace(assertions=[entailment, LE(slope, Real(Fraction(1, 3)))])
    assert execute(solver, {}) == ("sat", {"the slope: a": "(/ 1.0 3.0)"})


def test_the_timeout_ends_a_hopeless_search():
    three_cubes = """
        (declare-const a Int) (declare-const b Int) (declare-const c Int)
        (assert (= (+ (* a a a) (* b b b) (* c c c)) 33))
        (check-sat)"""
    assert execute_smt2(three_cubes, timeout=0.2) == ("unknown", {})


def test_nothing_is_written_or_printed_unless_asked_for(capfd):
    execute_smt2(THIRD, load_config(None))
    assert list(Path().iterdir()) == []
    assert capfd.readouterr() == ("", "")

    execute_smt2(THIRD, {"theorem_name": "farkas", "output_path": Path("system.smt2")})
    assert "slope" in Path("system.smt2").read_text()


def test_debug_mode_logs_the_search(capfd):
    Path("third.smt2").write_text(THIRD)
    assert execute("third.smt2", {}, debug_mode=True) == ANSWER
    assert capfd.readouterr().err


def test_a_missing_solver_falls_back_with_a_warning(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.warns(RuntimeWarning, match="mathsat"):
        assert execute_smt2(THIRD, {"solver_name": "mathsat"}) == ANSWER


def test_a_bad_formula_is_an_error_with_its_cause():
    with pytest.raises(SolverError, match="undeclared_name"):
        execute_smt2("(assert (> undeclared_name 0))(check-sat)")


def test_a_bad_config_is_an_error_with_its_cause():
    with pytest.raises(SolverError, match="pythagoras"):
        execute_smt2(THIRD, {"theorem_name": "pythagoras"})


def test_a_formula_of_another_type_is_refused():
    with pytest.raises(ValueError, match="path"):
        execute(42, {})


def test_a_missing_executable_is_an_error(monkeypatch):
    monkeypatch.setenv("POLYQENT_SMT", "./nowhere")
    with pytest.raises(SolverError, match="nowhere"):
        execute_smt2(THIRD)


@pytest.mark.parametrize("flags", [["--smt2"], []])
def test_the_module_runs_as_polyqents_does(binary, root, monkeypatch, flags):
    monkeypatch.setenv("PYTHONPATH", str(root / "python"))
    command = [sys.executable, "-m", "polyqent_smt.main", *flags, root / "examples/ranking.smt2"]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.stdout.startswith("Running solver...\nThe system is sat\nModel:\n")
    assert (finished.stderr, finished.returncode) == ("", 0)


def test_the_value_of_a_function_is_a_lambda_term():
    script = "(declare-fun f (Int) Int) (assert (forall ((n Int)) (= (f n) (* 2 n))))"
    verdict, model = execute_smt2(script, {"solver_name": "yices"})
    assert (verdict, model) == ("sat", {"f": "(lambda ((n Int)) (* 2 n))"})
