"""Builds or installs each solver, on first need."""

from __future__ import annotations

import functools
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()


def release_binary() -> Path:
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    return TARGET / "release" / "polyqent-smt"


def cone_solver() -> Path:
    command = ["cargo", "build", "--release", "--locked", "--example", "cone-solver"]
    subprocess.run(command, cwd=ROOT, check=True)
    return TARGET / "release" / "examples" / "cone-solver"


def clarabel_python() -> Path:
    """A Python that can import Clarabel."""
    return _folder_printed_by("install-venv", "clarabel") / "python"


@functools.cache
def backends() -> Path:
    """The folder that holds z3 and Yices."""
    return _folder_printed_by("install-backends")


def polyqent_python() -> Path:
    """A Python that can import PolyQEnt."""
    return _folder_printed_by("install-venv", "bench") / "python"


def _folder_printed_by(script: str, *arguments: str) -> Path:
    output = subprocess.check_output([ROOT / "scripts" / script, *arguments], text=True)
    return Path(output.strip()).resolve()
