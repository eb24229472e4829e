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

    def prove(goal):
        command = ["why3", "-C", tmp_path / "empty.conf", "--extra-config", "why3.conf", "prove"]
        command += ["-P", "polyqent-smt", "-t", "60", "goals.mlw", "-T", "Goals", "-G", goal]
        finished = subprocess.run(
            command, cwd=root / "examples/why3", capture_output=True, text=True
        )
        return finished.stdout + finished.stderr

    return prove


def test_a_nonlinear_goal_is_proved(prove):
    assert "Valid" in prove("products_below_squares")


def test_a_false_goal_is_not_proved(prove):
    assert "Unknown (sat)" in prove("square_above_itself")
