"""Finds the solver's executable and runs it."""

from __future__ import annotations

import os
import shutil
import subprocess
import warnings
from collections.abc import Sequence
from importlib import metadata

from .errors import SolverError as SolverError

_NAME = "polyqent-smt"


def binary_path() -> str:
    """The executable: `$POLYQENT_SMT`, else the one installed with this package, else on PATH."""
    path = os.environ.get("POLYQENT_SMT") or _installed_with_package() or _NAME
    found = shutil.which(path)
    if found is None:
        raise SolverError(f"no executable {path}; install {_NAME}, or set POLYQENT_SMT to its path")
    return found


def _installed_with_package() -> str | None:
    try:
        files = metadata.files(_NAME) or []
    except metadata.PackageNotFoundError:
        return None
    paths = (str(file.locate()) for file in files if file.stem == _NAME)
    return next(filter(shutil.which, paths), None)


def run(arguments: Sequence[str], verbose: bool) -> str:
    """The solver's output. Its warnings become Python's, unless `verbose` lets them through."""
    finished = subprocess.run(
        [binary_path(), *(["-v"] if verbose else []), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=None if verbose else subprocess.PIPE,
        encoding="utf-8",
    )
    diagnostics = (finished.stderr or "").strip()
    if finished.returncode != 0:
        raise SolverError(diagnostics or f"{_NAME} ended with status {finished.returncode}")
    if diagnostics:
        warnings.warn(diagnostics, RuntimeWarning, stacklevel=4)
    return finished.stdout
