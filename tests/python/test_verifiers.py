"""Dafny and Boogie give the same verdicts with the solver in z3's place, under either name."""

import re
import shutil
import subprocess

import pytest

PROGRAMS = {
    "right.bpl": (
        """procedure Sum(n: int) returns (s: int) requires n >= 0; ensures s == 2 * n; {
          var i: int; i := 0; s := 0;
          while (i < n) invariant i <= n && s == 2 * i; { i := i + 1; s := s + 2; }
        }""",
        "1 verified, 0 errors",
    ),
    "mixed.bpl": (
        """function f(int): int; axiom (forall x: int :: {f(x)} f(x) > x);
        procedure Good(m: [int]int) { assert f(m[0]) > m[0]; }
        procedure Bad(m: [int]int) { assert f(m[0]) > m[1]; assert m[2] == 0; }""",
        "1 verified, 2 errors",
    ),
    "right.dfy": (
        """method First(s: seq<int>) returns (y: int)
          requires |s| > 0 && forall i :: 0 <= i < |s| ==> s[i] >= 0
          ensures y >= 0 { y := s[0]; }""",
        "0 errors",
    ),
    "false-assertion.bpl": (None, "0 verified, 1 error"),
    "false-postcondition.dfy": (None, " 1 error"),
}


@pytest.mark.parametrize("name", ["polyqent-smt", "z3"])
@pytest.mark.parametrize("program", PROGRAMS)
def test_the_verdict_is_right(binary, root, tmp_path, program, name):
    tool = "dafny" if program.endswith(".dfy") else "boogie"
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    text, verdict = PROGRAMS[program]
    (tmp_path / program).write_text(text or (root / "tests/cases/proxy" / program).read_text())
    (tmp_path / name).symlink_to(binary)
    flags = ["/compile:0"] if tool == "dafny" else []
    command = [tool, f"/z3exe:{tmp_path / name}", *flags, program]
    output = subprocess.run(command, capture_output=True, text=True, timeout=300).stdout
    assert output.strip().endswith(verdict), output
    assert "Prover error" not in output


@pytest.mark.skipif(not shutil.which("dafny"), reason="dafny is not installed")
def test_dafny_verifies_nonlinear_lemmas_that_it_cannot_with_z3(binary, root):
    def failing_lines(solver, seconds):
        command = ["dafny", "/compile:0", f"/timeLimit:{seconds}", f"/z3exe:{solver}", "lemmas.dfy"]
        folder = root / "examples/dafny"
        output = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
        assert "verifier finished" in output, output
        return set(re.findall(r"\((\d+),\d+\): (?:Error|Timed out on) BP5003", output))

    lines = (root / "examples/dafny/lemmas.dfy").read_text().splitlines()
    bodies = [str(number) for number, line in enumerate(lines, 1) if line == "{}"]
    assert len(bodies) == 6
    assert failing_lines(binary, 120) == {bodies[-1]}
    assert failing_lines(shutil.which("z3"), 1) == set(bodies)
