"""Solves one problem. The module is named as PolyQEnt's is, and exports the same functions."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

from . import binary
from .config import add_default_config, load_config
from .from_pysmt import PysmtSolver, script_of

__all__ = ["add_default_config", "execute", "execute_smt2", "load_config"]

Config = Union[str, os.PathLike[str], Mapping[str, Any], None]
_VERDICT_PREFIX = "The system is "
_ENTRY = re.compile(r"^(\|[^|]*\||\S+): (.*)$", re.MULTILINE)


def execute(
    formula: str | os.PathLike[str] | PysmtSolver,
    config: Config = None,
    debug_mode: bool = False,
    *,
    timeout: float | None = None,
) -> tuple[str, dict[str, str]]:
    """Solves an SMT-LIB file, or the assertions of a pySMT solver.

    `config` is a dictionary of PolyQEnt's keys or the path of a JSON file; without one the solver
    chooses. `debug_mode` logs the search on stderr. After `timeout` seconds the verdict is unknown.

    Returns `sat`, `unsat` or `unknown`, and after `sat` each unknown's value as SMT-LIB text.
    That of a function is a `lambda` term.
    Raises `SolverError` if the solver rejects the formula or the config.
    """
    if isinstance(formula, (str, os.PathLike)):
        return _solve(Path(formula).read_text(encoding="utf-8"), config, debug_mode, timeout)
    if not hasattr(formula, "assertions"):
        raise ValueError("the formula must be a path, or a pySMT solver that keeps its assertions")
    script, keys = script_of(formula)
    verdict, model = _solve(script, config, debug_mode, timeout)
    return verdict, {keys.get(spelling, spelling): value for spelling, value in model.items()}


def execute_smt2(
    smt2: str, config_path: Config = None, *, timeout: float | None = None
) -> tuple[str, dict[str, str]]:
    """As `execute`, for the text of a script."""
    return _solve(smt2, config_path, False, timeout)


def _solve(
    script: str, config: Config, verbose: bool, timeout: float | None
) -> tuple[str, dict[str, str]]:
    with tempfile.TemporaryDirectory(prefix="polyqent-smt-") as folder:
        script_file = Path(folder, "formula.smt2")
        script_file.write_text(script, encoding="utf-8")
        arguments = ["--smt2", str(script_file)]
        if isinstance(config, Mapping):
            config_file = Path(folder, "config.json")
            config_file.write_text(json.dumps(dict(config), default=os.fspath), encoding="utf-8")
            config = config_file
        if config is not None:
            arguments += ["--config", os.fspath(config)]
        if timeout is not None:
            arguments += ["--timeout", str(timeout)]
        return _read_answer(binary.run(arguments, verbose))


def _read_answer(output: str) -> tuple[str, dict[str, str]]:
    _, found, answer = output.partition(_VERDICT_PREFIX)
    if not found:
        raise binary.SolverError(f"no verdict in the solver's output: {output!r}")
    verdict, _, model = answer.partition("\n")
    return verdict, {name.strip("|"): value for name, value in _ENTRY.findall(model)}


def main() -> int:
    """PolyQEnt's command line: `--smt2 FILE [--config CONFIG]`, or `FILE [CONFIG]`."""
    arguments = sys.argv[1:] or ["--help"]
    if not arguments[0].startswith("-") and (len(arguments) == 1 or arguments[1].startswith("-")):
        arguments.insert(0, "--smt2")
    try:
        return subprocess.call([binary.binary_path(), *arguments])
    except binary.SolverError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
