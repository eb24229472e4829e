"""Why3 drives the binary, with the driver and the config in examples/why3."""

import os
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("why3"), reason="Why3 is not installed")


@pytest.fixture
def prove(binary, root, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(binary.parent), prepend=os.pathsep)
    # In place of the user's own configuration, which may register the solver already.
    (tmp_path / "empty.conf").touch()

    def prove(goal, theory="Goals", prover="polyqent-smt", config="why3.conf", seconds=60):
        command = ["why3", "-C", tmp_path / "empty.conf", "--extra-config", config, "prove"]
        command += ["-P", prover, "-t", str(seconds), f"{theory.lower()}.mlw"]
        command += ["-T", theory, "-G", goal]
        finished = subprocess.run(
            command, cwd=root / "examples/why3", capture_output=True, text=True
        )
        return finished.stdout + finished.stderr

    return prove


def test_a_nonlinear_goal_is_proved(prove):
    assert "Valid" in prove("products_below_squares")


def test_a_false_goal_is_not_proved(prove):
    assert "Unknown (sat)" in prove("square_above_itself")


LEMMAS = [
    "sum_of_squares_is_whole",
    "fifth_power_keeps_last_digit",
    "remainder_of_product",
    "remainder_of_remainder",
    "remainder_by_digits",
]


@pytest.mark.parametrize("lemma", LEMMAS)
def test_a_lemma_about_remainders_is_proved_that_z3_leaves_open(prove, tmp_path, lemma):
    assert "Valid" in prove(lemma, "Lemmas")
    config = tmp_path / "z3.conf"
    lines = ['name = "z3"', 'version = "1"', 'command = "z3 -t:%t000 %f"', 'driver = "z3_471"']
    config.write_text("\n".join(["[prover]", *lines, ""]))
    reply = prove(lemma, "Lemmas", "z3", config, seconds=1)
    assert "Unknown" in reply or "Timeout" in reply, reply


def test_a_truncated_remainder_may_be_negative(prove):
    assert "Unknown (sat)" in prove("remainder_is_not_negative", "Lemmas")
