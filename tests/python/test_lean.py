import shutil
import subprocess

import pytest
import sympy

from polyqent_smt import Problem

pytestmark = pytest.mark.usefixtures("binary")
x, y = sympy.symbols("x y", real=True)


def test_the_claim_has_the_users_names():
    text = Problem(x**2 + y**2 < 2 * x * y).solve().to_lean()
    assert "∀ (x y : R),\n" in text
    assert "theorem claim : Claim" in text


@pytest.mark.skipif(not shutil.which("lean"), reason="lean is not installed")
def test_lean_accepts_the_file_as_it_stands(tmp_path):
    path = tmp_path / "Claim.lean"
    path.write_text(Problem(x**2 + y**2 < 2 * x * y).solve().to_lean(), encoding="utf-8")
    lean = subprocess.run(["lean", path], capture_output=True, text=True)
    assert (lean.returncode, lean.stdout) == (0, "")


def test_a_refusal_names_the_construct():
    with pytest.raises(ValueError, match="no export to Lean: sin is not exported"):
        Problem(sympy.sin(x) > 2).solve().to_lean()
