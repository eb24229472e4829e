"""A built wheel works in a new environment, away from the checkout."""

import subprocess
import sys
import venv

import pytest


def test_the_wheel_gives_the_command_and_the_module(root, tmp_path):
    pytest.importorskip("pip")
    build = [sys.executable, "-m", "maturin", "build", "--profile", "dev", "--out", tmp_path]
    subprocess.run(build, cwd=root, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    pip = [sys.executable, "-m", "pip", "--python", python]
    subprocess.run([*pip, "install", "--no-deps", "--no-index", wheel], check=True)

    def output(*command):
        example = root / "examples/ranking.smt2"
        bare = {"HOME": str(tmp_path), "PATH": ""}
        return subprocess.check_output([*command, example], cwd=tmp_path, env=bare, text=True)

    assert output(tmp_path / "venv/bin/polyqent-smt").startswith("sat\n")
    program = "import sys, polyqent_smt; print(polyqent_smt.execute(sys.argv[1])[0])"
    assert output(python, "-c", program) == "sat\n"
    assert list(tmp_path.glob("venv/lib/*/site-packages/polyqent_smt/py.typed"))
