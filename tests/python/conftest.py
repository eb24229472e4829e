import os
import subprocess
from pathlib import Path

import pytest

from benchmark import installation


@pytest.fixture(scope="session")
def root():
    return installation.ROOT


@pytest.fixture(scope="session")
def built_binary(root):
    """A build of this checkout, unless POLYQENT_SMT names another executable."""
    if "POLYQENT_SMT" in os.environ:
        return Path(os.environ["POLYQENT_SMT"]).resolve()
    subprocess.run(["cargo", "build", "--locked", "--quiet"], cwd=root, check=True)
    return installation.TARGET / "debug" / "polyqent-smt"


@pytest.fixture
def binary(built_binary, monkeypatch, tmp_path):
    """The solver. The Python package uses it too, and the working directory is a new one."""
    monkeypatch.setenv("POLYQENT_SMT", str(built_binary))
    monkeypatch.chdir(tmp_path)
    return built_binary
