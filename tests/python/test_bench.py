"""The benchmark's figures are only as good as its checks, so those are tested on wrong answers."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from benchmark import installation, process, smtlib, sygus
from benchmark.confirmation import Confirmation, confirm

SLOPE = """
    (declare-const slope Real) ; (not a command)
    (push) (assert false) (pop)
    (assert (forall ((x Real)) (=> (>= x 3.) (>= (* slope x) 1.0e0))))
    (check-sat)"""
BY_ZERO = "(declare-fun a () Real) (assert (= (/ 1.0 a) 5.0)) (check-sat)"
HORN = """
    (declare-fun inv (Int) Bool)
    (assert (inv 0))
    (assert (forall ((x Int)) (=> (inv x) (and (inv (+ x 2)) (distinct x 5)))))
    (check-sat)"""


def invariant(body):
    return smtlib.model(f"sat ((define-fun inv ((n Int)) Bool {body}))")


@pytest.mark.parametrize(
    ("script", "model", "expected"),
    [
        (SLOPE, {"slope": "(/ 1.0 3.0)"}, Confirmation.CONFIRMED),
        (SLOPE, {"slope": "0.333"}, Confirmation.REFUTED),
        (SLOPE, {}, Confirmation.REFUTED),
        (SLOPE, {"slope": "nonsense"}, Confirmation.UNCHECKED),
        (BY_ZERO, {"a": "0.0"}, Confirmation.CONFIRMED),
        (BY_ZERO, {"a": "1.0"}, Confirmation.REFUTED),
        (HORN, invariant("(= (mod n 2) 0)"), Confirmation.CONFIRMED),
        (HORN, invariant("(>= n 0)"), Confirmation.REFUTED),
    ],
)
def test_z3_judges_a_model(script, model, expected):
    assert confirm(script, model, installation.backends() / "z3", limit=60) is expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [("(>= n 0)", Confirmation.CONFIRMED), ("(= n 0)", Confirmation.REFUTED)],
)
def test_z3_judges_a_solution_of_sygus(body, expected):
    problem = """
        (synth-inv inv ((x Int)))
        (define-fun pre ((x Int)) Bool (= x 0))
        (define-fun step ((x Int) (y Int)) Bool (= y (+ x 1)))
        (define-fun post ((x Int)) Bool (> x (- 5)))
        (inv-constraint inv pre step post)
        (declare-var z Int) (assume (< z 0)) (constraint (not (inv z)))
        (check-synth)"""
    z3 = installation.backends() / "z3"
    assert confirm(sygus.as_smtlib(problem), invariant(body), z3, limit=60) is expected


def test_the_replies_of_sygus_are_read_as_verdicts():
    replies = ["(\n(define-fun f () Int 0)\n)", "infeasible", "fail", '(error "line 1")\n()']
    assert [sygus.verdict(it) for it in replies] == ["sat", "unsat", "unknown", "error"]


def test_an_answer_after_an_error_does_not_count():
    assert smtlib.verdict('(error "line 1")\nsat\n') == "error"
    assert smtlib.verdict('unsat\n(error "no model")\n') == "unsat"


def test_the_limit_ends_the_children_too(tmp_path):
    # Opening a pipe waits for the other end, and reading it ends once no writer is left.
    pipe = tmp_path / "pipe"
    subprocess.run(["mkfifo", pipe], check=True)
    with subprocess.Popen(["cat", pipe]) as reader:
        assert process.run(["sh", "-c", f"sleep 600 > {pipe} & wait"], limit=1).timed_out
        assert reader.wait(timeout=60) == 0


@pytest.fixture
def bench(root, binary):
    def bench(*arguments):
        command = [sys.executable, root / "scripts/bench", "--binary", binary, "--out", "out"]
        return subprocess.run([*command, "--limit=60", *arguments], capture_output=True, text=True)

    return bench


@pytest.mark.parametrize(("status", "contradictions"), [("sat", 0), ("open", 0), ("unsat", 1)])
def test_a_comparison_reports_contradictions(bench, tmp_path, status, contradictions):
    (tmp_path / "slopes").mkdir()
    (tmp_path / "slopes/third.smt2").write_text(SLOPE.replace("1.0e0", "1"))
    (tmp_path / "status.tsv").write_text(f"file\tstatus\nslopes/third.smt2\t{status}\n")

    finished = bench("slopes", "--peers", "z3")
    assert "| slopes | 1 | 1 / 0 | 1 / 0 |" in finished.stdout
    assert "confirmed 1," in finished.stdout
    assert f"Contradictions: {contradictions}." in finished.stdout
    assert finished.returncode == contradictions
    assert len((tmp_path / "out/results.tsv").read_text().splitlines()) == 3
    assert len(ElementTree.parse(tmp_path / "out/cactus.svg").findall("{*}polyline")) == 2


def test_conversations_are_held_beside_z3(bench, tmp_path):
    (tmp_path / "session.smt2").write_text("(check-sat) (assert false) (check-sat) (exit)")

    finished = bench("--conversations", "--rounds=2,3", "--repeat=2", "session.smt2")
    assert finished.returncode == 0, finished.stderr
    *rows, mean = [line[2:-2].split(" | ") for line in finished.stdout.splitlines()[2:]]
    kinds = ["facts", "unrolling", "cores", "reals", "arrays", "functions", "axiom"]
    expected = [[kind, rounds] for kind in kinds for rounds in "23"]
    assert [row[:2] for row in rows] == [*expected, ["session", "2"]]
    starts = {row[0]: int(row[5]) for row in rows}
    assert starts["axiom"] > 0
    ratios = [float(row[4]) for row in rows]
    assert min(ratios) <= float(mean[4]) <= max(ratios)
    assert (tmp_path / "out/conversations.md").read_text() == finished.stdout


def test_a_conversation_with_other_verdicts_fails(bench):
    finished = bench("--conversations", "--rounds=2", "--flags=--backend=none")
    assert "arrays, 2 rounds: to check 1, z3 says sat, we unknown" in finished.stderr
    assert (finished.returncode, finished.stdout) == (1, "")
